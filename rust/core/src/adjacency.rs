//! The links at each node, in one flat array.

use crate::problem::{LinkId, NodeId, Problem};

/// A link as seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub struct Neighbour {
    pub node: NodeId,
    pub link: LinkId,
}

pub struct Adjacency {
    starts: Vec<usize>,
    neighbours: Vec<Neighbour>,
}

impl Adjacency {
    pub fn new(problem: &Problem) -> Self {
        let mut starts = vec![0; problem.node_count() + 1];
        for node in problem.links.iter().flat_map(|link| link.ends) {
            starts[node] += 1;
        }
        // Each entry first marks the end of its node's range, and moves down as that is filled.
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut neighbours = vec![Neighbour::default(); total];
        for (id, link) in problem.links.iter().enumerate() {
            let [u, v] = link.ends;
            for (from, node) in [(u, v), (v, u)] {
                starts[from] -= 1;
                neighbours[starts[from]] = Neighbour { node, link: id };
            }
        }
        Self { starts, neighbours }
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn of(&self, node: NodeId) -> &[Neighbour] {
        &self.neighbours[self.starts[node]..self.starts[node + 1]]
    }

    pub fn degree(&self, node: NodeId) -> usize {
        self.starts[node + 1] - self.starts[node]
    }
}
