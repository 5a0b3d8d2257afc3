//! Likelihood, fitting and simulation for series systems with masked causes, free of R.
//!
//! Each module imports only those above it in this list: `numeric`, `memory`, `runner`, `warranty`,
//! `family`, `covariates`, `map`, `model`, `sample`, `nonparametric`, `quadrature`, `system`,
//! `likelihood`, `rowwise`, `fit`, `inference`, `simulate`, `stray`, `repair`.
#![forbid(unsafe_code)]

pub mod covariates;
pub mod family;
pub mod fit;
pub mod inference;
pub mod likelihood;
pub mod map;
pub mod memory;
pub mod model;
pub mod nonparametric;
pub mod numeric;
mod quadrature;
pub mod repair;
pub mod rowwise;
pub mod runner;
pub mod sample;
pub mod simulate;
pub mod stray;
pub mod system;
pub mod warranty;
