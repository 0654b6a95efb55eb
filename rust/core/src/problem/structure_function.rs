//! The structure function: whether the network works, given which components are up.
//!
//! It is evaluated for many states of the components at once. Every value here is a [`Bits`] with
//! one bit for each state, so one search through the network serves them all. The loops load those
//! as vectors, and are all inlined into [`StructureFunction::works`], which picks the instructions.

use std::borrow::Borrow;

use fearless_simd::{Simd, SimdBase, u64x8};

use super::{ConditionId, ConditionKind, NodeId, Problem};
use crate::algebra::{Chance, Probability};
use crate::budget::{Budget, Limit};
use crate::util::{Aligned, Bits, IdVec, filled, with_simd};

/// What the inner loop needs of a link, in few bytes so that many fit in the cache.
#[derive(Clone, Copy)]
struct CompactLink {
    ends: [u32; 2],
    one_way: bool,
}

/// Evaluates `64 * N` states at a time, for `N` up to 8. It is quickest if the links are in the
/// order of a breadth-first search from the sources, since one pass then reaches most nodes.
pub struct StructureFunction<'a, const N: usize> {
    problem: &'a Problem,
    compact_links: Vec<CompactLink>,
    /// Each node is listed once for each terminal that it stands for.
    terminals: Vec<NodeId>,
    wanted: usize,
    /// The nodes from which the search starts. There are none if any group of terminals will do.
    starts: Vec<NodeId>,
    /// Whether a link can be up and still not work, because of a condition or a failing node.
    has_dependencies: bool,
    /// The states in which each condition holds.
    conditions: IdVec<ConditionId, Aligned<N>>,
    /// The states in which each node works. It is empty unless there are dependencies.
    nodes: IdVec<NodeId, Aligned<N>>,
    /// The same for each link.
    links: Vec<Aligned<N>>,
    reached: IdVec<NodeId, Aligned<N>>,
    /// The states in which no search has yet seen each terminal. It is empty if there are `starts`.
    unseen: Vec<Aligned<N>>,
    counter: Counter<N>,
    /// How many links all calls so far have visited.
    pub work: usize,
}

impl Problem {
    /// The value if the network cannot fail, or cannot work, at these `chances`. They take the
    /// place of its own, in the order of [`super::Network::chances`].
    pub(crate) fn certain_value_at(
        &self,
        chances: impl Iterator<Item = Probability>,
        budget: &mut Budget,
    ) -> Result<Option<Probability>, Limit> {
        // Bit 0 is the best state, with all up that can be, and bit 1 is the worst.
        let best_and_worst = |chance: Probability| {
            Bits([u64::from(chance.can_work()) | u64::from(!chance.can_fail()) << 1])
        };
        let up: Vec<Bits<1>> = chances.map(best_and_worst).collect();
        let Bits([works]) = StructureFunction::new(self).works(&up, budget)?;
        Ok(match works & 0b11 {
            0b00 => Some(Probability::NEVER),
            0b11 => Some(Probability::ALWAYS),
            _ => None,
        })
    }
}

impl<'a, const N: usize> StructureFunction<'a, N> {
    pub fn new(problem: &'a Problem) -> Self {
        let Problem { network, question } = problem;
        let has_dependencies = !network.only_links_fail();
        let compact_links = network.links.iter().map(|link| CompactLink {
            ends: link.ends.map(|end| end.0 as u32),
            one_way: link.one_way,
        });
        let repeated = |node: NodeId| std::iter::repeat_n(node, question.terminal_counts[node]);
        let terminals: Vec<NodeId> = question.terminals().flat_map(repeated).collect();
        let (wanted, mut starts) = (question.wanted(), question.sources.to_vec());
        // A group that has all the terminals has the first.
        if starts.is_empty() && wanted == terminals.len() {
            starts.extend(terminals.first());
        }
        let empty = Aligned(Bits::EMPTY);
        Self {
            problem,
            compact_links: compact_links.collect(),
            has_dependencies,
            conditions: filled(network.conditions.len(), empty),
            nodes: filled(if has_dependencies { network.nodes.len() } else { 0 }, empty),
            links: vec![empty; if has_dependencies { network.links.len() } else { 0 }],
            reached: filled(network.nodes.len(), empty),
            unseen: vec![empty; if starts.is_empty() { terminals.len() } else { 0 }],
            counter: Counter(Vec::new()),
            terminals,
            wanted,
            starts,
            work: 0,
        }
    }

