//! Minimal paths and minimal cuts, one at a time.
//!
//! A *path* is a set of components whose working makes the network work, and a *cut* is one whose
//! failing makes it fail. Either is *minimal* if no component can be left out. A component here is
//! a link, node or event that is not certain, and is named by its index among those. The problem is
//! taken as asked, since a reduction would hide its components.
//!
//! The examples in this module use the five-link bridge, with the terminals s and t:
//!
//! ```text
//!       x
//!    a/ | \d
//!    s  |c  t
//!    b\ | /e
//!       y
//! ```

mod block_paths;
mod critical;
mod cuts;
mod node_cuts;
mod outwards;
mod paths;
mod supports;
mod view;

use crate::budget::{Budget, Limit};
use crate::problem::Problem;
use block_paths::BlockPaths;
use cuts::Cuts;
pub use node_cuts::cuts_of_each_node;
pub use outwards::components_outwards;
use paths::Paths;
use view::Layout;

/// A batch that holds a set ends after about this much work. Longer batches take fewer calls, and
/// keep the first set waiting longer.
const WORK_PER_BATCH: usize = 1 << 20;
/// A batch also ends at this many members, which keeps its memory too small to need a claim.
const MEMBERS_PER_BATCH: usize = 1 << 15;

/// Sets of components, stored end to end.
#[derive(Clone, Debug, Default)]
pub struct Sets {
    members: Vec<usize>,
    /// Where each set ends in `members`.
    ends: Vec<usize>,
}

impl Sets {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Each set's members.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        (0..self.len()).map(|set| {
            &self.members[set.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[set]]
        })
    }

    fn push(&mut self, members: impl IntoIterator<Item = usize>) {
        self.members.extend(members);
        self.ends.push(self.members.len());
    }
}

/// A backtracking search that keeps its own stack, so that it can pause after any step.
trait Search: Send + Sync {
    /// Takes a step that finds at most one set, and returns its work, or `None` at the end.
    fn advance(&mut self, found: &mut Sets) -> Option<usize>;

    /// The memory of those of its lists that can outgrow the network.
    fn bytes(&self) -> usize;
}

/// A search that goes on where it left off.
pub struct Listing(Box<dyn Search>);

impl Listing {
    /// The minimal paths of up to `max_size` components. Within a path, each link comes after the
    /// one that leads to it.
    pub fn paths(problem: Problem, max_size: usize) -> Self {
        let layout = Layout::new(problem);
        // Where every route is a minimal path of its own, listing routes is far quicker.
        match layout.link_components.iter().all(Option::is_some) {
            true => Self(Box::new(Paths::new(layout, max_size))),
            false => Self(Box::new(BlockPaths::new(layout, max_size))),
        }
    }

    /// The minimal cuts of up to `max_size` components. The members of each are in ascending order.
    pub fn cuts(problem: Problem, max_size: usize) -> Self {
        Self(Box::new(Cuts::new(Layout::new(problem), max_size)))
    }

    /// The next few sets, at most `most`. There are none only at the end.
    pub fn next_batch(&mut self, most: usize, budget: &mut Budget) -> Result<Sets, Limit> {
        budget.scope(|budget| {
            let (mut found, mut work, mut claimed) = (Sets::default(), 0, 0);
            while found.is_empty()
                || found.len() < most
                    && work < WORK_PER_BATCH
                    && found.members.len() < MEMBERS_PER_BATCH
            {
                // A list that grows in the next step may double its memory.
                let needed = 2 * self.0.bytes();
                if needed > claimed {
                    match budget.claim(needed - claimed) {
                        Ok(()) => claimed = needed,
                        Err(limit) if found.is_empty() => return Err(limit),
                        // What has been found is never lost to a limit.
                        Err(_) => break,
                    }
                }
                let Some(step_work) = self.0.advance(&mut found) else { break };
                work += step_work;
                if found.is_empty() {
                    budget.poll(step_work)?;
                }
            }
            Ok(found)
        })
    }

    /// Does what [`Self::next_batch`] does, and leaves the batch's memory claimed.
    pub(crate) fn next_batch_to_keep(
        &mut self,
        most: usize,
        budget: &mut Budget,
    ) -> Result<Sets, Limit> {
        let batch = self.next_batch(most, budget)?;
        let entries = batch.members.len() + batch.ends.len();
        // A batch's lists may have twice the memory that they use.
        budget.claim(2 * entries * size_of::<usize>())?;
        budget.poll(entries)?;
        Ok(batch)
    }
}

#[cfg(test)]
mod tests;
