//! One level after another, in shards that threads can share, with the account of the work.
//!
//! A large level is kept in *shards*, by the hash of its keys. Its children are first sorted into
//! their shards, and then each shard is merged in a table small enough for the cache. Threads share
//! both phases. The shards and the order of every sum depend on the level's size alone, so the
//! number of threads changes no bit.

use super::policy::{Loss, MOST_SHARDS, Policy, ShardInfo, Work};
use crate::budget::{Budget, Limit};
use crate::tables::Table;
use crate::util::Sum;

/// A level gets a shard for about this many states, before thinning. A table for fewer stays in a
/// faster cache, but sorting children into shards costs time of its own, which a level of one shard
/// is spared.
const STATES_PER_SHARD: usize = 6000;
/// The shards of a level are expanded in this many *groups*. More would use more threads, but each
/// group keeps a list of children for every shard.
const MOST_GROUPS: usize = 8;
/// A table is sized as if each node that the frontier gains or loses changed the states by this
/// factor. Too small a table has to grow, and too large a one is slow to drain.
const GROWTH_PER_NODE: f64 = 2.0;
/// The parents, their children and the merged level are in memory together.
const LEVELS_HELD: usize = 3;

pub struct Shard<T: Table> {
    pub list: Vec<T::Unit>,
    pub states: usize,
    /// How many it had before it was thinned, which the next level will about have too.
    pub states_before_thinning: usize,
    loss: Loss,
}

impl<T: Table> Shard<T> {
    fn new(list: Vec<T::Unit>, states: usize) -> Self {
        Self { list, states, states_before_thinning: states, loss: Loss::default() }
    }
}

/// The children that one group has for one shard.
pub struct Parcel<T: Table> {
    pub children: Vec<T::Unit>,
    /// In a recording, what the shard answers: the number of each child there.
    pub numbers: Vec<u32>,
}

/// A group's parcel for each shard of the next level.
pub struct Outbox<'a, T: Table>(pub &'a mut [Parcel<T>]);

impl<T: Table> Outbox<'_, T> {
    /// Appends each child to the parcel that its key selects, and tells `note_shard` which that is.
    #[inline(always)]
    pub fn post(
        &mut self,
        children: &[T::Unit],
        mut note_shard: impl FnMut(u8),
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (mask, parcels) = (self.0.len() - 1, &mut *self.0);
        for (child, hash) in T::with_shard_hashes(children) {
            let shard = (hash >> (u64::BITS - MOST_SHARDS.ilog2())) as usize & mask;
            let list = &mut parcels[shard].children;
            budget.reserve(list, child.len())?;
            list.extend_from_slice(child);
            note_shard(shard as u8);
        }
        budget.poll(children.len())
    }
}

/// What one thread needs for merging.
#[derive(Default)]
pub struct Merger<T> {
    pub table: T,
    /// The masses of the last shard that was thinned, with a zero for each state that was dropped.
    pub masses: Vec<f64>,
}

impl<T: Table> Merger<T> {
    /// Empties the table into `shard`, and lets `policy` thin it.
    pub fn finish(
        &mut self,
        shard: &mut Shard<T>,
        policy: &dyn Policy,
        info: ShardInfo,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        shard.states = self.table.drain_into(&mut shard.list, budget)?;
        (shard.states_before_thinning, shard.loss) = (shard.states, Loss::default());
        let info = ShardInfo { states: shard.states, ..info };
        if policy.is_due(info) {
            self.masses.clear();
            budget.reserve(&mut self.masses, shard.states)?;
            self.masses.extend(T::masses(&shard.list));
            shard.loss = policy.review(info, &mut self.masses, budget)?;
            shard.states = T::reweigh(&mut shard.list, &self.masses);
        }
        Ok(())
    }
}

/// The level in hand, and the buffers that serve one level after another.
pub struct Levels<T: Table> {
    /// Only the first `shard_count` hold the level.
    shards: Vec<Shard<T>>,
    shard_count: usize,
    /// The parcels of each group.
    outboxes: Vec<Vec<Parcel<T>>>,
    /// There is one for each thread.
    mergers: Vec<Merger<T>>,
    /// A guess at the number of states in the next level, before it is thinned.
    expected: usize,
    dropped: Sum,
    pub work: Work,
    /// The largest [`Loss::stakes`] of any level.
    pub stakes: [f64; 2],
}

impl<T: Table> Levels<T> {
    /// Starts with a level of one state.
    pub fn new(first: Vec<T::Unit>) -> Self {
        Self {
            shards: vec![Shard::new(first, 1)],
            shard_count: 1,
            outboxes: Vec::new(),
            mergers: vec![Merger::default()],
            expected: 0,
            dropped: Sum::default(),
            work: Work::default(),
            stakes: [0.0; 2],
        }
    }

    fn shards(&self) -> &[Shard<T>] {
        &self.shards[..self.shard_count]
    }

    pub fn group_count(&self) -> usize {
        self.shard_count.min(MOST_GROUPS)
    }

