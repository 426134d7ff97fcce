//! A score for each new snapshot of a network that keeps moving: has it just broken?
//!
//! The shape of the network is scored by [`contrast`] on a short window, and its activity by
//! [`level`]. Each score is brought to the scale of a standard normal by its own past, and counts
//! only if most of the latest snapshots agree. The cost of a step does not depend on how many came
//! before it.

mod contrast;
mod grain;
mod level;
mod memory;
mod profile;
mod shape;
#[cfg(test)]
mod tests;
mod window;

use self::level::Model;
use self::memory::Memory;
use self::profile::Series;
use self::shape::{SCORES, Shape};
use crate::sparse::SparseVector;
use crate::{Result, ensure};

/// The snapshots on which the shape is compared.
const WINDOW: usize = 40;
/// How many snapshots may follow a step. With fewer than three, odd ones could not be told apart.
const RIGHTS: [usize; 6] = [3, 4, 6, 8, 10, 12];
const LONGEST_RIGHT: usize = RIGHTS[RIGHTS.len() - 1];
const SHORTEST_LEFT: usize = 8;
/// A snapshot has moved if it has come this share of the step.
const SHARE: f64 = 0.4;
/// A change may alter the cycle by this multiple of the cycle itself.
const STALE: f64 = 1.5;
/// The sum of the scores of shape and level, times this, has about the tail of either alone.
const JOINT: f64 = 0.61;
/// The steps from which the usual spread of the scores is learnt, and how often it is.
const PAST: usize = 400;
const RELEARN_EVERY: usize = 32;

/// What is fixed for a stream.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The length of the cycle, in ticks.
    pub period: Option<usize>,
    /// A score above this is an alarm.
    pub threshold: f64,
    /// The weight of a typical edge.
    pub unit: f64,
    /// Whether edges have a direction.
    pub directed: bool,
    /// Whether the edges of the history had weights.
    pub weighted: bool,
}

/// A change, by the ticks of its first snapshot and of the first that is surely in the new state.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// Where it began.
    pub first: i64,
    /// Where it was complete.
    pub settled: i64,
}

/// What a watch has learnt. With the last [`Watch::span`] snapshots, it continues exactly.
#[derive(Clone, Debug, Default)]
pub struct State {
    /// The place of each recent snapshot on the clock.
    pub ticks: Vec<i64>,
    /// The logarithm of each one's activity: 1 + its total weight, in typical edges.
    pub levels: Vec<f64>,
    /// The changes among them.
    pub changes: Vec<Change>,
    /// The contrasts of recent steps, one step after another.
    pub contrasts: Vec<f32>,
    /// The usual spread of each contrast, and then the three numbers of the level's model.
    pub learnt: Vec<f64>,
    /// The steps since `learnt` was.
    pub age: usize,
}

/// The outcome of a step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verdict {
    /// About standard normal in its upper tail while nothing changes, and never negative.
    pub score: f64,
    /// For an alarm, how many snapshots belong to the new state.
    pub since: Option<usize>,
}

/// The moving monitor.
pub struct Watch {
    settings: Settings,
    memory: Memory,
    state: State,
}

impl Watch {
    /// How many of the latest snapshots a step may look at.
    pub fn span(period: Option<usize>) -> usize {
        WINDOW + period.map_or(0, |period| (cycles_compared(period) + 1) * period)
    }

    /// Learns from snapshots at increasing `ticks`, in which these `changes` are known.
    pub fn learn(
        settings: Settings,
        ticks: &[i64],
        snapshots: &[SparseVector],
        changes: Vec<Change>,
    ) -> Result<Self> {
        let mut watch =
            Self::holding(settings, State { changes, ..State::default() }, ticks, snapshots)?;
        ticks.iter().zip(snapshots).for_each(|(&tick, edges)| watch.note(tick, edges));
        for stop in WINDOW.max(ticks.len().saturating_sub(PAST))..=ticks.len() {
            // A window across a known change would teach that changes are usual.
            let (first, last) = (ticks[stop - LONGEST_RIGHT - 1], ticks[stop - 1]);
            if !watch.state.changes.iter().any(|c| c.first <= last && c.settled > first) {
                watch.shape(stop);
            }
        }
        watch.forget();
        watch.relearn();
        Ok(watch)
    }

    /// Continues from a state, and the last of the snapshots that it has seen.
    pub fn resume(settings: Settings, state: State, snapshots: &[SparseVector]) -> Result<Self> {
        let n = state.ticks.len();
        let finite = state.levels.iter().chain(&state.learnt).all(|v| v.is_finite());
        ensure!(
            finite
                && state.levels.len() == n
                && state.learnt.len() == SCORES + 3
                && state.contrasts.len().is_multiple_of(SCORES)
                && state.changes.iter().all(|change| change.first <= change.settled)
                && state.ticks.is_sorted()
                && snapshots.len() <= n,
            "the parts of the monitor's state do not fit together"
        );
        let ticks = state.ticks[n - snapshots.len()..].to_vec();
        Self::holding(settings, state, &ticks, snapshots)
    }

