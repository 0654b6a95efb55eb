use proptest::prelude::*;

use super::block::ServiceInBlock;
use super::part::{Findings, Part};
use super::split::Aim;
use super::tolerance::Totals;
use super::*;
use crate::algebra::Probability;
use crate::budget::Limit;
use crate::engines::Sweeper;
use crate::hubs::{Allowance, Effort};
use crate::problem::{Criterion, Problem, Question};
use crate::sweep::Thinning;
use crate::testing::{
    allowances, connecting, efforts, enumerate, grid, meshes, problems, seeded, shuffled,
    structure_of, supplied, uniform, with_inputs,
};
use crate::tighten::Analysis;
use crate::util::filled;

/// A problem as a study without devices, in which each node and component has its own weight.
struct Case {
    problem: Problem,
    plant: Plant,
    components: Vec<Rated>,
    groups: [Consumers; 1],
}

impl Case {
    fn new(mut problem: Problem) -> Self {
        let sources = &mut problem.question.sources;
        sources.extend(sources.is_empty().then_some(NodeId(0)));
        problem.question.criterion = Criterion::AllTerminals;
        let (structure, chances) = structure_of(&problem);
        let rated = |(index, chance): (usize, Probability)| Rated {
            chance,
            frequency: chance.p * chance.q * (1 + index % 3) as f64,
        };
        let consumer =
            |node: NodeId| Consumer { node, demand: (node.0 % 4) as f64, customers: 1.0 };
        let consumers = problem.network.nodes.keys().map(consumer).collect();
        let devices = filled(problem.network.links.len(), [true; 2]);
        Self {
            plant: Plant { structure: structure.network, devices, out: Vec::new() },
            components: chances.into_iter().enumerate().map(rated).collect(),
            groups: [Consumers { sources: problem.question.sources.clone(), consumers }],
            problem,
        }
    }

    fn consumers(&self) -> &[Consumer] {
        &self.groups[0].consumers
    }

    fn service(&self, rtol: f64, budget: &mut Budget) -> Result<Service, Stopped<Service>> {
        Service::new(self.plant.clone(), &self.components, &self.groups, rtol, budget)
    }

    /// Each node's chance of being cut off, by enumeration, with one component perhaps held.
    fn lost(&self, held: Option<(usize, Probability)>) -> Vec<f64> {
        let chance = |input: usize| match held {
            Some((component, chance)) if component == input => chance,
            _ => self.components[input].chance,
        };
        let structure = Problem { network: self.plant.structure.clone(), ..self.problem.clone() };
        let Problem { network, question } = with_inputs(&structure, chance);
        let alone = |node| {
            let terminal = Question::connecting(network.nodes.len(), [node]);
            let question = Question { sources: question.sources.clone(), ..terminal };
            enumerate(&Problem { network: network.clone(), question }).q
        };
        network.nodes.keys().map(alone).collect()
    }

    /// By how much each node's chance of being cut off depends on `component`.
    fn birnbaum(&self, component: usize) -> Vec<f64> {
        let [down, up] = [Probability::NEVER, Probability::ALWAYS]
            .map(|held| self.lost(Some((component, held))));
        down.iter().zip(up).map(|(down, up)| down - up).collect()
    }

    fn weighed(&self, of_nodes: impl IntoIterator<Item = f64>) -> f64 {
        self.consumers().iter().zip(of_nodes).map(|(consumer, value)| consumer.demand * value).sum()
    }

    fn exact(&self) -> Findings {
        let Service { supply, birnbaum, birnbaum_error, .. } =
            self.service(0.0, &mut Budget::default()).unwrap();
        Findings { supply, birnbaum, birnbaum_error, dropped: 0.0 }
    }

    fn with_study<T>(&self, work: impl FnOnce(&Study, &Group) -> T) -> T {
        let (network, mut tape) = self.plant.with_symbols();
        let zoned = Zoned::new(&network, &self.plant.devices, &mut tape);
        let (network, components) = (&zoned.network, &self.components);
        let study = Study { network, tape: &tape, components, rtol: 0.0, mean_lost: None };
        work(&study, &Group::new(&self.groups[0], &zoned, &zoned))
    }

