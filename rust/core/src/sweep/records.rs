//! States with keys of any length, end to end in a list of words, and the table that merges them.
//!
//! A record is a header, the bits of the mass, and the key. The header holds the top of the key's
//! hash above the record's length.

use crate::budget::{Budget, Limit};
use crate::sweep::kernel::{Table, hash, list_of};

/// The words before the key.
pub const HEAD: usize = 2;
const LENGTH_BITS: u64 = (1 << 24) - 1;
/// A slot holds the top of a hash above a place in the list.
const PLACE_BITS: u64 = u32::MAX as u64;

/// Fills in the head of a record whose key is in place.
pub fn seal(record: &mut [u64], mass: f64) {
    record[0] = hash(&record[HEAD..]) & !LENGTH_BITS | record.len() as u64;
    record[1] = mass.to_bits();
}

pub fn mass(record: &[u64]) -> f64 {
    f64::from_bits(record[1])
}

pub fn records(mut list: &[u64]) -> impl Iterator<Item = &[u64]> {
    std::iter::from_fn(move || list.split_off(..length(*list.first()?)))
}

fn length(header: u64) -> usize {
    (header & LENGTH_BITS) as usize
}

#[derive(Default)]
pub struct Index {
    /// Zero where free, since a slot holds the place of a mass. Only `1 << bits` are in use.
    slots: Vec<u64>,
    bits: u32,
    list: Vec<u64>,
    len: usize,
}

impl Index {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Adds `record` unless its key is there already. Returns the mass that is kept for that key,
    /// and whether it was added.
    #[inline]
    pub fn entry(
        &mut self,
        record: &[u64],
        budget: &mut Budget,
    ) -> Result<(&mut u64, bool), Limit> {
        let at = self.find(record);
        if self.slots[at] != 0 {
            return Ok((&mut self.list[(self.slots[at] & PLACE_BITS) as usize], false));
        }
        let place = self.list.len() + 1;
        if place >= PLACE_BITS as usize {
            return Err(Limit::Memory(size_of_val(&self.list[..])));
        }
        self.slots[at] = record[0] & !PLACE_BITS | place as u64;
        budget.reserve(&mut self.list, record.len())?;
        self.list.extend_from_slice(record);
        self.len += 1;
        if 2 * self.len > 1 << self.bits {
            self.grow(budget)?;
        }
        Ok((&mut self.list[place], true))
    }

    /// The slot of the record with this one's key, or the free slot for it.
    fn find(&self, record: &[u64]) -> usize {
        let mut at = (record[0] >> (u64::BITS - self.bits)) as usize;
        let mut stride = 0;
        loop {
            let slot = self.slots[at];
            let start = ((slot & PLACE_BITS) as usize).wrapping_sub(1);
            if slot == 0
                || (slot ^ record[0]) & !PLACE_BITS == 0
                    && self.list[start] == record[0]
                    && self.list[start + HEAD..].iter().zip(&record[HEAD..]).all(|(a, b)| a == b)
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
        for record in records(&self.list) {
            let at = self.find(record);
            self.slots[at] = record[0] & !PLACE_BITS | (start as u64 + 1);
            start += record.len();
        }
        Ok(())
    }
}

impl Table for Index {
    type Unit = u64;

    fn prepare(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit> {
        self.bits = (4 * expected).max(16).next_power_of_two().ilog2();
        self.slots.clear();
        budget.enlarge(&mut self.slots, 1 << self.bits)
    }

    fn add(&mut self, states: &mut [u64], budget: &mut Budget) -> Result<(), Limit> {
        for record in records(states) {
            let (bits, is_new) = self.entry(record, budget)?;
            if !is_new {
                *bits = (f64::from_bits(*bits) + mass(record)).to_bits();
            }
        }
        budget.poll(states.len())
    }

    fn drain_into(&mut self, list: &mut Vec<u64>, _: &mut Budget) -> Result<usize, Limit> {
        std::mem::swap(list, &mut self.list);
        self.list.clear();
        Ok(std::mem::take(&mut self.len))
    }

    fn scatter(states: &[u64], lists: &mut [Vec<u64>], budget: &mut Budget) -> Result<(), Limit> {
        for record in records(states) {
            let list = &mut lists[list_of(record[0], lists.len())];
            budget.reserve(list, record.len())?;
            list.extend_from_slice(record);
        }
        Ok(())
    }

    fn masses(states: &[u64]) -> impl Iterator<Item = f64> {
        records(states).map(mass)
    }

    fn reweigh(list: &mut Vec<u64>, masses: &[f64]) -> usize {
        let (mut from, mut to, mut count) = (0, 0, 0);
        for &mass in masses {
            let len = length(list[from]);
            if mass > 0.0 {
                list.copy_within(from..from + len, to);
                list[to + 1] = mass.to_bits();
                to += len;
                count += 1;
            }
            from += len;
        }
        list.truncate(to);
        count
    }
}
