//! Shortens an xlsx sheet to its distinct cells, since calamine's time goes to the XML of each cell.
//!
//! calamine still says what every cell means. It reads a sheet of *entries*: each distinct cell
//! once, and one number in each style. Only positions and plain numbers are read here. A sheet that
//! is not written in the usual way is left as it is.

use super::MOST_COLUMNS;
use crate::MOST_WORKBOOK_CELLS;
use memchr::memmem::{Finder, find};
use rustc_hash::FxHashMap;

/// A condensed sheet starts with its own number, in the very last cell that the format has.
pub const MARK: (u32, u32) = (ROWS - 1, MOST_COLUMNS - 1);
const ROWS: u32 = 1 << 20;

/// An entry's position shows that none before it was lost.
pub fn entry_position(entry: u32) -> (u32, u32) {
    (entry % ROWS, 0)
}

/// A cell of the original sheet. Entries are numbered in the order in which they first occur.
pub struct Placed {
    pub row: u32,
    pub column: u32,
    pub entry: u32,
    /// The entry of a plain number gives only its style.
    pub number: Option<f64>,
}

/// The sheet of entries, and the cells. `None` if the sheet is unusual.
pub fn condense(xml: &[u8], number: usize) -> Option<(Vec<u8>, Vec<Placed>)> {
    const OPENING: &[u8] = b"<sheetData>";
    let (head, mut rest) = xml.split_at(find(xml, OPENING)? + OPENING.len());
    // Within a comment or CDATA, a tag is no tag.
    if find(xml, b"<!").or(find(rest, b"<?")).is_some() {
        return None;
    }
    let mark = format!("<row><c r=\"XFD{ROWS}\"><v>{number}</v></c>");
    let (mut sheet, mut cells) = ([head, mark.as_bytes()].concat(), Vec::new());
    let (mut entries, closing) = (FxHashMap::<&[u8], u32>::default(), Finder::new("</c>"));
    while cells.len() <= MOST_WORKBOOK_CELLS {
        rest = rest.trim_ascii_start();
        if rest.starts_with(b"</sheetData>") {
            sheet.extend([b"</row>", rest].concat());
            return Some((sheet, cells));
        } else if [&b"<row "[..], b"<row>", b"</row>"].iter().any(|tag| rest.starts_with(tag)) {
            rest = after_tag(rest)?;
            continue;
        }
        let (row, column, cell) = position(rest.strip_prefix(b"<c r=\"")?)?;
        rest = after_tag(cell)?;
        let attributes = &cell[..cell.len() - rest.len() - 1];
        if attributes.ends_with(b"/") {
            continue;
        }
        let content = &rest[..closing.find(rest)?];
        rest = &rest[content.len() + closing.needle().len()..];
        let number = plain_number(attributes, content);
        let (key, ending): (_, &[u8]) = match number {
            Some(_) => (attributes, b"><v>1</v></c>"),
            None => (&cell[..cell.len() - rest.len()], b""),
        };
        let next = entries.len() as u32;
        let entry = *entries.entry(key).or_insert_with(|| {
            let opening = format!("<c r=\"A{}\"", entry_position(next).0 + 1);
            [opening.as_bytes(), key, ending].iter().for_each(|piece| sheet.extend(*piece));
            next
        });
        cells.push(Placed { row, column, entry, number });
    }
    None
}

/// `None` if the first `>` may be within quotes.
fn after_tag(xml: &[u8]) -> Option<&[u8]> {
    let mut is_quoted = false;
    for (place, &byte) in xml.iter().enumerate() {
        match byte {
            b'>' if !is_quoted => return Some(&xml[place + 1..]),
            b'>' | b'\'' => break,
            _ => is_quoted ^= byte == b'"',
        }
    }
    None
}

/// The row and the column, from 0, of an address such as `AB12"`, and what follows it.
fn position(xml: &[u8]) -> Option<(u32, u32, &[u8])> {
    let letters = xml.iter().take(3).take_while(|byte| byte.is_ascii_uppercase()).count();
    let (letters, rest) = xml.split_at(letters);
    let (digits, rest) = rest.split_at(count_digits(rest).min(7));
    let column = letters.iter().fold(0, |sum, letter| 26 * sum + u32::from(letter - b'A') + 1);
    let row = digits.iter().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0'));
    Some((row.checked_sub(1)?, column.checked_sub(1)?, rest.strip_prefix(b"\"")?))
}

fn count_digits(xml: &[u8]) -> usize {
    xml.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The value of a cell that holds a number and has at most a style.
fn plain_number(attributes: &[u8], content: &[u8]) -> Option<f64> {
    let style = attributes.strip_suffix(b" t=\"n\"").unwrap_or(attributes);
    if !style.is_empty() {
        style.strip_prefix(b" s=\"").filter(|rest| rest[count_digits(rest)..] == *b"\"")?;
    }
    fast_float2::parse(content.strip_prefix(b"<v>")?.strip_suffix(b"</v>")?).ok()
}

#[test]
fn equal_cells_and_numbers_of_one_style_share_an_entry() {
    let row = |n| {
        format!(r#"<row><c r="A{n}" s="2"><v>{n}.5</v></c><c r="AB{n}" t="s"><v>7</v></c></row>"#)
    };
    let xml = format!("<sheetData>{}{}</sheetData>", row(1), row(30));
    let (_, cells) = condense(xml.as_bytes(), 0).unwrap();
    let found: Vec<_> = cells.iter().map(|c| (c.row, c.column, c.entry, c.number)).collect();
    assert_eq!(
        found,
        [(0, 0, 0, Some(1.5)), (0, 27, 1, None), (29, 0, 0, Some(30.5)), (29, 27, 1, None)]
    );
    assert!(condense(xml.replace("<row>", "<row><!-- -->").as_bytes(), 0).is_none());
}
