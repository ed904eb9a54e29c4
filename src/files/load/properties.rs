//! Property tests: a table reads back in any dialect, and no bytes make a reader panic.

use chrono::NaiveDate;
use proptest::prelude::*;

use super::tests::{load_with, prices_with, tape, workbook};
use super::{Selection, Sources};
use crate::error::Error;
use crate::market::Period;
use crate::market::calendar::weekdays;
use crate::numeric::random::Random;
use crate::simulate::testing::seeded;

#[derive(Clone, Debug)]
struct Habits {
    separator: char,
    comma: bool,
    dates: &'static str,
    missing: &'static str,
    line_end: &'static str,
    /// Quotes, thousands marks, a currency sign, a title, empty rows, a footer, newest first.
    quirks: [bool; 7],
    encoding: usize,
}

impl Habits {
    fn cell(&self, text: &str) -> String {
        if self.quirks[0] || text.contains(self.separator) { format!("\"{text}\"") } else { text.into() }
    }

    fn price(&self, cents: u32) -> String {
        let (mark, other) = if self.comma { (',', '.') } else { ('.', ',') };
        let whole = if self.quirks[1] && cents >= 100_000 {
            format!("{}{other}{:03}", cents / 100_000, cents / 100 % 1000)
        } else {
            (cents / 100).to_string()
        };
        format!("{}{whole}{mark}{:02}", if self.quirks[2] { "€" } else { "" }, cents % 100)
    }

    fn write(&self, cents: &[Vec<Option<u32>>]) -> Vec<u8> {
        let join = |cells: Vec<String>| {
            cells.iter().map(|cell| self.cell(cell)).collect::<Vec<_>>().join(&self.separator.to_string())
        };
        let row = |(date, row): (NaiveDate, &Vec<Option<u32>>)| {
            join(
                [date.format(self.dates).to_string()]
                    .into_iter()
                    .chain(
                        row.iter().map(|cents| cents.map_or(self.missing.into(), |cents| self.price(cents))),
                    )
                    .collect(),
            )
        };
        let mut lines: Vec<String> = weekdays(cents.len()).into_iter().zip(cents).map(row).collect();
        if self.quirks[6] {
            lines.reverse();
        }
        lines.insert(
            0,
            join(
                ["DATE", "Nestlé", "B 2", "LOW"][..=cents[0].len()].iter().map(ToString::to_string).collect(),
            ),
        );
        lines.splice(3..3, self.quirks[4].then(String::new));
        lines.splice(0..0, self.quirks[3].then(|| "Closing prices".to_string()));
        lines.extend(self.quirks[5].then(|| "Source: somewhere".to_string()));
        let text = lines.join(self.line_end) + self.line_end;
        let wide =
            |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
        match self.encoding {
            0 => text.into_bytes(),
            1 => format!("\u{feff}{text}").into_bytes(),
            2 => wide(u16::to_le_bytes),
            3 => wide(u16::to_be_bytes),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}

fn habits() -> impl Strategy<Value = Habits> {
    use prop::sample::select;
    let dates = select(
        &[
            "%Y-%m-%d",
            "%d.%m.%Y",
            "%m/%d/%Y",
            "%d/%m/%y",
            "%d-%b-%Y",
            "%B %-d, %Y",
            "%Y%m%d",
            "%Y-%m-%dT00:00:00+09:00",
        ][..],
    );
    let words = (select(&["", "NA", "#N/A", "-", "null", "NaN"][..]), select(&["\n", "\r\n", "\r"][..]));
    (select(&[',', ';', '\t', '|'][..]), any::<bool>(), dates, words, any::<[bool; 7]>(), 0..5_usize)
        .prop_map(|(separator, comma, dates, (missing, line_end), quirks, encoding)| Habits {
            separator,
            comma,
            dates,
            missing,
            line_end,
            quirks,
            encoding,
        })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_table_reads_back_in_any_dialect(habits in habits(), assets in 1..4_usize, rows in 14..40_usize, seed in 0..999_u64) {
        let mut random = Random::new(seed);
        let cents: Vec<Vec<Option<u32>>> = (0..rows).map(|row| (0..assets).map(|asset| (row != 5 || asset > 0).then(|| 97_000 + random.below(6000) as u32)).collect()).collect();
        let market = load_with(&[("t.csv", &habits.write(&cents))], Sources::default(), Selection::default()).unwrap().market;
        let kept: Vec<usize> = (1..rows).filter(|&row| row != 5).collect();
        prop_assert_eq!(&market.assets[..], &["Nestlé", "B 2", "LOW"][..assets]);
        prop_assert_eq!(market.periods, kept.iter().map(|&row| Period::Day(weekdays(rows)[row])).collect::<Vec<_>>());
        let expected: Vec<f64> = kept.iter().flat_map(|&row| cents[row].iter().flatten().map(|&cents| f64::from(cents) / 100.0)).collect();
        prop_assert_eq!(market.prices.as_ref().unwrap().rows(0..kept.len()), &expected[..]);
    }

    #[test]
    fn no_bytes_make_a_reader_panic(
        start in 0..6_usize,
        damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), prop::sample::select(&b",;\n\"-.:0 9e"[..])], 0..30_usize), 0..12),
    ) {
        let samples = [prices_with(99, "").into_bytes(), tape(|time| time.to_rfc3339()).into_bytes(), workbook(), b"asset,A,B\nA,1,0\nB,0,1\n".to_vec(), b"PAR1\x15\x00PAR1".to_vec(), vec![0]];
        let mut bytes = samples[start].clone();
        for (place, byte, cut) in damage {
            let place = place.index(bytes.len());
            bytes.splice(place..(place + cut * usize::from(cut % 3 == 0)).min(bytes.len()), [byte]);
        }
        let loaded = load_with(&[("t.csv", &bytes)], Sources::default(), Selection::default());
        prop_assert!(matches!(loaded, Ok(_) | Err(Error::Refused(_))));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), &bytes).unwrap();
        let matrix = crate::files::labelled::Labelled::read(file.path()).and_then(|table| table.matrix());
        prop_assert!(matches!(matrix, Ok(_) | Err(Error::Refused(_))));
    }
}
