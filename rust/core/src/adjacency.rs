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
    /// Lists each link at both its ends.
    pub fn new(node_count: usize, ends: impl Iterator<Item = [NodeId; 2]> + Clone) -> Self {
        let arcs = ends.enumerate().flat_map(|(link, [u, v])| [(link, [u, v]), (link, [v, u])]);
        Self::of_arcs(node_count, arcs)
    }

    /// Lists each link at the ends from which it can be crossed.
    pub fn onward(problem: &Problem) -> Self {
        let arcs = problem
            .links
            .iter()
            .enumerate()
            .flat_map(|(id, it)| it.arcs().map(move |arc| (id, arc)));
        Self::of_arcs(problem.nodes.len(), arcs)
    }

    /// Lists each `(link, [from, to])` at `from` alone.
    pub fn of_arcs(
        node_count: usize,
        arcs: impl Iterator<Item = (LinkId, [NodeId; 2])> + Clone,
    ) -> Self {
        let mut starts = vec![0; node_count + 1];
        arcs.clone().for_each(|(_, [from, _])| starts[from] += 1);
        // Each entry first marks the end of its node's range, and moves down as that is filled.
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut neighbours = vec![Neighbour::default(); total];
        arcs.for_each(|(link, [from, node])| {
            starts[from] -= 1;
            neighbours[starts[from]] = Neighbour { node, link };
        });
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

    /// `start` and the nodes not yet `seen` that it reaches, the nearest first. Marks them as seen.
    pub fn spread(&self, start: NodeId, seen: &mut [bool]) -> Vec<NodeId> {
        seen[start] = true;
        let mut queue = vec![start];
        let mut visited = 0;
        while let Some(&node) = queue.get(visited) {
            visited += 1;
            for neighbour in self.of(node) {
                if !std::mem::replace(&mut seen[neighbour.node], true) {
                    queue.push(neighbour.node);
                }
            }
        }
        queue
    }
}
