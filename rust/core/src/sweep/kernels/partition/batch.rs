//! A few dozen states, taken through a few steps without merging.
//!
//! Every loop here is elementwise over arrays that fit in the first-level cache, and the compiler
//! turns them into vector code. For that, no child is removed on the way. Of `len` parents, number
//! `i` has its "down" child at `i` and its "up" child at `len + i`, and a child that is settled
//! merely gets the mass zero. Each position also keeps its own sums of settled mass, so the results
//! are the same at any vector width.

use super::step::{Child, PartitionStep};
use crate::sweep::tables::fixed::{self, State};
use crate::util::{Sum, with_simd};

/// How many states a batch starts from.
pub const PARENTS: usize = MAX_CHILDREN >> STEPS;
/// How many steps a batch takes before its states merge. More steps would mean fewer visits to the
/// hash table, but each one doubles the batch, and equal states are expanded separately until they
/// merge.
pub const STEPS: usize = 2;
/// The children of one batch are as many as the hash table inserts together.
const MAX_CHILDREN: usize = fixed::BATCH_LEN;
/// How often the plain sums in `lanes` move into the compensated ones. A flush takes time, but the
/// longer a plain sum runs, the more light masses it rounds away.
const EXPANSIONS_PER_FLUSH: usize = 64;

/// The working space for expanding states.
///
/// The compiler falls back to narrow vectors unless the arrays of one loop are a whole number of
/// wide vectors apart. So the order of the fields is fixed, and the arrays come first.
#[repr(C, align(64))]
pub struct Batch<const N: usize> {
    /// The keys are stored word by word, so that a vector holds the same word of several keys.
    keys: [[u64; MAX_CHILDREN]; N],
    /// A mass is zero where a child was settled, or was merged with its sibling.
    masses: [f64; MAX_CHILDREN],
    /// The mass that has come to work and to fail since the last flush, by its parent's position.
    lanes: [[f64; MAX_CHILDREN / 2]; 2],
    /// The open children, with no gaps between them.
    survivors: [State<N>; MAX_CHILDREN],
    /// The mass that had come to work and to fail by the last flush.
    sums: [Sum; 2],
    expansions: usize,
}

impl<const N: usize> Batch<N> {
    pub fn new() -> Self {
        Self {
            keys: [[0; MAX_CHILDREN]; N],
            masses: [0.0; MAX_CHILDREN],
            lanes: [[0.0; MAX_CHILDREN / 2]; 2],
            survivors: [State::default(); MAX_CHILDREN],
            sums: [Sum::default(); 2],
            expansions: 0,
        }
    }

    /// The descendants of `parents` that `steps` leave open. There may be at most [`PARENTS`] of
    /// the former and [`STEPS`] of the latter.
    pub fn expand<const BITS: u32, const EVENTS: bool>(
        &mut self,
        parents: &[State<N>],
        steps: &[PartitionStep<N, BITS, EVENTS>],
    ) -> &mut [State<N>] {
        let len = branch(self, parents, steps).min(MAX_CHILDREN);
        self.expansions += 1;
        if self.expansions.is_multiple_of(EXPANSIONS_PER_FLUSH) {
            self.settled();
        }
        let mut count = 0;
        for index in 0..len {
            let state =
                State::new(std::array::from_fn(|word| self.keys[word][index]), self.masses[index]);
            // Every child is copied, and an empty one is overwritten by the next, which takes no
            // branch. The remainder changes nothing, but spares a bounds check.
            self.survivors[count % MAX_CHILDREN] = state;
            count += usize::from(!state.is_empty());
        }
        &mut self.survivors[..count]
    }

    /// Flushes the lanes, and returns the mass settled so far as `[works, fails]`.
    pub fn settled(&mut self) -> [f64; 2] {
        for (sum, lanes) in self.sums.iter_mut().zip(&mut self.lanes) {
            sum.add(lanes.iter_mut().map(std::mem::take).sum());
        }
        self.sums.map(Sum::total)
    }
}

/// Fills the batch with all descendants of `parents`, and returns how many there are.
fn branch<const N: usize, const BITS: u32, const EVENTS: bool>(
    batch: &mut Batch<N>,
    parents: &[State<N>],
    steps: &[PartitionStep<N, BITS, EVENTS>],
) -> usize {
    with_simd!(|_| {
        let mut len = parents.len().min(PARENTS);
        for (index, parent) in parents[..len].iter().enumerate() {
            for word in 0..N {
                batch.keys[word][index] = parent.key[word];
            }
            batch.masses[index] = parent.mass();
        }
        for &step in steps {
            assert!(len <= MAX_CHILDREN / 2);
            let Batch { keys, masses, lanes: [works, fails], .. } = batch;
            for i in 0..len {
                let mass = masses[i];
                let [down, up] = step.children(std::array::from_fn(|word| keys[word][i]));
                let [down_mass, up_mass] = step.chance.split(mass);
                let open = |child: Child<N>| !(child.works | child.fails);
                let difference = (0..N).fold(0, |bits, word| bits | down.key[word] ^ up.key[word]);
                // Where the component makes no difference, the "down" child takes the whole mass.
                let same = open(down) & open(up) & (difference == 0);
                works[i] += only_if(up.works, up_mass);
                fails[i] += only_if(down.fails, down_mass) + only_if(up.fails, up_mass);
                for (word, keys) in keys.iter_mut().enumerate() {
                    (keys[i], keys[len + i]) = (down.key[word], up.key[word]);
                }
                masses[i] = only_if(open(down), if same { mass } else { down_mass });
                masses[len + i] = only_if(open(up) & !same, up_mass);
            }
            len *= 2;
        }
        len
    })
}

/// Returns `mass` or zero. It masks the bits, since a choice between floats may become a branch.
#[inline(always)]
fn only_if(condition: bool, mass: f64) -> f64 {
    f64::from_bits(mass.to_bits() & u64::from(condition).wrapping_neg())
}

#[cfg(test)]
mod tests {
    use super::super::layout::Layout;
    use super::super::step::partition_steps;
    use super::*;
    use crate::testing::{connecting, plan_by_number};

    #[test]
    fn light_states_are_not_rounded_away() {
        let problem = connecting(&[[0, 1]], [0, 1]);
        let plan = plan_by_number(&problem);
        let steps = partition_steps::<1, 4, false>(&plan, &plan.chances(&problem.network));
        let mut batch = Batch::new();
        for mass in std::iter::once(1.0).chain(std::iter::repeat_n(1e-19, 1_000_000)) {
            batch.expand(&[State::new(Layout::<1, 4, false>::SINGLETONS, mass)], &steps);
        }
        let [works, fails] = batch.settled();
        assert!((works + fails - (1.0 + 1e-13)).abs() < 1e-15, "{works} + {fails}");
    }
}
