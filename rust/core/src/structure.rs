//! The definition of a working network, on 64 states of its components at once.

use crate::Problem;
use crate::problem::{Cause, NodeId};

/// One bit for each state.
pub type Lanes = u64;

pub struct Structure<'a> {
    problem: &'a Problem,
    terminals: Vec<NodeId>,
    wanted: usize,
    signals: Vec<Lanes>,
    nodes: Vec<Lanes>,
    links: Vec<Lanes>,
    reached: Vec<Lanes>,
    /// Links visited, over all calls.
    pub work: usize,
}

impl<'a> Structure<'a> {
    /// No node may stand for more than one terminal.
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            terminals: problem.terminals().collect(),
            wanted: problem.wanted(),
            signals: vec![0; problem.signals.len()],
            nodes: vec![0; problem.nodes.len()],
            links: vec![0; problem.links.len()],
            reached: vec![0; problem.nodes.len()],
            work: 0,
        }
    }

    /// In which lanes the network works. `up` is in the order of [`Problem::probabilities`].
    pub fn works(&mut self, up: &[Lanes]) -> Lanes {
        let problem = self.problem;
        let (links, rest) = up.split_at(problem.links.len());
        let (nodes, events) = rest.split_at(problem.nodes.len());
        let mut events = events.iter();
        for (id, signal) in problem.signals.iter().enumerate() {
            self.signals[id] = match &signal.cause {
                Cause::Event(_) => *events.next().expect("each event has its lanes"),
                Cause::Gate { at_least, inputs } => {
                    enough(*at_least, inputs.iter().map(|&input| self.signals[input]))
                }
            };
        }
        let met = |needs: Option<usize>| needs.map_or(Lanes::MAX, |signal| self.signals[signal]);
        for (id, node) in problem.nodes.iter().enumerate() {
            self.nodes[id] = nodes[id] & met(node.needs);
        }
        for (id, link) in problem.links.iter().enumerate() {
            let [u, v] = link.ends;
            self.links[id] = links[id] & met(link.needs) & self.nodes[u] & self.nodes[v];
        }
        if !problem.sources.is_empty() {
            return self.suffice(&problem.sources);
        }
        // A group that is large enough holds one of these.
        let starts = 0..=self.terminals.len() - self.wanted;
        starts.fold(0, |works, start| works | self.suffice(&[self.terminals[start]]))
    }

    /// In which lanes `sources` reach enough terminals.
    fn suffice(&mut self, sources: &[NodeId]) -> Lanes {
        self.reached.fill(0);
        sources.iter().for_each(|&source| self.reached[source] = self.nodes[source]);
        let mut gained = Lanes::MAX;
        while gained != 0 {
            gained = 0;
            let links = self.problem.links.iter().zip(&self.links);
            for (link, up) in links.clone().chain(links.rev()) {
                for [from, to] in link.arcs() {
                    let new = self.reached[from] & up & !self.reached[to];
                    self.reached[to] |= new;
                    gained |= new;
                }
            }
            self.work += 2 * self.links.len() + 1;
        }
        enough(self.wanted, self.terminals.iter().map(|&terminal| self.reached[terminal]))
    }
}

/// The lanes in which `at_least` of `inputs` are set.
fn enough(at_least: usize, inputs: impl ExactSizeIterator<Item = Lanes>) -> Lanes {
    if at_least == 0 || at_least > inputs.len() {
        return if at_least == 0 { Lanes::MAX } else { 0 };
    }
    // A binary counter in each lane, started so that it overflows at the threshold.
    let digits = at_least.ilog2() as usize + 1;
    let start = (1 << digits) - at_least;
    let mut counter = [0; usize::BITS as usize];
    for (place, digit) in counter[..digits].iter_mut().enumerate() {
        *digit = Lanes::from(start >> place & 1 == 1).wrapping_neg();
    }
    inputs.fold(0, |overflow, mut carry| {
        for digit in &mut counter[..digits] {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
        overflow | carry
    })
}
