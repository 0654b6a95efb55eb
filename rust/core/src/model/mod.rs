//! A question compiled once, for any probabilities.
//!
//! The reductions that need no division leave a tape of read-once expressions in the components,
//! and a few independent parts. Each part's sweep is recorded as a layered decision diagram whose
//! variables are terms of that tape. Every analysis is a fold over the two.

mod batch;
mod counts;
mod diagram;
mod folds;
mod importance;

use crate::budget::{Budget, Limit};
use crate::order::Search;
use crate::reduce::reduce_symbols;
use crate::sweep::{self, Plan, Thinning};
use crate::tape::{Tape, Term, TermId, term_of};
use crate::{Probability, Problem, Stats};
pub use batch::Side;
use diagram::Diagram;
pub use importance::Importance;

/// A question as a function of the components' probabilities.
pub struct Model {
    terms: Vec<Term>,
    /// The network works when this term does, and all the diagrams do.
    factor: TermId,
    diagrams: Vec<Diagram>,
    input_count: usize,
    stats: Stats,
}

/// The terms, and the parts that they leave to be recorded.
struct Outline {
    model: Model,
    parts: Vec<Problem>,
}

impl Outline {
    fn new(mut problem: Problem, budget: &mut Budget) -> Result<Self, Limit> {
        let mut tape = Tape::for_problem(&mut problem, true);
        let reduced = reduce_symbols(problem, &mut tape, budget)?;
        let links = reduced.parts.iter().map(|part| part.links.len()).sum();
        let model = Model {
            terms: tape.terms,
            factor: term_of(reduced.factor),
            diagrams: Vec::new(),
            input_count: tape.input_count,
            stats: Stats { blocks: reduced.parts.len(), links, ..Stats::default() },
        };
        Ok(Self { model, parts: reduced.parts })
    }
}

/// A plan in which each symbol has given way to a `value`, and the term of each step.
fn planned(
    part: &Problem,
    search: &Search,
    value: impl Fn(TermId) -> Probability,
) -> (Plan, Vec<TermId>) {
    let mut plan = Plan::new(part, &search.nodes());
    let variables: Vec<TermId> = plan.steps.iter().map(|step| term_of(step.probability)).collect();
    for (step, &term) in
        plan.steps.iter_mut().zip(&variables).filter(|it| !it.0.probability.is_certain())
    {
        step.probability = value(term);
    }
    (plan, variables)
}

impl Model {
    /// The inputs are the components of `problem` that are not certain: the links, then the nodes,
    /// then the events. Their probabilities there do not matter otherwise.
    pub fn compile(problem: Problem, budget: &mut Budget) -> Result<Self, Limit> {
        let Outline { mut model, parts } = Outline::new(problem, budget)?;
        for part in &parts {
            let mut search = Search::new(part, budget)?;
            // A recorded state costs several times what a swept one does, and is used many times.
            search.improve_for(4.0, f64::INFINITY, budget)?;
            let (plan, variables) = planned(part, &search, |_| Probability::working(0.5));
            budget.begin_phase(0.9 * part.links.len() as f64 / model.stats.links as f64);
            let recording = sweep::record(&plan, &Thinning::new(&plan, 0.0, usize::MAX), budget)?;
            model.add(Diagram::new(recording, variables, budget)?, &plan);
        }
        Ok(model)
    }

    fn add(&mut self, diagram: Diagram, plan: &Plan) {
        self.stats.width = self.stats.width.max(plan.width);
        self.stats.states += diagram.len() as u64;
        self.stats.passes += 1;
        self.diagrams.push(diagram);
    }

    /// How many probabilities make a row.
    pub fn input_count(&self) -> usize {
        self.input_count
    }

    /// `states` counts the nodes of the diagrams.
    pub fn stats(&self) -> Stats {
        self.stats
    }
}

#[cfg(test)]
mod tests;
