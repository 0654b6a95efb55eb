//! What the sources reach while components are brought up one by one, and taken down again.

use crate::problem::{ConditionId, NodeId};
use crate::sets::view::{Layout, View};
use crate::util::Adjacency;

/// A node, or a link that may fail. A node's vertex has the node's number.
#[derive(Clone, Copy)]
pub struct Vertex {
    /// Its own component, unless it fails only by what it needs.
    pub component: Option<usize>,
    pub needs: Option<ConditionId>,
    /// How many terminals it stands for.
    pub terminal_count: usize,
}

impl Vertex {
    pub fn works(&self, view: &View) -> bool {
        self.component.is_none_or(|component| view.up[component]) && view.is_met(self.needs)
    }
}

/// The network with a vertex in the middle of each link that may fail, so that only vertices fail.
pub struct VertexGraph {
    pub vertices: Vec<Vertex>,
    pub onward: Adjacency<usize>,
    pub backward: Adjacency<usize>,
}

impl VertexGraph {
    pub fn new(layout: &Layout) -> Self {
        let (network, question) = (&layout.problem.network, &layout.problem.question);
        let of_nodes = network.nodes.iter_enumerated().map(|(id, node)| Vertex {
            component: layout.node_components[id],
            needs: node.needs,
            terminal_count: question.terminal_counts[id],
        });
        let (mut vertices, mut arcs) = (Vec::from_iter(of_nodes), Vec::new());
        for (link, &component) in network.links.iter().zip(&layout.link_components) {
            let crossings = link.arcs().map(|arc| arc.map(|NodeId(node)| node));
            if link.is_perfect() {
                arcs.extend(crossings);
            } else {
                let middle = vertices.len();
                vertices.push(Vertex { component, needs: link.needs, terminal_count: 0 });
                arcs.extend(crossings.flat_map(|[from, to]| [[from, middle], [middle, to]]));
            }
        }
        let onward = arcs.iter().map(|&arc| ((), arc));
        let backward = arcs.iter().map(|&[from, to]| ((), [to, from]));
        Self {
            onward: Adjacency::of_arcs(vertices.len(), onward),
            backward: Adjacency::of_arcs(vertices.len(), backward),
            vertices,
        }
    }
}

/// A [`Reach`] at one moment, to which it can return.
#[derive(Clone, Copy, Default)]
pub struct Checkpoint {
    touched: usize,
    reached: usize,
    /// How many terminals had been reached.
    pub terminal_count: usize,
}

/// A vertex is *touched* if it is a source or an arc leads to it from a reached one. A touched
/// vertex that works is *reached*, and the other touched ones are the *border*.
pub struct Reach {
    touched: Vec<usize>,
    /// The position of each vertex in `touched`, or else `usize::MAX`.
    positions: Vec<usize>,
    reached: Vec<usize>,
    is_reached: Vec<bool>,
    terminal_count: usize,
}

impl Reach {
    pub fn new(graph: &VertexGraph) -> Self {
        let count = graph.vertices.len();
        Self {
            touched: Vec::new(),
            positions: vec![usize::MAX; count],
            reached: Vec::new(),
            is_reached: vec![false; count],
            terminal_count: 0,
        }
    }

    pub fn touch(&mut self, vertex: usize) {
        if !self.is_touched(vertex) {
            self.positions[vertex] = self.touched.len();
            self.touched.push(vertex);
        }
    }

    /// Goes on through all that works in `view`, which must include what worked before.
    pub fn spread(&mut self, graph: &VertexGraph, view: &View) {
        let mut position = 0;
        while let Some(&vertex) = self.touched.get(position) {
            position += 1;
            if !self.is_reached[vertex] && graph.vertices[vertex].works(view) {
                self.is_reached[vertex] = true;
                self.reached.push(vertex);
                self.terminal_count += graph.vertices[vertex].terminal_count;
                graph.onward.of(vertex).iter().for_each(|next| self.touch(next.node));
            }
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let (touched, reached) = (self.touched.len(), self.reached.len());
        Checkpoint { touched, reached, terminal_count: self.terminal_count }
    }

    pub fn return_to(&mut self, earlier: Checkpoint) {
        self.touched.drain(earlier.touched..).for_each(|it| self.positions[it] = usize::MAX);
        self.reached.drain(earlier.reached..).for_each(|it| self.is_reached[it] = false);
        self.terminal_count = earlier.terminal_count;
    }

    pub fn is_touched(&self, vertex: usize) -> bool {
        self.positions[vertex] != usize::MAX
    }

    pub fn was_touched(&self, vertex: usize, earlier: Checkpoint) -> bool {
        self.positions[vertex] < earlier.touched
    }

    pub fn is_reached(&self, vertex: usize) -> bool {
        self.is_reached[vertex]
    }

    pub fn reached_since(&self, earlier: Checkpoint) -> &[usize] {
        &self.reached[earlier.reached..]
    }

    pub fn border(&self) -> impl Iterator<Item = usize> {
        self.touched.iter().copied().filter(|&vertex| !self.is_reached[vertex])
    }

    /// How many terminals are reached.
    pub fn terminal_count(&self) -> usize {
        self.terminal_count
    }
}
