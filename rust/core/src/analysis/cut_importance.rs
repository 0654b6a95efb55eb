//! How much each component matters, by the minimal cuts that hold it.
//!
//! Several of a component's cuts may be down at once, so their chances cannot simply be added. The
//! event "one of them is down" is built as a decision diagram instead, whose chance is exact.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::formula::Functions;
use crate::problem::Problem;
use crate::sets::{Listing, Sets, components_outwards};
use crate::util::Sum;

/// A thread is started only for this many members of cuts, since fewer would not repay its start.
const LEAST_MEMBERS_PER_THREAD: usize = 1 << 10;

/// What the minimal cuts up to some size say. Each list has an entry for each component.
#[derive(Clone, Debug, PartialEq)]
pub struct CutImportance {
    /// How many cuts there are.
    pub cut_count: usize,
    /// The sum of each one's chance of being wholly down.
    pub total: f64,
    /// How many of them hold the component.
    pub counts: Vec<usize>,
    /// The sum of the chances of those.
    pub sums: Vec<f64>,
    /// The chance that at least one of those is wholly down.
    pub unions: Vec<f64>,
}

impl CutImportance {
    /// Lists the cuts of up to `max_size` components. The components are what is uncertain in
    /// `structure`, and `chances` has an entry for each.
    pub fn new(
        structure: Problem,
        chances: &[Probability],
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let variables = Variables::new(components_outwards(structure.clone()), chances);
        let batches = all_of(Listing::cuts(structure, max_size), budget)?;
        let mut cuts_with: Vec<Vec<&[usize]>> = vec![Vec::new(); chances.len()];
        let (mut total, mut sums) = (Sum::default(), vec![Sum::default(); chances.len()]);
        for cut in batches.iter().flat_map(Sets::iter) {
            let chance = cut.iter().map(|&member| chances[member].q).product();
            total.add(chance);
            for &member in cut {
                sums[member].add(chance);
                budget.reserve(&mut cuts_with[member], 1)?;
                cuts_with[member].push(cut);
            }
            budget.poll(cut.len())?;
        }

        let members: usize = cuts_with.iter().map(Vec::len).sum();
        let threads = budget.threads().min(members / LEAST_MEMBERS_PER_THREAD).max(1);
        let (mut unions, done) = (vec![0.0; chances.len()], AtomicUsize::new(0));
        budget.begin_phase(1.0);
        budget.share_out(
            &mut vec![(); threads],
            unions.iter_mut().zip(&cuts_with),
            |(), (union, cuts), budget| {
                *union = budget.scope(|budget| variables.chance_of_any(cuts, budget))?;
                budget.report(done.fetch_add(cuts.len(), Relaxed) as f64 / members.max(1) as f64);
                Ok(())
            },
        )?;
        Ok(Self {
            cut_count: batches.iter().map(Sets::len).sum(),
            total: total.total(),
            counts: cuts_with.iter().map(Vec::len).collect(),
            sums: sums.into_iter().map(Sum::total).collect(),
            unions,
        })
    }
}

fn all_of(mut listing: Listing, budget: &mut Budget) -> Result<Vec<Sets>, Limit> {
    let mut batches = Vec::new();
    loop {
        let batch = listing.next_batch_to_keep(usize::MAX, budget)?;
        if batch.is_empty() {
            return Ok(batches);
        }
        batches.push(batch);
    }
}

/// A variable for each component, which is true when that is down.
struct Variables {
    of_component: Vec<usize>,
    chances: Vec<Probability>,
}

impl Variables {
    fn new(order: Vec<usize>, chances: &[Probability]) -> Self {
        let mut of_component = vec![0; order.len()];
        order.iter().enumerate().for_each(|(variable, &it)| of_component[it] = variable);
        Self { of_component, chances: order.iter().map(|&it| chances[it].opposite()).collect() }
    }

    /// The chance that at least one of the `cuts` is wholly down.
    fn chance_of_any(&self, cuts: &[&[usize]], budget: &mut Budget) -> Result<f64, Limit> {
        budget.claim(cuts.iter().map(|&cut| size_of_val(cut) + size_of::<Vec<usize>>()).sum())?;
        let renamed = |cut: &&[usize]| cut.iter().map(|&it| self.of_component[it]).collect();
        let mut functions = Functions::new();
        let any = functions.any_of(cuts.iter().map(renamed).collect(), budget)?;
        Ok(functions.chance_of(any, |variable| self.chances[variable]))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{block_diagrams, problems, seeded, structure_of, truth_table};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_union_is_the_chance_of_the_states_in_which_a_cut_of_the_component_is_down(
            problem in prop_oneof![problems(), block_diagrams()],
            max_size in prop_oneof![Just(usize::MAX), 0..4_usize],
        ) {
            let (structure, chances) = structure_of(&problem);
            // A state is the set of the components that are down.
            let fails = Vec::from_iter(truth_table(&structure).iter().rev().map(|works| !works));
            let members = |set: usize| (0..chances.len()).filter(move |bit| set >> bit & 1 == 1);
            let is_listed = |&set: &usize| {
                let is_minimal = fails[set] && members(set).all(|bit| !fails[set ^ 1 << bit]);
                is_minimal && set.count_ones() as usize <= max_size
            };
            let cuts = Vec::from_iter((0..fails.len()).filter(is_listed));
            let mut want = vec![0.0; chances.len()];
            for state in 0..fails.len() {
                let side = |(bit, it): (usize, &Probability)| [it.p, it.q][state >> bit & 1];
                let mass: f64 = chances.iter().enumerate().map(side).product();
                let down = cuts.iter().filter(|&&cut| cut & !state == 0);
                members(down.fold(0, |all, cut| all | cut)).for_each(|bit| want[bit] += mass);
            }
            let budget = &mut Budget::default();
            let found = CutImportance::new(structure, &chances, max_size, budget).unwrap();
            prop_assert_eq!(found.cut_count, cuts.len());
            for (got, want) in found.unions.iter().zip(want) {
                prop_assert!((got - want).abs() <= 1e-11 * want, "{got} {want}");
            }
        }
    }
}
