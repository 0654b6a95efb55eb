//! States with keys of any length, end to end in a list of words, and the table that merges them.
//!
//! A stored state is a header, a payload and the key. The header holds the top of the key's hash
//! above the state's length, so the hash is computed once and most mismatches show in one word.

use super::{GOLDEN_RATIO, Table, digest};
use crate::budget::{Budget, Limit};

const HEADER: usize = 0;
/// The mass, or in a table that numbers its states, the number.
const PAYLOAD: usize = 1;
const FIRST_KEY_WORD: usize = 2;
/// The bits of a header that hold the length.
const LENGTH_MASK: u64 = (1 << 24) - 1;
/// The bits of a table's entry that hold a position in the list. The top of the hash is above them.
const POSITION_MASK: u64 = u32::MAX as u64;

#[derive(Clone, Copy)]
pub struct StoredState<'a>(&'a [u64]);

impl<'a> StoredState<'a> {
    pub fn key(self) -> &'a [u64] {
        &self.0[FIRST_KEY_WORD..]
    }

    pub fn mass(self) -> f64 {
        f64::from_bits(self.0[PAYLOAD])
    }
}

/// Appends a state to `list`. `write_key` must append its key.
#[inline(always)]
pub fn push_state(list: &mut Vec<u64>, mass: f64, write_key: impl FnOnce(&mut Vec<u64>)) {
    let start = list.len();
    list.extend([0, mass.to_bits()]);
    write_key(list);
    let state = &mut list[start..];
    state[HEADER] = digest(&state[FIRST_KEY_WORD..]).wrapping_mul(GOLDEN_RATIO) & !LENGTH_MASK
        | state.len() as u64;
}

pub fn states_in(mut list: &[u64]) -> impl Iterator<Item = StoredState<'_>> {
    std::iter::from_fn(move || list.split_off(..length(*list.first()?)).map(StoredState))
}

fn length(header: u64) -> usize {
    (header & LENGTH_MASK) as usize
}

/// An open-addressed index over a list of states, which stay in the order of their arrival.
#[derive(Default)]
pub struct VariableKeyTable {
    /// Each entry points at a payload, which is never the first word of the list, so zero can mean
    /// "free". Only the first `1 << bits` are in use.
    entries: Vec<u64>,
    bits: u32,
    list: Vec<u64>,
    len: usize,
    /// The mass of each number, while the states are being numbered.
    numbered_masses: Vec<f64>,
}

impl VariableKeyTable {
    /// Adds `state` unless its key is there already. Returns the payload that is kept for that
    /// key, and whether it was added.
    #[inline]
    fn find_or_add(
        &mut self,
        state: StoredState,
        budget: &mut Budget,
    ) -> Result<(&mut u64, bool), Limit> {
        let at = self.find(state);
        if self.entries[at] != 0 {
            return Ok((&mut self.list[(self.entries[at] & POSITION_MASK) as usize], false));
        }
        let payload = self.list.len() + PAYLOAD;
        if payload >= POSITION_MASK as usize {
            return Err(Limit::TableFull);
        }
        self.entries[at] = state.0[HEADER] & !POSITION_MASK | payload as u64;
        budget.reserve(&mut self.list, state.0.len())?;
        self.list.extend_from_slice(state.0);
        self.len += 1;
        if 2 * self.len > 1 << self.bits {
            self.grow(budget)?;
        }
        Ok((&mut self.list[payload], true))
    }

    /// The entry of the state with this one's key, or the free entry for it.
    fn find(&self, state: StoredState) -> usize {
        let header = state.0[HEADER];
        let mut at = (header >> (u64::BITS - self.bits)) as usize;
        // The strides add up to the triangular numbers, which reach every entry.
        let mut stride = 0;
        loop {
            let entry = self.entries[at];
            let start = ((entry & POSITION_MASK) as usize).wrapping_sub(PAYLOAD);
            if entry == 0
                || (entry ^ header) & !POSITION_MASK == 0
                    && self.list[start] == header
                    && self.list[start + FIRST_KEY_WORD..]
                        .iter()
                        .zip(state.key())
                        .all(|(a, b)| a == b)
            {
                return at;
            }
            stride += 1;
            at = (at + stride) & ((1 << self.bits) - 1);
        }
    }

    #[cold]
    fn grow(&mut self, budget: &mut Budget) -> Result<(), Limit> {
        self.prepare(self.len, budget)?;
        let mut start = 0;
        for state in states_in(&self.list) {
            let at = self.find(state);
            self.entries[at] = state.0[HEADER] & !POSITION_MASK | (start + PAYLOAD) as u64;
            start += state.0.len();
        }
        Ok(())
    }
}

impl Table for VariableKeyTable {
    type Unit = u64;

    /// The table starts at most a quarter full and grows at a half, so a level may double in it.
    fn prepare(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit> {
        self.bits = (4 * expected).max(16).next_power_of_two().ilog2();
        self.entries.clear();
        budget.enlarge(&mut self.entries, 1 << self.bits)
    }

    fn add(&mut self, states: &[u64], budget: &mut Budget) -> Result<(), Limit> {
        for state in states_in(states) {
            let (mass, is_new) = self.find_or_add(state, budget)?;
            if !is_new {
                *mass = (f64::from_bits(*mass) + state.mass()).to_bits();
            }
        }
        budget.poll(states.len())
    }

    fn number(
        &mut self,
        states: &[u64],
        numbers: &mut Vec<u32>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        for state in states_in(states) {
            let next = self.len;
            let (number, is_new) = self.find_or_add(state, budget)?;
            if is_new {
                *number = next as u64;
            }
            let number = *number as usize;
            budget.enlarge(&mut self.numbered_masses, number + 1)?;
            self.numbered_masses[number] += state.mass();
            budget.reserve(numbers, 1)?;
            numbers.push(number as u32);
        }
        Ok(())
    }

    fn drain_into(&mut self, list: &mut Vec<u64>, _: &mut Budget) -> Result<usize, Limit> {
        std::mem::swap(list, &mut self.list);
        self.list.clear();
        if !self.numbered_masses.is_empty() {
            Self::reweigh(list, &self.numbered_masses);
            self.numbered_masses.clear();
        }
        Ok(std::mem::take(&mut self.len))
    }

    #[inline(always)]
    fn with_shard_hashes(list: &[u64]) -> impl Iterator<Item = (&[u64], u64)> {
        // A table takes the top half of a header, so this takes the bits between that and the
        // length.
        states_in(list).map(|StoredState(words)| (words, words[HEADER] << u32::BITS))
    }

    fn masses(list: &[u64]) -> impl Iterator<Item = f64> {
        states_in(list).map(StoredState::mass)
    }

    fn reweigh(list: &mut Vec<u64>, masses: &[f64]) -> usize {
        let (mut from, mut to, mut count) = (0, 0, 0);
        for &mass in masses {
            let len = length(list[from + HEADER]);
            if mass > 0.0 {
                list.copy_within(from..from + len, to);
                list[to + PAYLOAD] = mass.to_bits();
                to += len;
                count += 1;
            }
            from += len;
        }
        list.truncate(to);
        count
    }
}
