//! Dealing the consumers out to parts, and the rounds in which those are bounded and tightened.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Supply;
use super::group::Group;
use super::layout::Layout;
use super::part::{Findings, Part};
use super::tolerance::{Need, Tolerance, Totals};
use crate::algebra::{Rated, Symbol, Tape};
use crate::budget::{Budget, Limit};
use crate::problem::{Network, NodeId};

/// With up to this many parts, as in a study of supply, each keeps its recordings between rounds
/// and has all threads to itself. More parts would hold too much, so each is recorded anew if it
/// needs another round, and they are shared out among the threads.
const FEW_PARTS: usize = 2;
/// The share of the work that the first, bounding round is taken to be.
const FIRST_ROUND_PROGRESS: f64 = 0.5;

/// What all parts share.
pub struct Study<'a> {
    pub network: &'a Network<Symbol>,
    pub tape: &'a Tape,
    pub components: &'a [Rated],
    pub rtol: f64,
    /// The mean chance of being cut off, if that is known roughly before any pass.
    pub mean_lost: Option<f64>,
}

/// A part's consumers, and how far the work on it has come.
pub struct PartState {
    pub group: Group,
    /// The position of each consumer among those of all groups.
    pub rows: Vec<usize>,
    /// The recordings, if they are kept.
    part: Option<Part>,
    pub findings: Option<Findings>,
}

impl Study<'_> {
    /// Adds one part for each group, or two where [`super::layout`] explains that this pays.
    pub fn deal_out(
        &self,
        groups: impl Iterator<Item = Group>,
        parts: &mut Vec<PartState>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut first_row = 0;
        for group in groups {
            let are_main = self.are_in_main_part(&group, budget)?;
            for is_main in [true, false] {
                let own = Vec::from_iter((0..are_main.len()).filter(|&i| are_main[i] == is_main));
                let rows = own.iter().map(|index| first_row + index).collect();
                parts.extend((!own.is_empty()).then(|| PartState::new(group.only(&own), rows)));
            }
            first_row += are_main.len();
            budget.poll(self.network.nodes.len())?;
        }
        self.claim_findings(parts, budget)
    }

    pub fn claim_findings(&self, parts: &[PartState], budget: &mut Budget) -> Result<(), Limit> {
        let bytes_of = |state: &PartState| Findings::bytes(state.rows.len(), self.components.len());
        budget.claim(parts.iter().map(bytes_of).sum())
    }

    /// Says of each consumer whether it goes into the main part. That is the network's largest
    /// two-way piece, if it can be studied with no one-way link once the others are left out.
    /// Otherwise nothing is gained by a split, and all are in the main part.
    pub fn are_in_main_part(&self, group: &Group, budget: &mut Budget) -> Result<Vec<bool>, Limit> {
        if self.network.has_one_way_links() {
            let are_main = self.layout(&group.sources, group.nodes(), budget)?.are_in_main_piece();
            let nodes = group.nodes().zip(&are_main);
            let main = nodes.filter_map(|(node, is_main)| is_main.then_some(node));
            if !self.layout(&group.sources, main, budget)?.has_one_way_links() {
                return Ok(are_main);
            }
        }
        Ok(vec![true; group.consumers.len()])
    }

    pub fn layout(
        &self,
        sources: &[NodeId],
        consumers: impl Iterator<Item = NodeId>,
        budget: &mut Budget,
    ) -> Result<Layout, Limit> {
        Layout::new(self.network, self.tape, sources, consumers, budget)
    }

    /// Gives every part its first passes.
    pub fn bound(&self, parts: &mut [PartState], budget: &mut Budget) -> Result<(), Limit> {
        let are_few = parts.len() <= FEW_PARTS;
        self.round(parts.iter_mut().collect(), None, are_few, FIRST_ROUND_PROGRESS, budget)
    }

    /// Tightens the parts that are short. A later pass may lower a lower bound, and with it the
    /// tolerance, so the rounds go on until one finds nothing to do. If the parts are only a piece
    /// of a study, `whole` has the totals of that.
    pub fn tighten(
        &self,
        parts: &mut [PartState],
        whole: Option<Totals>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let are_few = parts.len() <= FEW_PARTS;
        loop {
            let whole = whole.unwrap_or_else(|| PartState::totals(parts));
            let tolerance = Tolerance { rtol: self.rtol, whole, components: self.components };
            let is_short =
                |state: &&mut PartState| !matches!(state.need(&tolerance), Need::Nothing);
            let short = Vec::from_iter(parts.iter_mut().filter(is_short));
            if short.is_empty() {
                return Ok(());
            }
            self.round(short, Some(&tolerance), are_few, 1.0, budget)?;
        }
    }

    /// Works on each of the `parts`. That is about `share` of the work that is left.
    fn round(
        &self,
        parts: Vec<&mut PartState>,
        tolerance: Option<&Tolerance>,
        are_few: bool,
        share: f64,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if are_few {
            return parts.into_iter().try_for_each(|state| self.work_on(state, tolerance, budget));
        }
        let (count, done) = (parts.len(), AtomicUsize::new(0));
        budget.begin_phase(share);
        let workers = &mut vec![(); budget.threads().min(count)];
        budget.share_out(workers, parts.into_iter(), |(), state, budget| {
            budget.scope(|budget| {
                let ending = budget.alone(|budget| self.work_on(state, tolerance, budget));
                state.part = None;
                ending
            })?;
            budget.report((done.fetch_add(1, Relaxed) + 1) as f64 / count as f64);
            Ok(())
        })
    }

    /// Gives a part its first passes, and with a `tolerance` as many more as that takes.
    fn work_on(
        &self,
        state: &mut PartState,
        tolerance: Option<&Tolerance>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let Self { components, rtol, mean_lost, .. } = *self;
        let consumers = &state.group.consumers;
        let mut part = match state.part.take() {
            Some(part) => part,
            None => {
                let layout = self.layout(&state.group.sources, state.group.nodes(), budget)?;
                let part = Part::start(layout, consumers, components, rtol, mean_lost, budget)?;
                state.findings = Some(part.read(consumers, components.len(), budget)?);
                part
            }
        };
        loop {
            match tolerance.map_or(Need::Nothing, |tolerance| state.need(tolerance)) {
                Need::Nothing => break,
                Need::Exactness { is_rough } => part.approach_exact(is_rough, budget)?,
                Need::Tightening(target) => part.tighten(target, budget)?,
            }
            state.findings = Some(part.read(consumers, components.len(), budget)?);
        }
        state.part = Some(part);
        Ok(())
    }
}

