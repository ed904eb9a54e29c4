//! Sizes the rows of a file of holdings by their money or by their weights, and adds them up.

use super::book::{Holdings, UnmodelledPosition};
use super::position::{Position, Subject};
use super::vocabulary::TotalLabel;
use crate::error::{Result, refuse};
use crate::note::{Note, warning};
use crate::portfolio::book::Book;
use crate::setting::Setting;
use crate::text::percent;

/// Weights without a percent sign that add up to more than this are in some other unit.
const MOST_LEVERAGE: f64 = 1.5;
/// How far a file's weights may be from its values, or their sum from one, by rounding and stale prices.
const WEIGHT_SLACK: f64 = 0.02;
/// Rounded weights may add up to this much more or less than one.
const ROUNDING: f64 = 0.005;

/// A row for what the file holds without listing it.
pub fn unlisted_row(subject: Subject, value: Option<f64>, weight: Option<f64>) -> Position {
    Position { subject, value, weight, ..Position::labelled("what the file does not list".into()) }
}

/// What weights leave is cash where a user wrote them, and something unknown where a statement reports them.
fn unlisted_subject(rows: &[Position]) -> Subject {
    let is_statement = rows.iter().any(|row| row.quantity.is_some());
    if is_statement { Subject::Unknown(TotalLabel::No) } else { Subject::Cash }
}

/// What a row is worth: the file's own value, or else its quantity at the file's price or the market's.
fn worth(row: &Position, prices: &[f64]) -> Option<f64> {
    let usual_price = match row.subject {
        Subject::Asset(asset) => Some(prices[asset]).filter(|price| !price.is_nan()),
        Subject::Cash => Some(1.0),
        Subject::Unknown(_) => None,
    };
    if row.value.is_some() {
        return row.value;
    }
    let quantity = row.quantity?;
    if quantity == 0.0 {
        return Some(0.0);
    }
    Some(quantity * row.price.or(usual_price.map(|price| price * row.quote_factor))?)
}

/// Whether the file's weights are read rather than its sums of money: where it has no others, or where they
/// disagree, as values in several currencies do.
pub fn goes_by_weights(rows: &[Position], prices: &[f64], notes: &mut Vec<Note>) -> bool {
    let securities = || rows.iter().filter(|row| row.subject != Subject::Cash);
    if rows.iter().all(|row| row.quantity.is_none() && row.value.is_none()) {
        return true;
    }
    if securities().next().is_none() || securities().any(|row| row.weight.is_none()) {
        return false;
    }
    let all_weights: f64 = rows.iter().filter_map(|row| row.weight).sum();
    let Some(worths) = securities().map(|row| worth(row, prices)).collect::<Option<Vec<f64>>>() else {
        return true;
    };
    if securities().all(|row| row.value.is_none() && row.price.is_none()) {
        return (all_weights - 1.0).abs() > ROUNDING;
    }
    let weight_sum: f64 = securities().filter_map(|row| row.weight).map(f64::abs).sum();
    let worth_sum: f64 = worths.iter().map(|worth| worth.abs()).sum();
    let weights = securities().filter_map(|row| row.weight);
    let differs =
        |(weight, worth): (f64, &f64)| (weight / weight_sum - worth / worth_sum).abs() > WEIGHT_SLACK;
    // The weights of several accounts each add up to one, and say nothing of the whole.
    let is_one_account = all_weights <= 1.0 + WEIGHT_SLACK;
    let do_disagree = is_one_account && weights.zip(&worths).any(differs);
    if do_disagree {
        notes.push(warning!(
            "its values are out of proportion to its weights, so only the weights are read; {} gives the sum",
            Setting::Amount
        ));
    }
    do_disagree
}

/// The holdings by the rows' weights.
pub fn by_weights(mut rows: Vec<Position>, prices: Vec<f64>) -> Result<Holdings> {
    if let Some(row) = rows.iter().find(|row| row.weight.is_none()) {
        refuse!("{} has no weight, where the other rows go by theirs; fill it in", row.label);
    }
    let sum: f64 = rows.iter().filter_map(|row| row.weight).sum();
    if sum > MOST_LEVERAGE {
        refuse!("the weights add up to {}; write them as 0.05 or 5%", percent(sum));
    }
    let subject = if sum < 1.0 - ROUNDING { unlisted_subject(&rows) } else { Subject::Cash };
    rows.push(unlisted_row(subject, None, Some(1.0 - sum)));
    Ok(add_up(&rows, |row| row.weight, prices))
}

