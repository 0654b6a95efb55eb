use proptest::prelude::*;

use super::kernel::Fate;
use super::one_by_one::OneByOne;
use super::transitions::{Children, Sides, Transitions};
use super::*;
use crate::algebra::{Bounds, Numbers};
use crate::budget::{Budget, Limit};
use crate::diagram::{Expectation, FoldScratch, bounds_of};
use crate::engines::{Engine, Sweeper, Task};
use crate::problem::{
    Condition, ConditionId, ConditionKind, Criterion, LinkId, NodeId, Origin, Problem,
};
use crate::reduce::reduce;
use crate::testing::{
    assert_brackets, assert_close, complete, connecting, enumerate, grid, plan_by_number, problems,
    seeded, shuffled, supplied, uniform,
};

/// A problem with a plan, and the sweep that is chosen for that.
struct Case {
    sweeper: Sweeper,
    chances: Vec<Probability>,
}

impl Case {
    fn new(problem: &Problem, order: impl IntoIterator<Item = NodeId>) -> Self {
        let sweeper = Sweeper::new(problem, &Vec::from_iter(order), Task::Value);
        Self { chances: sweeper.plan.chances(&problem.network), sweeper }
    }

    fn by_number(problem: &Problem) -> Self {
        Self::new(problem, problem.network.nodes.keys())
    }

    /// Claims more slots than are used, which brings out the longer keys.
    fn widen(&mut self, width: usize) {
        self.sweeper.plan.width = width;
        if let Engine::Sweep(kernel) = &mut self.sweeper.choice.engine
            && !kernel.has_room_for(&self.sweeper.plan)
        {
            *kernel = KernelKind::Reachability;
        }
    }

    fn run(&self, thinning: Thinning, budget: &mut Budget) -> Result<Totals, Limit> {
        let policy = &thinning.policy(self.sweeper.plan.frontiers());
        Ok(self.sweeper.sweep(Pass { chances: &self.chances, policy }, budget)?.0)
    }

    /// Records the sweep, and folds the diagram.
    fn recorded(&self, thinning: Thinning, budget: &mut Budget) -> (Bounds, Work) {
        let policy = &thinning.policy(self.sweeper.plan.frontiers());
        let Recording { diagram, is_complete, work } =
            self.sweeper.record(Pass { chances: &self.chances, policy }, budget).unwrap();
        let (fold, chance) =
            (&Expectation::<1, 3>::of_each_outcome(), |step: usize| self.chances[step].into());
        let bounds =
            bounds_of(diagram.fold(fold, chance, &mut FoldScratch::default(), budget).unwrap());
        assert!(bounds.is_exact() || !is_complete);
        assert!((bounds.undecided - work.dropped).abs() <= 1e-12 * work.dropped + 1e-300);
        (bounds, work)
    }

    /// Both the sweep and the recording must give `want`.
    fn assert_value(&self, want: Probability) {
        assert_close(value(self.exact()), want);
        let (Bounds { works, fails, .. }, _) =
            self.recorded(Thinning::NONE, &mut Budget::default());
        assert_close(Probability { p: works, q: fails }, want);
    }

    fn exact(&self) -> Totals {
        self.run(Thinning::NONE, &mut Budget::default()).unwrap()
    }

    fn on_general_kernel(&self) -> Totals {
        let plan = &self.sweeper.plan;
        let pass =
            Pass { chances: &self.chances, policy: &Thinning::NONE.policy(plan.frontiers()) };
        KernelKind::Reachability.sweep(plan, pass, &mut Budget::default()).unwrap()
    }
}

fn value(Totals { works, fails, .. }: Totals) -> Probability {
    Probability { p: works, q: fails }
}

