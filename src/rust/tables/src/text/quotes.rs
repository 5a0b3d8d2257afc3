//! Checks the quotes of a record. The csv reader forgives everything, and would merge rows after a
//! stray quote in silence.

/// A quote opens a cell only at its start, after any spaces. Elsewhere it is text.
#[derive(Debug, PartialEq, Eq)]
pub enum Quotes {
    Regular,
    /// Spaces stand outside the quotes of a cell. This is the record without them.
    Padded(String),
    /// The record ends within a quoted cell.
    Open,
    /// Text follows a closing quote.
    Broken,
}

pub fn check(record: &str, delimiter: u8) -> Quotes {
    let bytes = record.as_bytes();
    let is_padding = |&&byte: &&u8| matches!(byte, b' ' | b'\t') && byte != delimiter;
    let mut padding = Vec::new();
    let mut next = 0;
    let quote_from =
        |from: usize| bytes[from..].iter().position(|&byte| byte == b'"').map(|at| from + at);
    while let Some(open) = quote_from(next) {
        let start = open - bytes[..open].iter().rev().take_while(is_padding).count();
        next = open + 1;
        if start > 0 && bytes[start - 1] != delimiter {
            continue;
        }
        loop {
            let Some(quote) = quote_from(next) else { return Quotes::Open };
            next = quote + 1;
            if bytes.get(next) != Some(&b'"') {
                break;
            }
            next += 1;
        }
        let end = next + bytes[next..].iter().take_while(is_padding).count();
        if bytes.get(end).is_some_and(|&byte| byte != delimiter) {
            return Quotes::Broken;
        }
        padding.extend([start..open, next..end].into_iter().filter(|spaces| !spaces.is_empty()));
    }
    if padding.is_empty() {
        return Quotes::Regular;
    }
    let (mut tight, mut kept) = (String::new(), 0);
    for spaces in padding {
        tight.push_str(&record[kept..spaces.start]);
        kept = spaces.end;
    }
    Quotes::Padded(tight + &record[kept..])
}
