//! The connected pieces of a graph.

use super::Adjacency;

/// The piece that each vertex is in. Pieces are numbered in the order of their first vertices.
pub struct Pieces {
    pub of_vertex: Vec<usize>,
    pub count: usize,
}

impl Pieces {
    pub fn new(vertex_count: usize, edges: impl Iterator<Item = [usize; 2]> + Clone) -> Self {
        let graph = Adjacency::of_ends(vertex_count, edges);
        let mut seen = vec![false; vertex_count];
        let mut pieces = Self { of_vertex: vec![0; vertex_count], count: 0 };
        for start in 0..vertex_count {
            if !seen[start] {
                for vertex in graph.breadth_first(start, &mut seen) {
                    pieces.of_vertex[vertex] = pieces.count;
                }
                pieces.count += 1;
            }
        }
        pieces
    }

    /// How many vertices each piece has.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.count];
        self.of_vertex.iter().for_each(|&piece| sizes[piece] += 1);
        sizes
    }
}
