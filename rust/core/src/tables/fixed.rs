//! The hash table in which states with keys of a fixed length merge.
//!
//! A general map branches on whether a place is free, has the same key or has another, and here the
//! processor cannot predict that. So this table has *buckets* of four places. A vector comparison
//! finds the first place that has the key or is free, and the same instructions serve both cases.
//! Only a full bucket takes a branch, and sends the key on to the next.

use std::array::from_fn;
use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, i64x4, mask64x4, u64x4};

use super::{GOLDEN_RATIO, ROOT_OF_TWO, Table, digest};
use crate::budget::{Budget, Limit};
use crate::util::with_simd;

const PLACES: usize = 4;
/// A table starts with this many buckets for each state expected. More would be full less often,
/// but take more cache, and longer to drain.
const BUCKETS_PER_STATE: f64 = 0.65;
/// The same for keys of more than two words, where the cache matters more.
const BUCKETS_PER_LONG_STATE: f64 = 0.5;
/// The first levels of a sweep grow fast, so even a table that expects nothing has this many.
const FEWEST_BUCKETS: usize = 4;
/// A table that has met full buckets more often than it has buckets grows by this factor. It is
/// then about two thirds full. That also ends every search, even in a table with no free place.
const GROWTH: usize = 3;
/// A list is lengthened for this many buckets at a time, as if they were full. With more it would
/// be lengthened less often, and further than it has to be.
const BUCKETS_PER_DRAIN: usize = 64;
/// With this bit a number reads as an ordinary float, so it can pass for a mass while a table
/// grows.
const NUMBERED: u64 = 1 << 62;

/// A key with its mass.
#[derive(Clone, Copy)]
pub struct State<const N: usize> {
    pub key: [u64; N],
    pub mass: f64,
}

impl<const N: usize> Default for State<N> {
    fn default() -> Self {
        Self { key: [0; N], mass: 0.0 }
    }
}

/// The places are taken from the first on. A free one is all zeros.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket<const N: usize> {
    /// The keys, word by word.
    keys: [[u64; PLACES]; N],
    /// The bits of each mass, or `NUMBERED` and the number of each state. Neither is ever zero.
    values: [u64; PLACES],
}

impl<const N: usize> Bucket<N> {
    const FREE: Self = Self { keys: [[0; PLACES]; N], values: [0; PLACES] };

    /// How many places are taken.
    #[inline(always)]
    fn len<S: Simd>(&self, simd: S) -> usize {
        let is_free = u64x4::load_array(simd, self.values).simd_eq(0);
        (is_free.to_bitmask() | 1 << PLACES).trailing_zeros() as usize
    }
}

#[derive(Default)]
pub struct FixedKeyTable<const N: usize> {
    /// Only the first `bucket_count` are in use, and the others are free.
    buckets: Vec<Bucket<N>>,
    bucket_count: usize,
    full_buckets_met: usize,
    /// The states in the order of their numbers, if they are being numbered.
    numbered: Vec<State<N>>,
    /// Holds the states while the table grows.
    spill: Vec<State<N>>,
}

/// Puts `key` in its place unless it is there, and returns the values of its bucket and which of
/// them is its own. Returns `None` if the table has to grow first.
#[inline(always)]
fn enter<'a, S: Simd, const N: usize>(
    simd: S,
    buckets: &'a mut [Bucket<N>],
    full_buckets_met: &mut usize,
    key: &[u64; N],
) -> Option<(&'a mut [u64; PLACES], usize)> {
    // The high half of this product is below the number of buckets.
    let scaled = u128::from(hash(key, GOLDEN_RATIO)) * buckets.len() as u128;
    let mut index = (scaled >> u64::BITS) as usize;
    loop {
        let bucket = &buckets[index];
        let mut has_key = mask64x4::splat(simd, true);
        for (&words, &word) in bucket.keys.iter().zip(key) {
            has_key &= u64x4::load_array(simd, words).simd_eq(word);
        }
        let candidates = (has_key | u64x4::load_array(simd, bucket.values).simd_eq(0)).to_bitmask();
        if candidates != 0 {
            let (bucket, place) =
                (&mut buckets[index], candidates.trailing_zeros() as usize % PLACES);
            for (words, &word) in bucket.keys.iter_mut().zip(key) {
                put(simd, words, place, u64x4::splat(simd, word));
            }
            return Some((&mut bucket.values, place));
        }
        *full_buckets_met += 1;
        if *full_buckets_met > buckets.len() {
            return None;
        }
        index = if index + 1 == buckets.len() { 0 } else { index + 1 };
    }
}

/// Overwrites one `place` of `words` with that of `new`. It stores a whole vector, because the next
/// search of this bucket would have to wait for a part of one.
#[inline(always)]
fn put<S: Simd>(simd: S, words: &mut [u64; PLACES], place: usize, new: u64x4<S>) {
    const MASKS: [[i64; PLACES]; PLACES] =
        [[-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 0], [0, 0, 0, -1]];
    let mask = mask64x4::from_vector(i64x4::load_array(simd, MASKS[place]));
    *words = *mask.select(new, u64x4::load_array(simd, *words));
}

/// A word whose top bits depend on all of `key`, in another way for each `multiplier`.
#[inline(always)]
fn hash<const N: usize>(key: &[u64; N], multiplier: u64) -> u64 {
    if N == 1 { key[0] } else { digest(key) }.wrapping_mul(multiplier)
}

impl<const N: usize> FixedKeyTable<N> {
    fn resize(&mut self, bucket_count: usize, budget: &mut Budget) -> Result<(), Limit> {
        (self.bucket_count, self.full_buckets_met) = (bucket_count, 0);
        budget.enlarge_with(&mut self.buckets, bucket_count, Bucket::FREE)
    }

