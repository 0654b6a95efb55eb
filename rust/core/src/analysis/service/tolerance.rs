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

use serde::{Deserialize, Serialize};

use super::group::Group;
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
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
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
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    loss: Total,
    customer_loss: Total,
    frequency: Total,
}

impl Totals {
    /// Counts in the consumers of a part, as far as they can be served.
    pub fn with(mut self, group: &Group, found: &Findings) -> Self {
        for (consumer, supply) in group.servable(found) {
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
    pub fn need_of(&self, group: &Group, found: &Findings) -> Need {
        if found.dropped == 0.0 {
            return Need::Nothing;
        }
        let mut supplies = group.servable(found).map(|(_, supply)| supply);
        if self.rtol == 0.0 {
            return Need::Exactness { is_rough: supplies.any(|it| it.undecided > ROUGH) };
        }
        let allowed_share = self.allowed_share(group, found);
        if allowed_share >= 1.0 {
            return Need::Nothing;
        }
        let drop_budget = MARGIN * allowed_share * found.dropped;
        let mean = Totals::default().with(group, found).loss.mean_in(self.whole.loss);
        let most_lost = supplies.map(|supply| supply.lost + supply.undecided).fold(mean, f64::max);
        let max_drop_budget = drop_budget.max(self.rtol * most_lost);
        Need::Tightening(Target { drop_budget, max_drop_budget })
    }

    /// The share of its errors that a part may keep. From 1 up it meets the tolerance.
    pub fn allowed_share(&self, group: &Group, found: &Findings) -> f64 {
        let Self { rtol, whole, components } = *self;
        let own = Totals::default().with(group, found);
        let (mean, scale) = (own.loss.mean_in(whole.loss), own.loss.scale_in(whole.loss));
        let errors = components.iter().zip(&found.birnbaum_error);
        let lax = |own: Total, whole: Total| (own.gap, LAXITY * own.scale_in(whole));
        let errors_and_scales = (group.servable(found))
            .map(|(_, supply)| (supply.undecided, supply.lost.midpoint(mean)))
            .chain(errors.map(|(component, error)| (component.chance.q * error, scale)))
            .chain([
                lax(own.customer_loss, whole.customer_loss),
                lax(own.frequency, whole.frequency),
            ]);
        (errors_and_scales.filter(|&(error, _)| error > 0.0))
            .map(|(error, scale)| rtol * scale / error)
            // This ignores the NaN of an infinite tolerance times zero.
            .fold(f64::INFINITY, f64::min)
    }
}
