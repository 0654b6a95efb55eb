//! A network as engines see it: numbered nodes, links and conditions, each with a [`Chance`].

use serde::{Deserialize, Serialize};

use crate::algebra::{Chance, Probability};
use crate::util::{Adjacency, IdVec, id_type, ids};

id_type! {
    /// A node's position in its network. It changes when reductions remove other nodes.
    NodeId
}

id_type! {
    /// A link's position in its network.
    LinkId
}

id_type! {
    /// A condition's position in its network.
    ConditionId
}

id_type! {
    /// The position that a node or a condition had in the network that was asked about. Reductions
    /// keep it, so results and rewrites can be reported in the caller's terms.
    Origin
}

/// Something that works or fails at random, independently of everything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// A link, by itself.
    Link(LinkId),
    /// A node, by itself.
    Node(NodeId),
    /// A condition that is an event.
    Event(ConditionId),
}

/// A link. It works when it is up itself and the condition that it `needs` holds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link<C = Probability> {
    /// The nodes that it joins, which are equal for a loop.
    pub ends: [NodeId; 2],
    /// Its own chance of being up.
    pub chance: C,
    /// Whether it leads from the first end to the second only.
    pub one_way: bool,
    /// What else it depends on.
    pub needs: Option<ConditionId>,
}

impl<C> Link<C> {
    /// A two-way link that depends on nothing else.
    pub fn new(ends: [NodeId; 2], chance: C) -> Self {
        Self { ends, chance, one_way: false, needs: None }
    }

    /// Each way in which it can be crossed, as `[from, to]`.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = [NodeId; 2]> + Clone + use<C> {
        let [u, v] = self.ends;
        [[u, v], [v, u]].into_iter().take(if self.one_way { 1 } else { 2 })
    }
}

impl<C: Chance> Link<C> {
    pub(crate) fn is_perfect(&self) -> bool {
        !self.chance.can_fail() && self.needs.is_none()
    }
}

/// A node. While it is down it connects nothing, supplies nothing and does not count as reached.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node<C = Probability> {
    /// Its own chance of being up.
    pub chance: C,
    /// What else it depends on.
    pub needs: Option<ConditionId>,
    /// Which node of the network asked about it is. A root that the reductions add has the first
    /// number that is free there.
    pub origin: Origin,
}

impl<C: Chance> Node<C> {
    /// A node that never fails.
    pub fn perfect(origin: Origin) -> Self {
        Self { chance: C::ALWAYS, needs: None, origin }
    }

    pub(crate) fn is_perfect(&self) -> bool {
        !self.chance.can_fail() && self.needs.is_none()
    }
}

/// Something that links and nodes may need, and that holds or does not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Condition<C = Probability> {
    /// When it holds.
    pub kind: ConditionKind<C>,
    /// Which condition of the network asked about it is.
    pub origin: Origin,
}

/// What makes a condition hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ConditionKind<C = Probability> {
    /// It holds by chance, independently of everything else.
    Event(C),
    /// It holds when enough of some earlier conditions do.
    Gate {
        /// How many inputs must hold.
        at_least: usize,
        /// An input that is listed twice counts twice.
        inputs: Vec<ConditionId>,
    },
}

impl<C: Copy> Condition<C> {
    /// The conditions that it reads. An event reads none.
    pub fn inputs(&self) -> &[ConditionId] {
        match &self.kind {
            ConditionKind::Event(_) => &[],
            ConditionKind::Gate { inputs, .. } => inputs,
        }
    }

    pub(crate) fn inputs_mut(&mut self) -> &mut [ConditionId] {
        match &mut self.kind {
            ConditionKind::Event(_) => &mut [],
            ConditionKind::Gate { inputs, .. } => inputs,
        }
    }

    /// Its chance of holding, if it is an event.
    pub fn event_chance(&self) -> Option<C> {
        match self.kind {
            ConditionKind::Event(chance) => Some(chance),
            ConditionKind::Gate { .. } => None,
        }
    }
}

/// Nodes, links and what they depend on. Loops, parallel links and isolated nodes are allowed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Network<C = Probability> {
    /// The nodes.
    pub nodes: IdVec<NodeId, Node<C>>,
    /// The links.
    pub links: IdVec<LinkId, Link<C>>,
    /// The events, and the gates over them.
    pub conditions: IdVec<ConditionId, Condition<C>>,
}

