//! The skeleton as the searches see it. All threads share it, and none changes it.

use super::{Element, chances_of_elements};
use crate::algebra::Probability;
use crate::problem::{Component, Condition, ConditionId, LinkId, NodeId, Problem};
use crate::util::{Adjacency, IdVec, Neighbour, grouped};

pub struct Graph {
    pub problem: Problem,
    pub chances: IdVec<Element, Probability>,
    /// So many of the first links are chains.
    pub chain_count: usize,
    /// Each link but the loops, at both its ends.
    links: Adjacency<NodeId, LinkId>,
    /// The node from which each one-way link starts. It is empty if there is no such link.
    starts: IdVec<LinkId, Option<NodeId>>,
    /// The links, nodes and gates that read each condition.
    readers: IdVec<ConditionId, Vec<Element>>,
}

impl Graph {
    pub fn new(problem: Problem, chain_count: usize) -> Self {
        let network = &problem.network;
        let links = network.links.iter_enumerated().map(|(id, link)| (id, link.ends));
        let starts = network.links.iter().map(|link| link.one_way.then_some(link.ends[0]));
        let needs = network.links.iter().map(|link| link.needs.as_slice());
        let needs = needs.chain(network.nodes.iter().map(|node| node.needs.as_slice()));
        let reads = needs.chain(network.conditions.iter().map(Condition::inputs)).enumerate();
        let reads =
            reads.flat_map(|(reader, all)| all.iter().map(move |&it| (it, Element(reader))));
        Self {
            readers: grouped(network.conditions.len(), reads),
            chances: chances_of_elements(network),
            links: Adjacency::of_links(network.nodes.len(), links.filter(|(_, [u, v])| u != v)),
            starts: if network.has_one_way_links() { starts.collect() } else { IdVec::new() },
            chain_count,
            problem,
        }
    }

    /// What `element` is. A gate counts as an event here.
    pub fn component(&self, Element(position): Element) -> Component {
        let (links, nodes) = (self.problem.network.links.len(), self.node_count());
        match position {
            _ if position < links => Component::Link(LinkId(position)),
            _ if position < links + nodes => Component::Node(NodeId(position - links)),
            _ => Component::Event(ConditionId(position - links - nodes)),
        }
    }

    pub fn readers_of(&self, condition: ConditionId) -> &[Element] {
        &self.readers[condition]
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
