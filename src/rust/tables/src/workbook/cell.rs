//! The cells of a sheet, and the columns that they make.

use crate::{Column, Role, Texts};
use calamine::Data;
use std::rc::Rc;

/// The days since 1970 that the two date systems number 0.
pub const ORIGINS: [f64; 2] = [-25569.0, -24107.0];
/// A "date" with a lower number is a length of time in the format of a clock.
const FIRST_DATE: f64 = 731.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell {
    #[default]
    Empty,
    Number(f64),
    /// Days since 1970.
    Date(f64),
    /// In days.
    Duration(f64),
    Flag(bool),
    Text(Rc<str>),
    /// Such as `#REF!`.
    Error(Rc<str>),
    /// A formula whose value the file does not hold.
    Uncalculated,
}

impl Cell {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    pub fn of(value: &Data, origin: f64) -> Self {
        let or_text = |cell: Option<Self>, text: &str| cell.unwrap_or_else(|| Self::of_text(text));
        match value {
            Data::Empty => Self::Empty,
            Data::Int(number) => Self::Number(*number as f64),
            Data::Float(number) => Self::Number(*number),
            Data::Bool(flag) => Self::Flag(*flag),
            Data::String(text) => Self::of_text(text),
            Data::DateTime(time) => Self::of_serial(time.as_f64(), time.is_duration(), origin),
            Data::DateTimeIso(text) => or_text(iso_date(text).map(Self::Date), text),
            Data::DurationIso(text) => or_text(iso_duration(text).map(Self::Duration), text),
            Data::Error(error) => Self::Error(error.to_string().into()),
        }
    }

    pub fn of_text(text: &str) -> Self {
        let text = text.trim_matches([' ', '\t']);
        match text {
            "" => Self::Empty,
            _ if text.contains('\0') => Self::Text(text.replace('\0', "").into()),
            _ => Self::Text(text.into()),
        }
    }

    fn of_serial(serial: f64, is_duration: bool, origin: f64) -> Self {
        // A day's fraction holds a time only to rounding.
        let days = (serial * 86_400_000.0).round() / 86_400_000.0;
        if is_duration || days < FIRST_DATE {
            Self::Duration(days)
        } else {
            Self::Date(days + origin)
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Empty | Self::Uncalculated => String::new(),
            Self::Number(number) => {
                let rounded: f64 = format!("{number:.14e}").parse().unwrap_or(*number);
                let text = rounded.to_string();
                // A fourth decimal keeps 1.234 from looking like a thousand.
                if text.rfind('.').is_some_and(|dot| dot + 4 == text.len()) {
                    text + "0"
                } else {
                    text
                }
            }
            Self::Date(days) => {
                let seconds = (days * 86400.0).round().clamp(-1e14, 1e14) as i64;
                let (year, month, day) = civil(seconds.div_euclid(86400));
                format!("{year:04}-{month:02}-{day:02} {}", clock(seconds.rem_euclid(86400) as f64))
            }
            Self::Duration(days) if *days < 0.0 => format!("-{}", clock(-days * 86400.0)),
            Self::Duration(days) => clock(days * 86400.0),
            Self::Flag(flag) => if *flag { "TRUE" } else { "FALSE" }.into(),
            Self::Text(text) | Self::Error(text) => text.to_string(),
        }
    }
}

/// Numbers, dates, durations or flags if all the cells are of that type; otherwise text. An error
/// in a column that is only kept is a blank.
pub fn typed(mut cells: Vec<Cell>, role: Role) -> Column {
    if role == Role::Other {
        cells
            .iter_mut()
            .filter(|cell| matches!(cell, Cell::Error(_)))
            .for_each(|cell| *cell = Cell::Empty);
    }
    let first = cells.iter().find(|cell| !cell.is_empty()).unwrap_or(&Cell::Empty);
    let value = |cell: &Cell| match *cell {
        Cell::Empty => Some(f64::NAN),
        _ if std::mem::discriminant(cell) != std::mem::discriminant(first) => None,
        Cell::Number(value) | Cell::Date(value) | Cell::Duration(value) => Some(value),
        Cell::Flag(flag) => Some(f64::from(flag)),
        _ => None,
    };
    match (first, cells.iter().map(value).collect::<Option<Vec<f64>>>()) {
        (Cell::Number(_), Some(values)) => Column::Numbers(values),
        (Cell::Date(_), Some(values)) => Column::Dates(values),
        (Cell::Duration(_), Some(values)) => Column::Durations(values),
        (Cell::Flag(_), Some(values)) => Column::Flags(values),
        _ => {
            let mut texts = Texts::default();
            for cell in &cells {
                match cell {
                    Cell::Text(text) => texts.push(text),
                    other => texts.push(&other.text()),
                }
            }
            Column::Texts(texts)
        }
    }
}

fn clock(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    let (whole, rest) = (milliseconds / 1000, milliseconds % 1000);
    let decimals = if rest == 0 { String::new() } else { format!(".{rest:03}") };
    format!("{:02}:{:02}:{:02}{decimals}", whole / 3600, whole / 60 % 60, whole % 60)
}

/// Years here start in March, so that the leap day is their last.
fn days_to_year(year: i64) -> i64 {
    365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) - 719_468
}

fn civil(days: i64) -> (i64, i64, i64) {
    let mut year = ((days + 719_468) as f64 / 365.2425) as i64 + 1;
    while days_to_year(year) > days {
        year -= 1;
    }
    let day = days - days_to_year(year);
    let month = (5 * day + 2) / 153;
    (year + i64::from(month >= 10), (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1)
}

/// From "2026-03-31" or "2026-03-31T06:00:00".
fn iso_date(text: &str) -> Option<f64> {
    let (date, time) = text.split_once('T').unwrap_or((text, "0:0:0"));
    let date: Vec<i64> = date
        .split('-')
        .map(|part| part.parse::<u16>().ok().map(i64::from))
        .collect::<Option<_>>()?;
    let time: Vec<f64> = time
        .trim_end_matches('Z')
        .split(':')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let (&[year, month, day], &[hours, minutes, seconds]) = (&date[..], &time[..]) else {
        return None;
    };
    let days =
        days_to_year(year - i64::from(month < 3)) + (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    (civil(days) == (year, month, day))
        .then_some(days as f64 + (3600.0 * hours + 60.0 * minutes + seconds) / 86400.0)
}

/// From "PT36H45M00S" or "P1DT45M", in days.
fn iso_duration(text: &str) -> Option<f64> {
    let (date, time) = text.strip_prefix('P')?.split_once('T').unwrap_or((&text[1..], ""));
    let seconds = |part: &str, units: &[(char, f64)]| {
        let (_, length) = units.iter().find(|(letter, _)| part.ends_with(*letter))?;
        Some(length * part[..part.len() - 1].parse::<f64>().ok()?)
    };
    let days = date.split_inclusive('D').map(|part| seconds(part, &[('D', 86400.0)]));
    let clock = [('H', 3600.0), ('M', 60.0), ('S', 1.0)];
    let times = time.split_inclusive(['H', 'M', 'S']).map(|part| seconds(part, &clock));
    let total: Option<f64> = days.chain(times).sum();
    total.filter(|_| !(date.is_empty() && time.is_empty())).map(|total| total / 86400.0)
}
