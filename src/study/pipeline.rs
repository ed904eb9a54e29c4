//! Evaluates a study stage by stage, and remembers each stage, so that a weight cap never refits a model.

use std::path::Path;
use std::sync::Arc;

use super::Study;
use super::cache::Cache;
use super::plan::{Means, Plan};
use super::settings::Stage;
use super::solution::Solution;
use crate::error::{Result, refuse, usage};
use crate::files::labelled::Labelled;
use crate::files::load::{self, Dataset, Observed, Units};
use crate::market::calendar::TRADING_DAYS;
use crate::market::styles::Styles;
use crate::market::{Past, Period};
use crate::models::report::{Estimates, Exhibit};
use crate::models::{self, Fitted, Forecast, Spec};
use crate::numeric::{Matrix, Progress, stats};
use crate::portfolio::{Answer, ReturnEstimates};
use crate::text::percent;

pub struct Fit {
    /// Up to the as-of date.
    pub dataset: Arc<Dataset>,
    /// With what came after it, for replays.
    pub whole: Arc<Dataset>,
    pub spec: Spec,
    fitted: Box<dyn Fitted>,
}

impl Fit {
    pub fn past(&self) -> Past<'_> {
        self.dataset.market.whole()
    }

    pub fn estimates(&self) -> Result<Estimates> {
        self.fitted.estimates(self.past())
    }

    pub fn exhibits(&self) -> Result<Vec<Exhibit>> {
        self.fitted.exhibits(self.past())
    }
}

/// A forecast, with all that a portfolio needs to know of its assets.
pub struct AssetForecast {
    pub assets: Vec<String>,
    pub styles: Styles,
    pub forecast: Forecast,
    pub means: Option<Vec<f64>>,
    /// The last prices; NaN where there are none.
    pub prices: Vec<f64>,
    pub periods_per_year: f64,
    pub horizon: usize,
    /// `None` for a ready matrix.
    pub fit: Option<Arc<Fit>>,
    pub notes: Vec<String>,
}

impl AssetForecast {
    pub fn as_of(&self) -> Option<Period> {
        self.fit.as_ref()?.past().periods().last().copied()
    }

    pub fn beliefs(&self) -> Result<ReturnEstimates<'_>> {
        let (covariance, means) = (self.forecast.covariance()?, self.means.as_deref());
        Ok(ReturnEstimates {
            assets: &self.assets,
            styles: &self.styles,
            covariance,
            means,
            periods_per_year: self.periods_per_year,
        })
    }

    pub(crate) fn of_fit(fit: Arc<Fit>, plan: &Plan) -> Result<Self> {
        let (market, past) = (&fit.dataset.market, fit.past());
        let forecast = fit.fitted.forecast(past, plan.horizon)?;
        let mut notes: Vec<String> =
            forecast.repairs.iter().cloned().chain(forecast.near_duplicates(&market.assets)).collect();
        notes.extend(fit.fitted.caveats(past, plan.horizon)?.iter().map(ToString::to_string));
        let means = match &plan.means {
            Means::Model(model) => {
                market.returns.as_ref().map(|_| fit.fitted.means(*model, past, plan.horizon)).transpose()?
            }
            Means::File(path) => {
                Some(read_means(path, &market.assets, plan, market.periods_per_year, &mut notes)?)
            }
        };
        Ok(Self {
            assets: market.assets.clone(),
            styles: market.styles.clone(),
            prices: market
                .prices
                .as_ref()
                .map_or(vec![f64::NAN; market.assets.len()], |prices| prices.row(past.len() - 1).to_vec()),
            periods_per_year: market.periods_per_year,
            horizon: plan.horizon,
            notes,
            forecast,
            means,
            fit: Some(fit),
        })
    }

    fn of_matrix(path: &str, plan: &Plan) -> Result<Self> {
        if !plan.sources.inputs.is_empty() {
            return Err(usage!("--cov stands in for data and a model; give one or the other"));
        }
        let (table, units, selection) =
            (Labelled::read(Path::new(path))?, plan.sources.units.unwrap_or(Units::Decimal), &plan.selection);
        let (whole, kept) = (table.matrix()?, selection.choose(&table.headings)?);
        let assets: Vec<String> = kept.iter().map(|&asset| table.headings[asset].clone()).collect();
        // The text, and then the whole matrix, make room for what follows.
        drop(table);
        let matrix =
            Matrix::from_fn(kept.len(), kept.len(), |i, j| whole[(kept[i], kept[j])] * units.scale().powi(2));
        drop(whole);
        let forecast = Forecast::new(matrix.into(), &assets).map_err(|error| error.at(path))?;
        let mut notes: Vec<String> =
            forecast.repairs.iter().cloned().chain(forecast.near_duplicates(&assets)).collect();
        notes.extend(selection.periods_per_year.is_none().then(|| "the matrix is taken to be daily for yearly figures; --periods-per-year sets another frequency".into()));
        let styles = plan
            .sources
            .styles
            .as_ref()
            .map(|path| load::read_styles(Path::new(path), &assets, plan.sources.quantiles, &mut notes));
        let (styles, periods_per_year) =
            (styles.transpose()?, selection.periods_per_year.unwrap_or(TRADING_DAYS));
        Ok(Self {
            means: if let Means::File(path) = &plan.means {
                Some(read_means(path, &assets, plan, periods_per_year, &mut notes)?)
            } else {
                None
            },
            styles: styles.unwrap_or_default(),
            prices: vec![f64::NAN; assets.len()],
            periods_per_year,
            horizon: 1,
            fit: None,
            assets,
            forecast,
            notes,
        })
    }
}

