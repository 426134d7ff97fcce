//! Points, the kernels made from them, and their parts on a stretch.

use std::sync::Arc;

use kaprs_core::kernel::{self, Profile};
use kaprs_core::sparse::SparseVector;
use kaprs_core::{decomposition, distances};
use numpy::prelude::*;
use numpy::{PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Matrix, matrix, rows, slice};
use crate::draws::{Labels, strata_of};
use crate::graphs::Graphs;
use crate::runtime::{Runtime, python_error};

enum Held {
    Graphs(Py<Graphs>),
    Strengths(Py<Graphs>),
    Vectors(Py<PyArray2<f64>>),
    Sparse(Vec<Arc<SparseVector>>),
}

/// One vector for each snapshot.
#[pyclass(frozen, module = "kaprs._core")]
pub struct Points(Held);

impl Points {
    pub fn sparse(vectors: Vec<Arc<SparseVector>>) -> Self {
        Self(Held::Sparse(vectors))
    }

    /// Calls `work` with the points as the core takes them.
    pub fn lend<Output>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(distances::Points<'_>) -> PyResult<Output>,
    ) -> PyResult<Output> {
        match &self.0 {
            Held::Graphs(graphs) => work(distances::Points::Graphs(&graphs.get().0)),
            Held::Strengths(graphs) => work(distances::Points::Strengths(&graphs.get().0)),
            Held::Sparse(vectors) => work(distances::Points::Sparse(vectors)),
            Held::Vectors(vectors) => {
                let array = vectors.bind(py).try_readonly()?;
                work(distances::Points::Dense { values: slice(&array)?, len: array.shape()[0] })
            }
        }
    }
}

#[pymethods]
impl Points {
    #[staticmethod]
    fn from_graphs(graphs: Py<Graphs>) -> Self {
        Self(Held::Graphs(graphs))
    }

    #[staticmethod]
    fn from_strengths(graphs: Py<Graphs>) -> Self {
        Self(Held::Strengths(graphs))
    }

    #[staticmethod]
    fn from_vectors(vectors: Py<PyArray2<f64>>) -> Self {
        Self(Held::Vectors(vectors))
    }
}

/// A kernel on a whole sequence.
#[pyclass(frozen, module = "kaprs._core")]
pub struct Source {
    pub kernel: kernel::Source,
    /// The points of a radial kernel, and the distance that it takes between them.
    pub points: Option<(Py<Points>, distances::Metric)>,
}

impl From<kernel::Source> for Source {
    fn from(kernel: kernel::Source) -> Self {
        Self { kernel, points: None }
    }
}

#[pymethods]
impl Source {
    #[staticmethod]
    #[pyo3(signature = (points, profile, runtime, bandwidth=None))]
    fn radial(
        py: Python<'_>,
        points: Py<Points>,
        profile: &str,
        runtime: &Runtime,
        bandwidth: Option<f64>,
    ) -> PyResult<Self> {
        let profile = match profile {
            "gaussian" => Profile::Gaussian(bandwidth),
            "laplacian" => Profile::Laplacian(bandwidth),
            "cosine" => Profile::Cosine,
            _ => return Err(PyValueError::new_err(format!("there is no profile {profile:?}"))),
        };
        let kernel = points.get().lend(py, |points| {
            runtime.run(py, |runtime| kernel::Source::radial(points, profile, runtime))
        })?;
        Ok(Self { kernel, points: Some((points, profile.metric())) })
    }

    #[staticmethod]
    fn matrix(array: PyReadonlyArray2<'_, f64>, runtime: &Runtime) -> PyResult<Self> {
        let (values, len) = (slice(&array)?, array.shape()[0]);
        runtime
            .run(array.py(), |runtime| kernel::Source::matrix(values, len, runtime))
            .map(Self::from)
    }

    #[staticmethod]
    fn features(
        values: PyReadonlyArray2<'_, f64>,
        offset: PyReadonlyArray1<'_, f64>,
        whiten: bool,
    ) -> PyResult<Self> {
        let source =
            kernel::Source::features(slice(&values)?, values.shape()[0], slice(&offset)?, whiten);
        source.map(Self::from).map_err(python_error)
    }
}

