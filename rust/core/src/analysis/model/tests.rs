use proptest::prelude::*;

use super::thinned::{Aim, ThinnedBlock};
use super::*;
use crate::algebra::Bounds;
use crate::problem::LinkId;
use crate::testing::{
    assert_brackets, assert_close, connecting, enumerate, grid, problems, seeded, shuffled,
    structure_of, truth_table, uniform, with_inputs,
};
use crate::tighten::Analysis;

/// The chances that a row of [`mixed_row`] draws from.
const EXTREMES: [Probability; 6] = [
    Probability::ALWAYS,
    Probability::NEVER,
    Probability { p: 1.0, q: 1e-200 },
    Probability { p: 1e-9, q: 1.0 - 1e-9 },
    Probability { p: 0.5, q: 0.5 },
    Probability { p: 0.9, q: 0.1 },
];

/// Enough chances for any of [`problems`], with many that are certain or whose products underflow.
fn mixed_row() -> impl Strategy<Value = Vec<Probability>> {
    prop::collection::vec(prop::sample::select(&EXTREMES), 16)
}

/// A model of which no level keeps many more than `capacity` states, thinned at `row`.
fn forced_thin(structure: &Problem, row: &[Probability], seed: usize, capacity: usize) -> Model {
    let budget = &mut Budget::default();
    let (tape, blocks) = ReducedTape::new(structure.clone(), budget).unwrap();
    let aim = Aim::new(&tape, Tolerance { row, rtol: 1.0, earlier_nodes: 0 });
    let thinned = |block: Problem<_>| {
        let sweeper = Sweeper::new(&block, &shuffled(&block, seed), Task::Record);
        let mut analysis = ThinnedBlock::new(block, &aim);
        analysis.pass(&sweeper, Thinning { drop_budget: 0.0, capacity }, budget).unwrap();
        analysis
    };
    let blocks: Vec<_> = blocks.into_iter().map(thinned).collect();
    Model::from_blocks(structure.clone(), tape, blocks.into_iter(), Stats::default(), budget)
        .unwrap()
}

fn bounds_at(model: &Model, row: &[Probability]) -> Bounds {
    let mut masses = [0.0; 3];
    model.bounds(&|_, input: usize| row[input], &mut masses, &mut Budget::default()).unwrap();
    Bounds { works: masses[0], fails: masses[1], undecided: masses[2] }
}

