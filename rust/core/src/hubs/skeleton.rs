//! The network in which the hubs grow: one without dead ends, and with each chain as one link.
//!
//! A *chain* is a run of nodes that have two links each. Three chains of ten links can cut a node
//! off in a thousand ways, which are one case if each chain is one link. Only two-way links and
//! nodes that need no condition are taken out. The nodes keep their ids, and lose their links.
//!
//! A case then names only nodes of the skeleton. What it does to the others follows from their
//! [`Way`]s. Say that it cuts off the end a of a chain a – x – b, and has that chain down. Then it
//! cuts off x too, just if a – x is up and x – b is down.

use super::{Case, Element, Purpose, chances_of_elements};
use crate::algebra::{Algebra, Chance, Symbol, Tape, Terms};
use crate::problem::{Link, LinkId, Network, NodeId, Problem, Question};
use crate::util::{Adjacency, IdVec, Neighbour, filled, id_type};

id_type! {
    /// A part of the skeleton that other nodes hang on. It is a node, or a chain in one of three
    /// states: broken and entered from its first end, the same from its second end, or whole.
    Anchor
}

const ANCHORS_PER_CHAIN: usize = 3;
const WHOLE_CHAIN: usize = 2;

/// How a node hangs on an anchor: it does while one term is up and another, independent one is
/// down. The ways of one node exclude each other.
#[derive(Clone, Copy)]
pub struct Way {
    pub node: NodeId,
    pub anchor: Anchor,
    pub up: Symbol,
    pub down: Symbol,
}

pub struct Skeleton {
    pub terms: Terms,
    /// The element of the whole network that each input is. Those that are certain are left out.
    inputs: Vec<Element>,
    /// The term of each element of the skeleton.
    pub symbols: IdVec<Element, Symbol>,
    /// The ways of all nodes, those of the skeleton too. Only [`Purpose::EachNode`] has any.
    pub ways: Vec<Way>,
    /// The first end of each chain. The chains are the first links.
    first_ends: IdVec<LinkId, NodeId>,
    /// The chains at each node, each with the number of that end.
    chains_at: Adjacency<NodeId, (LinkId, usize)>,
}

impl Skeleton {
    /// Also returns the skeleton as a problem, whose chances are among the terms.
    pub fn new<C: Chance>(
        whole: &Network<C>,
        question: &Question,
        purpose: Purpose,
    ) -> (Self, Problem<Symbol>) {
        let mut tape = Tape::new();
        let mut problem =
            Problem { network: whole.clone(), question: question.clone() }.with_symbols(&mut tape);
        let elements = chances_of_elements(whole).into_iter_enumerated();
        let inputs =
            elements.filter(|(_, it)| !it.is_certain()).map(|(element, _)| element).collect();
        let mut builder = Builder::new(&problem, purpose, tape);
        let is_for_each = purpose == Purpose::EachNode;
        let dead_ends = if is_for_each { builder.peel_dead_ends() } else { Vec::new() };
        let (chains, single_links) = builder.join_chains();
        if is_for_each {
            builder.add_ways_of(&dead_ends, chains.len());
        }
        let Builder { tape, ways, .. } = builder;
        let ends = chains.iter_enumerated();
        let ends = ends.flat_map(|(id, link)| [0, 1].map(|end| ((id, end), [link.ends[end]; 2])));
        let chains_at = Adjacency::of_arcs(whole.nodes.len(), ends);
        let first_ends = chains.iter().map(|chain| chain.ends[0]).collect();
        let single_links = single_links.into_iter().map(|link| problem.network.links[link]);
        problem.network.links = chains.into_iter().chain(single_links).collect();
        let symbols = chances_of_elements(&problem.network);
        (Self { terms: tape.finish(), inputs, symbols, ways, first_ends, chains_at }, problem)
    }

    /// Each element of the whole network that is not certain, with its symbol among the terms.
    pub fn inputs(&self) -> impl Iterator<Item = (Element, Symbol)> {
        self.inputs.iter().copied().zip((0..).map(Symbol::of_input))
    }

    pub fn chain_count(&self) -> usize {
        self.first_ends.len()
    }

    pub fn anchor_count(&self) -> usize {
        anchor_of_node(NodeId(self.chains_at.node_count()), self.chain_count()).0
    }

