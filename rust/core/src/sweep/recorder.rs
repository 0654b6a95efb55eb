//! A sweep that keeps every level, and notes which states lead to which.
//!
//! A child's position in the next level is known only once its shard is merged and thinned. So a
//! node first names its children by the order in which its group has sent them off. Each shard then
//! answers each parcel with the positions of the children in it, and each group reads those answers
//! back in the order of sending. A child that was dropped has the position of the undecided
//! outcome.

use super::Pass;
use super::kernel::{Expander, Kernel, Trace};
use super::levels::{Inbox, Levels, Merger, Outbox, Parcel, Shard, lengthen, threads_for};
use super::policy::{Policy, Work};
use crate::budget::{Budget, Limit};
use crate::diagram::{Diagram, FIRST_NODE, Level, Outcome, Position};
use crate::tables::Table;

/// A shard's answer for a child that it has dropped.
const DROPPED: u32 = u32::MAX;

/// What recording a sweep gives.
pub struct Recording<Note = ()> {
    pub diagram: Diagram<Note>,
    /// Whether no state was dropped.
    pub is_complete: bool,
    pub work: Work,
}

/// The memory of the diagram stays claimed.
pub fn record<T: Table, Note: Copy + Send>(
    kernel: &dyn Kernel<Table = T, Note = Note>,
    pass: Pass,
    budget: &mut Budget,
) -> Result<Recording<Note>, Limit> {
    let (levels, work) = budget.scope(|budget| {
        let mut recorder =
            Recorder { kernel, levels: Levels::new(kernel.first_level()), groups: Vec::new() };
        let levels =
            (0..pass.chances.len()).map(|step| recorder.advance(step, pass.policy, budget));
        Ok((levels.collect::<Result<_, _>>()?, recorder.levels.work))
    })?;
    let diagram = Diagram::new(levels, Position::of_node(0));
    budget.claim(diagram.bytes())?;
    // No mass is zero in a recording, so a dropped state always shows in the sum.
    let is_complete = work.dropped == 0.0;
    Ok(Recording { work: Work { bytes: diagram.bytes(), ..work }, diagram, is_complete })
}

struct Recorder<'a, T: Table, Note> {
    kernel: &'a dyn Kernel<Table = T, Note = Note>,
    levels: Levels<T>,
    groups: Vec<Group<'a, T, Note>>,
}

/// What one group keeps of the parents that it has expanded.
struct Group<'a, T: Table, Note> {
    expander: Box<dyn Expander<T::Unit, Note> + 'a>,
    trace: Trace<Note>,
    /// The shard that each child was sent to.
    shards_sent_to: Vec<u8>,
    /// The true position for each one that the trace names.
    positions: Vec<Position>,
}

impl<T: Table, Note: Copy + Send> Recorder<'_, T, Note> {
    /// Takes the level in hand through `step`, and returns its nodes.
    fn advance(
        &mut self,
        step: usize,
        policy: &dyn Policy,
        budget: &mut Budget,
    ) -> Result<Level<Note>, Limit> {
        let Self { kernel, levels, groups } = self;
        let next = levels.plan_next(step + 1, 0);
        // Each parent has at most two children, and all of them must have a position.
        u32::try_from(FIRST_NODE + 2 * next.states).or(Err(Limit::TableFull))?;
        lengthen(groups, levels.group_count(), || Group::new(kernel.expander()));
        let groups = &mut groups[..levels.group_count()];
        levels.scatter(next, groups, budget, |group, parents, outbox, budget| {
            group.expand(step, parents, outbox, budget)
        })?;
        levels
            .gather(next, budget, &|merger, inbox, budget| merge(merger, inbox, policy, budget))?;

        let mut level = Level { children: Vec::new(), notes: Vec::new() };
        budget.enlarge(&mut level.children, next.states)?;
        budget.reserve(&mut level.notes, next.states)?;
        groups.iter_mut().for_each(|group| level.notes.append(&mut group.trace.notes));
        let (shards, outboxes) = levels.deliveries(next);
        let first_nodes = shards
            .iter()
            .scan(0, |count, shard| Some(std::mem::replace(count, *count + shard.states)));
        let first_nodes = &first_nodes.collect::<Vec<_>>();
        let workers = &mut vec![(); threads_for(groups.len(), budget)];
        let mut unfilled = &mut level.children[..];
        let tasks = groups.iter_mut().zip(outboxes).map(|(group, parcels)| {
            let nodes = unfilled.split_off_mut(..group.trace.children.len());
            (group, parcels, nodes.expect("each parent has one node"))
        });
        budget.share_out(workers, tasks, |(), (group, parcels, nodes), budget| {
            group.read_answers(parcels, first_nodes, nodes, budget)
        })?;
        levels.move_on(next, policy, budget)?;
        Ok(level)
    }
}

