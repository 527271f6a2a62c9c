//! Text files as editors on any system save them, and base 64. Either may hold a secret.

use super::kind;
use crate::error::{Error, ErrorKind, Result, ensure, error};
use base64ct::{Base64, Base64Unpadded, Encoding};
use zeroize::Zeroizing;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

impl Error {
    /// Says on which line of a text the failure happened, counting from 1.
    pub(crate) fn at_line(self, line: usize) -> Self {
        self.within(format_args!("line {line}"))
    }
}

/// A syntax error. The message must not quote the text.
pub(crate) fn malformed_at(line: usize, message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Malformed, message).at_line(line)
}

/// `file` without a byte order mark, in UTF-8 if it was in UTF-16, and with LF ending its lines.
pub(crate) fn normalize(file: &[u8]) -> Result<Zeroizing<Vec<u8>>> {
    if let Some(description) = kind::of_binary(file) {
        return Err(error!(Malformed, "this is not text: it looks like {description}"));
    }
    // Every format starts with ASCII, so a zero octet gives away UTF-16 that has no mark.
    let mut text = match file {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => from_utf16(file, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => from_utf16(file, u16::from_be_bytes)?,
        _ => Zeroizing::new(file.to_vec()),
    };
    if text.starts_with(BYTE_ORDER_MARK) {
        text.drain(..BYTE_ORDER_MARK.len());
    }
    end_lines_with_lf(&mut text);
    if let Some(nul) = text.iter().position(|&octet| octet == 0) {
        let line = 1 + count_line_ends(&text[..nul]);
        return Err(malformed_at(line, "a NUL, so this is not text"));
    }
    Ok(text)
}

fn from_utf16(file: &[u8], to_unit: fn([u8; 2]) -> u16) -> Result<Zeroizing<Vec<u8>>> {
    let pairs = file.chunks_exact(2);
    ensure!(
        pairs.remainder().is_empty(),
        Malformed,
        "the text is UTF-16 and ends in half a character"
    );
    // A unit becomes at most three octets, so the buffer never grows and leaves no copy behind.
    let mut text = Zeroizing::new(Vec::with_capacity(file.len() / 2 * 3));
    let units = pairs.map(|pair| to_unit([pair[0], pair[1]]));
    for character in char::decode_utf16(units) {
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        text.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
    Ok(text)
}

/// Turns each CR LF, and each CR alone, into LF.
fn end_lines_with_lf(text: &mut Vec<u8>) {
    let mut after_cr = false;
    text.retain_mut(|octet| {
        let is_second_half = after_cr && *octet == b'\n';
        after_cr = *octet == b'\r';
        if after_cr {
            *octet = b'\n';
        }
        !is_second_half
    });
}

pub(crate) fn count_line_ends(text: &[u8]) -> usize {
    text.iter().filter(|&&octet| octet == b'\n').count()
}

/// Each line with its number, and without the white space at its ends.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let lines = text.split_inclusive(|&octet| octet == b'\n');
    (1..).zip(lines.map(<[u8]>::trim_ascii))
}

/// The pieces of a text between its white space.
pub(crate) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// What comes before the first of the `marks`, or all of the text if it has none.
pub(crate) fn before_any<'a>(text: &'a [u8], marks: &[u8]) -> &'a [u8] {
    text.split(|octet| marks.contains(octet)).next().unwrap_or_default()
}

/// Whether `word` is one of the `names`, in any letter case.
pub(crate) fn is_any(word: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()))
}

/// What follows `prefix`, which may be in any letter case.
pub(crate) fn after_prefix<'a>(text: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix.as_bytes()).then_some(rest)
}

/// A word for a parser of names or numbers. One that is not UTF-8 is empty, which none accepts.
pub(crate) fn as_str(word: &[u8]) -> &str {
    std::str::from_utf8(word).unwrap_or_default()
}

pub(crate) fn is_base64_digit(octet: u8) -> bool {
    octet.is_ascii_alphanumeric() || matches!(octet, b'+' | b'/' | b'=')
}

/// White space is skipped, and the padding is optional.
pub(crate) fn from_base64(text: &[u8]) -> Result<Zeroizing<Vec<u8>>> {
    let mut buffer = Zeroizing::new(text.to_vec());
    buffer.retain(|octet| !octet.is_ascii_whitespace());
    let decoded = match buffer.last() {
        Some(b'=') => Base64::decode_in_place(&mut buffer),
        _ => Base64Unpadded::decode_in_place(&mut buffer),
    };
    let len = match decoded {
        Ok(octets) => octets.len(),
        Err(_) if text.is_ascii() => return Err(error!(Malformed, "bad base 64")),
        Err(_) => {
            return Err(error!(
                Malformed,
                "bad base 64: it is not ASCII, as after a copy from a web page"
            ));
        }
    };
    buffer.truncate(len);
    Ok(buffer)
}

pub(crate) fn to_base64(data: &[u8]) -> Zeroizing<String> {
    Base64::encode_string(data).into()
}

/// Reads hexadecimal digits. Its timing depends on them, so they must be public.
pub(crate) fn from_hex(text: &[u8]) -> Result<Vec<u8>> {
    let bad = || error!(Malformed, "bad hexadecimal");
    let mut octets = Vec::with_capacity(text.len() / 2);
    for pair in text.chunks(2) {
        let &[high, low] = pair else { return Err(bad()) };
        let high = char::from(high).to_digit(16).ok_or_else(bad)?;
        let low = char::from(low).to_digit(16).ok_or_else(bad)?;
        octets.push((16 * high + low) as u8);
    }
    Ok(octets)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "\u{feff}a é\r\n\r\nb\rc";
        let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for file in [text.as_bytes(), &little, &big, &little[2..], &big[2..]] {
            assert_eq!(*normalize(file).unwrap(), "a é\n\nb\nc".as_bytes());
        }
        assert!(normalize(&little[..5]).is_err());
        assert!(normalize(b"ab\0").is_err());
    }
}
