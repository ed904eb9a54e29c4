//! One asset's fields, told by their numbers where no heading says what they are.

use super::fields::Choice;
use super::head::Head;
use super::layout::{Column, Contents, Field, Layout};
use crate::error::{Result, refuse};
use crate::files::cells::headings;
use crate::files::cells::stamp::DateOrder;
use crate::note::assumption;
use crate::numeric::stats;
use crate::setting::Setting;

/// More columns than this are many assets.
const WIDEST: usize = 12;
const FEWEST_ROWS: usize = 20;
/// A bar's low is above this share of its open and close, and those are above this share of its high.
const NARROWEST_RATIO: f64 = 0.8;
/// Of the two columns inside the range, the close is the one from which the other opens this much nearer.
const CLEAR_RATIO: f64 = 0.7;

/// Reads one asset's bars, or its price and volume, under no headings or unknown ones.
pub fn unnamed_fields(head: &Head) -> Result<Option<Layout>> {
    if head.chosen().is_some() {
        return Ok(None);
    }
    let mut notes = Vec::new();
    let choice = if let Some(choice) = leading_bars(head, &head.numbers) {
        notes.extend(choice.note(head, &head.numbers));
        choice
    } else if let Some(choice) = fields_by_shape(head)? {
        notes.push(assumption!(
            "{} move as the fields of one asset do, and its prices are taken from {}; {} chooses another",
            head.columns.listed(&head.numbers),
            head.columns.heading(choice.columns[0].place),
            Setting::Column
        ));
        choice
    } else {
        return Ok(None);
    };
    Ok(Some(Layout { blocks: head.blocks(choice.columns), contents: choice.contents, notes }))
}

fn prices(head: &Head, fields: &[(Field, usize)]) -> Choice {
    let column = |&(field, place): &(Field, usize)| Column { place, asset: head.request.name.into(), field };
    Choice { columns: fields.iter().map(column).collect(), contents: Contents::Prices }
}

/// Whether something holds on nine rows in ten.
fn mostly(rows: usize, holds: impl Fn(usize) -> bool) -> bool {
    10 * (0..rows).filter(|&row| holds(row)).count() >= 9 * rows
}

/// The first four of `places`, if a table with dates and no headings has an open, high, low and close there.
pub fn leading_bars(head: &Head, places: &[usize]) -> Option<Choice> {
    if !head.columns.headings.is_empty() || head.dating.column().is_none() {
        return None;
    }
    let places = places.get(..4)?;
    let [open, high, low, close] = &head.values(places)[..] else { return None };
    let is_bar =
        |t: usize| low[t] > 0.0 && low[t] <= open[t].min(close[t]) && open[t].max(close[t]) <= high[t];
    let fields = [Field::Open, Field::High, Field::Low, Field::Value];
    mostly(open.len(), is_bar)
        .then(|| prices(head, &Vec::from_iter(fields.into_iter().zip(places.iter().copied()))))
}

/// Four columns that form bars, by their ranks among the columns of numbers.
struct Bars {
    high: usize,
    low: usize,
    /// The open and the close, in either order.
    inside: [usize; 2],
}

impl Bars {
    /// Whether two columns keep changing places between a third and a fourth, as no two assets would.
    fn around(values: &[Vec<f64>], inside: [usize; 2]) -> Option<Self> {
        let [a, b] = inside.map(|k| &values[k]);
        let rows = a.len();
        let swaps = (1..rows).filter(|&t| (a[t - 1] - b[t - 1]) * (a[t] - b[t]) < 0.0).count();
        if 4 * swaps <= rows {
            return None;
        }
        let is_just_below = |lower: f64, upper: f64| lower <= upper && lower > NARROWEST_RATIO * upper;
        let mut others = (0..values.len()).filter(|k| !inside.contains(k));
        let low = others.clone().find(|&k| mostly(rows, |t| is_just_below(values[k][t], a[t].min(b[t]))))?;
        let high = others.find(|&k| mostly(rows, |t| is_just_below(a[t].max(b[t]), values[k][t])))?;
        Some(Self { high, low, inside })
    }
}

