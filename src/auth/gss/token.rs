//! The little that keyrr reads of GSS-API tokens. The library alone decides whether one is good.

use super::oid;

// Tags, in DER.
const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
const SEQUENCE: u8 = 0x30;
/// The frame of a mechanism's first token (RFC 2743, section 3.1).
const INITIAL_TOKEN: u8 = 0x60;
/// The two kinds of SPNEGO token, and the field that carries a token in either (RFC 4178).
const NEG_TOKEN_INIT: u8 = 0xa0;
const NEG_TOKEN_RESP: u8 = 0xa1;
const INNER_TOKEN: u8 = 0xa2;
/// The field of SPNEGO's first token that lists the client's mechanisms.
const MECHANISMS: u8 = 0xa0;
/// Kerberos's AP-REQ, its authenticator, and the ciphertext of that (RFC 4120, section 5.5.1).
const AP_REQ: u8 = 0x6e;
const AUTHENTICATOR: u8 = 0xa4;
const CIPHER: u8 = 0xa2;

// The first octets of Kerberos's tokens (RFC 4121, sections 4.1 and 4.2.6.1).
const AP_REQ_ID: &[u8] = &[1, 0];
const MIC_ID: &[u8] = &[4, 4];

/// Every NTLM message starts with this, and nothing wraps one in a way that would hide it.
pub(super) fn has_ntlm(token: &[u8]) -> bool {
    const SIGNATURE: &[u8] = b"NTLMSSP\0";
    token.windows(SIGNATURE.len()).any(|window| window == SIGNATURE)
}

/// The sequence number of a MAC, for the encryption types that send it in the clear.
pub(in crate::auth) fn mic_number(mic: &[u8]) -> Option<u64> {
    let flags_and_filler = 6;
    let number = mic.strip_prefix(MIC_ID)?.get(flags_and_filler..)?.first_chunk()?;
    Some(u64::from_be_bytes(*number))
}

/// The encrypted authenticator in a client's token, bare or inside SPNEGO. Every use of a ticket
/// has its own, and it is the one part of a token that nobody else can change.
pub(crate) fn authenticator(token: &[u8]) -> Option<&[u8]> {
    let kerberos = inside_spnego(token).unwrap_or(token);
    let framed = descend(kerberos, &[INITIAL_TOKEN])?;
    let request = Element::first_of(framed)?.rest.strip_prefix(AP_REQ_ID)?;
    descend(request, &[AP_REQ, SEQUENCE, AUTHENTICATOR, SEQUENCE, CIPHER, OCTET_STRING])
}

/// Whether this is a first SPNEGO token whose list of mechanisms lacks Kerberos.
pub(super) fn lists_no_kerberos(token: &[u8]) -> bool {
    let path = [NEG_TOKEN_INIT, SEQUENCE, MECHANISMS, SEQUENCE];
    let Some(mut list) = after_spnego_oid(token).and_then(|rest| descend(rest, &path)) else {
        return false;
    };
    while let Some(mechanism) = Element::first_of(list) {
        if matches!(mechanism.contents, oid::KERBEROS | oid::KERBEROS_MICROSOFT) {
            return false;
        }
        list = mechanism.rest;
    }
    true
}

fn inside_spnego(token: &[u8]) -> Option<&[u8]> {
    let first = Element::first_of(token)?;
    if first.tag == NEG_TOKEN_RESP {
        return descend(first.contents, &[SEQUENCE, INNER_TOKEN, OCTET_STRING]);
    }
    descend(after_spnego_oid(token)?, &[NEG_TOKEN_INIT, SEQUENCE, INNER_TOKEN, OCTET_STRING])
}

/// What follows the mechanism's name in a first token, if that mechanism is SPNEGO.
fn after_spnego_oid(token: &[u8]) -> Option<&[u8]> {
    let mechanism = Element::first_of(Element::first_of(token)?.contents)?;
    let is_spnego = mechanism.tag == OBJECT_IDENTIFIER && mechanism.contents == oid::SPNEGO;
    is_spnego.then_some(mechanism.rest)
}

/// For each tag in turn, enters the first element that has it.
fn descend<'a>(mut data: &'a [u8], tags: &[u8]) -> Option<&'a [u8]> {
    for &tag in tags {
        let mut element = Element::first_of(data)?;
        // Each turn passes at least two octets.
        while element.tag != tag {
            element = Element::first_of(element.rest)?;
        }
        data = element.contents;
    }
    Some(data)
}

struct Element<'a> {
    tag: u8,
    contents: &'a [u8],
    /// What follows the element.
    rest: &'a [u8],
}

impl<'a> Element<'a> {
    /// Takes a length that is longer than it need be, as the libraries do.
    fn first_of(data: &'a [u8]) -> Option<Self> {
        let (&[tag, first], mut rest) = data.split_first_chunk()?;
        let mut len = usize::from(first);
        if first >= 0x80 {
            let digits;
            (digits, rest) = rest.split_at_checked(len - 0x80)?;
            len = 0;
            for &digit in digits {
                len = len.checked_mul(256)? + usize::from(digit);
            }
        }
        let (contents, rest) = rest.split_at_checked(len)?;
        Some(Self { tag, contents, rest })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a length in the long form.
    fn element(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
        let contents = parts.concat();
        [&[tag, 0x82][..], &(contents.len() as u16).to_be_bytes(), &contents].concat()
    }

    fn nested(tags: &[u8], contents: &[u8]) -> Vec<u8> {
        tags.iter().rev().fold(contents.to_vec(), |inner, &tag| element(tag, &[&inner]))
    }

    #[test]
    fn the_authenticator_is_found_in_every_wrapping_and_in_no_cut_token() {
        let encrypted = |cipher: &[u8]| nested(&[SEQUENCE, CIPHER, OCTET_STRING], cipher);
        let ticket = element(0xa3, &[&encrypted(b"the ticket")]);
        let fields = [ticket, element(AUTHENTICATOR, &[&encrypted(b"fresh")])].concat();
        let request = nested(&[AP_REQ, SEQUENCE], &fields);
        let name = |der| element(OBJECT_IDENTIFIER, &[der]);
        let bare = element(INITIAL_TOKEN, &[&name(oid::KERBEROS), AP_REQ_ID, &request]);
        let inner = nested(&[SEQUENCE, INNER_TOKEN, OCTET_STRING], &bare);
        let offer = element(NEG_TOKEN_INIT, &[&inner]);
        let first = element(INITIAL_TOKEN, &[&name(oid::SPNEGO), &offer]);
        let later = element(NEG_TOKEN_RESP, &[&inner]);
        for token in [bare, first, later] {
            assert_eq!(authenticator(&token), Some(&b"fresh"[..]));
            assert!((0..token.len()).all(|len| authenticator(&token[..len]).is_none()));
        }
    }
}
