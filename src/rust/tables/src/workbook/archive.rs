//! Looks over a zipped workbook before calamine is given it.

use crate::{Fault, FaultKind, Input, MOST_BYTES};
use memchr::memmem;
use quick_xml::events::{BytesStart, Event};
use std::io::{BufReader, Read};
use zip::ZipArchive;

pub struct Survey {
    pub is_ods: bool,
    /// Whether any sheet may have merged cells. Finding them takes a second reading.
    pub has_merges: bool,
    /// The files in the archive that may have hidden rows. Finding the rows takes a second reading.
    pub hiding_parts: Vec<String>,
}

pub fn damaged(error: impl ToString) -> Fault {
    Fault::about(FaultKind::Damaged, error)
}

/// What a zipped workbook says of its unpacked size: without the sheets that are read only when
/// they are asked for, and in all.
pub fn unpacked_bytes(input: impl Input) -> Result<[u64; 2], Fault> {
    let (mut archive, mut sums) = (ZipArchive::new(input).map_err(damaged)?, [0u64; 2]);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let is_sheet = part.name().is_ok_and(|name| name.starts_with("xl/worksheets/"));
        for sum in &mut sums[usize::from(is_sheet)..] {
            *sum = sum.saturating_add(part.size());
        }
    }
    Ok(sums)
}

/// Unpacks every part once. That proves the stated sizes and the checksums, which a reader that
/// stops at the last cell would never reach.
pub fn survey<I: Input>(input: &mut I, stop: &dyn Fn() -> bool) -> Result<Survey, Fault> {
    const HIDING: [&str; 4] = ["hidden=\"1", "hidden=\"t", "hidden='1", "hidden='t"];
    const OVERLAP: usize = 8;
    if unpacked_bytes(&mut *input)?[1] > MOST_BYTES {
        return Err(FaultKind::LargeWorkbook.into());
    }
    let mut archive = ZipArchive::new(input).map_err(damaged)?;
    let is_ods = archive.index_for_name("content.xml").is_some();
    let (mut has_merges, mut hiding_parts) = (false, Vec::new());
    let mut block = vec![0; 1 << 16];
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?;
        let (mut left, mut hides) = (part.size(), false);
        loop {
            // The end of the last block stays in front, in case a word lies across the two.
            let length = part.read(&mut block[OVERLAP..]).map_err(damaged)?;
            left = left
                .checked_sub(length as u64)
                .ok_or_else(|| damaged("A part is larger than it says"))?;
            if stop() {
                return Err(FaultKind::Interrupted.into());
            } else if length == 0 {
                break;
            }
            let holds = |word: &str| memmem::find(&block[..OVERLAP + length], word.as_bytes());
            has_merges |= holds("mergeCell").is_some();
            hides |= HIDING.into_iter().find_map(holds).is_some();
            block.copy_within(length..length + OVERLAP, 0);
        }
        if hides {
            hiding_parts.push(part.name().map_err(damaged)?.into());
        }
    }
    Ok(Survey { is_ods, has_merges, hiding_parts })
}

/// Visits the opening tags of a part, if there is such a part.
pub fn each_tag<I: Input>(
    archive: &mut ZipArchive<I>,
    part: &str,
    mut visit: impl FnMut(&BytesStart),
) -> Result<(), Fault> {
    let Ok(part) = archive.by_name(part) else { return Ok(()) };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    // As lenient as calamine.
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => visit(&tag),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// By its name without a prefix.
pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.attributes().flatten().find(|found| found.key.local_name().as_ref() == name);
    Some(found?.value.into_owned())
}
