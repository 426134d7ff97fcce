//! Views of a moving sequence, and what the fitted model makes of them.

use kaprs_core::moving::{self, Blocks, Cycle, Role};
use numpy::prelude::*;
use numpy::{PyArray3, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, matrix, slice};
use crate::draws::Labels;
use crate::graphs::Graphs;
use crate::kernels::Source;
use crate::runtime::{Runtime, python_error};

/// Each point's phase, and the number of points after which the phases repeat.
type Phases<'py> = Option<(Labels<'py>, usize)>;
/// A place, its logit, and the ends of its interval.
type Peak = (usize, f64, usize, usize);
/// The logits of each point, their peaks, and each stretch's first point and summary.
type Reading<'py> = (Matrix<'py, f32>, Vec<Peak>, Vec<(usize, Vector<'py, f32>)>);

fn with_cycle<Output>(
    phases: Phases<'_>,
    work: impl FnOnce(Option<Cycle<'_>>) -> Output,
) -> Output {
    let owned =
        phases.map(|(all, length)| (all.as_array().mapv(|own| own as usize).to_vec(), length));
    work(owned.as_ref().map(|(labels, length)| Cycle { labels, length: *length }))
}

fn converted<'py>(py: Python<'py>, reading: moving::Reading) -> PyResult<Reading<'py>> {
    let peak = |own: moving::Peak| (own.at, own.logit, own.interval.0, own.interval.1);
    let (peaks, len) = (moving::peaks(&reading.logits), reading.logits.len());
    let stretches =
        reading.stretches.into_iter().map(|(own, all)| (own.start, all.into_pyarray(py)));
    let logits = matrix(py, reading.logits.into_flattened(), len, moving::OUTPUTS)?;
    Ok((logits, peaks.into_iter().map(peak).collect(), stretches.collect()))
}

/// A sequence, seen as a few kinds of distance.
#[pyclass(module = "kaprs._core")]
pub struct Views(moving::Views);

#[pymethods]
impl Views {
    #[new]
    fn new(n_snapshots: usize) -> Self {
        Self(moving::Views::new(n_snapshots))
    }

    fn add_graphs(
        &mut self,
        py: Python<'_>,
        graphs: &Graphs,
        labelled: bool,
        runtime: &Runtime,
    ) -> PyResult<()> {
        runtime.run(py, |runtime| self.0.add_graphs(&graphs.0, labelled, runtime))
    }

    fn add_columns(&mut self, table: PyReadonlyArray2<'_, f64>, runtime: &Runtime) -> PyResult<()> {
        let (values, len) = (slice(&table)?, table.shape()[0]);
        runtime.run(table.py(), |_| self.0.add_columns(values, len))
    }

    fn add_kernel(&mut self, py: Python<'_>, source: &Source, runtime: &Runtime) -> PyResult<()> {
        match &source.points {
            Some((points, metric)) => points.get().lend(py, |points| {
                runtime.run(py, |runtime| self.0.add_points(points, *metric, runtime))
            }),
            None => runtime.run(py, |runtime| self.0.add_features(&source.kernel, runtime)),
        }
    }

    /// `like` is a stretch and one of its views, whose role this one takes.
    #[pyo3(signature = (squared_distances, runtime, like=None))]
    fn add_matrix(
        &mut self,
        squared_distances: PyReadonlyArray2<'_, f64>,
        runtime: &Runtime,
        like: Option<(PyRef<'_, Stretch>, usize)>,
    ) -> PyResult<()> {
        let role =
            like.map_or(Ok(Role::Kernel), |(stretch, view)| stretch.view(view).map(|own| own.0))?;
        let values = slice(&squared_distances)?;
        runtime.run(squared_distances.py(), |_| self.0.add_matrix(values, role))
    }

    fn stretch(
        &self,
        py: Python<'_>,
        first: usize,
        size: usize,
        count: usize,
        phases: Phases<'_>,
        runtime: &Runtime,
    ) -> PyResult<Stretch> {
        with_cycle(phases, |cycle| {
            runtime.run(py, |runtime| {
                let squares = self.0.stretch(Blocks { first, size, count }, cycle, runtime)?;
                Ok(Stretch { tamed: squares.tamed(runtime)?, squares })
            })
        })
    }

    fn read<'py>(
        &self,
        py: Python<'py>,
        size: usize,
        phases: Phases<'py>,
        model: &Model,
        runtime: &Runtime,
    ) -> PyResult<Reading<'py>> {
        let work = |cycle: Option<Cycle<'_>>| {
            runtime.run(py, |runtime| moving::read(&self.0, size, cycle, &model.0, runtime))
        };
        converted(py, with_cycle(phases, work)?)
    }
}

