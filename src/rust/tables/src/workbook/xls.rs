//! What calamine does not tell of an xls workbook, or gets wrong: hidden rows and some formats.

use super::{Bytes, HiddenRows, formats};
use cfb::CompoundFile;
use rustc_hash::FxHashMap;
use std::io::{Cursor, Read, Result, Write};

const SHEET: u16 = 0x0085;
const ROW: u16 = 0x0208;
const FORMAT: u16 = 0x041e;

/// The hidden rows of each sheet. If calamine would misread a format, `input` becomes a copy in
/// which that format is all zeros.
pub fn prepare(input: &mut Bytes) -> Result<Vec<HiddenRows>> {
    let mut stream = Vec::new();
    CompoundFile::open(&mut *input)?.open_stream("Workbook")?.read_to_end(&mut stream)?;
    let (mut starts, mut hidden) = (FxHashMap::<usize, usize>::default(), Vec::<HiddenRows>::new());
    let (mut place, mut sheet, mut is_changed) = (0, None, false);
    while let Some(&[a, b, c, d]) = stream.get(place..place + 4) {
        let end = place + 4 + usize::from(u16::from_le_bytes([c, d]));
        sheet = starts.get(&place).copied().or(sheet);
        match (u16::from_le_bytes([a, b]), stream.get_mut(place + 4..end).unwrap_or_default()) {
            (SHEET, &mut [a, b, c, d, ..]) => {
                starts.insert(u32::from_le_bytes([a, b, c, d]) as usize, hidden.len());
                hidden.push(HiddenRows::new());
            }
            (ROW, &mut [a, b, _, _, _, _, _, _, _, _, _, _, flags, ..]) if flags & 0x20 != 0 => {
                let row = u32::from(u16::from_le_bytes([a, b]));
                sheet.into_iter().for_each(|sheet| hidden[sheet].push(row..row + 1));
            }
            (FORMAT, [_, _, _, _, flags, text @ ..])
                if formats::is_misread(&decoded(*flags, text)) =>
            {
                text.fill(b'0');
                is_changed = true;
            }
            _ => {}
        }
        place = end;
    }
    if is_changed {
        let mut copy = CompoundFile::create(Cursor::new(Vec::new()))?;
        copy.create_stream("Workbook")?.write_all(&stream)?;
        copy.flush()?;
        *input = Box::new(copy.into_inner());
    }
    Ok(hidden)
}

fn decoded(flags: u8, text: &[u8]) -> String {
    let encoding = if flags & 1 == 1 { encoding_rs::UTF_16LE } else { encoding_rs::WINDOWS_1252 };
    encoding.decode_without_bom_handling(text).0.into()
}
