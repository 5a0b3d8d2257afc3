//! The results of routines. extendr's own constructors would let R's errors jump over Rust.

use crate::guard::guarded;
use extendr_api::prelude::*;
use extendr_api::{AsTypedSlice, SEXP};
use std::ffi::{CStr, c_char, c_int, c_uint};

const LGLSXP: c_uint = 10;
const INTSXP: c_uint = 13;
const REALSXP: c_uint = 14;
const STRSXP: c_uint = 16;
const VECSXP: c_uint = 19;
const CE_UTF8: c_int = 1;

#[allow(improper_ctypes, reason = "a SEXP is only ever an opaque pointer")]
unsafe extern "C" {
    fn Rf_allocVector(kind: c_uint, length: isize) -> SEXP;
    fn Rf_install(name: *const c_char) -> SEXP;
    fn Rf_mkCharLenCE(text: *const c_char, length: c_int, encoding: c_int) -> SEXP;
    fn Rf_setAttrib(object: SEXP, name: SEXP, value: SEXP) -> SEXP;
    fn SET_STRING_ELT(strings: SEXP, place: isize, value: SEXP);
}

/// An R object that was made under guard.
pub struct Value(pub Robj);

fn allocate(kind: c_uint, length: usize) -> Robj {
    // SAFETY: the vector is protected before R allocates again.
    unsafe { Robj::from_sexp(guarded(|| Rf_allocVector(kind, length as isize))) }
}

fn filled<T>(kind: c_uint, items: impl ExactSizeIterator<Item = T>) -> Value
where
    Robj: for<'a> AsTypedSlice<'a, T>,
{
    let mut vector = allocate(kind, items.len());
    let slots = vector.as_typed_slice_mut().unwrap_or_default();
    slots.iter_mut().zip(items).for_each(|(slot, item)| *slot = item);
    Value(vector)
}

/// What an R vector can hold.
pub trait Element: Sized {
    fn vector(items: impl ExactSizeIterator<Item = Self>) -> Value;
}

impl Element for f64 {
    fn vector(items: impl ExactSizeIterator<Item = Self>) -> Value {
        filled(REALSXP, items)
    }
}

impl Element for i32 {
    fn vector(items: impl ExactSizeIterator<Item = Self>) -> Value {
        filled(INTSXP, items)
    }
}

impl Element for bool {
    fn vector(items: impl ExactSizeIterator<Item = Self>) -> Value {
        filled(LGLSXP, items.map(Rbool::from))
    }
}

impl Element for &str {
    fn vector(items: impl ExactSizeIterator<Item = Self>) -> Value {
        let strings = allocate(STRSXP, items.len());
        for (place, text) in (0..strings.len() as isize).zip(items) {
            // SAFETY: R copies the text, and the place is within the vector.
            guarded(|| unsafe {
                let string = Rf_mkCharLenCE(text.as_ptr().cast(), text.len() as c_int, CE_UTF8);
                SET_STRING_ELT(strings.get(), place, string);
            });
        }
        Value(strings)
    }
}

pub fn vector<T: Element>(
    items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
) -> Value {
    T::vector(items.into_iter())
}

/// A list without names.
pub fn list_of(items: impl IntoIterator<Item: Into<Value>, IntoIter: ExactSizeIterator>) -> Value {
    let items = items.into_iter();
    let mut list = allocate(VECSXP, items.len()).as_list().expect("it was made as a list");
    items.enumerate().for_each(|(place, item)| _ = list.set_elt(place, item.into().0));
    Value(list.into())
}

/// A list with names: `record!(name = value, ...)`.
macro_rules! record {
    ($($name:ident = $value:expr),+) => {
        $crate::value::list_of([$($crate::value::Value::from($value)),+])
            .with(c"names", $crate::value::vector([$(stringify!($name)),+]))
    };
}
pub(crate) use record;

impl Value {
    pub fn with(self, attribute: &CStr, value: impl Into<Self>) -> Self {
        let (name, value) = (attribute.as_ptr(), value.into());
        // SAFETY: both objects are protected, and the name is terminated.
        guarded(|| unsafe { Rf_setAttrib(self.0.get(), Rf_install(name), value.0.get()) });
        self
    }
}

impl<T: Element> From<T> for Value {
    fn from(item: T) -> Self {
        vector([item])
    }
}

impl<T: Element> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        vector(items)
    }
}

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self(().into())
    }
}

impl From<Value> for Robj {
    fn from(value: Value) -> Self {
        value.0
    }
}
