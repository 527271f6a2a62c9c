//! What kind of file this is, judged by its contents.
//!
//! The answer picks a parser, or tells a person who named the wrong file what they named.

use super::text::{self, after_prefix, before_any, is_any};
use crate::error::{Error, error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Nothing but white space and comments.
    Empty,
    /// The syntax of a zone file, which is also that of a `.key` file and of dig's output.
    Records,
    /// BIND's `.private` file.
    Private,
    Pem,
    /// The syntax of named.conf and dhcpd.conf: `name value { ... };`.
    Statements,
    /// The syntax of Knot, NSD and Unbound: `section:` and then `attribute: value`.
    Sections,
    /// The syntax of Kea.
    Json,
    /// One TSIG key on each line, as in `algorithm:name:secret`.
    KeyLines,
    /// A format that keyrr knows and never reads, with its description.
    Foreign(&'static str),
    Unknown,
}

/// How some foreign formats start, and what to call them.
const FOREIGN_STARTS: [(&str, &str); 11] = [
    ("; This is the state of key", "the .state file that BIND keeps beside a key"),
    ("<?xml", "XML, such as IANA's root-anchors.xml"),
    ("<!DOCTYPE", "a web page"),
    ("<html", "a web page"),
    ("{\\rtf", "a word processor's rich text"),
    ("ssh-rsa ", "an SSH public key"),
    ("ssh-ed25519 ", "an SSH public key"),
    ("ecdsa-sha2-", "an SSH public key"),
    ("dns_rfc2136_", "the credentials file of certbot"),
    ("trust-anchor=", "dnsmasq's trust anchors, which are DS records"),
    ("PuTTY-User-Key-File", "an SSH private key"),
];

/// The description of a binary format that people mistake for a key file.
pub(super) fn of_binary(file: &[u8]) -> Option<&'static str> {
    match file {
        [0x1f, 0x8b, ..] => Some("a gzip archive"),
        [b'P', b'K', 3, 4, ..] => Some("a zip archive"),
        [0x30, 0x81 | 0x82, ..] | [0x30, _, 0x02, 0x01, ..] | [0x30, _, 0x30, _, 0x06, ..] => {
            Some("a key or certificate in DER, which `openssl pkey` turns into PEM")
        }
        [5, 1 | 2, ..] => Some("a Kerberos keytab"),
        [0, 0, 0, 2, ..] => Some("a zone in BIND's raw format, which named-compilezone converts"),
        _ if file.starts_with(b"SQLite format 3\0") => Some("an SQLite database"),
        _ => None,
    }
}

impl Kind {
    /// The kind of a text from [`text::normalize`].
    pub(crate) fn of(text: &[u8]) -> Self {
        let start = after_comments(text);
        for (prefix, description) in FOREIGN_STARTS {
            let has_prefix = |text| after_prefix(text, prefix).is_some();
            if has_prefix(text.trim_ascii_start()) || has_prefix(start) {
                return Self::Foreign(description);
            }
        }
        let first_line = before_any(start, b"\n");
        let kind = Self::of_first_line(first_line, after_comments(&start[first_line.len()..]));
        if kind == Self::Statements {
            // Its comments span lines, and may hold anything.
            return kind;
        }
        // A private key may come after other lines.
        for (_, line) in text::lines(text) {
            if line.starts_with(b"-----BEGIN") {
                return Self::Pem;
            }
            if after_prefix(line, "Private-key-format").is_some() {
                return Self::Private;
            }
        }
        kind
    }

    /// `rest` is what follows the line and the comments after it.
    fn of_first_line(line: &[u8], rest: &[u8]) -> Self {
        let Some(first_word) = text::words(line).next() else { return Self::Empty };
        let second_word = text::words(line).nth(1).unwrap_or_default();
        let statement = before_any(line, b";");
        let is_label = before_any(first_word, b"\"#").ends_with(b":") || second_word == b":";
        let is_keyword = is_any(first_word, &["key", "include"]);

        if starts_json(first_word) {
            Self::Json
        } else if is_label || first_word == b"---" {
            Self::Sections
        } else if first_word.starts_with(b"$") || is_key_record(statement) {
            Self::Records
        } else if statement.contains(&b'{') || rest.starts_with(b"{") || is_keyword {
            Self::Statements
        } else if first_word.contains(&b':') || after_prefix(second_word, "hmac-").is_some() {
            Self::KeyLines
        } else if is_other_record(statement) {
            Self::Records
        } else if is_key_without_owner(statement) {
            Self::Foreign("the output of dig +short, which leaves out the owner")
        } else if line.contains(&b';') {
            Self::Statements
        } else {
            Self::Unknown
        }
    }

