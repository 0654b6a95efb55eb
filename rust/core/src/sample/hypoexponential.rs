//! The chance that a sum of independent exponential times is at most 1.
//!
//! Each time is a *stage* with a rate of its own. A closed form is fast, but its terms alternate in
//! sign and may cancel. Where they would, a slower method that only adds and multiplies takes over.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase};

use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::util::with_simd;

/// The closed form is trusted while its first term is at most this many times its sum, which costs
/// three digits. A lower limit would send more cases to the slow method.
const MOST_CANCELLATION: f64 = 1e3;
/// The closed form is given up if it needs more terms than this. Each costs a pass over all rates,
/// and terms that fall so slowly are likely to cancel anyway.
const MOST_TERMS: usize = 41;
/// The closed form ends at a term below this share of its sum, and uniformisation when what is left
/// is below the second share. Smaller shares would take more terms, for digits lost to rounding.
const LAST_TERM_SHARE: f64 = 1e-14;
const LAST_STEP_SHARE: f64 = 1e-16;
/// A running product outside this range moves into its logarithm, long before it could overflow.
/// Taking the logarithm of every factor would be slower.
const SAFE_PRODUCTS: Range<f64> = 1e-100..1e100;
/// Masses below this are dropped, because arithmetic on subnormal numbers is slow.
const NEGLIGIBLE: f64 = 1e-290;

/// The work, in rough nanoseconds, of one factor of the closed form.
const WORK_PER_FACTOR: usize = 4;
/// A step of uniformisation takes this much work, and one more nanosecond for every few stages.
const WORK_PER_STEP: usize = 20;
const STAGES_PER_NANOSECOND: usize = 2;
/// So many stages count as one unit for the budget, which only sets how often limits are checked.
const STAGES_PER_WORK_UNIT: usize = 8;

/// The chance that stages with these `rates` are all over by time 1, and the work that it took to
/// find. The rates must be positive and in descending order.
pub fn within_one(rates: &[f64], budget: &mut Budget) -> Result<(Probability, usize), Limit> {
    match closed_form(rates) {
        Some((beyond, terms)) => {
            Ok((Probability::failing(beyond), WORK_PER_FACTOR * terms * rates.len()))
        }
        None => uniformised(rates, budget),
    }
}

/// The chance of *not* being done by time 1 and the number of terms taken, if the sum can be
/// trusted.
///
/// It is Σᵢ exp(−λᵢ) Πⱼ λⱼ / (λⱼ − λᵢ) with j ≠ i, summed from the slowest rate up. On a reliable
/// network the terms fall so fast that a few are enough, and their alternating signs do no harm. A
/// sum above a half is refused, because its complement is then the value whose digits matter.
fn closed_form(rates: &[f64]) -> Option<(f64, usize)> {
    let (mut sum, mut last) = (0.0, f64::INFINITY);
    let mut first = None;
    for (count, own) in (0..rates.len()).rev().enumerate() {
        let (mut log, mut product) = (-rates[own], 1.0_f64);
        for (_, rate) in rates.iter().enumerate().filter(|&(other, _)| other != own) {
            product *= rate / (rate - rates[own]).abs();
            if !SAFE_PRODUCTS.contains(&product) {
                log += std::mem::replace(&mut product, 1.0).ln();
            }
        }
        let term = (log + product.ln()).exp();
        // In an alternating sum the last term bounds what is left out only if the terms fall.
        if term.is_nan() || term >= last || count >= MOST_TERMS {
            return None;
        }
        sum += if count % 2 == 0 { term } else { -term };
        let first = *first.get_or_insert(term);
        if term <= LAST_TERM_SHARE * sum || own == 0 {
            return (sum < 0.5 && first <= MOST_CANCELLATION * sum).then_some((sum, count + 1));
        }
        last = term;
    }
    None
}

