//! Having the pieces of a split network solved by a Python executor.

use netrel_core::Executor;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::limits::Limits;

/// A function from a list of tasks to a generator of their outcomes, if there is an executor, and
/// whether every network is to be split.
#[derive(FromPyObject)]
pub struct PieceOptions(pub Option<Py<PyAny>>, pub bool);

/// The function of [`PieceOptions`], with any exception that it has raised.
pub struct PythonExecutor<'a> {
    pub outcomes_of: &'a Py<PyAny>,
    pub raised: Option<PyErr>,
}

impl Executor for PythonExecutor<'_> {
    fn run(&mut self, tasks: Vec<Vec<u8>>, receive: &mut dyn FnMut(&[u8]) -> bool) {
        let run = |py: Python<'_>| {
            let tasks = PyList::new(py, tasks.into_iter().map(|task| PyBytes::new(py, &task)))?;
            let outcomes = self.outcomes_of.bind(py).call1((tasks,))?;
            for outcome in outcomes.try_iter()? {
                if !receive(outcome?.extract()?) {
                    break;
                }
            }
            // This stops the tasks that are still in flight.
            outcomes.call_method0("close").map(drop)
        };
        // Attaching fails only while the interpreter shuts down.
        self.raised = Python::try_attach(run).and_then(Result::err);
    }
}

/// Does a task on a worker, and returns its outcome. A limit is part of that.
#[pyfunction]
pub fn run_task(py: Python<'_>, task: &[u8], limits: Limits) -> PyResult<Vec<u8>> {
    limits.run(py, netrel_core::Budget::storage_for(task.len() / BYTES_PER_ELEMENT), |budget| {
        netrel_core::run_task(task, budget)
    })
}

/// A link or node takes at least this many bytes of a task.
const BYTES_PER_ELEMENT: usize = 8;
