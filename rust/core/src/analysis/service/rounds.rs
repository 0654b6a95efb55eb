//! Dealing the consumers out to parts, and the rounds in which those are bounded and tightened.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::layout::Layout;
use super::part::{Findings, Part};
use super::tolerance::{Need, Tolerance, Totals};
use super::{Consumer, Consumers};
use crate::algebra::{Rated, Tape};
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::protection::Zoned;

/// With up to this many parts, as in a study of supply, each keeps its recordings between rounds
/// and has all threads to itself. More parts would hold too much, so each is recorded anew if it
/// needs another round, and they are shared out among the threads.
const FEW_PARTS: usize = 2;
/// The share of the work that the first, bounding round is taken to be.
const FIRST_ROUND_PROGRESS: f64 = 0.5;

/// What all parts share.
pub struct Study<'a> {
    pub zoned: Zoned,
    pub tape: Tape,
    pub components: &'a [Rated],
    pub rtol: f64,
}

/// A part's consumers, and how far the work on it has come.
pub struct PartState<'a> {
    sources: &'a [NodeId],
    consumers: Vec<Consumer>,
    /// The position of each consumer among those of all groups.
    pub rows: Vec<usize>,
    pub can_be_served: Vec<bool>,
    /// The recordings, if they are kept.
    part: Option<Part>,
    pub findings: Option<Findings>,
}

impl Study<'_> {
    /// Adds one part for each group, or two where [`super::layout`] explains that this pays.
    pub fn deal_out<'a>(
        &self,
        groups: &'a [Consumers],
        intact: &Zoned,
        parts: &mut Vec<PartState<'a>>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut first_row = 0;
        for Consumers { sources, consumers } in groups {
            let is_reached = intact.reached_from(sources);
            let are_main = self.are_in_main_part(sources, consumers, budget)?;
            for is_main in [true, false] {
                let own = Vec::from_iter((0..consumers.len()).filter(|&i| are_main[i] == is_main));
                parts.extend((!own.is_empty()).then(|| PartState {
                    sources,
                    consumers: own.iter().map(|&index| consumers[index]).collect(),
                    rows: own.iter().map(|index| first_row + index).collect(),
                    can_be_served: own.iter().map(|&i| is_reached[consumers[i].node]).collect(),
                    part: None,
                    findings: None,
                }));
            }
            first_row += consumers.len();
            budget.poll(is_reached.len())?;
        }
        let bytes_of =
            |state: &PartState| Findings::bytes(state.consumers.len(), self.components.len());
        budget.claim(parts.iter().map(bytes_of).sum())
    }

    /// Says of each consumer whether it goes into the main part. That is the network's largest
    /// two-way piece, if it can be studied with no one-way link once the others are left out.
    /// Otherwise nothing is gained by a split, and all are in the main part.
    pub fn are_in_main_part(
        &self,
        sources: &[NodeId],
        consumers: &[Consumer],
        budget: &mut Budget,
    ) -> Result<Vec<bool>, Limit> {
        if self.zoned.network.has_one_way_links() {
            let nodes = consumers.iter().map(|consumer| consumer.node);
            let are_main = self.layout(sources, nodes.clone(), budget)?.are_in_main_piece();
            let main = nodes.zip(&are_main).filter_map(|(node, is_main)| is_main.then_some(node));
            if !self.layout(sources, main, budget)?.has_one_way_links() {
                return Ok(are_main);
            }
        }
        Ok(vec![true; consumers.len()])
    }

    fn layout(
        &self,
        sources: &[NodeId],
        consumers: impl Iterator<Item = NodeId>,
        budget: &mut Budget,
    ) -> Result<Layout, Limit> {
        Layout::new(&self.zoned, &self.tape, sources, consumers, budget)
    }

    /// Bounds every part, and then tightens those that are short. A later pass may lower a lower
    /// bound, and with it the tolerance, so the rounds go on until one finds nothing to do.
    pub fn run(&self, parts: &mut [PartState], budget: &mut Budget) -> Result<(), Limit> {
        let are_few = parts.len() <= FEW_PARTS;
        self.round(parts.iter_mut().collect(), None, are_few, FIRST_ROUND_PROGRESS, budget)?;
        loop {
            let whole = parts.iter().fold(Totals::default(), |totals, state| {
                totals.with(&state.consumers, &state.can_be_served, state.findings())
            });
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
        let mut part = match state.part.take() {
            Some(part) => part,
            None => {
                let nodes = state.consumers.iter().map(|consumer| consumer.node);
                let layout = self.layout(state.sources, nodes, budget)?;
                let part =
                    Part::start(layout, &state.consumers, self.components, self.rtol, budget)?;
                state.findings =
                    Some(part.read(&state.consumers, self.components.len(), budget)?);
                part
            }
        };
        loop {
            match tolerance.map_or(Need::Nothing, |tolerance| state.need(tolerance)) {
                Need::Nothing => break,
                Need::Exactness { is_rough } => part.approach_exact(is_rough, budget)?,
                Need::Tightening(target) => part.tighten(target, budget)?,
            }
            state.findings = Some(part.read(&state.consumers, self.components.len(), budget)?);
        }
        state.part = Some(part);
        Ok(())
    }
}

impl PartState<'_> {
    fn findings(&self) -> &Findings {
        self.findings.as_ref().expect("each part is read in the first round")
    }

    fn need(&self, tolerance: &Tolerance) -> Need {
        tolerance.need_of(&self.consumers, &self.can_be_served, self.findings())
    }
}
