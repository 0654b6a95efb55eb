//! Probabilities that keep full relative precision near 0 and near 1.

use serde::{Deserialize, Serialize};

use super::{Algebra, Chance};

/// How far `p + q` may be from 1. This lets through the rounding of two chances that were computed
/// separately, and little else, since any gap goes into the results.
const SUM_TOLERANCE: f64 = 1e-12;

/// The chance `p` that something works, with the chance `q` that it fails.
///
/// Both are carried because `1 - p` loses the digits of a small `q`, and the reverse.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Probability {
    /// The chance of working.
    pub p: f64,
    /// The chance of failing.
    pub q: f64,
}

impl Probability {
    /// Something that cannot fail.
    pub const ALWAYS: Self = Self { p: 1.0, q: 0.0 };
    /// Something that cannot work.
    pub const NEVER: Self = Self { p: 0.0, q: 1.0 };

    /// Something that works with probability `p`.
    pub fn working(p: f64) -> Self {
        Self { p, q: 1.0 - p }
    }

    /// Something that fails with probability `q`.
    pub fn failing(q: f64) -> Self {
        Self { p: 1.0 - q, q }
    }

    /// Makes a probability of two sums that were computed separately. Only the smaller is kept,
    /// since it has the smaller absolute error, and the larger becomes its complement. So rounding
    /// neither piles up in the larger nor takes it past 1.
    pub(crate) fn from_sums(p: f64, q: f64) -> Self {
        if p < q { Self::working(p) } else { Self::failing(q) }
    }

    /// The chance that both of two independent things work. They fail if the first does, or if it
    /// works and the second fails, and that sum needs no subtraction.
    pub(crate) fn and(self, other: Self) -> Self {
        Self::from_sums(self.p * other.p, self.q + self.p * other.q)
    }

    /// The chance that at least one of two independent things works.
    pub(crate) fn or(self, other: Self) -> Self {
        Self::from_sums(self.p + self.q * other.p, self.q * other.q)
    }

    /// The same chances with working and failing exchanged.
    pub(crate) fn opposite(self) -> Self {
        Self { p: self.q, q: self.p }
    }

    /// Something that acts as `up` when this works, and as `down` when it fails.
    pub(crate) fn choose(self, up: Self, down: Self) -> Self {
        Self::from_sums(self.p * up.p + self.q * down.p, self.p * up.q + self.q * down.q)
    }

    /// How much likelier to work this is than `worse`. Of the two ways to take the difference, the
    /// one between the smaller numbers loses fewer digits.
    #[inline(always)]
    pub(crate) fn gain_over(self, worse: Self) -> f64 {
        if worse.q < self.p { worse.q - self.q } else { self.p - worse.p }
    }

    /// Shares `mass` out as `[failing, working]`. The larger share is the remainder, because the
    /// rounding error of a factor near 1 would repeat, with the same sign, at every link.
    #[inline(always)]
    pub(crate) fn split(self, mass: f64) -> [f64; 2] {
        let rarely_fails = self.q < self.p;
        let smaller = mass * if rarely_fails { self.q } else { self.p };
        let larger = mass - smaller;
        if rarely_fails { [smaller, larger] } else { [larger, smaller] }
    }

    /// This value of `chance`, with neither side at zero unless that is a constant. A term whose
    /// value has underflowed is then not taken for certain.
    pub(crate) fn open_as(self, chance: impl Chance) -> Self {
        let least = if chance.is_certain() { 0.0 } else { f64::MIN_POSITIVE };
        Self { p: self.p.max(least), q: self.q.max(least) }
    }

    /// Whether both chances are numbers that are not negative, and add up to 1.
    pub(crate) fn is_valid(self) -> bool {
        // A sweep takes a mass for zero only if all its bits are, so a negative zero is refused.
        let is_positive = self.p.is_sign_positive() && self.q.is_sign_positive();
        is_positive && (self.p + self.q - 1.0).abs() <= SUM_TOLERANCE
    }
}

impl Chance for Probability {
    const ALWAYS: Self = Self::ALWAYS;
    const NEVER: Self = Self::NEVER;

    fn can_work(self) -> bool {
        self.p > 0.0
    }

    fn can_fail(self) -> bool {
        self.q > 0.0
    }

    /// The smaller of the two chances determines the other, so it is enough, with a minus sign if
    /// it is `q`.
    fn fingerprint(self) -> u64 {
        if self.q < self.p { -self.q } else { self.p }.to_bits()
    }
}

/// The [`Algebra`] that computes with probabilities at once, where a tape would record the steps.
pub struct Numbers;

impl Algebra for Numbers {
    type Value = Probability;

    fn certain(&self, works: bool) -> Probability {
        if works { Probability::ALWAYS } else { Probability::NEVER }
    }

    fn and(&mut self, first: Probability, second: Probability) -> Probability {
        first.and(second)
    }

    fn or(&mut self, first: Probability, second: Probability) -> Probability {
        first.or(second)
    }

    fn choose(&mut self, pivot: Probability, up: Probability, down: Probability) -> Probability {
        pivot.choose(up, down)
    }
}

/// A table of probabilities, however it is stored. It has a column for each component, and a row
/// for each case to be evaluated.
pub trait Rows: Sync {
    /// The chances of one component in one row.
    fn get(&self, row: usize, component: usize) -> Probability;
}

impl<F: Fn(usize, usize) -> Probability + Sync> Rows for F {
    fn get(&self, row: usize, component: usize) -> Probability {
        self(row, component)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn tiny_values_survive_on_both_sides() {
        let (sturdy, frail) = (Probability::failing(1e-18), Probability::working(1e-18));
        assert_close(sturdy.and(sturdy), Probability::failing(2e-18));
        assert_close(sturdy.or(sturdy), Probability::failing(1e-36));
        assert_close(frail.and(frail), Probability::working(1e-36));
        assert_close(frail.or(frail), Probability::working(2e-18));
        assert_eq!(sturdy.split(1.0), [1e-18, 1.0]);
        assert_eq!(frail.split(1.0), [1.0, 1e-18]);
    }

    #[test]
    fn a_long_product_does_not_drift() {
        let (q, count) = (1e-9_f64, 1_000_000);
        let chain = (0..count).fold(Probability::ALWAYS, |all, _| all.and(Probability::failing(q)));
        assert_close(chain, Probability::failing(-(f64::from(count) * (-q).ln_1p()).exp_m1()));
    }
}
