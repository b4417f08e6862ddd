//! The choice of vector instructions, made at run time.

use fearless_simd::{Level, Simd};

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel {
    name: &'static str,
    pub(crate) level: Level,
    pub(crate) vectorised: bool,
}

impl SimdLevel {
    /// Every level here, the fastest first. The last two are the vector kernel on plain numbers, `fallback`, and the
    /// scalar path that otherwise takes only the special cases, `scalar`.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let levels = [
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx512", best.as_avx512().map(Simd::level)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx2", best.as_avx2().map(Simd::level)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("sse2", best.as_sse2().map(Simd::level)),
            #[cfg(target_arch = "aarch64")]
            ("neon", best.as_neon().map(Simd::level)),
            ("fallback", Some(Level::fallback())),
        ];
        let vector =
            levels.into_iter().filter_map(|(name, level)| Some(Self { name, level: level?, vectorised: true }));
        vector.chain([Self { name: "scalar", level: Level::baseline(), vectorised: false }]).collect()
    }

    /// The fastest level here.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// The level's name, such as `avx2`.
    pub fn name(self) -> &'static str {
        self.name
    }
}
