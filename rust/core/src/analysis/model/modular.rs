//! Probabilities as remainders modulo some primes. The reliability is a polynomial in them, so it
//! can be evaluated in any field, and in these nothing is rounded.
//!
//! The remainders are floats, because every level of vector instructions can multiply those. They
//! lie within about half a prime of zero. So the largest number that occurs, a remainder times the
//! difference of two, stays below 2^53, and is exact.

use std::array::from_fn;

use fearless_simd::Simd;
use num_modular::ModularUnaryOps;

use crate::algebra::Algebra;
use crate::diagram::{Fold, Outcome};

/// Each prime is a little above 2 to this power.
pub const PRIME_BITS: usize = 26;
/// So many primes are taken side by side, which fills the widest vectors.
pub const PRIMES_AT_ONCE: usize = 8;
/// Floats of this size have no fraction, so adding it rounds a smaller one to a whole number.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// A number, as its remainder for each prime.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Remainders([f64; PRIMES_AT_ONCE]);

impl Remainders {
    /// `value` must be within half a prime of zero.
    pub const fn of(value: isize) -> Self {
        Self([value as f64; _])
    }

    /// The result is not reduced, and may serve only as the `other` of [`Modular::times_plus`].
    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] - other.0[lane]))
    }
}

/// The fields of some primes.
#[derive(Clone, Copy)]
pub struct Modular {
    primes: [f64; PRIMES_AT_ONCE],
    reciprocals: [f64; PRIMES_AT_ONCE],
}

impl Modular {
    /// One set of primes after another, no two of which share any.
    pub fn all() -> impl Iterator<Item = Self> {
        let mut primes = (1 << PRIME_BITS..).filter(|&it| primal_check::miller_rabin(it));
        std::iter::repeat_with(move || {
            let primes = from_fn(|_| primes.next().expect("primes never end") as f64);
            Self { primes, reciprocals: primes.map(f64::recip) }
        })
    }

    pub fn prime(&self, lane: usize) -> u64 {
        self.primes[lane] as u64
    }

    /// The remainder of `value` for one prime, from 0 up.
    pub fn remainder(&self, value: Remainders, lane: usize) -> u64 {
        (value.0[lane] as i64).rem_euclid(self.primes[lane] as i64) as u64
    }

    /// Returns `factor × other + term`.
    #[inline(always)]
    pub fn times_plus(
        &self,
        factor: Remainders,
        other: Remainders,
        term: Remainders,
    ) -> Remainders {
        Remainders(from_fn(|lane| {
            let whole = factor.0[lane] * other.0[lane] + term.0[lane];
            let quotient = (whole * self.reciprocals[lane] + ROUNDER) - ROUNDER;
            whole - quotient * self.primes[lane]
        }))
    }

    #[inline(always)]
    pub fn times(&self, factor: Remainders, other: Remainders) -> Remainders {
        self.times_plus(factor, other, Remainders::of(0))
    }

    pub fn power(&self, base: Remainders, exponent: usize) -> Remainders {
        let bits = (0..usize::BITS - exponent.leading_zeros()).rev();
        bits.fold(Remainders::of(1), |power, bit| {
            let square = self.times(power, power);
            if exponent >> bit & 1 == 1 { self.times(square, base) } else { square }
        })
    }

    /// `value` must be positive, and below every prime.
    pub fn inverse(&self, value: usize) -> Remainders {
        let inverse = |lane| (value as u64).invm(&self.prime(lane)).expect("no prime divides it");
        self.times(Remainders::of(1), Remainders(from_fn(|lane| inverse(lane) as f64)))
    }
}

impl Algebra for Modular {
    type Value = Remainders;

    fn certain(&self, works: bool) -> Remainders {
        Remainders::of(isize::from(works))
    }

    #[inline(always)]
    fn and(&mut self, first: Remainders, second: Remainders) -> Remainders {
        self.times(first, second)
    }

    #[inline(always)]
    fn or(&mut self, first: Remainders, second: Remainders) -> Remainders {
        self.choose(first, Remainders::of(1), second)
    }

    #[inline(always)]
    fn choose(&mut self, pivot: Remainders, up: Remainders, down: Remainders) -> Remainders {
        self.times_plus(pivot, up.minus(down), down)
    }
}

/// Gives the reliability of a diagram from which no state was dropped.
impl Fold for Modular {
    type Value = Remainders;
    /// The fields go with a level's chance, so that they stay in registers as that does.
    type Variable = (Self, Remainders);

    fn outcome(&self, outcome: Outcome) -> Remainders {
        self.certain(outcome == Outcome::Works)
    }

    #[inline(always)]
    fn node<S: Simd>(
        &self,
        _: S,
        (field, p): &Self::Variable,
        &down: &Remainders,
        &up: &Remainders,
    ) -> Remainders {
        field.times_plus(*p, up.minus(down), down)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_products_are_exact() {
        let field = Modular::all().nth(500).unwrap();
        let near_half = |less: f64| Remainders(field.primes.map(|it| (it + 1.0) / 2.0 - less));
        for less in (0..1000).map(f64::from) {
            let (high, low) = (near_half(less), Remainders::of(0).minus(near_half(0.0)));
            let found = field.times_plus(high, high.minus(low), high);
            for lane in 0..PRIMES_AT_ONCE {
                let [high, low] = [high, low].map(|it| it.0[lane] as i64);
                let want = (high * (high - low) + high).rem_euclid(field.prime(lane) as i64);
                assert_eq!(field.remainder(found, lane), want as u64);
                assert!(found.0[lane].abs() <= field.primes[lane] / 2.0 + 1.0);
            }
        }
    }
}
