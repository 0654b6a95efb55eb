//! The event bits of a packed key, which lie in what its last word has to spare.

use std::ops::Range;

use crate::sweep::event_bits::{BitStep, BitUpdate};
use crate::sweep::plan::Plan;
use crate::util::Words;

/// The bits of a key's last word that are given over to events.
#[derive(Clone, Copy)]
pub struct EventRoom {
    first_bit: u32,
    mask: u64,
}

impl EventRoom {
    /// The room in the `spare` bits, unless the events of `plan` need more, or a gate's counter.
    pub fn within(spare: Range<u32>, plan: &Plan) -> Option<Self> {
        if plan.event_bits == 0 {
            return Some(Self { first_bit: 0, mask: 0 });
        }
        (plan.event_bits <= spare.len() && !plan.has_gate_counters()).then(|| Self {
            first_bit: spare.start,
            mask: u64::MAX >> (u64::BITS - spare.len() as u32) << spare.start,
        })
    }
}

/// A [`BitStep`], as masks of the last word. The default leaves a key as it is.
#[derive(Clone, Copy, Default)]
pub struct EventMasks {
    room: u64,
    /// The bit that is set if the step's event or node is up.
    sets: u64,
    /// The bits without which the link is down.
    requires: u64,
    /// The bits that a later step reads.
    keeps: u64,
}

impl EventMasks {
    pub fn new(room: EventRoom, step: Option<&BitStep>) -> Self {
        let mut masks = Self { room: room.mask, keeps: room.mask, ..Self::default() };
        if let Some(step) = step {
            let mask = |&bit: &usize| 1 << (room.first_bit as usize + bit);
            masks.sets = step.sets.iter().map(mask).sum();
            step.requires.iter().for_each(|bit| masks.requires |= mask(bit));
            for update in &step.updates {
                if let BitUpdate::Clear(bit) = update {
                    masks.keeps &= !mask(bit);
                }
            }
        }
        masks
    }

    #[inline(always)]
    pub fn lets_link_work<W: Words>(&self, last_word: W) -> W {
        (last_word & self.requires).is(self.requires)
    }

    #[inline(always)]
    pub fn without_events<W: Words>(&self, last_word: W) -> W {
        last_word & !self.room
    }

    /// The last word of a `child`, with the event bits that follow from those of its `parent`.
    #[inline(always)]
    pub fn with_events<W: Words>(&self, child: W, parent: W, is_up: bool) -> W {
        self.without_events(child) | (parent | if is_up { self.sets } else { 0 }) & self.keeps
    }
}
