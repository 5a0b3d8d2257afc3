//! Failures go back to R as values. extendr would raise them through a printf format.

use extendr_api::prelude::*;
use maskedcauses_core::fit::FitError;
use maskedcauses_core::runner::Interrupted;
use maskedcauses_core::sample::Fault;

pub enum Failure {
    /// The named argument is not what R's own checks let through.
    Malformed(&'static str),
    /// The named option has a value that cannot be used.
    Option(&'static str),
    Rows(Fault),
    Fit(FitError),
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

impl Failure {
    /// A classed list for R's `native()`. `resumer` gives the routine that carries on an interrupt.
    #[inline(never)]
    pub fn into_list(self, resumer: fn() -> Robj) -> Robj {
        let mut list = match self {
            Self::Malformed(what) => list!(kind = "Malformed", what = what),
            Self::Option(what) => list!(kind = "Option", what = what),
            Self::Fit(FitError::Interrupted) => {
                list!(kind = "Interrupted", resume = resumer())
            }
            Self::Fit(error) => list!(kind = format!("{error:?}")),
            Self::File(fault) => list!(
                kind = "File",
                what = format!("{:?}", fault.kind),
                lines = fault.lines.into_iter().map(|line| line as i32).collect::<Vec<_>>(),
                text = fault.text.replace('\0', "")
            ),
            Self::Rows(Fault { kind, rows }) => {
                let rows: Vec<i32> = rows.into_iter().map(|row| row as i32 + 1).collect();
                list!(kind = format!("{kind:?}"), rows = rows)
            }
        };
        _ = list.set_class(["maskedcauses_failure"]);
        list.into()
    }
}
