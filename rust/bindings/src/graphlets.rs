//! Graphlet counts and other features that need no node identity.

use kaprs_core::graphlets;
use kaprs_core::graphs::Simple;
use kaprs_core::subtrees as histograms;
use numpy::PyReadonlyArray1;
use numpy::prelude::*;
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, integers, matrix, slice};
use crate::graphs::Graphs;
use crate::kernels::Points;
use crate::runtime::{Runtime, python_error};

type Sizes<'py> = Option<PyReadonlyArray1<'py, i64>>;

fn simple<'a>(graphs: &'a Graphs, threshold: f64, sizes: &'a Sizes<'_>) -> PyResult<Simple<'a>> {
    let sizes = sizes.as_ref().map(slice).transpose()?;
    Simple::new(&graphs.0, threshold, sizes).map_err(python_error)
}

/// The high and low 64 bits of each induced count, and the number of edges kept.
#[pyfunction]
pub fn graphlet_counts<'py>(
    py: Python<'py>,
    graphs: &Graphs,
    sizes: Sizes<'py>,
    threshold: f64,
    size: usize,
    runtime: &Runtime,
) -> PyResult<(Matrix<'py, u64>, Matrix<'py, u64>, u64)> {
    let simple = simple(graphs, threshold, &sizes)?;
    let counts = runtime.run(py, |runtime| graphlets::count(simple, size, true, runtime))?;
    let half = |shift: u32| {
        let words = counts.values.iter().map(|count| (count >> shift) as u64).collect();
        matrix(py, words, graphs.0.len(), counts.classes)
    };
    Ok((half(64)?, half(0)?, counts.edges))
}

/// Graphlet frequencies as rows and an offset to add to each, and the number of edges kept.
#[pyfunction]
pub fn graphlet_frequencies<'py>(
    py: Python<'py>,
    graphs: &Graphs,
    sizes: Sizes<'py>,
    threshold: f64,
    size: usize,
    induced: bool,
    runtime: &Runtime,
) -> PyResult<(Matrix<'py>, Vector<'py>, u64)> {
    let simple = simple(graphs, threshold, &sizes)?;
    let counts = runtime.run(py, |runtime| graphlets::count(simple, size, induced, runtime))?;
    let (rows, offset) = counts.frequencies();
    Ok((matrix(py, rows, graphs.0.len(), counts.classes)?, offset.into_pyarray(py), counts.edges))
}

type Integers<'py> = Vector<'py, i64>;

/// A snapshot, a positive degree and the nodes that have it, as columns; and the edges kept.
#[pyfunction]
pub fn degree_histograms<'py>(
    py: Python<'py>,
    graphs: &Graphs,
    threshold: f64,
    runtime: &Runtime,
) -> PyResult<(Integers<'py>, Integers<'py>, Integers<'py>, u64)> {
    let simple = simple(graphs, threshold, &None)?;
    let found = runtime.run(py, |runtime| histograms::degree_histograms(simple, runtime))?;
    let column = |index: usize| {
        let rows = found.vectors.iter().enumerate().flat_map(|(at, histogram)| {
            histogram.entries().map(move |(degree, count)| [at, degree as usize, count as usize])
        });
        integers(py, rows.map(|row| row[index]))
    };
    Ok((column(0), column(1), column(2), found.edges))
}

/// Weisfeiler-Lehman histograms of unit length, and the number of edges kept.
#[pyfunction]
pub fn subtrees(
    py: Python<'_>,
    graphs: &Graphs,
    sizes: Sizes<'_>,
    threshold: f64,
    iterations: usize,
    runtime: &Runtime,
) -> PyResult<(Points, u64)> {
    let simple = simple(graphs, threshold, &sizes)?;
    let found = runtime.run(py, |runtime| histograms::subtrees(simple, iterations, runtime))?;
    Ok((Points::sparse(found.vectors), found.edges))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(degree_histograms, module)?)?;
    module.add_function(wrap_pyfunction!(subtrees, module)?)?;
    module.add_function(wrap_pyfunction!(graphlet_counts, module)?)?;
    module.add_function(wrap_pyfunction!(graphlet_frequencies, module)?)
}
