//! A network being rewritten: each edit takes constant time and notes the nodes to look at again.
//!
//! All independent links between two nodes are one *bond*, with a probability for each direction.
//! Whether the directions fail together does not matter: a search from the root tries a bond from
//! the end that it reaches first, and never needs the other direction.

use rustc_hash::FxHashMap;

use super::log::{Log, Rule};
use super::question::require_up;
use crate::budget::{Budget, Limit};
use crate::problem::{Link, Node, NodeId};
use crate::{Probability, Problem};

type BondId = usize;

/// A bond as seen from one of its ends.
#[derive(Clone, Copy)]
pub struct Spoke {
    /// The other end.
    pub node: NodeId,
    pub outward: Probability,
    pub inward: Probability,
    bond: BondId,
}

impl Spoke {
    pub fn two_way(&self) -> Option<Probability> {
        (self.outward == self.inward).then_some(self.outward)
    }
}

struct Bond {
    /// The lower one first.
    ends: [NodeId; 2],
    /// The chance of crossing it from each end.
    ways: [Probability; 2],
    /// At each end, the bond that was added there before this one.
    earlier: [Option<BondId>; 2],
    /// A removed bond leaves its chains when they are next walked.
    removed: bool,
}

#[derive(Clone, Copy, Default)]
struct Place {
    /// The head of the node's chain of bonds.
    latest: Option<BondId>,
    degree: usize,
    /// It needs a signal, or has a link that no rule may touch, so no rule may remove it.
    pinned: bool,
}

pub struct Draft<'a> {
    /// Holds only the links that no rule may touch.
    problem: Problem,
    bonds: Vec<Bond>,
    bond_between: FxHashMap<[NodeId; 2], BondId>,
    /// A node that was inside a chain between two nodes when it was last looked at.
    chain_between: FxHashMap<[NodeId; 2], NodeId>,
    places: Vec<Place>,
    terminal_count: usize,
    is_symmetric: bool,
    to_visit: Vec<NodeId>,
    log: &'a mut Log,
}

impl<'a> Draft<'a> {
    /// The problem must have one of the forms of [`super::question`], and no loop.
    pub fn new(mut problem: Problem, log: &'a mut Log, budget: &mut Budget) -> Result<Self, Limit> {
        let is_symmetric = problem.is_symmetric();
        // A bond whose directions differ may hold one symbol in both.
        let is_read_once = log.tape.as_ref().is_some_and(|tape| tape.is_read_once);
        let links = std::mem::take(&mut problem.links);
        let place = |node: &Node| Place { pinned: node.needs.is_some(), ..Place::default() };
        let mut draft = Self {
            bonds: Vec::with_capacity(links.len() + problem.nodes.len()),
            bond_between: FxHashMap::with_capacity_and_hasher(links.len(), Default::default()),
            chain_between: FxHashMap::default(),
            places: problem.nodes.iter().map(place).collect(),
            terminal_count: problem.terminals().count(),
            is_symmetric,
            to_visit: (0..problem.nodes.len()).collect(),
            problem,
            log,
        };
        for link in links {
            if link.needs.is_some() || link.one_way && is_read_once {
                link.ends.iter().for_each(|&end| draft.places[end].pinned = true);
                draft.problem.links.push(link);
            } else {
                let backward = if link.one_way { Probability::NEVER } else { link.probability };
                draft.join(link.ends, [link.probability, backward]);
            }
            budget.poll(1)?;
        }
        Ok(draft)
    }

    pub fn node(&self, node: NodeId) -> &Node {
        &self.problem.nodes[node]
    }

    pub fn is_root(&self, node: NodeId) -> bool {
        self.problem.root() == Some(node)
    }

    pub fn needs_all_terminals(&self) -> bool {
        self.problem.at_least.is_none()
    }

    pub fn terminal_count(&self) -> usize {
        self.terminal_count
    }

    /// Whether it must be reached, and is not a root that has to stay where it is.
    pub fn is_ordinary_terminal(&self, node: NodeId) -> bool {
        self.node(node).is_terminal()
            && self.needs_all_terminals()
            && (self.is_symmetric || !self.is_root(node))
    }

    /// The next node at which a rule may apply. There is none once the answer is known.
    pub fn next_to_visit(&mut self) -> Option<NodeId> {
        let is_open = self.problem.at_least.map_or(self.terminal_count > 1, |wanted| wanted > 0);
        self.to_visit.pop().filter(|_| is_open)
    }

    pub fn and(&mut self, first: Probability, second: Probability) -> Probability {
        self.log.and(first, second)
    }

    pub fn require(&mut self, event: Probability) {
        self.log.require(event);
    }

    #[inline]
    pub fn note<const N: usize>(&mut self, rule: Rule, nodes: [NodeId; N]) {
        self.log.note(rule, nodes.iter().map(|&node| self.problem.nodes[node].origin));
    }

