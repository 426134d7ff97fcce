//! Histograms of what nodes see around them: degrees, and Weisfeiler-Lehman subtrees.

use std::sync::Arc;

use crate::graphs::simple::{EdgeList, Pacer, reset};
use crate::graphs::{Simple, edge_ends};
use crate::sparse::SparseVector;
use crate::{Result, Runtime, memory};

/// A histogram for each snapshot.
pub struct Histograms {
    /// The histograms.
    pub vectors: Vec<Arc<SparseVector>>,
    /// The edges that passed the threshold, in all.
    pub edges: u64,
}

/// The number of nodes of each positive degree.
pub fn degree_histograms(simple: Simple, runtime: &Runtime) -> Result<Histograms> {
    histograms(simple, 1, &runtime.stage("degrees"), |list, _, pacer| {
        let mut counts = vec![0u32; list.degrees.iter().max().map_or(0, |&most| most as usize + 1)];
        pacer.visit(list.degrees.iter(), |&degree| counts[degree as usize] += 1)?;
        Ok(SparseVector::from_sorted((0..).zip(counts.into_iter().map(f64::from)).skip(1)))
    })
}

/// How many nodes have each subtree of depth 1 to `iterations`, scaled to unit length.
///
/// A subtree is known by a 64-bit hash, so snapshots need no shared dictionary, and the result
/// depends neither on their order nor on the threads.
pub fn subtrees(simple: Simple, iterations: usize, runtime: &Runtime) -> Result<Histograms> {
    let graphs = simple.graphs;
    let busy_nodes = |&edges: &usize| graphs.shape().nodes.min(2 * edges) as f64 + 1.0;
    let entries = iterations as f64 * graphs.edge_counts().iter().map(busy_nodes).sum::<f64>();
    memory::require(16.0 * entries, "the subtree histograms")?;
    histograms(simple, iterations, &runtime.stage("subtrees"), |list, size, pacer| {
        let mut counts = count_subtrees(list, size, iterations, pacer)?;
        let length = counts.iter().map(|(_, count)| count * count).sum::<f64>().sqrt();
        counts.iter_mut().for_each(|(_, count)| *count /= length);
        Ok(SparseVector::from_sorted(counts.into_iter()))
    })
}

fn histograms(
    simple: Simple,
    passes: usize,
    runtime: &Runtime,
    histogram: impl Fn(&EdgeList, usize, &mut Pacer) -> Result<SparseVector> + Sync,
) -> Result<Histograms> {
    simple.require(128.0 + 32.0 * passes as f64, "the nodes' neighbourhoods", runtime)?;
    let cost = 15.0 * passes as f64 * simple.graphs.total_edges();
    let scratch = || (EdgeList::default(), Pacer::new(runtime));
    let outputs = runtime.map(cost, simple.graphs.len(), scratch, |(list, pacer), at| {
        simple.list(at, list, pacer)?;
        Ok((Arc::new(histogram(list, simple.size(at), pacer)?), list.keys.len() as u64))
    })?;
    let edges = outputs.iter().map(|(_, edges)| edges).sum();
    Ok(Histograms { vectors: outputs.into_iter().map(|(vector, _)| vector).collect(), edges })
}

/// The finaliser of SplitMix64: a bijection that spreads every bit over all the others.
fn mix(mut value: u64) -> u64 {
    value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

fn count_subtrees(
    list: &EdgeList,
    size: usize,
    iterations: usize,
    pacer: &mut Pacer,
) -> Result<Vec<(u64, f64)>> {
    if size == 0 {
        // A graph without nodes is like no other.
        return Ok(vec![(0, 1.0)]);
    }
    // A sum ignores the order of the neighbours, so they need no sorting.
    let refine = |own: u64, neighbours: u64| mix(mix(own).wrapping_add(neighbours));
    let isolated = size.saturating_sub(list.degrees.iter().filter(|&&degree| degree > 0).count());
    let (mut labels, mut isolated_label) = (vec![1u64; list.degrees.len()], 1);
    let (mut sums, mut seen, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..iterations {
        reset(&mut sums, labels.len());
        pacer.visit(list.keys.iter(), |&key| {
            let (source, target) = edge_ends(key);
            sums[source] = labels[target].wrapping_add(sums[source]);
            sums[target] = labels[source].wrapping_add(sums[target]);
        })?;
        seen.clear();
        pacer.visit(0..labels.len(), |node| {
            if list.degrees[node] > 0 {
                labels[node] = refine(labels[node], sums[node]);
                seen.push(labels[node]);
            }
        })?;
        seen.sort_unstable();
        counts.extend(seen.chunk_by(u64::eq).map(|run| (run[0], run.len() as f64)));
        isolated_label = refine(isolated_label, 0);
        counts.push((isolated_label, isolated as f64));
    }
    pacer.advance(counts.len())?;
    counts.sort_unstable_by_key(|&(label, _)| label);
    counts.dedup_by_key(|&mut (label, _)| label);
    Ok(counts)
}
