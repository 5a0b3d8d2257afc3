//! What is asked of a file, and what comes back.

use crate::{Column, Role};

/// This many rows at each end come back as text too, for the caller to find units and totals in.
pub(crate) const EDGE_ROWS: usize = 4;

/// The cells of a line, as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// From 1.
    pub line: u32,
    pub cells: Vec<String>,
}

pub struct Request<'a> {
    pub header_line: u32,
    /// By the columns of the header. Any beyond them are `Other`.
    pub roles: &'a [Role],
    /// Lines to set aside.
    pub skipped: &'a [u32],
    /// Asked now and then, whether the user wants to stop.
    pub stop: &'a dyn Fn() -> bool,
    /// Asked as a text file is read, whether this many bytes are free. If not, reading stops.
    pub has_room: &'a dyn Fn(usize) -> bool,
}

impl Request<'_> {
    pub(crate) fn role(&self, column: usize) -> Role {
        self.roles.get(column).copied().unwrap_or(Role::Other)
    }
}

/// A header and the rows under it. Rows without any content are left out.
#[derive(Debug, Default)]
pub struct Body {
    pub header: Vec<String>,
    pub columns: Vec<Column>,
    pub lines: Vec<u32>,
    pub edge_rows: Vec<Row>,
    /// Lines with fewer cells than the header.
    pub short_lines: Vec<u32>,
    /// Lines that the spreadsheet does not show. They are read like the others.
    pub hidden_lines: Vec<u32>,
    /// The lines and the columns, from 1, of the formulas that have no value. They are blank.
    pub uncalculated: (Vec<u32>, Vec<u32>),
    /// The first lines of the quoted cells whose own lines look like rows.
    pub spanning_lines: Vec<u32>,
    /// Runs of tabs line the columns up, and were each read as one.
    pub has_tab_runs: bool,
    /// The first column holds the rows' names, and had none in the header.
    pub has_row_names: bool,
    /// Lines that are not UTF-8, and the encoding that they were read in.
    pub legacy: Option<(Vec<u32>, &'static str)>,
    /// The day that a workbook numbers 0, in days since 1970.
    pub origin: Option<f64>,
}

/// Whether a cell is only spaces or stray quotes.
pub(crate) fn is_empty(cell: &str) -> bool {
    cell.chars().all(|c| c.is_whitespace() || c == '"')
}
