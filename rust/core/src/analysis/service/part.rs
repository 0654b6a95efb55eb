//! Some consumers that have the same sources, and the tree of blocks that serves them.
//!
//! A node is served when the entry of its block is and, independently, the entry reaches it. So the
//! blocks are read from the leaves to the root, and each passes the demand that it is expected to
//! serve on to its entry. Then the supplies are multiplied from the root to the leaves, and the
//! importances within a block are scaled by the supply of its entry.
//!
//! # Why the errors hold
//!
//! In each state of the components, the true loss exceeds the optimistic one by some g ≥ 0. Demand
//! counts in g only if a block on its way leaves a node undecided. So g is at most the sum, over
//! the blocks, of all the demand at and behind their undecided nodes. Call the mean of that sum Γ.
//!
//! Birnbaum's measure of a component is off by g↓ − g↑, the means of g with it down and with it
//! up, and so by at most the larger of those. Holding the component changes only its own block's
//! term. If Δ is that term's value with the component down, less that with it up, holding it down
//! adds pΔ and holding it up takes away qΔ. So the error is at most Γ + max(pΔ, −qΔ). In its own
//! block's term, the demand may be weighed by its chances in the other blocks, as it is when that
//! block is read, since those do not depend on the component.

use std::sync::Arc;

use super::block::{Reading, ServiceInBlock, Values};
use super::layout::Layout;
use super::measure::{Measure, measures_of_inputs};
use super::passes::Effect;
use super::{Consumer, Supply};
use crate::algebra::{Chance, Numbers, Probability, Rated, Rates, Symbol, Terms};
use crate::analysis::doubt::{DOUBT, doubted};
use crate::budget::{Budget, Limit};
use crate::engines::Stats;
use crate::problem::{Origin, Problem};
use crate::tighten::{Target, Tightener};
use crate::util::{IdVec, filled};

/// A component that never works is taken to work with this chance when states are weighed. All of
/// its importance lies on that side, and must meet the tolerance, so the usual doubt is too little.
const DOUBT_OF_DEAD: f64 = 0.01;
/// The first pass may drop this share of what the loss behind bridges alone would allow. That
/// spares a reliable network many states. With more, a second pass would often be needed.
const FIRST_DROP_SHARE: f64 = 0.1;
/// A laxer tolerance counts as this one there, since the bounds should be of use in any case.
pub const LAXEST_FIRST_RTOL: f64 = 0.01;
/// The share of the work that is left which the first passes over all blocks are taken to be.
const FIRST_PASS_PROGRESS: f64 = 0.1;

/// What is known of the consumers of one part.
#[derive(Clone)]
pub struct Findings {
    /// This is in the order of the part's consumers.
    pub supply: Vec<Supply>,
    /// Birnbaum's measure of each component, for the loss of these consumers.
    pub birnbaum: Vec<f64>,
    pub birnbaum_error: Vec<f64>,
    /// The most mass that a block has dropped. It is zero if all is exact.
    pub dropped: f64,
}

impl Findings {
    /// The memory that the findings on so many consumers and components hold.
    pub fn bytes(consumer_count: usize, component_count: usize) -> usize {
        consumer_count * size_of::<Supply>() + 2 * component_count * size_of::<f64>()
    }
}

/// A layout whose blocks have each been recorded.
pub struct Part {
    pub blocks: Vec<Tightener<ServiceInBlock>>,
    terms: Terms,
    values: Arc<Values>,
    root: Origin,
    consumers: Vec<Origin>,
    /// No caller reads these, but the passes keep them.
    stats: Stats,
}

impl Part {
    /// Gives each block a first pass, which is cheap. The `layout` must be for these `consumers`.
    /// `mean_lost` is the mean chance of being cut off, if that is known roughly.
    pub fn start(
        layout: Layout,
        consumers: &[Consumer],
        components: &[Rated],
        rtol: f64,
        mean_lost: Option<f64>,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let Layout { blocks, tape, root, consumers: places, .. } = layout;
        let (terms, mut stats) = (tape.finish(), Stats::default());
        let mut values = Values { actual: IdVec::new(), doubted: IdVec::new() };
        terms.evaluate(&mut Rates, |input| components[input], &mut values.actual);
        let weight = |input: usize| match components[input].chance {
            chance if chance.can_work() => doubted(chance, DOUBT),
            dead => doubted(dead, DOUBT_OF_DEAD),
        };
        terms.evaluate(&mut Numbers, weight, &mut values.doubted);
        let mean_lost = mean_lost.unwrap_or_else(|| {
            let lost = lost_by_bridges(&blocks, root, &values.actual);
            demand_weighted_mean(consumers, places.iter().map(|&node| lost[node]))
        });
        let drop_budget = FIRST_DROP_SHARE * rtol.min(LAXEST_FIRST_RTOL) * mean_lost;
        let values = Arc::new(values);
        let link_count: usize = blocks.iter().map(|block| block.network.links.len()).sum();
        let mut links_done = 0;
        budget.begin_phase(FIRST_PASS_PROGRESS);
        let start = |block: Problem<Symbol>| {
            links_done += block.network.links.len();
            let block = ServiceInBlock::new(block, values.clone(), drop_budget);
            let started = budget.muted(|budget| Tightener::start(block, rtol, &mut stats, budget));
            budget.report(links_done as f64 / link_count as f64);
            started
        };
        let blocks = blocks.into_iter().map(start).collect::<Result<_, _>>()?;
        Ok(Self { blocks, terms, values, root, consumers: places, stats })
    }