impl PartState {
    pub fn new(group: Group, rows: Vec<usize>) -> Self {
        Self { group, rows, part: None, findings: None }
    }

    pub fn findings(&self) -> &Findings {
        self.findings.as_ref().expect("each part is read in the first round")
    }

    pub fn totals(parts: &[Self]) -> Totals {
        parts.iter().fold(Totals::default(), |all, state| all.with(&state.group, state.findings()))
    }

    fn need(&self, tolerance: &Tolerance) -> Need {
        tolerance.need_of(&self.group, self.findings())
    }
}

impl Findings {
    /// Sums the parts in their own order, so that no bit depends on the threads. There is a row for
    /// each of the `demands`.
    pub fn of_all(
        parts: &[PartState],
        demands: impl Iterator<Item = f64>,
        component_count: usize,
    ) -> Self {
        let mut unknown_demands = Vec::from_iter(demands.map(Some));
        let mut all = Self {
            supply: vec![Supply::UNKNOWN; unknown_demands.len()],
            birnbaum: vec![0.0; component_count],
            birnbaum_error: vec![0.0; component_count],
            dropped: 0.0,
        };
        for state in parts {
            let Some(found) = &state.findings else { continue };
            for (&row, &supply) in state.rows.iter().zip(&found.supply) {
                (all.supply[row], unknown_demands[row]) = (supply, None);
            }
            for component in 0..component_count {
                all.birnbaum[component] += found.birnbaum[component];
                all.birnbaum_error[component] += found.birnbaum_error[component];
            }
            all.dropped = all.dropped.max(found.dropped);
        }
        // If a limit came before a part's first reading, any of its demand may hang on anything.
        if let Some(unknown) = unknown_demands.into_iter().flatten().reduce(|a, b| a + b) {
            all.birnbaum_error.iter_mut().for_each(|error| *error += unknown);
            all.dropped = 1.0;
        }
        all
    }
}
