//! Ha and Kim's "random path": a search that draws a component only when it meets it.
//!
//! Each is drawn at most once in a trial. Drawing one again would bias the estimate.

use super::chunk::Chunk;
use super::random::Stream;
use crate::Problem;
use crate::adjacency::Adjacency;
use crate::budget::{Budget, Limit};
use crate::problem::{Cause, NodeId, SignalId};

const VISITS_PER_CHUNK: usize = 1 << 19;

pub struct Lazy {
    problem: Problem,
    onward: Adjacency,
    terminals: Vec<NodeId>,
    wanted: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Down,
    Up,
    Reached,
}

/// Each entry holds the number of the trial that set it.
struct Trial<'a> {
    lazy: &'a Lazy,
    stream: &'a mut Stream,
    number: u64,
    nodes: Vec<(u64, Standing)>,
    signals: Vec<(u64, bool)>,
    stack: Vec<NodeId>,
    visits: usize,
}

impl Lazy {
    pub fn new(problem: Problem) -> Self {
        let onward = Adjacency::onward(&problem);
        Self { terminals: problem.terminals().collect(), wanted: problem.wanted(), onward, problem }
    }

    pub fn chunk_size(&self) -> u64 {
        VISITS_PER_CHUNK.div_ceil(self.problem.links.len() + 1) as u64
    }

    pub fn chunk(
        &self,
        samples: u64,
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<Chunk, Limit> {
        let nodes = vec![(0, Standing::Down); self.problem.nodes.len()];
        let signals = vec![(0, false); self.problem.signals.len()];
        let mut trial =
            Trial { lazy: self, stream, number: 0, nodes, signals, stack: Vec::new(), visits: 0 };
        let mut failures = 0;
        for number in 1..=samples {
            let before = trial.visits;
            trial.number = number;
            let works = match self.problem.sources.is_empty() {
                true => (self.terminals.chunks(1).take(self.terminals.len() + 1 - self.wanted))
                    .any(|start| trial.suffice(start)),
                false => trial.suffice(&self.problem.sources),
            };
            failures += u64::from(!works);
            budget.poll(trial.visits - before + 1)?;
        }
        Ok(Chunk::of_trials(samples, failures, 8.0 * trial.visits as f64))
    }
}

impl Trial<'_> {
    /// Whether `starts` reach enough terminals that were not reached before.
    fn suffice(&mut self, starts: &[NodeId]) -> bool {
        let Lazy { problem, onward, wanted, .. } = self.lazy;
        self.stack.clear();
        let mut weight: usize = starts.iter().map(|&start| self.reach(start)).sum();
        while let Some(node) = self.stack.pop().filter(|_| weight < *wanted) {
            self.visits += onward.degree(node);
            // A link is tried only towards a node not yet reached, and so only from one end.
            for next in onward.of(node) {
                let link = &problem.links[next.link];
                if self.nodes[next.node] != (self.number, Standing::Reached)
                    && self.stream.is_up(link.probability)
                    && self.is_met(link.needs)
                {
                    weight += self.reach(next.node);
                }
            }
        }
        weight >= *wanted
    }

    /// Returns how many terminals that adds.
    fn reach(&mut self, node: NodeId) -> usize {
        let it = &self.lazy.problem.nodes[node];
        if self.nodes[node].0 != self.number {
            let works = (it.probability.q == 0.0 || self.stream.is_up(it.probability))
                && self.is_met(it.needs);
            self.nodes[node] = (self.number, if works { Standing::Up } else { Standing::Down });
        }
        if self.nodes[node].1 != Standing::Up {
            return 0;
        }
        self.nodes[node].1 = Standing::Reached;
        self.stack.push(node);
        it.weight
    }

    fn is_met(&mut self, needs: Option<SignalId>) -> bool {
        let Some(needed) = needs else { return true };
        let mut pending = vec![needed];
        while let Some(signal) = pending.pop() {
            if self.signals[signal].0 == self.number {
                continue;
            }
            let is_on = match &self.lazy.problem.signals[signal].cause {
                Cause::Event(chance) => self.stream.is_up(*chance),
                Cause::Gate { at_least, inputs } => {
                    if inputs.iter().any(|&input| self.signals[input].0 != self.number) {
                        pending.extend([signal].iter().chain(inputs));
                        continue;
                    }
                    inputs.iter().filter(|&&input| self.signals[input].1).count() >= *at_least
                }
            };
            self.signals[signal] = (self.number, is_on);
        }
        self.signals[needed].1
    }
}
