//! Sums over the edges of each snapshot, or over all of them.

use std::sync::Arc;

use super::{Graphs, Storage, edge_key};
use crate::sparse::{Columns, SparseVector};
use crate::{Result, Runtime, ensure, memory};

/// Every edge that ever occurs, sorted.
#[derive(Default)]
pub struct Pooled {
    /// The edges, as [`edge_key`]s.
    pub keys: Vec<u64>,
    /// The sum of each one's weights.
    pub sums: Vec<f64>,
    /// The sum of the squares of its weights.
    pub squares: Vec<f64>,
}

impl Pooled {
    fn push(&mut self, key: u64, sum: f64, squares: f64) {
        self.keys.push(key);
        self.sums.push(sum);
        self.squares.push(squares);
    }
}

impl Graphs {
    /// The snapshots laid on top of one another.
    pub fn pooled(&self, runtime: &Runtime) -> Result<Pooled> {
        let runtime = &runtime.stage("pooling");
        let mut pooled = Pooled::default();
        let most = self.total_edges().min(self.shape.pair_count() as f64);
        memory::require(48.0 * most, "pooling the snapshots")?;
        let Storage::Edges(lists) = &self.storage else {
            let pairs = self.shape.pair_count();
            let mut totals = memory::zeros::<[f64; 2]>(1, pairs, "pooling the snapshots")?;
            for position in 0..self.len() {
                runtime.check()?;
                self.for_each_edge(position, |source, target, weight| {
                    let [sum, squares] = &mut totals[self.shape.pair_index(source, target)];
                    *sum += weight;
                    *squares += weight * weight;
                });
            }
            for ((source, target), [sum, squares]) in self.shape.pairs().zip(totals) {
                if sum != 0.0 || squares != 0.0 {
                    pooled.push(edge_key(source, target), sum, squares);
                }
            }
            return Ok(pooled);
        };
        let columns = Columns::new(lists);
        let pool_range = |entries: &mut _, range| {
            let mut part = Pooled::default();
            for run in columns.sorted(range, entries).chunk_by(|a, b| a.key == b.key) {
                let weights = || run.iter().map(|entry| columns.value(entry));
                let squares = weights().map(|weight| weight * weight).sum();
                part.push(run[0].key, weights().sum(), squares);
            }
            Ok(part)
        };
        runtime.fold(
            30.0 * self.total_edges(),
            columns.ranges(),
            Vec::new,
            pool_range,
            |part| {
                pooled.keys.extend(part.keys);
                pooled.sums.extend(part.sums);
                pooled.squares.extend(part.squares);
            },
        )?;
        Ok(pooled)
    }

    /// The sum of the weights at each node of each snapshot. Where directed, the key of a node's
    /// incoming weight is N more than that of its outgoing weight.
    pub fn strengths(&self, runtime: &Runtime) -> Result<Vec<Arc<SparseVector>>> {
        let incoming = if self.shape.directed { self.shape.nodes } else { 0 };
        let width = self.shape.nodes + incoming;
        let entries = (2.0 * self.total_edges()).min(self.len() as f64 * width as f64);
        memory::require(16.0 * entries, "the degrees")?;
        let cost = 5.0 * self.total_edges();
        runtime.stage("degrees").map(cost, self.len(), Vec::new, |totals, position| {
            // With far more nodes than edges, sorting the ends beats sweeping the nodes.
            if width > 64 * self.edge_counts[position] {
                let mut ends = Vec::new();
                self.for_each_edge(position, |source, target, weight| {
                    ends.extend([(source as u64, weight), ((incoming + target) as u64, weight)]);
                });
                return Ok(Arc::new(SparseVector::summing(&mut ends)));
            }
            totals.clear();
            totals.resize(width, 0.0);
            self.for_each_edge(position, |source, target, weight| {
                totals[source] += weight;
                totals[incoming + target] += weight;
            });
            Ok(Arc::new(SparseVector::from_sorted((0..).zip(totals.iter().copied()))))
        })
    }

    /// Σ weight · u[source] · u[target] over each snapshot's edges, for each of the `count`
    /// columns u of `vectors`, which has a row for each node.
    pub fn quadratic_forms(
        &self,
        vectors: &[f64],
        count: usize,
        runtime: &Runtime,
    ) -> Result<Vec<f64>> {
        ensure!(vectors.len() == self.shape.nodes * count, "each node needs a row");
        let mut forms = memory::zeros(self.len(), count, "the community strengths")?;
        let cost = self.total_edges() * (2.0 + count as f64);
        runtime.stage("communities").fill_rows(
            cost,
            &mut forms,
            count,
            || (),
            |(), at, sums| {
                self.for_each_edge(at, |source, target, weight| {
                    let [from, to] = [source, target].map(|node| &vectors[node * count..][..count]);
                    for ((sum, from), to) in sums.iter_mut().zip(from).zip(to) {
                        *sum += weight * from * to;
                    }
                });
                Ok(())
            },
        )?;
        Ok(forms)
    }
}
