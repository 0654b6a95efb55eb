//! A network that is being rewritten. Each edit takes constant time on average, and notes the nodes
//! at which a rule may now apply.
//!
//! All independent links between two nodes are one *bond*, with a probability for each direction.
//! Whether the directions fail together does not matter: a search from the root tries a bond from
//! the end that it reaches first, and never needs the other direction.

use rustc_hash::FxHashMap;

use super::Reducible;
use super::log::{Log, Rule};
use super::root::require_up;
use crate::algebra::{Chance, Probability};
use crate::budget::{Budget, Limit};
use crate::problem::{Criterion, Link, Node, NodeId, Problem, QuestionKind};
use crate::util::{IdVec, id_type};

id_type! {
    /// A bond's position in its draft.
    BondId
}

/// A bond as seen from one of its ends.
#[derive(Clone, Copy)]
pub struct Spoke<C = Probability> {
    /// The other end.
    pub node: NodeId,
    /// The chance of crossing the bond towards `node`.
    pub outward: C,
    /// The chance of crossing it from `node`.
    pub inward: C,
    bond: BondId,
}

impl<C: Chance> Spoke<C> {
    /// The chance of crossing the bond, if that is the same in both directions.
    pub fn two_way(&self) -> Option<C> {
        (self.outward == self.inward).then_some(self.outward)
    }
}

struct Bond<C> {
    /// The end with the lower id comes first.
    ends: [NodeId; 2],
    /// The chance of crossing it from each end.
    chances: [C; 2],
    /// The bonds at a node form a linked list. This is the next bond in the list of each end.
    next: [Option<BondId>; 2],
    /// A removed bond stays in its two lists until they are next walked.
    is_removed: bool,
}

#[derive(Clone, Copy, Default)]
struct NodeEntry {
    /// The head of the node's list of bonds.
    first_bond: Option<BondId>,
    /// How many bonds it has that are not removed.
    degree: usize,
    /// No rule may remove the node, since it needs a condition or has a link that is in no bond.
    is_pinned: bool,
}

pub struct Draft<'a, 'b, A: Reducible> {
    /// Its links are only those that no rule may touch. The others have become `bonds`.
    problem: Problem<A::Value>,
    bonds: IdVec<BondId, Bond<A::Value>>,
    bond_between: FxHashMap<[NodeId; 2], BondId>,
    /// For two nodes, one that was inside a chain between them when the polygon rule last saw it.
    chain_between: FxHashMap<[NodeId; 2], NodeId>,
    entries: IdVec<NodeId, NodeEntry>,
    /// How many nodes are terminals.
    terminal_count: usize,
    /// Whether any terminal would do as the root.
    is_symmetric: bool,
    /// The nodes at which a rule may apply.
    to_visit: Vec<NodeId>,
    log: &'a mut Log<'b, A>,
}

impl<'a, 'b, A: Reducible> Draft<'a, 'b, A> {
    /// The problem must have one of the forms of [`super::root`], and no loop.
    pub fn new(
        mut problem: Problem<A::Value>,
        log: &'a mut Log<'b, A>,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let is_symmetric = problem.kind() == QuestionKind::Connect;
        // A bond of a two-way and a one-way link would use the first one's value in both
        // directions. Where the algebra forbids that, one-way links stay out of the bonds.
        let is_read_once = !log.algebra.may_share_operands();
        let links = std::mem::take(&mut problem.network.links);
        let entry = |node: &Node<A::Value>| NodeEntry {
            is_pinned: node.needs.is_some(),
            ..NodeEntry::default()
        };
        let mut draft = Self {
            bonds: IdVec::with_capacity(links.len() + problem.network.nodes.len()),
            bond_between: FxHashMap::with_capacity_and_hasher(links.len(), Default::default()),
            chain_between: FxHashMap::default(),
            entries: problem.network.nodes.iter().map(entry).collect(),
            terminal_count: problem.question.terminals().count(),
            is_symmetric,
            to_visit: problem.network.nodes.keys().collect(),
            problem,
            log,
        };
        for link in links {
            if link.needs.is_some() || link.one_way && is_read_once {
                link.ends.iter().for_each(|&end| draft.entries[end].is_pinned = true);
                draft.problem.network.links.push(link);
            } else {
                let backward = if link.one_way { Chance::NEVER } else { link.chance };
                draft.join(link.ends, [link.chance, backward]);
            }
            budget.poll(1)?;
        }
        Ok(draft)
    }

