//! How much each component matters, exactly or within guaranteed bounds.
//!
//! # Why the bounds hold
//!
//! Birnbaum's measure is a derivative, and the derivative of a bound is no bound on the derivative.
//! But it is also the difference U↓ − U↑ of the unreliabilities with the component held down and
//! held up, and each of those can be bounded.
//!
//! A thinned diagram takes every state of the components to "works", "fails" or "undecided", and it
//! is never wrong about the first two. So it gives a lower bound on the unreliability if
//! "undecided" counts as working (the *optimistic* reading), and an upper bound if that counts as
//! failing (the *pessimistic* one). This holds at any probabilities, and not only at those for
//! which the diagram was thinned. In particular it holds with one component held up, or held down.
//! So U↑ and U↓ each lie between their two readings. The middle is reported, and half the distance
//! is its error.
//!
//! Take links a and b in parallel, each with q = 0.1, and let the state "a is down" be dropped.
//! With a held up that state is never met, so both readings give U↑ = 0. With a held down it always
//! is, so they give U↓ = 0 and U↓ = 1. Birnbaum's measure of a is reported as 0.5 ± 0.5, which
//! holds the true 0.1. The network's own value has only 0.1 undecided: in general that mass is p
//! times the gap of U↑ plus q times the gap of U↓, so the measures of a reliable component are the
//! less precise.

mod block;
mod split;

use super::influence::{BlockInfluence, TermInfluences};
use super::symbolic::{ReducedTape, TermValues, reduce_on_tape};
use super::{Stopped, conclude};
use crate::algebra::{Bounds, Chance, Probability, Symbol};
use crate::budget::{Budget, Limit};
use crate::engines::{Stats, may_be_split};
use crate::problem::Problem;
use crate::tighten::Product;
use block::{Chances, ImportanceInBlock, Readings};
pub(super) use split::InfluenceJob;

/// The measures from which all the usual ones follow. Each list is in the order of the inputs.
#[derive(Clone, Debug)]
pub struct Importance {
    /// The network's own value. Something is undecided unless all the measures are exact.
    pub bounds: Bounds,
    /// The unreliability with the component down, less that with it up.
    pub birnbaum: Vec<f64>,
    /// The unreliability with the component up.
    pub if_up: Vec<f64>,
    /// The most that `if_up` may be off by.
    pub up_error: Vec<f64>,
    /// The most that the unreliability with the component down, which is `if_up + birnbaum`, may be
    /// off by. The two errors together bound that of `birnbaum`.
    pub down_error: Vec<f64>,
    /// Birnbaum's measure when every probability is a half; `None` unless all is exact.
    pub structural: Option<Vec<f64>>,
    /// What it took.
    pub stats: Stats,
}

