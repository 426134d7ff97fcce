//! The scan over all intervals, at O(n²) an order, for eight orders at once.
//!
//! As the end of the interval moves on by a snapshot, Q of every start grows by twice a running
//! sum along that snapshot's row of the permuted matrix.

use std::ops::Range;

use crate::permutation::{Effort, Null, Shuffler, in_batches, tie_threshold};
use crate::scan::Scan;
use crate::simd::{Eight, Simd, dispatch};
use crate::{Result, Runtime, memory, tiles};

/// A scan whose window holds the lengths of the intervals.
pub struct IntervalScan<'a> {
    scan: &'a Scan,
    /// Each full-rank direction, whole: a permuted row is read in no order that tiles could serve.
    matrices: Vec<Vec<f64>>,
    margin: usize,
}

impl<'a> IntervalScan<'a> {
    /// On each side, an interval leaves either no snapshot or at least `margin` of them.
    pub fn new(scan: &'a Scan, margin: usize, runtime: &Runtime) -> Result<Self> {
        let len = scan.snapshots();
        memory::require(8.0 * (scan.full * len) as f64 * len as f64, "the interval scan")?;
        let mut matrices: Vec<_> = (0..scan.full).map(|_| vec![0.0; len * len]).collect();
        if scan.full > 0 {
            let mut sheaf = scan.parts.sheaf();
            for place in scan.parts.grid.places() {
                for (tile, matrix) in
                    scan.tiles(&place, &mut sheaf, runtime)?.iter().zip(&mut matrices)
                {
                    tiles::mirror(tile, &place, matrix, len);
                }
            }
        }
        Ok(Self { scan, matrices, margin })
    }

    /// The largest S, and its interval. An interval at an end ties with its complement, so of
    /// ties the shortest is taken, and then the earliest.
    pub fn observed(&self, runtime: &Runtime) -> Result<(f64, Range<usize>)> {
        let orders: Vec<_> = (0..self.scan.snapshots()).map(|snapshot| [snapshot; 8]).collect();
        let mut best: Vec<(f64, Range<usize>)> = vec![(-1.0, 0..0); *self.scan.window.end() + 1];
        let visit = |interval: Range<usize>, values: Eight| {
            let best = &mut best[interval.len()];
            if tie_threshold(values[0]) > best.0 {
                *best = (values[0], interval);
            }
        };
        dispatch!(runtime.backend, simd => self.sweep(simd, &orders, &runtime.stage("intervals"), visit))?;
        let maximum = best.iter().map(|best| best.0).fold(0.0, f64::max);
        let shortest = best.into_iter().find(|best| best.0 >= tie_threshold(maximum));
        Ok((maximum, shortest.unwrap_or_default().1))
    }

    /// The maxima of S under random orders.
    pub fn null(
        &self,
        observed: f64,
        shuffler: Shuffler,
        effort: Effort,
        runtime: &Runtime,
    ) -> Result<Null> {
        let (scan, len) = (self.scan, self.scan.snapshots());
        let sizes = (8, 8, 8 * len * (1 + scan.table.width + scan.full));
        effort.spend(observed, 8 * runtime.threads(), runtime, |indices, runtime| {
            let work = |(): &mut (), batch: Range<usize>, runtime: &Runtime| {
                let (mut order, mut orders) = (vec![0; len], vec![[0; 8]; len]);
                for (lane, index) in batch.clone().enumerate() {
                    shuffler.order(indices.start + index, &mut order);
                    orders.iter_mut().zip(&order).for_each(|(all, &own)| all[lane] = own as usize);
                }
                let mut maxima = [0.0; 8];
                dispatch!(runtime.backend, simd => {
                    self.sweep(simd, &orders, runtime, #[inline(always)] |_, values| maxima = simd.larger(maxima, values))
                })?;
                Ok(maxima[..batch.len()].to_vec())
            };
            in_batches(indices.len(), (len * len) as f64, sizes, runtime, work)
        })
    }

    /// Visits each interval of the window's lengths, with its S under the eight orders.
    #[inline(always)]
    fn sweep(
        &self,
        simd: impl Simd,
        orders: &[[usize; 8]],
        runtime: &Runtime,
        mut visit: impl FnMut(Range<usize>, Eight),
    ) -> Result<()> {
        let (scan, len, width) = (self.scan, orders.len(), self.scan.table.width);
        let (shortest, longest) = (*scan.window.start(), *scan.window.end());
        let mut prefixes = vec![[0.0; 8]; (len + 1) * width];
        let mut by_start = vec![vec![[0.0; 8]; len]; scan.full];
        let mut quadratic = vec![[0.0; 8]; scan.directions()];
        for (last, newest) in orders.iter().enumerate() {
            if last % 16 == 15 && len > 200 {
                runtime.advance((last as f64 / len as f64).powi(2))?;
            }
            let (stop, earliest) = (last + 1, (last + 1).saturating_sub(longest));
            prefixes.copy_within(last * width..stop * width, stop * width);
            simd.add_rows(&mut prefixes[stop * width..][..width], &scan.table.values, newest);
            for (matrix, by_start) in self.matrices.iter().zip(&mut by_start) {
                let (rows, mut sum) = (newest.map(|row| &matrix[row * len..][..len]), [0.0; 8]);
                let starts = orders[earliest..last].iter().zip(&mut by_start[earliest..last]);
                for (columns, total) in starts.rev() {
                    let mut entries = [0.0; 8];
                    for lane in 0..8 {
                        entries[lane] = rows[lane][columns[lane]];
                    }
                    sum = simd.add_product(sum, [2.0; 8], entries);
                    *total = simd.add_product(*total, [1.0; 8], sum);
                }
            }
            if stop < len && stop + self.margin > len {
                continue;
            }
            let through = &prefixes[stop * width..][..width];
            for start in earliest..(stop + 1).saturating_sub(shortest) {
                if 0 < start && start < self.margin {
                    continue;
                }
                for (own, by_start) in quadratic.iter_mut().zip(&by_start) {
                    *own = by_start[start];
                }
                let before = &prefixes[start * width..][..width];
                let values = scan.statistic(
                    simd,
                    stop - start,
                    #[inline(always)]
                    |column| simd.add_product(through[column], [-1.0; 8], before[column]),
                    &mut quadratic,
                );
                visit(start..stop, values);
            }
        }
        Ok(())
    }
}
