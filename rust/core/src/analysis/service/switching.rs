//! The first stage of a fault, before it has been isolated and the rest has been fed again.
//!
//! A fault first trips the breakers around it, and standby links are not yet in use. The stage is
//! short, so faults are taken one at a time. It interrupts the consumers that the fault's zone
//! between breakers cuts off from the network without standby links. Those that stay cut off until
//! the repair are left out, since the main study counts their interruption in full.
//!
//! What is down for good was isolated long ago. So its zone between devices of any kind is missing
//! in this stage too, and no zone between breakers extends through that.

use rustc_hash::FxHashMap;

use super::Consumers;
use crate::algebra::{Chance, Rated, Symbol};
use crate::budget::{Budget, Limit};
use crate::problem::{Component, LinkId, Network, NodeId};
use crate::protection::{Damage, Devices, Plant, Zoned, Zones};
use crate::sets::cuts_of_each_node;
use crate::util::{IdVec, filled, grouped};

/// What limits a fault until the switching is done.
#[derive(Clone, Debug)]
pub struct Switching {
    /// These must be among the plant's devices.
    pub breakers: Devices,
    /// Whether each link is normally out of use. The plant must have devices at both its ends.
    pub standby: IdVec<LinkId, bool>,
}

/// The interruptions that end with the switching.
#[derive(Clone, Debug, PartialEq)]
pub struct SwitchingLoss {
    /// How often each consumer has one.
    pub frequency: Vec<f64>,
    /// Whether each consumer is supplied without standby links. If not, it has none.
    pub is_normally_served: Vec<bool>,
    /// The demand that each fault of a component interrupts in this way.
    pub interrupted: Vec<f64>,
}

impl SwitchingLoss {
    /// The arguments are as for [`super::Service::new`].
    pub fn new(
        plant: &Plant,
        switching: &Switching,
        components: &[Rated],
        groups: &[Consumers],
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (network, mut tape) = plant.with_symbols();
        let network = network.without_dead(components);
        let after = Zoned::new(&network, &plant.devices, &mut tape);
        let (tripped, breakers) = switching.network_in_use(network, &plant.devices);
        let during = Zoned::new(&tripped, &breakers, &mut tape);
        // The components of one zone between devices all interrupt the same consumers.
        let members = after.members(&tape);

        let interrupted = vec![0.0; components.len()];
        let mut found = Self { frequency: Vec::new(), is_normally_served: Vec::new(), interrupted };
        for group in groups {
            budget.scope(|budget| {
                found.add_group(group, [&during, &after], &members, components, budget)
            })?;
        }
        Ok(found)
    }

    fn add_group(
        &mut self,
        Consumers { sources, consumers }: &Consumers,
        [during, after]: [&Zoned; 2],
        members: &IdVec<Symbol, Vec<usize>>,
        components: &[Rated],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let is_served = during.reached_from(sources);
        self.is_normally_served.extend(consumers.iter().map(|consumer| is_served[consumer.node]));
        let first = self.frequency.len();
        self.frequency.resize(first + consumers.len(), 0.0);
        let places = consumers.iter().map(|consumer| during.node_of[consumer.node]);
        let rows_at = grouped(during.network.nodes.len(), places.zip(0_usize..));
        let tripped_by = single_cuts(during, sources, budget)?;
        let isolated_by = single_cuts(after, sources, budget)?;

        let mut last_isolated_by: IdVec<NodeId, _> = filled(after.network.nodes.len(), None);
        for (zone, inputs) in members.iter_enumerated() {
            let breaker_zone = inputs.first().map(|&input| during.zone_of_input[input]);
            let Some(tripped) = breaker_zone.and_then(|zone| tripped_by.get(&zone)) else {
                continue;
            };
            for &node in isolated_by.get(&zone).into_iter().flatten() {
                last_isolated_by[node] = Some(zone);
            }
            let frequency: f64 = inputs.iter().map(|&input| components[input].frequency).sum();
            let mut demand = 0.0;
            for &row in tripped.iter().flat_map(|&node| &rows_at[node]) {
                if last_isolated_by[after.node_of[consumers[row].node]] != Some(zone) {
                    self.frequency[first + row] += frequency;
                    demand += consumers[row].demand;
                }
            }
            inputs.iter().for_each(|&input| self.interrupted[input] += demand);
            budget.poll(tripped.len())?;
        }
        Ok(())
    }
}

impl Switching {
    /// The `network` without its standby links and the zones that are out, and the breakers with a
    /// further one at each border of those.
    fn network_in_use(
        &self,
        mut network: Network<Symbol>,
        devices: &Devices,
    ) -> (Network<Symbol>, Devices) {
        let (zones, damage) = (Zones::new(&network, devices), Damage::none(&network));
        let mut is_out = vec![false; zones.count()];
        for link in network.links.keys() {
            is_out[zones.of_link(link)] |= self.standby[link] || !damage.link_works(link);
        }
        for node in network.nodes.keys() {
            is_out[zones.of_node(node)] |= !damage.node_works(node);
        }
        let mut breakers = self.breakers.clone();
        for (id, link) in network.links.iter_mut_enumerated() {
            for (breaker, end) in breakers[id].iter_mut().zip(link.ends) {
                *breaker |= is_out[zones.of_link(id)] || is_out[zones.of_node(end)];
            }
            if is_out[zones.of_link(id)] {
                link.chance = Symbol::NEVER;
            }
        }
        for node in network.nodes.keys().filter(|&node| is_out[zones.of_node(node)]) {
            network.set_chance(Component::Node(node), Symbol::NEVER);
        }
        (network, breakers)
    }
}

/// The nodes that each zone or event cuts off by itself.
fn single_cuts(
    zoned: &Zoned,
    sources: &[NodeId],
    budget: &mut Budget,
) -> Result<FxHashMap<Symbol, Vec<NodeId>>, Limit> {
    let sources = zoned.nodes_of(sources);
    let cuts = budget.muted(|budget| cuts_of_each_node(&zoned.network, &sources, 1, budget))?;
    Ok(cuts.into_iter().map(|cut| (cut.members[0], cut.nodes)).collect())
}
