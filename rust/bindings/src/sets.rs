//! Minimal paths and cuts.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::graph::{Graph, Question};
use crate::limits::{Limits, check_room};

/// A search for minimal paths or cuts, which goes on where it left off.
#[pyclass(module = "netrel._core")]
pub struct Listing {
    listing: netrel_core::Listing,
    /// The bytes that a batch may allocate without claiming them.
    storage: usize,
}

#[pymethods]
impl Listing {
    /// The components are what is uncertain in `graph`.
    #[new]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        question: Question,
        is_cuts: bool,
        max_size: Option<usize>,
    ) -> PyResult<Self> {
        let list = if is_cuts { netrel_core::Listing::cuts } else { netrel_core::Listing::paths };
        let problem = graph.ask(question)?;
        let storage = graph.storage();
        check_room(storage)?;
        Ok(Self { listing: py.detach(|| list(problem, max_size.unwrap_or(usize::MAX))), storage })
    }

    /// At most `most` more sets, each as a tuple of `components`. There are none only at the end.
    fn next_batch<'py>(
        &mut self,
        components: &Bound<'py, PyTuple>,
        most: usize,
        limits: Limits,
    ) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        let py = components.py();
        let sets =
            limits.run_to_end(py, self.storage, |budget| self.listing.next_batch(most, budget))?;
        let item = |&member: &usize| {
            components.get_borrowed_item(member).expect("each component has its object")
        };
        sets.iter().map(|set| PyTuple::new(py, set.iter().map(item))).collect()
    }
}
