//! Splits lines into cells, and joins the lines of a cell that holds line breaks.

use super::aligned;
use super::lines::LONGEST_LINE;
use super::quotes::{self, Quotes};
use super::tabs::TabStops;
use crate::{Fault, FaultKind};
use csv_core::{Reader, ReaderBuilder};
use std::ops::Range;

#[derive(Clone)]
pub enum Layout {
    Delimiter(u8),
    Columns(Vec<Range<usize>>),
    Words,
    Tabs(TabStops),
}

/// The cells of one record.
#[derive(Clone, Default)]
pub struct Record {
    pub line: u32,
    text: String,
    /// Where each cell lies in `text`.
    spans: Vec<Range<usize>>,
    pub starts_with_quote: bool,
}

impl Record {
    pub fn width(&self) -> usize {
        self.spans.len()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        // Cells are cut from UTF-8 at ASCII characters.
        self.spans.iter().map(|span| self.text.get(span.clone()).unwrap_or_default())
    }

    fn fill<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        self.text.clear();
        self.spans.clear();
        for cell in cells {
            self.spans.push(self.text.len()..self.text.len() + cell.len());
            self.text.push_str(cell);
        }
    }

    /// Takes a line whose quotes only wrap whole cells, and tells whether it is one. Nearly every
    /// line is, and its cells need no more than to be found.
    #[inline]
    fn fill_verbatim(&mut self, line: &str, delimiter: u8) -> bool {
        let bytes = line.as_bytes();
        self.spans.clear();
        let mut start = 0;
        while start <= bytes.len() && !line.is_empty() {
            let quotes = usize::from(bytes.get(start) == Some(&b'"'));
            let (first, closer) = (start + quotes, if quotes == 1 { b'"' } else { delimiter });
            let length = bytes[first..].iter().position(|&byte| byte == closer || byte == b'"');
            let end = length.map_or(bytes.len(), |length| first + length);
            let next = end + quotes;
            if next > bytes.len() || bytes.get(next).is_some_and(|&byte| byte != delimiter) {
                return false;
            }
            self.spans.push(first..end);
            start = next + 1;
        }
        self.text.clear();
        self.text.push_str(line);
        true
    }
}

pub struct Splitter {
    layout: Layout,
    /// It is slow to build, and most files never need it.
    reader: Option<Reader>,
    /// The reader's output: the cells without their quotes, and where each ends.
    unquoted: (Vec<u8>, Vec<usize>),
    /// The lines of a record whose quoted cell is still open, and the number of the first.
    open: String,
    first_line: u32,
    /// The number of cells in the header. It is 0 until known, and ditto marks are not sought then.
    pub width: usize,
    /// The first lines of the records whose own lines look like rows.
    pub spanning: Vec<u32>,
}

impl Splitter {
    pub fn new(layout: Layout) -> Self {
        let (unquoted, open, spanning) = Default::default();
        Self { layout, reader: None, unquoted, open, spanning, first_line: 0, width: 0 }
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
            Layout::Tabs(stops) => record.fill(stops.cut(line).into_iter()),
            &Layout::Delimiter(delimiter) if self.open.is_empty() => {
                self.first_line = number;
                if !record.fill_verbatim(line, delimiter) && !self.split(line, delimiter, record)? {
                    self.open.push_str(line);
                }
            }
            &Layout::Delimiter(delimiter) => {
                self.open.extend(["\n", line]);
                // The line starts within quotes, so it alone tells whether the record ends.
                if quotes::check(&format!("\"{line}"), delimiter) != Quotes::Open {
                    let text = std::mem::take(&mut self.open);
                    self.split(&text, delimiter, record)?;
                    self.check_not_rows(&text, char::from(delimiter))?;
                } else if self.open.len() > LONGEST_LINE {
                    self.finish()?;
                }
            }
        }
        Ok(self.open.is_empty())
    }

    pub fn finish(&self) -> Result<(), Fault> {
        if self.open.is_empty() { Ok(()) } else { Err(self.open_quote(&self.open)) }
    }

    fn open_quote(&self, text: &str) -> Fault {
        Fault::in_lines(
            FaultKind::OpenQuote,
            vec![self.first_line],
            text.lines().next().unwrap_or(""),
        )
    }

    /// False if a quoted cell is still open.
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
        let reader = self.reader.get_or_insert_with(|| {
            let mut reader = ReaderBuilder::new().delimiter(delimiter).build();
            // The reader would take a byte-order mark off the first record that it sees.
            reader.read_record(b"\n", &mut [0], &mut [0]);
            reader
        });
        let (bytes, ends) = &mut self.unquoted;
        bytes.resize(text.len() + 2, 0);
        ends.resize(memchr::memchr_iter(delimiter, text.as_bytes()).count() + 2, 0);
        let (_, _, written, ended) = reader.read_record(text.as_bytes(), bytes, ends);
        let (.., last) = reader.read_record(b"\n", &mut bytes[written..], &mut ends[ended..]);
        let mut start = 0;
        let cell = |&end| str::from_utf8(&bytes[std::mem::replace(&mut start, end)..end]);
        record.fill(ends[..ended + last].iter().map(cell).map(Result::unwrap_or_default));
        Ok(true)
    }

    /// Two stray quotes make one valid cell of the rows between them. Where each quote is a whole
    /// cell, in one column, they are ditto marks.
    fn check_not_rows(&mut self, text: &str, delimiter: char) -> Result<(), Fault> {
        let ends = [text.lines().next(), text.lines().next_back()]
            .map(|line| line.unwrap_or("").split(delimiter).map(str::trim).collect::<Vec<_>>());
        let has_dittos = ends[0].iter().zip(&ends[1]).any(|pair| pair == (&"\"", &"\""));
        if self.width < 2 || ends.iter().any(|cells| cells.len() < self.width) {
            return Ok(());
        } else if has_dittos && ends[0].len() == ends[1].len() {
            let lines = (self.first_line..).take(text.lines().count()).collect();
            return Err(Fault::in_lines(FaultKind::Ditto, lines, ""));
        }
        self.spanning.push(self.first_line);
        Ok(())
    }
}
