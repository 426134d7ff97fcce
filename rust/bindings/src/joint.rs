//! The arithmetic of the joint analytic test.

use kaprs_core::joint;
use numpy::prelude::*;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::arrays::slice;
use crate::runtime::Runtime;

#[pyfunction]
pub fn linear_peaks(
    rows: PyReadonlyArray2<'_, f64>,
    alone: usize,
    quantiles: PyReadonlyArray1<'_, f64>,
    first: usize,
    last: usize,
    runtime: &Runtime,
) -> PyResult<Vec<(usize, usize, f64)>> {
    let (py, rows, quantiles) = (rows.py(), slice(&rows)?, slice(&quantiles)?);
    let peaks = runtime.run_steps(py, 40 * rows.len(), |runtime| {
        joint::peaks(rows, alone, quantiles, first..=last, runtime)
    })?;
    Ok(peaks.iter().map(|peak| (peak.dimension, peak.split, peak.statistic)).collect())
}

#[pyfunction]
pub fn matrix_shape(
    matrix: PyReadonlyArray2<'_, f64>,
    runtime: &Runtime,
) -> PyResult<(f64, f64, f64)> {
    let (values, len) = (slice(&matrix)?, matrix.shape()[0]);
    let shape = runtime.run(matrix.py(), |runtime| joint::shape(values, len, runtime))?;
    Ok((shape.trace, shape.cubes, shape.radius))
}
