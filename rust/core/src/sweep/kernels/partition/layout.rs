//! Partitions of the frontier, packed into a few words.
//!
//! A *group* is a set of frontier nodes that the working links so far connect. It is *marked* if it
//! is connected with a terminal, which may have left the frontier. Its *representative* is the
//! member that leaves the frontier last. A key has a field of a few bits for each slot, and each
//! slot has a *label*, a number that fits in a field.
//!
//! | the slot's node is | its field holds |
//! |---|---|
//! | not a representative | the label of its representative |
//! | the representative of an unmarked group | its own label |
//! | the representative of a marked group | all ones |
//! | absent, because the slot is free | its own label |
//!
//! The order of leaving is the same in every state, so a marked partition has just one key, and
//! keys never need renumbering. A representative outlasts its group's other members, so no field
//! ever names a node that has left, and a group ends exactly when its representative leaves. A free
//! slot already looks like a node on its own, so an entering node needs at most a mark.
//!
//! # Example
//!
//! With fields of four bits, a field is one hexadecimal digit, and slot 0 is the rightmost. Let the
//! nodes in slots 0 to 3 leave in that order.
//!
//! | what happens | key | groups, with a star if marked |
//! |---|---|---|
//! | all are alone | `3210` | {0} {1} {2} {3} |
//! | 1 is a terminal | `32F0` | {0} {1}* {2} {3} |
//! | the link 0–1 works | `32F1` | {0, 1}* {2} {3} |
//! | the link 2–3 works | `33F1` | {0, 1}* {2, 3} |
//! | the link 0–2 works | `F333` | {0, 1, 2, 3}* |
//! | 0 leaves | `F330` | {1, 2, 3}* |
//!
//! In the last merge the representatives are 1 and 3, and 3 leaves later. So the field of 1 loses
//! its mark (`3311`), every 1 becomes a 3 (`3333`), and the field of 3 gets the mark (`F333`).

use std::ops::Range;

use crate::sweep::packed::EventRoom;
use crate::sweep::plan::Plan;
use crate::util::Words;

/// Keys of `N` words with fields of `BITS` bits.
///
/// A label is 16 times the number of the slot's word, plus the number of its field in that word, so
/// a shift and a mask take it apart. A set of slots is a key with all ones in those fields.
pub struct Layout<const N: usize, const BITS: u32>;

/// Two groups that have become one. If they were one already, both labels are the same.
pub struct Union<W> {
    /// The node that is no longer a representative.
    pub old: W,
    /// The representative of the whole.
    pub new: W,
    pub is_marked: W,
}

impl<const N: usize, const BITS: u32> Layout<N, BITS> {
    /// Sixteen fields of four bits would fit, but the label 15 could not be told from the mark.
    const PER_WORD: usize = if BITS == 4 { 15 } else { 64 / BITS as usize };
    pub const SLOTS: usize = N * Self::PER_WORD;
    pub const MARK: u64 = (1 << BITS) - 1;
    /// The lowest bit of every field.
    pub const ONES: u64 = (u64::MAX >> (64 - BITS * Self::PER_WORD as u32)) / Self::MARK;
    pub const TOP_BITS: u64 = Self::ONES << (BITS - 1);
    const LOW_BITS: u64 = Self::TOP_BITS - Self::ONES;

    /// The key in which every node is alone and unmarked.
    pub const SINGLETONS: [u64; N] = {
        let (mut key, mut slot) = ([0; N], 0);
        while slot < Self::SLOTS {
            let label = Self::label(slot);
            key[slot / Self::PER_WORD] |= label << Self::shift(label);
            slot += 1;
        }
        key
    };

    /// The bits of the last word that so many `slots` leave over, unless they do not fit.
    pub fn spare_bits(slots: usize) -> Option<Range<u32>> {
        let in_last_word = slots.saturating_sub(Self::SLOTS - Self::PER_WORD);
        (slots <= Self::SLOTS).then(|| in_last_word as u32 * BITS..u64::BITS)
    }

