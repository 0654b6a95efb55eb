//! A network in which each zone has become one component.
//!
//! While a zone works, the nodes that its two-way links join are reached together, so they are
//! merged. What then stands for the zone depends on how many merged nodes it has:
//!
//! | nodes | what fails for the zone |
//! |---|---|
//! | none | its only link |
//! | one | that node. Its links to other zones are of no use without it, so they never fail |
//! | several, with one-way links between them | a new event, which all of them need |
//!
//! Whatever a member needs, the whole zone needs. Without devices inside a zone there is nothing to
//! merge, so a network with a device at every end stays as it is.

use super::{Damage, Devices, Zones};
use crate::algebra::{Algebra, Chance, Symbol, Tape};
use crate::problem::{Condition, ConditionId, ConditionKind, Link, Network, Node, NodeId, Origin};
use crate::util::{IdVec, Pieces, filled, grouped, ids};

pub struct Zoned {
    /// Each node's origin is its own position.
    pub network: Network<Symbol>,
    /// The node that each of the former ones has become.
    pub node_of: IdVec<NodeId, NodeId>,
    /// For each input of the tape, the chance of its zone. An event is in none, and has its own.
    pub zone_of_input: Vec<Symbol>,
}

/// What a zone's members come to together.
#[derive(Clone)]
struct Zone {
    chance: Symbol,
    needs: Vec<ConditionId>,
    merged_nodes: usize,
}

impl Zoned {
    /// The chances of `network` must be constants or inputs of `tape`, which gets their products.
    pub fn new(network: &Network<Symbol>, devices: &Devices, tape: &mut Tape) -> Self {
        let numbers = Zones::new(network, devices);
        let (node_of, zone_of_merged) = merge_nodes(network, devices, &numbers);
        let links = network.links.iter_enumerated();
        let members =
            (links.clone().map(|(id, link)| (numbers.of_link(id), link.chance, link.needs))).chain(
                (network.nodes.iter_enumerated())
                    .map(|(id, node)| (numbers.of_node(id), node.chance, node.needs)),
            );
        let empty = Zone { chance: Symbol::ALWAYS, needs: Vec::new(), merged_nodes: 0 };
        let mut zones = vec![empty; numbers.count()];
        for (zone, chance, needs) in members.clone() {
            zones[zone].chance = tape.and(zones[zone].chance, chance);
            zones[zone].needs.extend(needs);
        }
        zone_of_merged.iter().for_each(|&zone| zones[zone].merged_nodes += 1);
        let mut zone_of_input: Vec<Symbol> =
            (0..tape.input_count()).map(Symbol::of_input).collect();
        for (zone, chance, _) in members {
            chance.input().inspect(|&input| zone_of_input[input] = zones[zone].chance);
        }

        let mut conditions = network.conditions.clone();
        let failures: Vec<_> = zones.iter_mut().map(|zone| zone.failure(&mut conditions)).collect();
        let nodes = ids(zone_of_merged.len()).zip(&zone_of_merged).map(|(origin, &zone)| {
            let (chance, needs) = failures[zone];
            Node { chance, needs, origin }
        });
        let links = links.map(|(id, link)| {
            let zone = numbers.of_link(id);
            let is_alone = zones[zone].merged_nodes == 0;
            let (chance, needs) = if is_alone { failures[zone] } else { (Symbol::ALWAYS, None) };
            Link { ends: link.ends.map(|end| node_of[end]), chance, needs, ..*link }
        });
        let links = links.filter(|link| link.ends[0] != link.ends[1]).collect();
        let network = Network { nodes: nodes.collect(), links, conditions };
        Self { network, node_of, zone_of_input }
    }

    /// The inputs in each zone, or the one of each event, by the symbol of its chance on `tape`.
    pub fn members(&self, tape: &Tape) -> IdVec<Symbol, Vec<usize>> {
        grouped(tape.symbol_count(), self.zone_of_input.iter().copied().zip(0..))
    }

    /// The nodes that some of the former ones have become.
    pub fn nodes_of(&self, former: &[NodeId]) -> Vec<NodeId> {
        former.iter().map(|&node| self.node_of[node]).collect()
    }

    /// Whether the `sources` reach each node when all is up that can be. Both are former nodes.
    pub fn reached_from(&self, sources: &[NodeId]) -> IdVec<NodeId, bool> {
        let mut is_reached: IdVec<NodeId, bool> = filled(self.network.nodes.len(), false);
        for node in Damage::none(&self.network).reached_from(&self.nodes_of(sources)) {
            is_reached[node] = true;
        }
        self.node_of.iter().map(|&node| is_reached[node]).collect()
    }
}

/// Returns the merged node that each node is in, and the zone of each merged node.
fn merge_nodes(
    network: &Network<Symbol>,
    devices: &Devices,
    zones: &Zones,
) -> (IdVec<NodeId, NodeId>, Vec<usize>) {
    let links = network.links.iter().zip(devices);
    let inner = links.filter(|&(link, devices)| !link.one_way && !devices.contains(&true));
    let merged =
        Pieces::new(network.nodes.len(), inner.map(|(link, _)| link.ends.map(usize::from)));
    let mut zone_of_merged = vec![0; merged.count];
    for (node, &piece) in network.nodes.keys().zip(&merged.of_vertex) {
        zone_of_merged[piece] = zones.of_node(node);
    }
    (merged.of_vertex.into_iter().map(NodeId).collect(), zone_of_merged)
}

impl Zone {
    /// The chance and the need of whatever stands for the zone. It adds to `conditions` as needed.
    fn failure(
        &mut self,
        conditions: &mut IdVec<ConditionId, Condition<Symbol>>,
    ) -> (Symbol, Option<ConditionId>) {
        let mut add = |kind| {
            let origin = Origin(conditions.len());
            conditions.push_and_get_key(Condition { kind, origin })
        };
        let (mut chance, mut needs) = (self.chance, std::mem::take(&mut self.needs));
        if self.merged_nodes > 1 {
            needs.push(add(ConditionKind::Event(std::mem::replace(&mut chance, Symbol::ALWAYS))));
        }
        needs.sort_unstable();
        needs.dedup();
        match needs.len() {
            0 | 1 => (chance, needs.pop()),
            at_least => (chance, Some(add(ConditionKind::Gate { at_least, inputs: needs }))),
        }
    }
}
