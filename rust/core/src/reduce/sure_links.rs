//! Links whose state is certain: one that cannot fail merges its ends, and one that cannot connect
//! anything is dropped.

use super::Reducible;
use super::log::{Log, Rule};
use crate::algebra::Chance;
use crate::problem::{Link, Network, NodeId, Problem};
use crate::util::{Adjacency, IdVec, filled};

/// Whether a node may come to stand for several of the terminals that `at_least` counts.
#[derive(Clone, Copy, PartialEq)]
pub enum TerminalMerging {
    Allowed,
    Forbidden,
}

/// Merges the nodes that sure links join. Of each group, the node with the lowest origin survives.
pub fn contract<A: Reducible>(
    problem: &mut Problem<A::Value>,
    merging: TerminalMerging,
    log: &mut Log<A>,
) {
    let Some(groups) = groups_to_merge(problem, merging) else { return };
    let mut merged_into: IdVec<NodeId, NodeId> = problem.network.nodes.keys().collect();
    for group in groups {
        let origin = |member: &NodeId| problem.network.nodes[*member].origin;
        let survivor = group.iter().copied().min_by_key(origin).expect("a group has its start");
        for member in group.into_iter().filter(|&member| member != survivor) {
            merged_into[member] = survivor;
            problem.question.terminal_counts[survivor] += problem.question.terminal_counts[member];
            log.note(Rule::SureLink, [member, survivor].iter().map(origin));
        }
    }
    problem.redirect(|node| merged_into[node]);
    problem.network.links.retain(|link| link.ends[0] != link.ends[1]);
    problem.retain_nodes(|node, _| merged_into[node] == node);
}

/// The groups of nodes that are always reached together, or `None` if no link is sure.
///
/// A one-way link u → v does not make such a group, since v may be reached without u. The exception
/// is the root's group: whatever sure links lead to from the root is always reached, like the root.
fn groups_to_merge<C: Chance>(
    problem: &Problem<C>,
    merging: TerminalMerging,
) -> Option<Vec<Vec<NodeId>>> {
    let Problem { network: Network { nodes, links, .. }, question } = problem;
    let is_sure =
        |link: &Link<C>| link.is_perfect() && link.ends.iter().all(|&end| nodes[end].is_perfect());
    if !links.iter().any(is_sure) {
        return None;
    }
    let sure = links.iter_enumerated().filter(|(_, link)| is_sure(link));
    let arcs = sure.flat_map(|(id, link)| link.arcs().map(move |arc| (id, arc)));
    let mut seen: IdVec<NodeId, bool> = filled(nodes.len(), false);
    let mut groups = Vec::new();
    if let Some(root) = question.root() {
        groups.push(Adjacency::of_arcs(nodes.len(), arcs.clone()).breadth_first(root, &mut seen));
    }
    let two_way = Adjacency::of_arcs(nodes.len(), arcs.filter(|&(id, _)| !links[id].one_way));
    for node in nodes.keys() {
        if seen[node] || two_way.degree(node) == 0 {
            continue;
        }
        let group = two_way.breadth_first(node, &mut seen);
        let terminals = group.iter().filter(|&&member| question.is_terminal(member)).count();
        if merging == TerminalMerging::Allowed
            || question.criterion.requires_each_terminal()
            || terminals <= 1
        {
            groups.push(group);
        }
    }
    Some(groups)
}

/// Drops loops, links that never work, and links at a node that never works.
pub fn drop_dead<A: Reducible>(network: &mut Network<A::Value>, log: &mut Log<A>) {
    let Network { links, nodes, .. } = network;
    let is_dead = |link: &mut Link<A::Value>| {
        let [u, v] = link.ends;
        let can_ends_work = nodes[u].chance.can_work() && nodes[v].chance.can_work();
        u == v || !link.chance.can_work() || !can_ends_work
    };
    for link in links.raw.extract_if(.., is_dead) {
        log.note(Rule::DeadLink, link.ends.map(|end| nodes[end].origin));
    }
}
