//! With `--cfg count_bytes`, each routine prints its estimate of memory and its true peak.
//!
//! Only bench/memory.R builds the package so.

use maskedcauses_core::memory::most_asked;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static COUNTER: Counter = Counter;

struct Counter;

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(HELD.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

/// It prints when it is dropped.
pub struct Count {
    held_before: usize,
}

impl Count {
    pub fn begin() -> Self {
        let held_before = HELD.load(Relaxed);
        PEAK.store(held_before, Relaxed);
        Self { held_before }
    }
}

impl Drop for Count {
    fn drop(&mut self) {
        println!("{},{}", most_asked(), PEAK.load(Relaxed) - self.held_before);
    }
}