    #[cold]
    fn grow(&mut self, budget: &mut Budget) -> Result<(), Limit> {
        let mut spill = std::mem::take(&mut self.spill);
        self.empty_buckets_into(&mut spill, budget)?;
        self.resize(GROWTH * self.bucket_count, budget)?;
        self.add(&spill, budget)?;
        self.spill = spill;
        Ok(())
    }

    /// Adds states until the table has to grow, and returns how many that were.
    fn add_some(&mut self, states: &[State<N>]) -> usize {
        with_simd!(|simd| {
            let (buckets, met) =
                (&mut self.buckets[..self.bucket_count], &mut self.full_buckets_met);
            for (done, state) in states.iter().enumerate() {
                let Some((values, place)) = enter(simd, buckets, met, &state.key) else {
                    return done;
                };
                let masses: f64x4<_> = u64x4::load_array(simd, *values).bitcast();
                put(simd, values, place, (masses + state.mass).bitcast());
            }
            states.len()
        })
    }

    /// Like [`Self::add_some`], for finding the `numbers` of states. `count` have been given out.
    fn number_some(
        &mut self,
        states: &[State<N>],
        numbers: &mut [u32],
        count: &mut usize,
    ) -> usize {
        with_simd!(|simd| {
            let (buckets, met) =
                (&mut self.buckets[..self.bucket_count], &mut self.full_buckets_met);
            let (mut next, mut done) = (NUMBERED | *count as u64, 0);
            for (state, number) in states.iter().zip(numbers) {
                let Some((values, place)) = enter(simd, buckets, met, &state.key) else { break };
                let is_new = values[place] == 0;
                let value = select_unpredictable(is_new, next, values[place]);
                put(simd, values, place, u64x4::splat(simd, value));
                (*number, next, done) = (value as u32, next + u64::from(is_new), done + 1);
            }
            *count = (next ^ NUMBERED) as usize;
            done
        })
    }

    fn empty_buckets_into(
        &mut self,
        list: &mut Vec<State<N>>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut len = 0;
        for buckets in self.buckets[..self.bucket_count].chunks_mut(BUCKETS_PER_DRAIN) {
            // To spare a branch, free places are copied too, and the next bucket overwrites them.
            budget.enlarge(list, len + PLACES * buckets.len())?;
            len += with_simd!(|simd| {
                let (states, mut count) = (&mut list[len..], 0);
                for bucket in &mut *buckets {
                    for (place, state) in states[count..count + PLACES].iter_mut().enumerate() {
                        state.key = from_fn(|word| bucket.keys[word][place]);
                        state.mass = f64::from_bits(bucket.values[place]);
                    }
                    count += bucket.len(simd);
                    *bucket = Bucket::FREE;
                }
                count
            });
        }
        list.truncate(len);
        Ok(())
    }
}

impl<const N: usize> Table for FixedKeyTable<N> {
    type Unit = State<N>;

    fn prepare(&mut self, expected: usize, budget: &mut Budget) -> Result<(), Limit> {
        let per_state = if N > 2 { BUCKETS_PER_LONG_STATE } else { BUCKETS_PER_STATE };
        self.resize(FEWEST_BUCKETS + (per_state * expected as f64) as usize, budget)
    }

    fn add(&mut self, mut states: &[State<N>], budget: &mut Budget) -> Result<(), Limit> {
        loop {
            states = &states[self.add_some(states)..];
            if states.is_empty() {
                return Ok(());
            }
            self.grow(budget)?;
        }
    }

    fn number(
        &mut self,
        states: &[State<N>],
        numbers: &mut Vec<u32>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (first, mut count) = (numbers.len(), self.numbered.len());
        u32::try_from(count + states.len()).or(Err(Limit::TableFull))?;
        budget.enlarge(numbers, first + states.len())?;
        let (numbers, mut done) = (&mut numbers[first..], 0);
        loop {
            done += self.number_some(&states[done..], &mut numbers[done..], &mut count);
            if done == states.len() {
                break;
            }
            self.grow(budget)?;
        }
        budget.enlarge(&mut self.numbered, count)?;
        for (state, &number) in states.iter().zip(&*numbers) {
            let known = &mut self.numbered[number as usize];
            *known = State { key: state.key, mass: known.mass + state.mass };
        }
        Ok(())
    }

    fn drain_into(
        &mut self,
        list: &mut Vec<State<N>>,
        budget: &mut Budget,
    ) -> Result<usize, Limit> {
        if self.numbered.is_empty() {
            self.empty_buckets_into(list, budget)?;
        } else {
            self.buckets[..self.bucket_count].fill(Bucket::FREE);
            std::mem::swap(list, &mut self.numbered);
            self.numbered.clear();
        }
        Ok(list.len())
    }

    #[inline(always)]
    fn with_shard_hashes(list: &[State<N>]) -> impl Iterator<Item = (&[State<N>], u64)> {
        list.iter().map(|state| (std::slice::from_ref(state), hash(&state.key, ROOT_OF_TWO)))
    }

    fn masses(list: &[State<N>]) -> impl Iterator<Item = f64> {
        list.iter().map(|state| state.mass)
    }

    fn reweigh(list: &mut Vec<State<N>>, masses: &[f64]) -> usize {
        let mut count = 0;
        for (index, &mass) in masses.iter().enumerate() {
            list[count] = State { key: list[index].key, mass };
            count += usize::from(mass.to_bits() != 0);
        }
        list.truncate(count);
        count
    }
}
