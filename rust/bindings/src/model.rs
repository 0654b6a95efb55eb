//! Compiled models, and the analyses that are folds over them.

use netrel_core::{Budget, Method, Rows, Side, Tolerance};
use numpy::{PyArray1, PyArrayMethods, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::graph::{Graph, Question, mismatch};
use crate::limits::{Limits, answer_or_best};
use crate::rows::{Batch, GivenRows, probability};
use crate::stats::counters;

/// One row of a model with up to this many diagram nodes and inputs is evaluated with the GIL held,
/// since getting it back can take longer than that. A higher limit would hold up other threads.
const MOST_FOR_QUICK_CALLS: usize = 50_000;

/// A decision diagram for one question, which can be evaluated at any probabilities.
#[pyclass(frozen, module = "netrel._core")]
pub struct Model(netrel_core::Model);

fn side(is_failing: bool) -> Side {
    if is_failing { Side::Failing } else { Side::Working }
}

#[pymethods]
impl Model {
    /// The components are what is uncertain in `graph`.
    #[new]
    fn new(py: Python<'_>, graph: &Graph, question: Question, limits: Limits) -> PyResult<Self> {
        let problem = graph.ask(question)?;
        limits
            .run_to_end(py, graph.storage(), |budget| netrel_core::Model::compile(problem, budget))
            .map(Self)
    }

    /// A model whose bounds meet `rtol` at the one `row`. The result is never `None`, but the
    /// best so far that a `LimitReached` carries may be.
    #[staticmethod]
    fn thinned(
        py: Python<'_>,
        graph: &Graph,
        question: Question,
        row: GivenRows<'_>,
        rtol: f64,
        earlier_nodes: u64,
        limits: Limits,
    ) -> PyResult<Option<Self>> {
        let columns = row.iter().flatten().next().map_or(0, |side| side.as_array().ncols());
        let (problem, row) = (graph.ask(question)?, Batch::new(&row, columns, 1, 1)?);
        let outcome = limits.run(py, graph.storage(), |budget| {
            let row = &Vec::from_iter((0..columns).map(|column| row.get(0, column)));
            netrel_core::Model::thinned(problem, Tolerance { row, rtol, earlier_nodes }, budget)
        })?;
        answer_or_best(py, outcome.map(Some), |model| Ok(model.map(Self)))
    }

    fn is_exact(&self) -> bool {
        self.0.is_exact()
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        counters(py, self.0.stats(), Method::Sweep)
    }

    /// The exact value of one row, or `None` if that is not quick, or `row` is not a valid array of
    /// floats. A subclass of the array may mean something else by its data, as a masked array does.
    fn quick_value(&self, row: &Bound<'_, PyAny>, is_q: bool, is_failing: bool) -> Option<f64> {
        let row = row.cast_exact::<PyArray1<f64>>().ok()?.try_readonly().ok()?;
        let row = row.as_slice().ok()?;
        let is_quick = row.len() == self.0.input_count()
            && self.0.is_exact()
            && row.len() + self.0.stats().states as usize <= MOST_FOR_QUICK_CALLS
            && row.iter().all(|value| (0.0..=1.0).contains(value));
        let (rows, mut value) = (|_, component: usize| probability(row[component], is_q), [0.0]);
        is_quick
            .then(|| self.0.values(&rows, side(is_failing), &mut value, &mut Budget::default()))?
            .ok()?;
        Some(value[0])
    }

    /// How many numbers [`Self::evaluate`] gives for each row.
    fn results_per_row(&self, what: &str) -> usize {
        match what {
            "gradient" => self.0.input_count(),
            "bounds" => netrel_core::Model::BOUNDS_LEN,
            "gradient_bounds" => self.0.gradient_bounds_len(),
            _ => 1,
        }
    }

    /// Fills `results` with the "bounds" or the "gradient_bounds" of each row. An exact model also
    /// has the "reliability", the "unreliability" and the "gradient".
    fn evaluate(
        &self,
        py: Python<'_>,
        what: &str,
        given: GivenRows<'_>,
        mut results: PyReadwriteArray1<'_, f64>,
        limits: Limits,
    ) -> PyResult<()> {
        let (results, inputs) = (results.as_slice_mut()?, self.0.input_count());
        let rows = Batch::new(&given, inputs, self.results_per_row(what), results.len())?;
        limits.run_to_end(py, 0, |budget| match what {
            "gradient" => self.0.gradients(&rows, results, budget),
            "bounds" => self.0.bounds(&rows, results, budget),
            "gradient_bounds" => self.0.gradient_bounds(&rows, results, budget),
            _ => self.0.values(&rows, side(what == "unreliability"), results, budget),
        })
    }

    /// Some primes, each with the counts of working states modulo that prime. `types` numbers the
    /// type of each component.
    fn counts(
        &self,
        py: Python<'_>,
        types: Vec<usize>,
        limits: Limits,
    ) -> PyResult<Vec<(u64, Vec<u64>)>> {
        if types.len() != self.0.input_count() {
            return Err(mismatch());
        }
        limits.run_to_end(py, Budget::storage_for(self.0.input_count()), |budget| {
            self.0.counts(&types, budget)
        })
    }
}
