//! Exponential random graphs.

use kaprs_core::simulate::{Sample, Sampler, Terms};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::graphs::Graphs;
use crate::runtime::Runtime;

/// Seeded Markov chains for graphs with edge and triangle terms.
#[pyclass(frozen, module = "kaprs._core")]
pub struct ErgmSampler(Sampler);

fn terms([edges, triangles]: [f64; 2]) -> Terms {
    Terms { edges, triangles }
}

fn unpack(py: Python<'_>, sample: Sample) -> (Graphs, Vector<'_>) {
    (Graphs(sample.graphs), sample.drifts.into_pyarray(py))
}

#[pymethods]
impl ErgmSampler {
    #[new]
    fn new(n_nodes: usize, n_sweeps: usize, sparse: bool, seed: u64) -> Self {
        Self(Sampler { nodes: n_nodes, sweeps: n_sweeps, sparse, seed })
    }

    fn ergm<'py>(
        &self,
        py: Python<'py>,
        n_snapshots: usize,
        coefficients: [f64; 2],
        runtime: &Runtime,
    ) -> PyResult<(Graphs, Vector<'py>)> {
        let work = |runtime: &_| self.0.ergm(n_snapshots, terms(coefficients), runtime);
        Ok(unpack(py, runtime.run(py, work)?))
    }

    fn stergm<'py>(
        &self,
        py: Python<'py>,
        n_snapshots: usize,
        before: &Graphs,
        formation: [f64; 2],
        persistence: [f64; 2],
        runtime: &Runtime,
    ) -> PyResult<(Graphs, Vector<'py>)> {
        let work = |runtime: &_| {
            self.0.stergm(n_snapshots, &before.0, terms(formation), terms(persistence), runtime)
        };
        Ok(unpack(py, runtime.run(py, work)?))
    }
}
