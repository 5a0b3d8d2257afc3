//! What the core borrows from the R process: options, interrupts, progress and the generator.

use crate::failure::{Failure, Outcome};
use crate::guard::{attempt, guarded, materialised, paused_failure};
use crate::value::{Value, vector};
use extendr_api::SEXP;
use extendr_api::prelude::*;
use maskedcauses_core::family::Draws;
use maskedcauses_core::numeric::simd::InstructionSet;
use maskedcauses_core::runner::{Interrupted, Progress, Runner};
use std::ffi::{CStr, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

#[allow(improper_ctypes, reason = "a SEXP is only ever an opaque pointer")]
unsafe extern "C" {
    fn maskedcauses_poll(start: f64, done: f64, end: f64, is_drawing: bool);
    fn Rf_install(name: *const c_char) -> SEXP;
    fn Rf_GetOption1(name: SEXP) -> SEXP;
    fn Rf_revsort(values: *mut f64, places: *mut c_int, length: c_int);
    fn Rf_rgamma(shape: f64, scale: f64) -> f64;
    fn GetRNGstate();
    fn PutRNGstate();
    fn unif_rand() -> f64;
    fn exp_rand() -> f64;
    fn norm_rand() -> f64;
}

const POLL_MILLISECONDS: u64 = 20;

/// Whether a routine holds R's generator.
static IS_DRAWING: AtomicBool = AtomicBool::new(false);
pub static INSTRUCTION_SETS: LazyLock<Vec<InstructionSet>> =
    LazyLock::new(InstructionSet::available);
/// CRAN allows two.
static DEFAULT_THREADS: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, |cores| cores.get().min(2)));

fn option(name: &CStr) -> Robj {
    // SAFETY: called on R's thread, with a terminated string.
    materialised(|| unsafe { Rf_GetOption1(Rf_install(name.as_ptr())) })
}

fn threads() -> Option<usize> {
    let value = option(c"maskedcauses.threads");
    if value.is_null() {
        return Some(*DEFAULT_THREADS);
    }
    let count = value.as_real().or(value.as_integer().map(f64::from))?;
    ((1.0..=256.0).contains(&count) && count.fract() == 0.0).then_some(count as usize)
}

fn instructions() -> Option<InstructionSet> {
    let value = option(c"maskedcauses.simd");
    INSTRUCTION_SETS.iter().copied().find(|set| value.is_null() || value.as_str() == Some(set.name))
}

/// Answers with `work`, which gets a runner that follows R's options and reports to R.
pub fn run<T: Into<Value>>(work: impl FnOnce(&Runner) -> Outcome<T>) -> Robj {
    run_boxed(Box::new(|runner| work(runner).map(Into::into)))
}

type Work<'a> = Box<dyn FnOnce(&Runner) -> Outcome<Value> + 'a>;

/// It is not generic, so that the library holds one copy of it.
#[inline(never)]
fn run_boxed(work: Work) -> Robj {
    let (r_thread, began) = (std::thread::current().id(), Instant::now());
    let (stopped, next_poll) = (AtomicBool::new(false), AtomicU64::new(POLL_MILLISECONDS));
    let tasks = Progress::default();
    let should_stop = || {
        let now = began.elapsed().as_millis() as u64;
        if now >= next_poll.load(Relaxed)
            && !stopped.load(Relaxed)
            && std::thread::current().id() == r_thread
        {
            next_poll.store(now + POLL_MILLISECONDS, Relaxed);
            let [start, done, end] =
                [&tasks.start, &tasks.done, &tasks.end].map(|count| count.load(Relaxed) as f64);
            // SAFETY: this is R's thread.
            let poll = || unsafe { maskedcauses_poll(start, done, end, IS_DRAWING.load(Relaxed)) };
            stopped.store(attempt(poll).is_none(), Relaxed);
        }
        stopped.load(Relaxed)
    };
    answer(|| {
        let threads = threads().ok_or(Failure::Option("maskedcauses.threads"))?;
        let instructions = instructions().ok_or(Failure::Option("maskedcauses.simd"))?;
        work(&Runner { threads, instructions, should_stop: &should_stop, progress: Some(&tasks) })
    })
}

/// The result of `work`, or its failure. No other result has a class.
pub fn answer<T: Into<Value>>(work: impl FnOnce() -> Outcome<T>) -> Robj {
    maskedcauses_core::memory::begin_job();
    #[cfg(count_bytes)]
    let _count = crate::counting::Count::begin();
    match catch_unwind(AssertUnwindSafe(|| work().map_or_else(Value::from, Into::into))) {
        Ok(value) => value.into(),
        Err(reason) if reason.is::<Interrupted>() => paused_failure(),
        Err(panic) => resume_unwind(panic),
    }
}

/// R's own random stream. It cannot leave R's thread.
pub struct Generator(std::marker::PhantomData<*const ()>);

// SAFETY, here and for the draws: they are on R's thread, between GetRNGstate and PutRNGstate.
pub fn with_generator<T>(work: impl FnOnce(&mut Generator) -> T) -> T {
    guarded(|| unsafe { GetRNGstate() });
    IS_DRAWING.store(true, Relaxed);
    let result = work(&mut Generator(std::marker::PhantomData));
    IS_DRAWING.store(false, Relaxed);
    guarded(|| unsafe { PutRNGstate() });
    result
}

impl Draws for Generator {
    fn uniform(&mut self) -> f64 {
        unsafe { unif_rand() }
    }

    fn exponential(&mut self) -> f64 {
        unsafe { exp_rand() }
    }

    fn normal(&mut self) -> f64 {
        unsafe { norm_rand() }
    }

    fn gamma(&mut self, shape: f64) -> f64 {
        unsafe { Rf_rgamma(shape, 1.0) }
    }
}

/// The order in which `sample.int()` walks through its chances. Ties fall as R's sort leaves them.
pub fn sampling_order(chances: &[f64]) -> Vec<usize> {
    let mut values = chances.to_vec();
    let mut places: Vec<c_int> = (0..chances.len() as c_int).collect();
    // SAFETY: both arrays have the given length.
    unsafe { Rf_revsort(values.as_mut_ptr(), places.as_mut_ptr(), places.len() as c_int) };
    places.into_iter().map(|place| place as usize).collect()
}

#[extendr]
fn rust_instruction_sets() -> Robj {
    answer(|| Ok(vector(INSTRUCTION_SETS.iter().map(|set| set.name))))
}

extendr_module! {
    mod session;
    fn rust_instruction_sets;
}
