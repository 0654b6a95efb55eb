//! The fold that gives probabilities.

use std::array::from_fn;

use fearless_simd::Simd;

use super::{Fold, Outcome};
use crate::algebra::{Bounds, LaneProbability, Lanes};

/// The expectations of `K` payoffs that depend on the outcome, in each of `L` lanes.
///
/// A payoff of 1 for working and 0 otherwise gives the reliability. The unreliability is another
/// payoff and never a complement, so both are sums of non-negative terms and keep their precision.
pub struct Expectation<const L: usize, const K: usize>([[f64; K]; Outcome::ALL.len()]);

impl<const L: usize, const K: usize> Expectation<L, K> {
    pub fn of(payoffs: impl Fn(Outcome) -> [f64; K]) -> Self {
        Self(Outcome::ALL.map(payoffs))
    }

    /// The chance of each of the first `K` of [`Outcome::ALL`].
    pub fn of_each_outcome() -> Self {
        Self::of(|reached| from_fn(|outcome| f64::from(Outcome::ALL[outcome] == reached)))
    }
}

impl<const L: usize, const K: usize> Fold for Expectation<L, K> {
    type Value = [Lanes<L>; K];
    type Variable = LaneProbability<L>;

    #[inline(always)]
    fn outcome(&self, outcome: Outcome) -> Self::Value {
        self.0[outcome as usize].map(Lanes::all)
    }

    #[inline(always)]
    fn node<S: Simd>(
        &self,
        simd: S,
        chance: &Self::Variable,
        down: &Self::Value,
        up: &Self::Value,
    ) -> Self::Value {
        let mut value = *down;
        for (value, &up) in value.iter_mut().zip(up) {
            *value = chance.q.times(simd, *value).plus(simd, chance.p.times(simd, up));
        }
        value
    }
}

/// Reads a value of [`Expectation::of_each_outcome`]. `K` may be 2 if no state was dropped.
pub fn bounds_of<const K: usize>(chances: [Lanes<1>; K]) -> Bounds {
    let chance = |outcome: Outcome| chances.get(outcome as usize).map_or(0.0, |lanes| lanes.0[0]);
    Bounds::from_sums(chance(Outcome::Works), chance(Outcome::Fails), chance(Outcome::Undecided))
}

/// The chance of each outcome, from the `masses` of a level's positions and their own `chances`.
pub fn bounds_at_level<'a, const K: usize>(
    masses: &[f64],
    chances: impl DoubleEndedIterator<Item = &'a [Lanes<1>; K]> + ExactSizeIterator,
) -> Bounds {
    let mut sums = [Lanes::all(0.0); K];
    // The outcomes, which come first and may hold nearly all the mass, are added last.
    for (&mass, chances) in masses.iter().zip(chances).rev() {
        sums = from_fn(|outcome| sums[outcome] + Lanes::all(mass) * chances[outcome]);
    }
    bounds_of(sums)
}
