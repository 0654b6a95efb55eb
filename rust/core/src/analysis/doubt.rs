//! The chances by which a thinned recording weighs its states.
//!
//! The recorder leaves out the side that a certain component never takes, and lets it lead to
//! failure. That is wrong for a diagram that will be read with the component on that side. So each
//! certain input is *doubted*: it gets a small chance of the opposite. The states on that side are
//! then recorded or dropped like any others, and the diagram is true at all probabilities.

use super::symbolic::{ReducedTape, TermValues};
use crate::algebra::{Chance, Probability, Symbol};

/// The usual chance of the opposite. More would tell more about that side of a certain component,
/// and keep more states that do not matter to anything else.
pub const DOUBT: f64 = 1e-6;

/// The values of all terms when no input is certain.
pub struct Doubted(TermValues<1>);

impl Doubted {
    pub fn new(tape: &ReducedTape, inputs: &[Probability], doubt: f64) -> Self {
        Self(tape.values_at(|input| doubted(inputs[input], doubt)))
    }

    /// The chances at which to record these `variables`.
    pub fn chances(&self, variables: &[Symbol]) -> Vec<Probability> {
        let chance = |&variable: &Symbol| self.0[variable].lane(0).open_as(variable);
        variables.iter().map(chance).collect()
    }
}

/// `chance`, or if that is certain, one that is the opposite with the chance `doubt`.
pub fn doubted(chance: Probability, doubt: f64) -> Probability {
    match chance.is_certain() {
        true => Probability::failing(doubt).choose(chance, chance.opposite()),
        false => chance,
    }
}
