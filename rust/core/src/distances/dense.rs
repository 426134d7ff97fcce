//! Distances between dense vectors, by a matrix product where that is accurate.

use super::{Measure, Metric};
use crate::simd::{Aligned, Simd, dispatch};
use crate::tiles::{SIDE, Tile, largest_magnitude, normaliser};
use crate::{Result, Runtime, memory};

/// The vectors in a panel.
const PANEL: usize = 16;
/// The coordinates of two panels that share the first cache level.
const DEPTH: usize = 96;
/// A distance this much smaller than the norms that it is the difference of has too few digits.
pub(super) const CANCELLED: f64 = 1e-3;

type Coordinate = Aligned<[f64; PANEL]>;

/// Vectors less their shared offset. Each panel of them is stored coordinate by coordinate.
pub(super) struct Panels {
    len: usize,
    metric: Metric,
    panels: Vec<Vec<Coordinate>>,
    squared_norms: Vec<f64>,
}

/// What can be taken from every value of a coordinate without making any larger. The mean would not
/// do: one huge value would drag it away, and the small ones would lose their digits.
pub(super) fn shared_offset(low: f64, high: f64) -> f64 {
    low.max(0.0) + high.min(0.0)
}

/// The least and greatest value of each coordinate.
struct Extremes {
    lows: Vec<f64>,
    highs: Vec<f64>,
}

impl Extremes {
    fn new(width: usize) -> Self {
        Self { lows: vec![f64::MAX; width], highs: vec![f64::MIN; width] }
    }

    #[inline(always)]
    fn widen(&mut self, lows: &[f64], highs: &[f64]) {
        self.lows.iter_mut().zip(lows).for_each(|(own, &other)| *own = own.min(other));
        self.highs.iter_mut().zip(highs).for_each(|(own, &other)| *own = own.max(other));
    }
}

impl Panels {
    /// From the rows of a matrix, with the factor that they were scaled by.
    pub fn from_rows(
        values: &[f64],
        len: usize,
        metric: Metric,
        runtime: &Runtime,
    ) -> Result<(Self, f64)> {
        let width = values.len() / len.max(1);
        let mut range = Extremes::new(width);
        let survey = |(): &mut (), rows: &[f64]| {
            let mut own = Extremes::new(width);
            dispatch!(runtime.backend, rows.chunks(width).for_each(|row| own.widen(row, row)));
            Ok(own)
        };
        let (cost, runs) = (0.5 * values.len() as f64, values.chunks(SIDE * width.max(1)));
        runtime.silent().fold(
            cost,
            runs,
            || (),
            survey,
            |own| range.widen(&own.lows, &own.highs),
        )?;
        let scale = normaliser(largest_magnitude(&range.lows).max(largest_magnitude(&range.highs)));
        let ends = range.lows.iter().zip(&range.highs);
        let centre: Vec<_> = ends.map(|(&low, &high)| scale * shared_offset(low, high)).collect();
        let entry = |at: usize, index: usize| scale * values[at * width + index] - centre[index];
        Ok((Self::new(len, width, metric, runtime, entry)?, scale))
    }

