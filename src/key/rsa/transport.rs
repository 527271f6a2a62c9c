//! A secret under RSAES-PKCS1-v1_5, in as many blocks as it needs (TKEY, section 6).

use super::RsaKey;
use crate::arith::ct::{Mask, declassify};
use crate::error::{Result, ensure, error};
use crate::key::material::{Material, Secret, no_secret};
use crate::key::{Key, algorithm};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

const MIN_BITS: u32 = 2048;
const MAX_BLOCKS: usize = 4;
const BLOCK_START: [u8; 2] = [0, 2];
/// 0, 2, eight or more octets that are not 0, and 0.
const MIN_PADDING: usize = 11;
/// A first block with less in it counts as badly padded.
const MIN_SECRET: usize = 16;
const DRAW_LEN: usize = 2;
const SHA256_LEN: usize = 32;

pub(crate) struct Decrypted {
    pub(crate) secret: Secret,
    /// Whether every block was. A server must not let a sender find that out.
    pub(crate) is_well_padded: Mask,
}

impl Key {
    /// The key, if it can carry a secret.
    pub(crate) fn transport(&self) -> Result<&RsaKey> {
        let key = self.material::<RsaKey>();
        let key = key.ok_or_else(|| error!(KeyMismatch, "{self:?} is not an RSA key"))?;
        key.check_for_transport()?;
        Ok(key)
    }
}

impl RsaKey {
    /// Reads the key field of a KEY record of any algorithm.
    pub(crate) fn for_transport(algorithm: u8, field: &[u8]) -> Result<Self> {
        ensure!(algorithm::is_rsa(algorithm), BadKey, "algorithm {algorithm} is not RSA");
        let key = Self::parse(algorithm, field)?;
        key.check_for_transport()?;
        Ok(key)
    }

    fn check_for_transport(&self) -> Result<()> {
        let bits = self.bits();
        ensure!(bits >= MIN_BITS, BadKey, "the RSA key has {bits} bits; TKEY needs {MIN_BITS}");
        Ok(())
    }

    pub(crate) fn encrypt(&self, secret: &[u8]) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        for chunk in secret.chunks(self.len() - MIN_PADDING) {
            out.extend(self.encrypt_block(chunk)?);
        }
        declassify(&mut out[..]);
        Ok(out)
    }

    /// A badly padded block yields octets that depend on it and on the private key, so from outside
    /// it looks like any other. That leaves no oracle for Bleichenbacher's attack.
    pub(crate) fn decrypt(&self, data: &[u8]) -> Result<Decrypted> {
        let size = self.len();
        let d = self.secret().ok_or_else(no_secret)?;
        let whole = data.len() % size == 0 && (1..=MAX_BLOCKS).contains(&(data.len() / size));
        ensure!(whole, Malformed, "the key data is not 1 to {MAX_BLOCKS} blocks of {size} octets");

        let mut secret = Secret::new(Vec::with_capacity(data.len()));
        let mut is_well_padded = Mask::from_bit(1);
        for (i, block) in data.chunks(size).enumerate() {
            let padded = self.decrypt_block(block)?;
            let least = if i == 0 { MIN_SECRET } else { 1 };
            let is_sound = unpad(&padded, &substitute(&d, block), least, &mut secret);
            is_well_padded = is_well_padded & is_sound;
        }
        Ok(Decrypted { secret, is_well_padded })
    }
}

/// Octets that only the holder of `d` can compute: [`DRAW_LEN`] to pick a length by, and then as
/// many as the block has.
fn substitute(d: &[u8], block: &[u8]) -> Secret {
    let keyed = Hmac::<Sha256>::new_from_slice(d).expect("any key fits").chain_update(block);
    let mut out = Secret::new(vec![0; DRAW_LEN + block.len()]);
    for (counter, chunk) in (0u8..).zip(out.chunks_mut(SHA256_LEN)) {
        let mac = keyed.clone().chain_update([counter]).finalize();
        chunk.copy_from_slice(&mac.as_bytes()[..chunk.len()]);
    }
    out
}

