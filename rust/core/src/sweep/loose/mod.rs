//! The kernel for every question: one-way links, counts of terminals, any gates, any width.
//!
//! A key is the words of the switches, and then a [`Reach`].

mod class;
mod reach;
mod tracking;

use std::marker::PhantomData;

use super::Job;
use super::driver::Policy;
use super::kernel::{Fate, Kernel, Traceable, Transitions};
use super::plan::{Crossing, Plan};
use super::recorder::Supply;
use super::records::{self, HEAD, Index};
use super::switches::Switching;
use crate::budget::{Budget, Limit};
use crate::sum::Sum;
use class::Set;
use reach::{Counting, Outlook, Reach};
pub use tracking::Questioned;

/// Children are handed on when they fill this many words.
const WORDS_PER_BATCH: usize = 1024;

type Widest = [u64; 32];

/// Evaluates `$work` with `$set` as the smallest sets that hold the frontier of `$plan`.
macro_rules! with_sets {
    ($plan:expr, |$set:ident| $work:expr) => {
        with_sets!($plan, $set, $work, u32, [u64; 1], [u64; 2], [u64; 3], [u64; 8], Widest)
    };
    ($plan:expr, $set:ident, $work:expr, $($each:ty),*) => {
        $(if $plan.width <= <$each>::SLOTS && Counting::new($plan.goal).decisive <= <$each>::MAX_COUNT {
            type $set = $each;
            $work
        } else)* {
            Err(Limit::Width(Widest::SLOTS))
        }
    };
}

pub(super) fn run<J: Job>(plan: &Plan, job: J) -> Result<J::Output, Limit> {
    with_sets!(plan, |S| job.run(&Loose::<S>::new(plan)))
}

/// The bounds for each of `node_count` nodes.
pub fn reach_each(
    questioned: &Questioned,
    node_count: usize,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Result<Supply, Limit> {
    budget.scope(|budget| {
        with_sets!(questioned.plan, |S| questioned.supply::<S>(node_count, policy, budget))
    })
}

struct Loose<'a, S> {
    plan: &'a Plan,
    counting: Counting,
    /// One for each step.
    outlooks: Vec<Outlook>,
    switch_words: usize,
    sets: PhantomData<S>,
}

struct Bench<S> {
    /// The parent as it becomes each of its two children.
    sides: [Reach<S>; 2],
    children: Vec<u64>,
    /// The mass that works, and that fails.
    settled: [Sum; 2],
}

impl<'a, S: Set> Loose<'a, S> {
    fn new(plan: &'a Plan) -> Self {
        let mut outlook = Outlook { weight_ahead: plan.goal.total, ..Outlook::default() };
        let mut is_exit = vec![false; plan.width];
        let outlooks = plan.steps.iter().map(|step| {
            for end in step.link.iter().flat_map(|link| &link.ends) {
                outlook.weight_ahead -= if end.enters { end.weight } else { 0 };
                outlook.root_has_entered |= end.is_root;
                outlook.exits += usize::from(end.more_out);
                outlook.exits -=
                    usize::from(std::mem::replace(&mut is_exit[end.slot], end.more_out));
            }
            outlook
        });
        Self {
            plan,
            counting: Counting::new(plan.goal),
            outlooks: outlooks.collect(),
            switch_words: plan.switches.div_ceil(64),
            sets: PhantomData,
        }
    }

    /// Takes `key` through `step`. For each distinct child, `found` gets the sides (down, up) that
    /// lead to it, its fate, and what appends its key to a list.
    #[inline(always)]
    fn branch(
        &self,
        step: usize,
        link: Option<&Crossing>,
        outlook: Outlook,
        key: &[u64],
        [down, up]: &mut [Reach<S>; 2],
        mut found: impl FnMut([bool; 2], Fate, Writer<S>),
    ) {
        let (switches, rest) = key.split_at(self.switch_words);
        let switching = self.plan.switching.get(step);
        down.read(rest);
        let Some(link) = link else {
            for is_up in [false, true] {
                found(
                    [!is_up, is_up],
                    Fate::Open,
                    Writer { switches, switching, is_up, reach: down },
                );
            }
            return;
        };
        let mut conclude = |reach: &mut Reach<S>, sides| {
            let fate = reach.conclude(link, outlook, self.counting);
            found(sides, fate, Writer { switches, switching, is_up: false, reach });
        };
        down.admit(link);
        if switching.is_none_or(|it| it.is_enabled(switches)) && down.is_moved_by(link) {
            up.copy_from(down);
            up.cross(link, self.counting);
            conclude(down, [true, false]);
            conclude(up, [false, true]);
        } else {
            conclude(down, [true, true]);
        }
    }

