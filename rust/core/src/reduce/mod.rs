//! Rewrites that shrink a problem and keep its value, in near-linear time.

mod blocks;
mod degree_two;
mod draft;
mod pendant;
mod series;
mod sure_links;

use std::borrow::Cow;

use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::{Probability, Problem};
use draft::Draft;

/// A rule looks at one node, and returns whether it removed it. The parallel rule is not among
/// them: [`Draft::join`] applies it to each link as it is added.
type Rule = fn(&mut Draft, NodeId) -> bool;

const RULES: [Rule; 3] = [pendant::apply, series::apply, degree_two::apply];

/// A problem as independent parts: it works when `factor` does and every block does.
pub struct Reduced {
    pub factor: Probability,
    /// Each is 2-connected, has two terminals or more, and has no loop or parallel link.
    pub blocks: Vec<Problem>,
}

pub fn reduce(problem: &Problem, budget: &mut Budget) -> Result<Reduced, Limit> {
    let mut reduced = Reduced { factor: Probability::ALWAYS, blocks: Vec::new() };
    let mut pending = vec![sure_links::contract(problem)];
    while let Some(part) = pending.pop() {
        let (factor, rest) = apply_rules(&part, &RULES, budget)?;
        reduced.factor = reduced.factor.and(factor);
        let Some(rest) = rest else { continue };
        match blocks::split(&rest, budget)? {
            None => reduced.factor = Probability::NEVER,
            Some(blocks) if blocks.iter().any(|block| block.links.len() == rest.links.len()) => {
                reduced.blocks.push(rest);
            }
            // Splitting lowers degrees and makes terminals, so the rules may apply again. They keep
            // a block whole, unless a link's `p` underflows, so the next split is the last.
            Some(blocks) => pending.extend(blocks.into_iter().map(Cow::Owned)),
        }
    }
    if reduced.factor.p == 0.0 {
        reduced.blocks.clear();
    }
    Ok(reduced)
}

/// Applies `rules` until none fits. Returns the factor that they took out and what is left, if
/// the factor is not the whole answer.
fn apply_rules(
    problem: &Problem,
    rules: &[Rule],
    budget: &mut Budget,
) -> Result<(Probability, Option<Problem>), Limit> {
    let mut draft = Draft::new(problem, budget)?;
    while let Some(node) = draft.next_to_visit() {
        rules.iter().any(|rule| rule(&mut draft, node));
        budget.poll(1)?;
    }
    Ok(draft.finish())
}

#[cfg(test)]
mod tests;
