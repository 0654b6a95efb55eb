//! The kernel that any [`Transitions`] give: one state and one step at a time.

use std::ops::Range;

use super::kernel::{Emit, Expander, Fate, Kernel, Settled, Trace};
use super::transitions::{Children, Sides, Transitions};
use crate::algebra::Probability;
use crate::budget::Limit;
use crate::tables::variable::{self, VariableKeyTable};

/// Children are handed on when they fill this many words. Longer batches save calls, and shorter
/// ones are still in the first-level cache when the table reads them.
const WORDS_PER_BATCH: usize = 1024;

pub struct OneByOne<'a, T> {
    pub transitions: T,
    /// The chances of the component of each step.
    pub chances: &'a [Probability],
}

struct Stepper<'a, T: Transitions> {
    kernel: &'a OneByOne<'a, T>,
    scratch: T::Scratch,
    offspring: Offspring,
    siblings: Siblings,
}

/// The children of the parents so far.
#[derive(Default)]
struct Offspring {
    /// Those that are open, as the table stores them.
    open: Vec<u64>,
    settled: Settled,
    /// The mass of the parent in hand, and its shares with the component down and up.
    mass: f64,
    shares: [f64; 2],
}

impl Offspring {
    /// Hands the open children on, if they fill at least `least_words`.
    fn hand_on(&mut self, least_words: usize, emit: Emit<u64>) -> Result<(), Limit> {
        if self.open.len() >= least_words {
            emit(&self.open)?;
            self.open.clear();
        }
        Ok(())
    }
}

impl Children for Offspring {
    #[inline(always)]
    fn add(&mut self, sides: Sides, fate: Fate, write_key: impl FnOnce(&mut Vec<u64>)) {
        let mass = match sides {
            Sides::Down => self.shares[0],
            Sides::Up => self.shares[1],
            Sides::Both => self.mass,
        };
        match fate {
            Fate::Works => self.settled.works.add(mass),
            Fate::Fails => self.settled.fails.add(mass),
            Fate::Open if mass > 0.0 => variable::push_state(&mut self.open, mass, write_key),
            Fate::Open => {}
        }
    }
}

/// The children of the parent in hand, with the component down and up.
struct Siblings {
    fates: [Fate; 2],
    keys: [Vec<u64>; 2],
    /// Whether the second key stands for both.
    are_twins: bool,
}

impl Children for Siblings {
    #[inline(always)]
    fn add(&mut self, sides: Sides, fate: Fate, write_key: impl FnOnce(&mut Vec<u64>)) {
        let side = usize::from(sides != Sides::Down);
        self.are_twins = sides == Sides::Both && fate == Fate::Open;
        self.fates[side] = fate;
        if sides == Sides::Both {
            self.fates[0] = fate;
        }
        if fate == Fate::Open {
            self.keys[side].clear();
            write_key(&mut self.keys[side]);
        }
    }
}

impl<T: Transitions> Kernel for OneByOne<'_, T> {
    type Table = VariableKeyTable;
    type Note = T::Note;

    fn steps_in_stage(&self, _: usize) -> usize {
        1
    }

    fn first_level(&self) -> Vec<u64> {
        let mut level = Vec::new();
        variable::push_state(&mut level, 1.0, |words| words.extend(self.transitions.first_key()));
        level
    }

    fn expander(&self) -> Box<dyn Expander<u64, T::Note> + '_> {
        Box::new(Stepper {
            kernel: self,
            scratch: self.transitions.scratch(),
            offspring: Offspring::default(),
            siblings: Siblings {
                fates: [Fate::Open; 2],
                keys: Default::default(),
                are_twins: false,
            },
        })
    }
}

impl<T: Transitions> Expander<u64, T::Note> for Stepper<'_, T> {
    fn expand(
        &mut self,
        stage: Range<usize>,
        parents: &[u64],
        emit: Emit<u64>,
    ) -> Result<(), Limit> {
        let Self { kernel, scratch, offspring, .. } = self;
        for parent in variable::states_in(parents) {
            offspring.mass = parent.mass();
            offspring.shares = kernel.chances[stage.start].split(offspring.mass);
            kernel.transitions.branch(stage.start, parent.key(), scratch, offspring);
            offspring.hand_on(WORDS_PER_BATCH, emit)?;
        }
        offspring.hand_on(1, emit)
    }

    fn settled(&self) -> &Settled {
        &self.offspring.settled
    }

    fn trace(
        &mut self,
        step: usize,
        parents: &[u64],
        trace: &mut Trace<T::Note>,
        emit: Emit<u64>,
    ) -> Result<(), Limit> {
        let Self { kernel, scratch, offspring, siblings } = self;
        for parent in variable::states_in(parents) {
            let note = kernel.transitions.branch(step, parent.key(), scratch, siblings);
            let Siblings { fates, ref keys, are_twins } = *siblings;
            let masses = trace.add(parent.mass(), kernel.chances[step], fates, are_twins, note);
            for (key, mass) in keys.iter().zip(masses).filter(|&(_, mass)| mass > 0.0) {
                variable::push_state(&mut offspring.open, mass, |words| words.extend(key));
            }
            offspring.hand_on(WORDS_PER_BATCH, emit)?;
        }
        offspring.hand_on(1, emit)
    }
}
