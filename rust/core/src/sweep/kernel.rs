//! What the driver needs to know about a kind of question, and about how its states are stored.
//!
//! A *state* is a key, which holds all that is remembered of the components decided so far, and
//! the probability mass of arriving at that key. Equal keys have equal futures.

use crate::budget::{Budget, Limit};

/// A question as a sequence of stages, the last of which settles every state.
pub trait Kernel: Sync {
    type Table: Table;
    /// Scratch space, and the sums of the mass that has been settled with it.
    type Bench: Send;
    /// How many steps of the plan make a stage.
    const STEPS: usize;

    fn bench(&self) -> Self::Bench;

    fn root(&self) -> Vec<Unit<Self>>;

    /// Takes `parents` through the stage that begins at `step`, and hands the children that are
    /// still open to `emit`, a few at a time.
    fn expand(
        &self,
        step: usize,
        parents: &[Unit<Self>],
        bench: &mut Self::Bench,
        emit: impl FnMut(&mut [Unit<Self>]) -> Result<(), Limit>,
    ) -> Result<(), Limit>;

    /// The mass settled so far, as `[works, fails]`.
    fn settled(bench: &mut Self::Bench) -> [f64; 2];
}

/// A kernel whose sweep can be recorded.
pub trait Traceable: Kernel {
    /// The same question, one key and one step at a time.
    fn transitions(&self) -> impl Transitions;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Open,
    Works,
    Fails,
}

/// A question as single steps on keys that are written as words. It is slower than a [`Kernel`],
/// but shows where each state goes.
pub trait Transitions {
    fn root(&self) -> Vec<u64>;

    /// Takes `key` through `step`, with the component down and then up. The key of each child that
    /// is open is appended to its list.
    fn children(&mut self, step: usize, key: &[u64], keys: &mut [Vec<u64>; 2]) -> [Fate; 2];

    /// Is called before a level of so many `states`, for any notes that are kept on them.
    fn make_room(&mut self, _states: usize, _: &mut Budget) -> Result<(), Limit> {
        Ok(())
    }

    /// Is called in place of [`Self::children`] for a state that was dropped.
    fn pass_over(&mut self) {}
}

pub type Unit<K> = <<K as Kernel>::Table as Table>::Unit;

/// Merges states with equal keys. Its owner keeps lists of states as runs of `Unit`s.
pub trait Table: Default + Send {
    type Unit: Copy + Send + Sync;

    /// Sizes the empty table for about `expected` states.
    fn prepare(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit>;

    /// Adds `states`, whose masses must be positive, and leaves rubbish in their place.
    fn add(&mut self, states: &mut [Self::Unit], budget: &mut Budget) -> Result<(), Limit>;

    /// Moves all states to `list`, in place of what it held, and returns how many there are.
    fn drain_into(
        &mut self,
        list: &mut Vec<Self::Unit>,
        budget: &mut Budget,
    ) -> Result<usize, Limit>;

    /// Appends each state to the list that its key selects. There are 2^n lists, at most 256.
    fn scatter(
        states: &[Self::Unit],
        lists: &mut [Vec<Self::Unit>],
        budget: &mut Budget,
    ) -> Result<(), Limit>;

    fn masses(states: &[Self::Unit]) -> impl Iterator<Item = f64>;

    /// Gives the states new `masses`, removes those that get zero, and counts the rest.
    fn reweigh(list: &mut Vec<Self::Unit>, masses: &[f64]) -> usize;
}

/// A hash all of whose bits but the lowest few depend on all of `words`.
#[inline(always)]
pub fn hash(words: &[u64]) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    const ROOT_OF_TWO: u64 = 0x6A09_E667_F3BC_C909;
    let folded = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let (pairs, rest) = words.as_chunks();
    let bits =
        pairs.iter().fold(0, |bits, [a, b]| folded(bits ^ a ^ GOLDEN_RATIO, b ^ ROOT_OF_TWO));
    rest.iter()
        .fold(bits, |bits, word| folded(bits ^ word, GOLDEN_RATIO))
        .wrapping_mul(GOLDEN_RATIO)
}

/// Which of `lists` a key with this hash belongs to. Tables use the bits above these.
#[inline(always)]
pub fn list_of(hash: u64, lists: usize) -> usize {
    (hash >> 24) as usize & (lists - 1)
}
