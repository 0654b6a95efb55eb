//! How much demand is lost, by whom, how often, and because of which components.
//!
//! | file | job |
//! |---|---|
//! | [`layout`] | splits the network into blocks for some consumers, which make a *part* |
//! | [`block`], [`passes`] | record one block, and read all its figures from that recording |
//! | [`part`] | puts the blocks of a part together, and bounds the errors |
//! | [`tolerance`] | says whether a part is precise enough |
//! | [`switching`] | adds the short interruptions before a fault is isolated |
//!
//! Supply has one group of consumers, and traffic has one for each node that sends any.

mod block;
mod layout;
mod part;
mod passes;
mod supply;
mod switching;
mod tolerance;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Stopped, conclude};
use crate::algebra::{Chance, Rated, Symbol, Tape};
use crate::budget::{Budget, Limit};
use crate::problem::{Network, NodeId};
use crate::protection::{Plant, Zoned};
use layout::Layout;
use part::{Findings, Part};
pub use supply::Supply;
pub use switching::{Switching, SwitchingLoss};
use tolerance::{Need, Tolerance, Totals};

/// With up to this many parts, as in a study of supply, each keeps its recordings between rounds
/// and has all threads to itself. More parts would hold too much, so each is recorded anew if it
/// needs another round, and they are shared out among the threads.
const FEW_PARTS: usize = 2;
/// The share of the work that the first, bounding round is taken to be.
const FIRST_ROUND_PROGRESS: f64 = 0.5;

/// A node that is to be served.
#[derive(Clone, Copy, Debug)]
pub struct Consumer {
    /// Where it is.
    pub node: NodeId,
    /// What it loses while it is cut off.
    pub demand: f64,
    /// Its weight in the indices per customer.
    pub customers: f64,
}

/// Consumers that have the same sources.
#[derive(Clone, Debug)]
pub struct Consumers {
    /// Any one of these will do.
    pub sources: Vec<NodeId>,
    /// A node may be listed more than once.
    pub consumers: Vec<Consumer>,
}

/// The figures of a study, without those of the switching stage.
#[derive(Clone, Debug, PartialEq)]
pub struct Service {
    /// The supply of the consumers of one group after another.
    pub supply: Vec<Supply>,
    /// Whether each of those is served when all is up that can be.
    pub can_be_served: Vec<bool>,
    /// For each component, the loss with it down, less that with it up.
    pub birnbaum: Vec<f64>,
    /// The most that each of those may be off by.
    pub birnbaum_error: Vec<f64>,
    /// Whether no state was dropped.
    pub is_exact: bool,
}

impl Service {
    /// Studies the `groups` of consumers, given the chance and the frequency of each component.
    ///
    /// With L the loss of the demand that can be served, that loss and q times each component's
    /// measure are known to `rtol` × L. Each consumer's chance of being cut off is known to `rtol`
    /// times the larger of that chance and the mean one.
    pub fn new(
        plant: &Plant,
        components: &[Rated],
        groups: &[Consumers],
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<Self, Stopped<Self>> {
        let (network, mut tape) = plant.with_symbols();
        let intact = network.clone().without_dead(components);
        let intact = Zoned::new(&intact, &plant.devices, &mut tape.clone());
        let zoned = Zoned::new(&network, &plant.devices, &mut tape);
        let (study, mut tasks) = (Study { zoned, tape, components, rtol }, Vec::new());
        let ending = (study.deal_out(groups, &intact, &mut tasks, budget))
            .and_then(|()| study.run(&mut tasks, budget));
        conclude(ending, Self::from_tasks(&tasks, groups, components.len()))
    }

    /// Sums the parts in their own order, so that no bit depends on the threads.
    fn from_tasks(tasks: &[Task], groups: &[Consumers], component_count: usize) -> Self {
        let consumers = groups.iter().flat_map(|group| &group.consumers);
        let mut is_known = vec![false; consumers.clone().count()];
        let mut service = Self {
            supply: vec![Supply::UNKNOWN; is_known.len()],
            can_be_served: vec![true; is_known.len()],
            birnbaum: vec![0.0; component_count],
            birnbaum_error: vec![0.0; component_count],
            is_exact: true,
        };
        for task in tasks {
            for (&row, _) in task.rows.iter().zip(&task.can_be_served).filter(|(_, can)| !**can) {
                (service.supply[row], service.can_be_served[row]) = (Supply::LOST, false);
            }
            let Some(found) = &task.findings else { continue };
            for (&row, &supply) in task.rows.iter().zip(&found.supply) {
                is_known[row] = true;
                if service.can_be_served[row] {
                    service.supply[row] = supply;
                }
            }
            for component in 0..component_count {
                service.birnbaum[component] += found.birnbaum[component];
                service.birnbaum_error[component] += found.birnbaum_error[component];
            }
            service.is_exact &= found.dropped == 0.0;
        }
        // If a limit came before a part's first reading, any of its demand may hang on anything.
        let unknown = consumers.zip(&is_known).filter(|(_, is_known)| !**is_known);
        let unknown_demand: f64 = unknown.map(|(consumer, _)| consumer.demand).sum();
        service.birnbaum_error.iter_mut().for_each(|error| *error += unknown_demand);
        service.is_exact &= !is_known.contains(&false);
        service
    }
}

impl Network<Symbol> {
    /// The same network, with a constant for each of the `components` that never works.
    fn without_dead(self, components: &[Rated]) -> Self {
        self.map_chances(|_, symbol| match symbol.input() {
            Some(input) if !components[input].chance.can_work() => Symbol::NEVER,
            _ => symbol,
        })
    }
}

/// What all parts share.
struct Study<'a> {
    zoned: Zoned,
    tape: Tape,
    components: &'a [Rated],
    rtol: f64,
}

