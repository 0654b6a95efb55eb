//! What is known of one consumer's supply.

use serde::{Deserialize, Serialize};

use crate::algebra::{Bounds, Probability, Rated};

/// The chances that a consumer is served, is cut off or is left undecided by thinning, and how
/// often it is cut off.
///
/// A study reads an undecided state as served. That is the *optimistic* reading: its loss is the
/// lower bound, and the frequencies and importances are those of that loss.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Supply {
    /// The chance that it is surely served.
    pub served: f64,
    /// The chance that it is surely cut off.
    pub lost: f64,
    /// The rest, which is zero if nothing was dropped.
    pub undecided: f64,
    /// How often it is cut off in a unit of time.
    pub frequency: f64,
    /// About how much more often that would be if undecided states were lost. It is no bound.
    pub frequency_gap: f64,
}

impl Supply {
    const NOTHING: Self =
        Self { served: 0.0, lost: 0.0, undecided: 0.0, frequency: 0.0, frequency_gap: 0.0 };
    pub(super) const SERVED: Self = Self { served: 1.0, ..Self::NOTHING };
    pub(super) const LOST: Self = Self { lost: 1.0, ..Self::NOTHING };
    pub(super) const UNKNOWN: Self = Self { undecided: 1.0, ..Self::NOTHING };

    /// The same frequencies with other chances.
    pub(super) fn with_chances(self, Bounds { works, fails, undecided }: Bounds) -> Self {
        Self { served: works, lost: fails, undecided, ..self }
    }

    /// The chance that it is served, on the optimistic reading.
    #[inline(always)]
    pub fn may_be_served(self) -> f64 {
        self.served + self.undecided
    }

    /// The supply of a node that is served when this is and, independently, `further` holds. Each
    /// of the two interrupts it while the other works.
    pub(super) fn and(self, further: Self) -> Self {
        let each =
            Self::NOTHING.plus(further.may_be_served(), self).plus(self.may_be_served(), further);
        each.with_chances(self.bounds().and(further.bounds()))
    }

    /// How much less is lost with this supply than with a `worse` one.
    #[inline(always)]
    pub(super) fn gain_over(self, worse: Self) -> f64 {
        let chance = |supply: Self| Probability { p: supply.may_be_served(), q: supply.lost };
        chance(self).gain_over(chance(worse))
    }

    /// The supply that is `up` while `component` works and `down` while it does not. Beside the
    /// interruptions of those two, it has one whenever the component fails and is critical.
    #[inline(always)]
    pub(super) fn mixture(component: Rated, down: Self, up: Self) -> Self {
        let mut mixed = Self::NOTHING.plus(component.chance.q, down).plus(component.chance.p, up);
        mixed.frequency += component.frequency * up.gain_over(down);
        mixed.frequency_gap += component.frequency * (down.undecided - up.undecided);
        mixed
    }

    /// `self + weight × other`, as for the expected demand of several nodes.
    #[inline(always)]
    pub(super) fn plus(self, weight: f64, other: Self) -> Self {
        Self {
            served: self.served + weight * other.served,
            lost: self.lost + weight * other.lost,
            undecided: self.undecided + weight * other.undecided,
            frequency: self.frequency + weight * other.frequency,
            frequency_gap: self.frequency_gap + weight * other.frequency_gap,
        }
    }

    pub(super) fn bounds(self) -> Bounds {
        Bounds { works: self.served, fails: self.lost, undecided: self.undecided }
    }
}

impl From<Bounds> for Supply {
    fn from(bounds: Bounds) -> Self {
        Self::NOTHING.with_chances(bounds)
    }
}
