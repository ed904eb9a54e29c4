//! Arrow's arrays as columns of cells.

use chrono::{DateTime, FixedOffset, Months, NaiveDate, TimeDelta, Utc};
use chrono_tz::Tz;
use polars_arrow::array::{Array, BinaryViewArray, BooleanArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, Field, TimeUnit};
use polars_arrow::types::NativeType;

use crate::files::cells::cell::Cell;
use crate::files::cells::stamp::{Stamp, Time};
use crate::files::cells::times::parse_offset;
use crate::realized::ticks::NANOSECONDS;

/// The cells of one column.
pub enum Column {
    /// NaN is empty.
    Numbers(Vec<f64>),
    Texts(Utf8ViewArray),
    Cells(Vec<Cell<'static>>),
}

impl Column {
    /// The cell in a row; empty beyond the column's end.
    #[inline]
    pub fn cell(&self, row: usize) -> Cell<'_> {
        let cell = match self {
            Self::Numbers(numbers) => numbers.get(row).map(|&number| Cell::of_number(number)),
            Self::Texts(texts) => texts.get(row).map(Cell::of_text),
            Self::Cells(cells) => cells.get(row).map(Cell::borrowed),
        };
        cell.unwrap_or(Cell::Empty)
    }
}

/// The type as which a column is decoded, unless it is of a type that no cell can hold, such as a list.
pub fn plain_type(stored: &ArrowDataType) -> Option<ArrowDataType> {
    use ArrowDataType as Type;
    match stored {
        Type::Extension(extension) => plain_type(&extension.inner),
        Type::Dictionary(_, values, _) => plain_type(values),
        Type::Utf8 | Type::LargeUtf8 | Type::Utf8View => Some(Type::Utf8View),
        Type::Binary | Type::LargeBinary | Type::BinaryView => Some(Type::BinaryView),
        Type::Null | Type::Boolean | Type::Float32 | Type::Float64 | Type::Decimal(..) => {
            Some(stored.clone())
        }
        Type::Int8 | Type::Int16 | Type::Int32 | Type::Int64 => Some(stored.clone()),
        Type::UInt8 | Type::UInt16 | Type::UInt32 | Type::UInt64 => Some(stored.clone()),
        Type::Date32 | Type::Date64 | Type::Timestamp(..) | Type::Time32(_) | Type::Time64(_) => {
            Some(stored.clone())
        }
        _ => None,
    }
}

fn numbers<T: NativeType>(array: &dyn Array, convert: impl Fn(T) -> f64) -> Option<Column> {
    let array: &PrimitiveArray<T> = array.as_any().downcast_ref()?;
    Some(Column::Numbers(array.iter().map(|value| value.map_or(f64::NAN, |&value| convert(value))).collect()))
}

/// Whole numbers that stand for dates or times. One that is out of range is kept, for a message to name.
fn counts<T: NativeType + Into<i64>>(
    array: &dyn Array,
    convert: impl Fn(i64) -> Option<Cell<'static>>,
) -> Option<Column> {
    let array: &PrimitiveArray<T> = array.as_any().downcast_ref()?;
    let cell = |count: i64| convert(count).unwrap_or_else(|| Cell::Text(format!("{count}?").into()));
    Some(Column::Cells(
        array.iter().map(|count| count.map_or(Cell::Empty, |&count| cell(count.into()))).collect(),
    ))
}

/// The decimal that a single-precision number was meant to be: 100.42 rather than 100.41999817.
fn widened(value: f32) -> f64 {
    fast_float2::parse(zmij::Buffer::new().format(value)).unwrap_or(f64::from(value))
}

fn nanoseconds_in(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => NANOSECONDS,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}

fn moment(ticks: i64, unit: TimeUnit) -> Option<DateTime<Utc>> {
    let per_second = NANOSECONDS / nanoseconds_in(unit);
    let within_second = ticks.rem_euclid(per_second) * nanoseconds_in(unit);
    DateTime::from_timestamp(ticks.div_euclid(per_second), within_second as u32)
}

/// Moments on the clock of their zone, which is a name such as Asia/Tokyo or an offset such as +08:00.
fn timestamps(array: &dyn Array, unit: TimeUnit, zone: Option<&str>) -> Option<Column> {
    let named: Option<Tz> = zone.and_then(|zone| zone.parse().ok());
    let fixed = FixedOffset::east_opt(zone.and_then(parse_offset).unwrap_or(0))?;
    counts::<i64>(array, |ticks| {
        let moment = moment(ticks, unit)?;
        let stamp: Stamp = match named {
            Some(named) => moment.with_timezone(&named).fixed_offset().into(),
            None if zone.is_some() => moment.with_timezone(&fixed).into(),
            None => moment.naive_utc().into(),
        };
        Some(Cell::Date(stamp))
    })
}

fn time_of_day(ticks: i64, unit: TimeUnit) -> Option<Cell<'static>> {
    Some(Cell::Time(Time { nanoseconds: ticks.checked_mul(nanoseconds_in(unit))?, offset: None }))
}