    /// Adds a link with the chances of crossing it from each end, in parallel with any that is there.
    pub fn join(&mut self, mut ends: [NodeId; 2], mut ways: [Probability; 2]) {
        if ways[0].p == 0.0 && ways[1].p == 0.0 {
            return;
        }
        if ends[0] > ends[1] {
            ends.reverse();
            ways.reverse();
        }
        let id = self.bond_between.entry(ends).or_insert(self.bonds.len());
        if let Some(twin) = self.bonds.get_mut(*id).filter(|twin| !twin.removed) {
            let is_opposite = ways[0] != ways[1] && twin.ways == [ways[1], ways[0]];
            twin.ways = [0, 1].map(|side| self.log.or(twin.ways[side], ways[side]));
            if is_opposite {
                twin.ways[1] = twin.ways[0];
            }
            return self.note(if is_opposite { Rule::Opposite } else { Rule::Parallel }, ends);
        }
        *id = self.bonds.len();
        let earlier = ends.map(|end| self.places[end].latest.replace(*id));
        self.bonds.push(Bond { ends, ways, earlier, removed: false });
        ends.iter().for_each(|&end| self.places[end].degree += 1);
        self.to_visit.extend(self.chain_between.get(&ends));
    }

    /// The bonds of a node that has just `N` and may be removed.
    #[inline]
    pub fn spokes<const N: usize>(&mut self, node: NodeId) -> Option<[Spoke; N]> {
        let place = self.places[node];
        if place.degree != N || place.pinned {
            return None;
        }
        let mut previous = None;
        Some(std::array::from_fn(|_| {
            self.next_spoke(node, &mut previous).expect("the degree counts the bonds")
        }))
    }

    pub fn spoke_between(&self, from: NodeId, to: NodeId) -> Option<Spoke> {
        let &id = self.bond_between.get(&[from.min(to), from.max(to)])?;
        (!self.bonds[id].removed).then(|| self.spoke(from, id))
    }

    /// Records that `inner` lies on a chain between two nodes, and returns the one recorded before.
    pub fn swap_chain(&mut self, [u, v]: [NodeId; 2], inner: NodeId) -> Option<NodeId> {
        self.chain_between.insert([u.min(v), u.max(v)], inner)
    }

    pub fn cut(&mut self, spoke: Spoke) {
        let bond = &mut self.bonds[spoke.bond];
        bond.removed = true;
        for end in bond.ends {
            self.places[end].degree -= 1;
            self.to_visit.push(end);
        }
    }

    /// Cuts all `spokes` of a node, which then no longer counts. If it was the root, `heir` is now.
    pub fn remove(&mut self, node: NodeId, spokes: &[Spoke], heir: NodeId) {
        spokes.iter().for_each(|&spoke| self.cut(spoke));
        let weight = std::mem::take(&mut self.problem.nodes[node].weight);
        self.terminal_count -= usize::from(weight > 0);
        if self.is_root(node) {
            self.problem.sources[0] = heir;
        }
    }

    /// Makes the network's working depend on reaching `node`, which is a terminal or the root.
    pub fn insist_on(&mut self, node: NodeId) {
        let it = &mut self.problem.nodes[node];
        require_up(it, self.log);
        if let Some(wanted) = &mut self.problem.at_least {
            *wanted = wanted.saturating_sub(std::mem::take(&mut it.weight));
        } else if std::mem::replace(&mut it.weight, 1) == 0 {
            self.terminal_count += 1;
            let mut previous = None;
            while let Some(spoke) = self.next_spoke(node, &mut previous) {
                self.to_visit.push(spoke.node);
            }
        }
    }

    fn spoke(&self, from: NodeId, id: BondId) -> Spoke {
        let Bond { ends, ways, .. } = &self.bonds[id];
        let side = usize::from(ends[1] == from);
        Spoke { node: ends[1 - side], outward: ways[side], inward: ways[1 - side], bond: id }
    }

    /// The live bond after `previous` in the chain of `node`.
    fn next_spoke(&mut self, node: NodeId, previous: &mut Option<BondId>) -> Option<Spoke> {
        let side = |bond: &Bond| usize::from(bond.ends[1] == node);
        let after = |id: BondId| self.bonds[id].earlier[side(&self.bonds[id])];
        let mut next = previous.map_or(self.places[node].latest, after);
        while let Some(id) = next.filter(|&id| self.bonds[id].removed) {
            next = after(id);
        }
        match previous.map(|id| &mut self.bonds[id]) {
            Some(bond) => bond.earlier[side(bond)] = next,
            None => self.places[node].latest = next,
        }
        *previous = next;
        next.map(|id| self.spoke(node, id))
    }

    /// What is left, unless the factor is the whole answer.
    pub fn finish(mut self) -> Option<Problem> {
        if self.problem.at_least.map_or(self.terminal_count <= 1, |wanted| wanted == 0) {
            return None;
        }
        let links = &mut self.problem.links;
        links.reserve(self.places.iter().map(|place| place.degree).sum::<usize>() / 2);
        for &Bond { ends: [u, v], ways, .. } in self.bonds.iter().filter(|bond| !bond.removed) {
            if ways[0] == ways[1] {
                links.push(Link::new([u, v], ways[0]));
                continue;
            }
            let arcs = [[u, v], [v, u]].into_iter().zip(ways).filter(|(_, way)| way.p > 0.0);
            links.extend(arcs.map(|(ends, way)| Link { one_way: true, ..Link::new(ends, way) }));
        }
        let root = self.problem.root();
        self.problem.retain_nodes(|id, node| {
            let place = self.places[id];
            place.degree > 0 || place.pinned || node.is_terminal() || Some(id) == root
        });
        Some(self.problem)
    }
}
