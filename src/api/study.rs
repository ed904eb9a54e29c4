//! A study, as programs hold it.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::error::Error;
use super::results::{Backtest, Forecast, Performance, Portfolio, Risk, Tail};
use crate::files::session::Fingerprint;
use crate::note::{Note, gravest_first};
use crate::numeric::Progress;
use crate::portfolio::Status;
use crate::setting::Setting;
use crate::study::session::fingerprints;
use crate::study::{self, InMemory, Pipeline, setting_named};

/// A set of choices: the data, the model, the portfolio's objective and limits.
///
/// Each setting has the name and the spelling of its command-line flag, and `data` names a file, a folder
/// or a demo. Whatever is not set has its default.
///
/// A study and those made from it share their work: the data is read and the model fitted once, for as long
/// as the files stay as they are.
#[derive(Clone, Default)]
pub struct Study {
    pub(crate) choices: study::Study,
    returns: Option<Arc<InMemory>>,
    shared: Arc<Mutex<SharedWork>>,
}

/// Results so far, and the files that they came from.
#[derive(Default)]
struct SharedWork {
    pipeline: Arc<Pipeline>,
    files: Vec<Fingerprint>,
}

impl SharedWork {
    fn on(returns: Option<Arc<InMemory>>) -> Self {
        Self { pipeline: Arc::new(Pipeline::on(returns)), files: Vec::new() }
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&self.choices, out)
    }
}

/// Returns in memory are compared by identity: they are equal only if they come from one call of `with_returns`.
impl PartialEq for Study {
    fn eq(&self, other: &Self) -> bool {
        self.choices == other.choices
            && self.returns.as_ref().map(Arc::as_ptr) == other.returns.as_ref().map(Arc::as_ptr)
    }
}

impl Eq for Study {}

fn texts(notes: impl IntoIterator<Item = Note>) -> Vec<String> {
    gravest_first(notes).iter().map(ToString::to_string).collect()
}

fn by_asset(assets: &[String], values: &[f64]) -> Vec<(String, f64)> {
    assets.iter().cloned().zip(values.iter().copied()).collect()
}

impl Study {
    /// A study with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// This study with one more setting, such as `("max-weight", "5%")`.
    ///
    /// A setting that takes several values, such as `data` or `lock`, gains one; any other is replaced.
    ///
    /// # Errors
    /// [`Error::Usage`] if there is no such setting, or the value does not suit it.
    pub fn with(self, name: &str, value: &str) -> Result<Self, Error> {
        let setting = setting_named(name)?;
        let mut choices = self.choices.set(setting, value)?;
        if setting == Setting::Data {
            choices = choices.with_files_sorted()?;
        }
        Ok(Self { choices, ..self })
    }

    /// This study on returns held in memory, in place of files: decimal, simple, and a row for each period.
    ///
    /// NaN is a missing return. The periods are taken for trading days unless `periods-per-year` is set, and
    /// settings name them by row, as in `#250`.
    ///
    /// # Errors
    /// [`Error::Refused`] if a name repeats, a row has another length, or a return is infinite or below −1.
    pub fn with_returns(self, assets: &[impl AsRef<str>], rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        let assets = assets.iter().map(|asset| asset.as_ref().to_string()).collect();
        let rows: Vec<&[f64]> = rows.iter().map(AsRef::as_ref).collect();
        let returns = Some(Arc::new(InMemory::new(assets, &rows)?));
        Ok(Self { shared: Arc::new(Mutex::new(SharedWork::on(returns.clone()))), returns, ..self })
    }

    /// The shared pipeline; a new one if a file that it read has changed or gone since.
    fn pipeline(&self) -> Arc<Pipeline> {
        let files = fingerprints(&self.choices);
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let is_used = |seen: &Fingerprint| self.choices.paths().any(|path| *path == seen.path);
        if shared.files.iter().any(|seen| is_used(seen) && !files.contains(seen)) {
            *shared = SharedWork::on(self.returns.clone());
        }
        shared.files.retain(|seen| !is_used(seen));
        shared.files.extend(files);
        shared.pipeline.clone()
    }

    /// Reads the data, fits the model, and forecasts the covariance matrix.
    ///
    /// # Errors
    /// [`Error::Refused`] if the data cannot be read, cannot feed the model, or has no correlations.
    pub fn forecast(&self) -> Result<Forecast, Error> {
        let forecast = self.pipeline().forecast(&self.choices, &Progress::default())?;
        let rows = forecast.risk.covariance()?.row_iter();
        Ok(Forecast {
            assets: forecast.assets.clone(),
            covariance: rows.map(|row| row.iter().copied().collect()).collect(),
            notes: texts([forecast.data_notes(), forecast.notes.clone()].concat()),
        })
    }

