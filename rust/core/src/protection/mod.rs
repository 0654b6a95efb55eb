//! Zones: what a fault takes out beside the link or node that has it.
//!
//! A *device*, such as a breaker or a valve, sits on a link next to one of its nodes. A *zone* is a
//! largest set of links and nodes that hang together without passing a device. A fault anywhere in
//! a zone takes out all of it, so a zone is like one component that works when all its members do.
//! [`Zoned`] is the network of such components, which the engines then treat like any other.

mod damage;
mod zoned;

use crate::algebra::{Chance, Symbol, Tape};
use crate::problem::{Component, Link, LinkId, Network, NodeId, Problem};
use crate::util::{IdVec, Pieces};
pub use damage::Damage;
pub use zoned::Zoned;

/// For each link, whether there is a device at its first end and at its second.
pub type Devices = IdVec<LinkId, [bool; 2]>;

/// The zone of each link and node.
pub struct Zones {
    /// The vertices are the links, and after them the nodes.
    pieces: Pieces,
    link_count: usize,
}

impl Zones {
    /// The zones of `network` between these `devices`.
    pub fn new<C>(network: &Network<C>, devices: &Devices) -> Self {
        let link_count = network.links.len();
        let joints = |(id, link): (LinkId, &Link<C>)| {
            let ends = link.ends.into_iter().zip(devices[id]);
            ends.filter_map(move |(end, has_device)| {
                (!has_device).then_some([id.0, link_count + end.0])
            })
        };
        let joints = network.links.iter_enumerated().flat_map(joints);
        Self { pieces: Pieces::new(link_count + network.nodes.len(), joints), link_count }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.pieces.count
    }

    /// The number of the zone that holds `link`.
    pub fn of_link(&self, link: LinkId) -> usize {
        self.pieces.of_vertex[link.0]
    }

    /// The number of the zone that holds `node`.
    pub fn of_node(&self, node: NodeId) -> usize {
        self.pieces.of_vertex[self.link_count + node.0]
    }
}

/// A network with its devices, and with what is out of service. It has no probabilities.
#[derive(Clone, Debug)]
pub struct Plant {
    /// The components are what is uncertain here. The studies number them in the usual order: the
    /// links, then the nodes, and then the events.
    pub structure: Network,
    /// The devices of any kind, between which a fault is isolated until its repair.
    pub devices: Devices,
    /// What is down for good. Something may be listed even if it is no component.
    pub out: Vec<Component>,
}

impl Plant {
    /// The network with each component as an input of a new tape, unless it is out.
    pub(crate) fn with_symbols(&self) -> (Network<Symbol>, Tape) {
        let mut tape = Tape::new();
        let problem = Problem { network: self.structure.clone(), ..Problem::empty() };
        let mut network = problem.with_symbols(&mut tape).network;
        self.out.iter().for_each(|&component| network.set_chance(component, Symbol::NEVER));
        (network, tape)
    }
}
