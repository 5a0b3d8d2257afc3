//! Seeded random tables, written in every dialect and read back.

use maskedcauses_tables::{Body, Column, Dialect, Request, Role, Source, number};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use std::io::{Cursor, Write};

const WORDS: [&str; 8] = ["pump", "Lüfter", "насос", "12", "a-b", "power supply", "x", "0.50"];
const AWKWARD: [&str; 9] =
    ["", "a,b", "a;b", "a|b", "a\tb", "say \"no\"", "two\nlines", " pad ", "\""];

/// A header, and rows whose first cell is a number.
fn table(rng: &mut Rng, choices: &[&str]) -> Vec<Vec<String>> {
    let width = rng.random_range(1..6);
    let header = (0..width).map(|j| format!("name{j}")).collect();
    // A few tables are longer than a block of the reader.
    let rows = if rng.random_bool(0.02) { 6000 } else { rng.random_range(1..12) };
    let row = |_| {
        let age = format!("{}", f64::from(rng.random_range(1..100_000)) / 4.0);
        let words = (1..width).map(|_| choices.choose(rng).unwrap().to_string());
        [age].into_iter().chain(words).collect()
    };
    [header].into_iter().chain((0..rows).map(row)).collect()
}

fn encoded(rng: &mut Rng, lines: &[String]) -> Vec<u8> {
    let ending = *["\n", "\r\n", "\r"].choose(rng).unwrap();
    let text = (lines.join("\n") + ["", "\n", "\n\n"].choose(rng).unwrap()).replace('\n', ending);
    let marked = format!("\u{feff}{text}");
    match rng.random_range(0..4) {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => marked.into_bytes(),
        _ => text.into_bytes(),
    }
}

fn read(bytes: Vec<u8>, dialect: Dialect, header: &[String]) -> Body {
    let mut roles = vec![Role::Words; header.len()];
    roles[0] = Role::Quantity;
    let request = |rows: Vec<maskedcauses_tables::Row>| Request {
        header_line: rows.iter().find(|row| row.cells == header).unwrap().line,
        roles: &roles,
        skipped: &[],
        stop: &|| false,
        has_room: &|_| true,
    };
    match Source::open(Cursor::new(bytes), None, &|| false).unwrap() {
        Source::Text(mut file) => {
            let request = request(file.top_rows(dialect).unwrap());
            file.body(dialect, &request).unwrap()
        }
        Source::Book(mut book) => {
            let request = request(book.top_rows(0).unwrap());
            book.body(0, &request).unwrap()
        }
    }
}

#[track_caller]
fn assert_holds(body: &Body, table: &[Vec<String>]) {
    assert_eq!((&body.header, body.columns.len()), (&table[0], table[0].len()));
    for (j, column) in body.columns.iter().enumerate() {
        let found: Vec<String> = match column {
            Column::Numbers(values) if j == 0 => values.iter().map(f64::to_string).collect(),
            Column::Texts(texts) if j > 0 => texts.rows().map(String::from).collect(),
            other => panic!("column {j} is {other:?}"),
        };
        assert_eq!(found, table[1..].iter().map(|row| row[j].clone()).collect::<Vec<_>>());
    }
}

#[test]
fn delimited_text_comes_back_with_its_lines() {
    for seed in 0..2000 {
        let rng = &mut Rng::seed_from_u64(seed);
        let table = table(rng, &[&WORDS[..], &AWKWARD].concat());
        let delimiter = *[',', ';', '\t', '|', ' ', '~'].choose(rng).unwrap();
        let mut lines = vec!["\"A title".to_string(); rng.random_range(0..2)];
        let mut expected = Vec::new();
        let mut next = lines.len() as u32 + 1;
        for row in &table {
            let mut write = |cell: &String| {
                let pad = if delimiter != ' ' && rng.random_bool(0.1) { "  " } else { "" };
                let needs_quotes = cell.contains([delimiter, '\n']) || cell.starts_with('"');
                if needs_quotes || rng.random_bool(0.3) {
                    format!("{pad}\"{}\"{pad}", cell.replace('"', "\"\""))
                } else {
                    cell.clone()
                }
            };
            let line = row.iter().map(&mut write).collect::<Vec<_>>().join(&delimiter.to_string());
            expected.push(next);
            let blank = if rng.random_bool(0.1) { "\n" } else { "" };
            next += (line.matches('\n').count() + blank.len() + 1) as u32;
            lines.push(line + blank);
        }
        let body = read(encoded(rng, &lines), Dialect::Delimiter(delimiter as u8), &table[0]);
        assert_holds(&body, &table);
        assert_eq!(body.lines, expected[1..]);
    }
}

