//! A packed partition, with the working one-way links that run between groups not yet reached.
//!
//! As far as the rest of the sweep can tell, the members of a group are reached all together or not
//! at all. A marked group must be reached. A working one-way link is kept as an *arc* from the
//! group of its *tail* to that of its *head*. An arc out of the root's group merges its head into
//! that group, and an arc into it is useless, so most states have no arcs.
//!
//! A group that leaves the frontier while arcs still touch it may yet be reached, or lead to
//! others. It is then *retired*: it gives up its slots, and lives on as a label at the ends of
//! those arcs. After each change, the [`super::rules`] remove or contract what arcs they can, and
//! most retired groups vanish at once. The rules do not find every pair of equivalent states. A
//! pair that they miss costs time, and does not change the value.
//!
//! # Example
//!
//! Let t be one of several terminals, and let a and b be other nodes, none of them reached yet. The
//! one-way links a → t and b → t work, and t leaves the frontier. It becomes a marked, retired
//! group with two arcs into it. That says "a or b must be reached", which no partition can say.
//!
//! Now a two-way link between a and b works. Both arcs then run from the group {a, b} to t, so one
//! has a detour and is removed (rule 4). The other is the only way into t and is contracted (rule
//! 5). What is left is the marked group {a, b} and no arc, so the state is a plain partition again.

use super::arcs::{ArcMask, Arcs, each_arc};
use super::rules::{Candidate, RETIRED, RETIRED_MARKED};
use crate::sweep::Plan;
use crate::sweep::kernels::partition::layout::Layout;
use crate::sweep::packed::EventRoom;
use crate::util::Words;

/// What is true of all states at a step.
#[derive(Clone, Copy)]
pub struct StepContext<'a, const N: usize> {
    /// The order in which the frontier nodes leave, as [`Layout::merge`] takes it.
    pub ranks: &'a [u64; N],
    /// Whether the question has just one terminal besides the root.
    pub has_one_target: bool,
}

/// A key, unpacked for one step.
#[derive(Clone, Copy)]
pub struct PartitionWithArcs<const N: usize, const BITS: u32> {
    /// The partition, in its [`Layout`].
    pub key: [u64; N],
    arcs: Arcs,
    /// Whether a marked, retired group has lost its last way in.
    pub has_failed: bool,
    /// Whether an arc found no room in the list, which makes this state meaningless.
    pub has_overflowed: bool,
}

impl<const N: usize, const BITS: u32> PartitionWithArcs<N, BITS> {
    /// No node gets the last slot. Instead it is made a member of the root's group, so every merge,
    /// also in the vector loop, keeps its field pointing at that group. Until the root enters, it
    /// is a group of its own that no arc touches.
    pub const ROOT_POINTER_SLOT: usize = Layout::<N, BITS>::SLOTS - 1;

    /// The room for the events of `plan`, if that fits.
    pub fn room_for(plan: &Plan) -> Option<EventRoom> {
        let spare = Layout::<N, BITS>::spare_bits(plan.width)?;
        let root_pointer = Layout::<N, BITS>::spare_bits(Self::ROOT_POINTER_SLOT)?;
        EventRoom::within(spare.start..root_pointer.start, plan)
            .filter(|_| plan.width <= Self::ROOT_POINTER_SLOT)
    }

    /// Unpacks the `N` words of a partition and the two words of arcs that follow them.
    #[inline(always)]
    pub fn read(words: &[u64]) -> Self {
        Self {
            key: std::array::from_fn(|word| words[word]),
            arcs: Arcs::read([words[N], words[N + 1]]),
            has_failed: false,
            has_overflowed: false,
        }
    }

    #[inline(always)]
    pub fn write<const M: usize>(&self) -> [u64; M] {
        std::array::from_fn(
            |word| if word < N { self.key[word] } else { self.arcs.write()[word - N] },
        )
    }

    #[inline(always)]
    fn group_of(&self, label: u64) -> u8 {
        Layout::<N, BITS>::representative(&self.key, label) as u8
    }

    #[inline(always)]
    fn is_marked(&self, group: u8) -> bool {
        match group {
            RETIRED.. => group >= RETIRED_MARKED,
            _ => Layout::<N, BITS>::is_marked(&self.key, group.into()).any(),
        }
    }

    /// Notes that the root's group is the one whose representative has `label`.
    #[inline(always)]
    pub fn set_root(&mut self, label: u64) {
        Layout::<N, BITS>::put(&mut self.key, Self::ROOT_POINTER_SLOT, label);
    }