/// The note shows a slip in the units or the period for what it is.
fn read_means(
    path: &str,
    assets: &[String],
    plan: &Plan,
    periods_per_year: f64,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let means = Labelled::read(Path::new(path))
        .map_err(|error| error.at("--mean takes shrunk, sample, tar or a file"))?
        .means(assets, plan.sources.units.unwrap_or(Units::Decimal).scale())?;
    notes.push(format!(
        "the means are read as per period, which makes the typical one {} a year",
        percent(periods_per_year * stats::median(means.iter().copied()))
    ));
    Ok(means)
}

pub struct Pipeline {
    observed: Cache<Observed>,
    datasets: Cache<Dataset>,
    fits: Cache<Fit>,
    outlooks: Cache<AssetForecast>,
    solutions: Cache<Answer<Solution>>,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self {
            observed: Cache::holding(2),
            datasets: Cache::holding(3),
            fits: Cache::holding(8),
            outlooks: Cache::holding(8),
            solutions: Cache::holding(16),
        }
    }
}

impl Pipeline {
    pub fn dataset(&self, study: &Study, progress: &Progress) -> Result<Arc<Dataset>> {
        self.datasets.get(study.through(Stage::Select), || {
            let plan = study.plan()?;
            if plan.matrix.is_some() {
                refuse!("this needs market data, and a ready matrix serves only forecasts, portfolios and frontiers; open a data file");
            }
            Dataset::new(&*self.observed.get(study.through(Stage::Read), || load::observe(&plan.sources, progress))?, &plan.selection)
        })
    }

    /// The data as it stood on the as-of date, so that later rows choose neither the assets nor the history.
    pub fn dataset_as_of(&self, study: &Study, progress: &Progress) -> Result<Arc<Dataset>> {
        let whole = self.dataset(study, progress)?;
        let (Some(as_of), Some(text)) = (study.plan()?.as_of, study.value("as-of")) else { return Ok(whole) };
        let periods = &whole.uncut().periods;
        let (first, last) = (periods[0], periods[periods.len() - 1]);
        if as_of.date().is_some() != first.date().is_some() || as_of < first {
            refuse!("--as-of lies outside the data, which runs from {first} to {last}");
        }
        if as_of >= last { Ok(whole) } else { self.dataset(&study.clone().with("to", text)?, progress) }
    }

    pub fn fit(&self, study: &Study, progress: &Progress) -> Result<Arc<Fit>> {
        self.fits.get(study.through(Stage::Model), || {
            let (spec, dataset) = (study.plan()?.model, self.dataset_as_of(study, progress)?);
            let fitted = models::fit(&spec, dataset.market.whole(), progress)?;
            Ok(Fit { dataset, whole: self.dataset(study, progress)?, spec, fitted })
        })
    }

    pub fn outlook(&self, study: &Study, progress: &Progress) -> Result<Arc<AssetForecast>> {
        self.outlooks.get(study.through(Stage::Forecast), || {
            let plan = study.plan()?;
            match &plan.matrix {
                Some(path) => AssetForecast::of_matrix(path, &plan),
                None => AssetForecast::of_fit(self.fit(study, progress)?, &plan),
            }
        })
    }

    pub fn solution(&self, study: &Study, progress: &Progress) -> Result<Arc<Answer<Solution>>> {
        self.solutions.get(study.through(Stage::Portfolio), || {
            let (outlook, latest) = (self.outlook(study, progress)?, self.solutions.latest());
            let earlier = latest
                .as_deref()
                .and_then(|answer| answer.as_ref().ok())
                .filter(|earlier| earlier.scenario.outlook.assets == outlook.assets);
            Solution::new(
                outlook,
                study.plan()?,
                earlier.map(|earlier| &earlier.allocation.weights[..]),
                progress,
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_recomputes_its_own_stage_and_no_earlier_one() {
        let (pipeline, progress) = (Pipeline::default(), Progress::default());
        let study = Study::new().with("data", "demo:fx").unwrap();
        let outlook = |name, value| {
            let solution = pipeline.solution(&study.clone().with(name, value).unwrap(), &progress).unwrap();
            solution.as_ref().as_ref().unwrap().scenario.outlook.clone()
        };
        let (first, capped, further, other) = (
            outlook("short", "on"),
            outlook("max-weight", "20%"),
            outlook("horizon", "5"),
            outlook("model", "ewma"),
        );
        let fit = |outlook: &AssetForecast| outlook.fit.clone().unwrap();
        assert!(
            Arc::ptr_eq(&first, &capped)
                && !Arc::ptr_eq(&first, &further)
                && Arc::ptr_eq(&fit(&first), &fit(&further))
        );
        assert!(
            !Arc::ptr_eq(&fit(&first), &fit(&other))
                && Arc::ptr_eq(&fit(&first).dataset, &fit(&other).dataset)
        );
    }
}