    /// Tells `visit` each anchor whose ways lead into the region that `case` cuts off. A way says
    /// itself how its chain is. So if the case decides that too, the position of that decision
    /// comes along, to be left out of its chance.
    pub fn anchors_in(&self, case: &Case, mut visit: impl FnMut(Anchor, Option<usize>)) {
        for &node in case.cut_off {
            visit(anchor_of_node(node, self.chain_count()), None);
            for &Neighbour { link: (chain, end), .. } in self.chains_at.of(node) {
                let position = case.position_of(Element(chain.0));
                let is_up = position.map(|position| case.decisions[position].is_up());
                if is_up != Some(true) {
                    visit(anchor_of_chain(chain, end), position);
                }
                let is_first_visit = end == 0 || !case.cuts_off(self.first_ends[chain]);
                if is_up != Some(false) && is_first_visit {
                    visit(anchor_of_chain(chain, WHOLE_CHAIN), position);
                }
            }
        }
    }

    /// The value of each term, given that of each element of the whole network.
    pub fn values<A: Algebra>(
        &self,
        algebra: &mut A,
        value: impl Fn(Element) -> A::Value,
    ) -> IdVec<Symbol, A::Value> {
        let mut values = IdVec::new();
        self.terms.evaluate(algebra, |input| value(self.inputs[input]), &mut values);
        values
    }
}

fn anchor_of_chain(chain: LinkId, state: usize) -> Anchor {
    Anchor(ANCHORS_PER_CHAIN * chain.0 + state)
}

fn anchor_of_node(node: NodeId, chain_count: usize) -> Anchor {
    Anchor(ANCHORS_PER_CHAIN * chain_count + node.0)
}

/// A step to a node, over a link.
type Step = Neighbour<NodeId, LinkId>;

struct Builder<'a> {
    network: &'a Network<Symbol>,
    purpose: Purpose,
    graph: Adjacency<NodeId, LinkId>,
    tape: Tape,
    is_removable: IdVec<NodeId, bool>,
    /// How many links each node has that are not in a dead end.
    degrees: IdVec<NodeId, usize>,
    /// Whether each link is in a dead end, or has gone into the skeleton.
    is_dealt_with: IdVec<LinkId, bool>,
    ways: Vec<Way>,
}

impl<'a> Builder<'a> {
    fn new(
        Problem { network, question }: &'a Problem<Symbol>,
        purpose: Purpose,
        tape: Tape,
    ) -> Self {
        let links = network.links.iter_enumerated().map(|(id, link)| (id, link.ends));
        let graph = Adjacency::of_links(network.nodes.len(), links.filter(|(_, [u, v])| u != v));
        let is_plain = |step: &Step| {
            !network.links[step.link].one_way && network.links[step.link].needs.is_none()
        };
        // Where all terminals are required, a chain must not hide one from the cases. So it may
        // hold terminals only between two others, and only such as are lost by the chain alone.
        let hides_terminal = |node: NodeId| {
            let is_among_terminals = graph.of(node).iter().all(|it| question.is_terminal(it.node));
            let is_harmless = network.nodes[node].is_perfect() && is_among_terminals;
            purpose == Purpose::AllTerminals && !(question.is_terminal(node) && is_harmless)
        };
        let is_removable = network.nodes.iter_enumerated().map(|(id, node)| {
            node.needs.is_none() && graph.of(id).iter().all(is_plain) && !hides_terminal(id)
        });
        let mut is_removable: IdVec<NodeId, bool> = is_removable.collect();
        question.sources.iter().for_each(|&source| is_removable[source] = false);
        Self {
            degrees: network.nodes.keys().map(|node| graph.degree(node)).collect(),
            is_dealt_with: filled(network.links.len(), false),
            ways: Vec::new(),
            network,
            purpose,
            graph,
            tape,
            is_removable,
        }
    }

    /// Takes the next link at `node` that has not been dealt with.
    fn take_step(&mut self, node: NodeId) -> Option<Step> {
        let step = *self.graph.of(node).iter().find(|step| !self.is_dealt_with[step.link])?;
        self.is_dealt_with[step.link] = true;
        Some(step)
    }

