//! The hash table in which states with keys of a fixed length merge.
//!
//! It uses open addressing, with one state in each *bucket*. A general map branches on whether a
//! bucket is free, has the same key or has another, and here the processor cannot predict that. So
//! this table takes a batch of states at a time and probes in rounds, with no such branch. In a
//! round each state tries one bucket, and a state that finds another key there waits for the next
//! round. The cache misses of a round then overlap.

use std::hint::{black_box, select_unpredictable};

use super::{Table, hash, shard_of};
use crate::budget::{Budget, Limit};
use crate::util::with_simd;

/// The most states that are inserted together. A longer batch overlaps more cache misses, but it
/// has to stay in the first-level cache itself.
pub const BATCH_LEN: usize = 256;
/// A table starts with at least this many buckets for each state expected. More would mean fewer
/// rounds of probing, but more memory to miss in and to scan when the table is drained.
const BUCKETS_PER_STATE: usize = 2;
/// Before an insertion there must be room for the whole batch, as if none of it merged. On a small
/// level a batch can be several times the states expected, so the table gets this many buckets for
/// each, up to `SMALL_TABLE` in all. That spares it from growing, at the price of a longer scan
/// when it is drained.
const BUCKETS_PER_STATE_IF_SMALL: usize = 5;
const SMALL_TABLE: usize = 2 * BATCH_LEN;
/// Even a table that expects nothing has this many, so that an index takes some bits of the hash.
const FEWEST_BUCKETS: usize = 8;
/// A table grows before it could be more than this many quarters full. A fuller one would save
/// memory, but the number of probes rises steeply.
const MOST_QUARTERS_FULL: usize = 3;
const WORDS_PER_CACHE_LINE: usize = 8;

/// A key with its mass. A mass of zero means that there is no state, and a free bucket is all
/// zeros.
#[derive(Clone, Copy)]
pub struct State<const N: usize> {
    pub key: [u64; N],
    /// The mass is held as bits, because the compiler chooses between integers with a conditional
    /// move, and between floats with a branch.
    mass: u64,
}

impl<const N: usize> State<N> {
    pub fn new(key: [u64; N], mass: f64) -> Self {
        Self { key, mass: mass.to_bits() }
    }

    pub fn mass(&self) -> f64 {
        f64::from_bits(self.mass)
    }

    pub fn is_empty(&self) -> bool {
        self.mass == 0
    }
}

impl<const N: usize> Default for State<N> {
    fn default() -> Self {
        Self::new([0; N], 0.0)
    }
}

pub struct FixedKeyTable<const N: usize> {
    /// Only the first `1 << bits` are in use.
    buckets: Vec<State<N>>,
    bits: u32,
    len: usize,
    /// Holds the states while the table grows.
    spill: Vec<State<N>>,
    /// The bucket that each state of a round tries.
    probes: [usize; BATCH_LEN],
    /// Whether each state of a round found another key in its bucket.
    refused: [bool; BATCH_LEN],
}

impl<const N: usize> Default for FixedKeyTable<N> {
    fn default() -> Self {
        Self {
            buckets: Vec::new(),
            bits: 0,
            len: 0,
            spill: Vec::new(),
            probes: [0; BATCH_LEN],
            refused: [false; BATCH_LEN],
        }
    }
}

impl<const N: usize> Table for FixedKeyTable<N> {
    type Unit = State<N>;

