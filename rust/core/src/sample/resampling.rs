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
/// A lucky state of a frail network is worth at least so many typical ones.
const LEAST_LUCK: f64 = 16.0;

pub struct Resampling {
    plans: Vec<(Plan, Outlook)>,
}

/// What a state that was dropped could have come to.
struct Outlook {
    /// The largest of any component.
    p: f64,
    q: f64,
    /// How many typical states a well-connected one is worth: it is spared about a link for every
    /// other node of the frontier.
    luck: f64,
}

impl Outlook {
    fn new(plan: &Plan) -> Self {
        let chances = plan.steps.iter().map(|step| step.probability);
        let largest = |side: fn(Probability) -> f64| chances.clone().map(side).fold(0.0, f64::max);
        let mean_log = chances.clone().map(|it| it.p.ln()).sum::<f64>() / plan.steps.len() as f64;
        let luck = (-mean_log * plan.width as f64 / 2.0).exp();
        Self { p: largest(|it| it.p), q: largest(|it| it.q), luck: luck.max(LEAST_LUCK) }
    }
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

    fn is_random(&self) -> bool {
        true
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
            let outlook = Outlook::new(&plan);
            plans.push((plan, outlook));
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
        let mut has_dropped = false;
        for (plan, Outlook { p, q, luck }) in &self.plans {
            let policy = Draw { seed: stream.word(), capacity: samples as usize };
            let Outcome { works, fails, grain, states, .. } =
                budget.alone(|it| sweep::run(plan, &policy, it))?;
            // A state that is dropped needs at least one more component to go the rarer way. On a
            // frail network it needs many, so it is weighed against a typical state.
            let typical = if works > 0.0 { works / samples as f64 } else { f64::INFINITY };
            let surprise = if fails < works { grain * q } else { (grain * p).min(luck * typical) };
            has_dropped |= grain > 0.0;
            chunk.surprise = chunk.surprise * works + whole[0] * surprise * samples as f64;
            chunk.work += states as f64 * (25.0 + 2.0 * plan.width as f64);
            whole = [whole[0] * works, whole[1] + whole[0] * fails];
        }
        chunk.surprise = chunk.surprise.max(f64::from(has_dropped) * f64::MIN_POSITIVE);
        chunk.observe(whole, samples);
        Ok(chunk)
    }
}
