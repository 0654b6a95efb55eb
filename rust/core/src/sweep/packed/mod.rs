//! The kernels for "all terminals are connected" where all or most links are two-way: keys of a few
//! words, and an inner loop with no branch, which runs on vectors of keys.

mod arcs;
mod batch;
mod connectivity;
mod mixed;
mod partition;
mod table;
mod tangle;

use super::Job;
use super::driver::{self, Outcome, Policy};
use super::kernel::{Fate, Kernel, Traceable, Transitions};
use super::plan::Plan;
use super::switches::Upkeep;
use crate::budget::{Budget, Limit};
use batch::{Batch, PARENTS, PIVOTS};
use connectivity::Pivot;
use mixed::Mixed;
use partition::Layout;
use table::{Slots, State};

/// Does `job` if a packed key can hold the plan's states, and hands it back if not.
pub(super) fn run<J: Job>(plan: &Plan, job: J) -> Result<Result<J::Output, Limit>, J> {
    if plan.goal.is_rooted || has_counts(plan) {
        return Err(job);
    }
    macro_rules! try_layouts {
        ($(($words:literal, $bits:literal, $gated:literal)),*) => {$(
            if Layout::<$words, $bits, $gated>::holds(plan) {
                return Ok(job.run(&Packed::<$words, $bits, $gated>(connectivity::pivots(plan))));
            }
        )*};
    }
    try_layouts!((1, 4, false), (2, 5, false), (4, 6, false), (6, 7, false), (8, 7, false));
    try_layouts!((2, 4, true), (3, 5, true), (5, 6, true));
    Err(job)
}

/// Sweeps a plan with a few one-way links, unless a packed key turns out not to hold its states.
pub(super) fn run_mixed(
    plan: &Plan,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Option<Result<Outcome, Limit>> {
    let may_overflow = plan.few_one_way_links? > arcs::CAPACITY;
    // Starting over after an overflow would favour some of a random policy's draws.
    if has_counts(plan) || may_overflow && policy.is_random() {
        return None;
    }
    macro_rules! try_layouts {
        ($(($words:literal, $bits:literal, $gated:literal)),*) => {$(
            if let Some(kernel) = Mixed::<$words, $bits, $gated, { $words + arcs::WORDS }>::new(plan) {
                let outcome = driver::run(&kernel, plan.steps.len(), policy, budget);
                return Some(outcome).filter(|it| !matches!(it, Err(Limit::Width(_))));
            }
        )*};
    }
    try_layouts!((1, 4, false), (2, 5, false), (4, 6, false), (8, 7, false));
    try_layouts!((2, 4, true), (3, 5, true), (5, 6, true));
    None
}

/// Whether a key would have to count terminals, or the inputs of a gate.
fn has_counts(plan: &Plan) -> bool {
    let mut upkeep = plan.switching.iter().flat_map(|step| &step.then);
    plan.goal.wanted < plan.goal.total || upkeep.any(|it| matches!(it, Upkeep::Count { .. }))
}

struct Packed<const N: usize, const BITS: u32, const GATED: bool>(Vec<Pivot<N, BITS, GATED>>);

impl<const N: usize, const BITS: u32, const GATED: bool> Kernel for Packed<N, BITS, GATED> {
    type Table = Slots<N>;
    type Bench = Box<Batch<N>>;
    // Merging costs more than branching, so it is done only after every few pivots.
    const STEPS: usize = PIVOTS;

    fn bench(&self) -> Self::Bench {
        Box::new(Batch::new())
    }

    fn root(&self) -> Vec<State<N>> {
        vec![State::new(Layout::<N, BITS, GATED>::SINGLETONS, 1.0)]
    }

    fn expand(
        &self,
        step: usize,
        parents: &[State<N>],
        batch: &mut Self::Bench,
        mut emit: impl FnMut(&mut [State<N>]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let pivots = &self.0[step..self.0.len().min(step + PIVOTS)];
        parents.chunks(PARENTS).try_for_each(|parents| emit(batch.expand(parents, pivots)))
    }

    fn settled(batch: &mut Self::Bench) -> [f64; 2] {
        batch.settled()
    }
}

impl<const N: usize, const BITS: u32, const GATED: bool> Traceable for Packed<N, BITS, GATED> {
    fn transitions(&self) -> impl Transitions {
        self
    }
}

impl<const N: usize, const BITS: u32, const GATED: bool> Transitions for &Packed<N, BITS, GATED> {
    fn root(&self) -> Vec<u64> {
        Layout::<N, BITS, GATED>::SINGLETONS.to_vec()
    }

    fn children(&mut self, step: usize, key: &[u64], keys: &mut [Vec<u64>; 2]) -> [Fate; 2] {
        let children = self.0[step].children(std::array::from_fn(|word| key[word]));
        [0, 1].map(|side| {
            keys[side].extend(children[side].key);
            [Fate::Open, Fate::Works, Fate::Fails]
                [usize::from(children[side].works) + 2 * usize::from(children[side].fails)]
        })
    }
}
