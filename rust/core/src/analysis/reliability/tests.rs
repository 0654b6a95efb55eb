use proptest::prelude::*;

use super::*;
use crate::analysis::split::all_terminals::{Aim as PieceAim, Attempt};
use crate::engines::Strategy;
use crate::problem::{Condition, ConditionId, ConditionKind, Criterion, Link, LinkId, Origin};
use crate::sweep::KernelKind;
use crate::testing::{
    allowances, assert_brackets, assert_close, complete, connecting, efforts, enumerate, grid,
    meshes, plain_problems, problems, seeded, supplied, uniform,
};

fn exact(problem: &Problem, method: Method) -> (Probability, Stats) {
    let Solution { bounds, stats } =
        solve(problem.clone(), method, 0.0, &mut Budget::default()).unwrap();
    assert_eq!(bounds.undecided, 0.0);
    (Probability { p: bounds.works, q: bounds.fails }, stats)
}

#[test]
fn counts_the_connected_graphs_on_ten_nodes() {
    let problem = uniform(connecting(&complete(10), 0..10), 0.5);
    // OEIS A001187. Every mass is a multiple of 2^-45, so nothing is rounded.
    for method in [Method::Sweep, Method::Auto] {
        let (value, stats) = exact(&problem, method);
        assert_eq!(value.p * 2_f64.powi(45), 34_496_488_594_816.0);
        assert_eq!((stats.blocks, stats.links), (1, 45));
        assert_eq!(stats.subsets > 0, matches!(method, Method::Auto));
    }
}

#[test]
fn the_tolerance_is_shared_among_wide_blocks() {
    // Three grids in a row, each sharing a corner with the next.
    let shifted = |by| grid(13, 13).into_iter().map(move |[u, v]| [u + by, v + by]);
    let ends: Vec<_> = [0, 168, 336].into_iter().flat_map(shifted).collect();
    let within =
        |problem, rtol| solve(problem, Method::Auto, rtol, &mut Budget::default()).unwrap().bounds;
    let one =
        Probability::failing(within(uniform(connecting(&grid(13, 13), 0..169), 0.01), 1e-13).fails);
    for rtol in [1e-2, 1e-6, 1e-10] {
        let bounds = within(uniform(connecting(&ends, 0..505), 0.01), rtol);
        assert!(0.0 < bounds.undecided && bounds.undecided <= rtol * bounds.fails);
        assert_brackets(bounds, one.and(one).and(one));
    }
}

#[test]
fn a_stopped_exact_attempt_leaves_useful_bounds() {
    let problem = uniform(connecting(&grid(18, 18), 0..324), 1e-4);
    let budget = &mut Budget::default().with_max_memory(8 << 20);
    let Stopped { limit, best } = solve(problem, Method::Auto, 0.0, budget).unwrap_err();
    assert_eq!(limit, Limit::Memory(8 << 20));
    // The four corners, which have two links each, are nearly all that fails.
    assert!(best.bounds.undecided < 1e-12 && (best.bounds.fails / 4e-8 - 1.0).abs() < 0.01);
}

#[test]
fn enumeration_refuses_too_many_components_and_skips_certain_ones() {
    let mut problem = connecting(&grid(5, 5), [0, 24]);
    let stopped = solve(problem.clone(), Method::Enumerate, 0.0, &mut Budget::default());
    assert_eq!(stopped.unwrap_err().limit, Limit::Components(30));
    problem.network.links.raw[..30]
        .iter_mut()
        .for_each(|link: &mut Link| link.chance = Probability::ALWAYS);
    assert_eq!(exact(&problem, Method::Enumerate).1.states, 1 << 10);
}

#[test]
fn the_engine_that_ran_is_reported_with_its_reason() {
    let ran = |problem: &Problem| {
        let [Choice { engine, reason }] = exact(problem, Method::Auto).1.choices[..] else {
            panic!()
        };
        (engine, reason)
    };
    let general = Engine::Sweep(KernelKind::Reachability);
    assert_eq!(ran(&connecting(&grid(1, 5), [0, 4])).0, Engine::Reductions);
    assert_eq!(ran(&connecting(&complete(12), 0..12)).0, Engine::Subsets);

    let mut mesh = supplied(connecting(&grid(5, 5), 1..25), [0]);
    assert_eq!(ran(&mesh).0, Engine::Sweep(KernelKind::Partition));
    let mut counted = mesh.clone();
    counted.question.criterion = Criterion::AtLeast(20);
    assert_eq!(ran(&counted), (Engine::Sweep(KernelKind::Tally), "terminals have to be counted"));

    let mut gated = mesh.clone();
    let event = ConditionKind::Event(Probability::failing(0.1));
    let gate = ConditionKind::Gate { at_least: 1, inputs: vec![ConditionId(0), ConditionId(1)] };
    for (id, kind) in [event.clone(), event, gate].into_iter().enumerate() {
        gated.network.conditions.push(Condition { kind, origin: Origin(id) });
        gated.network.links[LinkId(9 + id)].needs = Some(ConditionId(id));
    }
    assert_eq!(ran(&gated), (general, "the inputs of a gate have to be counted"));

    mesh.network.links[LinkId(9)].one_way = true;
    assert_eq!(ran(&mesh).0, Engine::Sweep(KernelKind::FewArcs));
    mesh.network.links.raw[4..16].iter_mut().for_each(|link| link.one_way = true);
    assert_eq!(ran(&mesh), (Engine::Sweep(KernelKind::Matrix), "a block has one-way links"));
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

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn bounds_hold_however_it_is_split(problem in meshes(), effort in efforts(), gap in allowances()) {
        let (budget, mut split) = (&mut Budget::default(), SplitValue::new());
        let reduced = reduce(problem.clone(), &mut Numbers, budget).unwrap();
        let efforts = vec![Some(effort); reduced.blocks.len()];
        let attempt = Attempt::new(&mut split, &reduced, &efforts, gap, budget).unwrap();
        prop_assume!(attempt.is_some());
        attempt.unwrap().solve_pieces(&mut split, PieceAim::one_pass(gap), gap, budget).unwrap();
        let Bounds { works: p, fails: q, .. } = solve(problem, Method::Sweep, 0.0, budget).unwrap().bounds;
        assert_brackets(split.best.unwrap().bounds, Probability { p, q });
    }
}
