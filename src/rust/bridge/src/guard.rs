//! Calls into R that may jump, as errors and interrupts do. The jump is paused, Rust unwinds to
//! `answer()`, and R's `native()` carries the jump on.

use extendr_api::SEXP;
use extendr_api::prelude::*;
use maskedcauses_core::runner::Interrupted;
use std::ffi::c_void;
use std::panic::resume_unwind;

#[allow(improper_ctypes, reason = "a SEXP is only ever an opaque pointer")]
unsafe extern "C" {
    // In entrypoint.c.
    static maskedcauses_paused_failure: SEXP;
    fn maskedcauses_guard(call: extern "C" fn(*mut c_void) -> SEXP, data: *mut c_void);
    fn maskedcauses_materialise(object: SEXP);
    // In R.
    static R_NilValue: SEXP;
}

/// `None` if R jumped. `call` must run on R's thread, and own nothing that needs dropping.
pub fn attempt<T>(call: impl Fn() -> T) -> Option<T> {
    extern "C" fn enter(call: *mut c_void) -> SEXP {
        // SAFETY: this is the reference made below, and R's nil never changes.
        unsafe {
            (*call.cast::<&mut dyn FnMut()>())();
            R_NilValue
        }
    }
    let mut result = None;
    let mut call: &mut dyn FnMut() = &mut || result = Some(call());
    // SAFETY: a jump leaves only `enter` and `call`, which have nothing to drop.
    unsafe { maskedcauses_guard(enter, (&raw mut call).cast()) };
    result
}

/// As [`attempt`], but a jump ends the routine.
pub fn guarded<T>(call: impl Fn() -> T) -> T {
    attempt(call).unwrap_or_else(|| resume_unwind(Box::new(Interrupted)))
}

/// The object that `find` gives, which can then be read without a jump.
pub fn materialised(find: impl Fn() -> SEXP) -> Robj {
    // SAFETY: it is an object of R's, and is protected here before R allocates again.
    let object = unsafe { Robj::from_sexp(guarded(find)) };
    // SAFETY: the object is protected.
    guarded(|| unsafe { maskedcauses_materialise(object.get()) });
    object
}

/// The failure that asks R to carry on the paused jump.
pub fn paused_failure() -> Robj {
    // SAFETY: it is made when the library is loaded, and is never freed.
    unsafe { Robj::from_sexp(maskedcauses_paused_failure) }
}

/// An argument of a routine. It is materialised when it is first read, inside `answer()`.
pub struct Input(Robj, std::cell::OnceCell<Robj>);

impl From<&Robj> for Input {
    fn from(object: &Robj) -> Self {
        Self(object.clone(), Default::default())
    }
}

impl std::ops::Deref for Input {
    type Target = Robj;

    fn deref(&self) -> &Robj {
        // SAFETY: the argument is protected for as long as this lives.
        self.1.get_or_init(|| materialised(|| unsafe { self.0.get() }))
    }
}
