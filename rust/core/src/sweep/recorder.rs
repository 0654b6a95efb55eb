//! A sweep that keeps every level, and notes which states lead to which.

use super::driver::{Place, Policy};
use super::kernel::{Fate, Table, Transitions};
use super::plan::Plan;
use super::records::{self, HEAD, Index};
use crate::budget::{Budget, Limit};
use crate::sum::Sum;
use crate::{Bounds, Probability};

/// Each level begins with three places that stand for the outcomes, and its states follow.
pub const FAILS: u32 = 0;
pub const WORKS: u32 = 1;
pub const UNDECIDED: u32 = 2;
pub const FIRST_STATE: usize = 3;

pub struct Recording {
    /// For each step and each state before it, the places in the next level that it goes to when
    /// the component is down and when it is up. The first level has one state.
    pub levels: Vec<Vec<[u32; 2]>>,
    /// Whether any state was dropped, and whether for lack of room.
    pub has_dropped: bool,
    pub was_forced: bool,
}

/// What a recording shows about every node.
pub struct Supply {
    pub bounds: Vec<Bounds>,
    pub states: usize,
    pub was_forced: bool,
}

impl Recording {
    pub fn len(&self) -> usize {
        self.levels.iter().map(Vec::len).sum()
    }

    /// The mass at each place of each level; that of an outcome is all that has reached it so far.
    pub fn masses(
        &self,
        chances: impl Iterator<Item = Probability>,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<f64>>, Limit> {
        let mut masses = vec![vec![0.0, 0.0, 0.0, 1.0]];
        for (number, (level, chance)) in self.levels.iter().zip(chances).enumerate() {
            let (outcomes, states) = masses[number].split_at(FIRST_STATE);
            let mut next = Vec::new();
            budget.enlarge(
                &mut next,
                FIRST_STATE + self.levels.get(number + 1).map_or(0, Vec::len),
            )?;
            for (places, &mass) in level.iter().zip(states) {
                let shares = chance.split(mass);
                (0..2).for_each(|side| next[places[side] as usize] += shares[side]);
            }
            next.iter_mut().zip(outcomes).for_each(|(mass, earlier)| *mass += earlier);
            masses.push(next);
        }
        Ok(masses)
    }
}

/// The memory of the levels stays claimed.
pub fn record(
    space: &mut impl Transitions,
    plan: &Plan,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Result<Recording, Limit> {
    let recording = budget.scope(|budget| sweep(space, plan, policy, budget))?;
    budget.claim(recording.len() * size_of::<[u32; 2]>())?;
    Ok(recording)
}

fn sweep(
    space: &mut impl Transitions,
    plan: &Plan,
    policy: &dyn Policy,
    budget: &mut Budget,
) -> Result<Recording, Limit> {
    let mut recording = Recording { levels: Vec::new(), has_dropped: false, was_forced: false };
    let mut list = [vec![0; HEAD], space.root()].concat();
    records::seal(&mut list, 0.0);
    let (mut masses, mut next_masses) = (vec![1.0], Vec::new());
    let (mut index, mut keys) = (Index::default(), [Vec::new(), Vec::new()]);
    let (mut undecided, mut is_thinned) = (Sum::default(), false);
    for (number, step) in plan.steps.iter().enumerate() {
        let mut level = Vec::new();
        budget.reserve(&mut level, masses.len())?;
        index.prepare(masses.len(), budget)?;
        space.make_room(masses.len(), budget)?;
        next_masses.clear();
        for (parent, &mass) in records::records(&list).zip(&masses) {
            if is_thinned && mass == 0.0 {
                space.pass_over();
                level.push([UNDECIDED; 2]);
                recording.has_dropped = true;
                continue;
            }
            keys.iter_mut().for_each(|key| key.resize(HEAD, 0));
            let fates = space.children(number, &parent[HEAD..], &mut keys);
            let shares = step.probability.split(mass);
            let mut places = [FAILS; 2];
            for side in 0..2 {
                // The side that a certain component never takes leads nowhere.
                if fates[side] != Fate::Open
                    || [step.probability.q, step.probability.p][side] == 0.0
                {
                    places[side] = if fates[side] == Fate::Works { WORKS } else { FAILS };
                    continue;
                }
                // The record's mass holds its number.
                records::seal(&mut keys[side], f64::from_bits(index.len() as u64));
                let (&mut state, is_new) = index.entry(&keys[side], budget)?;
                if is_new {
                    budget.reserve(&mut next_masses, 1)?;
                    next_masses.push(0.0);
                }
                next_masses[state as usize] += shares[side];
                places[side] = state as u32 + FIRST_STATE as u32;
            }
            level.push(places);
            budget.poll(2)?;
        }
        recording.levels.push(level);
        let states = index.drain_into(&mut list, budget)?;
        std::mem::swap(&mut masses, &mut next_masses);
        let place = Place {
            decided: number + 1,
            shards: 1,
            shard: 0,
            states,
            undecided: undecided.total(),
        };
        is_thinned = policy.is_due(place);
        if is_thinned {
            let loss = policy.review(place, &mut masses, budget)?;
            undecided.add(loss.mass);
            recording.was_forced |= loss.was_forced;
        }
        budget.report(policy.progress(number + 1));
    }
    Ok(recording)
}
