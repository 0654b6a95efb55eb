use proptest::prelude::*;

use super::driver::Policy;
use super::space::{Child, Pivot, State, StateSpace};
use super::*;
use crate::problem::{Extractor, NodeId};
use crate::testing::{assert_close, complete, enumerate, grid, network, problems, seeded};
use crate::{Probability, Problem};

fn value(outcome: Result<Outcome, Limit>) -> Probability {
    let Outcome { works, fails, .. } = outcome.unwrap();
    Probability { p: works, q: fails }
}

fn plan_by_number(problem: &Problem) -> Plan {
    Plan::new(problem, &Vec::from_iter(0..problem.node_count()))
}

/// Unreduced problems that the sweep accepts, each with some order of its nodes.
fn problems_and_orders() -> impl Strategy<Value = (Problem, Vec<NodeId>)> {
    problems()
        .prop_map(|Problem { mut links, is_terminal }| {
            links.retain(|link| link.ends[0] != link.ends[1]);
            Extractor::new(is_terminal.len()).extract(links, &is_terminal)
        })
        .prop_filter("two terminals", |problem| problem.terminals().count() >= 2)
        .prop_flat_map(|problem| {
            let order = Just(Vec::from_iter(0..problem.node_count())).prop_shuffle();
            (Just(problem), order)
        })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_order_and_either_key_give_the_value((problem, order) in problems_and_orders()) {
        let (plan, want) = (Plan::new(&problem, &order), enumerate(&problem));
        let budget = &mut Budget::default();
        let narrow = driver::run(&Connectivity::<u64>::new(&plan), &mut KeepAll, budget);
        let wide = driver::run(&Connectivity::<u128>::new(&plan), &mut KeepAll, budget);
        assert_close(value(narrow), want);
        assert_close(value(wide), want);
    }
}

#[test]
fn every_slot_of_both_keys_is_sound() {
    // A comb whose teeth all meet at a last node, so that they stay on the frontier together. Most
    // links are certain, which keeps the states few however wide the frontier is.
    for width in [u64::SLOTS, u64::SLOTS + 1, u128::SLOTS] {
        let last = width - 1;
        let spine = (1..last).map(|node| [node - 1, node]);
        let ends: Vec<_> = spine.chain((0..last).map(|node| [node, last])).collect();
        for terminals in [vec![0, last - 1], vec![2, 9, last], (0..width).collect()] {
            let mut problem = network(&ends, terminals);
            for link in problem.links[..last - 1].iter_mut().filter(|link| link.ends[0] % 3 > 0) {
                link.probability = Probability::ALWAYS;
            }
            let plan = plan_by_number(&problem);
            assert_eq!(plan.width(), width);
            let last_first = Plan::new(&problem, &Vec::from_iter((0..width).rev()));
            let budget = &mut Budget::default();
            assert_close(
                value(connectivity(&plan, budget)),
                value(connectivity(&last_first, budget)),
            );
        }
    }
}

#[test]
fn a_frontier_past_the_widest_key_is_refused() {
    let plan = plan_by_number(&network(&complete(u128::SLOTS + 1), [0, 1]));
    assert_eq!(connectivity(&plan, &mut Budget::default()).unwrap_err(), Limit::Width(25));
}

#[test]
fn a_sweep_stops_at_its_memory_limit() {
    let plan = plan_by_number(&network(&grid(12, 12), 0..144));
    let refusal = connectivity(&plan, &mut Budget::default().with_max_memory(1 << 20));
    assert_eq!(refusal.unwrap_err(), Limit::Memory(1 << 20));
}

#[test]
fn light_states_are_not_rounded_away() {
    let space = Connectivity::<u64>::new(&plan_by_number(&network(&[[0, 1]], [0, 1])));
    let mut batch = batch::Batch::new();
    for mass in std::iter::once(1.0).chain(std::iter::repeat_n(1e-19, 1_000_000)) {
        batch.expand(&[State { key: space.root(), mass }], space.pivots());
    }
    let (works, fails) = batch.settled();
    assert!((works + fails - (1.0 + 1e-13)).abs() < 1e-15, "{works} + {fails}");
}

#[test]
fn equal_partitions_have_equal_keys() {
    struct Largest(usize);
    impl<K> Policy<K> for Largest {
        fn review(&mut self, _: usize, level: &mut [State<K>]) {
            self.0 = self.0.max(level.len());
        }
    }
    let space = Connectivity::<u64>::new(&plan_by_number(&network(&grid(20, 8), 0..160)));
    let mut largest = Largest(0);
    driver::run(&space, &mut largest, &mut Budget::default()).unwrap();
    // The Catalan number: how many ways 8 nodes in a row can be grouped without crossings.
    assert_eq!(largest.0, 1430);
}

#[test]
fn a_policy_that_drops_states_gives_bounds() {
    struct DropLight(f64);
    impl<K> Policy<K> for DropLight {
        fn review(&mut self, _: usize, level: &mut [State<K>]) {
            for state in level.iter_mut().filter(|state| state.mass < 1e-3) {
                self.0 += std::mem::take(&mut state.mass);
            }
        }
    }
    let problem = network(&grid(3, 4), [0, 11]);
    let space = Connectivity::<u64>::new(&plan_by_number(&problem));
    let mut dropped = DropLight(0.0);
    let low = value(driver::run(&space, &mut dropped, &mut Budget::default()));
    let truth = enumerate(&problem);
    assert!(low.q < truth.q && truth.q < low.q + dropped.0);
    assert!((low.p + low.q + dropped.0 - 1.0).abs() < 1e-14);
}

#[test]
fn the_driver_serves_other_state_spaces() {
    /// At least two of a few fair coins; the key counts the heads.
    struct TwoHeads(Vec<Coin>);
    #[derive(Clone, Copy)]
    struct Coin {
        is_last: bool,
    }
    impl Pivot<u64> for Coin {
        fn probability(&self) -> Probability {
            Probability::working(0.5)
        }
        fn children(&self, heads: u64) -> [Child<u64>; 2] {
            [heads, heads + 1].map(|key| Child {
                key,
                works: key >= 2,
                fails: key < 2 && self.is_last,
            })
        }
    }
    impl StateSpace for TwoHeads {
        type Key = u64;
        type Pivot = Coin;
        fn root(&self) -> u64 {
            0
        }
        fn pivots(&self) -> &[Coin] {
            &self.0
        }
    }
    let coins = TwoHeads((1..=5).map(|number| Coin { is_last: number == 5 }).collect());
    let outcome = driver::run(&coins, &mut KeepAll, &mut Budget::default());
    assert_eq!(value(outcome), Probability::failing(6.0 / 32.0));
}
