//! The kernel for every question: one-way links, counts of terminals, any gates, any width.
//!
//! A key is the words of the switches, and then a [`Reach`].

mod class;
mod reach;
mod records;

use std::marker::PhantomData;

use super::Job;
use super::kernel::Kernel;
use super::plan::Plan;
use crate::budget::Limit;
use crate::sum::Sum;
use class::Set;
use reach::{Counting, Fate, Outlook, Reach};
use records::{HEAD, Index};

/// Children are handed on when they fill this many words.
const WORDS_PER_BATCH: usize = 1024;

type Widest = [u64; 32];

/// Does `job` with the smallest sets that hold the plan's frontier.
pub(super) fn run<J: Job>(plan: &Plan, job: J) -> Result<J::Output, Limit> {
    macro_rules! try_sets {
        ($($set:ty),*) => {$(
            if plan.width <= <$set>::SLOTS && Counting::new(plan.goal).decisive <= <$set>::MAX_COUNT {
                return job.run(&Loose::<$set>::new(plan));
            }
        )*};
    }
    try_sets!(u32, [u64; 1], [u64; 2], [u64; 3], [u64; 8], Widest);
    Err(Limit::Width(Widest::SLOTS))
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

    /// Appends the open children of `parent` to those on the bench.
    fn branch(&self, step: usize, parent: &[u64], bench: &mut Bench<S>) {
        let Bench { sides: [down, up], children, settled } = bench;
        let (switches, rest) = parent[HEAD..].split_at(self.switch_words);
        let (mass, switching) = (records::mass(parent), self.plan.switching.get(step));
        let [down_mass, up_mass] = self.plan.steps[step].probability.split(mass);
        // Appends a record as far as its switches, and returns where it starts.
        let begin = |children: &mut Vec<u64>, is_up: bool| {
            let start = children.len();
            children.extend([0; HEAD]);
            if let Some(switching) = switching {
                children.extend_from_slice(switches);
                switching.apply(&mut children[start + HEAD..], is_up);
            }
            start
        };
        let Some(link) = &self.plan.steps[step].link else {
            for (is_up, mass) in [(false, down_mass), (true, up_mass)] {
                if mass > 0.0 {
                    let start = begin(children, is_up);
                    children.extend_from_slice(rest);
                    records::seal(&mut children[start..], mass);
                }
            }
            return;
        };
        let mut conclude = |side: &mut Reach<S>, mass: f64| match side.conclude(
            link,
            self.outlooks[step],
            self.counting,
        ) {
            Fate::Works => settled[0].add(mass),
            Fate::Fails => settled[1].add(mass),
            Fate::Open if mass > 0.0 => {
                let start = begin(children, false);
                side.write(children);
                records::seal(&mut children[start..], mass);
            }
            Fate::Open => {}
        };
        down.read(rest);
        down.admit(link);
        if switching.is_none_or(|it| it.is_enabled(switches)) && down.is_moved_by(link) {
            up.copy_from(down);
            up.cross(link, self.counting);
            conclude(down, down_mass);
            conclude(up, up_mass);
        } else {
            conclude(down, mass);
        }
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
        let mut record = vec![0; HEAD + self.switch_words];
        Reach::<S>::new().write(&mut record);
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
        bench.children.clear();
        for parent in records::records(parents) {
            self.branch(step, parent, bench);
            if bench.children.len() >= WORDS_PER_BATCH {
                emit(&mut bench.children)?;
                bench.children.clear();
            }
        }
        emit(&mut bench.children)
    }

    fn settled(bench: &mut Bench<S>) -> [f64; 2] {
        bench.settled.map(Sum::total)
    }
}
