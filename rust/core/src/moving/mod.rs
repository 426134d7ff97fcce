//! Breaks in a sequence that never stops moving, by a model that was fitted to simulations.
//!
//! ```text
//! views → squared distances in a stretch → without the cycle → tamed → features → model → peaks
//! ```
//!
//! A long sequence is read in overlapping stretches, so time and memory are linear in its length.

mod columns;
mod cycles;
mod features;
mod graphs;
mod model;
mod numbers;
mod pairs;
mod peaks;
mod periods;
mod rows;
mod sharpest;
mod stretch;
mod sums;
mod views;

use std::ops::Range;

pub use cycles::Cycle;
pub use features::{FITTED, Features, LOCAL, OVERALL};
pub use model::{DILATIONS, Model, OUTPUTS, Output, WIDTH};
pub use pairs::Pairs;
pub use peaks::{Peak, peaks, reach};
pub use rows::Blocks;
pub use stretch::{Stretch, Tamed};
pub use views::{Role, Views};

use crate::{Result, Runtime};

/// A stretch holds at least so many cycles, if the sequence does.
const CYCLES: usize = 5;

/// What the model makes of a whole sequence of points.
#[derive(Default)]
pub struct Reading {
    /// The outputs for each point, from the stretch in whose middle it lies.
    pub logits: Vec<[f32; OUTPUTS]>,
    /// The points that each stretch answers for, and its summary.
    pub stretches: Vec<(Range<usize>, Vec<f32>)>,
}

/// Reads all the blocks of `size` snapshots. The cycle's labels are those of the blocks.
pub fn read(
    views: &Views,
    size: usize,
    cycle: Option<Cycle<'_>>,
    model: &Model,
    runtime: &Runtime,
) -> Result<Reading> {
    let len = views.count() / size.max(1);
    crate::ensure!(cycle.is_none_or(|own| own.labels.len() == len), "each point needs a phase");
    let count = FITTED.max(cycle.map_or(0, |own| own.length.saturating_mul(CYCLES))).min(len);
    let stretches = 1 + (len - count).div_ceil((count - count / 4).max(1));
    let start = |index: usize| index * (len - count) / (stretches - 1).max(1);
    let border = |index: usize| match index {
        0 => 0,
        _ if index == stretches => len,
        _ => (start(index - 1) + count + start(index)) / 2,
    };
    let inner = if stretches > 1 { runtime.nested() } else { runtime.silent() };
    let work = |(): &mut (), index: usize| {
        let (first, own) = (start(index), border(index)..border(index + 1));
        let cycle = cycle.map(|all| Cycle { labels: &all.labels[first..][..count], ..all });
        let stretch = views.stretch(Blocks { first: first * size, size, count }, cycle, &inner)?;
        let tamed = stretch.tamed(&inner)?;
        drop(stretch);
        let Output { logits, summary } = model.run(&tamed.features(&inner)?, &inner)?;
        Ok((logits[own.start - first..own.end - first].to_vec(), own, summary))
    };
    let (cost, mut reading) =
        (stretches as f64 * (views.cost(count) + model.cost(count)), Reading::default());
    for (logits, own, summary) in runtime.stage("breaks").map(cost, stretches, || (), work)? {
        reading.logits.extend(logits);
        reading.stretches.push((own, summary));
    }
    Ok(reading)
}
