//! The service of a wide network: whether it is split at hubs, and the attempts that this takes.

use super::attempt::Attempt;
use super::group::Group;
use super::layout::Layout;
use super::part::{Findings, demand_weighted_mean, lost_by_bridges};
use super::piece::Aim;
use super::rounds::{PartState, Study};
use super::tolerance::{Tolerance, Totals};
use crate::algebra::{Rated, Rates, Symbol, Terms};
use crate::analysis::split::each_node::Split;
use crate::analysis::split::{
    MOST_ATTEMPTS, MOST_SPLITS, aimed_rtol, double_fault, grow_hubs, lost_alone, retry_factor,
};
use crate::budget::{Budget, Limit};
use crate::engines::{effort_to_split, may_be_split};
use crate::hubs::{Allowance, Effort, Element, Purpose, chances_of_elements};
use crate::problem::{Problem, Question};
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

/// Studies the `groups` in pieces if the network is wide, and says whether that meets the
/// tolerance. What it has found is left in `parts`, which stays empty if it has not begun.
pub fn study(
    study: &Study,
    mut groups: impl Iterator<Item = Group>,
    parts: &mut Vec<PartState>,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let first = may_be_split(study.network, budget).then(|| groups.next());
    let Some(first) = first.flatten() else { return Ok(false) };
    let Some(splitter) = Splitter::if_wide(study, &first, budget)? else { return Ok(false) };
    let mut row_count = 0;
    for group in [first].into_iter().chain(groups) {
        let rows = (row_count..).take(group.consumers.len()).collect();
        row_count += group.consumers.len();
        parts.push(PartState::new(group, rows));
        budget.poll(study.network.nodes.len())?;
    }
    study.claim_findings(parts, budget)?;
    Ok(splitter.meet_tolerance(parts, budget)? && study.rtol > 0.0)
}

/// What all attempts share.
pub struct Splitter<'a> {
    pub(super) study: &'a Study<'a>,
    effort: Effort,
    rtol: f64,
    /// A guess at the mean chance of being cut off.
    pub mean_lost: f64,
    pub(super) terms: Terms,
    pub(super) values: IdVec<Symbol, Rated>,
    /// The term of each element of the network.
    pub(super) symbols: IdVec<Element, Symbol>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(study: &'a Study, effort: Effort) -> Self {
        let (terms, mut values) = (study.tape.clone().finish(), IdVec::new());
        terms.evaluate(&mut Rates, |input| study.components[input], &mut values);
        let (symbols, rtol) = (chances_of_elements(study.network), aimed_rtol(study.rtol));
        Self { study, effort, rtol, mean_lost: 0.0, terms, values, symbols }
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
        let mut values = IdVec::new();
        tape.finish().evaluate(&mut Rates, |input| study.components[input], &mut values);
        let lost = lost_by_bridges(&blocks, root, &values);
        let by_bridges =
            demand_weighted_mean(&group.consumers, consumers.iter().map(|&it| lost[it]));
        let this = Self::new(study, effort);
        Ok(Some(Self { mean_lost: by_bridges.max(this.guess_without_bridges(group)), ..this }))
    }

    /// A guess that serves where there are few bridges, or events hide them.
    fn guess_without_bridges(&self, group: &Group) -> f64 {
        let (network, value) = (self.study.network, |symbol: Symbol| self.values[symbol].chance);
        let alone = lost_alone(network, &group.sources, value);
        let lost = group.nodes().zip(&group.can_be_served);
        let lost = lost.map(|(node, &can)| if can { alone[node].q } else { 0.0 });
        demand_weighted_mean(&group.consumers, lost).max(double_fault(network, value))
    }

    /// Makes attempts until every part meets the tolerance, and says whether they all do.
    fn meet_tolerance(&self, parts: &mut [PartState], budget: &mut Budget) -> Result<bool, Limit> {
        let mut guesses = vec![self.mean_lost; parts.len()];
        let mut short = Vec::from_iter(0..parts.len());
        for _ in 0..MOST_ATTEMPTS {
            for (done, &index) in short.iter().enumerate() {
                let share = 1.0 / (short.len() - done) as f64;
                let attempt = |it: &mut Budget| self.attempt(&mut parts[index], guesses[index], it);
                if !budget.within_phase(share, |budget| budget.scope(attempt))? {
                    return Ok(false);
                }
            }
            let tolerance = self.tolerance(PartState::totals(parts));
            short.clear();
            for (index, state) in parts.iter().enumerate() {
                let share = tolerance.allowed_share(&state.group, state.findings());
                if share < 1.0 {
                    guesses[index] *= retry_factor(share);
                    short.push(index);
                }
            }
            if short.is_empty() {
                break;
            }
        }
        Ok(short.is_empty())
    }

    fn tolerance(&self, whole: Totals) -> Tolerance<'_> {
        Tolerance { rtol: self.rtol, whole, components: self.study.components }
    }

    /// Fills in the findings of a part, and says whether hubs have grown. The allowances take
    /// `mean_lost` for the mean chance of being cut off.
    fn attempt(
        &self,
        PartState { group, findings, .. }: &mut PartState,
        mean_lost: f64,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let problem = self.problem_for(group);
        let Some(mut attempt) = self.split(&problem, group, self.allowance(mean_lost), budget)?
        else {
            return Ok(false);
        };
        let mut aim = self.aim_for_pieces(self.first_aim(mean_lost));
        loop {
            let ending = attempt.study_pieces(aim, budget);
            let found = attempt.findings();
            let whole = Totals::default().with(group, &found);
            let is_met = self.tolerance(whole).allowed_share(group, &found) >= 1.0;
            if is_met || findings.as_ref().is_none_or(|it| found.dropped < it.dropped) {
                *findings = Some(found);
            }
            ending?;
            if is_met || aim.whole.replace(whole).is_some() {
                return Ok(true);
            }
        }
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
        let problem = self.problem_for(group);
        let attempt = self.split(&problem, group, self.allowance(aim.mean_lost), budget)?;
        Ok(attempt.map(|mut attempt| {
            let ending = attempt.study_pieces(self.aim_for_pieces(aim), budget);
            (attempt.findings(), ending)
        }))
    }

    fn allowance(&self, mean_lost: f64) -> Allowance {
        let tolerated = self.rtol * mean_lost;
        Allowance { overall: OVERALL_SHARE * tolerated, nearby: NEARBY_SHARE * tolerated }
    }

    fn aim_for_pieces(&self, aim: Aim) -> Aim {
        Aim { rtol: PIECE_SHARE * self.rtol, splits_left: aim.splits_left - 1, ..aim }
    }

    pub(super) fn problem_for(&self, group: &Group) -> Problem<Symbol> {
        let network = self.study.network.clone();
        let question = Question::connecting(network.nodes.len(), group.nodes());
        let mut sources = group.sources.clone();
        sources.sort_unstable();
        sources.dedup();
        Problem { network, question: Question { sources, ..question } }
    }

    pub(super) fn split<'b>(
        &'b self,
        problem: &'b Problem<Symbol>,
        group: &'b Group,
        allowance: Allowance,
        budget: &mut Budget,
    ) -> Result<Option<Attempt<'b>>, Limit> {
        let value = |symbol: Symbol| self.values[symbol].chance;
        let hubs = grow_hubs(problem, value, Purpose::EachNode, allowance, self.effort, budget)?;
        Ok(hubs.map(|hubs| Attempt::new(self, group, Split::new(problem, hubs))))
    }
}
