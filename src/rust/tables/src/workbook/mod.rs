//! Workbooks in the formats xlsx, xls and ods.

mod archive;
mod cell;
mod formats;
mod ods;
mod xls;
mod xlsx;

use crate::table::EDGE_ROWS;
use crate::{Body, Fault, FaultKind, Input, MOST_WORKBOOK_CELLS, Request, Row, TOP_LINES};
use archive::damaged;
pub use archive::unpacked_bytes;
use calamine::{Data, Dimensions, Ods, Range, Reader, Sheet, SheetVisible, Xls, XlsOptions, Xlsx};
use cell::{Cell, ORIGINS};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// No format has a column past this.
const MOST_COLUMNS: u32 = 16_384;

type Bytes = Box<dyn Input>;

enum Format {
    Xlsx(Box<xlsx::Book>),
    Xls(Xls<Bytes>),
    Ods(Ods<Bytes>, Vec<ods::Sheet>),
}

pub struct Workbook {
    format: Format,
    pub sheets: Vec<String>,
    pub are_hidden: Vec<bool>,
    hidden_rows: Vec<HiddenRows>,
    origin: f64,
}

/// A damaged file can make calamine index past the end of a record.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(damaged("A record is cut short")))
}

/// The cells of a sheet that have content, by row and column from 0.
type Cells = Vec<(u32, u32, Cell)>;

/// Stretches of a sheet's rows, from 0 and in order.
type HiddenRows = Vec<std::ops::Range<u32>>;

impl Workbook {
    fn new(format: Format, hidden_rows: Vec<HiddenRows>, origin: f64) -> Self {
        let listed = match &format {
            Format::Xlsx(book) => book.reader.sheets_metadata(),
            Format::Xls(book) => book.sheets_metadata(),
            Format::Ods(book, _) => book.sheets_metadata(),
        };
        let describe = |sheet: &Sheet| (sheet.name.clone(), sheet.visible != SheetVisible::Visible);
        let (sheets, are_hidden) = listed.iter().map(describe).unzip();
        Self { format, sheets, are_hidden, hidden_rows, origin }
    }

    pub(crate) fn zipped(mut input: Bytes, stop: &dyn Fn() -> bool) -> Result<Self, Fault> {
        guarded(|| {
            let survey = archive::survey(&mut input, stop)?;
            if survey.is_ods {
                let ods::Outline { sheets, hidden_rows, origin } = ods::outline(&mut input)?;
                input.rewind()?;
                let book = Ods::new(input).map_err(damaged)?;
                return Ok(Self::new(Format::Ods(book, sheets), hidden_rows, origin));
            }
            let (hidden_rows, awaits_calculation) = xlsx::outline(&mut input, &survey)?;
            input.rewind()?;
            let reader = Xlsx::new(input).map_err(damaged)?;
            let origin = ORIGINS[usize::from(reader.has_1904_epoch())];
            let book = xlsx::Book { reader, has_merges: survey.has_merges, awaits_calculation };
            Ok(Self::new(Format::Xlsx(Box::new(book)), hidden_rows, origin))
        })
    }

    pub(crate) fn xls(mut input: Bytes) -> Result<Self, Fault> {
        guarded(|| {
            // It fails on a format older than Excel 97, and on damage, which calamine words better.
            let hidden_rows = xls::prepare(&mut input).unwrap_or_default();
            input.rewind()?;
            let mut options = XlsOptions::default();
            options.max_cells = MOST_WORKBOOK_CELLS;
            let book = Xls::new_with_options(input, options).map_err(damaged)?;
            let origin = ORIGINS[usize::from(book.has_1904_epoch())];
            Ok(Self::new(Format::Xls(book), hidden_rows, origin))
        })
    }

    /// The cells with content in a sheet's first `rows` rows, sorted by row and column.
    fn cells(&mut self, sheet: usize, rows: u32, stop: &dyn Fn() -> bool) -> Result<Cells, Fault> {
        let (name, origin) =
            (self.sheets.get(sheet).ok_or_else(|| damaged("No such sheet"))?, self.origin);
        let of_range = |range: Range<Data>| {
            let (top, left) = range.start().unwrap_or((0, 0));
            let placed = range
                .used_cells()
                .map(|(row, column, value)| (top + row as u32, left + column as u32, value));
            let wanted = placed.take_while(|cell| cell.0 < rows);
            wanted.map(|(row, column, value)| (row, column, Cell::of(value, origin))).collect()
        };
        let mut cells: Cells = guarded(|| match &mut self.format {
            Format::Xls(book) => book.worksheet_range(name).map(of_range).map_err(damaged),
            Format::Ods(book, _) => book.worksheet_range(name).map(of_range).map_err(damaged),
            Format::Xlsx(book) => book.cells(name, rows, origin, stop),
        })?;
        if let Format::Ods(_, sheets) = &self.format {
            let places = sheets.get(sheet).into_iter().flat_map(|sheet| &sheet.uncalculated);
            let places = places.take_while(|place| place.0 < rows);
            cells.extend(places.map(|&(row, column)| (row, column, Cell::Uncalculated)));
        }
        if cells.iter().any(|cell| cell.1 >= MOST_COLUMNS) {
            return Err(damaged("A cell lies outside the sheet"));
        }
        cells.retain(|cell| !cell.2.is_empty());
        cells.sort_by_key(|&(row, column, _)| (row, column));
        Ok(cells)
    }

