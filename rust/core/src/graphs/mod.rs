//! A sequence of graphs, stored in the form that suits its density.

pub(crate) mod bits;
mod from_dense;
mod from_edges;
mod movements;
pub(crate) mod simple;
mod summaries;

use std::ops::Range;
use std::sync::Arc;

pub use from_dense::Weight;
pub use from_edges::EdgeTable;
pub use movements::{EdgeSurvey, Movement, NodeMoments};
pub use simple::Simple;
use summaries::Pooled;

use crate::sparse::SparseVector;
use crate::{Result, Runtime, ensure, memory};

/// The most nodes: two of them make one 64-bit key, and C(N, 4) fits in 128 bits.
pub const MOST_NODES: usize = 1 << 31;

#[derive(Clone)]
pub(crate) enum Storage {
    /// Unweighted adjacency matrices, a bit an entry and each row in whole words.
    Bits(Vec<u64>),
    /// A weight for every pair, in the order of [`Shape::pairs`].
    Weights(Vec<f64>),
    /// Edge lists, keyed by [`edge_key`].
    Edges(Vec<Arc<SparseVector>>),
}

/// What all the snapshots of a sequence share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The number of nodes.
    pub nodes: usize,
    /// Whether edges have a direction.
    pub directed: bool,
}

impl Shape {
    /// The number of possible edges.
    pub fn pair_count(self) -> usize {
        let ordered = self.nodes * self.nodes.saturating_sub(1);
        if self.directed { ordered } else { ordered / 2 }
    }

    /// The possible edges, sorted.
    pub(crate) fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        self.runs().flat_map(|(source, targets)| targets.map(move |target| (source, target)))
    }

    /// The same in runs of neighbouring targets, for loops that should vectorise.
    fn runs(self) -> impl Iterator<Item = (usize, Range<usize>)> {
        (0..self.nodes).flat_map(move |source| {
            let earlier = self.directed.then_some((source, 0..source));
            earlier.into_iter().chain([(source, source + 1..self.nodes)])
        })
    }

    pub(crate) fn pair_index(self, source: usize, target: usize) -> usize {
        match self.directed {
            true => source * (self.nodes - 1) + target - usize::from(target > source),
            false => source * (2 * self.nodes - source - 1) / 2 + target - source - 1,
        }
    }

    pub(crate) fn row_words(self) -> usize {
        self.nodes.div_ceil(64)
    }

    pub(crate) fn matrix_words(self) -> usize {
        self.nodes * self.row_words()
    }
}

/// One number for an edge, which sorts by source and then by target.
pub fn edge_key(source: usize, target: usize) -> u64 {
    (source as u64) << 32 | target as u64
}

/// The source and target of an [`edge_key`].
pub fn edge_ends(key: u64) -> (usize, usize) {
    ((key >> 32) as usize, key as u32 as usize)
}

/// Graphs on the nodes 0 to N - 1, without self-loops.
#[derive(Clone)]
pub struct Graphs {
    shape: Shape,
    edge_counts: Vec<usize>,
    weighted: bool,
    pub(crate) storage: Storage,
}

impl Graphs {
    /// Counts the edges, and moves to another storage if that suits their density far better.
    fn settle(shape: Shape, len: usize, storage: Storage, runtime: &Runtime) -> Result<Self> {
        let (words, pairs) = (shape.matrix_words(), shape.pair_count());
        let cost = match &storage {
            Storage::Bits(bits) => bits.len(),
            Storage::Weights(weights) => weights.len(),
            Storage::Edges(_) => len,
        };
        let census = runtime.map(
            cost as f64 / 2.0,
            len,
            || (),
            |(), at| {
                Ok(crate::simd::dispatch!(
                    runtime.backend,
                    match &storage {
                        Storage::Bits(bits) => {
                            let ones = bits::count(&bits[at * words..][..words]);
                            (if shape.directed { ones } else { ones / 2 }, false)
                        }
                        Storage::Weights(weights) => {
                            let weights = &weights[at * pairs..][..pairs];
                            let edges = weights.iter().filter(|&&weight| weight != 0.0).count();
                            (edges, weights.iter().any(|&weight| weight != 0.0 && weight != 1.0))
                        }
                        Storage::Edges(lists) => (lists[at].keys.len(), lists[at].values.is_some()),
                    }
                ))
            },
        )?;
        let edge_counts = census.iter().map(|&(edges, _)| edges).collect();
        let weighted = census.iter().any(|&(_, weighted)| weighted);
        let mut graphs = Self { shape, edge_counts, weighted, storage };

        // The thresholds leave a gap, so that a borderline sequence is not moved to and fro.
        let density = graphs.total_edges() / (len as f64 * pairs as f64).max(1.0);
        graphs.storage = match (&graphs.storage, weighted) {
            (Storage::Bits(_), _) if density > 0.002 || shape.nodes <= 64 => return Ok(graphs),
            (Storage::Weights(_), true) if density > 0.1 => return Ok(graphs),
            (_, false) if density > 0.01 => Storage::Bits(graphs.to_bits(runtime)?),
            (_, true) if density > 0.3 => Storage::Weights(graphs.to_weights(runtime)?),
            _ => Storage::Edges(graphs.edge_lists(runtime)?),
        };
        Ok(graphs)
    }