    /// Counts the level in hand as work, and plans the next, which lies after `steps_done` steps
    /// and has so many more nodes on its frontier.
    pub fn plan_next(&mut self, steps_done: usize, nodes_gained: i32) -> ShardInfo {
        let states: usize = self.shards().iter().map(|shard| shard.states).sum();
        let bytes: usize = self.shards().iter().map(|shard| size_of_val(&shard.list[..])).sum();
        self.work.states += states as u64;
        if states >= self.work.largest_level {
            (self.work.largest_level, self.work.bytes) = (states, LEVELS_HELD * bytes);
        }
        let unthinned: usize = self.shards().iter().map(|shard| shard.states_before_thinning).sum();
        // A thinned level is held to its size, whatever the frontier does.
        let gained = if unthinned == states { nodes_gained } else { 0 };
        self.expected = (unthinned as f64 * GROWTH_PER_NODE.powi(gained)) as usize;
        let shard_count = (unthinned / STATES_PER_SHARD + 1).next_power_of_two().min(MOST_SHARDS);
        ShardInfo { steps_done, shard_count, number: 0, states, dropped: self.work.dropped }
    }

    /// Stands in for both phases where the next level has one shard. `fill` puts the children of a
    /// list of parents straight into a table, which is returned with the shard to empty it into.
    pub fn fill_one_table(
        &mut self,
        mut fill: impl FnMut(&[T::Unit], &mut T, &mut Budget) -> Result<(), Limit>,
        budget: &mut Budget,
    ) -> Result<(&mut Merger<T>, &mut Shard<T>), Limit> {
        let expected = self.expected;
        let merger = &mut self.mergers[0];
        merger.table.prepare(expected, budget)?;
        for shard in &self.shards[..self.shard_count] {
            fill(&shard.list, &mut merger.table, budget)?;
        }
        Ok((merger, &mut self.shards[0]))
    }

    /// The first phase. Each group has `expand` post the children of its shards, one after another.
    /// There must be one of `groups` for each.
    pub fn scatter<G: Send>(
        &mut self,
        next: ShardInfo,
        groups: &mut [G],
        budget: &mut Budget,
        expand: impl Fn(&mut G, &Shard<T>, &mut Outbox<T>, &mut Budget) -> Result<(), Limit> + Sync,
    ) -> Result<(), Limit> {
        let group_count = self.group_count();
        lengthen(&mut self.outboxes, group_count, Vec::new);
        let parents = self.shards[..self.shard_count].chunks(self.shard_count / group_count);
        let tasks = parents.zip(groups).zip(&mut self.outboxes);
        let workers = &mut vec![(); threads_for(group_count, budget)];
        budget.share_out(workers, tasks, |(), ((parents, group), parcels), budget| {
            let empty = || Parcel { children: Vec::new(), numbers: Vec::new() };
            lengthen(parcels, next.shard_count, empty);
            let parcels = &mut parcels[..next.shard_count];
            parcels.iter_mut().for_each(|parcel| parcel.children.clear());
            parents.iter().try_for_each(|shard| expand(group, shard, &mut Outbox(parcels), budget))
        })
    }

    /// The second phase. Each new shard has `merge` make it of its parcels, which come in the order
    /// of the groups. The merger's table is ready for them.
    pub fn gather(
        &mut self,
        next: ShardInfo,
        budget: &mut Budget,
        merge: &Merge<T>,
    ) -> Result<(), Limit> {
        let expected = self.expected / next.shard_count;
        let (group_count, threads) = (self.group_count(), threads_for(next.shard_count, budget));
        lengthen(&mut self.shards, next.shard_count, || Shard::new(Vec::new(), 0));
        lengthen(&mut self.mergers, threads, Merger::default);
        let mut outboxes: Vec<_> =
            self.outboxes[..group_count].iter_mut().map(|parcels| parcels.iter_mut()).collect();
        let tasks =
            self.shards[..next.shard_count].iter_mut().enumerate().map(|(number, shard)| {
                let parcels = outboxes.iter_mut().flat_map(Iterator::next).collect();
                Inbox { shard, info: ShardInfo { number, ..next }, parcels }
            });
        budget.share_out(&mut self.mergers[..threads], tasks, |merger, inbox, budget| {
            merger.table.prepare(expected, budget)?;
            merge(merger, inbox, budget)
        })
    }

    /// The shards of the `next` level once it is made, and the parcels that each group sent there.
    pub fn deliveries(&self, next: ShardInfo) -> (&[Shard<T>], &[Vec<Parcel<T>>]) {
        (&self.shards[..next.shard_count], &self.outboxes[..self.group_count()])
    }

    /// Takes the `next` level in hand, and adds up what it has lost.
    pub fn move_on(
        &mut self,
        next: ShardInfo,
        policy: &dyn Policy,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.shard_count = next.shard_count;
        for Shard { loss, .. } in &self.shards[..self.shard_count] {
            self.dropped.add(loss.mass);
            self.work.hit_capacity |= loss.hit_capacity;
            self.stakes = [0, 1].map(|side| self.stakes[side].max(loss.stakes[side]));
        }
        self.work.dropped = self.dropped.total();
        budget.report(policy.progress(next.steps_done));
        budget.poll(next.states + 1)
    }
}

type Merge<'a, T> = dyn Fn(&mut Merger<T>, Inbox<T>, &mut Budget) -> Result<(), Limit> + Sync + 'a;

/// A shard that is to be made, with what the groups have for it.
pub struct Inbox<'a, T: Table> {
    pub shard: &'a mut Shard<T>,
    pub info: ShardInfo,
    pub parcels: Vec<&'a mut Parcel<T>>,
}

/// How many threads share so many `tasks`.
pub fn threads_for(tasks: usize, budget: &Budget) -> usize {
    if tasks == 1 { 1 } else { budget.threads().min(tasks).min(MOST_GROUPS) }
}

pub fn lengthen<T>(items: &mut Vec<T>, len: usize, new: impl FnMut() -> T) {
    items.resize_with(len.max(items.len()), new);
}
