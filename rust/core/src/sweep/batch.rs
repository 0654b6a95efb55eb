//! A handful of states, taken through a few pivots without merging.
//!
//! Every loop here is elementwise over arrays that fit in the first-level cache. The compiler turns
//! them into vector code, and the sums come out the same at any vector width.

use multiversion::multiversion;

use super::space::{Child, Key, Pivot, State};

/// How many states a batch starts from.
pub const PARENTS: usize = 64;
/// How many pivots it can take. Each doubles its length.
pub const PIVOTS: usize = 2;
pub const MAX_CHILDREN: usize = PARENTS << PIVOTS;
const EXPANSIONS_PER_CARRY: usize = 64;

/// A sum of billions of terms, most of which a single running total would round away.
///
/// It is aligned because the compiler falls back to narrow vectors when the arrays of one loop are
/// not a whole number of wide vectors apart.
#[repr(align(64))]
struct Tally {
    /// The latest terms, by the position of their parent.
    lanes: [f64; MAX_CHILDREN / 2],
    sum: f64,
    /// What rounding has left out of `sum`.
    error: f64,
}

impl Tally {
    const ZERO: Self = Self { lanes: [0.0; MAX_CHILDREN / 2], sum: 0.0, error: 0.0 };

    /// Moves the lanes into the sum, by Neumaier's compensated addition.
    fn carry(&mut self) {
        let term: f64 = self.lanes.iter_mut().map(std::mem::take).sum();
        let (large, small) = (self.sum.max(term), self.sum.min(term));
        self.sum = large + small;
        self.error += small - (self.sum - large);
    }

    fn total(&mut self) -> f64 {
        self.carry();
        self.sum + self.error
    }
}

pub struct Batch<K> {
    keys: [K; MAX_CHILDREN],
    /// Zero where a child was settled or folded into its sibling.
    masses: [f64; MAX_CHILDREN],
    works: Tally,
    fails: Tally,
    expansions: usize,
    survivors: [State<K>; MAX_CHILDREN],
}

impl<K: Key> Batch<K> {
    pub fn new() -> Self {
        Self {
            keys: [K::default(); MAX_CHILDREN],
            masses: [0.0; MAX_CHILDREN],
            works: Tally::ZERO,
            fails: Tally::ZERO,
            expansions: 0,
            survivors: [State::default(); MAX_CHILDREN],
        }
    }

    /// The descendants of `parents` that `pivots` leave unsettled.
    pub fn expand<P: Pivot<K>>(&mut self, parents: &[State<K>], pivots: &[P]) -> &mut [State<K>] {
        let len = branch(self, parents, pivots);
        self.expansions += 1;
        if self.expansions.is_multiple_of(EXPANSIONS_PER_CARRY) {
            self.works.carry();
            self.fails.carry();
        }
        let mut count = 0;
        for (&key, &mass) in self.keys[..len].iter().zip(&self.masses[..len]) {
            // The remainder changes nothing, but spares a bounds check.
            self.survivors[count % MAX_CHILDREN] = State { key, mass };
            count += usize::from(mass.to_bits() != 0);
        }
        &mut self.survivors[..count]
    }

    /// The mass settled so far, as `(works, fails)`.
    pub fn settled(&mut self) -> (f64, f64) {
        (self.works.total(), self.fails.total())
    }
}

/// Fills the batch with all descendants of `parents`, and returns how many there are.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw+bmi2", "x86_64+avx2+bmi2"))]
fn branch<K: Key, P: Pivot<K>>(batch: &mut Batch<K>, parents: &[State<K>], pivots: &[P]) -> usize {
    for ((key, mass), parent) in batch.keys.iter_mut().zip(&mut batch.masses).zip(parents) {
        (*key, *mass) = (parent.key, parent.mass);
    }
    let mut len = parents.len();
    for &pivot in pivots {
        let (down_keys, up_keys) = batch.keys[..2 * len].split_at_mut(len);
        let (down_masses, up_masses) = batch.masses[..2 * len].split_at_mut(len);
        let (works, fails) = (&mut batch.works.lanes[..len], &mut batch.fails.lanes[..len]);
        for i in 0..len {
            let mass = down_masses[i];
            let [down, up] = pivot.children(down_keys[i]);
            let [down_mass, up_mass] = pivot.probability().split(mass);
            let open = |child: Child<K>| !(child.works | child.fails);
            let same = open(down) & open(up) & (down.key == up.key);
            works[i] += only_if(down.works, down_mass) + only_if(up.works, up_mass);
            fails[i] += only_if(down.fails, down_mass) + only_if(up.fails, up_mass);
            (down_keys[i], up_keys[i]) = (down.key, up.key);
            down_masses[i] = only_if(open(down), if same { mass } else { down_mass });
            up_masses[i] = only_if(open(up) & !same, up_mass);
        }
        len *= 2;
    }
    len
}

#[inline(always)]
fn only_if(condition: bool, mass: f64) -> f64 {
    f64::from_bits(mass.to_bits() & u64::from(condition).wrapping_neg())
}
