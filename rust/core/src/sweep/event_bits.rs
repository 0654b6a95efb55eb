//! The bits of a key that remember events, gates and failing nodes.
//!
//! Links that need the same event are not independent, so a state has to remember how that event
//! came out. A node that may fail is simply an event that its links need. An event is decided
//! in a step of its own just before its first use, and is kept in an *event bit*. After its last
//! use the bit is cleared, so that states which differ only in it merge again, and another event
//! may have it.
//!
//! A node that is down must keep paths from passing it, and from ending at it if it is a terminal.
//! Its last few links need not be down for that. A path cannot pass over one link alone, nor over
//! links that all lead out, or all lead in. So those links do not ask for the node, and its bit is
//! cleared early. A node that is down then has the same key as one whose links have failed.
//!
//! A gate is no component and gets no step. Its inputs are added one by one to a binary *counter*,
//! which is made of event bits too. The count is held at the gate's threshold once it gets there,
//! and is set to zero once the remaining inputs cannot take it there. Neither changes the gate's
//! value, and both let more states merge. After the last input the count is therefore the threshold
//! or zero. The counter has just as many digits as the threshold, so its top digit is then the
//! value of the gate.
//!
//! # Example
//!
//! A link needs at least two of three events, which nothing else needs. Each event has bit 0 during
//! its own step, and the counter has bits 1 and 2.
//!
//! | step | decides | what follows | the count can then be |
//! |---|---|---|---|
//! | 0 | an event | bit 0 is counted and cleared | 0 or 1 |
//! | 1 | another | the same | 0, 1 or 2 |
//! | 2 | the third | the same, with 3 held at 2 and 1 set to 0 | 0 or 2 |
//! | 3 | the link, which requires bit 2 | bit 2 is cleared | 0 |
//!
//! So the events have eight outcomes, but at most triple the number of states.

use crate::algebra::Chance;
use crate::problem::{Component, ConditionId, ConditionKind, LinkId, Node, NodeId, Problem};
use crate::util::{IdVec, filled};

/// A gate with more inputs than this counts each one as soon as it is decided, so that they need
/// not all be remembered at once. A smaller gate leaves its inputs in their own bits until it is
/// first needed, which spares the keys a counter in the meantime.
///
/// This also limits how many inputs of "all of" gates a link requires directly. The fast kernels
/// can serve such a link although they have no counters, but each input may double the states.
const FEW_INPUTS: usize = 8;

/// What one step of a plan does with the event bits.
#[derive(Default)]
pub struct BitStep {
    /// The bit that is set if the step's event occurs.
    pub sets: Option<usize>,
    /// The bits without which the step's link is down.
    pub requires: Vec<usize>,
    /// What happens after the decision, in this order.
    pub updates: Vec<BitUpdate>,
}

pub enum BitUpdate {
    /// Sets a bit that nothing will read again to zero.
    Clear(usize),
    /// Adds the bit `input` to a gate's `counter`, whose bits are listed from the lowest digit up.
    /// The gate's threshold is `at_least`, and `remaining` inputs are still to come.
    Count { input: usize, counter: Vec<usize>, at_least: usize, remaining: usize },
}

impl BitStep {
    pub fn lets_link_work(&self, bits: &[u64]) -> bool {
        self.requires.iter().all(|&bit| get(bits, bit))
    }

    pub fn counts_an_input(&self) -> bool {
        self.updates.iter().any(|update| matches!(update, BitUpdate::Count { .. }))
    }

    /// Changes `bits` to what they are after the step. `is_up` is the outcome of its event, if it
    /// decides one.
    pub fn apply(&self, bits: &mut [u64], is_up: bool) {
        if let Some(bit) = self.sets {
            put(bits, bit, is_up);
        }
        for update in &self.updates {
            match update {
                &BitUpdate::Clear(bit) => put(bits, bit, false),
                BitUpdate::Count { input, counter, at_least, remaining } => {
                    let digit = |bit: &usize| usize::from(get(bits, *bit));
                    let before = counter.iter().rev().fold(0, |count, bit| 2 * count + digit(bit));
                    let count = (before + digit(input)).min(*at_least);
                    let count = if count + remaining < *at_least { 0 } else { count };
                    for (power, &bit) in counter.iter().enumerate() {
                        put(bits, bit, count >> power & 1 == 1);
                    }
                }
            }
        }
    }
}

