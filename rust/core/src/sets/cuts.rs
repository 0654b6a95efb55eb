//! Minimal cuts, as the minimal sets that meet every path.
//!
//! The search holds some components down and some up, and the rest are *open*. While the network
//! can still work, it finds a path that works. Any cut must hold one of that path's open
//! components, so it tries each in turn as the first that the cut holds, with the earlier ones up.
//! These cases have no cut in common and leave none out, so each cut comes once. When the network
//! can no longer work, the components that are down make a cut, which is minimal if restoring any
//! one of them is enough.
//!
//! Short paths make few cases. So a path starts from what is surely reached, and where possible it
//! runs only to the far end of a link that is down. A minimal cut must cut that end off too, since
//! restoring the link would otherwise change nothing. In the same way it must cut off one of the
//! nodes that follow a node that is down, so the paths to all of those can serve.
//!
//! On the bridge, the first path is b, e. With b down, y must be cut off, and the path to it is a,
//! c. Taking a down gives the cut {a, b}. With a up and c down, y is still reached by d, e, which
//! leads to {b, c, d}. Then b is held up and e down, which leads to {a, c, e} and {d, e}.
//!
//! Trying a component costs a search of the whole network. Where a path is long all the same, as on
//! a chain, a few searches for dominators tell at once which of its components complete a cut.

use super::critical::critical_components;
use super::view::{Layout, View};
use super::{Search, Sets};
use crate::problem::{Component, ConditionId, ConditionKind, LinkId, NodeId};
use crate::util::{Adjacency, IdVec, filled};

/// A search for dominators takes about as long as trying this many components does. Tests set it
/// low, so that their small networks take both routes.
const TRIES_PER_DOMINATOR_SEARCH: usize = if cfg!(test) { 1 } else { 8 };
/// About how often examining a case looks at the whole network, besides once for each component
/// that is down. It only sets how often the limits are checked.
const SEARCHES_PER_CASE: usize = 4;

/// What is known of the set that a component makes with those that are down already.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    MinimalCut,
    /// It is no minimal cut, and no subset of one that is small enough.
    Useless,
    Unknown,
}

/// One level of the search: a path that the cut has to meet.
struct Frame {
    /// The open components of the path.
    path: Vec<(usize, Verdict)>,
    /// How many have been tried. The last of those is down, and the others are up.
    tried: usize,
}

pub struct Cuts {
    layout: Layout,
    max_size: usize,
    /// The links into each node.
    backward: Adjacency<NodeId, LinkId>,
    /// The network with every open component up. What it does not reach is surely cut off.
    optimistic: View,
    /// The network with every open component down. What it reaches is surely reached.
    pessimistic: View,
    frames: Vec<Frame>,
    /// Whether the first case, in which every component is open, is still to be examined.
    is_at_start: bool,
    /// Scratch space for [`Self::can_all_be_critical`]: at each node, a bit for each component that
    /// is down and whose restoring could bring the node back.
    regained_by: IdVec<NodeId, u64>,
}

impl Cuts {
    pub fn new(layout: Layout, max_size: usize) -> Self {
        Self {
            backward: layout.problem.network.backward_links(),
            optimistic: View::new(&layout, true),
            pessimistic: View::new(&layout, false),
            regained_by: filled(layout.problem.network.nodes.len(), 0),
            layout,
            max_size,
            frames: Vec::new(),
            is_at_start: true,
        }
    }

    /// The components that are held down, in the order in which they were taken.
    fn down(&self) -> Vec<usize> {
        self.frames.iter().map(|frame| frame.path[frame.tried - 1].0).collect()
    }

    /// Reports the components that are down if they are a minimal cut, or adds a frame if they may
    /// be the start of one.
    fn examine(&mut self, found: &mut Sets) {
        let mut down = self.down();
        let layout = &self.layout;
        let Some(first) = self.optimistic.find_served_group(layout) else {
            // Restoring the last one is known to be enough, since the network worked before.
            let earlier = &down[..down.len().saturating_sub(1)];
            if self.optimistic.is_each_critical(layout, earlier, true) {
                down.sort_unstable();
                found.push(down);
            }
            return;
        };
        let group_start = self.optimistic.queue.get(first).copied();
        if down.len() >= self.max_size {
            return;
        }
        self.pessimistic.update(layout);
        self.pessimistic.reach_from(layout, &layout.problem.question.sources);
        let is_rooted = !layout.problem.question.sources.is_empty();
        if is_rooted && !(self.are_all_approached(&down) && self.can_all_be_critical(&down)) {
            return;
        }
        let path = if let Some([near, far]) = self.bypassed_link(&down) {
            self.search_from(if is_rooted { None } else { Some(near) });
            self.open_components([far].into_iter())
        } else if let Some(next) = is_rooted.then(|| self.after_bypassed_node(&down)).flatten() {
            self.search_from(None);
            self.open_components(next.into_iter())
        } else {
            self.search_from(group_start.filter(|_| !is_rooted));
            let is_terminal = |&node: &NodeId| self.layout.problem.question.is_terminal(node);
            let terminals = self.optimistic.queue.iter().copied().filter(is_terminal);
            self.open_components(terminals.take(self.layout.wanted))
        };
        let path = self.with_verdicts(path, &down);
        self.frames.push(Frame { path, tried: 0 });
    }

