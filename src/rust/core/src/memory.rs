//! Asks for memory before it is needed, because a failed allocation aborts the process.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A thread's stack, and the heap that glibc sets aside for it.
const THREAD_BYTES: usize = 68 << 20;

/// For the allocations that are too small to estimate.
const SPARE_BYTES: usize = 1 << 16;

static RESERVED: AtomicUsize = AtomicUsize::new(0);
static MOST_ASKED: AtomicUsize = AtomicUsize::new(0);

/// The system would not give this many bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory(pub usize);

/// Begins a job, for which nothing is reserved yet.
pub fn begin_job() {
    RESERVED.store(SPARE_BYTES, Relaxed);
    MOST_ASKED.store(SPARE_BYTES, Relaxed);
}

/// Adds `bytes` to the most that the job can need, and checks that the system would give all of it.
pub fn reserve(bytes: usize) -> Result<(), OutOfMemory> {
    check_room(bytes)?;
    RESERVED.fetch_add(bytes, Relaxed);
    Ok(())
}

/// The same check for `bytes` that are not added, as they are soon freed or will be asked for again.
pub fn check_room(bytes: usize) -> Result<(), OutOfMemory> {
    let total = RESERVED.load(Relaxed).saturating_add(bytes);
    MOST_ASKED.fetch_max(total, Relaxed);
    if has_room(total) { Ok(()) } else { Err(OutOfMemory(total)) }
}

/// The present job's estimate of its peak.
pub fn most_asked() -> usize {
    MOST_ASKED.load(Relaxed)
}

/// Whether new threads would leave the job what it has reserved.
pub(crate) fn has_room_for_threads(threads: usize) -> bool {
    has_room(RESERVED.load(Relaxed).saturating_add(threads * THREAD_BYTES))
}

/// The blocks are never touched, so their size costs no time.
fn has_room(bytes: usize) -> bool {
    // A count of the peak must not include these blocks.
    if cfg!(count_bytes) {
        return true;
    }
    // Systems that overcommit refuse only a block that is larger than the machine. Estimates are
    // generous, so one of gigabytes is asked for in pieces.
    let pieces = (bytes >> 30).clamp(1, 4);
    let mut blocks = vec![Vec::<u8>::new(); pieces];
    let is_given = blocks.iter_mut().all(|block| block.try_reserve_exact(bytes / pieces).is_ok());
    // Or the compiler may assume that they were given.
    black_box(blocks);
    is_given
}
