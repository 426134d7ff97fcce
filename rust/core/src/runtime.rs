//! How work is run: threads, vector instructions, memory, progress and interruption.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::simd::Backend;
use crate::{Error, Result, pool};

/// Waking a thread pays off only for about this many nanoseconds of work.
const WORK_PER_THREAD: f64 = 60e3;
const POLL_INTERVAL: Duration = Duration::from_millis(40);
const MOST_THREADS: usize = 256;

/// Hears the stage and the fraction of it that is done, and returns whether to go on.
pub type Monitor = Box<dyn Fn(&str, f64) -> bool + Send + Sync>;

struct Control {
    monitor: Monitor,
    /// Only the calling thread can see signals, so only it runs the monitor.
    caller: ThreadId,
    polled: Mutex<(Instant, f64)>,
    interrupted: AtomicBool,
}

/// The settings of one call. None of them changes a result.
#[derive(Clone)]
pub struct Runtime {
    /// The vector instructions to use.
    pub backend: Backend,
    /// The bytes that caches and permutations in flight may take.
    pub memory_budget: usize,
    threads: usize,
    control: Arc<Control>,
    stage: &'static str,
    /// The share of the stage that a loop covers, or `None` if it does not report.
    span: Option<(f64, f64)>,
}

impl Default for Runtime {
    fn default() -> Self {
        Self::new(None, Box::new(|_, _| true))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Runtime {
    /// A runtime for the current thread, by default on every core that the process may use.
    pub fn new(threads: Option<usize>, monitor: Monitor) -> Self {
        Self {
            backend: Backend::best(),
            memory_budget: 1 << 30,
            threads: threads.unwrap_or_else(pool::cores).clamp(1, MOST_THREADS),
            control: Arc::new(Control {
                monitor,
                caller: thread::current().id(),
                polled: Mutex::new((Instant::now(), 0.0)),
                interrupted: AtomicBool::new(false),
            }),
            stage: "working",
            span: Some((0.0, 1.0)),
        }
    }

    /// The most threads that a loop will use.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The same runtime, reporting progress under this name.
    pub fn stage(&self, stage: &'static str) -> Self {
        let mut runtime = self.clone();
        if self.span.is_some() {
            runtime.stage = stage;
        }
        runtime
    }

    /// The same runtime, for the items `from..to` of a stage that has `total`.
    pub fn part(&self, from: usize, to: usize, total: usize) -> Self {
        let span = self.span.map(|(start, width)| {
            let unit = width / total as f64;
            (start + unit * from as f64, unit * (to - from) as f64)
        });
        Self { span, ..self.clone() }
    }

    /// The same runtime, for loops that should not move the progress bar.
    pub fn silent(&self) -> Self {
        Self { span: None, ..self.clone() }
    }

    /// The runtime for a loop inside a parallel loop: one thread, and its share of the memory.
    pub fn nested(&self) -> Self {
        let memory_budget = self.memory_budget / self.threads;
        Self { threads: 1, memory_budget, ..self.silent() }
    }

    /// Fails once the call is interrupted. A task calls this at least every few milliseconds.
    pub fn check(&self) -> Result<()> {
        self.report(None)
    }

    /// Like [`Self::check`], for a task so long that it reports the fraction done itself.
    pub fn advance(&self, done: f64) -> Result<()> {
        self.report(Some(done))
    }

    fn report(&self, done: Option<f64>) -> Result<()> {
        let control = &*self.control;
        if !control.interrupted.load(Relaxed) && thread::current().id() == control.caller {
            let (polled, fraction) = &mut *lock(&control.polled);
            if let (Some(done), Some((start, width))) = (done, self.span) {
                *fraction = start + width * done;
            }
            if polled.elapsed() > POLL_INTERVAL {
                control.interrupted.store(!(control.monitor)(self.stage, *fraction), Relaxed);
                *polled = Instant::now();
            }
        }
        match control.interrupted.load(Relaxed) {
            true => Err(Error::Interrupted),
            false => Ok(()),
        }
    }

    /// Runs `work` on every item, each thread with its own `scratch`.
    ///
    /// `nanoseconds` is a rough cost of the whole loop, which keeps small jobs serial. Of several
    /// errors, the earliest item's is returned.
    pub fn for_each<Item, Scratch>(
        &self,
        nanoseconds: f64,
        items: impl ExactSizeIterator<Item = Item> + Send,
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let total = items.len();
        let threads = self.threads.min(total).min((nanoseconds / WORK_PER_THREAD) as usize);
        let queue = Mutex::new(Some(items.enumerate()));
        let failure = Mutex::new(None::<(usize, Error)>);
        let busy = AtomicUsize::new(0);
        let next = || lock(&queue).as_mut()?.next();
        let drain = || {
            let _counted = Busy::enter(&busy);
            let mut own = None;
            while let Some((index, item)) = next() {
                let outcome = self
                    .report(Some(index as f64 / total as f64))
                    .and_then(|()| work(own.get_or_insert_with(&scratch), item));
                if let Err(error) = outcome {
                    *lock(&queue) = None;
                    let mut failure = lock(&failure);
                    if failure.as_ref().is_none_or(|(first, _)| index < *first) {
                        *failure = Some((index, error));
                    }
                }
            }
        };
        match (threads > 1).then(|| pool::with_workers(threads - 1)).flatten() {
            None => drain(),
            Some(pool) => pool.workers.in_place_scope(|scope| {
                (1..threads).for_each(|_| scope.spawn(|_| drain()));
                drain();
                self.watch(&busy);
            }),
        }
        lock(&failure).take().map_or_else(|| self.check(), |(_, error)| Err(error))
    }

    /// Keeps listening for an interruption while the workers finish their last items.
    fn watch(&self, busy: &AtomicUsize) {
        let since = Instant::now();
        while busy.load(Relaxed) > 0 && self.check().is_ok() {
            match since.elapsed() {
                waited if waited < Duration::from_micros(500) => thread::yield_now(),
                waited => thread::sleep((waited / 8).min(Duration::from_millis(5))),
            }
        }
    }

    /// Like [`Self::for_each`], and passes the results to `merge` in the items' order, so that
    /// floating-point sums do not depend on the threads.
    pub fn fold<Item, Scratch, Output: Send>(
        &self,
        nanoseconds: f64,
        items: impl ExactSizeIterator<Item = Item> + Send,
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, Item) -> Result<Output> + Sync,
        merge: impl FnMut(Output) + Send,
    ) -> Result<()> {
        let state = Mutex::new((merge, 0, BTreeMap::new()));
        self.for_each(nanoseconds, items.enumerate(), scratch, |own, (index, item)| {
            let output = work(own, item)?;
            let (merge, next, waiting) = &mut *lock(&state);
            waiting.insert(index, output);
            while let Some(output) = waiting.remove(next) {
                merge(output);
                *next += 1;
            }
            Ok(())
        })
    }

    /// `work` of each index below `count`, in order. Cheap items are handed out in runs.
    pub fn map<Scratch, Output: Send>(
        &self,
        nanoseconds: f64,
        count: usize,
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, usize) -> Result<Output> + Sync,
    ) -> Result<Vec<Output>> {
        let run = run_length(nanoseconds, count);
        let mut outputs = Vec::with_capacity(count);
        self.fold(
            nanoseconds,
            (0..count).step_by(run),
            scratch,
            |own, first| (first..count.min(first + run)).map(|index| work(own, index)).collect(),
            |run: Vec<Output>| outputs.extend(run),
        )?;
        Ok(outputs)
    }

