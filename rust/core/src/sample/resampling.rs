//! The sweep with its light states resampled, after Fearnhead and Clifford (2003).
//!
//! When a level has more states than its capacity, a *threshold* is chosen. Heavier states stay as
//! they are. A lighter one survives with the chance mass / threshold, and then has the threshold as
//! its mass. Take the masses 0.5, 0.3, 0.1, 0.06 and 0.04, and a capacity of 3. The threshold is
//! 0.2, so the first two stay. One of the others survives, with the chances 0.5, 0.3 and 0.2, and
//! gets the mass 0.2. On a reliable network the states that matter are mostly above the threshold,
//! and very little is left to chance.
//!
//! # The bound on the unseen
//!
//! The spread between sweeps cannot show a kind of state that none of them kept, such as that in
//! which a very rare event has occurred. So each sweep also reports how much one more survivor
//! could have added. If no state of a level fails with a chance above b, a survivor adds on average
//! at most threshold × b to the mass that fails. That is the level's *stake*. Light states that
//! together hold k stakes of the unreliability have a mass of at least k thresholds, so on average
//! they leave at least k survivors. What is likely to go unseen is therefore worth only a few
//! stakes. The largest stake of any level gives the chunk's `unseen_bound`, of which the interval
//! allows for a few.
//!
//! In the example, with b = 0.001, the stake is 0.0002. States that hold 0.0006 of the
//! unreliability would need a mass of 0.6, and so cannot hide among the light ones.
//!
//! # What is proved
//!
//! Resampling keeps the expectation of every mass, and the rest of the sweep is linear in the
//! masses. So the estimates are unbiased. The bound b holds, as [`super::failure_bounds`] shows,
//! and so does the average number of survivors.
//!
//! # What is a rule of thumb
//!
//! That k expected survivors are all missed with a chance of at most e^−k is true of independent
//! draws, but those of one level share a random number. A kind of state is also at risk on every
//! level, while only the largest stake is counted. And for a network that mostly fails, where it is
//! the reliability that may go unseen, there is only the guess of [`SurvivorBounds`]. The Python
//! tests measure how often the intervals hold the truth.

use super::chunk::Chunk;
use super::failure_bounds::failure_bounds;
use super::random::Stream;
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::engines::{Sweeper, Task, search_order};
use crate::problem::Problem;
use crate::sweep::{Loss, Pass, Plan, Policy, ShardInfo, Thinning, Totals, with_sortable_copy};

/// The order is sought as if for an exact sweep that costs so much for each link. A longer search
/// would find a narrower order, which leaves less to chance, and would delay the first sample.
const ORDER_EFFORT_PER_LINK: f64 = 3e4;
/// A block whose levels have no more states than this is solved once, and not sampled. A higher
/// limit would solve more blocks, and waste more on those that turn out to be too large.
const MOST_STATES_TO_SOLVE: usize = 64;
/// That is tried only up to this width, since a wider block hardly ever has so few states.
const MOST_WIDTH_TO_SOLVE: usize = 8;
/// The least that [`SurvivorBounds::max_weight_ratio`] is taken to be. A higher value would make
/// the intervals of networks that mostly fail safer, and their runs longer.
const LEAST_WEIGHT_RATIO: f64 = 16.0;
/// The [`Chunk::work`] of a state, and what each node of the plan's width adds to that.
const WORK_PER_STATE: f64 = 25.0;
const WORK_PER_STATE_AND_NODE: f64 = 2.0;

/// The blocks of a problem that are too large to be solved.
pub struct Resampling {
    blocks: Vec<SampledBlock>,
}

struct SampledBlock {
    sweeper: Sweeper,
    /// The chance of the component of each step.
    chances: Vec<Probability>,
    bounds: SurvivorBounds,
}

