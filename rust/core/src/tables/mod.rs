//! The hash tables in which states with equal keys merge.

pub mod fixed;
pub mod variable;

use crate::budget::{Budget, Limit};

/// Merges states with equal keys. Its owner keeps lists of states as runs of `Unit`s.
///
/// Between [`Table::prepare`] and [`Table::drain_into`], it is filled either by [`Table::add`] or
/// by [`Table::number`]. The masses of the states that it is given must be positive.
pub trait Table: Default + Send {
    type Unit: Copy + Send + Sync;

    /// Sizes the empty table for about `expected` states.
    fn prepare(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit>;

    /// Adds up the masses of equal keys.
    fn add(&mut self, states: &[Self::Unit], budget: &mut Budget) -> Result<(), Limit>;

    /// Does what [`Self::add`] does. It also numbers the keys from 0 as they first arrive, and
    /// appends the number of each state to `numbers`. The table is then drained in that order.
    fn number(
        &mut self,
        states: &[Self::Unit],
        numbers: &mut Vec<u32>,
        budget: &mut Budget,
    ) -> Result<(), Limit>;

    /// Moves all states to `list`, in place of what it held, and returns how many there are.
    fn drain_into(
        &mut self,
        list: &mut Vec<Self::Unit>,
        budget: &mut Budget,
    ) -> Result<usize, Limit>;

    /// Each state of `list`, with a hash whose top bits are unrelated to its place in a table.
    fn with_shard_hashes(list: &[Self::Unit]) -> impl Iterator<Item = (&[Self::Unit], u64)>;

    fn masses(list: &[Self::Unit]) -> impl Iterator<Item = f64>;

    /// Gives the states new `masses`, removes those that get zero, and counts the rest.
    fn reweigh(list: &mut Vec<Self::Unit>, masses: &[f64]) -> usize;
}

/// The fractional digits of these are odd words with no pattern, which makes good multipliers.
const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
const ROOT_OF_TWO: u64 = 0x6A09_E667_F3BC_C909;

/// One word that depends on all of `words`. Its top bits do so only after a further multiplication.
#[inline(always)]
fn digest(words: &[u64]) -> u64 {
    let folded = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let (pairs, rest) = words.as_chunks();
    let bits =
        pairs.iter().fold(0, |bits, [a, b]| folded(bits ^ a ^ GOLDEN_RATIO, b ^ ROOT_OF_TWO));
    rest.iter().fold(bits, |bits, word| folded(bits ^ word, GOLDEN_RATIO))
}

#[cfg(test)]
mod tests;