/// A ring with chords, too large to enumerate, of which some links are one-way.
fn meshes() -> impl Strategy<Value = Problem> {
    let chords = prop::collection::vec((0..9_usize, 1..9_usize), 3..12);
    let ways = prop::collection::vec(0..6_usize, 21);
    let terminals = prop::collection::vec(1..9_usize, 1..12);
    (chords, ways, terminals, 1..4_usize).prop_map(|(chords, ways, terminals, share)| {
        let steps = (0..9).map(|node| (node, 1)).chain(chords);
        let ends: Vec<_> = steps.map(|(node, step)| [node, (node + step) % 9]).collect();
        let mut problem = supplied(connecting(&ends, terminals.into_iter().chain([0])), [0]);
        for (link, way) in problem.network.links.iter_mut().zip(ways) {
            link.one_way = way / 2 < share;
            link.ends.rotate_left(way % 2);
        }
        problem
    })
}

fn blocks(problem: Problem) -> Vec<Problem> {
    reduce(problem, &mut Numbers, &mut Budget::default()).unwrap().blocks
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_order_and_any_kernel_give_the_value(problem in problems(), seed in 1..101_usize) {
        for block in blocks(problem) {
            let (mut case, want) = (Case::new(&block, shuffled(&block, seed)), enumerate(&block));
            for width in [case.sweeper.plan.width, [14, 20, 30, 39, 50, 100, 200, 1000][seed % 8]] {
                case.widen(width);
                case.assert_value(want);
                assert_close(value(case.on_general_kernel()), want);
            }
        }
    }

    #[test]
    fn all_kernels_agree_on_one_way_links_in_a_mesh(
        mut problem in meshes(),
        seed in 1..101_usize,
        failing_node in 1..18_usize,
    ) {
        if let Some(node) = problem.network.nodes.get_mut(NodeId(failing_node)) {
            node.chance = Probability::failing(0.25);
        }
        // Reducing would take away the dead ends and closed cycles that test the kernels most.
        let mut case = Case::new(&problem, shuffled(&problem, seed));
        let want = value(case.on_general_kernel());
        prop_assume!(problem.network.has_one_way_links());
        // Taking any number of one-way links as few also brings out the keys that overflow.
        for kernel in [KernelKind::Matrix, KernelKind::FewArcs] {
            case.sweeper.choice.engine = Engine::Sweep(kernel);
            case.widen([case.sweeper.plan.width, 14, 20, 39, 53, 71][seed % 6]);
            case.assert_value(want);
        }
    }

    #[test]
    fn bounds_hold_however_many_states_are_dropped(
        problem in problems(),
        seed in 1..101_usize,
        capacity in 1..6_usize,
    ) {
        for block in blocks(problem) {
            let case = Case::new(&block, shuffled(&block, seed));
            let thinning = Thinning { drop_budget: 0.01, capacity };
            let totals = case.run(thinning, &mut Budget::default()).unwrap();
            let Totals { works, fails, work, .. } = totals;
            prop_assert!((works + fails + work.dropped - 1.0).abs() < 1e-14);
            assert_brackets(Bounds::from_sums(works, fails, work.dropped), enumerate(&block));
            assert_brackets(case.recorded(thinning, &mut Budget::default()).0, enumerate(&block));
        }
    }
}

#[test]
fn every_slot_of_every_key_is_sound() {
    // A comb whose teeth all meet at a last node, so that they stay on the frontier together. Most
    // links are certain, which keeps the states few however wide the frontier is.
    for width in [15, 16, 24, 25, 30, 31, 40, 41, 54, 55, 64, 65, 72, 73, 128, 129, 385] {
        let last = width - 1;
        let spine = (1..last).map(|node| [node - 1, node]);
        let ends: Vec<_> = spine.chain((0..last).map(|node| [node, last])).collect();
        for terminals in [vec![0, last - 1], vec![2, 9, last], (0..width).collect()] {
            let mut problem = connecting(&ends, terminals);
            let spine = problem.network.links.iter_mut().take(last - 1);
            for link in spine.filter(|link| link.ends[0].0 % (width / 5) > 0) {
                link.chance = Probability::ALWAYS;
            }
            for q in [0.0, 0.25] {
                problem.network.nodes[NodeId(3)].chance = Probability::failing(q);
                let case = Case::by_number(&problem);
                assert_eq!(case.sweeper.plan.width, width);
                let want = value(Case::new(&problem, problem.network.nodes.keys().rev()).exact());
                assert_close(value(case.exact()), want);
                assert_close(value(case.on_general_kernel()), want);
            }
        }
    }
}

