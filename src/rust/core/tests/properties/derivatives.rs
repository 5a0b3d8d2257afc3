//! The exact derivatives match numerical ones.

use crate::assertions::assert_exact_derivatives;
use crate::cases::{each_case, each_modified_case, records};

#[test]
fn derivatives_match_central_differences() {
    each_case(|stream, model, at| {
        let records = records(stream, 30, 3);
        assert_exact_derivatives(&model, &records, &at);
    });
}

#[test]
fn modifiers_have_exact_derivatives_in_any_combination() {
    each_modified_case(|_, model, records, at| assert_exact_derivatives(&model, &records, &at));
}
