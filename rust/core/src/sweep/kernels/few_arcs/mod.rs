//! The kernel for reaching all terminals from a root, where only a few links are one-way.
//!
//! A [`key`] is a partition and a short list of *arcs*: the working one-way links that still
//! matter. A state with no arcs goes through the partition kernel's vector loop, as on a two-way
//! network. The other states are taken one at a time, and so are all states in a stage that decides
//! a one-way link or lets the root enter.

mod arcs;
mod key;
mod rules;

use std::ops::Range;

use super::Job;
use super::partition::connect::Connect;
use super::partition::layout::{Layout, with_first_layout};
use crate::algebra::Probability;
use crate::budget::Limit;
use crate::sweep::Plan;
use crate::sweep::kernel::{Emit, Expander, Fate, Kernel, Settled, Trace};
use crate::sweep::packed::{Batch, EventRoom, PARENTS, PackedStep, steps_in_stage};
use crate::tables::fixed::{FixedKeyTable, State};
use crate::util::Words;
pub use arcs::CAPACITY;
use key::{PartitionWithArcs, StepContext};

/// Does `job` on the shortest key that has room for `plan`, if any has. A sweep stops with
/// [`Limit::KeyOverflow`] if a state has more than [`CAPACITY`] arcs.
pub fn run<J: Job>(plan: &Plan, chances: &[Probability], job: &mut J) -> Option<J::Output> {
    with_first_layout!(
        |N, BITS| {
            let room = PartitionWithArcs::<N, BITS>::room_for(plan)?;
            Some(job.run(|| FewArcs::<N, BITS, { N + arcs::WORDS }>::new(plan, room, chances)))
        },
        (1, 4),
        (2, 5),
        (4, 6),
        (6, 7),
        (8, 7)
    )
}

/// What a [`Connect`] does not say about a step.
struct ArcStep {
    one_way: bool,
    /// The label of the root's slot, if the root enters at this step.
    root: Option<u64>,
    /// The labels of the ends that leave the frontier.
    leaving: [Option<u8>; 2],
    /// Whether a later step decides a one-way link.
    is_one_way_ahead: bool,
}

/// The first two parameters are those of the partition's [`Layout`]. `M` is the length of a whole
/// key, `N + arcs::WORDS`, which stable Rust cannot compute from `N` in a type.
struct FewArcs<'a, const N: usize, const BITS: u32, const M: usize> {
    steps: Vec<PackedStep<Connect<N, BITS>>>,
    arc_steps: Vec<ArcStep>,
    chances: &'a [Probability],
    has_one_target: bool,
}

struct ArcExpander<'a, const N: usize, const BITS: u32, const M: usize> {
    kernel: &'a FewArcs<'a, N, BITS, M>,
    batch: Batch<N>,
    /// The parents that go through the vector loop.
    plain: Vec<State<N>>,
    /// The other parents, which each step replaces by their children.
    children: Vec<State<M>>,
}

/// The children of a state, with the component down and up.
struct Siblings<const M: usize> {
    fates: [Fate; 2],
    keys: [[u64; M]; 2],
}

impl<const M: usize> Siblings<M> {
    fn are_twins(&self) -> bool {
        self.fates == [Fate::Open; 2] && self.keys[0] == self.keys[1]
    }
}

impl<'a, const N: usize, const BITS: u32, const M: usize> FewArcs<'a, N, BITS, M> {
    fn new(plan: &Plan, room: EventRoom, chances: &'a [Probability]) -> Self {
        const { assert!(M == N + arcs::WORDS) };
        let label = Layout::<N, BITS>::label;
        let mut ahead = plan.crossings().filter(|crossing| crossing.one_way).count();
        let arc_steps = plan.steps.iter().map(|step| {
            let one_way = step.crossing.is_some_and(|link| link.one_way);
            ahead -= usize::from(one_way);
            let ends = [0, 1].map(|side| step.crossing.map(|link| link.ends[side]));
            let root = ends.iter().flatten().find(|end| end.is_root && end.enters);
            ArcStep {
                one_way,
                root: root.map(|end| label(end.slot)),
                leaving: ends
                    .map(|end| end.filter(|end| end.leaves).map(|end| label(end.slot) as u8)),
                is_one_way_ahead: ahead > 0,
            }
        });
        Self {
            steps: Connect::steps(plan, room),
            arc_steps: arc_steps.collect(),
            chances,
            has_one_target: plan.goal.total == 1,
        }
    }

    /// Takes `key` through `step`.
    fn children(&self, step: usize, key: &[u64; M]) -> Result<Siblings<M>, Limit> {
        let (PackedStep { events, rule }, last_word) = (&self.steps[step], key[N - 1]);
        let mut parent = PartitionWithArcs::<N, BITS>::read(key);
        parent.key[N - 1] = events.without_events(last_word);
        let (mut children, mut fates) = ([parent; 2], [Fate::Open; 2]);
        if let Some(rule) = rule {
            let can_work = events.lets_link_work(last_word).any();
            fates = self.decide_link(rule, &self.arc_steps[step], can_work, &mut children);
        }
        for (side, child) in children.iter_mut().enumerate() {
            if child.has_overflowed {
                return Err(Limit::KeyOverflow);
            }
            child.key[N - 1] = events.with_events(child.key[N - 1], last_word, side == 1);
        }
        Ok(Siblings { fates, keys: [children[0].write(), children[1].write()] })
    }

