//! A network in the form that the engines read, converted once for many questions.

use netrel_core::{
    Budget, Condition, ConditionId, ConditionKind, Criterion, Link, LinkId, Network, NodeId,
    Origin, Probability, Problem,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::labels::PackedNumber;
use crate::limits::check_room;
use crate::rows::probability;

/// The most bytes that converting or copying a network takes for each link, node and event.
const COPY_BYTES_PER_ELEMENT: usize = 160;
/// A network of fewer elements is copied unchecked, since the check would slow small calls.
const FEW_ELEMENTS: usize = 64;

/// The terminals (`None` for every node that is not a source), the sources, and `at_least`.
pub type Question = (Option<Vec<usize>>, Vec<usize>, Option<usize>);

/// What a plain network does not have. Each field is read from the Python attribute of its name.
#[derive(FromPyObject, Default)]
pub struct Extras {
    /// The links that lead from their first end to their second only.
    one_way: Vec<usize>,
    /// The nodes that have a probability, in the order of the components.
    failing_nodes: Vec<usize>,
    /// The threshold and the inputs of each gate. Gates are numbered after the events.
    gates: Vec<(usize, Vec<usize>)>,
    /// Each link that needs a condition, with that condition.
    link_needs: Vec<(usize, usize)>,
    /// The same for nodes.
    node_needs: Vec<(usize, usize)>,
}

/// A network in the core's form, without a question.
#[pyclass(frozen, module = "netrel._core")]
pub struct Graph(Network);

#[pymethods]
impl Graph {
    /// `ends` holds two packed node numbers for each link. `p` and `q` are those of the links, the
    /// failing nodes and the events; one that is left out is the complement of the other.
    #[new]
    fn new(
        node_count: usize,
        ends: &[u8],
        p: &Bound<'_, PyAny>,
        q: &Bound<'_, PyAny>,
        extras: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        check_memory_for_copy(node_count + if p.is_none() { q.len()? } else { p.len()? })?;
        let (ends, extras): (_, Option<Extras>) = (ends.as_chunks().0, extras.extract()?);
        let (p, q): (Option<Vec<f64>>, Option<Vec<f64>>) = (p.extract()?, q.extract()?);
        // Adding zero turns a negative zero, which the core refuses, into a plain one.
        let all: Vec<Probability> = match (p, q) {
            (Some(p), Some(q)) if p.len() == q.len() => {
                p.iter().zip(q).map(|(p, q)| Probability { p: p + 0.0, q: q + 0.0 }).collect()
            }
            (Some(p), None) => p.iter().map(|p| probability(*p, false)).collect(),
            (None, Some(q)) => q.iter().map(|q| probability(*q, true)).collect(),
            _ => return Err(mismatch()),
        };
        assembled(node_count, ends, all, extras.unwrap_or_default()).map(Self).ok_or_else(mismatch)
    }
}

/// The network, or `None` if the arguments do not fit together. The `chances` that are left after
/// the links and the failing nodes are those of the events.
fn assembled(
    node_count: usize,
    ends: &[PackedNumber],
    chances: Vec<Probability>,
    extras: Extras,
) -> Option<Network> {
    let mut chances = chances.into_iter();
    let mut links = Vec::with_capacity(ends.len() / 2);
    for &ends in ends.as_chunks::<2>().0 {
        let ends = ends.map(|packed| NodeId(u64::from_ne_bytes(packed) as usize));
        links.push(Link::new(ends, chances.next()?));
    }
    let mut network = Network::of_links(node_count, links);
    for node in extras.failing_nodes {
        network.nodes.get_mut(NodeId(node))?.chance = chances.next()?;
    }
    for link in extras.one_way {
        network.links.get_mut(LinkId(link))?.one_way = true;
    }
    for (link, condition) in extras.link_needs {
        network.links.get_mut(LinkId(link))?.needs = Some(ConditionId(condition));
    }
    for (node, condition) in extras.node_needs {
        network.nodes.get_mut(NodeId(node))?.needs = Some(ConditionId(condition));
    }
    let gates = extras.gates.into_iter().map(|(at_least, inputs)| ConditionKind::Gate {
        at_least,
        inputs: inputs.into_iter().map(ConditionId).collect(),
    });
    let kinds = chances.map(ConditionKind::Event).chain(gates).enumerate();
    network.conditions = kinds.map(|(id, kind)| Condition { kind, origin: Origin(id) }).collect();
    Some(network)
}

fn check_memory_for_copy(elements: usize) -> PyResult<()> {
    if elements < FEW_ELEMENTS { Ok(()) } else { check_room(elements * COPY_BYTES_PER_ELEMENT) }
}

impl Graph {
    fn elements(&self) -> usize {
        self.0.links.len() + self.0.nodes.len() + self.0.conditions.len()
    }

    /// The bytes that an engine may allocate for this network without claiming them.
    pub fn storage(&self) -> usize {
        let Network { links, nodes, conditions } = &self.0;
        // Each of these takes steps, bits of a key or searches of its own, so it counts again.
        let extras = links.iter().filter(|link| link.one_way || link.needs.is_some()).count()
            + nodes.iter().filter(|node| node.chance.q > 0.0 || node.needs.is_some()).count()
            + conditions.iter().map(|condition| condition.inputs().len()).sum::<usize>();
        Budget::storage_for(self.elements() + extras)
    }

    /// A copy of the network.
    pub fn network(&self) -> PyResult<Network> {
        check_memory_for_copy(self.elements())?;
        Ok(self.0.clone())
    }

    /// A copy of the network with `question`, checked so that no engine can panic on it.
    pub fn ask(&self, question: Question) -> PyResult<Problem> {
        check_memory_for_copy(self.elements())?;
        self.ask_without_memory_check(question)
    }

    /// Does what [`Self::ask`] does, where the memory for the copy has been set aside already.
    pub fn ask_without_memory_check(
        &self,
        (terminals, sources, at_least): Question,
    ) -> PyResult<Problem> {
        // A list of terminals names the nodes that count. Without one, all count but the sources.
        let count_if_listed = usize::from(terminals.is_some());
        let mut terminal_counts = vec![1 - count_if_listed; self.0.nodes.len()];
        for &node in terminals.as_ref().unwrap_or(&sources) {
            *terminal_counts.get_mut(node).ok_or_else(mismatch)? = count_if_listed;
        }
        let question = netrel_core::Question {
            sources: sources.into_iter().map(NodeId).collect(),
            terminal_counts: terminal_counts.into(),
            criterion: at_least.map_or(Criterion::AllTerminals, Criterion::AtLeast),
        };
        let problem = Problem { network: self.0.clone(), question };
        problem.check().map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(problem)
    }
}

pub fn mismatch() -> PyErr {
    PyValueError::new_err("the parts of the network do not fit together")
}
