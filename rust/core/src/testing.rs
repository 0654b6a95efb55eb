//! What the tests share: small random problems, and their values by enumeration.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::algebra::{Bounds, Chance, Probability};
use crate::hubs::Effort;
use crate::problem::{
    Component, Condition, ConditionId, ConditionKind, Criterion, Link, Network, Node, NodeId,
    Problem, Question,
};
use crate::sweep::Plan;
use crate::util::ids;

/// A configuration that tries the same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Checks both `p` and `q` to a relative error, so that a tiny one must be right too.
#[track_caller]
pub fn assert_close(got: Probability, want: Probability) {
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-12 * b;
    assert!(close(got.p, want.p) && close(got.q, want.q), "got {got:?}, want {want:?}");
}

/// A network whose links all have different probabilities, so that mixing two up shows.
pub fn connecting(ends: &[[usize; 2]], terminals: impl IntoIterator<Item = usize>) -> Problem {
    let link = |(id, ends): (usize, &[usize; 2])| {
        Link::new(ends.map(NodeId), Probability::failing(1.0 / (id + 3) as f64))
    };
    let node_count = ends.iter().flatten().max().map_or(0, |last| last + 1);
    Problem {
        network: Network::of_links(node_count, ends.iter().enumerate().map(link)),
        question: Question::connecting(node_count, terminals.into_iter().map(NodeId)),
    }
}

/// The problem with `sources` that supply its terminals.
pub fn supplied(mut problem: Problem, sources: impl IntoIterator<Item = usize>) -> Problem {
    problem.question.sources = sources.into_iter().map(NodeId).collect();
    problem
}

/// The problem with every link failing with the chance `q`.
pub fn uniform(mut problem: Problem, q: f64) -> Problem {
    problem.network.links.iter_mut().for_each(|link| link.chance = Probability::failing(q));
    problem
}

/// The plan that takes the nodes in the order of their ids.
pub fn plan_by_number(problem: &Problem) -> Plan {
    Plan::new(problem, &Vec::from_iter(problem.network.nodes.keys()))
}

/// The nodes of `problem` in an order that depends on `seed`.
pub fn shuffled<C>(problem: &Problem<C>, seed: usize) -> Vec<NodeId> {
    let mut order = Vec::from_iter(problem.network.nodes.keys());
    order.sort_by_key(|node| (node.0 + 1).wrapping_mul(seed) % 101);
    order
}

/// The links of a grid whose nodes are numbered row by row.
pub fn grid(rows: usize, columns: usize) -> Vec<[usize; 2]> {
    let nodes = 0..rows * columns;
    let across =
        nodes.clone().filter(|node| (node + 1) % columns != 0).map(|node| [node, node + 1]);
    across.chain(nodes.skip(columns).map(|node| [node - columns, node])).collect()
}

/// The links of the complete graph on `size` nodes.
pub fn complete(size: usize) -> Vec<[usize; 2]> {
    (0..size).flat_map(|v| (0..v).map(move |u| [u, v])).collect()
}

/// Checks that `truth` lies within `bounds` on both sides, up to rounding.
#[track_caller]
pub fn assert_brackets(bounds: Bounds, truth: Probability) {
    let within = |low: f64, value: f64| {
        low <= value * (1.0 + 1e-12) && value <= (low + bounds.undecided) * (1.0 + 1e-12)
    };
    assert!(
        within(bounds.works, truth.p) && within(bounds.fails, truth.q),
        "{bounds:?} misses {truth:?}"
    );
}

/// Mostly ordinary chances, and also equal ones, extreme ones and certain ones.
fn probabilities() -> impl Strategy<Value = Probability> + Clone {
    prop_oneof![
        16 => (0.01..0.99).prop_map(Probability::failing),
        4 => Just(Probability::failing(0.25)),
        3 => (1..18).prop_map(|digits| Probability::failing(0.1_f64.powi(digits))),
        3 => (1..18).prop_map(|digits| Probability::working(0.1_f64.powi(digits))),
        2 => Just(Probability::ALWAYS),
        1 => Just(Probability::NEVER),
    ]
}

