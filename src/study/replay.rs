//! The returns of a past stretch, for a stress.

use super::forecast::AssetForecast;
use super::plan::Stretch;
use crate::error::{Result, refuse};
use crate::market::{Period, find_asset};
use crate::note::{Note, warning};
use crate::numeric::Matrix;
use crate::setting::Setting;

const SHORTEST: usize = 5;

fn in_words(rows: &[usize], periods: &[Period]) -> String {
    match (rows.first(), rows.last()) {
        (Some(&first), Some(&last)) => format!("from {} to {}", periods[first], periods[last]),
        _ => "on no date".into(),
    }
}

/// The returns of the stretch's periods on which every asset has one. Notes it if those are not all.
pub fn returns(forecast: &AssetForecast, stretch: Stretch, notes: &mut Vec<Note>) -> Result<Matrix> {
    let Some(fit) = &forecast.fit else {
        refuse!("a replay needs the history of returns, which a ready matrix lacks")
    };
    let market = fit.whole.uncut();
    let periods = &market.periods;
    let returns = market.whole().returns()?;
    let assets = forecast
        .assets
        .iter()
        .map(|name| find_asset(&market.assets, name))
        .collect::<Result<Vec<usize>>>()?;
    let is_wanted = |row: &usize| (stretch.first..=stretch.last).contains(&periods[*row]);
    let complete: Vec<usize> =
        (0..periods.len()).filter(|&row| assets.iter().all(|&asset| market.observed(row, asset))).collect();
    let rows: Vec<usize> = complete.iter().copied().filter(is_wanted).collect();
    if rows.len() < SHORTEST {
        refuse!(
            "{} needs {SHORTEST} periods and has {}; every asset has data {}",
            Setting::Replay,
            rows.len(),
            in_words(&complete, periods)
        );
    }
    let overhangs = stretch.first < periods[0] || stretch.last > periods[periods.len() - 1];
    if overhangs || rows.len() < (0..periods.len()).filter(is_wanted).count() {
        notes.push(warning!(
            "the replay covers only the {} periods {}, on which every asset has data",
            rows.len(),
            in_words(&rows, periods)
        ));
    }
    Ok(Matrix::from_fn(rows.len(), assets.len(), |t, k| returns[(rows[t], assets[k])]))
}
