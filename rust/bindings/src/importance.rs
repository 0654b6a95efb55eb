//! How much each component matters.

use netrel_core::{CutImportance, Importance, Method, Probability, Solution};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::graph::{Graph, Question, mismatch};
use crate::limits::{Limits, answer_or_best};
use crate::pieces::PieceOptions;
use crate::solve::{Answer, answer};

/// The fields of [`Importance`], as a dict.
#[derive(IntoPyObject)]
pub struct Measures<'py> {
    value: Answer<'py>,
    birnbaum: Bound<'py, PyArray1<f64>>,
    if_up: Bound<'py, PyArray1<f64>>,
    up_error: Bound<'py, PyArray1<f64>>,
    down_error: Bound<'py, PyArray1<f64>>,
    structural: Option<Bound<'py, PyArray1<f64>>>,
}

/// The measures of every component. `structure` is `graph` with every component uncertain. The
/// result is `None` only if it was to be found `only_by_splitting`, and could not be. The best so
/// far that a `LimitReached` carries may be `None` too.
#[pyfunction]
pub fn importance<'py>(
    structure: PyRef<'py, Graph>,
    graph: &Graph,
    question: Question,
    rtol: f64,
    only_by_splitting: bool,
    pieces: Option<PieceOptions>,
    limits: Limits,
) -> PyResult<Option<Measures<'py>>> {
    let py = structure.py();
    let (structure, problem) = (structure.ask(question.clone())?, graph.ask(question)?);
    let outcome =
        limits.run_with(py, graph.storage(), pieces, |budget| match only_by_splitting {
            true => Importance::by_splitting(structure, &problem, rtol, budget),
            false => Importance::new(structure, &problem, rtol, budget).map(Some),
        })?;
    answer_or_best(py, outcome, |found| found.map(|found| measures(py, found)).transpose())
}

fn measures(py: Python<'_>, found: Importance) -> PyResult<Measures<'_>> {
    let array = |values| PyArray1::from_vec(py, values);
    Ok(Measures {
        value: answer(py, &Solution { bounds: found.bounds, stats: found.stats }, Method::Sweep)?,
        birnbaum: array(found.birnbaum),
        if_up: array(found.if_up),
        up_error: array(found.up_error),
        down_error: array(found.down_error),
        structural: found.structural.map(array),
    })
}

/// The fields of [`CutImportance`], as a dict.
#[derive(IntoPyObject)]
pub struct CutMeasures<'py> {
    cut_count: usize,
    total: f64,
    counts: Bound<'py, PyArray1<usize>>,
    sums: Bound<'py, PyArray1<f64>>,
    unions: Bound<'py, PyArray1<f64>>,
}

/// What the minimal cuts of up to `max_size` components say of each. `chances` has the p and the q
/// of each component of `structure`.
#[pyfunction]
pub fn cut_importance<'py>(
    structure: PyRef<'py, Graph>,
    question: Question,
    chances: Vec<(f64, f64)>,
    max_size: Option<usize>,
    limits: Limits,
) -> PyResult<CutMeasures<'py>> {
    let (py, problem) = (structure.py(), structure.ask(question)?);
    if chances.len() != problem.component_count() {
        return Err(mismatch());
    }
    let chances = Vec::from_iter(chances.into_iter().map(|(p, q)| Probability { p, q }));
    let found = limits.run_to_end(py, structure.storage(), |budget| {
        CutImportance::new(problem, &chances, max_size.unwrap_or(usize::MAX), budget)
    })?;
    Ok(CutMeasures {
        cut_count: found.cut_count,
        total: found.total,
        counts: PyArray1::from_vec(py, found.counts),
        sums: PyArray1::from_vec(py, found.sums),
        unions: PyArray1::from_vec(py, found.unions),
    })
}
