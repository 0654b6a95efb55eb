//! A recorded sweep, with the states that have equal futures merged.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limit};
use crate::sweep::{FIRST_STATE, Recording};
use crate::tape::TermId;

/// The bytes that merging takes for each state of a level: its new place, that of a state of the next
/// level, and an entry in a hash map that may have just grown.
const SCRATCH_PER_STATE: usize = 64;

pub struct Level {
    pub variable: TermId,
    /// Each node's places in the next level, with the variable down and up.
    pub nodes: Vec<[u32; 2]>,
}

/// The places of a level are as in a [`Recording`]: three outcomes, and then the nodes.
pub struct Diagram {
    pub levels: Vec<Level>,
    /// A place in the first level.
    pub root: usize,
}

impl Diagram {
    pub fn new(
        recording: Recording,
        variables: Vec<TermId>,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let outcomes = 0..FIRST_STATE as u32;
        let mut new_places: Vec<u32> = outcomes.clone().collect();
        let mut levels = Vec::with_capacity(variables.len());
        let (mut known, mut largest) = (FxHashMap::default(), 0);
        for (mut nodes, variable) in recording.levels.into_iter().zip(variables).rev() {
            let recorded = nodes.len();
            // Only the largest level's scratch space is ever there at once.
            budget.claim(SCRATCH_PER_STATE * recorded.saturating_sub(largest))?;
            largest = largest.max(recorded);
            let mut places = Vec::with_capacity(FIRST_STATE + recorded);
            places.extend(outcomes.clone());
            known.clear();
            // Clearing takes as long as the map is large.
            known.shrink_to(2 * recorded);
            for index in 0..recorded {
                let node @ [down, up] = nodes[index].map(|place| new_places[place as usize]);
                let count = known.len();
                places.push(match down == up && outcomes.contains(&up) {
                    true => up,
                    false => {
                        *known.entry(u64::from(down) << 32 | u64::from(up)).or_insert_with(|| {
                            nodes[count] = node;
                            (FIRST_STATE + count) as u32
                        })
                    }
                });
                budget.poll(1)?;
            }
            nodes.truncate(known.len());
            nodes.shrink_to_fit();
            budget.release((recorded - nodes.len()) * size_of::<[u32; 2]>());
            levels.push(Level { variable, nodes });
            new_places = places;
        }
        budget.release(SCRATCH_PER_STATE * largest);
        levels.reverse();
        Ok(Self { levels, root: new_places[FIRST_STATE] as usize })
    }

    pub fn len(&self) -> usize {
        self.levels.iter().map(|level| level.nodes.len()).sum()
    }

    /// The most places in a level.
    pub fn breadth(&self) -> usize {
        FIRST_STATE + self.levels.iter().map(|level| level.nodes.len()).max().unwrap_or(0)
    }
}
