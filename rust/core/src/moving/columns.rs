//! The default views of a table: the columns' values, ranks, spreads and slopes, and the few of
//! those that jump most sharply. No view depends on a column's unit.

use super::cycles::{Cycle, Fit};
use super::numbers::{logarithm, median, typical};
use super::pairs::Pairs;
use super::rows::{Blocks, Rows};
use super::sharpest::sharpest;
use super::views::Role;
use crate::distances::Metric;
use crate::tiles::{dot, largest_magnitude, normaliser};
use crate::whitening::{project, whiten};
use crate::{Result, Runtime, ensure, memory};

/// A difference below this share of a column's size is rounding.
const ROUNDING: f64 = 1e-12;
/// In typical steps: the farthest that a value may lie, and a step count in the covariances.
const FARTHEST: f64 = 1e9;
const LONGEST_STEP: f64 = 5.0;
/// More columns than this are scaled, and not whitened.
const MOST_WHITENED: usize = 128;

pub(super) type Column = Vec<f64>;

/// A table, column by column.
pub(super) struct Columns(Vec<Column>);

/// A column in units of its typical step, and the least difference in it that is not rounding.
struct Scaled {
    values: Column,
    least: f64,
}

impl Scaled {
    fn new(mut values: Column, least: f64) -> Self {
        for at in 1..values.len() {
            if (values[at] - values[at - 1]).abs() <= least {
                values[at] = values[at - 1];
            }
        }
        let (centre, mut own) = (median(&mut values.clone()), Self { values, least });
        let noise = typical(own.slopes().into_iter().map(f64::abs));
        let unit = if noise > 0.0 { noise } else { (own.values[1] - own.values[0]).abs() };
        let unit = if unit > 0.0 { unit } else { f64::INFINITY };
        own.values
            .iter_mut()
            .for_each(|own| *own = ((*own - centre) / unit).clamp(-FARTHEST, FARTHEST));
        own.least /= unit;
        own
    }

    fn of_raw(values: Column) -> Self {
        let least = ROUNDING * typical(values.iter().map(|value| value.abs()));
        Self::new(values, least)
    }

    /// The step to each point, less the median step. The first point has none.
    fn slopes(&self) -> Column {
        let mut steps: Column = self.values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let centre = median(&mut steps.clone());
        steps.insert(0, steps[0]);
        let centred =
            |step: &f64| if (step - centre).abs() > self.least { step - centre } else { 0.0 };
        steps.iter().map(centred).collect()
    }
}

/// The logarithm of each step's size, without its long lower tail.
fn spreads(slopes: &[f64]) -> Column {
    slopes.iter().map(|slope| f64::from(logarithm(1.0 + 2.0 * slope.abs() as f32))).collect()
}

impl Columns {
    pub fn new(values: &[f64], len: usize) -> Result<Self> {
        ensure!(len >= 2 && values.len() >= len, "a table needs two rows and a column");
        memory::require(8.0 * values.len() as f64, "the columns")?;
        let mut columns = one_by_one(values, values.len() / len);
        for column in &mut columns {
            let factor = normaliser(largest_magnitude(column));
            column.iter_mut().for_each(|value| *value *= factor);
        }
        Ok(Self(columns))
    }

