//! The loop that every kind of sweep shares.
//!
//! A small level goes straight into one table. A large one is kept in *shards*, by the hash of its
//! keys: its children are first sorted into their shards, and then each shard is merged in a table
//! small enough for the cache. Threads share both phases. The shards and the order of every sum
//! depend on the level's size alone, so the number of threads changes no bit.

use super::kernel::{Kernel, Table, Unit};
use crate::budget::{Budget, Limit};
use crate::sum::Sum;

const STATES_PER_SHARD: usize = 1 << 13;
/// Below this, starting threads and sorting children cost more than they save.
const FEWEST_SHARDS: usize = 2;
const MOST_SHARDS: usize = 256;
/// The shards of a level are expanded in this many groups, which bounds the useful threads.
const MOST_GROUPS: usize = 8;

/// Where a shard stands in its sweep.
#[derive(Clone, Copy)]
pub struct Place {
    /// The steps of the plan behind it.
    pub decided: usize,
    /// How many shards its level has. Each is a random sample of the level.
    pub shards: usize,
    pub shard: usize,
    pub states: usize,
    /// The mass dropped at earlier levels.
    pub undecided: f64,
}

/// What a policy did to a shard.
#[derive(Clone, Copy, Default)]
pub struct Loss {
    pub mass: f64,
    /// If it kept light states in place of others, the most that one of them can be expected to add
    /// to the mass that works, and to the mass that fails.
    pub stakes: [f64; 2],
    /// It dropped more than it meant to, for lack of room.
    pub was_forced: bool,
}

/// May thin out each level before it is expanded.
pub trait Policy: Sync {
    /// Whether to call [`Self::review`].
    fn is_due(&self, place: Place) -> bool;

    /// May change the masses of a shard; zero drops a state.
    fn review(&self, place: Place, masses: &mut [f64], budget: &mut Budget) -> Result<Loss, Limit>;

    /// The share of the work that is done after this many steps.
    fn progress(&self, decided: usize) -> f64;

    /// Whether it draws at random, so that a sweep that started over would be biased.
    fn is_random(&self) -> bool {
        false
    }
}

/// Where the mass ended. All three sums have non-negative terms only, so each keeps its precision.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outcome {
    pub works: f64,
    pub fails: f64,
    pub undecided: f64,
    pub was_forced: bool,
    /// The largest [`Loss::stakes`] of any level.
    pub stakes: [f64; 2],
    /// The sizes of all levels together.
    pub states: u64,
    /// The states and the bytes of the largest level.
    pub peak: (usize, usize),
}

struct Shard<K: Kernel> {
    list: Vec<Unit<K>>,
    states: usize,
    /// How many it had before it was thinned, which the next level will about have too.
    merged: usize,
    loss: Loss,
}

/// What one thread needs for merging.
struct Merger<K: Kernel> {
    table: K::Table,
    masses: Vec<f64>,
}

impl<K: Kernel> Merger<K> {
    fn new() -> Self {
        Self { table: K::Table::default(), masses: Vec::new() }
    }

    /// Empties the table into `shard`, and lets `policy` thin it.
    fn finish(
        &mut self,
        shard: &mut Shard<K>,
        policy: &dyn Policy,
        place: Place,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        shard.states = self.table.drain_into(&mut shard.list, budget)?;
        (shard.merged, shard.loss) = (shard.states, Loss::default());
        let place = Place { states: shard.states, ..place };
        if policy.is_due(place) {
            self.masses.clear();
            budget.reserve(&mut self.masses, shard.states)?;
            self.masses.extend(K::Table::masses(&shard.list));
            shard.loss = policy.review(place, &mut self.masses, budget)?;
            shard.states = K::Table::reweigh(&mut shard.list, &self.masses);
        }
        Ok(())
    }
}

struct Sweep<'a, K: Kernel> {
    kernel: &'a K,
    policy: &'a dyn Policy,
    /// Only the first `in_use` hold the level.
    shards: Vec<Shard<K>>,
    in_use: usize,
    /// One for each group.
    benches: Vec<K::Bench>,
    /// For each group, its children by shard.
    outboxes: Vec<Vec<Vec<Unit<K>>>>,
    /// One for each thread.
    mergers: Vec<Merger<K>>,
}

