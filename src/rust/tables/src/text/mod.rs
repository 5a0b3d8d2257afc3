//! Text files. They are read line by line and never held whole.

mod aligned;
mod body;
mod encoding;
mod lines;
mod quotes;
mod records;
mod tabs;

use crate::table::is_empty;
use crate::{Body, Fault, FaultKind, Input, Request, Row, TOP_LINES};
use aligned::OccupiedPositions;
use encoding_rs::Encoding;
use lines::{Decoding, Lines, RawLines};
use records::{Layout, Record, Splitter};

/// An encoding is guessed from this many bytes.
const EVIDENCE: usize = 1 << 20;
/// A line that may be the header is looked at this far.
const LONGEST_HEADER: usize = 1 << 20;
/// Lines that are longer than this are not lined up for anyone to read.
const WIDEST_ALIGNED: usize = 10_000;

/// What sets the cells of a line apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Delimiter(u8),
    /// Columns are lined up with spaces.
    Aligned,
    /// Any run of spaces and tabs.
    Words,
}

pub struct TextFile<I> {
    input: I,
    decoding: Decoding,
    /// Whether the encoding of the whole file is a guess.
    is_guessed: bool,
}

impl<I: Input> TextFile<I> {
    pub(crate) fn open(input: I, start: &[u8], label: Option<&str>) -> Result<Self, Fault> {
        let marked = || encoding::marked(start);
        let whole = match label {
            // This label leaves the order of the bytes to the mark.
            Some(label) if label.eq_ignore_ascii_case("UTF-16") && marked()?.is_some() => marked()?,
            Some(label) => {
                let known = Encoding::for_label_no_replacement(label.as_bytes());
                Some(known.ok_or_else(|| Fault::about(FaultKind::ForeignEncoding, label))?)
            }
            None => marked()?,
        };
        let decoding = whole.map_or(Decoding::Mixed(None), Decoding::Whole);
        Ok(Self { input, decoding, is_guessed: false })
    }

    /// Runs `work`, and again with a guess of the encoding if it meets a line that is not UTF-8.
    fn decoded<T>(&mut self, work: impl Fn(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        match work(self) {
            Err(fault)
                if fault.kind == FaultKind::NotText && self.decoding == Decoding::Mixed(None) =>
            {
                self.guess_encoding()?;
                work(self)
            }
            result => result,
        }
    }

    fn guess_encoding(&mut self) -> Result<(), Fault> {
        let mut lines = RawLines::new(&mut self.input, self.decoding)?;
        let (mut evidence, mut in_utf8) = (Vec::new(), 0);
        while evidence.len() < EVIDENCE
            && let Some(line) = lines.next_line()?
        {
            if str::from_utf8(line).is_err() {
                evidence.extend_from_slice(line);
                evidence.push(b'\n');
            } else if !line.is_ascii() {
                in_utf8 += line.len();
            }
        }
        let encoding = encoding::guess(&evidence);
        self.decoding = Decoding::Mixed(Some(encoding));
        if !encoding.is_single_byte() && in_utf8 > 0 {
            // A short Chinese or Korean name can be valid UTF-8 by chance.
            let mut lines = RawLines::new(&mut self.input, Decoding::Whole(encoding))?;
            let mut has_more = lines.next_line().map(|line| line.is_some());
            while has_more == Ok(true) {
                has_more = lines.next_line().map(|line| line.is_some());
            }
            if has_more.is_ok() {
                (self.decoding, self.is_guessed) = (Decoding::Whole(encoding), true);
            }
        }
        Ok(())
    }

    fn top_lines(&mut self) -> Result<Vec<String>, Fault> {
        self.decoded(|file| {
            let (mut lines, mut top) = (Lines::new(&mut file.input, file.decoding)?, Vec::new());
            // Twice as many, so that any header has rows under it to show how they are lined up.
            while top.len() < 2 * TOP_LINES as usize
                && let Some((_, line)) = lines.next_line()?
            {
                top.push(line.chars().take(LONGEST_HEADER).collect());
            }
            Ok(top)
        })
    }

    /// Each of the top lines that has content, split as it would be if it were the header.
    pub fn top_rows(&mut self, dialect: Dialect) -> Result<Vec<Row>, Fault> {
        let top = self.top_lines()?;
        let as_header = |first: usize| {
            let layout = match dialect {
                Dialect::Delimiter(delimiter) => Layout::Delimiter(delimiter),
                Dialect::Words => Layout::Words,
                Dialect::Aligned if top[first..].iter().any(|line| line.len() > WIDEST_ALIGNED) => {
                    return None;
                }
                Dialect::Aligned => {
                    let mut occupied = OccupiedPositions::new(&top[first]);
                    top[first + 1..]
                        .iter()
                        .filter(|line| !is_aside(line))
                        .for_each(|line| occupied.add(line));
                    Layout::Columns(occupied.columns())
                }
            };
            let (mut splitter, mut record) = (Splitter::new(layout), Record::default());
            for (number, line) in (1..).zip(&top).skip(first) {
                if splitter.feed(number, line, &mut record).ok()? {
                    return Some(body::as_row(&record));
                }
            }
            None
        };
        let rows = (0..top.len().min(TOP_LINES as usize)).filter_map(as_header);
        Ok(rows.filter(|row| !row.cells.iter().all(|cell| is_empty(cell))).collect())
    }

    pub fn body(&mut self, dialect: Dialect, request: &Request) -> Result<Body, Fault> {
        self.decoded(|file| {
            let layout = match dialect {
                Dialect::Delimiter(delimiter) => Layout::Delimiter(delimiter),
                Dialect::Words => Layout::Words,
                Dialect::Aligned => file.aligned_layout(request)?,
            };
            let mut read = body::read(&mut file.input, file.decoding, &layout, request);
            if dialect == Dialect::Delimiter(b'\t')
                && tabs::has_shifted_cells(read.as_ref().map(|(body, _)| body))
                && let lines = Lines::new(&mut file.input, file.decoding)?
                && let Some(stops) = tabs::find_stops(lines, request)?
            {
                let layout = Layout::Tabs(stops);
                read = body::read(&mut file.input, file.decoding, &layout, request);
                read.iter_mut().for_each(|(body, _)| body.has_tab_runs = true);
            }
            let (mut body, legacy) = read?;
            body.legacy = match file.decoding {
                Decoding::Mixed(Some(encoding)) if !legacy.is_empty() => {
                    Some((legacy, encoding.name()))
                }
                Decoding::Whole(encoding) if file.is_guessed => Some((legacy, encoding.name())),
                _ => None,
            };
            Ok(body)
        })
    }

    fn aligned_layout(&mut self, request: &Request) -> Result<Layout, Fault> {
        let (mut lines, mut occupied) =
            (Lines::new(&mut self.input, self.decoding)?, OccupiedPositions::new(""));
        while let Some((number, line)) = lines.next_line()? {
            if number == request.header_line {
                occupied = OccupiedPositions::new(line);
            } else if number > request.header_line
                && !is_aside(line)
                && !request.skipped.contains(&number)
            {
                occupied.add(line);
            }
        }
        Ok(Layout::Columns(occupied.columns()))
    }
}

/// Whether a line is a rule, or a remark such as "(12 rows)". These would bridge the gaps between
/// aligned columns.
fn is_aside(line: &str) -> bool {
    line.chars().all(|c| "-=_+ ".contains(c)) || (line.starts_with('(') && line.ends_with(')'))
}
