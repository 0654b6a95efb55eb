//! A network in the form that the engines read, converted once for many questions.

use netrel_core::{Budget, Cause, Link, Node, NodeId, Probability, Problem, Signal, SignalId};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::limits::check_room;
use crate::rows::chances;

/// The most bytes that converting or copying a network takes for each link, node and event.
const COPY_PER_ELEMENT: usize = 160;
/// A network of fewer elements is copied unchecked, since the check would slow small calls.
const FEW_ELEMENTS: usize = 64;

/// The terminals (`None` for every node that is not a source), the sources, and `at_least`.
pub type Question = (Option<Vec<NodeId>>, Vec<NodeId>, Option<usize>);

/// What a plain network does not have.
#[derive(FromPyObject, Default)]
pub struct Extras {
    one_way: Vec<usize>,
    /// The nodes that have a probability, in the order of the components.
    failing_nodes: Vec<NodeId>,
    /// They are numbered after the events, each as its threshold and its inputs.
    gates: Vec<(usize, Vec<SignalId>)>,
    link_needs: Vec<(usize, SignalId)>,
    node_needs: Vec<(NodeId, SignalId)>,
}

#[pyclass(frozen, module = "netrel._core")]
pub struct Graph(Problem);

#[pymethods]
impl Graph {
    /// `ends` holds two node numbers for each link. `p` and `q` are those of the links, the failing
    /// nodes and the events; one that is left out is the complement of the other.
    #[new]
    fn new(
        node_count: usize,
        ends: &Bound<'_, PyAny>,
        p: &Bound<'_, PyAny>,
        q: &Bound<'_, PyAny>,
        extras: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        check_room_for_copy(node_count + if p.is_none() { q.len()? } else { p.len()? })?;
        let (ends, extras): (Vec<NodeId>, Option<Extras>) = (ends.extract()?, extras.extract()?);
        let (p, q): (Option<Vec<f64>>, Option<Vec<f64>>) = (p.extract()?, q.extract()?);
        // Adding zero turns a negative zero into a plain one.
        let all: Vec<Probability> = match (p, q) {
            (Some(p), Some(q)) if p.len() == q.len() => {
                p.iter().zip(q).map(|(p, q)| Probability { p: p + 0.0, q: q + 0.0 }).collect()
            }
            (Some(p), None) => p.iter().map(|p| chances(*p, false)).collect(),
            (None, Some(q)) => q.iter().map(|q| chances(*q, true)).collect(),
            _ => return Err(mismatch()),
        };
        assembled(node_count, &ends, all, extras.unwrap_or_default()).map(Self).ok_or_else(mismatch)
    }
}

fn assembled(
    node_count: usize,
    ends: &[NodeId],
    chances: Vec<Probability>,
    extras: Extras,
) -> Option<Problem> {
    let mut chances = chances.into_iter();
    let mut links = Vec::with_capacity(ends.len() / 2);
    for &ends in ends.as_chunks().0 {
        links.push(Link::new(ends, chances.next()?));
    }
    let mut nodes: Vec<Node> = (0..node_count).map(Node::new).collect();
    for node in extras.failing_nodes {
        nodes.get_mut(node)?.probability = chances.next()?;
    }
    for link in extras.one_way {
        links.get_mut(link)?.one_way = true;
    }
    for (link, signal) in extras.link_needs {
        links.get_mut(link)?.needs = Some(signal);
    }
    for (node, signal) in extras.node_needs {
        nodes.get_mut(node)?.needs = Some(signal);
    }
    let gates = extras.gates.into_iter().map(|(at_least, inputs)| Cause::Gate { at_least, inputs });
    let causes = chances.map(Cause::Event).chain(gates).enumerate();
    let signals = causes.map(|(origin, cause)| Signal { cause, origin }).collect();
    Some(Problem { nodes, links, signals, ..Problem::default() })
}

fn check_room_for_copy(elements: usize) -> PyResult<()> {
    if elements < FEW_ELEMENTS { Ok(()) } else { check_room(elements * COPY_PER_ELEMENT) }
}

impl Graph {
    fn elements(&self) -> usize {
        self.0.links.len() + self.0.nodes.len() + self.0.signals.len()
    }

    /// The bytes that an engine may allocate for this network without claiming them.
    pub fn storage(&self) -> usize {
        let Problem { links, nodes, signals, .. } = &self.0;
        // Each of these takes steps, switches or searches of its own.
        let extras = links.iter().filter(|link| link.one_way || link.needs.is_some()).count()
            + nodes.iter().filter(|node| node.probability.q > 0.0 || node.needs.is_some()).count()
            + signals.iter().map(|signal| signal.inputs().len()).sum::<usize>();
        Budget::storage_for(self.elements() + extras)
    }

    pub fn ask(&self, question: Question) -> PyResult<Problem> {
        check_room_for_copy(self.elements())?;
        self.problem(question)
    }

    /// The same, where room has been set aside already.
    pub fn problem(&self, (terminals, sources, at_least): Question) -> PyResult<Problem> {
        let mut problem = Problem { sources, at_least, ..self.0.clone() };
        let Problem { nodes, sources, .. } = &mut problem;
        let weight = usize::from(terminals.is_some());
        nodes.iter_mut().for_each(|node| node.weight = 1 - weight);
        for &node in terminals.as_ref().unwrap_or(sources) {
            nodes.get_mut(node).ok_or_else(mismatch)?.weight = weight;
        }
        problem.check().map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(problem)
    }
}

fn mismatch() -> PyErr {
    PyValueError::new_err("the parts of the network do not fit together")
}
