//! Sums of disjoint products, and nested formulas.

use netrel_core::{Budget, Disjointing, Extent, Limit, Nested, Products, Term};
use numpy::PyReadwriteArray1;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::graph::{Graph, Question};
use crate::limits::{Limits, limit_error};
use crate::rows::{Batch, GivenRows};

enum Shape {
    Sum(Products),
    Nested(Nested),
}

/// A sum of disjoint products, or a nested formula.
#[pyclass(frozen, module = "netrel._core")]
pub struct Formula(Shape);

/// An operator ("0", "1", "input", "and", "or" or "choose") and its operands.
type Operation = (&'static str, Vec<usize>);

#[pymethods]
impl Formula {
    /// The number of products of a sum, or `None` for a nested formula.
    fn product_count(&self) -> Option<usize> {
        if let Shape::Sum(products) = &self.0 { Some(products.len()) } else { None }
    }

    /// The components that are up in a product, and then each group that is not wholly up.
    fn product(&self, index: usize) -> PyResult<Vec<Vec<u32>>> {
        match &self.0 {
            Shape::Sum(products) if index < products.len() => {
                Ok(products.get(index).map(<[u32]>::to_vec).collect())
            }
            _ => Err(PyIndexError::new_err("no such product")),
        }
    }

    /// The operations of a nested formula, each on earlier ones, and the index of the one that is
    /// its value. A sum has `None`.
    fn operations(&self) -> Option<(Vec<Operation>, usize)> {
        let Shape::Nested(nested) = &self.0 else { return None };
        let operation = |term: &Term| match *term {
            Term::Never => ("0", vec![]),
            Term::Always => ("1", vec![]),
            Term::Input(component) => ("input", vec![component]),
            Term::And(a, b) => ("and", vec![a.0, b.0]),
            Term::Or(a, b) => ("or", vec![a.0, b.0]),
            Term::Choose(pivot, up, down) => ("choose", vec![pivot.0, up.0, down.0]),
        };
        Some((nested.terms().iter().map(operation).collect(), nested.root().0))
    }

    /// Fills `results` with the reliability of each row of so many `components`.
    fn evaluate(
        &self,
        py: Python<'_>,
        given: GivenRows<'_>,
        components: usize,
        mut results: PyReadwriteArray1<'_, f64>,
        limits: Limits,
    ) -> PyResult<()> {
        let results = results.as_slice_mut()?;
        let rows = Batch::new(&given, components, 1, results.len())?;
        let formula = match &self.0 {
            Shape::Sum(products) => netrel_core::Formula::Sum(products),
            Shape::Nested(nested) => netrel_core::Formula::Nested(nested),
        };
        limits.run_to_end(py, 0, |budget| formula.values(&rows, components, results, budget))
    }
}

/// A formula for each question. The components are what is uncertain in `graph`.
#[pyfunction]
pub fn formulas(
    py: Python<'_>,
    graph: &Graph,
    questions: Vec<Question>,
    method: &str,
    limits: Limits,
) -> PyResult<Vec<Formula>> {
    questions.iter().try_for_each(|question| graph.ask(question.clone()).map(drop))?;
    // The copies are made one at a time, since there may be one for every pair of nodes.
    let problems = questions
        .into_iter()
        .map(|question| graph.ask_without_memory_check(question).expect("it was checked"));
    let disjointing = match method {
        "abraham" => Some(Disjointing::Abraham),
        "mvi" => Some(Disjointing::MultiVariable),
        "scheinman" => Some(Disjointing::Scheinman),
        "nested" => None,
        _ => return Err(PyValueError::new_err("no such method")),
    };
    let mut extent = Extent::default();
    let derive = |budget: &mut Budget| -> Result<Vec<Shape>, Limit> {
        let Some(disjointing) = disjointing else {
            let nested = problems.map(|problem| Nested::new(problem, &mut extent, budget));
            return nested.map(|formula| formula.map(Shape::Nested)).collect();
        };
        let sums = Products::of_each(problems, disjointing, &mut extent, budget)?;
        Ok(sums.into_iter().map(Shape::Sum).collect())
    };
    match limits.run(py, graph.storage(), derive)? {
        Ok(shapes) => Ok(shapes.into_iter().map(Formula).collect()),
        Err(limit) => Err(limit_error(limit, (extent.paths, extent.terms).into_py_any(py)?)),
    }
}
