//! Factoring: R = p × R(the component works) + q × R(it has failed), with all reductions after each
//! pivot and a memo of the parts that have been solved.

mod memo;
mod pivot;

use crate::budget::{Budget, Limit};
use crate::order::Search;
use crate::reduce::{Reduced, reduce, reduce_symbols, without_unshared_events};
use crate::tape::Tape;
use crate::{Probability, Problem, Stats};
use memo::Key;
pub use memo::Memo;
use pivot::Pivot;

/// The nodes' own numbering gives way to a narrow order that is this many times cheaper.
const WORTH_RENUMBERING: f64 = 10.0;
/// The search for that order is as thorough as for a sweep of this cost.
const ORDER_EFFORT: f64 = 1e7;

/// Hong and Lie's two ways with shared events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Reduce what is not shared, pivot on the most shared event, and repeat.
    #[default]
    MostShared,
    /// Decide every shared event first, and then solve each independent case.
    MultiPivot,
}

/// A part that waits for the values of its two children.
struct Fork {
    /// `None` if the part is not reduced, and so not worth remembering.
    key: Option<Key>,
    pivot: Probability,
    /// The child in which the pivot has failed, until it is taken up.
    down: Option<Problem>,
    /// The value of the other child, once it is known.
    up: Probability,
    /// The siblings of this part.
    product: Product,
    /// The share of the whole tree that is kept for the child that waits.
    share: f64,
}

/// Independent parts that must all work.
struct Product {
    /// Of those that have been solved.
    value: Probability,
    parts: Vec<Problem>,
    /// Their share of the whole tree, for reporting progress.
    share: f64,
}

struct Factoring<'a> {
    strategy: Strategy,
    memo: &'a Memo,
    stats: &'a mut Stats,
    /// With a tape, all probabilities are its symbols.
    tape: Option<&'a mut Tape>,
    forks: Vec<Fork>,
    done: f64,
}

pub fn value(
    problem: &Problem,
    strategy: Strategy,
    memo: &Memo,
    stats: &mut Stats,
    budget: &mut Budget,
) -> Result<Probability, Limit> {
    let problem = without_unshared_events(problem.clone(), budget)?;
    Factoring { strategy, memo, stats, tape: None, forks: Vec::new(), done: 0.0 }
        .solve(problem, budget)
}

/// The symbol of the value of a problem whose probabilities are symbols of `tape`.
pub fn expression(
    problem: Problem,
    tape: &mut Tape,
    stats: &mut Stats,
    budget: &mut Budget,
) -> Result<Probability, Limit> {
    let (strategy, memo) = (Strategy::MostShared, &Memo::default());
    Factoring { strategy, memo, stats, tape: Some(tape), forks: Vec::new(), done: 0.0 }
        .solve(problem, budget)
}

/// Pivots follow the origins downwards. In a narrow order few sub-networks differ, as in a sweep.
fn in_pivot_order(mut problem: Problem, budget: &mut Budget) -> Result<Problem, Limit> {
    let mut search = Search::new(&problem, budget)?;
    search.improve(ORDER_EFFORT, budget)?;
    if search.cost() * WORTH_RENUMBERING < search.cost_as_numbered() {
        for (origin, node) in search.nodes().into_iter().rev().enumerate() {
            problem.nodes[node].origin = origin;
        }
    }
    Ok(problem)
}

impl Factoring<'_> {
    fn solve(mut self, problem: Problem, budget: &mut Budget) -> Result<Probability, Limit> {
        let problem = in_pivot_order(problem, budget)?;
        budget.begin_phase(1.0);
        budget.scope(|budget| self.run(problem, budget))
    }

    fn times(&mut self, product: Product, value: Probability) -> Product {
        let value = self
            .tape
            .as_mut()
            .map_or_else(|| product.value.and(value), |it| it.and(product.value, value));
        Product { value, ..product }
    }

    fn run(&mut self, problem: Problem, budget: &mut Budget) -> Result<Probability, Limit> {
        let mut product = self.simplified(problem, 1.0, budget)?;
        loop {
            if let Some(part) = product.parts.pop() {
                product = self.take_up(part, product, budget)?;
                continue;
            }
            self.done += product.share;
            budget.report(self.done);
            let Some(mut fork) = self.forks.pop() else { return Ok(product.value) };
            if let Some(down) = fork.down.take() {
                budget.release(footprint(&down));
                fork.up = product.value;
                product = self.simplified(down, std::mem::take(&mut fork.share), budget)?;
                self.forks.push(fork);
                continue;
            }
            let value = match &mut self.tape {
                Some(tape) => tape.choose(fork.pivot, fork.up, product.value),
                None => fork.pivot.choose(fork.up, product.value),
            };
            if let Some(key) = fork.key {
                self.memo.insert(key, value, budget)?;
            }
            product = self.times(fork.product, value);
        }
    }

    fn defers_reductions(&self, problem: &Problem) -> bool {
        self.strategy == Strategy::MultiPivot && pivot::most_shared_event(problem).is_some()
    }

    fn simplified(
        &mut self,
        problem: Problem,
        share: f64,
        budget: &mut Budget,
    ) -> Result<Product, Limit> {
        if self.defers_reductions(&problem) {
            budget.poll(problem.links.len())?;
            return Ok(Product { value: Probability::ALWAYS, parts: vec![problem], share });
        }
        let Reduced { factor, parts } = match &mut self.tape {
            Some(tape) => reduce_symbols(problem, tape, budget)?,
            None => reduce(problem, budget)?,
        };
        self.stats.leaves += u64::from(parts.is_empty());
        Ok(Product { value: factor, parts, share })
    }

    /// Multiplies `product` by a `part` that the memo knows, or else sets it aside and returns the
    /// part's first child.
    fn take_up(
        &mut self,
        mut part: Problem,
        mut product: Product,
        budget: &mut Budget,
    ) -> Result<Product, Limit> {
        let key = (!self.defers_reductions(&part)).then(|| memo::key_of(&part));
        if let Some(value) = key.as_ref().and_then(|key| self.memo.get(key)) {
            self.stats.memo_hits += 1;
            return Ok(self.times(product, value));
        }
        let Some(chosen): Option<Pivot> = pivot::choose(&part, budget)? else {
            return Ok(Product { value: Probability::NEVER, ..product });
        };
        self.stats.states += 1;
        let pivot = chosen.replace(&mut part, Probability::NEVER);
        budget.claim(footprint(&part))?;
        let down = Some(part.clone());
        chosen.replace(&mut part, Probability::ALWAYS);
        let share = product.share / (product.parts.len() + 1) as f64;
        product.share -= share;
        self.forks.push(Fork {
            key,
            pivot,
            down,
            up: Probability::NEVER,
            product,
            share: share / 2.0,
        });
        self.simplified(part, share / 2.0, budget)
    }
}

/// The bytes that a waiting problem takes, with its key.
fn footprint(problem: &Problem) -> usize {
    2 * (size_of_val(&problem.links[..]) + size_of_val(&problem.nodes[..]))
}
