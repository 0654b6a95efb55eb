//! Running a long computation: its limits, its progress, and Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use netrel_core::{Budget, Limit};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(
    netrel._core,
    LimitReached,
    PyException,
    "Its arguments are the kind of limit, its size, and what was known by then."
);

pyo3::create_exception!(netrel._core, Fault, PyException, "The core has panicked.");

/// Seconds, bytes, threads, and what to tell of the progress.
#[derive(FromPyObject)]
pub struct Limits(Option<f64>, Option<usize>, Option<usize>, Option<Py<PyAny>>);

impl Limits {
    /// Runs `work` without the GIL. It stops when the observer or a signal handler raises, as that
    /// for Ctrl-C does, and then that exception is the outcome.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Budget) -> T + Send,
    ) -> PyResult<T> {
        let Self(timeout, max_memory, threads, observer) = self;
        let mut raised = None;
        let outcome = py.detach(|| {
            let mut observe = |progress: f64| {
                let look = |py: Python<'_>| {
                    py.check_signals()?;
                    observer.as_ref().map_or(Ok(()), |it| it.call1(py, (progress,)).map(drop))
                };
                // Attaching fails only while the interpreter shuts down.
                raised = raised.take().or_else(|| Python::try_attach(look).and_then(Result::err));
                raised.is_some()
            };
            let mut budget = Budget::default().with_observer(&mut observe);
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
            // What `work` borrows mutably is the caller's own, and is dropped with the error.
            catch_unwind(AssertUnwindSafe(|| work(&mut budget)))
        });
        raised.map_or(Ok(()), Err)?;
        outcome.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            Fault::new_err(text.or(panic.downcast_ref().copied()).unwrap_or("a panic").to_owned())
        })
    }

    /// The same for work that has nothing to show when it meets a limit.
    pub fn complete<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Budget) -> Result<T, Limit> + Send,
    ) -> PyResult<T> {
        self.run(py, work)?.map_err(|limit| reached(limit, py.None()))
    }
}

pub fn reached(limit: Limit, known: Py<PyAny>) -> PyErr {
    let (kind, size) = match limit {
        Limit::Time => ("time", 0),
        Limit::Memory(bytes) => ("memory", bytes),
        Limit::Width(nodes) => ("width", nodes),
        Limit::Components(count) => ("components", count),
        Limit::Variables(count) => ("variables", count),
        Limit::OutOfReach => ("reach", 0),
        Limit::Interrupted => ("interrupted", 0),
    };
    LimitReached::new_err((kind, size, known))
}
