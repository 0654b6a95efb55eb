//! The question as engines see it: numbered nodes, links with probabilities, and terminals.

use crate::Probability;

/// A node's number, from 0 up to the node count.
pub type NodeId = usize;

/// A link's position in its problem.
pub(crate) type LinkId = usize;

/// A two-way link that fails independently of all others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// The nodes that it joins; equal for a loop.
    pub ends: [NodeId; 2],
    /// Its chances of working and of failing.
    pub probability: Probability,
}

/// A network, which works when all its terminals are connected.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub(crate) links: Vec<Link>,
    /// One entry for each node.
    pub(crate) is_terminal: Vec<bool>,
}

/// Why [`Problem::new`] refused its input.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum InvalidProblem {
    /// A link's end or a terminal is not below the node count.
    #[error("there is no node {0}")]
    UnknownNode(NodeId),
    /// The link at this position has a `p` and a `q` that are negative or do not add up to 1.
    #[error("link {0} has an impossible probability: {1:?}")]
    Probability(usize, Probability),
}

impl Problem {
    /// Checks a network. Loops, parallel links, isolated nodes and repeated terminals are fine.
    pub fn new(
        node_count: usize,
        links: Vec<Link>,
        terminals: impl IntoIterator<Item = NodeId>,
    ) -> Result<Self, InvalidProblem> {
        for (id, link) in links.iter().enumerate() {
            if let Some(&node) = link.ends.iter().find(|&&node| node >= node_count) {
                return Err(InvalidProblem::UnknownNode(node));
            }
            if !link.probability.is_valid() {
                return Err(InvalidProblem::Probability(id, link.probability));
            }
        }
        let mut is_terminal = vec![false; node_count];
        for node in terminals {
            *is_terminal.get_mut(node).ok_or(InvalidProblem::UnknownNode(node))? = true;
        }
        Ok(Self { links, is_terminal })
    }

    pub(crate) fn node_count(&self) -> usize {
        self.is_terminal.len()
    }

    pub(crate) fn terminals(&self) -> impl Iterator<Item = NodeId> {
        (0..self.node_count()).filter(|&node| self.is_terminal[node])
    }
}

/// Copies parts of a larger network into problems of their own, at a cost that depends on the
/// size of the part alone.
pub(crate) struct Extractor {
    new_id: Vec<Option<NodeId>>,
}

impl Extractor {
    pub fn new(node_count: usize) -> Self {
        Self { new_id: vec![None; node_count] }
    }

    /// The problem made of `links` and the nodes that they touch, numbered afresh.
    pub fn extract(&mut self, mut links: Vec<Link>, is_terminal: &[bool]) -> Problem {
        let mut old_ids = Vec::with_capacity(links.len() + 1);
        for end in links.iter_mut().flat_map(|link| &mut link.ends) {
            *end = *self.new_id[*end].get_or_insert_with(|| {
                old_ids.push(*end);
                old_ids.len() - 1
            });
        }
        for &node in &old_ids {
            self.new_id[node] = None;
        }
        Problem { links, is_terminal: old_ids.iter().map(|&node| is_terminal[node]).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn impossible_input_is_refused() {
        let link = |ends, p| vec![Link { ends, probability: Probability::working(p) }];
        assert_eq!(Problem::new(2, link([0, 2], 0.5), [0]), Err(InvalidProblem::UnknownNode(2)));
        assert_eq!(Problem::new(2, link([0, 1], 0.5), [7]), Err(InvalidProblem::UnknownNode(7)));
        for p in [-0.1, 1.5, f64::NAN] {
            let refusal = Problem::new(2, link([0, 1], p), [0]);
            assert!(matches!(refusal, Err(InvalidProblem::Probability(0, _))));
        }
    }
}
