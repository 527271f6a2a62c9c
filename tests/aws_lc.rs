//! Our arithmetic for algorithms 13 and 14, held against aws-lc's. A key that is not prepared
//! verifies with aws-lc; signing, public keys and a prepared key are ours.

use keyrr::{Key, Policy};
use num_bigint::BigUint;
use rand::{Rng, SeedableRng, rngs::StdRng};
use sha2::{Digest, Sha256, Sha384};

struct Suite {
    algorithm: u8,
    len: usize,
    q: BigUint,
    nid: i32,
}

fn suites() -> [Suite; 2] {
    let suite = |algorithm, len, q: &str, nid| Suite {
        algorithm,
        len,
        q: BigUint::parse_bytes(q.as_bytes(), 16).unwrap(),
        nid,
    };
    [
        suite(
            13,
            32,
            "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551",
            aws_lc_sys::NID_X9_62_prime256v1,
        ),
        suite(
            14,
            48,
            "ffffffffffffffffffffffffffffffffffffffffffffffffc7634d81f4372ddf581a0db248b0a77aecec196accc52973",
            aws_lc_sys::NID_secp384r1,
        ),
    ]
}

impl Suite {
    /// k times the generator, by aws-lc.
    #[expect(unsafe_code)]
    fn point(&self, k: &BigUint) -> Vec<u8> {
        use aws_lc_sys::*;
        use std::ptr::{null, null_mut};
        let (k, mut out) = (k.to_bytes_be(), vec![0; 1 + 2 * self.len]);
        // SAFETY: the objects are made here, and the buffers are vectors.
        unsafe {
            let (group, k) =
                (EC_GROUP_new_by_curve_name(self.nid), BN_bin2bn(k.as_ptr(), k.len(), null_mut()));
            let (point, form) =
                (EC_POINT_new(group), point_conversion_form_t::POINT_CONVERSION_UNCOMPRESSED);
            assert_eq!(EC_POINT_mul(group, point, k, null(), null(), null_mut()), 1);
            assert_eq!(
                EC_POINT_point2oct(group, point, form, out.as_mut_ptr(), out.len(), null_mut()),
                out.len()
            );
        }
        out.split_off(1)
    }

    /// The public key of x: for aws-lc, and prepared.
    fn verifiers(&self, x: &BigUint) -> [Key; 2] {
        let load = || {
            Key::from_field(
                &Policy::new(),
                &"a".parse().unwrap(),
                256,
                self.algorithm,
                &self.point(x),
            )
        };
        let keys = [load().unwrap(), load().unwrap()];
        keys[1].prepare();
        keys
    }

    fn random(&self, rng: &mut StdRng) -> BigUint {
        let mut octets = [0; 64];
        rng.fill_bytes(&mut octets);
        BigUint::from_bytes_be(&octets) % &self.q
    }

    fn signature(&self, r: &BigUint, s: &BigUint) -> Vec<u8> {
        hex::decode(format!("{r:00$x}{s:00$x}", 2 * self.len)).unwrap()
    }
}

#[test]
fn edge_scalars_give_the_same_keys_and_verdicts() {
    let mut rng = StdRng::seed_from_u64(13);
    for suite in suites() {
        let (q, one) = (&suite.q, BigUint::from(1u8));
        let mut scalars = vec![one.clone(), 2u8.into(), 3u8.into(), q >> 1, (q >> 1) + 1u8];
        scalars.extend([7, 63, 64, 128, 252, 253].map(|bit| &one << bit));
        scalars.extend((0..4).map(|_| suite.random(&mut rng)));
        for x in scalars.iter().flat_map(|x| [x.clone(), q - x]) {
            let [theirs, ours] = suite.verifiers(&x);
            let mut signature =
                theirs.with_secret(&x.to_bytes_be()).unwrap().sign(b"data").unwrap();
            assert!(
                theirs.verify(b"data", &signature).is_ok()
                    && ours.verify(b"data", &signature).is_ok()
            );
            signature[rng.next_u32() as usize % (2 * suite.len)] ^= 1;
            assert!(
                theirs.verify(b"data", &signature).is_err()
                    && ours.verify(b"data", &signature).is_err()
            );
        }
    }
}

#[test]
fn coinciding_points_and_edge_signatures_get_the_same_verdicts() {
    let mut rng = StdRng::seed_from_u64(14);
    for suite in suites() {
        let digest = if suite.len == 32 {
            Sha256::digest(b"").to_vec()
        } else {
            Sha384::digest(b"").to_vec()
        };
        let (q, h, k) = (&suite.q, BigUint::from_bytes_be(&digest), suite.random(&mut rng));
        let r = BigUint::from_bytes_be(&suite.point(&k)[..suite.len]) % q;
        // With x = h / r the two halves of the sum are equal, and with -x they cancel.
        let (x, s) = (&h * r.modinv(q).unwrap() % q, (&h << 1) * k.modinv(q).unwrap() % q);
        let zero = BigUint::ZERO;
        let cases = [
            (&x, &r, &s, true),
            (&x, &r, &(q - &s), true),
            (&(q - &x), &r, &s, false),
            (&x, &zero, &s, false),
            (&x, &r, &zero, false),
            (&x, q, &s, false),
            (&x, &r, q, false),
        ];
        for (x, r, s, valid) in cases {
            let verdicts =
                suite.verifiers(x).map(|key| key.verify(b"", &suite.signature(r, s)).is_ok());
            assert_eq!(verdicts, [valid; 2]);
        }
    }
}