fn get(bits: &[u64], bit: usize) -> bool {
    bits[bit / 64] >> (bit % 64) & 1 == 1
}

fn put(bits: &mut [u64], bit: usize, value: bool) {
    bits[bit / 64] = bits[bit / 64] & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
}

/// How far the plan has got with one condition.
#[derive(Default)]
struct ConditionState {
    /// The bit that holds its value, from the step that decides it until its last read.
    bit: Option<usize>,
    /// How often links and gates have yet to read it.
    reads_left: usize,
    /// The gates that have it as an input, once for each time that they list it.
    gates: Vec<ConditionId>,
    /// Whether it is a gate that now counts each input as soon as that is decided.
    is_counting: bool,
    /// The bits of a gate's counter, from its first input to its last.
    counter: Vec<usize>,
    inputs_counted: usize,
}

/// Hands out the event bits while a plan is made, and writes down what each step does with them.
pub struct BitAllocator {
    /// The network's conditions, and then an event for each node. An event names its component.
    kinds: IdVec<ConditionId, ConditionKind<Component>>,
    states: IdVec<ConditionId, ConditionState>,
    /// The conditions that each link requires.
    required: IdVec<LinkId, Vec<ConditionId>>,
    steps: Vec<BitStep>,
    /// The bits that have been cleared, and can be handed out again.
    free: Vec<usize>,
    bit_count: usize,
}

impl BitAllocator {
    /// Returns `None` if the network needs no event bits. Its links are decided in `order`.
    pub fn new<C: Chance>(problem: &Problem<C>, order: &[LinkId]) -> Option<Self> {
        let network = &problem.network;
        if network.needs().next().is_none() && network.nodes.iter().all(Node::is_perfect) {
            return None;
        }
        let conditions =
            network.conditions.iter_enumerated().map(|(id, condition)| match condition.kind {
                ConditionKind::Event(_) => ConditionKind::Event(Component::Event(id)),
                ConditionKind::Gate { at_least, ref inputs } => {
                    ConditionKind::Gate { at_least, inputs: inputs.clone() }
                }
            });
        let nodes = network.nodes.keys().map(|node| ConditionKind::Event(Component::Node(node)));
        let kinds: IdVec<ConditionId, _> = conditions.chain(nodes).collect();
        let guarded = guarded_ends(problem, order);
        let required: IdVec<LinkId, Vec<ConditionId>> = (network.links.iter().zip(guarded))
            .map(|(link, ends)| {
                let ends = ends.into_iter().flatten();
                let fallible = ends.clone().filter(|&end| network.nodes[end].chance.can_fail());
                let needs = ends.map(|end| network.nodes[end].needs).chain([link.needs]);
                let needs = needs.flatten().flat_map(|condition| conjuncts(condition, &kinds));
                needs
                    .chain(fallible.map(|node| ConditionId(network.conditions.len() + node.0)))
                    .collect()
            })
            .collect();
        let mut states: IdVec<ConditionId, ConditionState> =
            kinds.iter().map(|_| ConditionState::default()).collect();
        required.iter().flatten().for_each(|&condition| states[condition].reads_left += 1);
        // A gate comes after its inputs, so going backwards finds all reads of a gate before it is
        // looked at. A gate that nothing reads does not read its inputs either.
        for (gate, condition) in network.conditions.iter_enumerated().rev() {
            if states[gate].reads_left > 0 {
                states[gate].is_counting = condition.inputs().len() > FEW_INPUTS;
                for &input in condition.inputs() {
                    states[input].reads_left += 1;
                    states[input].gates.push(gate);
                }
            }
        }
        Some(Self { kinds, states, required, steps: Vec::new(), free: Vec::new(), bit_count: 0 })
    }