impl Importance {
    /// `structure` is as for [`super::Model::compile`], and `problem` is the same with its
    /// probabilities. The value is within `rtol` as for [`super::solve`]. If a limit is met, there
    /// is a best table so far once every block has had a pass.
    pub fn new(
        structure: Problem,
        problem: &Problem,
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<Self, Stopped<Option<Self>>> {
        let inputs = inputs_of(&structure, problem);
        let (tape, reduced) = reduce_on_tape(structure, budget).map_err(with_nothing)?;
        let (from_split, ending) = split::measures(&tape, &reduced, &inputs, rtol, budget);
        match (ending, from_split) {
            (Ok(true), Some(found)) => Ok(found),
            (Err(limit), best) => Err(Stopped { limit, best: Box::new(best) }),
            (Ok(_), from_split) => {
                let tape = ReducedTape::finished(tape, reduced.factor);
                Self::by_sweeps(&tape, reduced.blocks, &inputs, rtol, budget).map_err(|mut stop| {
                    let both = stop.best.take().into_iter().chain(from_split);
                    *stop.best =
                        both.min_by(|a, b| a.bounds.undecided.total_cmp(&b.bounds.undecided));
                    stop
                })
            }
        }
    }

    /// Does the same if the network is wide and a split at hubs meets `rtol`, and otherwise gives
    /// `None`.
    pub fn by_splitting(
        structure: Problem,
        problem: &Problem,
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped<Option<Self>>> {
        if !may_be_split(&problem.network, budget) {
            return Ok(None);
        }
        let inputs = inputs_of(&structure, problem);
        let (tape, reduced) = reduce_on_tape(structure, budget).map_err(with_nothing)?;
        let (best, ending) = split::measures(&tape, &reduced, &inputs, rtol, budget);
        conclude(ending.map(drop), best.filter(|_| ending != Ok(false)))
    }

    fn by_sweeps(
        tape: &ReducedTape,
        blocks: Vec<Problem<Symbol>>,
        inputs: &[Probability],
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<Self, Stopped<Option<Self>>> {
        let chances = Chances::new(tape, inputs);
        let mut stats = Stats::default();
        stats.note_blocks(&blocks);

        let factor = chances.actual[tape.factor].lane(0).into();
        let blocks = blocks.into_iter().map(|block| ImportanceInBlock::new(block, &chances));
        let mut product = Product::new(factor);
        product.start(blocks, rtol, &mut stats, budget).map_err(with_nothing)?;
        // A network that cannot work gives no scale for a tolerance, but its components still
        // matter.
        let rtol = if product.bounds().may_work() > 0.0 { rtol } else { 0.0 };
        let ending = product.meet(rtol, &mut stats, budget);

        let readings: Vec<&Readings> = product.blocks().map(ImportanceInBlock::readings).collect();
        let found = Self::from_readings(tape, &chances, &readings, stats);
        match ending {
            Ok(()) => Ok(found),
            Err(limit) => Err(Stopped { limit, best: Box::new(Some(found)) }),
        }
    }

    fn from_readings(
        tape: &ReducedTape,
        chances: &Chances,
        blocks: &[&Readings],
        stats: Stats,
    ) -> Self {
        let factor = Bounds::from(chances.actual[tape.factor].lane(0));
        let optimistic =
            Measures::new(tape, &chances.actual, blocks.iter().map(|block| &block.optimistic));
        let bounds = blocks.iter().fold(factor, |all, block| all.and(block.bounds));
        let mut importance = Self::without_errors(bounds, optimistic, stats);
        match blocks.iter().map(|block| block.structural.as_ref()).collect::<Option<Vec<_>>>() {
            Some(structural) => {
                let measures = Measures::new(tape, &chances.halves, structural.into_iter());
                importance.structural = Some(measures.birnbaum);
            }
            None => {
                let pessimistic = blocks.iter().map(|block| &block.pessimistic);
                importance.widen_to(&Measures::new(tape, &chances.actual, pessimistic));
            }
        }
        importance
    }

    fn without_errors(
        bounds: Bounds,
        Measures { birnbaum, if_up }: Measures,
        stats: Stats,
    ) -> Self {
        let (up_error, down_error) = (vec![0.0; if_up.len()], vec![0.0; if_up.len()]);
        Self { bounds, birnbaum, if_up, up_error, down_error, structural: None, stats }
    }

    /// Moves the optimistic measures halfway to the `pessimistic` ones, and fills in the errors.
    fn widen_to(&mut self, pessimistic: &Measures) {
        // A dropped state may have no mass at these probabilities, and still leave a measure open.
        self.bounds.undecided = self.bounds.undecided.max(0_f64.next_up());
        for input in 0..self.birnbaum.len() {
            let (birnbaum, if_up) = (pessimistic.birnbaum[input], pessimistic.if_up[input]);
            let up_gap = (if_up - self.if_up[input]).max(0.0);
            let down_gap = (up_gap + birnbaum - self.birnbaum[input]).max(0.0);
            self.up_error[input] = up_gap / 2.0;
            // The gap is a difference, so it is itself uncertain by a rounding of U↓.
            self.down_error[input] = down_gap / 2.0 + f64::EPSILON * (if_up + birnbaum);
            self.birnbaum[input] = self.birnbaum[input].midpoint(birnbaum);
            self.if_up[input] = self.if_up[input].midpoint(if_up);
        }
    }
}

/// The probabilities that `problem` gives to the components of its `structure`.
fn inputs_of(structure: &Problem, problem: &Problem) -> Vec<Probability> {
    let pairs = structure.network.chances().zip(problem.network.chances());
    pairs.filter(|(kind, _)| !kind.is_certain()).map(|(_, chance)| chance).collect()
}

fn with_nothing(limit: Limit) -> Stopped<Option<Importance>> {
    Stopped { limit, best: Box::new(None) }
}

/// The influence of each input, on one reading of the blocks.
struct Measures {
    birnbaum: Vec<f64>,
    if_up: Vec<f64>,
}

impl Measures {
    fn new<'a>(
        tape: &ReducedTape,
        values: &TermValues<1>,
        blocks: impl Iterator<Item = &'a BlockInfluence<1>>,
    ) -> Self {
        let mut influences = TermInfluences::default();
        influences.find(tape, values, blocks);
        let of_inputs = influences.of_inputs(tape);
        let (birnbaum, if_up) = of_inputs
            .map(|influence| (influence.birnbaum.0[0], influence.fails_if_up.0[0]))
            .unzip();
        Self { birnbaum, if_up }
    }
}

#[cfg(test)]
mod tests;
