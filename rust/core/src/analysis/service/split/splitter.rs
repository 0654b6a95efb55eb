//! Whether the network of a study is split at hubs, and how a split is made.

use super::attempt::Attempt;
use super::piece::Aim;
use crate::algebra::{Rated, Rates, Symbol};
use crate::analysis::service::group::Group;
use crate::analysis::service::layout::Layout;
use crate::analysis::service::part::{Findings, demand_weighted_mean, lost_by_bridges};
use crate::analysis::service::rounds::Study;
use crate::analysis::split::each_node::Split;
use crate::analysis::split::{MOST_SPLITS, aimed_rtol, double_fault, grow_hubs, lost_alone};
use crate::budget::{Budget, Limit};
use crate::engines::{effort_to_split, may_be_split};
use crate::hubs::{Allowance, Effort, Element, Purpose, chances_of_elements};
use crate::problem::Question;
use crate::util::IdVec;

/// A node may be off by the tolerance of half the mean loss. These shares of the tolerance of the
/// mean loss go to all merges, and to each one's own cases.
const OVERALL_SHARE: f64 = 0.25;
const NEARBY_SHARE: f64 = 0.05;
/// A node's piece has this share of the tolerance. The spine before it has the same, but few nodes
/// are at the worst of both.
const PIECE_SHARE: f64 = 0.25;

/// What is known of a group, and whether the work on it has come to its end.
pub type Reached = (Findings, Result<(), Limit>);

/// What all attempts share.
pub struct Splitter<'a> {
    pub(super) study: &'a Study<'a>,
    effort: Effort,
    pub(super) rtol: f64,
    /// A guess at the mean chance of being cut off.
    pub mean_lost: f64,
    /// A lower bound on that chance for each consumer of the group that was looked at.
    pub(super) least_lost: Vec<f64>,
    pub(super) values: IdVec<Symbol, Rated>,
    /// The term of each element of the network.
    pub(super) symbols: IdVec<Element, Symbol>,
}

impl<'a> Splitter<'a> {
    pub fn new(study: &'a Study, effort: Effort) -> Self {
        let mut values = IdVec::new();
        study.tape.terms().evaluate(&mut Rates, |input| study.components[input], &mut values);
        let (symbols, rtol) = (chances_of_elements(study.network), aimed_rtol(study.rtol));
        Self { study, effort, rtol, mean_lost: 0.0, least_lost: Vec::new(), values, symbols }
    }

    /// It is `None` unless the largest block is wide. One `group` stands for all here.
    pub fn if_wide(
        study: &'a Study,
        group: &Group,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Limit> {
        if !may_be_split(study.network, budget) {
            return Ok(None);
        }
        let Layout { blocks, tape, root, consumers, .. } =
            study.layout(&group.sources, group.nodes(), budget)?;
        let largest = blocks.iter().max_by_key(|block| block.network.links.len());
        let effort = largest.map(|block| effort_to_split(block, budget)).transpose()?;
        let Some(effort) = effort.flatten() else { return Ok(None) };
        let mut values: IdVec<Symbol, Rated> = IdVec::new();
        tape.terms().evaluate(&mut Rates, |input| study.components[input], &mut values);
        let by_bridges = lost_by_bridges(&blocks, root, &values);
        let value = |symbol: Symbol| values[symbol].chance;
        let alone = lost_alone(study.network, &group.sources, value);
        // What is never served does not count towards the tolerance.
        let least_lost =
            group.nodes().zip(consumers).zip(&group.can_be_served).map(|((node, origin), &can)| {
                if can { by_bridges[origin].max(alone[node].q) } else { 0.0 }
            });
        let least_lost = Vec::from_iter(least_lost);
        let mean_lost = demand_weighted_mean(&group.consumers, least_lost.iter().copied())
            .max(double_fault(study.network, value));
        Ok(Some(Self { mean_lost, least_lost, ..Self::new(study, effort) }))
    }

    /// The aim of giving each piece its first passes.
    pub fn first_aim(&self, mean_lost: f64) -> Aim {
        Aim { rtol: self.rtol, mean_lost, whole: None, splits_left: MOST_SPLITS }
    }

    /// Splits the network once and studies its pieces once. It is `None` if no hub grows.
    pub fn once(
        &self,
        group: &Group,
        aim: Aim,
        budget: &mut Budget,
    ) -> Result<Option<Reached>, Limit> {
        let attempt = self.split(group, self.allowance(aim.mean_lost), budget)?;
        Ok(attempt.map(|mut attempt| {
            let ending = attempt.study_pieces(self.aim_for_pieces(aim), budget);
            (attempt.findings(), ending)
        }))
    }

    pub(super) fn allowance(&self, mean_lost: f64) -> Allowance {
        let tolerated = self.rtol * mean_lost;
        Allowance { overall: OVERALL_SHARE * tolerated, nearby: NEARBY_SHARE * tolerated }
    }

    pub(super) fn aim_for_pieces(&self, aim: Aim) -> Aim {
        Aim { rtol: PIECE_SHARE * self.rtol, splits_left: aim.splits_left - 1, ..aim }
    }

    pub fn split<'b>(
        &'b self,
        group: &'b Group,
        allowance: Allowance,
        budget: &mut Budget,
    ) -> Result<Option<Attempt<'b>>, Limit> {
        let (network, mut sources) = (self.study.network, group.sources.clone());
        sources.sort_unstable();
        sources.dedup();
        let question =
            Question { sources, ..Question::connecting(network.nodes.len(), group.nodes()) };
        let (problem, value) = ((network, &question), |it: Symbol| self.values[it].chance);
        let hubs = grow_hubs(problem, value, Purpose::EachNode, allowance, self.effort, budget)?;
        Ok(hubs.map(|hubs| Attempt::new(self, group, Split::new(network, question, hubs))))
    }
}
