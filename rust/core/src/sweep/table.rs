//! The hash table in which states with equal keys merge.
//!
//! A general map branches on "found, free or taken", which cannot be predicted here. This one
//! takes a batch at a time and probes in rounds, with no such branch: a state that finds its slot
//! taken waits for the next round. The cache misses of a round then overlap.

use std::hint::select_unpredictable;

use super::batch::MAX_CHILDREN;
use super::space::{Key, State};
use crate::budget::{Budget, Limit};

/// The states between two pivots. The keys are distinct and the masses positive.
#[derive(Default)]
pub struct Level<K> {
    buffer: Vec<State<K>>,
    len: usize,
}

impl<K> Level<K> {
    pub fn states(&mut self) -> &mut [State<K>] {
        &mut self.buffer[..self.len]
    }
}

#[derive(Clone, Copy, Default)]
struct Slot<K> {
    key: K,
    /// Zero when the slot is free. It is held as bits because the compiler makes a choice between
    /// integers with a conditional move, and one between floats with a branch.
    mass: u64,
}

pub struct Table<K> {
    /// Only the first `1 << bits` are in use.
    slots: Vec<Slot<K>>,
    bits: u32,
    len: usize,
    /// Holds the states while the table grows.
    spill: Level<K>,
    /// For each state of a round, the slot that it tries and whether it was refused.
    places: [usize; MAX_CHILDREN],
    refused: [bool; MAX_CHILDREN],
}

impl<K: Key> Table<K> {
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            bits: 0,
            len: 0,
            spill: Level::default(),
            places: [0; MAX_CHILDREN],
            refused: [false; MAX_CHILDREN],
        }
    }

    /// Sizes the empty table for about `expected` states.
    pub fn prepare(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit> {
        // `add` must assume that all of a batch is new, which matters while levels are small.
        let len = (2 * expected).max((5 * expected).min(2 * MAX_CHILDREN));
        self.bits = len.max(8).next_power_of_two().ilog2();
        budget.enlarge(&mut self.slots, 1 << self.bits)
    }

    /// Adds a batch of `states`, whose masses must be positive, and leaves rubbish in their place.
    pub fn add(&mut self, states: &mut [State<K>], budget: &mut Budget) -> Result<(), Limit> {
        let most = self.len + states.len();
        if 4 * most > 3 << self.bits {
            self.grow(most, budget)?;
        }
        self.insert(states);
        Ok(())
    }

    #[cold]
    fn grow(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit> {
        let mut spill = std::mem::take(&mut self.spill);
        self.drain_into(&mut spill, budget)?;
        self.prepare(expected, budget)?;
        for states in spill.states().chunks_mut(MAX_CHILDREN) {
            self.insert(states);
            budget.poll(states.len())?;
        }
        self.spill = spill;
        Ok(())
    }

    fn insert(&mut self, mut waiting: &mut [State<K>]) {
        let (shift, mask) = (u64::BITS - self.bits, (1 << self.bits) - 1);
        let slots = &mut self.slots[..];
        // The offsets are the triangular numbers, which reach every slot.
        let (mut round, mut offset) = (0, 0);
        while !waiting.is_empty() {
            let places = &mut self.places[..waiting.len()];
            let refused = &mut self.refused[..waiting.len()];
            for (state, place) in waiting.iter().zip(&mut *places) {
                *place = ((state.key.hash() >> shift) as usize + offset) & mask;
                prefetch(&slots[*place]);
            }
            let mut added = 0;
            for ((state, &place), refused) in waiting.iter().zip(&*places).zip(&mut *refused) {
                let old = slots[place];
                let free = old.mass == 0;
                let key = select_unpredictable(free, state.key, old.key);
                *refused = key != state.key;
                let sum = f64::from_bits(old.mass) + state.mass;
                let mass = select_unpredictable(*refused, old.mass, sum.to_bits());
                slots[place] = Slot { key, mass };
                added += usize::from(free);
            }
            self.len += added;
            let mut count = 0;
            for (index, &refused) in refused.iter().enumerate() {
                waiting[count] = waiting[index];
                count += usize::from(refused);
            }
            waiting = &mut waiting[..count];
            round += 1;
            offset += round;
        }
    }

    /// Moves all states to `level`, in place of what it held.
    pub fn drain_into(&mut self, level: &mut Level<K>, budget: &mut Budget) -> Result<(), Limit> {
        // Free slots are copied too, and then overwritten, so one more place is needed.
        if level.buffer.len() <= self.len {
            budget.enlarge(&mut level.buffer, self.len + self.len / 4 + 64)?;
        }
        let states = &mut level.buffer[..];
        let mut count = 0;
        for slots in self.slots[..1 << self.bits].chunks_mut(1 << 12) {
            for slot in &mut *slots {
                let mass = std::mem::take(&mut slot.mass);
                states[count] = State { key: slot.key, mass: f64::from_bits(mass) };
                count += usize::from(mass != 0);
            }
            budget.poll(slots.len())?;
        }
        (level.len, self.len) = (count, 0);
        Ok(())
    }
}

/// Makes sweeps whose table outgrows the cache 1.6 times as fast (measured on an AMD Zen 5).
#[inline(always)]
#[allow(unsafe_code)]
fn prefetch<T>(_value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch neither faults nor changes memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(_value).cast());
    }
}
