//! Which kernels this processor can run.

#![allow(unsafe_code)]

use std::fmt;

/// Proof that the processor has certain features: only [`Cpu::detect`] can set one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cpu {
    /// A carry-less multiply: PCLMULQDQ with AVX, or PMULL.
    clmul: bool,
    adx: bool,
    avx2: bool,
    /// AVX-512 with IFMA, VL, VBMI and VNNI, which come together.
    ifma: bool,
}

impl Cpu {
    /// Everything that the processor has. The default value selects portable code.
    pub(crate) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if !cfg!(feature = "portable") {
            use std::arch::is_x86_feature_detected as has;
            let avx512 = has!("avx512f") && has!("avx512bw") && has!("avx512ifma");
            let avx512 = avx512 && has!("avx512vl") && has!("avx512vbmi") && has!("avx512vnni");
            return Self {
                clmul: has!("pclmulqdq") && has!("avx"),
                adx: has!("adx") && has!("bmi2"),
                avx2: has!("avx2"),
                ifma: avx512 && cfg!(has_avx512_kernels) && !cfg!(feature = "no-avx512"),
            };
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        if !cfg!(feature = "portable") {
            use std::arch::is_aarch64_feature_detected as has;
            let clmul = has!("neon") && has!("aes") && has!("pmull");
            return Self { clmul, ..Self::default() };
        }
        Self::default()
    }

    /// The portable back end, and then each other one that can run here.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        let mut all = vec![Self::default(), Self { ifma: false, ..Self::detect() }, Self::detect()];
        all.dedup();
        all
    }

    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    pub(crate) fn clmul(self) -> bool {
        self.clmul
    }

    #[cfg(target_arch = "x86_64")]
    pub(crate) fn adx(self) -> bool {
        self.adx
    }

    #[cfg(target_arch = "x86_64")]
    pub(crate) fn avx2(self) -> bool {
        self.avx2
    }

    #[cfg(has_avx512_kernels)]
    pub(crate) fn ifma(self) -> bool {
        self.ifma
    }

    /// Runs `body`, an `#[inline(always)]` closure, compiled for 256-bit vectors if possible.
    #[inline(always)]
    pub(crate) fn vectorized<R>(self, body: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2")]
            unsafe fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
                body()
            }
            // SAFETY: `self` proves that the processor has AVX2.
            return unsafe { with_avx2(body) };
        }
        body()
    }
}

impl fmt::Display for Cpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let features =
            [("clmul", self.clmul), ("adx", self.adx), ("avx2", self.avx2), ("ifma", self.ifma)];
        let mut names = Vec::new();
        for (name, present) in features {
            if present {
                names.push(name);
            }
        }
        if names.is_empty() { f.write_str("portable") } else { f.write_str(&names.join(" ")) }
    }
}
