//! Where work runs: the threads, the vector instructions, and the way to be told to stop.

use crate::memory::has_room_for_threads;
use crate::numeric::simd::InstructionSet;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError::Timeout, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// The user asked to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

pub type Interruptible<T> = Result<T, Interrupted>;

/// Running totals of the tasks of outermost calls of [`Runner::map`]: those done when the latest
/// call began, those done now, and those that will be done when it ends.
#[derive(Default)]
pub struct Progress {
    pub start: AtomicUsize,
    pub done: AtomicUsize,
    pub end: AtomicUsize,
}

#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub threads: usize,
    pub instructions: InstructionSet,
    /// Asked often, from any thread. Once true, it stays true.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    pub progress: Option<&'a Progress>,
}

impl Default for Runner<'_> {
    fn default() -> Self {
        let instructions = InstructionSet::available()[0];
        Self { threads: 1, instructions, should_stop: &|| false, progress: None }
    }
}

impl Runner<'_> {
    pub fn check(&self) -> Interruptible<()> {
        if (self.should_stop)() { Err(Interrupted) } else { Ok(()) }
    }

    pub fn serial(&self) -> Self {
        Self { threads: 1, ..*self }
    }

    /// The results of `work(0..tasks)` in order, whichever thread made them.
    ///
    /// The calling thread works too, because only it can hear an interrupt.
    pub fn map<T: Send>(
        &self,
        tasks: usize,
        work: impl Fn(usize) -> Interruptible<T> + Sync,
    ) -> Interruptible<Vec<T>> {
        // Only outermost calls count: within a nested one, `done` is still short of `end`.
        let counted = self.progress.filter(|p| p.done.load(Relaxed) == p.end.load(Relaxed));
        counted.inspect(|p| p.start.store(p.end.fetch_add(tasks, Relaxed), Relaxed));
        let work = |task| work(task).inspect(|_| _ = counted.map(|p| p.done.fetch_add(1, Relaxed)));
        let helpers = self.threads.min(tasks).saturating_sub(1);
        let Some(pool) = (helpers > 0).then(|| pool(self.threads - 1)).flatten() else {
            return (0..tasks).map(|task| self.check().and_then(|()| work(task))).collect();
        };
        let results: Vec<Mutex<_>> = (0..tasks).map(|_| Mutex::new(Err(Interrupted))).collect();
        self.share_out(pool, helpers, tasks, &|task| {
            let result = work(task);
            *results[task].lock().unwrap_or_else(PoisonError::into_inner) = result;
        });
        self.check()?;
        results.into_iter().map(|slot| slot.into_inner().unwrap_or(Err(Interrupted))).collect()
    }

    /// It is not generic, so that the library holds one copy of it.
    fn share_out(
        &self,
        pool: &ThreadPool,
        helpers: usize,
        tasks: usize,
        work: &(dyn Fn(usize) + Sync),
    ) {
        let next = AtomicUsize::new(0);
        let take_tasks = || loop {
            let task = next.fetch_add(1, Relaxed);
            if task >= tasks || self.check().is_err() {
                return;
            }
            work(task);
        };
        pool.in_place_scope(|scope| {
            let (working, finished) = channel::<()>();
            for working in vec![working; helpers] {
                scope.spawn(move |_| {
                    let _until_done = working;
                    take_tasks();
                });
            }
            take_tasks();
            // The caller listens until the last task ends. A thread of the pool must not block.
            while pool.current_thread_index().is_none()
                && finished.recv_timeout(Duration::from_millis(20)) == Err(Timeout)
                && self.check().is_ok()
            {}
        });
    }
}

/// A pool of this process, or `None` if its threads cannot start. A forked child inherits its
/// parent's pools without their threads, so pools are kept by process id and never dropped.
fn pool(threads: usize) -> Option<&'static ThreadPool> {
    static POOLS: Mutex<Vec<(u32, &'static ThreadPool)>> = Mutex::new(Vec::new());
    let mut pools = POOLS.lock().ok()?;
    let process = std::process::id();
    let fits = |&&(owner, pool): &&(u32, &ThreadPool)| {
        owner == process && pool.current_num_threads() == threads
    };
    if let Some(&(_, pool)) = pools.iter().find(fits) {
        return Some(pool);
    }
    if !has_room_for_threads(threads) {
        return None;
    }
    let pool = Box::leak(Box::new(ThreadPoolBuilder::new().num_threads(threads).build().ok()?));
    pools.push((process, pool));
    Some(pool)
}