/// Networks of up to 9 nodes and `most_links` links. Half may have loops and parallel links.
fn networks(most_links: usize) -> impl Strategy<Value = Problem> {
    (1..=9_usize, any::<bool>()).prop_flat_map(move |(node_count, is_simple)| {
        let count = (node_count + 1).min(most_links)..=most_links;
        let ends = match is_simple {
            true => (Just(complete(node_count)).prop_shuffle(), count)
                .prop_map(|(pairs, count)| pairs.into_iter().take(count).collect())
                .boxed(),
            false => prop::collection::vec([0..node_count, 0..node_count], count).boxed(),
        };
        let chances = prop::collection::vec((probabilities(), any::<bool>()), most_links);
        let terminals = prop::collection::vec(0..node_count, 1..=2 * node_count);
        (ends, chances, terminals).prop_map(move |(ends, chances, terminals): (Vec<_>, _, _)| {
            let link = |([u, v], (probability, is_turned)): ([usize; 2], _)| {
                Link::new(if is_turned { [v, u] } else { [u, v] }.map(NodeId), probability)
            };
            Problem {
                network: Network::of_links(node_count, ends.into_iter().zip(chances).map(link)),
                question: Question::connecting(node_count, terminals.into_iter().map(NodeId)),
            }
        })
    })
}

/// Terminals to connect, on links that are two-way and independent.
pub fn plain_problems() -> impl Strategy<Value = Problem> {
    networks(13)
}

/// A supply of random choices, which proptest has drawn beforehand.
struct Dice(std::iter::Cycle<std::vec::IntoIter<usize>>);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0.next().unwrap() % limit
    }
}

/// Problems with sources, one-way links, failing nodes, events and `at_least`. Each of these
/// features is in about half of them.
pub fn problems() -> impl Strategy<Value = Problem> {
    let rolls = prop::collection::vec(0..1_usize << 20, 100);
    let chances = prop::collection::vec(probabilities(), 6);
    (networks(10), any::<[bool; 5]>(), rolls, chances).prop_map(
        |(mut problem, has, rolls, chances)| {
            let [has_sources, has_arcs, has_failing_nodes, has_events, has_count] = has;
            let (node_chances, event_chances) = chances.split_at(3);
            let mut dice = Dice(rolls.into_iter().cycle());
            let Problem { network, question } = &mut problem;
            let node_count = network.nodes.len();
            if has_sources || has_arcs {
                let source_count = 1 + dice.below(3) / 2 + dice.below(2);
                question.sources =
                    (0..source_count).map(|_| NodeId(dice.below(node_count))).collect();
            }
            if has_arcs {
                let rarity = 1 + dice.below(4);
                network.links.iter_mut().for_each(|link| link.one_way = dice.below(rarity) == 0);
            }
            for &chance in node_chances.iter().filter(|_| has_failing_nodes) {
                network.nodes[NodeId(dice.below(node_count))].chance = chance;
            }
            if has_events {
                add_conditions(network, event_chances, &mut dice);
            }
            if has_count {
                question.criterion = Criterion::AtLeast(1 + dice.below(question.terminal_total()));
            }
            problem
        },
    )
}

/// Problems in which most links never fail by themselves, and most nodes do.
pub fn block_diagrams() -> impl Strategy<Value = Problem> {
    let rolls = prop::collection::vec(0..1_usize << 20, 40);
    (problems(), rolls).prop_map(|(mut problem, rolls)| {
        let mut dice = Dice(rolls.into_iter().cycle());
        let wires_in_eight = 5 + dice.below(4);
        for link in &mut problem.network.links {
            if dice.below(8) < wires_in_eight {
                link.chance = Probability::ALWAYS;
            }
        }
        for node in &mut problem.network.nodes {
            if dice.below(4) > 0 {
                node.chance = Probability::failing(1.0 / (2 + dice.below(9)) as f64);
            }
        }
        problem
    })
}

