//! Monte Carlo estimates.
//!
//! Samples come in numbered *chunks*, and each chunk has a random stream of its own. So a chunk is
//! the same on whichever thread or machine it is drawn. The Python package chooses the method and
//! the number of chunks, adds them up, and builds the confidence interval.
//!
//! | file | job |
//! |---|---|
//! | [`trials`], [`controls`] | test 512 trials at a time, with every component drawn |
//! | [`batch`], [`poisson`] | draw the components for those trials |
//! | [`lazy`] | draws a component only when a search meets it |
//! | [`permutation`], [`hypoexponential`] | draw only the order in which links come up |
//! | [`resampling`], [`failure_bounds`] | sweep, and keep a random few of the light states |
//! | [`random`], [`chunk`] | the streams that all of them read, and the statistics that they give |

mod batch;
mod chunk;
mod controls;
mod failure_bounds;
mod hypoexponential;
mod lazy;
mod permutation;
mod poisson;
mod random;
mod resampling;
mod trials;

use crate::algebra::{Numbers, Probability};
use crate::budget::{Budget, Limit};
use crate::engines::Extent;
use crate::formula::all_paths;
use crate::problem::Problem;
use crate::reduce::{Reduced, joined, reduce};
pub use chunk::Chunk;
pub use controls::Selection;
use lazy::Lazy;
use permutation::Permutation;
use random::Stream;
use resampling::Resampling;
use trials::Trials;

/// The most minimal paths that trials are tested against. A higher limit would serve more networks,
/// but testing so many paths already takes far longer than a search does.
const MOST_PATHS: u64 = 1_000_000;
/// The capacity of a sweep in a chunk of the usual size. A larger sweep leaves less to chance, and
/// gives fewer independent observations for the same work.
const SWEEP_CAPACITY: u64 = 1 << 12;
/// The stream from which control variates are fitted. No chunk has this number.
const PILOT_STREAM: u64 = u64::MAX;

/// How to sample.
#[derive(Clone, Copy, PartialEq)]
pub enum Sampling {
    /// Draw every component, and search.
    Trials {
        /// Pair each trial with the one that has 1 − u for each of its uniform numbers u.
        is_antithetic: bool,
        /// Use the components' own states as control variates.
        controls: Option<Selection>,
    },
    /// Plain trials, on the reduced network.
    ReducedTrials,
    /// Draw a component only when the search meets it.
    Lazy,
    /// Draw every component, and test the minimal paths.
    Paths,
    /// Graph evolution with merging, on the reduced network.
    Permutation,
    /// The sweep with its light states resampled, on the reduced network.
    Sweep,
}

/// Why a method cannot serve a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UnsupportedMethod {
    /// It needs two-way links that fail independently, and nodes that do not fail.
    #[error("the method needs a plain network")]
    NotPlain,
    /// There are more minimal paths than this.
    #[error("there are more than {0} minimal paths")]
    Paths(u64),
    /// Preparing it met a limit.
    #[error(transparent)]
    Limit(#[from] Limit),
}

enum Estimator {
    Trials(Box<Trials>),
    Lazy(Box<Lazy>),
    Permutation(Permutation),
    Sweep(Resampling),
}

impl From<Trials> for Estimator {
    fn from(trials: Trials) -> Self {
        Self::Trials(Box::new(trials))
    }
}

/// A method, prepared for a problem.
pub struct Sampler {
    seed: u64,
    factor: Probability,
    /// This is `None` if the factor is the whole answer.
    estimator: Option<Estimator>,
}

impl Sampler {
    /// Prepares `method` for `problem`. Everything that it draws follows from `seed`.
    pub fn new(
        problem: Problem,
        method: Sampling,
        seed: u64,
        budget: &mut Budget,
    ) -> Result<Self, UnsupportedMethod> {
        if let Some(factor) = certain_value(&problem, budget)? {
            return Ok(Self { seed, factor, estimator: None });
        }
        let estimator = match method {
            Sampling::Trials { is_antithetic, controls: None } => {
                Trials::new(problem, is_antithetic).into()
            }
            Sampling::Trials { is_antithetic, controls: Some(selection) } => {
                let pilot = &mut Stream::new(seed, PILOT_STREAM);
                Trials::new(problem, is_antithetic).with_controls(selection, pilot, budget)?.into()
            }
            Sampling::Lazy => Estimator::Lazy(Box::new(Lazy::new(problem))),
            Sampling::Paths => trials_against_paths(problem, budget)?.into(),
            Sampling::ReducedTrials | Sampling::Permutation | Sampling::Sweep => {
                return Self::of_reduced(problem, method, seed, budget);
            }
        };
        Ok(Self { seed, factor: Probability::ALWAYS, estimator: Some(estimator) })
    }