    /// Returns each node of a dead end with the step to its parent, which comes later or not at
    /// all.
    fn peel_dead_ends(&mut self) -> Vec<(NodeId, Step)> {
        let mut peeled = Vec::new();
        for mut node in self.network.nodes.keys() {
            while self.is_removable[node] && self.degrees[node] == 1 {
                let step = self.take_step(node).expect("it has one link left");
                self.degrees[node] -= 1;
                self.degrees[step.node] -= 1;
                peeled.push((node, step));
                node = step.node;
            }
        }
        peeled
    }

    fn is_in_chain(&self, node: NodeId) -> bool {
        self.is_removable[node] && self.degrees[node] == 2
    }

    /// The chains, and the links that stay as they are. A ring that is all one chain has no
    /// source, and is left out.
    fn join_chains(&mut self) -> (IdVec<LinkId, Link<Symbol>>, Vec<LinkId>) {
        let (mut chains, mut single_links, mut steps) = (IdVec::new(), Vec::new(), Vec::new());
        for start in self.network.nodes.keys() {
            for position in 0..if self.is_in_chain(start) { 0 } else { self.graph.degree(start) } {
                let mut step = self.graph.of(start)[position];
                if std::mem::replace(&mut self.is_dealt_with[step.link], true) {
                    continue;
                }
                steps.clear();
                steps.push(step);
                while self.is_in_chain(step.node) {
                    step = self.take_step(step.node).expect("a chain goes on");
                    steps.push(step);
                }
                if steps.len() == 1 {
                    single_links.push(step.link);
                } else {
                    let chance = self.chain_along(&steps, chains.next_key());
                    chains.push(Link::new([start, step.node], chance));
                }
            }
        }
        (chains, single_links)
    }

    /// The term of the chain that takes these `steps`. Its inner nodes get their ways.
    fn chain_along(&mut self, steps: &[Step], chain: LinkId) -> Symbol {
        let Self { network, tape, ways, .. } = self;
        let (link, node) =
            (|it: &Step| network.links[it.link].chance, |it: &Step| network.nodes[it.node].chance);
        let inner = &steps[..steps.len() - 1];
        // These are what lies before and after each inner node, without that node.
        let mut before = vec![link(&steps[0])];
        for (passed, next) in inner.iter().zip(&steps[1..]) {
            let with_node = tape.and(before[before.len() - 1], node(passed));
            before.push(tape.and(with_node, link(next)));
        }
        let whole = before[inner.len()];
        if self.purpose == Purpose::EachNode {
            let mut after = link(&steps[inner.len()]);
            for (step, &before) in inner.iter().zip(&before).rev() {
                let [from_start, from_end] = [before, after].map(|it| tape.and(it, node(step)));
                let terms = [(from_start, after), (from_end, before), (whole, Symbol::NEVER)];
                ways.extend(terms.into_iter().enumerate().map(|(state, (up, down))| Way {
                    node: step.node,
                    anchor: anchor_of_chain(chain, state),
                    up,
                    down,
                }));
                after = tape.and(from_end, link(step));
            }
        }
        whole
    }

    /// Adds the ways of the skeleton's own nodes, and then those of the `dead_ends`, each of which
    /// continues those of its parent.
    fn add_ways_of(&mut self, dead_ends: &[(NodeId, Step)], chain_count: usize) {
        let mut ranges: IdVec<NodeId, _> = filled(self.network.nodes.len(), 0..0);
        for (first, way) in self.ways.iter().enumerate().step_by(ANCHORS_PER_CHAIN) {
            ranges[way.node] = first..first + ANCHORS_PER_CHAIN;
        }
        for node in self.network.nodes.keys() {
            if self.degrees[node] > 0 && !self.is_in_chain(node) || !self.is_removable[node] {
                let anchor = anchor_of_node(node, chain_count);
                ranges[node] = self.ways.len()..self.ways.len() + 1;
                self.ways.push(Way { node, anchor, up: Symbol::ALWAYS, down: Symbol::NEVER });
            }
        }
        for &(node, Step { node: parent, link }) in dead_ends.iter().rev() {
            let own =
                self.tape.and(self.network.links[link].chance, self.network.nodes[node].chance);
            let first = self.ways.len();
            for position in ranges[parent].clone() {
                let way = self.ways[position];
                self.ways.push(Way { node, up: self.tape.and(way.up, own), ..way });
            }
            ranges[node] = first..self.ways.len();
        }
    }
}