/// Meshes of up to some 40 nodes with chains and dead ends, whose links fail often and unequally.
/// One-way links, failing nodes, events and nodes that are no terminals are each in about half.
pub fn meshes() -> impl Strategy<Value = Problem> {
    let rolls = prop::collection::vec(0..1_usize << 20, 300);
    let chances = prop::collection::vec(
        prop_oneof![
            20 => (0.01..0.4).prop_map(Probability::failing),
            10 => (1e-4..0.01).prop_map(Probability::failing),
            1 => probabilities(),
        ],
        60,
    );
    (2..=4_usize, 3..=5_usize, any::<[bool; 4]>(), rolls, chances).prop_map(
        |(rows, columns, has, rolls, chances)| {
            let [has_arcs, has_failing_nodes, has_events, has_few_terminals] = has;
            let mut dice = Dice(rolls.into_iter().cycle());
            let (mut ends, mut count) = (Vec::new(), rows * columns);
            let chords = [(); 3].map(|()| [dice.below(count), dice.below(count)]);
            for [mut from, to] in grid(rows, columns).into_iter().chain(chords) {
                while dice.below(5) == 0 {
                    ends.push([std::mem::replace(&mut from, count), count]);
                    count += 1;
                }
                ends.extend((dice.below(10) > 0).then_some([from, to]));
            }
            for _ in 0..=dice.below(5) {
                ends.push([dice.below(count), count]);
                count += 1;
            }
            let terminals = (0..count).filter(|&it| !has_few_terminals || it % 3 == 2);
            let sources = [(); 3].map(|()| dice.below(count)).into_iter().take(1 + dice.below(3));
            let mut problem = supplied(connecting(&ends, terminals), sources);
            let chance = |dice: &mut Dice| chances[dice.below(chances.len())];
            for link in &mut problem.network.links {
                (link.chance, link.one_way) = (chance(&mut dice), has_arcs && dice.below(8) == 0);
            }
            for node in problem.network.nodes.iter_mut().filter(|_| has_failing_nodes) {
                node.chance = if dice.below(3) == 0 { chance(&mut dice) } else { node.chance };
            }
            if has_events {
                add_conditions(&mut problem.network, &chances[..3], &mut dice);
                let needs = problem.network.chances_and_needs_mut();
                needs.for_each(|(_, needs)| *needs = needs.filter(|_| dice.below(2) == 0));
            }
            problem
        },
    )
}

/// Efforts that stop the root early as well as late, so that further hubs grow.
pub fn efforts() -> impl Strategy<Value = Effort> {
    let weights = prop::sample::select(vec![1.0, 0.3, 0.05, 0.01]);
    (3..40_usize, 1..=3_usize, weights, 1..4_usize).prop_map(
        |(most_nodes_seen, fewest_links, most_weight, fewest_members)| Effort {
            work_per_merge: 20_000,
            most_nodes_seen,
            fewest_links,
            most_weight,
            fewest_members,
            ..Effort::UTMOST
        },
    )
}

/// From what leaves nearly everything undecided to what leaves nearly nothing.
pub fn allowances() -> impl Strategy<Value = f64> {
    prop::sample::select(vec![3.0, 0.3, 0.03, 1e-3, 1e-6])
}

/// Adds these `events` and up to three gates. About one in four links and nodes needs one of them.
fn add_conditions(network: &mut Network, events: &[Probability], dice: &mut Dice) {
    let mut kinds: Vec<ConditionKind> = events.iter().copied().map(ConditionKind::Event).collect();
    for _ in 0..dice.below(4) {
        let input_count = if dice.below(8) == 0 { 10 } else { 1 + dice.below(3) };
        let inputs = (0..input_count).map(|_| ConditionId(dice.below(kinds.len()))).collect();
        kinds.push(ConditionKind::Gate { at_least: 1 + dice.below(input_count), inputs });
    }
    let count = kinds.len();
    network.conditions =
        ids(count).zip(kinds).map(|(origin, kind)| Condition { kind, origin }).collect();
    for (_, needs) in network.chances_and_needs_mut() {
        *needs = (dice.below(4) == 0).then(|| ConditionId(dice.below(count)));
    }
}

/// The value by its definition, one state at a time. It shares no code with any engine.
pub fn enumerate(problem: &Problem) -> Probability {
    let chances: Vec<Probability> = problem.network.chances().collect();
    let mut sums = [0.0; 2];
    let mut pending = vec![(0, 0_u128, 1.0)];
    while let Some((decided, state, mass)) = pending.pop() {
        let Some(chance) = chances.get(decided) else {
            sums[usize::from(works(problem, |component| state >> component & 1 == 1))] += mass;
            continue;
        };
        let sides = [(state, chance.q), (state | 1 << decided, chance.p)].into_iter();
        let possible = sides.filter(|&(_, share)| share > 0.0);
        pending.extend(possible.map(|(state, share)| (decided + 1, state, mass * share)));
    }
    Probability { p: sums[1], q: sums[0] }
}

