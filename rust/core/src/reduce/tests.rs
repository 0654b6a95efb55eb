use proptest::prelude::*;

use super::*;
use crate::testing::{assert_close, complete, enumerate, network, problems, seeded};

fn value(factor: Probability, blocks: &[Problem]) -> Probability {
    blocks.iter().map(enumerate).fold(factor, Probability::and)
}

/// Checks that `rules` alone keep the value of the complete graph on nodes 0 to 3 with `extra`
/// links, and returns how many links they leave.
fn links_left(rules: &[Rule], extra: &[[NodeId; 2]], terminals: &[NodeId]) -> usize {
    let problem = network(&[&complete(4), extra].concat(), terminals.iter().copied());
    let (factor, rest) = apply_rules(&problem, rules, &mut Budget::default()).unwrap();
    assert_close(value(factor, rest.as_slice()), enumerate(&problem));
    rest.unwrap().links.len()
}

#[test]
fn loops_and_parallel_links_are_folded() {
    assert_eq!(links_left(&[], &[[1, 0], [0, 1], [2, 2]], &[0, 1]), 6);
}

#[test]
fn pendant_paths_go_with_or_without_a_terminal() {
    let tail = [[3, 4], [4, 5]];
    assert_eq!(links_left(&[pendant::apply], &tail, &[0, 1]), 6);
    assert_eq!(links_left(&[pendant::apply], &tail, &[0, 5]), 6);
}

#[test]
fn the_series_rule_spares_terminals() {
    let detour = [[0, 4], [4, 1]];
    assert_eq!(links_left(&[series::apply], &detour, &[0, 2]), 6);
    assert_eq!(links_left(&[series::apply], &detour, &[4, 2]), 8);
}

#[test]
fn the_degree_two_rule_needs_three_terminals_in_a_row() {
    let detour = [[0, 4], [4, 1]];
    assert_eq!(links_left(&[degree_two::apply], &detour, &[0, 1, 4]), 6);
    assert_eq!(links_left(&[degree_two::apply], &detour, &[0, 2, 4]), 8);
}

#[test]
fn a_new_terminal_lets_the_degree_two_rule_apply_beside_it() {
    assert_eq!(links_left(&RULES, &[[0, 5], [5, 1], [1, 4]], &[0, 4, 5]), 6);
}

#[test]
fn blocks_between_no_terminals_are_dropped() {
    // Three complete graphs in a row, which share nodes 3 and 6.
    let shifted = |by| complete(4).into_iter().map(move |[u, v]| [u + by, v + by]);
    let ends: Vec<_> = [0, 3, 6].into_iter().flat_map(shifted).collect();
    for (terminals, count) in [([0, 3], 1), ([4, 5], 1), ([0, 4], 2), ([0, 9], 3)] {
        let problem = network(&ends, terminals);
        let reduced = reduce(&problem, &mut Budget::default()).unwrap();
        assert_eq!(reduced.blocks.len(), count);
        assert_close(value(reduced.factor, &reduced.blocks), enumerate(&problem));
    }
}

#[test]
fn terminals_in_different_parts_never_connect() {
    let far: Vec<_> = complete(4).iter().map(|[u, v]| [u + 4, v + 4]).collect();
    let reduced = reduce(&network(&[complete(4), far].concat(), [0, 7]), &mut Budget::default());
    assert_eq!(reduced.unwrap().factor, Probability::NEVER);
}

#[test]
fn a_block_that_underflow_breaks_is_split_again() {
    // Two complete graphs, joined by two paths whose middles carry a block that is dropped.
    let on = |nodes: [NodeId; 4]| complete(4).into_iter().map(move |ends| ends.map(|i| nodes[i]));
    let mut ends = vec![[0, 8], [8, 4], [1, 9], [9, 5]];
    ends.extend(
        [[0, 1, 2, 3], [4, 5, 6, 7], [8, 10, 11, 12], [9, 13, 14, 15]]
            .map(on)
            .into_iter()
            .flatten(),
    );
    let mut problem = network(&ends, [2, 6]);
    problem.links[..4].iter_mut().for_each(|link| link.probability = Probability::working(1e-200));
    let reduced = reduce(&problem, &mut Budget::default()).unwrap();
    assert_eq!((reduced.factor, reduced.blocks), (Probability::NEVER, vec![]));
}

#[test]
fn a_huge_star_and_a_huge_ring_need_no_sweep() {
    let size = 200_000;
    let star: Vec<_> = (1..size).map(|leaf| [0, leaf]).collect();
    let ring: Vec<_> = (0..size).map(|node| [node, (node + 1) % size]).collect();
    for ends in [star, ring] {
        let reduced = reduce(&network(&ends, 0..size), &mut Budget::default()).unwrap();
        assert!(reduced.blocks.is_empty() && reduced.factor.p > 0.0);
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn reductions_keep_the_value_and_leave_nothing_to_do(problem in problems()) {
        let reduced = reduce(&problem, &mut Budget::default()).unwrap();
        assert_close(value(reduced.factor, &reduced.blocks), enumerate(&problem));
        for block in &reduced.blocks {
            let again = reduce(block, &mut Budget::default()).unwrap();
            prop_assert_eq!(again.blocks.len(), 1);
            prop_assert_eq!(again.blocks[0].links.len(), block.links.len());
        }
    }
}
