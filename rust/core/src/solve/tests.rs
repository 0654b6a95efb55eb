use proptest::prelude::*;

use super::*;
use crate::testing::{
    assert_brackets, assert_close, complete, enumerate, grid, network, plain_problems, problems,
    seeded,
};
use crate::{Link, Probability, Strategy};

fn exact(problem: &Problem, method: Method) -> (Probability, Stats) {
    let Solution { bounds, stats } =
        solve(problem.clone(), method, 0.0, &mut Budget::default()).unwrap();
    assert_eq!(bounds.undecided, 0.0);
    (Probability { p: bounds.works, q: bounds.fails }, stats)
}

fn uniform(ends: &[[usize; 2]], terminals: impl IntoIterator<Item = usize>, q: f64) -> Problem {
    let mut problem = network(ends, terminals);
    problem.links.iter_mut().for_each(|link| link.probability = Probability::failing(q));
    problem
}

#[test]
fn counts_the_connected_graphs_on_ten_nodes() {
    let problem = uniform(&complete(10), 0..10, 0.5);
    // OEIS A001187. Every mass is a multiple of 2^-45, so nothing is rounded.
    for method in [Method::Sweep, Method::Auto] {
        let (value, stats) = exact(&problem, method);
        assert_eq!(value.p * 2_f64.powi(45), 34_496_488_594_816.0);
        assert_eq!((stats.blocks, stats.links), (1, 45));
        assert_eq!(stats.subsets > 0, matches!(method, Method::Auto));
    }
}

#[test]
fn the_tolerance_is_shared_among_wide_parts() {
    // Three grids in a row, each sharing a corner with the next.
    let shifted = |by| grid(13, 13).into_iter().map(move |[u, v]| [u + by, v + by]);
    let ends: Vec<_> = [0, 168, 336].into_iter().flat_map(shifted).collect();
    let within =
        |problem, rtol| solve(problem, Method::Auto, rtol, &mut Budget::default()).unwrap().bounds;
    let one = Probability::failing(within(uniform(&grid(13, 13), 0..169, 0.01), 1e-13).fails);
    for rtol in [1e-2, 1e-6, 1e-10] {
        let bounds = within(uniform(&ends, 0..505, 0.01), rtol);
        assert!(0.0 < bounds.undecided && bounds.undecided <= rtol * bounds.fails);
        assert_brackets(bounds, one.and(one).and(one));
    }
}

#[test]
fn a_stopped_exact_attempt_leaves_useful_bounds() {
    let problem = uniform(&grid(18, 18), 0..324, 1e-4);
    let budget = &mut Budget::default().with_max_memory(8 << 20);
    let Stopped { limit, best } = solve(problem, Method::Auto, 0.0, budget).unwrap_err();
    assert_eq!(limit, Limit::Memory(8 << 20));
    // The four corners, which have two links each, are nearly all that fails.
    assert!(best.bounds.undecided < 1e-12 && (best.bounds.fails / 4e-8 - 1.0).abs() < 0.01);
}

#[test]
fn enumeration_refuses_too_many_components_and_skips_certain_ones() {
    let mut problem = network(&grid(5, 5), [0, 24]);
    let stopped = solve(problem.clone(), Method::Enumerate, 0.0, &mut Budget::default());
    assert_eq!(stopped.unwrap_err().limit, Limit::Components(30));
    problem.links[..30].iter_mut().for_each(|it: &mut Link| it.probability = Probability::ALWAYS);
    assert_eq!(exact(&problem, Method::Enumerate).1.states, 1 << 10);
}

fn assert_every_method_agrees(problem: &Problem, memo: &Memo) {
    assert_eq!(problem.check(), Ok(()));
    let want = enumerate(problem);
    assert_close(exact(problem, Method::Auto).0, want);
    assert_close(exact(problem, Method::Enumerate).0, want);
    assert_close(exact(problem, Method::Sdp).0, want);
    assert_close(exact(problem, Method::Factoring(Strategy::MostShared, memo)).0, want);
    assert_close(exact(problem, Method::Factoring(Strategy::MultiPivot, &Memo::default())).0, want);
}

#[test]
fn every_method_agrees_with_the_definition_and_a_shared_memo_is_never_stale() {
    let memo = Memo::default();
    proptest!(seeded(2500), |(problem in prop_oneof![3 => problems(), 1 => plain_problems()])| {
        assert_every_method_agrees(&problem, &memo);
    });
    assert!(memo.len() > 1000);
}
