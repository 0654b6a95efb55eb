//! What the cases add to each node's chance of being cut off, and to the importances.
//!
//! A node is hit by a case along one of its ways. So the cases are first summed for each anchor,
//! and each way then takes its share of its anchor's sum.

use crate::algebra::{Dual, Rated, Rates, Symbol};
use crate::analysis::Supply;
use crate::hubs::{Anchor, Case, Element, HubId, Hubs, Way};
use crate::problem::NodeId;
use crate::util::{IdVec, filled};

/// The cases of some hubs, at the components' own probabilities.
pub struct Corrections<'a> {
    hubs: &'a Hubs,
    /// The value of each term of the skeleton.
    values: IdVec<Symbol, Rated>,
}

/// What the cases mean for the loss of some demand.
pub struct CaseLoss {
    /// Birnbaum's measure of each term of the skeleton, for the demand that they cut off.
    pub birnbaum: IdVec<Symbol, f64>,
    /// A bound on the mean of that demand where the hub has no supply. It also holds given that any
    /// component is up.
    pub in_vain: f64,
    /// The same without regard to the hub's supply, for the hubs that can have none.
    pub at_stake: f64,
}

impl<'a> Corrections<'a> {
    /// `value` gives that of each element of the whole network.
    pub fn new(hubs: &'a Hubs, value: impl Fn(Element) -> Rated) -> Self {
        Self { hubs, values: hubs.skeleton.values(&mut Rates, value) }
    }

    fn value(&self, element: Element) -> Rated {
        self.values[self.hubs.skeleton.symbols[element]]
    }

    /// For each hub, a bound on the chance that it has no supply, at any stage of its growth. It
    /// has its seed from the start, so it is supplied whenever that is in the real network.
    /// `merged` is each node's supply in the network with the hubs.
    pub fn lost_by_hubs(&self, merged: &IdVec<NodeId, Supply>) -> IdVec<HubId, f64> {
        let mut lost: IdVec<NodeId, f64> = merged.iter().map(|it| it.lost + it.undecided).collect();
        for case in self.hubs.cases.iter() {
            case.cut_off.iter().for_each(|&node| lost[node] += case.weight);
        }
        let of_seed = |seed: NodeId| lost[seed] + self.hubs.undecided;
        self.hubs.seeds.iter().map(|seed| seed.map_or(0.0, of_seed)).collect()
    }

    /// For each node, what the merges have made look served and is really lost or undecided.
    pub fn of_nodes(&self, lost_by_hubs: &IdVec<HubId, f64>) -> IdVec<NodeId, Supply> {
        let Hubs { skeleton, cases, undecided, stakes, of_node, .. } = self.hubs;
        let mut of_anchors: IdVec<Anchor, _> = filled(skeleton.anchor_count(), Supply::default());
        let (mut factors, mut scratch) = (Vec::new(), Vec::new());
        for case in cases.iter() {
            // The change is that in a unit of time, if the elements fail at their frequencies.
            factors.clear();
            factors.extend(case.decisions.iter().map(|decision| {
                let Rated { chance, frequency } = self.value(decision.element());
                Dual { value: decision.chance(chance), change: decision.sign() * frequency }
            }));
            let whole = Dual::leave_each_out(&mut factors, &mut scratch);
            let in_vain = share_in_vain(&case, lost_by_hubs);
            skeleton.anchors_in(&case, |anchor, left_out| {
                let Dual { value: chance, change } = left_out.map_or(whole, |it| factors[it]);
                let of_case = Supply {
                    served: 0.0,
                    lost: chance * (1.0 - in_vain),
                    undecided: chance * in_vain,
                    frequency: change * (1.0 - in_vain),
                    frequency_gap: change * in_vain,
                };
                of_anchors[anchor] = of_anchors[anchor].plus(1.0, of_case);
            });
        }
        let stakes = stakes.iter_enumerated();
        let frequency_gap = stakes.map(|(it, stake)| self.value(it).frequency * stake.slope).sum();
        let for_all = Supply { undecided: *undecided, frequency_gap, ..Supply::default() };
        let mut of_nodes: IdVec<NodeId, Supply> = filled(of_node.len(), for_all);
        for &Way { node, anchor, up, down } in &skeleton.ways {
            let (up, down) = (self.values[up], self.values[down]);
            let change = up.chance.p * down.frequency - up.frequency * down.chance.q;
            of_nodes[node] = of_nodes[node].plus(up.chance.p * down.chance.q, of_anchors[anchor]);
            of_nodes[node].frequency += change * of_anchors[anchor].lost;
        }
        of_nodes
    }

