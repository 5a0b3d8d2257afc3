//! A sheet reads the same whether it is condensed, or a comment in it leaves it all to calamine.

use maskedcauses_tables::{Request, Role, Source};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use std::io::{Cursor, Write};

const PARTS: [(&str, &str); 5] = [
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="a" Target="xl/workbook.xml" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook><sheets><sheet name="a" r:id="a"/><sheet name="b" r:id="b"/></sheets></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="a" Target="worksheets/0.xml" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/><Relationship Id="b" Target="worksheets/1.xml" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>"#,
    ),
    (
        "xl/sharedStrings.xml",
        "<sst><si><t>fan &amp; pump</t></si><si><t/></si><si><r><t>se</t></r><r><t>al</t></r></si></sst>",
    ),
    // A number, a date and a duration.
    (
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="46"/></cellXfs></styleSheet>"#,
    ),
];

/// What follows a cell's address. `§` becomes a number, and `¶` 0, 1 or 2.
const CELLS: [&str; 17] = [
    "><v>§</v></c>",
    "><v> § </v></c>",
    "><v>many</v></c>",
    "><v></v></c>",
    r#" t="n"><v>-§e2</v></c>"#,
    r#" s="¶"><v>§</v></c>"#,
    r#" s="¶" t="n"><v>§</v></c>"#,
    r#" t="n" s="¶"><v>§</v></c>"#,
    r#" s="¶"><f>A1&gt;1</f><v>§</v></c>"#,
    r#" s="¶"/>"#,
    r#" s="¶" t="s"><v>¶</v></c>"#,
    r#" t = "s"><v>¶</v></c>"#,
    r#" t="b"><v>1</v></c>"#,
    r#" t="e"><v>#REF!</v></c>"#,
    r#" t="str"><v>§</v></c>"#,
    r#" t="d"><v>2024-02-1¶</v></c>"#,
    r#" t="inlineStr"><is><t>it's > ¶</t></is></c>"#,
];

fn sheet_data(rng: &mut Rng) -> String {
    let usual = [(); 3].map(|()| *CELLS.choose(rng).unwrap());
    let mut xml = String::new();
    for row in (1..130).step_by(rng.random_range(1..40)) {
        xml += &format!("\n <row r=\"{row}\">");
        for (column, usual) in ["A", "B", "AC"].into_iter().zip(usual) {
            let cell = if rng.random_bool(0.05) { CELLS.choose(rng).unwrap() } else { usual };
            let number = (rng.random_range(-2.0..11.0f64).exp() as f32).to_string();
            let cell = cell.replace('§', &number).replace('¶', &rng.random_range(0..3).to_string());
            xml += &format!("<c r=\"{column}{row}\"{cell}");
        }
        xml += "</row>";
    }
    xml
}

/// The top rows and the body of each sheet, as text.
fn read(sheets: [String; 2]) -> [String; 2] {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &str| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    };
    PARTS.iter().for_each(|(name, content)| add(name, content));
    for (number, data) in sheets.iter().enumerate().rev() {
        let merges = r#"<mergeCells><mergeCell ref="A2:B3"/></mergeCells>"#;
        let sheet = format!("<worksheet><sheetData>{data}</sheetData>{merges}</worksheet>");
        add(&format!("xl/worksheets/{number}.xml"), &sheet);
    }
    let file = Cursor::new(archive.finish().unwrap().into_inner());
    let Source::Book(mut book) = Source::open(file, None, &|| false).unwrap() else { panic!() };
    let request =
        Request { header_line: 1, roles: &[Role::Quantity], skipped: &[], stop: &|| false };
    [0, 1].map(|sheet| {
        let (top, body) = (book.top_rows(sheet).unwrap(), book.body(sheet, &request).unwrap());
        format!("{top:?} {:?} {:?}", body.lines, body.columns)
    })
}

#[test]
fn condensing_changes_no_cell() {
    let mut seen = String::new();
    for seed in 0..150 {
        let rng = &mut Rng::seed_from_u64(seed);
        let usual = [sheet_data(rng), sheet_data(rng)];
        let commented = usual.clone().map(|data| data + "<!-- -->");
        let expected = read(commented.clone());
        assert_eq!(read([usual[0].clone(), commented[1].clone()]), expected, "seed {seed}");
        assert_eq!(read(usual), expected, "seed {seed}");
        seen.extend(expected);
    }
    for kind in
        ["Numbers", "Durations", "Dates", "Flags", "fan & pump", "seal", "#REF!", "it's > 1"]
    {
        assert!(seen.contains(kind), "{kind}");
    }
}
