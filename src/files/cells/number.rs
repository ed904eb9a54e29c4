//! Numbers as people and spreadsheets write them.

use unicode_normalization::UnicodeNormalization;

use super::words::is_among;

/// The mark between a number's whole part and its fraction. The other one may part its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];
}

/// What a number says about its own units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Plain,
    /// Text such as "5%", whose value is 5.
    PercentSign,
    /// A workbook's cell that shows as 5%, whose value is 0.05.
    PercentFormat,
}

/// The outcome of reading a cell as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Missing,
    Number { value: f64, notation: Notation },
    Unreadable,
}

impl Reading {
    /// The number as it is written: "5%" gives 5.
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Number { value, .. } => Some(value),
            Self::Missing | Self::Unreadable => None,
        }
    }

    /// The number as it is meant: "5%" gives 0.05.
    pub fn as_meant(self) -> Option<f64> {
        match self {
            Self::Number { value, notation: Notation::PercentSign } => Some(value / 100.0),
            other => other.value(),
        }
    }

    /// Whether it is a number that shows as a percentage.
    pub fn is_percentage(self) -> bool {
        matches!(self, Self::Number { notation: Notation::PercentSign | Notation::PercentFormat, .. })
    }
}

/// The marks for a missing value, in lower case.
const MISSING: &str =
    r". .. ... - -- --- – — ? na n/a n.a. nan -nan null none nil nd n/d k.a. n.v. missing <na> \n";

/// How the errors of spreadsheets in several languages, and of data vendors, begin.
const ERRORS: [&str; 8] = ["#n/", "#nv", "#i/t", "#error", "#invalid", "#getting", "###", "$$er"];

/// Whether this is an error such as #N/A, #VALUE! or "$$ER: E100".
pub fn is_error(text: &str) -> bool {
    if !text.starts_with(['#', '$']) {
        return false;
    }
    let starts =
        |error: &&str| text.get(..error.len()).is_some_and(|start| start.eq_ignore_ascii_case(error));
    let is_exclaimed = text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(' ');
    // #NV is German for #N/A, and #NVDA is a symbol.
    let is_longer_name = text.len() > 3 && starts(&"#nv");
    is_exclaimed || (ERRORS.iter().any(starts) && !is_longer_name)
}

fn is_missing(text: &str) -> bool {
    let is_mark = text.len() <= "missing".len() && is_among(&text.to_ascii_lowercase(), MISSING);
    is_mark || text.is_empty() || text.starts_with('#') || is_error(text)
}

/// A number without its sign, currency and brackets.
struct Bare<'a> {
    digits: &'a str,
    is_negative: bool,
}

/// Words that scale a number, in lower case. They are formed as a currency's letters are.
const SCALES: &str = "k m b t mm mn bn tn ths tsd mil mio mln mia mrd mld bil bln trn bps pct";

/// Whether some text may stand before or after a number's digits.
fn is_affix(text: &str) -> bool {
    let code = text.trim_matches(|c: char| c.is_whitespace() || "+-−–()%$€£¥₹₩₽¢円元원'\"=".contains(c));
    if code.is_empty() {
        return true;
    }
    // A currency's letters stand apart from the number, or beside its sign; otherwise this is a name.
    let is_currency_code = code.len() == 3
        && text.contains(char::is_whitespace)
        && code.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_dollar = code.len() <= 2 && text.contains('$');
    let is_currency = is_currency_code || is_dollar || matches!(code, "kr" | "zł" | "Kč");
    is_currency && !is_among(&code.to_ascii_lowercase(), SCALES)
}

fn strip_affixes(text: &str) -> Option<Bare<'_>> {
    let mut start = text.find(|c: char| c.is_ascii_digit())?;
    if text[..start].ends_with(['.', ',']) {
        start -= 1;
    }
    let mut end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    if text[end..].starts_with('.') {
        end += 1;
    }
    let before = &text[..start];
    let after = &text[end..];
    if !is_affix(before) || !is_affix(after) {
        return None;
    }
    let has_minus = [before, after].iter().any(|part| part.contains(['-', '−', '–']));
    let has_brackets = before.contains('(') && after.contains(')');
    Some(Bare { digits: &text[start..end], is_negative: has_minus || has_brackets })
}

