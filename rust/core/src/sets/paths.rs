//! Minimal paths: the trees from the sources whose leaves are terminals, with the events they need.
//!
//! A tree grows by one *branch* at a time. A branch is a simple path, sought backwards from the
//! first terminal that the tree lacks until it meets the tree or a source. A finished tree has just
//! one such path from that terminal, so it can be grown in just one way, and comes once. Where only
//! some terminals are required, the terminal may instead be *banned*, which gives the trees without
//! it.
//!
//! For example, let a source be linked to the terminals 1 and 2 by a and b, and let c link those
//! two. The first branch, from 1, is either a alone or c and b. After a, the terminal 2 is lacking,
//! and its branch is b or c. The other first branch has taken 2 in already. So the minimal paths
//! are {a, b}, {a, c} and {b, c}.
//!
//! # Dead ends
//!
//! A plain depth-first search could walk a region that leads nowhere in exponentially many ways. So
//! a node from which the search found nothing stays *blocked* after the branch has retreated from
//! it. That loses nothing, because every way from that node to the tree crosses the branch. A
//! retreat from another node that found nothing opens no way either. Only a retreat from a node
//! that did lead to the tree can, and that unblocks all nodes that were entered after it.

use rustc_hash::FxHashSet;

use super::supports::Supports;
use super::view::{Layout, View};
use super::{Search, Sets};
use crate::problem::{Criterion, LinkId, Network, NodeId};
use crate::util::{Adjacency, IdVec, filled};

/// A node of a branch.
struct Visit {
    node: NodeId,
    /// The link towards the branch's terminal.
    link: Option<LinkId>,
    /// How many of the links into the node have been tried.
    tried: usize,
    /// Whether any of them led to the tree, or was given up only because the tree grew too large.
    may_lead_to_tree: bool,
    /// Where the node is in its branch's list of blocked nodes.
    blocked_index: usize,
}

struct Branch {
    /// Which of the layout's terminals it starts from.
    terminal_index: usize,
    /// Its nodes, from the terminal towards the tree.
    visits: Vec<Visit>,
    /// This is `Some` while the branch belongs to the tree. It holds the link that attaches it,
    /// unless the branch ends at a source.
    attachment: Option<Option<LinkId>>,
    /// Its own nodes and its dead ends, each with the value of `blocked_by` that is to be restored.
    blocked: Vec<(NodeId, usize)>,
    /// Whether all branches from its terminal have been tried, so that only the ban is left.
    is_banned: bool,
}

pub struct Paths {
    layout: Layout,
    max_size: usize,
    /// The links into each node. Those from nearer the sources come first, so that the first paths
    /// found are short.
    backward: Adjacency<NodeId, LinkId>,
    /// The branches of the tree, and last the one that is being sought.
    branches: Vec<Branch>,
    in_tree: IdVec<NodeId, bool>,
    is_source: IdVec<NodeId, bool>,
    is_banned: IdVec<NodeId, bool>,
    /// The number of the latest branch that has blocked each node, counted from 1, or else 0.
    blocked_by: IdVec<NodeId, usize>,
    /// How many entries the `blocked` lists of all branches have together.
    blocked_count: usize,
    /// The fewest links from the tree to each node. It is empty until the last branch asks for it.
    /// Each branch has its own, but keeping them all would take the square of the network's size.
    distances: IdVec<NodeId, usize>,
    /// How many terminals the tree and the branch being sought hold.
    terminal_count: usize,
    /// How many components they hold.
    size: usize,
    /// The sum of [`Self::terminal_cost`] over the terminals that they lack.
    lacking_cost: usize,
    /// The least cost of any terminal that was lacking at the start.
    least_terminal_cost: usize,
    /// The links and nodes of the last finished tree, while its events are being chosen.
    tree: Vec<usize>,
    supports: Supports,
    view: View,
    /// The paths so far, if two trees can give the same one. That happens where only some terminals
    /// are required and nodes need events, since an event can then bring in a further source.
    seen: Option<FxHashSet<Vec<usize>>>,
    seen_bytes: usize,
    /// Whether the empty set is a path, and so the only minimal one, and is still to be reported.
    works_without_components: bool,
}