    /// What one split shows, if a hub grows. Its pieces may drop about as much as its merges.
    fn split(&self, effort: Effort, overall: f64) -> Option<Findings> {
        self.with_study(|study, group| {
            let (splitter, budget) = (Splitter::new(study, effort), &mut Budget::default());
            let allowance = Allowance { overall, nearby: 1.0 };
            let mut attempt = splitter.split(group, allowance, budget).unwrap()?;
            let whole = (overall == 0.0).then(Totals::default);
            let aim = Aim { rtol: overall, mean_lost: 1.0, whole, splits_left: 0 };
            attempt.study_pieces(aim, budget).unwrap();
            Some(attempt.findings())
        })
    }

    #[track_caller]
    fn assert_holds(&self, found: &Findings, exact: &Findings) {
        let loss = self.weighed(exact.supply.iter().map(|supply| supply.lost));
        for (supply, truth) in found.supply.iter().zip(&exact.supply) {
            assert!(supply.lost <= truth.lost * (1.0 + 1e-12), "{supply:?} misses {truth:?}");
            let most = supply.lost + supply.undecided;
            assert!(truth.lost <= most * (1.0 + 1e-12), "{supply:?} misses {truth:?}");
        }
        let measures = found.birnbaum.iter().zip(&found.birnbaum_error);
        for ((got, error), want) in measures.zip(&exact.birnbaum) {
            let allowed = error + 1e-12 * (loss + want + error);
            assert!((got - want).abs() <= allowed, "{got} ± {error} misses {want}");
        }
    }