#[test]
fn a_frontier_past_the_widest_key_is_refused() {
    let mut case = Case::by_number(&connecting(&complete(4), [0, 1]));
    case.widen(2049);
    assert_eq!(case.run(Thinning::NONE, &mut Budget::default()), Err(Limit::Width(2048)));
}

#[test]
fn a_sweep_stops_at_its_memory_limit() {
    let case = Case::by_number(&connecting(&grid(12, 12), 0..144));
    let refusal = case.run(Thinning::NONE, &mut Budget::default().with_max_memory(1 << 20));
    assert_eq!(refusal, Err(Limit::Memory(1 << 20)));
}

#[test]
fn equal_partitions_have_equal_keys() {
    let case = Case::by_number(&connecting(&grid(20, 8), 0..160));
    // This Catalan number counts the ways to group 8 nodes in a row without crossings.
    assert_eq!(case.exact().work.largest_level, 1430);
    assert_eq!(case.on_general_kernel().work.largest_level, 1430);
}

#[test]
fn a_one_way_link_brings_states_only_near_itself() {
    let mut problem = supplied(uniform(connecting(&grid(200, 6), 0..1200), 0.1), [0]);
    let thinned = |problem: &Problem| {
        let thinning = Thinning { drop_budget: 1e-10, ..Thinning::NONE };
        Case::by_number(problem).run(thinning, &mut Budget::default()).unwrap().work.states
    };
    let two_way = thinned(&problem);
    problem.network.links[LinkId(100)].one_way = true;
    assert!(two_way < thinned(&problem) && thinned(&problem) < two_way * 3 / 2);
}

#[test]
fn shards_and_threads_change_no_bit() {
    let problem = connecting(&grid(6, 11), [0, 65]);
    let by_column = (0..66).map(|position| NodeId(position % 6 * 11 + position / 6));
    let (wide, want) = (Case::by_number(&problem), value(Case::new(&problem, by_column).exact()));
    let [one, three] = [1, 3].map(|threads| {
        let budget = &mut Budget::default().with_threads(threads);
        [0.0, 1e-12].map(|drop_budget| {
            wide.run(Thinning { drop_budget, ..Thinning::NONE }, budget).unwrap()
        })
    });
    assert_eq!(one, three);
    let [exact, thinned] = one;
    assert!(exact.work.largest_level > 50_000 && thinned.work.states < exact.work.states);
    assert!(0.0 < thinned.work.dropped && thinned.work.dropped <= 1e-12);
    assert_close(value(exact), want);
    assert_close(value(wide.on_general_kernel()), want);
}

#[test]
fn a_recording_in_shards_is_sound_and_the_same_on_any_threads() {
    let mut case = Case::by_number(&connecting(&grid(5, 10), [0, 49]));
    let want = value(case.exact());
    for kernel in [KernelKind::Partition, KernelKind::Reachability] {
        case.sweeper.choice.engine = Engine::Sweep(kernel);
        for drop_budget in [0.0, 1e-12] {
            let thinning = Thinning { drop_budget, ..Thinning::NONE };
            let [one, three] = [1, 3].map(|threads| {
                case.recorded(thinning, &mut Budget::default().with_threads(threads))
            });
            assert_eq!(one, three);
            assert!(one.1.largest_level > 10_000 && one.0.is_exact() == (drop_budget == 0.0));
            assert_brackets(one.0, want);
        }
    }
}

/// A grid whose links lead right and down, from one corner to the other.
fn acyclic_grid(rows: usize, columns: usize) -> Problem {
    let mut problem = supplied(connecting(&grid(rows, columns), [rows * columns - 1]), [0]);
    problem.network.links.iter_mut().for_each(|link| link.one_way = true);
    problem
}

