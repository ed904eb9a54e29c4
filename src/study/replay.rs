//! The returns of a past stretch, for a stress.

use super::forecast::AssetForecast;
use super::plan::Stretch;
use crate::error::{Result, refuse};
use crate::market::{Period, find_asset};
use crate::models::without_drift;
use crate::note::{Note, warning};
use crate::numeric::Matrix;
use crate::setting::Setting;

const SHORTEST: usize = 5;

/// A row for each period of a stretch, and a column for each asset.
#[derive(Clone, Debug)]
pub struct Replay {
    pub returns: Matrix,
    /// The returns less any evident mean, such as a bill's interest, which is no risk.
    pub surprises: Matrix,
}

fn in_words(rows: &[usize], periods: &[Period]) -> String {
    match (rows.first(), rows.last()) {
        (Some(&first), Some(&last)) => format!("from {} to {}", periods[first], periods[last]),
        _ => "on no date".into(),
    }
}

/// The stretch's periods on which every asset has a return. Notes it if those are not all.
pub fn of(forecast: &AssetForecast, stretch: Stretch, notes: &mut Vec<Note>) -> Result<Replay> {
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
    // Drifts are told from the whole history: within a crash alone, the fall itself would pass for one.
    let surprises_of = |&asset: &usize| without_drift(&Vec::from_iter(returns.col(asset).iter().copied()));
    let surprises: Vec<Vec<f64>> = assets.iter().map(surprises_of).collect();
    Ok(Replay {
        returns: Matrix::from_fn(rows.len(), assets.len(), |t, k| returns[(rows[t], assets[k])]),
        surprises: Matrix::from_fn(rows.len(), assets.len(), |t, k| surprises[k][rows[t]]),
    })
}
