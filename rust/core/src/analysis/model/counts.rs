//! The number of working states with each number of components up, modulo some primes.
//!
//! With n components, those counts are the coefficients of (1 + x)^n R(x / (1 + x)). So the model
//! is evaluated at n + 1 points in each prime's field, and the polynomial through them is found.
//! That takes a word for each node of a level, where long integers would take n² bits.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use num_modular::{ModularCoreOps, ModularPow, ModularUnaryOps};

use super::Model;
use super::modular::{Modular, Multiplier};
use crate::algebra::Symbol;
use crate::budget::{Budget, Limit};
use crate::diagram::FoldScratch;
use crate::util::IdVec;

/// Each prime is above 2 to this power and below twice that, so the sum of two remainders fits a
/// word.
const PRIME_BITS: usize = 62;

/// Working space for one thread.
#[derive(Default)]
struct Scratch {
    terms: IdVec<Symbol, u64>,
    fold: FoldScratch<u64>,
}

impl Model {
    /// Primes whose product exceeds every count, each with the remainders of the counts. The model
    /// must be exact.
    pub fn counts(&self, budget: &mut Budget) -> Result<Vec<(u64, Vec<u64>)>, Limit> {
        assert!(self.is_exact(), "a thinned model has only bounds");
        let points = self.input_count() + 1;
        let prime_count = points.div_ceil(PRIME_BITS);
        budget.claim(prime_count * points * size_of::<u64>())?;
        let primes = (1 << PRIME_BITS..).filter(|&candidate| primal_check::miller_rabin(candidate));
        let mut results: Vec<_> =
            primes.take(prime_count).map(|prime| (prime, Vec::new())).collect();
        let threads = budget.threads().min(prime_count);
        let mut workers: Vec<Scratch> = (0..threads).map(|_| Scratch::default()).collect();
        let done = AtomicUsize::new(0);
        budget.begin_phase(1.0);
        budget.share_out(
            &mut workers,
            results.iter_mut(),
            |scratch, (prime, counts), budget| {
                for x in 0..points as u64 {
                    let p = x.mulm(inverse(x + 1, *prime), prime);
                    let value = self.value_in(Modular { prime: *prime }, p, scratch, budget)?;
                    counts.push(value.mulm((x + 1).powm(self.input_count() as u64, prime), prime));
                    budget
                        .report(done.fetch_add(1, Relaxed) as f64 / (points * prime_count) as f64);
                }
                interpolate(counts, *prime, budget)
            },
        )?;
        Ok(results)
    }

    /// The reliability when every input is `p`.
    fn value_in(
        &self,
        mut field: Modular,
        p: u64,
        Scratch { terms, fold }: &mut Scratch,
        budget: &mut Budget,
    ) -> Result<u64, Limit> {
        self.tape.terms.evaluate(&mut field, |_| p, terms);
        budget.poll(terms.len())?;
        self.blocks.iter().try_fold(terms[self.tape.factor], |whole, block| {
            let variable =
                |level: usize| Multiplier::new(terms[block.variables[level]], field.prime);
            Ok(whole.mulm(block.diagram.fold(&field, variable, fold, budget)?, &field.prime))
        })
    }
}

fn inverse(value: u64, prime: u64) -> u64 {
    value.invm(&prime).expect("a small positive number has an inverse")
}

/// Turns a polynomial's values at 0, 1, 2, ... into its coefficients, by way of Newton's form.
fn interpolate(values: &mut [u64], prime: u64, budget: &mut Budget) -> Result<(), Limit> {
    for order in 1..values.len() {
        let share = Multiplier::new(inverse(order as u64, prime), prime);
        for index in (order..values.len()).rev() {
            values[index] = share.times_plus(values[index] + prime - values[index - 1], 0);
        }
        budget.poll(values.len() - order)?;
    }
    for point in (1..values.len()).rev() {
        let less = Multiplier::new(prime - point as u64, prime);
        for index in point..values.len() - 1 {
            values[index] = less.times_plus(values[index + 1], values[index]);
        }
        budget.poll(values.len() - point)?;
    }
    Ok(())
}