    /// The error for a text of this kind that lacks what is `wanted`.
    pub(crate) fn lacks(self, wanted: &str) -> Error {
        let description = match self {
            Self::Empty => return error!(Malformed, "there is no {wanted}: the text is empty"),
            Self::Unknown => "no format that keyrr knows",
            Self::Records => "a zone or a public key file",
            Self::Private => "a .private file, which `keyrr import` makes a key pair of",
            Self::Pem => "a key or certificate in PEM; `keyrr import` takes a private key",
            Self::Statements => "a key clause or other configuration of BIND or dhcpd",
            Self::Sections => "configuration of Knot, NSD or Unbound",
            Self::Json => "JSON, such as Kea's configuration",
            Self::KeyLines => "a TSIG key of the form algorithm:name:secret",
            Self::Foreign(description) => description,
        };
        error!(Malformed, "there is no {wanted}: this looks like {description}")
    }
}

/// Passes white space, and comments in the style of any of the formats.
fn after_comments(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii_start();
        let comment_len = match text {
            [b';' | b'#', ..] | [b'/', b'/', ..] => before_any(text, b"\n").len(),
            [b'/', b'*', body @ ..] => match body.windows(2).position(|pair| pair == b"*/") {
                Some(body_len) => body_len + b"/**/".len(),
                None => return text,
            },
            _ => return text,
        };
        text = &text[comment_len..];
    }
}

/// An object, a member, a list of objects, or Kea's `<?include`.
fn starts_json(word: &[u8]) -> bool {
    matches!(word, [b'{' | b'"', ..] | [b'['] | [b'[', b'{', ..] | [b'<', b'?', ..])
}

/// The words of a record that may be its type: those after an owner, a TTL and a class.
fn possible_types(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    text::words(line).take_while(|word| !word.ends_with(b"{")).skip(1).take(3)
}

/// Whether a key's type is followed by its flags, or by the parenthesis before them.
pub(super) fn is_key_record(line: &[u8]) -> bool {
    let mut pairs = possible_types(line).zip(text::words(line).skip(2));
    pairs.any(|(rtype, next)| {
        is_any(rtype, &["DNSKEY", "CDNSKEY", "KEY"]) && matches!(next, [b'0'..=b'9' | b'(', ..])
    })
}

fn is_other_record(line: &[u8]) -> bool {
    let usual_words = ["IN", "SOA", "NS", "DS", "CDS", "DNSKEY", "KEY", "KEYDATA"];
    possible_types(line).any(|word| is_any(word, &usual_words))
}

fn is_key_without_owner(line: &[u8]) -> bool {
    line.starts_with(b"256 3 ") || line.starts_with(b"257 3 ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_is_told_from_the_others() {
        let cases = [
            ("; a\n# b\n/* c\n d */ // e\n", Kind::Empty),
            ("a{b:c. 60 IN KEY 256 3 15 AAAA ;{id = 1}", Kind::Records),
            ("; dig\n@ in soa ns admin (", Kind::Records),
            ("a. DNSKEY 256 3 15 AAAA\nPrivate-key-format: v1.3", Kind::Private),
            ("Bag Attributes\n-----BEGIN PRIVATE KEY-----", Kind::Pem),
            ("zone \"a\" IN // b\n{", Kind::Statements),
            ("key hmac-key { algorithm hmac-md5;", Kind::Statements),
            ("acl a { key 1; };", Kind::Statements),
            ("authoritative; # dhcpd", Kind::Statements),
            ("# hmac-md5:a:YQ==\nkey:\n  - id: a", Kind::Sections),
            ("include:\"a\"", Kind::Sections),
            ("// Kea\n{ \"DhcpDdns\": {", Kind::Json),
            ("[\n{ \"name\": \"a\" }", Kind::Json),
            ("hmac-md5:a:YQ==", Kind::KeyLines),
            ("a. hmac-md5. YQ==", Kind::KeyLines),
            ("Dear reader", Kind::Unknown),
        ];
        for (text, kind) in cases {
            assert_eq!(Kind::of(text.as_bytes()), kind, "{text}");
        }
    }
}