    /// The room for the events of `plan`, if that fits.
    pub fn room_for(plan: &Plan) -> Option<EventRoom> {
        EventRoom::within(Self::spare_bits(plan.width)?, plan)
    }

    pub const fn label(slot: usize) -> u64 {
        (slot / Self::PER_WORD * 16 + slot % Self::PER_WORD) as u64
    }

    #[inline(always)]
    pub fn slot<W: Words>(label: W) -> W {
        if N == 1 { label } else { (label >> 4) * Self::PER_WORD as u64 + (label & 15) }
    }

    /// The position of the lowest bit of the field of `label`, within its word.
    #[inline(always)]
    pub const fn shift(label: u64) -> u32 {
        (label & 15) as u32 * BITS
    }

    #[inline(always)]
    pub fn word_of(label: u64) -> usize {
        (label >> 4) as usize % N
    }

    /// The field of a `label` that is the same in all lanes.
    #[inline(always)]
    pub fn field<W: Words>(key: &[W; N], label: u64) -> W {
        key[Self::word_of(label)] >> Self::shift(label) & Self::MARK
    }

    /// The field of each lane's own label.
    #[inline(always)]
    pub fn field_of_each<W: Words>(key: &[W; N], label: W) -> W {
        let mut word = key[0];
        for (index, &other) in key.iter().enumerate().skip(1) {
            word = (label >> 4).is(index as u64).choose(other, word);
        }
        word >> ((label & 15) * u64::from(BITS)) & Self::MARK
    }

    /// One `word` of the key that has `value` in the field of `label`, and zeros elsewhere.
    #[inline(always)]
    pub fn in_field<W: Words>(label: W, value: W, word: usize) -> W {
        let shifted = value << ((label & 15) * u64::from(BITS));
        if N == 1 { shifted } else { shifted & (label >> 4).is(word as u64) }
    }

    /// The top bit of each field that is all ones. Adding 1 to the lower bits of a field carries
    /// into its top bit only if they are all ones, and never carries into the next field.
    #[inline(always)]
    fn full_fields<W: Words>(word: W) -> W {
        ((word & Self::LOW_BITS) + Self::ONES) & word & Self::TOP_BITS
    }

    /// Overwrites the field of `slot`.
    pub fn put(key: &mut [u64; N], slot: usize, value: u64) {
        let (word, shift) = (&mut key[slot / Self::PER_WORD], Self::shift(Self::label(slot)));
        *word = *word & !(Self::MARK << shift) | value << shift;
    }

    pub fn set_of(slots: impl IntoIterator<Item = usize>) -> [u64; N] {
        let mut set = [0; N];
        slots.into_iter().for_each(|slot| Self::put(&mut set, slot, Self::MARK));
        set
    }

    /// Marks `slots`, which must be representatives.
    #[inline(always)]
    pub fn mark<W: Words>(mut key: [W; N], slots: &[u64; N]) -> [W; N] {
        for word in 0..N {
            key[word] = key[word] | slots[word];
        }
        key
    }

    /// The label of the representative of the group that `label` is in.
    #[inline(always)]
    pub fn representative<W: Words>(key: &[W; N], label: u64) -> W {
        let value = Self::field(key, label);
        value.is(Self::MARK).choose(value.splat(label), value)
    }

    #[inline(always)]
    pub fn is_marked<W: Words>(key: &[W; N], representative: W) -> W {
        Self::field_of_each(key, representative).is(Self::MARK)
    }

    #[inline(always)]
    pub fn set_mark(key: &mut [u64; N], representative: u64, is_marked: bool) {
        let value = if is_marked { Self::MARK } else { representative };
        for (word, bits) in key.iter_mut().enumerate() {
            *bits = *bits & !Self::in_field(representative, Self::MARK, word)
                | Self::in_field(representative, value, word);
        }
    }