/// Adds up lots and accounts, each of the given `size`, into weights.
fn add_up(rows: &[Position], size: impl Fn(&Position) -> Option<f64>, prices: Vec<f64>) -> Holdings {
    let mut weights = vec![0.0; prices.len()];
    let mut cash = 0.0;
    let mut unmodelled: Vec<UnmodelledPosition> = Vec::new();
    for row in rows {
        let weight = size(row).unwrap_or(0.0);
        match row.subject {
            Subject::Asset(asset) => weights[asset] += weight,
            Subject::Cash => cash += weight,
            Subject::Unknown(_) if size(row) == Some(0.0) && row.quantity.unwrap_or(0.0) == 0.0 => {}
            Subject::Unknown(_) => match unmodelled.iter_mut().find(|known| known.name == row.label) {
                Some(known) => known.weight += weight,
                None => unmodelled.push(UnmodelledPosition { name: row.label.clone(), weight, value: None }),
            },
        }
    }
    Holdings { book: Book { weights, prices, ..Book::default() }, cash, unmodelled, notes: Vec::new() }
}

/// The holdings by the rows' sums of money.
pub fn in_money(mut rows: Vec<Position>, assets: &[String], prices: Vec<f64>) -> Result<Holdings> {
    for row in &mut rows {
        row.value = worth(row, &prices);
        match row.subject {
            Subject::Asset(asset) if row.value.is_none() && row.quantity.is_some() => {
                refuse!("there is no price for the shares of {}; add a price column", assets[asset])
            }
            Subject::Asset(_) | Subject::Cash if row.value.is_none() => {
                refuse!("it gives no amount for {}; write 0 if none is held", row.label)
            }
            Subject::Asset(_) | Subject::Cash | Subject::Unknown(_) => {}
        }
    }
    let mut total: f64 = rows.iter().filter_map(|row| row.value).sum();
    if !total.is_finite() || total <= 0.0 {
        refuse!("the holdings are worth nothing in all; add a row called cash");
    }
    // Weights that fall short of one show that there is more than the rows.
    if let Some(listed_share) = rows.iter().map(|row| row.weight).sum::<Option<f64>>()
        && (WEIGHT_SLACK..1.0 - WEIGHT_SLACK).contains(&listed_share)
    {
        rows.push(unlisted_row(unlisted_subject(&rows), Some(total / listed_share - total), None));
        total /= listed_share;
    }
    let mut holdings = add_up(&rows, |row| row.value.map(|value| value / total), prices);
    holdings.book.amount = Some(total);
    for position in &mut holdings.unmodelled {
        let own = rows.iter().filter(|row| row.label == position.name && row.subject != Subject::Cash);
        position.value = own.map(|row| row.value).sum();
    }
    count_shares(&rows, &mut holdings.book);
    Ok(holdings)
}

/// Sets the shares held, and the prices at which they make up the file's values. So a bond that is quoted per
/// 100, or a share in another currency, is traded at what one unit is worth in the account.
fn count_shares(rows: &[Position], book: &mut Book) {
    const CENT: f64 = 0.01;
    let mut shares = vec![0.0; book.prices.len()];
    let mut values = vec![0.0; book.prices.len()];
    let mut are_all_counted = true;
    for row in rows {
        let Subject::Asset(asset) = row.subject else { continue };
        book.prices[asset] = row.price.unwrap_or(book.prices[asset]);
        if let Some(quantity) = row.quantity {
            shares[asset] += quantity;
            values[asset] += row.value.unwrap_or(0.0);
        } else if row.value != Some(0.0) {
            are_all_counted = false;
        }
    }
    for ((price, count), value) in book.prices.iter_mut().zip(&shares).zip(&values) {
        let implied = value / count;
        let is_as_quoted = (count * *price - value).abs() <= CENT;
        if implied.is_finite() && implied > 0.0 && !is_as_quoted {
            *price = implied;
        }
    }
    if are_all_counted && rows.iter().any(|row| row.quantity.is_some()) {
        book.shares = Some(shares);
    }
}
