//! The components' own states as control variates.
//!
//! A batch in which more components are down than usual tends to have more failures too. So each
//! trial's outcome is corrected by Σ β (down − q), where `down` is 1 or 0 for each component. That
//! sum has the mean zero for any coefficients β, and those of a regression remove the most
//! variance.
//!
//! Components are independent, so the regression on all of them is one simple regression on each,
//! and needs no matrix. The coefficients come from a *pilot* of separate trials, so the estimate
//! stays unbiased.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::batch::{BATCH_TRIALS, BATCH_WORDS, TrialBits, Up};
use crate::algebra::Probability;
use crate::util::with_simd;

/// A partial F statistic above this is significant at the level 0.2, with as many trials as a pilot
/// has. A higher limit would let in fewer controls that are only noise, and miss more weak ones.
const F_TO_ENTER: f64 = 1.642;
/// A component is a control only if the pilot is expected to show its rarer state about this often.
/// A coefficient from fewer trials is mostly noise, and can be huge.
const LEAST_RARE_TRIALS: f64 = 10.0;

/// Which controls to use.
#[derive(Clone, Copy, PartialEq)]
pub enum Selection {
    /// Every component, with all coefficients shrunk by the share of the fit that is noise.
    All,
    /// Those that pass a partial F-test, the strongest first. As the controls are orthogonal, one
    /// that has entered never has cause to leave.
    Stepwise,
}

struct Control {
    /// The component's index in [`crate::problem::Network::chances`].
    index: usize,
    q: f64,
    coefficient: f64,
}

pub struct Controls(Vec<Control>);

/// The sums that the regressions need. An antithetic pair counts as one trial, whose values are the
/// sums over its two sides.
pub struct Pilot {
    trials: f64,
    failures: f64,
    squared_failures: f64,
    /// For each component: its index, its chance, how often it was down, and the sum over the
    /// trials of its being down times the failures.
    components: Vec<(usize, Probability, f64, f64)>,
}

impl Pilot {
    /// Adds a batch, given the trials that failed and the components that were up on each side.
    pub fn add<const SIDES: usize>(&mut self, failures: &[TrialBits; SIDES], up: &[Up; SIDES]) {
        let failures_among = |other: TrialBits| {
            failures.iter().map(|&side| (side & other).len()).sum::<usize>() as f64
        };
        self.trials += BATCH_TRIALS as f64;
        self.failures += failures_among(TrialBits::FULL);
        self.squared_failures += failures.iter().map(|&side| failures_among(side)).sum::<f64>();
        for (index, _, downs, joint_downs) in &mut self.components {
            for down in up.iter().map(|side| !side[*index].0) {
                *downs += down.len() as f64;
                *joint_downs += failures_among(down);
            }
        }
    }

    pub fn fit<const SIDES: usize>(self, selection: Selection) -> Controls {
        let Self { trials, failures, squared_failures, components } = self;
        let mut residual_variance = squared_failures / trials - (failures / trials).powi(2);
        // This holds each control with the variance that it explains.
        let mut fits = Vec::new();
        for (index, Probability { p, q }, downs, joint_downs) in components {
            let rare = p.min(q);
            // The rarer state never comes on both sides of an antithetic pair, so its count is 0 or
            // 1, with the mean `SIDES * rare`.
            let variance = SIDES as f64 * rare * (1.0 - SIDES as f64 * rare);
            let covariance = joint_downs / trials - failures / trials * downs / trials;
            if variance * trials >= LEAST_RARE_TRIALS {
                let coefficient = covariance / variance;
                fits.push((Control { index, q, coefficient }, coefficient * covariance));
            }
        }
        if selection == Selection::All {
            // By chance alone, each control seems to explain the variance divided by the trials.
            let explained: f64 = fits.iter().map(|fit| fit.1).sum();
            let shrinkage =
                (1.0 - fits.len() as f64 * residual_variance / trials / explained).max(0.0);
            fits.iter_mut().for_each(|fit| fit.0.coefficient *= shrinkage);
        } else {
            fits.sort_by(|a, b| b.1.total_cmp(&a.1));
            let enters = |(entered, fit): &(usize, &(Control, f64))| {
                residual_variance -= fit.1;
                fit.1 * (trials - *entered as f64 - 2.0) > F_TO_ENTER * residual_variance.max(0.0)
                    && residual_variance > -fit.1
            };
            let entered = fits.iter().enumerate().take_while(enters).count();
            fits.truncate(entered);
        }
        Controls(
            fits.into_iter()
                .map(|fit| fit.0)
                .filter(|control| control.coefficient != 0.0)
                .collect(),
        )
    }
}

impl Controls {
    pub fn pilot(components: impl Iterator<Item = (usize, Probability)>) -> Pilot {
        let components = components.map(|(index, chance)| (index, chance, 0.0, 0.0)).collect();
        Pilot { trials: 0.0, failures: 0.0, squared_failures: 0.0, components }
    }

    /// For each word of a batch, Σ β (down − q) over its `counted` trials. These are the failures
    /// that are put down to more components being down than is usual.
    pub fn excess(&self, up: &[Up], counted: TrialBits) -> [f64; BATCH_WORDS] {
        with_simd!(|simd| {
            let counted = counted.to_vector(simd);
            let trials: f64x8<_> = counted.count_ones().to_float();
            let mut sums = f64x8::splat(simd, 0.0);
            for side in up {
                for &Control { index, q, coefficient } in &self.0 {
                    let down = counted & !side[index].load(simd);
                    let downs: f64x8<_> = down.count_ones().to_float();
                    sums += (downs - trials * q) * coefficient;
                }
            }
            *sums
        })
    }
}
