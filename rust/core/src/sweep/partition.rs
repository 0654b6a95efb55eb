//! Partitions of the frontier, packed into one integer.
//!
//! Each frontier node has a slot, a field of a few bits. The nodes of a group are connected with
//! one another, and its *head* is the member that leaves the frontier last. A member's field
//! holds the slot of its head. A head's field holds its own slot or, if the group is *marked* as
//! holding a terminal, all ones. A free slot looks like an unmarked head.
//!
//! So a partition has just one key, with no renumbering, and a group ends when its head leaves.

use std::hint::select_unpredictable;

use super::space::Key;

/// A set of slots is a value of the same type with all ones in those fields.
pub trait Partition: Key {
    const SLOTS: usize;
    /// Every node alone and unmarked.
    const SINGLETONS: Self;

    /// This with `value` in the field of `slot`.
    fn with(self, slot: usize, value: usize) -> Self;

    fn set_of(slots: impl IntoIterator<Item = usize>) -> Self;

    /// Marks `slots`, which must be heads.
    fn mark(self, slots: Self) -> Self;

    /// Merges the groups of two slots. `ranks` holds, for each slot, how many others leave first.
    fn merge(self, slots: [usize; 2], ranks: Self) -> Self;

    fn has_mark_in(self, slots: Self) -> bool;

    fn has_at_most_one_mark(self) -> bool;

    /// Frees `slots`, whose nodes must be the next to leave.
    fn free(self, slots: Self) -> Self;
}

const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

impl Key for u64 {
    #[inline(always)]
    fn hash(self) -> u64 {
        let mixed = self.wrapping_mul(GOLDEN_RATIO);
        (mixed ^ (mixed >> 32)).wrapping_mul(GOLDEN_RATIO)
    }
}

impl Key for u128 {
    #[inline(always)]
    fn hash(self) -> u64 {
        (((self >> 64) as u64).hash() ^ self as u64).hash()
    }
}

macro_rules! packed_partition {
    ($module:ident, $word:ty, bits = $bits:literal, slots = $slots:literal) => {
        mod $module {
            use super::*;

            const MARK: $word = (1 << $bits) - 1;
            /// The lowest bit of every field.
            const ONES: $word = ((1 << ($bits * $slots)) - 1) / MARK;
            const TOP_BITS: $word = ONES << ($bits - 1);
            const LOW_BITS: $word = TOP_BITS - ONES;

            #[inline(always)]
            fn field(word: $word, slot: $word) -> $word {
                word.wrapping_shr(slot as u32 * $bits) & MARK
            }

            #[inline(always)]
            fn at(slot: $word, value: $word) -> $word {
                value.wrapping_shl(slot as u32 * $bits)
            }

            /// The top bit of each field that is all ones.
            #[inline(always)]
            fn full_fields(word: $word) -> $word {
                ((word & LOW_BITS) + ONES) & word & TOP_BITS
            }

            impl Partition for $word {
                const SLOTS: usize = $slots;
                const SINGLETONS: Self = {
                    let (mut word, mut slot) = (0, 0);
                    while slot < $slots {
                        word |= slot << (slot * $bits);
                        slot += 1;
                    }
                    word
                };

                fn with(self, slot: usize, value: usize) -> Self {
                    self & !at(slot as Self, MARK) | at(slot as Self, value as Self)
                }

                fn set_of(slots: impl IntoIterator<Item = usize>) -> Self {
                    slots.into_iter().fold(0, |set, slot| set | at(slot as Self, MARK))
                }

                #[inline(always)]
                fn mark(self, slots: Self) -> Self {
                    self | slots
                }

                #[inline(always)]
                fn merge(self, [u, v]: [usize; 2], ranks: Self) -> Self {
                    let head = |slot: Self| {
                        let value = field(self, slot);
                        select_unpredictable(value == MARK, slot, value)
                    };
                    let (a, b) = (head(u as Self), head(v as Self));
                    let marked = (field(self, a) == MARK) | (field(self, b) == MARK);
                    let new = select_unpredictable(field(ranks, a) > field(ranks, b), a, b);
                    let old = a ^ b ^ new;
                    let unmarked = self & !at(old, MARK) | at(old, old);
                    let members = full_fields(!(unmarked ^ (old * ONES))) >> ($bits - 1);
                    let merged = unmarked ^ (members * (old ^ new));
                    merged | at(new, select_unpredictable(marked, MARK, 0))
                }

                #[inline(always)]
                fn has_mark_in(self, slots: Self) -> bool {
                    full_fields(self & slots) != 0
                }

                #[inline(always)]
                fn has_at_most_one_mark(self) -> bool {
                    let marks = full_fields(self);
                    marks & marks.wrapping_sub(1) == 0
                }

                #[inline(always)]
                fn free(self, slots: Self) -> Self {
                    self & !slots | Self::SINGLETONS & slots
                }
            }
        }
    };
}

// A field of four bits names 15 slots and the mark.
packed_partition!(narrow, u64, bits = 4, slots = 15);
packed_partition!(wide, u128, bits = 5, slots = 25);