impl Paths {
    /// Every link must be a component, so that its number is its id.
    pub fn new(layout: Layout, max_size: usize) -> Self {
        let (Network { nodes, links, .. }, sources) =
            (&layout.problem.network, &layout.problem.question.sources);
        let mut view = View::new(&layout, true);
        let is_possible = view.find_served_group(&layout).is_some();
        let mut rank: IdVec<NodeId, usize> = filled(nodes.len(), usize::MAX);
        view.queue.iter().enumerate().for_each(|(index, &node)| rank[node] = index);
        let mut arcs: Vec<_> = links
            .iter_enumerated()
            .flat_map(|(id, link)| link.arcs().map(move |[u, v]| (id, [v, u])))
            .collect();
        // This puts the nearest last, because an adjacency lists each node's arcs in reverse.
        arcs.sort_by_key(|&(_, [_, from])| std::cmp::Reverse(rank[from]));
        let mut is_source: IdVec<NodeId, bool> = filled(nodes.len(), false);
        sources.iter().for_each(|&source| is_source[source] = true);
        let in_tree: IdVec<NodeId, bool> = nodes
            .iter()
            .zip(&is_source)
            .map(|(node, &is_source)| is_source && node.is_perfect())
            .collect();
        view.up.fill(false);
        let mut paths = Self {
            max_size,
            backward: Adjacency::of_arcs(nodes.len(), arcs.into_iter()),
            branches: Vec::new(),
            terminal_count: layout.terminals.iter().filter(|&&terminal| in_tree[terminal]).count(),
            size: 0,
            lacking_cost: 0,
            least_terminal_cost: 0,
            in_tree,
            is_source,
            is_banned: filled(nodes.len(), false),
            blocked_by: filled(nodes.len(), 0),
            blocked_count: 0,
            distances: IdVec::new(),
            seen_bytes: 0,
            tree: Vec::new(),
            supports: Supports::new(&layout),
            works_without_components: view.find_served_group(&layout).is_some(),
            view,
            seen: (layout.problem.question.criterion != Criterion::AllTerminals
                && nodes.iter().any(|node| node.needs.is_some()))
            .then(FxHashSet::default),
            layout,
        };
        let lacking = paths.layout.terminals.iter().filter(|&&terminal| !paths.in_tree[terminal]);
        let costs: Vec<usize> = lacking.map(|&terminal| paths.terminal_cost(terminal)).collect();
        (paths.lacking_cost, paths.least_terminal_cost) =
            (costs.iter().sum(), costs.into_iter().min().unwrap_or(0));
        if is_possible && !paths.works_without_components {
            paths.begin_branch(0);
        }
        paths
    }

    /// Begins a branch at the first terminal that the tree lacks, from the index `first` on.
    fn begin_branch(&mut self, first: usize) {
        let terminals = &self.layout.terminals;
        let Some(terminal_index) =
            (first..terminals.len()).find(|&index| !self.in_tree[terminals[index]])
        else {
            return;
        };
        let node = terminals[terminal_index];
        self.distances.clear();
        self.branches.push(Branch {
            terminal_index,
            visits: Vec::new(),
            attachment: None,
            blocked: Vec::new(),
            is_banned: false,
        });
        self.enter(node, None);
    }

    /// Whether a branch may end at `node`. With no sources, the tree's first terminal is its root.
    fn is_start(&self, node: NodeId) -> bool {
        self.is_source[node]
            || self.layout.problem.question.sources.is_empty() && self.terminal_count == 1
    }

    /// The fewest links from the tree or a source to each node that is not banned.
    fn measure_distances(&self) -> IdVec<NodeId, usize> {
        let is_start =
            |&node: &NodeId| (self.in_tree[node] || self.is_source[node]) && !self.is_banned[node];
        let mut queue: Vec<NodeId> = self.in_tree.keys().filter(is_start).collect();
        let is_rootless = queue.is_empty() && self.layout.problem.question.sources.is_empty();
        let mut distances: IdVec<NodeId, usize> =
            filled(self.in_tree.len(), if is_rootless { 0 } else { usize::MAX });
        queue.iter().for_each(|&node| distances[node] = 0);
        let mut visited = 0;
        while let Some(&node) = queue.get(visited) {
            visited += 1;
            for next in self.layout.onward.of(node) {
                if distances[next.node] == usize::MAX && !self.is_banned[next.node] {
                    distances[next.node] = distances[node] + 1;
                    queue.push(next.node);
                }
            }
        }
        distances
    }

    /// The fewest links that join `node` to the tree. It is 0 if sizes are not limited, since
    /// nothing is then gained by knowing it.
    fn links_from_tree(&mut self, node: NodeId) -> usize {
        if self.max_size == usize::MAX {
            return 0;
        }
        if self.distances.is_empty() {
            // This spares the search where the tree takes in one neighbour after another.
            if self.backward.of(node).iter().any(|way| self.in_tree[way.node]) {
                return 1;
            }
            self.distances = self.measure_distances();
        }
        self.distances[node]
    }

