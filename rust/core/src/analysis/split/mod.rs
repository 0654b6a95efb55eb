//! What the analyses share when they split a wide network at [hubs](crate::hubs).
//!
//! Each works in *attempts*. An attempt guesses how much may be left uncertain, grows hubs within
//! that allowance, and gives each piece a first pass, which is exact for most. If that misses the
//! tolerance, the pieces that are not exact are tightened. If it is still missed, the guess was too
//! high, and the next attempt corrects it. Where no hubs grow, one sweep has to do after all.
//!
//! Before anything that may take long, a *survey* splits the network for a laxer tolerance, so that
//! a limit finds bounds ready. An answer that is reached does not depend on whether there was one.
//!
//! | file | job |
//! |---|---|
//! | [`jobs`] | gets the pieces solved, on threads or by an executor |
//! | [`each_node`] | puts each node's supply together from the pieces and the cases |
//! | [`corrections`] | sums the cases for that |
//! | [`all_terminals`] | puts together the chance that all terminals are supplied |

pub mod all_terminals;
pub mod corrections;
pub mod each_node;
pub mod jobs;

use super::doubt::DOUBT;
use crate::algebra::{Chance, Probability, Symbol, Tape};
use crate::budget::{Budget, Limit};
use crate::hubs::{Allowance, Effort, Element, Hubs, Purpose, chances_of_elements};
use crate::problem::{Network, NodeId, Problem, Question};
use crate::util::IdVec;

/// After this many attempts the guesses are taken not to come right.
pub const MOST_ATTEMPTS: usize = 4;
/// A piece that is still wide is split again, up to this depth. Each split has less to spend.
pub const MOST_SPLITS: usize = 3;
/// The next attempt aims at this share of what seems allowed, since one that just misses is wasted.
const RETRY_MARGIN: f64 = 0.25;
/// If no failure has been seen at all, nothing seems allowed. The next guess is then this much
/// lower.
const BLIND_RETRY: f64 = 1e-6;
/// The tolerance of the split that precedes an exact sweep, so that a limit finds bounds ready.
const RTOL_BEFORE_EXACT: f64 = 1e-4;
/// A smaller tolerance is lost in the rounding of a split's many sums.
const LEAST_RTOL: f64 = 1e-14;
/// A laxer tolerance counts as this one, since the bounds should be of use in any case.
const LAXEST_RTOL: f64 = 0.01;
/// Each split of a survey is up to this many times as lax as the one before, and several times as
/// quick.
const SURVEY_STEP: f64 = 1e3;
/// A timeout that leaves less than this for each link may end an attempt, which can take a tenth of
/// it even where all goes well.
const AMPLE_SECONDS_PER_LINK: f64 = 1e-4;
/// The share of the work that is left which one split of a survey is taken to be.
pub const SURVEY_PROGRESS: f64 = 0.2;
/// The share of the work that is left which growing the hubs is taken to be.
const GROWTH_PROGRESS: f64 = 0.6;

/// Whether a split can meet `rtol`. If not, it serves only to have bounds ready.
pub fn can_be_met(rtol: f64) -> bool {
    rtol >= LEAST_RTOL
}

/// The tolerance that a split aims at when `rtol` is asked for.
pub fn aimed_rtol(rtol: f64) -> f64 {
    if can_be_met(rtol) { rtol.min(LAXEST_RTOL) } else { RTOL_BEFORE_EXACT }
}

/// The factors by which the splits of a survey are laxer than `rtol`.
pub fn laxer_factors(rtol: f64) -> impl Iterator<Item = f64> {
    let most = LAXEST_RTOL / rtol;
    let next = move |&factor: &f64| (factor < most).then(|| most.min(factor * SURVEY_STEP));
    std::iter::successors(Some(1.0), next).skip(1)
}

pub fn is_short_of_time(links: usize, budget: &Budget) -> bool {
    let ample = AMPLE_SECONDS_PER_LINK * links as f64;
    budget.time_left().is_some_and(|left| left.as_secs_f64() < ample)
}

/// Takes a lack of memory for a tolerance that was not met, since one sweep may need less.
pub fn unless_out_of_memory(is_met: Result<bool, Limit>) -> Result<bool, Limit> {
    match is_met {
        Err(Limit::Memory(_) | Limit::Rlimit(_)) => Ok(false),
        other => other,
    }
}

/// The factor on a guess, after an attempt with it was `allowed` only this share of its errors.
pub fn retry_factor(allowed: f64) -> f64 {
    if allowed > 0.0 { RETRY_MARGIN * allowed } else { BLIND_RETRY }
}

/// Grows hubs in `problem`, given the `value` of each chance. Returns `None` if too few nodes join.
pub fn grow_hubs<C: Chance>(
    problem @ (network, _): (&Network<C>, &Question),
    value: impl Fn(C) -> Probability,
    purpose: Purpose,
    allowance: Allowance,
    effort: Effort,
    budget: &mut Budget,
) -> Result<Option<Hubs>, Limit> {
    let chances = chances_of_elements(network);
    let weigh = move |element: Element| weighed(chances[element], value(chances[element]));
    budget.begin_phase(GROWTH_PROGRESS);
    Hubs::grow(problem, weigh, purpose, allowance, effort, budget)
}

/// The probability by which the hubs weigh a `chance` of this `value`. The importance of a symbol
/// whose value is certain lies on the side that it never takes, so that side is kept open.
pub fn weighed<C: Chance>(chance: C, value: Probability) -> Probability {
    let q = if chance.is_certain() || value.can_fail() { value.q } else { DOUBT };
    Probability { q, ..value }.open_as(chance)
}

/// For each node, the chance that it is down itself or that all links into it are, with no regard
/// to events. That takes no sweep, and in a real network it is much of the chance of being cut off.
pub fn lost_alone<C: Chance>(
    Network { nodes, links, .. }: &Network<C>,
    sources: &[NodeId],
    value: impl Fn(C) -> Probability,
) -> IdVec<NodeId, Probability> {
    let mut any_link: IdVec<NodeId, _> = nodes.iter().map(|_| Probability::NEVER).collect();
    for link in links {
        for [_, to] in link.arcs().filter(|[from, to]| from != to) {
            any_link[to] = any_link[to].or(value(link.chance));
        }
    }
    sources.iter().for_each(|&source| any_link[source] = Probability::ALWAYS);
    nodes.iter().zip(any_link).map(|(node, any_link)| value(node.chance).and(any_link)).collect()
}

/// The chance of two typical faults at once. A network that fails less often is rare, and a first
/// guess that is too high costs less than one that is far too low.
pub fn double_fault<C: Chance>(network: &Network<C>, value: impl Fn(C) -> Probability) -> f64 {
    let mut all = Vec::from_iter(network.chances().map(|it| value(it).q).filter(|&q| q > 0.0));
    match all.len() {
        0 => 0.0,
        count => all.select_nth_unstable_by(count / 2, f64::total_cmp).1.powi(2),
    }
}

/// Makes each symbol of `problem` an input of `tape`, and returns the symbols that those were.
pub fn move_to_tape(problem: Problem<Symbol>, tape: &mut Tape) -> (Problem<Symbol>, Vec<Symbol>) {
    let symbols = uncertain_symbols(&problem.network).collect();
    (problem.with_symbols(tape), symbols)
}

/// The symbols that [`move_to_tape`] makes inputs, in their order.
pub fn uncertain_symbols(network: &Network<Symbol>) -> impl Iterator<Item = Symbol> {
    network.chances().filter(|symbol| !symbol.is_certain())
}