impl Resampling {
    /// Also returns the joint value of the blocks that need no sampling.
    pub fn new(blocks: &[Problem], budget: &mut Budget) -> Result<(Self, Probability), Limit> {
        let (mut sampled, mut solved) = (Vec::new(), Probability::ALWAYS);
        for block in blocks {
            let mut search = search_order(block, budget)?;
            search.improve(ORDER_EFFORT_PER_LINK * block.network.links.len() as f64, budget)?;
            let sweeper = Sweeper::new(block, &search.nodes(), Task::Sample);
            let chances = sweeper.plan.chances(&block.network);
            if let Some(value) = value_if_small(&sweeper, &chances, budget)? {
                solved = solved.and(value);
            } else {
                let bounds = SurvivorBounds::new(block, &sweeper.plan, &chances);
                sampled.push(SampledBlock { sweeper, chances, bounds });
            }
        }
        Ok((Self { blocks: sampled }, solved))
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// One sweep of each block, with `samples` as the capacity. The sweeps are independent, so
    /// their product is unbiased too. The chunk's `unseen_bound` is 0 just when it is exact.
    pub fn chunk(
        &self,
        samples: u64,
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<Chunk, Limit> {
        let mut chunk = Chunk::default();
        let (mut all_work, mut some_fails, mut has_resampled) = (1.0, 0.0, false);
        for SampledBlock { sweeper, chances, bounds } in &self.blocks {
            let policy = Resample { seed: stream.word(), capacity: samples as usize, bounds };
            let (totals, _) =
                budget.alone(|budget| sweeper.sweep(Pass { chances, policy: &policy }, budget))?;
            let Totals { works, fails, work, .. } = totals;
            // By the product rule, an error in one block counts times the others' reliabilities.
            let unseen = bounds.unseen(&totals, samples);
            chunk.unseen_bound = chunk.unseen_bound * works + all_work * unseen * samples as f64;
            let width = sweeper.plan.width as f64;
            chunk.work += work.states as f64 * (WORK_PER_STATE + WORK_PER_STATE_AND_NODE * width);
            (all_work, some_fails) = (all_work * works, some_fails + all_work * fails);
            has_resampled |= work.hit_capacity;
        }
        // A bound that has underflowed must not make the chunk look exact.
        chunk.unseen_bound = chunk.unseen_bound.max(f64::from(has_resampled) * f64::MIN_POSITIVE);
        chunk.observe([all_work, some_fails], samples);
        Ok(chunk)
    }
}

/// The exact value of a block whose levels are all small.
fn value_if_small(
    sweeper: &Sweeper,
    chances: &[Probability],
    budget: &mut Budget,
) -> Result<Option<Probability>, Limit> {
    if sweeper.plan.width > MOST_WIDTH_TO_SOLVE {
        return Ok(None);
    }
    let thinning = Thinning { drop_budget: 0.0, capacity: MOST_STATES_TO_SOLVE };
    let policy = &thinning.policy(sweeper.plan.frontiers());
    let (Totals { works, fails, work, .. }, _) = sweeper.sweep(Pass { chances, policy }, budget)?;
    Ok((!work.hit_capacity).then(|| Probability::from_sums(works, fails)))
}

/// How much a state that survives can add to each outcome, for each unit of its mass.
struct SurvivorBounds {
    /// After each number of steps, the most that any state's chance of failing can be.
    fails: Vec<f64>,
    /// A guess at the same for working, at every step. An undecided state needs at least one more
    /// component to work, so this is the chance of the likeliest one.
    works: f64,
    /// A guess at how many times as much the best-connected state adds to the reliability as a
    /// typical one. It is taken to need one component fewer for every second node of the frontier:
    /// the least likely component, and others of the geometric mean chance. An event may spare a
    /// state any number of components, so with events the ratio is infinite.
    max_weight_ratio: f64,
}

impl SurvivorBounds {
    fn new(block: &Problem, plan: &Plan, chances: &[Probability]) -> Self {
        let working = chances.iter().map(|chance| chance.p);
        let mean_log = working.clone().map(f64::ln).sum::<f64>() / plan.steps.len() as f64;
        let least = working.clone().fold(1.0, f64::min);
        let spared_components = plan.width as f64 / 2.0;
        let ratio = (-mean_log * (spared_components - 1.0)).exp() / least;
        let has_events = !block.network.conditions.is_empty();
        Self {
            fails: failure_bounds(plan, chances),
            works: working.fold(0.0, f64::max),
            max_weight_ratio: if has_events {
                f64::INFINITY
            } else {
                ratio.max(LEAST_WEIGHT_RATIO)
            },
        }
    }

    /// About the most that one more survivor would have added to the rarer outcome of a sweep.
    fn unseen(&self, totals: &Totals, capacity: u64) -> f64 {
        let Totals { works, fails, stakes: [working_stake, failing_stake], .. } = *totals;
        if fails < works {
            return failing_stake;
        }
        // A state of a network that mostly fails needs many more components to work, and not just
        // one. The stake is then far too high, so it is capped by comparison with a typical state.
        let typical = if works > 0.0 { works / capacity as f64 } else { f64::INFINITY };
        working_stake.min(self.max_weight_ratio * typical)
    }
}

/// The policy of one sweep.
struct Resample<'a> {
    seed: u64,
    capacity: usize,
    bounds: &'a SurvivorBounds,
}

impl Policy for Resample<'_> {
    fn is_due(&self, shard: ShardInfo) -> bool {
        shard.states > self.capacity.div_ceil(shard.shard_count)
    }

