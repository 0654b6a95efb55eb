//! What the driver and the recorder need of a kind of question.
//!
//! A [`Kernel`] takes many states at a time, and chooses how they are stored. A new kind of
//! question need not be one. It can implement the far simpler [`super::transitions::Transitions`],
//! of which [`super::one_by_one`] makes a kernel, or be a [`super::packed::Rule`] on vectors.

use std::ops::Range;

use crate::algebra::Probability;
use crate::budget::Limit;
use crate::diagram::{Outcome, Position};
use crate::tables::Table;
use crate::util::Sum;

/// A question as a sequence of steps, the last of which settles every state.
///
/// The driver and the recorder see it as a trait object, so they are compiled once for each table.
pub trait Kernel: Sync {
    type Table: Table;
    /// What a recording keeps of each state beside its children, for a fold to read.
    type Note: Copy + Send;

    /// How many steps make the *stage* that begins with the step `first`, in a sweep for the value.
    /// States merge only between stages.
    fn steps_in_stage(&self, first: usize) -> usize;

    /// The one state before the first step.
    fn first_level(&self) -> Vec<Unit<Self>>;

    fn expander(&self) -> Box<dyn Expander<Unit<Self>, Self::Note> + '_>;
}

/// A kernel at work on one thread, with its working space.
pub trait Expander<Unit, Note>: Send {
    /// Takes `parents` through the steps of `stage`, and hands the children that are still open to
    /// `emit`, a few at a time.
    fn expand(
        &mut self,
        stage: Range<usize>,
        parents: &[Unit],
        emit: Emit<Unit>,
    ) -> Result<(), Limit>;

    /// The mass that [`Self::expand`] has settled so far.
    fn settled(&self) -> &Settled;

    /// Takes `parents` through one step for a recording. It adds each of them to `trace`, and hands
    /// `emit` the children that [`Trace::add`] asks for, in that order.
    fn trace(
        &mut self,
        step: usize,
        parents: &[Unit],
        trace: &mut Trace<Note>,
        emit: Emit<Unit>,
    ) -> Result<(), Limit>;
}

/// Takes a list of children.
pub type Emit<'a, Unit> = &'a mut dyn FnMut(&[Unit]) -> Result<(), Limit>;

/// What a kernel's lists of states are made of.
pub type Unit<K> = <<K as Kernel>::Table as Table>::Unit;

/// What is known of a state after a step.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// The network fails, whatever the components ahead do.
    Fails,
    /// The network works, whatever they do.
    Works,
    /// It depends on them.
    Open,
}

/// The mass that has left a sweep.
#[derive(Default)]
pub struct Settled {
    pub works: Sum,
    pub fails: Sum,
}

/// The nodes for some parents of a recording, before their children have merged.
pub struct Trace<Note> {
    /// An open child is named as the node whose number is how many were emitted before it.
    pub children: Vec<[Position; 2]>,
    pub notes: Vec<Note>,
    emitted: usize,
}

impl<Note> Trace<Note> {
    pub fn new() -> Self {
        Self { children: Vec::new(), notes: Vec::new(), emitted: 0 }
    }

    pub fn clear(&mut self) {
        self.children.clear();
        self.notes.clear();
        self.emitted = 0;
    }

    /// Adds a parent of this `mass`, whose children with the component down and up have `fates`.
    /// They are `twins` if both are open and have one key. Returns the mass to emit each child
    /// with, which is zero if it is not to be emitted. It takes no branch on a state.
    #[inline(always)]
    pub fn add(
        &mut self,
        mass: f64,
        chance: Probability,
        fates: [Fate; 2],
        are_twins: bool,
        note: Note,
    ) -> [f64; 2] {
        use std::hint::select_unpredictable as choose;
        let (shares, is_possible) = (chance.split(mass), [chance.q > 0.0, chance.p > 0.0]);
        let (mut positions, mut masses) = ([Position::default(); 2], [0.0; 2]);
        for side in 0..2 {
            // The side that a certain component never takes may lead anywhere, so it gets no state.
            let is_open = (fates[side] == Fate::Open) & (is_possible[side] | are_twins);
            let outcome = choose(fates[side] == Fate::Works, Outcome::Works, Outcome::Fails);
            positions[side] = choose(is_open, Position::of_node(self.emitted), outcome.into());
            // Of twins, the second stands for both. A mass that has underflowed is raised to the
            // least there is, since the state may weigh more at other probabilities.
            let is_emitted = is_open & !(are_twins & (side == 0));
            let bits = choose(are_twins, mass.to_bits(), shares[side].to_bits()).max(1);
            masses[side] = f64::from_bits(choose(is_emitted, bits, 0));
            self.emitted += usize::from(is_emitted);
        }
        self.children.push(positions);
        self.notes.push(note);
        masses
    }
}
