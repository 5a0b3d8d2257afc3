//! Opens files of tables, and hands their cells to R.

use crate::convert::with_na;
use crate::failure::{Failure, Outcome};
use crate::guard::Input;
use crate::pointer::{content, pointer_to, release};
use crate::session::{answer, run};
use crate::value::{Value, list_of, record, vector};
use extendr_api::prelude::*;
use maskedcauses_core::memory::{check_room, reserve};
use maskedcauses_tables::{self as tables, Column, Dialect, Fault, Request, Role, Row, Source};
use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

/// An open file, with the two estimates of memory from [`footprint`].
type Opened = (RefCell<Source<File>>, [usize; 2]);

#[cfg(unix)]
fn path(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// Estimates of the bytes needed to read a file's top rows, and its body. The reader of a text file
/// asks for more as it goes.
fn footprint(file: &mut File) -> std::io::Result<[usize; 2]> {
    let (mut start, length) = (Vec::new(), file.metadata()?.len());
    file.take(1 << 18).read_to_end(&mut start)?;
    let lines = start.iter().filter(|byte| b"\r\n".contains(byte)).count();
    let (per_byte, lengths) = match start[..] {
        // A damaged archive gets its own error when it is opened.
        [b'P', b'K', 3, 4, ..] => (4, tables::unpacked_bytes(file).unwrap_or_default()),
        [0xd0, 0xcf, ..] => (10, [length; 2]),
        _ if lines < 4 * tables::TOP_LINES as usize => (10, [length.min(1 << 26); 2]),
        _ => (10, [length.min(1 << 20); 2]),
    };
    // A larger file is refused unread.
    let is_read = length.max(lengths[1]) <= tables::MOST_BYTES;
    Ok(lengths.map(|own| (1 << 20) + if is_read { per_byte * own as usize } else { 0 }))
}

/// Returns the `pointer`, and for a workbook the names of its `sheets` and which `are_hidden`.
#[extendr]
fn rust_open_table(name: Input, encoding: Input) -> Robj {
    run(|runner| {
        let name = name.as_raw_slice().ok_or(Failure::Malformed("file"))?;
        let mut file = File::open(path(name)).map_err(Fault::from)?;
        let bytes = footprint(&mut file).map_err(Fault::from)?;
        reserve(bytes[0])?;
        let source = Source::open(file, encoding.as_str(), runner.should_stop)?;
        let (sheets, are_hidden) = match &source {
            Source::Book(book) => (
                texts(book.sheets.iter().map(|name| name.replace('\0', ""))),
                book.are_hidden.clone(),
            ),
            Source::Text(_) => (().into(), Vec::new()),
        };
        let pointer = pointer_to((RefCell::new(source), bytes));
        Ok(record!(pointer = pointer, sheets = sheets, are_hidden = are_hidden))
    })
}

#[extendr]
fn rust_close_table(pointer: Robj) {
    release(&pointer);
}

fn with_source<T>(
    pointer: &Robj,
    is_whole: bool,
    work: impl FnOnce(&mut Source<File>) -> Outcome<T>,
) -> Outcome<T> {
    let (source, bytes) = content::<Opened>(pointer)?;
    reserve(bytes[usize::from(is_whole)])?;
    work(&mut *source.try_borrow_mut().map_err(|_| Failure::Malformed("pointer"))?)
}

/// A layout of a text file is "aligned", "words" or a delimiter.
fn dialect(layout: &Robj) -> Outcome<Dialect> {
    match layout.as_str().map(str::as_bytes) {
        Some(b"aligned") => Ok(Dialect::Aligned),
        Some(b"words") => Ok(Dialect::Words),
        Some(&[delimiter]) if delimiter.is_ascii() => Ok(Dialect::Delimiter(delimiter)),
        _ => Err(Failure::Malformed("delim")),
    }
}

/// A layout of a workbook is the number of a sheet.
fn sheet(layout: &Robj) -> Outcome<usize> {
    layout
        .as_integer()
        .and_then(|number| (number as usize).checked_sub(1))
        .ok_or(Failure::Malformed("sheet"))
}

fn texts(texts: impl Iterator<Item = impl AsRef<str>>) -> Value {
    vector(texts.collect::<Vec<_>>().iter().map(AsRef::as_ref))
}

fn numbers(lines: &[u32]) -> Value {
    vector(lines.iter().map(|&line| line as i32))
}

fn rows(rows: &[Row]) -> Value {
    record!(
        lines = rows.iter().map(|row| row.line as i32).collect::<Vec<_>>(),
        cells = list_of(rows.iter().map(|row| texts(row.cells.iter())))
    )
}

/// The `lines` and the `cells` of the rows that may be the header.
#[extendr]
fn rust_top_rows(pointer: Input, layout: Input) -> Robj {
    run(|_| {
        with_source(&pointer, false, |source| {
            Ok(rows(&match source {
                Source::Text(file) => file.top_rows(dialect(&layout)?)?,
                Source::Book(book) => book.top_rows(sheet(&layout)?)?,
            }))
        })
    })
}

/// Its `kind` and `values`. Texts are a factor, whose levels may repeat.
fn column(column: Column) -> Value {
    let (name, values) = match column {
        Column::Numbers(values) => ("numbers", values),
        Column::Dates(values) => ("dates", values),
        Column::Durations(values) => ("durations", values),
        Column::Flags(values) => ("flags", values),
        Column::Texts(column) => {
            // Setting them in R would copy the column.
            let places = vector(column.places.iter().map(|&place| place as i32 + 1))
                .with(c"levels", texts(column.list()))
                .with(c"class", "factor");
            return record!(kind = "texts", values = places);
        }
    };
    record!(kind = name, values = with_na(&values))
}

/// `roles` are 1 for quantities, 2 for words and 0 for columns that are only kept.
#[extendr]
fn rust_table_body(
    pointer: Input,
    layout: Input,
    header_line: i32,
    roles: Input,
    skipped: Input,
) -> Robj {
    run(|runner| {
        let role =
            |&number: &i32| [Role::Other, Role::Quantity, Role::Words][number.clamp(0, 2) as usize];
        let roles: Vec<Role> = roles.as_integer_slice().unwrap_or(&[]).iter().map(role).collect();
        let skipped: Vec<u32> =
            skipped.as_integer_slice().unwrap_or(&[]).iter().map(|&line| line as u32).collect();
        let room = Cell::new(Ok(()));
        let request = Request {
            header_line: header_line as u32,
            roles: &roles,
            skipped: &skipped,
            stop: runner.should_stop,
            has_room: &|bytes| {
                room.set(check_room(bytes));
                room.get().is_ok()
            },
        };
        let body = with_source(&pointer, true, |source| {
            Ok(match source {
                Source::Text(file) => file.body(dialect(&layout)?, &request)?,
                Source::Book(book) => book.body(sheet(&layout)?, &request)?,
            })
        });
        room.get()?;
        let body = body?;
        let (legacy_lines, encoding) = body.legacy.unwrap_or_default();
        let row_lines = numbers(&body.lines);
        drop(body.lines);
        Ok(record!(
            header = texts(body.header.iter()),
            columns = list_of(body.columns.into_iter().map(column)),
            lines = row_lines,
            edge_rows = rows(&body.edge_rows),
            short_lines = numbers(&body.short_lines),
            hidden_lines = numbers(&body.hidden_lines),
            uncalculated_lines = numbers(&body.uncalculated.0),
            uncalculated_columns = numbers(&body.uncalculated.1),
            spanning_lines = numbers(&body.spanning_lines),
            has_tab_runs = body.has_tab_runs,
            has_row_names = body.has_row_names,
            legacy_lines = numbers(&legacy_lines),
            encoding = encoding,
            origin = body.origin.unwrap_or(f64::na())
        ))
    })
}

/// NaN for text that is no number with this decimal mark. The text is UTF-8, and none is NA.
#[extendr]
fn rust_parse_numbers(text: Input, comma: bool) -> Robj {
    let number =
        |text| tables::number::with_mark(text, if comma { ',' } else { '.' }).unwrap_or(f64::NAN);
    answer(|| Ok(vector(text.as_str_iter().unwrap_or_default().map(number))))
}

fn rewritten(text: &Input, rewrite: fn(&str) -> String) -> Robj {
    answer(|| {
        let all = text.as_str_iter().unwrap_or_default();
        reserve(all.clone().map(|text| 64 + 4 * text.len()).sum())?;
        Ok(texts(all.map(rewrite)))
    })
}

/// In NFC. The text is UTF-8, and none is NA.
#[extendr]
fn rust_composed(text: Input) -> Robj {
    rewritten(&text, tables::characters::composed)
}

/// With HTML's entities decoded. The text is UTF-8, and none is NA.
#[extendr]
fn rust_without_entities(text: Input) -> Robj {
    rewritten(&text, tables::characters::without_entities)
}

/// The most bytes of a file, cells of a text file and cells of a sheet.
#[extendr]
fn rust_table_limits() -> Robj {
    let limits =
        [tables::MOST_BYTES as f64, tables::MOST_CELLS as f64, tables::MOST_WORKBOOK_CELLS as f64];
    answer(|| Ok(vector(limits)))
}

extendr_module! {
    mod tables;
    fn rust_open_table;
    fn rust_close_table;
    fn rust_top_rows;
    fn rust_table_body;
    fn rust_parse_numbers;
    fn rust_composed;
    fn rust_without_entities;
    fn rust_table_limits;
}
