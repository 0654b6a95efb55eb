//! The recording of one block, and what it shows for a given demand at the block's nodes.

use std::sync::Arc;

use super::Supply;
use super::passes::{Effect, Passes, Step};
use crate::algebra::{Chance, Probability, Rated, Symbol};
use crate::budget::{Budget, Limit};
use crate::diagram::Diagram;
use crate::engines::{Choice, Engine, Sweeper, Task};
use crate::order::Search;
use crate::problem::{NodeId, Origin, Problem};
use crate::sweep::{ExitLabels, Pass, Plan, SelectorPlan, Thinning, Work, record_supply};
use crate::tighten::{Analysis, ExactAttempt};
use crate::util::{IdVec, filled};

/// A recording of up to this cost is done exactly whatever the tolerance. It takes about as long as
/// a trial pass over a few hundred links.
const CHEAP: f64 = 2e5;
/// It is thinned after all if its levels, at their largest, would hold this many states in all.
const MOST_CHEAP_STATES: usize = 1_000_000;

/// The value of every term, which all blocks of a part share.
pub struct Values {
    pub actual: IdVec<Symbol, Rated>,
    /// The importance of a certain component lies on the side that it never takes.
    pub doubted: IdVec<Symbol, Probability>,
}

pub struct ServiceInBlock {
    block: Problem<Symbol>,
    values: Arc<Values>,
    first_drop_budget: f64,
    /// This is from the last pass. The demand behind the block changes as other blocks are
    /// tightened, so the diagram is kept to be read again.
    recorded: Option<Recorded>,
}

struct Recorded {
    diagram: AnyDiagram,
    steps: Vec<Step>,
    /// The component of each step, or a constant for a selection.
    variables: Vec<Symbol>,
    slot_count: usize,
    work: Work,
}

enum AnyDiagram {
    /// Each node of the frontier has a slot of its own.
    TwoWay(Diagram<ExitLabels>),
    /// A state follows at most one node, so there is one slot.
    Selecting(Diagram),
}

/// What a block's recording shows.
pub struct Reading {
    /// The supply of each terminal from the block's entry.
    pub within: IdVec<NodeId, Supply>,
    pub effects: Vec<(Symbol, Effect)>,
}

impl ServiceInBlock {
    pub fn new(block: Problem<Symbol>, values: Arc<Values>, first_drop_budget: f64) -> Self {
        Self { block, values, first_drop_budget, recorded: None }
    }

    pub fn entry(&self) -> Origin {
        self.block.network.nodes[self.root()].origin
    }

    /// The nodes whose supply it finds, by their positions here and in the whole network.
    pub fn terminals(&self) -> impl Iterator<Item = (NodeId, Origin)> {
        let terminals = self.block.question.terminals().filter(|&node| node != self.root());
        terminals.map(|node| (node, self.block.network.nodes[node].origin))
    }

    /// The mass that the last pass dropped, at the doubted chances. It is zero only if exact.
    pub fn dropped(&self) -> f64 {
        self.recorded.as_ref().map_or(1.0, |recorded| recorded.work.dropped)
    }

    /// `demand` is what depends on each node of the whole network.
    pub fn read(&self, demand: &IdVec<Origin, f64>, budget: &mut Budget) -> Result<Reading, Limit> {
        let recorded = self.recorded.as_ref().expect("a block starts with a pass");
        let Recorded { steps, slot_count, .. } = recorded;
        let nodes = &self.block.network.nodes;
        let demand = &nodes.iter().map(|node| demand[node.origin]).collect();
        let (mut within, slot_count) = (filled(nodes.len(), Supply::UNKNOWN), *slot_count);
        let effects = budget.scope(|budget| match &recorded.diagram {
            AnyDiagram::TwoWay(diagram) => {
                let exit_labels = |labels: &ExitLabels| *labels;
                Passes { diagram, exit_labels, steps, slot_count, demand }.run(&mut within, budget)
            }
            AnyDiagram::Selecting(diagram) => {
                let exit_labels = |(): &()| ExitLabels::default();
                Passes { diagram, exit_labels, steps, slot_count, demand }.run(&mut within, budget)
            }
        })?;
        let effects = recorded.variables.iter().copied().zip(effects);
        let effects = effects.filter(|(variable, _)| !variable.is_certain()).collect();
        Ok(Reading { within, effects })
    }

