//! Consumers that have the same sources, placed in the network that is studied.

use serde::{Deserialize, Serialize};

use super::part::Findings;
use super::{Consumer, Consumers, Supply};
use crate::problem::NodeId;
use crate::protection::Zoned;

#[derive(Clone, Serialize, Deserialize)]
pub struct Group {
    pub sources: Vec<NodeId>,
    pub consumers: Vec<Consumer>,
    /// Whether each consumer is served when all is up that can be.
    pub can_be_served: Vec<bool>,
}

impl Group {
    /// `intact` is `zoned` without the components that never work.
    pub fn new(
        Consumers { sources, consumers }: &Consumers,
        zoned: &Zoned,
        intact: &Zoned,
    ) -> Self {
        let is_reached = intact.reached_from(sources);
        let placed = |&it: &Consumer| Consumer { node: zoned.node_of[it.node], ..it };
        Self {
            sources: zoned.nodes_of(sources),
            consumers: consumers.iter().map(placed).collect(),
            can_be_served: consumers.iter().map(|consumer| is_reached[consumer.node]).collect(),
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.consumers.iter().map(|consumer| consumer.node)
    }

    /// The group of the consumers at these `positions`.
    pub fn only(&self, positions: &[usize]) -> Self {
        Self {
            sources: self.sources.clone(),
            consumers: positions.iter().map(|&position| self.consumers[position]).collect(),
            can_be_served: positions.iter().map(|&position| self.can_be_served[position]).collect(),
        }
    }

    /// The consumers that can be served, each with what was `found` of its supply.
    pub fn servable<'a>(
        &'a self,
        found: &'a Findings,
    ) -> impl Iterator<Item = (&'a Consumer, &'a Supply)> {
        let all = self.consumers.iter().zip(&found.supply).zip(&self.can_be_served);
        all.filter_map(|(both, can_be_served)| can_be_served.then_some(both))
    }
}
