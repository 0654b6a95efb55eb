//! What the chance of working can be, and how such chances combine.
//!
//! The reductions and factoring are written once, for any [`Algebra`]. With [`Numbers`] they
//! compute a value. With a [`Tape`] they write down how to compute it, in [`Symbol`]s, and the tape
//! can later be evaluated in any other algebra. A symbol has no arithmetic of its own, so a rule
//! that divides cannot be applied to one by mistake.

mod bounds;
mod dual;
mod lanes;
mod probability;
mod rated;
mod tape;

use std::fmt::Debug;

pub use bounds::Bounds;
pub use dual::Dual;
pub use lanes::{LaneProbability, Lanes, Lanewise};
pub use probability::{Numbers, Probability, Rows};
pub use rated::{Rated, Rates};
pub use tape::{Symbol, Tape, Term, Terms};

/// The chance that a component works: a [`Probability`], or a [`Symbol`] that stands for one.
pub trait Chance: Copy + PartialEq + Debug {
    /// The chance of something that cannot fail.
    const ALWAYS: Self;
    /// The chance of something that cannot work.
    const NEVER: Self;

    fn can_work(self) -> bool;

    fn can_fail(self) -> bool;

    fn is_certain(self) -> bool {
        !self.can_work() || !self.can_fail()
    }

    /// A word that differs for any two different chances.
    fn fingerprint(self) -> u64;
}

/// The ways in which the chances of independent things combine.
pub trait Algebra {
    type Value: Copy;

    /// The chance of something that is sure to work, or sure to fail.
    fn certain(&self, works: bool) -> Self::Value;

    /// The chance that both work, as in series.
    fn and(&mut self, first: Self::Value, second: Self::Value) -> Self::Value;

    /// The chance that at least one works, as in parallel.
    fn or(&mut self, first: Self::Value, second: Self::Value) -> Self::Value;

    /// The chance of something that acts as `up` when `pivot` works, and as `down` when it fails.
    /// This is the factoring theorem.
    fn choose(&mut self, pivot: Self::Value, up: Self::Value, down: Self::Value) -> Self::Value;
}
