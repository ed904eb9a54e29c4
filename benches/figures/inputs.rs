//! Makes a case's input, `data.csv`, at a given multiple of its size.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use chrono::{Datelike, NaiveDate};
use rand::{RngExt, SeedableRng};

use crate::{JOB, Outcome};

/// `None` if the real data is not there.
pub type Prepared = Outcome<Option<()>>;

const DATE_LENGTH: usize = "2000-01-03".len();

pub struct Inputs {
    folder: tempfile::TempDir,
    times: usize,
}

fn weekdays() -> impl Iterator<Item = NaiveDate> {
    NaiveDate::default().iter_days().filter(|day| day.weekday().number_from_monday() <= 5)
}

fn numbered(assets: usize) -> String {
    Vec::from_iter((0..assets).map(|asset| format!("A{asset}"))).join(",")
}

fn real(name: &str) -> Outcome<Option<String>> {
    let Some(folder) = std::env::var_os("TENSORFOLIO_DATA") else { return Ok(None) };
    let (mut file, mut text) = (File::open(PathBuf::from(folder).join(name))?, String::new());
    if name.ends_with(".gz") {
        flate2::read::GzDecoder::new(file).read_to_string(&mut text)?;
    } else {
        file.read_to_string(&mut text)?;
    }
    Ok(Some(text))
}

impl Inputs {
    pub fn new(times: usize) -> Outcome<Self> {
        Ok(Self { folder: tempfile::tempdir()?, times })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    fn create(&self) -> Outcome<BufWriter<File>> {
        Ok(BufWriter::new(File::create(self.folder().join("data.csv"))?))
    }

    /// As many assets as make a covariance matrix of that multiple of the entries.
    pub fn widened(&self, assets: usize) -> usize {
        (assets as f64 * (self.times as f64).sqrt()).round() as usize
    }

    pub fn lengthened(&self, days: usize) -> usize {
        days * self.times
    }

    pub fn command(&self, arguments: &str) -> Prepared {
        let mut command = Command::new(std::env::current_exe()?);
        let output =
            command.arg(JOB).args(arguments.split_whitespace()).current_dir(self.folder()).output()?;
        if output.status.success() { Ok(Some(())) } else { Err(String::from_utf8(output.stderr)?.into()) }
    }

    pub fn simulated(&self, arguments: &str) -> Prepared {
        self.command(&format!("simulate {arguments} -o data.csv"))
    }

    pub fn styles(&self, name: &str) -> Prepared {
        Ok(real(name)?.map(|text| std::fs::write(self.folder().join("styles.csv"), text)).transpose()?)
    }

    /// The last days of a real file's first assets, run forwards and backwards in turn, so that prices join up.
    pub fn longer(&self, name: &str, assets: usize, days: usize) -> Prepared {
        real(name)?.map_or(Ok(None), |text| self.lengthen(&text, assets, days))
    }

    /// As [`Self::longer`], with the assets made up by setting stretches of the history side by side.
    pub fn folded(&self, name: &str, assets: usize, days: usize) -> Prepared {
        let Some(text) = real(name)? else { return Ok(None) };
        let rows: Vec<&str> = text.lines().skip(1).collect();
        let copies = assets.div_ceil(rows[0].matches(',').count());
        let stride = (rows.len() - days) / (copies - 1);
        let mut folded = format!("date,{}", numbered(assets));
        for day in 0..days {
            folded += &format!("\n{}", &rows[day][..DATE_LENGTH]);
            folded.extend((0..copies).map(|copy| &rows[copy * stride + day][DATE_LENGTH..]));
        }
        self.lengthen(&folded, assets, days)
    }

    fn lengthen(&self, text: &str, assets: usize, days: usize) -> Prepared {
        let lines: Vec<&str> = text
            .lines()
            .map(|line| line.match_indices(',').nth(assets).map_or(line, |(end, _)| &line[..end]))
            .collect();
        let mut by_day: Vec<&[&str]> =
            lines[1..].chunk_by(|a, b| a[..DATE_LENGTH] == b[..DATE_LENGTH]).collect();
        by_day.drain(..by_day.len().saturating_sub(days));
        let (mut out, mut dates) = (self.create()?, weekdays());
        writeln!(out, "{}", lines[0])?;
        for _ in 0..self.times {
            for (day, date) in by_day.iter().zip(&mut dates) {
                day.iter().try_for_each(|line| writeln!(out, "{date}{}", &line[DATE_LENGTH..]))?;
            }
            by_day.reverse();
        }
        Ok(Some(out.flush()?))
    }

    /// A real file of daily prices, with more assets: its own again, each copy a week further back.
    pub fn wider(&self, name: &str) -> Prepared {
        const SHIFT: usize = 5;
        let Some(text) = real(name)? else { return Ok(None) };
        let rows: Vec<Vec<&str>> =
            text.lines().skip(1).map(|line| line.split(',').skip(1).collect()).collect();
        let (own, mut out) = (rows[0].len(), self.create()?);
        let assets = self.widened(own);
        writeln!(out, "date,{}", numbered(assets))?;
        for (row, date) in ((assets - 1) / own * SHIFT..rows.len()).zip(weekdays()) {
            let prices = (0..assets).map(|asset| rows[row - asset / own * SHIFT][asset % own]);
            writeln!(out, "{date},{}", Vec::from_iter(prices).join(","))?;
        }
        Ok(Some(out.flush()?))
    }

    /// Random walks, written as they are drawn, since they would not fit in memory.
    pub fn minutes(&self, assets: usize, days: usize) -> Prepared {
        let (mut out, mut random) = (self.create()?, rand_pcg::Pcg64::seed_from_u64(1));
        let mut cents = vec![100_000_i64; assets];
        write!(out, "time,{}", numbered(assets))?;
        for (date, minute) in weekdays()
            .take(self.lengthened(days))
            .flat_map(|date| (570..=960).map(move |minute| (date, minute)))
        {
            write!(out, "\n{date} {:02}:{:02}:00", minute / 60, minute % 60)?;
            for price in &mut cents {
                *price += random.random_range(-20..=20);
                write!(out, ",{}.{:02}", *price / 100, *price % 100)?;
            }
        }
        Ok(Some(out.flush()?))
    }
}
