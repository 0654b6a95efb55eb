//! The kernel for keys of a few words, which go through a step side by side in vectors.
//!
//! A kind of question gives a [`Rule`] for each link: what becomes of a key if the link is down,
//! and if it is up. This module adds the events and failing nodes, the masses, and the recording.

mod batch;
mod events;

use std::marker::PhantomData;
use std::ops::Range;

use super::kernel::{Emit, Expander, Kernel, Settled, Trace};
use super::plan::Plan;
use crate::algebra::Probability;
use crate::budget::Limit;
use crate::tables::fixed::{FixedKeyTable, State};
use crate::util::Words;
pub use batch::{Batch, PARENTS, steps_in_stage};
pub use events::{EventMasks, EventRoom};

/// What one link does to keys of `N` words.
pub trait Rule<const N: usize>: Copy + Sync {
    /// The lanes that `can_work` does not hold lack an event or a node, so their link is down on
    /// both sides. The event bits of `key` are zero, and those of the children are overwritten.
    ///
    /// This is the inner loop, and has to keep to what [`crate::util::Words`] asks.
    fn apply<W: Words>(&self, key: [W; N], can_work: W) -> Branch<W, N>;
}

/// Where a state goes. At most one mask holds a lane, and `key` has a meaning only if neither does.
#[derive(Clone, Copy)]
pub struct Child<W, const N: usize> {
    pub key: [W; N],
    pub works: W,
    pub fails: W,
}

/// What a step makes of a state.
pub struct Branch<W, const N: usize> {
    /// With the component down, and with it up.
    pub children: [Child<W, N>; 2],
    /// What a recording is to keep of the state.
    pub note: W,
    /// The mask of the lanes in which a child does not fit in its key.
    pub overflows: W,
}

impl<W: Words, const N: usize> Branch<W, N> {
    #[inline(always)]
    pub fn new(children: [Child<W, N>; 2]) -> Self {
        let zero = children[0].works.splat(0);
        Self { children, note: zero, overflows: zero }
    }
}

/// A note that a [`Rule`] can give as a word.
pub trait PackedNote: Copy + Send {
    fn from_word(word: u64) -> Self;
}

impl PackedNote for () {
    fn from_word(_: u64) {}
}

/// The decision on one component.
#[derive(Clone, Copy)]
pub struct PackedStep<R> {
    pub events: EventMasks,
    /// `None` if it decides an event or a node.
    pub rule: Option<R>,
}

impl<R> PackedStep<R> {
    /// The steps of `plan`, given one of `rules` for each link.
    pub fn all(plan: &Plan, room: EventRoom, mut rules: impl Iterator<Item = R>) -> Vec<Self> {
        let steps = plan.steps.iter().enumerate().map(|(number, step)| Self {
            events: EventMasks::new(room, plan.bit_steps.get(number)),
            rule: step.crossing.and_then(|_| rules.next()),
        });
        steps.collect()
    }
}

/// The steps of a question, with the type of their rule hidden. All else is then compiled only once
/// for each length of key.
pub trait Steps<const N: usize>: Sync {
    /// Finds the children of the states in `batch`.
    fn branch(&self, step: usize, batch: &mut Batch<N>) -> Result<(), Limit>;
}

impl<const N: usize, R: Rule<N>> Steps<N> for Vec<PackedStep<R>> {
    fn branch(&self, step: usize, batch: &mut Batch<N>) -> Result<(), Limit> {
        batch.branch(&self[step])
    }
}

pub struct Packed<'a, const N: usize, Note = ()> {
    steps: Box<dyn Steps<N>>,
    chances: &'a [Probability],
    first_key: [u64; N],
    note: PhantomData<fn() -> Note>,
}

impl<'a, const N: usize, Note> Packed<'a, N, Note> {
    /// What `first_key` has in the room of the event bits does not matter.
    pub fn new<R: Rule<N> + 'static>(
        steps: Vec<PackedStep<R>>,
        chances: &'a [Probability],
        mut first_key: [u64; N],
    ) -> Self {
        first_key[N - 1] = steps[0].events.without_events(first_key[N - 1]);
        Self { steps: Box::new(steps), chances, first_key, note: PhantomData }
    }
}

impl<const N: usize, Note: PackedNote> Kernel for Packed<'_, N, Note> {
    type Table = FixedKeyTable<N>;
    type Note = Note;

    fn steps_in_stage(&self, first: usize) -> usize {
        steps_in_stage(&self.chances[first..])
    }

    fn first_level(&self) -> Vec<State<N>> {
        vec![State { key: self.first_key, mass: 1.0 }]
    }

    fn expander(&self) -> Box<dyn Expander<State<N>, Note> + '_> {
        Box::new(BatchExpander { steps: &*self.steps, chances: self.chances, batch: Batch::new() })
    }
}

struct BatchExpander<'a, const N: usize> {
    steps: &'a dyn Steps<N>,
    chances: &'a [Probability],
    batch: Batch<N>,
}

impl<const N: usize, Note: PackedNote> Expander<State<N>, Note> for BatchExpander<'_, N> {
    fn expand(
        &mut self,
        stage: Range<usize>,
        parents: &[State<N>],
        emit: Emit<State<N>>,
    ) -> Result<(), Limit> {
        parents.chunks(PARENTS).try_for_each(|parents| {
            emit(self.batch.expand(parents, self.steps, self.chances, stage.clone())?)
        })
    }

    fn settled(&self) -> &Settled {
        &self.batch.settled
    }

    fn trace(
        &mut self,
        step: usize,
        parents: &[State<N>],
        trace: &mut Trace<Note>,
        emit: Emit<State<N>>,
    ) -> Result<(), Limit> {
        parents.chunks(PARENTS).try_for_each(|parents| {
            self.batch.load(parents);
            self.steps.branch(step, &mut self.batch)?;
            emit(self.batch.trace(self.chances[step], trace))
        })
    }
}
