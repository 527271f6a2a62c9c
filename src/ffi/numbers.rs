//! Numbers that the DNS assigns.

#![expect(dead_code, reason = "they are for C")]

/// The flag of a key that signs a zone.
pub const KEYRR_FLAG_ZONE: u16 = 0x0100;
/// The flag of a host's KEY, for SIG(0) and TKEY.
pub const KEYRR_FLAG_HOST: u16 = 0x0200;
/// The flag that a key-signing key has beside KEYRR_FLAG_ZONE.
pub const KEYRR_FLAG_SEP: u16 = 0x0001;

/// Diffie-Hellman, for TKEY.
pub const KEYRR_ALGORITHM_DH: u8 = 2;
/// Any elliptic curve, with SHA-1. Validators do not know it.
pub const KEYRR_ALGORITHM_ECC: u8 = 4;
/// RSA with SHA-256.
pub const KEYRR_ALGORITHM_RSASHA256: u8 = 8;
/// RSA with SHA-512.
pub const KEYRR_ALGORITHM_RSASHA512: u8 = 10;
/// ECDSA on P-256: the usual choice.
pub const KEYRR_ALGORITHM_ECDSAP256SHA256: u8 = 13;
/// ECDSA on P-384.
pub const KEYRR_ALGORITHM_ECDSAP384SHA384: u8 = 14;
/// Ed25519.
pub const KEYRR_ALGORITHM_ED25519: u8 = 15;
/// Ed448.
pub const KEYRR_ALGORITHM_ED448: u8 = 16;
/// ML-DSA-44, which is post-quantum. Its specification is still a draft.
pub const KEYRR_ALGORITHM_MLDSA44: u8 = 18;

/// A TKEY mode: the server picks the key, and encrypts it to the client's RSA key.
pub const KEYRR_TKEY_SERVER_ASSIGNED: u16 = 1;
/// A TKEY mode: Diffie-Hellman.
pub const KEYRR_TKEY_DIFFIE_HELLMAN: u16 = 2;
/// A TKEY mode: GSS-API, for GSS-TSIG.
pub const KEYRR_TKEY_GSS: u16 = 3;
/// A TKEY mode: the client picks the key, and encrypts it to the server's RSA key.
pub const KEYRR_TKEY_RESOLVER_ASSIGNED: u16 = 4;
/// A TKEY mode: deletion.
pub const KEYRR_TKEY_DELETE: u16 = 5;