    /// Forecasts as [`Study::forecast`] does, and chooses the weights.
    ///
    /// # Errors
    /// As for the forecast; and [`Error::Refused`] if the limits conflict, with the change that mends them.
    pub fn portfolio(&self) -> Result<Portfolio, Error> {
        let solution = self.pipeline().solution(&self.choices, &Progress::default())?.feasible()?;
        let forecast = &solution.what_if.forecast;
        let allocation = &solution.allocation;
        Ok(Portfolio {
            weights: by_asset(&forecast.assets, &allocation.weights),
            variance: allocation.variance,
            mean: allocation.mean,
            optimal: allocation.status == Status::Optimal,
            notes: texts(solution.notes_with_data()),
        })
    }

    /// The risk of [`Study::portfolio`]. It replays the past, which takes as long as some dozens of portfolios.
    ///
    /// # Errors
    /// As for the portfolio.
    pub fn risk(&self) -> Result<Risk, Error> {
        let solution = self.pipeline().calibrated(&self.choices, &Progress::default())?;
        let forecast = &solution.what_if.forecast;
        let stated = &solution.statement().risks.proposed;
        let tail = stated.tails.iter().map(|tail| Tail {
            level: tail.level,
            periods: tail.periods,
            value_at_risk: tail.value_at_risk,
            expected_shortfall: tail.expected_shortfall,
        });
        Ok(Risk {
            adjusted_variance: stated.adjusted_variance,
            tail: tail.collect(),
            risk_shares: by_asset(&forecast.assets, &solution.books.proposed.risk_shares),
            notes: texts(solution.notes_with_data()),
        })
    }

    /// Walks forward through the data, forecasting and trading from the past alone.
    ///
    /// # Errors
    /// [`Error::Refused`] if the data cannot be read, the window cannot feed a model, or the limits conflict.
    pub fn backtest(&self) -> Result<Backtest, Error> {
        let result = self.pipeline().backtest(&self.choices, &[], None, &Progress::default())?;
        let rows = result.standings.iter().zip(&result.record.tracks).map(|(standing, track)| Performance {
            name: standing.name.clone(),
            yearly_return: standing.performance.average,
            yearly_volatility: standing.performance.deviation,
            drawdown: standing.performance.drawdown,
            qlike: standing.losses.qlike,
            returns: track.accounts.first().map(|account| account.returns.clone()).unwrap_or_default(),
        });
        Ok(Backtest { rows: rows.collect(), notes: texts(result.notes()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::testing::returns_market;
    use crate::study::pipeline::Fit;

    fn fit_of(study: &Study) -> Arc<Fit> {
        study.pipeline().fit(&study.choices, &Progress::default()).unwrap()
    }

    #[test]
    fn a_portfolio_after_a_forecast_uses_the_same_fit() {
        let study = Study::new().with("data", "demo:fx").unwrap();
        study.forecast().unwrap();
        let first = fit_of(&study);
        let capped = study.with("max-weight", "20%").unwrap();
        capped.portfolio().unwrap();
        assert!(Arc::ptr_eq(&first, &fit_of(&capped)));
    }

    #[test]
    fn returns_in_memory_give_what_the_same_returns_in_a_file_give() {
        let market = returns_market(200, 3, 1);
        let rows: Vec<&[f64]> = (0..200).map(|row| market.returns.as_ref().unwrap().row(row)).collect();
        let lines: Vec<String> = rows.iter().map(|row| format!("{},{},{}", row[0], row[1], row[2])).collect();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("returns.csv");
        std::fs::write(&path, format!("A,B,C\n{}\n", lines.join("\n"))).unwrap();

        let study = Study::new().with("model", "ewma").unwrap().with("compare", "none").unwrap();
        let in_file = study.clone().with("returns", path.to_str().unwrap()).unwrap();
        let in_memory = study.with_returns(&["A", "B", "C"], &rows).unwrap();
        assert_eq!(in_memory.portfolio().unwrap().weights, in_file.portfolio().unwrap().weights);
        assert_eq!(in_memory.risk().unwrap().tail, in_file.risk().unwrap().tail);
        assert_eq!(in_memory.backtest().unwrap().rows[0], in_file.backtest().unwrap().rows[0]);
    }

    #[test]
    fn returns_in_percent_are_refused_with_their_place() {
        let error = Study::new().with_returns(&["A", "B"], &[[0.5, 0.2], [0.1, -1.7]]).unwrap_err();
        assert_eq!(error.to_string(), "row 2 gives “B” a return of -1.7; returns are decimal, so 1% is 0.01");
    }

    #[test]
    fn a_file_that_has_changed_is_read_again() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("cov.csv");
        let study = Study::new().with("cov", path.to_str().unwrap()).unwrap();
        for variance in [0.0004, 0.0009] {
            std::fs::write(&path, format!("asset,A,B\nA,{variance},0\nB,0,0.0001\n")).unwrap();
            assert_eq!(study.forecast().unwrap().covariance[0][0], variance);
        }
    }
}
