//! The choice of vector instructions, made at run time.

use fearless_simd::{Fallback, Level, Simd};

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel(Choice);

#[derive(Clone, Copy, Debug)]
enum Choice {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    Fallback,
    Scalar,
}

/// Work that is compiled once for each level.
pub(crate) trait Vectorised {
    /// It must be `#[inline(always)]`, as must all that it calls, or it loses the level's instructions.
    fn run<S: Simd>(self, simd: S);
}

impl SimdLevel {
    /// Every level here, the fastest first. The last two are the vector kernel on plain numbers, `fallback`, and the
    /// scalar path that otherwise takes only the special cases, `scalar`.
    pub fn available() -> Vec<Self> {
        let choices = [
            #[cfg(target_arch = "x86_64")]
            Level::new().as_avx512().map(Choice::Avx512),
            #[cfg(target_arch = "x86_64")]
            Level::new().as_avx2().map(Choice::Avx2),
            #[cfg(target_arch = "aarch64")]
            Level::new().as_neon().map(Choice::Neon),
            Some(Choice::Fallback),
            Some(Choice::Scalar),
        ];
        choices.into_iter().flatten().map(Self).collect()
    }

    /// The fastest level here.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// The level's name, such as `avx2`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Choice::Neon(_) => "neon",
            Choice::Fallback => "fallback",
            Choice::Scalar => "scalar",
        }
    }

    /// Runs `work` with this level's instructions, for the loops that the compiler vectorises by itself. It must be
    /// `#[inline(always)]`.
    #[doc(hidden)]
    pub fn vectorize(self, work: impl FnOnce()) {
        struct Plain<F>(F);
        impl<F: FnOnce()> Vectorised for Plain<F> {
            #[inline(always)]
            fn run<S: Simd>(self, _: S) {
                self.0();
            }
        }
        self.run(Plain(work));
    }

    /// Whether eight singles are one of its vectors. Where they are not, steering in single precision is no gain.
    pub(crate) fn has_eight_singles(self) -> bool {
        self.name().starts_with("avx")
    }

    pub(crate) fn is_scalar(self) -> bool {
        matches!(self.0, Choice::Scalar)
    }

    pub(crate) fn run(self, work: impl Vectorised) {
        fn with<S: Simd>(simd: S, work: impl Vectorised) {
            simd.vectorize(
                #[inline(always)]
                || work.run(simd),
            );
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(simd) => with(simd, work),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(simd) => with(simd, work),
            #[cfg(target_arch = "aarch64")]
            Choice::Neon(simd) => with(simd, work),
            Choice::Fallback | Choice::Scalar => with(Fallback::new(), work),
        }
    }
}