    /// The states in which the network works. `up` has the states in which each component is up, in
    /// the order of [`super::Network::chances`].
    pub fn works(
        &mut self,
        up: &[impl Borrow<Bits<N>>],
        budget: &mut Budget,
    ) -> Result<Bits<N>, Limit> {
        with_simd!(|simd| {
            if self.has_dependencies {
                self.apply_needs(simd, up);
            }
            if self.starts.is_empty() {
                return self.any_group_works(simd, up, budget);
            }
            self.reached.fill(Aligned(Bits::EMPTY));
            for &start in &self.starts {
                self.reached[start] = Aligned(self.node_works(start));
            }
            self.spread(simd, up, Bits::FULL, budget)
        })
    }

    #[inline(always)]
    fn node_works(&self, node: NodeId) -> Bits<N> {
        if self.has_dependencies { self.nodes[node].0 } else { Bits::FULL }
    }

    /// The states in which some group has enough terminals. Each round explores one group in each
    /// state, from the first terminal that no earlier round has seen there. A state stays open
    /// until it works, or has too few unseen terminals for another group.
    #[inline(always)]
    fn any_group_works<S: Simd>(
        &mut self,
        simd: S,
        up: &[impl Borrow<Bits<N>>],
        budget: &mut Budget,
    ) -> Result<Bits<N>, Limit> {
        self.unseen.fill(Aligned(Bits::FULL));
        let (mut works, mut open) = (Bits::EMPTY, Bits::FULL);
        while !open.is_empty() {
            self.reached.fill(Aligned(Bits::EMPTY));
            let mut without_start = open.to_vector(simd);
            for (index, &terminal) in self.terminals.iter().enumerate() {
                let unseen = self.unseen[index].load(simd);
                let starts_here = without_start & unseen;
                let reached = self.reached[terminal].load(simd)
                    | starts_here & self.node_works(terminal).to_vector(simd);
                self.reached[terminal].store(reached);
                self.unseen[index].store(unseen & !starts_here);
                without_start &= !starts_here;
            }
            works |= self.spread(simd, up, open, budget)?;
            for (&terminal, unseen) in self.terminals.iter().zip(&mut self.unseen) {
                unseen.store(unseen.load(simd) & !self.reached[terminal].load(simd));
            }
            open &= self.counter.enough(simd, self.wanted, self.unseen.iter()) - works;
        }
        Ok(works)
    }

    /// Finds the states in which each condition holds, and from those the states in which each node
    /// and each link works.
    #[inline(always)]
    fn apply_needs<S: Simd>(&mut self, simd: S, up: &[impl Borrow<Bits<N>>]) {
        let network = &self.problem.network;
        let (links, rest) = up.split_at(network.links.len());
        let (nodes, events) = rest.split_at(network.nodes.len());
        let mut events = events.iter();
        for (id, condition) in network.conditions.iter_enumerated() {
            self.conditions[id] = Aligned(match &condition.kind {
                ConditionKind::Event(_) => *events.next().expect("each event has bits").borrow(),
                ConditionKind::Gate { at_least, inputs } => {
                    let inputs = inputs.iter().map(|&input| &self.conditions[input]);
                    self.counter.enough(simd, *at_least, inputs)
                }
            });
        }
        for (id, node) in network.nodes.iter_enumerated() {
            let mut works = nodes[id.0].borrow().to_vector(simd);
            if let Some(condition) = node.needs {
                works &= self.conditions[condition].load(simd);
            }
            self.nodes[id].store(works);
        }
        for (id, link) in network.links.iter().enumerate() {
            let [u, v] = link.ends;
            let ends_work = self.nodes[u].load(simd) & self.nodes[v].load(simd);
            let mut works = links[id].borrow().to_vector(simd) & ends_work;
            if let Some(condition) = link.needs {
                works &= self.conditions[condition].load(simd);
            }
            self.links[id].store(works);
        }
    }

