//! Each node's supply in a wide network, from studies of its service.
//!
//! Such a study holds each node to the tolerance of the larger of its own chance of being cut off
//! and a *floor*. A lower floor settles more nodes, but takes longer searches, and in the end no
//! hub grows. So the floor is lowered step by step, for as long as that settles many.

use super::PerNode;
use crate::algebra::{Chance, Probability, Rated, Tape};
use crate::analysis::Consumer;
use crate::analysis::service::{Group, Splitter, Study};
use crate::analysis::split::{aimed_rtol, can_be_met, lost_alone};
use crate::budget::{Budget, Limit};
use crate::engines::{Choice, may_be_split};
use crate::problem::{NodeId, Problem};

/// The first step aims at no less than this tolerance of the mean, so that a limit finds bounds
/// ready.
const FIRST_RTOL: f64 = 1e-5;
/// Each step lowers the floor by up to this factor. A longer one is likelier to go too far.
const FLOOR_STEP: f64 = 1e-4;
/// A step takes about as long as the windows of one node in this many.
const NODES_PER_WINDOW: usize = 100;
/// The share of the work that is left which a step is taken to be.
const STEP_PROGRESS: f64 = 0.2;

/// Bounds the `nodes` by splits if the network is wide, and says whether hubs have grown.
pub fn bound(
    found: &mut PerNode,
    problem: &Problem,
    nodes: &[NodeId],
    rtol: f64,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    if !may_be_split(&problem.network, budget) {
        return Ok(false);
    }
    let mut tape = Tape::new();
    let Problem { network, question } = problem.clone().with_symbols(&mut tape);
    let uncertain = problem.network.chances().filter(|chance| !chance.is_certain());
    let components = &Vec::from_iter(uncertain.map(|chance| Rated { chance, frequency: 0.0 }));
    let study = Study { network: &network, tape: &tape, components, rtol, mean_lost: None };
    let consumer = |&node: &NodeId| Consumer { node, demand: 1.0, customers: 0.0 };
    let consumers = nodes.iter().map(consumer).collect();
    let group =
        Group { sources: question.sources, consumers, can_be_served: vec![true; nodes.len()] };
    let Some(splitter) = Splitter::if_wide(&study, &group, budget)? else { return Ok(false) };

    let alone = lost_alone(&problem.network, &group.sources, |chance: Probability| chance);
    let mut floor = splitter.mean_lost * (FIRST_RTOL / aimed_rtol(rtol)).max(1.0);
    let mut short_before = usize::MAX;
    loop {
        let step = |budget: &mut Budget| splitter.once(&group, splitter.first_aim(floor), budget);
        let reached = budget.step(STEP_PROGRESS, step)?;
        let Some((findings, ending)) = reached else { break };
        found.stats.note_choice(Choice::SPLIT);
        for (row, supply) in findings.supply.iter().enumerate() {
            found.offer(row, supply.bounds());
        }
        ending?;
        if floor > splitter.mean_lost {
            floor = splitter.mean_lost.max(FLOOR_STEP * floor);
            continue;
        }
        let least_lost = |row: usize| found.bounds[row].fails.max(alone[nodes[row]].q);
        let short = Vec::from_iter(found.short(aimed_rtol(rtol)).map(least_lost));
        let within_step = short.iter().copied().filter(|&lost| lost >= FLOOR_STEP * floor);
        let (count, lowest) = (within_step.clone().count(), within_step.fold(floor, f64::min));
        let are_many = |count: usize| count * NODES_PER_WINDOW > network.nodes.len();
        let has_paid = are_many(short_before.saturating_sub(short.len()).min(nodes.len()));
        if !can_be_met(rtol) || !has_paid || !are_many(count) {
            break;
        }
        (floor, short_before) = (lowest, short.len());
    }
    Ok(found.stats.choices.contains(&Choice::SPLIT))
}
