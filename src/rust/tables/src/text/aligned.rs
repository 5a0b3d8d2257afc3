//! Columns that are lined up with spaces. A cell may then be blank, or hold spaces itself.

use std::ops::Range;

/// The places in a line, counted in characters, that the header and the rows write on.
pub struct OccupiedPositions {
    header: Vec<bool>,
    rows: Vec<bool>,
}

fn mark(occupied: &mut Vec<bool>, line: &str) {
    for (place, _) in line.chars().enumerate().filter(|(_, c)| *c != ' ') {
        occupied.resize(occupied.len().max(place + 1), false);
        occupied[place] = true;
    }
}

impl OccupiedPositions {
    pub fn new(header: &str) -> Self {
        let mut occupied = Self { header: Vec::new(), rows: Vec::new() };
        mark(&mut occupied.header, header);
        occupied
    }

    pub fn add(&mut self, row: &str) {
        mark(&mut self.rows, row);
    }

    /// The ranges between positions that are blank in every line. One without a name, or without
    /// values and a space from the next, joins its nearer neighbour; but row names need no name.
    pub fn columns(&self) -> Vec<Range<usize>> {
        let has = |occupied: &[bool], places: &Range<usize>| {
            places.clone().any(|place| occupied.get(place) == Some(&true))
        };
        let mut columns: Vec<Range<usize>> = Vec::new();
        for place in 0..self.header.len().max(self.rows.len()) {
            if has(&self.header, &(place..place + 1)) || has(&self.rows, &(place..place + 1)) {
                match columns.last_mut() {
                    Some(last) if last.end == place => last.end += 1,
                    _ => columns.push(place..place + 1),
                }
            }
        }
        let mut kept: Vec<Range<usize>> = Vec::new();
        let mut carried = None;
        for (i, column) in columns.iter().enumerate() {
            let column = carried.take().unwrap_or(column.start)..column.end;
            let before = kept.last().map_or(usize::MAX, |last| column.start - last.end);
            let after = columns.get(i + 1).map_or(usize::MAX, |next| next.start - column.end);
            let is_word = if has(&self.header, &column) {
                !has(&self.rows, &column) && before.min(after) == 1 && !self.rows.is_empty()
            } else {
                !kept.is_empty()
            };
            match kept.last_mut() {
                Some(last) if is_word && before <= after => last.end = column.end,
                _ if is_word => carried = Some(column.start),
                _ => kept.push(column),
            }
        }
        kept
    }
}

/// The text of each column in a line.
pub fn cut<'a>(line: &'a str, columns: &[Range<usize>]) -> impl Iterator<Item = &'a str> {
    let (mut rest, mut place) = (line, 0);
    columns.iter().map(move |column| {
        let end = rest.char_indices().nth(column.end - place).map_or(rest.len(), |(byte, _)| byte);
        let cell;
        ((cell, rest), place) = (rest.split_at(end), column.end);
        unquoted(cell.trim_matches(' '))
    })
}

/// The words of a line, which runs of spaces and tabs separate. Quotes hold words together.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_gap = move |c: char| {
        is_quoted ^= c == '"';
        (c == ' ' || c == '\t') && !is_quoted
    };
    line.split(is_gap).filter(|word| !word.is_empty()).map(unquoted)
}

pub fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}