    fn review(
        &self,
        shard: ShardInfo,
        masses: &mut [f64],
        budget: &mut Budget,
    ) -> Result<Loss, Limit> {
        let capacity = self.capacity.div_ceil(shard.shard_count);
        let threshold = with_sortable_copy(masses, budget, |bits| threshold_for(capacity, bits))?;
        // This is systematic sampling. The light masses are laid end to end from a random start,
        // and a state survives if a multiple of the threshold falls within it. Each has its right
        // chance, and their number is fixed. The mask spares a branch that could not be predicted.
        let stream_number = shard.serial_number();
        let mut carried = threshold * Stream::new(self.seed, stream_number as u64).uniform();
        for mass in masses.iter_mut().filter(|mass| **mass < threshold) {
            carried += *mass;
            *mass = f64::from_bits(
                threshold.to_bits() & u64::from(carried >= threshold).wrapping_neg(),
            );
            carried -= *mass;
        }
        let bounds = [self.bounds.works, self.bounds.fails[shard.steps_done]];
        Ok(Loss { mass: 0.0, stakes: bounds.map(|bound| threshold * bound), hit_capacity: true })
    }

    /// The sampler reports its progress by whole chunks.
    fn progress(&self, _: usize) -> f64 {
        0.0
    }
}

/// The threshold that leaves `capacity` states, so that Σ min(1, mass / threshold) = `capacity`.
/// `bits` holds the masses, of which there must be more than that.
fn threshold_for(capacity: usize, bits: &mut [u64]) -> f64 {
    let excess = bits.len() - capacity;
    let (light, _, heavy) = bits.select_nth_unstable(excess);
    let mut light_mass: f64 = light.iter().map(|&mass| f64::from_bits(mass)).sum();
    heavy.sort_unstable();
    // The threshold is the light mass for each survivor. Each further state that is below it counts
    // as light too, and so frees the capacity for one more survivor.
    let mut survivors = 0.0;
    for mass in bits[excess..].iter().map(|&mass| f64::from_bits(mass)) {
        if mass * survivors >= light_mass {
            break;
        }
        light_mass += mass;
        survivors += 1.0;
    }
    light_mass / survivors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_threshold_is_that_of_the_worked_example() {
        let mut bits = [0.5, 0.3, 0.1, 0.06, 0.04].map(f64::to_bits);
        assert!((threshold_for(3, &mut bits) - 0.2).abs() < 1e-15);
    }

    #[test]
    fn the_threshold_leaves_the_capacity_however_the_masses_spread() {
        for ratio in [1.0, 0.99, 0.5, 1e-3_f64] {
            let masses = Vec::from_iter((0..90).map(|index| ratio.powi(index * 37 % 90)));
            for capacity in [1, 2, 30, 89] {
                let threshold = threshold_for(
                    capacity,
                    &mut Vec::from_iter(masses.iter().map(|mass| mass.to_bits())),
                );
                let survivors: f64 = masses.iter().map(|mass| (mass / threshold).min(1.0)).sum();
                assert!((survivors - capacity as f64).abs() < 1e-12, "{ratio}: {survivors}");
            }
        }
    }
}
