//! The kernel for every question: one-way links, counts of terminals, any gates, and frontiers of
//! up to [`WIDEST`] nodes.
//!
//! A key is the event bits, and then a [`Reach`].

mod class;
mod key;
mod selector;

use std::marker::PhantomData;

use super::Job;
use super::counting::Counting;
use crate::algebra::Probability;
use crate::sweep::one_by_one::OneByOne;
use crate::sweep::plan::{Crossing, Goal, Plan};
use crate::sweep::transitions::{Children, Sides, Transitions};
use class::SlotSet;
use key::{Lookahead, Reach};
pub use selector::record_selecting;

type WidestSet = [u64; 32];

/// The most nodes that a frontier may have.
pub const WIDEST: usize = WidestSet::SLOTS;

/// Evaluates `$work` with `$set` as the shortest [`SlotSet`] that holds a frontier of `$width`, and
/// whose classes can count as far as `$goal` needs. The result is `None` if none does.
macro_rules! with_slot_set {
    ($width:expr, $goal:expr, |$set:ident| $work:expr) => {
        with_slot_set!(
            $width, $goal, $set, $work,
            u32, [u64; 1], [u64; 2], [u64; 3], [u64; 8], WidestSet
        )
    };
    ($width:expr, $goal:expr, $set:ident, $work:expr, $($each:ty),*) => {
        $(if $width <= <$each>::SLOTS && Counting::new($goal).decisive <= <$each>::MAX_COUNT {
            type $set = $each;
            Some($work)
        } else)* {
            None
        }
    };
}
use with_slot_set;

/// Does `job` on the shortest key that has room for `plan`, if any has.
pub fn run<J: Job>(plan: &Plan, chances: &[Probability], job: &mut J) -> Option<J::Output> {
    with_slot_set!(plan.width, plan.goal, |S| {
        job.run(|| OneByOne { transitions: Reachability::<S>::new(plan, plan.goal), chances })
    })
}

struct Reachability<'a, S> {
    plan: &'a Plan,
    counting: Counting,
    /// There is one for each step. Only those of links are read.
    lookaheads: Vec<Lookahead>,
    sets: PhantomData<S>,
}

impl<'a, S: SlotSet> Reachability<'a, S> {
    fn new(plan: &'a Plan, goal: Goal) -> Self {
        let mut lookahead = Lookahead::default();
        let mut is_exit = vec![false; plan.width];
        let lookaheads = plan.steps.iter().map(|step| {
            if let Some(crossing) = &step.crossing {
                lookahead.terminals_ahead = crossing.terminals_ahead;
                lookahead.root_has_entered = plan.goal.is_rooted && !crossing.is_root_ahead;
            }
            for end in step.ends() {
                let was_exit = std::mem::replace(&mut is_exit[end.slot], end.has_later_way_out);
                lookahead.exits += usize::from(end.has_later_way_out);
                lookahead.exits -= usize::from(was_exit);
            }
            lookahead
        });
        Self {
            plan,
            counting: Counting::new(goal),
            lookaheads: lookaheads.collect(),
            sets: PhantomData,
        }
    }

    /// Decides a link, for the parent that has been read into `down`.
    #[inline(always)]
    fn decide_link(
        &self,
        crossing: &Crossing,
        can_work: bool,
        lookahead: Lookahead,
        [down, up]: &mut [Reach<S>; 2],
        children: &mut impl Children,
    ) {
        let mut conclude = |child: &mut Reach<S>, sides| {
            let fate = child.conclude(crossing, lookahead, self.counting);
            children.add(sides, fate, |words| child.write(words));
        };
        down.enter(crossing);
        if can_work && down.may_be_changed_by(crossing) {
            up.copy_from(down);
            up.cross(crossing, self.counting);
            conclude(down, Sides::Down);
            conclude(up, Sides::Up);
        } else {
            conclude(down, Sides::Both);
        }
    }
}

impl<S: SlotSet> Transitions for Reachability<'_, S> {
    /// The parent, as it becomes each of its two children.
    type Scratch = [Reach<S>; 2];
    type Note = ();

    fn scratch(&self) -> Self::Scratch {
        [Reach::new(), Reach::new()]
    }

    fn first_key(&self) -> Vec<u64> {
        let mut key = self.plan.first_event_bits();
        Reach::<S>::new().write(&mut key);
        key
    }

    #[inline(always)]
    fn branch(
        &self,
        step: usize,
        key: &[u64],
        scratch: &mut Self::Scratch,
        children: &mut impl Children,
    ) {
        let Some(mut link) = self.plan.link_step(step, key, children) else { return };
        scratch[0].read(link.key);
        self.decide_link(link.crossing, link.can_work, self.lookaheads[step], scratch, &mut link);
    }
}
