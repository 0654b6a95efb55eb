//! The kernel for reaching all terminals where only a few links are one-way.
//!
//! A state with no one-way link pending goes through the vector loop, as on a two-way network. Only
//! the others, and all states at a one-way link itself, are taken one at a time.

use super::arcs;
use super::batch::{Batch, PARENTS, PIVOTS};
use super::connectivity::{self, Pivot};
use super::partition::Layout;
use super::table::{Slots, State};
use super::tangle::{Setting, Tangle};
use crate::budget::Limit;
use crate::sum::Sum;
use crate::sweep::kernel::{Fate, Kernel};
use crate::sweep::plan::Plan;

/// What a [`Pivot`] does not say about a step.
struct Turn {
    one_way: bool,
    /// The label at which the root enters.
    root: Option<u64>,
    leaving: [Option<u8>; 2],
    is_one_way_ahead: bool,
}

/// `M` is `N` and the words of the one-way links.
pub struct Mixed<const N: usize, const BITS: u32, const GATED: bool, const M: usize> {
    pivots: Vec<Pivot<N, BITS, GATED>>,
    turns: Vec<Turn>,
    has_one_target: bool,
}

pub struct Bench<const N: usize, const M: usize> {
    batch: Batch<N>,
    plain: Vec<State<N>>,
    children: Vec<State<M>>,
    /// The mass that works, and that fails, outside the batch.
    settled: [Sum; 2],
}

impl<const N: usize, const BITS: u32, const GATED: bool, const M: usize> Mixed<N, BITS, GATED, M> {
    pub fn new(plan: &Plan) -> Option<Self> {
        const { assert!(M == N + arcs::WORDS) };
        if !Layout::<N, BITS, GATED>::holds(plan) || plan.width > Tangle::<N, BITS, GATED>::BEACON {
            return None;
        }
        let label = Layout::<N, BITS, GATED>::label;
        let mut ahead = plan.few_one_way_links?;
        let turns = plan.steps.iter().map(|step| {
            let one_way = step.link.is_some_and(|link| link.one_way);
            ahead -= usize::from(one_way);
            let ends = [0, 1].map(|side| step.link.map(|link| link.ends[side]));
            let root = ends.iter().flatten().find(|end| end.is_root && end.enters);
            Turn {
                one_way,
                root: root.map(|end| label(end.slot)),
                leaving: ends.map(|end| end.filter(|it| it.leaves).map(|it| label(it.slot) as u8)),
                is_one_way_ahead: ahead > 0,
            }
        });
        Some(Self {
            pivots: connectivity::pivots(plan),
            turns: turns.collect(),
            has_one_target: plan.goal.total == 1,
        })
    }

    /// Takes a state through `step`, with the component down and then up.
    #[inline(always)]
    fn children(
        &self,
        step: usize,
        mut down: Tangle<N, BITS, GATED>,
    ) -> [(Fate, Tangle<N, BITS, GATED>); 2] {
        let (pivot, turn) = (&self.pivots[step], &self.turns[step]);
        let is_enabled = pivot.is_enabled(&down.key);
        let [down_key, up_key] = pivot.begin(down.key);
        let mut up = down;
        (down.key, up.key) = (down_key, up_key);
        if let Some(label) = turn.root {
            down.plant_root(label);
            up.plant_root(label);
        }
        if is_enabled {
            up.cross(pivot.labels, turn.one_way, self.setting(step));
        }
        let up_fate = if pivot.all_terminals_entered && up.has_at_most_one_mark() {
            Fate::Works
        } else {
            self.conclude(step, &mut up)
        };
        [(self.conclude(step, &mut down), down), (up_fate, up)]
    }

    #[inline(always)]
    fn setting(&self, step: usize) -> Setting<'_, N> {
        Setting { ranks: &self.pivots[step].ranks, has_one_target: self.has_one_target }
    }

    #[inline(always)]
    fn conclude(&self, step: usize, child: &mut Tangle<N, BITS, GATED>) -> Fate {
        let (pivot, turn) = (&self.pivots[step], &self.turns[step]);
        child.retire(&turn.leaving, self.setting(step));
        let freed = pivot.child(child.key, false);
        child.key = freed.key;
        if !turn.is_one_way_ahead {
            child.forget_root_if_plain();
        }
        if child.is_lost || freed.fails { Fate::Fails } else { Fate::Open }
    }

    /// Replaces `states` by their children.
    fn branch(
        &self,
        step: usize,
        states: &mut Vec<State<M>>,
        settled: &mut [Sum; 2],
    ) -> Result<(), Limit> {
        let parents = states.len();
        for index in 0..parents {
            let parent = states[index];
            let masses = self.pivots[step].probability.split(parent.mass());
            let first = states.len();
            for ((fate, child), mass) in
                self.children(step, Tangle::read(&parent.key)).iter().zip(masses)
            {
                match fate {
                    _ if child.has_overflowed => return Err(Limit::Width(arcs::CAPACITY)),
                    Fate::Works => settled[0].add(mass),
                    Fate::Fails => settled[1].add(mass),
                    Fate::Open if mass > 0.0 => {
                        let key = child.write();
                        match states.get_mut(first).filter(|sibling| sibling.key == key) {
                            Some(sibling) => *sibling = State::new(key, parent.mass()),
                            None => states.push(State::new(key, mass)),
                        }
                    }
                    Fate::Open => {}
                }
            }
        }
        states.drain(..parents);
        Ok(())
    }
}

fn resized<const FROM: usize, const TO: usize>(state: &State<FROM>) -> State<TO> {
    State::new(std::array::from_fn(|word| state.key.get(word).map_or(0, |&it| it)), state.mass())
}

impl<const N: usize, const BITS: u32, const GATED: bool, const M: usize> Kernel
    for Mixed<N, BITS, GATED, M>
{
    type Table = Slots<M>;
    type Bench = Box<Bench<N, M>>;
    const STEPS: usize = PIVOTS;

    fn bench(&self) -> Self::Bench {
        Box::new(Bench {
            batch: Batch::new(),
            plain: Vec::new(),
            children: Vec::new(),
            settled: Default::default(),
        })
    }

    fn root(&self) -> Vec<State<M>> {
        vec![resized(&State::new(Layout::<N, BITS, GATED>::SINGLETONS, 1.0))]
    }

    /// Stops with [`Limit::Width`] if a state has more one-way links pending than a key holds.
    fn expand(
        &self,
        step: usize,
        parents: &[State<M>],
        bench: &mut Self::Bench,
        mut emit: impl FnMut(&mut [State<M>]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let Bench { batch, plain, children, settled } = &mut **bench;
        let stage = step..self.pivots.len().min(step + PIVOTS);
        let is_ordinary =
            self.turns[stage.clone()].iter().all(|it| !it.one_way && it.root.is_none());
        for parents in parents.chunks(PARENTS) {
            plain.clear();
            children.clear();
            for parent in parents {
                match is_ordinary && parent.key[N] == 0 {
                    true => plain.push(resized(parent)),
                    false => children.push(*parent),
                }
            }
            stage.clone().try_for_each(|step| self.branch(step, children, settled))?;
            children.extend(batch.expand(plain, &self.pivots[stage.clone()]).iter().map(resized));
            emit(children)?;
        }
        Ok(())
    }

    fn settled(bench: &mut Self::Bench) -> [f64; 2] {
        let in_batch = bench.batch.settled();
        [0, 1].map(|side| in_batch[side] + bench.settled[side].total())
    }
}