    /// Judges all components of a long `path` at once. One completes a cut if it is critical now.
    /// That cut is minimal unless the component stays critical when one of those `down` is
    /// restored.
    fn with_verdicts(&mut self, path: Vec<usize>, down: &[usize]) -> Vec<(usize, Verdict)> {
        let mut path: Vec<_> =
            path.into_iter().map(|component| (component, Verdict::Unknown)).collect();
        if path.len() <= TRIES_PER_DOMINATOR_SEARCH * (1 + down.len()) {
            return path;
        }
        let must_complete_cut = down.len() + 1 == self.max_size;
        let is_critical = critical_components(&self.layout, &mut self.optimistic);
        for (component, verdict) in &mut path {
            *verdict = match is_critical[*component] {
                Some(true) => Verdict::MinimalCut,
                Some(false) if must_complete_cut => Verdict::Useless,
                _ => Verdict::Unknown,
            };
        }
        for &restored in down {
            let mut cuts =
                path.iter_mut().filter(|(_, verdict)| *verdict == Verdict::MinimalCut).peekable();
            if cuts.peek().is_none() {
                break;
            }
            self.optimistic.up[restored] = true;
            let is_critical = critical_components(&self.layout, &mut self.optimistic);
            self.optimistic.up[restored] = false;
            for (component, verdict) in cuts {
                *verdict = match is_critical[*component] {
                    Some(false) => Verdict::MinimalCut,
                    Some(true) => Verdict::Useless,
                    None => Verdict::Unknown,
                };
            }
        }
        path
    }

    /// The near and the far end of a link that is down, if the far end must be cut off and is not
    /// yet.
    fn bypassed_link(&mut self, down: &[usize]) -> Option<[NodeId; 2]> {
        let layout = &self.layout;
        let mut links = down.iter().filter_map(|&component| match layout.components[component] {
            Component::Link(link) => Some(&layout.problem.network.links[link]),
            _ => None,
        });
        if layout.problem.question.sources.is_empty() {
            return links.map(|link| link.ends).find(|&[near, far]| {
                self.optimistic.forget_reached();
                self.optimistic.reach_from(layout, &[near]);
                self.optimistic.is_reached[far]
            });
        }
        let is_bypassed = |&[near, far]: &[NodeId; 2]| {
            self.pessimistic.is_reached[near] && self.optimistic.is_reached[far]
        };
        links.find_map(|link| link.arcs().find(is_bypassed))
    }

    /// The nodes that follow a node that is down, if one must be cut off and none is yet.
    fn after_bypassed_node(&self, down: &[usize]) -> Option<Vec<NodeId>> {
        let (layout, view) = (&self.layout, &self.optimistic);
        let next_of = |node| {
            let ways =
                layout.onward.of(node).iter().filter(|way| view.link_works(layout, way.link));
            ways.map(|way| way.node).filter(|&next| view.node_works(layout, next))
        };
        let is_bypassed = |&node: &NodeId| {
            !layout.problem.question.is_terminal(node)
                && next_of(node).all(|next| view.is_reached[next])
        };
        layout.nodes_among(down).find(is_bypassed).map(|node| next_of(node).collect())
    }

    /// Whether the sources still get as far as each node that is `down`, as a minimal cut needs.
    fn are_all_approached(&self, down: &[usize]) -> bool {
        let (layout, view) = (&self.layout, &self.optimistic);
        layout.nodes_among(down).all(|node| {
            layout.problem.question.sources.contains(&node)
                || self.backward.of(node).iter().any(|way| view.is_reached[way.node])
        })
    }

    /// Finds shortest paths from `start`, if there is one, from what is surely reached, and from
    /// the sources.
    fn search_from(&mut self, start: Option<NodeId>) {
        self.optimistic.forget_reached();
        let starts =
            self.pessimistic.queue.iter().chain(&self.layout.problem.question.sources).copied();
        let starts: Vec<NodeId> = start.into_iter().chain(starts).collect();
        self.optimistic.reach_from(&self.layout, &starts);
    }