    pub fn loss_of(
        &self,
        demand: impl Fn(NodeId) -> f64,
        lost_by_hubs: &IdVec<HubId, f64>,
    ) -> CaseLoss {
        let Hubs { skeleton, cases, .. } = self.hubs;
        let chance = |symbol: Symbol| self.values[symbol].chance;
        // The demand on each anchor: as far as it is expected to hang on that, and in full.
        let mut expected: IdVec<Anchor, f64> = filled(skeleton.anchor_count(), 0.0);
        let (mut full, mut reached) = (expected.clone(), expected.clone());
        for &Way { node, anchor, up, down } in &skeleton.ways {
            expected[anchor] += demand(node) * chance(up).p * chance(down).q;
            full[anchor] += demand(node);
        }
        let mut birnbaum: IdVec<Symbol, f64> = filled(self.values.len(), 0.0);
        let (mut in_vain, mut at_stake) = (0.0, 0.0);
        let (mut factors, mut scratch, mut anchors) = (Vec::new(), Vec::new(), Vec::new());
        for case in cases.iter() {
            // The case's loss is linear in the demand on its anchors. An anchor's demand takes the
            // place of the decision that it leaves out, so it rides on that factor as its change.
            factors.clear();
            factors.extend(case.decisions.iter().map(|decision| Dual {
                value: decision.chance(self.value(decision.element()).chance),
                change: 0.0,
            }));
            anchors.clear();
            skeleton.anchors_in(&case, |anchor, left_out| anchors.push((anchor, left_out)));
            let (mut on_whole, mut most) = (0.0, 0.0);
            for &(anchor, left_out) in &anchors {
                *left_out.map_or(&mut on_whole, |it| &mut factors[it].change) += expected[anchor];
                most += case.weight * full[anchor];
            }
            let whole = Dual::leave_each_out(&mut factors, &mut scratch);
            for &(anchor, left_out) in &anchors {
                reached[anchor] += left_out.map_or(whole, |it| factors[it]).value;
            }
            for (decision, others) in case.decisions.iter().zip(&factors) {
                let slope = on_whole * others.value + others.change;
                birnbaum[skeleton.symbols[decision.element()]] += decision.sign() * slope;
            }
            in_vain += most * share_in_vain(&case, lost_by_hubs);
            at_stake += if case.hub == HubId::ROOT { 0.0 } else { most };
        }
        for &Way { node, anchor, up, down } in &skeleton.ways {
            birnbaum[up] -= reached[anchor] * demand(node) * chance(down).q;
            birnbaum[down] += reached[anchor] * demand(node) * chance(up).p;
        }
        skeleton.terms.pass_down(&mut birnbaum, chance, add_derivative);
        CaseLoss { birnbaum, in_vain, at_stake }
    }

    /// For each term of the skeleton, how much more may be undecided while it is down.
    pub fn more_undecided_if_down(&self) -> IdVec<Symbol, f64> {
        let Hubs { skeleton, stakes, .. } = self.hubs;
        let mut slopes: IdVec<Symbol, f64> = filled(self.values.len(), 0.0);
        skeleton.symbols.iter().zip(stakes).for_each(|(&it, stake)| slopes[it] = stake.slope);
        skeleton.terms.pass_down(&mut slopes, |it| self.values[it].chance, add_derivative);
        slopes
    }
}

fn add_derivative(own: &mut f64, decides: f64, of_term: f64) {
    *own += decides * of_term;
}

/// A bound on the share of a case in which the hub has no supply, so that the merge is in vain.
fn share_in_vain(case: &Case, lost_by_hubs: &IdVec<HubId, f64>) -> f64 {
    (case.no_bypass + lost_by_hubs[case.hub]).min(1.0)
}
