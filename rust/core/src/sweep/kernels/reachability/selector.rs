//! The recording of [`crate::sweep::kernels::selector`], where no matrix has room for the frontier.

use super::class::SlotSet;
use super::key::{Lookahead, Reach};
use super::{Counting, Reachability, WidestSet, with_slot_set};
use crate::budget::{Budget, Limit};
use crate::sweep::kernel::Fate;
use crate::sweep::kernels::selector::Step;
use crate::sweep::one_by_one::OneByOne;
use crate::sweep::plan::Goal;
use crate::sweep::transitions::{Children, Sides, Transitions};
use crate::sweep::{Pass, Plan, Recording, recorder};

/// The last word of a key is its *mode*, which is one of these. The first two say which end of the
/// next link has just been selected.
const END_SELECTED: [u64; 2] = [0, 1];
const NONE_SELECTED: u64 = 2;
const TERMINAL_HAS_ENTERED: u64 = 3;

const ONE_TERMINAL: Goal = Goal { is_rooted: true, wanted: 1, total: 1 };

/// Records `steps` on the shortest key that has room for `plan`, if any has.
pub fn record_selecting(
    plan: &Plan,
    steps: &[Step],
    pass: Pass,
    budget: &mut Budget,
) -> Option<Result<Recording, Limit>> {
    with_slot_set!(plan.width, ONE_TERMINAL, |S| {
        let transitions = Selector { kernel: Reachability::<S>::new(plan, ONE_TERMINAL), steps };
        recorder::record(&OneByOne { transitions, chances: pass.chances }, pass, budget)
    })
}

struct Selector<'a, S> {
    kernel: Reachability<'a, S>,
    steps: &'a [Step],
}

impl<S: SlotSet> Transitions for Selector<'_, S> {
    type Scratch = [Reach<S>; 2];
    type Note = ();

    fn scratch(&self) -> Self::Scratch {
        self.kernel.scratch()
    }

    fn first_key(&self) -> Vec<u64> {
        [self.kernel.first_key(), vec![NONE_SELECTED]].concat()
    }

    fn branch(
        &self,
        step: usize,
        key: &[u64],
        scratch: &mut Self::Scratch,
        children: &mut impl Children,
    ) {
        let Step { in_plan, selects } = self.steps[step];
        let (&mode, key) = key.split_last().expect("a key ends with its mode");
        if let Some(side) = selects {
            let mut add = |sides, mode| {
                WithMode { children, mode }.add(sides, Fate::Open, |words| words.extend(key));
            };
            if mode != NONE_SELECTED {
                return add(Sides::Both, mode);
            }
            add(Sides::Down, NONE_SELECTED);
            return add(Sides::Up, END_SELECTED[side]);
        }
        let is_terminal_ahead = mode == NONE_SELECTED;
        let next_mode = if is_terminal_ahead { NONE_SELECTED } else { TERMINAL_HAS_ENTERED };
        let children = &mut WithMode { children, mode: next_mode };
        let Some(mut link) = self.kernel.plan.link_step(in_plan, key, children) else { return };
        let mut crossing = *link.crossing;
        for (end, selected) in crossing.ends.iter_mut().zip(END_SELECTED) {
            end.terminal_count = usize::from(mode == selected);
        }
        let terminals_ahead = usize::from(is_terminal_ahead);
        let lookahead = Lookahead { terminals_ahead, ..self.kernel.lookaheads[in_plan] };
        scratch[0].read(link.key);
        self.kernel.decide_link(&crossing, link.can_work, lookahead, scratch, &mut link);
    }
}

/// Ends the key of each child with a mode.
struct WithMode<'a, C> {
    children: &'a mut C,
    mode: u64,
}

impl<C: Children> Children for WithMode<'_, C> {
    #[inline(always)]
    fn add(&mut self, sides: Sides, fate: Fate, write_key: impl FnOnce(&mut Vec<u64>)) {
        self.children.add(sides, fate, |words| {
            write_key(words);
            words.push(self.mode);
        });
    }
}
