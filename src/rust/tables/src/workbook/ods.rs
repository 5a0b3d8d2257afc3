//! What calamine does not tell of an OpenDocument workbook: its merged cells, hidden rows, formulas
//! with no value and origin of dates. Its size is checked here too, as one cell can be repeated
//! over a whole sheet.

use super::HiddenRows;
use super::archive::{attribute, damaged};
use super::cell::ORIGINS;
use crate::{Fault, FaultKind, Input, MOST_BYTES, MOST_WORKBOOK_CELLS};
use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use std::io::BufReader;
use zip::ZipArchive;

pub struct Outline {
    pub sheets: Vec<Sheet>,
    pub hidden_rows: Vec<HiddenRows>,
    pub origin: f64,
}

#[derive(Default)]
pub struct Sheet {
    pub merges: Vec<Dimensions>,
    /// The row and the column of each formula with no value.
    pub uncalculated: Vec<(u32, u32)>,
}

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name)
        .and_then(|text| text.parse::<u64>().ok())
        .map_or(1, |count| count.clamp(1, 1 << 24) as u32)
}

pub fn outline<I: Input>(input: &mut I) -> Result<Outline, Fault> {
    let mut archive = ZipArchive::new(input).map_err(damaged)?;
    let content = BufReader::new(archive.by_name("content.xml").map_err(damaged)?);
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    let mut outline = Outline { sheets: Vec::new(), hidden_rows: Vec::new(), origin: ORIGINS[0] };
    let (mut row, mut rows, mut column) = (0u32, 0u32, 0u32);
    // The corner of this sheet's content, the cells of earlier sheets, and all text once repeated.
    let (mut corner, mut earlier, mut bytes) = ([0u64; 2], 0, 0u64);
    let mut copies = 1u64;
    loop {
        buffer.clear();
        let (tag, is_bare) = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => (tag, false),
            Event::Empty(tag) => (tag, true),
            Event::Text(text) => {
                bytes = bytes.saturating_add(copies.saturating_mul(text.len() as u64));
                continue;
            }
            Event::Eof if bytes > MOST_BYTES => return Err(FaultKind::LargeWorkbook.into()),
            Event::Eof => return Ok(outline),
            _ => continue,
        };
        match tag.name().as_ref() {
            "table:null-date"
                if attribute(&tag, "date-value").is_some_and(|date| date.starts_with("1904")) =>
            {
                outline.origin = ORIGINS[1];
            }
            "table:table" => {
                outline.sheets.push(Sheet::default());
                outline.hidden_rows.push(HiddenRows::new());
                earlier += corner[0] * corner[1];
                (row, rows, corner) = (0, 0, [0; 2]);
            }
            "table:table-row" => {
                (row, rows, column) =
                    (row.saturating_add(rows), count(&tag, "number-rows-repeated"), 0);
                if let Some(hidden) = outline.hidden_rows.last_mut()
                    && attribute(&tag, "visibility").is_some_and(|state| state != "visible")
                {
                    hidden.push(row..row.saturating_add(rows));
                }
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let spans =
                    ["number-rows-spanned", "number-columns-spanned"].map(|name| count(&tag, name));
                let Some(sheet) = outline.sheets.last_mut() else { continue };
                if spans != [1, 1] {
                    let end =
                        (row.saturating_add(spans[0] - 1), column.saturating_add(spans[1] - 1));
                    sheet.merges.push(Dimensions { start: (row, column), end });
                }
                // A formula that gave empty text has no type either, but it has a paragraph.
                let has = |name| attribute(&tag, name).is_some();
                if is_bare && has("formula") && !["value", "value-type"].into_iter().any(has) {
                    sheet.uncalculated.push((row, column));
                }
                let columns = count(&tag, "number-columns-repeated");
                column = column.saturating_add(columns);
                let has_content = tag.contains("value") || tag.contains("formula");
                copies = if has_content { u64::from(rows) * u64::from(columns) } else { 0 };
                if has_content {
                    corner =
                        [u64::from(row.saturating_add(rows)), corner[1].max(u64::from(column))];
                    bytes = bytes
                        .saturating_add(copies.saturating_sub(1).saturating_mul(tag.len() as u64));
                }
                if earlier.saturating_add(corner[0] * corner[1]) > MOST_WORKBOOK_CELLS as u64 {
                    return Err(FaultKind::ManyCells.into());
                }
            }
            _ => {}
        }
    }
}