/// The work on one part.
struct Task<'a> {
    sources: &'a [NodeId],
    consumers: Vec<Consumer>,
    /// The position of each consumer among those of all groups.
    rows: Vec<usize>,
    can_be_served: Vec<bool>,
    /// The recordings, if they are kept.
    part: Option<Part>,
    findings: Option<Findings>,
}

impl Study<'_> {
    /// Adds one task for each group, or two where [`layout`] explains that this pays.
    fn deal_out<'a>(
        &self,
        groups: &'a [Consumers],
        intact: &Zoned,
        tasks: &mut Vec<Task<'a>>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut first_row = 0;
        for Consumers { sources, consumers } in groups {
            let is_reached = intact.reached_from(sources);
            let are_main = self.two_way_consumers(sources, consumers, budget)?;
            for is_main in [true, false] {
                let own = Vec::from_iter((0..consumers.len()).filter(|&i| are_main[i] == is_main));
                tasks.extend((!own.is_empty()).then(|| Task {
                    sources,
                    consumers: own.iter().map(|&index| consumers[index]).collect(),
                    rows: own.iter().map(|index| first_row + index).collect(),
                    can_be_served: own.iter().map(|&i| is_reached[consumers[i].node]).collect(),
                    part: None,
                    findings: None,
                }));
            }
            first_row += consumers.len();
            budget.poll(is_reached.len())?;
        }
        let bytes_of = |task: &Task| Findings::bytes(task.consumers.len(), self.components.len());
        budget.claim(tasks.iter().map(bytes_of).sum())
    }

    /// Marks consumers that need no one-way link by themselves, or else all of them.
    fn two_way_consumers(
        &self,
        sources: &[NodeId],
        consumers: &[Consumer],
        budget: &mut Budget,
    ) -> Result<Vec<bool>, Limit> {
        if self.zoned.network.has_one_way_links() {
            let nodes = consumers.iter().map(|consumer| consumer.node);
            let are_main = self.layout(sources, nodes.clone(), budget)?.are_in_main_piece();
            let main = nodes.zip(&are_main).filter_map(|(node, is_main)| is_main.then_some(node));
            if !self.layout(sources, main, budget)?.has_one_way_links() {
                return Ok(are_main);
            }
        }
        Ok(vec![true; consumers.len()])
    }

    fn layout(
        &self,
        sources: &[NodeId],
        consumers: impl Iterator<Item = NodeId>,
        budget: &mut Budget,
    ) -> Result<Layout, Limit> {
        Layout::new(&self.zoned, &self.tape, sources, consumers, budget)
    }

    /// Bounds every part, and then tightens those that are short. A later pass may lower a lower
    /// bound, and with it the tolerance, so the rounds go on until one finds nothing to do.
    fn run(&self, tasks: &mut [Task], budget: &mut Budget) -> Result<(), Limit> {
        let are_few = tasks.len() <= FEW_PARTS;
        self.round(tasks.iter_mut().collect(), None, are_few, FIRST_ROUND_PROGRESS, budget)?;
        loop {
            let whole = tasks.iter().fold(Totals::default(), |totals, task| {
                totals.with(&task.consumers, &task.can_be_served, task.findings())
            });
            let tolerance = Tolerance { rtol: self.rtol, whole, components: self.components };
            let is_short = |task: &&mut Task| !matches!(task.need(&tolerance), Need::Nothing);
            let short = Vec::from_iter(tasks.iter_mut().filter(is_short));
            if short.is_empty() {
                return Ok(());
            }
            self.round(short, Some(&tolerance), are_few, 1.0, budget)?;
        }
    }

    /// Works on each of the `tasks`. That is about `share` of the work that is left.
    fn round(
        &self,
        tasks: Vec<&mut Task>,
        tolerance: Option<&Tolerance>,
        are_few: bool,
        share: f64,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if are_few {
            return tasks.into_iter().try_for_each(|task| self.work_on(task, tolerance, budget));
        }
        let (count, done) = (tasks.len(), AtomicUsize::new(0));
        budget.begin_phase(share);
        let workers = &mut vec![(); budget.threads().min(count)];
        budget.share_out(workers, tasks.into_iter(), |(), task, budget| {
            budget.scope(|budget| {
                let ending = budget.alone(|budget| self.work_on(task, tolerance, budget));
                task.part = None;
                ending
            })?;
            budget.report((done.fetch_add(1, Relaxed) + 1) as f64 / count as f64);
            Ok(())
        })
    }

    /// Gives a part its first passes, and with a `tolerance` as many more as that takes.
    fn work_on(
        &self,
        task: &mut Task,
        tolerance: Option<&Tolerance>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut part = match task.part.take() {
            Some(part) => part,
            None => {
                let nodes = task.consumers.iter().map(|consumer| consumer.node);
                let layout = self.layout(task.sources, nodes, budget)?;
                let part = Part::start(layout, self.components, self.rtol, budget)?;
                task.findings = Some(part.read(&task.consumers, self.components.len(), budget)?);
                part
            }
        };
        loop {
            match tolerance.map_or(Need::Nothing, |tolerance| task.need(tolerance)) {
                Need::Nothing => break,
                Need::Exactness { is_rough } => part.approach_exact(is_rough, budget)?,
                Need::Tightening(target) => part.tighten(target, budget)?,
            }
            task.findings = Some(part.read(&task.consumers, self.components.len(), budget)?);
        }
        task.part = Some(part);
        Ok(())
    }
}

impl Task<'_> {
    fn findings(&self) -> &Findings {
        self.findings.as_ref().expect("each part is read in the first round")
    }

    fn need(&self, tolerance: &Tolerance) -> Need {
        tolerance.need_of(&self.consumers, &self.can_be_served, self.findings())
    }
}

#[cfg(test)]
mod tests;
