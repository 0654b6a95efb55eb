//! How the network is split for some consumers that have the same sources.
//!
//! The loss is a sum over the consumers, so they can be dealt out to parts in any way, and each
//! part studied on as little of the network as it needs. That is worth doing where a few one-way
//! links would otherwise call for the slow selector sweep. A pump that lifts water from a reservoir
//! is the usual case. Its direction matters only to the nodes on its suction side, and once those
//! are in another part, the reductions turn it into a two-way link.

use crate::algebra::{Symbol, Tape};
use crate::budget::{Budget, Limit};
use crate::problem::{Link, Network, NodeId, Origin, Problem, Question};
use crate::reduce::blocks_from_root;
use crate::util::{IdVec, Pieces, filled};

/// A network that has been split for some consumers.
pub struct Layout {
    /// Each comes after the one that holds its entry.
    pub blocks: Vec<Problem<Symbol>>,
    /// This has the terms of the blocks' chances.
    pub tape: Tape,
    /// The root, which is the last node. The sources that never fail have become one with it.
    pub root: Origin,
    /// Where each consumer is.
    pub consumers: Vec<Origin>,
    /// The root, and the sources that may fail.
    sources: Vec<NodeId>,
}

impl Layout {
    /// The origin of each node of `network` must be its own position.
    pub fn new(
        network: &Network<Symbol>,
        tape: &Tape,
        sources: &[NodeId],
        consumers: impl Iterator<Item = NodeId>,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (network, root) = (network.clone(), network.nodes.next_key());
        let mut sources = sources.to_vec();
        sources.sort_unstable();
        sources.dedup();
        // With the sure sources merged, the network falls apart where only they held it together.
        let mut is_root: IdVec<NodeId, bool> = filled(root.0 + 1, false);
        for source in sources.extract_if(.., |&mut source| network.nodes[source].is_perfect()) {
            is_root[source] = true;
        }
        let merged = |node: NodeId| if is_root[node] { root } else { node };
        let consumers: Vec<NodeId> = consumers.map(merged).collect();
        let with_root = [&sources[..], &[root]].concat();
        let mut problem =
            Problem { network, question: Question { sources, ..Question::connecting(root.0, []) } };
        problem.add_root(Origin(root.0));
        problem.redirect(merged);
        consumers.iter().for_each(|&node| problem.question.terminal_counts[node] = 1);
        let mut tape = tape.clone();
        let blocks = blocks_from_root(problem, &mut tape, budget)?;
        let consumers = consumers.into_iter().map(|node| Origin(node.0)).collect();
        Ok(Self { blocks, tape, root: Origin(root.0), consumers, sources: with_root })
    }

    pub fn has_one_way_links(&self) -> bool {
        self.blocks.iter().any(|block| block.network.has_one_way_links())
    }

    /// Says of each consumer whether it is in the largest set of nodes that two-way links hold
    /// together without a source.
    pub fn are_in_main_piece(&self) -> Vec<bool> {
        let ends = self.blocks.iter().flat_map(|Problem { network, .. }| {
            let origins = |link: &Link<Symbol>| link.ends.map(|end| network.nodes[end].origin.0);
            network.links.iter().filter(|link| !link.one_way).map(origins)
        });
        let mut is_source = vec![false; self.root.0 + 1];
        self.sources.iter().for_each(|source| is_source[source.0] = true);
        let inner = ends.filter(|ends| !ends.iter().any(|&end| is_source[end]));
        let pieces = Pieces::new(is_source.len(), inner);
        let sizes = pieces.sizes();
        let main = (0..pieces.count).max_by_key(|&piece| sizes[piece]);
        self.consumers.iter().map(|node| Some(pieces.of_vertex[node.0]) == main).collect()
    }
}
