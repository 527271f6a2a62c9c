//! RSASSA-PKCS1-v1_5 (RFC 8017, section 8.2). Verifying encodes the digest and compares, so nothing
//! of a signature is ever parsed.

use super::{MAX_LEN, RSASHA256, RSASHA512, RsaKey};
use crate::curve::Hash;
use crate::error::{Result, error};

/// The DER that precedes a digest (RFC 8017, section 9.2, note 1).
const SHA1_PREFIX: &[u8] = b"\x30\x21\x30\x09\x06\x05\x2b\x0e\x03\x02\x1a\x05\x00\x04\x14";
const SHA256_PREFIX: &[u8] =
    b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20";
const SHA512_PREFIX: &[u8] =
    b"\x30\x51\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x03\x05\x00\x04\x40";

impl RsaKey {
    /// Fills `block` with 0, 1, octets 0xff, 0, the prefix and the digest. The shortest modulus
    /// leaves 42 octets for the 0xff, where 8 are enough.
    fn encode(&self, data: &[u8], block: &mut [u8]) {
        let (hash, prefix) = match self.algorithm {
            RSASHA256 => (Hash::Sha256, SHA256_PREFIX),
            RSASHA512 => (Hash::Sha512, SHA512_PREFIX),
            _ => (Hash::Sha1, SHA1_PREFIX),
        };
        let digest_start = block.len() - hash.len();
        let prefix_start = digest_start - prefix.len();
        block[..2].copy_from_slice(&[0, 1]);
        block[2..prefix_start - 1].fill(0xff);
        block[prefix_start - 1] = 0;
        block[prefix_start..digest_start].copy_from_slice(prefix);
        hash.digest(data, &mut block[digest_start..]);
    }

    /// Nobody can choose the block, but for trying many digests, so it is not blinded.
    pub(super) fn sign_pkcs1(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        let block = &mut [0; MAX_LEN][..self.len()];
        self.encode(data, block);
        self.private()?.take_root(block, out).ok_or_else(|| error!(Internal, "RSA signing failed"))
    }

    pub(super) fn verify_pkcs1(&self, data: &[u8], signature: &[u8]) -> bool {
        let expected = &mut [0; MAX_LEN][..self.len()];
        let found = &mut [0; MAX_LEN][..self.len()];
        self.encode(data, expected);
        self.in_aws_lc.raise(signature, found).is_some() && found == expected
    }
}
