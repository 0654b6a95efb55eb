//! Minimal paths where some links are no components, as in a block diagram.
//!
//! Many routes along such links need the same components, and most need more than they must. So
//! this search does not list routes, as [`super::paths`] does, but takes components. Some are
//! *taken*, some are ruled out, and the rest are *open*. While the taken ones are not enough, it
//! finds some *choices*: open components of which every minimal path from here has one. It tries
//! each in turn, with the earlier ones ruled out, so each path comes once.
//!
//! # The choices
//!
//! A path has to reach a further terminal. On its route there, take the last vertex that is
//! [touched](reach::Reach) now. That is on the border, and goes on through untouched vertices. So
//! a search backwards from the lacking terminals finds all such *entries*, and the choices are the
//! components that keep those from working.
//!
//! Far fewer entries will do if the component taken last, the *lead*, has brought in no terminal.
//! In a minimal path there is a terminal that is reached only thanks to the lead. So the entry on
//! the route to it was not touched before the lead was taken, or else something on the rest of the
//! route needs the lead, which is then an event.
//!
//! Take a bridge of blocks: the source feeds 1 and 2, these feed 4 and 5, and those the terminal,
//! while 3 is wired to all four. With 1 taken, the entries are 3 and 4, and not 2, which was
//! touched before. With 4 ruled out and 3 taken, the only entry is 5.
//!
//! Between two terminals and without events, this finds just the routes that have no short cut, and
//! each is minimal. Otherwise a later component may make an earlier one needless, so each set that
//! is enough is checked.

mod outlook;
mod reach;

use super::critical::critical_components;
use super::view::{Layout, View};
use super::{Search, Sets};
use crate::problem::{Component, NodeId};
use crate::util::Pieces;
use outlook::{Lead, Outlook};
use reach::{Checkpoint, Reach, VertexGraph};

/// About how often a step looks at the whole network. It only sets how often limits are checked.
const SEARCHES_PER_STEP: usize = 4;

/// One level of the search.
struct Frame {
    choices: Vec<usize>,
    /// How many have been tried. The last of those is taken, and the others are ruled out.
    tried: usize,
    /// What is reached without any of them.
    before: Checkpoint,
}

pub struct BlockPaths {
    layout: Layout,
    max_size: usize,
    graph: VertexGraph,
    /// The nodes that the links which are no components join.
    pieces: Pieces,
    /// The network with only the taken components up.
    pessimistic: View,
    /// The network with the open components up as well.
    optimistic: View,
    reach: Reach,
    frames: Vec<Frame>,
    /// The sources of each search that is still to come, the next one last. Without sources, each
    /// terminal has a search for the paths in which it is the first terminal that is served.
    starts: Vec<Vec<NodeId>>,
    /// That terminal, or else the first node.
    root: NodeId,
}

impl BlockPaths {
    pub fn new(layout: Layout, max_size: usize) -> Self {
        let (network, sources) = (&layout.problem.network, &layout.problem.question.sources);
        let mut pessimistic = View::new(&layout, false);
        let starts = match pessimistic.find_served_group(&layout) {
            _ if !sources.is_empty() => vec![sources.clone()],
            // The empty set is a path, and so the only minimal one.
            Some(first) => vec![vec![pessimistic.queue[first]]],
            None => layout.terminals.iter().rev().map(|&terminal| vec![terminal]).collect(),
        };
        let links = network.links.iter().zip(&layout.link_components);
        let wires = links.filter(|(_, component)| component.is_none());
        let graph = VertexGraph::new(&layout);
        Self {
            max_size,
            pieces: Pieces::new(network.nodes.len(), wires.map(|(it, _)| it.ends.map(usize::from))),
            pessimistic,
            optimistic: View::new(&layout, true),
            reach: Reach::new(&graph),
            graph,
            frames: Vec::new(),
            starts,
            root: NodeId(0),
            layout,
        }
    }