/// Thousands marks count only where they part groups of three, or India's twos before the last three.
fn ungrouped(digits: &str, decimal: Decimal) -> Option<f64> {
    // Dates and times come this way often, and are turned back before anything is allocated.
    if digits.contains(['/', ':']) || (digits.contains('-') && !digits.contains(['e', 'E'])) {
        return None;
    }
    let (decimal_mark, thousands_mark) = match decimal {
        Decimal::Point => ('.', ','),
        Decimal::Comma => (',', '.'),
    };
    let is_group_mark = |c| c == thousands_mark || " \u{a0}\u{202f}\u{2009}'’_".contains(c);
    let split = digits.split_once(decimal_mark);
    let whole = split.map_or(digits, |(whole, _)| whole);
    let groups: Vec<&str> = whole.split(is_group_mark).collect();
    let mut plain = groups.concat();
    if let [first, middle @ .., last] = &groups[..] {
        let is_well_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && middle.iter().all(|group| (2..=3).contains(&group.len()))
            && last.len() == 3;
        if !is_well_grouped || !plain.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
    }
    if let Some((_, fraction)) = split {
        plain.push('.');
        plain.push_str(fraction);
    }
    fast_float2::parse(plain).ok().filter(|value: &f64| value.is_finite())
}

fn parse_formatted(text: &str, decimal: Decimal) -> Reading {
    // East Asian keyboards type digits and marks at full width.
    if text.contains(|c| ('０'..='９').contains(&c)) {
        return parse(&text.nfkc().collect::<String>(), decimal);
    }
    let Some(number) = strip_affixes(text) else {
        return if is_missing(text) { Reading::Missing } else { Reading::Unreadable };
    };
    let Some(size) = ungrouped(number.digits, decimal) else { return Reading::Unreadable };
    Reading::Number {
        value: if number.is_negative { -size } else { size },
        notation: if text.contains('%') { Notation::PercentSign } else { Notation::Plain },
    }
}

/// Reads a number, with any thousands marks, currency, percent sign, or brackets for a loss.
#[inline]
pub fn parse(text: &str, decimal: Decimal) -> Reading {
    if decimal == Decimal::Point
        && let Ok(value) = fast_float2::parse::<f64, _>(text)
        && value.is_finite()
    {
        return Reading::Number { value, notation: Notation::Plain };
    }
    parse_formatted(text, decimal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dressed_numbers_are_read() {
        for (text, decimal, expected) in [
            ("$1,234.50", Decimal::Point, 1234.5),
            ("(3.5)", Decimal::Point, -3.5),
            ("−0.5 %", Decimal::Point, -0.5),
            ("1'000", Decimal::Point, 1e3),
            ("USD 7", Decimal::Point, 7.0),
            ("1.5E-3", Decimal::Point, 0.0015),
            ("2.5-", Decimal::Point, -2.5),
            ("1.234,5 €", Decimal::Comma, 1234.5),
            ("-1,5e-3", Decimal::Comma, -0.0015),
            ("1\u{a0}000", Decimal::Comma, 1e3),
            (",5", Decimal::Comma, 0.5),
        ] {
            assert_eq!(parse(text, decimal).value(), Some(expected), "{text}");
        }
    }

    #[test]
    fn names_and_misplaced_marks_are_unreadable() {
        for text in ["S3", "ME1 BM2", "1,5", "12.5M", "inf", "2020-01-02", "1e999", "0,123"] {
            assert_eq!(parse(text, Decimal::Point), Reading::Unreadable, "{text}");
        }
        assert_eq!(parse("1.5", Decimal::Comma), Reading::Unreadable);
    }

    #[test]
    fn a_word_of_scale_is_no_currency() {
        for text in ["250 k$", "1.2M$", "$1.2 MLN", "25 BPS"] {
            assert_eq!(parse(text, Decimal::Point), Reading::Unreadable, "{text}");
        }
        assert_eq!(parse("R$ 25", Decimal::Point).value(), Some(25.0));
    }

    #[test]
    fn errors_and_marks_for_nothing_are_missing() {
        for text in ["#N/A N/A", "NaN", "#DIV/0!", "$$ER: E100,INVALID CODE", r"\N"] {
            assert_eq!(parse(text, Decimal::Point), Reading::Missing, "{text}");
        }
    }

    #[test]
    fn a_symbol_with_a_hash_is_no_error() {
        assert!(is_error("#NV"));
        assert!(!is_error("#NVDA"));
    }
}
