//! Running a long computation: its limits, its progress, and Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use netrel_core::{Budget, Limit, Stopped};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyException, PyMemoryError};
use pyo3::prelude::*;

use crate::pieces::{PieceOptions, PythonExecutor};

pyo3::create_exception!(
    netrel._core,
    LimitReached,
    PyException,
    "Its arguments are the kind of limit, its size, and what was known by then."
);

pyo3::create_exception!(netrel._core, Fault, PyException, "The core has panicked.");

/// The timeout in seconds, the most bytes, the most threads, and an observer that is called with
/// the progress. Each may be `None`.
#[derive(FromPyObject)]
pub struct Limits(Option<f64>, Option<usize>, Option<usize>, Option<Py<PyAny>>);

impl Limits {
    /// Runs `work` without the GIL. If the observer or a signal handler raises, as the one for
    /// Ctrl-C does, the work stops and that exception is the outcome. A panic becomes a `Fault`.
    ///
    /// `storage` is the bytes that the work may allocate without claiming them from its budget.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        storage: usize,
        work: impl FnOnce(&mut Budget) -> T + Send,
    ) -> PyResult<T> {
        self.run_with(py, storage, None, work)
    }

    /// Does the same for work that may split a network into `pieces`. An exception from their
    /// executor stops the work too.
    pub fn run_with<T: Send>(
        &self,
        py: Python<'_>,
        storage: usize,
        pieces: Option<PieceOptions>,
        work: impl FnOnce(&mut Budget) -> T + Send,
    ) -> PyResult<T> {
        check_room(storage)?;
        let PieceOptions(outcomes_of, is_split_forced) =
            pieces.unwrap_or(PieceOptions(None, false));
        let mut executor =
            outcomes_of.as_ref().map(|outcomes_of| PythonExecutor { outcomes_of, raised: None });
        let Self(timeout, max_memory, threads, observer) = self;
        let mut raised = None;
        let outcome = py.detach(|| {
            let mut observe = |progress: f64| {
                let check_in_python = |py: Python<'_>| {
                    py.check_signals()?;
                    observer
                        .as_ref()
                        .map_or(Ok(()), |observer| observer.call1(py, (progress,)).map(drop))
                };
                // Attaching fails only while the interpreter shuts down.
                raised = raised
                    .take()
                    .or_else(|| Python::try_attach(check_in_python).and_then(Result::err));
                raised.is_some()
            };
            let mut budget = Budget::default().with_observer(&mut observe).with_set_aside(storage);
            if let Some(seconds) = *timeout {
                budget = budget
                    .with_timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
            }
            if let Some(bytes) = *max_memory {
                budget = budget.with_max_memory(bytes);
            }
            if let Some(threads) = *threads {
                budget = budget.with_threads(threads);
            }
            if let Some(executor) = &mut executor {
                budget = budget.with_executor(executor);
            }
            if is_split_forced {
                budget = budget.with_forced_split();
            }
            // What `work` borrows mutably is the caller's own, and is dropped with the error.
            catch_unwind(AssertUnwindSafe(|| work(&mut budget)))
        });
        raised.or(executor.and_then(|executor| executor.raised)).map_or(Ok(()), Err)?;
        outcome.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            Fault::new_err(text.or(panic.downcast_ref().copied()).unwrap_or("a panic").to_owned())
        })
    }

    /// Does the same for work that has nothing to show when it meets a limit, and raises then.
    pub fn run_to_end<T: Send>(
        &self,
        py: Python<'_>,
        storage: usize,
        work: impl FnOnce(&mut Budget) -> Result<T, Limit> + Send,
    ) -> PyResult<T> {
        self.run(py, storage, work)?.map_err(|limit| limit_error(limit, py.None()))
    }
}

/// Raises `MemoryError` where allocating `bytes` could abort the process.
pub fn check_room(bytes: usize) -> PyResult<()> {
    Budget::check_room(bytes).map_err(|limit| PyMemoryError::new_err(limit.to_string()))
}

/// The bytes that a call may hold, given its `max_memory`.
#[pyfunction]
pub fn memory_limit(max_memory: Option<usize>) -> usize {
    let budget = Budget::default();
    match max_memory {
        Some(bytes) => budget.with_max_memory(bytes).memory_limit(),
        None => budget.memory_limit(),
    }
}

/// Converts an answer. If the work was stopped, converts the best so far, and raises with that.
pub fn answer_or_best<'py, T, Converted: IntoPyObject<'py>>(
    py: Python<'py>,
    outcome: Result<T, Stopped<T>>,
    convert: impl FnOnce(T) -> PyResult<Converted>,
) -> PyResult<Converted> {
    match outcome {
        Ok(answer) => convert(answer),
        Err(Stopped { limit, best }) => Err(limit_error(limit, convert(*best)?.into_py_any(py)?)),
    }
}

/// The exception for a `limit`, with whatever was `known` by then.
pub fn limit_error(limit: Limit, known: Py<PyAny>) -> PyErr {
    let (kind, size) = match limit {
        Limit::Time => ("time", 0),
        Limit::Memory(bytes) => ("memory", bytes),
        Limit::Rlimit(bytes) => ("rlimit", bytes),
        Limit::Width(nodes) => ("width", nodes),
        Limit::KeyOverflow | Limit::TableFull => ("table", 0),
        Limit::Components(count) => ("components", count),
        Limit::Variables(count) => ("variables", count),
        Limit::OutOfReach => ("reach", 0),
        Limit::Interrupted => ("interrupted", 0),
    };
    LimitReached::new_err((kind, size, known))
}
