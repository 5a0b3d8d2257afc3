//! Reads tables from text files and workbooks, free of R.
//!
//! The caller looks at the top rows of each [`Source`] to find the header, and then asks for the
//! [`Body`] under it. This crate splits and types cells; what they mean is for the caller to say.
#![forbid(unsafe_code)]

pub mod characters;
mod column;
mod fault;
pub mod number;
mod table;
mod text;
mod workbook;

pub use column::{Column, Role, Texts};
pub use fault::{Fault, FaultKind, MOST_BYTES, MOST_CELLS, MOST_WORKBOOK_CELLS};
pub use table::{Body, Request, Row};
pub use text::{Dialect, TextFile};
pub use workbook::{Workbook, unpacked_bytes};

use std::io::{Read, Seek};

/// The header is looked for among this many lines.
pub const TOP_LINES: u32 = 100;

pub trait Input: Read + Seek {}
impl<T: Read + Seek> Input for T {}

pub enum Source<I: Input> {
    Text(TextFile<I>),
    Book(Box<Workbook>),
}

impl<I: Input + 'static> Source<I> {
    /// The kind of file is found from its content. `encoding` is a label of the Encoding Standard.
    pub fn open(
        mut input: I,
        encoding: Option<&str>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Self, Fault> {
        if input.seek(std::io::SeekFrom::End(0))? > MOST_BYTES {
            return Err(FaultKind::LargeFile.into());
        }
        input.rewind()?;
        let mut start = Vec::new();
        input.by_ref().take(1000).read_to_end(&mut start)?;
        input.rewind()?;
        Ok(match start.as_slice() {
            [b'P', b'K', 3, 4, ..] => {
                Self::Book(Box::new(Workbook::zipped(Box::new(input), stop)?))
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Book(Box::new(Workbook::xls(Box::new(input))?)),
            _ => Self::Text(TextFile::open(input, &start, encoding)?),
        })
    }
}