    fn root_key(&self) -> Vec<u64> {
        let mut key = vec![0; self.switch_words];
        Reach::<S>::new().write(&mut key);
        key
    }
}

/// A child's key, not yet written.
struct Writer<'a, S> {
    /// The parent's.
    switches: &'a [u64],
    switching: Option<&'a Switching>,
    is_up: bool,
    reach: &'a Reach<S>,
}

impl<S: Set> Writer<'_, S> {
    fn write(&self, words: &mut Vec<u64>) {
        if let Some(switching) = self.switching {
            let start = words.len();
            words.extend_from_slice(self.switches);
            switching.apply(&mut words[start..], self.is_up);
        }
        self.reach.write(words);
    }
}

impl<S: Set> Transitions for (&Loose<'_, S>, [Reach<S>; 2]) {
    fn root(&self) -> Vec<u64> {
        self.0.root_key()
    }

    fn children(&mut self, step: usize, key: &[u64], keys: &mut [Vec<u64>; 2]) -> [Fate; 2] {
        let mut fates = [Fate::Open; 2];
        let (link, outlook) = (self.0.plan.steps[step].link.as_ref(), self.0.outlooks[step]);
        self.0.branch(step, link, outlook, key, &mut self.1, |sides, fate, writer| {
            for side in (0..2).filter(|&side| sides[side]) {
                fates[side] = fate;
                writer.write(&mut keys[side]);
            }
        });
        fates
    }
}

impl<S: Set> Kernel for Loose<'_, S> {
    type Table = Index;
    type Bench = Bench<S>;
    const STEPS: usize = 1;

    fn bench(&self) -> Bench<S> {
        Bench {
            sides: [Reach::new(), Reach::new()],
            children: Vec::new(),
            settled: Default::default(),
        }
    }

    fn root(&self) -> Vec<u64> {
        let mut record = [vec![0; HEAD], self.root_key()].concat();
        records::seal(&mut record, 1.0);
        record
    }

    fn expand(
        &self,
        step: usize,
        parents: &[u64],
        bench: &mut Bench<S>,
        mut emit: impl FnMut(&mut [u64]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let Bench { sides, children, settled } = bench;
        let (link, outlook) = (self.plan.steps[step].link.as_ref(), self.outlooks[step]);
        children.clear();
        for parent in records::records(parents) {
            let whole = records::mass(parent);
            let shares = self.plan.steps[step].probability.split(whole);
            self.branch(
                step,
                link,
                outlook,
                &parent[HEAD..],
                sides,
                |[is_down, is_up], fate, writer| {
                    let mass = if is_down && is_up { whole } else { shares[usize::from(is_up)] };
                    match fate {
                        Fate::Works => settled[0].add(mass),
                        Fate::Fails => settled[1].add(mass),
                        Fate::Open if mass > 0.0 => {
                            let start = children.len();
                            children.extend([0; HEAD]);
                            writer.write(children);
                            records::seal(&mut children[start..], mass);
                        }
                        Fate::Open => {}
                    }
                },
            );
            if children.len() >= WORDS_PER_BATCH {
                emit(children)?;
                children.clear();
            }
        }
        emit(children)
    }

    fn settled(bench: &mut Bench<S>) -> [f64; 2] {
        bench.settled.map(Sum::total)
    }
}

impl<S: Set> Traceable for Loose<'_, S> {
    fn transitions(&self) -> impl Transitions {
        (self, [Reach::new(), Reach::new()])
    }
}