    /// Gives another pass to each block that has dropped more than the `target` allows.
    pub fn tighten(&mut self, target: Target, budget: &mut Budget) -> Result<(), Limit> {
        let blocks = self.blocks.iter_mut();
        let mut short = blocks.filter(|block| block.analysis.dropped() > target.drop_budget);
        short.try_for_each(|block| block.tighten(target, &mut self.stats, budget))
    }

    /// Takes a step towards the exact answer. While trials are cheap beside that, they come first,
    /// so that a limit finds bounds ready.
    pub fn approach_exact(&mut self, is_rough: bool, budget: &mut Budget) -> Result<(), Limit> {
        let mut open =
            Vec::from_iter(self.blocks.iter_mut().filter(|block| block.analysis.dropped() > 0.0));
        let mut has_surveyed = false;
        for block in &mut open {
            has_surveyed |= block.survey(0.0, !is_rough, &mut self.stats, budget)?;
        }
        for block in open.into_iter().filter(|_| !has_surveyed) {
            block.uncapped_pass(0.0, &mut self.stats, budget)?;
        }
        Ok(())
    }

    /// Reads all blocks. The `consumers` are those that the layout was made for.
    pub fn read(
        &self,
        consumers: &[Consumer],
        component_count: usize,
        budget: &mut Budget,
    ) -> Result<Findings, Limit> {
        let blocks = || self.blocks.iter().map(|block| &block.analysis);
        // Both are the demand at and behind each node: the first as far as it is expected to be
        // served when the node is, and the second in full.
        let mut expected_demand: IdVec<Origin, f64> = filled(self.root.0 + 1, 0.0);
        for (consumer, &node) in consumers.iter().zip(&self.consumers) {
            expected_demand[node] += consumer.demand;
        }
        let mut full_demand = expected_demand.clone();
        // This is Γ.
        let mut undecided_demand = 0.0;
        let mut readings = Vec::with_capacity(self.blocks.len());
        for block in blocks().rev() {
            let reading = block.read(&expected_demand, budget)?;
            for (node, origin) in block.terminals() {
                let within: Supply = reading.within[node];
                expected_demand[block.entry()] += within.may_be_served() * expected_demand[origin];
                full_demand[block.entry()] += full_demand[origin];
                undecided_demand += within.undecided * full_demand[origin];
            }
            readings.push(reading);
        }

        // A node that is in no block cannot be reached.
        let mut supply: IdVec<Origin, Supply> = filled(self.root.0 + 1, Supply::LOST);
        supply[self.root] = Supply::SERVED;
        let mut of_terms: IdVec<Symbol, Measure> = filled(self.terms.0.len(), Measure::default());
        for (block, Reading { within, effects }) in blocks().zip(readings.into_iter().rev()) {
            let entry = supply[block.entry()];
            for (node, origin) in block.terminals() {
                supply[origin] = entry.and(within[node]);
            }
            for (variable, Effect { lost, undecided: delta }) in effects {
                let Probability { p, q } = self.values.actual[variable].chance;
                let own = Measure { birnbaum: lost, error: f64::max(p * delta, -q * delta) };
                of_terms[variable].add(entry.may_be_served(), own);
                of_terms[variable].error += undecided_demand;
            }
        }
        let (birnbaum, birnbaum_error) =
            measures_of_inputs(of_terms, &self.terms, &self.values.actual, component_count);
        Ok(Findings {
            supply: self.consumers.iter().map(|&node| supply[node]).collect(),
            birnbaum,
            birnbaum_error,
            dropped: blocks().map(ServiceInBlock::dropped).fold(0.0, f64::max),
        })
    }
}

/// For each node, the chance that a block of one link on its way is down. That takes no sweep, and
/// in a real network it is most of the chance that the node is cut off.
pub fn lost_by_bridges(
    blocks: &[Problem<Symbol>],
    root: Origin,
    values: &IdVec<Symbol, Rated>,
) -> IdVec<Origin, f64> {
    let mut way: IdVec<Origin, Probability> = filled(root.0 + 1, Probability::ALWAYS);
    for Problem { network, question } in blocks {
        let within = match network.links.raw[..] {
            [bridge] => values[bridge.chance].chance,
            _ => Probability::ALWAYS,
        };
        let entry = network.nodes[question.sources[0]].origin;
        for node in network.nodes.iter().filter(|node| node.origin != entry) {
            way[node.origin] = way[entry].and(within);
        }
    }
    // What is never served does not count towards the tolerance.
    way.iter().map(|chance| if chance.can_work() { chance.q } else { 0.0 }).collect()
}

pub fn demand_weighted_mean(consumers: &[Consumer], values: impl Iterator<Item = f64>) -> f64 {
    let demands = consumers.iter().map(|consumer| consumer.demand);
    let total: f64 = demands.clone().sum();
    let weighted: f64 = demands.zip(values).map(|(demand, value)| demand * value).sum();
    if total > 0.0 { weighted / total } else { 0.0 }
}