    fn root(&self) -> NodeId {
        self.block.question.sources[0]
    }

    fn record_two_way(
        &self,
        plan: &Plan,
        thinning: Thinning,
        budget: &mut Budget,
    ) -> Result<Recorded, Limit> {
        let variables = plan.chances(&self.block.network);
        let chances = self.recordable(&variables);
        let pass = Pass { chances: &chances, policy: &thinning.policy(plan.frontiers()) };
        let recording = record_supply(plan, self.root(), pass, budget)?;
        let mut in_use = Vec::new();
        let steps = plan.steps.iter().zip(&variables).map(|(step, &variable)| {
            let followed = step.ends().iter().filter(|end| end.enters && end.terminal_count > 0);
            let entering = followed.filter(|end| end.node != self.root());
            in_use.extend(step.ends().iter().filter(|end| end.enters).map(|end| end.slot));
            let leaving = [0, 1]
                .map(|side| step.ends().get(side).filter(|end| end.leaves).map(|end| end.slot));
            in_use.retain(|&slot| !leaving.contains(&Some(slot)));
            Step {
                of_slots: self.values.actual[variable],
                of_mass: self.values.actual[variable],
                entering: entering.map(|end| (end.node, end.slot)).collect(),
                staying: in_use.clone(),
                leaving,
            }
        });
        let (steps, diagram) = (steps.collect(), AnyDiagram::TwoWay(recording.diagram));
        Ok(Recorded { diagram, steps, variables, slot_count: plan.width, work: recording.work })
    }

    /// At a selection the mass takes the side that does not select, and the slot the one that does.
    /// A state that follows a node already has the same child on both sides.
    fn record_selecting(
        &self,
        plan: &Plan,
        thinning: Thinning,
        budget: &mut Budget,
    ) -> Result<Recorded, Limit> {
        let of_plan = plan.chances(&self.block.network);
        let selector = SelectorPlan::new(plan, &self.recordable(&of_plan));
        let recording = selector.record(thinning, budget)?;
        let variable = |step: Option<usize>| step.map_or(Symbol::ALWAYS, |step| of_plan[step]);
        let variables: Vec<Symbol> = selector.plan_steps().map(variable).collect();
        let steps = variables.iter().enumerate().map(|(step, &variable)| {
            let (selected, of_slots) = (selector.selected_at(step), self.values.actual[variable]);
            Step {
                of_slots,
                of_mass: if selected.is_some() { Rated::NEVER } else { of_slots },
                entering: Vec::from_iter(selected.map(|node| (node, 0))),
                staying: vec![0],
                leaving: [None; 2],
            }
        });
        let (steps, diagram) = (steps.collect(), AnyDiagram::Selecting(recording.diagram));
        Ok(Recorded { diagram, steps, variables, slot_count: 1, work: recording.work })
    }

    fn recordable(&self, variables: &[Symbol]) -> Vec<Probability> {
        variables.iter().map(|&variable| self.values.doubted[variable].open_as(variable)).collect()
    }
}

impl Analysis for ServiceInBlock {
    type Chance = Symbol;
    const TASK: Task = Task::EachNode;
    /// A state takes several times this, but the drop budget keeps most levels far below their
    /// capacity. With more, the search for an order takes longer than all passes.
    const SLOWDOWN: f64 = 2.5;

    fn block(&self) -> &Problem<Symbol> {
        &self.block
    }

    fn exact_attempt(&self, _: &Search, _: f64) -> ExactAttempt {
        let capacity = MOST_CHEAP_STATES / self.block.network.links.len();
        ExactAttempt { most_cost: CHEAP, capacity }
    }

    fn first_drop_budget(&self) -> f64 {
        self.first_drop_budget
    }

    fn pass(
        &mut self,
        Sweeper { plan, choice }: &Sweeper,
        thinning: Thinning,
        budget: &mut Budget,
    ) -> Result<(Work, Choice), Limit> {
        if let Some(earlier) = self.recorded.take() {
            budget.release(earlier.work.bytes);
        }
        let recorded = match choice.engine {
            Engine::SupplySweep => self.record_two_way(plan, thinning, budget)?,
            _ => self.record_selecting(plan, thinning, budget)?,
        };
        Ok((self.recorded.insert(recorded).work, *choice))
    }
}
