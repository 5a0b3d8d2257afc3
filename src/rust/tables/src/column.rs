//! Columns, which are typed as their cells arrive, so that no text is kept for numbers.

use crate::number::{Form, plain};
use rustc_hash::FxHashMap;

/// A column with more distinct texts than this is one of names or notes, and is no longer merged.
const MOST_MERGED: usize = 1 << 16;
/// The cap is higher for [`Role::Words`], as for a log's unit names: the caller parses each text.
const MOST_MERGED_WORDS: usize = 1 << 19;

/// What the caller will do with a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Ages or counts. They are read as numbers only if all such columns hold plain numbers and the
    /// decimal mark is not in doubt.
    Quantity,
    /// Words, dates, or anything that the caller wants to see as it was written.
    Words,
    /// It is only kept: as numbers where that loses nothing, unlike "007" or "1,5".
    Other,
}

/// Blanks are NaN among numbers.
#[derive(Debug, PartialEq)]
pub enum Column {
    Numbers(Vec<f64>),
    /// Days since 1970.
    Dates(Vec<f64>),
    /// In days.
    Durations(Vec<f64>),
    /// 0 or 1.
    Flags(Vec<f64>),
    Texts(Texts),
}

/// Each row's text, by its place in a list of texts. That list may hold one twice.
#[derive(Debug, Default, PartialEq)]
pub struct Texts {
    joined: String,
    ends: Vec<usize>,
    pub places: Vec<u32>,
    merged: FxHashMap<Box<str>, u32>,
    are_words: bool,
}

impl Texts {
    pub(crate) fn push(&mut self, text: &str) {
        let is_merging =
            self.merged.len() < if self.are_words { MOST_MERGED_WORDS } else { MOST_MERGED };
        let place =
            is_merging.then(|| self.merged.get(text).copied()).flatten().unwrap_or_else(|| {
                let place = self.ends.len() as u32;
                self.joined.push_str(text);
                self.ends.push(self.joined.len());
                if is_merging {
                    self.merged.insert(text.into(), place);
                }
                place
            });
        self.places.push(place);
    }

    fn text(&self, place: usize) -> &str {
        &self.joined[place.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[place]]
    }

    pub fn list(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len()).map(|place| self.text(place))
    }

    pub fn rows(&self) -> impl Iterator<Item = &str> {
        self.places.iter().map(|&place| self.text(place as usize))
    }

    /// Whether no two rows are equal, as far as they were compared.
    pub(crate) fn are_distinct(&self) -> bool {
        self.ends.len() == self.places.len()
    }
}

/// A column of a text file, while it is read.
pub(crate) enum Builder {
    Numbers(Numbers),
    Texts(Texts),
    /// It began as numbers and is not, so it must be read again.
    Abandoned,
}

pub(crate) struct Numbers {
    values: Vec<f64>,
    role: Role,
    takes_decimals: bool,
    is_blank: bool,
    /// Whether it holds a number of the form `Decimal`, and one of the form `LikeThousands`.
    pub shows_mark: bool,
    pub has_ambiguous_mark: bool,
}

impl Builder {
    /// A dot in a column that is only kept is a decimal mark only if `dot_is_decimal`.
    pub fn new(role: Role, dot_is_decimal: bool) -> Self {
        if role == Role::Words {
            return Self::Texts(Texts { are_words: true, ..Texts::default() });
        }
        Self::Numbers(Numbers {
            values: Vec::new(),
            role,
            takes_decimals: role == Role::Quantity || dot_is_decimal,
            is_blank: true,
            shows_mark: false,
            has_ambiguous_mark: false,
        })
    }

    #[inline]
    pub fn push(&mut self, cell: &str) {
        match self {
            Self::Texts(texts) => texts.push(cell),
            Self::Numbers(numbers) => {
                if !numbers.push(cell) {
                    let is_first = numbers.values.is_empty();
                    *self = if is_first { Self::Texts(Texts::default()) } else { Self::Abandoned };
                    self.push(cell);
                }
            }
            Self::Abandoned => {}
        }
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Numbers(numbers) => 8 * numbers.values.capacity(),
            Self::Texts(Texts { joined, ends, places, merged, .. }) => {
                let keys = joined.len() / ends.len().max(1) * merged.len() + 48 * merged.capacity();
                joined.capacity() + 8 * ends.capacity() + 4 * places.capacity() + keys
            }
            Self::Abandoned => 0,
        }
    }

    pub fn finish(self) -> Option<Column> {
        match self {
            Self::Numbers(numbers) if numbers.is_blank && numbers.role == Role::Other => {
                let mut texts = Texts::default();
                numbers.values.iter().for_each(|_| texts.push(""));
                Some(Column::Texts(texts))
            }
            Self::Numbers(numbers) => Some(Column::Numbers(numbers.values)),
            Self::Texts(texts) => Some(Column::Texts(texts)),
            Self::Abandoned => None,
        }
    }
}

impl Numbers {
    #[inline]
    fn push(&mut self, cell: &str) -> bool {
        let cell = if self.role == Role::Quantity { cell.trim_matches(' ') } else { cell };
        self.is_blank &= cell.is_empty();
        match plain(cell.as_bytes()) {
            Some(number)
                if (number.is_lossless || self.role == Role::Quantity)
                    && (number.form == Form::Whole || self.takes_decimals) =>
            {
                self.shows_mark |= number.form == Form::Decimal;
                self.has_ambiguous_mark |= number.form == Form::LikeThousands;
                self.values.push(number.value);
            }
            None if cell.is_empty() || cell == "NA" => self.values.push(f64::NAN),
            _ => return false,
        }
        true
    }
}
