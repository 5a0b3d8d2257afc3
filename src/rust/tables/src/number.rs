//! Numbers as people and programs write them.

/// What a number in the form `-12.5e3` shows about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Whole,
    /// Such as `1.234`, where the dot could set off thousands.
    LikeThousands,
    Decimal,
}

/// A number that is written as programs write them, with no groups of digits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plain {
    pub value: f64,
    pub form: Form,
    /// It has no needless zeros in front and no exponent, and a double holds all its whole digits.
    pub is_lossless: bool,
}

fn digits(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

pub(crate) fn plain(cell: &[u8]) -> Option<Plain> {
    let unsigned = cell.strip_prefix(b"-").unwrap_or(cell);
    let whole = digits(unsigned);
    if whole == 0 || cell.ends_with(b".") {
        return None;
    }
    let value = fast_float2::parse(cell).ok()?;
    let rest = &unsigned[whole..];
    let has_exponent = rest.iter().rev().take(5).any(|byte| byte | 0x20 == b'e');
    let form = match rest {
        [b'.', _, _, _] if whole <= 3 && unsigned[0] != b'0' => Form::LikeThousands,
        [b'.', ..] => Form::Decimal,
        _ => Form::Whole,
    };
    let is_lossless = whole <= 15 && (whole == 1 || unsigned[0] != b'0') && !has_exponent;
    Some(Plain { value, form, is_lossless })
}

/// A number with this decimal mark (`.` or `,`). Its digits may be grouped in threes, or in the
/// Indian way, by the other mark, a space or an apostrophe.
pub fn with_mark(text: &str, mark: char) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, decimals) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let is_digits = |text: &str| digits(text.as_bytes()) == text.len();
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '\u{2019}']).collect();
    let is_grouped = match groups.as_slice() {
        [first, middle @ .., last] => {
            let all_of = |size: usize| middle.iter().all(|group| group.len() == size);
            let is_western = (1..=3).contains(&first.len()) && all_of(3);
            let is_indian = (1..=2).contains(&first.len()) && all_of(2);
            !first.starts_with('0') && last.len() == 3 && (is_western || is_indian)
        }
        _ => whole.len() + decimals.len() > 0,
    };
    if !(is_grouped && is_digits(decimals) && groups.iter().all(|group| is_digits(group))) {
        return None;
    }
    let sign = if text.starts_with('-') { "-" } else { "" };
    fast_float2::parse([sign, &groups.concat(), ".", decimals, exponent].concat()).ok()
}
