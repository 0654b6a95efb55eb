//! Birnbaum's measure for the loss, on its way from the terms of a tape to the components.

use serde::{Deserialize, Serialize};

use crate::algebra::{Rated, Symbol, Terms};
use crate::util::IdVec;

/// Birnbaum's measure of a term of the tape, and the most that it may be off by.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Measure {
    pub birnbaum: f64,
    pub error: f64,
}

impl Measure {
    pub fn add(&mut self, factor: f64, other: Self) {
        self.birnbaum += factor * other.birnbaum;
        self.error += factor * other.error;
    }
}

/// The measures of the first `count` inputs, and their errors.
pub fn measures_of_inputs(
    mut of_terms: IdVec<Symbol, Measure>,
    terms: &Terms,
    values: &IdVec<Symbol, Rated>,
    count: usize,
) -> (Vec<f64>, Vec<f64>) {
    terms.pass_down(&mut of_terms, |symbol| values[symbol].chance, Measure::add);
    let of_inputs = &of_terms.raw[Symbol::of_input(0).0..][..count];
    // No component does harm by working, so a measure below zero is further from the truth.
    of_inputs.iter().map(|measure| (measure.birnbaum.max(0.0), measure.error)).unzip()
}
