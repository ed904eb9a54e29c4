//! Makes a case's input, `data.csv`, at a given multiple of its size.

use std::fmt::{self, Display, Formatter};
use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;

use chrono::{Datelike, NaiveDate};
use flate2::read::GzDecoder;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use tempfile::TempDir;

use crate::protocol::{JOB, Outcome};

/// Every line of a real file begins with a date of this length.
const DATE_LENGTH: usize = "2000-01-03".len();
/// From 09:30 to 16:00.
const TRADING_MINUTES: RangeInclusive<u32> = 9 * 60 + 30..=16 * 60;

/// A case needs real data, and nothing says where that is.
#[derive(Debug)]
pub struct NoRealData;

impl Display for NoRealData {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str("needs TENSORFOLIO_DATA")
    }
}

impl std::error::Error for NoRealData {}

/// The folder in which a case runs.
pub struct Inputs {
    folder: TempDir,
    /// How many times its usual size the case is.
    multiple: usize,
}

fn weekdays() -> impl Iterator<Item = NaiveDate> {
    NaiveDate::default().iter_days().filter(|day| day.weekday().number_from_monday() <= 5)
}

/// "A0,A1,…".
fn asset_headings(assets: usize) -> String {
    let names: Vec<String> = (0..assets).map(|asset| format!("A{asset}")).collect();
    names.join(",")
}

fn read_real(name: &str) -> Outcome<String> {
    let folder = std::env::var_os("TENSORFOLIO_DATA").ok_or(NoRealData)?;
    let mut file = File::open(PathBuf::from(folder).join(name))?;
    let mut text = String::new();
    if name.ends_with(".gz") {
        GzDecoder::new(file).read_to_string(&mut text)?;
    } else {
        file.read_to_string(&mut text)?;
    }
    Ok(text)
}

/// The line's date and its first `assets` values.
fn first_columns(line: &str, assets: usize) -> &str {
    match line.match_indices(',').nth(assets) {
        Some((end, _)) => &line[..end],
        None => line,
    }
}

impl Inputs {
    /// An empty folder, for a case at this multiple of its size.
    pub fn new(multiple: usize) -> Outcome<Self> {
        Ok(Self { folder: tempfile::tempdir()?, multiple })
    }

    /// Where the files are.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    fn create_data(&self) -> Outcome<BufWriter<File>> {
        Ok(BufWriter::new(File::create(self.folder().join("data.csv"))?))
    }

    /// As many assets as make a covariance matrix of that multiple of the entries.
    pub fn widened(&self, assets: usize) -> usize {
        (assets as f64 * (self.multiple as f64).sqrt()).round() as usize
    }

    /// That multiple of the days.
    pub fn lengthened(&self, days: usize) -> usize {
        days * self.multiple
    }

    /// Runs the program in the folder.
    pub fn command(&self, arguments: &str) -> Outcome<()> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(JOB).args(arguments.split_whitespace()).current_dir(self.folder());
        let output = command.output()?;
        if !output.status.success() {
            return Err(String::from_utf8(output.stderr)?.into());
        }
        Ok(())
    }

    /// The output of the `simulate` command.
    pub fn simulated(&self, arguments: &str) -> Outcome<()> {
        self.command(&format!("simulate {arguments} -o data.csv"))
    }

    /// Copies a real styles file to `styles.csv`.
    pub fn styles(&self, name: &str) -> Outcome<()> {
        Ok(std::fs::write(self.folder().join("styles.csv"), read_real(name)?)?)
    }

    /// The last days of a real file's first assets, run forwards and backwards in turn, so that prices join up.
    pub fn longer(&self, name: &str, assets: usize, days: usize) -> Outcome<()> {
        self.write_back_and_forth(&read_real(name)?, assets, days)
    }

    fn write_back_and_forth(&self, text: &str, assets: usize, days: usize) -> Outcome<()> {
        let lines: Vec<&str> = text.lines().map(|line| first_columns(line, assets)).collect();
        let mut lines_by_day: Vec<&[&str]> =
            lines[1..].chunk_by(|a, b| a[..DATE_LENGTH] == b[..DATE_LENGTH]).collect();
        let surplus_days = lines_by_day.len().saturating_sub(days);
        lines_by_day.drain(..surplus_days);

        let mut out = self.create_data()?;
        let mut dates = weekdays();
        writeln!(out, "{}", lines[0])?;
        for _ in 0..self.multiple {
            for (day, date) in lines_by_day.iter().zip(&mut dates) {
                for line in *day {
                    writeln!(out, "{date}{}", &line[DATE_LENGTH..])?;
                }
            }
            lines_by_day.reverse();
        }
        Ok(out.flush()?)
    }

    /// A real file of daily prices, with more assets: its own again, each copy a week further back.
    pub fn wider(&self, name: &str) -> Outcome<()> {
        const WEEK: usize = 5;
        let text = read_real(name)?;
        let rows: Vec<Vec<&str>> =
            text.lines().skip(1).map(|line| line.split(',').skip(1).collect()).collect();
        let real_assets = rows[0].len();
        let assets = self.widened(real_assets);
        let delay = |asset: usize| asset / real_assets * WEEK;

        let mut out = self.create_data()?;
        writeln!(out, "date,{}", asset_headings(assets))?;
        for (row, date) in (delay(assets - 1)..rows.len()).zip(weekdays()) {
            let prices: Vec<&str> =
                (0..assets).map(|asset| rows[row - delay(asset)][asset % real_assets]).collect();
            writeln!(out, "{date},{}", prices.join(","))?;
        }
        Ok(out.flush()?)
    }

    /// One-minute random walks, written as they are drawn, since they would not fit in memory.
    pub fn minutes(&self, assets: usize, days: usize) -> Outcome<()> {
        let mut random = Pcg64::seed_from_u64(1);
        let mut prices_in_cents = vec![100_000_i64; assets];
        let mut out = self.create_data()?;
        write!(out, "time,{}", asset_headings(assets))?;
        for date in weekdays().take(self.lengthened(days)) {
            for minute in TRADING_MINUTES {
                write!(out, "\n{date} {:02}:{:02}:00", minute / 60, minute % 60)?;
                for cents in &mut prices_in_cents {
                    *cents += random.random_range(-20..=20);
                    write!(out, ",{}.{:02}", *cents / 100, *cents % 100)?;
                }
            }
        }
        Ok(out.flush()?)
    }
}
