//! Multiplication mod 2^255 - 19 with MULX and the two carry chains of ADX.
//!
//! The algorithm is that of the portable product in `arith/p25519.rs`. The limbs of the 512-bit
//! product are r8 to r15, lowest first.

use crate::arith::Cpu;
use std::arch::asm;

/// Adds a times the limb of b at `$offset` to four registers, and starts the fifth.
macro_rules! row {
    ($offset:literal; $r0:literal $r1:literal $r2:literal $r3:literal $r4:literal) => {
        concat!(
            concat!("mov rdx, [rdi+", $offset, "]\n xor ", $r4, ", ", $r4, "\n"),
            accumulate!("[rsi]"; $r0 $r1),
            accumulate!("[rsi+8]"; $r1 $r2),
            accumulate!("[rsi+16]"; $r2 $r3),
            accumulate!("[rsi+24]"; $r3 $r4),
            concat!("adc ", $r4, ", 0\n"),
        )
    };
}

/// Adds rdx times `$factor` to two registers, each on a carry chain of its own.
macro_rules! accumulate {
    ($factor:literal; $low:literal $high:literal) => {
        concat!("mulx rcx, rax, ", $factor, "\n adcx ", $low, ", rax\n adox ", $high, ", rcx\n")
    };
}

/// A number below 2^256 that is congruent to ab, or nothing if the processor lacks the features.
#[inline(always)]
pub(in crate::arith) fn mul(cpu: Cpu, a: &[u64; 4], b: &[u64; 4]) -> Option<[u64; 4]> {
    if !cpu.adx() {
        return None;
    }
    let mut out = [0; 4];
    // SAFETY: `cpu` proves that the processor has BMI2 and ADX. The code reads four limbs of each
    // operand, and writes only the registers that are named.
    unsafe {
        asm!(
            "mov rdx, [rdi]",
            "mulx r9, r8, [rsi]",
            "mulx r10, rax, [rsi+8]\n add r9, rax",
            "mulx r11, rax, [rsi+16]\n adc r10, rax",
            "mulx r12, rax, [rsi+24]\n adc r11, rax",
            "adc r12, 0",
            row!(8; "r9" "r10" "r11" "r12" "r13"),
            row!(16; "r10" "r11" "r12" "r13" "r14"),
            row!(24; "r11" "r12" "r13" "r14" "r15"),

            // 2^256 is 38. What overflows, at most 38, lands in rdi.
            "mov edx, 38\n xor edi, edi",
            accumulate!("r12"; "r8" "r9"),
            accumulate!("r13"; "r9" "r10"),
            accumulate!("r14"; "r10" "r11"),
            accumulate!("r15"; "r11" "rdi"),
            "adc rdi, 0",

            // 2^255 is 19. With bit 255 cleared, the last sum cannot overflow.
            "btr r11, 63\n adc rdi, rdi",
            "imul rax, rdi, 19",
            "add r8, rax\n adc r9, 0\n adc r10, 0\n adc r11, 0",

            in("rsi") a, inout("rdi") b => _,
            out("r8") out[0], out("r9") out[1], out("r10") out[2], out("r11") out[3],
            out("r12") _, out("r13") _, out("r14") _, out("r15") _,
            out("rax") _, out("rcx") _, out("rdx") _,
            options(pure, readonly, nostack),
        );
    }
    Some(out)
}
