//! Finds the encoding of a text file.

use crate::{Fault, FaultKind};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// What a byte-order mark says, or the zero bytes of UTF-16 without one.
pub fn marked(start: &[u8]) -> Result<Option<&'static Encoding>, Fault> {
    match start {
        [0xff, 0xfe, 0, 0, ..] => return Err(Fault::about(FaultKind::ForeignEncoding, "UTF-32LE")),
        [0, 0, 0xfe, 0xff, ..] => return Err(Fault::about(FaultKind::ForeignEncoding, "UTF-32BE")),
        _ => {}
    }
    let zeros =
        |first: usize| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let unmarked =
        (even + odd > start.len() / 5).then_some(if even > odd { UTF_16BE } else { UTF_16LE });
    Ok(Encoding::for_bom(start).map(|(encoding, _)| encoding).or(unmarked))
}

/// The likeliest encoding of lines that are not UTF-8.
pub fn guess(lines: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(lines, true);
    let guess = |region: Option<&[u8]>| detector.guess(region, Utf8Detection::Deny);
    // A few accents say too little for a detector, and are nearly always Western.
    if looks_western(&WINDOWS_1252.decode_without_bom_handling(lines).0) {
        return WINDOWS_1252;
    }
    // On a few short names it can prefer an encoding that Windows does not save in.
    let is_usual = |encoding: &&'static Encoding| {
        let name = encoding.name();
        name.starts_with("windows") || ["GBK", "Big5", "Shift_JIS", "EUC-KR"].contains(&name)
    };
    let regions: [Option<&[u8]>; 4] = [None, Some(b"cn"), Some(b"kr"), Some(b"ru")];
    let mut guesses = regions.into_iter().map(guess);
    guesses.find(|encoding| is_usual(encoding) && *encoding != WINDOWS_1252).unwrap_or(guess(None))
}

/// Whether accented letters come among plain ones, and symbols stand apart from words.
fn looks_western(text: &str) -> bool {
    let chars: Vec<char> = text.chars().collect();
    let is_punctuation = |c: char| "\u{a0}\u{ad}‘’“”„‚«»–—…´·®™©°²€".contains(c);
    chars.split(|&c| (c.is_ascii() && !c.is_ascii_alphabetic()) || is_punctuation(c)).all(|word| {
        let longest_run = word.split(char::is_ascii).map(<[char]>::len).max().unwrap_or(0);
        let is_letters = word.iter().all(|&c| c.is_alphabetic() && !"ªº".contains(c));
        // Such as "m³", "Nº", "¿Qué" and "£".
        let has_symbol_at_end = match word {
            [_] => !word[0].is_control(),
            ['¿' | '¡', rest @ ..] => rest.iter().all(|c| c.is_alphabetic()),
            [rest @ .., 'ª' | 'º'] | [rest @ .., 'm', '³'] => rest.iter().all(char::is_ascii),
            _ => false,
        };
        has_symbol_at_end
            || (is_letters && longest_run <= 2 && (word.is_empty() || longest_run < word.len()))
    })
}
