//! The chance that each node is supplied.

use crate::budget::{Budget, Limit};
use crate::order::Search;
use crate::problem::{Link, Node, NodeId};
use crate::reduce::blocks_from_root;
use crate::sweep::{Plan, Questioned, Supply, Thinning, reach_each, supply};
use crate::{Bounds, Probability, Problem, Stats};

/// A block whose sweep is predicted to cost no more than this is meant to be exact.
const CHEAP: f64 = 5e6;
/// The states of a first look, over all its levels, and the least that each level may keep.
const FIRST_STATES: usize = 4_000_000;
const FIRST_CAPACITY: usize = 512;
/// So many nodes, those with the smallest values, may be left short of the tolerance. They could
/// make the shared sweep far dearer than asking about each of them.
const SPARED_NODES: usize = 3;
/// The sweep's order is sought as if for an exact sweep of this cost.
const ORDER_EFFORT: f64 = 3e8;

/// Bounds for every node. A few may be further apart than `rtol` allows, unless that is zero.
/// The terminals and `at_least` of `problem` are ignored.
pub fn per_node(
    mut problem: Problem,
    rtol: f64,
    budget: &mut Budget,
) -> Result<(Vec<Bounds>, Stats), Limit> {
    let root = problem.nodes.len();
    let sources = std::mem::replace(&mut problem.sources, vec![root]);
    // A source that needs no event is supplied just when it is up, whatever the sweep drops.
    let mut own = vec![None; root];
    for &source in sources.iter().filter(|&&source| problem.nodes[source].needs.is_none()) {
        own[source] = Some(Bounds::from(problem.nodes[source].probability));
    }
    problem.nodes.push(Node::new(root));
    problem.links.extend(sources.iter().map(|&it| Link::new([root, it], Probability::ALWAYS)));
    problem.at_least = None;

    let mut bounds = vec![Bounds::from(Probability::NEVER); root + 1];
    bounds[root] = Probability::ALWAYS.into();
    let mut stats = Stats::default();
    for block in blocks_from_root(problem, budget)?.iter().filter(|block| !block.links.is_empty()) {
        let entry = block.sources[0];
        let way_in = bounds[block.nodes[entry].origin];
        let inside = within(block, way_in, rtol, &mut stats, budget)?;
        for (_, (node, it)) in block.nodes.iter().zip(inside).enumerate().filter(|it| it.0 != entry)
        {
            bounds[node.origin] = own[node.origin].unwrap_or(way_in.and(it));
        }
    }
    bounds.pop();
    Ok((bounds, stats))
}

/// The chance that each node of a block is connected with its root, which `way_in` supplies.
fn within(
    block: &Problem,
    way_in: Bounds,
    rtol: f64,
    stats: &mut Stats,
    budget: &mut Budget,
) -> Result<Vec<Bounds>, Limit> {
    stats.blocks += 1;
    stats.links += block.links.len();
    let mut search = Search::new(block, budget)?;
    search.improve_for(8.0, if rtol > 0.0 { ORDER_EFFORT } else { f64::INFINITY }, budget)?;
    let sweep = Sweep::new(block, &search.nodes());
    stats.width = stats.width.max(sweep.plan().width);
    let mut capacity = match search.cost() <= CHEAP {
        _ if rtol == 0.0 => usize::MAX,
        true => FIRST_CAPACITY.max(FIRST_STATES / sweep.plan().steps.len()),
        false => FIRST_CAPACITY,
    };
    let mut allowance = 0.0;
    loop {
        budget.begin_phase(if capacity == usize::MAX { 0.9 } else { 0.02 });
        let Supply { bounds, states, was_forced } =
            sweep.run(block, allowance, capacity, budget)?;
        stats.states += states as u64;
        stats.passes += 1;
        // Half of the tolerance is left for the blocks behind this one.
        let tolerance = |it: Bounds| way_in.and(it).tolerance(rtol / 2.0) / way_in.may_work();
        let short =
            bounds.iter().filter(|&&it| it.undecided > tolerance(it) && tolerance(it) > 0.0);
        let mut tolerances: Vec<f64> = short.map(|&it| tolerance(it)).collect();
        // Lower bounds that are still far too low would ask for needless precision.
        let is_rough = was_forced && bounds.iter().any(|it| it.undecided > 0.01);
        if tolerances.len() <= SPARED_NODES && !is_rough {
            return Ok(bounds);
        }
        tolerances.sort_by(f64::total_cmp);
        let wanted = tolerances.get(SPARED_NODES).copied().unwrap_or(0.0);
        allowance = if was_forced { wanted } else { wanted.min(allowance / 8.0) };
        capacity = if is_rough { capacity.saturating_mul(8) } else { usize::MAX };
    }
}

enum Sweep {
    TwoWay(Plan),
    OneWay(Questioned),
}

impl Sweep {
    fn new(block: &Problem, order: &[NodeId]) -> Self {
        let plan = Plan::new(block, order);
        if block.has_one_way_links() {
            Self::OneWay(Questioned::new(plan))
        } else {
            Self::TwoWay(plan)
        }
    }

    fn plan(&self) -> &Plan {
        let (Self::TwoWay(plan) | Self::OneWay(Questioned { plan, .. })) = self;
        plan
    }

    fn run(
        &self,
        block: &Problem,
        allowance: f64,
        capacity: usize,
        budget: &mut Budget,
    ) -> Result<Supply, Limit> {
        let (root, count) = (block.sources[0], block.nodes.len());
        let mut found = match self {
            Self::TwoWay(plan) => {
                supply(plan, root, count, &Thinning::new(plan, allowance, capacity), budget)
            }
            // Here the allowance bounds only the mean over the nodes.
            Self::OneWay(it) => {
                reach_each(it, count, &Thinning::new(&it.plan, allowance / 8.0, capacity), budget)
            }
        }?;
        found.bounds[root] = Probability::ALWAYS.into();
        Ok(found)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_brackets, assert_close, enumerate, problems, seeded};

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn agrees_with_one_question_at_a_time(mut problem in problems(), capacity in 1..5_usize) {
            problem.sources.extend(problem.sources.is_empty().then_some(0));
            problem.at_least = None;
            let budget = &mut Budget::default();
            let alone = |problem: &Problem, terminal: usize| {
                let mut single = problem.clone();
                (0..).zip(&mut single.nodes).for_each(|(id, it)| it.weight = usize::from(id == terminal));
                enumerate(&single)
            };
            for (node, got) in per_node(problem.clone(), 0.0, budget).unwrap().0.into_iter().enumerate() {
                assert_close(Probability { p: got.works, q: got.fails }, alone(&problem, node));
            }

            problem.sources.truncate(1);
            problem.nodes[problem.sources[0]] = Node::new(problem.sources[0]);
            for block in blocks_from_root(problem, budget).unwrap().iter().filter(|it| it.links.len() > 2) {
                let sweep = Sweep::new(block, &Vec::from_iter(0..block.nodes.len()));
                let bounds = sweep.run(block, 0.0, capacity, budget).unwrap().bounds;
                (0..).zip(bounds).for_each(|(node, it)| assert_brackets(it, alone(block, node)));
            }
        }
    }
}
