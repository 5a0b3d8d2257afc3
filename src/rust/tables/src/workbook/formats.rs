//! Number formats that calamine mistakes for dates, by the letters in them.

/// How "General" begins in other languages. `G/` serves Japanese, Chinese and Korean.
const GENERAL: [&str; 14] = [
    "g/",
    "general",
    "général",
    "geral",
    "standa",
    "estándar",
    "estandar",
    "allmänt",
    "yleinen",
    "normál",
    "obecn",
    "všeobecn",
    "genel",
    "ogólny",
];

/// Whether a format shows a plain number, as `G/標準`, `Standard` and `0.0 hrs` do.
fn shows_number(format: &str) -> bool {
    let mut format = format;
    // A colour, a locale or a condition may come first, but `[h]` is a length of time.
    while let Some((inside, rest)) = format.strip_prefix('[').and_then(|rest| rest.split_once(']'))
        && !inside.chars().all(|c| "hmsHMS".contains(c))
    {
        format = rest;
    }
    let format = format.to_lowercase();
    format.starts_with(['0', '#']) || GENERAL.iter().any(|word| format.starts_with(word))
}

/// Whether calamine may take such a format for a date.
pub fn is_misread(format: &str) -> bool {
    let unquoted = || format.split('"').step_by(2).flat_map(str::chars);
    shows_number(format)
        && !format.eq_ignore_ascii_case("general")
        && unquoted().any(|c| c.is_ascii_alphabetic())
}

#[test]
fn only_formats_of_numbers_are_overruled() {
    for format in ["G/標準", "[$-411]G/標準", "G/通用格式", "Standard", "Generale", "0.0 hrs"]
    {
        assert!(is_misread(format), "{format}");
    }
    for format in ["General", "0.0 \"h\"", "ge.m.d", "[$-411]ggge年m月", "[h]:mm", "[ss]00", "["]
    {
        assert!(!is_misread(format), "{format}");
    }
}
