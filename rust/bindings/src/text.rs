//! Passes over the text of event files.

use kaprs_core::text::{self, Strings};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::arrays::slice;
use crate::runtime::Runtime;

/// What occurs in whole lines of a table.
#[pyclass(frozen, get_all, module = "kaprs._core")]
pub struct Survey {
    remark: bool,
    padded_integer: bool,
    control: bool,
    indented: bool,
    separators: usize,
    lines: usize,
}

#[pymethods]
impl Survey {
    #[new]
    fn new(py: Python<'_>, block: &[u8], separator: u8) -> Self {
        let text::Findings { remark, padded_integer, control, indented, separators, lines } =
            py.detach(|| text::survey(block, separator));
        Self { remark, padded_integer, control, indented, separators, lines }
    }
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