    /// What one pass over each block shows, with so many states a level.
    fn thinned(&self, capacity: usize) -> Findings {
        let budget = &mut Budget::default();
        let layout =
            self.with_study(|study, group| study.layout(&group.sources, group.nodes(), budget));
        let (layout, consumers) = (layout.unwrap(), self.consumers());
        let mut part = Part::start(layout, consumers, &self.components, 0.0, None, budget).unwrap();
        for block in part.blocks.iter_mut().map(|block| &mut block.analysis) {
            let order = shuffled(block.block(), capacity % 100 + 1);
            let sweeper = Sweeper::new(block.block(), &order, ServiceInBlock::TASK);
            block.pass(&sweeper, Thinning { drop_budget: 0.0, capacity }, budget).unwrap();
        }
        part.read(self.consumers(), self.components.len(), budget).unwrap()
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_figure_agrees_with_enumeration(problem in problems()) {
        let case = Case::new(problem);
        let (found, lost) = (case.service(0.0, &mut Budget::default()).unwrap(), case.lost(None));
        let (loss, mut frequencies) = (case.weighed(lost.clone()), vec![0.0; lost.len()]);
        for (component, rated) in case.components.iter().enumerate() {
            let of_nodes = case.birnbaum(component);
            for (frequency, birnbaum) in frequencies.iter_mut().zip(&of_nodes) {
                *frequency += rated.frequency * birnbaum;
            }
            let want = case.weighed(of_nodes);
            prop_assert!((found.birnbaum[component] - want).abs() <= 1e-12 * (loss + want));
        }
        for ((supply, lost), frequency) in found.supply.iter().zip(lost).zip(frequencies) {
            prop_assert!((supply.lost - lost).abs() <= 1e-12 * lost && supply.undecided == 0.0);
            prop_assert!((supply.frequency - frequency).abs() <= 1e-11 * (lost + frequency));
        }
    }

    #[test]
    fn errors_hold_however_many_states_are_dropped(problem in problems(), capacity in 1..5_usize) {
        let case = Case::new(problem);
        case.assert_holds(&case.thinned(capacity), &case.thinned(usize::MAX));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn errors_hold_however_it_is_split(
        problem in prop_oneof![4 => meshes(), 1 => problems()],
        effort in efforts(),
        overall in allowances(),
    ) {
        let case = Case::new(problem);
        let found = case.split(effort, overall);
        prop_assume!(found.is_some());
        case.assert_holds(&found.unwrap(), &case.exact());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_cases_make_up_all_that_the_root_has_merged_away(problem in meshes()) {
        let case = Case::new(problem);
        let found = case.split(Effort { small_piece: usize::MAX, ..Effort::UTMOST }, 0.0);
        prop_assume!(found.is_some());
        let (found, exact) = (found.unwrap(), case.exact());
        let loss = case.weighed(exact.supply.iter().map(|supply| supply.lost));
        for (supply, truth) in found.supply.iter().zip(&exact.supply) {
            prop_assert!((supply.lost - truth.lost).abs() <= 1e-12 * truth.lost);
            prop_assert!((supply.frequency - truth.frequency).abs() <= 1e-11 * truth.lost.max(loss));
            prop_assert_eq!(supply.undecided, 0.0);
        }
        for (got, want) in found.birnbaum.iter().zip(exact.birnbaum) {
            prop_assert!((got - want).abs() <= 1e-11 * (loss + want));
        }
    }
}

/// A town of square blocks, fed at a corner, with a smaller one behind its far corner.
fn town(side: usize, q: f64) -> Problem {
    let suburb = grid(4, 4).into_iter().map(|ends| ends.map(|node| node + side * side - 1));
    let ends = [grid(side, side), suburb.collect()].concat();
    supplied(uniform(connecting(&ends, []), q), [0])
}

#[test]
fn a_thinned_study_meets_its_tolerance_and_holds_the_exact_one() {
    // The larger diagrams are read in several segments.
    let mut with_one_way_links = town(6, 0.01);
    with_one_way_links.network.links.iter_mut().step_by(13).for_each(|link| link.one_way = true);
    for case in [town(9, 0.02), with_one_way_links].map(Case::new) {
        let study = |rtol| case.service(rtol, &mut Budget::default()).unwrap();
        let (found, exact, rtol) = (study(1e-4), study(0.0), 1e-4);
        assert!(exact.is_exact && !found.is_exact);
        let loss = case.weighed(found.supply.iter().map(|supply| supply.lost));
        let mean = loss / case.weighed(std::iter::repeat(1.0));
        for (supply, truth) in found.supply.iter().zip(&exact.supply) {
            assert!(supply.undecided <= rtol * supply.lost.max(mean));
            assert!((-1e-15..=supply.undecided + 1e-15).contains(&(truth.lost - supply.lost)));
            assert!(
                (supply.frequency - truth.frequency).abs()
                    <= 10.0 * rtol * mean.max(truth.frequency)
            );
        }
        for (component, rated) in case.components.iter().enumerate() {
            let error = found.birnbaum_error[component];
            assert!((found.birnbaum[component] - exact.birnbaum[component]).abs() <= error + 1e-13);
            assert!(rated.chance.q * error <= rtol * loss);
        }
    }
}

#[test]
fn errors_hold_if_the_pieces_on_both_sides_of_a_hub_are_thinned() {
    // Only the two middle rows are sturdy enough for a hub. The source is far from them.
    let mut problem = supplied(uniform(connecting(&grid(24, 8), []), 0.2), [0]);
    let links = problem.network.links.iter_mut();
    let middle = links.filter(|link| link.ends.iter().all(|end| (88..104).contains(&end.0)));
    middle.for_each(|link| link.chance = Probability::failing(1e-4));
    let case = Case::new(problem);
    let effort = Effort { most_weight: 1e-8, ..Effort::UTMOST };
    let found = case.split(effort, 1e-3).unwrap();
    assert!(found.supply.iter().any(|supply| supply.undecided > 1e-5));
    case.assert_holds(&found, &case.exact());
}

#[test]
fn a_stopped_exact_attempt_leaves_useful_bounds() {
    let case = Case::new(town(16, 1e-3));
    let Stopped { limit, best } =
        case.service(0.0, &mut Budget::default().with_max_memory(64 << 20)).unwrap_err();
    assert_eq!(limit, Limit::Memory(64 << 20));
    let near = case.service(1e-6, &mut Budget::default()).unwrap();
    for (supply, near) in best.supply.iter().zip(&near.supply).skip(1) {
        assert!(supply.lost <= (near.lost + near.undecided) * (1.0 + 1e-12));
        assert!(near.lost <= (supply.lost + supply.undecided) * (1.0 + 1e-12));
        assert!(supply.undecided <= 0.01 * supply.lost);
    }
}

#[test]
fn pumps_at_a_source_leave_the_town_two_way() {
    // Node 16 is the source, which may fail. It feeds two corners through a pipe and a pump each.
    let ends = [grid(4, 4), vec![[16, 17], [17, 0], [16, 18], [18, 15]]].concat();
    let mut problem = supplied(connecting(&ends, []), [16]);
    problem.network.nodes[NodeId(16)].chance = Probability::failing(0.1);
    problem.network.links.iter_mut().for_each(|link| link.one_way = link.ends[0].0 > 16);
    let budget = &mut Budget::default();
    let are_main =
        Case::new(problem).with_study(|study, group| study.are_in_main_part(group, budget));
    assert_eq!(are_main.unwrap(), [[true; 16].as_slice(), &[false; 3]].concat());
}
