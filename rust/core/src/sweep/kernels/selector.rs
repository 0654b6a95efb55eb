//! One recording that answers "does the root reach this node?" for every node, over one-way links.
//!
//! The sweep begins with no terminal. Just before a node enters, an extra step, a *selection*, asks
//! whether it is the terminal, and the states that say yes follow its fate. States that have
//! selected different nodes merge as soon as the same frontier nodes lead to those, so all nodes
//! together cost only a few sweeps.

use super::{TOO_WIDE, matrix, reachability};
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::sweep::{Pass, Plan, Recording, Thinning};

/// A step of a plan, or a selection just before it.
#[derive(Clone, Copy)]
pub struct Step {
    pub in_plan: usize,
    /// Which end of that step's link a selection asks about.
    pub selects: Option<usize>,
}

/// A rooted plan, with a selection for each of its terminals.
pub struct SelectorPlan<'a> {
    plan: &'a Plan,
    steps: Vec<Step>,
    chances: Vec<Probability>,
}

impl<'a> SelectorPlan<'a> {
    /// The selections get the chances that make each node as likely to be the terminal as any
    /// other, so thinning weighs all nodes alike.
    pub fn new(plan: &'a Plan, plan_chances: &[Probability]) -> Self {
        let (mut steps, mut chances) = (Vec::new(), Vec::new());
        let mut candidates = plan.goal.total;
        for (in_plan, (step, &chance)) in plan.steps.iter().zip(plan_chances).enumerate() {
            for (side, end) in step.ends().iter().enumerate() {
                if end.enters && end.terminal_count > 0 {
                    steps.push(Step { in_plan, selects: Some(side) });
                    chances.push(Probability::working(1.0 / candidates as f64));
                    candidates -= 1;
                }
            }
            steps.push(Step { in_plan, selects: None });
            chances.push(chance);
        }
        Self { plan, steps, chances }
    }

    /// The node that `step` asks about, if it is a selection.
    pub fn selected_at(&self, step: usize) -> Option<NodeId> {
        let Step { in_plan, selects } = self.steps[step];
        selects.map(|side| self.plan.steps[in_plan].ends()[side].node)
    }

    /// For each of its own steps, the position of that step in the plan, or `None` for a selection.
    pub fn plan_steps(&self) -> impl Iterator<Item = Option<usize>> {
        self.steps.iter().map(|step| step.selects.is_none().then_some(step.in_plan))
    }

    /// The chance of the component of `step`, or `selection` if it is one.
    pub fn chance_at(&self, step: usize, selection: Probability) -> Probability {
        if self.steps[step].selects.is_some() { selection } else { self.chances[step] }
    }

    pub fn record(&self, thinning: Thinning, budget: &mut Budget) -> Result<Recording, Limit> {
        let frontiers = self.steps.iter().map(|step| self.plan.steps[step.in_plan].frontier);
        let pass = Pass { chances: &self.chances, policy: &thinning.policy(frontiers) };
        matrix::record_selecting(self.plan, pass, budget)
            .or_else(|| reachability::record_selecting(self.plan, &self.steps, pass, budget))
            .unwrap_or(Err(TOO_WIDE))
    }
}