/// The value with one input held down, and with it held up.
fn if_down_and_up(structure: &Problem, row: &[Probability], index: usize) -> [Probability; 2] {
    [Probability::NEVER, Probability::ALWAYS].map(|held| {
        enumerate(&with_inputs(structure, |input| if input == index { held } else { row[input] }))
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn values_and_gradients_follow_their_definitions(problem in problems()) {
        let (structure, inputs) = structure_of(&problem);
        let budget = &mut Budget::default();
        let model = Model::compile(structure.clone(), budget).unwrap();
        let rows = |row: usize, component: usize| inputs[(component + row) % inputs.len()];
        let [mut p, mut q] = [[0.0; 20]; 2];
        model.values(&rows, Side::Working, &mut p, budget).unwrap();
        model.values(&rows, Side::Failing, &mut q, budget).unwrap();
        for row in [0, 19] {
            let want = enumerate(&with_inputs(&structure, |input| rows(row, input)));
            assert_close(Probability { p: p[row], q: q[row] }, want);
        }

        let mut gradients = vec![0.0; 5 * inputs.len()];
        model.gradients(&rows, &mut gradients, budget).unwrap();
        for (index, &slope) in gradients[..inputs.len()].iter().enumerate().step_by(3) {
            let [down, up] = if_down_and_up(&structure, &inputs, index);
            let want = up.gain_over(down);
            prop_assert!((slope - want).abs() <= 1e-12 * down.q.min(up.p), "{slope} {want}");
        }
    }

    #[test]
    fn bounds_hold_at_any_row_however_many_states_are_dropped(
        problem in problems(),
        mixed in [mixed_row(), mixed_row()],
        thinned_at in 0..2_usize,
        seed in 1..101_usize,
        capacity in 1..5_usize,
    ) {
        let (structure, own) = structure_of(&problem);
        let rows = [&own[..], &mixed[0][..own.len()], &mixed[1][..own.len()]];
        let model = forced_thin(&structure, rows[thinned_at], seed, capacity);
        // Six rows fill lanes, and a single one does not.
        let mut found = vec![0.0; 6 * model.gradient_bounds_len()];
        let twice = |row: usize, input: usize| rows[row % 3][input];
        model.gradient_bounds(&twice, &mut found, &mut Budget::default()).unwrap();
        for (row, found) in rows.into_iter().zip(found.chunks(model.gradient_bounds_len())) {
            let bounds = bounds_at(&model, row);
            assert_brackets(bounds, enumerate(&with_inputs(&structure, |input| row[input])));
            prop_assert_eq!(&found[..3], [bounds.works, bounds.fails, bounds.undecided]);
            prop_assert!(bounds.is_exact() || !model.is_exact());
            for (index, &[low, high]) in found[3..].as_chunks().0.iter().enumerate().step_by(3) {
                let [down, up] = if_down_and_up(&structure, row, index);
                let (want, rounding) = (up.gain_over(down), 1e-12 * (down.q.min(up.p) + high));
                let allowed = low - rounding..=high + rounding;
                prop_assert!(allowed.contains(&want), "{low} {want} {high}");
                let rarer_side = row[index].p.min(row[index].q);
                prop_assert!((high - low - rounding) * rarer_side <= 1.000001 * bounds.undecided);
            }
        }
    }

    #[test]
    fn a_cheap_model_is_exact_also_where_components_were_certain(
        problem in problems(),
        row in mixed_row(),
    ) {
        let (structure, own) = structure_of(&problem);
        let tolerance = Tolerance { row: &row[..own.len()], rtol: 0.1, earlier_nodes: 0 };
        let model = Model::thinned(structure, tolerance, &mut Budget::default()).ok().unwrap();
        let bounds = bounds_at(&model, &own);
        prop_assert!(model.is_exact() && bounds.is_exact());
        assert_close(Probability { p: bounds.works, q: bounds.fails }, enumerate(&problem));
    }

    #[test]
    fn counts_are_those_of_the_working_states(
        problem in problems(),
        type_count in 1..4_usize,
        rolls in prop::collection::vec(0..6_usize, 20),
    ) {
        let (structure, inputs) = structure_of(&problem);
        let types = Vec::from_iter(rolls[..inputs.len()].iter().map(|roll| roll % type_count));
        let among = |kind: usize, state: usize| {
            let up = (0..types.len()).filter(|&input| state >> input & 1 == 1);
            up.filter(|&input| types[input] == kind).count()
        };
        let cell = |state: usize| {
            let with = |cell, kind| cell * (among(kind, usize::MAX) + 1) + among(kind, state);
            (0..type_count).fold(0, with)
        };
        let mut want = vec![0; cell(usize::MAX) + 1];
        for (state, works) in truth_table(&structure).into_iter().enumerate() {
            want[cell(state)] += u64::from(works);
        }
        let budget = &mut Budget::default();
        let model = Model::compile(structure, budget).unwrap();
        prop_assert_eq!(&model.counts(&types, budget).unwrap()[0].1, &want);
    }
}

#[test]
fn certain_links_cost_a_wide_model_no_more_than_very_reliable_ones() {
    let reliable = uniform(connecting(&grid(16, 16), 0..256), 1e-12);
    let mut with_certain = reliable.clone();
    for link in (0..480).step_by(7) {
        with_certain.network.links[LinkId(link)].chance = Probability::ALWAYS;
    }
    let (structure, _) = reliable.structure();
    let [plain, certain] = [reliable, with_certain].map(|problem| {
        let row = Vec::from_iter(problem.network.links.iter().map(|link| link.chance));
        let tolerance = Tolerance { row: &row, rtol: 1e-6, earlier_nodes: 0 };
        let model = Model::thinned(structure.clone(), tolerance, &mut Budget::default());
        let model = model.ok().unwrap();
        assert!(!model.is_exact() && bounds_at(&model, &row).meets(1e-6));
        model.stats().states
    });
    assert!(certain < 2 * plain, "{certain} {plain}");
}

#[test]
fn a_stopped_compilation_leaves_a_model_with_true_bounds() {
    let (structure, row) = uniform(connecting(&grid(16, 16), 0..256), 1e-4).structure();
    let tolerance = Tolerance { row: &row, rtol: 1e-100, earlier_nodes: 0 };
    let budget = &mut Budget::default().with_max_memory(8 << 20);
    let stopped = Model::thinned(structure, tolerance, budget).err().unwrap();
    assert_eq!(stopped.limit, Limit::Memory(8 << 20));
    // Nearly all failures cut off one of the four corners.
    let bounds = bounds_at(&stopped.best.unwrap(), &row);
    assert!(bounds.meets(1e-3) && (bounds.fails / 4e-8 - 1.0).abs() < 0.01);
}
