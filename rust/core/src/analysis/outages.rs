//! The N−1 and N−2 lists: which few faults cut off which nodes, ranked by their risk.
//!
//! The cuts are sought among zones. One fault in each zone of a cut is then an outage, so a cut of
//! two zones with three and four components makes twelve outages, which share their nodes.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::protection::{Plant, Zoned};
use crate::sets::cuts_of_each_node;
use crate::util::{IdVec, grouped};

/// Some components whose being down together cuts off nodes with demand.
#[derive(Clone, Debug, PartialEq)]
pub struct Outage {
    /// Their numbers, in ascending order.
    pub components: SmallVec<[usize; 2]>,
    /// The position in [`Outages::nodes`] of the nodes for which they are a minimal cut.
    pub nodes: usize,
    /// The demand of those nodes.
    pub lost: f64,
    /// The chance that all the components are down.
    pub probability: f64,
}

/// The outages of a network.
#[derive(Clone, Debug, PartialEq)]
pub struct Outages {
    /// The highest risk comes first, and of equal risks the greatest loss.
    pub ranked: Vec<Outage>,
    /// Lists of nodes, each in ascending order. One that no outage names is empty.
    pub nodes: Vec<Vec<NodeId>>,
    /// The nodes with demand that no source reaches even with no fault. They are in no outage.
    pub unreached: Vec<NodeId>,
}

impl Outages {
    /// Finds the `top` outages of up to `max_size` components, given each one's chance `q` of being
    /// down.
    pub fn new(
        plant: &Plant,
        sources: &[NodeId],
        demand: &IdVec<NodeId, f64>,
        q: &[f64],
        max_size: usize,
        top: usize,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (network, mut tape) = plant.with_symbols();
        let zoned = Zoned::new(&network, &plant.devices, &mut tape);
        let (members, is_reached) = (zoned.members(&tape), zoned.reached_from(sources));
        let with_demand = demand.keys().filter(|&node| demand[node] > 0.0);
        let places = with_demand.clone().map(|node| (zoned.node_of[node], node));
        let consumers_at = grouped(zoned.network.nodes.len(), places);
        let cuts = cuts_of_each_node(&zoned.network, &zoned.nodes_of(sources), max_size, budget)?;
        let cut_off = |cut: usize| cuts[cut].nodes.iter().flat_map(|&node| &consumers_at[node]);

        let mut ranked = Vec::new();
        for (number, cut) in cuts.iter().enumerate() {
            let lost: f64 = cut_off(number).map(|&node| demand[node]).sum();
            let zones = Vec::from_iter(cut.members.iter().map(|&zone| &members[zone][..]));
            for components in choices(&zones).take_while(|_| lost > 0.0) {
                let probability = components.iter().map(|&component| q[component]).product();
                budget.reserve(&mut ranked, 1)?;
                ranked.push(Outage { components, nodes: number, lost, probability });
                if ranked.len() > top.saturating_mul(2) {
                    ranked.select_nth_unstable_by(top, Outage::rank);
                    ranked.truncate(top);
                }
                budget.poll(zones.len())?;
            }
            budget.poll(cut.nodes.len())?;
        }
        ranked.sort_unstable_by(Outage::rank);
        ranked.truncate(top);

        let mut nodes = vec![Vec::new(); cuts.len()];
        for outage in &ranked {
            let list = &mut nodes[outage.nodes];
            if list.is_empty() {
                budget.reserve(list, cut_off(outage.nodes).count())?;
                list.extend(cut_off(outage.nodes));
                list.sort_unstable();
            }
        }
        let unreached = with_demand.filter(|&node| !is_reached[node]).collect();
        Ok(Self { ranked, nodes, unreached })
    }
}

impl Outage {
    /// The higher risk comes first, and of equal risks the greater loss.
    fn rank(&self, other: &Self) -> Ordering {
        let risk = |outage: &Self| outage.probability * outage.lost;
        (risk(other).total_cmp(&risk(self)))
            .then(other.lost.total_cmp(&self.lost))
            .then_with(|| self.components.cmp(&other.components))
    }
}

/// Each way to take one component from each of the `zones`, in ascending order. A way's number is
/// read as digits, of which each picks from one zone.
fn choices(zones: &[&[usize]]) -> impl Iterator<Item = SmallVec<[usize; 2]>> {
    let count = zones.iter().fold(1_usize, |count, zone| count.saturating_mul(zone.len()));
    (0..count).map(move |mut number| {
        let mut chosen = SmallVec::new();
        for zone in zones {
            chosen.push(zone[number % zone.len()]);
            number /= zone.len();
        }
        chosen.sort_unstable();
        chosen
    })
}
