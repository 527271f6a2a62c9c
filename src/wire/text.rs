//! Text files as editors on any system save them, and base 64. Either may hold a secret.

use crate::error::{Result, ensure, error};
use base64ct::{Base64, Base64Unpadded, Encoding};
use zeroize::Zeroizing;

/// `file` without a byte order mark, in UTF-8 if it was in UTF-16, and with LF ending its lines.
pub(crate) fn normalize(file: &[u8]) -> Result<Zeroizing<Vec<u8>>> {
    // The capacity is enough, so no copy is left behind by growing.
    let mut out = Zeroizing::new(Vec::with_capacity(2 * file.len()));
    let unit: Option<fn([u8; 2]) -> u16> = match file {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(u16::from_be_bytes),
        _ => None,
    };
    match (unit, file.as_chunks()) {
        (None, _) => out.extend(file),
        (Some(unit), (pairs, [])) => {
            for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
                let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
                out.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        _ => return Err(error!(Malformed, "the text is UTF-16 and ends in half a character")),
    }
    if out.starts_with("\u{feff}".as_bytes()) {
        out.drain(..3);
    }
    let mut after_cr = false;
    out.retain_mut(|octet| {
        let second_half = after_cr && *octet == b'\n';
        after_cr = *octet == b'\r';
        *octet = if after_cr { b'\n' } else { *octet };
        !second_half
    });
    let line = out.iter().take_while(|&&octet| octet != 0).filter(|&&octet| octet == b'\n').count();
    ensure!(!out.contains(&0), Malformed, "line {}: a NUL, so this is not text", line + 1);
    Ok(out)
}

/// White space is skipped, and the padding is optional.
pub(crate) fn from_base64(text: &[u8]) -> Result<Zeroizing<Vec<u8>>> {
    let mut buffer = Zeroizing::new(text.to_vec());
    buffer.retain(|octet| !octet.is_ascii_whitespace());
    let decoded = match buffer.last() {
        Some(b'=') => Base64::decode_in_place(&mut buffer),
        _ => Base64Unpadded::decode_in_place(&mut buffer),
    };
    let len = decoded.map_err(|_| error!(Malformed, "bad base 64"))?.len();
    buffer.truncate(len);
    Ok(buffer)
}

pub(crate) fn to_base64(data: &[u8]) -> Zeroizing<String> {
    Base64::encode_string(data).into()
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
        assert!(normalize(&little[..5]).is_err() && normalize(b"ab\0").is_err());
    }
}
