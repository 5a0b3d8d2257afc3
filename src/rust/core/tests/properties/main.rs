//! Seeded properties of the likelihood, over every family and row type.

mod assertions;
mod cases;
mod derivatives;
mod histories;
mod invariance;
mod paths;
mod reference;
mod threads;
