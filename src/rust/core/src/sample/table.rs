//! Valid rows that are kept as rows, for work that goes back to them.

use super::{Row, Sets};
use crate::covariates::Conditions;
use std::sync::Arc;

#[derive(Clone)]
pub struct Table {
    pub rows: Vec<Row>,
    pub conditions: Conditions,
    pub sets: Arc<Sets>,
}
