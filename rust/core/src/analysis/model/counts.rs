//! The number of working states with so many components of each type up, modulo some primes.
//!
//! With n components of one type, those counts are the coefficients of (1 + x)^n R(x / (1 + x)). So
//! the model is evaluated at n + 1 points in each prime's field, and the polynomial through them is
//! found. That takes a few words for each node of a level, where long integers would take n² bits.
//!
//! With several types, each has an x of its own. The points then form a grid with an axis for each
//! type, and interpolating along one axis after another gives the coefficients.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::Model;
use super::modular::{Modular, PRIME_BITS, PRIMES_AT_ONCE, Remainders};
use crate::algebra::Symbol;
use crate::budget::{Budget, Limit};
use crate::diagram::FoldScratch;
use crate::util::{IdVec, with_simd};

/// A thread takes points with about this many diagram nodes and inputs in all at a time. Smaller
/// tasks would share the work more evenly, and start threads that hardly repay their start.
const WORK_PER_TASK: usize = 1 << 17;

/// Working space for one thread.
#[derive(Default)]
struct Scratch {
    /// The p of each type.
    chances: Vec<Remainders>,
    terms: IdVec<Symbol, Remainders>,
    fold: FoldScratch<Remainders>,
}

impl Model {
    /// Primes whose product exceeds every count, each with the remainders of the counts. `types`
    /// has a number from 0 up for each input. The counts are a table with an axis for each type, in
    /// which the last varies fastest. The model must be exact.
    pub fn counts(
        &self,
        types: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<(u64, Vec<u64>)>, Limit> {
        assert!(self.is_exact(), "a thinned model has only bounds");
        let mut sizes = vec![0; types.iter().max().map_or(0, |last| last + 1)];
        types.iter().for_each(|&kind| sizes[kind] += 1);
        let points = sizes.iter().fold(1_usize, |points, size| points.saturating_mul(size + 1));
        let prime_count = bits_of_greatest_count(&sizes).div_ceil(PRIME_BITS);
        let grid_count = prime_count.div_ceil(PRIMES_AT_ONCE);
        // Each point has its value, and at most an inverse and a remainder in the result too.
        budget.claim(points.saturating_mul(3 * grid_count * size_of::<Remainders>()))?;
        let mut tables = Vec::new();
        for field in Modular::all().take(grid_count) {
            tables.push((Grid::new(field, &sizes), vec![Remainders::default(); points]));
            budget.poll(points * PRIMES_AT_ONCE)?;
        }

        let points_per_task = WORK_PER_TASK.div_ceil(self.stats.states as usize + types.len() + 1);
        let task_count = grid_count * points.div_ceil(points_per_task);
        let threads = budget.threads().min(task_count);
        let mut workers: Vec<Scratch> = (0..threads).map(|_| Scratch::default()).collect();
        let tasks = tables.iter_mut().flat_map(|(grid, values)| {
            let (grid, firsts) = (&*grid, (0..).step_by(points_per_task));
            values.chunks_mut(points_per_task).zip(firsts).map(move |task| (grid, task))
        });
        let done = AtomicUsize::new(0);
        budget.begin_phase(1.0);
        budget.share_out(&mut workers, tasks, |scratch, (grid, (values, first)), budget| {
            for (point, value) in (first..).zip(values) {
                let scale = grid.set_chances(&mut scratch.chances, point);
                let reliability = self.value_in(grid.field, types, scratch, budget)?;
                *value = grid.field.times(reliability, scale);
            }
            budget.report(done.fetch_add(1, Relaxed) as f64 / task_count as f64);
            Ok(())
        })?;
        let workers = &mut workers[..threads.min(grid_count)];
        budget.share_out(workers, tables.iter_mut(), |_, (grid, values), budget| {
            grid.interpolate(values, budget)
        })?;

        let of_prime = |number: usize| {
            let ((grid, counts), lane) =
                (&tables[number / PRIMES_AT_ONCE], number % PRIMES_AT_ONCE);
            let remainders = counts.iter().map(|&count| grid.field.remainder(count, lane));
            (grid.field.prime(lane), remainders.collect())
        };
        Ok((0..prime_count).map(of_prime).collect())
    }

    /// The reliability when each input has the chance of its type.
    fn value_in(
        &self,
        mut field: Modular,
        types: &[usize],
        Scratch { chances, terms, fold }: &mut Scratch,
        budget: &mut Budget,
    ) -> Result<Remainders, Limit> {
        self.tape.terms.evaluate(&mut field, |input| chances[types[input]], terms);
        budget.poll(terms.len())?;
        self.blocks.iter().try_fold(terms[self.tape.factor], |whole, block| {
            let variable = |level: usize| (field, terms[block.variables[level]]);
            Ok(field.times(whole, block.diagram.fold(&field, variable, fold, budget)?))
        })
    }
}

/// No count is above the number of ways to choose half of each type. The result has a bit to spare
/// for rounding.
fn bits_of_greatest_count(sizes: &[usize]) -> usize {
    let factors = sizes.iter().flat_map(|&size| {
        (1..=size / 2).map(move |chosen| (size + 1 - chosen) as f64 / chosen as f64)
    });
    factors.map(f64::log2).sum::<f64>().ceil() as usize + 1
}

/// The points, at which the x of a type with n components runs from 0 to n.
struct Grid<'a> {
    field: Modular,
    sizes: &'a [usize],
    /// The inverse of 1 + x, for each x.
    inverses: Vec<Remainders>,
}

