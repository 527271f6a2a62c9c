//! Both curves against the libraries that verify unprepared keys: aws-lc and crrl.

use super::law::{Affine, Extended, add, decode_vartime, encode, normalize};
use super::sign::{base_multiples, challenge};
use super::*;
use crate::arith::Cpu;
use bytemuck::pod_read_unaligned;
use crrl::{ed448, ed25519};
use num_bigint::BigUint;
use rand::{Rng, SeedableRng, rngs::StdRng};

/// Another library's implementation of a curve.
trait Peer: Curve {
    const COFACTOR: usize;

    fn sign(seed: &[u8], message: &[u8]) -> Vec<u8>;
    fn verify(public: &[u8], message: &[u8], signature: &[u8]) -> bool;
}

impl Peer for Ed25519 {
    const COFACTOR: usize = 8;

    fn sign(seed: &[u8], message: &[u8]) -> Vec<u8> {
        ed25519::PrivateKey::from_seed(seed).sign_raw(message).into()
    }

    #[allow(unsafe_code)]
    fn verify(public: &[u8], message: &[u8], signature: &[u8]) -> bool {
        assert!(public.len() == 32 && signature.len() == 64);
        let (data, len) = (message.as_ptr(), message.len());
        // SAFETY: the slices have the sizes that the function wants.
        unsafe { aws_lc_sys::ED25519_verify(data, len, signature.as_ptr(), public.as_ptr()) == 1 }
    }
}

impl Peer for Ed448 {
    const COFACTOR: usize = 4;

    fn sign(seed: &[u8], message: &[u8]) -> Vec<u8> {
        ed448::PrivateKey::from_seed(seed).sign_raw(message).into()
    }

    fn verify(public: &[u8], message: &[u8], signature: &[u8]) -> bool {
        ed448::PublicKey::decode(public).is_some_and(|key| key.verify_raw(signature, message))
    }
}

fn random_octets(rng: &mut StdRng, len: usize) -> Vec<u8> {
    let mut octets = vec![0; len];
    rng.fill_bytes(&mut octets);
    octets
}

fn slices(all: &[Vec<u8>]) -> Vec<&[u8]> {
    all.iter().map(Vec::as_slice).collect()
}

/// Checks both tables against the peer, singly and as a batch. Returns how many signatures verify.
fn check_verdicts<C: Peer>(public: &[u8], messages: &[Vec<u8>], signatures: &[Vec<u8>]) -> usize {
    let (messages, signatures) = (slices(messages), slices(signatures));
    let pairs = messages.iter().zip(&signatures);
    let expected: Vec<_> =
        pairs.map(|(data, signature)| C::verify(public, data, signature)).collect();
    let mut tables = vec![(TableSize::Full, Cpu::detect())];
    tables.extend(Cpu::all().into_iter().map(|cpu| (TableSize::Compact, cpu)));
    for (size, cpu) in tables {
        let table = KeyTable::<C>::new(public, size, cpu).unwrap();
        let mut verdicts = vec![true; messages.len()];
        table.verify(&messages, &signatures, &mut verdicts);
        assert_eq!(verdicts, expected);
        for (i, &expected) in expected.iter().enumerate() {
            let mut verdict = [!expected];
            table.verify(&messages[i..=i], &signatures[i..=i], &mut verdict);
            assert_eq!(verdict, [expected]);
        }
    }
    expected.iter().filter(|&&verdict| verdict).count()
}

fn check_ordinary_keys<C: Peer>() {
    let mut rng = StdRng::seed_from_u64(1);
    for cpu in Cpu::all() {
        for count in [1, 2, 7, GROUP, 2 * GROUP + 5] {
            let seed = random_octets(&mut rng, C::LEN);
            let key = SigningKey::<C>::new(&seed, cpu);
            let messages: Vec<_> = (0..count).map(|i| random_octets(&mut rng, 3 * i)).collect();
            let mut signatures: Vec<_> = messages.iter().map(|data| C::sign(&seed, data)).collect();
            let mut own = vec![0; count * 2 * C::LEN];
            key.sign(&slices(&messages), &mut own);
            assert_eq!(own, signatures.concat());

            for signature in signatures.iter_mut().skip(1).step_by(2) {
                let bit = rng.next_u32() as usize % (16 * C::LEN);
                signature[bit / 8] ^= 1 << (bit % 8);
            }
            assert_eq!(
                check_verdicts::<C>(key.public(), &messages, &signatures),
                count.div_ceil(2)
            );
        }
    }
}

#[test]
fn signatures_and_verdicts_are_the_peers() {
    check_ordinary_keys::<Ed25519>();
    check_ordinary_keys::<Ed448>();
}

/// k times the point, by doubling and adding.
fn times<C: Curve>(curve: C, point: &Extended<C::El>, k: &BigUint) -> Extended<C::El> {
    let mut sum = curve.identity();
    for bit in (0..k.bits()).rev() {
        sum = curve.twice(&sum);
        if k.bit(bit) {
            sum = add(curve, &sum, point);
        }
    }
    sum
}

fn encoded<C: Curve>(curve: C, point: &Extended<C::El>) -> C::Encoded {
    let mut affine = [Affine { x: curve.zero(), y: curve.zero() }];
    normalize(curve, &[*point], &mut affine);
    encode(curve, &affine[0])
}

fn number<C: Curve>(value: &BigUint) -> C::Encoded {
    let mut octets = value.to_bytes_le();
    octets.resize(C::LEN, 0);
    pod_read_unaligned(&octets)
}