/// Kernels on one sequence, with the distances that the memory budget can keep.
#[pyclass(frozen, module = "kaprs._core")]
pub struct Problem(decomposition::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python<'_>, sources: Vec<Py<Source>>, runtime: &Runtime) -> PyResult<Self> {
        let sources = sources.iter().map(|source| source.get().kernel.clone()).collect();
        runtime.run(py, |runtime| decomposition::Problem::new(sources, runtime)).map(Self)
    }

    fn matrix<'py>(
        &self,
        py: Python<'py>,
        kernel: usize,
        runtime: &Runtime,
    ) -> PyResult<Matrix<'py>> {
        let values = runtime.run(py, |runtime| self.0.matrix(kernel, runtime))?;
        matrix(py, values, self.0.snapshots(), self.0.snapshots())
    }

    fn full_rank_count(&self) -> usize {
        self.0.full_rank_count()
    }

    #[pyo3(signature = (start, stop, band, runtime, phases=None))]
    fn decompose(
        &self,
        py: Python<'_>,
        start: usize,
        stop: usize,
        band: usize,
        runtime: &Runtime,
        phases: Option<Labels<'_>>,
    ) -> PyResult<Parts> {
        let phases = phases.map(strata_of);
        let work = |runtime: &_| self.0.decompose_within(start..stop, band, phases, runtime);
        Ok(Parts(Arc::new(runtime.run(py, work)?)))
    }
}

/// The linear and degenerate parts of each kernel on a stretch.
#[pyclass(frozen, module = "kaprs._core")]
pub struct Parts(pub Arc<decomposition::Decomposition>);

impl Parts {
    fn by_snapshot<'py>(&self, py: Python<'py>, values: Vec<f64>) -> PyResult<Matrix<'py>> {
        let count = values.len() / self.0.snapshots();
        matrix(py, values, count, self.0.snapshots())
    }
}

#[pymethods]
impl Parts {
    fn varying(&self) -> Vec<usize> {
        self.0.varying().collect()
    }

    fn linear<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        rows(py, &self.0.linear)
    }

    fn quadratic<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        rows(py, &self.0.quadratic)
    }

    fn linear_gram<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        rows(py, &self.0.linear_gram)
    }

    fn quadratic_gram<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        rows(py, &self.0.quadratic_gram)
    }

    fn features<'py>(&self, py: Python<'py>, kernel: usize) -> PyResult<Option<Matrix<'py>>> {
        let features = self.0.features(kernel).map_err(python_error)?;
        features.map(|values| self.by_snapshot(py, values)).transpose()
    }

    fn matrix<'py>(
        &self,
        py: Python<'py>,
        kernel: usize,
        runtime: &Runtime,
    ) -> PyResult<Matrix<'py>> {
        self.by_snapshot(
            py,
            runtime.run_steps(py, self.0.snapshots().pow(2), |runtime| {
                self.0.matrix(kernel, runtime)
            })?,
        )
    }

    fn multiply<'py>(
        &self,
        kernel: usize,
        vectors: PyReadonlyArray2<'py, f64>,
        runtime: &Runtime,
    ) -> PyResult<Matrix<'py>> {
        let (py, values) = (vectors.py(), slice(&vectors)?);
        self.by_snapshot(py, runtime.run(py, |runtime| self.0.multiply(kernel, values, runtime))?)
    }

    fn neighbour_scores(&self, py: Python<'_>, clip: f64, runtime: &Runtime) -> PyResult<Vec<f64>> {
        let steps = 20 * self.0.snapshots() * self.0.linear.len();
        runtime.run_steps(py, steps, |runtime| self.0.neighbour_scores(clip, runtime))
    }

    fn cube_sum(&self, py: Python<'_>, kernel: usize, runtime: &Runtime) -> PyResult<f64> {
        runtime.run(py, |runtime| self.0.cube_sum(kernel, runtime))
    }

    fn diagonals<'py>(
        &self,
        py: Python<'py>,
        kernel: usize,
        lags: usize,
        runtime: &Runtime,
    ) -> PyResult<Matrix<'py>> {
        self.by_snapshot(py, runtime.run(py, |runtime| self.0.diagonals(kernel, lags, runtime))?)
    }
}