    fn merges(&mut self, sheet: usize) -> Result<Vec<Dimensions>, Fault> {
        let name = &self.sheets[sheet];
        guarded(|| match &mut self.format {
            Format::Xlsx(book) if !book.has_merges => Ok(Vec::new()),
            Format::Xlsx(book) => book.reader.merge_cells_by_sheet_name(name).map_err(damaged),
            Format::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(damaged),
            Format::Ods(_, sheets) => {
                Ok(sheets.get(sheet).map(|sheet| sheet.merges.clone()).unwrap_or_default())
            }
        })
    }

    /// Each of a sheet's top rows that has content.
    pub fn top_rows(&mut self, sheet: usize) -> Result<Vec<Row>, Fault> {
        let cells = self.cells(sheet, TOP_LINES, &|| false)?;
        Ok(cells.chunk_by(|a, b| a.0 == b.0).map(as_row).collect())
    }

    pub fn body(&mut self, sheet: usize, request: &Request) -> Result<Body, Fault> {
        let mut cells = self.cells(sheet, u32::MAX, request.stop)?;
        cells.retain(|cell| {
            cell.0 + 1 >= request.header_line && !request.skipped.contains(&(cell.0 + 1))
        });
        let uncalculated = cells.extract_if(.., |cell| cell.2 == Cell::Uncalculated);
        let uncalculated = uncalculated.map(|(row, column, _)| (row + 1, column + 1)).unzip();
        let width = cells.iter().map(|cell| cell.1 as usize + 1).max().unwrap_or(0);
        let (header, under) =
            cells.split_at(cells.partition_point(|cell| cell.0 < request.header_line));
        let rows: Vec<_> = under.chunk_by(|a, b| a.0 == b.0).collect();
        if rows.len() * width > MOST_WORKBOOK_CELLS {
            return Err(FaultKind::ManyCells.into());
        }
        let lines: Vec<u32> = rows.iter().map(|row| row[0].0 + 1).collect();
        let is_edge =
            |(place, _): &(usize, _)| *place < EDGE_ROWS || place + EDGE_ROWS >= lines.len();
        let edges = rows.into_iter().enumerate().filter(is_edge);
        let edge_rows = edges.map(|(_, row)| as_row(row)).collect();
        let first_under = header.len();
        let mut header = if header.is_empty() { Vec::new() } else { as_row(header).cells };
        header.resize(width, String::new());
        let (mut columns, mut place) = (vec![vec![Cell::Empty; lines.len()]; width], 0);
        for (row, column, cell) in cells.into_iter().skip(first_under) {
            place += usize::from(lines[place] != row + 1);
            columns[column as usize][place] = cell;
        }
        spread(&self.merges(sheet)?, &lines, &mut columns)?;
        let hidden = self.hidden_rows.get(sheet).map_or(&[][..], Vec::as_slice);
        let is_hidden = |line: &u32| {
            let next = hidden.partition_point(|rows| rows.end < *line);
            hidden.get(next).is_some_and(|rows| rows.start < *line)
        };
        Ok(Body {
            hidden_lines: lines.iter().copied().filter(is_hidden).collect(),
            uncalculated,
            header,
            edge_rows,
            columns: (0..)
                .zip(columns)
                .map(|(j, cells)| cell::typed(cells, request.role(j)))
                .collect(),
            lines,
            origin: Some(self.origin),
            ..Body::default()
        })
    }
}

fn as_row(cells: &[(u32, u32, Cell)]) -> Row {
    let mut texts = vec![String::new(); cells[cells.len() - 1].1 as usize + 1];
    cells.iter().for_each(|(_, column, cell)| texts[*column as usize] = cell.text());
    Row { line: cells[0].0 + 1, cells: texts }
}

/// Gives each cell of a merged block its value. A row with nothing of its own stays left out, since
/// merging can serve only to make a row taller.
fn spread(merges: &[Dimensions], lines: &[u32], columns: &mut [Vec<Cell>]) -> Result<(), Fault> {
    let mut room = lines.len() * columns.len();
    for Dimensions { start, end } in merges {
        let Ok(first) = lines.binary_search(&start.0.saturating_add(1)) else { continue };
        let last = lines.partition_point(|&line| line - 1 <= end.0).max(first);
        let Some(value) = columns.get(start.1 as usize).map(|cells| cells[first].clone()) else {
            continue;
        };
        for cells in columns.iter_mut().take(end.1 as usize + 1).skip(start.1 as usize) {
            room = room.checked_sub(last - first).ok_or_else(|| damaged("Merged cells overlap"))?;
            cells[first..last].fill(value.clone());
        }
    }
    Ok(())
}
