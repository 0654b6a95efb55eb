//! The debts of a vector of states, taken out of their keys for one step.
//!
//! Lanes have different numbers of debts, so the shorter lists are filled up with *paid* ones. A
//! paid debt is a full row. That has the root's bit, so it rightly asks for nothing, and it sorts
//! after every true debt. A key stores the complement of each, so that it has zeros for those.

use super::shape::{ROOT, Shape};
use crate::util::Words;

/// The most debts that a key has rows for. The work on them grows with their square.
pub const MOST_DEBTS: usize = 24;

/// Each end of a link may bring one more debt than a key holds.
pub const ROOM_FOR_MOST_DEBTS: usize = MOST_DEBTS + 2;

/// A `ROOM` of 1 serves where there is one terminal, and lets the compiler drop all loops.
pub struct Debts<W, const ROOM: usize> {
    rows: [W; ROOM],
    len: usize,
    paid: W,
}

impl<W: Words, const ROOM: usize> Debts<W, ROOM> {
    #[inline(always)]
    pub fn none(paid: W) -> Self {
        Self { rows: [paid; _], len: 0, paid }
    }

    /// Takes the debts of `key`, in place of its own.
    #[inline(always)]
    pub fn read<const N: usize>(&mut self, key: &[W; N], shape: &Shape<N>) {
        self.len = 0;
        for &place in &shape.debt_places[..if ROOM == 1 { 1 } else { shape.debts }] {
            let stored = shape.row(key, place);
            // The debts are sorted, so a row that no lane uses ends the list.
            if ROOM > 1 && !(!stored.is(0)).any() {
                break;
            }
            self.push(stored ^ self.paid);
        }
    }

    /// Adds the debt of a terminal that enters.
    #[inline(always)]
    pub fn add(&mut self, debt: W) {
        // With one terminal, the only row has been read although it is not in use yet.
        self.len = self.len.min(ROOM - 1);
        self.push(debt);
    }

    #[inline(always)]
    fn push(&mut self, debt: W) {
        self.rows[self.len] = debt;
        self.len += 1;
    }

    /// Lets all of `sources` lead to the entry of `column`.
    #[inline(always)]
    pub fn extend(&mut self, column: u32, sources: W) {
        for debt in &mut self.rows[..self.len] {
            *debt = *debt | sources & !(*debt & 1 << column).is(0);
            *debt = *debt | self.paid & (*debt & ROOT).is(ROOT);
        }
    }

    /// Forgets some `entries`, and returns the lanes in which a debt has none left.
    #[inline(always)]
    pub fn forget(&mut self, entries: u64) -> W {
        let mut is_lost = self.paid.splat(0);
        for debt in &mut self.rows[..self.len] {
            *debt = *debt & !(debt.splat(entries) & (*debt & ROOT).is(0));
            is_lost = is_lost | debt.is(0);
        }
        is_lost
    }

    /// Brings the debts to their canonical form. A debt that has all the entries of another is paid
    /// whenever that one is, so it is dropped. The rest are sorted.
    #[inline(always)]
    pub fn canonicalise(&mut self) {
        let debts = &mut self.rows[..self.len];
        for later in 1..debts.len() {
            let mut debt = debts[later];
            // The earlier debts are canonical. Each of two equal ones would drop the other, so this
            // one is judged first.
            for &earlier in &debts[..later] {
                debt = debt | self.paid & (earlier & !debt).is(0);
            }
            for earlier in &mut debts[..later] {
                *earlier = *earlier | self.paid & (debt & !*earlier).is(0);
            }
            debts[later] = debt;
        }
        for later in 1..debts.len() {
            let mut debt = debts[later];
            for earlier in &mut debts[..later] {
                [*earlier, debt] = earlier.sorted_with(debt);
            }
            debts[later] = debt;
        }
    }

    /// The debt with this number, once they are canonical.
    #[inline(always)]
    pub fn get(&self, number: usize) -> W {
        if number < self.len { self.rows[number] } else { self.paid }
    }

    /// The lanes that have at most `count` debts, once they are canonical.
    #[inline(always)]
    pub fn are_at_most(&self, count: usize) -> W {
        self.get(count).equals(self.paid)
    }

    /// Puts as many as fit into a `key` that has none.
    #[inline(always)]
    pub fn write<const N: usize>(&self, key: &mut [W; N], shape: &Shape<N>) {
        for number in 0..self.len.min(shape.debts) {
            shape.debt_places[number].set(key, self.rows[number] ^ self.paid);
        }
    }
}
