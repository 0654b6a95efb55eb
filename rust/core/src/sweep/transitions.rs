//! The simplest way to state a kind of question: a first key, and the children of a key.
//!
//! Whatever implements [`Transitions`] becomes a kernel through [`super::one_by_one`]. It can then
//! be swept for its value or recorded for the folds, on all threads and under any policy. With
//! [`Plan::link_step`] it also serves events and failing nodes, without knowing of them.

use super::event_bits::BitStep;
use super::kernel::Fate;
use super::plan::{Crossing, Plan};

/// A question as single steps on keys that are written as words. Two keys must be equal only if
/// their states have the same future, and the last step must leave no state open.
pub trait Transitions: Sync {
    /// Working space for one thread.
    type Scratch: Send;
    /// What a recording keeps of each state beside its children, for a fold to read.
    type Note: Copy + Default + Send;

    fn scratch(&self) -> Self::Scratch;

    /// The key before the first step.
    fn first_key(&self) -> Vec<u64>;

    /// Takes `key` through `step`, and adds a child for each side to `children`, "down" first.
    fn branch(
        &self,
        step: usize,
        key: &[u64],
        scratch: &mut Self::Scratch,
        children: &mut impl Children,
    ) -> Self::Note;
}

/// The states of a step's component that lead to a child.
#[derive(Clone, Copy, PartialEq)]
pub enum Sides {
    Down,
    Up,
    /// The component makes no difference to this parent.
    Both,
}

/// Takes the children of one state.
pub trait Children {
    /// `write_key` must append the child's key to a list. It is called only if the child is open.
    fn add(&mut self, sides: Sides, fate: Fate, write_key: impl FnOnce(&mut Vec<u64>));
}

/// A state at a step that decides a link, with its event bits taken care of.
pub struct LinkStep<'a, C> {
    pub crossing: &'a Crossing,
    /// False if an end is down or a condition does not hold, so that the link is down on both
    /// sides.
    pub can_work: bool,
    /// The words of the key that follow the event bits.
    pub key: &'a [u64],
    event_bits: EventBits<'a>,
    children: &'a mut C,
}

/// Each child's key gets its event bits first, so `write_key` appends only the rest.
impl<C: Children> Children for LinkStep<'_, C> {
    #[inline(always)]
    fn add(&mut self, sides: Sides, fate: Fate, write_key: impl FnOnce(&mut Vec<u64>)) {
        self.children.add(sides, fate, |words| {
            self.event_bits.write_after_step(false, words);
            write_key(words);
        });
    }
}

/// A parent's event bits, and what the step does with them.
struct EventBits<'a> {
    words: &'a [u64],
    step: Option<&'a BitStep>,
}

impl EventBits<'_> {
    #[inline(always)]
    fn write_after_step(&self, has_event_occurred: bool, words: &mut Vec<u64>) {
        if let Some(step) = self.step {
            let start = words.len();
            words.extend_from_slice(self.words);
            step.apply(&mut words[start..], has_event_occurred);
        }
    }
}

impl Plan {
    /// The event bits before the first step. A question appends its own first key to them.
    pub fn first_event_bits(&self) -> Vec<u64> {
        vec![0; self.event_words()]
    }

    /// If `step` decides a link, returns what a question needs for that. Any other step changes
    /// only the event bits at the start of `key`, so both children are added here.
    #[inline(always)]
    pub fn link_step<'a, C: Children>(
        &'a self,
        step: usize,
        key: &'a [u64],
        children: &'a mut C,
    ) -> Option<LinkStep<'a, C>> {
        let (words, key) = key.split_at(self.event_words());
        let event_bits = EventBits { words, step: self.bit_steps.get(step) };
        let Some(crossing) = &self.steps[step].crossing else {
            for sides in [Sides::Down, Sides::Up] {
                children.add(sides, Fate::Open, |child| {
                    event_bits.write_after_step(sides == Sides::Up, child);
                    child.extend_from_slice(key);
                });
            }
            return None;
        };
        let can_work = event_bits.step.is_none_or(|step| step.lets_link_work(words));
        Some(LinkStep { crossing, can_work, key, event_bits, children })
    }

    fn event_words(&self) -> usize {
        self.event_bits.div_ceil(u64::BITS as usize)
    }
}
