//! Exact values and bounds.

use netrel_core::{Method, NodeId, Solution, Stats, Stopped, Strategy};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{IntoPyObjectExt, intern};

use crate::graph::{Graph, Question};
use crate::limits::{Limits, reached};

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

/// The mass that works, that fails and that is undecided, and the statistics.
type Answer<'py> = (f64, f64, f64, Bound<'py, PyDict>);

#[pyfunction]
pub fn solve<'py>(
    py: Python<'py>,
    graph: &Graph,
    question: Question,
    method: &str,
    rtol: f64,
    memo: Option<&Memo>,
    limits: Limits,
) -> PyResult<Answer<'py>> {
    let problem = graph.ask(question)?;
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
    match limits
        .run(py, graph.storage(), |budget| netrel_core::solve(problem, method, rtol, budget))?
    {
        Ok(solution) => answer(py, solution, method),
        Err(Stopped { limit, best }) => {
            Err(reached(limit, answer(py, best, Method::Auto)?.into_py_any(py)?))
        }
    }
}

/// The masses of each node as in [`Answer`], and the statistics.
#[pyfunction]
pub fn per_node<'py>(
    py: Python<'py>,
    graph: &Graph,
    sources: Vec<NodeId>,
    rtol: f64,
    limits: Limits,
) -> PyResult<(Bound<'py, PyArray2<f64>>, Bound<'py, PyDict>)> {
    let problem = graph.ask((None, sources, None))?;
    let (bounds, stats) = limits
        .complete(py, graph.storage(), |budget| netrel_core::per_node(problem, rtol, budget))?;
    let masses = bounds.iter().flat_map(|it| [it.works, it.fails, it.undecided]);
    Ok((
        PyArray1::from_iter(py, masses).reshape([bounds.len(), 3])?,
        stats_dict(py, stats, Method::Sweep)?,
    ))
}

fn answer<'py>(
    py: Python<'py>,
    Solution { bounds, stats }: Solution,
    method: Method,
) -> PyResult<Answer<'py>> {
    Ok((bounds.works, bounds.fails, bounds.undecided, stats_dict(py, stats, method)?))
}

pub fn stats_dict<'py>(
    py: Python<'py>,
    stats: Stats,
    method: Method,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    dict.set_item(intern!(py, "states"), stats.states)?;
    match method {
        Method::Auto | Method::Sweep => {
            dict.set_item(intern!(py, "width"), stats.width)?;
            dict.set_item(intern!(py, "blocks"), stats.blocks)?;
            dict.set_item(intern!(py, "links"), stats.links)?;
            dict.set_item(intern!(py, "passes"), stats.passes)?;
            dict.set_item(intern!(py, "subsets"), stats.subsets)?;
        }
        Method::Factoring(..) => {
            dict.set_item(intern!(py, "leaves"), stats.leaves)?;
            dict.set_item(intern!(py, "memo_hits"), stats.memo_hits)?;
        }
        Method::Sdp | Method::Enumerate => {}
    }
    if stats.extent.paths > 0 || matches!(method, Method::Sdp) {
        dict.set_item(intern!(py, "paths"), stats.extent.paths)?;
        dict.set_item(intern!(py, "terms"), stats.extent.terms)?;
    }
    Ok(dict)
}