    /// `entry` gives a vector's coordinate, less the shared offset.
    pub fn new(
        len: usize,
        width: usize,
        metric: Metric,
        runtime: &Runtime,
        entry: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<Self> {
        let count = len.div_ceil(PANEL);
        memory::require(8.0 * (count * PANEL) as f64 * width as f64, "the centred vectors")?;
        let pack = |(): &mut (), panel: usize| {
            // A short panel repeats its last vector.
            let rows: [usize; PANEL] = std::array::from_fn(|at| (panel * PANEL + at).min(len - 1));
            let (mut coordinates, mut norms) = (Vec::with_capacity(width), [0.0; PANEL]);
            for index in 0..width {
                if index % 65536 == 65535 {
                    runtime.check()?;
                }
                let coordinate = rows.map(|row| entry(row, index));
                (0..PANEL).for_each(|at| norms[at] += coordinate[at] * coordinate[at]);
                coordinates.push(Aligned(coordinate));
            }
            Ok((coordinates, norms))
        };
        let packed =
            runtime.stage("packing").map(3.0 * (len * width) as f64, count, || (), pack)?;
        let squared_norms = packed.iter().flat_map(|panel| panel.1).collect();
        let panels = packed.into_iter().map(|panel| panel.0).collect();
        Ok(Self { len, metric, panels, squared_norms })
    }

    /// Sets each entry of the tile to the fold of `step` over the coordinates of its two vectors.
    #[inline(always)]
    fn accumulate<S: Simd>(
        &self,
        (down, across): (usize, usize),
        tile: &mut Tile,
        runtime: &Runtime,
        step: impl Fn(f64, f64, f64) -> f64 + Copy,
    ) -> Result<()> {
        let strip = |at: usize| self.panels[at * SIDE / PANEL..].iter().take(SIDE / PANEL);
        let width = self.panels[0].len();
        tile.as_flattened_mut().fill(0.0);
        for first in (0..width).step_by(DEPTH) {
            if first % (32 * DEPTH) == 31 * DEPTH {
                runtime.check()?;
            }
            let depth = first..width.min(first + DEPTH);
            for (row_panel, rows) in strip(down).enumerate() {
                let reach = if down == across { row_panel + 1 } else { SIDE / PANEL };
                for (column_panel, columns) in strip(across).take(reach).enumerate() {
                    let (rows, columns) = (&rows[depth.clone()], &columns[depth.clone()]);
                    let (sums, at) = (&mut tile[row_panel * PANEL..], column_panel * PANEL);
                    match S::PRODUCT_ROWS {
                        8 => panel_product::<8>(rows, columns, sums, at, step),
                        2 => panel_product::<2>(rows, columns, sums, at, step),
                        _ => panel_product::<1>(rows, columns, sums, at, step),
                    }
                }
            }
        }
        Ok(())
    }

    /// Turns inner products into squared distances, and returns whether all of them are accurate.
    #[inline(always)]
    fn products_to_distances(&self, (down, across): (usize, usize), tile: &mut Tile) -> bool {
        let mut accurate = true;
        for row in 0..SIDE.min(self.len - down * SIDE) {
            let own = self.squared_norms[down * SIDE + row];
            let others = &self.squared_norms[across * SIDE..];
            let width = if down == across { row } else { SIDE };
            for (entry, other) in tile[row][..width].iter_mut().zip(others) {
                *entry = own + other - 2.0 * *entry;
                accurate &= *entry >= CANCELLED * (own + other);
            }
        }
        accurate
    }

    #[inline(always)]
    fn fill_with<S: Simd>(
        &self,
        simd: S,
        at: (usize, usize),
        tile: &mut Tile,
        runtime: &Runtime,
    ) -> Result<()> {
        if self.metric == Metric::Absolute {
            return self.accumulate::<S>(
                at,
                tile,
                runtime,
                #[inline(always)]
                |a, b, sum| sum + (a - b).abs(),
            );
        }
        self.accumulate::<S>(
            at,
            tile,
            runtime,
            #[inline(always)]
            move |a, b, sum| simd.multiply_add(a, b, sum),
        )?;
        if self.products_to_distances(at, tile) {
            return Ok(());
        }
        self.accumulate::<S>(
            at,
            tile,
            runtime,
            #[inline(always)]
            move |a, b, sum| simd.multiply_add(a - b, a - b, sum),
        )
    }
}

/// Folds `step` into a 16 × 16 square of sums, holding `ROWS` rows of it in registers at a time.
#[inline(always)]
fn panel_product<const ROWS: usize>(
    rows: &[Coordinate],
    columns: &[Coordinate],
    sums: &mut [[f64; SIDE]],
    first_column: usize,
    step: impl Fn(f64, f64, f64) -> f64,
) {
    for group in 0..PANEL / ROWS {
        let mut held = [[0.0; PANEL]; ROWS];
        for row in 0..ROWS {
            held[row].copy_from_slice(&sums[group * ROWS + row][first_column..][..PANEL]);
        }
        for (left, right) in rows.iter().zip(columns) {
            // With the rows outermost, the compiler vectorises across them by AVX-512's gathers.
            for column in 0..PANEL {
                for row in 0..ROWS {
                    held[row][column] =
                        step(left[group * ROWS + row], right[column], held[row][column]);
                }
            }
        }
        for row in 0..ROWS {
            sums[group * ROWS + row][first_column..][..PANEL].copy_from_slice(&held[row]);
        }
    }
}

impl Measure<f64> for Panels {
    fn cost(&self) -> f64 {
        1.0 + 0.05 * self.panels.first().map_or(0, Vec::len) as f64
    }

    fn fill(&self, down: usize, across: usize, tile: &mut Tile, runtime: &Runtime) -> Result<()> {
        dispatch!(runtime.backend, simd => self.fill_with(simd, (down, across), tile, runtime))
    }
}