    fn prepare(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit> {
        let len = (BUCKETS_PER_STATE * expected)
            .max((BUCKETS_PER_STATE_IF_SMALL * expected).min(SMALL_TABLE));
        self.bits = len.max(FEWEST_BUCKETS).next_power_of_two().ilog2();
        budget.enlarge(&mut self.buckets, 1 << self.bits)
    }

    fn add(&mut self, states: &mut [State<N>], budget: &mut Budget) -> Result<(), Limit> {
        let mut batches = states.chunks_mut(BATCH_LEN).peekable();
        while let Some(states) = batches.next() {
            // The next batch is fetched meanwhile, by touching about one state in each cache line.
            batches
                .peek()
                .into_iter()
                .flat_map(|next| {
                    next.iter().step_by(WORDS_PER_CACHE_LINE / (N + 1).min(WORDS_PER_CACHE_LINE))
                })
                .for_each(prefetch);
            let worst_case_len = self.len + states.len();
            if 4 * worst_case_len > MOST_QUARTERS_FULL << self.bits {
                self.grow(worst_case_len, budget)?;
            }
            insert(self, states);
        }
        Ok(())
    }

    fn drain_into(
        &mut self,
        list: &mut Vec<State<N>>,
        budget: &mut Budget,
    ) -> Result<usize, Limit> {
        // To spare a branch, a free bucket is copied too, and the next copy overwrites it. So the
        // list needs one entry more than there are states.
        budget.enlarge(list, self.len + 1)?;
        let (states, mut count) = (&mut list[..], 0);
        for bucket in &mut self.buckets[..1 << self.bits] {
            let state = std::mem::take(bucket);
            states[count] = state;
            count += usize::from(!state.is_empty());
        }
        list.truncate(count);
        self.len = 0;
        Ok(count)
    }

    fn scatter(
        states: &[State<N>],
        shards: &mut [Vec<State<N>>],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        for state in states {
            let list = &mut shards[shard_of(hash(&state.key), shards.len())];
            budget.reserve(list, 1)?;
            list.push(*state);
        }
        Ok(())
    }

    fn masses(states: &[State<N>]) -> impl Iterator<Item = f64> {
        states.iter().map(State::mass)
    }

    fn reweigh(list: &mut Vec<State<N>>, masses: &[f64]) -> usize {
        let mut count = 0;
        for (index, &mass) in masses.iter().enumerate() {
            list[count] = State::new(list[index].key, mass);
            count += usize::from(mass.to_bits() != 0);
        }
        list.truncate(count);
        count
    }
}

impl<const N: usize> FixedKeyTable<N> {
    #[cold]
    fn grow(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit> {
        let mut spill = std::mem::take(&mut self.spill);
        self.drain_into(&mut spill, budget)?;
        self.prepare(expected, budget)?;
        spill.chunks_mut(BATCH_LEN).for_each(|states| insert(self, states));
        self.spill = spill;
        Ok(())
    }
}

/// Adds the mass of each `waiting` state to the bucket with its key, or else takes a free bucket.
/// There must be at most [`BATCH_LEN`] states, and room for all of them.
fn insert<const N: usize>(table: &mut FixedKeyTable<N>, waiting: &mut [State<N>]) {
    with_simd!(|_| {
        let mut waiting = &mut *waiting;
        let (shift, mask) = (u64::BITS - table.bits, (1 << table.bits) - 1);
        let buckets = &mut table.buckets[..];
        for (state, probe) in waiting.iter().zip(&mut table.probes) {
            *probe = (hash(&state.key) >> shift) as usize;
            prefetch(&buckets[*probe]);
        }
        // The stride grows by one in each round. The offsets are then the triangular numbers, which
        // reach every bucket of a table whose size is a power of two.
        let mut stride = 0;
        while !waiting.is_empty() {
            let probes = &mut table.probes[..waiting.len()];
            let refused = &mut table.refused[..waiting.len()];
            let mut added = 0;
            for ((state, &probe), refused) in waiting.iter().zip(&*probes).zip(&mut *refused) {
                let mut bucket = buckets[probe];
                // `free` is all ones if the bucket is free, and otherwise zero: of all masses, only
                // zero turns negative when 1 is taken from its bits. The compiler would make a branch
                // of a comparison. For a key of several words it does so even here, unless `black_box`
                // hides where the value came from.
                let free = (bucket.mass.wrapping_sub(1).cast_signed() >> 63).cast_unsigned();
                let free = if N > 1 { black_box(free) } else { free };
                // A free bucket takes the state's key, and from there on is like one that had it.
                let mut difference = 0;
                for (word, &own) in bucket.key.iter_mut().zip(&state.key) {
                    *word |= own & free;
                    difference |= *word ^ own;
                }
                *refused = difference != 0;
                let sum = bucket.mass() + state.mass();
                bucket.mass = select_unpredictable(*refused, bucket.mass, sum.to_bits());
                buckets[probe] = bucket;
                added += free as usize & 1;
            }
            table.len += added;
            stride += 1;
            // The states that were refused move to the front, each with the next bucket to try.
            let mut count = 0;
            for (index, &refused) in refused.iter().enumerate() {
                (waiting[count], probes[count]) = (waiting[index], (probes[index] + stride) & mask);
                count += usize::from(refused);
            }
            waiting = &mut waiting[..count];
            probes[..count].iter().for_each(|&probe| prefetch(&buckets[probe]));
        }
    })
}

/// Asks the processor to load `_value` into its cache. This makes sweeps whose table outgrows the
/// cache 1.6 times as fast (measured on an AMD Zen 5).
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
