//! Failures go back to R as values. extendr would raise them through a printf format.

use crate::guard::paused_failure;
use crate::value::{Value, record, vector};
use maskedcauses_core::fit::FitError;
use maskedcauses_core::memory::OutOfMemory;
use maskedcauses_core::repair::{MOST_EVENTS, Stop};
use maskedcauses_core::runner::Interrupted;
use maskedcauses_core::sample::Fault;

pub enum Failure {
    /// The named argument is not what R's own checks let through.
    Malformed(&'static str),
    /// The named option has a value that cannot be used.
    Option(&'static str),
    Memory(OutOfMemory),
    Rows(Fault),
    Fit(FitError),
    /// A simulated unit had too many events.
    Events,
    File(maskedcauses_tables::Fault),
}

pub type Outcome<T> = std::result::Result<T, Failure>;

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Rows(fault)
    }
}

impl From<maskedcauses_tables::Fault> for Failure {
    fn from(fault: maskedcauses_tables::Fault) -> Self {
        if fault.kind == maskedcauses_tables::FaultKind::Interrupted {
            Interrupted.into()
        } else {
            Self::File(fault)
        }
    }
}

impl From<OutOfMemory> for Failure {
    fn from(shortage: OutOfMemory) -> Self {
        Self::Memory(shortage)
    }
}

impl From<FitError> for Failure {
    fn from(error: FitError) -> Self {
        Self::Fit(error)
    }
}

impl From<Interrupted> for Failure {
    fn from(interrupted: Interrupted) -> Self {
        Self::Fit(interrupted.into())
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        if stop == Stop::Interrupted { Interrupted.into() } else { Self::Events }
    }
}

/// A classed list for R's `native()`.
impl From<Failure> for Value {
    fn from(failure: Failure) -> Self {
        let list = match failure {
            Failure::Malformed(what) => record!(kind = "Malformed", what = what),
            Failure::Option(what) => record!(kind = "Option", what = what),
            Failure::Memory(OutOfMemory(bytes)) => record!(kind = "Memory", bytes = bytes as f64),
            Failure::Fit(FitError::Interrupted) => return Self(paused_failure()),
            Failure::Fit(error) => record!(kind = &*format!("{error:?}")),
            Failure::Events => record!(kind = "Events", most = MOST_EVENTS as f64),
            Failure::File(fault) => record!(
                kind = "File",
                what = &*format!("{:?}", fault.kind),
                lines = vector(fault.lines.iter().map(|&line| line as i32)),
                text = &*fault.text.replace('\0', "")
            ),
            Failure::Rows(Fault { kind, rows }) => record!(
                kind = &*format!("{kind:?}"),
                rows = vector(rows.iter().map(|&row| row as i32 + 1))
            ),
        };
        list.with(c"class", "maskedcauses_failure")
    }
}
