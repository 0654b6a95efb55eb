//! The sweep with random dropping.
//!
//! A state lighter than a *grain* survives with the chance mass / grain, and then weighs a grain.
//! Every mass keeps its expectation, so the mass that fails is an unbiased estimate. On a reliable
//! network the states that matter are all heavier than the grain, and very little is left to chance.

use super::chunk::Chunk;
use super::random::Stream;
use crate::budget::{Budget, Limit};
use crate::order::Search;
use crate::sweep::{self, Loss, Outcome, Place, Plan, Policy, Thinning};
use crate::{Probability, Problem};

/// The order is sought as if for an exact sweep that costs so much for each link.
const ORDER_EFFORT_PER_LINK: f64 = 3e4;
/// A part whose levels have no more states than this is solved, and not sampled.
const FEW_STATES: usize = 64;

pub struct Resampling {
    /// Each with the largest `p` and the largest `q` of its components.
    plans: Vec<(Plan, [f64; 2])>,
}

struct Draw {
    seed: u64,
    capacity: usize,
}

impl Policy for Draw {
    fn is_due(&self, place: Place) -> bool {
        place.states > self.capacity.div_ceil(place.shards)
    }

    fn review(&self, place: Place, masses: &mut [f64]) -> Loss {
        let grain = grain_for(self.capacity.div_ceil(place.shards), masses);
        // Systematic sampling: one random start, and then every grain's worth of light mass.
        let mut filled =
            grain * Stream::new(self.seed, (place.decided << 8 | place.shard) as u64).uniform();
        for mass in masses.iter_mut().filter(|mass| **mass < grain) {
            filled += *mass;
            *mass = f64::from_bits(grain.to_bits() & u64::from(filled >= grain).wrapping_neg());
            filled -= *mass;
        }
        Loss { mass: 0.0, grain, was_forced: true }
    }

    fn progress(&self, _: usize) -> f64 {
        0.0
    }
}

/// A grain that leaves nearly `room` states, which must be fewer than there are.
fn grain_for(room: usize, masses: &[f64]) -> f64 {
    // Positive floats sort as their bits do.
    let mut bits: Vec<u64> = masses.iter().map(|mass| mass.to_bits()).collect();
    let (light, _, heavy) = bits.select_nth_unstable(masses.len() - room);
    let mut light_mass: f64 = light.iter().map(|&it| f64::from_bits(it)).sum();
    heavy.sort_unstable();
    // The heaviest stay whole, and the rest share the other places.
    let mut places = 0.0;
    for mass in bits[masses.len() - room..].iter().map(|&it| f64::from_bits(it)) {
        if mass * places >= light_mass {
            break;
        }
        light_mass += mass;
        places += 1.0;
    }
    light_mass / places
}

impl Resampling {
    /// Also returns the value of the parts that need no sampling.
    pub fn new(parts: &[Problem], budget: &mut Budget) -> Result<(Self, Probability), Limit> {
        let (mut plans, mut known) = (Vec::new(), Probability::ALWAYS);
        for part in parts {
            let mut search = Search::new(part, budget)?;
            search.improve(ORDER_EFFORT_PER_LINK * part.links.len() as f64, budget)?;
            let plan = Plan::new(part, &search.nodes());
            let small = (plan.width <= 8)
                .then(|| sweep::run(&plan, &Thinning::new(&plan, 0.0, FEW_STATES), budget));
            if let Some(outcome) = small.transpose()?.filter(|it| !it.was_forced) {
                known = known.and(Probability::from_sums(outcome.works, outcome.fails));
                continue;
            }
            let chances = plan.steps.iter().map(|step| step.probability);
            let largest = chances.fold([0.0_f64; 2], |[p, q], it| [p.max(it.p), q.max(it.q)]);
            plans.push((plan, largest));
        }
        Ok((Self { plans }, known))
    }

    pub fn is_empty(&self) -> bool {
        self.plans.is_empty()
    }

    /// One sweep of each part, with room for so many `samples` at each level. If nothing had to be
    /// dropped, the chunk has no surprise and is exact.
    pub fn chunk(
        &self,
        samples: u64,
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<Chunk, Limit> {
        let (mut chunk, mut whole) = (Chunk::default(), [1.0, 0.0]);
        for (plan, [p, q]) in &self.plans {
            let policy = Draw { seed: stream.word(), capacity: samples as usize };
            let Outcome { works, fails, grain, states, .. } =
                budget.alone(|it| sweep::run(plan, &policy, it))?;
            // A state that is dropped needs at least one more component to go the rarer way.
            let surprise = grain * if fails < works { q } else { p };
            chunk.surprise +=
                if grain > 0.0 { surprise.max(f64::MIN_POSITIVE) * samples as f64 } else { 0.0 };
            chunk.work += states as f64 * (25.0 + 2.0 * plan.width as f64);
            whole = [whole[0] * works, whole[1] + whole[0] * fails];
        }
        chunk.observe(whole, samples);
        Ok(chunk)
    }
}