    pub fn views(
        &self,
        blocks: Blocks,
        cycle: Option<Cycle<'_>>,
        runtime: &Runtime,
    ) -> Result<Vec<(Role, Pairs)>> {
        let (len, width) = (blocks.count, self.0.len());
        memory::require(160.0 * len as f64 * width as f64, "the views of the columns")?;
        let (runtime, cost) = (&runtime.silent(), 30.0 * (len * blocks.size * width) as f64);
        let scale =
            |(): &mut (), index: usize| Ok(Scaled::of_raw(blocks.means(&self.0[index], 1)?));
        let mut scaled = runtime.map(cost, width, || (), scale)?;
        let mut fit = None;
        if let Some(cycle) = cycle {
            let square = |a: usize, b: usize| {
                scaled.iter().map(|own| (own.values[a] - own.values[b]).powi(2)).sum()
            };
            let fit = fit.insert(Fit::new(cycle, square));
            let values: Vec<_> = scaled.iter().map(|own| own.values.clone()).collect();
            let rescale = |(rest, own): (Column, &Scaled)| Scaled::new(rest, 100.0 * own.least);
            scaled = without_cycle(fit, &values)?.into_iter().zip(&scaled).map(rescale).collect();
        }
        let slopes = runtime.map(cost, width, || (), |(), index| Ok(scaled[index].slopes()))?;
        // The spread of a block is that of its snapshots, which the blocks' means would hide.
        let mut spreads = runtime.map(
            cost,
            width,
            || (),
            |(), index| match blocks.size {
                1 => Ok(spreads(&slopes[index])),
                _ => {
                    let own = Scaled::of_raw(self.0[index][blocks.snapshots()].to_vec());
                    Blocks { first: 0, ..blocks }.means(&spreads(&own.slopes()), 1)
                }
            },
        )?;
        if let Some(fit) = &fit {
            spreads = without_cycle(fit, &spreads)?;
        }
        let spreads: Vec<_> =
            spreads.into_iter().map(|own| Scaled::new(own, 1e-6).values).collect();
        let values: Vec<_> = scaled.into_iter().map(|own| own.values).collect();
        let inner = runtime.nested();
        let view = |(): &mut (), index: usize| {
            let (role, columns) = match index {
                0 => (Role::Values, &whitened(&values, &slopes)),
                1 => (Role::Ranks, &values.iter().map(|own| ranks(own)).collect()),
                2 => (Role::Spread, &spreads),
                3 => (Role::Slope, &slopes),
                _ => (Role::SharpestColumns, &sharpest(&values, &spreads, &inner)?),
            };
            let rows = Rows::Dense { values: side_by_side(columns, len)?, width: columns.len() };
            Ok((role, rows.distances(len, Metric::Squared, &inner)?.0))
        };
        runtime.map(5.0 * (len * len) as f64 + 5.0 * cost, 5, || (), view)
    }
}

/// The first `len` rows of some columns.
pub(super) fn side_by_side(columns: &[Column], len: usize) -> Result<Vec<f64>> {
    let mut rows = memory::zeros(len, columns.len(), "the vectors")?;
    for (at, row) in rows.chunks_mut(columns.len().max(1)).enumerate() {
        row.iter_mut().zip(columns).for_each(|(own, column)| *own = column[at]);
    }
    Ok(rows)
}

fn one_by_one(rows: &[f64], width: usize) -> Vec<Column> {
    (0..width).map(|index| rows[index..].iter().step_by(width).copied().collect()).collect()
}

fn without_cycle(fit: &Fit, columns: &[Column]) -> Result<Vec<Column>> {
    let mut rows = side_by_side(columns, columns[0].len())?;
    fit.subtract(&mut rows, columns.len());
    Ok(one_by_one(&rows, columns.len()))
}

/// The values in directions along which the steps are uncorrelated, as far as those can be told.
fn whitened(values: &[Column], slopes: &[Column]) -> Vec<Column> {
    let (len, width) = (values[0].len() as f64, values.len());
    if width > MOST_WHITENED {
        return values.to_vec();
    }
    let clipped =
        |own: &Column| own.iter().map(|step| step.clamp(-LONGEST_STEP, LONGEST_STEP)).collect();
    let steps: Vec<Column> = slopes.iter().map(clipped).collect();
    let row = |own: &Column| steps.iter().map(|other| dot(own, other) / len).collect();
    let mut covariances: Vec<Column> = steps.iter().map(row).collect();
    for (index, row) in covariances.iter_mut().enumerate() {
        row[index] = row[index].max(1.0) * (1.02 + width as f64 / len);
    }
    project(&whiten(&covariances, 0..width), values)
}

/// Equal values share the mean of their ranks.
fn ranks(values: &[f64]) -> Column {
    let mut order: Vec<_> = values.iter().copied().zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for equals in order.chunk_by(|a, b| a.0 == b.0) {
        equals.iter().for_each(|own| ranks[own.1] = (2 * below + equals.len()) as f64);
        below += equals.len();
    }
    ranks
}