/// The views of some blocks of snapshots.
#[pyclass(frozen, module = "kaprs._core")]
pub struct Stretch {
    squares: moving::Stretch,
    tamed: moving::Tamed,
}

impl Stretch {
    fn view(&self, index: usize) -> PyResult<&(Role, moving::Pairs)> {
        self.squares.views.get(index).ok_or_else(|| PyValueError::new_err("there is no such view"))
    }
}

#[pymethods]
impl Stretch {
    fn period(&self, py: Python<'_>, runtime: &Runtime) -> PyResult<Option<usize>> {
        runtime.run(py, |_| Ok(self.tamed.period()))
    }

    fn squares<'py>(&self, py: Python<'py>, view: usize) -> PyResult<Matrix<'py>> {
        let len = self.squares.count();
        matrix(py, self.view(view)?.1.to_matrix(0..len).map_err(python_error)?, len, len)
    }

    /// A view's tamed distances among some of the points, and the noise in one of them.
    fn tamed<'py>(
        &self,
        py: Python<'py>,
        view: usize,
        start: usize,
        stop: usize,
    ) -> PyResult<(Matrix<'py, f32>, f32)> {
        let own = self.view(view).map(|_| &self.tamed.views[view])?;
        let values = own.to_matrix(start..stop).map_err(python_error)?;
        Ok((matrix(py, values, stop - start, stop - start)?, own.noise()))
    }

    /// The features of each view and place, and those of each view. The last view is their mean.
    fn features<'py>(
        &self,
        py: Python<'py>,
        runtime: &Runtime,
    ) -> PyResult<(Bound<'py, PyArray3<f32>>, Matrix<'py, f32>)> {
        let all = runtime.run(py, |runtime| self.tamed.features(runtime))?;
        let local = all.iter().map(|own| own.local.as_flattened()).collect::<Vec<_>>().concat();
        let overall = all.iter().flat_map(|own| own.overall).collect();
        let local =
            local.into_pyarray(py).reshape([all.len(), self.squares.count(), moving::LOCAL])?;
        Ok((local, matrix(py, overall, all.len(), moving::OVERALL)?))
    }

    /// As `Views.read`, of this stretch alone.
    fn read<'py>(
        &self,
        py: Python<'py>,
        model: &Model,
        runtime: &Runtime,
    ) -> PyResult<Reading<'py>> {
        let moving::Output { logits, summary } =
            runtime.run(py, |runtime| model.0.run(&self.tamed.features(runtime)?, runtime))?;
        converted(py, moving::Reading { stretches: vec![(0..logits.len(), summary)], logits })
    }
}

/// The fitted model.
#[pyclass(frozen, module = "kaprs._core")]
pub struct Model(moving::Model);

#[pymethods]
impl Model {
    #[classattr]
    const WIDTH: usize = moving::WIDTH;
    #[classattr]
    const DILATIONS: [usize; 5] = moving::DILATIONS;
    #[classattr]
    const FITTED: usize = moving::FITTED;

    #[new]
    fn new(weights: PyReadonlyArray1<'_, f32>) -> PyResult<Self> {
        moving::Model::new(slice(&weights)?).map(Self).map_err(python_error)
    }

    /// How far from a place a break counts as nearby, among so many points.
    #[staticmethod]
    fn reach(n_points: usize) -> usize {
        moving::reach(n_points)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Views>()?;
    module.add_class::<Stretch>()?;
    module.add_class::<Model>()
}
