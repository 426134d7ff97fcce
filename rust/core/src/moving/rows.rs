//! A vector for each snapshot, and the distances between the means of blocks of them.

use std::ops::Range;
use std::sync::Arc;

use super::pairs::Pairs;
use crate::distances::{Distances, Metric, Points};
use crate::graphs::Graphs;
use crate::sparse::SparseVector;
use crate::tiles::{add_scaled, dot, largest_magnitude, normaliser};
use crate::{Result, Runtime, memory};

/// Neighbouring blocks of snapshots, each of which is one point.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    /// The first snapshot.
    pub first: usize,
    /// The snapshots in a block.
    pub size: usize,
    /// The number of blocks.
    pub count: usize,
}

impl Blocks {
    pub(super) fn block(self, index: usize) -> Range<usize> {
        self.first + index * self.size..self.first + (index + 1) * self.size
    }

    pub(super) fn snapshots(self) -> Range<usize> {
        self.first..self.first + self.count * self.size
    }

    /// The mean of each block's rows.
    pub(super) fn means(self, values: &[f64], width: usize) -> Result<Vec<f64>> {
        let mut means = memory::zeros(self.count, width, "the means of the blocks")?;
        for (index, mean) in means.chunks_mut(width.max(1)).enumerate() {
            for at in self.block(index) {
                add_scaled(mean, 1.0 / self.size as f64, &values[at * width..][..width]);
            }
        }
        Ok(means)
    }
}

pub(super) enum Rows {
    Graphs(Graphs),
    Dense { values: Vec<f64>, width: usize },
    Sparse(Vec<Arc<SparseVector>>),
}

impl Rows {
    pub fn copied(points: Points<'_>, runtime: &Runtime) -> Result<Self> {
        Ok(match points {
            Points::Graphs(graphs) => {
                Self::Graphs(graphs.take(&Vec::from_iter(0..graphs.len()), runtime)?)
            }
            Points::Strengths(graphs) => Self::Sparse(graphs.strengths(runtime)?),
            Points::Sparse(vectors) => Self::Sparse(vectors.to_vec()),
            Points::Dense { values, len } => {
                let mut copy = memory::zeros(values.len(), 1, "the vectors")?;
                add_scaled(&mut copy, normaliser(largest_magnitude(values)), values);
                Self::Dense { values: copy, width: values.len() / len.max(1) }
            }
        })
    }

    /// Vectors whose keys lie below `width`, in the form that suits their density.
    pub fn packed(vectors: Vec<SparseVector>, width: usize) -> Result<Self> {
        let entries: usize = vectors.iter().map(|vector| vector.keys.len()).sum();
        if vectors.len() as f64 * width as f64 > 4.0 * entries as f64 {
            return Ok(Self::Sparse(vectors.into_iter().map(Arc::new).collect()));
        }
        let mut values = memory::zeros(vectors.len(), width, "the vectors")?;
        for (row, own) in values.chunks_mut(width.max(1)).zip(&vectors) {
            own.entries().for_each(|(key, value)| row[key as usize] = value);
        }
        Ok(Self::Dense { values, width })
    }

    pub fn means(&self, blocks: Blocks, runtime: &Runtime) -> Result<Self> {
        let share = 1.0 / blocks.size as f64;
        let sparse = |vector: &dyn Fn(usize) -> Arc<SparseVector>| {
            let mut entries = Vec::new();
            let mean = |index| {
                runtime.check()?;
                entries.clear();
                for at in blocks.block(index) {
                    entries.extend(vector(at).entries().map(|(key, value)| (key, share * value)));
                }
                Ok(Arc::new(SparseVector::summing(&mut entries)))
            };
            (0..blocks.count).map(mean).collect::<Result<_>>().map(Self::Sparse)
        };
        match self {
            Self::Dense { values, width } => {
                Ok(Self::Dense { values: blocks.means(values, *width)?, width: *width })
            }
            Self::Sparse(all) if blocks.size == 1 => {
                Ok(Self::Sparse(all[blocks.snapshots()].to_vec()))
            }
            Self::Sparse(all) => sparse(&|at| all[at].clone()),
            Self::Graphs(graphs) if blocks.size == 1 => {
                graphs.take(&Vec::from_iter(blocks.snapshots()), runtime).map(Self::Graphs)
            }
            Self::Graphs(graphs) => {
                let (shape, width) = (graphs.shape(), graphs.shape().pair_count());
                let edges: usize = graphs.edge_counts()[blocks.snapshots()].iter().sum();
                if blocks.count as f64 * width as f64 > 4.0 * edges as f64 {
                    return sparse(&|at| graphs.edge_list(at));
                }
                let mut values = memory::zeros(blocks.count, width, "the means of the blocks")?;
                for (index, mean) in values.chunks_mut(width.max(1)).enumerate() {
                    runtime.check()?;
                    for at in blocks.block(index) {
                        graphs.for_each_edge(at, |source, target, weight| {
                            mean[shape.pair_index(source, target)] += share * weight;
                        });
                    }
                }
                Ok(Self::Dense { values, width })
            }
        }
    }

    /// The distances among all `len` rows, and what they were multiplied by.
    pub fn distances(&self, len: usize, metric: Metric, runtime: &Runtime) -> Result<(Pairs, f64)> {
        let points = match self {
            Self::Graphs(graphs) => Points::Graphs(graphs),
            Self::Sparse(vectors) => Points::Sparse(vectors),
            Self::Dense { values, .. } => Points::Dense { values, len },
        };
        let distances = Distances::new(points, metric, runtime)?;
        Ok((Pairs::of(&distances, runtime)?, distances.scale))
    }

    pub fn squared_length(&self, at: usize) -> f64 {
        match self {
            Self::Dense { values, width } => {
                let row = &values[at * width..][..*width];
                dot(row, row)
            }
            Self::Sparse(all) => all[at].entries().map(|(_, value)| value * value).sum(),
            Self::Graphs(graphs) if !graphs.weighted() => graphs.edge_counts()[at] as f64,
            Self::Graphs(graphs) => {
                let mut sum = 0.0;
                graphs.for_each_edge(at, |_, _, weight| sum += weight * weight);
                sum
            }
        }
    }
}