fn days_after_1970(days: i64) -> Option<NaiveDate> {
    NaiveDate::default().checked_add_signed(TimeDelta::try_days(days)?)
}

fn date_cell(date: Option<NaiveDate>) -> Option<Cell<'static>> {
    date.map(|date| Cell::Date(date.into()))
}

/// The frequency of a column of pandas periods, such as "M" or "W-FRI".
fn period_frequency(field: &Field) -> Option<String> {
    let details = match &field.dtype {
        ArrowDataType::Extension(extension) => extension.metadata.as_ref()?,
        _ => field.metadata.as_ref()?.get("ARROW:extension:metadata")?,
    };
    let details: serde_json::Value = serde_json::from_str(details).ok()?;
    Some(details["freq"].as_str()?.into())
}

/// The last day of a pandas period, which is stored as a count of periods since 1970.
fn period_end(count: i64, frequency: &str) -> Option<NaiveDate> {
    const WEEK_ENDS: [&str; 7] = ["W-SUN", "W-MON", "W-TUE", "W-WED", "W-THU", "W-FRI", "W-SAT"];
    let count = i64::from(i32::try_from(count).ok()?);
    let months_each = match frequency {
        "D" => return days_after_1970(count),
        // 1970 began on a Thursday, three working days into its week.
        "B" => return days_after_1970((count + 3).div_euclid(5) * 7 + (count + 3).rem_euclid(5) - 3),
        "M" | "ME" => 1,
        "Q-DEC" | "QE-DEC" => 3,
        "A-DEC" | "Y-DEC" | "YE-DEC" => 12,
        weekly => {
            let after_sunday = WEEK_ENDS.iter().position(|known| *known == weekly)? as i64;
            return days_after_1970(7 * count + after_sunday - 4);
        }
    };
    let months_since_year_zero = u32::try_from(1970 * 12 + (count + 1) * months_each).ok()?;
    NaiveDate::from_ymd_opt(0, 1, 1)?.checked_add_months(Months::new(months_since_year_zero))?.pred_opt()
}

/// The cells of an array that was decoded as the [`plain_type`] of this field.
pub fn column(array: &dyn Array, field: &Field) -> Option<Column> {
    use ArrowDataType as Type;
    if let Some(frequency) = period_frequency(field) {
        return counts::<i64>(array, |count| date_cell(period_end(count, &frequency)));
    }
    match array.dtype() {
        Type::Null => Some(Column::Numbers(Vec::new())),
        Type::Float64 => numbers::<f64>(array, |value| value),
        Type::Float32 => numbers::<f32>(array, widened),
        Type::Int8 => numbers::<i8>(array, f64::from),
        Type::Int16 => numbers::<i16>(array, f64::from),
        Type::Int32 => numbers::<i32>(array, f64::from),
        Type::Int64 => numbers::<i64>(array, |value| value as f64),
        Type::UInt8 => numbers::<u8>(array, f64::from),
        Type::UInt16 => numbers::<u16>(array, f64::from),
        Type::UInt32 => numbers::<u32>(array, f64::from),
        Type::UInt64 => numbers::<u64>(array, |value| value as f64),
        Type::Decimal(_, scale) => numbers::<i128>(array, |value| value as f64 / 10_f64.powi(*scale as i32)),
        Type::Date32 => counts::<i32>(array, |days| date_cell(days_after_1970(days))),
        Type::Date64 => timestamps(array, TimeUnit::Millisecond, None),
        Type::Timestamp(unit, zone) => timestamps(array, *unit, zone.as_deref()),
        Type::Time32(unit) => counts::<i32>(array, |ticks| time_of_day(ticks, *unit)),
        Type::Time64(unit) => counts::<i64>(array, |ticks| time_of_day(ticks, *unit)),
        Type::Utf8View => array.as_any().downcast_ref().cloned().map(Column::Texts),
        Type::BinaryView => {
            array.as_any().downcast_ref::<BinaryViewArray>()?.to_utf8view().ok().map(Column::Texts)
        }
        Type::Boolean => {
            let flags: &BooleanArray = array.as_any().downcast_ref()?;
            let cell = |flag: bool| Cell::of_text(if flag { "true" } else { "false" });
            Some(Column::Cells(flags.iter().map(|flag| flag.map_or(Cell::Empty, cell)).collect()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pandas_period_is_dated_by_its_last_day() {
        // The counts are pandas.Period("2010-01-06", frequency).ordinal.
        for (count, frequency, end) in [
            (480, "M", "2010-01-31"),
            (160, "Q-DEC", "2010-03-31"),
            (40, "Y-DEC", "2010-12-31"),
            (2088, "W-FRI", "2010-01-08"),
            (2089, "W-SUN", "2010-01-10"),
            (10439, "B", "2010-01-06"),
        ] {
            assert_eq!(period_end(count, frequency), end.parse().ok(), "{frequency}");
        }
    }
}
