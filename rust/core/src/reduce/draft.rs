//! A network being rewritten: each edit takes constant time and notes the nodes to look at again.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limit};
use crate::problem::{Extractor, Link, LinkId, NodeId};
use crate::{Probability, Problem};

/// What a removed node was joined to, and by what.
pub type Spoke = (NodeId, Probability);

struct ChainedLink {
    link: Link,
    /// At each end, the link that was added there before this one.
    earlier: [Option<LinkId>; 2],
    /// A removed link stays in its chains, which is cheap because each is walked at most twice.
    removed: bool,
}

/// Has no loops and no parallel links.
pub struct Draft {
    links: Vec<ChainedLink>,
    /// A link goes only when one of its ends does, so an entry for two live nodes is never stale.
    link_between: FxHashMap<[NodeId; 2], LinkId>,
    /// The head of each node's chain of links.
    latest: Vec<Option<LinkId>>,
    degree: Vec<usize>,
    /// How many of each node's neighbours are not terminals.
    plain_neighbours: Vec<usize>,
    is_terminal: Vec<bool>,
    terminal_count: usize,
    to_visit: Vec<NodeId>,
    factor: Probability,
}

impl Draft {
    pub fn new(problem: &Problem, budget: &mut Budget) -> Result<Self, Limit> {
        let (node_count, link_count) = (problem.node_count(), problem.links.len());
        let mut draft = Self {
            links: Vec::with_capacity(link_count + node_count),
            link_between: FxHashMap::with_capacity_and_hasher(link_count, Default::default()),
            latest: vec![None; node_count],
            degree: vec![0; node_count],
            plain_neighbours: vec![0; node_count],
            is_terminal: problem.is_terminal.clone(),
            terminal_count: problem.terminals().count(),
            to_visit: (0..node_count).collect(),
            factor: Probability::ALWAYS,
        };
        for link in &problem.links {
            draft.join(link.ends, link.probability);
            budget.poll(1)?;
        }
        Ok(draft)
    }

    pub fn degree(&self, node: NodeId) -> usize {
        self.degree[node]
    }

    pub fn is_terminal(&self, node: NodeId) -> bool {
        self.is_terminal[node]
    }

    pub fn has_only_terminal_neighbours(&self, node: NodeId) -> bool {
        self.plain_neighbours[node] == 0
    }

    /// The next node at which a rule may apply. There is none once a single terminal is left.
    pub fn next_to_visit(&mut self) -> Option<NodeId> {
        self.to_visit.pop().filter(|_| self.terminal_count > 1)
    }

    /// Makes the network's working depend on an independent `event` too.
    pub fn require(&mut self, event: Probability) {
        self.factor = self.factor.and(event);
    }

    /// Adds a link. One that can connect nothing is dropped, and a parallel one is folded in.
    pub fn join(&mut self, [u, v]: [NodeId; 2], probability: Probability) {
        if u == v || probability.p == 0.0 {
            return;
        }
        let ends = [u.min(v), u.max(v)];
        match self.link_between.entry(ends) {
            Entry::Occupied(entry) => {
                let twin = &mut self.links[*entry.get()].link;
                twin.probability = twin.probability.or(probability);
            }
            Entry::Vacant(entry) => {
                let id = *entry.insert(self.links.len());
                self.links.push(ChainedLink {
                    link: Link { ends, probability },
                    earlier: ends.map(|node| self.latest[node].replace(id)),
                    removed: false,
                });
                for (node, other) in [(u, v), (v, u)] {
                    self.degree[node] += 1;
                    self.plain_neighbours[node] += usize::from(!self.is_terminal[other]);
                }
            }
        }
    }

    /// Removes a node of degree `N`, and returns its links.
    pub fn remove<const N: usize>(&mut self, node: NodeId) -> [Spoke; N] {
        debug_assert_eq!(self.degree[node], N);
        let was_terminal = std::mem::take(&mut self.is_terminal[node]);
        self.terminal_count -= usize::from(was_terminal);
        self.degree[node] = 0;
        let mut cursor = self.latest[node];
        std::array::from_fn(|_| {
            let (id, other) = self.advance(node, &mut cursor).expect("the degree counts the links");
            self.degree[other] -= 1;
            self.plain_neighbours[other] -= usize::from(!was_terminal);
            self.to_visit.push(other);
            self.links[id].removed = true;
            (other, self.links[id].link.probability)
        })
    }

    pub fn make_terminal(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.is_terminal[node], true) {
            return;
        }
        self.terminal_count += 1;
        let mut cursor = self.latest[node];
        while let Some((_, other)) = self.advance(node, &mut cursor) {
            self.plain_neighbours[other] -= 1;
            self.to_visit.push(other);
        }
    }

    /// Moves along the chain of `node` to its next live link, and gives that and its other end.
    fn advance(&self, node: NodeId, cursor: &mut Option<LinkId>) -> Option<(LinkId, NodeId)> {
        while let Some(id) = *cursor {
            let ChainedLink { link, earlier, removed } = &self.links[id];
            let side = usize::from(link.ends[1] == node);
            *cursor = earlier[side];
            if !removed {
                return Some((id, link.ends[1 - side]));
            }
        }
        None
    }

    /// The factor taken out, and the problem that is left unless the factor is the whole answer.
    pub fn finish(self) -> (Probability, Option<Problem>) {
        if self.terminal_count <= 1 {
            return (self.factor, None);
        }
        let links = self.links.iter().filter(|it| !it.removed).map(|it| it.link).collect();
        let rest = Extractor::new(self.degree.len()).extract(links, &self.is_terminal);
        if rest.terminals().count() < self.terminal_count {
            // A terminal has no link.
            return (Probability::NEVER, None);
        }
        (self.factor, Some(rest))
    }
}