    /// Adds a step for each undecided event or node that `link` depends on, and then the link's own
    /// step. Returns those events and nodes, in the order of their steps.
    pub fn decide_needs_of(&mut self, link: LinkId) -> Vec<Component> {
        let required = std::mem::take(&mut self.required[link]);
        let (mut events, mut wanted) = (Vec::new(), required.clone());
        while let Some(condition) = wanted.pop() {
            if self.states[condition].bit.is_some() {
                continue;
            }
            // These pairs of an input and a gate are ready to be counted. Counting one may complete
            // its gate, which is then an input that is ready for other gates.
            let mut uncounted = Vec::new();
            match &self.kinds[condition] {
                &ConditionKind::Event(component) => {
                    events.push(component);
                    let bit = self.allocate();
                    self.steps.push(BitStep { sets: Some(bit), ..BitStep::default() });
                    self.assign_bit(condition, bit, &mut uncounted);
                }
                ConditionKind::Gate { inputs, .. } => {
                    wanted.extend(inputs);
                    if !std::mem::replace(&mut self.states[condition].is_counting, true) {
                        let known =
                            inputs.iter().filter(|&&input| self.states[input].bit.is_some());
                        uncounted.extend(known.map(|&input| (input, condition)));
                    }
                }
            }
            while let Some((input, gate)) = uncounted.pop() {
                self.count_input(input, gate, &mut uncounted);
            }
        }
        let requires = required.iter().map(|&condition| self.bit_of(condition)).collect();
        self.steps.push(BitStep { requires, ..BitStep::default() });
        required.into_iter().for_each(|condition| self.note_read(condition));
        events
    }

    /// Returns what each step does, and the most bits that are in use at once.
    pub fn finish(self) -> (Vec<BitStep>, usize) {
        (self.steps, self.bit_count)
    }

    /// Notes that `bit` now holds the value of `condition`, and queues it for the gates that are
    /// counting.
    fn assign_bit(
        &mut self,
        condition: ConditionId,
        bit: usize,
        uncounted: &mut Vec<(ConditionId, ConditionId)>,
    ) {
        self.states[condition].bit = Some(bit);
        let counting =
            self.states[condition].gates.iter().filter(|&&gate| self.states[gate].is_counting);
        uncounted.extend(counting.map(|&gate| (condition, gate)));
    }

    /// Lets the latest step add `input` to the counter of `gate`.
    fn count_input(
        &mut self,
        input: ConditionId,
        gate: ConditionId,
        uncounted: &mut Vec<(ConditionId, ConditionId)>,
    ) {
        let ConditionKind::Gate { at_least, ref inputs } = self.kinds[gate] else { return };
        self.states[gate].inputs_counted += 1;
        let remaining = inputs.len() - self.states[gate].inputs_counted;
        if self.states[gate].counter.is_empty() {
            self.states[gate].counter = (0..=at_least.ilog2()).map(|_| self.allocate()).collect();
        }
        let counter = self.states[gate].counter.clone();
        self.push_update(BitUpdate::Count {
            input: self.bit_of(input),
            counter,
            at_least,
            remaining,
        });
        self.note_read(input);
        if remaining == 0 {
            // The count is now zero or `at_least`, and its top digit tells which.
            let mut digits = std::mem::take(&mut self.states[gate].counter);
            self.assign_bit(gate, digits.pop().expect("a counter has a digit"), uncounted);
            digits.into_iter().for_each(|bit| self.clear(bit));
        }
    }

    fn bit_of(&self, condition: ConditionId) -> usize {
        self.states[condition].bit.expect("a condition is decided before it is read")
    }

    /// Notes one read of `condition`, and clears its bit if that was the last.
    fn note_read(&mut self, condition: ConditionId) {
        self.states[condition].reads_left -= 1;
        if self.states[condition].reads_left == 0 {
            self.clear(self.bit_of(condition));
        }
    }

