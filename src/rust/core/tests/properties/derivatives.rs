//! The exact derivatives match numerical ones.

use crate::assertions::assert_exact_derivatives;
use crate::cases::{coordinates, each_case, records, with_effects};
use maskedcauses_core::family::{Draws, Modifier, Role};
use maskedcauses_core::model::SetList;
use maskedcauses_core::sample::Kind;
use std::sync::Arc;

#[test]
fn derivatives_match_central_differences() {
    each_case(|stream, model, at| {
        let records = records(stream, 30, 3);
        assert_exact_derivatives(&model, &records, &at);
    });
}

#[test]
fn modifiers_have_exact_derivatives_in_any_combination() {
    let members = (1..8).map(|bits: usize| (0..3).filter(|j| bits >> j & 1 == 1).collect());
    let sets = SetList { members: members.collect(), references: vec![0, 1, 3], teardowns: vec![] };
    let (sets, mut case) = (Arc::new(sets), 0);
    each_case(|stream, model, _| {
        case += 1;
        let is_varied = case % 2 == 0 && model.components[0].threshold().is_none();
        let mut model = if is_varied { with_effects(model) } else { model };
        model = model.with_modifier(0, Modifier::Fraction).with_modifier(2, Modifier::Fraction);
        if case % 3 == 0 {
            model = model
                .with_modifier(case % 2, Modifier::Ends)
                .with_modifier(case % 2, Modifier::Late);
            model.set_midlife(0.3);
        }
        if model.masking.is_none() || case % 4 == 0 {
            model = model.with_masking(None).with_estimated_masking(Arc::clone(&sets));
        }
        let mut at = coordinates(stream, &model);
        for (at, parameter) in at.iter_mut().zip(&model.parameters) {
            match parameter.role {
                Role::Fraction => *at = -0.01 - at.abs(),
                Role::Chance => *at = 0.05 + 0.25 * stream.uniform(),
                _ => {}
            }
        }
        let mut records = records(stream, 20, 3);
        for record in &mut records {
            record.conditions = [(); 3].map(|()| 0.5 * stream.normal());
            let is_torn_down = record.kind != Kind::Right && stream.uniform() < 0.3;
            record.confirmed = 3 * record.candidates[2] * i32::from(is_torn_down);
        }
        assert_exact_derivatives(&model, &records, &at);
    });
}
