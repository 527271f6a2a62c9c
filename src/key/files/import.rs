//! A key pair from its private half alone.

use super::fields::{ALGORITHM, PrivateFile};
use super::pem::PemKey;
use super::{hmac, normalized, private};
use crate::error::{Result, ensure, error};
use crate::key::rsa::PublicNumbers;
use crate::key::{Key, Policy, Secret, algorithm};
use crate::wire::Name;
use crate::wire::kind::Kind;

impl Key {
    /// A key pair from the contents of a `.private` or PEM file that has no `.key` file beside it.
    ///
    /// A `.private` file names its algorithm. So does a PEM file, except that an RSA key is
    /// RSASHA256 unless `algorithm` says otherwise. The private file of DH or algorithm 4 does not
    /// determine the record, and is `Unsupported`.
    pub fn from_private_text(
        owner: &Name,
        flags: u16,
        algorithm: Option<u8>,
        file: &[u8],
    ) -> Result<Self> {
        let text = normalized(file)?;
        let wanted = Wanted { owner, flags, algorithm };
        match Kind::of(&text) {
            Kind::Private => wanted.import_private(&PrivateFile::parse(&text)?),
            Kind::Pem => wanted.import_pem(&PemKey::parse(&text)?),
            kind => Err(kind.lacks("private key")),
        }
    }
}

/// What the caller says about the record.
struct Wanted<'a> {
    owner: &'a Name,
    flags: u16,
    algorithm: Option<u8>,
}

impl Wanted<'_> {
    fn import_private(&self, file: &PrivateFile<'_>) -> Result<Key> {
        let number = file.algorithm()?;
        if let Err(cause) = self.check_algorithm(number) {
            return Err(file.require(ALGORITHM)?.blame(cause));
        }
        let key = if algorithm::is_rsa(number) {
            let modulus = file.require("Modulus")?;
            let exponent = file.require("PublicExponent")?.octets()?;
            let key = self.rsa_key(number, &modulus.octets()?, &exponent);
            key.map_err(|cause| modulus.blame(cause))?
        } else if !file.has_value("PrivateKey") && private::says_elsewhere(file) {
            return Err(error!(NoSecret, "the secret is kept elsewhere, such as in an HSM"));
        } else {
            let secret = file.require("PrivateKey")?;
            let key = Key::from_secret(self.owner, self.flags, number, &secret.octets()?);
            key.map_err(|cause| secret.blame(cause))?
        };
        private::read(&key, file)
    }

    fn check_algorithm(&self, number: u8) -> Result<()> {
        hmac::refuse(number)?;
        let wanted = self.algorithm.unwrap_or(number);
        ensure!(wanted == number, KeyMismatch, "it is {number}, and not {wanted}");
        let is_determined = algorithm::is_rsa(number) || algorithm::is_determined_by_secret(number);
        ensure!(is_determined, Unsupported, "a key of algorithm {number} needs its .key file");
        Ok(())
    }

    fn import_pem(&self, pem: &PemKey) -> Result<Key> {
        if pem.key.has_unnamed_curve && self.algorithm.is_none() {
            let cause =
                error!(Unsupported, "its curve has no name, so the algorithm must be given");
            return Err(pem.blame(cause));
        }
        let number = self.algorithm.unwrap_or(pem.key.algorithms[0]);
        if !pem.key.algorithms.contains(&number) {
            let cause = error!(KeyMismatch, "it is not a key of algorithm {number}");
            return Err(pem.blame(cause));
        }
        let key = self.key_of(number, &pem.key.values).map_err(|cause| pem.blame(cause))?;
        pem.join(&key)
    }

    /// The key that has these values in its `.private` file.
    fn key_of(&self, number: u8, values: &[Secret]) -> Result<Key> {
        match values {
            [modulus, exponent, ..] => self.rsa_key(number, modulus, exponent),
            _ => Key::from_secret(self.owner, self.flags, number, &values[0]),
        }
    }

    fn rsa_key(&self, number: u8, modulus: &[u8], exponent: &[u8]) -> Result<Key> {
        let field = PublicNumbers::new(modulus, exponent).to_field()?;
        let key = Key::from_field(&Policy::new(), self.owner, self.flags, number, &field)?;
        ensure!(!key.is_opaque(), BadKey, "the modulus and exponent are no RSA key");
        Ok(key)
    }
}