    /// Goes over the links, forwards and backwards in turn, until nothing more is reached or all
    /// the `open` states work. Returns the states in which enough terminals are reached.
    #[inline(always)]
    fn spread<S: Simd>(
        &mut self,
        simd: S,
        up: &[impl Borrow<Bits<N>>],
        open: Bits<N>,
        budget: &mut Budget,
    ) -> Result<Bits<N>, Limit> {
        let mut is_backward = false;
        loop {
            let (links, reached) = (&self.compact_links, &mut self.reached.raw);
            let gained = match self.has_dependencies {
                true => cross_links(simd, links, &self.links, reached, is_backward),
                false => cross_links(simd, links, &up[..links.len()], reached, is_backward),
            };
            let terminals = self.terminals.iter().map(|&terminal| &self.reached[terminal]);
            let works = self.counter.enough(simd, self.wanted, terminals);
            self.work += self.compact_links.len() + 1;
            budget.poll(self.compact_links.len() + 1)?;
            if (gained & open).is_within(works) {
                return Ok(works);
            }
            is_backward = !is_backward;
        }
    }
}

/// Goes over the links once, and carries `reached` across each where it `works`. Returns the states
/// in which a new node was reached.
#[inline(always)]
fn cross_links<S: Simd, const N: usize>(
    simd: S,
    links: &[CompactLink],
    works: &[impl Borrow<Bits<N>>],
    reached: &mut [Aligned<N>],
    is_backward: bool,
) -> Bits<N> {
    let mut gained = u64x8::splat(simd, 0);
    let links = links.iter().zip(works);
    if is_backward {
        for (link, works) in links.rev() {
            gained |= cross_link(simd, link, works.borrow(), reached);
        }
    } else {
        for (link, works) in links {
            gained |= cross_link(simd, link, works.borrow(), reached);
        }
    }
    Bits::from_vector(gained)
}

/// Returns the states in which `link` reaches something new. It does so where it works and just one
/// end is reached. If it is one-way, that end must be its tail.
#[inline(always)]
fn cross_link<S: Simd, const N: usize>(
    simd: S,
    link: &CompactLink,
    works: &Bits<N>,
    reached: &mut [Aligned<N>],
) -> u64x8<S> {
    let (u, v) = (link.ends[0] as usize, link.ends[1] as usize);
    let (tail, head) = (reached[u].load(simd), reached[v].load(simd));
    let mut new = (tail ^ head) & works.to_vector(simd);
    if link.one_way {
        new &= tail;
    } else {
        reached[u].store(tail | new);
    }
    reached[v].store(head | new);
    new
}

/// A binary counter for each state, with one set for each digit. It is kept to spare allocations.
struct Counter<const N: usize>(Vec<Aligned<N>>);

impl<const N: usize> Counter<N> {
    /// The states in which `at_least` of `inputs` are set.
    #[inline(always)]
    fn enough<'a, S: Simd>(
        &mut self,
        simd: S,
        at_least: usize,
        inputs: impl ExactSizeIterator<Item = &'a Aligned<N>>,
    ) -> Bits<N> {
        if at_least == 0 || at_least > inputs.len() {
            return Bits::all(at_least == 0);
        }
        if at_least == inputs.len() {
            let mut all = u64x8::splat(simd, u64::MAX);
            for input in inputs {
                all &= input.load(simd);
            }
            return Bits::from_vector(all);
        }
        // It counts the set inputs or the clear ones, whichever decides sooner, and starts so that
        // it overflows just then. For 4 of 5 inputs, 2 clear ones are too many: two digits start at
        // 2, and overflow on reaching 4.
        let too_many_clear = inputs.len() + 1 - at_least;
        let threshold = at_least.min(too_many_clear);
        let flip = Bits::<N>::all(too_many_clear < at_least).to_vector(simd);
        let digits = threshold.ilog2() + 1;
        let start = (1 << digits) - threshold;
        self.0.clear();
        self.0.extend((0..digits).map(|power| Aligned(Bits::all(start >> power & 1 == 1))));
        let mut overflow = u64x8::splat(simd, 0);
        for input in inputs {
            let mut carry = input.load(simd) ^ flip;
            for digit in &mut self.0 {
                let before = digit.load(simd);
                digit.store(before ^ carry);
                carry &= before;
            }
            overflow |= carry;
        }
        Bits::from_vector(overflow ^ flip)
    }
}