#[test]
fn text_that_tabs_line_up_comes_back() {
    for seed in 0..500 {
        let rng = &mut Rng::seed_from_u64(seed);
        let table = table(rng, &[&WORDS[..], &[""]].concat());
        let tab = *[4, 8].choose(rng).unwrap();
        let pad =
            |cell: &String| cell.clone() + &"\t".repeat(16 / tab - cell.chars().count() / tab);
        let line = |row: &Vec<String>| row.iter().map(pad).collect::<String>().trim_end().into();
        let lines: Vec<String> = table.iter().map(line).collect();
        let header: Vec<String> = lines[0].split('\t').map(String::from).collect();
        let mut body = read(encoded(rng, &lines), Dialect::Delimiter(b'\t'), &header);
        let mut names = header.iter();
        body.columns.retain(|_| names.next().is_some_and(|name| !name.is_empty()));
        body.header.retain(|name| !name.is_empty());
        assert_holds(&body, &table);
    }
}

#[test]
fn text_that_spaces_separate_comes_back() {
    for seed in 0..1000 {
        let rng = &mut Rng::seed_from_u64(seed);
        let table = table(rng, &[&WORDS[..], &[""]].concat());
        let to_right: Vec<bool> = table[0].iter().map(|_| rng.random_bool(0.5)).collect();
        let pad = |(cell, &right): (&String, &bool)| {
            if right { format!("{cell:>12}") } else { format!("{cell:12}") }
        };
        let line =
            |row: &Vec<String>| row.iter().zip(&to_right).map(pad).collect::<Vec<_>>().join("  ");
        let lines: Vec<String> = table.iter().map(line).collect();
        assert_holds(&read(encoded(rng, &lines), Dialect::Aligned, &table[0]), &table);
        let mut word = |cell: &String| {
            let quote = if cell.is_empty() || cell.contains(' ') { "\"" } else { "" };
            format!("{quote}{cell}{quote}{}", [" ", "   ", "\t"].choose(rng).unwrap())
        };
        let lines: Vec<String> =
            table.iter().map(|row| row.iter().map(&mut word).collect()).collect();
        assert_holds(&read(encoded(rng, &lines), Dialect::Words, &table[0]), &table);
    }
}

fn zipped(parts: &[(&str, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, text) in parts {
        archive.start_file(*name, stored).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each row between tags, with its cells as `text` or `number` has them in place of the `@`.
fn rows(table: &[Vec<String>], tag: &str, text: &str, number: &str) -> String {
    let cell = |i: usize, j: usize, cell: &String| {
        if i > 0 && j == 0 { number } else { text }.replace('@', cell)
    };
    let row = |(i, row): (usize, &Vec<String>)| {
        format!(
            "<{tag}>{}</{tag}>",
            row.iter().enumerate().map(|(j, text)| cell(i, j, text)).collect::<String>()
        )
    };
    table.iter().enumerate().map(row).collect()
}

fn xlsx(table: &[Vec<String>]) -> Vec<u8> {
    let rows = rows(table, "row", "<c t=\"inlineStr\"><is><t>@</t></is></c>", "<c><v>@</v></c>");
    let link = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            "<Relationships><Relationship Id=\"r1\" Type=\"{kind}\" Target=\"{target}\"/></Relationships>"
        )
    };
    zipped(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            "<workbook><sheets><sheet name=\"a\" r:id=\"r1\"/></sheets></workbook>".into(),
        ),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/a.xml")),
        ("xl/worksheets/a.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ])
}

fn ods(table: &[Vec<String>]) -> Vec<u8> {
    let text =
        "<table:table-cell office:value-type=\"string\"><text:p>@</text:p></table:table-cell>";
    let rows = rows(table, "table:table-row", text, "<table:table-cell office:value=\"@\"/>");
    zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".into()),
        ("content.xml", format!("<table:table table:name=\"a\">{rows}</table:table>")),
    ])
}

#[test]
fn workbooks_come_back() {
    for seed in 0..200 {
        let table = table(&mut Rng::seed_from_u64(seed), &[&WORDS[..], &AWKWARD[..7]].concat());
        for bytes in [xlsx(&table), ods(&table)] {
            assert_holds(&read(bytes, Dialect::Words, &table[0]), &table);
        }
    }
}

#[test]
fn numbers_come_back_under_any_marks() {
    let rng = &mut Rng::seed_from_u64(0);
    for _ in 0..5000 {
        let (whole, decimals) = (
            rng.random_range(1..10u64.pow(9)) >> rng.random_range(0..30),
            rng.random_range(0..1000),
        );
        let (mark, other) = *[('.', ","), (',', ".")].choose(rng).unwrap();
        let digits = whole.to_string();
        let groups: Vec<_> = digits
            .as_bytes()
            .rchunks(3)
            .rev()
            .map(|group| str::from_utf8(group).unwrap())
            .collect();
        let text =
            format!("{}{mark}{decimals}", groups.join([other, " ", "'", ""].choose(rng).unwrap()));
        assert_eq!(number::with_mark(&text, mark), format!("{whole}.{decimals}").parse().ok());
    }
    for text in [
        "", ".", "-", "1,23", "1,2345", "0,123", ",123", "1.2.3", "1e", "e5", "12 h", "1,,234",
        "0x10",
    ] {
        assert_eq!(number::with_mark(text, '.'), None, "{text}");
    }
}
