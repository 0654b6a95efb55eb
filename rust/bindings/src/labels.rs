//! The two loops over all links that making a `Network` takes, which are slow in Python.
//!
//! Only Python allocates here, so a lack of memory raises `MemoryError` and cannot abort.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt, PyList, PyString, PyTuple};

/// A node's number as [`number_labels`] packs it. Python reads it in the format "Q".
pub type PackedNumber = [u8; size_of::<u64>()];

/// How many label objects [`number_labels`] remembers. More would take longer to clear in each
/// call. It is a prime, so that evenly spaced addresses fall into different slots.
const CACHE_SLOTS: usize = 251;

/// The items of one row after another, if each row is a plain tuple or list of two.
#[pyfunction]
pub fn flatten_pairs<'py>(rows: &Bound<'py, PyList>) -> PyResult<Option<Bound<'py, PyList>>> {
    // This has the right length, and each of its items is overwritten.
    let items = rows.as_sequence().repeat(2)?.cast_into::<PyList>()?;
    for (position, row) in rows.iter().enumerate() {
        let (first, second) = match (row.cast_exact::<PyTuple>(), row.cast_exact::<PyList>()) {
            (Ok(pair), _) if pair.len() == 2 => (pair.get_item(0)?, pair.get_item(1)?),
            (_, Ok(pair)) if pair.len() == 2 => (pair.get_item(0)?, pair.get_item(1)?),
            _ => return Ok(None),
        };
        items.set_item(2 * position, first)?;
        items.set_item(2 * position + 1, second)?;
    }
    Ok(Some(items))
}

/// Looks up each of `labels` in `numbers`, to which a new label is added with the next number.
///
/// Returns the packed numbers, and whether `numbers` has gained nothing but plain ints and strings.
#[pyfunction]
pub fn number_labels<'py>(
    labels: &Bound<'py, PyList>,
    numbers: &Bound<'py, PyDict>,
) -> PyResult<(Bound<'py, PyBytes>, bool)> {
    let mut are_plain = true;
    let mut look_up = |label: Bound<'py, PyAny>| -> PyResult<u64> {
        if let Some(number) = numbers.get_item(&label)? {
            return number.extract();
        }
        are_plain &=
            label.is_exact_instance_of::<PyInt>() || label.is_exact_instance_of::<PyString>();
        let next = numbers.len() as u64;
        numbers.set_item(label, next)?;
        Ok(next)
    };
    // The links at a node often share one object as its label, which then needs one lookup only.
    // An address stands for one object throughout, because `labels` keeps them all alive.
    let mut cache = [(std::ptr::null_mut(), 0); CACHE_SLOTS];
    let packed =
        PyBytes::new_with(labels.py(), labels.len() * size_of::<PackedNumber>(), |bytes| {
            for (label, packed) in labels.iter().zip(bytes.as_chunks_mut().0) {
                let (address, number) = &mut cache[label.as_ptr().addr() % CACHE_SLOTS];
                if *address != label.as_ptr() {
                    (*address, *number) = (label.as_ptr(), look_up(label)?);
                }
                *packed = number.to_ne_bytes();
            }
            Ok(())
        })?;
    Ok((packed, are_plain))
}