    pub fn node(&self, node: NodeId) -> &Node<A::Value> {
        &self.problem.network.nodes[node]
    }

    /// How many bonds `node` has.
    pub fn degree(&self, node: NodeId) -> usize {
        self.entries[node].degree
    }

    pub fn is_terminal(&self, node: NodeId) -> bool {
        self.problem.question.is_terminal(node)
    }

    pub fn is_root(&self, node: NodeId) -> bool {
        self.problem.question.root() == Some(node)
    }

    pub fn requires_each_terminal(&self) -> bool {
        self.problem.question.criterion.requires_each_terminal()
    }

    pub fn terminal_count(&self) -> usize {
        self.terminal_count
    }

    /// Whether `node` must be reached, and is not a root that has to stay where it is.
    pub fn is_ordinary_terminal(&self, node: NodeId) -> bool {
        self.is_terminal(node)
            && self.requires_each_terminal()
            && (self.is_symmetric || !self.is_root(node))
    }

    /// The next node at which a rule may apply. There is none once the answer is known.
    pub fn next_to_visit(&mut self) -> Option<NodeId> {
        self.to_visit.pop().filter(|_| !self.is_solved())
    }

    /// Whether the factor is the whole answer.
    fn is_solved(&self) -> bool {
        match self.problem.question.criterion {
            Criterion::AllTerminals => self.terminal_count <= 1,
            Criterion::AtLeast(wanted) => wanted == 0,
        }
    }

    pub fn and(&mut self, first: A::Value, second: A::Value) -> A::Value {
        self.log.algebra.and(first, second)
    }

    /// Multiplies the factor by `chance`.
    pub fn require(&mut self, chance: A::Value) {
        self.log.require(chance);
    }

    #[inline]
    pub fn note<const N: usize>(&mut self, rule: Rule, nodes: [NodeId; N]) {
        self.log.note(rule, nodes.iter().map(|&node| self.problem.network.nodes[node].origin));
    }

    /// Adds a link with the `chances` of crossing it from each end. If there is a bond between the
    /// ends already, the link joins it in parallel.
    #[inline(always)]
    pub fn join(&mut self, mut ends: [NodeId; 2], mut chances: [A::Value; 2]) {
        if !chances[0].can_work() && !chances[1].can_work() {
            return;
        }
        if ends[0] > ends[1] {
            ends.reverse();
            chances.reverse();
        }
        let id = self.bond_between.entry(ends).or_insert(self.bonds.next_key());
        if let Some(existing) = self.bonds.get_mut(*id).filter(|existing| !existing.is_removed) {
            let is_opposite =
                chances[0] != chances[1] && existing.chances == [chances[1], chances[0]];
            existing.chances =
                [0, 1].map(|side| self.log.algebra.or(existing.chances[side], chances[side]));
            // The two directions are now equal in value, but might differ by a rounding or be two
            // symbols. Only identical ones count as a two-way link.
            if is_opposite {
                existing.chances[1] = existing.chances[0];
            }
            return self.note(if is_opposite { Rule::Opposite } else { Rule::Parallel }, ends);
        }
        *id = self.bonds.next_key();
        let next = ends.map(|end| {
            let entry = &mut self.entries[end];
            entry.degree += 1;
            entry.first_bond.replace(*id)
        });
        self.bonds.push(Bond { ends, chances, next, is_removed: false });
        // The new bond makes a polygon with any chain between its ends.
        self.to_visit.extend(self.chain_between.get(&ends));
    }

    /// The bonds of `node`, if it has exactly `N` and is not pinned.
    #[inline]
    pub fn spokes<const N: usize>(&mut self, node: NodeId) -> Option<[Spoke<A::Value>; N]> {
        let entry = self.entries[node];
        if entry.degree != N || entry.is_pinned {
            return None;
        }
        let mut previous = None;
        Some(std::array::from_fn(|_| {
            self.next_spoke(node, &mut previous).expect("the degree counts the bonds")
        }))
    }

    pub fn spoke_between(&self, from: NodeId, to: NodeId) -> Option<Spoke<A::Value>> {
        let &id = self.bond_between.get(&[from.min(to), from.max(to)])?;
        (!self.bonds[id].is_removed).then(|| self.spoke(from, id))
    }

