//! Why a table cannot be read, and the limits on its size.

/// Of a file, and of a workbook once it is unpacked. Ten million rows take about a fifth of this.
pub const MOST_BYTES: u64 = 2_000_000_000;
/// Rows times columns.
pub const MOST_CELLS: usize = 500_000_000;
/// The same for a sheet, all of which is held at once.
pub const MOST_WORKBOOK_CELLS: usize = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// The system could not read the file.
    Unreadable,
    LargeFile,
    LargeWorkbook,
    ManyCells,
    LongLine,
    /// The text is not in the encoding that `text` names, or in any usual one.
    NotText,
    /// The caller must convert the file from the encoding that `text` names.
    ForeignEncoding,
    OpenQuote,
    /// Two ditto marks would make one legal quoted cell of the rows between them.
    Ditto,
    ExtraCells,
    /// Cells that only spaces or tabs separate cannot be blank, since their places would be lost.
    MissingCells,
    Damaged,
    Interrupted,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    /// The lines at fault, from 1.
    pub lines: Vec<u32>,
    /// The first of those lines, or what the kind says.
    pub text: String,
}

impl Fault {
    pub(crate) fn about(kind: FaultKind, text: impl ToString) -> Self {
        Self { kind, lines: Vec::new(), text: text.to_string() }
    }

    pub(crate) fn in_lines(kind: FaultKind, lines: Vec<u32>, text: &str) -> Self {
        Self { kind, lines, text: text.chars().take(200).collect() }
    }
}

impl From<FaultKind> for Fault {
    fn from(kind: FaultKind) -> Self {
        Self::about(kind, "")
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::about(FaultKind::Unreadable, error)
    }
}
