//! Kernels with explicit features, which never become a matrix.
//!
//! With centred features φ, a = |φ|² and mean μ, the linear part is μ·φ - (a - ā) / (n - 2), and
//! Q(t) = |Σ φ|² + Σ (a - ā) (2t - n) / (n - 2) - ā t (n - t) / (n - 1).

use super::NOISE;
use crate::tiles::{self, Grid, add_scaled, dot, largest_magnitude, normaliser};
use crate::{Result, Runtime, memory};

/// A column with less than this share of its norm outside the earlier ones adds nothing.
const DEPENDENT: f64 = 1e-7;

/// The features of a whole sequence.
pub struct Features {
    pub len: usize,
    columns: Vec<Vec<f64>>,
    offset: Vec<f64>,
    whiten: bool,
}

impl Features {
    pub fn new(values: &[f64], len: usize, offset: &[f64], whiten: bool) -> Result<Self> {
        memory::require(32.0 * values.len() as f64, "the features")?;
        let column = |index| values.iter().skip(index).step_by(offset.len()).copied().collect();
        let columns = (0..offset.len()).map(column).collect();
        Ok(Self { len, columns, offset: offset.to_vec(), whiten })
    }
}

/// A finite-rank kernel on a stretch.
pub struct FiniteKernel {
    len: usize,
    /// The centred features that vary, padded for tiles.
    pub columns: Vec<Vec<f64>>,
    means: Vec<f64>,
    /// What the constant features add to every entry.
    constant: f64,
    /// a - ā for each snapshot.
    pub excess: Vec<f64>,
    /// ā.
    mean_square: f64,
    /// What the kernel was multiplied by.
    pub scale: f64,
}

/// Subtracts the mean and returns it. A column that varies only by rounding becomes zero.
fn centre(column: &mut [f64]) -> f64 {
    let (size, mut mean) = (largest_magnitude(column), 0.0);
    // The second round removes what the first one rounded.
    for _ in 0..2 {
        let shift = column.iter().sum::<f64>() / column.len() as f64;
        column.iter_mut().for_each(|value| *value -= shift);
        mean += shift;
    }
    if largest_magnitude(column) <= 8.0 * f64::EPSILON * size {
        column.fill(0.0);
    }
    mean
}

impl FiniteKernel {
    pub fn new(features: &Features, grid: Grid, runtime: &Runtime) -> Result<Self> {
        let len = grid.len;
        let stretches = features.columns.iter().map(|column| &column[grid.start..][..len]);
        let sizes = stretches.clone().map(largest_magnitude);
        let shared = normaliser(sizes.fold(largest_magnitude(&features.offset), f64::max));
        let (mut columns, mut means, mut constant) = (Vec::<Vec<f64>>::new(), Vec::new(), 0.0);
        for (values, offset) in stretches.zip(&features.offset) {
            runtime.check()?;
            let factor =
                if features.whiten { normaliser(largest_magnitude(values)) } else { shared };
            let mut column = tiles::padded(len);
            add_scaled(&mut column, factor, values);
            let mut mean = centre(&mut column[..len]) + factor * offset;
            if features.whiten {
                orthonormalise(&mut column[..len], &columns);
                mean = *offset;
            }
            if column.iter().all(|&value| value == 0.0) {
                constant += mean * mean;
            } else {
                columns.push(column);
                means.push(mean);
            }
        }
        let mut excess = vec![0.0; len];
        for column in &columns {
            excess.iter_mut().zip(column).for_each(|(square, value)| *square += value * value);
        }
        let mean_square = centre(&mut excess);
        let scale = if features.whiten { 1.0 } else { shared * shared };
        Ok(Self { len, columns, means, constant, excess, mean_square, scale })
    }

    /// The linear part g.
    pub fn linear(&self) -> Vec<f64> {
        let (mut linear, others) = (vec![0.0; self.len], (self.len - 2) as f64);
        add_scaled(&mut linear, -1.0 / others, &self.excess);
        let mut size = (self.mean_square + largest_magnitude(&self.excess)) / others;
        for (column, &mean) in self.columns.iter().zip(&self.means) {
            add_scaled(&mut linear, mean, column);
            size += mean.abs() * largest_magnitude(column);
        }
        if largest_magnitude(&linear) <= NOISE * size {
            linear.fill(0.0);
        }
        linear
    }

    /// The factor on Σ (a - ā) in Q(t), and its constant term.
    #[inline(always)]
    pub fn correction(&self, count: usize) -> (f64, f64) {
        let (t, n) = (count as f64, self.len as f64);
        ((2.0 * t - n) / (n - 2.0), -self.mean_square * t * (n - t) / (n - 1.0))
    }

    /// Q(t) for t from 1 to n.
    pub fn quadratic(&self) -> Vec<f64> {
        let mut quadratic = vec![0.0; self.len];
        let mut sum = 0.0;
        for (index, value) in quadratic.iter_mut().enumerate() {
            let (factor, constant) = self.correction(index + 1);
            sum += self.excess[index];
            *value = factor * sum + constant;
        }
        for column in &self.columns {
            let mut sum = 0.0;
            for (value, feature) in quadratic.iter_mut().zip(column) {
                sum += feature;
                *value += sum * sum;
            }
        }
        quadratic
    }

    /// ⟨H, H'⟩, or 0 where that is lost in the rounding of the terms that it is the difference of.
    pub fn inner_product(&self, other: &Self, runtime: &Runtime) -> Result<f64> {
        let mut whole = 0.0;
        for own in &self.columns {
            runtime.check()?;
            whole += other.columns.iter().map(|theirs| dot(own, theirs).powi(2)).sum::<f64>();
        }
        let n = self.len as f64;
        let product = whole
            - dot(&self.excess, &other.excess) * n / (n - 2.0)
            - self.mean_square * other.mean_square * n * n / (n - 1.0);
        Ok(if product.abs() <= 5.0 * NOISE * whole { 0.0 } else { product })
    }

    /// Hᵢⱼ for i ≠ j.
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        let n = self.len as f64;
        let product: f64 = self.columns.iter().map(|values| values[row] * values[column]).sum();
        product
            + (self.excess[row] + self.excess[column]) / (n - 2.0)
            + self.mean_square / (n - 1.0)
    }

    /// The kernel itself, row by row.
    pub fn to_matrix(&self, runtime: &Runtime) -> Result<Vec<f64>> {
        let mut matrix = memory::zeros(self.len, self.len, "the kernel matrix")?;
        let cost = (matrix.len() * self.columns.len()) as f64;
        runtime.fill_rows(
            cost,
            &mut matrix,
            self.len,
            || (),
            |(), index, row| {
                row.fill(self.constant);
                for (column, mean) in self.columns.iter().zip(&self.means) {
                    let own = column[index] + mean;
                    row.iter_mut()
                        .zip(column)
                        .for_each(|(sum, other)| *sum += own * (other + mean));
                }
                row.iter_mut().for_each(|value| *value /= self.scale);
                Ok(())
            },
        )?;
        Ok(matrix)
    }
}

/// Leaves what is outside the span of `earlier`, with variance 1, or else zeros.
fn orthonormalise(column: &mut [f64], earlier: &[Vec<f64>]) {
    let (len, before) = (column.len() as f64, dot(column, column));
    // Twice is enough for orthogonality to the last digit.
    for basis in earlier.iter().chain(earlier) {
        add_scaled(column, -dot(column, basis) / len, basis);
    }
    let after = dot(column, column);
    let factor = if after > DEPENDENT * DEPENDENT * before { (len / after).sqrt() } else { 0.0 };
    column.iter_mut().for_each(|value| *value *= factor);
}