    /// Records that `inner` lies on a chain between two nodes, and returns the one recorded before.
    pub fn record_chain(&mut self, [u, v]: [NodeId; 2], inner: NodeId) -> Option<NodeId> {
        self.chain_between.insert([u.min(v), u.max(v)], inner)
    }

    pub fn remove_bond(&mut self, spoke: Spoke<A::Value>) {
        let bond = &mut self.bonds[spoke.bond];
        bond.is_removed = true;
        for end in bond.ends {
            self.entries[end].degree -= 1;
            self.to_visit.push(end);
        }
    }

    /// Removes a node with its `spokes`. If it was the root, `new_root` takes over.
    pub fn remove_node(&mut self, node: NodeId, spokes: &[Spoke<A::Value>], new_root: NodeId) {
        spokes.iter().for_each(|&spoke| self.remove_bond(spoke));
        let count = std::mem::take(&mut self.problem.question.terminal_counts[node]);
        self.terminal_count -= usize::from(count > 0);
        if self.is_root(node) {
            self.problem.question.sources[0] = new_root;
        }
    }

    /// Makes the network's working depend on reaching `node`, which becomes a terminal. If only
    /// some terminals are required, `node` must be the root, and those that it stands for are then
    /// served.
    pub fn require_reaching(&mut self, node: NodeId) {
        require_up(&mut self.problem.network.nodes[node], self.log);
        let count = &mut self.problem.question.terminal_counts[node];
        if let Criterion::AtLeast(wanted) = &mut self.problem.question.criterion {
            *wanted = wanted.saturating_sub(std::mem::take(count));
        } else if std::mem::replace(count, 1) == 0 {
            self.terminal_count += 1;
            // A new terminal may let the degree-2 or the polygon rule apply at its neighbours.
            let mut previous = None;
            while let Some(spoke) = self.next_spoke(node, &mut previous) {
                self.to_visit.push(spoke.node);
            }
        }
    }

    fn spoke(&self, from: NodeId, id: BondId) -> Spoke<A::Value> {
        let Bond { ends, chances, .. } = &self.bonds[id];
        let side = usize::from(ends[1] == from);
        Spoke { node: ends[1 - side], outward: chances[side], inward: chances[1 - side], bond: id }
    }

    /// Advances `previous` to the next bond in the list of `node`, and returns that. Removed bonds
    /// on the way are unlinked, so that each is passed over only once.
    #[inline(always)]
    fn next_spoke(
        &mut self,
        node: NodeId,
        previous: &mut Option<BondId>,
    ) -> Option<Spoke<A::Value>> {
        let side = |bond: &Bond<A::Value>| usize::from(bond.ends[1] == node);
        let after = |id: BondId| self.bonds[id].next[side(&self.bonds[id])];
        let mut next = previous.map_or(self.entries[node].first_bond, after);
        while let Some(id) = next.filter(|&id| self.bonds[id].is_removed) {
            next = after(id);
        }
        match previous.map(|id| &mut self.bonds[id]) {
            Some(bond) => bond.next[side(bond)] = next,
            None => self.entries[node].first_bond = next,
        }
        *previous = next;
        next.map(|id| self.spoke(node, id))
    }

    /// The problem that is left, unless the factor is the whole answer. A bond whose directions
    /// differ becomes one-way links again.
    pub fn finish(mut self) -> Option<Problem<A::Value>> {
        if self.is_solved() {
            return None;
        }
        let links = &mut self.problem.network.links;
        links.reserve(self.entries.iter().map(|entry| entry.degree).sum::<usize>() / 2);
        for &Bond { ends: [u, v], chances, .. } in self.bonds.iter().filter(|bond| !bond.is_removed)
        {
            if chances[0] == chances[1] {
                links.push(Link::new([u, v], chances[0]));
                continue;
            }
            let arcs =
                [[u, v], [v, u]].into_iter().zip(chances).filter(|(_, chance)| chance.can_work());
            links.extend(
                arcs.map(|(ends, chance)| Link { one_way: true, ..Link::new(ends, chance) }),
            );
        }
        let root = self.problem.question.root();
        self.problem.retain_nodes(|id, terminal_count| {
            let entry = self.entries[id];
            entry.degree > 0 || entry.is_pinned || terminal_count > 0 || Some(id) == root
        });
        Some(self.problem)
    }
}