#[test]
fn an_acyclic_grid_has_a_state_for_each_set_of_reached_nodes() {
    let case = Case::by_number(&acyclic_grid(30, 8));
    assert_eq!(case.sweeper.choice.engine, Engine::Sweep(KernelKind::Matrix));
    assert!((255..512).contains(&case.exact().work.largest_level));
    case.assert_value(value(case.on_general_kernel()));
}

#[test]
fn every_length_of_matrix_is_sound() {
    // As on the comb below, most links are certain. Every third tooth leads away from the last
    // node.
    for width in [5, 8, 10, 12, 14, 17, 19] {
        let last = width - 1;
        let teeth = (0..last).map(|node| if node % 3 == 0 { [last, node] } else { [node, last] });
        let ring = (0..last).map(|node| [width + node, (node + 1) % last]);
        let spine = (1..last).map(|node| [node - 1, node]);
        let ends: Vec<_> = spine
            .chain(teeth)
            .chain(ring)
            .chain((0..last).map(|node| [node, width + node]))
            .collect();
        for terminals in [vec![last], vec![2, last, width + 1]] {
            let mut problem = supplied(connecting(&ends, terminals), [1]);
            for (id, link) in problem.network.links.iter_mut().enumerate() {
                link.one_way = id % 4 > 0;
                link.chance = if id % (width / 3) > 0 { Probability::ALWAYS } else { link.chance };
            }
            problem.network.nodes[NodeId(3)].chance = Probability::failing(0.25);
            let case = Case::by_number(&problem);
            assert!(width > 14 || case.sweeper.choice.engine == Engine::Sweep(KernelKind::Matrix));
            case.assert_value(value(case.on_general_kernel()));
        }
    }
}

#[test]
fn a_state_with_too_many_debts_starts_over_on_the_general_kernel() {
    // Each pair of six nodes leads to a terminal of its own, and the root comes last.
    let pairs = complete(6).into_iter().zip(6..).flat_map(|([u, v], end)| [[u, end], [v, end]]);
    let ends: Vec<_> = pairs.chain((0..6).map(|node| [21, node])).collect();
    let mut problem = supplied(connecting(&ends, 6..21), [21]);
    for link in &mut problem.network.links {
        link.one_way = true;
        link.chance =
            if link.ends[0].0 < 21 { Probability::ALWAYS } else { Probability::working(0.5) };
    }
    let case = Case::by_number(&problem);
    let (plan, chances) = (&case.sweeper.plan, &case.chances);
    let pass = Pass { chances, policy: &Thinning::NONE.policy(plan.frontiers()) };
    assert_eq!(
        KernelKind::Matrix.sweep(plan, pass, &mut Budget::default()),
        Err(Limit::KeyOverflow)
    );
    // At most one of the six may be unreached.
    case.assert_value(Probability::working(7.0 / 64.0));
    let sampler =
        Sweeper::new(&problem, &Vec::from_iter(problem.network.nodes.keys()), Task::Sample);
    assert_eq!(sampler.choice.engine, Engine::Sweep(KernelKind::Reachability));
}

#[test]
fn every_count_of_terminals_is_sound_on_every_length_of_tally() {
    for is_rooted in [false, true] {
        let mut problem = connecting(&grid(12, 3), 0..36);
        problem.question.terminal_counts[NodeId(7)] = 9;
        problem.network.nodes[NodeId(10)].chance = Probability::failing(0.25);
        problem.question.sources.extend(is_rooted.then_some(NodeId(16)));
        for wanted in 10..44 {
            problem.question.criterion =
                Criterion::AtLeast(wanted - if wanted < 16 { 7 } else { 0 });
            let case = Case::by_number(&problem);
            assert_eq!(case.sweeper.choice.engine, Engine::Sweep(KernelKind::Tally));
            case.assert_value(value(case.on_general_kernel()));
        }
    }
}