    /// This may be called only if no one-way link is ahead. A state without arcs then works exactly
    /// if all marked groups get connected, whichever of them holds the root. Forgetting which one
    /// does lets more states merge.
    #[inline(always)]
    pub fn forget_root_if_no_arcs(&mut self) {
        if self.arcs.all() == 0 {
            self.set_root(Layout::<N, BITS>::label(Self::ROOT_POINTER_SLOT));
        }
    }

    /// Once the root and all terminals have entered, this means that the network works, because the
    /// root's group is marked. A marked, retired group is the head of some arc unless the state has
    /// failed, so the tails need no check.
    #[inline(always)]
    pub fn has_at_most_one_mark(&self) -> bool {
        !self.has_failed
            && Layout::<N, BITS>::has_at_most_one_mark(&self.key).any()
            && each_arc(self.arcs.all()).all(|arc| self.arcs.ends(arc)[1] < RETIRED_MARKED)
    }

    /// Lets the link between the slots with these `labels` work.
    #[inline(always)]
    pub fn cross(&mut self, labels: [u64; 2], one_way: bool, context: StepContext<N>) {
        let [tail, head] = labels.map(|label| self.group_of(label));
        let changes_arcs = (tail != head) & (self.arcs.touch(tail) | self.arcs.touch(head));
        if one_way {
            self.has_overflowed = !self.arcs.add([tail, head]);
        } else {
            self.merge(tail, head, context);
        }
        if changes_arcs || one_way {
            self.simplify(context);
        }
    }

    /// Retires the groups that arcs touch and whose representatives are `leaving`. Arcs name only
    /// representatives, so any other node that leaves is passed over.
    #[inline(always)]
    pub fn retire(&mut self, leaving: &[Option<u8>; 2], context: StepContext<N>) {
        let mut has_changed = false;
        for &group in leaving.iter().flatten() {
            if self.arcs.touch(group) {
                let first_label = if self.is_marked(group) { RETIRED_MARKED } else { RETIRED };
                // The number must be free among both kinds, since rule 9 may take the mark off.
                let mut number = 0;
                while self.arcs.touch(RETIRED | number) || self.arcs.touch(RETIRED_MARKED | number)
                {
                    number += 1;
                }
                self.arcs.rename(group, first_label | number);
                // The label now carries the mark. Left in the slot, it would count as a failure.
                Layout::<N, BITS>::set_mark(&mut self.key, group.into(), false);
                has_changed = true;
            }
        }
        if has_changed {
            self.simplify(context);
        }
    }

    /// Removes arcs, and notes if that leaves a marked, retired group with no way in. This has to
    /// be noticed now, because a retired group vanishes with its last arc.
    #[inline(always)]
    fn remove(&mut self, mask: ArcMask) {
        let before = self.arcs;
        self.arcs.remove(mask);
        for arc in each_arc(mask & before.with_high_label()) {
            for group in before.ends(arc) {
                self.has_failed |= (group >= RETIRED_MARKED) & (self.arcs.entering(group) == 0);
            }
        }
    }

    /// Merges two groups on the frontier.
    #[inline(always)]
    fn merge(&mut self, a: u8, b: u8, context: StepContext<N>) {
        let union = Layout::<N, BITS>::merge(&mut self.key, [a.into(), b.into()], context.ranks);
        self.arcs.rename(union.old as u8, union.new as u8);
    }

    /// Makes one group of the ends of an arc, which becomes a loop. The group is marked if either
    /// end was, and is on the frontier if either end was.
    #[inline(always)]
    fn contract(&mut self, [a, b]: [u8; 2], context: StepContext<N>) {
        let (low, high) = (a.min(b), a.max(b));
        if high < RETIRED {
            self.merge(a, b, context);
        } else if low < RETIRED {
            if high >= RETIRED_MARKED {
                Layout::<N, BITS>::set_mark(&mut self.key, low.into(), true);
            }
            self.arcs.rename(high, low);
        } else {
            // Both are retired, and the higher label is a marked one if either is.
            self.arcs.rename(low, high);
        }
    }

    /// Drops the loops and the arcs into the root's group, merges into that group whatever it
    /// reaches, and applies the rules to the other arcs, until nothing changes.
    #[inline(always)]
    fn simplify(&mut self, context: StepContext<N>) {
        loop {
            let root = self.group_of(Layout::<N, BITS>::label(Self::ROOT_POINTER_SLOT));
            self.remove(self.arcs.loops() | self.arcs.entering(root));
            let out_of_root = self.arcs.out_of(root);
            if out_of_root != 0 {
                self.contract(self.arcs.ends(out_of_root), context);
            } else if !each_arc(self.arcs.all()).any(|arc| self.simplify_at(arc, context)) {
                break;
            }
        }
        self.arcs = self.arcs.sorted();
    }

