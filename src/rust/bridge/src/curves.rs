//! The quantities that R asks about, from the lists that its `new_curves()` makes.

use crate::columns::with_frame;
use crate::convert::{fields, places, reals};
use crate::failure::{Failure, Outcome};
use extendr_api::prelude::*;
use maskedcauses_core::inference::{Fleet, Kind, Quantity, Spell};
use maskedcauses_core::map::Map;
use maskedcauses_core::model::Model;
use maskedcauses_core::sample::Member;
use std::sync::Arc;

/// Distinct quantities, curve by curve, and the one that each of R's rows asks for.
#[derive(Default)]
pub struct Curves {
    pub quantities: Vec<Quantity>,
    rows: Vec<usize>,
}

/// A row of R's: the number of its curve, and its quantity.
type Asked = (usize, Quantity);

impl Curves {
    pub fn read(model: &Model, specs: &Robj) -> Outcome<Self> {
        let mut curves = Self::default();
        for spec in specs.as_list().ok_or(Failure::Malformed("curves"))?.values() {
            curves.add(read_spec(model, &spec)?);
        }
        Ok(curves)
    }

    fn add(&mut self, asked: Vec<Asked>) {
        let key =
            |&row: &usize| (asked[row].0, asked[row].1.age.to_bits(), asked[row].1.at.to_bits());
        let mut order: Vec<usize> = (0..asked.len()).collect();
        order.sort_by_key(key);
        let first = self.rows.len();
        self.rows.resize(first + asked.len(), 0);
        for equal in order.chunk_by(|a, b| key(a) == key(b)) {
            equal.iter().for_each(|&row| self.rows[first + row] = self.quantities.len());
            self.quantities.push(asked[equal[0]].1.clone());
        }
    }

    /// Something of each quantity's result, for each of R's rows.
    pub fn by_row<T, U>(&self, results: &[T], part: impl Fn(&T) -> U) -> Vec<U> {
        self.rows.iter().map(|&place| part(&results[place])).collect()
    }
}

/// From `list(type, components, subjects, points)`.
fn read_spec(model: &Model, spec: &Robj) -> Outcome<Vec<Asked>> {
    let [name, components, subjects, points] = fields(spec, "curves")?;
    if name.as_str() == Some("parameter") {
        let slots = places(&subjects, model.parameters.len())?;
        return Ok(slots
            .into_iter()
            .map(|slot| (slot, Quantity::parameter(model, slot)))
            .collect());
    }
    let map = Arc::new(model.map_of(places(&components, model.components.len())?));
    let subjects =
        if subjects.is_null() { Vec::new() } else { places(&subjects, map.families.len())? };
    let kinds = match name.as_str() {
        Some("survival") => vec![Kind::Survival],
        Some("cumhaz") => vec![Kind::CumulativeHazard],
        Some("hazard") => vec![Kind::Hazard],
        Some("quantile") => vec![Kind::Quantile],
        Some("mean") => vec![Kind::Mean],
        Some("cuminc") => subjects.into_iter().map(Kind::Incidence).collect(),
        Some("cause") => return causes(model, &subjects, &points),
        Some("share") => return shares(&map, &subjects, &points),
        _ => return Err(Failure::Malformed("type")),
    };
    let [ages, at] = fields(&points, "curves")?;
    let (ages, at) = (reals(&ages, at.len())?, reals(&at, at.len())?);
    let mut asked = Vec::with_capacity(kinds.len() * at.len());
    for (curve, kind) in kinds.into_iter().enumerate() {
        let quantity = |(&age, &at): (&f64, &f64)| {
            // Adding 0 turns -0 into 0, so that bits sort as numbers do.
            (
                curve,
                Quantity {
                    map: Arc::clone(&map),
                    kind: kind.clone(),
                    age: age + 0.0,
                    at: at + 0.0,
                },
            )
        };
        asked.extend(ages.iter().zip(at).map(quantity));
    }
    Ok(asked)
}

/// For each failed row of a frame, each of its candidates that is `shown`.
fn causes(model: &Model, shown: &[usize], columns: &Robj) -> Outcome<Vec<Asked>> {
    let size = model.components.len();
    let table = with_frame(columns, size, |frame| Ok(frame.to_table(model)?))?;
    let map = Arc::new(model.map.clone());
    let sets: Vec<Arc<[Member]>> =
        (0..table.sets.count()).map(|set| table.sets.members(set as u32).into()).collect();
    let mut asked = Vec::new();
    for row in table.rows.iter().filter(|row| row.upper < f64::INFINITY) {
        let candidates = &sets[row.set as usize];
        for cause in candidates.iter().map(|member| member.component).filter(|j| shown.contains(j))
        {
            let kind = Kind::Cause(cause, Arc::clone(candidates));
            let quantity = Quantity { map: Arc::clone(&map), kind, age: row.lower, at: row.upper };
            asked.push((row.set as usize * size + cause, quantity));
        }
    }
    Ok(asked)
}

/// The share of a fleet, `list(from, to, count)`, that fails of each cause and then of any.
fn shares(map: &Arc<Map>, causes: &[usize], fleet: &Robj) -> Outcome<Vec<Asked>> {
    let [from, to, count] = fields(fleet, "fleet")?;
    let rows = from.len();
    let (from, to, count) = (reals(&from, rows)?, reals(&to, rows)?, reals(&count, rows)?);
    let spells = (0..rows).map(|i| Spell { from: from[i] + 0.0, to: to[i], count: count[i] });
    let fleet = Arc::new(Fleet::new(spells));
    let share = |cause| Quantity {
        map: Arc::clone(map),
        kind: Kind::Share(cause, Arc::clone(&fleet)),
        age: 0.0,
        at: 0.0,
    };
    Ok(causes.iter().copied().map(Some).chain([None]).map(share).enumerate().collect())
}
