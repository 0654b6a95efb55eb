//! The service of a wide network, from the pieces between its hubs.
//!
//! | file | job |
//! |---|---|
//! | [`splitter`] | decides whether to split, and grows the hubs |
//! | [`attempt`] | puts the pieces of one split together, and bounds the errors |
//! | [`piece`] | studies one piece |
//! | [`rough`] | bounds what a limit has left unknown |

mod attempt;
mod piece;
mod rough;
mod splitter;

use super::group::Group;
use super::part::Findings;
use super::rounds::{PartState, Study};
use super::tolerance::{Tolerance, Totals};
use crate::analysis::split::{
    MOST_ATTEMPTS, SURVEY_PROGRESS, can_be_met, is_short_of_time, laxer_factors, retry_factor,
    unless_out_of_memory,
};
use crate::budget::{Budget, Limit};
use crate::engines::may_be_split;
#[cfg(test)]
pub use piece::Aim;
pub use piece::PieceStudy;
pub use splitter::Splitter;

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
    let mut all = Vec::from_iter(parts.iter().map(|_| Attempts::new(&splitter)));
    let is_met = unless_out_of_memory(meet_tolerance(&splitter, parts, &mut all, budget));
    if is_met != Ok(true) {
        for (state, Attempts { earlier, .. }) in parts.iter_mut().zip(all) {
            state.findings = narrower(state.findings.take(), earlier);
        }
        rough::fill_in(&splitter, &mut parts[0]);
    }
    Ok(is_met? && can_be_met(study.rtol))
}

/// Makes attempts until every part meets the tolerance, and says whether they all do.
fn meet_tolerance(
    splitter: &Splitter,
    parts: &mut [PartState],
    all: &mut [Attempts],
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let mut short = Vec::from_iter(0..parts.len());
    for _ in 0..MOST_ATTEMPTS {
        for (done, &index) in short.iter().enumerate() {
            let share = 1.0 / (short.len() - done) as f64;
            if !budget.step(share, |budget| all[index].make_one(&mut parts[index], budget))? {
                return Ok(false);
            }
        }
        let tolerance = tolerance(splitter, PartState::totals(parts));
        short.clear();
        for (index, state) in parts.iter().enumerate() {
            let share = tolerance.allowed_share(&state.group, state.findings());
            if share < 1.0 {
                all[index].mean_lost *= retry_factor(share);
                short.push(index);
            }
        }
        if short.is_empty() {
            break;
        }
    }
    Ok(short.is_empty())
}

fn tolerance<'a>(splitter: &Splitter<'a>, whole: Totals) -> Tolerance<'a> {
    Tolerance { rtol: splitter.rtol, whole, components: splitter.study.components }
}

fn narrower(first: Option<Findings>, second: Option<Findings>) -> Option<Findings> {
    first.into_iter().chain(second).min_by(|a, b| a.dropped.total_cmp(&b.dropped))
}

/// The attempts on one part. Its own findings are always those of the latest.
struct Attempts<'a> {
    splitter: &'a Splitter<'a>,
    /// The mean chance of being cut off that the next attempt is to go by.
    mean_lost: f64,
    /// The best findings that are not the latest, in case of a limit.
    earlier: Option<Findings>,
    has_surveyed: bool,
}

impl<'a> Attempts<'a> {
    fn new(splitter: &'a Splitter) -> Self {
        Self { splitter, mean_lost: splitter.mean_lost, earlier: None, has_surveyed: false }
    }

    /// Says whether hubs have grown.
    fn make_one(&mut self, state: &mut PartState, budget: &mut Budget) -> Result<bool, Limit> {
        let (splitter, PartState { group, findings, .. }) = (self.splitter, state);
        if is_short_of_time(splitter.study.network.links.len(), budget) {
            self.survey(group, budget)?;
        }
        let allowance = splitter.allowance(self.mean_lost);
        let Some(mut attempt) = splitter.split(group, allowance, budget)? else {
            return self.survey(group, budget).map(|()| false);
        };
        let mut aim = splitter.aim_for_pieces(splitter.first_aim(self.mean_lost));
        loop {
            let ending = attempt.study_pieces(aim, budget);
            let found = attempt.findings();
            let (share, whole) = self.allowed_share(group, &found);
            self.earlier = narrower(self.earlier.take(), findings.replace(found));
            ending?;
            if share >= 1.0 || aim.whole.replace(whole).is_some() {
                return Ok(true);
            }
            if laxer_factors(splitter.rtol).next().is_some_and(|factor| share * factor < 1.0) {
                self.survey(group, budget)?;
            }
        }
    }

    /// The share of its errors that the group may keep if it is all there is, and its totals.
    fn allowed_share(&self, group: &Group, found: &Findings) -> (f64, Totals) {
        let whole = Totals::default().with(group, found);
        (tolerance(self.splitter, whole).allowed_share(group, found), whole)
    }

    /// Makes ever laxer splits until one meets its own tolerance. It does that only once.
    fn survey(&mut self, group: &Group, budget: &mut Budget) -> Result<(), Limit> {
        let (splitter, is_due) = (self.splitter, !std::mem::replace(&mut self.has_surveyed, true));
        for factor in laxer_factors(splitter.rtol).filter(|_| is_due) {
            let aim = splitter.first_aim(factor * self.mean_lost);
            let reached =
                budget.step(SURVEY_PROGRESS, |budget| splitter.once(group, aim, budget))?;
            let Some((found, ending)) = reached else { continue };
            let (share, _) = self.allowed_share(group, &found);
            self.earlier = narrower(self.earlier.take(), Some(found));
            if ending.is_err() || share * factor >= 1.0 {
                return ending;
            }
        }
        Ok(())
    }
}
