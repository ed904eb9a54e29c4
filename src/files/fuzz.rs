//! No damage to a file makes a reader panic or hang.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::assets::{AssetFile, read_holdings, read_matrix, read_means, read_styles};
use super::hints::Hints;
use super::preview::Preview;
use super::testing::{daily, folder_with, gzipped, load, parquet, prices, tape, workbook, zipped};
use crate::error::{Error, Result};
use crate::simulate::testing::seeded;
use crate::table::{Format, Table};

const STATEMENT: &str = "Positions\n\nSymbol,Name,Quantity,Price,Market Value,Weight (%),Asset Class\n\
    A,Alpha,40,$100.00,\"$4,000.00\",40,Equity\nb.us,Beta,60,50,3000,30,Equity\n,A bill,1000,98,980,9.8,Bond\n\
    Cash,--,--,--,2020,20.2,Cash\nTotal,,,,10000,100,\n\nTrade Date,Symbol,Shares\n2024-01-02,A,3\n";

/// Sound files of every layout and format.
fn samples() -> Vec<Vec<u8>> {
    let texts = [
        prices(),
        tape(|time| time.to_rfc3339()),
        daily(25, "Open,High,Low,Close,Volume", |t| format!("{},40,5,{},900", 10 + t, 11 + t)),
        daily(25, "a,b,c,d", |t| format!("{},40,35,{}", 36 + t % 2, 37 - t % 3)),
        "permno,date,ticker,RET\n10,200101,A,0.1\n10,200102,A,C\n11,200101,B,-0.1\n11,200102,B,0.2\n".into(),
        "Name;ISIN;31.01.2021;28.02.2021;31.03.2021\nA;X1;10;11;12,1\nB;X2;20;19;19,95\n".into(),
        "A,,B,\nDate,PX_LAST,Date,PX_LAST\n1/2/24,10,1/2/24,20\n1/13/24,11,1/14/24,19\n1/14/24,12,,\n".into(),
        "Year,Month,Day,A\n2024,1,2,10\n2024,1,3,11\n2024,1,4,12\n".into(),
        "date,A:A,B:A,B:B\n2020-01-02,1,0.5,2\n2020-01-03,1.5,1,1\n".into(),
        "asset,A,B\nA,1,0\nB,0,1\n".into(),
        "asset,sector,size\nA,\"Oil\nand gas\",3\nB,Banks,4\n".into(),
        STATEMENT.into(),
    ];
    let mut samples: Vec<Vec<u8>> = texts.into_iter().map(String::into_bytes).collect();
    samples.extend([
        workbook(&[("S", &prices())]),
        zipped(&[("A.csv.gz", &gzipped(prices().as_bytes()))]),
        parquet(Table::default().text("asset", ["A", "B"]).numbers("value", Format::Significant, [1.0, 2.0])),
        b"PAR1\x15\x00PAR1".to_vec(),
        vec![0],
    ]);
    samples
}

/// One change to a file's bytes.
#[derive(Clone, Debug)]
enum Damage {
    /// Puts a byte in the place of so many.
    Replace {
        byte: u8,
        length: usize,
    },
    Insert(&'static str),
    Truncate,
}

impl Damage {
    fn apply(&self, place: Index, bytes: &mut Vec<u8>) {
        let place = place.index(bytes.len() + 1);
        match *self {
            Self::Replace { byte, length } => {
                bytes.splice(place..bytes.len().min(place + length), [byte]);
            }
            Self::Insert(text) => drop(bytes.splice(place..place, text.bytes())),
            Self::Truncate => bytes.truncate(place),
        }
    }
}

fn damage() -> impl Strategy<Value = Damage> {
    let byte = prop_oneof![any::<u8>(), select(&b",;\n\r\t\"-.:0 9e%#"[..])];
    let length = prop_oneof![Just(0), Just(1), 0..30_usize];
    let words = [
        "\n\n",
        "1e308",
        "-0",
        "inf",
        "#N/A",
        "Total",
        "cash",
        "é",
        "年",
        "\ndate,A\n",
        "99999999999999999999",
    ];
    prop_oneof![
        6 => (byte, length).prop_map(|(byte, length)| Damage::Replace { byte, length }),
        3 => select(words.to_vec()).prop_map(Damage::Insert),
        1 => Just(Damage::Truncate),
    ]
}

#[track_caller]
fn assert_read_or_refused<T>(outcome: Result<T>) {
    if let Err(error) = outcome {
        assert!(matches!(error, Error::Refused(_)), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_file_is_read_or_refused(
        mut bytes in select(samples()),
        damages in prop::collection::vec((any::<Index>(), damage()), 0..8),
    ) {
        for (place, damage) in damages {
            damage.apply(place, &mut bytes);
        }
        let folder = folder_with(&[("own.csv", &bytes)]);
        let path = folder.path().join("own.csv");
        let assets = ["A".to_string(), "B".to_string()];
        let hints = Hints::default();

        let dataset = load(&bytes);
        prop_assert!(dataset.is_err() || AssetFile::of(&path, &hints).is_none());
        assert_read_or_refused(dataset);
        assert_read_or_refused(Preview::of(&path, &hints, 10));
        assert_read_or_refused(read_matrix(&path, &hints));
        assert_read_or_refused(read_means(&path, &assets, 1.0, &hints, &mut Vec::new()));
        assert_read_or_refused(read_styles(&path, &assets, None, &hints, &mut Vec::new()));
        assert_read_or_refused(read_holdings(&path, &assets, vec![100.0, f64::NAN], &hints));
    }
}
