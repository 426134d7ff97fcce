//! The default views of graphs: their edges, their nodes and their activity.

use super::numbers::median;
use super::rows::Rows;
use super::views::{Role, Source};
use crate::distances::Metric;
use crate::graphs::Graphs;
use crate::sparse::SparseVector;
use crate::tiles::normaliser;
use crate::{Result, Runtime, memory};

/// Activity is measured from this share of the median, so that an empty snapshot has a logarithm.
const SILENCE: f64 = 0.02;

/// If nodes are not the same throughout, there are no edges to compare, and the nodes are sorted.
pub(super) fn sources(graphs: &Graphs, labelled: bool, runtime: &Runtime) -> Result<Vec<Source>> {
    let (len, width) = (graphs.len(), graphs.strength_count());
    let entries = (2.0 * graphs.total_edges()).min(len as f64 * width as f64);
    memory::require(96.0 * entries, "the degrees")?;
    let (mut largest, mut signed) = (0.0, false);
    for at in (0..len).filter(|_| graphs.weighted()) {
        graphs.for_each_edge(at, |_, _, weight| {
            (largest, signed) = (weight.abs().max(largest), signed || weight < 0.0);
        });
    }
    let scale = normaliser(largest);
    let nodes =
        runtime.stage("degrees").map(8.0 * graphs.total_edges(), len, Vec::new, |sums, at| {
            Ok(Nodes::of(graphs, at, scale, labelled, sums))
        })?;

    let mut totals: Vec<_> = nodes.iter().map(|own| own.total).filter(|&own| own > 0.0).collect();
    let silence = (SILENCE * median(&mut totals)).max(f64::MIN_POSITIVE);
    let activity = nodes.iter().map(|own| (own.total + silence).ln() - silence.ln()).collect();
    let (strengths, degrees) = nodes.into_iter().map(|own| (own.strengths, own.degrees)).unzip();
    let source = |rows, plain, unit| Source::Rows { rows, metric: Metric::Squared, plain, unit };
    let known = |role| Some(if labelled { role } else { Role::Kernel });
    let mut sources = Vec::new();
    if labelled {
        // The root of a count has about the same noise at any size. Signed weights are no counts.
        let root = |weight: f64| if signed { scale * weight } else { (scale * weight).sqrt() };
        let edges = Rows::Graphs(graphs.reweighted(root, runtime)?);
        sources.push(source(edges, known(Role::Edges), known(Role::EdgeShares)));
    }
    sources.extend([
        source(Rows::packed(strengths, width)?, None, known(Role::NodeShares)),
        source(Rows::packed(degrees, width)?, known(Role::Degrees), None),
        source(Rows::Dense { values: activity, width: 1 }, Some(Role::Activity), None),
    ]);
    Ok(sources)
}

/// The roots of the nodes' strengths and degrees in one snapshot, and the sum of the strengths.
struct Nodes {
    strengths: SparseVector,
    degrees: SparseVector,
    total: f64,
}

impl Nodes {
    fn of(
        graphs: &Graphs,
        at: usize,
        scale: f64,
        labelled: bool,
        sums: &mut Vec<[f64; 2]>,
    ) -> Self {
        let (shape, width) = (graphs.shape(), graphs.strength_count());
        let incoming = if shape.directed { shape.nodes } else { 0 };
        sums.resize(width, [0.0; 2]);
        // With far more nodes than edges, sorting the ends beats sweeping the nodes.
        let edges = graphs.edge_counts()[at];
        let (sparse, mut keys) = (width > 8 * edges, Vec::with_capacity(width.min(2 * edges)));
        graphs.for_each_edge(at, |source, target, weight| {
            for key in [source, incoming + target] {
                let [strength, degree] = &mut sums[key];
                if sparse && *degree == 0.0 {
                    keys.push(key);
                }
                (*strength, *degree) = (*strength + scale * weight.abs(), *degree + 1.0);
            }
        });
        keys.sort_unstable();
        if !sparse {
            keys.extend((0..width).filter(|&key| sums[key][1] > 0.0));
        }
        let [strengths, degrees] = [0, 1].map(|kind| {
            let mut roots: Vec<_> = keys.iter().map(|&key| sums[key][kind].sqrt()).collect();
            let mut own: Vec<_> = keys.iter().map(|&key| key as u64).collect();
            if !labelled {
                roots.sort_unstable_by(|a, b| b.total_cmp(a));
                own = (0..roots.len() as u64).collect();
            }
            SparseVector { keys: own, values: Some(roots) }
        });
        let total = keys.iter().map(|&key| std::mem::take(&mut sums[key])[0]).sum();
        Self { strengths, degrees, total }
    }
}