    /// The number of snapshots.
    pub fn len(&self) -> usize {
        self.edge_counts.len()
    }

    /// Whether there is no snapshot.
    pub fn is_empty(&self) -> bool {
        self.edge_counts.is_empty()
    }

    /// The nodes and directedness.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Whether some edge has a weight other than 1.
    pub fn weighted(&self) -> bool {
        self.weighted
    }

    /// The number of edges in each snapshot.
    pub fn edge_counts(&self) -> &[usize] {
        &self.edge_counts
    }

    pub(crate) fn total_edges(&self) -> f64 {
        self.edge_counts.iter().sum::<usize>() as f64
    }

    /// Visits the source, target and weight of each edge of a snapshot, sorted. An undirected edge
    /// comes once, with the smaller node first.
    #[inline(always)]
    pub fn for_each_edge(&self, position: usize, mut visit: impl FnMut(usize, usize, f64)) {
        let shape = self.shape;
        match &self.storage {
            Storage::Bits(bits) => {
                let matrix = &bits[position * shape.matrix_words()..];
                for source in 0..shape.nodes {
                    let row = &matrix[source * shape.row_words()..][..shape.row_words()];
                    let first = if shape.directed { 0 } else { source };
                    bits::for_each_one(row, first, |target| visit(source, target, 1.0));
                }
            }
            Storage::Weights(weights) => {
                let mut weights = weights[position * shape.pair_count()..].iter();
                for (source, targets) in shape.runs() {
                    for (target, &weight) in targets.zip(&mut weights) {
                        if weight != 0.0 {
                            visit(source, target, weight);
                        }
                    }
                }
            }
            Storage::Edges(lists) => {
                for (key, weight) in lists[position].entries() {
                    let (source, target) = edge_ends(key);
                    visit(source, target, weight);
                }
            }
        }
    }

    /// The edges of a snapshot.
    pub fn edge_list(&self, position: usize) -> Arc<SparseVector> {
        if let Storage::Edges(lists) = &self.storage {
            return lists[position].clone();
        }
        let mut edges = Vec::with_capacity(self.edge_counts[position]);
        self.for_each_edge(position, |from, to, weight| edges.push((edge_key(from, to), weight)));
        Arc::new(SparseVector::from_sorted(edges.into_iter()))
    }

    pub(crate) fn edge_lists(&self, runtime: &Runtime) -> Result<Vec<Arc<SparseVector>>> {
        if let Storage::Edges(lists) = &self.storage {
            return Ok(lists.clone());
        }
        memory::require(16.0 * self.total_edges(), "the edge lists")?;
        runtime.map(10.0 * self.total_edges(), self.len(), || (), |(), at| Ok(self.edge_list(at)))
    }

    fn to_bits(&self, runtime: &Runtime) -> Result<Vec<u64>> {
        let (words, row_words) = (self.shape.matrix_words(), self.shape.row_words());
        let mut all = memory::zeros(self.len(), words, "the adjacency matrices")?;
        runtime.fill_rows(
            4.0 * self.total_edges(),
            &mut all,
            words,
            || (),
            |(), at, matrix| {
                self.for_each_edge(at, |source, target, _| {
                    bits::set(&mut matrix[source * row_words..], target);
                    if !self.shape.directed {
                        bits::set(&mut matrix[target * row_words..], source);
                    }
                });
                Ok(())
            },
        )?;
        Ok(all)
    }

