//! The network as it is when some of its components are up and the others down.

use crate::algebra::{Chance, Probability};
use crate::problem::{Component, ConditionId, ConditionKind, LinkId, Network, NodeId, Problem};
use crate::util::{Adjacency, IdVec, Neighbour, filled};

/// A problem with its components numbered: the links, then the nodes, and then the events, without
/// those that are sure to be up.
pub struct Layout {
    pub problem: Problem,
    /// The links by which each node can be left.
    pub onward: Adjacency<NodeId, LinkId>,
    pub terminals: Vec<NodeId>,
    /// How many terminals are enough.
    pub wanted: usize,
    /// The number of each link that may fail.
    pub link_components: IdVec<LinkId, Option<usize>>,
    /// The number of each node that may fail.
    pub node_components: IdVec<NodeId, Option<usize>>,
    /// The number of each condition that is an event and may fail.
    pub event_components: IdVec<ConditionId, Option<usize>>,
    /// What each number stands for.
    pub components: Vec<Component>,
}

impl Layout {
    /// No link, node or event may be sure to be down.
    pub fn new(mut problem: Problem) -> Self {
        let terminals: Vec<NodeId> = problem.question.terminals().collect();
        let wanted = problem.question.wanted();
        // All terminals are connected just when the first reaches the others.
        if problem.question.sources.is_empty() && wanted == terminals.len() {
            problem.question.sources.push(terminals[0]);
        }
        let Network { nodes, links, conditions } = &problem.network;
        let mut components = Vec::new();
        let mut number = |component: Component, chance: Probability| {
            chance.can_fail().then(|| {
                components.push(component);
                components.len() - 1
            })
        };
        let link_components = links
            .iter_enumerated()
            .map(|(id, it)| number(Component::Link(id), it.chance))
            .collect();
        let node_components = nodes
            .iter_enumerated()
            .map(|(id, it)| number(Component::Node(id), it.chance))
            .collect();
        let event_components = (conditions.iter_enumerated())
            .map(|(id, it)| number(Component::Event(id), it.event_chance()?))
            .collect();
        let onward = problem.network.onward_links();
        Self {
            problem,
            onward,
            terminals,
            wanted,
            link_components,
            node_components,
            event_components,
            components,
        }
    }

    /// The nodes among some `components`.
    pub fn nodes_among(&self, components: &[usize]) -> impl Iterator<Item = NodeId> {
        components.iter().filter_map(|&component| match self.components[component] {
            Component::Node(node) => Some(node),
            _ => None,
        })
    }

    /// The work of one look at the whole network.
    pub fn size(&self) -> usize {
        let Network { nodes, links, conditions } = &self.problem.network;
        self.components.len() + links.len() + nodes.len() + conditions.len()
    }
}

/// One state of all components, and a breadth-first search over what works in it.
pub struct View {
    /// Whether each component is up. After a change, [`Self::update`] must be called.
    pub up: Vec<bool>,
    /// Whether each condition holds.
    pub holds: IdVec<ConditionId, bool>,
    pub is_reached: IdVec<NodeId, bool>,
    /// The nodes that have been reached, the nearest first.
    pub queue: Vec<NodeId>,
    /// The link by which each node was reached and the node before it, unless it was a start.
    pub reached_by: IdVec<NodeId, Option<Neighbour<NodeId, LinkId>>>,
    /// How many nodes of `queue` have had their links followed.
    visited: usize,
}

impl View {
    pub fn new(layout: &Layout, is_up: bool) -> Self {
        let node_count = layout.problem.network.nodes.len();
        let mut view = Self {
            up: vec![is_up; layout.components.len()],
            holds: filled(layout.problem.network.conditions.len(), false),
            is_reached: filled(node_count, false),
            queue: Vec::new(),
            reached_by: filled(node_count, None),
            visited: 0,
        };
        view.update(layout);
        view
    }

    /// Works out the conditions, and forgets what was reached.
    pub fn update(&mut self, layout: &Layout) {
        for (id, condition) in layout.problem.network.conditions.iter_enumerated() {
            self.holds[id] = match &condition.kind {
                ConditionKind::Event(_) => {
                    layout.event_components[id].is_none_or(|event| self.up[event])
                }
                ConditionKind::Gate { at_least, inputs } => {
                    inputs.iter().filter(|&&input| self.holds[input]).count() >= *at_least
                }
            };
        }
        self.forget_reached();
    }

    pub fn forget_reached(&mut self) {
        self.queue.drain(..).for_each(|node| self.is_reached[node] = false);
        self.visited = 0;
    }

    pub fn is_met(&self, needs: Option<ConditionId>) -> bool {
        needs.is_none_or(|condition| self.holds[condition])
    }

    pub fn node_works(&self, layout: &Layout, node: NodeId) -> bool {
        layout.node_components[node].is_none_or(|component| self.up[component])
            && self.is_met(layout.problem.network.nodes[node].needs)
    }

    pub fn link_works(&self, layout: &Layout, link: LinkId) -> bool {
        layout.link_components[link].is_none_or(|component| self.up[component])
            && self.is_met(layout.problem.network.links[link].needs)
    }

    /// Carries the search on from those of `starts` that work, and returns how many terminals that
    /// adds to the ones that were reached already.
    pub fn reach_from(&mut self, layout: &Layout, starts: &[NodeId]) -> usize {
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
        self.queue[first..].iter().map(|&node| layout.problem.question.terminal_counts[node]).sum()
    }

    #[inline]
    fn visit(
        &mut self,
        layout: &Layout,
        node: NodeId,
        reached_by: Option<Neighbour<NodeId, LinkId>>,
    ) {
        if !self.is_reached[node] && self.node_works(layout, node) {
            self.is_reached[node] = true;
            self.reached_by[node] = reached_by;
            self.queue.push(node);
        }
    }

    /// Searches afresh, and returns `None` if the network fails. Otherwise the nodes from the
    /// returned index of `queue` on hold enough terminals, and are connected or are reached from
    /// the sources.
    pub fn find_served_group(&mut self, layout: &Layout) -> Option<usize> {
        self.update(layout);
        if !layout.problem.question.sources.is_empty() {
            return (self.reach_from(layout, &layout.problem.question.sources) >= layout.wanted)
                .then_some(0);
        }
        layout.terminals.iter().find_map(|&terminal| {
            let first = self.queue.len();
            (self.reach_from(layout, &[terminal]) >= layout.wanted).then_some(first)
        })
    }

    /// Whether each of `components`, if it alone were flipped, would make the network's working
    /// come out as `works`.
    pub fn is_each_critical(&mut self, layout: &Layout, components: &[usize], works: bool) -> bool {
        components.iter().all(|&component| {
            self.up[component] ^= true;
            let is_critical = self.find_served_group(layout).is_some() == works;
            self.up[component] ^= true;
            is_critical
        })
    }
}