#[test]
fn a_down_node_with_one_link_left_brings_no_state() {
    let mut problem = connecting(&grid(30, 6), [0, 179]);
    let plain = Case::by_number(&problem).exact().work.largest_level;
    (1..179)
        .for_each(|node| problem.network.nodes[NodeId(node)].chance = Probability::failing(0.1));
    // Only the two newest nodes have two links left, and each bit at most doubles the states.
    assert!(Case::by_number(&problem).exact().work.largest_level <= 4 * plain);
}

#[test]
fn a_gate_with_many_shared_inputs_is_counted_as_they_come() {
    // A ladder whose rungs each need an event, and whose last link needs 30 of those 40 events.
    let mut problem = connecting(&grid(40, 2), [0, 79]);
    let network = &mut problem.network;
    let gate = ConditionKind::Gate { at_least: 30, inputs: (0..40).map(ConditionId).collect() };
    let kinds =
        std::iter::repeat_n(ConditionKind::Event(Probability::failing(0.2)), 40).chain([gate]);
    network.conditions =
        kinds.zip(0..).map(|(kind, id)| Condition { kind, origin: Origin(id) }).collect();
    (0..40).for_each(|rung| network.links[LinkId(rung)].needs = Some(ConditionId(rung)));
    network.links.last_mut().unwrap().needs = Some(ConditionId(40));
    let Totals { works, fails, work, .. } = Case::by_number(&problem).exact();
    assert!(work.largest_level < 500 && (works + fails - 1.0).abs() < 1e-14);
}

/// A whole kind of question: does every node have a link that works? The key's last word has a bit
/// for each slot, which says whether its node has one yet.
struct NoNodeIsolated<'a>(&'a Plan);

impl Transitions for NoNodeIsolated<'_> {
    type Scratch = ();
    type Note = ();

    fn scratch(&self) {}

    fn first_key(&self) -> Vec<u64> {
        [self.0.first_event_bits(), vec![0]].concat()
    }

    fn branch(&self, step: usize, key: &[u64], (): &mut (), children: &mut impl Children) {
        let Some(mut link) = self.0.link_step(step, key, children) else { return };
        let ends = link.crossing.ends;
        let leaving: u64 = ends.iter().map(|end| u64::from(end.leaves) << end.slot).sum();
        let touched = if link.can_work { 1 << ends[0].slot | 1 << ends[1].slot } else { 0 };
        for (sides, linked) in [(Sides::Down, link.key[0]), (Sides::Up, link.key[0] | touched)] {
            let fate = match () {
                () if leaving & !linked != 0 => Fate::Fails,
                () if step + 1 == self.0.steps.len() => Fate::Works,
                () => Fate::Open,
            };
            link.add(sides, fate, |words| words.push(linked & !leaving));
        }
    }
}

#[test]
fn any_transitions_can_be_swept_recorded_and_folded_with_failing_nodes() {
    let mut problem = uniform(connecting(&complete(5), 0..5), 0.5);
    problem.network.nodes[NodeId(2)].chance = Probability::failing(0.25);
    let plan = plan_by_number(&problem);
    let (chances, budget) = (&plan.chances(&problem.network), &mut Budget::default());
    let pass = Pass { chances, policy: &Thinning::NONE.policy(plan.frontiers()) };
    // By inclusion and exclusion, 1024 − 5 × 64 + 10 × 8 − 10 × 2 + 5 − 1 = 768 graphs on five
    // nodes have no isolated node. The node that may fail must be up too.
    let want = Probability::working(0.75 * 768.0 / 1024.0);
    let kernel = &OneByOne { transitions: NoNodeIsolated(&plan), chances };
    assert_eq!(value(driver::sweep(kernel, &plan, pass, budget).unwrap()), want);
    let diagram = recorder::record(kernel, pass, budget).unwrap().diagram;
    let (fold, chance) =
        (&Expectation::<1, 2>::of_each_outcome(), |step: usize| chances[step].into());
    let folded = diagram.fold(fold, chance, &mut FoldScratch::default(), budget);
    assert_eq!(bounds_of(folded.unwrap()), want.into());
}
