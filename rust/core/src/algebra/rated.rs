//! The chance that something works, with how often it stops working.
//!
//! In a steady state a whole fails whenever a component fails while it is critical. So the whole's
//! frequency is Σ fᵢ ∂U/∂qᵢ, with fᵢ the frequency of component i. That is the derivative of its
//! unreliability U in the direction f, and a [`Rated`] value is a dual number that carries it.

use serde::{Deserialize, Serialize};

use super::{Algebra, Probability};

/// A probability, and the frequency of failing that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rated {
    /// The chances of working and of failing.
    pub chance: Probability,
    /// The mean number of failures in a unit of time.
    pub frequency: f64,
}

impl Rated {
    /// Something that cannot fail.
    pub const ALWAYS: Self = Self { chance: Probability::ALWAYS, frequency: 0.0 };
    /// Something that cannot work.
    pub const NEVER: Self = Self { chance: Probability::NEVER, frequency: 0.0 };
}

/// The [`Algebra`] of [`Rated`] values.
pub struct Rates;

impl Algebra for Rates {
    type Value = Rated;

    fn certain(&self, works: bool) -> Rated {
        if works { Rated::ALWAYS } else { Rated::NEVER }
    }

    fn and(&mut self, first: Rated, second: Rated) -> Rated {
        let frequency = first.frequency * second.chance.p + second.frequency * first.chance.p;
        Rated { chance: first.chance.and(second.chance), frequency }
    }

    fn or(&mut self, first: Rated, second: Rated) -> Rated {
        let frequency = first.frequency * second.chance.q + second.frequency * first.chance.q;
        Rated { chance: first.chance.or(second.chance), frequency }
    }

    fn choose(&mut self, pivot: Rated, up: Rated, down: Rated) -> Rated {
        let of_sides = pivot.chance.p * up.frequency + pivot.chance.q * down.frequency;
        let frequency = of_sides + pivot.frequency * up.chance.gain_over(down.chance);
        Rated { chance: pivot.chance.choose(up.chance, down.chance), frequency }
    }
}
