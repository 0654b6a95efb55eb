//! The chance that each node is reached over one-way links, from one recording.
//!
//! The sweep begins with no terminal. Just before a node enters, an extra step asks whether it is
//! the one, and the states that say yes follow its fate. States that have said so about different
//! nodes merge as soon as the same frontier nodes lead to them, so all nodes cost a few sweeps.

use super::Loose;
use super::class::Set;
use super::reach::{Outlook, Reach};
use crate::Bounds;
use crate::Probability;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::sweep::driver::Policy;
use crate::sweep::kernel::{Fate, Transitions};
use crate::sweep::plan::{Goal, Plan, Step};
use crate::sweep::recorder::{FAILS, FIRST_STATE, Supply, UNDECIDED, WORKS, record};
use crate::sweep::switches::Switching;

/// The last word of a key is one of these, or else which end of the next link is the terminal.
const UNDECLARED: u64 = 2;
const DECLARED: u64 = 3;

/// A rooted plan with the extra steps.
pub struct Questioned {
    pub plan: Plan,
    /// For each extra step, the node that it asks about and which end of the next link that is.
    questions: Vec<Option<(NodeId, u64)>>,
}

impl Questioned {
    /// The extra steps make each node as likely to be the terminal as any other, which is how a
    /// policy then weighs them.
    pub fn new(mut plan: Plan) -> Self {
        let mut left = plan.goal.total;
        let mut switching = std::mem::take(&mut plan.switching).into_iter();
        let (has_switches, mut questions) = (switching.len() > 0, Vec::new());
        for mut step in std::mem::take(&mut plan.steps) {
            let ends = step.link.iter_mut().flat_map(|link| &mut link.ends);
            for (end, side) in ends.zip(0..) {
                if std::mem::take(&mut end.weight) > 0 && end.enters {
                    let probability = Probability::working(1.0 / left as f64);
                    plan.steps.push(Step { probability, link: None, frontier: step.frontier });
                    plan.switching.extend(has_switches.then(Switching::default));
                    questions.push(Some((end.node, side)));
                    left -= 1;
                }
            }
            plan.steps.push(step);
            plan.switching.extend(switching.next());
            questions.push(None);
        }
        // The weights are gone, and each key says for itself whether its terminal is ahead.
        plan.goal = Goal { is_rooted: true, wanted: 1, total: 1 };
        Self { plan, questions }
    }

    pub(super) fn supply<S: Set>(
        &self,
        node_count: usize,
        policy: &dyn Policy,
        budget: &mut Budget,
    ) -> Result<Supply, Limit> {
        let mut tracker = Tracker::<S> {
            loose: Loose::new(&self.plan),
            questions: &self.questions,
            sides: [Reach::new(), Reach::new()],
        };
        let recording = record(&mut tracker, &self.plan, policy, budget)?;
        // The masses of the states that have not declared a terminal.
        let chances = self.plan.steps.iter().zip(&self.questions);
        let masses = recording.masses(
            chances.map(|(step, it)| it.map_or(step.probability, |_| Probability::NEVER)),
            budget,
        )?;

        let outcomes: Vec<[f64; FIRST_STATE]> =
            (0..FIRST_STATE).map(|own| std::array::from_fn(|it| f64::from(it == own))).collect();
        let (mut later, mut now) = (outcomes.clone(), outcomes);
        let mut bounds = vec![Bounds::UNKNOWN; node_count];
        for (number, level) in recording.levels.iter().enumerate().rev() {
            if let Some((node, _)) = self.questions[number] {
                let mut sums: [f64; FIRST_STATE] =
                    std::array::from_fn(|outcome| masses[number][outcome]);
                for (&[_, up], mass) in level.iter().zip(&masses[number][FIRST_STATE..]) {
                    sums.iter_mut()
                        .zip(later[up as usize])
                        .for_each(|(sum, chance)| *sum += mass * chance);
                }
                let [works, fails, undecided] =
                    [WORKS, FAILS, UNDECIDED].map(|it| sums[it as usize]);
                bounds[node] = Bounds::from_sums(works, fails, undecided);
            }
            let Probability { p, q } = self.plan.steps[number].probability;
            now.truncate(FIRST_STATE);
            budget.reserve(&mut now, level.len())?;
            now.extend(level.iter().map(|places| {
                let [down, up] = places.map(|place| later[place as usize]);
                std::array::from_fn(|outcome| q * down[outcome] + p * up[outcome])
            }));
            std::mem::swap(&mut later, &mut now);
            budget.poll(level.len())?;
        }
        Ok(Supply { bounds, states: recording.len(), was_forced: recording.was_forced })
    }
}

struct Tracker<'a, S> {
    loose: Loose<'a, S>,
    questions: &'a [Option<(NodeId, u64)>],
    sides: [Reach<S>; 2],
}

impl<S: Set> Transitions for Tracker<'_, S> {
    fn root(&self) -> Vec<u64> {
        [self.loose.root_key(), vec![UNDECLARED]].concat()
    }

    fn children(&mut self, step: usize, key: &[u64], keys: &mut [Vec<u64>; 2]) -> [Fate; 2] {
        let (&mode, key) = key.split_last().expect("a key ends with its mode");
        if let Some((_, side)) = self.questions[step] {
            for (child, mode) in
                keys.iter_mut().zip([mode, if mode == UNDECLARED { side } else { mode }])
            {
                child.extend(key.iter().chain([&mode]));
            }
            return [Fate::Open; 2];
        }
        let mut link = self.loose.plan.steps[step].link;
        if let Some(end) = link.as_mut().and_then(|link| link.ends.get_mut(mode as usize)) {
            end.weight = 1;
        }
        let outlook =
            Outlook { weight_ahead: usize::from(mode == UNDECLARED), ..self.loose.outlooks[step] };
        let mut fates = [Fate::Open; 2];
        self.loose.branch(
            step,
            link.as_ref(),
            outlook,
            key,
            &mut self.sides,
            |sides, fate, writer| {
                for side in (0..2).filter(|&side| sides[side]) {
                    fates[side] = fate;
                    writer.write(&mut keys[side]);
                    keys[side].push(if mode == UNDECLARED { mode } else { DECLARED });
                }
            },
        );
        fates
    }
}