/// L, which is how much the reduction of 2^ORDER_BITS takes off.
fn order<C: Curve>(curve: C) -> BigUint {
    let power = BigUint::from(1u8) << C::ORDER_BITS;
    let reduced = curve.encode_scalar(curve.scalar(&power.to_bytes_le()));
    power - BigUint::from_bytes_le(reduced.as_ref())
}

/// All the points of small order, the identity first.
fn torsion<C: Peer>(curve: C) -> Vec<Extended<C::El>> {
    let identity = encoded(curve, &curve.identity());
    let half_cofactor = BigUint::from(C::COFACTOR / 2);
    let generator = (2u8..)
        .filter_map(|y| decode_vartime(curve, &number::<C>(&y.into())))
        .map(|point| times(curve, &curve.extend(&point), &order(curve)))
        .find(|point| {
            encoded(curve, &times(curve, point, &half_cofactor)).as_ref() != identity.as_ref()
        })
        .unwrap();
    (0..C::COFACTOR).map(|k| times(curve, &generator, &k.into())).collect()
}

/// The other encodings that a lax decoder takes for the same point: y + p, a sign on an x of
/// zero, and Ed448's unused bits.
fn aliases<C: Curve>(curve: C, canonical: &C::Encoded) -> Vec<C::Encoded> {
    let sign_bit = 8 * C::LEN as u64 - 1;
    let p = BigUint::from_bytes_le(curve.encode(&curve.neg(&curve.one())).as_ref()) + 1u8;
    let whole = BigUint::from_bytes_le(canonical.as_ref());
    let mut y = whole.clone();
    y.set_bit(sign_bit, false);

    let mut aliases = Vec::new();
    if (&y + &p).bits() <= sign_bit {
        aliases.push(&whole + &p);
    }
    if y == 1u8.into() || y == &p - 1u8 {
        aliases.push(&whole | BigUint::from(1u8) << sign_bit);
    }
    if p.bits() < sign_bit {
        aliases.push(&whole | BigUint::from(1u8) << (sign_bit - 1));
    }
    aliases.iter().map(number::<C>).collect()
}

/// Signs with keys sB + T and commitments rB + U, for s and r zero or not and for all T and U of
/// small order. Each signature is also tried with the aliases of R, and with S + L.
fn check_small_orders<C: Peer>() {
    let curve = C::new(Cpu::detect());
    let torsion = torsion(curve);
    let base = curve.extend(&decode_vartime(curve, &curve.base_point()).unwrap());
    let point = |k: u32, small| encoded(curve, &add(curve, &times(curve, &base, &k.into()), small));
    let scalar = |k: u32| curve.scalar(&k.to_le_bytes());

    let (mut accepted, mut tried) = (0, 0);
    for secret in [0, 77] {
        for public in torsion.iter().map(|small| point(secret, small)) {
            let (mut messages, mut signatures) = (Vec::new(), Vec::new());
            for nonce in [0, 1234] {
                for canonical in torsion.iter().map(|small| point(nonce, small)) {
                    for r in [vec![canonical], aliases(curve, &canonical)].concat() {
                        let message = vec![messages.len() as u8];
                        let k = challenge(curve, r.as_ref(), &public, &message);
                        let s = curve.encode_scalar(scalar(nonce) + k * scalar(secret));
                        let unreduced = BigUint::from_bytes_le(s.as_ref()) + order(curve);
                        for s in [s, number::<C>(&unreduced)] {
                            messages.push(message.clone());
                            signatures.push([r.as_ref(), s.as_ref()].concat());
                        }
                    }
                }
            }
            accepted += check_verdicts::<C>(public.as_ref(), &messages, &signatures);
            tried += messages.len();
            for alias in aliases(curve, &public) {
                assert!(
                    KeyTable::<C>::new(alias.as_ref(), TableSize::Compact, Cpu::detect()).is_none()
                );
            }
        }
    }
    assert!(2 * C::COFACTOR < accepted && accepted < tried / 2, "{accepted} of {tried}");
}

#[test]
fn small_orders_and_other_encodings_get_the_peers_verdicts() {
    check_small_orders::<Ed25519>();
    check_small_orders::<Ed448>();
}

fn check_extreme_scalars<C: Curve>(cpu: Cpu) {
    let curve = C::new(cpu);
    let base = curve.extend(&decode_vartime(curve, &curve.base_point()).unwrap());
    let top = BigUint::from(1u8) << (C::ORDER_BITS - 1);
    let mut scalars = [0u8, 1, 2, 3].map(BigUint::from).to_vec();
    scalars.extend([&top - 1u8, top, order(curve) - 2u8, order(curve) - 1u8]);
    let numbers: Vec<_> = scalars.iter().map(number::<C>).collect();
    let together = base_multiples::<C, 8>(curve, &numbers);
    for (i, k) in scalars.iter().enumerate() {
        let expected = encoded(curve, &times(curve, &base, k));
        let [alone] = base_multiples::<C, 1>(curve, &numbers[i..=i]);
        assert_eq!(alone.as_ref(), expected.as_ref());
        assert_eq!(together[i].as_ref(), expected.as_ref());
    }
}

#[test]
fn the_comb_takes_the_least_and_greatest_scalars() {
    for cpu in Cpu::all() {
        check_extreme_scalars::<Ed25519>(cpu);
        check_extreme_scalars::<Ed448>(cpu);
    }
}

#[test]
fn a_compact_table_has_at_most_32000_octets() {
    assert!(KeyTable::<Ed25519>::octets(TableSize::Compact) <= 32_000);
    assert!(KeyTable::<Ed448>::octets(TableSize::Compact) <= 32_000);
}
