use proptest::prelude::*;

use super::block::ServiceInBlock;
use super::layout::Layout;
use super::part::{Findings, Part};
use super::*;
use crate::algebra::Probability;
use crate::budget::Limit;
use crate::engines::Sweeper;
use crate::problem::{Criterion, Problem, Question};
use crate::sweep::Thinning;
use crate::testing::{
    connecting, enumerate, grid, problems, seeded, shuffled, supplied, uniform, with_inputs,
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
        let (structure, chances) = problem.structure();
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
        Service::new(&self.plant, &self.components, &self.groups, rtol, budget)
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

    /// What one pass over each block shows, with so many states a level.
    fn thinned(&self, capacity: usize) -> Findings {
        let (network, mut tape) = self.plant.with_symbols();
        let (zoned, budget) =
            (Zoned::new(&network, &self.plant.devices, &mut tape), &mut Budget::default());
        let nodes = self.consumers().iter().map(|consumer| consumer.node);
        let layout = Layout::new(&zoned, &tape, &self.groups[0].sources, nodes, budget).unwrap();
        let mut part =
            Part::start(layout, self.consumers(), &self.components, 0.0, budget).unwrap();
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
        let (found, exact) = (case.thinned(capacity), case.thinned(usize::MAX));
        let loss = case.weighed(exact.supply.iter().map(|supply| supply.lost));
        for (supply, truth) in found.supply.iter().zip(&exact.supply) {
            prop_assert!(supply.lost <= truth.lost * (1.0 + 1e-12));
            prop_assert!(truth.lost <= (supply.lost + supply.undecided) * (1.0 + 1e-12));
        }
        let measures = found.birnbaum.iter().zip(found.birnbaum_error);
        for ((got, error), want) in measures.zip(exact.birnbaum) {
            prop_assert!((got - want).abs() <= error + 1e-12 * (loss + want + error));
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
    let case = Case::new(problem);
    let (network, mut tape) = case.plant.with_symbols();
    let zoned = Zoned::new(&network, &case.plant.devices, &mut tape);
    let study = Study { zoned, tape, components: &case.components, rtol: 0.0 };
    let sources = &case.groups[0].sources;
    let are_main = study.are_in_main_part(sources, case.consumers(), &mut Budget::default());
    assert_eq!(are_main.unwrap(), [[true; 16].as_slice(), &[false; 3]].concat());
}
