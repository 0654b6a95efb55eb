//! How much demand is lost, by whom, how often, and because of which components.
//!
//! | file | job |
//! |---|---|
//! | [`layout`] | splits the network into blocks for some consumers, which make a *part* |
//! | [`block`], [`passes`] | record one block, and read all its figures from that recording |
//! | [`part`] | puts the blocks of a part together, and bounds the errors |
//! | [`tolerance`] | says whether a part is precise enough |
//! | [`rounds`] | makes the parts, and works on them until all are |
//! | [`switching`] | adds the short interruptions before a fault is isolated |
//!
//! Supply has one group of consumers, and traffic has one for each node that sends any.

mod block;
mod layout;
mod part;
mod passes;
mod rounds;
mod supply;
mod switching;
mod tolerance;

use super::{Stopped, conclude};
use crate::algebra::{Chance, Rated, Symbol};
use crate::budget::Budget;
use crate::problem::{Network, NodeId};
use crate::protection::{Plant, Zoned};
use rounds::{PartState, Study};
pub use supply::Supply;
pub use switching::{Switching, SwitchingLoss};

/// A node that is to be served.
#[derive(Clone, Copy, Debug)]
pub struct Consumer {
    /// Where it is.
    pub node: NodeId,
    /// What it loses while it is cut off.
    pub demand: f64,
    /// Its weight in the indices per customer.
    pub customers: f64,
}

/// Consumers that have the same sources.
#[derive(Clone, Debug)]
pub struct Consumers {
    /// Any one of these will do.
    pub sources: Vec<NodeId>,
    /// A node may be listed more than once.
    pub consumers: Vec<Consumer>,
}

/// The figures of a study, without those of the switching stage.
#[derive(Clone, Debug, PartialEq)]
pub struct Service {
    /// The supply of the consumers of one group after another.
    pub supply: Vec<Supply>,
    /// Whether each of those is served when all is up that can be.
    pub can_be_served: Vec<bool>,
    /// For each component, the loss with it down, less that with it up.
    pub birnbaum: Vec<f64>,
    /// The most that each of those may be off by.
    pub birnbaum_error: Vec<f64>,
    /// Whether no state was dropped.
    pub is_exact: bool,
}

impl Service {
    /// Studies the `groups` of consumers, given the chance and the frequency of each component.
    ///
    /// With L the loss of the demand that can be served, that loss and q times each component's
    /// measure are known to `rtol` × L. Each consumer's chance of being cut off is known to `rtol`
    /// times the larger of that chance and the mean one.
    pub fn new(
        plant: &Plant,
        components: &[Rated],
        groups: &[Consumers],
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<Self, Stopped<Self>> {
        let (network, mut tape) = plant.with_symbols();
        let intact = network.clone().without_dead(components);
        let intact = Zoned::new(&intact, &plant.devices, &mut tape.clone());
        let zoned = Zoned::new(&network, &plant.devices, &mut tape);
        let (study, mut parts) = (Study { zoned, tape, components, rtol }, Vec::new());
        let ending = (study.deal_out(groups, &intact, &mut parts, budget))
            .and_then(|()| study.run(&mut parts, budget));
        conclude(ending, Self::from_parts(&parts, groups, components.len()))
    }

    /// Sums the parts in their own order, so that no bit depends on the threads.
    fn from_parts(parts: &[PartState], groups: &[Consumers], component_count: usize) -> Self {
        let consumers = groups.iter().flat_map(|group| &group.consumers);
        let mut is_known = vec![false; consumers.clone().count()];
        let mut service = Self {
            supply: vec![Supply::UNKNOWN; is_known.len()],
            can_be_served: vec![true; is_known.len()],
            birnbaum: vec![0.0; component_count],
            birnbaum_error: vec![0.0; component_count],
            is_exact: true,
        };
        for state in parts {
            for (&row, _) in state.rows.iter().zip(&state.can_be_served).filter(|(_, can)| !**can) {
                (service.supply[row], service.can_be_served[row]) = (Supply::LOST, false);
            }
            let Some(found) = &state.findings else { continue };
            for (&row, &supply) in state.rows.iter().zip(&found.supply) {
                is_known[row] = true;
                if service.can_be_served[row] {
                    service.supply[row] = supply;
                }
            }
            for component in 0..component_count {
                service.birnbaum[component] += found.birnbaum[component];
                service.birnbaum_error[component] += found.birnbaum_error[component];
            }
            service.is_exact &= found.dropped == 0.0;
        }
        // If a limit came before a part's first reading, any of its demand may hang on anything.
        let unknown = consumers.zip(&is_known).filter(|(_, is_known)| !**is_known);
        let unknown_demand: f64 = unknown.map(|(consumer, _)| consumer.demand).sum();
        service.birnbaum_error.iter_mut().for_each(|error| *error += unknown_demand);
        service.is_exact &= !is_known.contains(&false);
        service
    }
}

impl Network<Symbol> {
    /// The same network, with a constant for each of the `components` that never works.
    fn without_dead(self, components: &[Rated]) -> Self {
        self.map_chances(|_, symbol| match symbol.input() {
            Some(input) if !components[input].chance.can_work() => Symbol::NEVER,
            _ => symbol,
        })
    }
}

#[cfg(test)]
mod tests;
