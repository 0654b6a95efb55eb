//! One attempt to study a wide network in the pieces between its hubs.
//!
//! The hanging pieces are studied first. Each passes the demand that it is expected to serve on to
//! its hub, which is then a consumer in the spine.
//!
//! # Why the errors of the importances hold
//!
//! In each state of the components, the real loss is L′ + C + g − h. Here L′ is the loss with the
//! hubs, and C is the demand that the state's cases cut off. The term g lies between 0 and all
//! demand, and is 0 unless the state is undecided. The term h is the part of C that L′ has counted
//! already, since the hub has no supply. Birnbaum's measure is taken of L′ + C. The measure of g or
//! of h is a difference of two means that are not negative, so the larger of those bounds it.

use super::piece::{Aim, PieceFindings, PieceStudy};
use super::splitter::Splitter;
use crate::algebra::Symbol;
use crate::analysis::service::group::Group;
use crate::analysis::service::measure::{Measure, measures_of_inputs};
use crate::analysis::service::part::Findings;
use crate::analysis::split::corrections::Corrections;
use crate::analysis::split::each_node::{Asked, Split, Supplies};
use crate::analysis::split::jobs::run_all;
use crate::analysis::split::{uncertain_symbols, weighed};
use crate::analysis::{Consumer, Supply};
use crate::budget::{Budget, Limit};
use crate::hubs::{HubId, Piece};
use crate::problem::NodeId;
use crate::util::{IdVec, filled};

/// The share of the work that is left which the hanging pieces, or else the spine, are taken to be.
const PIECES_PROGRESS: f64 = 0.7;

/// The consumers at one node or hub, together.
#[derive(Clone, Copy, Default)]
struct Load {
    demand: f64,
    customers: f64,
    can_be_served: bool,
}

impl Load {
    fn add(&mut self, share: f64, other: Self) {
        self.demand += share * other.demand;
        self.customers += share * other.customers;
        self.can_be_served |= other.can_be_served;
    }
}

/// One split, and what is known of its pieces.
pub struct Attempt<'a> {
    splitter: &'a Splitter<'a>,
    group: &'a Group,
    split: Split<'a, Symbol>,
    loads: IdVec<NodeId, Load>,
    found: Vec<Option<PieceFindings>>,
    /// The most by which the demand at the hubs was overstated in any study of the spine.
    doubtful_demand: f64,
}

impl<'a> Attempt<'a> {
    pub fn new(splitter: &'a Splitter<'a>, group: &'a Group, split: Split<'a, Symbol>) -> Self {
        let mut loads: IdVec<NodeId, Load> = filled(split.hubs.of_node.len(), Load::default());
        for (consumer, &can_be_served) in group.consumers.iter().zip(&group.can_be_served) {
            let Consumer { node, demand, customers } = *consumer;
            loads[node].add(1.0, Load { demand, customers, can_be_served });
        }
        let found = split.pieces.iter().map(|_| None).collect();
        Self { splitter, group, split, loads, found, doubtful_demand: 0.0 }
    }

    /// Studies the hanging pieces that are not yet exact, and then the spine.
    pub fn study_pieces(&mut self, aim: Aim, budget: &mut Budget) -> Result<(), Limit> {
        let is_open = |&piece: &usize| self.found[piece].as_ref().is_none_or(|it| !it.is_exact);
        let hanging = Vec::from_iter((0..self.split.hanging_count).filter(is_open));
        self.study(&hanging, &IdVec::new(), aim, budget)?;
        let (at_hubs, doubtful_demand) = self.loads_at_hubs();
        let spine = Vec::from_iter(self.split.hanging_count..self.split.pieces.len());
        let ending = self.study(&spine, &at_hubs, aim, budget);
        // After a limit, some findings on the spine may still be those of an earlier round.
        let earlier = if ending.is_ok() { 0.0 } else { self.doubtful_demand };
        self.doubtful_demand = doubtful_demand.max(earlier);
        ending
    }

    fn study(
        &mut self,
        positions: &[usize],
        at_hubs: &IdVec<HubId, Load>,
        aim: Aim,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let piece = |index: usize| &self.split.pieces[positions[index]];
        let sizes = Vec::from_iter((0..positions.len()).map(|index| piece(index).links.len()));
        let make = |index: usize| self.job(piece(index), at_hubs, aim);
        let (found, ending) = run_all(&sizes, make, PIECES_PROGRESS, budget);
        let undecided = |it: &PieceFindings| it.supply.iter().map(|it| it.undecided).sum::<f64>();
        for (&position, new) in positions.iter().zip(found) {
            let (old, Some(new)) = (&mut self.found[position], new) else { continue };
            if ending.is_ok() || old.as_ref().is_none_or(|old| undecided(&new) < undecided(old)) {
                *old = Some(new);
            }
        }
        ending
    }