/// Uniformisation. Let a clock tick at the fastest rate, and let each tick end the current stage
/// with the chance rate / fastest. The stages then last as long as they should. The number of ticks
/// by time 1 is Poisson, so the answer is the Poisson mean of the chance of being done after so
/// many.
fn uniformised(rates: &[f64], budget: &mut Budget) -> Result<(Probability, usize), Limit> {
    let fastest = rates[0];
    let stays: Vec<f64> =
        rates.iter().map(|rate| (fastest - rate) / fastest).chain([1.0]).collect();
    let arrives: Vec<f64> =
        [0.0].into_iter().chain(rates.iter().map(|rate| rate / fastest)).collect();
    // The chance of being in stage `i` is at index `i + 1`, and that of being done comes last. Only
    // the entries in `low..high` are not negligible.
    let (mut now, mut next) = (vec![0.0; rates.len() + 2], vec![0.0; rates.len() + 2]);
    now[1] = 1.0;
    let (mut low, mut high, mut work) = (1, 2, 0);
    let (mut within, mut beyond, mut log_poisson) = (0.0, 0.0, -fastest);
    for steps in 1.. {
        let poisson = log_poisson.exp();
        if poisson > 0.0 {
            within += poisson * now[rates.len() + 1];
            beyond += poisson * now[low..high.min(rates.len() + 1).max(low)].iter().sum::<f64>();
        }
        // Past their mean the Poisson chances only fall, so the current one tells how much is left.
        let is_tail = f64::from(steps) > fastest + 1.0;
        if is_tail
            && (poisson * fastest.max(1.0) <= LAST_STEP_SHARE * f64::min(within, beyond)
                || poisson == 0.0)
        {
            break;
        }
        high = (high + usize::from(now[high - 1] > NEGLIGIBLE)).min(now.len());
        let (stays, arrives) = (&stays[low - 1..], &arrives[low - 1..]);
        with_simd!(|simd| step(simd, &now[low - 1..high], stays, arrives, &mut next[low..high]));
        std::mem::swap(&mut now, &mut next);
        while low + 1 < high && now[low] < NEGLIGIBLE {
            (now[low], next[low]) = (0.0, 0.0);
            low += 1;
        }
        log_poisson += (fastest / f64::from(steps)).ln();
        work += (high - low) / STAGES_PER_NANOSECOND + WORK_PER_STEP;
        budget.poll((high - low) / STAGES_PER_WORK_UNIT + 1)?;
    }
    Ok((Probability::from_sums(within, beyond), work))
}

/// One tick: each stage keeps the mass that stays, and gains what arrives from the stage before.
#[inline(always)]
fn step<S: Simd>(simd: S, now: &[f64], stays: &[f64], arrives: &[f64], next: &mut [f64]) {
    let (count, lanes) = (next.len(), S::f64s::LEN);
    let (own, before) = (&now[1..=count], &now[..count]);
    let staying = own.chunks_exact(lanes).zip(stays.chunks_exact(lanes));
    let arriving = before.chunks_exact(lanes).zip(arrives.chunks_exact(lanes));
    for (masses, ((own, stays), (before, arrives))) in
        next.chunks_exact_mut(lanes).zip(staying.zip(arriving))
    {
        let stayed = S::f64s::from_slice(simd, own) * S::f64s::from_slice(simd, stays);
        let arrived = S::f64s::from_slice(simd, before) * S::f64s::from_slice(simd, arrives);
        (stayed + arrived).store_slice(masses);
    }
    for stage in count - count % lanes..count {
        next[stage] = own[stage] * stays[stage] + before[stage] * arrives[stage];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rates n λ, ..., 2 λ, λ give the time until n links of rate λ are all up.
    #[test]
    fn both_tails_are_right_on_the_longest_of_many_times() {
        for (count, q) in
            [(1, 0.3), (5, 1e-18), (300, 1e-6), (300, 1e-3), (300, 0.1), (40, 0.99_f64)]
        {
            let rates: Vec<f64> = (1..=count).rev().map(|n| -f64::from(n) * q.ln()).collect();
            let log = f64::from(count) * (-q).ln_1p();
            let budget = &mut Budget::default();
            for (got, _) in
                [within_one(&rates, budget).unwrap(), uniformised(&rates, budget).unwrap()]
            {
                assert!(
                    (got.p / log.exp() - 1.0).abs() < 1e-9
                        && (got.q / -log.exp_m1() - 1.0).abs() < 1e-9
                );
            }
        }
    }
}
