//! A number for each pair of points of a stretch.

use std::ops::Range;

use super::numbers::{logarithm, typical};
use crate::distances::{Distances, Entries, Triangle};
use crate::simd::dispatch;
use crate::tiles::Grid;
use crate::{Result, Runtime, ensure, memory};

/// A symmetric matrix with a zero diagonal, stored by the rows of its lower triangle.
#[derive(Clone)]
pub struct Pairs<T = f64> {
    len: usize,
    pub(super) values: Vec<T>,
}

fn row_start(later: usize) -> usize {
    later * later.saturating_sub(1) / 2
}

impl<T: Copy + Default> Pairs<T> {
    pub(super) fn zeros(len: usize) -> Result<Self> {
        Ok(Self { len, values: memory::zeros(row_start(len), 1, "the distances")? })
    }

    /// `entry` takes the later point and then the earlier.
    #[inline(always)]
    pub(super) fn from_fn(len: usize, entry: impl Fn(usize, usize) -> T) -> Result<Self> {
        let mut pairs = Self::zeros(len)?;
        for later in 0..len {
            for (earlier, value) in pairs.row_mut(later).iter_mut().enumerate() {
                *value = entry(later, earlier);
            }
        }
        Ok(pairs)
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.len
    }

    /// A point's entries with all the earlier ones.
    #[inline(always)]
    pub(super) fn row(&self, later: usize) -> &[T] {
        &self.values[row_start(later)..][..later]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, later: usize) -> &mut [T] {
        &mut self.values[row_start(later)..][..later]
    }

    /// The entry of two points, in either order.
    #[inline(always)]
    pub fn get(&self, a: usize, b: usize) -> T {
        if a == b { T::default() } else { self.values[row_start(a.max(b)) + a.min(b)] }
    }

    /// The entries of all the points that are `lag` apart.
    pub(super) fn diagonal(&self, lag: usize) -> impl Iterator<Item = T> + '_ {
        (lag..self.len).map(move |later| self.get(later, later - lag))
    }

    /// The whole matrix of some of the points, row by row.
    pub fn to_matrix(&self, points: Range<usize>) -> Result<Vec<T>> {
        ensure!(points.start <= points.end && points.end <= self.len, "no such points");
        let len = points.len();
        let mut matrix = memory::zeros(len, len, "the distances")?;
        for later in 0..len {
            let row = &self.row(points.start + later)[points.start..];
            for (earlier, &value) in row.iter().enumerate() {
                (matrix[later * len + earlier], matrix[earlier * len + later]) = (value, value);
            }
        }
        Ok(matrix)
    }
}

impl Pairs {
    pub(super) fn of(distances: &Distances, runtime: &Runtime) -> Result<Self> {
        let mut pairs = Self::zeros(distances.len)?;
        match &distances.entries {
            Entries::Counts { triangle, .. } => pairs.read(triangle, runtime)?,
            Entries::Reals(triangle) => pairs.read(triangle, runtime)?,
        }
        Ok(pairs)
    }

    fn read<T: Copy + Default + Send + Sync + Into<f64>>(
        &mut self,
        triangle: &Triangle<T>,
        runtime: &Runtime,
    ) -> Result<()> {
        let (grid, mut scratch) = (Grid { start: 0, len: self.len }, None);
        for place in grid.places() {
            let rows = triangle.rows(grid, &place, 0, &mut scratch, runtime)?;
            for (later, row) in place.rows.clone().zip(rows) {
                let own = &mut self.row_mut(later)[place.columns.start..];
                own.iter_mut().zip(row).for_each(|(own, &value)| *own = value.into().max(0.0));
            }
        }
        Ok(())
    }

    /// ln(1 + d² / its typical value between neighbours): free of units, and tame under outliers.
    pub(super) fn tamed(&self, runtime: &Runtime) -> Result<Pairs<f32>> {
        /// Nothing is learnt from how much farther than this a point lies.
        const FARTHEST: f64 = 1e6;
        let usual = typical((1..=3).flat_map(|lag| self.diagonal(lag)));
        let (factor, mut tamed) = (1.0 / usual.max(f64::MIN_POSITIVE), Pairs::zeros(self.len)?);
        dispatch!(
            runtime.backend,
            for (own, square) in tamed.values.iter_mut().zip(&self.values) {
                let ratio = square * factor;
                *own = logarithm(1.0 + if ratio < FARTHEST { ratio } else { FARTHEST } as f32);
            }
        );
        Ok(tamed)
    }
}

impl Pairs<f32> {
    /// The standard deviation of the noise in one entry. It comes from the inner products of
    /// steps, which are blind to drift and to a lone break.
    pub fn noise(&self) -> f32 {
        let (mut sum, mut count) = (0.0, 0.0);
        for later in 1..self.len {
            let (own, last) = (self.row(later), self.row(later - 1));
            for earlier in later.saturating_sub(16).max(1)..later.saturating_sub(1) {
                let product = own[earlier - 1] - own[earlier] + last[earlier] - last[earlier - 1];
                (sum, count) = (sum + f64::from(product * product), count + 4.0);
            }
        }
        (sum / f64::max(count, 1.0)).sqrt() as f32
    }
}