    /// Whether each link or node that is `down` could bring back a terminal by being restored, as
    /// it must in a minimal cut. If all terminals are required, all must bring back the same one.
    ///
    /// This only prunes the search, so it is enough to look at as many as a word has bits.
    fn can_all_be_critical(&mut self, down: &[usize]) -> bool {
        let (layout, is_surely_reached) = (&self.layout, &self.pessimistic.is_reached);
        let first_regained = |&component: &usize| match layout.components[component] {
            Component::Link(link) => {
                let mut arcs = layout.problem.network.links[link].arcs();
                arcs.find(|arc| is_surely_reached[arc[0]]).map(|[_, far]| far)
            }
            Component::Node(node) => Some(node),
            Component::Event(_) => None,
        };
        self.regained_by.fill(0);
        let (mut pending, mut all) = (Vec::new(), 0);
        let latest = down.iter().rev().filter_map(first_regained).take(u64::BITS as usize);
        for (bit, node) in latest.enumerate() {
            all |= 1 << bit;
            self.regained_by[node] |= u64::from(!is_surely_reached[node]) << bit;
            pending.push(node);
        }
        let mut visited = 0;
        while let Some(&node) = pending.get(visited) {
            visited += 1;
            for next in layout.onward.of(node) {
                let is_new = self.regained_by[node] & !self.regained_by[next.node] != 0
                    && !is_surely_reached[next.node];
                if is_new
                    && self.optimistic.link_works(layout, next.link)
                    && self.optimistic.node_works(layout, next.node)
                {
                    self.regained_by[next.node] |= self.regained_by[node];
                    pending.push(next.node);
                }
            }
        }
        let mut regained_by = layout.terminals.iter().map(|&terminal| self.regained_by[terminal]);
        match layout.wanted == layout.terminals.len() {
            true => regained_by.any(|bits| bits == all),
            false => regained_by.fold(0, |any, bits| any | bits) == all,
        }
    }

    /// The open components on the paths that the last search found to `ends`, from the start
    /// outwards.
    fn open_components(&self, ends: impl Iterator<Item = NodeId>) -> Vec<usize> {
        let (layout, problem) = (&self.layout, &self.layout.problem);
        let mut is_on_path: IdVec<NodeId, bool> = filled(problem.network.nodes.len(), false);
        for end in ends {
            let mut next = Some(end);
            while let Some(node) = next.filter(|&node| !is_on_path[node]) {
                is_on_path[node] = true;
                next = self.optimistic.reached_by[node].map(|entry| entry.node);
            }
        }
        let mut path = Vec::new();
        let mut is_supported = filled(problem.network.conditions.len(), false);
        for &node in self.optimistic.queue.iter().filter(|&&node| is_on_path[node]) {
            let link = self.optimistic.reached_by[node].map(|entry| entry.link);
            path.extend(link.and_then(|link| layout.link_components[link]));
            path.extend(layout.node_components[node]);
            let link_needs = link.and_then(|link| problem.network.links[link].needs);
            let needs = link_needs.into_iter().chain(problem.network.nodes[node].needs);
            self.add_support(needs.collect(), &mut is_supported, &mut path);
        }
        path.retain(|&component| !self.pessimistic.up[component]);
        path
    }

    /// Adds to `path` some open events that are enough to make the `conditions` hold.
    fn add_support(
        &self,
        mut conditions: Vec<ConditionId>,
        is_supported: &mut IdVec<ConditionId, bool>,
        path: &mut Vec<usize>,
    ) {
        while let Some(condition) = conditions.pop() {
            if self.pessimistic.holds[condition]
                || std::mem::replace(&mut is_supported[condition], true)
            {
                continue;
            }
            path.extend(self.layout.event_components[condition]);
            if let ConditionKind::Gate { at_least, inputs } =
                &self.layout.problem.network.conditions[condition].kind
            {
                let sure = inputs.iter().filter(|&&input| self.pessimistic.holds[input]).count();
                let open = inputs.iter().filter(|&&input| {
                    self.optimistic.holds[input] && !self.pessimistic.holds[input]
                });
                conditions.extend(open.take(at_least - sure));
            }
        }
    }
}

impl Search for Cuts {
    fn advance(&mut self, found: &mut Sets) -> Option<usize> {
        let mut verdict = Verdict::Unknown;
        if !std::mem::take(&mut self.is_at_start) {
            let frame = self.frames.last_mut()?;
            // All cuts with the component that was tried last have been found, so it now stays up.
            if let Some(last) = frame.tried.checked_sub(1).map(|index| frame.path[index].0) {
                (self.optimistic.up[last], self.pessimistic.up[last]) = (true, true);
            }
            let Some(&(next, known)) = frame.path.get(frame.tried) else {
                // The frame is done, and its components are open again.
                for &(component, _) in &frame.path {
                    self.pessimistic.up[component] = false;
                }
                return self.frames.pop().map(|frame| frame.path.len());
            };
            self.optimistic.up[next] = false;
            frame.tried += 1;
            verdict = known;
        }
        match verdict {
            Verdict::Unknown => {
                self.examine(found);
                return Some(self.layout.size() * (SEARCHES_PER_CASE + self.frames.len()));
            }
            Verdict::MinimalCut => {
                let mut cut = self.down();
                cut.sort_unstable();
                found.push(cut);
            }
            Verdict::Useless => {}
        }
        Some(self.frames.len())
    }

    fn bytes(&self) -> usize {
        self.frames.iter().map(|frame| size_of_val(&frame.path[..])).sum()
    }
}
