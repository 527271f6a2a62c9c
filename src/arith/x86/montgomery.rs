//! Montgomery multiplication of 3, 4 or 6 limbs with MULX and the two carry chains of ADX.
//!
//! The algorithm is that of `Prime::mul_portable`. The running sum lives in N + 2 registers, whose
//! roles rotate by one after each round in place of a shift.

use crate::arith::Cpu;
use crate::arith::prime::Modulus;
use std::arch::asm;
use std::arch::x86_64::{_addcarry_u64, _subborrow_u64};

/// One ADC, which every x86-64 has. Older compilers do not find it in plain arithmetic.
#[inline(always)]
#[allow(unused_unsafe, reason = "newer compilers know that it is safe")]
pub(in crate::arith) fn add_with_carry(a: u64, b: u64, carry: bool) -> (u64, bool) {
    let mut sum = 0;
    // SAFETY: it needs no feature.
    let carry = unsafe { _addcarry_u64(carry.into(), a, b, &mut sum) };
    (sum, carry != 0)
}

/// One SBB, likewise.
#[inline(always)]
#[allow(unused_unsafe, reason = "newer compilers know that it is safe")]
pub(in crate::arith) fn sub_with_borrow(a: u64, b: u64, borrow: bool) -> (u64, bool) {
    let mut difference = 0;
    // SAFETY: it needs no feature.
    let borrow = unsafe { _subborrow_u64(borrow.into(), a, b, &mut difference) };
    (difference, borrow != 0)
}

/// Adds rdx times the limbs at `$base` to the registers.
macro_rules! row {
    ($base:literal, $offset:expr; $top:literal $over:literal) => {
        concat!("mov eax, 0\n adcx ", $top, ", rax\n adox ", $over, ", rax\n adc ", $over, ", 0\n")
    };
    ($base:literal, $offset:expr; $low:literal $high:literal $($rest:literal)+) => {
        concat!(
            "mulx r15, rax, [", $base, $offset, "]\n",
            "adcx ", $low, ", rax\n adox ", $high, ", r15\n",
            row!($base, concat!($offset, "+8"); $high $($rest)+)
        )
    };
}

/// Adds the multiple of p that makes the lowest register 0. The factor is at `$factor` in the modulus.
macro_rules! reduce {
    ($factor:literal; $low:literal $($rest:literal)+) => {
        concat!(
            "mov rdx, [rcx+", $factor, "]\n imul rdx, ", $low, "\n xor eax, eax\n",
            row!("rcx", ""; $low $($rest)+)
        )
    };
    // For P-256 the multiple is t0 p = t0 (2^96 - 1) + t0 p[3] 2^192, which takes one product.
    (p256; $t0:literal $t1:literal $t2:literal $t3:literal $t4:literal $t5:literal) => {
        concat!(
            "mov rdx, ", $t0, "\n mulx r15, rax, [rcx+24]\n shl ", $t0, ", 32\n shr rdx, 32\n",
            "add ", $t1, ", ", $t0, "\n adc ", $t2, ", rdx\n adc ", $t3, ", rax\n",
            "adc ", $t4, ", r15\n adc ", $t5, ", 0\n xor ", $t0, ", ", $t0, "\n"
        )
    };
}

/// One round for each limb of b, and then the conditional subtraction of p.
macro_rules! rounds {
    ($reduction:tt; ; $($register:literal)+) => {
        subtract!("sub", ""; ; $($register)+)
    };
    ($reduction:tt; $limb:literal $($limbs:literal)*; $low:literal $($rest:literal)+) => {
        concat!(
            "mov rdx, [rdi+", $limb, "]\n xor eax, eax\n", row!("rsi", ""; $low $($rest)+),
            reduce!($reduction; $low $($rest)+),
            rounds!($reduction; $($limbs)*; $($rest)+ $low)
        )
    };
}

/// Subtracts p, keeping the old limbs below the stack pointer, and takes them back on a borrow.
macro_rules! subtract {
    ($op:literal, $offset:expr; $($restore:expr),*; $top:literal $zero:literal) => {
        concat!("sbb ", $top, ", 0\n", $($restore),*)
    };
    ($op:literal, $offset:expr; $($restore:expr),*; $limb:literal $($rest:literal)+) => {
        concat!(
            "mov [rsp-48", $offset, "], ", $limb, "\n", $op, " ", $limb, ", [rcx", $offset, "]\n",
            subtract!("sbb", concat!($offset, "+8");
                $($restore,)* concat!("cmovc ", $limb, ", [rsp-48", $offset, "]\n"); $($rest)+)
        )
    };
}

#[inline(always)]
pub(in crate::arith) fn mul<const N: usize>(
    cpu: Cpu,
    modulus: &Modulus<N>,
    a: &[u64; N],
    b: &[u64; N],
) -> Option<[u64; N]> {
    // The 48 octets below the stack pointer are ours only where the ABI has a red zone.
    if !(cfg!(unix) && matches!(N, 3 | 4 | 6) && cpu.adx()) {
        return None;
    }
    // SAFETY: `cpu` proves that the processor has the features.
    Some(unsafe { kernel(modulus, a, b) })
}

/// Needs BMI2 and ADX.
#[inline]
unsafe fn kernel<const N: usize>(modulus: &Modulus<N>, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
    let mut out = [0; 6];
    macro_rules! run {
        ($code:expr, $($operands:tt)+) => {
            // SAFETY: the code reads N limbs of each operand and the modulus's factor, and writes
            // only the registers named here and the stack's red zone.
            unsafe {
                asm!($code, in("rsi") a, in("rdi") b, in("rcx") modulus, out("rax") _, out("rdx") _,
                    out("r15") _, inout("r8") 0u64 => out[2], inout("r9") 0u64 => $($operands)+)
            }
        };
    }
    match N {
        3 => run!(
            rounds!(24; 0 8 16; "r8" "r9" "r10" "r11" "r12"),
            _, inout("r10") 0u64 => _, inout("r11") 0u64 => out[0], inout("r12") 0u64 => out[1]
        ),
        4 if modulus.is_p256 => run!(
            rounds!(p256; 0 8 16 24; "r8" "r9" "r10" "r11" "r12" "r13"),
            out[3], inout("r10") 0u64 => _, inout("r11") 0u64 => _,
            inout("r12") 0u64 => out[0], inout("r13") 0u64 => out[1]
        ),
        4 => run!(
            rounds!(32; 0 8 16 24; "r8" "r9" "r10" "r11" "r12" "r13"),
            out[3], inout("r10") 0u64 => _, inout("r11") 0u64 => _,
            inout("r12") 0u64 => out[0], inout("r13") 0u64 => out[1]
        ),
        // The compiler reserves rbx, so the eighth register is borrowed.
        _ => run!(
            concat!(
                "mov [rsp-56], rbx\n xor ebx, ebx\n",
                rounds!(48; 0 8 16 24 32 40; "r8" "r9" "r10" "r11" "rbx" "r12" "r13" "r14"),
                "mov rbx, [rsp-56]"
            ),
            out[3], inout("r10") 0u64 => out[4], inout("r11") 0u64 => out[5],
            inout("r12") 0u64 => _, inout("r13") 0u64 => out[0], inout("r14") 0u64 => out[1]
        ),
    }
    std::array::from_fn(|i| out[i % 6])
}
