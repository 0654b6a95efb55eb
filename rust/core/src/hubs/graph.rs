//! The skeleton as the searches see it. All threads share it, and none changes it.

use super::{Element, chances_of_elements};
use crate::algebra::Probability;
use crate::problem::{LinkId, NodeId, Problem};
use crate::util::{Adjacency, IdVec, Neighbour};

pub struct Graph {
    pub problem: Problem,
    pub chances: IdVec<Element, Probability>,
    /// So many of the first links are chains.
    pub chain_count: usize,
    /// Each link but the loops, at both its ends.
    links: Adjacency<NodeId, LinkId>,
    /// The node from which each one-way link starts. It is empty if there is no such link.
    starts: IdVec<LinkId, Option<NodeId>>,
}

impl Graph {
    pub fn new(problem: Problem, chain_count: usize) -> Self {
        let network = &problem.network;
        let links = network.links.iter_enumerated().map(|(id, link)| (id, link.ends));
        let starts = network.links.iter().map(|link| link.one_way.then_some(link.ends[0]));
        Self {
            chances: chances_of_elements(network),
            links: Adjacency::of_links(network.nodes.len(), links.filter(|(_, [u, v])| u != v)),
            starts: if network.has_one_way_links() { starts.collect() } else { IdVec::new() },
            chain_count,
            problem,
        }
    }

    pub fn node_count(&self) -> usize {
        self.links.node_count()
    }

    #[inline]
    pub fn at(&self, node: NodeId) -> &[Neighbour<NodeId, LinkId>] {
        self.links.of(node)
    }

    /// The node from which `link` starts, if it is one-way.
    #[inline]
    pub fn start_of(&self, link: LinkId) -> Option<NodeId> {
        self.starts.get(link).copied().flatten()
    }
}
