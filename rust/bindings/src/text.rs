//! Passes over the text of event files.

use kaprs_core::text::{self, Strings};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::arrays::slice;
use crate::runtime::Runtime;

/// Whether whole lines hold a remark, a padded integer, a control character, an indented cell.
#[pyfunction]
pub fn survey_text(py: Python<'_>, lines: &[u8], separator: u8) -> (bool, bool, bool, bool) {
    let found = py.detach(|| text::survey(lines, separator));
    (found.remark, found.padded_integer, found.control, found.indented)
}

/// The distinct strings in Arrow's offsets and bytes. `codes` gets each string's position.
#[pyfunction]
pub fn factorize_text<'py>(
    py: Python<'py>,
    chunks: Vec<(PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, u8>)>,
    mut codes: PyReadwriteArray1<'py, i64>,
) -> PyResult<Vec<String>> {
    let codes = codes.as_slice_mut()?;
    let chunks = chunks
        .iter()
        .map(|(offsets, bytes)| Ok(Strings { offsets: slice(offsets)?, bytes: slice(bytes)? }))
        .collect::<PyResult<Vec<_>>>()?;
    let distinct = Runtime::serial().run(py, |runtime| text::factorize(&chunks, codes, runtime))?;
    let labels = distinct.into_iter().map(|label| String::from_utf8_lossy(label).into_owned());
    Ok(labels.collect())
}