    fn to_weights(&self, runtime: &Runtime) -> Result<Vec<f64>> {
        let pairs = self.shape.pair_count();
        let mut all = memory::zeros(self.len(), pairs, "the edge weights")?;
        runtime.fill_rows(
            4.0 * self.total_edges(),
            &mut all,
            pairs,
            || (),
            |(), at, row| {
                self.for_each_edge(at, |from, to, weight| {
                    row[self.shape.pair_index(from, to)] = weight
                });
                Ok(())
            },
        )?;
        Ok(all)
    }

    /// The same graphs with each weight changed, if they are weighted. Zero must stay zero.
    pub(crate) fn reweighted(
        &self,
        change: impl Fn(f64) -> f64,
        runtime: &Runtime,
    ) -> Result<Self> {
        let storage = match &self.storage {
            Storage::Weights(all) => {
                memory::require(8.0 * all.len() as f64, "the edge weights")?;
                Storage::Weights(all.iter().map(|&weight| change(weight)).collect())
            }
            Storage::Edges(all) if self.weighted => {
                memory::require(16.0 * self.total_edges(), "the edge lists")?;
                let changed = |own: &Arc<SparseVector>| {
                    let entries = own.entries().map(|(key, weight)| (key, change(weight)));
                    Arc::new(SparseVector::from_sorted(entries))
                };
                Storage::Edges(all.iter().map(changed).collect())
            }
            _ => return self.take(&Vec::from_iter(0..self.len()), runtime),
        };
        Self::settle(self.shape, self.len(), storage, runtime)
    }

    /// The snapshots at these positions.
    pub fn take(&self, positions: &[usize], runtime: &Runtime) -> Result<Self> {
        fn rows<T: Clone>(all: &[T], width: usize, positions: &[usize]) -> Result<Vec<T>> {
            let count = positions.len() as f64 * width as f64;
            memory::require(count * size_of::<T>() as f64, "the chosen snapshots")?;
            let chosen: Vec<_> = positions.iter().map(|at| &all[at * width..][..width]).collect();
            Ok(chosen.concat())
        }
        let len = self.len();
        ensure!(positions.iter().all(|&at| at < len), "there are only {len} snapshots");
        let storage = match &self.storage {
            Storage::Bits(all) => Storage::Bits(rows(all, self.shape.matrix_words(), positions)?),
            Storage::Weights(all) => {
                Storage::Weights(rows(all, self.shape.pair_count(), positions)?)
            }
            Storage::Edges(all) => Storage::Edges(rows(all, 1, positions)?),
        };
        Self::settle(self.shape, positions.len(), storage, runtime)
    }

    /// One sequence after another.
    pub fn concatenate(sequences: &[&Self], runtime: &Runtime) -> Result<Self> {
        fn join<T: Clone>(slices: &[&[T]]) -> Result<Vec<T>> {
            let bytes: usize = slices.iter().map(|&slice| size_of_val(slice)).sum();
            memory::require(bytes as f64, "the joined sequence")?;
            Ok(slices.concat())
        }
        ensure!(!sequences.is_empty(), "there is no sequence to join");
        let shape = sequences[0].shape;
        ensure!(
            sequences.iter().all(|own| own.shape == shape),
            "sequences to join must have the same nodes, and be all directed or all undirected"
        );
        let (mut bits, mut weights) = (Vec::new(), Vec::new());
        for own in sequences {
            match &own.storage {
                Storage::Bits(all) => bits.push(&all[..]),
                Storage::Weights(all) => weights.push(&all[..]),
                Storage::Edges(_) => {}
            }
        }
        let storage = if bits.len() == sequences.len() {
            Storage::Bits(join(&bits)?)
        } else if weights.len() == sequences.len() {
            Storage::Weights(join(&weights)?)
        } else {
            let lists: Result<Vec<_>> =
                sequences.iter().map(|own| own.edge_lists(runtime)).collect();
            Storage::Edges(lists?.concat())
        };
        Self::settle(shape, sequences.iter().map(|own| own.len()).sum(), storage, runtime)
    }
}
