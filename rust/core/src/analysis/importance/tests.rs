use proptest::prelude::*;

use super::*;
use crate::analysis::split::all_terminals::{Aim as PieceAim, Attempt};
use crate::engines::{Sweeper, Task};
use crate::problem::LinkId;
use crate::sweep::Thinning;
use crate::testing::{
    allowances, assert_brackets, connecting, efforts, enumerate, grid, meshes, problems, seeded,
    shuffled, structure_of, uniform, with_inputs,
};
use crate::tighten::Analysis;

/// Checks every third input against enumeration, allowing for the stated errors and for rounding.
#[track_caller]
fn assert_within_errors(found: &Importance, structure: &Problem, inputs: &[Probability]) {
    assert_brackets(found.bounds, enumerate(&with_inputs(structure, |input| inputs[input])));
    for index in (0..inputs.len()).step_by(3) {
        let [down, up] = [Probability::NEVER, Probability::ALWAYS].map(|held| {
            enumerate(&with_inputs(
                structure,
                |input| if input == index { held } else { inputs[input] },
            ))
        });
        let error = found.up_error[index] + found.down_error[index];
        let rounding = 1e-12 * (down.q.min(up.p) + error);
        assert!((found.birnbaum[index] - up.gain_over(down)).abs() <= error + rounding);
        assert!(
            (found.if_up[index] - up.q).abs()
                <= (1.0 + 1e-12) * found.up_error[index] + 1e-12 * up.q
        );
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn small_networks_get_their_exact_measures(problem in problems()) {
        let (structure, inputs) = structure_of(&problem);
        let budget = &mut Budget::default();
        let found = Importance::new(structure.clone(), &problem, 1e-9, budget).unwrap();
        prop_assert!(found.bounds.is_exact() && found.structural.is_some());
        prop_assert!(found.up_error.iter().chain(&found.down_error).all(|&error| error == 0.0));
        assert_within_errors(&found, &structure, &inputs);
    }

    #[test]
    fn the_errors_hold_however_many_states_are_dropped(
        problem in problems(),
        seed in 1..101_usize,
        capacity in 1..5_usize,
    ) {
        let (structure, inputs) = structure_of(&problem);
        let budget = &mut Budget::default();
        let (tape, blocks) = ReducedTape::new(structure.clone(), budget).unwrap();
        let chances = Chances::new(&tape, &inputs);
        let thinned = |block: Problem<_>| {
            let sweeper = Sweeper::new(&block, &shuffled(&block, seed), Task::Record);
            let mut analysis = ImportanceInBlock::new(block, &chances);
            analysis.pass(&sweeper, Thinning { drop_budget: 0.0, capacity }, budget).unwrap();
            analysis
        };
        let blocks: Vec<_> = blocks.into_iter().map(thinned).collect();
        let readings: Vec<_> = blocks.iter().map(ImportanceInBlock::readings).collect();
        let found = Importance::from_readings(&tape, &chances, &readings, Stats::default());
        prop_assert_eq!(found.bounds.is_exact(), found.structural.is_some());
        assert_within_errors(&found, &structure, &inputs);
    }
}

#[test]
fn a_finer_tolerance_narrows_the_measures_also_of_a_certain_link() {
    let mut problem = connecting(&grid(12, 12), [0, 143]);
    problem.network.links[LinkId(100)].chance = Probability::ALWAYS;
    let (structure, _) = structure_of(&problem);
    let budget = &mut Budget::default();
    let [rough, fine] = [1e-2, 1e-10]
        .map(|rtol| Importance::new(structure.clone(), &problem, rtol, budget).unwrap());
    assert!(rough.structural.is_none() && rough.bounds.meets(1e-2) && fine.bounds.meets(1e-10));
    assert!(rough.stats.states < fine.stats.states && fine.down_error[100] < rough.down_error[100]);
    for index in 0..problem.network.links.len() {
        let difference = (rough.birnbaum[index] - fine.birnbaum[index]).abs();
        let up_error = rough.up_error[index] + fine.up_error[index];
        assert!(difference <= up_error + rough.down_error[index] + fine.down_error[index]);
        assert!((rough.if_up[index] - fine.if_up[index]).abs() <= up_error * (1.0 + 1e-9));
    }
}

#[test]
fn a_stopped_exact_attempt_leaves_a_useful_table() {
    let problem = uniform(connecting(&grid(16, 16), 0..256), 1e-4);
    let budget = &mut Budget::default().with_max_memory(32 << 20);
    let Stopped { limit, best } =
        Importance::new(structure_of(&problem).0, &problem, 0.0, budget).unwrap_err();
    assert_eq!(limit, Limit::Memory(32 << 20));
    // A link at a corner matters nearly only when the corner's other link is down.
    let best = best.unwrap();
    assert!((best.birnbaum[0] / 1e-4 - 1.0).abs() < 0.01 && best.down_error[0] < 1e-6);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn errors_hold_however_it_is_split(problem in meshes(), effort in efforts(), gap in allowances()) {
        let ((structure, inputs), budget) = (structure_of(&problem), &mut Budget::default());
        let (tape, reduced) = reduce_on_tape(structure.clone(), budget).unwrap();
        let mut split = split::SplitImportance::new(&tape, &inputs);
        let efforts = vec![Some(effort); reduced.blocks.len()];
        let attempt = Attempt::new(&mut split, &reduced, &efforts, gap, budget).unwrap();
        prop_assume!(attempt.is_some());
        attempt.unwrap().solve_pieces(&mut split, PieceAim::one_pass(gap), gap, budget).unwrap();
        let (found, exact) =
            (split.best.unwrap(), Importance::new(structure, &problem, 0.0, budget).unwrap());
        assert_brackets(found.bounds, Probability { p: exact.bounds.works, q: exact.bounds.fails });
        for input in 0..inputs.len() {
            let if_down = |table: &Importance| table.if_up[input] + table.birnbaum[input];
            let rounding = 1e-12 * if_down(&found);
            let up_miss = (found.if_up[input] - exact.if_up[input]).abs();
            prop_assert!(up_miss <= found.up_error[input] + rounding, "input {input}");
            let down_miss = (if_down(&found) - if_down(&exact)).abs();
            prop_assert!(down_miss <= found.down_error[input] + rounding, "input {input}");
        }
    }
}
