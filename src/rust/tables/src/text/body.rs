//! The rows under a text file's header, as typed columns.

use super::lines::{Decoding, Lines};
use super::records::{Layout, Record, Splitter};
use crate::column::Builder;
use crate::table::{EDGE_ROWS, is_empty};
use crate::{Body, Column, Fault, FaultKind, Input, MOST_CELLS, Request, Role, Row};

/// Memory is checked after every `STRETCH` bytes and cells read. Each of those can take up to
/// `MOST_FOR_EACH` bytes.
const STRETCH: usize = 1 << 18;
const MOST_FOR_EACH: usize = 32;

/// Returns the lines that are not UTF-8 too. A file is read again when a column that began as
/// numbers is not, or when its rows turn out to have names.
pub fn read<I: Input>(
    input: &mut I,
    decoding: Decoding,
    layout: &Layout,
    request: &Request,
) -> Result<(Body, Vec<u32>), Fault> {
    let mut plan = Plan { roles: request.roles.to_vec(), has_row_names: false };
    let mut spill = None;
    loop {
        let mut lines = Lines::new(input, decoding)?;
        let mut pass = Pass::run(&mut lines, layout, request, &plan)?;
        if let Some(fault) = pass.spill(layout) {
            if plan.has_row_names || !pass.may_have_row_names() {
                return Err(spill.unwrap_or(fault));
            }
            plan.roles.insert(0, Role::Words);
            (plan.has_row_names, spill) = (true, Some(fault));
        } else if !pass.revise(&mut plan) {
            let quoted = pass.quoted_first_cells == pass.body.lines.len();
            let body = pass.finish();
            if matches!(layout, Layout::Words) && !body.short_lines.is_empty() {
                return Err(Fault::in_lines(FaultKind::MissingCells, body.short_lines, ""));
            }
            let is_spaced = matches!(layout, Layout::Words | Layout::Delimiter(b' '));
            return match spill.filter(|_| !are_row_names(&body.columns[0], quoted || is_spaced)) {
                Some(fault) => Err(fault),
                None => Ok((body, lines.legacy)),
            };
        }
    }
}

struct Plan {
    roles: Vec<Role>,
    has_row_names: bool,
}

/// An unquoted decimal comma in every line also makes one cell too many, so numbers count as names
/// only if they count the rows, or if no comma can have split them.
fn are_row_names(column: &Column, takes_any: bool) -> bool {
    let Column::Texts(texts) = column else { return false };
    let counts_rows =
        texts.rows().zip(1..).all(|(name, row): (_, usize)| name.trim().parse() == Ok(row));
    let are_words = texts.rows().all(|name| name.trim().parse::<f64>().is_err());
    texts.are_distinct() && (takes_any || (texts.places.len() > 1 && (counts_rows || are_words)))
}

/// One reading of the file.
#[derive(Default)]
struct Pass {
    body: Body,
    builders: Vec<Builder>,
    /// Lines with cells past the header's that are all empty, and those with content there.
    overfull: Vec<u32>,
    spilled: Vec<u32>,
    /// The first of each.
    examples: [Option<String>; 2],
    one_cell_over: usize,
    quoted_first_cells: usize,
}

impl Pass {
    fn run<I: Input>(
        lines: &mut Lines<I>,
        layout: &Layout,
        request: &Request,
        plan: &Plan,
    ) -> Result<Self, Fault> {
        let (mut pass, mut splitter) = (Self::default(), Splitter::new(layout.clone()));
        // The last rows stay in these, each being filled in turn.
        let mut records: [Record; EDGE_ROWS + 1] = Default::default();
        let mut unasked = 0;
        while let Some((number, line)) = lines.next_line()? {
            unasked += line.len() + pass.builders.len();
            if unasked > STRETCH && !(request.has_room)(pass.needs(std::mem::take(&mut unasked))) {
                return Err(FaultKind::Interrupted.into());
            }
            let rows = pass.body.lines.len();
            let record = &mut records[rows % (EDGE_ROWS + 1)];
            if number % 4096 == 0 && (request.stop)() {
                return Err(FaultKind::Interrupted.into());
            } else if number < request.header_line || !splitter.feed(number, line, record)? {
            } else if splitter.width == 0 {
                pass.begin(record, plan, matches!(layout, Layout::Delimiter(b',')));
                splitter.width = pass.builders.len().max(1);
            } else if !request.skipped.contains(&record.line) {
                pass.add(record, line)?;
            }
        }
        splitter.finish()?;
        pass.body.spanning_lines = splitter.spanning;
        let rows = pass.body.lines.len();
        let last = (rows.saturating_sub(EDGE_ROWS).max(EDGE_ROWS)..rows)
            .map(|row| &records[row % (EDGE_ROWS + 1)]);
        pass.body.edge_rows.extend(last.map(as_row));
        Ok(pass)
    }

