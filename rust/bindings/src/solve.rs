//! Exact values and bounds.

use netrel_core::{Bounds, Method, NodeId, PerNode, Solution, Strategy};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::graph::{Graph, Question};
use crate::limits::{Limits, answer_or_best};
use crate::pieces::PieceOptions;
use crate::stats::{counters, method_name, reason};

/// The blocks that factoring has solved, kept from one call to the next.
#[pyclass(frozen, module = "netrel._core")]
pub struct Memo(netrel_core::Memo);

#[pymethods]
impl Memo {
    #[new]
    fn new() -> Self {
        Self(netrel_core::Memo::default())
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn clear(&self) {
        self.0.clear();
    }
}

/// The masses that work, fail and are undecided, and then the method that ran, its counters, and
/// the reason why it was chosen.
pub type Answer<'py> = (f64, f64, f64, &'static str, Bound<'py, PyDict>, String);

pub fn answer<'py>(py: Python<'py>, solution: &Solution, method: Method) -> PyResult<Answer<'py>> {
    let Solution { bounds: Bounds { works, fails, undecided }, ref stats } = *solution;
    Ok((works, fails, undecided, method_name(stats), counters(py, stats, method)?, reason(stats)))
}

/// Answers `question` by `method`, exactly or within `rtol`. Only factoring uses the `memo`.
#[pyfunction]
pub fn solve<'py>(
    graph: PyRef<'py, Graph>,
    question: Question,
    method: &str,
    rtol: f64,
    memo: Option<&Memo>,
    pieces: Option<PieceOptions>,
    limits: Limits,
) -> PyResult<Answer<'py>> {
    let (py, problem) = (graph.py(), graph.ask(question)?);
    let own_memo = netrel_core::Memo::default();
    let memo = memo.map_or(&own_memo, |memo| &memo.0);
    let method = match method {
        "auto" => Method::Auto,
        "sweep" => Method::Sweep,
        "most-shared" => Method::Factoring(Strategy::MostShared, memo),
        "multi-pivot" => Method::Factoring(Strategy::MultiPivot, memo),
        "sdp" => Method::Sdp,
        "enumerate" => Method::Enumerate,
        _ => return Err(PyValueError::new_err("no such method")),
    };
    let outcome = limits.run_with(py, graph.storage(), pieces, |budget| {
        netrel_core::solve(problem, method, rtol, budget)
    })?;
    // The best so far always comes from the sweep, whatever was asked for.
    let method = if outcome.is_ok() { method } else { Method::Auto };
    answer_or_best(py, outcome, |solution| answer(py, &solution, method))
}

/// Returns the masses that work, fail and are undecided as a row for each of `nodes`, and then the
/// counters and the reason, as in [`Answer`].
#[pyfunction]
pub fn per_node<'py>(
    py: Python<'py>,
    graph: &Graph,
    sources: Vec<usize>,
    nodes: Vec<usize>,
    rtol: f64,
    pieces: Option<PieceOptions>,
    limits: Limits,
) -> PyResult<(Bound<'py, PyArray2<f64>>, Bound<'py, PyDict>, String)> {
    let problem = graph.ask((Some(nodes.clone()), sources, None))?;
    let nodes: Vec<NodeId> = nodes.into_iter().map(NodeId).collect();
    let outcome = limits.run_with(py, graph.storage(), pieces, |budget| {
        netrel_core::per_node(&problem, &nodes, rtol, budget)
    })?;
    answer_or_best(py, outcome, |PerNode { bounds, stats }| {
        let masses = bounds.iter().flat_map(|node| [node.works, node.fails, node.undecided]);
        let masses = PyArray1::from_iter(py, masses).reshape([bounds.len(), 3])?;
        Ok((masses, counters(py, &stats, Method::Sweep)?, reason(&stats)))
    })
}
