//! Orthonormal rows whose sums are close to Gaussian under a random order.
//!
//! Nothing here looks at the order of the snapshots, so the permutation null is left intact.

use crate::tiles::{add_scaled, dot, largest_magnitude, normaliser};

/// A row that the earlier ones explain but for this share of its length is redundant.
const REDUNDANT: f64 = 1e-6;
/// Entries of a unit row that are closer than this differ by rounding alone.
const TIED: f64 = 1e-9;

/// Gram-Schmidt, dropping redundant rows. Unlike an eigenbasis, it keeps the first row's direction
/// and has no arbitrary rotation.
pub(super) fn orthonormal(rows: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    let mut basis = Vec::<Vec<f64>>::new();
    for mut row in rows {
        let scale = normaliser(largest_magnitude(&row));
        row.iter_mut().for_each(|value| *value *= scale);
        let before = dot(&row, &row).sqrt();
        for earlier in &basis {
            let overlap = dot(&row, earlier);
            add_scaled(&mut row, -overlap, earlier);
        }
        let after = dot(&row, &row).sqrt();
        if after > REDUNDANT * before {
            row.iter_mut().for_each(|value| *value /= after);
            basis.push(row);
        }
    }
    basis
}

/// Replaces the entries of a unit row by the quantiles of their ranks. Ties share their mean.
pub(super) fn normal_scores(row: &[f64], quantiles: &[f64]) -> Vec<f64> {
    let mut ascending: Vec<_> = row.iter().copied().zip(0..).collect();
    ascending.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut scores, mut rank) = (vec![0.0; row.len()], 0);
    for tied in ascending.chunk_by(|lower, higher| higher.0 - lower.0 <= TIED) {
        let mean = quantiles[rank..][..tied.len()].iter().sum::<f64>() / tied.len() as f64;
        tied.iter().for_each(|&(_, snapshot)| scores[snapshot] = mean);
        rank += tied.len();
    }
    scores
}
