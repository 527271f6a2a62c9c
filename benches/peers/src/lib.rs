//! Other Rust libraries, as tasks for the benchmark. `benches/peers.c` loads this library.

use graviola::hashing::{Hash, Sha256, Sha384};
use graviola::signing::ecdsa::{self, Curve, P256, P384};
use graviola::signing::eddsa::Ed25519SigningKey;
use std::ffi::{CStr, c_char, c_uint, c_void};
use std::hint::black_box;

/// As in `bench.h`.
const MESSAGES: usize = 64;
const MESSAGE_LEN: usize = 100;
const SEED: [u8; 32] = [7; 32];

type Work = Box<dyn FnMut(usize)>;

/// The `task` of `bench.h`.
#[repr(C)]
pub struct Task {
    run: unsafe extern "C" fn(state: *mut c_void, i: c_uint),
    state: *mut c_void,
    per_call: c_uint,
}

impl Task {
    /// The task lives until the program ends.
    fn new(per_call: usize, work: impl FnMut(usize) + 'static) -> Self {
        unsafe extern "C" fn run(state: *mut c_void, i: c_uint) {
            // SAFETY: the state is the box from below, and one thread runs the tasks.
            let work = unsafe { &mut *state.cast::<Work>() };
            work(i as usize % MESSAGES);
        }
        let work: Box<Work> = Box::new(Box::new(work));
        Self { run, state: Box::into_raw(work).cast(), per_call: per_call as c_uint }
    }

    fn signing<S>(sign: impl Fn(&[u8]) -> S + 'static) -> Self {
        Self::new(1, move |i| drop(black_box(sign(&message(i)))))
    }

    fn verifying<S: 'static>(
        sign: impl Fn(&[u8]) -> S,
        verify: impl Fn(&[u8], &S) -> bool + 'static,
    ) -> Self {
        let signatures: Vec<_> = (0..MESSAGES).map(|i| sign(&message(i))).collect();
        Self::new(1, move |i| assert!(verify(&message(i), &signatures[i])))
    }
}

fn message(i: usize) -> [u8; MESSAGE_LEN] {
    [i as u8; MESSAGE_LEN]
}

fn dalek(verifies: bool) -> Task {
    use ed25519_dalek::{Signer, SigningKey, Verifier};
    let key = SigningKey::from_bytes(&SEED);
    let public = key.verifying_key();
    let sign = move |data: &[u8]| key.sign(data);
    if !verifies {
        return Task::signing(sign);
    }
    Task::verifying(sign, move |data, signature| public.verify(data, signature).is_ok())
}

fn graviola_ed25519(verifies: bool) -> Task {
    let key = Ed25519SigningKey::from_bytes(&SEED).unwrap();
    let public = key.public_key();
    let sign = move |data: &[u8]| key.sign(data);
    if !verifies {
        return Task::signing(sign);
    }
    Task::verifying(sign, move |data, signature| public.verify(signature, data).is_ok())
}

/// A signature has LEN octets.
fn graviola_ecdsa<C: Curve + 'static, H: Hash, const LEN: usize>(verifies: bool) -> Task {
    let key = ecdsa::SigningKey::<C>::generate().unwrap();
    // The key's DER ends with the point: a tag, x and y.
    let mut buffer = [0; 256];
    let der = key.to_spki_der(&mut buffer).unwrap();
    let point = &der[der.len() - LEN - 1..];
    let public = ecdsa::VerifyingKey::<C>::from_x962_uncompressed(point).unwrap();
    let sign = move |data: &[u8]| {
        let mut signature = [0; LEN];
        key.sign::<H>(&[data], &mut signature).unwrap();
        signature
    };
    if !verifies {
        return Task::signing(sign);
    }
    Task::verifying(sign, move |data, signature| public.verify::<H>(&[data], signature).is_ok())
}

/// 256 signatures by one key, which is in the library's cache.
#[cfg(target_feature = "avx512ifma")]
fn simd_batch() -> Task {
    use ed25519_dalek::{Signer, SigningKey};
    use ed25519_simd::{HotKeyCache, VerifyInput, Zip215Verifier};
    const BATCH: usize = 256;
    let key = SigningKey::from_bytes(&SEED);
    let mut inputs = Vec::new();
    for i in 0..BATCH {
        let message = message(i).to_vec().leak();
        let signature = key.sign(message).to_bytes();
        inputs.push(VerifyInput { public_key: key.verifying_key().to_bytes(), signature, message });
    }
    let mut verifier = Zip215Verifier::with_cache(HotKeyCache::with_capacity(1));
    Task::new(BATCH, move |_| {
        let mut verdicts = [false; BATCH];
        verifier.verify_batch(&inputs, &mut verdicts);
        assert_eq!(verdicts, [true; BATCH]);
    })
}

/// Writes a library's task for an algorithm, or returns false if it has none on this processor.
///
/// # Safety
/// `library` is a C string, and `out` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn peer_task(
    library: *const c_char,
    algorithm: u8,
    verifies: bool,
    out: *mut Task,
) -> bool {
    // SAFETY: the caller's promise.
    let library = unsafe { CStr::from_ptr(library) };
    let task = match (library.to_str(), algorithm) {
        (Ok("graviola"), 13) => graviola_ecdsa::<P256, Sha256, 64>(verifies),
        (Ok("graviola"), 14) => graviola_ecdsa::<P384, Sha384, 96>(verifies),
        (Ok("graviola"), 15) => graviola_ed25519(verifies),
        (Ok("ed25519-dalek"), 15) => dalek(verifies),
        #[cfg(target_feature = "avx512ifma")]
        (Ok("ed25519-simd"), 15) if verifies => simd_batch(),
        _ => return false,
    };
    // SAFETY: the caller's promise.
    unsafe { out.write(task) };
    true
}
