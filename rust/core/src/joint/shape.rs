//! What the tail of Q(t) needs to know of a small H. BLAS would start threads of its own for this.

use crate::simd::dispatch;
use crate::tiles::dot;
use crate::{Result, Runtime, ensure};

const LANES: usize = 8;
const POWER_STEPS: usize = 9;

/// Summaries of a symmetric matrix with a zero diagonal.
pub struct Shape {
    /// tr(H³).
    pub trace: f64,
    /// Σ Hᵢⱼ³.
    pub cubes: f64,
    /// The largest eigenvalue in magnitude, approached from below.
    pub radius: f64,
}

/// The shape of a matrix with `len` rows and entries of ordinary size, in len³ / 6 products.
pub fn shape(matrix: &[f64], len: usize, runtime: &Runtime) -> Result<Shape> {
    ensure!(len > 0 && matrix.len() == len * len, "the matrix must be square");
    Ok(dispatch!(runtime.backend, {
        // Padding the lower triangle's rows with zeros leaves no tails to sum.
        let (mut lower, mut trace, mut cubes) = (vec![0.0; len + LANES], 0.0, 0.0);
        let mut triangle = Vec::with_capacity(len * (len / 2 + LANES));
        for (index, row) in matrix.chunks(len).enumerate() {
            lower[..index].copy_from_slice(&row[..index]);
            let mut start = 0;
            for (other, &entry) in row[..index].iter().enumerate() {
                let width = other.next_multiple_of(LANES);
                trace += 6.0 * entry * wide_dot(&lower[..width], &triangle[start..][..width]);
                cubes += 2.0 * entry * entry * entry;
                start += width;
            }
            triangle.extend_from_slice(&lower[..index.next_multiple_of(LANES)]);
        }
        Shape { trace, cubes, radius: radius(matrix, len) }
    }))
}

/// Power iteration from the longest row, a start that does not depend on the snapshots' order.
#[inline(always)]
fn radius(matrix: &[f64], len: usize) -> f64 {
    let (mut vector, mut length) = (vec![0.0; len], 0.0);
    for row in matrix.chunks(len) {
        let own = wide_dot(row, row).sqrt();
        if own > length {
            vector.copy_from_slice(row);
            length = own;
        }
    }
    let mut image = vec![0.0; len];
    for _ in 0..POWER_STEPS {
        for (value, row) in image.iter_mut().zip(matrix.chunks(len)) {
            *value = wide_dot(row, &vector) / length.max(f64::MIN_POSITIVE);
        }
        std::mem::swap(&mut vector, &mut image);
        length = wide_dot(&vector, &vector).sqrt();
    }
    length
}

/// A dot product in an order that vectorises, and is the same on every back end.
#[inline(always)]
fn wide_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_tail), (b, b_tail)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let whole =
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    whole + dot(a_tail, b_tail)
}