    fn holding(
        settings: Settings,
        state: State,
        ticks: &[i64],
        snapshots: &[SparseVector],
    ) -> Result<Self> {
        ensure!(snapshots.len() >= WINDOW, "a monitor needs at least {WINDOW} snapshots");
        ensure!(ticks.len() == snapshots.len(), "each snapshot needs one tick");
        ensure!(ticks.is_sorted_by(|a, b| a < b), "the ticks must increase");
        ensure!(
            settings.period.is_none_or(|p| (2..=ticks.len()).contains(&p)),
            "the period must be from 2 to the number of snapshots"
        );
        ensure!(settings.unit > 0.0, "the unit of weight must be positive");
        let mut memory = Memory::default();
        ticks.iter().zip(snapshots).for_each(|(&t, edges)| memory.push(t, edges, &settings));
        Ok(Self { settings, memory, state })
    }

    /// What has been learnt so far.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Takes the next snapshot.
    pub fn step(&mut self, tick: i64, edges: &SparseVector) -> Result<Verdict> {
        ensure!(self.state.ticks.last() < Some(&tick), "the ticks must increase");
        self.memory.push(tick, edges, &self.settings);
        self.note(tick, edges);
        self.forget();
        let n = self.memory.len();
        let longest = self.settled(n).saturating_sub(SHORTEST_LEFT);
        let shape = self.shape(n);
        let (spreads, model) = self.state.learnt.split_at(SCORES);
        let steps = self.state.contrasts.len() / SCORES;
        let shape = shape.map_or((0.0, 0), |shape| shape.best(spreads, steps));
        let model = Model { walk: model[0], persistence: model[1], counting: model[2] };
        let level = level::score(&self.series(), model, self.floor(), longest);
        let mut best = if level.0 > shape.0 { level } else { shape };
        best.0 = best.0.max(JOINT * (shape.0 + level.0));
        let since = (best.0 > self.settings.threshold).then_some(best.1);
        if let Some(since) = since {
            let (first, settled) = (self.memory.tick(n - since), self.memory.tick(n - RIGHTS[0]));
            self.state.changes.push(Change { first, settled });
        }
        self.state.age += 1;
        if self.state.age >= RELEARN_EVERY {
            self.relearn();
        }
        Ok(Verdict { score: best.0, since })
    }

    fn note(&mut self, tick: i64, edges: &SparseVector) {
        let unit = self.settings.unit;
        let activity: f64 = edges.entries().map(|(_, weight)| weight.abs() / unit).sum();
        self.state.ticks.push(tick);
        self.state.levels.push(activity.ln_1p());
    }

    fn forget(&mut self) {
        let (span, state) = (Self::span(self.settings.period), &mut self.state);
        self.memory.keep_last(span);
        let old = state.ticks.len().saturating_sub(span.max(256));
        state.ticks.drain(..old);
        state.levels.drain(..old);
        state.changes.retain(|change| change.settled >= state.ticks[0]);
    }

    /// How many of the snapshots in memory before `stop` are in one state, up to a window.
    fn settled(&self, stop: usize) -> usize {
        let now = self.memory.tick(stop - 1);
        let since = self.state.changes.iter().map(|c| c.settled).filter(|&tick| tick <= now).max();
        (0..stop).rev().take(WINDOW).take_while(|&at| Some(self.memory.tick(at)) >= since).count()
    }

    /// The contrasts of the window that ends before `stop`, which join the past ones.
    fn shape(&mut self, stop: usize) -> Option<Shape> {
        let size = Some(self.settled(stop)).filter(|&size| size >= SHORTEST_LEFT + RIGHTS[0])?;
        let (period, changes) = (self.settings.period, &self.state.changes);
        let shape =
            Shape::new(window::windows(&mut self.memory, stop - size..stop, period, changes)?);
        self.state.contrasts.extend(shape.contrasts.map(|contrast| contrast as f32));
        Some(shape)
    }

    fn series(&self) -> Series {
        let State { ticks, levels, changes, .. } = &self.state;
        Series::new(ticks, levels, self.settings.period, changes)
    }

    /// The least noise of a level: one edge, since a count cannot move by less.
    fn floor(&self) -> f64 {
        let counts = &self.state.levels;
        (-counts.iter().sum::<f64>() / counts.len() as f64).exp().max(0.002)
    }

    fn relearn(&mut self) {
        let contrasts = &mut self.state.contrasts;
        contrasts.drain(..contrasts.len().saturating_sub(PAST * SCORES));
        let mut learnt = shape::spreads(contrasts);
        let model = level::choose(&self.series(), self.floor());
        learnt.extend([model.walk, model.persistence, model.counting]);
        (self.state.learnt, self.state.age) = (learnt, 0);
    }
}

/// More cycles have less noise, but cost more and reach further back.
fn cycles_compared(period: usize) -> usize {
    if period > 400 { 2 } else { (80 / period).clamp(4, 10) }
}

/// Whether at least three in four agree.
fn most_of(votes: impl Iterator<Item = bool>) -> bool {
    let (all, agreeing) = votes.fold((0, 0), |(all, yes), vote| (all + 1, yes + usize::from(vote)));
    4 * agreeing >= 3 * all
}

/// The normal score with about the tail of Student's t, which allows for a scale that was estimated.
fn normal_from_t(score: f64, freedom: f64) -> f64 {
    (freedom * (score * score / freedom).ln_1p()).sqrt()
}