/// Appends the message of `padded` if the block is well padded and the message has `least` octets
/// or more, and says whether that was so. Otherwise it appends a tail of `substitute`.
///
/// Only the length of what is appended becomes public, and both kinds can have any length.
fn unpad(padded: &[u8], substitute: &[u8], least: usize, out: &mut Vec<u8>) -> Mask {
    let least = least as u64;
    let most = (padded.len() - MIN_PADDING) as u64;

    let (start, rest) = padded.split_at(BLOCK_START.len());
    let message_len = len_after_first_zero(rest);
    // A difference that would be negative has its top bit set.
    let too_short = message_len.wrapping_sub(least) >> 63;
    let too_long = most.wrapping_sub(message_len) >> 63;
    let is_sound = Mask::equal(start, &BLOCK_START) & !Mask::from_bit(too_short | too_long);

    // The draw is a fraction of 2^16, which picks a length from `least` to `most`.
    let (draw, other_block) = substitute.split_at(DRAW_LEN);
    let fraction = u64::from(u16::from_be_bytes([draw[0], draw[1]]));
    let other_len = least + (fraction.wrapping_mul(most + 1 - least) >> 16);

    let mut chosen_len = is_sound.select(&[message_len], &[other_len]);
    declassify(&mut chosen_len);
    let octet_mask = is_sound.word() as u8;
    for i in padded.len() - chosen_len[0] as usize..padded.len() {
        out.push((padded[i] & octet_mask) | (other_block[i] & !octet_mask));
    }
    is_sound
}

/// How many octets follow the first zero, or 0 if there is none. Timing shows the size alone.
fn len_after_first_zero(octets: &[u8]) -> u64 {
    let mut len = 0;
    let mut has_seen_zero = Mask::from_bit(0);
    for (i, &octet) in octets.iter().enumerate() {
        let is_first_zero = Mask::is_zero(octet.into()) & !has_seen_zero;
        let following = (octets.len() - 1 - i) as u64;
        len |= following & is_first_zero.word();
        has_seen_zero = has_seen_zero | is_first_zero;
    }
    len
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key() -> Key {
        Key::generate(&"rsa.test".parse().unwrap(), 512, 8, 2048).unwrap()
    }

    #[test]
    fn long_secrets_take_several_blocks() {
        let key = key();
        let rsa = key.transport().unwrap();
        for (len, blocks) in [(16, 1), (245, 1), (246, 2), (980, 4)] {
            let secret: Vec<u8> = (0..len).map(|i| (i % 3) as u8).collect();
            let data = rsa.encrypt(&secret).unwrap();
            assert_eq!(data.len(), 256 * blocks);
            let decrypted = rsa.decrypt(&data).unwrap();
            assert!(decrypted.is_well_padded.reveal());
            assert_eq!(*decrypted.secret, secret);
        }
        assert!(rsa.decrypt(&[1; 5 * 256]).is_err() && rsa.decrypt(&[1; 255]).is_err());
    }

    #[test]
    fn each_fault_in_the_padding_selects_the_substitute() {
        let good = [&[0, 2][..], &[9; 8], &[0], &[7; 245]].concat();
        let with = |place: usize, octet| {
            let mut padded = good.clone();
            padded[place] = octet;
            padded
        };
        let short = [&[0, 2][..], &[9; 238], &[0], &[7; 15]].concat();
        for padded in [with(0, 1), with(1, 1), with(9, 0), with(10, 9), short] {
            for draw in [0, 0xff] {
                let mut out = Vec::new();
                assert!(!unpad(&padded, &[draw; 258], MIN_SECRET, &mut out).reveal());
                assert_eq!(out, vec![draw; if draw == 0 { 16 } else { 245 }]);
            }
        }
    }
}
