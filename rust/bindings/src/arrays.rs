//! NumPy arrays as slices, and back.

use numpy::ndarray::Dimension;
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArray2, PyReadonlyArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Vector<'py, T = f64> = Bound<'py, PyArray1<T>>;
pub type Matrix<'py, T = f64> = Bound<'py, PyArray2<T>>;

/// The entries in row-major order. `as_slice` alone would accept Fortran order too.
pub fn slice<'a, T: Element, D: Dimension>(
    array: &'a PyReadonlyArray<'_, T, D>,
) -> PyResult<&'a [T]> {
    if array.is_empty() {
        return Ok(&[]);
    }
    match array.as_slice() {
        Ok(values) if array.is_c_contiguous() => Ok(values),
        _ => Err(PyValueError::new_err("the array must be aligned and in C order")),
    }
}

pub fn matrix<T: Element>(
    py: Python<'_>,
    values: Vec<T>,
    rows: usize,
    columns: usize,
) -> PyResult<Matrix<'_, T>> {
    values.into_pyarray(py).reshape([rows, columns])
}

pub fn integers(py: Python<'_>, values: impl Iterator<Item = usize>) -> Vector<'_, i64> {
    PyArray1::from_iter(py, values.map(|value| value as i64))
}

/// A matrix from rows of one length.
pub fn rows<'py>(py: Python<'py>, rows: &[Vec<f64>]) -> PyResult<Matrix<'py>> {
    matrix(py, rows.concat(), rows.len(), rows.first().map_or(0, Vec::len))
}
