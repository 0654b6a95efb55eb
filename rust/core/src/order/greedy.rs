//! A quick first order: always place the node that leaves the smallest frontier.
//!
//! It takes O(m log m) time for m links, whatever the degrees.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cost::{Placement, Prefix};
use super::{Behind, Context, Order, Vertex};
use crate::budget::{Budget, Limit};

/// How to choose among nodes that leave frontiers of one size.
#[derive(Clone, Copy)]
pub enum Ties {
    /// Prefers the smallest cut, and then the node that has waited longest. The frontier stays
    /// compact, which suits meshes.
    Broad,
    /// Prefers the most links to placed nodes, and then the node seen last. Hubs are placed early
    /// and one branch is finished before the next is begun, which suits networks that are like
    /// trees.
    Deep,
    /// Like [`Self::Broad`], but before all else prefers the fewest one-way links from unplaced
    /// nodes. An acyclic network is then swept in a topological order.
    Downstream,
}

/// What is known of a vertex so far.
#[derive(Clone, Copy, Default)]
struct Progress {
    behind: Behind,
    /// How many nodes would leave the frontier if it were placed.
    nodes_leaving: usize,
    /// How many one-way links lead to it from unplaced nodes.
    links_upstream: usize,
    is_placed: bool,
}

/// The greedy order that begins with `start`.
pub fn order(
    context: &Context,
    start: Vertex,
    ties: Ties,
    budget: &mut Budget,
) -> Result<Order, Limit> {
    let graph = &context.graph;
    let mut progress = vec![Progress::default(); graph.node_count()];
    if let Ties::Downstream = ties {
        for (node, progress) in progress.iter_mut().enumerate() {
            progress.links_upstream = graph.of(node).iter().filter(|other| !other.link.out).count();
        }
    }
    // A node is queued anew whenever its priority changes. That only ever improves, so the outdated
    // entries come up after the node is placed, and are skipped.
    let mut queue = BinaryHeap::with_capacity(graph.node_count());
    queue.push(Reverse(start as u128));
    let mut nodes = Vec::with_capacity(graph.node_count());
    let mut prefix = Prefix::default();

    while let Some(Reverse(entry)) = queue.pop() {
        let node = entry as u32 as Vertex;
        if std::mem::replace(&mut progress[node].is_placed, true) {
            continue;
        }
        budget.poll(graph.degree(node))?;
        let placement =
            |node, known: &Progress| context.placement(node, known.behind, known.nodes_leaving);
        prefix = context.model.after(&prefix, placement(node, &progress[node]));
        nodes.push(node);
        let mut enqueue = |node, known: &Progress| {
            let entry =
                queue_entry(node, placement(node, known), known.links_upstream, ties, nodes.len());
            queue.push(Reverse(entry));
        };
        for neighbour in graph.of(node) {
            let known = &mut progress[neighbour.node];
            known.behind = known.behind.with(neighbour.link);
            known.links_upstream =
                known.links_upstream.saturating_sub(usize::from(!neighbour.link.back));
            if !known.is_placed {
                enqueue(neighbour.node, known);
            }
        }
        // A placed node that is down to one unplaced neighbour will leave when that one is placed.
        for member in graph.of(node).iter().map(|neighbour| neighbour.node).chain([node]) {
            if !progress[member].is_placed
                || progress[member].behind.links + 1 != graph.degree(member)
            {
                continue;
            }
            if let Some(last) =
                graph.of(member).iter().find(|other| !progress[other.node].is_placed)
            {
                progress[last.node].nodes_leaving += 1;
                enqueue(last.node, &progress[last.node]);
            }
        }
    }
    Ok(Order { nodes, cost: prefix.cost })
}

/// A node's priority and then its number, as one integer. That compares much faster than a tuple.
fn queue_entry(
    node: Vertex,
    placement: Placement,
    links_upstream: usize,
    ties: Ties,
    now: usize,
) -> u128 {
    // Each field has 20 bits. Nodes with half a million links or more are taken to be alike.
    const HALF: isize = 1 << 19;
    let field = |value: isize| (value.clamp(-HALF, HALF - 1) + HALF) as u64;
    let (tie, age) = match ties {
        Ties::Broad | Ties::Downstream => (placement.cut_change(), now as u32),
        Ties::Deep => (-(placement.links_behind as isize), !(now as u32)),
    };
    let priority = field(links_upstream as isize) << 40
        | field(placement.frontier_change()) << 20
        | field(tie);
    u128::from(priority) << 64 | u128::from(u64::from(age) << 32 | node as u64)
}
