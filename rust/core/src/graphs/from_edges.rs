//! Grouping a table of edges into snapshots.

use std::sync::Arc;

use super::{Graphs, MOST_NODES, Shape, Storage, edge_ends, edge_key};
use crate::sparse::SparseVector;
use crate::{Result, Runtime, ensure, memory};

/// Columns of equal length, with a row for each edge, in any order.
pub struct EdgeTable<'a> {
    /// The position of the edge's snapshot.
    pub snapshots: &'a [i64],
    /// The node that it leaves.
    pub sources: &'a [i64],
    /// The node that it reaches.
    pub targets: &'a [i64],
    /// Its weight, if the graphs are weighted.
    pub weights: Option<&'a [f64]>,
}

impl Graphs {
    /// From a table. Self-loops and zero weights are dropped; repeats merge, and weights add up.
    pub fn from_edges(
        shape: Shape,
        len: usize,
        table: &EdgeTable<'_>,
        runtime: &Runtime,
    ) -> Result<Self> {
        let runtime = &runtime.stage("packing");
        let rows = table.snapshots.len();
        let lengths = [table.sources.len(), table.targets.len()];
        ensure!(
            lengths == [rows; 2] && table.weights.is_none_or(|weights| weights.len() == rows),
            "the columns of edges differ in length"
        );
        let row_bytes = if table.weights.is_some() { 32.0 } else { 16.0 };
        memory::require(row_bytes * rows as f64 + 120.0 * len as f64, "the edge lists")?;

        let lists = match table.weights {
            None => group(
                shape,
                len,
                table,
                runtime,
                |key, _| key,
                |mut keys| {
                    keys.sort_unstable();
                    keys.dedup();
                    keys.shrink_to_fit();
                    SparseVector { keys, values: None }
                },
            )?,
            Some(weights) => {
                let entry = |key, row: usize| (key, weights[row]);
                let merge = |mut entries: Vec<_>| SparseVector::summing(&mut entries);
                group(shape, len, table, runtime, entry, merge)?
            }
        };
        Self::from_edge_lists(shape, lists, runtime)
    }

    /// From each snapshot's edges, keyed by [`edge_key`] with the smaller node first if undirected.
    pub fn from_edge_lists(
        shape: Shape,
        lists: Vec<SparseVector>,
        runtime: &Runtime,
    ) -> Result<Self> {
        ensure!(shape.nodes <= MOST_NODES, "a graph may have at most {MOST_NODES} nodes");
        for (position, list) in lists.iter().enumerate() {
            for (&key, &weight) in list.keys.iter().zip(list.values.iter().flatten()) {
                ensure!(
                    weight.is_finite(),
                    "snapshot {position} has {} on the edge {:?}: weights must be finite",
                    if weight.is_nan() { "NaN" } else { "infinity" },
                    edge_ends(key)
                );
            }
        }
        let len = lists.len();
        Self::settle(shape, len, Storage::Edges(lists.into_iter().map(Arc::new).collect()), runtime)
    }
}

/// A counting sort by snapshot, after which each snapshot's entries are merged on their own.
fn group<Entry: Copy + Default + Send>(
    shape: Shape,
    len: usize,
    table: &EdgeTable<'_>,
    runtime: &Runtime,
    entry: impl Fn(u64, usize) -> Entry,
    merge: impl Fn(Vec<Entry>) -> SparseVector + Sync,
) -> Result<Vec<SparseVector>> {
    let rows = table.snapshots.len();
    let edge = |row: usize| {
        if row.is_multiple_of(1 << 18) {
            runtime.check()?;
        }
        let [at, source, target] =
            [table.snapshots, table.sources, table.targets].map(|column| column[row] as usize);
        ensure!(
            at < len && source.max(target) < shape.nodes,
            "edge {row} names a snapshot or a node that does not exist"
        );
        let key = match shape.directed {
            true => edge_key(source, target),
            false => edge_key(source.min(target), source.max(target)),
        };
        Ok((source != target).then_some((at, key)))
    };
    let mut counts = vec![0; len];
    for &at in table.snapshots {
        if let Some(count) = counts.get_mut(at as usize) {
            *count += 1;
        }
    }
    let mut groups: Vec<Vec<Entry>> = counts.into_iter().map(Vec::with_capacity).collect();
    for row in 0..rows {
        edge(row)?.inspect(|&(at, key)| groups[at].push(entry(key, row)));
    }
    let mut lists = Vec::with_capacity(len);
    let work = |(): &mut (), group: Vec<Entry>| Ok(merge(group));
    runtime.fold(20.0 * rows as f64, groups.into_iter(), || (), work, |list| lists.push(list))?;
    Ok(lists)
}
