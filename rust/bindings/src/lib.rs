//! The extension module `netrel._core`: convert, release the GIL, call, convert back.
//!
//! Checks and the wording of errors belong to the Python package. Its stub file,
//! `_core.pyi`, describes this module.

mod config;
mod formula;
mod graph;
mod importance;
mod labels;
mod limits;
mod model;
mod pieces;
mod reduce;
mod rows;
mod sample;
mod sets;
mod solve;
mod stats;
mod studies;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // The first array makes the numpy crate run Python code, and it panics if that raises. At the
    // end of a long call a Ctrl-C may well be pending, so the first one is made now.
    PyArray1::<f64>::zeros(module.py(), 0, false).try_readonly()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("LimitReached", module.py().get_type::<limits::LimitReached>())?;
    module.add("Fault", module.py().get_type::<limits::Fault>())?;
    module.add_class::<graph::Graph>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<solve::Memo>()?;
    module.add_class::<sets::Listing>()?;
    module.add_class::<formula::Formula>()?;
    module.add_class::<sample::Sampler>()?;
    module.add_function(wrap_pyfunction!(config::default_threads, module)?)?;
    module.add_function(wrap_pyfunction!(config::simd_level, module)?)?;
    module.add_function(wrap_pyfunction!(formula::formulas, module)?)?;
    module.add_function(wrap_pyfunction!(labels::flatten_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(labels::number_labels, module)?)?;
    module.add_function(wrap_pyfunction!(limits::memory_limit, module)?)?;
    module.add_function(wrap_pyfunction!(importance::cut_importance, module)?)?;
    module.add_function(wrap_pyfunction!(importance::importance, module)?)?;
    module.add_function(wrap_pyfunction!(pieces::run_task, module)?)?;
    module.add_function(wrap_pyfunction!(solve::per_node, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(studies::outages, module)?)?;
    module.add_function(wrap_pyfunction!(studies::service, module)?)?;
    module.add_function(wrap_pyfunction!(studies::zones, module)?)?;
    module.add_function(wrap_pyfunction!(reduce::reduce, module)?)
}