impl<'a> Grid<'a> {
    fn new(field: Modular, sizes: &'a [usize]) -> Self {
        let largest = sizes.iter().copied().max().unwrap_or(0);
        Self { field, sizes, inverses: (0..=largest).map(|x| field.inverse(1 + x)).collect() }
    }

    /// Gives each type the chance x / (1 + x) for its x at `point`, and returns the product of the
    /// (1 + x)^n.
    fn set_chances(&self, chances: &mut Vec<Remainders>, mut point: usize) -> Remainders {
        let (field, mut scale) = (&self.field, Remainders::of(1));
        chances.resize(self.sizes.len(), Remainders::default());
        for (chance, &size) in chances.iter_mut().zip(self.sizes).rev() {
            let x = point % (size + 1);
            point /= size + 1;
            *chance = field.times(Remainders::of(x as isize), self.inverses[x]);
            scale = field.times(scale, field.power(Remainders::of(1 + x as isize), size));
        }
        scale
    }

    /// Turns a polynomial's values at the points into its coefficients, one axis after another.
    fn interpolate(&self, table: &mut [Remainders], budget: &mut Budget) -> Result<(), Limit> {
        let (mut line, mut stride) = (Vec::new(), 1);
        for length in self.sizes.iter().rev().map(|size| size + 1) {
            for slab in table.chunks_mut(stride * length) {
                for first in 0..stride {
                    line.clear();
                    line.extend(slab[first..].iter().step_by(stride));
                    self.interpolate_line(&mut line, budget)?;
                    let places = slab[first..].iter_mut().step_by(stride);
                    places.zip(&line).for_each(|(place, &coefficient)| *place = coefficient);
                }
            }
            stride *= length;
        }
        Ok(())
    }

    /// Does the same for one variable, by way of Newton's form.
    fn interpolate_line(
        &self,
        values: &mut [Remainders],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let field = self.field;
        for order in 1..values.len() {
            let share = self.inverses[order - 1];
            with_simd!(|_| for index in (order..values.len()).rev() {
                values[index] = field.times(share, values[index].minus(values[index - 1]));
            });
            budget.poll(values.len() - order)?;
        }
        for point in (1..values.len()).rev() {
            let less = Remainders::of(-(point as isize));
            with_simd!(|_| for index in point..values.len() - 1 {
                values[index] = field.times_plus(less, values[index + 1], values[index]);
            });
            budget.poll(values.len() - point)?;
        }
        Ok(())
    }
}