/// Sweeps a plan of so many `steps`.
pub fn run<K: Kernel>(
    kernel: &K,
    steps: usize,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Result<Outcome, Limit> {
    budget.scope(|budget| {
        let mut sweep = Sweep {
            kernel,
            policy,
            shards: vec![Shard {
                list: kernel.root(),
                states: 1,
                merged: 1,
                loss: Loss::default(),
            }],
            in_use: 1,
            benches: vec![kernel.bench()],
            outboxes: Vec::new(),
            mergers: vec![Merger::new()],
        };
        let (mut outcome, mut undecided) = (Outcome::default(), Sum::default());
        for step in (0..steps).step_by(K::STEPS) {
            let level = &sweep.shards[..sweep.in_use];
            let states: usize = level.iter().map(|shard| shard.states).sum();
            let bytes = level.iter().map(|shard| size_of_val(&shard.list[..])).sum();
            outcome.states += states as u64;
            outcome.peak = outcome.peak.max((states, bytes));

            let shards = (states / STATES_PER_SHARD + 1).next_power_of_two().min(MOST_SHARDS);
            let shards = if shards < FEWEST_SHARDS { 1 } else { shards };
            let decided = steps.min(step + K::STEPS);
            let place = Place { decided, shards, shard: 0, states, undecided: undecided.total() };
            if shards == 1 {
                sweep.advance_whole(step, place, budget)?;
            } else {
                sweep.advance_in_shards(step, place, budget)?;
            }
            sweep.in_use = shards;
            for shard in &sweep.shards[..shards] {
                undecided.add(shard.loss.mass);
                outcome.was_forced |= shard.loss.was_forced;
                outcome.stakes = [0, 1].map(|it| outcome.stakes[it].max(shard.loss.stakes[it]));
            }
            budget.report(policy.progress(decided));
            budget.poll(states + 1)?;
        }
        for [works, fails] in sweep.benches.iter_mut().map(K::settled) {
            outcome.works += works;
            outcome.fails += fails;
        }
        Ok(Outcome { undecided: undecided.total(), ..outcome })
    })
}

impl<K: Kernel> Sweep<'_, K> {
    fn expected(&self) -> usize {
        self.shards[..self.in_use].iter().map(|shard| shard.merged).sum()
    }

    fn advance_whole(
        &mut self,
        step: usize,
        place: Place,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let expected = self.expected();
        let merger = &mut self.mergers[0];
        merger.table.prepare(expected, budget)?;
        for shard in &self.shards[..self.in_use] {
            let emit = |children: &mut [Unit<K>]| merger.table.add(children, budget);
            self.kernel.expand(step, &shard.list, &mut self.benches[0], emit)?;
        }
        merger.finish(&mut self.shards[0], self.policy, place, budget)
    }

    fn advance_in_shards(
        &mut self,
        step: usize,
        place: Place,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (kernel, policy, expected) = (self.kernel, self.policy, self.expected());
        let groups = self.in_use.min(MOST_GROUPS);
        let threads = budget.threads().min(MOST_GROUPS).min(place.shards);
        let empty = || Shard { list: Vec::new(), states: 0, merged: 0, loss: Loss::default() };
        at_least(&mut self.shards, place.shards, empty);
        at_least(&mut self.benches, groups, || kernel.bench());
        at_least(&mut self.outboxes, groups, Vec::new);
        at_least(&mut self.mergers, threads, Merger::new);
        let mergers = &mut self.mergers[..threads];

        let parents = self.shards[..self.in_use].chunks(self.in_use / groups);
        let tasks = parents.zip(&mut self.benches).zip(&mut self.outboxes);
        budget.share_out(mergers, tasks, |_, ((parents, bench), outbox), budget| {
            at_least(outbox, place.shards, Vec::new);
            let lists = &mut outbox[..place.shards];
            lists.iter_mut().for_each(Vec::clear);
            parents.iter().try_for_each(|shard| {
                kernel.expand(step, &shard.list, bench, |children| {
                    budget.poll(children.len())?;
                    K::Table::scatter(children, lists, budget)
                })
            })
        })?;

        let mut columns: Vec<_> =
            self.outboxes[..groups].iter_mut().map(|it| it.iter_mut()).collect();
        let tasks = self.shards[..place.shards]
            .iter_mut()
            .map(|shard| (shard, columns.iter_mut().flat_map(Iterator::next).collect::<Vec<_>>()));
        budget.share_out(mergers, tasks.enumerate(), |merger, (number, (shard, inbox)), budget| {
            merger.table.prepare(expected / place.shards, budget)?;
            for children in inbox {
                merger.table.add(children, budget)?;
                budget.poll(children.len())?;
            }
            merger.finish(shard, policy, Place { shard: number, ..place }, budget)
        })
    }
}

fn at_least<T>(items: &mut Vec<T>, len: usize, new: impl FnMut() -> T) {
    items.resize_with(len.max(items.len()), new);
}
