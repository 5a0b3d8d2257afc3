//! Columns that are lined up with tabs, so that a run of tabs separates two cells.

use super::aligned::unquoted;
use super::lines::Lines;
use crate::table::is_empty;
use crate::{Body, Column, Fault, FaultKind, Input, Request};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The usual distances between tab stops.
const TAB_WIDTHS: [usize; 3] = [8, 4, 2];

/// Where a header has its names.
#[derive(Clone)]
pub struct TabStops {
    /// Each name's place among the header's cells, with the empty ones counted.
    places: Vec<usize>,
    /// Where each name starts on the screen.
    starts: Vec<usize>,
    width: usize,
}

/// The cells of a line that have content: each one's place, its start on the screen, and its text.
fn cells(line: &str, width: usize) -> impl Iterator<Item = (usize, usize, &str)> {
    let mut next = 0;
    let placed = line.split('\t').enumerate().map(move |(place, cell)| {
        let start = next;
        next = (start + cell.chars().count()) / width * width + width;
        (place, start, cell.trim_matches(' '))
    });
    placed.filter(|cell| !cell.2.is_empty())
}

impl TabStops {
    fn new(header: &str, width: usize) -> Self {
        let (places, starts) = cells(header, width).map(|(place, start, _)| (place, start)).unzip();
        Self { places, starts, width }
    }

    /// Whether the line has a cell for each name, so that their order places them.
    fn is_full(&self, line: &str) -> bool {
        cells(line, self.width).count() == self.places.len()
    }

    /// Whether each cell starts under a name.
    fn lines_up(&self, line: &str) -> bool {
        cells(line, self.width).all(|cell| self.starts.binary_search(&cell.1).is_ok())
    }

    /// The cells, in the places of their names. The line must be full or line up.
    pub fn cut<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let mut row = vec![""; self.places.last().map_or(0, |last| last + 1)];
        let is_full = self.is_full(line);
        for (order, (_, start, text)) in cells(line, self.width).enumerate() {
            if let Ok(name) = if is_full { Ok(order) } else { self.starts.binary_search(&start) } {
                row[self.places[name]] = unquoted(text);
            }
        }
        row
    }
}

/// Whether reading each tab as a delimiter misplaced cells: some lie past the header, or the header
/// has an unnamed column between names and that column has content or some lines are short.
pub fn has_shifted_cells(read: Result<&Body, &Fault>) -> bool {
    let body = match read {
        Ok(body) => body,
        Err(fault) => return fault.kind == FaultKind::ExtraCells,
    };
    let is_blank =
        |column: &Column| matches!(column, Column::Texts(texts) if texts.list().all(is_empty));
    let has_name = |name: &String| !is_empty(name);
    let first = body.header.iter().position(has_name).unwrap_or(0);
    let last = body.header.iter().rposition(has_name).unwrap_or(0);
    let mut gaps = (first..last).filter(|&j| !has_name(&body.header[j]));
    gaps.any(|j| !is_blank(&body.columns[j]) || !body.short_lines.is_empty())
}

/// The header's tab stops, if all lines have a cell for each name or all cells start under names.
pub fn find_stops<I: Input>(
    mut lines: Lines<I>,
    request: &Request,
) -> Result<Option<TabStops>, Fault> {
    // Each width under which the lines so far line up, with a digest of their cells.
    let mut lined_up = Vec::<(TabStops, DefaultHasher)>::new();
    let (mut header, mut with_blanks) = (None, Vec::new());
    while let Some((number, line)) = lines.next_line()? {
        if number == request.header_line {
            lined_up =
                TAB_WIDTHS.map(|width| (TabStops::new(line, width), Default::default())).into();
            header = Some(lined_up[0].0.clone());
        } else if let Some(header) = &header
            && !is_empty(line)
        {
            lined_up.retain(|(stops, _)| stops.lines_up(line));
            if !header.is_full(line) {
                with_blanks.push(number);
                lined_up.iter_mut().for_each(|(stops, digest)| stops.cut(line).hash(digest));
            }
        }
    }
    if lined_up.windows(2).any(|pair| pair[0].1.finish() != pair[1].1.finish()) {
        return Err(Fault::in_lines(FaultKind::MissingCells, with_blanks, ""));
    }
    Ok(if with_blanks.is_empty() { header } else { lined_up.pop().map(|(stops, _)| stops) })
}
