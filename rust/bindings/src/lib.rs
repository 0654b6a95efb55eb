//! The extension module `netrel._core`: convert, release the GIL, call, convert back.
//!
//! Labels, checks and the wording of errors belong to the Python package. Its stub file,
//! `_core.pyi`, describes this module.

use std::time::Duration;

use netrel_core::{Budget, Limit, Link, NodeId, Probability, Problem, Stats, Stopped};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pyo3::create_exception!(
    netrel._core,
    LimitReached,
    PyException,
    "Its arguments are the kind of limit, its size, and the statistics so far."
);

/// A network in the form that the engines read, converted once for many questions.
#[pyclass(frozen, module = "netrel._core")]
struct Graph {
    node_count: usize,
    links: Vec<Link>,
}

#[pymethods]
impl Graph {
    /// `ends` holds two node numbers for each link.
    #[new]
    fn new(
        node_count: usize,
        ends: Vec<NodeId>,
        p: PyReadonlyArray1<'_, f64>,
        q: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Self> {
        let (p, q) = (p.as_array(), q.as_array());
        if ends.len() != 2 * p.len() || p.len() != q.len() {
            return Err(PyValueError::new_err("each link needs two ends, a p and a q"));
        }
        let link = |id: usize| Link {
            ends: [ends[2 * id], ends[2 * id + 1]],
            probability: Probability { p: p[id], q: q[id] },
        };
        Ok(Self { node_count, links: (0..p.len()).map(link).collect() })
    }

    /// The reliability, the unreliability and the statistics. No `terminals` means every node.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        terminals: Option<Vec<NodeId>>,
        timeout: Option<f64>,
        max_memory: Option<usize>,
    ) -> PyResult<(f64, f64, Bound<'py, PyDict>)> {
        let terminals = terminals.unwrap_or_else(|| (0..self.node_count).collect());
        let problem = Problem::new(self.node_count, self.links.clone(), terminals)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let solution =
            within_budget(py, timeout, max_memory, |budget| netrel_core::solve(&problem, budget))?;
        Ok((solution.value.p, solution.value.q, stats_dict(py, solution.stats)?))
    }
}

/// Runs `work` without the GIL. It stops when a signal handler raises, as that for Ctrl-C does.
fn within_budget<T: Send>(
    py: Python<'_>,
    timeout: Option<f64>,
    max_memory: Option<usize>,
    work: impl FnOnce(&mut Budget) -> Result<T, Stopped> + Send,
) -> PyResult<T> {
    let mut raised = None;
    let outcome = py.detach(|| {
        let mut interrupt = || {
            // Attaching fails only while the interpreter shuts down.
            raised = Python::try_attach(|py| py.check_signals()).and_then(Result::err);
            raised.is_some()
        };
        let mut budget = Budget::default().with_interrupt(&mut interrupt);
        if let Some(seconds) = timeout {
            budget =
                budget.with_timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        if let Some(bytes) = max_memory {
            budget = budget.with_max_memory(bytes);
        }
        work(&mut budget)
    });
    outcome.or_else(|Stopped { limit, stats }| {
        let (kind, size) = match limit {
            Limit::Interrupted => return Err(raised.expect("only an exception interrupts")),
            Limit::Time => ("time", 0),
            Limit::Memory(bytes) => ("memory", bytes),
            Limit::Width(nodes) => ("width", nodes),
        };
        Err(LimitReached::new_err((kind, size, stats_dict(py, stats)?.unbind())))
    })
}

fn stats_dict(py: Python<'_>, stats: Stats) -> PyResult<Bound<'_, PyDict>> {
    let dict = PyDict::new(py);
    dict.set_item(pyo3::intern!(py, "states"), stats.states)?;
    dict.set_item(pyo3::intern!(py, "width"), stats.width)?;
    dict.set_item(pyo3::intern!(py, "blocks"), stats.blocks)?;
    dict.set_item(pyo3::intern!(py, "links"), stats.links)?;
    Ok(dict)
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("LimitReached", module.py().get_type::<LimitReached>())?;
    module.add_class::<Graph>()
}
