//! What the tests share: small random problems, and their values by enumeration.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Link, NodeId, Probability, Problem};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn assert_close(got: Probability, want: Probability) {
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-12 * b;
    assert!(close(got.p, want.p) && close(got.q, want.q), "got {got:?}, want {want:?}");
}

/// A network whose links all have different probabilities, so that mixing two up shows.
pub fn network(ends: &[[NodeId; 2]], terminals: impl IntoIterator<Item = NodeId>) -> Problem {
    let link =
        |(id, &ends)| Link { ends, probability: Probability::failing(1.0 / (id + 3) as f64) };
    let node_count = ends.iter().flatten().max().map_or(0, |last| last + 1);
    Problem::new(node_count, ends.iter().enumerate().map(link).collect(), terminals).unwrap()
}

pub fn grid(rows: usize, columns: usize) -> Vec<[NodeId; 2]> {
    let nodes = 0..rows * columns;
    let across =
        nodes.clone().filter(|node| (node + 1) % columns != 0).map(|node| [node, node + 1]);
    across.chain(nodes.skip(columns).map(|node| [node - columns, node])).collect()
}

pub fn complete(size: usize) -> Vec<[NodeId; 2]> {
    (0..size).flat_map(|v| (0..v).map(move |u| [u, v])).collect()
}

/// Up to 8 nodes and 13 links, with loops, parallel links and extreme probabilities.
pub fn problems() -> impl Strategy<Value = Problem> {
    let probability = prop_oneof![
        12 => (0.01..0.99).prop_map(Probability::failing),
        3 => (1..18).prop_map(|digits| Probability::failing(0.1_f64.powi(digits))),
        3 => (1..18).prop_map(|digits| Probability::working(0.1_f64.powi(digits))),
        1 => Just(Probability::ALWAYS),
        1 => Just(Probability::NEVER),
    ];
    (1..=8_usize).prop_flat_map(move |node_count| {
        let link = ([0..node_count, 0..node_count], probability.clone())
            .prop_map(|(ends, probability)| Link { ends, probability });
        let links = prop::collection::vec(link, node_count - 1..=13);
        let is_terminal = prop::collection::vec(any::<bool>(), node_count);
        (links, is_terminal).prop_map(|(links, is_terminal)| Problem { links, is_terminal })
    })
}

/// The definition: the sum over every set of working links.
pub fn enumerate(problem: &Problem) -> Probability {
    let terminals = problem.terminals().fold(0_u64, |set, node| set | 1 << node);
    let (mut p, mut q) = (0.0, 0.0);
    for state in 0..1_u32 << problem.links.len() {
        let is_up = |id: usize| state >> id & 1 == 1;
        let (mut reached, mut before) = (terminals & terminals.wrapping_neg(), 0);
        while reached != before {
            before = reached;
            for (id, Link { ends: [u, v], .. }) in problem.links.iter().enumerate() {
                let ends = 1 << u | 1 << v;
                reached |= if is_up(id) && reached & ends != 0 { ends } else { 0 };
            }
        }
        let chance = |(id, link): (usize, &Link)| match is_up(id) {
            true => link.probability.p,
            false => link.probability.q,
        };
        let mass: f64 = problem.links.iter().enumerate().map(chance).product();
        *(if terminals & !reached == 0 { &mut p } else { &mut q }) += mass;
    }
    Probability { p, q }
}