    fn outlook(&self) -> Outlook<'_> {
        let Self { layout, graph, pessimistic, reach, optimistic, root, .. } = self;
        Outlook { layout, graph, pessimistic, reach, optimistic, root: *root }
    }

    fn is_rootless(&self) -> bool {
        self.layout.problem.question.sources.is_empty()
    }

    fn begin(&mut self, sources: &[NodeId], found: &mut Sets) {
        if self.is_rootless() {
            self.root = sources[0];
        }
        self.optimistic.update(&self.layout);
        self.reach.return_to(Checkpoint::default());
        sources.iter().for_each(|source| self.reach.touch(source.0));
        self.examine(found);
    }

    /// Reports the taken components if they are a minimal path, or adds a frame if they may be the
    /// start of one.
    fn examine(&mut self, found: &mut Sets) {
        self.pessimistic.update(&self.layout);
        let before = self.reach.checkpoint();
        self.reach.spread(&self.graph, &self.pessimistic);
        let outlook = self.outlook();
        if self.reach.reached_since(before).iter().any(|&vertex| outlook.is_barred(vertex)) {
            return;
        }
        if self.reach.terminal_count() >= self.layout.wanted {
            return self.report_if_minimal(found);
        }
        if self.frames.len() < self.max_size {
            let last = self.frames.last().map(|frame| frame.choices[frame.tried - 1]);
            let lead = last.filter(|_| self.reach.terminal_count() == before.terminal_count);
            let choices = outlook.choices(lead.map(|component| Lead { component, before }));
            self.frames.push(Frame { choices, tried: 0, before: self.reach.checkpoint() });
        }
    }

    fn report_if_minimal(&mut self, found: &mut Sets) {
        let is_rootless = self.is_rootless();
        let (layout, view) = (&self.layout, &mut self.pessimistic);
        if is_rootless && view.find_served_group(layout).map(|it| view.queue[it]) != Some(self.root)
        {
            return;
        }
        let mut path = Vec::from_iter(self.frames.iter().map(|it| it.choices[it.tried - 1]));
        let is_critical = critical_components(layout, view);
        let unknown = Vec::from_iter(path.iter().copied().filter(|&it| is_critical[it].is_none()));
        if path.iter().all(|&component| is_critical[component] != Some(false))
            && view.is_each_critical(layout, &unknown, false)
        {
            path.sort_by_key(|&it| matches!(layout.components[it], Component::Event(_)));
            found.push(path);
        }
    }

    /// Whether the open components can complete a path that is small enough, when so many are
    /// `taken`.
    fn can_finish(&self, taken: usize) -> bool {
        let (outlook, room) = (self.outlook(), self.max_size - taken);
        outlook.distance_to_go().is_some_and(|distance| distance <= room)
            && (room >= self.layout.components.len()
                || outlook.least_cost_of_terminals(&self.pieces) <= room)
    }
}

impl Search for BlockPaths {
    fn advance(&mut self, found: &mut Sets) -> Option<usize> {
        let work = SEARCHES_PER_STEP * self.layout.size();
        let Some(mut frame) = self.frames.pop() else {
            let sources = self.starts.pop()?;
            self.begin(&sources, found);
            return Some(work);
        };
        // All paths with the component that was tried last have been found, so it is ruled out.
        if let Some(last) = frame.tried.checked_sub(1).map(|index| frame.choices[index]) {
            (self.pessimistic.up[last], self.optimistic.up[last]) = (false, false);
            self.optimistic.update(&self.layout);
            self.reach.return_to(frame.before);
        }
        match frame.choices.get(frame.tried).filter(|_| self.can_finish(self.frames.len())) {
            Some(&next) => {
                self.pessimistic.up[next] = true;
                frame.tried += 1;
                self.frames.push(frame);
                self.examine(found);
            }
            // The frame is done, and its components are open again.
            None => frame.choices.iter().for_each(|&choice| self.optimistic.up[choice] = true),
        }
        Some(work)
    }

    fn bytes(&self) -> usize {
        self.frames.iter().map(|frame| size_of_val(&frame.choices[..])).sum()
    }
}
