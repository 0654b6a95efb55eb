//! The N−1 and N−2 lists: which few faults cut off which nodes, ranked by their risk.
//!
//! The cuts are sought among zones. One fault in each zone of a cut is then an outage, so a cut of
//! two zones with three and four components makes twelve outages, which share their nodes.

use crate::algebra::Symbol;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::protection::{Plant, Zoned};
use crate::sets::{NodeCut, cuts_of_each_node};
use crate::util::{Adjacency, IdVec};

/// Some components whose being down together cuts off nodes with demand.
#[derive(Clone, Debug, PartialEq)]
pub struct Outage {
    /// Their numbers, in ascending order.
    pub components: Vec<usize>,
    /// The position in [`Outages::nodes`] of the nodes for which they are a minimal cut.
    pub nodes: usize,
    /// The demand of those nodes.
    pub lost: f64,
    /// The chance that all the components are down.
    pub probability: f64,
}

/// The outages of a network.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outages {
    /// The highest risk comes first, and of equal risks the greatest loss.
    pub ranked: Vec<Outage>,
    /// Lists of nodes, each in ascending order.
    pub nodes: Vec<Vec<NodeId>>,
    /// The nodes with demand that no source reaches even with no fault. They are in no outage.
    pub unreached: Vec<NodeId>,
}

impl Outages {
    /// Finds all outages of up to `max_size` components. `q` is each component's chance of failing.
    pub fn new(
        plant: &Plant,
        sources: &[NodeId],
        demand: &IdVec<NodeId, f64>,
        q: &[f64],
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (network, mut tape) = plant.with_symbols();
        let zoned = Zoned::new(&network, &plant.devices, &mut tape);
        let Zoned { network, node_of, zone_of_input } = &zoned;
        let with_demand = demand.keys().filter(|&node| demand[node] > 0.0);
        let consumers = with_demand.clone().map(|node| (node, [node_of[node]; 2]));
        let consumers_at = Adjacency::of_arcs(network.nodes.len(), consumers);
        let members = zone_of_input.iter().enumerate().map(|(input, &zone)| (input, [zone; 2]));
        let members_of = Adjacency::<Symbol, _>::of_arcs(tape.symbol_count(), members);

        let is_reached = zoned.reached_from(sources);
        let unreached = with_demand.filter(|&node| !is_reached[node]).collect();
        let mut found = Self { unreached, ..Self::default() };
        for NodeCut { members, nodes } in
            cuts_of_each_node(network, &zoned.nodes_of(sources), max_size, budget)?
        {
            let cut_off = nodes.iter().flat_map(|&node| consumers_at.of(node));
            let mut cut_off: Vec<NodeId> = cut_off.map(|consumer| consumer.link).collect();
            if cut_off.is_empty() {
                continue;
            }
            budget.claim(size_of_val(&cut_off[..]))?;
            cut_off.sort_unstable();
            let lost = cut_off.iter().map(|&node| demand[node]).sum();
            let zones = members.iter().map(|&zone| members_of.of(zone).iter().map(|at| at.link));
            for components in choices(zones, budget)? {
                let probability = components.iter().map(|&component| q[component]).product();
                budget.reserve(&mut found.ranked, 1)?;
                found.ranked.push(Outage {
                    components,
                    nodes: found.nodes.len(),
                    lost,
                    probability,
                });
            }
            found.nodes.push(cut_off);
        }
        found.ranked.sort_unstable_by(|a, b| {
            (b.risk().total_cmp(&a.risk()))
                .then(b.lost.total_cmp(&a.lost))
                .then_with(|| a.components.cmp(&b.components))
        });
        Ok(found)
    }

    /// Keeps the first `count` outages, and only their lists of nodes.
    pub fn only_first(mut self, count: usize) -> Self {
        self.ranked.truncate(count);
        let mut is_used = vec![false; self.nodes.len()];
        self.ranked.iter().for_each(|outage| is_used[outage.nodes] = true);
        let unused = self.nodes.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used);
        unused.for_each(|(nodes, _)| *nodes = Vec::new());
        self
    }
}

impl Outage {
    fn risk(&self) -> f64 {
        self.probability * self.lost
    }
}

/// Each way to take one component from each of the `zones`, in ascending order. Their memory stays
/// claimed.
fn choices(
    zones: impl Iterator<Item = impl ExactSizeIterator<Item = usize> + Clone>,
    budget: &mut Budget,
) -> Result<Vec<Vec<usize>>, Limit> {
    let mut choices = vec![Vec::new()];
    for (size, zone) in (1..).zip(zones) {
        let count = choices.len() * zone.len();
        budget.claim(count.saturating_mul(size_of::<Vec<usize>>() + size * size_of::<usize>()))?;
        budget.poll(count)?;
        let extended = |chosen: &Vec<usize>, member: usize| {
            let (lower, higher) = chosen.split_at(chosen.partition_point(|&other| other < member));
            [lower, &[member], higher].concat()
        };
        let pairs =
            choices.iter().flat_map(|chosen| zone.clone().map(move |member| (chosen, member)));
        choices = pairs.map(|(chosen, member)| extended(chosen, member)).collect();
    }
    Ok(choices)
}