    /// Merges the groups of the representatives `a` and `b`, and changes nothing if they are the
    /// same. The field of each slot in `ranks` says how many frontier nodes leave before its node.
    #[inline(always)]
    pub fn merge<W: Words>(key: &mut [W; N], [a, b]: [W; 2], ranks: &[u64; N]) -> Union<W> {
        let is_marked = Self::is_marked(key, a) | Self::is_marked(key, b);
        let ranks = Self::mark([a.splat(0); N], ranks);
        let new =
            Self::field_of_each(&ranks, a).exceeds(Self::field_of_each(&ranks, b)).choose(a, b);
        // The masks change nothing, but show the compiler that a short multiplication will do.
        let (old, change) = ((a ^ b ^ new) & Self::MARK, (a ^ b) & Self::MARK);
        for (word, bits) in key.iter_mut().enumerate() {
            // Without its mark, the old representative holds `old` as its members do. The lowest
            // bit of each such field then multiplies the change that turns `old` into `new`.
            let unmarked = *bits & !Self::in_field(old, old ^ Self::MARK, word);
            let members = Self::full_fields(!(unmarked ^ (old * Self::ONES))) >> (BITS - 1);
            *bits =
                unmarked ^ (members * change) | Self::in_field(new, is_marked & Self::MARK, word);
        }
        Union { old, new, is_marked }
    }

    #[inline(always)]
    pub fn has_at_most_one_mark<W: Words>(key: &[W; N]) -> W {
        let [mut marks, mut further_marks] = [key[0].splat(0); 2];
        for &word in key {
            let own = Self::full_fields(word);
            further_marks =
                further_marks | own & own.wrapping_sub(own.splat(1)) | own & !marks.is(0);
            marks = marks | own;
        }
        further_marks.is(0)
    }

    /// Frees `slots`, and says whether any was the representative of a marked group. Their nodes
    /// must be the next to leave, so that no other field names them.
    #[inline(always)]
    pub fn free<W: Words>(key: &mut [W; N], slots: &[u64; N]) -> W {
        let mut marks = key[0].splat(0);
        for (word, bits) in key.iter_mut().enumerate() {
            // This branch is the same for all states, and passes over most words of a long key.
            if N == 1 || slots[word] != 0 {
                marks = marks | Self::full_fields(*bits & slots[word]);
                *bits = *bits & !slots[word] | Self::SINGLETONS[word] & slots[word];
            }
        }
        !marks.is(0)
    }
}

/// Evaluates `$work` with `$words` and `$bits` as the parameters of each [`Layout`], the shortest
/// first, until it gives something. A list of layouts may follow.
macro_rules! with_first_layout {
    (|$words:ident, $bits:ident| $work:expr) => {
        with_first_layout!(|$words, $bits| $work, (1, 4), (2, 5), (3, 6), (4, 6), (6, 7), (8, 7))
    };
    (|$words:ident, $bits:ident| $work:expr, $(($each_words:literal, $each_bits:literal)),*) => {
        None$(.or_else(|| {
            const $words: usize = $each_words;
            const $bits: u32 = $each_bits;
            $work
        }))*
    };
}
pub(crate) use with_first_layout;

#[cfg(test)]
mod tests {
    type Nibbles = super::Layout<1, 4>;

    #[test]
    fn the_worked_example_has_the_keys_shown() {
        let ranks = [0x3210];
        let four_slots = |[word]: [u64; 1]| word & 0xFFFF;
        assert_eq!(four_slots(Nibbles::SINGLETONS), 0x3210);
        let mut key = Nibbles::mark(Nibbles::SINGLETONS, &Nibbles::set_of([1]));
        assert_eq!(four_slots(key), 0x32F0);
        for (link, want) in [([0, 1], 0x32F1), ([2, 3], 0x33F1), ([0, 2], 0xF333)] {
            let groups = link.map(|label| Nibbles::representative(&key, label));
            Nibbles::merge(&mut key, groups, &ranks);
            assert_eq!(four_slots(key), want);
        }
        assert_eq!(Nibbles::free(&mut key, &Nibbles::set_of([0])), 0);
        assert_eq!(four_slots(key), 0xF330);
    }
}
