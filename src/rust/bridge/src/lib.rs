//! Converts values between R and the core. R checks the arguments first, and words every error.

mod columns;
mod convert;
#[cfg(count_bytes)]
mod counting;
mod covariates;
mod curves;
mod failure;
mod fitting;
mod footprint;
mod groups;
mod guard;
mod histories;
mod inference;
mod log;
mod pointer;
mod repair;
mod replicates;
mod rows;
mod session;
mod simulation;
mod size;
mod straying;
mod system;
mod tables;
mod value;
mod warranty;

use extendr_api::prelude::*;

extendr_module! {
    mod maskedcauses;
    use columns;
    use convert;
    use covariates;
    use fitting;
    use groups;
    use histories;
    use repair;
    use replicates;
    use rows;
    use inference;
    use session;
    use simulation;
    use straying;
    use system;
    use tables;
    use warranty;
}
