//! An orthonormal basis for vectors that are known only by their inner products.

use crate::tiles::{add_scaled, dot};

/// A vector with less than this share of its squared norm outside the earlier ones adds nothing.
const REDUNDANT: f64 = 1e-10;

/// One basis vector: `(vector[source] - Σ overlaps × earlier basis vectors) / norm`.
pub(crate) struct Direction {
    pub source: usize,
    pub overlaps: Vec<f64>,
    pub norm: f64,
}

/// Gram-Schmidt over the vectors in the given order, leaving out those that add nothing.
pub(crate) fn whiten(gram: &[Vec<f64>], order: impl Iterator<Item = usize>) -> Vec<Direction> {
    let mut basis = Vec::<Direction>::new();
    for source in order {
        let mut overlaps = Vec::new();
        for earlier in &basis {
            let shared = gram[source][earlier.source] - dot(&overlaps, &earlier.overlaps);
            overlaps.push(shared / earlier.norm);
        }
        let rest = gram[source][source] - dot(&overlaps, &overlaps);
        if rest > REDUNDANT * gram[source][source] {
            basis.push(Direction { source, overlaps, norm: rest.sqrt() });
        }
    }
    basis
}

/// Applies the basis to anything that is linear in the vectors.
pub(crate) fn project(basis: &[Direction], values: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut projected = Vec::<Vec<f64>>::new();
    for direction in basis {
        let mut own = values[direction.source].clone();
        for (overlap, earlier) in direction.overlaps.iter().zip(&projected) {
            add_scaled(&mut own, -overlap, earlier);
        }
        own.iter_mut().for_each(|value| *value /= direction.norm);
        projected.push(own);
    }
    projected
}
