//! The ways in which the snapshots of a sequence are compared.

use super::columns::Columns;
use super::cycles::{Cycle, without_cycle};
use super::pairs::Pairs;
use super::rows::{Blocks, Rows};
use super::stretch::Stretch;
use crate::distances::{Metric, Points};
use crate::graphs::Graphs;
use crate::kernel::{self, Form};
use crate::{Result, Runtime, ensure, memory};

/// A squared distance this much smaller than the vectors' squared lengths is rounding.
const ROUNDING: f64 = 1e-24;

/// What a view compares. The model is told, unless it is just some kernel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Role {
    Edges,
    EdgeShares,
    NodeShares,
    Degrees,
    Activity,
    Values,
    Ranks,
    Spread,
    Slope,
    SharpestColumns,
    Kernel,
}

pub(super) enum Source {
    /// Vectors, seen as they are, at unit length, or both.
    Rows {
        rows: Rows,
        metric: Metric,
        plain: Option<Role>,
        unit: Option<Role>,
    },
    /// The squared distances of all the snapshots.
    Matrix(Pairs, Role),
    Columns(Columns),
}

/// A sequence, seen as a few kinds of distance.
pub struct Views {
    len: usize,
    sources: Vec<Source>,
    /// Rough nanoseconds for a pair of snapshots.
    cost: f64,
}

impl Views {
    /// No views yet, of so many snapshots.
    pub fn new(len: usize) -> Self {
        Self { len, sources: Vec::new(), cost: 0.0 }
    }

    /// The number of snapshots.
    pub fn count(&self) -> usize {
        self.len
    }

    fn add(&mut self, len: usize, sources: impl IntoIterator<Item = Source>) -> Result<()> {
        ensure!(len == self.len, "a view needs a point for each snapshot");
        self.sources.extend(sources);
        self.cost += 20.0;
        Ok(())
    }

    /// Adds the default views of graphs.
    pub fn add_graphs(&mut self, graphs: &Graphs, labelled: bool, runtime: &Runtime) -> Result<()> {
        self.cost += 0.05 * graphs.total_edges() / graphs.len().max(1) as f64;
        self.add(graphs.len(), super::graphs::sources(graphs, labelled, runtime)?)
    }

    /// Adds the default views of a table with a row for each snapshot.
    pub fn add_columns(&mut self, values: &[f64], len: usize) -> Result<()> {
        self.cost += 0.5 * values.len() as f64 / len.max(1) as f64;
        self.add(len, [Source::Columns(Columns::new(values, len)?)])
    }

    /// Adds the distances that a radial kernel is a function of.
    pub fn add_points(
        &mut self,
        points: Points<'_>,
        metric: Metric,
        runtime: &Runtime,
    ) -> Result<()> {
        let len = match points {
            Points::Graphs(graphs) | Points::Strengths(graphs) => graphs.len(),
            Points::Dense { len, .. } => len,
            Points::Sparse(vectors) => vectors.len(),
        };
        let rows = Rows::copied(points, runtime)?;
        self.add(len, [Source::Rows { rows, metric, plain: Some(Role::Kernel), unit: None }])
    }

    /// Adds the distances between the explicit features of a kernel.
    pub fn add_features(&mut self, source: &kernel::Source, runtime: &Runtime) -> Result<()> {
        let Form::Finite(features) = &source.0 else {
            return Err(crate::Error::Invalid("this kernel has no explicit features".into()));
        };
        let grid = crate::tiles::Grid { start: 0, len: features.len };
        let columns = kernel::FiniteKernel::new(features, grid, None, runtime)?.columns;
        let values = super::columns::side_by_side(&columns, grid.len)?;
        self.add_points(Points::Dense { values: &values, len: grid.len }, Metric::Squared, runtime)
    }

    /// Adds a whole matrix of squared distances.
    pub fn add_matrix(&mut self, squares: &[f64], role: Role) -> Result<()> {
        let len = self.len;
        ensure!(squares.len() == len * len, "a matrix of distances must be square");
        let pairs = Pairs::from_fn(len, |later, earlier| squares[later * len + earlier].max(0.0))?;
        self.add(len, [Source::Matrix(pairs, role)])
    }

    /// Rough nanoseconds for a stretch of so many points.
    pub(super) fn cost(&self, count: usize) -> f64 {
        self.cost * (count * count) as f64
    }

