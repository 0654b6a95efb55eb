//! The structure function: whether the network works, given which components are up.
//!
//! It is evaluated for many states of the components at once. Every value here is a [`Bits`] with
//! one bit for each state, so one search through the network serves them all.

use super::{ConditionId, ConditionKind, NodeId, Problem};
use crate::budget::{Budget, Limit};
use crate::util::{Bits, IdVec, filled, with_simd};

/// What the inner loop needs of a link, in few bytes so that many fit in the cache.
#[derive(Clone, Copy)]
struct CompactLink {
    ends: [u32; 2],
    one_way: bool,
}

/// Evaluates `64 * N` states at a time. It is quickest if the links are in the order of a
/// breadth-first search from the sources, since one pass over them then reaches most nodes.
pub struct StructureFunction<'a, const N: usize> {
    problem: &'a Problem,
    compact_links: Vec<CompactLink>,
    /// Each node is listed once for each terminal that it stands for.
    terminals: Vec<NodeId>,
    wanted: usize,
    /// Whether a link can be up and still not work, because of a condition or a failing node.
    has_dependencies: bool,
    /// The states in which each condition holds.
    conditions: IdVec<ConditionId, Bits<N>>,
    /// The states in which each node works.
    nodes: IdVec<NodeId, Bits<N>>,
    /// The states in which each link works. It is empty unless there are dependencies.
    links: Vec<Bits<N>>,
    reached: IdVec<NodeId, Bits<N>>,
    /// How many links all calls so far have visited.
    pub work: usize,
}

impl<'a, const N: usize> StructureFunction<'a, N> {
    pub fn new(problem: &'a Problem) -> Self {
        let has_dependencies = !problem.network.only_links_fail();
        let repeated =
            |node: NodeId| std::iter::repeat_n(node, problem.question.terminal_counts[node]);
        let compact_links = problem.network.links.iter().map(|link| CompactLink {
            ends: link.ends.map(|end| end.0 as u32),
            one_way: link.one_way,
        });
        Self {
            problem,
            compact_links: compact_links.collect(),
            terminals: problem.question.terminals().flat_map(repeated).collect(),
            wanted: problem.question.wanted(),
            has_dependencies,
            conditions: filled(problem.network.conditions.len(), Bits::EMPTY),
            nodes: filled(problem.network.nodes.len(), Bits::FULL),
            links: vec![
                Bits::EMPTY;
                if has_dependencies { problem.network.links.len() } else { 0 }
            ],
            reached: filled(problem.network.nodes.len(), Bits::EMPTY),
            work: 0,
        }
    }

    /// The states in which the network works. `up` has the states in which each component is up, in
    /// the order of [`super::Network::chances`].
    pub fn works(&mut self, up: &[Bits<N>], budget: &mut Budget) -> Result<Bits<N>, Limit> {
        if self.has_dependencies {
            self.apply_needs(up);
        }
        self.reached.fill(Bits::EMPTY);
        if !self.problem.question.sources.is_empty() {
            self.problem
                .question
                .sources
                .iter()
                .for_each(|&source| self.reached[source] = self.nodes[source]);
            return self.spread(up, Bits::FULL, budget);
        }
        // With no source, any group that has enough terminals will do. Each round explores one
        // group in each state, from the first terminal that no earlier round has seen there. A
        // state stays open until it works, or has too few unseen terminals for another group.
        let mut unseen = vec![Bits::FULL; self.terminals.len()];
        let (mut works, mut open) = (Bits::EMPTY, Bits::FULL);
        while !open.is_empty() {
            let mut without_start = open;
            for (&terminal, unseen) in self.terminals.iter().zip(&mut unseen) {
                self.reached[terminal] |= without_start & *unseen & self.nodes[terminal];
                (without_start, *unseen) = (without_start - *unseen, *unseen - without_start);
            }
            works |= self.spread(up, open, budget)?;
            for (&terminal, unseen) in self.terminals.iter().zip(&mut unseen) {
                *unseen = *unseen - self.reached[terminal];
            }
            open &= enough(self.wanted, unseen.iter().copied()) - works;
            self.reached.fill(Bits::EMPTY);
        }
        Ok(works)
    }