    fn job(&self, piece: &Piece, at_hubs: &IdVec<HubId, Load>, aim: Aim) -> PieceStudy {
        let cut_out = piece.cut_out(self.split.network, |node| self.split.hubs.of_node[node]);
        let consumers = self.split.asked(piece).map(|(node, asked)| {
            let Load { demand, customers, can_be_served } = match asked {
                Asked::Node(node) => self.loads[node],
                Asked::Hub(hub) => at_hubs[hub],
            };
            (Consumer { node, demand, customers }, can_be_served)
        });
        let (consumers, can_be_served) = consumers.unzip();
        let group = Group { sources: cut_out.question.sources.clone(), consumers, can_be_served };
        let values = uncertain_symbols(&cut_out.network).map(|it| self.splitter.values[it]);
        PieceStudy { values: values.collect(), piece: cut_out, group, aim }
    }

    /// What each hub is expected to serve while it is supplied, and how much of that demand is
    /// undecided. What hangs on the root plays no part in the spine.
    fn loads_at_hubs(&self) -> (IdVec<HubId, Load>, f64) {
        let mut at_hubs: IdVec<HubId, Load> = filled(self.split.hubs.seeds.len(), Load::default());
        for (node, &load) in self.loads.iter_enumerated() {
            self.split.hub_at(node).inspect(|&hub| at_hubs[hub].add(1.0, load));
        }
        let mut doubtful_demand = 0.0;
        let hanging = self.split.pieces.iter().zip(&self.found).take(self.split.hanging_count);
        for (piece, found) in hanging.filter(|(piece, _)| piece.hub != HubId::ROOT) {
            let found = found.as_ref().expect("the hanging pieces are studied first");
            for ((_, asked), supply) in self.split.asked(piece).zip(&found.supply) {
                let Asked::Node(node) = asked else { unreachable!("only the spine holds hubs") };
                at_hubs[piece.hub].add(supply.may_be_served(), self.loads[node]);
                doubtful_demand += supply.undecided * self.loads[node].demand;
            }
        }
        (at_hubs, doubtful_demand)
    }

    pub fn findings(&self) -> Findings {
        let Splitter { study, values, symbols, .. } = self.splitter;
        let within = |position: usize| self.found[position].as_ref().map(|it| &it.supply[..]);
        let corrections = Corrections::new(&self.split.hubs, |element| values[symbols[element]]);
        let supplies = self.split.supplies(within, &corrections);
        let mut of_terms: IdVec<Symbol, Measure> = filled(values.len(), Measure::default());
        self.add_measures_of_pieces(&supplies, &mut of_terms);
        self.add_measures_of_merges(corrections, &supplies, &mut of_terms);
        let (birnbaum, birnbaum_error) =
            measures_of_inputs(of_terms, study.tape.terms(), values, study.components.len());
        let supply = Vec::from_iter(self.group.nodes().map(|node| supplies.of_nodes[node]));
        // The cases' derivatives are not right to rounding, so a split is never called exact.
        let dropped = supply.iter().map(|it| it.undecided).fold(f64::MIN_POSITIVE, f64::max);
        Findings { supply, birnbaum, birnbaum_error, dropped }
    }

    /// A measure within a piece counts while its hub is supplied. One within the spine grows with
    /// the demand at the hubs, by no more than that does.
    fn add_measures_of_pieces(&self, supplies: &Supplies, of_terms: &mut IdVec<Symbol, Measure>) {
        for (position, (piece, found)) in self.split.pieces.iter().zip(&self.found).enumerate() {
            let hub: Supply = supplies.of_hubs[piece.hub];
            let is_spine = position >= self.split.hanging_count;
            let doubtful_demand = if is_spine { self.doubtful_demand } else { 0.0 };
            for &(symbol, measure) in found.iter().flat_map(|found| &found.measures) {
                of_terms[symbol].add(hub.may_be_served(), measure);
                of_terms[symbol].error += hub.undecided * measure.birnbaum + doubtful_demand;
            }
        }
    }

    /// Adds the measures of C, and the bounds on those of g and h.
    fn add_measures_of_merges(
        &self,
        corrections: Corrections,
        supplies: &Supplies,
        of_terms: &mut IdVec<Symbol, Measure>,
    ) {
        let (Splitter { values, symbols, .. }, hubs) = (self.splitter, &self.split.hubs);
        let loss = corrections.loss_of(|node| self.loads[node].demand, &supplies.lost_by_hubs);
        let more_undecided = corrections.more_undecided_if_down();
        let total_demand: f64 = self.loads.iter().map(|load| load.demand).sum();
        // If a limit came before some piece's first reading, any demand may hang on anything.
        let unknown = if self.found.iter().any(Option::is_none) { 1.0 } else { 0.0 };
        for (element, input) in hubs.skeleton.inputs() {
            let (symbol, chance) = (symbols[element], values[symbols[element]].chance);
            let undecided = unknown + hubs.undecided + more_undecided[input];
            // The minimum ignores the NaN of a component that never fails.
            let in_vain = (loss.in_vain / chance.q).min(loss.at_stake / weighed(symbol, chance).q);
            let error = total_demand * undecided + in_vain;
            of_terms[symbol].add(1.0, Measure { birnbaum: loss.birnbaum[input], error });
        }
    }
}
