//! Named lists whose numbers are written straight into place. extendr would enter each vector in
//! its table of protected objects, and those cache misses are felt in a small fit.

use extendr_api::SEXP;
use extendr_api::prelude::*;
use std::ffi::{c_int, c_uint};

const REALSXP: c_uint = 14;

#[allow(improper_ctypes, reason = "a SEXP is only ever an opaque pointer")]
unsafe extern "C" {
    fn Rf_allocVector(kind: c_uint, length: isize) -> SEXP;
    fn Rf_allocMatrix(kind: c_uint, rows: c_int, columns: c_int) -> SEXP;
    fn REAL(vector: SEXP) -> *mut f64;
    fn SET_VECTOR_ELT(list: SEXP, place: isize, value: SEXP) -> SEXP;
}

pub enum Field<'a> {
    Numbers(&'a [f64]),
    /// The number of rows, and the values by columns.
    Matrix(usize, &'a [f64]),
    Object(Robj),
}

impl Field<'_> {
    /// # Safety
    /// It must be called on R's thread, and the result protected before R allocates again.
    unsafe fn to_sexp(&self) -> SEXP {
        let (vector, values) = match *self {
            Self::Object(ref object) => return unsafe { object.get() },
            Self::Numbers(values) => {
                (unsafe { Rf_allocVector(REALSXP, values.len() as isize) }, values)
            }
            Self::Matrix(rows, values) => {
                let columns = values.len() / rows;
                let matrix = unsafe { Rf_allocMatrix(REALSXP, rows as c_int, columns as c_int) };
                (matrix, &values[..rows * columns])
            }
        };
        // R gives no usable address for an empty vector.
        if !values.is_empty() {
            // SAFETY: the vector was made with this length.
            unsafe { REAL(vector).copy_from_nonoverlapping(values.as_ptr(), values.len()) };
        }
        vector
    }
}

pub fn record(fields: &[(&str, Field)]) -> Robj {
    let mut list = List::new(fields.len());
    for (place, (_, field)) in (0..).zip(fields) {
        // SAFETY: this is R's thread, and the list protects each value from the moment it is made.
        unsafe { SET_VECTOR_ELT(list.get(), place, field.to_sexp()) };
    }
    _ = list.set_names(fields.iter().map(|field| field.0));
    list.into()
}