/// Whether the network works in one state. `is_up` takes an index into [`Network::chances`].
/// Sets of conditions and of nodes are bit masks here.
pub fn works(problem: &Problem, is_up: impl Fn(usize) -> bool) -> bool {
    let Network { nodes, links, conditions } = &problem.network;
    let Question { sources, terminal_counts, .. } = &problem.question;
    let (mut holding, mut next_event) = (0_u64, links.len() + nodes.len());
    for (id, condition) in conditions.iter().enumerate() {
        let holds = match &condition.kind {
            ConditionKind::Event(_) => is_up(next_event),
            ConditionKind::Gate { at_least, inputs } => {
                inputs.iter().filter(|&&input| holding >> input.0 & 1 == 1).count() >= *at_least
            }
        };
        next_event += usize::from(matches!(condition.kind, ConditionKind::Event(_)));
        holding |= u64::from(holds) << id;
    }
    let is_met =
        |needs: Option<ConditionId>| needs.is_none_or(|condition| holding >> condition.0 & 1 == 1);
    let set_of = |keep: &dyn Fn(usize, &Node) -> bool| {
        nodes
            .iter()
            .enumerate()
            .fold(0_u64, |set, (id, node)| set | u64::from(keep(id, node)) << id)
    };
    let alive = set_of(&|id, node| is_up(links.len() + id) && is_met(node.needs));
    let reaches_enough = |start: u64| {
        let (mut reached, mut before) = (start & alive, 0);
        while reached != before {
            before = reached;
            for (_, link) in
                links.iter().enumerate().filter(|(id, link)| is_up(*id) && is_met(link.needs))
            {
                let [u, v] = link.ends.map(|end| 1 << end.0 & alive);
                reached |= if reached & u != 0 { v } else { 0 };
                reached |= if reached & v != 0 && !link.one_way { u } else { 0 };
            }
        }
        let reached_counts = terminal_counts
            .iter()
            .enumerate()
            .map(|(id, count)| count * (reached >> id & 1) as usize);
        reached_counts.sum::<usize>() >= problem.question.wanted()
    };
    match sources.is_empty() {
        true => problem.question.terminals().any(|terminal| reaches_enough(1 << terminal.0)),
        false => reaches_enough(set_of(&|id, _| sources.contains(&NodeId(id)))),
    }
}

/// The structure of `problem`, and the chances of its components. Of the links that cannot fail,
/// those with an even id are components all the same, as a user's p = 1 is.
pub fn structure_of(problem: &Problem) -> (Problem, Vec<Probability>) {
    let mut chances = Vec::new();
    let structure = problem.clone().map_chances(|component, chance| {
        if !chance.can_fail() && !matches!(component, Component::Link(link) if link.0 % 2 == 0) {
            return chance;
        }
        chances.push(chance);
        Probability::working(0.5)
    });
    (structure, chances)
}

/// The `structure` with `input(i)` as the chance of its uncertain component number `i`.
pub fn with_inputs(structure: &Problem, input: impl Fn(usize) -> Probability) -> Problem {
    let mut inputs = (0..).map(input);
    let replaced =
        |_, chance: Probability| if chance.is_certain() { chance } else { inputs.next().unwrap() };
    structure.clone().map_chances(replaced)
}

/// Whether the network works, for each set of its uncertain components that may be up.
pub fn truth_table(structure: &Problem) -> Vec<bool> {
    let chances = structure.network.chances().enumerate();
    let uncertain: Vec<usize> =
        chances.filter_map(|(index, chance)| (!chance.is_certain()).then_some(index)).collect();
    let is_up = |state: usize, index| {
        uncertain.binary_search(&index).map_or(true, |bit| state >> bit & 1 == 1)
    };
    (0..1 << uncertain.len()).map(|state| works(structure, |index| is_up(state, index))).collect()
}