    /// Finds the states in which each condition holds, and from those the states in which each node
    /// and each link works.
    fn apply_needs(&mut self, up: &[Bits<N>]) {
        let problem = self.problem;
        let (links, rest) = up.split_at(problem.network.links.len());
        let (nodes, events) = rest.split_at(problem.network.nodes.len());
        let mut events = events.iter();
        for (id, condition) in problem.network.conditions.iter_enumerated() {
            self.conditions[id] = match &condition.kind {
                ConditionKind::Event(_) => *events.next().expect("each event has its bits"),
                ConditionKind::Gate { at_least, inputs } => {
                    enough(*at_least, inputs.iter().map(|&input| self.conditions[input]))
                }
            };
        }
        let met = |needs: Option<ConditionId>| {
            needs.map_or(Bits::FULL, |condition| self.conditions[condition])
        };
        for (id, node) in problem.network.nodes.iter_enumerated() {
            self.nodes[id] = nodes[id.0] & met(node.needs);
        }
        for (id, link) in problem.network.links.iter().enumerate() {
            let [u, v] = link.ends;
            self.links[id] = links[id] & met(link.needs) & self.nodes[u] & self.nodes[v];
        }
    }

    /// Goes over the links, forwards and backwards in turn, until nothing more is reached or all
    /// the `open` states work. Returns the states in which enough terminals are reached.
    fn spread(
        &mut self,
        up: &[Bits<N>],
        open: Bits<N>,
        budget: &mut Budget,
    ) -> Result<Bits<N>, Limit> {
        let links =
            if self.has_dependencies { &self.links } else { &up[..self.compact_links.len()] };
        let mut is_backward = false;
        loop {
            let gained =
                cross_links(&self.compact_links, links, &mut self.reached.raw, is_backward);
            let works = enough_terminals(self.wanted, &self.terminals, &self.reached.raw);
            self.work += self.compact_links.len() + 1;
            budget.poll(self.compact_links.len() + 1)?;
            if (gained & open).is_within(works) {
                return Ok(works);
            }
            is_backward = !is_backward;
        }
    }
}

/// Goes over the links once, and carries `reached` across each where it works. Returns the states
/// in which a new node was reached.
fn cross_links<const N: usize>(
    compact_links: &[CompactLink],
    links: &[Bits<N>],
    reached: &mut [Bits<N>],
    is_backward: bool,
) -> Bits<N> {
    with_simd!(|_| {
        let mut gained = Bits::EMPTY;
        for index in 0..compact_links.len() {
            let index = if is_backward { compact_links.len() - 1 - index } else { index };
            let CompactLink { ends: [u, v], one_way } = compact_links[index];
            let (tail, head) = (reached[u as usize], reached[v as usize]);
            // A link reaches something new where just one end is reached. If it is one-way, that end
            // must be its tail.
            let new = (tail ^ head) & links[index] & (tail | Bits::all(!one_way));
            reached[u as usize] = tail | new;
            reached[v as usize] = head | new;
            gained |= new;
        }
        gained
    })
}

/// The states in which at least `wanted` of the `terminals` are reached.
fn enough_terminals<const N: usize>(
    wanted: usize,
    terminals: &[NodeId],
    reached: &[Bits<N>],
) -> Bits<N> {
    with_simd!(|_| enough(wanted, terminals.iter().map(|&terminal| reached[terminal.0])))
}

/// The states in which `at_least` of `inputs` are set.
#[inline(always)]
fn enough<const N: usize>(
    at_least: usize,
    inputs: impl ExactSizeIterator<Item = Bits<N>>,
) -> Bits<N> {
    if at_least == 0 || at_least > inputs.len() {
        return Bits::all(at_least == 0);
    }
    if at_least == inputs.len() {
        return inputs.fold(Bits::FULL, |all, input| all & input);
    }
    // Each state has a binary counter, with one `Bits` for each digit. It counts the set inputs or
    // the clear ones, whichever decides sooner, and starts so that it overflows just then. For 4 of
    // 5 inputs, 2 clear ones are too many: two digits start at 2, and overflow on reaching 4.
    let too_many_clear = inputs.len() + 1 - at_least;
    let (threshold, flip) = (at_least.min(too_many_clear), Bits::all(too_many_clear < at_least));
    let digits = threshold.ilog2() + 1;
    let start = (1 << digits) - threshold;
    let mut counter: Vec<Bits<N>> =
        (0..digits).map(|power| Bits::all(start >> power & 1 == 1)).collect();
    let overflow = inputs.fold(Bits::EMPTY, |overflow, input| {
        let mut carry = input ^ flip;
        for digit in &mut counter {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
        overflow | carry
    });
    overflow ^ flip
}
