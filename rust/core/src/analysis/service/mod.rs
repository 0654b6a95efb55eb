//! How much demand is lost, by whom, how often, and because of which components.
//!
//! | file | job |
//! |---|---|
//! | [`group`], [`layout`] | split the network into blocks for some consumers, which make a *part* |
//! | [`block`], [`passes`] | record one block, and read all its figures from that recording |
//! | [`part`], [`measure`] | put the blocks of a part together, and bound the errors |
//! | [`tolerance`] | says whether a part is precise enough |
//! | [`rounds`] | makes the parts, and works on them until all are |
//! | [`split`] | studies a wide network in the pieces between its hubs instead |
//! | [`switching`] | adds the short interruptions before a fault is isolated |
//!
//! Supply has one group of consumers, and traffic has one for each node that sends any.

mod block;
mod group;
mod layout;
mod measure;
mod part;
mod passes;
mod rounds;
mod split;
mod switching;
mod tolerance;

use serde::{Deserialize, Serialize};

use super::{Stopped, Supply, conclude};
use crate::algebra::{Chance, Rated, Symbol};
use crate::budget::Budget;
use crate::problem::{Network, NodeId};
use crate::protection::{Plant, Zoned};
pub(super) use group::Group;
use part::Findings;
use rounds::PartState;
pub(super) use rounds::Study;
pub(super) use split::{PieceStudy, Splitter};

pub use switching::{Switching, SwitchingLoss};

/// A node that is to be served.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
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
        plant: Plant,
        components: &[Rated],
        groups: &[Consumers],
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<Self, Stopped<Self>> {
        let (network, mut tape) = plant.with_symbols();
        let intact = components.iter().any(|it| !it.chance.can_work()).then(|| {
            Zoned::new(&network.clone().without_dead(components), &plant.devices, &mut tape.clone())
        });
        let zoned = Zoned::new(&network, &plant.devices, &mut tape);
        // A large network has no room for a copy that is not needed.
        drop((network, plant));
        let intact = intact.as_ref().unwrap_or(&zoned);
        let study =
            Study { network: &zoned.network, tape: &tape, components, rtol, mean_lost: None };
        let placed = || groups.iter().map(|group| Group::new(group, &zoned, intact));
        let summed = |parts: &[PartState]| Self::from_parts(parts, groups, components.len());

        let mut parts = Vec::new();
        let ending = budget.scope(|budget| split::study(&study, placed(), &mut parts, budget));
        let from_split = (!parts.is_empty()).then(|| summed(&parts));
        if ending != Ok(false) {
            return conclude(ending.map(drop), from_split.unwrap_or_else(|| summed(&[])));
        }

        parts.clear();
        let ending = (study.deal_out(placed(), &mut parts, budget))
            .and_then(|()| study.bound(&mut parts, budget))
            .and_then(|()| study.tighten(&mut parts, None, budget));
        let found = summed(&parts);
        let is_better = |other: &Self| ending.is_err() && other.undecided() < found.undecided();
        conclude(ending, from_split.filter(is_better).unwrap_or(found))
    }

    fn undecided(&self) -> f64 {
        self.supply.iter().map(|supply| supply.undecided).sum()
    }

    fn from_parts(parts: &[PartState], groups: &[Consumers], component_count: usize) -> Self {
        let demands = groups.iter().flat_map(|group| &group.consumers).map(|it| it.demand);
        let Findings { mut supply, birnbaum, birnbaum_error, dropped } =
            Findings::of_all(parts, demands, component_count);
        let mut can_be_served = vec![true; supply.len()];
        for PartState { rows, group, .. } in parts {
            for (&row, _) in rows.iter().zip(&group.can_be_served).filter(|(_, can)| !**can) {
                (supply[row], can_be_served[row]) = (Supply::LOST, false);
            }
        }
        Self { supply, can_be_served, birnbaum, birnbaum_error, is_exact: dropped == 0.0 }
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
