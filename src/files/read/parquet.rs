//! A Parquet file as text, a slice of rows at a time. Numbers are written so that they read back exactly.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use chrono::{DateTime, Days, NaiveDate};
use polars::prelude::{AnyValue, Column, DataType, ParquetReader, PolarsResult, SerReader, TimeUnit};

use super::fields::quoted;
use crate::error::{Result, contain, refused};

const CELLS_AT_A_TIME: usize = 1 << 23;

pub struct Text {
    path: PathBuf,
    rows: std::ops::Range<usize>,
    step: usize,
    pending: Cursor<Vec<u8>>,
}

/// polars panics on column types that this build leaves out.
fn guarded<T>(work: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    let advice = "write it again with plain date, text and float columns";
    match contain(|| Ok(work())) {
        Ok(result) => result.map_err(|error| {
            refused!(
                "the Parquet file cannot be read ({}); {advice}",
                crate::text::printable(&error.to_string())
            )
        }),
        Err(_) => {
            Err(refused!("the Parquet file is damaged, or has a column type that is not supported; {advice}"))
        }
    }
}

impl Text {
    pub fn open(path: &Path) -> Result<Self> {
        guarded(|| {
            let mut reader = ParquetReader::new(File::open(path)?);
            let names: Vec<String> = reader.schema()?.iter_names().map(|name| quoted(name, '\t')).collect();
            let pending = Cursor::new((names.join("\t") + "\n").into_bytes());
            Ok(Self {
                path: path.into(),
                rows: 0..reader.num_rows()?,
                step: (CELLS_AT_A_TIME / names.len().max(1)).max(1),
                pending,
            })
        })
    }

    fn next_slice(&mut self) -> PolarsResult<Vec<u8>> {
        let count = self.step.min(self.rows.len());
        let frame = ParquetReader::new(File::open(&self.path)?)
            .with_slice(Some((self.rows.start, count)))
            .finish()?;
        self.rows.start += count;
        let mut lines = vec![Vec::new(); frame.height()];
        for column in frame.columns() {
            write_column(column, &mut lines)?;
        }
        lines.iter_mut().filter_map(|line| line.last_mut()).for_each(|last| *last = b'\n');
        Ok(lines.concat())
    }
}

fn write_column(column: &Column, lines: &mut [Vec<u8>]) -> PolarsResult<()> {
    let series = column.as_materialized_series().rechunk();
    if *series.dtype() == DataType::Float64 {
        let mut buffer = zmij::Buffer::new();
        for (line, value) in
            lines.iter_mut().zip(series.f64()?.downcast_iter().flat_map(|array| array.iter()))
        {
            line.extend_from_slice(value.map_or("", |value| buffer.format(*value)).as_bytes());
            line.push(b'\t');
        }
    } else {
        lines.iter_mut().zip(series.iter()).for_each(|(line, value)| {
            line.extend_from_slice((cell(&value).unwrap_or_default() + "\t").as_bytes())
        });
    }
    Ok(())
}

fn cell(value: &AnyValue) -> Option<String> {
    Some(match value {
        AnyValue::Null => return None,
        AnyValue::Date(days) => NaiveDate::MIN
            .checked_add_days(Days::new(
                (i64::from(*days) + (NaiveDate::default() - NaiveDate::MIN).num_days()) as u64,
            ))?
            .to_string(),
        AnyValue::Datetime(ticks, unit, zone) => {
            let utc = match unit {
                TimeUnit::Nanoseconds => DateTime::from_timestamp_nanos(*ticks),
                TimeUnit::Microseconds => DateTime::from_timestamp_micros(*ticks)?,
                TimeUnit::Milliseconds => DateTime::from_timestamp_millis(*ticks)?,
            };
            match zone.map(|zone| zone.parse::<chrono_tz::Tz>()) {
                Some(Ok(zone)) => utc.with_timezone(&zone).to_rfc3339(),
                Some(Err(_)) => utc.to_rfc3339(),
                None => utc.naive_utc().to_string(),
            }
        }
        AnyValue::Float32(value) => value.to_string(),
        other => other
            .get_str()
            .map_or_else(|| other.to_string(), |text| quoted(&text.replace(['\r', '\n'], " "), '\t')),
    })
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.pending.position() == self.pending.get_ref().len() as u64 && !self.rows.is_empty() {
            self.pending = Cursor::new(guarded(|| self.next_slice()).map_err(std::io::Error::other)?);
        }
        self.pending.read(buffer)
    }
}
