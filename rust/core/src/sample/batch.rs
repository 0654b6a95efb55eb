//! Exact draws of every component for a *batch* of 512 trials, with one bit for each trial.
//!
//! The task is to pick each trial independently with some chance r of at most a half. Two ways to
//! do so complement each other (Watanabe, Morita, Todo and Kawashima, arXiv:1808.05009).
//!
//! - *Digits.* Take a set that holds each trial with the chance x, and overwrite a random half of
//!   the trials with the digit d. The chance is then (d + x) / 2. So k random vectors give any
//!   chance of k binary digits, from the last digit to the first. This is cheap for a round chance.
//! - *Hits.* Throw a Poisson number of hits with the mean μ, each at a random trial. The trials
//!   then get independent Poisson numbers of hits, so each is missed with the chance exp(−μ / 512).
//!   This is cheap for a small chance.
//!
//! A trial is picked if either way picks it. The digits give r₀, which is r cut off after a few
//! places, and the hits make up the rest: μ solves (1 − r₀) exp(−μ / 512) = 1 − r. For example, 0.5
//! takes one digit and no hits, 0.1 takes the five digits of 3/32 and 3.5 hits on average, and 0.01
//! takes no digits and 5.1 hits. Only μ and its Poisson chances are rounded, each to a relative
//! error near that of a double.

use fearless_simd::prelude::*;
use fearless_simd::{u16x32, u64x8};

use super::poisson::{LANES, MOST_COUNT, PoissonCounts};
use super::random::{Stream, WideStream};
use crate::algebra::Probability;
use crate::util::{Aligned, Bits, with_simd};

/// The words of a batch of trials. Eight fill the widest vector registers.
pub const BATCH_WORDS: usize = 8;
pub const BATCH_TRIALS: u64 = 64 * BATCH_WORDS as u64;
/// One bit for each trial of a batch.
pub type TrialBits = Bits<BATCH_WORDS>;
/// The trials of a batch in which each component is up, in the order of
/// [`crate::problem::Network::chances`].
pub type Up = Vec<Aligned<BATCH_WORDS>>;

/// The time that a hit takes, in that of a digit, as measured with AVX2. It is the same at every
/// level of vector instructions, since it shapes the random results.
const DIGITS_PER_HIT: f64 = 0.6;
/// This many digits leave at most four hits on average, so one more would save next to nothing. No
/// split that is chosen costs more than that one, so none has more than 18 hits on average.
const MOST_DIGITS: u32 = 8;

/// A chance of at most a half, as digits and hits.
#[derive(Clone, Copy)]
struct Split {
    /// The digits give the chance `digits` / 2^`digit_count`.
    digits: u32,
    digit_count: u32,
    mean_hits: f64,
}

impl Split {
    /// The split that is quickest to draw.
    fn new(chance: f64) -> Self {
        // This gives the digits, and the chance (r − r₀) / (1 − r₀) that they leave to the hits.
        // Both differences are exact.
        let cut_after = |digit_count: u32| {
            let scale = f64::from(1 << digit_count);
            let digits = (chance * scale) as u32;
            (digits, (chance * scale - f64::from(digits)) / (scale - f64::from(digits)))
        };
        let cost = |&digit_count: &u32| {
            f64::from(digit_count) + DIGITS_PER_HIT * BATCH_TRIALS as f64 * cut_after(digit_count).1
        };
        let digit_count = (0..=MOST_DIGITS)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .expect("the range is not empty");
        let (digits, rest) = cut_after(digit_count);
        Self { digits, digit_count, mean_hits: -(-rest).ln_1p() * BATCH_TRIALS as f64 }
    }
}

/// How to draw the trials in which a component is in its rarer state, on any side.
#[derive(Clone, Copy)]
struct Component {
    /// Its index in [`Up`].
    index: usize,
    split: Split,
    /// Whether `split` picks all other trials instead, since those are fewer.
    is_complement: bool,
    is_mostly_up: bool,
}

/// The tables for drawing some components.
///
/// With two sides, the second has the antithetic trials, which have 1 − u for each uniform number
/// u. A rarer state of the chance r comes on the first side if u < r, and on the second if
/// u > 1 − r. So it comes on some side with the chance 2r, never on both, and a fair coin tells on
/// which. That is how it is drawn.
pub struct Draws {
    components: Vec<Component>,
    /// The numbers of hits, for each *group* of [`LANES`] components.
    hit_counts: Vec<PoissonCounts>,
    sides: usize,
}

