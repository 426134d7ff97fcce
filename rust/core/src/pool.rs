//! Worker threads that outlive a call, yet survive `fork`.
//!
//! Each calling thread keeps its own pool, so no lock is shared that a fork could leave held. A
//! child inherits the pool but not its threads, notices the new process id, and starts another.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) struct Pool {
    process: u32,
    pub(crate) workers: ManuallyDrop<rayon::ThreadPool>,
}

impl Drop for Pool {
    fn drop(&mut self) {
        // Shutting down an inherited pool would wait on locks whose owners are gone.
        if self.process == std::process::id() {
            // SAFETY: the field is not used again.
            unsafe { ManuallyDrop::drop(&mut self.workers) }
        }
    }
}

thread_local! {
    static POOL: RefCell<Option<Rc<Pool>>> = const { RefCell::new(None) };
}

/// A pool of at least this many workers, or `None` where the system refuses threads.
pub(crate) fn with_workers(count: usize) -> Option<Rc<Pool>> {
    POOL.with_borrow_mut(|slot| {
        let process = std::process::id();
        let serves = |pool: &Rc<Pool>| {
            pool.process == process && pool.workers.current_num_threads() >= count
        };
        if !slot.as_ref().is_some_and(serves) {
            let builder = rayon::ThreadPoolBuilder::new()
                .num_threads(count)
                .thread_name(|index| format!("kaprs-{index}"));
            let workers = ManuallyDrop::new(builder.build().ok()?);
            *slot = Some(Rc::new(Pool { process, workers }));
        }
        slot.clone()
    })
}

/// The cores that this process may use. Cached, because the system reads files to answer.
pub(crate) fn cores() -> usize {
    static PROCESS_AND_CORES: AtomicU64 = AtomicU64::new(0);
    let process = u64::from(std::process::id());
    let mut cached = PROCESS_AND_CORES.load(Ordering::Relaxed);
    if cached >> 32 != process {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        cached = process << 32 | cores as u64;
        PROCESS_AND_CORES.store(cached, Ordering::Relaxed);
    }
    cached as u32 as usize
}
