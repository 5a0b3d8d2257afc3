//! Randomly damaged files give a table or a fault: never a panic, a hang or a huge allocation.
//!
//! `MASKEDCAUSES_DAMAGED_FILES` sets how many are tried.

use maskedcauses_tables::{Dialect, Fault, Request, Role, Row, Source};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use std::io::{Cursor, Read, Write};

const TEXTS: [&str; 4] = [
    "hours\t\tmode\t\tstate\n310\t\tpower supply\tfailed\n5200\t\t\t\trunning\t\n",
    "Title\nhours,suspects,status\n1200.5,\"Lüfter, \"\"a\"\"\nb\",failed\r\n30, \"pump\" ,F\n45000,,S\n",
    "  hours mode          state\n----- ----\n1   310 power supply  failed\n2  5200               running\n",
    "\"a\" \"b\"\n\"1\" 1.234 \"насос\"\n\"2\" NA \"x y\"\n",
];
const SPLICES: [&str; 12] =
    ["\"", ",", "\n", "\r", " ", "\u{feff}", "é", "99999999", "1048576", "XFD", "-1", "</"];

fn damage(rng: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    // Most of the changes keep the length, which a binary format needs to get past its first check.
    for _ in 0..rng.random_range(1..5) {
        let Some(last) = bytes.len().checked_sub(1) else { break };
        let at = rng.random_range(0..=last);
        let end = (at + rng.random_range(1..40)).min(bytes.len());
        match rng.random_range(0..12) {
            0 => bytes.truncate(at),
            1 => _ = bytes.drain(at..end),
            2 => bytes.extend_from_within(at..end),
            3..6 => _ = bytes.splice(at..at, SPLICES.choose(rng).unwrap().bytes()),
            6..8 => bytes[at..end.min(at + 4)].fill(*[0, 0xff, 0x7f].choose(rng).unwrap()),
            8..10 => bytes[at] ^= 1 << rng.random_range(0..8),
            _ => bytes[at] = rng.random(),
        }
    }
    bytes
}

fn parts_of(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let part = |index| {
        let (mut part, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut content).unwrap();
        (part.name().unwrap().to_string(), content)
    };
    let indices = 0..zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len();
    indices.map(part).filter(|(name, _)| !name.contains("Thumbnails")).collect()
}

/// Damage within a part, under a sound checksum, is what reaches the parser of a zipped workbook.
fn with_damaged_part(rng: &mut Rng, parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let is_read =
        |name: &&String| ["content", "xl/", "manifest"].iter().any(|word| name.contains(word));
    let names: Vec<&String> = parts.iter().map(|(name, _)| name).filter(is_read).collect();
    let chosen = *names.choose(rng).unwrap();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in parts {
        archive.start_file(name, stored).unwrap();
        archive
            .write_all(&if name == chosen { damage(rng, content.clone()) } else { content.clone() })
            .unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Reads a file under a header, view and roles that are drawn at random. Returns its rows.
fn read(rng: &mut Rng, bytes: Vec<u8>) -> Result<usize, Fault> {
    let roles = [(); 4].map(|()| *[Role::Quantity, Role::Words, Role::Other].choose(rng).unwrap());
    let dialects = [b',', b' ', b'\t'].map(Dialect::Delimiter);
    let dialects = [&dialects[..], &[Dialect::Aligned, Dialect::Words]].concat();
    let (dialect, sheet) = (*dialects.choose(rng).unwrap(), rng.random_range(0..3));
    let mut request = |rows: Vec<Row>| Request {
        header_line: rows.choose(rng).map_or(1, |row| row.line),
        roles: &roles,
        skipped: &[5],
        stop: &|| false,
        has_room: &|_| true,
    };
    let body = match Source::open(Cursor::new(bytes), None, &|| false)? {
        Source::Text(mut file) => {
            let request = request(file.top_rows(dialect)?);
            file.body(dialect, &request)?
        }
        Source::Book(mut book) => {
            let request = request(book.top_rows(sheet)?);
            book.body(sheet, &request)?
        }
    };
    assert_eq!(body.columns.len(), body.header.len());
    Ok(body.lines.len())
}

#[test]
fn damaged_files_give_a_table_or_a_fault() {
    let files: u64 =
        std::env::var("MASKEDCAUSES_DAMAGED_FILES").map_or(6000, |count| count.parse().unwrap());
    let fixture = |format: &str| {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../tests/testthat/fixtures");
        std::fs::read(format!("{folder}/book.{format}")).unwrap()
    };
    let books = ["xlsx", "ods", "xls"].map(fixture);
    let parts = [parts_of(&books[0]), parts_of(&books[1])];
    // By kind of file: how many gave a fault, and how many rows.
    let mut outcomes = [[0; 2]; 4];
    for seed in 0..files {
        let rng = &mut Rng::seed_from_u64(seed);
        let kind = [0, 1, 2, 2, 2, 3, 3, 3, 3, 3][seed as usize % 10];
        let bytes = match kind {
            0 | 1 if rng.random_bool(0.8) => with_damaged_part(rng, &parts[kind]),
            0..3 => damage(rng, books[kind].clone()),
            _ => {
                let text = TEXTS.choose(rng).unwrap();
                let in_utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let bytes = if rng.random_bool(0.2) { in_utf16 } else { text.as_bytes().to_vec() };
                damage(rng, bytes)
            }
        };
        outcomes[kind][usize::from(read(rng, bytes).is_ok_and(|rows| rows > 0))] += 1;
    }
    println!("Faults or empty, and tables, for xlsx, ods, xls and text: {outcomes:?}");
    assert!(outcomes.as_flattened().iter().all(|&count| count > files / 200));
}
