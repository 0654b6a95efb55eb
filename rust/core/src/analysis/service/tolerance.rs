//! When the findings on a part are precise enough, and what the next pass may drop if they are not.
//!
//! The tolerance is relative to the loss of the whole study, but each part is tightened by itself.
//! So a part may be off by the tolerance of the mean of two things: its own loss, and its share of
//! the whole loss, which goes by its demand. Either adds up to the whole over all parts. The same
//! rule applied to a single consumer keeps it within the tolerance of the larger of its own
//! unavailability and the mean one.
//!
//! SAIDI and SAIFI weigh the consumers otherwise, so their sums are held to the same rule, with a
//! laxer tolerance. For SAIFI that rests on an estimate of its error, and so guarantees nothing.
//!
//! Demand that can never be served counts in none of this, or it would hide the rest.

use super::Consumer;
use super::part::Findings;
use crate::algebra::Rated;
use crate::tighten::Target;

/// SAIDI and SAIFI may be off by this many times the tolerance. Less would take more passes.
const LAXITY: f64 = 5.0;
/// The next pass aims at this share of what seems allowed. The errors are only roughly in
/// proportion to what is dropped, and a pass that just misses is wasted.
const MARGIN: f64 = 0.5;
/// With more than this undecided for some consumer, the bounds are of little use.
const ROUGH: f64 = 0.01;

/// A weighted sum over some consumers, on the optimistic reading.
#[derive(Clone, Copy, Default)]
struct Total {
    value: f64,
    /// How much higher it may be.
    gap: f64,
    weight: f64,
}

impl Total {
    fn add(&mut self, weight: f64, value: f64, gap: f64) {
        self.value += weight * value;
        self.gap += weight * gap;
        self.weight += weight;
    }

    /// The mean over the `whole` study, where this part may have risen since that was summed.
    fn mean_in(self, whole: Self) -> f64 {
        if whole.weight > 0.0 { whole.value.max(self.value) / whole.weight } else { 0.0 }
    }

    /// What the tolerance of this part is relative to.
    fn scale_in(self, whole: Self) -> f64 {
        self.value.midpoint(self.weight * self.mean_in(whole))
    }
}

/// The sums that tolerances are relative to.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    loss: Total,
    customer_loss: Total,
    frequency: Total,
}

impl Totals {
    /// Counts in the `consumers` of a part, as far as they `can_be_served`.
    pub fn with(
        mut self,
        consumers: &[Consumer],
        can_be_served: &[bool],
        found: &Findings,
    ) -> Self {
        let all = consumers.iter().zip(&found.supply).zip(can_be_served);
        for ((consumer, supply), _) in all.filter(|(_, can_be_served)| **can_be_served) {
            self.loss.add(consumer.demand, supply.lost, supply.undecided);
            self.customer_loss.add(consumer.customers, supply.lost, supply.undecided);
            self.frequency.add(consumer.customers, supply.frequency, supply.frequency_gap.abs());
        }
        self
    }
}

/// What a part needs next.
pub enum Need {
    Nothing,
    Exactness { is_rough: bool },
    Tightening(Target),
}

/// A tolerance, with all that it is relative to.
pub struct Tolerance<'a> {
    pub rtol: f64,
    pub whole: Totals,
    pub components: &'a [Rated],
}

impl Tolerance<'_> {
    pub fn need_of(
        &self,
        consumers: &[Consumer],
        can_be_served: &[bool],
        found: &Findings,
    ) -> Need {
        let Self { rtol, whole, components } = *self;
        if found.dropped == 0.0 {
            return Need::Nothing;
        }
        let servable = found.supply.iter().zip(can_be_served).filter(|(_, can)| **can);
        let supplies = servable.map(|(supply, _)| supply);
        if rtol == 0.0 {
            return Need::Exactness { is_rough: supplies.clone().any(|it| it.undecided > ROUGH) };
        }
        let own = Totals::default().with(consumers, can_be_served, found);
        let (mean, scale) = (own.loss.mean_in(whole.loss), own.loss.scale_in(whole.loss));
        let errors = components.iter().zip(&found.birnbaum_error);
        let lax = |own: Total, whole: Total| (own.gap, LAXITY * own.scale_in(whole));
        let errors_and_scales = (supplies.clone())
            .map(|supply| (supply.undecided, supply.lost.midpoint(mean)))
            .chain(errors.map(|(component, error)| (component.chance.q * error, scale)))
            .chain([
                lax(own.customer_loss, whole.customer_loss),
                lax(own.frequency, whole.frequency),
            ]);
        let allowed_share = (errors_and_scales.filter(|&(error, _)| error > 0.0))
            .map(|(error, scale)| rtol * scale / error)
            // This ignores the NaN of an infinite tolerance times zero.
            .fold(f64::INFINITY, f64::min);
        if allowed_share >= 1.0 {
            return Need::Nothing;
        }
        let drop_budget = MARGIN * allowed_share * found.dropped;
        let most_lost = supplies.map(|supply| supply.lost + supply.undecided).fold(mean, f64::max);
        Need::Tightening(Target { drop_budget, max_drop_budget: drop_budget.max(rtol * most_lost) })
    }
}
