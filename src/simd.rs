//! Run-time choice of vector width, and flushing of denormal numbers.
//!
//! Kernels use neither fused multiply-add nor horizontal sums, so every width gives the same bits.

use std::sync::OnceLock;

#[derive(Clone, Copy)]
enum Width {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    Portable,
}

/// The widest instruction set that the processor has and `JIBAN_SIMD` allows.
fn width() -> Width {
    static WIDTH: OnceLock<Width> = OnceLock::new();
    *WIDTH.get_or_init(|| {
        #[cfg(target_arch = "x86_64")]
        {
            let avx2 = pulp::x86::V3::try_new().map(Width::Avx2);
            let chosen = match std::env::var("JIBAN_SIMD").as_deref() {
                Ok("portable") => None,
                Ok("avx2") => avx2,
                _ => pulp::x86::V4::try_new().map(Width::Avx512).or(avx2),
            };
            if let Some(width) = chosen {
                return width;
            }
        }
        Width::Portable
    })
}

pub fn instruction_set() -> &'static str {
    match width() {
        #[cfg(target_arch = "x86_64")]
        Width::Avx512(_) => "avx512",
        #[cfg(target_arch = "x86_64")]
        Width::Avx2(_) => "avx2",
        Width::Portable => "portable",
    }
}

/// Runs `kernel` compiled for the chosen width. It, and all that it calls, must be `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    match width() {
        #[cfg(target_arch = "x86_64")]
        Width::Avx512(simd) => simd.vectorize(kernel),
        #[cfg(target_arch = "x86_64")]
        Width::Avx2(simd) => simd.vectorize(kernel),
        Width::Portable => kernel(),
    }
}

/// Asks for the cache line at `place`, which need not be a valid address.
#[inline(always)]
pub fn prefetch<T>(place: *const T) {
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(place.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// While it lives, this thread treats denormal numbers as zero.
///
/// The numerical precursor of every wavefront decays through the denormal range, where many
/// processors are some hundred times slower.
pub struct FlushDenormals(u64);

impl FlushDenormals {
    pub fn new() -> Self {
        let before = control::read();
        control::write(before | control::FLUSH);
        Self(before)
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        control::write(self.0);
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    /// The FTZ and DAZ bits of MXCSR.
    pub const FLUSH: u64 = 0x8040;

    pub fn read() -> u64 {
        let mut bits = 0u32;
        // SAFETY: stores four bytes into `bits`.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack)) };
        bits.into()
    }

    pub fn write(bits: u64) {
        let bits = bits as u32;
        // SAFETY: `bits` is what `read` gave, changed at most in how denormals are rounded.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    /// The FZ bit of FPCR.
    pub const FLUSH: u64 = 1 << 24;

    pub fn read() -> u64 {
        let bits;
        // SAFETY: reads a register that user code may read.
        unsafe { std::arch::asm!("mrs {}, fpcr", out(reg) bits, options(nostack)) };
        bits
    }

    pub fn write(bits: u64) {
        // SAFETY: `bits` is what `read` gave, changed at most in how denormals are rounded.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) bits, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub const FLUSH: u64 = 0;

    pub fn read() -> u64 {
        0
    }

    pub fn write(_: u64) {}
}