    /// Applies the first rule that fits `arc`, and says whether any did. The arc must join two
    /// different groups, neither of which is the root's.
    #[inline(always)]
    fn simplify_at(&mut self, arc: ArcMask, context: StepContext<N>) -> bool {
        let ends @ [tail, head] = self.arcs.ends(arc);
        let candidate = Candidate {
            arcs: self.arcs,
            arc,
            tail,
            head,
            is_tail_marked: self.is_marked(tail),
            is_head_marked: self.is_marked(head),
            has_one_target: context.has_one_target,
        };
        if candidate.has_unreachable_tail()
            || candidate.is_dead_end()
            || candidate.leaves_only_target()
            || candidate.has_detour()
        {
            self.remove(arc);
        } else if candidate.is_only_way_in()
            || candidate.is_only_way_out()
            || candidate.enters_only_target()
            || candidate.lies_on_cycle()
        {
            self.contract(ends, context);
        } else if candidate.implies_mark_of_retired_head() {
            self.arcs.rename(head, head - RETIRED_MARKED + RETIRED);
        } else if candidate.implies_missing_mark_of_frontier_head() {
            Layout::<N, BITS>::set_mark(&mut self.key, head.into(), true);
        } else {
            return false;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    type Nibbles = Layout<1, 4>;
    type State = PartitionWithArcs<1, 4>;

    /// The frontier has the slots 0 to 3, whose nodes leave in that order. The root is the last.
    const ROOT: u8 = 3;
    const RANKS: [u64; 1] = [0x3210];

    fn singletons(terminals: impl IntoIterator<Item = usize>) -> State {
        let marks = Nibbles::set_of(terminals.into_iter().chain([ROOT.into()]));
        let mut state = State::read(&[Nibbles::mark(Nibbles::SINGLETONS, &marks)[0], 0, 0]);
        state.set_root(ROOT.into());
        state
    }

    /// The verdict by its definition, where `future` lists further arcs between slots.
    fn works(state: &State, future: &[[u8; 2]]) -> bool {
        let group_of = |slot: u8| state.group_of(slot.into());
        let own = each_arc(state.arcs.all()).map(|arc| state.arcs.ends(arc));
        let arcs: Vec<_> = own.chain(future.iter().map(|ends| ends.map(group_of))).collect();
        let mut reached = vec![group_of(ROOT)];
        while let Some(&[_, head]) =
            arcs.iter().find(|[tail, head]| reached.contains(tail) && !reached.contains(head))
        {
            reached.push(head);
        }
        let mut groups = (0..ROOT).map(group_of).chain(arcs.into_iter().flatten());
        !state.has_failed && groups.all(|group| reached.contains(&group) || !state.is_marked(group))
    }

    #[test]
    fn the_worked_example_ends_as_a_plain_partition() {
        let context = StepContext { ranks: &RANKS, has_one_target: false };
        let [t, a, b] = [0, 1, 2];
        let mut state = singletons([0]);
        state.cross([a, t], true, context);
        state.cross([b, t], true, context);
        state.retire(&[Some(0), None], context);
        let arcs = Vec::from_iter(each_arc(state.arcs.all()).map(|arc| state.arcs.ends(arc)));
        assert_eq!(arcs, [[1, RETIRED_MARKED], [2, RETIRED_MARKED]]);
        state.cross([a, b], false, context);
        assert_eq!((state.key[0] & 0xFFFF, state.arcs.all()), (0xFF20, 0));
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_rules_change_the_verdict_in_no_future(
            arcs in prop::collection::vec([0..6_u8, 0..6_u8], 1..=8),
            marks in 0..64_u8,
            only_target in prop::option::of(0..6_u8),
        ) {
            // Groups 0 to 2 are on the frontier, and groups 3 to 5 are retired.
            let marks = only_target.map_or(marks, |target| 1 << target);
            let is_marked = |group: u8| marks >> group & 1 == 1;
            let label = |group: u8| match group {
                ..ROOT => group,
                _ if is_marked(group) => RETIRED_MARKED | group,
                _ => RETIRED | group,
            };
            let mut before = singletons((0..ROOT).filter(|&slot| is_marked(slot)).map(usize::from));
            for ends in arcs {
                prop_assert!(before.arcs.add(ends.map(label)));
            }
            let mut after = before;
            after.simplify(StepContext { ranks: &RANKS, has_one_target: only_target.is_some() });
            let links = [[3, 0], [3, 1], [3, 2], [0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]];
            for working in 0..1 << links.len() {
                let chosen = (0..links.len()).filter(|link| working >> link & 1 == 1);
                let future: Vec<_> = chosen.map(|link| links[link]).collect();
                prop_assert_eq!(works(&after, &future), works(&before, &future));
            }
        }
    }
}
