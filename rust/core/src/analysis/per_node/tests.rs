use proptest::prelude::*;

use super::*;
use crate::algebra::Probability;
use crate::engines::{Sweeper, Task};
use crate::problem::Node;
use crate::sweep::Thinning;
use crate::testing::{
    assert_brackets, assert_close, connecting, enumerate, grid, problems, seeded, shuffled,
    supplied, uniform,
};
use crate::tighten::Analysis;

fn alone(problem: &Problem, terminal: NodeId) -> Problem {
    let mut single = problem.clone();
    single.question.criterion = Criterion::AllTerminals;
    single.question.terminal_counts.fill(0);
    single.question.terminal_counts[terminal] = 1;
    single
}

fn of_all(problem: &Problem, rtol: f64, budget: &mut Budget) -> Result<PerNode, Stopped<PerNode>> {
    per_node(problem, &Vec::from_iter(problem.network.nodes.keys()), rtol, budget)
}

fn with_a_source(mut problem: Problem) -> Problem {
    let sources = &mut problem.question.sources;
    sources.extend(sources.is_empty().then_some(NodeId(0)));
    problem.question.criterion = Criterion::AllTerminals;
    problem
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn the_shared_sweeps_agree_with_one_question_at_a_time(
        problem in problems().prop_map(with_a_source),
    ) {
        let (mut tree, budget) = (SupplyTree::new(&problem), &mut Budget::default());
        sweep_blocks(problem.clone(), 0.0, &mut tree, &mut Stats::default(), budget).unwrap();
        let (shared, found) = (tree.supply_of_all(), of_all(&problem, 0.0, budget).unwrap());
        for node in problem.network.nodes.keys() {
            let want = enumerate(&alone(&problem, node));
            let origin = Origin(node.0);
            for got in [shared[origin], tree.supply_of(origin), found.bounds[node.0]] {
                assert_close(Probability { p: got.works, q: got.fails }, want);
            }
        }
    }

    #[test]
    fn bounds_hold_however_many_states_are_dropped(
        mut problem in problems().prop_map(with_a_source),
        seed in 1..101_usize,
        capacity in 1..5_usize,
    ) {
        let (root, budget) = (problem.question.sources[0], &mut Budget::default());
        problem.question.sources = vec![root];
        problem.network.nodes[root] = Node::perfect(Origin(root.0));
        problem.question.terminal_counts.fill(1);
        let blocks = blocks_from_root(problem, &mut Numbers, budget).unwrap();
        for block in blocks.iter().filter(|block| block.network.links.len() > 2) {
            let sweeper = Sweeper::new(block, &shuffled(block, seed), Task::EachNode);
            let mut analysis = SupplyInBlock::new(block.clone());
            analysis.pass(&sweeper, Thinning { drop_budget: 0.0, capacity }, budget).unwrap();
            for (node, &bounds) in analysis.bounds().iter_enumerated() {
                assert_brackets(bounds, enumerate(&alone(block, node)));
            }
        }
    }
}

#[test]
fn a_stopped_exact_attempt_leaves_useful_bounds_also_behind_the_wide_block() {
    let ends = [grid(16, 16), vec![[255, 256]]].concat();
    let problem = supplied(uniform(connecting(&ends, []), 1e-3), [0]);
    let budget = &mut Budget::default().with_max_memory(32 << 20);
    let Stopped { limit, best } = of_all(&problem, 0.0, budget).unwrap_err();
    assert_eq!(limit, Limit::Memory(32 << 20));
    for node in [17, 255, 256] {
        let near =
            solve(alone(&problem, NodeId(node)), Method::Auto, 1e-13, &mut Budget::default());
        assert_brackets(best.bounds[node], Probability::failing(near.unwrap().bounds.fails));
        assert!(best.bounds[node].meets(0.01) && !best.bounds[node].is_exact());
    }
}
