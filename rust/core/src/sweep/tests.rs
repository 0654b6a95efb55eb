use proptest::prelude::*;

use super::*;
use crate::problem::{Cause, NodeId, Signal};
use crate::reduce::reduce;
use crate::testing::{
    assert_brackets, assert_close, complete, enumerate, grid, network, problems, seeded,
};
use crate::{Bounds, Probability, Problem};

fn value(outcome: Result<Outcome, Limit>) -> Probability {
    let Outcome { works, fails, .. } = outcome.unwrap();
    Probability { p: works, q: fails }
}

fn plan_by_number(problem: &Problem) -> Plan {
    Plan::new(problem, &Vec::from_iter(0..problem.nodes.len()))
}

fn exact(plan: &Plan, budget: &mut Budget) -> Result<Outcome, Limit> {
    run(plan, &Thinning::new(plan, 0.0, usize::MAX), budget)
}

fn loosely(plan: &Plan) -> Result<Outcome, Limit> {
    let policy = &Thinning::new(plan, 0.0, usize::MAX);
    loose::run(plan, Sweep { plan, policy, budget: &mut Budget::default() })
}

fn shuffled(node_count: usize, seed: usize) -> Vec<NodeId> {
    let mut order: Vec<NodeId> = (0..node_count).collect();
    order.sort_by_key(|node| (node + 1).wrapping_mul(seed) % 101);
    order
}

/// A ring with chords, too large to enumerate, of which some links are one-way.
fn meshes() -> impl Strategy<Value = Problem> {
    let chords = prop::collection::vec((0..9_usize, 1..9_usize), 3..12);
    let ways = prop::collection::vec(0..6_usize, 21);
    let terminals = prop::collection::vec(1..9_usize, 1..12);
    (chords, ways, terminals, 1..4_usize).prop_map(|(chords, ways, terminals, share)| {
        let steps = (0..9).map(|node| (node, 1)).chain(chords);
        let ends: Vec<_> = steps.map(|(node, step)| [node, (node + step) % 9]).collect();
        let mut problem = network(&ends, terminals.into_iter().chain([0]));
        problem.sources = vec![0];
        for (link, way) in problem.links.iter_mut().zip(ways) {
            link.one_way = way / 2 < share;
            link.ends.rotate_left(way % 2);
        }
        problem
    })
}

/// The parts of a problem, each with a plan in an arbitrary order.
fn plans(problem: Problem, seed: usize) -> Vec<(Problem, Plan)> {
    let parts = reduce(problem, &mut Budget::default()).unwrap().parts;
    let planned = |part: Problem| {
        let plan = Plan::new(&part, &shuffled(part.nodes.len(), seed));
        (part, plan)
    };
    parts.into_iter().map(planned).collect()
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_order_and_either_kernel_give_the_value(problem in problems(), seed in 1..101_usize) {
        for (part, mut plan) in plans(problem, seed) {
            let want = enumerate(&part);
            // Claiming more slots than are used brings out the longer keys.
            for width in [plan.width, [20, 30, 50, 100, 200, 1000][seed % 6]] {
                plan.width = width;
                assert_close(value(exact(&plan, &mut Budget::default())), want);
                assert_close(value(loosely(&plan)), want);
            }
        }
    }

    #[test]
    fn both_kernels_agree_on_one_way_links_in_a_mesh(problem in meshes(), seed in 1..101_usize) {
        // Reducing would take away the dead ends and closed cycles that test the kernel most.
        let mut plan = Plan::new(&problem, &shuffled(problem.nodes.len(), seed));
        // Calling any number few also brings out the keys that overflow.
        plan.few_one_way_links = Some(problem.links.iter().filter(|link| link.one_way).count());
        let want = value(loosely(&plan));
        plan.width = [plan.width, 14, 20, 39, 71][seed % 5];
        assert_close(value(exact(&plan, &mut Budget::default())), want);
    }

    #[test]
    fn bounds_hold_however_many_states_are_dropped(
        problem in problems(),
        seed in 1..101_usize,
        capacity in 1..6_usize,
    ) {
        for (part, plan) in plans(problem, seed) {
            let policy = Thinning::new(&plan, 0.01, capacity);
            let Outcome { works, fails, undecided, .. } = run(&plan, &policy, &mut Budget::default()).unwrap();
            prop_assert!((works + fails + undecided - 1.0).abs() < 1e-14);
            assert_brackets(Bounds::from_sums(works, fails, undecided), enumerate(&part));
        }
    }
}

