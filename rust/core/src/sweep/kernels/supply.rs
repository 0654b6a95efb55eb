//! One recording that answers "is this node connected with the root?" for every node, over two-way
//! links.
//!
//! A key says how the frontier is grouped, and which group is the root's. No terminal is marked,
//! and a state stays open until the root's group has left the frontier. A node's fate is not known
//! when it leaves, so each state notes whose fate it will share.
//!
//! [`super::partition::supply`] serves wherever a packed key has room. The keys here serve wider
//! frontiers, and gates. They have a byte for each slot, the *label* of the node's group. The
//! root's group is `SUPPLIED`. Any other goes by the slot of its member that leaves last, so a
//! grouping has just one key.

use super::partition;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::sweep::kernel::Fate;
use crate::sweep::one_by_one::OneByOne;
use crate::sweep::plan::{End, Step};
use crate::sweep::transitions::{Children, Sides, Transitions};
use crate::sweep::{Pass, Plan, Recording, recorder};

const SUPPLIED: u8 = u8::MAX;
/// The label of a slot that no node has. All lower labels can be slots.
const FREE: u8 = u8::MAX - 1;

/// What becomes of a node that leaves the frontier: one of the two constants, or else the slot of a
/// node that stays and is connected with it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ExitLabel(pub u8);

impl ExitLabel {
    pub const SUPPLIED: Self = Self(SUPPLIED);
    /// Its whole group has left without meeting the root.
    pub const CUT_OFF: Self = Self(FREE);

    /// The slot whose fate the node shares, unless its fate is settled.
    #[inline(always)]
    pub fn slot(self) -> Option<usize> {
        (self.0 < FREE).then_some(self.0.into())
    }
}

/// The exit labels of a link's two ends, with the link down and with it up. That of an end which
/// stays means nothing.
pub type ExitLabels = [[ExitLabel; 2]; 2];

pub fn record_supply(
    plan: &Plan,
    root: NodeId,
    pass: Pass,
    budget: &mut Budget,
) -> Result<Recording<ExitLabels>, Limit> {
    if let Some(recording) = partition::supply::record(plan, root, pass, budget) {
        return recording;
    }
    if plan.width > usize::from(FREE) {
        return Err(Limit::Width(usize::from(FREE)));
    }
    recorder::record(
        &OneByOne { transitions: Supply { plan, root }, chances: pass.chances },
        pass,
        budget,
    )
}

struct Supply<'a> {
    plan: &'a Plan,
    root: NodeId,
}

struct Scratch {
    /// The labels of the child in hand, padded to whole words.
    labels: Vec<u8>,
    /// When the node in each slot leaves, as of so many steps.
    last_links: Vec<usize>,
    steps_seen: usize,
}

impl Transitions for Supply<'_> {
    type Scratch = Scratch;
    type Note = ExitLabels;

    fn scratch(&self) -> Scratch {
        let width = self.plan.width;
        Scratch {
            labels: vec![FREE; width.next_multiple_of(8)],
            last_links: vec![0; width],
            steps_seen: 0,
        }
    }

    fn first_key(&self) -> Vec<u64> {
        let mut key = self.plan.first_event_bits();
        self.scratch().write(&mut key);
        key
    }

    fn branch(
        &self,
        step: usize,
        key: &[u64],
        scratch: &mut Scratch,
        children: &mut impl Children,
    ) -> Self::Note {
        let Some(mut link) = self.plan.link_step(step, key, children) else {
            return Self::Note::default();
        };
        scratch.catch_up(&self.plan.steps[..=step]);
        let ends = &link.crossing.ends;
        [Sides::Down, Sides::Up].map(|sides| {
            scratch.read(link.key);
            for end in ends.iter().filter(|end| end.enters) {
                scratch.labels[end.slot] =
                    if end.node == self.root { SUPPLIED } else { end.slot as u8 };
            }
            if sides == Sides::Up && link.can_work {
                scratch.join(ends);
            }
            let exit_labels = scratch.let_leave(ends);
            let has_root_left =
                exit_labels.contains(&ExitLabel::SUPPLIED) && !scratch.labels.contains(&SUPPLIED);
            // Once the root's group has left, every node that is not yet supplied is cut off. That
            // is what failing means in this recording.
            let fate = if has_root_left { Fate::Fails } else { Fate::Open };
            link.add(sides, fate, |words| scratch.write(words));
            exit_labels
        })
    }
}

impl Scratch {
    /// Takes note of the nodes that have entered in `steps`, which only ever get longer.
    fn catch_up(&mut self, steps: &[Step]) {
        for end in steps[self.steps_seen..].iter().flat_map(Step::ends) {
            self.last_links[end.slot] = end.last_link;
        }
        self.steps_seen = steps.len();
    }

    fn read(&mut self, words: &[u64]) {
        for (bytes, word) in self.labels.as_chunks_mut().0.iter_mut().zip(words) {
            *bytes = word.to_le_bytes();
        }
    }

    fn write(&self, words: &mut Vec<u64>) {
        words.extend(self.labels.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)));
    }

    /// Gives the groups of both `ends` the label of the one that leaves later, or `SUPPLIED`.
    fn join(&mut self, ends: &[End; 2]) {
        let [a, b] = ends.map(|end| self.labels[end.slot]);
        let rank =
            |label: u8| (self.last_links.get(usize::from(label)).unwrap_or(&usize::MAX), label);
        let (old, new) = if rank(a) < rank(b) { (a, b) } else { (b, a) };
        self.labels.iter_mut().for_each(|label| *label = if *label == old { new } else { *label });
    }

    /// Frees the slots of the `ends` that leave.
    fn let_leave(&mut self, ends: &[End; 2]) -> [ExitLabel; 2] {
        let is_leaving =
            |slot: u8| ends.iter().any(|end| end.leaves && end.slot == usize::from(slot));
        ends.each_ref().map(|end| {
            if !end.leaves {
                return ExitLabel::default();
            }
            match std::mem::replace(&mut self.labels[end.slot], FREE) {
                SUPPLIED => ExitLabel::SUPPLIED,
                slot if is_leaving(slot) => ExitLabel::CUT_OFF,
                slot => ExitLabel(slot),
            }
        })
    }
}