impl<C: Chance> Network<C> {
    /// These `links`, on nodes that never fail.
    pub fn of_links(node_count: usize, links: impl IntoIterator<Item = Link<C>>) -> Self {
        Self {
            nodes: ids(node_count).map(Node::perfect).collect(),
            links: links.into_iter().collect(),
            conditions: IdVec::new(),
        }
    }

    pub(crate) fn chance(&self, component: Component) -> C {
        match component {
            Component::Link(link) => self.links[link].chance,
            Component::Node(node) => self.nodes[node].chance,
            Component::Event(event) => {
                self.conditions[event].event_chance().expect("a gate is no component")
            }
        }
    }

    pub(crate) fn set_chance(&mut self, component: Component, chance: C) {
        match component {
            Component::Link(link) => self.links[link].chance = chance,
            Component::Node(node) => self.nodes[node].chance = chance,
            Component::Event(event) => self.conditions[event].kind = ConditionKind::Event(chance),
        }
    }

    /// The chances of all links, then of all nodes, and then of all events. Every list of
    /// components is in this order.
    pub(crate) fn chances(&self) -> impl Iterator<Item = C> {
        let links = self.links.iter().map(|link| link.chance);
        let nodes = self.nodes.iter().map(|node| node.chance);
        links.chain(nodes).chain(self.conditions.iter().filter_map(Condition::event_chance))
    }

    /// The same network with other chances, which are asked for in the order of [`Self::chances`].
    pub(crate) fn map_chances<D>(self, mut new: impl FnMut(Component, C) -> D) -> Network<D> {
        let links = self.links.into_iter_enumerated().map(|(id, link)| Link {
            ends: link.ends,
            chance: new(Component::Link(id), link.chance),
            one_way: link.one_way,
            needs: link.needs,
        });
        let links = links.collect();
        let nodes = self.nodes.into_iter_enumerated().map(|(id, node)| Node {
            chance: new(Component::Node(id), node.chance),
            needs: node.needs,
            origin: node.origin,
        });
        let nodes = nodes.collect();
        let conditions = self.conditions.into_iter_enumerated().map(|(id, condition)| {
            let kind = match condition.kind {
                ConditionKind::Event(old) => ConditionKind::Event(new(Component::Event(id), old)),
                ConditionKind::Gate { at_least, inputs } => {
                    ConditionKind::Gate { at_least, inputs }
                }
            };
            Condition { kind, origin: condition.origin }
        });
        Network { nodes, links, conditions: conditions.collect() }
    }

    /// The condition of each link and node that needs one.
    pub(crate) fn needs(&self) -> impl Iterator<Item = ConditionId> {
        let of_links = self.links.iter().filter_map(|link| link.needs);
        of_links.chain(self.nodes.iter().filter_map(|node| node.needs))
    }

    /// The own chance and the needs of each link and node.
    pub(crate) fn chances_and_needs_mut(
        &mut self,
    ) -> impl Iterator<Item = (&mut C, &mut Option<ConditionId>)> {
        let links = self.links.iter_mut().map(|link| (&mut link.chance, &mut link.needs));
        links.chain(self.nodes.iter_mut().map(|node| (&mut node.chance, &mut node.needs)))
    }

    pub(crate) fn has_one_way_links(&self) -> bool {
        self.links.iter().any(|link| link.one_way)
    }

    /// Whether nothing fails but links, and each of those independently of the others.
    pub(crate) fn only_links_fail(&self) -> bool {
        self.conditions.is_empty() && self.nodes.iter().all(Node::is_perfect)
    }

    /// Lists each link at the ends from which it can be crossed.
    pub(crate) fn onward_links(&self) -> Adjacency<NodeId, LinkId> {
        let links = self.links.iter_enumerated();
        let arcs = links.flat_map(|(id, link)| link.arcs().map(move |arc| (id, arc)));
        Adjacency::of_arcs(self.nodes.len(), arcs)
    }

    /// Lists each link at the ends to which it leads.
    pub(crate) fn backward_links(&self) -> Adjacency<NodeId, LinkId> {
        let links = self.links.iter_enumerated();
        let arcs = links.flat_map(|(id, link)| link.arcs().map(move |[from, to]| (id, [to, from])));
        Adjacency::of_arcs(self.nodes.len(), arcs)
    }
}
