//! The number of working states with each number of components up, modulo some primes.
//!
//! With n components, those counts are the coefficients of (1 + x)^n R(x / (1 + x)). So the model
//! is evaluated at n + 1 points in each prime's field, and the polynomial through them is found.
//! That takes a word for each node of a level, where long integers would take n² bits.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use num_modular::{ModularCoreOps, ModularPow, ModularUnaryOps};

use super::Model;
use super::diagram::Diagram;
use crate::budget::{Budget, Limit};
use crate::sweep::{FIRST_STATE, WORKS};
use crate::tape::Term;

/// Each prime is above 2 to this power, and below twice that.
const BITS: usize = 62;

/// A factor with its scaled reciprocal, which spares the division in a product (Shoup's method).
#[derive(Clone, Copy)]
struct Factor {
    value: u64,
    scaled: u64,
    prime: u64,
}

impl Factor {
    fn new(value: u64, prime: u64) -> Self {
        Self { value, scaled: ((u128::from(value) << 64) / u128::from(prime)) as u64, prime }
    }

    /// `self × other + term`, where `term` is below the prime.
    #[inline(always)]
    fn times_plus(self, other: u64, term: u64) -> u64 {
        let quotient = ((u128::from(other) * u128::from(self.scaled)) >> 64) as u64;
        let product =
            other.wrapping_mul(self.value).wrapping_sub(quotient.wrapping_mul(self.prime));
        let reduced = |value: u64| value.min(value.wrapping_sub(self.prime));
        reduced(reduced(product) + term)
    }
}

impl Model {
    /// Primes whose product exceeds every count, each with the remainders of the counts.
    pub fn counts(&self, budget: &mut Budget) -> Result<Vec<(u64, Vec<u64>)>, Limit> {
        let points = self.input_count + 1;
        let prime_count = points.div_ceil(BITS);
        budget.claim(prime_count * points * size_of::<u64>())?;
        let primes = (1 << BITS..).filter(|&candidate| primal_check::miller_rabin(candidate));
        let mut results: Vec<_> = primes.take(prime_count).map(|it| (it, Vec::new())).collect();
        let breadth = self.diagrams.iter().map(Diagram::breadth).max().unwrap_or(0);
        let mut scratch = vec![[Vec::new(), Vec::new()]; budget.threads().min(prime_count)];
        let done = AtomicUsize::new(0);
        budget.begin_phase(1.0);
        budget.share_out(&mut scratch, results.iter_mut(), |rows, (prime, counts), budget| {
            rows.iter_mut().try_for_each(|row| budget.enlarge(row, breadth))?;
            for x in 0..points as u64 {
                let p = x.mulm(inverse(x + 1, *prime), prime);
                let value = self.value_modulo(p, *prime, rows, budget)?;
                counts.push(value.mulm((x + 1).powm(self.input_count as u64, prime), prime));
                budget.report(done.fetch_add(1, Relaxed) as f64 / (points * prime_count) as f64);
            }
            interpolate(counts, *prime, budget)
        })?;
        Ok(results)
    }

    fn value_modulo(
        &self,
        p: u64,
        prime: u64,
        [later, now]: &mut [Vec<u64>; 2],
        budget: &mut Budget,
    ) -> Result<u64, Limit> {
        let mut terms: Vec<u64> = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            terms.push(match *term {
                Term::Never => 0,
                Term::Always => 1,
                Term::Input(_) => p,
                Term::And(a, b) => terms[a].mulm(terms[b], &prime),
                Term::Or(a, b) => {
                    terms[a].addm(terms[b], &prime).subm(terms[a].mulm(terms[b], &prime), &prime)
                }
                Term::Choose(..) => unreachable!("the reductions never choose"),
            });
        }
        budget.poll(terms.len())?;
        let mut whole = terms[self.factor];
        for diagram in &self.diagrams {
            (later[WORKS as usize], now[WORKS as usize]) = (1, 1);
            for level in diagram.levels.iter().rev() {
                let variable = Factor::new(terms[level.variable], prime);
                for (value, places) in now[FIRST_STATE..].iter_mut().zip(&level.nodes) {
                    let [down, up] = places.map(|place| later[place as usize]);
                    *value = variable.times_plus(up + prime - down, down);
                }
                std::mem::swap(later, now);
                budget.poll(level.nodes.len())?;
            }
            whole = whole.mulm(later[diagram.root], &prime);
        }
        Ok(whole)
    }
}

fn inverse(value: u64, prime: u64) -> u64 {
    value.invm(&prime).expect("a small positive number has an inverse")
}

/// Turns a polynomial's values at 0, 1, 2, ... into its coefficients, by way of Newton's form.
fn interpolate(values: &mut [u64], prime: u64, budget: &mut Budget) -> Result<(), Limit> {
    for order in 1..values.len() {
        let share = Factor::new(inverse(order as u64, prime), prime);
        for index in (order..values.len()).rev() {
            values[index] = share.times_plus(values[index] + prime - values[index - 1], 0);
        }
        budget.poll(values.len() - order)?;
    }
    for point in (1..values.len()).rev() {
        let less = Factor::new(prime - point as u64, prime);
        for index in point..values.len() - 1 {
            values[index] = less.times_plus(values[index + 1], values[index]);
        }
        budget.poll(values.len() - point)?;
    }
    Ok(())
}