    /// Turns two copies of a parent into its children.
    #[inline(always)]
    fn decide_link(
        &self,
        Connect { link, all_terminals_entered }: &Connect<N, BITS>,
        arc_step: &ArcStep,
        can_work: bool,
        [down, up]: &mut [PartitionWithArcs<N, BITS>; 2],
    ) -> [Fate; 2] {
        let context = StepContext { ranks: &link.ranks, has_one_target: self.has_one_target };
        down.key = link.enter(down.key);
        if let Some(label) = arc_step.root {
            down.set_root(label);
        }
        *up = *down;
        if can_work {
            up.cross(link.labels, arc_step.one_way, context);
        }
        let leave = |child: &mut PartitionWithArcs<N, BITS>| {
            child.retire(&arc_step.leaving, context);
            let freed = link.leave(child.key, 0);
            child.key = freed.key;
            if !arc_step.is_one_way_ahead {
                child.forget_root_if_no_arcs();
            }
            if child.has_failed || freed.fails.any() { Fate::Fails } else { Fate::Open }
        };
        let works = *all_terminals_entered && up.has_at_most_one_mark();
        [leave(down), if works { Fate::Works } else { leave(up) }]
    }
}

/// Cuts the words of the arcs off a key, or adds those of an empty list.
fn resized<const FROM: usize, const TO: usize>(state: &State<FROM>) -> State<TO> {
    let key = std::array::from_fn(|word| state.key.get(word).map_or(0, |&bits| bits));
    State { key, mass: state.mass }
}

impl<const N: usize, const BITS: u32, const M: usize> Kernel for FewArcs<'_, N, BITS, M> {
    type Table = FixedKeyTable<M>;
    type Note = ();

    fn steps_in_stage(&self, first: usize) -> usize {
        steps_in_stage(&self.chances[first..])
    }

    fn first_level(&self) -> Vec<State<M>> {
        let mut key = Layout::<N, BITS>::SINGLETONS;
        key[N - 1] = self.steps[0].events.without_events(key[N - 1]);
        vec![resized(&State { key, mass: 1.0 })]
    }

    fn expander(&self) -> Box<dyn Expander<State<M>, ()> + '_> {
        Box::new(ArcExpander {
            kernel: self,
            batch: Batch::new(),
            plain: Vec::new(),
            children: Vec::new(),
        })
    }
}

impl<const N: usize, const BITS: u32, const M: usize> ArcExpander<'_, N, BITS, M> {
    /// Replaces [`Self::children`] by their open children.
    fn branch(&mut self, step: usize) -> Result<(), Limit> {
        let (states, settled) = (&mut self.children, &mut self.batch.settled);
        let parents = states.len();
        for index in 0..parents {
            let State { key, mass } = states[index];
            let siblings = self.kernel.children(step, &key)?;
            // Two equal children become one, with exactly their parent's mass.
            let masses = if siblings.are_twins() {
                [mass, 0.0]
            } else {
                self.kernel.chances[step].split(mass)
            };
            for ((fate, key), mass) in siblings.fates.into_iter().zip(siblings.keys).zip(masses) {
                match fate {
                    Fate::Works => settled.works.add(mass),
                    Fate::Fails => settled.fails.add(mass),
                    Fate::Open if mass > 0.0 => states.push(State { key, mass }),
                    Fate::Open => {}
                }
            }
        }
        states.drain(..parents);
        Ok(())
    }
}

impl<const N: usize, const BITS: u32, const M: usize> Expander<State<M>, ()>
    for ArcExpander<'_, N, BITS, M>
{
    fn expand(
        &mut self,
        stage: Range<usize>,
        parents: &[State<M>],
        emit: Emit<State<M>>,
    ) -> Result<(), Limit> {
        let FewArcs { steps, arc_steps, chances, .. } = self.kernel;
        let suits_vector_loop =
            arc_steps[stage.clone()].iter().all(|step| !step.one_way && step.root.is_none());
        for parents in parents.chunks(PARENTS) {
            self.plain.clear();
            self.children.clear();
            for parent in parents {
                // The word after the partition is zero exactly if there are no arcs.
                match suits_vector_loop && parent.key[N] == 0 {
                    true => self.plain.push(resized(parent)),
                    false => self.children.push(*parent),
                }
            }
            stage.clone().try_for_each(|step| self.branch(step))?;
            let others = self.batch.expand(&self.plain, steps, chances, stage.clone())?;
            self.children.extend(others.iter().map(resized));
            emit(&self.children)?;
        }
        Ok(())
    }

    fn settled(&self) -> &Settled {
        &self.batch.settled
    }

    fn trace(
        &mut self,
        step: usize,
        parents: &[State<M>],
        trace: &mut Trace<()>,
        emit: Emit<State<M>>,
    ) -> Result<(), Limit> {
        for parents in parents.chunks(PARENTS) {
            self.children.clear();
            for parent in parents {
                let siblings = self.kernel.children(step, &parent.key)?;
                let (chance, are_twins) = (self.kernel.chances[step], siblings.are_twins());
                let masses = trace.add(parent.mass, chance, siblings.fates, are_twins, ());
                let children =
                    siblings.keys.into_iter().zip(masses).map(|(key, mass)| State { key, mass });
                self.children.extend(children.filter(|child| child.mass > 0.0));
            }
            emit(&self.children)?;
        }
        Ok(())
    }
}
