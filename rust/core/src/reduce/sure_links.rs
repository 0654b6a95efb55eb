//! Links that cannot fail merge their ends, and links that cannot connect anything go.

use super::log::{Log, Rule};
use crate::Problem;
use crate::adjacency::Adjacency;
use crate::problem::{Link, NodeId};

/// Whether a node may come to stand for several of the terminals that `at_least` counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Weights {
    Add,
    StayOne,
}

/// A one-way link merges its ends only when it leaves the root.
pub fn contract(problem: &mut Problem, weights: Weights, log: &mut Log) {
    let Problem { nodes, links, .. } = &*problem;
    let is_sure = |link: &Link| {
        link.probability.q == 0.0
            && link.needs.is_none()
            && link.ends.iter().all(|&end| nodes[end].is_perfect())
    };
    if !links.iter().any(is_sure) {
        return;
    }
    let sure = links.iter().enumerate().filter(|(_, link)| is_sure(link));
    let arcs = sure.flat_map(|(id, link)| link.arcs().map(move |arc| (id, arc)));
    let node_count = nodes.len();
    let mut merged_into: Vec<NodeId> = (0..node_count).collect();
    let mut seen = vec![false; node_count];
    let mut groups = Vec::new();
    if let Some(root) = problem.root() {
        groups.push(Adjacency::of_arcs(node_count, arcs.clone()).spread(root, &mut seen));
    }
    let two_way = Adjacency::of_arcs(node_count, arcs.filter(|&(id, _)| !links[id].one_way));
    for node in 0..node_count {
        if seen[node] || two_way.degree(node) == 0 {
            continue;
        }
        let group = two_way.spread(node, &mut seen);
        let terminals = group.iter().filter(|&&member| nodes[member].is_terminal()).count();
        if weights == Weights::Add || problem.at_least.is_none() || terminals <= 1 {
            groups.push(group);
        }
    }
    for group in groups {
        let origin = |member: &NodeId| problem.nodes[*member].origin;
        let survivor = group.iter().copied().min_by_key(origin).expect("a group has its start");
        for member in group.into_iter().filter(|&member| member != survivor) {
            merged_into[member] = survivor;
            problem.nodes[survivor].weight += problem.nodes[member].weight;
            log.note(Rule::SureLink, [member, survivor].map(|it| problem.nodes[it].origin));
        }
    }
    let ends = problem.links.iter_mut().flat_map(|link| &mut link.ends);
    ends.chain(&mut problem.sources).for_each(|node| *node = merged_into[*node]);
    problem.links.retain(|link| link.ends[0] != link.ends[1]);
    problem.retain_nodes(|node, _| merged_into[node] == node);
}

pub fn drop_dead(problem: &mut Problem, log: &mut Log) {
    problem.links.retain(|link| {
        let [u, v] = link.ends.map(|end| &problem.nodes[end]);
        let chances = [link.probability, u.probability, v.probability];
        let is_dead = link.ends[0] == link.ends[1] || chances.iter().any(|it| it.p == 0.0);
        if is_dead {
            log.note(Rule::DeadLink, [u.origin, v.origin]);
        }
        !is_dead
    });
}