    /// How many components a branch gains by going over `link` to `node`.
    fn added_components(&self, node: NodeId, link: Option<LinkId>) -> usize {
        usize::from(link.is_some()) + usize::from(self.layout.node_components[node].is_some())
    }

    /// Lengthens the last branch over `link` to `node`.
    fn enter(&mut self, node: NodeId, link: Option<LinkId>) {
        self.terminal_count += self.layout.problem.question.terminal_counts[node];
        self.size += self.added_components(node, link);
        self.lacking_cost -= self.terminal_cost(node);
        let (number, branch) =
            (self.branches.len(), self.branches.last_mut().expect("a branch is open"));
        branch.visits.push(Visit {
            node,
            link,
            tried: 0,
            may_lead_to_tree: false,
            blocked_index: branch.blocked.len(),
        });
        branch.blocked.push((node, std::mem::replace(&mut self.blocked_by[node], number)));
        self.blocked_count += 1;
    }

    /// Attaches the last branch to the tree, or takes it off again.
    fn set_attachment(&mut self, attachment: Option<Option<LinkId>>) {
        let branch = self.branches.last_mut().expect("a branch is open");
        self.size -= usize::from(branch.attachment.flatten().is_some());
        self.size += usize::from(attachment.flatten().is_some());
        branch.attachment = attachment;
        // Most branches finish their tree, and then no later one will ask about their nodes.
        if self.terminal_count < self.layout.wanted {
            branch.visits.iter().for_each(|visit| self.in_tree[visit.node] = attachment.is_some());
        }
    }

    /// The fewest components that a terminal adds to a tree: a link to it unless it is a source,
    /// and itself if it may fail. Any other node costs nothing, since a tree may do without it.
    fn terminal_cost(&self, node: NodeId) -> usize {
        let own = usize::from(!self.is_source[node])
            + usize::from(self.layout.node_components[node].is_some());
        own * self.layout.problem.question.terminal_counts[node]
    }

    /// Whether every tree from here has too many components, or more terminals than a minimal one.
    /// The branch's end is so many `links` from the tree. Those links may also bring in lacking
    /// terminals, so only the one that attaches the branch is sure to come on top of their cost.
    fn is_too_large(&self, links: usize) -> bool {
        let missing = self.layout.wanted.saturating_sub(self.terminal_count);
        let lacking_cost = match self.layout.wanted == self.layout.terminals.len() {
            true => self.lacking_cost,
            false => missing * self.least_terminal_cost,
        };
        self.terminal_count > self.layout.wanted
            || self.size.saturating_add(links.max(lacking_cost + links.min(1))) > self.max_size
    }

    /// Tries the next link from the end of the last branch. Returns whether that finished a tree.
    fn extend(&mut self) -> bool {
        let number = self.branches.len();
        let branch = &self.branches[number - 1];
        let &Visit { node, tried, .. } = branch.visits.last().expect("the branch has a node");
        let is_start = self.is_start(node);
        let is_too_large = tried == 0 && {
            let links = if is_start { 0 } else { self.links_from_tree(node) };
            self.is_too_large(links)
        };
        let ways = if is_start || is_too_large { &[] } else { self.backward.of(node) };
        let is_open = |next: NodeId| {
            self.in_tree[next] || self.blocked_by[next] != number && !self.is_banned[next]
        };
        let way = (tried..ways.len())
            .find(|&index| is_open(ways[index].node))
            .map(|index| (index, ways[index]));
        let visit = self.branches[number - 1].visits.last_mut().expect("the branch has a node");
        visit.may_lead_to_tree |= is_too_large;
        let attachment = match way {
            None if is_start && tried == 0 && !is_too_large => None,
            None => return self.retreat(),
            Some((index, way)) => {
                visit.tried = index;
                if !self.in_tree[way.node] {
                    visit.tried += 1;
                    self.enter(way.node, Some(way.link));
                    return false;
                }
                Some(way.link)
            }
        };
        (visit.tried, visit.may_lead_to_tree) = (visit.tried + 1, true);
        self.set_attachment(Some(attachment));
        if self.terminal_count < self.layout.wanted {
            self.begin_branch(self.branches[number - 1].terminal_index + 1);
        }
        self.branches.len() == number && self.terminal_count == self.layout.wanted
    }

