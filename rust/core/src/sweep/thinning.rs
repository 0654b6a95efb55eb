//! The policy that gives guaranteed bounds: drop the lightest states, and call their mass undecided.

use super::driver::{Loss, Place, Policy};
use super::plan::Plan;
use crate::budget::{Budget, Limit};

/// Masses are sorted into classes by their leading bits: four to each doubling.
const CLASS_SHIFT: u32 = 50;
const CLASSES: usize = 128;
/// A level this small costs next to nothing, so it is left whole.
const FEW_STATES: usize = 32;

pub struct Thinning {
    /// The mass that may be dropped in all.
    allowance: f64,
    /// The states that a level may keep, even if more must be dropped for that.
    capacity: usize,
    /// The share of the work, and so of the allowance, that is due after each step.
    schedule: Vec<f64>,
}

impl Thinning {
    /// With no allowance and unlimited capacity, the sweep is exact.
    pub fn new(plan: &Plan, allowance: f64, capacity: usize) -> Self {
        // Dropping saves most where levels are largest. Thinned ones grow far more slowly with the
        // frontier than whole ones do.
        let is_thin = allowance > 0.0 || capacity < usize::MAX;
        let size = |frontier: usize| match is_thin {
            true => (frontier as f64).powi(4),
            false => 3_f64.powi(frontier.min(400) as i32),
        };
        let mut total = 0.0;
        let sizes = plan.steps.iter().map(|step| {
            total += size(step.frontier);
            total
        });
        let mut schedule: Vec<f64> = sizes.collect();
        schedule.iter_mut().for_each(|share| *share /= total);
        Self { allowance, capacity, schedule }
    }

    fn quota(&self, place: Place) -> f64 {
        (self.allowance * self.progress(place.decided) - place.undecided) / place.shards as f64
    }

    fn room(&self, place: Place) -> usize {
        self.capacity.div_ceil(place.shards)
    }
}

impl Policy for Thinning {
    fn is_due(&self, place: Place) -> bool {
        place.states > self.room(place) || place.states > FEW_STATES && self.quota(place) > 0.0
    }

    fn review(&self, place: Place, masses: &mut [f64], budget: &mut Budget) -> Result<Loss, Limit> {
        let mut least = least_beyond(self.quota(place), masses);
        let mut was_forced = false;
        let room = self.room(place);
        if masses.len() > room && masses.iter().filter(|it| it.to_bits() >= least).count() > room {
            let select = |bits: &mut [u64]| *bits.select_nth_unstable(masses.len() - room).1;
            least = with_sortable_copy(masses, budget, select)?;
            was_forced = true;
        }
        let mut dropped = [0.0; 4];
        for (index, mass) in masses.iter_mut().enumerate() {
            let light = mass.to_bits() & u64::from(mass.to_bits() < least).wrapping_neg();
            dropped[index % 4] += f64::from_bits(light);
            *mass = f64::from_bits(mass.to_bits() ^ light);
        }
        Ok(Loss { mass: dropped.iter().sum(), was_forced, stakes: [0.0; 2] })
    }

    fn progress(&self, decided: usize) -> f64 {
        self.schedule[decided - 1]
    }
}

/// Runs `work` on a copy of `masses` as integers. Positive floats sort as their bits do.
pub fn with_sortable_copy<T>(
    masses: &[f64],
    budget: &mut Budget,
    work: impl FnOnce(&mut [u64]) -> T,
) -> Result<T, Limit> {
    budget.scope(|budget| {
        let mut bits = Vec::new();
        budget.reserve(&mut bits, masses.len())?;
        bits.extend(masses.iter().map(|mass| mass.to_bits()));
        Ok(work(&mut bits))
    })
}

/// The bits of about the largest mass such that all lighter ones add up to at most `quota`.
fn least_beyond(quota: f64, masses: &[f64]) -> u64 {
    if quota <= 0.0 {
        return 0;
    }
    // The first class takes all that are lighter still, and the last all that are too heavy.
    let lowest = (quota.to_bits() >> CLASS_SHIFT).saturating_sub(CLASSES as u64 - 2);
    let mut sums = [[0.0; CLASSES]; 2];
    for (index, mass) in masses.iter().enumerate() {
        let class = (mass.to_bits() >> CLASS_SHIFT).saturating_sub(lowest) as usize;
        sums[index % 2][class.min(CLASSES - 1)] += mass;
    }
    let mut total = 0.0;
    let fits = |&class: &usize| {
        total += sums[0][class] + sums[1][class];
        total <= quota
    };
    match (0..CLASSES - 1).take_while(fits).count() {
        0 => 0,
        classes => (lowest + classes as u64) << CLASS_SHIFT,
    }
}
