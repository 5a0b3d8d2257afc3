//! External pointers, by which R holds native objects between calls.

use crate::failure::{Failure, Outcome};
use crate::guard::guarded;
use crate::value::Value;
use extendr_api::SEXP;
use extendr_api::prelude::*;
use std::any::Any;

#[allow(improper_ctypes, reason = "a SEXP is only ever an opaque pointer")]
unsafe extern "C" {
    fn R_MakeExternalPtr(address: *mut Box<dyn Any>, tag: SEXP, kept: SEXP) -> SEXP;
    fn R_ExternalPtrAddr(pointer: SEXP) -> *mut Box<dyn Any>;
    fn R_SetExternalPtrAddr(pointer: SEXP, address: *mut Box<dyn Any>);
    fn R_RegisterCFinalizer(pointer: SEXP, finalizer: extern "C" fn(SEXP));
}

/// An external pointer that owns `content` until it is released or collected.
pub fn pointer_to(content: impl Any) -> Value {
    let nil = Robj::from(());
    // SAFETY: the pointer is protected at once, and gets its address when nothing more can fail.
    unsafe {
        let empty = || R_MakeExternalPtr(std::ptr::null_mut(), nil.get(), nil.get());
        let pointer = Robj::from_sexp(guarded(empty));
        guarded(|| R_RegisterCFinalizer(pointer.get(), free));
        R_SetExternalPtrAddr(pointer.get(), Box::into_raw(Box::new(Box::new(content))));
        Value(pointer)
    }
}

/// It fails once the pointer has been released, or saved and read again.
pub fn content<T: Any>(pointer: &Robj) -> Outcome<&T> {
    // SAFETY: an address is null or from `pointer_to()`.
    let address = || unsafe { R_ExternalPtrAddr(pointer.get()).as_ref() };
    let content = pointer.is_external_pointer().then(address).flatten();
    content.and_then(|content| content.downcast_ref()).ok_or(Failure::Malformed("pointer"))
}

pub fn release(pointer: &Robj) {
    if pointer.is_external_pointer() {
        // SAFETY: the pointer is protected.
        free(unsafe { pointer.get() });
    }
}

extern "C" fn free(pointer: SEXP) {
    // SAFETY: an address is null or from `pointer_to()`, and is cleared so that it is freed once.
    unsafe {
        let address = R_ExternalPtrAddr(pointer);
        R_SetExternalPtrAddr(pointer, std::ptr::null_mut());
        if !address.is_null() {
            drop(Box::from_raw(address));
        }
    }
}
