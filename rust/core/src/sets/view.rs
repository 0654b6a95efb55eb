//! The network as it is when some of its components are taken to be up.

use crate::Problem;
use crate::adjacency::{Adjacency, Neighbour};
use crate::problem::{Cause, LinkId, NodeId, SignalId};

/// A problem, with the number of each component that is not certain.
pub struct Layout {
    pub problem: Problem,
    pub onward: Adjacency,
    pub terminals: Vec<NodeId>,
    pub wanted: usize,
    /// Links come first, so a link's component has its number.
    pub of_node: Vec<Option<usize>>,
    pub of_signal: Vec<Option<usize>>,
    pub count: usize,
}

impl Layout {
    /// Every link and event must be uncertain, and every node uncertain or sure to be up.
    pub fn new(mut problem: Problem) -> Self {
        let terminals: Vec<NodeId> = problem.terminals().collect();
        let wanted = problem.wanted();
        if problem.sources.is_empty() && wanted == terminals.len() {
            problem.sources.push(terminals[0]);
        }
        let mut count = problem.links.len();
        let mut number = |is_component: bool| is_component.then(|| (count, count += 1).0);
        let of_node = problem.nodes.iter().map(|node| number(node.probability.q > 0.0)).collect();
        let of_signal =
            problem.signals.iter().map(|it| number(matches!(it.cause, Cause::Event(_)))).collect();
        let onward = Adjacency::onward(&problem);
        Self { problem, onward, terminals, wanted, of_node, of_signal, count }
    }

    /// The work of one look at the whole network.
    pub fn size(&self) -> usize {
        self.count + self.problem.nodes.len() + self.problem.signals.len()
    }
}

pub struct View {
    /// By component. After a change, [`Self::update`] must be called.
    pub up: Vec<bool>,
    pub is_on: Vec<bool>,
    pub is_reached: Vec<bool>,
    /// The nodes reached, the nearest first.
    pub queue: Vec<NodeId>,
    /// The way by which each was reached, unless it was a start.
    pub entry: Vec<Option<Neighbour>>,
    visited: usize,
}

impl View {
    pub fn new(layout: &Layout, is_up: bool) -> Self {
        let node_count = layout.problem.nodes.len();
        let mut view = Self {
            up: vec![is_up; layout.count],
            is_on: vec![false; layout.problem.signals.len()],
            is_reached: vec![false; node_count],
            queue: Vec::new(),
            entry: vec![None; node_count],
            visited: 0,
        };
        view.update(layout);
        view
    }

    /// Works out the signals, and forgets what was reached.
    pub fn update(&mut self, layout: &Layout) {
        for (id, signal) in layout.problem.signals.iter().enumerate() {
            self.is_on[id] = match &signal.cause {
                Cause::Event(_) => layout.of_signal[id].is_some_and(|event| self.up[event]),
                Cause::Gate { at_least, inputs } => {
                    inputs.iter().filter(|&&input| self.is_on[input]).count() >= *at_least
                }
            };
        }
        self.forget();
    }

    pub fn forget(&mut self) {
        self.queue.drain(..).for_each(|node| self.is_reached[node] = false);
        self.visited = 0;
    }

    pub fn is_met(&self, needs: Option<SignalId>) -> bool {
        needs.is_none_or(|signal| self.is_on[signal])
    }

    pub fn node_works(&self, layout: &Layout, node: NodeId) -> bool {
        layout.of_node[node].is_none_or(|it| self.up[it])
            && self.is_met(layout.problem.nodes[node].needs)
    }

    pub fn link_works(&self, layout: &Layout, link: LinkId) -> bool {
        self.up[link] && self.is_met(layout.problem.links[link].needs)
    }

    /// Reaches on from those of `starts` that work, and returns how many terminals that adds.
    pub fn spread(&mut self, layout: &Layout, starts: &[NodeId]) -> usize {
        let first = self.queue.len();
        starts.iter().for_each(|&start| self.visit(layout, start, None));
        while let Some(&node) = self.queue.get(self.visited) {
            self.visited += 1;
            for next in layout.onward.of(node) {
                if self.link_works(layout, next.link) {
                    self.visit(layout, next.node, Some(Neighbour { node, link: next.link }));
                }
            }
        }
        self.queue[first..].iter().map(|&node| layout.problem.nodes[node].weight).sum()
    }

    #[inline]
    fn visit(&mut self, layout: &Layout, node: NodeId, entry: Option<Neighbour>) {
        if !self.is_reached[node] && self.node_works(layout, node) {
            self.is_reached[node] = true;
            self.entry[node] = entry;
            self.queue.push(node);
        }
    }

    /// If the network works, where in `queue` the nodes that show it begin.
    pub fn witness(&mut self, layout: &Layout) -> Option<usize> {
        self.update(layout);
        if !layout.problem.sources.is_empty() {
            return (self.spread(layout, &layout.problem.sources) >= layout.wanted).then_some(0);
        }
        layout.terminals.iter().find_map(|&terminal| {
            let first = self.queue.len();
            (self.spread(layout, &[terminal]) >= layout.wanted).then_some(first)
        })
    }

    /// Whether each of `components`, if it alone were flipped, would make the network's working
    /// come out as `works`.
    pub fn is_each_critical(&mut self, layout: &Layout, components: &[usize], works: bool) -> bool {
        components.iter().all(|&component| {
            self.up[component] ^= true;
            let is_critical = self.witness(layout).is_some() == works;
            self.up[component] ^= true;
            is_critical
        })
    }
}