    fn allocate(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.bit_count += 1;
            self.bit_count - 1
        })
    }

    fn clear(&mut self, bit: usize) {
        self.push_update(BitUpdate::Clear(bit));
        self.free.push(bit);
    }

    /// Appends `update` to the latest step.
    fn push_update(&mut self, update: BitUpdate) {
        self.steps.last_mut().expect("an event comes first").updates.push(update);
    }
}

/// For each link, its *guarded* ends: those that must be up for it to work. An end goes unguarded
/// if this link and that node's later ones cannot carry a path through it, nor into a terminal.
fn guarded_ends<C>(
    Problem { network, question }: &Problem<C>,
    order: &[LinkId],
) -> IdVec<LinkId, [Option<NodeId>; 2]> {
    #[derive(Clone, Copy, Default)]
    struct LaterLinks {
        lead_in: bool,
        lead_out: bool,
        are_guarded: bool,
    }
    let mut later: IdVec<NodeId, _> = filled(network.nodes.len(), LaterLinks::default());
    let mut links_before: IdVec<NodeId, usize> = filled(network.nodes.len(), 0);
    network.links.iter().flat_map(|link| link.ends).for_each(|end| links_before[end] += 1);
    let mut guarded: IdVec<LinkId, _> = filled(network.links.len(), [None; 2]);
    for &id in order.iter().rev() {
        let link = &network.links[id];
        for (side, node) in link.ends.into_iter().enumerate() {
            let (leads_out, leads_in) = (side == 0 || !link.one_way, side == 1 || !link.one_way);
            let later = &mut later[node];
            links_before[node] -= 1;
            later.are_guarded |= leads_in && (later.lead_out || question.is_terminal(node))
                || leads_out && later.lead_in
                // The first link is guarded in any case, so that every component has a step.
                || links_before[node] == 0;
            (later.lead_in, later.lead_out) =
                (later.lead_in | leads_in, later.lead_out | leads_out);
            guarded[id][side] = later.are_guarded.then_some(node);
        }
    }
    guarded
}

/// Takes "all of" gates apart, into at most [`FEW_INPUTS`] conditions that all hold exactly if
/// `condition` does. A link can require those directly, with no counter.
fn conjuncts(
    condition: ConditionId,
    kinds: &IdVec<ConditionId, ConditionKind<Component>>,
) -> Vec<ConditionId> {
    let (mut found, mut pending) = (Vec::new(), vec![condition]);
    while let Some(next) = pending.pop() {
        match &kinds[next] {
            ConditionKind::Gate { at_least, inputs }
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::algebra::Probability;
    use crate::problem::{Condition, Origin};
    use crate::testing::connecting;

    #[test]
    fn the_worked_example_has_the_counts_shown() {
        let mut problem = connecting(&[[0, 1]], [0, 1]);
        let network = &mut problem.network;
        let gate = ConditionKind::Gate { at_least: 2, inputs: (0..3).map(ConditionId).collect() };
        let events = std::iter::repeat_n(ConditionKind::Event(Probability::working(0.5)), 3);
        let kinds = events.chain([gate]).zip(0..);
        network.conditions =
            kinds.map(|(kind, id)| Condition { kind, origin: Origin(id) }).collect();
        network.links[LinkId(0)].needs = Some(ConditionId(3));
        let mut allocator = BitAllocator::new(&problem, &[LinkId(0)]).unwrap();
        allocator.decide_needs_of(LinkId(0));
        let (steps, bit_count) = allocator.finish();
        assert_eq!((steps.len(), bit_count, &steps[3].requires[..]), (4, 3, &[2][..]));

        let mut keys = BTreeSet::from([0]);
        for (step, counts) in steps.iter().zip([&[0, 1][..], &[0, 1, 2], &[0, 2], &[0]]) {
            let child = |key, is_up| {
                let mut bits = [key];
                step.apply(&mut bits, is_up);
                bits[0]
            };
            keys = keys.into_iter().flat_map(|key| [child(key, false), child(key, true)]).collect();
            assert_eq!(keys, counts.iter().map(|count| count << 1).collect());
        }
    }
}
