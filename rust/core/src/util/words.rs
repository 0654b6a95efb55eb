//! One word, or a vector of words, behind the same operators.
//!
//! Code that is generic over [`Words`] treats each *lane* of a vector alone, so it gives the same
//! result at any length. It cannot branch on a lane. A comparison gives a *mask* instead, which is
//! all ones in the lanes where it holds and zero in the others.
//!
//! Such code must be `#[inline(always)]` and use `for` loops. A closure that the compiler does not
//! inline is compiled without the vector instructions, and is many times slower.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8, u32x16, u64x8};

/// The lanes of a [`Vector`]. They fill one register with AVX-512. With AVX2 they take two, which
/// gives the processor one to work on while it waits for the other.
pub const LANES: usize = 8;

/// The operators that take `Other` on their right.
pub trait Operators<Other>:
    BitAnd<Other, Output = Self>
    + BitOr<Other, Output = Self>
    + BitXor<Other, Output = Self>
    + Add<Other, Output = Self>
    + Sub<Other, Output = Self>
    + Mul<Other, Output = Self>
    + Sized
{
}

/// Unsigned words of 64 bits. A plain `u64` on the right of an operator stands for every lane.
pub trait Words:
    Copy
    + Operators<Self>
    + Operators<u64>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + Shl<Self, Output = Self>
    + Shr<Self, Output = Self>
{
    const LANES: usize;

    /// As many lanes as this has, from `words[at]` on.
    fn load(self, words: &[u64], at: usize) -> Self;

    fn store(self, words: &mut [u64], at: usize);

    /// As many lanes as this has, with `value` in each.
    fn splat(self, value: u64) -> Self;

    fn equals(self, other: Self) -> Self;

    /// Both numbers must be below 2⁶³.
    fn exceeds(self, other: Self) -> Self;

    /// The smaller and the larger of two numbers, which must be below 2³².
    fn sorted_with(self, other: Self) -> [Self; 2];

    /// `if_set` in the lanes that this mask holds, and `otherwise` in the others.
    fn choose(self, if_set: Self, otherwise: Self) -> Self;

    /// Whether this mask holds any lane.
    fn any(self) -> bool;

    fn wrapping_sub(self, other: Self) -> Self;

    #[inline(always)]
    fn is(self, value: u64) -> Self {
        self.equals(self.splat(value))
    }

    /// The mask that holds all lanes, or none.
    #[inline(always)]
    fn all_if(self, condition: bool) -> Self {
        self.splat(u64::from(condition).wrapping_neg())
    }
}

impl Operators<u64> for u64 {}

impl Words for u64 {
    const LANES: usize = 1;

    #[inline(always)]
    fn load(self, words: &[u64], at: usize) -> Self {
        words[at]
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], at: usize) {
        words[at] = self;
    }

    #[inline(always)]
    fn splat(self, value: u64) -> Self {
        value
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        self.all_if(self == other)
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> Self {
        self.all_if(self > other)
    }

    #[inline(always)]
    fn sorted_with(self, other: Self) -> [Self; 2] {
        [self.min(other), self.max(other)]
    }

    #[inline(always)]
    fn choose(self, if_set: Self, otherwise: Self) -> Self {
        std::hint::select_unpredictable(self != 0, if_set, otherwise)
    }

    #[inline(always)]
    fn any(self) -> bool {
        self != 0
    }

    #[inline(always)]
    fn wrapping_sub(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }
}

/// [`LANES`] words, in the registers of the level `S`.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(u64x8<S>);

impl<S: Simd> Vector<S> {
    /// Whether the level lacks instructions for much of [`Words`], so that a plain `u64` is faster.
    /// That is so for SSE2.
    pub const IS_EMULATED: bool = cfg!(target_arch = "x86_64") && S::u64s::LEN == 2;

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(u64x8::splat(simd, 0))
    }

    /// Stores the lanes that `mask` holds with no gaps between them, and returns where they end.
    /// The words after those may be overwritten too, up to `at + LANES`.
    #[inline(always)]
    pub fn store_only(self, mask: Self, words: &mut [u64], at: usize) -> usize {
        let (words, mut len) = (&mut words[at..at + LANES], 0);
        if const { S::u64s::LEN == 2 } {
            for lane in 0..LANES {
                words[len % LANES] = self.0[lane];
                len += mask.0[lane] as usize & 1;
            }
        } else if const { S::u64s::LEN == 4 } {
            // This spares the shuffles that would join the two halves in registers.
            let (halves, masks) = (self.0.split(), self.0.token().split_mask64x8(mask.as_mask()));
            for (half, mask) in [(halves.0, masks.0), (halves.1, masks.1)] {
                half.compress(mask).store_slice(&mut words[len..len + LANES / 2]);
                len += (mask.to_bitmask() & 0xF).count_ones() as usize;
            }
        } else {
            self.0.compress(mask.as_mask()).store_slice(words);
            len = mask.as_mask().to_bitmask().count_ones() as usize;
        }
        at + len
    }

    /// The same bits, as floating-point numbers.
    #[inline(always)]
    pub fn to_floats(self) -> f64x8<S> {
        self.0.bitcast()
    }

    #[inline(always)]
    pub fn from_floats(floats: f64x8<S>) -> Self {
        Self(floats.bitcast())
    }

    #[inline(always)]
    fn as_mask(self) -> mask64x8<S> {
        mask64x8::from_vector(self.0.cast_signed())
    }

    #[inline(always)]
    fn from_mask(mask: mask64x8<S>) -> Self {
        Self(mask.to_vector().bitcast())
    }
}

/// Passes each operator on to the library's vector.
macro_rules! forward_operators {
    ($($operator:ident $method:ident $scalar:ty),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $operator<$scalar> for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $scalar) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}

forward_operators!(
    BitAnd bitand u64, BitOr bitor u64, BitXor bitxor u64, Add add u64, Sub sub u64, Mul mul u64,
    Shl shl u32, Shr shr u32
);

impl<S: Simd> Not for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl<S: Simd> Operators<Self> for Vector<S> {}
impl<S: Simd> Operators<u64> for Vector<S> {}

impl<S: Simd> Words for Vector<S> {
    const LANES: usize = LANES;

    #[inline(always)]
    fn load(self, words: &[u64], at: usize) -> Self {
        Self(u64x8::from_slice(self.0.token(), &words[at..at + LANES]))
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], at: usize) {
        self.0.store_slice(&mut words[at..at + LANES]);
    }

    #[inline(always)]
    fn splat(self, value: u64) -> Self {
        Self(u64x8::splat(self.0.token(), value))
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        Self::from_mask(self.0.simd_eq(other.0))
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> Self {
        // AVX2 compares only signed words.
        Self::from_mask(self.0.cast_signed().simd_gt(other.0.cast_signed()))
    }

    #[inline(always)]
    fn sorted_with(self, other: Self) -> [Self; 2] {
        // AVX2 has these only for half words.
        let (first, second): (u32x16<S>, u32x16<S>) = (self.0.bitcast(), other.0.bitcast());
        [Self(first.min(second).bitcast()), Self(first.max(second).bitcast())]
    }

    #[inline(always)]
    fn choose(self, if_set: Self, otherwise: Self) -> Self {
        Self(self.as_mask().select(if_set.0, otherwise.0))
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.as_mask().any_true()
    }

    #[inline(always)]
    fn wrapping_sub(self, other: Self) -> Self {
        self - other
    }
}
