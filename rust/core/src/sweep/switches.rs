//! The bits of a key that remember events, gates and failing nodes.
//!
//! A node that may fail is an event that all its links need. An event is decided just before its
//! first use, and its *switch* is cleared after its last, so that states merge again.

use crate::problem::{Cause, LinkId, Node, SignalId};
use crate::{Probability, Problem};

/// A gate with more inputs than this counts each as soon as it is decided, so that they need not
/// all be remembered at once. Any other reads them when it is first needed.
const FEW_INPUTS: usize = 8;

/// What a step does with the switches.
#[derive(Default)]
pub struct Switching {
    /// The switch that is set if the step's event occurs.
    pub sets: Option<usize>,
    /// The switches without which the step's link is down.
    pub requires: Vec<usize>,
    /// What follows the decision, in order.
    pub then: Vec<Upkeep>,
}

pub enum Upkeep {
    Clear(usize),
    /// Adds a switch to a gate's binary counter. The count stays at `at_least` once it is there,
    /// and at zero once the `remaining` inputs cannot take it there.
    Count {
        input: usize,
        counter: Vec<usize>,
        at_least: usize,
        remaining: usize,
    },
}

impl Switching {
    pub fn is_enabled(&self, switches: &[u64]) -> bool {
        self.requires.iter().all(|&bit| get(switches, bit))
    }

    pub fn apply(&self, switches: &mut [u64], is_up: bool) {
        if let Some(bit) = self.sets {
            put(switches, bit, is_up);
        }
        for upkeep in &self.then {
            match upkeep {
                &Upkeep::Clear(bit) => put(switches, bit, false),
                Upkeep::Count { input, counter, at_least, remaining } => {
                    let digit = |bit: &usize| usize::from(get(switches, *bit));
                    let before = counter.iter().rev().fold(0, |count, bit| 2 * count + digit(bit));
                    let count = (before + digit(input)).min(*at_least);
                    let count = if count + remaining < *at_least { 0 } else { count };
                    for (place, &bit) in counter.iter().enumerate() {
                        put(switches, bit, count >> place & 1 == 1);
                    }
                }
            }
        }
    }
}

fn get(switches: &[u64], bit: usize) -> bool {
    switches[bit / 64] >> (bit % 64) & 1 == 1
}

fn put(switches: &mut [u64], bit: usize, value: bool) {
    switches[bit / 64] = switches[bit / 64] & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
}

#[derive(Default)]
struct Wire {
    /// Where its value is, once that is known.
    switch: Option<usize>,
    reads_left: usize,
    /// The gates that it feeds.
    readers: Vec<SignalId>,
    /// For a gate: whether it takes its inputs as they come, their count, and how many it has had.
    is_open: bool,
    counter: Vec<usize>,
    inputs_counted: usize,
}

/// Hands out switches as a plan is laid.
pub struct Switchboard {
    /// The problem's signals, and then an event for each node.
    causes: Vec<Cause>,
    wires: Vec<Wire>,
    /// The signals that each link requires.
    required: Vec<Vec<SignalId>>,
    steps: Vec<Switching>,
    free: Vec<usize>,
    count: usize,
}

impl Switchboard {
    /// `None` if the problem needs no switches.
    pub fn new(problem: &Problem) -> Option<Self> {
        if problem.needs().next().is_none() && problem.nodes.iter().all(Node::is_perfect) {
            return None;
        }
        let signals = problem.signals.iter().map(|signal| signal.cause.clone());
        let nodes = problem.nodes.iter().map(|node| Cause::Event(node.probability));
        let causes: Vec<Cause> = signals.chain(nodes).collect();
        let required: Vec<Vec<SignalId>> = (problem.links.iter())
            .map(|link| {
                let fallible =
                    link.ends.into_iter().filter(|&it| problem.nodes[it].probability.q > 0.0);
                let needs =
                    link.ends.map(|end| problem.nodes[end].needs).into_iter().chain([link.needs]);
                let needs = needs.flatten().flat_map(|signal| conjuncts(signal, &causes));
                needs.chain(fallible.map(|node| problem.signals.len() + node)).collect()
            })
            .collect();
        let mut wires: Vec<Wire> = causes.iter().map(|_| Wire::default()).collect();
        required.iter().flatten().for_each(|&signal| wires[signal].reads_left += 1);
        for (gate, signal) in problem.signals.iter().enumerate().rev() {
            if wires[gate].reads_left > 0 {
                wires[gate].is_open = signal.inputs().len() > FEW_INPUTS;
                for &input in signal.inputs() {
                    wires[input].reads_left += 1;
                    wires[input].readers.push(gate);
                }
            }
        }
        Some(Self { causes, wires, required, steps: Vec::new(), free: Vec::new(), count: 0 })
    }

