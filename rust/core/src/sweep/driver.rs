//! The loop that sweeps a kernel for its value.

use super::kernel::{Kernel, Settled};
use super::levels::{Inbox, Levels, Merger, lengthen};
use super::policy::{Policy, Work};
use super::{Pass, Plan};
use crate::budget::{Budget, Limit};
use crate::tables::Table;

/// Where the mass ended. Each sum has non-negative terms only, so each keeps its precision.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub works: f64,
    pub fails: f64,
    /// The largest [`super::Loss::stakes`] of any level.
    pub stakes: [f64; 2],
    /// The rest of the mass is [`Work::dropped`].
    pub work: Work,
}

/// Takes the kernel's first level through every step of `plan`.
pub fn sweep<T: Table>(
    kernel: &dyn Kernel<Table = T, Note = ()>,
    plan: &Plan,
    Pass { policy, .. }: Pass,
    budget: &mut Budget,
) -> Result<Totals, Limit> {
    budget.scope(|budget| {
        let mut levels = Levels::<T>::new(kernel.first_level());
        // There is one for each group and not for each thread, because it holds sums of mass.
        let mut expanders = vec![kernel.expander()];
        let mut steps = 0..0;
        while steps.end < plan.steps.len() {
            steps = steps.end..steps.end + kernel.steps_in_stage(steps.end);
            let next = levels.plan_next(steps.end, plan.frontier_change(steps.clone()));
            if next.shard_count == 1 {
                let fill = |parents: &[_], table: &mut T, budget: &mut Budget| {
                    let emit = &mut |children: &[_]| table.add(children, budget);
                    expanders[0].expand(steps.clone(), parents, emit)
                };
                let (merger, shard) = levels.fill_one_table(fill, budget)?;
                merger.finish(shard, policy, next, budget)?;
            } else {
                lengthen(&mut expanders, levels.group_count(), || kernel.expander());
                levels.scatter(
                    next,
                    &mut expanders,
                    budget,
                    |expander, parents, outbox, budget| {
                        let emit = &mut |children: &[_]| outbox.post(children, |_| {}, budget);
                        expander.expand(steps.clone(), &parents.list, emit)
                    },
                )?;
                levels.gather(next, budget, &|merger, inbox, budget| {
                    merge(merger, inbox, policy, budget)
                })?;
            }
            levels.move_on(next, policy, budget)?;
        }
        let mut totals = Totals { stakes: levels.stakes, work: levels.work, ..Totals::default() };
        for Settled { works, fails } in expanders.iter().map(|expander| expander.settled()) {
            totals.works += works.total();
            totals.fails += fails.total();
        }
        Ok(totals)
    })
}

fn merge<T: Table>(
    merger: &mut Merger<T>,
    Inbox { shard, info, parcels }: Inbox<T>,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Result<(), Limit> {
    for parcel in parcels {
        merger.table.add(&parcel.children, budget)?;
        budget.poll(parcel.children.len())?;
    }
    merger.finish(shard, policy, info, budget)
}