    /// The most memory that it can take within `more` bytes and cells: each column may double.
    fn needs(&self, more: usize) -> usize {
        let columns = self.builders.iter().map(Builder::bytes);
        let all = columns.chain([8 * self.body.lines.capacity()]);
        2 * all.clone().sum::<usize>() + all.max().unwrap_or(0) + MOST_FOR_EACH * more
    }

    fn begin(&mut self, header: &Record, plan: &Plan, dot_is_decimal: bool) {
        let unnamed = plan.has_row_names.then_some("");
        self.body.header = unnamed.into_iter().chain(header.cells()).map(String::from).collect();
        self.body.has_row_names = plan.has_row_names;
        let builder = |j: usize| {
            Builder::new(plan.roles.get(j).copied().unwrap_or(Role::Other), dot_is_decimal)
        };
        self.builders = (0..self.body.header.len()).map(builder).collect();
    }

    #[inline]
    fn add(&mut self, record: &Record, line: &str) -> Result<(), Fault> {
        let width = self.builders.len();
        let mut cells = record.cells();
        if cells.clone().all(is_empty) {
            return Ok(());
        } else if (self.body.lines.len() + 1) * width > MOST_CELLS {
            return Err(FaultKind::ManyCells.into());
        }
        for builder in &mut self.builders {
            builder.push(cells.next().unwrap_or(""));
        }
        if self.body.header.iter().skip(record.width()).any(|name| !is_empty(name)) {
            self.body.short_lines.push(record.line);
        } else if record.width() > width {
            let has_content = cells.any(|cell| !cell.trim_ascii().is_empty());
            [&mut self.overfull, &mut self.spilled][usize::from(has_content)].push(record.line);
            self.examples[usize::from(has_content)].get_or_insert_with(|| line.into());
            self.one_cell_over += usize::from(record.width() == width + 1);
        }
        if self.body.lines.len() < EDGE_ROWS {
            self.body.edge_rows.push(as_row(record));
        }
        self.quoted_first_cells += usize::from(record.starts_with_quote);
        self.body.lines.push(record.line);
        Ok(())
    }

    /// The fault for cells past the header. Empty ones on a few lines show a delimiter in a cell.
    /// They are harmless if most lines have extra cells, or with tabs, which often end a line.
    fn spill(&self, layout: &Layout) -> Option<Fault> {
        let are_few = 2 * (self.overfull.len() + self.spilled.len()) <= self.body.lines.len()
            && !matches!(layout, Layout::Delimiter(b'\t'));
        let mut lines = [if are_few { &self.overfull[..] } else { &[] }, &self.spilled].concat();
        lines.sort_unstable();
        let example = &self.examples[usize::from(self.spilled.first() == Some(lines.first()?))];
        Some(Fault::in_lines(FaultKind::ExtraCells, lines, example.as_deref().unwrap_or("")))
    }

    fn may_have_row_names(&self) -> bool {
        self.one_cell_over == self.body.lines.len()
    }

    /// Turns to words the columns that cannot stay numbers, and tells whether there were any.
    fn revise(&mut self, plan: &mut Plan) -> bool {
        plan.roles.resize(self.builders.len(), Role::Other);
        let quantities =
            || self.builders.iter().zip(&plan.roles).filter(|(_, role)| **role == Role::Quantity);
        let any = |holds: fn(&Builder) -> bool| quantities().any(|(builder, _)| holds(builder));
        // All quantities share one decimal mark, which the caller must settle if there is doubt.
        let is_in_doubt = any(|builder| !matches!(builder, Builder::Numbers(_)))
            || (any(
                |builder| matches!(builder, Builder::Numbers(numbers) if numbers.has_ambiguous_mark),
            ) && !any(
                |builder| matches!(builder, Builder::Numbers(numbers) if numbers.shows_mark),
            ));
        let mut is_revised = false;
        for (builder, role) in self.builders.iter().zip(&mut plan.roles) {
            let is_quantity_in_doubt = is_in_doubt && *role == Role::Quantity;
            if is_quantity_in_doubt || matches!(builder, Builder::Abandoned) {
                is_revised |= !matches!(builder, Builder::Texts(_));
                *role = Role::Words;
            }
        }
        is_revised
    }

    fn finish(self) -> Body {
        Body {
            columns: self.builders.into_iter().filter_map(Builder::finish).collect(),
            ..self.body
        }
    }
}

pub(super) fn as_row(record: &Record) -> Row {
    Row { line: record.line, cells: record.cells().map(String::from).collect() }
}
