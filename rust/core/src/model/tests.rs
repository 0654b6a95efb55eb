use proptest::prelude::*;

use super::*;
use crate::testing::{
    assert_close, enumerate, grid, network, problems, seeded, truth_table, with_inputs,
};

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn values_and_importances_follow_their_definitions(problem in problems()) {
        let (structure, inputs) = problem.structure();
        let budget = &mut Budget::default();
        let model = Model::compile(structure.clone(), budget).unwrap();
        let rows = |row: usize, component: usize| inputs[(component + row) % inputs.len()];
        let [mut p, mut q] = [[0.0; 20]; 2];
        model.values(&rows, Side::Working, &mut p, budget).unwrap();
        model.values(&rows, Side::Failing, &mut q, budget).unwrap();
        for row in [0, 19] {
            let want = enumerate(&with_inputs(&structure, |it| rows(row, it)));
            assert_close(Probability { p: p[row], q: q[row] }, want);
        }

        let mut gradients = vec![0.0; 5 * inputs.len()];
        model.gradients(&rows, &mut gradients, budget).unwrap();
        let importance = Importance::new(structure.clone(), problem, 1e-9, budget).unwrap();
        for (index, &slope) in gradients[..inputs.len()].iter().enumerate().step_by(3) {
            let [down, up] = [Probability::NEVER, Probability::ALWAYS].map(|set| {
                enumerate(&with_inputs(&structure, |it| if it == index { set } else { inputs[it] }))
            });
            let want = if down.q < up.p { down.q - up.q } else { up.p - down.p };
            for got in [slope, importance.birnbaum[index]] {
                prop_assert!((got - want).abs() <= 1e-12 * down.q.min(up.p), "{got} {want}");
            }
            prop_assert!((importance.if_up[index] - up.q).abs() <= 1e-12 * up.q);
        }
    }

    #[test]
    fn counts_are_those_of_the_working_states(problem in problems()) {
        let (structure, inputs) = problem.structure();
        let mut want = vec![0; inputs.len() + 1];
        for (state, works) in truth_table(&structure).into_iter().enumerate() {
            want[state.count_ones() as usize] += u64::from(works);
        }
        let budget = &mut Budget::default();
        prop_assert_eq!(&Model::compile(structure, budget).unwrap().counts(budget).unwrap()[0].1, &want);
    }
}

#[test]
fn thinned_importances_are_within_their_stated_error() {
    let mut problem = network(&grid(12, 12), [0, 143]);
    problem.links[100].probability = Probability::ALWAYS;
    let (structure, _) = problem.structure();
    let budget = &mut Budget::default();
    let [rough, fine] = [1e-2, 1e-10]
        .map(|it| Importance::new(structure.clone(), problem.clone(), it, budget).unwrap());
    assert!(rough.structural.is_none() && rough.bounds.undecided <= 1e-2 * rough.bounds.fails);
    assert!(rough.stats.states < fine.stats.states && fine.birnbaum[100] > 0.0);
    for index in 0..problem.links.len() {
        let difference = (rough.birnbaum[index] - fine.birnbaum[index]).abs();
        let up_error = rough.up_error[index] + fine.up_error[index];
        assert!(difference <= up_error + rough.down_error[index] + fine.down_error[index]);
        assert!((rough.if_up[index] - fine.if_up[index]).abs() <= up_error * (1.0 + 1e-9));
    }
}
