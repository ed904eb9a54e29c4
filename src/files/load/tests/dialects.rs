//! A table reads back in any dialect.

use encoding_rs::WINDOWS_1252;
use proptest::prelude::*;
use proptest::sample::select;

use crate::files::testing::load;
use crate::market::Period;
use crate::market::calendar::weekdays;
use crate::numeric::random::Random;
use crate::simulate::testing::seeded;

const ASSETS: [&str; 3] = ["Nestlé", "B 2", "LOW"];
const DATE_FORMATS: [&str; 8] = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%d/%m/%y",
    "%d-%b-%Y",
    "%B %-d, %Y",
    "%Y%m%d",
    "%Y-%m-%dT00:00:00+09:00",
];
/// The row in which the first asset has no price.
const GAP: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Quirk {
    Quotes,
    DecimalComma,
    ThousandsMarks,
    CurrencySign,
    Title,
    EmptyRow,
    Footer,
    NewestFirst,
}

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Utf8,
    MarkedUtf8,
    LittleEndian,
    BigEndian,
    Western,
}

/// How someone writes tables.
#[derive(Clone, Debug)]
struct Habits {
    separator: &'static str,
    date_format: &'static str,
    missing: &'static str,
    line_end: &'static str,
    quirks: Vec<Quirk>,
    encoding: Encoding,
}

impl Habits {
    fn has(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }

    fn line(&self, cells: &[String]) -> String {
        let needs_quotes = |cell: &String| self.has(Quirk::Quotes) || cell.contains(self.separator);
        let fields =
            cells.iter().map(|cell| if needs_quotes(cell) { format!("\"{cell}\"") } else { cell.clone() });
        Vec::from_iter(fields).join(self.separator)
    }

    fn price(&self, cents: Option<u32>) -> String {
        let Some(cents) = cents else { return self.missing.into() };
        let [decimal, thousands] = if self.has(Quirk::DecimalComma) { [',', '.'] } else { ['.', ','] };
        let whole = if self.has(Quirk::ThousandsMarks) && cents >= 100_000 {
            format!("{}{thousands}{:03}", cents / 100_000, cents / 100 % 1000)
        } else {
            (cents / 100).to_string()
        };
        let sign = if self.has(Quirk::CurrencySign) { "€" } else { "" };
        format!("{sign}{whole}{decimal}{:02}", cents % 100)
    }

    fn write(&self, prices: &[Vec<Option<u32>>]) -> Vec<u8> {
        let mut lines = Vec::new();
        for (date, row) in weekdays(prices.len()).into_iter().zip(prices) {
            let mut cells = vec![date.format(self.date_format).to_string()];
            cells.extend(row.iter().map(|&cents| self.price(cents)));
            lines.push(self.line(&cells));
        }
        if self.has(Quirk::NewestFirst) {
            lines.reverse();
        }
        let headings = ["DATE"].iter().chain(&ASSETS[..prices[0].len()]);
        lines.insert(0, self.line(&Vec::from_iter(headings.map(ToString::to_string))));
        if self.has(Quirk::EmptyRow) {
            lines.insert(3, String::new());
        }
        if self.has(Quirk::Title) {
            lines.insert(0, "Closing prices".into());
        }
        if self.has(Quirk::Footer) {
            lines.push("Source: somewhere".into());
        }
        let text = lines.join(self.line_end) + self.line_end;
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::MarkedUtf8 => marked.into_bytes(),
            Encoding::LittleEndian => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::BigEndian => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Encoding::Western => WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}

prop_compose! {
    fn habits()(
        separator in select(&[",", ";", "\t", "|"][..]),
        date_format in select(&DATE_FORMATS[..]),
        missing in select(&["", "NA", "#N/A", "-", "null", "NaN"][..]),
        line_end in select(&["\n", "\r\n", "\r"][..]),
        quirks in prop::sample::subsequence(
            vec![
                Quirk::Quotes, Quirk::DecimalComma, Quirk::ThousandsMarks, Quirk::CurrencySign,
                Quirk::Title, Quirk::EmptyRow, Quirk::Footer, Quirk::NewestFirst,
            ],
            0..=8,
        ),
        encoding in select(vec![
            Encoding::Utf8, Encoding::MarkedUtf8, Encoding::LittleEndian, Encoding::BigEndian, Encoding::Western,
        ]),
    ) -> Habits {
        Habits { separator, date_format, missing, line_end, quirks, encoding }
    }
}

/// Prices in cents on both sides of a thousand.
fn random_prices(rows: usize, assets: usize, seed: u64) -> Vec<Vec<Option<u32>>> {
    let mut random = Random::new(seed);
    let mut row = || Vec::from_iter((0..assets).map(|_| Some(97_000 + random.below(6000) as u32)));
    let mut prices = Vec::from_iter((0..rows).map(|_| row()));
    prices[GAP][0] = None;
    prices
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_table_reads_back_in_any_dialect(habits in habits(), assets in 1..4_usize, rows in 14..40_usize, seed in 0..999_u64) {
        let prices = random_prices(rows, assets, seed);
        let market = load(habits.write(&prices)).unwrap().market;

        let kept: Vec<usize> = (1..rows).filter(|&row| row != GAP).collect();
        let dates: Vec<Period> = kept.iter().map(|&row| Period::Day(weekdays(rows)[row])).collect();
        let cents = kept.iter().flat_map(|&row| prices[row].iter().flatten());
        let expected: Vec<f64> = cents.map(|&cents| f64::from(cents) / 100.0).collect();
        prop_assert_eq!(&market.assets[..], &ASSETS[..assets]);
        prop_assert_eq!(market.periods, dates);
        prop_assert_eq!(market.prices.as_ref().unwrap().rows(0..kept.len()), &expected[..]);
    }
}
