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
/// 0, 2, eight or more octets that are not 0, and 0.
const MIN_PADDING: usize = 11;
/// A first block with less in it counts as badly padded.
const MIN_SECRET: usize = 16;

impl Key {
    /// The key, if it can carry a secret.
    pub(crate) fn transport(&self) -> Result<&RsaKey> {
        let key = self.material::<RsaKey>();
        let key = key.ok_or_else(|| error!(KeyMismatch, "{self:?} is not an RSA key"))?;
        key.check_for_transport().map(|()| key)
    }
}

impl RsaKey {
    /// Reads the key field of a KEY record of any algorithm.
    pub(crate) fn for_transport(algorithm: u8, field: &[u8]) -> Result<Self> {
        ensure!(algorithm::is_rsa(algorithm), BadKey, "algorithm {algorithm} is not RSA");
        let key = Self::parse(algorithm, field)?;
        key.check_for_transport().map(|()| key)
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

    /// The secret, and whether every block was well padded. A badly padded block yields octets
    /// that depend on it and on the private key, so it looks like any other from outside.
    pub(crate) fn decrypt(&self, data: &[u8]) -> Result<(Secret, Mask)> {
        let size = self.len();
        let d = self.secret().ok_or_else(no_secret)?;
        let whole = data.len() % size == 0 && (1..=MAX_BLOCKS).contains(&(data.len() / size));
        ensure!(whole, Malformed, "the key data is not 1 to {MAX_BLOCKS} blocks of {size} octets");
        let mut secret = Secret::new(Vec::with_capacity(data.len()));
        let mut all_sound = Mask::from_bit(1);
        for (i, block) in data.chunks(size).enumerate() {
            let padded = self.decrypt_block(block)?;
            let least = if i == 0 { MIN_SECRET } else { 1 };
            all_sound = all_sound & unpad(&padded, &substitute(&d, block), least, &mut secret);
        }
        Ok((secret, all_sound))
    }
}

/// Two octets more than the block has, that only the holder of `d` can compute.
fn substitute(d: &[u8], block: &[u8]) -> Secret {
    let keyed = Hmac::<Sha256>::new_from_slice(d).expect("any key fits").chain_update(block);
    let mut out = Secret::new(vec![0; block.len() + 2]);
    for (counter, chunk) in (0u8..).zip(out.chunks_mut(32)) {
        let mac = keyed.clone().chain_update([counter]).finalize();
        chunk.copy_from_slice(&mac.as_bytes()[..chunk.len()]);
    }
    out
}

/// Appends the message of `padded` if it has `least` octets or more, or else a tail of
/// `substitute`. Only the length of what is appended becomes public, and both kinds have any
/// length.
fn unpad(padded: &[u8], substitute: &[u8], least: usize, out: &mut Vec<u8>) -> Mask {
    let (size, most) = (padded.len() as u64, (padded.len() - MIN_PADDING) as u64);
    let (mut len, mut found) = (0, Mask::from_bit(0));
    for (i, &octet) in (2..).zip(&padded[2..]) {
        let first_zero = Mask::is_zero(octet.into()) & !found;
        len |= (size - 1 - i) & first_zero.word();
        found = found | first_zero;
    }
    let out_of_range = (len.wrapping_sub(least as u64) | most.wrapping_sub(len)) >> 63;
    let sound = Mask::equal(&padded[..2], &[0, 2]) & !Mask::from_bit(out_of_range);

    let (draw, substitute) = substitute.split_at(2);
    let draw = u64::from(draw[0]) << 8 | u64::from(draw[1]);
    let other_len = least as u64 + ((draw.wrapping_mul(most + 1 - least as u64)) >> 16);
    let mut len = sound.select(&[len], &[other_len]);
    declassify(&mut len);
    let pairs = padded.iter().zip(substitute).skip((size - len[0]) as usize);
    out.extend(pairs.map(|(own, other)| other ^ ((own ^ other) & sound.word() as u8)));
    sound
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
            let (plain, sound) = rsa.decrypt(&data).unwrap();
            assert!(data.len() == 256 * blocks && sound.reveal() && *plain == secret);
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
