//! Splitting a problem into independent blocks at its cut nodes.
//!
//! A path from the root can enter a [bicomponent](super::biconnected) only at its entry. So one
//! that leads to no terminal serves nothing, and is dropped. When every terminal is required, so is
//! every cut node on the way to one. The network then works just when each bicomponent connects its
//! entry to the terminals and the required cut nodes in it, and each is a problem of its own.
//!
//! Those problems are independent unless they share an event. So a *block* is one bicomponent, or
//! several that conditions tie together. If only some of the terminals are required, a loss in one
//! bicomponent can be made up for in another, and all that are not dropped stay in one block.
//!
//! Take three bicomponents in a row, with the root in the first and a terminal in the last. They
//! make three blocks. If the first and the last share an event, those two make one block, in which
//! both hang on the root, and the middle one is the other block.

use super::Reducible;
use super::biconnected::{self, Bicomponents};
use super::log::{Log, Rule};
use crate::algebra::Chance;
use crate::budget::{Budget, Limit};
use crate::problem::{Condition, ConditionId, Link, Network, Node, NodeId, Problem};
use crate::util::{IdVec, Pieces, filled};

pub enum Split<C> {
    /// There was nothing to drop or to separate.
    Whole(Problem<C>),
    /// What is left, with each block before the one that holds its root. There is no block if the
    /// network is sure to fail.
    Blocks(Vec<Problem<C>>),
}

/// For each node, the index of the bicomponent that holds it other than as its entry. A cut node is
/// in several bicomponents, but it is the entry of all but one.
type Owners = IdVec<NodeId, Option<usize>>;

/// Drops the links that lead to no terminal, and separates the rest into blocks.
pub fn split<A: Reducible>(
    mut problem: Problem<A::Value>,
    log: &mut Log<A>,
    budget: &mut Budget,
) -> Result<Split<A::Value>, Limit> {
    let mut bicomponents = biconnected::find(&problem, budget)?;
    for useless in bicomponents.list.iter().filter(|found| !found.leads_to_terminal) {
        log.note(Rule::UselessBlock, [problem.network.nodes[useless.entry].origin]);
    }
    bicomponents.list.retain(|found| found.leads_to_terminal);

    let owners = owners(&problem.network, &bicomponents);
    let mut is_kept: IdVec<NodeId, bool> = owners.iter().map(Option::is_some).collect();
    let entries = bicomponents.list.iter().map(|bicomponent| bicomponent.entry);
    entries.chain(problem.question.root()).for_each(|node| is_kept[node] = true);
    let counts = problem.question.terminal_counts.iter().zip(&is_kept);
    let kept_terminals: usize = counts.map(|(count, &is_kept)| usize::from(is_kept) * count).sum();
    if kept_terminals < problem.question.wanted() {
        log.give_up();
        return Ok(Split::Blocks(Vec::new()));
    }

    if problem.question.criterion.requires_each_terminal() && bicomponents.list.len() > 1 {
        let grouping = Grouping::new(&problem.network, &bicomponents, &owners);
        if grouping.block_count > 1 {
            return Ok(Split::Blocks(grouping.separate(problem, &bicomponents, &owners, log)));
        }
    }
    let kept_links = bicomponents.list.iter().map(|kept| bicomponents.links_of(kept));
    let kept_link_count: usize = kept_links.clone().map(<[_]>::len).sum();
    if kept_link_count == problem.network.links.len() && !is_kept.contains(&false) {
        return Ok(Split::Whole(problem));
    }
    problem.network.links = kept_links.flatten().map(|&id| problem.network.links[id]).collect();
    problem.retain_nodes(|node, _| is_kept[node]);
    Ok(Split::Blocks(vec![problem]))
}

fn owners<C>(network: &Network<C>, bicomponents: &Bicomponents) -> Owners {
    let mut owners = filled(network.nodes.len(), None);
    for (index, bicomponent) in bicomponents.list.iter().enumerate() {
        let ends = bicomponents.links_of(bicomponent).iter().flat_map(|&id| network.links[id].ends);
        ends.filter(|&end| end != bicomponent.entry).for_each(|end| owners[end] = Some(index));
    }
    owners
}

/// Which block each bicomponent and each condition goes into.
struct Grouping {
    block_count: usize,
    block_of_bicomponent: Vec<usize>,
    /// This is `None` for a condition that only dropped links and nodes needed.
    block_of_condition: Vec<Option<usize>>,
}

