//! Bounds on each node's supply that take one search in all, for when a limit has left none.
//!
//! A node is cut off at least as often as a bridge on its way is down, and at most as often as one
//! path to it is. In a real network the first is nearly the truth.

use super::Splitter;
use crate::algebra::{Bounds, Probability, Symbol};
use crate::analysis::Supply;
use crate::analysis::service::part::Findings;
use crate::analysis::service::rounds::PartState;
use crate::problem::{ConditionId, Network, NodeId};
use crate::util::{IdVec, Neighbour, filled};

/// Narrows the bounds of the consumers of `state`, which must be the part that `splitter` looked
/// at.
pub fn fill_in(splitter: &Splitter, PartState { group, findings, .. }: &mut PartState) {
    let demands = group.consumers.iter().map(|consumer| consumer.demand);
    let component_count = splitter.study.components.len();
    let found = findings.get_or_insert_with(|| Findings::of_all(&[], demands, component_count));
    let value = |symbol: Symbol| splitter.values[symbol].chance;
    let by_one_path = by_one_path(splitter.study.network, &group.sources, value);
    let consumers = group.nodes().zip(&splitter.least_lost);
    for (supply, (node, &least_lost)) in found.supply.iter_mut().zip(consumers) {
        let best = Probability::failing(least_lost);
        let bounds = Bounds::between(best.into(), by_one_path[node].into());
        if bounds.undecided < supply.undecided {
            *supply = Supply { frequency: f64::NAN, ..bounds.into() };
        }
    }
}

/// For each node, the chance that a path of the fewest links from a source works. It takes no link
/// or node that needs a condition.
fn by_one_path(
    network: &Network<Symbol>,
    sources: &[NodeId],
    value: impl Fn(Symbol) -> Probability,
) -> IdVec<NodeId, Probability> {
    let own = |chance: Symbol, needs: Option<ConditionId>| match needs {
        None => value(chance),
        Some(_) => Probability::NEVER,
    };
    let of_node = |node: NodeId| own(network.nodes[node].chance, network.nodes[node].needs);
    let mut chances: IdVec<NodeId, Probability> = filled(network.nodes.len(), Probability::NEVER);
    sources.iter().for_each(|&source| chances[source] = of_node(source));
    let (graph, mut queue, mut position) = (network.onward_links(), sources.to_vec(), 0);
    while let Some(&here) = queue.get(position) {
        for &Neighbour { node, link } in graph.of(here) {
            let step =
                own(network.links[link].chance, network.links[link].needs).and(of_node(node));
            if chances[node].p == 0.0 && chances[here].and(step).p > 0.0 {
                chances[node] = chances[here].and(step);
                queue.push(node);
            }
        }
        position += 1;
    }
    chances
}
