//! Looks over a zipped workbook before calamine is given it.

use crate::{Fault, FaultKind, Input, MOST_BYTES};
use std::io::Read;
use zip::ZipArchive;

pub struct Survey {
    pub is_ods: bool,
    /// Whether any sheet may have merged cells. Finding them takes a second reading.
    pub has_merges: bool,
}

pub fn damaged(error: impl ToString) -> Fault {
    Fault::about(FaultKind::Damaged, error)
}

/// Unpacks every part once. That proves the stated sizes and the checksums, which a reader that
/// stops at the last cell would never reach.
pub fn survey<I: Input>(input: &mut I, stop: &dyn Fn() -> bool) -> Result<Survey, Fault> {
    const MERGE: &[u8] = b"mergeCell";
    let mut archive = ZipArchive::new(input).map_err(damaged)?;
    let mut stated = 0u64;
    for index in 0..archive.len() {
        stated = stated.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if stated > MOST_BYTES {
        return Err(FaultKind::LargeWorkbook.into());
    }
    let is_ods = archive.index_for_name("content.xml").is_some();
    let mut has_merges = false;
    let mut block = vec![0; 1 << 16];
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?;
        let mut left = part.size();
        loop {
            // The end of the last block stays in front, in case the word lies across the two.
            let length = part.read(&mut block[MERGE.len()..]).map_err(damaged)?;
            left = left
                .checked_sub(length as u64)
                .ok_or_else(|| damaged("A part is larger than it says"))?;
            if stop() {
                return Err(FaultKind::Interrupted.into());
            } else if length == 0 {
                break;
            }
            has_merges |= memchr::memmem::find(&block[..MERGE.len() + length], MERGE).is_some();
            block.copy_within(length..length + MERGE.len(), 0);
        }
    }
    Ok(Survey { is_ods, has_merges })
}