    /// Lays the steps up to that of `link`, and returns the chances of the events among them.
    pub fn prepare(&mut self, link: LinkId) -> Vec<Probability> {
        let required = std::mem::take(&mut self.required[link]);
        let (mut events, mut wanted) = (Vec::new(), required.clone());
        while let Some(signal) = wanted.pop() {
            if self.wires[signal].switch.is_some() {
                continue;
            }
            let mut feeds = Vec::new();
            match &self.causes[signal] {
                &Cause::Event(probability) => {
                    events.push(probability);
                    let switch = self.allocate();
                    self.steps.push(Switching { sets: Some(switch), ..Switching::default() });
                    self.settle(signal, switch, &mut feeds);
                }
                Cause::Gate { inputs, .. } => {
                    wanted.extend(inputs);
                    if !std::mem::replace(&mut self.wires[signal].is_open, true) {
                        let known = inputs.iter().filter(|&&it| self.wires[it].switch.is_some());
                        feeds.extend(known.map(|&input| (input, signal)));
                    }
                }
            }
            while let Some((input, gate)) = feeds.pop() {
                self.feed(input, gate, &mut feeds);
            }
        }
        let requires = required.iter().map(|&signal| self.switch_of(signal)).collect();
        self.steps.push(Switching { requires, ..Switching::default() });
        required.into_iter().for_each(|signal| self.count_read(signal));
        events
    }

    /// What each step does, and how many switches that takes.
    pub fn finish(self) -> (Vec<Switching>, usize) {
        (self.steps, self.count)
    }

    fn settle(&mut self, signal: SignalId, switch: usize, feeds: &mut Vec<(SignalId, SignalId)>) {
        self.wires[signal].switch = Some(switch);
        let open = self.wires[signal].readers.iter().filter(|&&gate| self.wires[gate].is_open);
        feeds.extend(open.map(|&gate| (signal, gate)));
    }

    fn feed(&mut self, input: SignalId, gate: SignalId, feeds: &mut Vec<(SignalId, SignalId)>) {
        let Cause::Gate { at_least, ref inputs } = self.causes[gate] else { return };
        self.wires[gate].inputs_counted += 1;
        let remaining = inputs.len() - self.wires[gate].inputs_counted;
        if self.wires[gate].counter.is_empty() {
            self.wires[gate].counter = (0..=at_least.ilog2()).map(|_| self.allocate()).collect();
        }
        let counter = self.wires[gate].counter.clone();
        self.then(Upkeep::Count { input: self.switch_of(input), counter, at_least, remaining });
        self.count_read(input);
        if remaining == 0 {
            // The count is now zero or `at_least`, and its top digit tells which.
            let mut digits = std::mem::take(&mut self.wires[gate].counter);
            self.settle(gate, digits.pop().expect("a counter has a digit"), feeds);
            digits.into_iter().for_each(|switch| self.clear(switch));
        }
    }

    fn switch_of(&self, signal: SignalId) -> usize {
        self.wires[signal].switch.expect("a signal is decided before it is read")
    }

    fn count_read(&mut self, signal: SignalId) {
        self.wires[signal].reads_left -= 1;
        if self.wires[signal].reads_left == 0 {
            self.clear(self.switch_of(signal));
        }
    }

    fn allocate(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }

    fn clear(&mut self, switch: usize) {
        self.then(Upkeep::Clear(switch));
        self.free.push(switch);
    }

    fn then(&mut self, upkeep: Upkeep) {
        self.steps.last_mut().expect("an event comes first").then.push(upkeep);
    }
}

/// A few signals that are all on just when `signal` is. A link can require them with no counter.
fn conjuncts(signal: SignalId, causes: &[Cause]) -> Vec<SignalId> {
    let (mut found, mut pending) = (Vec::new(), vec![signal]);
    while let Some(next) = pending.pop() {
        match &causes[next] {
            Cause::Gate { at_least, inputs }
                if *at_least == inputs.len()
                    && found.len() + pending.len() + inputs.len() <= FEW_INPUTS =>
            {
                pending.extend(inputs);
            }
            _ => found.push(next),
        }
    }
    found
}
