//! What a path that has been begun can still come to: where it can go on, and at what cost.

use std::cmp::Reverse;

use super::reach::{Checkpoint, Reach, VertexGraph};
use crate::problem::{ConditionId, ConditionKind, NodeId};
use crate::sets::view::{Layout, View};
use crate::util::{IdVec, Pieces, filled};

/// A path that has been begun.
pub struct Outlook<'a> {
    pub layout: &'a Layout,
    pub graph: &'a VertexGraph,
    /// The network with only the taken components up.
    pub pessimistic: &'a View,
    /// What is reached in that network.
    pub reach: &'a Reach,
    /// The network with the open components up as well.
    pub optimistic: &'a View,
    /// The terminals before this node must not be reached.
    pub root: NodeId,
}

/// The component that was taken last, if it has brought in no terminal.
#[derive(Clone, Copy)]
pub struct Lead {
    pub component: usize,
    /// What was reached without it.
    pub before: Checkpoint,
}

/// Whether a vertex has a way through untouched ones to a terminal that is lacking.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Way {
    None,
    Some,
    /// It has one on which some vertex, maybe itself, needs the lead.
    NeedingLead,
}

impl Outlook<'_> {
    pub fn is_barred(&self, vertex: usize) -> bool {
        vertex < self.root.0 && self.graph.vertices[vertex].terminal_count > 0
    }

    fn may_be_gained(&self, vertex: usize) -> bool {
        !self.reach.is_reached(vertex)
            && self.graph.vertices[vertex].works(self.optimistic)
            && !self.is_barred(vertex)
    }

    fn lacking_terminals(&self) -> impl Iterator<Item = usize> {
        self.layout.terminals.iter().map(|node| node.0).filter(|&node| self.may_be_gained(node))
    }

    fn missing_count(&self) -> usize {
        self.layout.wanted - self.reach.terminal_count()
    }

    /// Open components of which every minimal path from here has one. Those nearest to a terminal
    /// come first, so that the first paths found are short.
    pub fn choices(&self, lead: Option<Lead>) -> Vec<usize> {
        let needs_lead = self.conditions_that_read(lead.map(|lead| lead.component));
        let mut ways = vec![Way::None; self.graph.vertices.len()];
        let mut queue: Vec<_> = self.lacking_terminals().map(|node| (node, Way::Some)).collect();
        let (mut entries, mut visited) = (Vec::new(), 0);
        while let Some(&(vertex, way)) = queue.get(visited) {
            visited += 1;
            let needs = self.graph.vertices[vertex].needs;
            let way = if needs.is_some_and(|it| needs_lead[it]) { Way::NeedingLead } else { way };
            if way <= ways[vertex] {
                continue;
            }
            let earlier_way = std::mem::replace(&mut ways[vertex], way);
            if !self.reach.is_touched(vertex) {
                let before = self.graph.backward.of(vertex).iter().map(|arc| arc.node);
                let is_new = |&before: &usize| ways[before] < way && self.may_be_gained(before);
                queue.extend(before.filter(is_new).map(|before| (before, way)));
                continue;
            }
            let was_touched = lead.is_some_and(|lead| self.reach.was_touched(vertex, lead.before));
            let enough = if was_touched { Way::NeedingLead } else { Way::Some };
            if earlier_way < enough && enough <= way {
                entries.push(vertex);
            }
        }
        self.obstacles(&entries)
    }

    /// Whether each condition is the event `component`, or reads it at any depth.
    fn conditions_that_read(&self, component: Option<usize>) -> IdVec<ConditionId, bool> {
        let mut reads = IdVec::new();
        for (id, condition) in self.layout.problem.network.conditions.iter_enumerated() {
            let is_itself = component.is_some() && self.layout.event_components[id] == component;
            reads.push(is_itself || condition.inputs().iter().any(|&input| reads[input]));
        }
        reads
    }

    /// Open components without which none of these border vertices works. A vertex's own component
    /// is offered only once its needs are met, so that taking it always reaches the vertex.
    fn obstacles(&self, entries: &[usize]) -> Vec<usize> {
        let conditions = &self.layout.problem.network.conditions;
        let mut is_offered: IdVec<ConditionId, bool> = filled(conditions.len(), false);
        let (mut obstacles, mut pending) = (Vec::new(), Vec::new());
        for vertex in entries.iter().map(|&entry| self.graph.vertices[entry]) {
            match vertex.needs.filter(|&needs| !self.pessimistic.holds[needs]) {
                Some(needs) => pending.push(needs),
                None => obstacles.extend(vertex.component),
            }
            while let Some(condition) = pending.pop() {
                if std::mem::replace(&mut is_offered[condition], true) {
                    continue;
                }
                obstacles.extend(self.layout.event_components[condition]);
                if let ConditionKind::Gate { at_least, inputs } = &conditions[condition].kind {
                    // The gate can spare some of the inputs that may hold, but not one more.
                    let possible = inputs.iter().filter(|&&input| self.optimistic.holds[input]);
                    let spare = possible.clone().count() - at_least;
                    let open = possible.filter(|&&input| !self.pessimistic.holds[input]);
                    pending.extend(open.take(spare + 1));
                }
            }
        }
        obstacles
    }

    /// The fewest links and nodes on the way to the farthest terminal that a path still has to
    /// reach, or `None` if it cannot reach enough.
    pub fn distance_to_go(&self) -> Option<usize> {
        let cost = |vertex: usize| usize::from(self.graph.vertices[vertex].component.is_some());
        let mut is_seen = vec![false; self.graph.vertices.len()];
        // These are the vertices at the present distance, and those at the next.
        let mut layers = [Vec::new(), Vec::new()];
        let mut visit = |vertex: usize, layers: &mut [Vec<usize>; 2]| {
            if !std::mem::replace(&mut is_seen[vertex], true) && self.may_be_gained(vertex) {
                layers[cost(vertex)].push(vertex);
            }
        };
        self.reach.border().for_each(|vertex| visit(vertex, &mut layers));
        let (mut distance, mut found) = (0, 0);
        while found < self.missing_count() {
            if layers[0].is_empty() {
                layers.swap(0, 1);
                distance += 1;
            }
            let vertex = layers[0].pop()?;
            found += self.graph.vertices[vertex].terminal_count;
            self.graph.onward.of(vertex).iter().for_each(|next| visit(next.node, &mut layers));
        }
        Some(distance)
    }

    /// The fewest links and nodes that the missing terminals take by their mere number. Each takes
    /// its own component, if it has one. And a path needs a link of its own to enter each of the
    /// `pieces` that the other links join, unless it has touched that piece already.
    pub fn least_cost_of_terminals(&self, pieces: &Pieces) -> usize {
        let mut is_entered = vec![false; pieces.count];
        for (node, &piece) in pieces.of_vertex.iter().enumerate() {
            is_entered[piece] |= self.reach.is_touched(node);
        }
        // These are the lacking terminals that cost no node, and those that cost no link.
        let (mut free_of_nodes, mut free_of_links) = (0, 0);
        let (mut lacking_in, mut most_in_node) = (vec![0; pieces.count], 1);
        for node in self.lacking_terminals() {
            let (vertex, piece) = (self.graph.vertices[node], pieces.of_vertex[node]);
            free_of_nodes += if vertex.component.is_none() { vertex.terminal_count } else { 0 };
            let tally = if is_entered[piece] { &mut free_of_links } else { &mut lacking_in[piece] };
            *tally += vertex.terminal_count;
            most_in_node = most_in_node.max(vertex.terminal_count);
        }
        lacking_in.sort_unstable_by_key(|&count| Reverse(count));
        let mut gained = free_of_links;
        let links = lacking_in.iter().take_while(|&&count| {
            gained += count;
            gained - count < self.missing_count()
        });
        links.count() + self.missing_count().saturating_sub(free_of_nodes).div_ceil(most_in_node)
    }
}
