//! The quantities that R asks about, from the lists that its `new_curves()` makes.

use crate::columns::table;
use crate::convert::{fields, number, places, reals, values};
use crate::covariates::conditions;
use crate::failure::{Failure, Outcome};
use crate::footprint;
use extendr_api::prelude::*;
use maskedcauses_core::covariates::Conditions;
use maskedcauses_core::inference::{Cohort, Cohorts, Counted, Fleet, Kind, Quantity};
use maskedcauses_core::likelihood::Wear;
use maskedcauses_core::map::Map;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::Model;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::Member;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Distinct quantities, curve by curve, and the one that each of R's rows asks for.
#[derive(Default)]
pub struct Curves {
    pub quantities: Vec<Quantity>,
    pub rows: Vec<usize>,
}

/// A row of R's: the number of its curve, and its quantity.
type Asked = (usize, Quantity);

impl Curves {
    pub fn read(model: &Model, specs: &Robj, runner: &Runner) -> Outcome<Self> {
        let mut curves = Self::default();
        for spec in specs.as_list().ok_or(Failure::Malformed("curves"))?.values() {
            curves.add(read_spec(model, &spec, runner)?);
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

/// The quantities that one list of curves asks for. Its design matrix has a row for each point or
/// unit of a fleet; for an acceleration factor, the two rows that are compared.
fn read_spec(model: &Model, spec: &Robj, runner: &Runner) -> Outcome<Vec<Asked>> {
    fields!(spec, "curves", [name, system, subjects, points, design, setting]);
    if name.as_str() == Some("parameter") {
        let slots = places(&subjects, model.parameters.len())?;
        reserve(slots.len() * footprint::maps(model, 1))?;
        return Ok(slots
            .into_iter()
            .map(|slot| (slot, Quantity::parameter(model, slot)))
            .collect());
    }
    let mut map = Arc::new(model.map_of(places(&system, model.components.len())?));
    let subjects =
        if subjects.is_null() { Vec::new() } else { places(&subjects, map.components.len())? };
    let kinds = match name.as_str() {
        Some("survival") => vec![Kind::Survival],
        Some("cumhaz") => vec![Kind::CumulativeHazard],
        Some("hazard") => vec![Kind::Hazard],
        Some("quantile") => vec![Kind::Quantile],
        Some("mean") => vec![Kind::Mean],
        Some(name @ ("replacement_age" | "cost_rate")) => {
            // The share of the failures that renew the part, and then the two costs.
            let numbers = reals(&setting, 3)?;
            map = Arc::new(map.with_renewing_share(numbers[0]));
            let rate = Kind::CostRate([numbers[1], numbers[2]]);
            vec![if name == "cost_rate" { rate } else { Kind::ReplacementAge }]
        }
        Some("improvement") => {
            let factor = number(&setting)?;
            subjects.into_iter().map(|place| Kind::Improvement(place, factor)).collect()
        }
        Some("cuminc") => subjects.into_iter().map(Kind::Incidence).collect(),
        Some("cause_by_age") => {
            let anyone =
                (0..map.components.len()).map(|component| Member { component, weight: 1.0 });
            let anyone: Arc<[Member]> = anyone.collect();
            subjects.into_iter().map(|cause| Kind::Cause(cause, Arc::clone(&anyone))).collect()
        }
        Some("cause") => return causes(model, &subjects, &points),
        Some("share") => return shares(model, &map, &subjects, [&points, &design], runner),
        Some("factor") => return Ok(factors(model, &map, &conditions(model, &design, 2)?)),
        _ => return Err(Failure::Malformed("type")),
    };
    fields!(&points, "curves", [ages, at]);
    let (ages, at) = (reals(&ages, at.len())?, reals(&at, at.len())?);
    reserve(footprint::quantities(kinds.len() * at.len()) + footprint::maps(model, at.len()))?;
    let (maps, numbers) = maps_by_row(&map, &conditions(model, &design, at.len())?, at.len());
    let mut asked = Vec::with_capacity(kinds.len() * at.len());
    for (curve, kind) in kinds.into_iter().enumerate() {
        asked.extend(numbers.iter().enumerate().map(|(row, &number)| {
            // Adding 0 turns -0 into 0, so that bits sort as numbers do.
            let (map, age, at) = (Arc::clone(&maps[number]), ages[row] + 0.0, at[row] + 0.0);
            (curve * maps.len() + number, Quantity { map, kind: kind.clone(), age, at })
        }));
    }
    Ok(asked)
}

/// The map under each distinct set of conditions, and each row's number among those.
fn maps_by_row(map: &Map, conditions: &Conditions, rows: usize) -> (Vec<Arc<Map>>, Vec<usize>) {
    let (mut maps, mut numbers) = (Vec::new(), vec![0; rows]);
    for group in conditions.groups(rows) {
        group.iter().for_each(|&row| numbers[row] = maps.len());
        maps.push(Arc::new(map.at(&conditions.row(group[0]))));
    }
    (maps, numbers)
}

/// For each of the map's components, its life under the second conditions over that under the
/// first.
fn factors(model: &Model, map: &Map, ends: &Conditions) -> Vec<Asked> {
    let factor = |&j: &usize| {
        let kind = Kind::Factor(model.shift_between(j, &ends.row(0), &ends.row(1)));
        (j, Quantity { map: Arc::new(model.map_of(vec![j])), kind, age: 0.0, at: 0.0 })
    };
    map.components.iter().map(factor).collect()
}

/// For each failed row of a frame, each of its candidates that is `shown`.
fn causes(model: &Model, shown: &[usize], columns: &Robj) -> Outcome<Vec<Asked>> {
    let size = model.components.len();
    let table = table(model, columns)?;
    reserve(
        footprint::quantities(footprint::candidates(&table))
            + 2 * footprint::maps(model, table.rows.len())
            + table
                .histories
                .as_ref()
                .map_or(0, |_| 4 * table.rows.len() * footprint::maps(model, 1)),
    )?;
    let (mut maps, numbers) = maps_by_row(&model.map, &table.conditions, table.rows.len());
    let at_zero = vec![0.0; model.parameters.len()];
    let sets: Vec<Arc<[Member]>> =
        (0..table.sets.count()).map(|set| table.sets.members(set as u32).into()).collect();
    let (mut asked, mut weighted) = (Vec::new(), FxHashMap::default());
    let rows = table.rows.iter().zip(numbers).enumerate();
    for (i, (row, mut number)) in rows.filter(|(_, (row, _))| row.upper < f64::INFINITY) {
        let mut ends = [row.lower, row.upper];
        if let Some(histories) = &table.histories {
            // Where conditions change, wear depends on the effects, and R asks for no limits.
            let running = model.running(histories.is_unknown(i));
            let wear = Wear::new(&running, &histories.timeline, &at_zero, 0.0);
            let piece = histories.piece(i, histories.past(i, 0, row.upper).step, ends);
            ends = piece.ends.map(|end| end.max(0.0));
            number = maps.len();
            maps.push(Arc::new(wear.map_after(&wear.map(), &piece.pasts).0));
        }
        let candidates = &sets[row.set as usize];
        let listed = table.sets.listed(row.set);
        let map: &Arc<Map> = weighted
            .entry((number, listed))
            .or_insert_with(|| Arc::new(model.with_set_weights(&maps[number], listed)));
        for cause in candidates.iter().map(|member| member.component).filter(|j| shown.contains(j))
        {
            let kind = Kind::Cause(cause, Arc::clone(candidates));
            let quantity = Quantity { map: Arc::clone(map), kind, age: ends[0], at: ends[1] };
            asked.push(((number * sets.len() + row.set as usize) * size + cause, quantity));
        }
    }
    Ok(asked)
}

/// For each period, the share of a fleet that fails of each cause, then of any, and with `weights`
/// their weighted sum. The fleet's `trials` are those of the weighted count in each period.
fn shares(
    model: &Model,
    map: &Arc<Map>,
    causes: &[usize],
    [fleet, design]: [&Robj; 2],
    runner: &Runner,
) -> Outcome<Vec<Asked>> {
    fields!(fleet, "fleet", [cohorts, idle, starts, ends, weights, trials, par]);
    let mut cohorts = read_cohorts(model, &cohorts, design, number(&idle)?)?;
    reserve(footprint::quantities(ends.len() * (causes.len() + 2)))?;
    let (starts, ends) = (reals(&starts, ends.len())?, reals(&ends, ends.len())?);
    let weights =
        (!weights.is_null()).then(|| reals(&weights, map.components.len())).transpose()?;
    let weighted = weights.map(|weights| Counted::Weighted(weights.into()));
    let at = model.to_coordinates(values(model, &par)?, 0.0);
    let mut shares = Vec::new();
    for ((&start, &end), &trials) in starts.iter().zip(ends).zip(reals(&trials, ends.len())?) {
        let fleet = Arc::new(cohorts.fleet([start, end], map, &at, runner)?);
        // Only now is it known how far the fleet condenses.
        reserve(size_of_val(&fleet.windows[..]) * 3)?;
        let share = |counted: Counted| {
            let fleet = match counted {
                Counted::Weighted(_) => Arc::new(Fleet { units: trials, ..Fleet::clone(&fleet) }),
                _ => Arc::clone(&fleet),
            };
            Quantity { map: Arc::clone(map), kind: Kind::Share(counted, fleet), age: 0.0, at: 0.0 }
        };
        let each = causes.iter().copied().map(Counted::Of);
        shares.extend(each.chain([Counted::All]).chain(weighted.clone()).map(share));
    }
    Ok(shares.into_iter().enumerate().collect())
}

/// Failures were on record up to the age `recorded`, and count up to the age `counted`.
fn read_cohorts(model: &Model, spec: &Robj, design: &Robj, idle: f64) -> Outcome<Cohorts> {
    fields!(spec, "fleet", [age, pace, count, recorded, counted]);
    let rows = age.len();
    let [age, pace, count, recorded, counted] =
        [&age, &pace, &count, &recorded, &counted].map(|own| reals(own, rows));
    let (age, pace, count, recorded, counted) = (age?, pace?, count?, recorded?, counted?);
    if !recorded.iter().chain(counted).all(|&limit| limit >= 0.0) {
        return Err(Failure::Malformed("fleet"));
    }
    reserve(rows * if model.width() > 0 { 400 } else { 150 })?;
    let conditions = conditions(model, design, rows)?;
    let firsts =
        if model.width() > 0 { conditions.firsts(rows, |_, _| true) } else { vec![0; rows] };
    let cohort = |(i, condition): (usize, usize)| Cohort {
        age: age[i],
        pace: pace[i],
        count: count[i],
        condition,
        limits: [recorded[i], counted[i]],
    };
    Ok(Cohorts::new(firsts.into_iter().enumerate().map(cohort).collect(), conditions, idle))
}
