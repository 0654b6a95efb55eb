//! What a link does to a partition, whatever the question.
//!
//! A step has three parts: new nodes enter, the link merges the groups of its ends if it works, and
//! the nodes whose last link it was leave.

use super::layout::{Layout, Union};
use crate::sweep::packed::Child;
use crate::sweep::plan::{Crossing, End, Plan};
use crate::util::Words;

/// A link of the plan, as masks for a [`Layout`].
#[derive(Clone, Copy)]
pub struct PartitionLink<const N: usize, const BITS: u32> {
    /// The labels of its ends.
    pub labels: [u64; 2],
    /// The order in which the frontier nodes leave, as [`Layout::merge`] takes it.
    pub ranks: [u64; N],
    /// The slots of the marked nodes whose first link this is.
    entering_marks: [u64; N],
    /// The slots of the nodes whose last link this is.
    pub leaving: [u64; N],
}

impl<const N: usize, const BITS: u32> PartitionLink<N, BITS> {
    /// Translates the links of `plan`, which must fit the layout.
    pub fn all(
        plan: &Plan,
        is_marked: impl Fn(&End) -> bool,
    ) -> impl Iterator<Item = (Self, &Crossing)> {
        // Each frontier node is listed as (last link, slot), and the next to leave comes first.
        let mut frontier: Vec<(usize, usize)> = Vec::with_capacity(plan.width);
        let mut ranks = [0; N];
        plan.crossings().map(move |crossing @ Crossing { ends, .. }| {
            for end in ends.iter().filter(|end| end.enters) {
                let node = (end.last_link, end.slot);
                frontier.insert(frontier.partition_point(|&other| other < node), node);
                for (rank, &(_, slot)) in frontier.iter().enumerate() {
                    Layout::<N, BITS>::put(&mut ranks, slot, rank as u64);
                }
            }
            // The ranks of the nodes that stay are still in the right order, so they are not
            // renewed.
            frontier.drain(..ends.iter().filter(|end| end.leaves).count());
            let slots = |is_chosen: &dyn Fn(&End) -> bool| {
                Layout::<N, BITS>::set_of(
                    ends.iter().filter(|end| is_chosen(end)).map(|end| end.slot),
                )
            };
            let link = Self {
                labels: ends.map(|end| Layout::<N, BITS>::label(end.slot)),
                ranks,
                entering_marks: slots(&|end| end.enters && is_marked(end)),
                leaving: slots(&|end| end.leaves),
            };
            (link, crossing)
        })
    }

    #[inline(always)]
    pub fn enter<W: Words>(&self, key: [W; N]) -> [W; N] {
        Layout::<N, BITS>::mark(key, &self.entering_marks)
    }

    /// Lets the link work, in the lanes where it `can_work`.
    #[inline(always)]
    pub fn cross<W: Words>(&self, key: &mut [W; N], can_work: W) -> Union<W> {
        let first = Layout::<N, BITS>::representative(key, self.labels[0]);
        let second = Layout::<N, BITS>::representative(key, self.labels[1]);
        // A link that cannot work merges one group with itself.
        Layout::<N, BITS>::merge(key, [first, can_work.choose(second, first)], &self.ranks)
    }

    /// Lets the nodes whose last link this is leave. Unless the network already `works`, it fails
    /// if a marked group ends with them.
    #[inline(always)]
    pub fn leave<W: Words>(&self, mut key: [W; N], works: W) -> Child<W, N> {
        let has_mark_left = Layout::<N, BITS>::free(&mut key, &self.leaving);
        Child { key, works, fails: has_mark_left & !works }
    }
}
