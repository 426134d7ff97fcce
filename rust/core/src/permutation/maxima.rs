//! From each snapshot's steps to the maximum of S, for eight orders at once.

use crate::Runtime;
use crate::scan::Scan;
use crate::simd::{Eight, Simd, dispatch};

/// The running sums, kept from call to call to spare allocations.
#[derive(Default)]
pub(super) struct Maxima {
    table: Vec<Eight>,
    /// For each full-rank direction, the sums of its steps and of its shifts.
    full: Vec<[Eight; 2]>,
    quadratic: Vec<Eight>,
}

impl Maxima {
    /// `orders` holds eight orders one after another. `step` gives, for a direction, a snapshot and
    /// a lane, the sum of the matrix over the earlier snapshots, in `unit`s. `shifts` is the
    /// matrix's additive part, if it has one.
    pub fn of(
        &mut self,
        scan: &Scan,
        orders: &[u32],
        step: impl Fn(usize, usize, usize) -> f64,
        unit: f64,
        shifts: Option<&[Vec<f64>]>,
        runtime: &Runtime,
    ) -> Eight {
        fn reset<T: Clone + Default>(values: &mut Vec<T>, len: usize) -> &mut [T] {
            values.clear();
            values.resize(len, T::default());
            values
        }
        let len = scan.snapshots();
        let (table, full) = (reset(&mut self.table, scan.width), reset(&mut self.full, scan.full));
        let quadratic = reset(&mut self.quadratic, scan.directions());
        let orders: [&[u32]; 8] = std::array::from_fn(|lane| &orders[lane * len..][..len]);
        let mut maxima = [0.0; 8];
        dispatch!(runtime.backend, simd => for position in 0..*scan.window.end() {
            let mut snapshots = [0; 8];
            for lane in 0..8 {
                snapshots[lane] = orders[lane][position] as usize;
            }
            simd.add_rows(table, &scan.table, &snapshots);
            for (direction, [steps, shifted]) in full.iter_mut().enumerate() {
                let (mut own_steps, mut own_shifts) = ([0.0; 8], [0.0; 8]);
                for lane in 0..8 {
                    own_steps[lane] = step(direction, snapshots[lane], lane);
                }
                if let Some(shifts) = shifts {
                    for lane in 0..8 {
                        own_shifts[lane] = shifts[direction][snapshots[lane]];
                    }
                }
                *steps = simd.add_product(*steps, [2.0 * unit; 8], own_steps);
                *shifted = simd.add_product(*shifted, [-2.0; 8], own_shifts);
                quadratic[direction] = simd.add_product(*steps, [position as f64; 8], *shifted);
            }
            if position + 1 >= *scan.window.start() {
                let values = scan.statistic(simd, position + 1, #[inline(always)] |column| table[column], quadratic);
                maxima = crate::simd::larger(maxima, values);
            }
        });
        maxima
    }
}