/// What one thread needs to draw batches.
pub struct DrawScratch<'a> {
    stream: &'a mut Stream,
    wide_stream: WideStream,
    /// For each hit in a group, the lane of its component.
    hit_lanes: [u8; LANES * MOST_COUNT],
    /// The trials that are hit, for each lane. They are all empty between groups.
    hit_trials: [Aligned<BATCH_WORDS>; LANES],
}

impl<'a> DrawScratch<'a> {
    pub fn new(stream: &'a mut Stream) -> Self {
        Self {
            wide_stream: WideStream::new(stream),
            stream,
            hit_lanes: [0; LANES * MOST_COUNT],
            hit_trials: [Aligned(TrialBits::EMPTY); LANES],
        }
    }

    /// Throws the hits of a group. A loop over each component's own would end at random, which the
    /// processor cannot predict. So the hits are listed first, with no branch, and thrown together.
    #[inline(always)]
    fn throw_hits<S: Simd>(&mut self, counts: &[u16], random: &mut WideStream<u64x8<S>>) {
        let mut total = 0;
        for (lane, &count) in counts.iter().enumerate() {
            // The next lane overwrites what is too much.
            self.hit_lanes[total..total + MOST_COUNT].fill(lane as u8);
            total += usize::from(count);
        }
        for lanes in self.hit_lanes[..total].chunks(LANES) {
            let trials = random.bits().bitcast::<u16x32<S>>() & (BATCH_TRIALS as u16 - 1);
            for (&lane, &trial) in lanes.iter().zip(trials.as_array()) {
                let Aligned(Bits(words)) = &mut self.hit_trials[usize::from(lane) % LANES];
                words[usize::from(trial / 64) % BATCH_WORDS] |= 1 << (trial % 64);
            }
        }
    }
}

impl Draws {
    /// Prepares to draw the components with these indices and chances, on one or two `sides`.
    pub fn new(chances: impl Iterator<Item = (usize, Probability)>, sides: usize) -> Self {
        let component = |(index, Probability { p, q }): (usize, Probability)| {
            let rare = p.min(q).min(0.5) * sides as f64;
            // The complement of a double above a half is exact.
            let split = Split::new(rare.min(1.0 - rare));
            Component { index, split, is_complement: rare > 0.5, is_mostly_up: q <= p }
        };
        let components: Vec<Component> = chances.map(component).collect();
        let means: Vec<f64> = components.iter().map(|each| each.split.mean_hits).collect();
        Self {
            components,
            hit_counts: means.chunks(LANES).map(PoissonCounts::new).collect(),
            sides,
        }
    }

    /// How many components it draws.
    pub fn len(&self) -> usize {
        self.components.len()
    }

    /// Draws a batch for each of its components, into that one's entry on each side of `up`.
    pub fn draw<const SIDES: usize>(&self, scratch: &mut DrawScratch, up: &mut [Up; SIDES]) {
        assert_eq!(SIDES, self.sides);
        with_simd!(|simd| {
            let mut random = scratch.wide_stream.load(simd);
            for (group, hit_counts) in self.components.chunks(LANES).zip(&self.hit_counts) {
                let counts = hit_counts.draw(random.bits().bitcast(), scratch.stream);
                scratch.throw_hits(&counts[..group.len()], &mut random);
                for (component, hit) in group.iter().zip(&mut scratch.hit_trials) {
                    let picked = by_digits(simd, component.split, &mut random) | hit.load(simd);
                    hit.0 = TrialBits::EMPTY;
                    let mut rare = picked ^ all(simd, component.is_complement);
                    let usual = all(simd, component.is_mostly_up);
                    if let Some(second_side) = up.get_mut(1) {
                        let coins = random.bits();
                        second_side[component.index].store((rare & coins) ^ usual);
                        rare &= !coins;
                    }
                    up[0][component.index].store(rare ^ usual);
                }
            }
            scratch.wide_stream.store(random);
        })
    }
}

/// The trials that the digits of `split` pick.
#[inline(always)]
fn by_digits<S: Simd>(simd: S, split: Split, random: &mut WideStream<u64x8<S>>) -> u64x8<S> {
    let mut picked = all(simd, false);
    for place in 0..split.digit_count {
        let digit = all(simd, split.digits >> place & 1 == 1);
        picked ^= (picked ^ digit) & random.bits();
    }
    picked
}

/// All trials if `is_set`, and otherwise none.
#[inline(always)]
fn all<S: Simd>(simd: S, is_set: bool) -> u64x8<S> {
    u64x8::splat(simd, u64::from(is_set).wrapping_neg())
}

#[cfg(test)]
mod tests;
