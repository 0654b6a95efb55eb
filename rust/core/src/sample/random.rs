//! Random streams, and exact draws from them.
//!
//! A draw compares the binary digits of a uniform number with those of a probability, for as long
//! as they agree. The number is below the probability if, at the first digit that differs, it has
//! the 0. For example, 0.0100… is below 5/16 = 0.0101, and no further digit need be drawn. So a
//! draw is exact however small the probability is.
//!
//! Trials are drawn in *batches*, with one bit for each trial. One random word then gives a digit
//! to 64 trials at once, and each digit settles half of those that are still tied.

use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::algebra::Probability;
use crate::util::{Bits, with_simd};

/// The words of a batch of trials. Eight fill the widest vector registers.
pub const BATCH_WORDS: usize = 8;
pub const BATCH_TRIALS: u64 = 64 * BATCH_WORDS as u64;
/// One bit for each trial of a batch.
pub type TrialBits = Bits<BATCH_WORDS>;

/// So many digits are drawn before the first look at whether any trial is still tied, which is then
/// so in one batch of eight. Looking sooner saves fewer words than its unpredictable branch costs.
const FIRST_DIGITS: usize = 12;
/// So many more are drawn between later looks, which again leaves an eighth of the ties.
const FURTHER_DIGITS: usize = 3;

pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// Streams with different seeds or numbers are independent.
    pub fn new(seed: u64, number: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ SplitMix64::seed_from_u64(number).next_u64()))
    }

    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A uniform number strictly between 0 and 1, so that its logarithm is finite.
    pub fn uniform(&mut self) -> f64 {
        ((self.word() >> 12) as f64 + 0.5) * f64::EPSILON
    }

    /// Draws one component. It compares with the smaller chance, 64 digits at a time.
    pub fn is_up(&mut self, chance: Probability) -> bool {
        let mut rest = chance.p.min(chance.q);
        let is_rare = loop {
            let scaled = rest * 2_f64.powi(64);
            let (word, digits) = (self.word(), scaled as u64);
            rest = scaled - digits as f64;
            if word != digits || rest == 0.0 {
                break word < digits;
            }
        };
        is_rare == (chance.p < chance.q)
    }
}

/// The smaller of a component's two chances, as binary digits.
#[derive(Clone, Copy)]
pub struct BinaryChance {
    /// How many zeros come after the point.
    zeros: u32,
    /// The digits that follow those, from the highest bit down.
    digits: u64,
    is_mostly_up: bool,
}

impl BinaryChance {
    pub fn new(Probability { p, q }: Probability) -> Self {
        let bits = p.min(q).to_bits();
        let exponent = (bits >> 52) as u32;
        // A subnormal number has no leading one, and the scale of the least normal one.
        let digits = bits << 11 & !(1 << 63) | u64::from(exponent > 0) << 63;
        Self { zeros: 1022 - exponent.max(1), digits, is_mostly_up: q <= p }
    }
}

/// Eight xoshiro256++ generators side by side, which the compiler makes one vector of.
#[derive(Clone, Copy)]
pub struct WideStream([[u64; BATCH_WORDS]; 4]);

impl WideStream {
    pub fn new(stream: &mut Stream) -> Self {
        Self(std::array::from_fn(|_| std::array::from_fn(|_| stream.word())))
    }

    #[inline(always)]
    fn next(&mut self) -> TrialBits {
        let [a, b, c, d] = &mut self.0;
        let mut bits = TrialBits::EMPTY;
        for lane in 0..BATCH_WORDS {
            bits.0[lane] = a[lane].wrapping_add(d[lane]).rotate_left(23).wrapping_add(a[lane]);
            let shifted = b[lane] << 17;
            c[lane] ^= a[lane];
            d[lane] ^= b[lane];
            b[lane] ^= c[lane];
            a[lane] ^= d[lane];
            c[lane] ^= shifted;
            d[lane] = d[lane].rotate_left(45);
        }
        bits
    }
}