    /// Prepares one of the methods that sample only the blocks that the reductions leave.
    fn of_reduced(
        problem: Problem,
        method: Sampling,
        seed: u64,
        budget: &mut Budget,
    ) -> Result<Self, UnsupportedMethod> {
        let Reduced { mut factor, blocks } = reduce(problem, &mut Numbers, budget)?;
        let estimator = match method {
            _ if blocks.is_empty() => None,
            Sampling::Permutation => {
                let permutation = Permutation::new(blocks).ok_or(UnsupportedMethod::NotPlain)?;
                Some(Estimator::Permutation(permutation))
            }
            Sampling::Sweep => {
                let (sweep, solved) = Resampling::new(&blocks, budget)?;
                factor = factor.and(solved);
                (!sweep.is_empty()).then_some(Estimator::Sweep(sweep))
            }
            _ => joined(blocks).map(|whole| Trials::new(whole, false).into()),
        };
        Ok(Self { seed, factor, estimator })
    }

    /// The network works when this does, and what is sampled does.
    pub fn factor(&self) -> Probability {
        self.factor
    }

    /// How many samples suit a chunk, or `None` if the factor is the whole answer. For the sweep,
    /// the samples of a chunk are its capacity: the states that each level may keep.
    pub fn chunk_size(&self) -> Option<u64> {
        self.estimator.as_ref().map(|estimator| match estimator {
            Estimator::Trials(trials) => trials.chunk_size(),
            Estimator::Lazy(lazy) => lazy.chunk_size(),
            Estimator::Permutation(permutation) => permutation.chunk_size(),
            Estimator::Sweep(_) => SWEEP_CAPACITY,
        })
    }

    /// Draws the chunks from number `first` on, with the `sizes` given. At a limit, returns those
    /// that were done with no gap before them, and the limit.
    pub fn run(
        &self,
        first: u64,
        sizes: &[u64],
        budget: &mut Budget,
    ) -> (Vec<Chunk>, Option<Limit>) {
        let Some(estimator) = &self.estimator else { return (Vec::new(), None) };
        let mut chunks = vec![None; sizes.len()];
        let mut workers = vec![(); budget.threads().min(sizes.len()).max(1)];
        let tasks = chunks.iter_mut().zip(sizes).zip(0..);
        budget.begin_phase(1.0);
        let outcome =
            budget.share_out(&mut workers, tasks, |(), ((chunk, &size), index), budget| {
                let stream = &mut Stream::new(self.seed, first + index);
                *chunk = Some(match estimator {
                    Estimator::Trials(trials) => trials.chunk(size, stream, budget),
                    Estimator::Lazy(lazy) => lazy.chunk(size, stream, budget),
                    Estimator::Permutation(permutation) => permutation.chunk(size, stream, budget),
                    Estimator::Sweep(sweep) => sweep.chunk(size, stream, budget),
                }?);
                budget.report(index as f64 / sizes.len() as f64);
                Ok(())
            });
        (chunks.into_iter().map_while(|chunk| chunk).collect(), outcome.err())
    }
}

fn trials_against_paths(
    problem: Problem,
    budget: &mut Budget,
) -> Result<Trials, UnsupportedMethod> {
    let extent = &mut Extent::default();
    let list_paths = |structure| all_paths(structure, MOST_PATHS, extent, budget);
    let trials = Trials::new(problem, false).with_paths(list_paths)?;
    if extent.paths > MOST_PATHS { Err(UnsupportedMethod::Paths(MOST_PATHS)) } else { Ok(trials) }
}

/// The value of a network that cannot fail, or cannot work. No number of samples would show that.
fn certain_value(problem: &Problem, budget: &mut Budget) -> Result<Option<Probability>, Limit> {
    let ordered = trials::in_search_order(problem.clone());
    ordered.certain_value_at(ordered.network.chances(), budget)
}

#[cfg(test)]
mod tests;
