//! Which row and which column each frontier node has, and where the rows lie in a key.

use super::debts::MOST_DEBTS;
use crate::sweep::packed::EventRoom;
use crate::sweep::plan::{Plan, Slots};
use crate::util::Words;

/// The bit of a row that says that the root reaches it. The entries have the bits above.
pub const ROOT: u64 = 1;
/// Debts are compared as half words, so no row may be longer.
const LONGEST_ROW: u32 = u32::BITS;
/// A key has this many rows for debts for each entry, where there are enough terminals. A state
/// with more debts overflows, and the sweep starts over on the general kernel. More rows would make
/// that rarer, and every key longer.
const DEBTS_PER_ENTRY: usize = 2;

/// A link, in terms of rows and columns.
#[derive(Clone, Copy, Default)]
pub struct MatrixLink {
    /// The row of each end that enters as an exit, and what it starts with.
    pub new_exits: [Option<(u8, u32)>; 2],
    /// The debt of each end that enters as a terminal. It is empty if nothing leads there.
    pub new_debts: [Option<u32>; 2],
    /// For each way through the link, the row of its tail and the column of its head.
    pub arcs: [Option<(u8, u8)>; 2],
    /// The rows of the ends that stop being exits.
    pub old_exits: [Option<u8>; 2],
    /// The bits of the ends that stop being entries.
    pub old_entries: u32,
    pub is_root_ahead: bool,
}

/// The links of a plan, and how large a matrix they need.
pub struct Lines {
    /// They mean nothing if the matrix is too large for any [`Shape`].
    pub links: Vec<MatrixLink>,
    entries: usize,
    exits: usize,
    /// How many nodes are terminals.
    pub terminals: usize,
}

impl Lines {
    /// Rows and columns are handed out apart, and each is given back as soon as it has served.
    pub fn new(plan: &Plan) -> Self {
        let (mut columns, mut rows) = (Slots::new(plan.node_count), Slots::new(plan.node_count));
        let links = plan.crossings().map(|crossing| {
            let mut link =
                MatrixLink { is_root_ahead: crossing.is_root_ahead, ..MatrixLink::default() };
            let (mut row_of, mut column_of) = ([None; 2], [None; 2]);
            for (side, end) in crossing.ends.iter().enumerate() {
                let (is_tail, is_head) =
                    (side == 0 || !crossing.one_way, side == 1 || !crossing.one_way);
                row_of[side] =
                    (is_tail || end.has_later_way_out).then(|| rows.assign(end.node) as u8);
                // The root is reached from the start, so the links into it do nothing.
                let is_entry = (is_head || end.has_later_way_in) && !end.is_root;
                column_of[side] = is_entry.then(|| (1 + columns.assign(end.node)) as u8);
            }
            for (side, end) in crossing.ends.iter().enumerate() {
                let own_bit =
                    column_of[side].map_or(0, |column| 1_u32.unbounded_shl(column.into()));
                if end.enters {
                    let first_row = if end.is_root { ROOT as u32 } else { own_bit };
                    link.new_exits[side] = row_of[side].map(|row| (row, first_row));
                    link.new_debts[side] = (end.terminal_count > 0).then_some(own_bit);
                }
                if side == 0 || !crossing.one_way {
                    link.arcs[side] = row_of[side].zip(column_of[1 - side]);
                }
                if row_of[side].is_some() && !end.has_later_way_out {
                    link.old_exits[side] = row_of[side];
                    rows.release(end.node);
                }
                if column_of[side].is_some() && !end.has_later_way_in {
                    link.old_entries |= own_bit;
                    columns.release(end.node);
                }
            }
            link
        });
        let links: Vec<_> = links.collect();
        let terminals = links.iter().flat_map(|link| link.new_debts).flatten().count();
        Self { links, entries: columns.count(), exits: rows.count(), terminals }
    }

    pub fn likely_debts(&self) -> usize {
        self.terminals.min(DEBTS_PER_ENTRY * self.entries).clamp(1, MOST_DEBTS)
    }
}

/// Where a row lies in a key.
#[derive(Clone, Copy, Default)]
pub struct Place {
    word: u8,
    /// The position of its lowest bit.
    shift: u8,
}

impl Place {
    /// Sets `bits` in this row.
    #[inline(always)]
    pub fn set<W: Words, const N: usize>(self, key: &mut [W; N], bits: W) {
        let word = &mut key[usize::from(self.word).min(N - 1)];
        *word = *word | bits << u32::from(self.shift);
    }
}

/// How the rows lie in `N` words: those of the exits, and then those of the debts. None straddles
/// two words.
#[derive(Clone, Copy)]
pub struct Shape<const N: usize> {
    row_bits: u32,
    /// The lowest bit of every row of a word.
    ones: u64,
    /// The bits of each word that belong to exits.
    pub exit_bits: [u64; N],
    pub debts: usize,
    pub debt_places: [Place; MOST_DEBTS],
}

impl<const N: usize> Shape<N> {
    /// The shape for `lines` and so many `debts`, and the room for the events, if all of it fits.
    pub fn new(lines: &Lines, debts: usize, plan: &Plan) -> Option<(Self, EventRoom)> {
        let row_bits = u32::try_from(1 + lines.entries).ok().filter(|&bits| bits <= LONGEST_ROW)?;
        let (rows_per_word, rows) = ((u64::BITS / row_bits) as usize, lines.exits + debts);
        if rows > N * rows_per_word || rows > u8::MAX.into() {
            return None;
        }
        let in_last_word = rows.saturating_sub((N - 1) * rows_per_word) as u32;
        let room = EventRoom::within(in_last_word * row_bits..u64::BITS, plan)?;
        let ones = (0..rows_per_word as u32).map(|row| 1 << (row * row_bits)).sum();
        let mut shape =
            Self { row_bits, ones, exit_bits: [0; N], debts, debt_places: Default::default() };
        shape.debt_places = std::array::from_fn(|debt| shape.place_of(lines.exits + debt));
        shape.exit_bits = shape.rows(0..lines.exits);
        Some((shape, room))
    }

    pub fn place_of(&self, row: usize) -> Place {
        let rows_per_word = (u64::BITS / self.row_bits) as usize;
        Place {
            word: (row / rows_per_word) as u8,
            shift: (row % rows_per_word) as u8 * self.row_bits as u8,
        }
    }

    /// The key that has all bits of these `rows`, and no other.
    pub fn rows(&self, rows: impl Iterator<Item = usize>) -> [u64; N] {
        let mut key = [0; N];
        rows.for_each(|row| self.place_of(row).set(&mut key, self.full_row()));
        key
    }

    #[inline(always)]
    pub fn full_row(&self) -> u64 {
        (1 << self.row_bits) - 1
    }

    #[inline(always)]
    pub fn row<W: Words>(&self, key: &[W; N], place: Place) -> W {
        key[usize::from(place.word).min(N - 1)] >> u32::from(place.shift) & self.full_row()
    }

    /// A word that has `bits` in every row.
    #[inline(always)]
    pub fn in_every_row<W: Words>(&self, bits: W) -> W {
        // The mask changes nothing, but shows the compiler that a short multiplication will do.
        (bits & u64::from(u32::MAX)) * self.ones
    }

    /// The lowest bit of each row of `word` that has the bit of `column`.
    #[inline(always)]
    pub fn rows_with<W: Words>(&self, word: W, column: u32) -> W {
        word >> column & self.ones
    }

    /// Fills the rows whose lowest bit is set in `rows`.
    #[inline(always)]
    pub fn filled<W: Words>(&self, rows: W) -> W {
        (rows << self.row_bits).wrapping_sub(rows)
    }
}
