//! Probabilities as remainders modulo a prime. The reliability is a polynomial in them, so it can
//! be evaluated in any field, and in this one nothing is rounded.

use fearless_simd::Simd;
use num_modular::ModularCoreOps;

use crate::algebra::Algebra;
use crate::diagram::{Fold, Outcome};

/// The field of a prime below 2^63.
#[derive(Clone, Copy)]
pub struct Modular {
    pub prime: u64,
}

impl Algebra for Modular {
    type Value = u64;

    fn certain(&self, works: bool) -> u64 {
        u64::from(works)
    }

    fn and(&mut self, first: u64, second: u64) -> u64 {
        first.mulm(second, &self.prime)
    }

    fn or(&mut self, first: u64, second: u64) -> u64 {
        self.choose(first, 1, second)
    }

    fn choose(&mut self, pivot: u64, up: u64, down: u64) -> u64 {
        pivot.mulm(up.subm(down, &self.prime), &self.prime).addm(down, &self.prime)
    }
}

/// Gives the reliability of a diagram from which no state was dropped.
impl Fold for Modular {
    type Value = u64;
    type Variable = Multiplier;

    fn outcome(&self, outcome: Outcome) -> u64 {
        u64::from(outcome == Outcome::Works)
    }

    #[inline(always)]
    fn node<S: Simd>(&self, _: S, p: &Multiplier, &down: &u64, &up: &u64) -> u64 {
        p.times_plus(up + self.prime - down, down)
    }
}

/// A number by which many others are multiplied. It keeps `value / prime` as a binary fraction, so
/// a product needs no division (Shoup's method).
#[derive(Clone, Copy)]
pub struct Multiplier {
    value: u64,
    fraction: u64,
    prime: u64,
}

impl Multiplier {
    pub fn new(value: u64, prime: u64) -> Self {
        Self { value, fraction: ((u128::from(value) << 64) / u128::from(prime)) as u64, prime }
    }

    /// Returns `self × other + term`, where `term` is below the prime.
    #[inline(always)]
    pub fn times_plus(self, other: u64, term: u64) -> u64 {
        // The quotient is at most 1 too low, so `product` is below twice the prime.
        let quotient = ((u128::from(other) * u128::from(self.fraction)) >> 64) as u64;
        let product =
            other.wrapping_mul(self.value).wrapping_sub(quotient.wrapping_mul(self.prime));
        let reduced = |value: u64| value.min(value.wrapping_sub(self.prime));
        reduced(reduced(product) + term)
    }
}