impl Grouping {
    /// The blocks are the connected pieces of the [`dependency_graph`].
    fn new<C: Chance>(network: &Network<C>, bicomponents: &Bicomponents, owners: &Owners) -> Self {
        let edges = dependency_graph(network, bicomponents, owners);
        let vertex_count = bicomponents.list.len() + network.conditions.len();
        let mut block_of_bicomponent = Pieces::new(vertex_count, edges.into_iter()).of_vertex;
        let of_conditions = block_of_bicomponent.split_off(bicomponents.list.len());
        // The bicomponents are the first vertices, so the pieces that hold one are the first too.
        let block_count = block_of_bicomponent.iter().max().map_or(0, |last| last + 1);
        let block_of_condition =
            of_conditions.into_iter().map(|piece| (piece < block_count).then_some(piece)).collect();
        Self { block_count, block_of_bicomponent, block_of_condition }
    }

    /// Deals the conditions, nodes and links of `problem` out to its blocks.
    fn separate<A: Reducible>(
        &self,
        mut problem: Problem<A::Value>,
        bicomponents: &Bicomponents,
        owners: &Owners,
        log: &mut Log<A>,
    ) -> Vec<Problem<A::Value>> {
        let mut blocks = vec![Problem::empty(); self.block_count];
        let assigned = bicomponents.list.iter().zip(&self.block_of_bicomponent);
        // Each entry becomes a terminal of its owner, and its own failure counts there. So the
        // copy of it that is the root of a block never fails.
        for (bicomponent, &block) in assigned.clone().rev() {
            problem.question.terminal_counts[bicomponent.entry] = 1;
            if blocks[block].network.nodes.is_empty() {
                let origin = problem.network.nodes[bicomponent.entry].origin;
                let root = blocks[block].add_node(Node::perfect(origin), 1);
                blocks[block].question.sources.push(root);
                log.note(Rule::Split, [origin]);
            }
        }
        let new_conditions = self.move_conditions(problem.network.conditions, &mut blocks);
        let move_node = |(id, node): (NodeId, &Node<A::Value>)| {
            let block = self.block_of_bicomponent[owners[id]?];
            let node = Node { needs: node.needs.map(|needed| new_conditions[needed]), ..*node };
            Some((block, blocks[block].add_node(node, problem.question.terminal_counts[id])))
        };
        let new_nodes: IdVec<NodeId, Option<(usize, NodeId)>> =
            problem.network.nodes.iter_enumerated().map(move_node).collect();
        for (bicomponent, &block) in assigned {
            // Another block sees to it that an entry which it holds is reached. Here that entry is
            // therefore as good as the root.
            let root = blocks[block].question.sources[0];
            let new_end = |end: NodeId| match new_nodes[end] {
                Some((holder, id)) if holder == block => id,
                _ => root,
            };
            let links =
                bicomponents.links_of(bicomponent).iter().map(|&id| problem.network.links[id]);
            blocks[block].network.links.extend(links.map(|link| Link {
                ends: link.ends.map(new_end),
                needs: link.needs.map(|needed| new_conditions[needed]),
                ..link
            }));
        }
        blocks
    }

    /// Moves each condition into its block, and returns the id that it has there.
    fn move_conditions<C: Chance>(
        &self,
        conditions: IdVec<ConditionId, Condition<C>>,
        blocks: &mut [Problem<C>],
    ) -> IdVec<ConditionId, ConditionId> {
        let mut new_ids = IdVec::with_capacity(conditions.len());
        for (mut condition, &block) in conditions.into_iter().zip(&self.block_of_condition) {
            let Some(block) = block else {
                // Nothing that is kept refers to this condition, so any id will do.
                new_ids.push(ConditionId(0));
                continue;
            };
            condition.inputs_mut().iter_mut().for_each(|input| *input = new_ids[*input]);
            new_ids.push(blocks[block].network.conditions.push_and_get_key(condition));
        }
        new_ids
    }
}

/// The edges of a graph on the bicomponents and, numbered after them, the conditions. It joins each
/// bicomponent to what its links and nodes need, and each gate to its inputs.
fn dependency_graph<C: Chance>(
    network: &Network<C>,
    bicomponents: &Bicomponents,
    owners: &Owners,
) -> Vec<[usize; 2]> {
    let vertex = |condition: ConditionId| bicomponents.list.len() + condition.0;
    let mut edges = Vec::new();
    for (index, bicomponent) in bicomponents.list.iter().enumerate() {
        let links = bicomponents.links_of(bicomponent);
        let needs = links.iter().filter_map(|&id| network.links[id].needs);
        edges.extend(needs.map(|needed| [index, vertex(needed)]));
    }
    let nodes = network.nodes.iter().zip(owners);
    edges.extend(nodes.filter_map(|(node, &owner)| Some([owner?, vertex(node.needs?)])));
    for (gate, condition) in network.conditions.iter_enumerated() {
        edges.extend(condition.inputs().iter().map(|&input| [vertex(gate), vertex(input)]));
    }
    edges
}
