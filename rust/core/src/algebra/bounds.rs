//! What is known of a probability when some of the mass has not been followed to its end.

use serde::{Deserialize, Serialize};

use super::Probability;

/// Three masses that add up to 1. The reliability lies between `works` and `works + undecided`,
/// and the unreliability between `fails` and `fails + undecided`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    /// The mass known to work.
    pub works: f64,
    /// The mass known to fail.
    pub fails: f64,
    /// The rest, which is zero for an exact value.
    pub undecided: f64,
}

impl Bounds {
    /// Nothing is known.
    pub const UNKNOWN: Self = Self { works: 0.0, fails: 0.0, undecided: 1.0 };

    /// Makes bounds of three sums that were computed separately. The largest becomes the complement
    /// of the other two, for the reason given at [`Probability::from_sums`].
    pub(crate) fn from_sums(works: f64, fails: f64, undecided: f64) -> Self {
        if undecided > works.max(fails) {
            Self { works, fails, undecided: 1.0 - (works + fails) }
        } else if works < fails {
            Self { works, fails: 1.0 - (works + undecided), undecided }
        } else {
            Self { works: 1.0 - (fails + undecided), fails, undecided }
        }
    }

    /// The bounds on both of two independent things working.
    ///
    /// The reliability is between the product of the lower bounds and that of the upper bounds.
    /// With w for `works` and u for `undecided`, the gap is (w₁ + u₁)(w₂ + u₂) − w₁w₂, which is
    /// computed as u₁(w₂ + u₂) + w₁u₂ so that a tiny gap is not lost in a subtraction.
    pub(crate) fn and(self, other: Self) -> Self {
        Self::from_sums(
            self.works * other.works,
            self.fails + self.may_work() * other.fails,
            self.undecided * other.may_work() + self.works * other.undecided,
        )
    }

    /// The bounds on something that works no more often than `best`, and no less than `worst`.
    pub(crate) fn between(best: Self, worst: Self) -> Self {
        let most = Probability { p: best.may_work(), q: best.fails };
        let gap = most.gain_over(Probability { p: worst.works, q: worst.may_fail() });
        // A gap that is lost in rounding does not make the bounds exact.
        let least_gap = best.undecided.max(worst.undecided).max(f64::EPSILON * most.p.min(most.q));
        Self::from_sums(worst.works, best.fails, gap.max(least_gap))
    }

    /// The upper bound on the reliability.
    pub(crate) fn may_work(self) -> f64 {
        self.works + self.undecided
    }

    /// The upper bound on the unreliability.
    pub(crate) fn may_fail(self) -> f64 {
        self.fails + self.undecided
    }

    pub(crate) fn is_exact(self) -> bool {
        self.undecided == 0.0
    }

    /// Whether the reliability and the unreliability are both known to a relative `rtol`.
    pub(crate) fn meets(self, rtol: f64) -> bool {
        self.undecided <= self.tolerance(rtol)
    }

    /// The most that may be undecided for [`Self::meets`] to hold. The smaller of the two values
    /// sets the scale, and its lower bound stands in for it, which errs on the safe side.
    pub(crate) fn tolerance(self, rtol: f64) -> f64 {
        // The maximum turns the NaN of an infinite `rtol` times zero into zero.
        (rtol * self.works.min(self.fails)).max(0.0)
    }
}

impl From<Probability> for Bounds {
    fn from(value: Probability) -> Self {
        Self { works: value.p, fails: value.q, undecided: 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_bounded_by_the_products_of_the_bounds() {
        let first = Bounds { works: 0.5, fails: 0.25, undecided: 0.25 };
        let second = Bounds { works: 0.75, fails: 0.125, undecided: 0.125 };
        let both = first.and(second);
        assert_eq!((both.works, both.may_work()), (0.5 * 0.75, 0.75 * 0.875));
        assert_eq!(both.fails, 1.0 - 0.75 * 0.875);
    }

    #[test]
    fn tiny_masses_survive_a_product() {
        let sturdy = Bounds::from_sums(1.0, 1e-20, 1e-30);
        assert_eq!(sturdy.and(sturdy), Bounds { works: 1.0, fails: 2e-20, undecided: 2e-30 });
    }
}
