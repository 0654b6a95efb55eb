//! A set of small numbers, as a fixed row of bits.
//!
//! Its members are either components, or the trials of a batch in which something holds. In the
//! latter case one operation on the set serves all trials at once.

use std::borrow::Borrow;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Not, Sub};

use fearless_simd::{Simd, SimdBase, u64x8};

/// A subset of the numbers below `64 * N`. The operator `-` is the difference of sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits<const N: usize>(pub [u64; N]);

/// A set that starts a cache line. Vectors that straddle two lines are slow to load and to store.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Aligned<const N: usize>(pub Bits<N>);

impl<const N: usize> Aligned<N> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u64x8<S> {
        self.0.to_vector(simd)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: u64x8<S>) {
        self.0 = Bits::from_vector(vector);
    }
}

impl<const N: usize> Borrow<Bits<N>> for Aligned<N> {
    #[inline(always)]
    fn borrow(&self) -> &Bits<N> {
        &self.0
    }
}

impl<const N: usize> Default for Bits<N> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<const N: usize> Bits<N> {
    pub const EMPTY: Self = Self([0; N]);
    pub const FULL: Self = Self([u64::MAX; N]);

    /// The full set if `is_set`, and otherwise the empty one, chosen without a branch.
    #[inline(always)]
    pub fn all(is_set: bool) -> Self {
        Self([u64::from(is_set).wrapping_neg(); N])
    }

    pub fn of(members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::EMPTY;
        members.into_iter().for_each(|member| set.0[member / 64] |= 1 << (member % 64));
        set
    }

    /// Its words as the first `N` of a vector, whose other words are zero.
    #[inline(always)]
    pub fn to_vector<S: Simd>(self, simd: S) -> u64x8<S> {
        let mut words = [0; 8];
        *words.first_chunk_mut().expect("a vector has eight words") = self.0;
        u64x8::load_array(simd, words)
    }

    /// The set in the first `N` words of a vector.
    #[inline(always)]
    pub fn from_vector<S: Simd>(vector: u64x8<S>) -> Self {
        Self(*vector.first_chunk().expect("a vector has eight words"))
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether it has at most one member.
    pub fn is_single(self) -> bool {
        self.0.iter().all(|word| word & word.wrapping_sub(1) == 0)
            && self.0.iter().filter(|&&word| word != 0).count() <= 1
    }

    /// Whether the two have a member in common.
    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    /// Whether it is a subset of `other`.
    pub fn is_within(self, other: Self) -> bool {
        (self - other).is_empty()
    }

    /// The members, in rising order.
    pub fn members(self) -> impl Iterator<Item = usize> {
        let (mut words, mut word) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(word)? == 0 {
                word += 1;
            }
            let bit = words[word].trailing_zeros() as usize;
            words[word] &= words[word] - 1;
            Some(64 * word + bit)
        })
    }
}

/// Implements a binary operator by applying `$word` to each pair of words.
macro_rules! by_word {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $word:expr) => {
        impl<const N: usize> $name for Bits<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|index| {
                    let ($a, $b) = (self.0[index], other.0[index]);
                    $word
                }))
            }
        }
    };
}

by_word!(BitAnd, bitand, |a, b| a & b);
by_word!(BitOr, bitor, |a, b| a | b);
by_word!(Sub, sub, |a, b| a & !b);
by_word!(BitXor, bitxor, |a, b| a ^ b);

impl<const N: usize> Not for Bits<N> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::FULL
    }
}

impl<const N: usize> BitAndAssign for Bits<N> {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

impl<const N: usize> BitOrAssign for Bits<N> {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
