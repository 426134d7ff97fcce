//! The scan and its permutation tests.

use kaprs_core::interval::IntervalScan;
use kaprs_core::permutation::{Effort, Permuter, Scheme, Shuffler, tie_threshold};
use kaprs_core::scan;
use numpy::prelude::*;
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, integers, rows};
use crate::kernels::Parts;
use crate::runtime::{Runtime, python_error};

/// The key, the length of the blocks, the most permutations, and the exceedances to stop at.
#[derive(FromPyObject)]
struct Draws(u64, usize, usize, Option<usize>);

impl Draws {
    fn split(self) -> (Shuffler, Effort) {
        let Self(key, block, permutations, exceedances) = self;
        (Shuffler { key, scheme: Scheme::Blocks(block) }, Effort { permutations, exceedances })
    }
}

/// The whitened parts of a stretch, with the splits or the lengths of intervals to scan.
#[pyclass(frozen, module = "kaprs._core")]
pub struct Scan(scan::Scan);

#[pymethods]
impl Scan {
    #[new]
    fn new(parts: &Parts, first: usize, last: usize) -> PyResult<Self> {
        scan::Scan::new(parts.0.clone(), first..=last).map(Self).map_err(python_error)
    }

    fn contributors(&self) -> (Vec<usize>, Vec<usize>) {
        self.0.contributors().into()
    }

    fn observed<'py>(&self, py: Python<'py>) -> (Vector<'py>, usize) {
        let values = self.0.observed();
        let threshold = tie_threshold(values.iter().copied().fold(0.0, f64::max));
        let best = values.iter().position(|&value| value >= threshold).unwrap_or(0);
        (values.into_pyarray(py), best)
    }

    fn terms<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        rows(py, &self.0.terms())
    }

    fn permute<'py>(
        &self,
        py: Python<'py>,
        draws: Draws,
        runtime: &Runtime,
    ) -> PyResult<(Vector<'py>, usize)> {
        let (shuffler, effort) = draws.split();
        let work = |runtime: &_| Permuter::new(&self.0, runtime)?.null(shuffler, effort, runtime);
        let null = runtime.run(py, work)?;
        Ok((null.maxima.into_pyarray(py), null.exceedances))
    }

    fn plausible_splits<'py>(
        &self,
        py: Python<'py>,
        key: u64,
        permutations: usize,
        exceedances: usize,
        runtime: &Runtime,
    ) -> PyResult<Vector<'py, i64>> {
        let splits = runtime.run(py, |runtime| {
            Permuter::new(&self.0, runtime)?.plausible_splits(
                key,
                permutations,
                exceedances,
                runtime,
            )
        })?;
        Ok(integers(py, splits.into_iter()))
    }

    fn intervals<'py>(
        &self,
        py: Python<'py>,
        margin: usize,
        draws: Draws,
        runtime: &Runtime,
    ) -> PyResult<(f64, usize, usize, Vector<'py>, usize)> {
        let (shuffler, effort) = draws.split();
        let (statistic, interval, null) = runtime.run(py, |runtime| {
            let intervals = IntervalScan::new(&self.0, margin, runtime)?;
            let (statistic, interval) = intervals.observed(runtime)?;
            Ok((statistic, interval, intervals.null(statistic, shuffler, effort, runtime)?))
        })?;
        Ok((
            statistic,
            interval.start,
            interval.end,
            null.maxima.into_pyarray(py),
            null.exceedances,
        ))
    }
}
