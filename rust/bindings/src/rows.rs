//! Batches of probabilities, read in place from NumPy arrays of any layout.

use netrel_core::{Probability, Rows};
use numpy::PyReadonlyArray2;
use numpy::ndarray::ArrayView2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Rows of `p` and of `q`, of which one may be left out. The values must be valid.
pub type Given<'py> = [Option<PyReadonlyArray2<'py, f64>>; 2];

pub enum Batch<'a> {
    One { values: ArrayView2<'a, f64>, is_q: bool },
    Both([ArrayView2<'a, f64>; 2]),
}

impl<'a> Batch<'a> {
    /// There must be so many `columns`, and `width` places among the `results` for each row.
    pub fn new(
        given: &'a Given<'_>,
        columns: usize,
        width: usize,
        results: usize,
    ) -> PyResult<Self> {
        let views = [0, 1].map(|side| given[side].as_ref().map(|it| it.as_array()));
        let fits =
            views.iter().flatten().all(|it| it.ncols() == columns && it.nrows() * width == results);
        match views {
            [Some(p), Some(q)] if fits => Ok(Self::Both([p, q])),
            [Some(values), None] | [None, Some(values)] if fits => {
                Ok(Self::One { values, is_q: given[0].is_none() })
            }
            _ => Err(PyValueError::new_err("the rows do not fit the components")),
        }
    }
}

impl Rows for Batch<'_> {
    #[inline]
    fn get(&self, row: usize, component: usize) -> Probability {
        match self {
            Self::One { values, is_q } => chances(values[[row, component]], *is_q),
            Self::Both([p, q]) => Probability { p: p[[row, component]], q: q[[row, component]] },
        }
    }
}

/// Adding zero turns a negative zero into a plain one.
#[inline]
pub fn chances(value: f64, is_q: bool) -> Probability {
    if is_q { Probability::failing(value + 0.0) } else { Probability::working(value + 0.0) }
}
