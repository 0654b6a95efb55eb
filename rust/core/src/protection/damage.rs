//! What works in a network of symbols while a few of its components are down.

use crate::algebra::{Chance, Symbol};
use crate::problem::{ConditionId, ConditionKind, LinkId, Network, NodeId};
use crate::util::{Adjacency, IdVec, filled};

/// A state in which every component is up that can be, but for those that [`Self::set_down`] has
/// named. A change costs only as much as the gates that it flips.
pub struct Damage<'a> {
    network: &'a Network<Symbol>,
    is_down: IdVec<Symbol, bool>,
    /// The condition of each symbol that is an event's.
    events: IdVec<Symbol, Option<ConditionId>>,
    /// Lists each gate at its inputs, once for each time that it reads them.
    readers: Adjacency<ConditionId>,
    holds: IdVec<ConditionId, bool>,
    /// For each gate, how many of its inputs hold.
    holding_inputs: IdVec<ConditionId, usize>,
}

impl<'a> Damage<'a> {
    /// No two links, nodes or events of `network` may share a symbol, unless it is a constant.
    pub fn none(network: &'a Network<Symbol>) -> Self {
        let symbol_count = 1 + network.chances().fold(Symbol::ALWAYS, Symbol::max).0;
        let conditions = network.conditions.iter_enumerated();
        let reads = conditions.clone().flat_map(|(gate, condition)| {
            condition.inputs().iter().map(move |&input| ((), [input, gate]))
        });
        let mut damage = Self {
            network,
            is_down: filled(symbol_count, false),
            events: filled(symbol_count, None),
            readers: Adjacency::of_arcs(network.conditions.len(), reads),
            holds: IdVec::new(),
            holding_inputs: IdVec::new(),
        };
        damage.is_down[Symbol::NEVER] = true;
        for (id, condition) in conditions {
            let holding = condition.inputs().iter().filter(|&&input| damage.holds[input]).count();
            damage.holding_inputs.push(holding);
            damage.holds.push(damage.should_hold(id));
            condition.event_chance().inspect(|&event| damage.events[event] = Some(id));
        }
        damage
    }

    /// Takes a component down, or brings it back.
    pub fn set_down(&mut self, component: Symbol, is_down: bool) {
        self.is_down[component] = is_down;
        let mut stale = Vec::from_iter(self.events[component]);
        while let Some(condition) = stale.pop() {
            let holds = self.should_hold(condition);
            if std::mem::replace(&mut self.holds[condition], holds) != holds {
                for gate in self.readers.of(condition).iter().map(|reader| reader.node) {
                    let count = &mut self.holding_inputs[gate];
                    *count = if holds { *count + 1 } else { *count - 1 };
                    stale.push(gate);
                }
            }
        }
    }

    pub fn link_works(&self, link: LinkId) -> bool {
        self.works(self.network.links[link].chance, self.network.links[link].needs)
    }

    pub fn node_works(&self, node: NodeId) -> bool {
        self.works(self.network.nodes[node].chance, self.network.nodes[node].needs)
    }

    /// The nodes that the `sources` reach: those of them that work, and then the nearest first.
    pub fn reached_from(&self, sources: &[NodeId]) -> Vec<NodeId> {
        let start = self.network.nodes.next_key();
        let working = self.network.links.iter_enumerated().filter(|&(id, _)| self.link_works(id));
        let arcs = (working.flat_map(|(_, link)| link.arcs()))
            .chain(sources.iter().map(|&source| [start, source]))
            .filter(|&[_, to]| self.node_works(to));
        let onward = Adjacency::of_arcs(start.0 + 1, arcs.map(|arc| ((), arc)));
        let mut seen: IdVec<NodeId, bool> = filled(start.0 + 1, false);
        onward.breadth_first(start, &mut seen).split_off(1)
    }

    fn works(&self, chance: Symbol, needs: Option<ConditionId>) -> bool {
        !self.is_down[chance] && needs.is_none_or(|condition| self.holds[condition])
    }

    fn should_hold(&self, condition: ConditionId) -> bool {
        match self.network.conditions[condition].kind {
            ConditionKind::Event(event) => !self.is_down[event],
            ConditionKind::Gate { at_least, .. } => self.holding_inputs[condition] >= at_least,
        }
    }
}