    /// The views of some blocks, without the cycle. Its labels are those of the blocks.
    pub fn stretch(
        &self,
        blocks: Blocks,
        cycle: Option<Cycle<'_>>,
        runtime: &Runtime,
    ) -> Result<Stretch> {
        ensure!(!self.sources.is_empty(), "there is no view");
        let within = blocks.size > 0 && blocks.count >= 4 && blocks.snapshots().end <= self.len;
        ensure!(within, "no such stretch");
        ensure!(
            cycle.is_none_or(|own| own.labels.len() == blocks.count),
            "each point needs a phase"
        );
        let matrices = (self.sources.len() + 8) as f64;
        memory::require(8.0 * matrices * (blocks.count as f64).powi(2), "the distances")?;
        let (inner, count) = (runtime.nested(), self.sources.len());
        let views = runtime.silent().map(
            self.cost(blocks.count),
            count,
            || (),
            |(), index| {
                self.sources[index].views(blocks, cycle, if count > 1 { &inner } else { runtime })
            },
        )?;
        Ok(Stretch::new(views.into_iter().flatten().collect(), cycle.map_or(0, |own| own.length)))
    }
}

impl Source {
    fn views(
        &self,
        blocks: Blocks,
        cycle: Option<Cycle<'_>>,
        runtime: &Runtime,
    ) -> Result<Vec<(Role, Pairs)>> {
        let mut views = match self {
            Self::Columns(columns) => return columns.views(blocks, cycle, runtime),
            Self::Matrix(squares, role) => vec![(*role, between_means(squares, blocks)?)],
            Self::Rows { rows, metric, plain, unit } => {
                let means = rows.means(blocks, runtime)?;
                let (mut squares, scale) = means.distances(blocks.count, *metric, runtime)?;
                let length = |at| (means.squared_length(at) * scale).min(f64::MAX).sqrt();
                let lengths: Vec<_> = (0..blocks.count).map(length).collect();
                let mut views = Vec::new();
                if let Some(role) = unit {
                    views.push((*role, at_unit_length(&squares, &lengths)?));
                }
                if let Some(role) = plain {
                    if *metric == Metric::Squared {
                        drop_rounding(&mut squares, &lengths);
                    }
                    views.insert(0, (*role, squares));
                }
                views
            }
        };
        if let Some(cycle) = cycle {
            for (_, squares) in &mut views {
                *squares = without_cycle(squares, cycle, runtime)?;
            }
        }
        Ok(views)
    }
}

fn drop_rounding(squares: &mut Pairs, lengths: &[f64]) {
    for (later, length) in lengths.iter().enumerate() {
        let least = ROUNDING * length * length;
        squares
            .row_mut(later)
            .iter_mut()
            .for_each(|own| *own = if *own > least { *own } else { 0.0 });
    }
}

/// The squared distances of the same vectors at unit length. Zero is at right angles to them all.
fn at_unit_length(squares: &Pairs, lengths: &[f64]) -> Result<Pairs> {
    let mut scaled = Pairs::zeros(lengths.len())?;
    for (later, &a) in lengths.iter().enumerate() {
        let entries = scaled.row_mut(later).iter_mut().zip(squares.row(later)).zip(lengths);
        for ((own, &square), &b) in entries {
            let across = (square - (a - b) * (a - b)) / (a * b);
            // What is left between multiples of one vector is rounding.
            let apart = if across > 1e-9 * square / (a * b) + ROUNDING { across } else { 0.0 };
            let beside_zero = if a == b { 0.0 } else { 2.0 };
            *own = if a * b > 0.0 { apart.min(4.0) } else { beside_zero };
        }
    }
    Ok(scaled)
}

/// From the squared distances of snapshots, those of the means of blocks.
fn between_means(squares: &Pairs, blocks: Blocks) -> Result<Pairs> {
    let mean = |a: usize, b: usize| {
        let row = |row| blocks.block(b).map(|column| squares.get(row, column)).sum::<f64>();
        blocks.block(a).map(row).sum::<f64>() / (blocks.size * blocks.size) as f64
    };
    let own: Vec<_> = (0..blocks.count).map(|index| mean(index, index) / 2.0).collect();
    Pairs::from_fn(blocks.count, |later, earlier| {
        let across = mean(later, earlier);
        let square = across - own[later] - own[earlier];
        if square > 1e-11 * across { square } else { 0.0 }
    })
}