/// The usual size of the step, in logarithms, from one column to another a row later.
fn mean_log_move(from: &[f64], to: &[f64]) -> f64 {
    stats::mean(
        from.iter().zip(&to[1..]).map(|(from, to)| (to / from).ln().abs()).filter(|step| step.is_finite()),
    )
}

/// Whether a column is of large whole numbers that leap from row to row.
fn is_volume(values: &[f64]) -> bool {
    const LEAST_VOLUME: f64 = 1_000.0;
    const LEAST_STEP: f64 = 0.15;
    values.iter().all(|value| value.is_nan() || (*value >= 0.0 && value.fract() == 0.0))
        && stats::median(values.iter().copied()) > LEAST_VOLUME
        && mean_log_move(values, values) > LEAST_STEP
}

fn is_newest_first(head: &Head) -> bool {
    let rows = &head.columns.rows;
    let falls = |order: DateOrder| {
        let dates: Vec<_> = rows.iter().filter_map(|row| head.dating.stamp(row, order)?.instant()).collect();
        dates.len() == rows.len() && dates.is_sorted_by(|a, b| a >= b)
    };
    DateOrder::ALL.into_iter().any(falls)
}

/// The fields that the numbers show, the close first.
fn fields_by_shape(head: &Head) -> Result<Option<Choice>> {
    let places = &head.numbers;
    if places.len() > WIDEST || head.columns.rows.len() < FEWEST_ROWS {
        return Ok(None);
    }
    let mut values = head.values(places);
    if is_newest_first(head) {
        for column in &mut values {
            column.reverse();
        }
    }
    Ok(bars_by_shape(head, &values)?.or_else(|| price_beside_volume(head, &values)))
}

/// An open, high, low and close among the `values` of the columns of numbers, which run from the oldest row.
fn bars_by_shape(head: &Head, values: &[Vec<f64>]) -> Result<Option<Choice>> {
    let places = &head.numbers;
    let mut pairs = (0..places.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
    let Some(Bars { high, low, inside: [a, b] }) = pairs.find_map(|inside| Bars::around(values, inside))
    else {
        return Ok(None);
    };
    let a_to_b = mean_log_move(&values[a], &values[b]);
    let b_to_a = mean_log_move(&values[b], &values[a]);
    let [close, open] = if a_to_b < CLEAR_RATIO * b_to_a {
        [a, b]
    } else if b_to_a < CLEAR_RATIO * a_to_b {
        [b, a]
    } else {
        refuse!(
            "{} move as one asset's open, high, low and close do, but do not show which is the close; \
             name it with {}",
            head.columns.listed(places),
            Setting::Column
        );
    };
    let fields = [(Field::Value, close), (Field::Open, open), (Field::High, high), (Field::Low, low)];
    Ok(Some(prices(head, &fields.map(|(field, k)| (field, places[k])))))
}

/// The one column that creeps as a price does, where all the others leap as volumes do.
fn price_beside_volume(head: &Head, values: &[Vec<f64>]) -> Option<Choice> {
    let places = &head.numbers;
    // Where a heading names the volume, the other one names the asset.
    if places.iter().any(|&place| headings::names_no_price(&head.columns.heading(place))) {
        return None;
    }
    let (volumes, others): (Vec<usize>, Vec<usize>) = (0..places.len()).partition(|&k| is_volume(&values[k]));
    let creeps = |price: usize, volume: usize| {
        let is_positive = !values[price].iter().any(|value| *value <= 0.0);
        is_positive
            && 5.0 * mean_log_move(&values[price], &values[price])
                < mean_log_move(&values[volume], &values[volume])
    };
    match (&others[..], volumes.first()) {
        (&[price], Some(&volume)) if creeps(price, volume) => {
            Some(prices(head, &[(Field::Value, places[price])]))
        }
        _ => None,
    }
}
