//! The choice of vector instructions.
//!
//! A hot loop is written once, as an `#[inline(always)]` function that is generic over
//! [`fearless_simd::Simd`], and [`with_simd`] compiles it for each level. It must give the same
//! bits at every level. So it may not fuse a multiplication with an addition, and which terms meet
//! in a sum may not depend on the length of a vector.

use std::sync::LazyLock;

use fearless_simd::Level;

/// The environment variable that caps the level.
const CAP_VARIABLE: &str = "NETREL_SIMD";
/// The names of the levels, the narrowest first.
const NAMES: [&str; 3] = ["baseline", "avx2", "avx512"];

#[cfg(target_arch = "x86_64")]
type Baseline = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Baseline = fearless_simd::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Baseline = fearless_simd::Fallback;

/// A level of vector instructions, with the proof that this processor has it.
#[derive(Clone, Copy)]
pub enum SimdLevel {
    /// What every processor of its family has: SSE2 on x86-64, and NEON on ARM.
    Baseline(Baseline),
    /// Vectors of 256 bits.
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// Vectors of 512 bits, on Ice Lake, Zen 4 and later processors.
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
}

/// `NETREL_SIMD` holds something that is not the name of a level.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the environment variable {CAP_VARIABLE} must be avx512, avx2 or baseline, not {0:?}")]
pub struct UnknownSimdLevel(String);

/// The environment is read once, so the level stays the same for the life of the process.
static CHOSEN: LazyLock<Result<SimdLevel, UnknownSimdLevel>> = LazyLock::new(|| {
    let cap = std::env::var_os(CAP_VARIABLE).unwrap_or_default();
    SimdLevel::widest_up_to(&cap.to_string_lossy())
});

impl SimdLevel {
    /// The widest level that the processor has and that `NETREL_SIMD` allows.
    pub fn chosen() -> Result<Self, UnknownSimdLevel> {
        CHOSEN.clone()
    }

    /// The chosen level, or the baseline if the cap has no meaning.
    #[inline]
    pub(crate) fn in_use() -> Self {
        CHOSEN.as_ref().map_or_else(|_| Self::available()[0], |&level| level)
    }

    /// The name that `NETREL_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline(_) => NAMES[0],
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => NAMES[1],
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => NAMES[2],
        }
    }

    /// An empty `cap` allows every level.
    fn widest_up_to(cap: &str) -> Result<Self, UnknownSimdLevel> {
        let rank = match cap.trim() {
            "" => NAMES.len(),
            name => (NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)))
                .ok_or_else(|| UnknownSimdLevel(cap.into()))?,
        };
        let available = Self::available();
        Ok(available[rank.min(available.len() - 1)])
    }

    /// The levels that the processor has, the narrowest first.
    fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let levels = [
            Level::new().as_sse2().map(Self::Baseline),
            Level::new().as_avx2().map(Self::Avx2),
            Level::new().as_avx512().map(Self::Avx512),
        ];
        #[cfg(target_arch = "aarch64")]
        let levels = [Level::new().as_neon().map(Self::Baseline)];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let levels = [Some(Self::Baseline(Baseline::new()))];
        levels.into_iter().flatten().collect()
    }
}

/// Evaluates `$work` with the instructions of the level in use, and with `$simd` as its token. Only
/// code that is inlined into `$work` gets those instructions.
macro_rules! with_simd {
    (|$simd:pat_param| $work:expr) => {
        match $crate::util::SimdLevel::in_use() {
            $crate::util::SimdLevel::Baseline(token) => with_simd!(token, $simd, $work),
            #[cfg(target_arch = "x86_64")]
            $crate::util::SimdLevel::Avx2(token) => with_simd!(token, $simd, $work),
            #[cfg(target_arch = "x86_64")]
            $crate::util::SimdLevel::Avx512(token) => with_simd!(token, $simd, $work),
        }
    };
    ($token:ident, $simd:pat_param, $work:expr) => {
        fearless_simd::Simd::vectorize(
            $token,
            #[inline(always)]
            || {
                let $simd = $token;
                $work
            },
        )
    };
}
pub(crate) use with_simd;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cap_lowers_the_level_and_never_raises_it() {
        let name = |cap| SimdLevel::widest_up_to(cap).map(SimdLevel::name).ok();
        let widest = SimdLevel::available().pop().map(SimdLevel::name);
        assert_eq!([name(""), name("avx512")], [widest; 2]);
        assert_eq!(name(" Baseline "), Some("baseline"));
        assert_eq!(name("sse9"), None);
    }
}