    /// Runs `work` on each row of `width` values with its index, handing out cheap rows in runs.
    pub fn fill_rows<Value: Send, Scratch>(
        &self,
        nanoseconds: f64,
        values: &mut [Value],
        width: usize,
        scratch: impl Fn() -> Scratch + Sync,
        work: impl Fn(&mut Scratch, usize, &mut [Value]) -> Result<()> + Sync,
    ) -> Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        let run = run_length(nanoseconds, values.len() / width);
        let runs = values.chunks_mut(run * width).enumerate();
        self.for_each(nanoseconds, runs, scratch, |own, (index, rows)| {
            (index * run..).zip(rows.chunks_mut(width)).try_for_each(|(at, row)| work(own, at, row))
        })
    }
}

/// How many of `count` items make a task that dwarfs the cost of handing it out.
fn run_length(nanoseconds: f64, count: usize) -> usize {
    ((20e3 * count as f64 / nanoseconds.max(1.0)) as usize).clamp(1, count.max(1))
}

/// Counts a thread as busy until it returns or unwinds.
struct Busy<'a>(&'a AtomicUsize);

impl<'a> Busy<'a> {
    fn enter(count: &'a AtomicUsize) -> Self {
        count.fetch_add(1, Relaxed);
        Self(count)
    }
}

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}
