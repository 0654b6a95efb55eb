//! What the core has found out about the machine.

use netrel_core::{Budget, SimdLevel};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pyfunction]
pub fn simd_level() -> PyResult<&'static str> {
    let level = SimdLevel::chosen().map_err(|error| PyValueError::new_err(error.to_string()))?;
    Ok(level.name())
}

#[pyfunction]
pub fn default_threads() -> usize {
    Budget::default().threads()
}
