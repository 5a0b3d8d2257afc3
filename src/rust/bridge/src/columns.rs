//! Reads the columns of a data frame where they lie.

use crate::convert::{fields, flags, indices, reals};
use crate::covariates::conditions;
use crate::failure::{Failure, Outcome};
use crate::footprint;
use crate::guard::{Input, materialised};
use crate::log::{LogColumns, read_log};
use crate::session::{INSTRUCTION_SETS, answer, run};
use crate::size::Size;
use crate::value::{record, vector};
use extendr_api::SEXP;
use extendr_api::prelude::*;
use maskedcauses_core::family::EXPONENTIAL;
use maskedcauses_core::likelihood::Likelihood;
use maskedcauses_core::memory::reserve;
use maskedcauses_core::model::Model;
use maskedcauses_core::runner::Runner;
use maskedcauses_core::sample::{Frame, Kind, Mixtures, Table, first_rows, group_by_flags};
use std::hash::Hasher;
use std::sync::Arc;

#[allow(improper_ctypes, reason = "a SEXP is only ever an opaque pointer")]
unsafe extern "C" {
    fn STRING_PTR_RO(strings: SEXP) -> *const usize;
    fn Rf_getAttrib(object: SEXP, name: SEXP) -> SEXP;
}

/// R keeps one copy of each string, so equal ASCII strings have equal addresses.
fn addresses(strings: &Robj) -> Option<&[usize]> {
    match strings.is_string().then(|| strings.len())? {
        0 => Some(&[]),
        // SAFETY: a character vector is an array of that many pointers, alive while it is borrowed.
        length => Some(unsafe { std::slice::from_raw_parts(STRING_PTR_RO(strings.get()), length) }),
    }
}

/// From the names of the four types, or from flags that are true for an exact failure.
fn read_kinds(column: &Robj) -> Option<Vec<Kind>> {
    // Selections in place of branches, which random types would defeat.
    let pick = |found: bool, kind: Kind, otherwise: Kind| {
        std::hint::select_unpredictable(found, kind, otherwise)
    };
    if let Some(given) = addresses(column) {
        let names = vector(["exact", "right", "left", "interval"]).0;
        let [exact, right, left, interval] = addresses(&names)?.try_into().ok()?;
        let kind = move |name: usize| {
            let within = pick(
                name == left,
                Kind::Left,
                pick(name == interval, Kind::Interval, Kind::Unknown),
            );
            pick(name == exact, Kind::Exact, pick(name == right, Kind::Right, within))
        };
        return Some(INSTRUCTION_SETS[0].run(
            #[inline(always)]
            move || {
                // A copy, or the addresses are read anew for each row and the loop stays scalar.
                let (kind, mut kinds) = (kind, vec![Kind::Unknown; given.len()]);
                for (slot, &name) in kinds.iter_mut().zip(given) {
                    *slot = kind(name);
                }
                kinds
            },
        ));
    }
    Some(
        flags(column)?
            .iter()
            .map(|&flag| pick(flag == 1, Kind::Exact, pick(flag == 0, Kind::Right, Kind::Unknown)))
            .collect(),
    )
}

/// `of_rows` has the mixture of each row, and `ends` has where the nodes of each mixture end.
fn read_mixtures(spec: &Robj, model: &Model, rows: usize) -> Outcome<Arc<Mixtures>> {
    fields!(spec, "df", [of_rows, ends, ages, chances, design]);
    let nodes = ages.len();
    reserve(12 * (rows + ends.len()) + nodes * (16 + 16 * model.width()))?;
    let (of_rows, ends) = (indices(&of_rows, ends.len())?, indices(&ends, nodes)?);
    if of_rows.len() != rows || !ends.is_sorted() {
        return Err(Failure::Malformed("df"));
    }
    Ok(Arc::new(Mixtures {
        of_rows: of_rows.into_iter().map(|mixture| mixture as u32).collect(),
        ends,
        ages: reals(&ages, nodes)?.to_vec(),
        chances: reals(&chances, nodes)?.to_vec(),
        conditions: conditions(model, &design, nodes)?,
    }))
}

/// Lends `work` the frame that R's `series_columns()` describes.
pub fn with_frame<T>(
    columns: &Robj,
    model: &Model,
    work: impl FnOnce(&Frame) -> Outcome<T>,
) -> Outcome<T> {
    let malformed = || Failure::Malformed("df");
    fields!(
        columns,
        "df",
        [time, kinds, upper, entry, counts, candidates, design, confirmed, log, mixtures]
    );
    reserve(kinds.len())?;
    let kinds = read_kinds(&kinds).ok_or_else(malformed)?;
    let rows = kinds.len();
    let optional = |column| -> Outcome<Option<&[f64]>> {
        if Robj::is_null(column) { Ok(None) } else { reals(column, rows).map(Some) }
    };
    let candidates: Vec<Robj> = candidates.as_list().ok_or_else(malformed)?.values().collect();
    let candidates: Option<Vec<&[i32]>> =
        candidates.iter().map(|column| flags(column).filter(|flags| flags.len() == rows)).collect();
    let log = (!log.is_null()).then(|| LogColumns::read(&log)).transpose()?;
    let (log, steps) = match &log {
        Some(columns) => {
            let log = read_log(columns, model, rows)?;
            let steps = log.schedules.as_ref().map_or(rows, |own| own.starts.len());
            (Some(log), steps)
        }
        None => (None, rows),
    };
    work(&Frame {
        kinds: &kinds,
        time: reals(&time, rows)?,
        upper: optional(&upper)?,
        entry: optional(&entry)?,
        counts: optional(&counts)?,
        candidates: candidates
            .filter(|columns| columns.len() == model.components.len())
            .ok_or_else(malformed)?,
        confirmed: (!confirmed.is_null())
            .then(|| flags(&confirmed).filter(|causes| causes.len() == rows).ok_or_else(malformed))
            .transpose()?,
        design: reals(&design, steps * model.width())?,
        log,
        mixtures: (!mixtures.is_null())
            .then(|| read_mixtures(&mixtures, model, rows))
            .transpose()?,
    })
}