impl<'a, T: Table, Note> Group<'a, T, Note> {
    fn new(expander: Box<dyn Expander<T::Unit, Note> + 'a>) -> Self {
        Self { expander, trace: Trace::new(), shards_sent_to: Vec::new(), positions: Vec::new() }
    }

    fn expand(
        &mut self,
        step: usize,
        parents: &Shard<T>,
        outbox: &mut Outbox<T>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let Self { expander, trace, shards_sent_to, .. } = self;
        budget.reserve(&mut trace.children, parents.states)?;
        budget.reserve(&mut trace.notes, parents.states)?;
        budget.reserve(shards_sent_to, 2 * parents.states)?;
        expander.trace(step, &parents.list, trace, &mut |children| {
            outbox.post(children, |shard| shards_sent_to.push(shard), budget)
        })
    }

    /// Fills in the group's `nodes`, given the number of each shard's first node, and clears the
    /// group for the next level.
    fn read_answers(
        &mut self,
        parcels: &[Parcel<T>],
        first_nodes: &[usize],
        nodes: &mut [[Position; 2]],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut answers: Vec<_> =
            parcels.iter().map(|parcel| parcel.numbers.iter()).zip(first_nodes).collect();
        self.positions.clear();
        budget.reserve(&mut self.positions, FIRST_NODE + self.shards_sent_to.len())?;
        self.positions.extend(Outcome::ALL.map(Position::from));
        self.positions.extend(self.shards_sent_to.drain(..).map(|shard| {
            let (answers, first_node) = &mut answers[usize::from(shard)];
            let number = *answers.next().expect("a shard answers for each child");
            let node = Position::of_node(*first_node + number as usize);
            std::hint::select_unpredictable(number == DROPPED, Outcome::Undecided.into(), node)
        }));
        for (node, children) in nodes.iter_mut().zip(&self.trace.children) {
            *node = children.map(|child| self.positions[child.index()]);
        }
        self.trace.clear();
        budget.poll(nodes.len())
    }
}

/// Makes a shard of its parcels, and answers each with the numbers of its children in the shard.
fn merge<T: Table>(
    merger: &mut Merger<T>,
    Inbox { shard, info, mut parcels }: Inbox<T>,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Result<(), Limit> {
    for Parcel { children, numbers } in parcels.iter_mut().map(|parcel| &mut **parcel) {
        numbers.clear();
        merger.table.number(children, numbers, budget)?;
        budget.poll(children.len())?;
    }
    merger.finish(shard, policy, info, budget)?;
    let states = shard.states_before_thinning;
    if shard.states == states {
        return Ok(());
    }
    budget.scope(|budget| {
        let (mut new_numbers, mut kept) = (Vec::new(), 0);
        budget.reserve(&mut new_numbers, states)?;
        new_numbers.extend(merger.masses.iter().map(|&mass| {
            kept += u32::from(mass > 0.0);
            std::hint::select_unpredictable(mass > 0.0, kept.wrapping_sub(1), DROPPED)
        }));
        for number in parcels.into_iter().flat_map(|parcel| &mut parcel.numbers) {
            *number = new_numbers[*number as usize];
        }
        Ok(())
    })
}
