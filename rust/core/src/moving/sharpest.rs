//! Weighting columns by how far each one's sharpest jump stands out from its others. So one that
//! breaks is not lost among many that do not.

use super::columns::Column;
use super::numbers::{median, typical};
use crate::{Result, Runtime};

/// The sides of the windows in which a column's sharpest jump is sought.
const SIDES: [usize; 3] = [4, 12, 40];
/// A column has its full weight once that jump is so many times its typical one.
const SHARP: f64 = 9.0;
/// The most points on each side from which a slope is taken.
const SLOPE_SIDE: usize = 5;

/// The values, the spreads and the slopes of all the columns, each with its weight.
pub(super) fn sharpest(
    values: &[Column],
    spreads: &[Column],
    runtime: &Runtime,
) -> Result<Vec<Column>> {
    let mut rated = Vec::new();
    for (value, spread) in values.iter().zip(spreads) {
        runtime.check()?;
        let sums = sums_without_outliers(value);
        let slope = slopes(&sums);
        rated.push((sharpness(&sums), value.clone()));
        rated.push((sharpness(&sums_without_outliers(spread)), spread.clone()));
        rated.push((sharpness(&sums_without_outliers(&slope)), slope));
    }
    let full =
        rated.iter().fold(f64::MIN_POSITIVE, |most, ((own, _), _)| most.max(*own)).min(SHARP);
    for ((own, unit), column) in &mut rated {
        let weight = (*own / full).min(1.0).powi(4) / *unit;
        column.iter_mut().for_each(|value| *value *= weight);
    }
    Ok(rated.into_iter().map(|(_, column)| column).collect())
}

/// Running sums from zero, with each value held within the middle three of the seven around it.
fn sums_without_outliers(column: &[f64]) -> Column {
    let (len, mut sums) = (column.len(), vec![0.0]);
    for at in 0..len {
        let first = at.max(3).min(len.max(7) - 4) - 3;
        let mut around: [f64; 7] = std::array::from_fn(|index| column[(first + index) % len]);
        around.sort_unstable_by(f64::total_cmp);
        sums.push(sums[at] + column[at].clamp(around[2], around[4]));
    }
    sums
}

/// The sum of `side` points less that of as many before them, wherever both fit.
fn jumps(sums: &[f64], side: usize) -> Column {
    sums.windows(2 * side + 1).map(|own| own[2 * side] - 2.0 * own[side] + own[0]).collect()
}

/// Slopes between the means of a few points. Those between single points are mostly noise.
fn slopes(sums: &[f64]) -> Column {
    let len = sums.len() - 1;
    let side = (len / 30).clamp(1, SLOPE_SIDE);
    let jumps = jumps(sums, side);
    (0..len).map(|at| jumps[at.clamp(side, len - side) - side] / (side as f64).sqrt()).collect()
}

/// The greatest jump over the typical one, and the standard deviation that this stands for.
fn sharpness(sums: &[f64]) -> (f64, f64) {
    // The floor keeps the few events of a column that is nearly constant from standing out.
    let (mut best, mut unit) = ((0.0, 1.0), 0.1);
    for side in SIDES.map(|side| side.min((sums.len() - 1) / 4)) {
        let mut jumps = jumps(sums, side);
        let centre = median(&mut jumps.clone());
        let size = |at: usize| (jumps[at] - centre).abs();
        let top = (0..jumps.len()).fold(0, |top, at| if size(at) > size(top) { at } else { top });
        let greatest = jumps[top] - centre;
        // A step raises all the jumps around it, which must not count as typical.
        for (at, jump) in jumps.iter_mut().enumerate() {
            *jump -= greatest * side.saturating_sub(at.abs_diff(top)) as f64 / side as f64;
        }
        // Few long windows fit, so they are taken to stray no less than the shorter ones do.
        let (centre, root) = (median(&mut jumps.clone()), (side as f64).sqrt());
        unit = f64::max(unit, typical(jumps.iter().map(|jump| (jump - centre).abs())) / root);
        if greatest.abs() / (unit * root) > best.0 {
            best = (greatest.abs() / (unit * root), unit);
        }
    }
    best
}
