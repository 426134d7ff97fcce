//! From each snapshot's steps to the maximum of S, for eight orders at once.

use crate::Runtime;
use crate::scan::{Scan, Table};
use crate::simd::{Aligned, Eight, Simd, dispatch};

/// The running sums, kept from call to call to spare allocations.
pub(super) struct Maxima<Step> {
    /// For each full-rank direction, the steps by position.
    steps: Vec<[Step; 8]>,
    sums: Vec<Eight>,
}

impl<Step> Default for Maxima<Step> {
    fn default() -> Self {
        Self { steps: Vec::new(), sums: Vec::new() }
    }
}

/// How the steps of a sweep are to be read.
pub(super) struct Reading<'a> {
    /// The value of a step of 1.
    pub unit: f64,
    /// The scan's table, perhaps with more columns.
    pub table: &'a Table,
    /// The table's first column of shifts, if the swept matrices have an additive part.
    pub shifts: Option<usize>,
}

impl<Step: Copy + Default + Into<f64>> Maxima<Step> {
    /// `orders` holds eight orders one after another, which have the lanes from `first_lane` on in
    /// `steps`. A step is the sum of a snapshot's row over the earlier snapshots.
    pub fn of<const LANES: usize>(
        &mut self,
        scan: &Scan,
        orders: &[u32],
        (steps, first_lane): (&[Vec<Aligned<[Step; LANES]>>], usize),
        reading: &Reading<'_>,
        runtime: &Runtime,
    ) -> Eight {
        let (len, end) = (scan.snapshots(), *scan.window.end());
        let orders: [&[u32]; 8] = std::array::from_fn(|lane| &orders[lane * len..][..end]);
        self.steps.resize(scan.full * end, [Step::default(); 8]);
        assert!(first_lane + 8 <= LANES);
        for (sorted, steps) in self.steps.chunks_mut(end).zip(steps) {
            for (lane, order) in orders.iter().enumerate() {
                for (sorted, &snapshot) in sorted.iter_mut().zip(*order) {
                    sorted[lane] = steps[snapshot as usize][first_lane + lane];
                }
            }
        }
        self.sums.clear();
        self.sums.resize(reading.table.width + scan.full + scan.directions(), [0.0; 8]);
        dispatch!(runtime.backend, simd => self.run(simd, scan, orders, reading))
    }

    #[inline(always)]
    fn run(
        &mut self,
        simd: impl Simd,
        scan: &Scan,
        orders: [&[u32]; 8],
        reading: &Reading<'_>,
    ) -> Eight {
        let (sums, rest) = self.sums.split_at_mut(reading.table.width);
        let (totals, quadratic) = rest.split_at_mut(scan.full);
        let (mut maxima, end) = ([0.0; 8], orders[0].len());
        for position in 0..end {
            let mut snapshots = [0; 8];
            for lane in 0..8 {
                snapshots[lane] = orders[lane][position] as usize;
            }
            simd.add_rows(sums, &reading.table.values, &snapshots);
            for (direction, total) in totals.iter_mut().enumerate() {
                let (own, mut steps) = (self.steps[direction * end + position], [0.0; 8]);
                for lane in 0..8 {
                    steps[lane] = own[lane].into();
                }
                *total = simd.add_product(*total, [2.0 * reading.unit; 8], steps);
                let shifts = reading.shifts.map_or([0.0; 8], |first| sums[first + direction]);
                quadratic[direction] =
                    simd.add_product(*total, [-2.0 * position as f64; 8], shifts);
            }
            if position + 1 >= *scan.window.start() {
                let values = scan.statistic(
                    simd,
                    position + 1,
                    #[inline(always)]
                    |column| sums[column],
                    quadratic,
                );
                maxima = simd.larger(maxima, values);
            }
        }
        maxima
    }
}
