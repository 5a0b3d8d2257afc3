//! Characters that can be written in more than one way.

use unicode_normalization::UnicodeNormalization;

/// With each accent joined to its letter (NFC).
pub fn composed(text: &str) -> String {
    text.nfc().collect()
}

/// With HTML's entities, such as `&amp;` and `&#252;`, as their characters.
pub fn without_entities(text: &str) -> String {
    // Rare symbols have everyday words for names, as in "pin&ring;seal", which lists two parts.
    let is_usual = |c: char| {
        c.is_alphabetic()
            || matches!(c, '\t'..='§' | '©'..='ÿ' | '\u{2000}'..='€' | '™' | '≤' | '≥')
    };
    let decoded = |piece| match html_escape::decode_html_entities(piece) {
        text if str::contains(piece, "&#") || text.chars().rev().take(1).all(is_usual) => text,
        _ => piece.into(),
    };
    text.split_inclusive(';').map(decoded).collect()
}

#[test]
fn entities_are_decoded_and_lists_are_not() {
    assert_eq!(without_entities("R&amp;D;L&uuml;fter&#x21;&#8594;"), "R&D;Lüfter!→");
    for text in ["pin&ring;seal", "nut&cap;fan", "punch&die;", "R&D;fan", "&#0;"] {
        assert_eq!(without_entities(text), text);
    }
}