pub fn table(model: &Model, columns: &Robj) -> Outcome<Table> {
    with_frame(columns, model, |frame| {
        reserve(footprint::table(model, Size::of_frame(model, frame)?))?;
        Ok(frame.to_table(model)?)
    })
}

pub fn likelihood(model: &Model, columns: &Robj, runner: &Runner) -> Outcome<Likelihood> {
    with_frame(columns, model, |frame| {
        reserve(footprint::sample_of_frame(model, frame)?)?;
        Ok(Likelihood::of_frame(model, frame, runner)?)
    })
}

fn digest(object: &Robj, hasher: &mut impl Hasher) {
    hasher.write_usize(object.len());
    if object.is_empty() {
    } else if let Some(list) = object.as_list() {
        list.values().for_each(|element| digest(&element, hasher));
    } else if let Some(values) = object.as_real_slice() {
        hasher.write(bytemuck::cast_slice(values));
    } else if let Some(values) = flags(object) {
        hasher.write(bytemuck::cast_slice(values));
    } else if let Some(values) = addresses(object) {
        hasher.write(bytemuck::cast_slice(values));
    }
    for attribute in [names_symbol(), levels_symbol()] {
        // SAFETY: both objects are protected.
        let value = materialised(|| unsafe { Rf_getAttrib(object.get(), attribute.get()) });
        if !value.is_null() {
            digest(&value, hasher);
        }
    }
}

/// Changes when a data frame is edited in place. It means nothing in another process.
#[extendr]
fn rust_fingerprint(df: Input) -> Robj {
    answer(|| {
        let mut hasher = rustc_hash::FxHasher::default();
        digest(&df, &mut hasher);
        Ok(vector([hasher.finish().to_string().as_str()]))
    })
}

/// Checks masked data by the rules that hold for every model, and counts its units.
#[extendr]
fn rust_census(columns: Input, components: i32) -> Robj {
    run(|runner| {
        let model = Model::new(&vec![&EXPONENTIAL; components.max(1) as usize]).taking_any_set();
        with_frame(&columns, &model, |frame| {
            reserve(footprint::sample_of_frame(&model, frame)?)?;
            let (sample, tickets) = frame.to_sample_with(&model, runner, Table::second_tickets)?;
            let tickets = tickets.unwrap_or_default();
            let of_kind = |wanted: Kind| match frame.counts {
                None => frame.kinds.iter().filter(|&&kind| kind == wanted).count() as f64,
                Some(counts) => {
                    let rows = frame.kinds.iter().zip(counts);
                    rows.fold(0.0, |sum, (&kind, n)| sum + f64::from(kind == wanted) * n)
                }
            };
            let is_at_zero =
                |&row: &usize| frame.time[row] == 0.0 && frame.kinds[row] == Kind::Exact;
            let at_zero = (0..frame.time.len()).filter(is_at_zero).map(|row| row as i32 + 1);
            let naming = |least: usize| -> f64 {
                sample
                    .observed_sets()
                    .filter(|(members, _)| members.len() >= least)
                    .map(|(_, n)| n)
                    .sum()
            };
            Ok(record!(
                by_type =
                    vector([Kind::Exact, Kind::Right, Kind::Left, Kind::Interval].map(of_kind)),
                units = sample.systems,
                watched_failures = sample.failures,
                tied_failures = sample.tied_failures,
                masked = naming(2).abs(),
                anyone = naming(model.components.len().max(2)).abs(),
                at_zero = at_zero.collect::<Vec<_>>(),
                second_tickets = record!(
                    rows = vector(tickets.rows.iter().map(|&row| row as i32 + 1)),
                    longest = tickets.longest,
                    usual = tickets.usual
                )
            ))
        })
    })
}

/// Groups the rows of some logical columns by their pattern. `places` has each row's group, and
/// `firsts` has each group's first row.
#[extendr]
fn rust_distinct_sets(columns: Input) -> Robj {
    answer(|| {
        let malformed = || Failure::Malformed("df");
        let columns: Vec<Robj> = columns.as_list().ok_or_else(malformed)?.values().collect();
        let rows = columns.first().map_or(0, Robj::len);
        let columns: Option<Vec<&[i32]>> =
            columns.iter().map(|column| flags(column).filter(|own| own.len() == rows)).collect();
        let columns = columns.ok_or_else(malformed)?;
        let (groups, firsts) = group_by_flags(&columns, rows)?;
        Ok(record!(
            places = vector(groups.iter().map(|&group| group as i32 + 1)),
            firsts = vector(firsts.iter().map(|&row| row as i32 + 1))
        ))
    })
}

/// The first row of each distinct string. One that occurs in two encodings has two.
#[extendr]
fn rust_first_rows(text: Input) -> Robj {
    answer(|| {
        let keys = addresses(&text).ok_or(Failure::Malformed("text"))?;
        Ok(vector(first_rows(keys)?.iter().map(|&row| row as i32 + 1)))
    })
}

extendr_module! {
    mod columns;
    fn rust_census;
    fn rust_distinct_sets;
    fn rust_first_rows;
    fn rust_fingerprint;
}
