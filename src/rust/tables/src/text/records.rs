//! Splits lines into cells, and joins the lines of a cell that holds line breaks.

use super::aligned;
use super::quotes::{self, Quotes};
use crate::{Fault, FaultKind};
use csv_core::{Reader, ReaderBuilder};
use std::ops::Range;

/// A quoted cell that is still open after this many lines was never meant as one.
const MOST_LINES_OF_CELL: usize = 100;

#[derive(Clone)]
pub enum Layout {
    Delimiter(u8),
    Columns(Vec<Range<usize>>),
    Words,
}

/// The cells of one record.
#[derive(Clone, Default)]
pub struct Record {
    pub line: u32,
    /// Only as far as the last of `ends`.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    pub width: usize,
    pub starts_with_quote: bool,
}

impl Record {
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        let ends = &self.ends[..self.width];
        // Cells are cut from UTF-8 at ASCII characters.
        let text =
            str::from_utf8(&self.bytes[..ends.last().map_or(0, |&end| end)]).unwrap_or_default();
        let mut start = 0;
        ends.iter()
            .map(move |&end| text.get(std::mem::replace(&mut start, end)..end).unwrap_or_default())
    }

    fn fill<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        self.bytes.clear();
        self.ends.clear();
        for cell in cells {
            self.bytes.extend_from_slice(cell.as_bytes());
            self.ends.push(self.bytes.len());
        }
        self.width = self.ends.len();
    }
}

pub struct Splitter {
    layout: Layout,
    reader: Reader,
    /// The lines of a record whose quoted cell is still open, and the number of the first.
    open: Vec<String>,
    first_line: u32,
    /// The header's. Until it is known, no record is taken for a pair of ditto marks.
    pub width: usize,
}

impl Splitter {
    pub fn new(layout: Layout) -> Self {
        let delimiter = if let Layout::Delimiter(delimiter) = layout { delimiter } else { b',' };
        let mut reader = ReaderBuilder::new().delimiter(delimiter).build();
        // The reader would take a byte-order mark off the first record that it sees.
        reader.read_record(b"\n", &mut [0], &mut [0]);
        Self { layout, reader, open: Vec::new(), first_line: 0, width: 0 }
    }

    /// Takes a line, and tells whether that completed `record`.
    #[inline]
    pub fn feed(&mut self, number: u32, line: &str, record: &mut Record) -> Result<bool, Fault> {
        if self.open.is_empty() {
            (record.line, record.starts_with_quote) = (number, line.starts_with('"'));
        }
        match &self.layout {
            Layout::Columns(columns) => record.fill(aligned::cut(line, columns)),
            Layout::Words => record.fill(aligned::words(line)),
            &Layout::Delimiter(delimiter) if self.open.is_empty() => {
                self.first_line = number;
                if !self.split(line, delimiter, record)? {
                    self.open.push(line.into());
                }
            }
            &Layout::Delimiter(delimiter) => {
                self.open.push(line.into());
                if line.contains('"') && self.split(&self.open.join("\n"), delimiter, record)? {
                    self.check_not_rows(delimiter)?;
                    self.open.clear();
                } else if self.open.len() > MOST_LINES_OF_CELL {
                    self.finish()?;
                }
            }
        }
        Ok(self.open.is_empty())
    }

    pub fn finish(&self) -> Result<(), Fault> {
        self.open.first().map_or(Ok(()), |line| Err(self.open_quote(line)))
    }

    fn open_quote(&self, text: &str) -> Fault {
        Fault::in_lines(
            FaultKind::OpenQuote,
            vec![self.first_line],
            text.lines().next().unwrap_or(""),
        )
    }

    /// False if a quoted cell is still open.
    #[inline]
    fn split(&mut self, text: &str, delimiter: u8, record: &mut Record) -> Result<bool, Fault> {
        let tight;
        let text = match quotes::check(text, delimiter) {
            Quotes::Regular => text,
            Quotes::Padded(without) => {
                tight = without;
                &tight
            }
            Quotes::Open => return Ok(false),
            Quotes::Broken => return Err(self.open_quote(text)),
        };
        if record.bytes.len().min(record.ends.len()) < text.len() + 2 {
            record.bytes.resize(text.len() + 2, 0);
            record.ends.resize(text.len() + 2, 0);
        }
        record.width = 0;
        if !text.is_empty() {
            let Record { bytes, ends, .. } = record;
            let (_, _, written, ended) = self.reader.read_record(text.as_bytes(), bytes, ends);
            let (.., last) =
                self.reader.read_record(b"\n", &mut bytes[written..], &mut ends[ended..]);
            record.width = ended + last;
        }
        Ok(true)
    }

    fn check_not_rows(&self, delimiter: u8) -> Result<(), Fault> {
        let is_row = |line: Option<&String>| {
            line.is_some_and(|line| line.split(char::from(delimiter)).count() >= self.width)
        };
        if self.width > 1 && is_row(self.open.first()) && is_row(self.open.last()) {
            let lines = (self.first_line..).take(self.open.len()).collect();
            return Err(Fault::in_lines(FaultKind::Ditto, lines, ""));
        }
        Ok(())
    }
}