    /// Takes the last node off the last branch. It returns `false`, for [`Self::extend`] to pass
    /// on.
    fn retreat(&mut self) -> bool {
        let branch = self.branches.last_mut().expect("a branch is open");
        let visit = branch.visits.pop().expect("the branch has a node");
        if visit.may_lead_to_tree || branch.visits.is_empty() {
            for (node, before) in branch.blocked.drain(visit.blocked_index..) {
                self.blocked_by[node] = before;
                self.blocked_count -= 1;
            }
            branch
                .visits
                .last_mut()
                .into_iter()
                .for_each(|previous| previous.may_lead_to_tree = true);
        }
        self.terminal_count -= self.layout.problem.question.terminal_counts[visit.node];
        self.size -= self.added_components(visit.node, visit.link);
        self.lacking_cost += self.terminal_cost(visit.node);
        false
    }

    /// When all branches from a terminal have been tried, bans it if the others can be enough. When
    /// that has been tried too, or cannot be, returns to the branch before.
    fn ban_or_leave(&mut self) {
        let branch = self.branches.last_mut().expect("a branch is open");
        let (index, terminals) = (branch.terminal_index, &self.layout.terminals);
        let may_ban =
            !std::mem::replace(&mut branch.is_banned, true) && self.layout.wanted < terminals.len();
        self.is_banned[terminals[index]] = may_ban;
        if !may_ban {
            self.branches.pop();
            self.distances.clear();
            return;
        }
        let distances = self.measure_distances();
        let is_left = |&&node: &&NodeId| distances[node] < usize::MAX && !self.is_banned[node];
        if terminals.iter().filter(is_left).count() >= self.layout.wanted {
            self.begin_branch(index + 1);
        }
    }

    /// Lists the tree's links and nodes, each branch from its attachment outwards.
    fn collect_tree(&mut self) {
        self.tree.clear();
        for branch in &self.branches {
            self.tree.extend(branch.attachment.flatten().map(usize::from));
            for visit in branch.visits.iter().rev() {
                self.tree.extend(self.layout.node_components[visit.node]);
                self.tree.extend(visit.link.map(usize::from));
            }
        }
    }

    /// Begins the search for the events that the tree's links and nodes need.
    fn begin_supports(&mut self) {
        let Network { nodes, links, .. } = &self.layout.problem.network;
        let visits = self.branches.iter().flat_map(|branch| &branch.visits);
        let of_links =
            self.tree.iter().filter_map(|&component| links.get(LinkId(component))?.needs);
        self.supports
            .begin(of_links.chain(visits.filter_map(|visit| nodes[visit.node].needs)).collect());
    }

    /// Reports the tree with these `events`, unless that is not minimal or has been reported
    /// before.
    fn report_if_minimal(&mut self, events: Vec<usize>, found: &mut Sets) {
        let set = [&self.tree[..], &events].concat();
        if let Some(seen) = &mut self.seen {
            self.view.up.fill(false);
            set.iter().for_each(|&component| self.view.up[component] = true);
            let mut sorted = set.clone();
            sorted.sort_unstable();
            if !self.view.is_each_critical(&self.layout, &set, false) || !seen.insert(sorted) {
                return;
            }
            self.seen_bytes += size_of_val(&set[..]) + 2 * size_of::<Vec<usize>>();
        }
        found.push(set);
    }
}

impl Search for Paths {
    fn advance(&mut self, found: &mut Sets) -> Option<usize> {
        if std::mem::take(&mut self.works_without_components) {
            found.push([]);
            return Some(1);
        }
        if !self.supports.is_done() {
            if let Some(events) = self.supports.advance(&self.layout, self.max_size - self.size) {
                self.report_if_minimal(events, found);
            }
            return Some(self.layout.size() * (2 + self.tree.len()));
        }
        let branch = self.branches.last()?;
        if branch.visits.is_empty() {
            self.ban_or_leave();
            return Some(if self.layout.wanted < self.layout.terminals.len() {
                self.layout.size()
            } else {
                1
            });
        }
        if branch.attachment.is_some() {
            self.set_attachment(None);
        }
        let had_distances = !self.distances.is_empty();
        if self.extend() && self.size <= self.max_size {
            self.collect_tree();
            match self.layout.problem.network.conditions.is_empty() {
                true => found.push(self.tree.iter().copied()),
                false => self.begin_supports(),
            }
            return Some(self.tree.len());
        }
        let has_measured_distances = !had_distances && !self.distances.is_empty();
        Some(if has_measured_distances { self.layout.size() } else { 1 })
    }

    fn bytes(&self) -> usize {
        self.blocked_count * size_of::<(NodeId, usize)>() + self.seen_bytes + self.supports.bytes()
    }
}
