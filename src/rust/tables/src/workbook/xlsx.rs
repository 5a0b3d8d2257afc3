//! The cells of an xlsx sheet, and what calamine does not tell of the workbook.

use super::archive::{Survey, attribute, damaged, each_tag};
use super::cell::Cell;
use super::{Bytes, Cells, HiddenRows, formats};
use crate::{Fault, FaultKind, MOST_WORKBOOK_CELLS};
use calamine::{Data, DataRef, Style, Xlsx, XlsxError};
use rustc_hash::{FxHashMap, FxHashSet};
use zip::ZipArchive;

pub struct Book {
    pub reader: Xlsx<Bytes>,
    /// Whether any sheet may have merged cells.
    pub has_merges: bool,
    /// Whether it asks for its formulas to be calculated when it is opened.
    pub awaits_calculation: bool,
}

/// The hidden rows of each sheet, and whether the workbook awaits calculation.
pub fn outline(input: &mut Bytes, survey: &Survey) -> Result<(Vec<HiddenRows>, bool), Fault> {
    let mut archive = ZipArchive::new(input).map_err(damaged)?;
    let is_on = |value: Option<String>| matches!(value.as_deref(), Some("1" | "true"));
    let (mut links, mut targets, mut awaits) = (Vec::new(), FxHashMap::default(), false);
    for part in ["xl/workbook.xml", "xl/_rels/workbook.xml.rels"] {
        each_tag(&mut archive, part, |tag| match tag.local_name().as_ref() {
            "sheet" => links.push(attribute(tag, "id")),
            "calcPr" => awaits = is_on(attribute(tag, "fullCalcOnLoad")),
            "Relationship" => _ = targets.insert(attribute(tag, "Id"), attribute(tag, "Target")),
            _ => {}
        })?;
    }
    let mut sheets = vec![HiddenRows::new(); links.len()];
    for (link, hidden) in links.iter().zip(&mut sheets) {
        let Some(Some(target)) = targets.remove(link) else { continue };
        let part = target.strip_prefix('/').map_or(format!("xl/{target}"), String::from);
        if survey.hiding_parts.contains(&part) {
            let mut line = 0u32;
            each_tag(&mut archive, &part, |tag| {
                if tag.local_name().as_ref() == "row" {
                    let stated = attribute(tag, "r").and_then(|number| number.parse().ok());
                    line = stated.unwrap_or(line.saturating_add(1));
                    if is_on(attribute(tag, "hidden")) {
                        hidden.push(line.saturating_sub(1)..line);
                    }
                }
            })?;
        }
    }
    Ok((sheets, awaits))
}

impl Book {
    /// The cells with content or a formula in a sheet's first `rows` rows.
    pub fn cells(
        &mut self,
        name: &str,
        rows: u32,
        origin: f64,
        stop: &dyn Fn() -> bool,
    ) -> Result<Cells, Fault> {
        let goes_on = |row: u32, held: usize| match row {
            _ if held > MOST_WORKBOOK_CELLS => Err(Fault::from(FaultKind::ManyCells)),
            _ if row % 1024 == 1023 && stop() => Err(FaultKind::Interrupted.into()),
            _ => Ok(row < rows),
        };
        let mut reader = match self.reader.worksheet_cells_reader(name) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(Cells::new()),
            reader => reader.map_err(damaged)?,
        };
        // calamine gives a cell's style or its formula, but not both in one reading.
        let misread: Vec<bool> = reader.styles().iter().map(is_misread).collect();
        let mut false_dates = FxHashSet::default();
        if misread.contains(&true) {
            while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)?
                && goes_on(cell.get_position().0, false_dates.len())?
            {
                if misread.get(style) == Some(&true) {
                    false_dates.insert(cell.get_position());
                }
            }
            drop(reader);
            reader = self.reader.worksheet_cells_reader(name).map_err(damaged)?;
        }
        let (mut cells, mut formulas) = (Cells::new(), Vec::new());
        while let Some(read) = reader.next_cell_with_formula_metadata().map_err(damaged)?
            && goes_on(read.pos.0, cells.len())?
        {
            let is_formula = read.formula.is_some();
            let cell = match read.value {
                DataRef::Empty if is_formula => Cell::Uncalculated,
                DataRef::DateTime(time) if false_dates.contains(&read.pos) => {
                    Cell::Number(time.as_f64())
                }
                DataRef::SharedString(text) => Cell::of_text(text),
                value => Cell::of(&Data::from(value), origin),
            };
            if is_formula {
                formulas.push(cells.len());
            }
            if is_formula || !cell.is_empty() {
                cells.push((read.pos.0, read.pos.1, cell));
            }
        }
        // Some programs store a 0 for every formula, and leave the rest to the spreadsheet.
        let is_zero = |&place: &usize| matches!(cells[place].2, Cell::Number(0.0));
        if self.awaits_calculation && formulas.iter().all(is_zero) {
            formulas.iter().for_each(|&place| cells[place].2 = Cell::Uncalculated);
        }
        Ok(cells)
    }
}

fn is_misread(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| formats::is_misread(&format.format_code))
}