#[test]
fn every_slot_of_every_key_is_sound() {
    // A comb whose teeth all meet at a last node, so that they stay on the frontier together. Most
    // links are certain, which keeps the states few however wide the frontier is.
    for width in [15, 16, 24, 25, 40, 41, 54, 55, 64, 65, 72, 73, 128, 129, 385] {
        let last = width - 1;
        let spine = (1..last).map(|node| [node - 1, node]);
        let ends: Vec<_> = spine.chain((0..last).map(|node| [node, last])).collect();
        for terminals in [vec![0, last - 1], vec![2, 9, last], (0..width).collect()] {
            let mut problem = network(&ends, terminals);
            for link in
                problem.links[..last - 1].iter_mut().filter(|it| it.ends[0] % (width / 5) > 0)
            {
                link.probability = Probability::ALWAYS;
            }
            for has_failing_node in [false, true] {
                problem.nodes[3].probability =
                    Probability::failing(f64::from(has_failing_node) / 4.0);
                let plan = plan_by_number(&problem);
                assert_eq!(plan.width, width);
                let last_first = Plan::new(&problem, &Vec::from_iter((0..width).rev()));
                let want = value(exact(&last_first, &mut Budget::default()));
                assert_close(value(exact(&plan, &mut Budget::default())), want);
                assert_close(value(loosely(&plan)), want);
            }
        }
    }
}

#[test]
fn a_frontier_past_the_widest_key_is_refused() {
    let mut plan = plan_by_number(&network(&complete(4), [0, 1]));
    plan.width = 2049;
    assert_eq!(exact(&plan, &mut Budget::default()).unwrap_err(), Limit::Width(2048));
}

#[test]
fn a_sweep_stops_at_its_memory_limit() {
    let plan = plan_by_number(&network(&grid(12, 12), 0..144));
    let refusal = exact(&plan, &mut Budget::default().with_max_memory(1 << 20));
    assert_eq!(refusal.unwrap_err(), Limit::Memory(1 << 20));
}

#[test]
fn equal_partitions_have_equal_keys() {
    let plan = plan_by_number(&network(&grid(20, 8), 0..160));
    // The Catalan number: how many ways 8 nodes in a row can be grouped without crossings.
    assert_eq!(exact(&plan, &mut Budget::default()).unwrap().peak.0, 1430);
    assert_eq!(loosely(&plan).unwrap().peak.0, 1430);
}

#[test]
fn a_one_way_link_brings_states_only_near_itself() {
    let mut problem = network(&grid(200, 6), 0..1200);
    problem.links.iter_mut().for_each(|link| link.probability = Probability::failing(0.1));
    problem.sources = vec![0];
    let thinned = |problem: &Problem| {
        let plan = plan_by_number(problem);
        let policy = Thinning::new(&plan, 1e-10, usize::MAX);
        run(&plan, &policy, &mut Budget::default()).unwrap().states
    };
    let two_way = thinned(&problem);
    problem.links[100].one_way = true;
    assert!(two_way < thinned(&problem) && thinned(&problem) < two_way * 3 / 2);
}

#[test]
fn shards_and_threads_change_no_bit() {
    let plan = plan_by_number(&network(&grid(6, 11), [0, 65]));
    let narrow = Plan::new(
        &network(&grid(6, 11), [0, 65]),
        &Vec::from_iter((0..66).map(|it| it % 6 * 11 + it / 6)),
    );
    let want = value(exact(&narrow, &mut Budget::default()));
    let thinned = Thinning::new(&plan, 1e-12, usize::MAX);
    let [one, three] = [1, 3].map(|threads| {
        let budget = &mut Budget::default().with_threads(threads);
        [exact(&plan, budget).unwrap(), run(&plan, &thinned, budget).unwrap()]
    });
    assert_eq!(one, three);
    assert!(one[0].peak.0 > 50_000 && one[1].states < one[0].states);
    assert!(0.0 < one[1].undecided && one[1].undecided <= 1e-12);
    assert_close(value(Ok(one[0])), want);
    assert_close(value(loosely(&plan)), want);
}

#[test]
fn a_gate_with_many_shared_inputs_is_counted_as_they_come() {
    // A ladder whose rungs each need an event, and whose first link needs 30 of those 40 events.
    let mut problem = network(&grid(40, 2), [0, 79]);
    let event = |origin| Signal { cause: Cause::Event(Probability::failing(0.2)), origin };
    problem.signals = (0..40).map(event).collect();
    problem.signals.push(Signal {
        cause: Cause::Gate { at_least: 30, inputs: (0..40).collect() },
        origin: 40,
    });
    (0..40).for_each(|rung| problem.links[rung].needs = Some(rung));
    problem.links.last_mut().unwrap().needs = Some(40);
    let outcome = exact(&plan_by_number(&problem), &mut Budget::default()).unwrap();
    assert!(outcome.peak.0 < 500 && (outcome.works + outcome.fails - 1.0).abs() < 1e-14);
}