/// Draws a batch of trials for each `uncertain` component, into its entry of `up`. With two
/// `SIDES`, the second has the antithetic trials. Those have 1 − u for each uniform number u, which
/// is u with every digit flipped.
pub fn draw<const SIDES: usize>(
    stream: &mut WideStream,
    uncertain: &[(usize, BinaryChance)],
    up: &mut [Vec<TrialBits>; SIDES],
) {
    with_simd!(|_| {
        let mut random = *stream;
        for &(component, BinaryChance { mut zeros, mut digits, is_mostly_up }) in uncertain {
            // The trials whose number is known to be below the smaller chance, and those still
            // undecided.
            let (mut rare, mut tied) = ([TrialBits::EMPTY; SIDES], [TrialBits::FULL; SIDES]);
            let mut count = FIRST_DIGITS;
            // Once the chance has no digit 1 left, a trial that is still tied cannot be below it.
            while digits != 0 {
                for _ in 0..count {
                    let digit = TrialBits::all(zeros == 0 && digits >> 63 == 1);
                    (zeros, digits) = (zeros.saturating_sub(1), digits << u32::from(zeros == 0));
                    let word = random.next();
                    for side in 0..SIDES {
                        let differs = word ^ TrialBits::all(side == 1) ^ digit;
                        rare[side] |= tied[side] & differs & digit;
                        tied[side] = tied[side] - differs;
                    }
                }
                if (tied[0] | tied[SIDES - 1]).is_empty() {
                    break;
                }
                count = FURTHER_DIGITS;
            }
            for side in 0..SIDES {
                up[side][component] = rare[side] ^ TrialBits::all(is_mostly_up);
            }
        }
        *stream = random;
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lane_is_the_library_generator() {
        let mut wide = WideStream::new(&mut Stream::new(1, 2));
        let seed: Vec<u8> = wide.0.iter().flat_map(|words| words[5].to_le_bytes()).collect();
        let mut library = Xoshiro256PlusPlus::from_seed(seed.try_into().unwrap());
        assert!((0..100).all(|_| wide.next().0[5] == library.next_u64()));
    }

    #[test]
    fn the_digits_are_those_of_the_probability() {
        for q in [0.5, 0.3, 1e-12, 1e-300, 5e-324] {
            let BinaryChance { zeros, digits, .. } = BinaryChance::new(Probability::failing(q));
            let scaled = digits as f64 * 0.5_f64.powi(64);
            assert_eq!((0..zeros).fold(scaled, |value, _| value / 2.0), q);
        }
    }

    #[test]
    fn draws_have_their_probabilities_and_a_rare_state_is_never_on_both_sides() {
        let chances = [0.5, 0.3, 0.9, 1e-4].map(Probability::failing);
        let uncertain: Vec<_> = chances.into_iter().map(BinaryChance::new).enumerate().collect();
        let mut stream = Stream::new(7, 0);
        let (mut wide, mut up) =
            (WideStream::new(&mut stream), [0, 1].map(|_| vec![TrialBits::EMPTY; 4]));
        let mut downs = [[0; 3]; 4];
        for _ in 0..4000 {
            draw(&mut wide, &uncertain, &mut up);
            assert_eq!(up[0][1] | up[1][1], TrialBits::FULL);
            for (component, downs) in downs.iter_mut().enumerate() {
                (0..2).for_each(|side| downs[side] += (!up[side][component]).len());
                downs[2] += (0..BATCH_TRIALS).filter(|_| !stream.is_up(chances[component])).count();
            }
        }
        let trials = 4000.0 * BATCH_TRIALS as f64;
        for (Probability { p, q }, downs) in chances.into_iter().zip(downs) {
            assert!(
                downs
                    .iter()
                    .all(|&count| (count as f64 - trials * q).abs() < 4.0 * (trials * p * q).sqrt())
            );
        }
    }
}
