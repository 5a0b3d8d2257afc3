//! The cells of an xlsx sheet.

use super::archive::damaged;
use super::cell::Cell;
use super::{Bytes, Cells};
use crate::{Fault, FaultKind, MOST_WORKBOOK_CELLS};
use calamine::{Xlsx, XlsxError};

pub struct Book {
    pub reader: Xlsx<Bytes>,
    /// Whether any sheet may have merged cells.
    pub has_merges: bool,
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
        while let Some(read) = reader.next_cell().map_err(damaged)? {
            let (row, column) = read.get_position();
            if row >= rows {
                break;
            } else if cells.len() > MOST_WORKBOOK_CELLS {
                return Err(FaultKind::ManyCells.into());
            } else if row % 1024 == 1023 && stop() {
                return Err(FaultKind::Interrupted.into());
            }
            let cell = Cell::of(&read.get_value().clone().into(), origin);
            if !cell.is_empty() {
                cells.push((row, column, cell));
            }
        }
        Ok(cells)
    }
}
