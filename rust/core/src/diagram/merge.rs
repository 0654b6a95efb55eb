//! Merging the nodes of a diagram that have equal futures.
//!
//! A sweep merges states whose keys are equal, but different keys can have the same future too.
//! From the last level up, two nodes are the same if their children are, and a node whose children
//! are both one outcome is that outcome. This pays where a diagram is folded many times.

use super::{Diagram, FIRST_NODE, Level, Outcome, Position};
use crate::budget::{Budget, Limit};
use crate::tables::Table;
use crate::tables::fixed::{FixedKeyTable, State};

/// Nodes go to the table in batches of this many, which stay in the first-level cache.
const NODES_PER_BATCH: usize = 512;

impl Diagram {
    /// The smallest diagram with the same levels and outcomes. The memory that it saves is
    /// released.
    pub fn merged(mut self, budget: &mut Budget) -> Result<Self, Limit> {
        let bytes_before = self.bytes();
        let root = budget.scope(|budget| {
            let mut renumbering = Renumbering {
                positions: Outcome::ALL.map(Position::from).to_vec(),
                ..Renumbering::default()
            };
            self.levels.iter_mut().rev().try_for_each(|level| renumbering.merge(level, budget))?;
            Ok(renumbering.positions[self.root.index()])
        })?;
        let merged = Self::new(self.levels, root);
        budget.release(bytes_before - merged.bytes());
        Ok(merged)
    }
}

#[derive(Default)]
struct Renumbering {
    /// The new position of each old one, in the level that was merged last.
    positions: Vec<Position>,
    /// Numbers the pairs of children. Their masses mean nothing.
    table: FixedKeyTable<1>,
    pairs: Vec<State<1>>,
    numbers: Vec<u32>,
}

impl Renumbering {
    /// The level after this one must be the one that was merged last.
    fn merge(
        &mut self,
        Level { children, notes }: &mut Level,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.table.prepare(children.len(), budget)?;
        self.numbers.clear();
        // The pairs of equal outcomes come first, so each has that outcome's position as its
        // number.
        let outcomes = Outcome::ALL.map(|outcome| as_state([outcome.into(); 2]));
        self.table.number(&outcomes, &mut self.numbers, budget)?;
        for nodes in children.chunks(NODES_PER_BATCH) {
            let renamed = nodes.iter().map(|node| node.map(|child| self.positions[child.index()]));
            self.pairs.clear();
            self.pairs.extend(renamed.map(as_state));
            self.table.number(&self.pairs, &mut self.numbers, budget)?;
            budget.poll(nodes.len())?;
        }
        self.positions.clear();
        budget.reserve(&mut self.positions, self.numbers.len())?;
        self.positions.extend(self.numbers.iter().map(|&number| Position(number)));
        self.table.drain_into(&mut self.pairs, budget)?;
        children.clear();
        children.extend(self.pairs[FIRST_NODE..].iter().map(as_children));
        children.shrink_to_fit();
        notes.truncate(children.len());
        Ok(())
    }
}

fn as_state([down, up]: [Position; 2]) -> State<1> {
    State { key: [u64::from(down.0) << u32::BITS | u64::from(up.0)], mass: 1.0 }
}

fn as_children(&State { key: [pair], .. }: &State<1>) -> [Position; 2] {
    [Position((pair >> u32::BITS) as u32), Position(pair as u32)]
}
