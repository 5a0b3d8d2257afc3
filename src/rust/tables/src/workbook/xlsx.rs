//! The cells of an xlsx sheet, whether it was condensed or not.

use super::archive::damaged;
use super::cell::Cell;
use super::condensed::{MARK, Placed, entry_position};
use super::{Bytes, Cells};
use crate::{Fault, FaultKind, MOST_WORKBOOK_CELLS};
use calamine::{DataRef, DataType, Xlsx, XlsxError};

pub struct Book {
    pub reader: Xlsx<Bytes>,
    /// Whether any sheet may have merged cells.
    pub has_merges: bool,
    /// The cells of each sheet that was condensed.
    pub condensed: Vec<Vec<Placed>>,
}

impl Book {
    /// Those of the rows before `rows`.
    pub fn cells(
        &mut self,
        name: &str,
        rows: u32,
        origin: f64,
        stop: &dyn Fn() -> bool,
    ) -> Result<Cells, Fault> {
        let mut reader = match self.reader.worksheet_cells_reader(name) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(Cells::new()),
            reader => reader.map_err(damaged)?,
        };
        let mut cells = Cells::new();
        // Tells whether to go on.
        let mut keep = |row: u32, column: u32, cell: Cell| {
            if cells.len() > MOST_WORKBOOK_CELLS {
                return Err(Fault::from(FaultKind::ManyCells));
            } else if row % 1024 == 1023 && stop() {
                return Err(FaultKind::Interrupted.into());
            } else if row < rows && !cell.is_empty() {
                cells.push((row, column, cell));
            }
            Ok(row < rows)
        };
        let mut next = reader.next_cell().map_err(damaged)?;
        let mark = next.as_ref().filter(|first| first.get_position() == MARK);
        let number = mark.and_then(|mark| mark.get_value().get_float());
        if let Some(placed) = number.and_then(|number| self.condensed.get(number as usize)) {
            let mut entries = Vec::new();
            for &Placed { row, column, entry, number } in placed {
                if entry as usize == entries.len() {
                    let read = reader.next_cell().map_err(damaged)?;
                    let read = read.filter(|read| read.get_position() == entry_position(entry));
                    let read = read.ok_or_else(|| damaged("A cell is cut short"))?;
                    entries.push(Entry::of(read.get_value(), number.is_some(), origin));
                }
                let cell = entries[entry as usize].cell(number.unwrap_or(f64::NAN), origin);
                if !keep(row, column, cell)? {
                    break;
                }
            }
        } else {
            while let Some(cell) = next {
                let (row, column) = cell.get_position();
                if !keep(row, column, Cell::of(cell.get_value(), origin))? {
                    break;
                }
                next = reader.next_cell().map_err(damaged)?;
            }
        }
        Ok(cells)
    }
}

/// What calamine makes of an entry: a whole cell, or the style of a number.
enum Entry {
    Whole(Cell),
    Number,
    Time { is_duration: bool },
}

impl Entry {
    fn of(value: &DataRef, is_style: bool, origin: f64) -> Self {
        match value {
            DataRef::DateTime(time) if is_style => Self::Time { is_duration: time.is_duration() },
            _ if is_style => Self::Number,
            _ => Self::Whole(Cell::of(value, origin)),
        }
    }

    fn cell(&self, number: f64, origin: f64) -> Cell {
        match *self {
            Self::Whole(ref cell) => cell.clone(),
            Self::Number => Cell::Number(number),
            Self::Time { is_duration } => Cell::of_serial(number, is_duration, origin),
        }
    }
}
