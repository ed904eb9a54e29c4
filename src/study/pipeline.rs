//! Evaluates a study stage by stage, and remembers each stage, so that a weight cap never refits a model.

use std::sync::Arc;

use super::cache::Cache;
use super::choices::Study;
pub use super::fit::Fit;
pub use super::forecast::AssetForecast;
use super::in_memory::InMemory;
use super::settings::Stage;
use super::solution::{Solution, Solved};
use super::what_if::WhatIf;
use crate::error::{Result, refuse};
use crate::files::load::{self, Dataset, Observed};
use crate::models::{self, registry};
use crate::numeric::Progress;
use crate::portfolio::Effort;
use crate::setting::Setting;

/// The results of each stage for the last few studies.
pub struct Pipeline {
    /// Stands in for the files.
    returns: Option<Arc<InMemory>>,
    observed: Cache<Arc<Observed>>,
    datasets: Cache<Arc<Dataset>>,
    /// The same, for the models that take late listings.
    late_datasets: Cache<Arc<Dataset>>,
    fits: Cache<Arc<Fit>>,
    forecasts: Cache<Arc<AssetForecast>>,
    solutions: Cache<Solved>,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self {
            returns: None,
            observed: Cache::holding(2),
            datasets: Cache::holding(3),
            late_datasets: Cache::holding(3),
            fits: Cache::holding(8),
            forecasts: Cache::holding(8),
            solutions: Cache::holding(16),
        }
    }
}

impl Pipeline {
    /// A pipeline on these returns if there are any, and else on each study's files.
    pub fn on(returns: Option<Arc<InMemory>>) -> Self {
        Self { returns, ..Self::default() }
    }

    /// The chosen assets and dates of the study's files, with their late listings if its model takes those.
    pub fn dataset(&self, study: &Study, progress: &Progress) -> Result<Arc<Dataset>> {
        let full_panel = self.full_panel(study, progress)?;
        let shape = full_panel.market.whole().shape();
        // A model that cannot be built is refused when it is fitted.
        if !registry::build(&study.plan()?.model).is_ok_and(|model| model.takes_late_listings(shape)) {
            return Ok(full_panel);
        }
        self.late_datasets.get(study.through(Stage::Select), || {
            Ok(full_panel.with_late_listings()?.map_or(full_panel.clone(), Arc::new))
        })
    }

    /// The data cut to the assets and dates over which nothing is missing.
    fn full_panel(&self, study: &Study, progress: &Progress) -> Result<Arc<Dataset>> {
        self.datasets.get(study.through(Stage::Select), || {
            let plan = study.plan()?;
            if plan.matrix.is_some() {
                refuse!(
                    "this needs market data, and a ready matrix serves only forecasts, portfolios and \
                     frontiers; open a data file"
                );
            }
            let read = || match &self.returns {
                Some(returns) => returns.observe(&plan.sources).map(Arc::new),
                None => load::observe(&plan.sources, progress).map(Arc::new),
            };
            let observed = self.observed.get(study.through(Stage::Read), read)?;
            Dataset::new(&observed, &plan.selection).map(Arc::new)
        })
    }

    /// The data as it stood on the as-of date, so that later rows choose neither the assets nor the history.
    pub fn dataset_as_of(&self, study: &Study, progress: &Progress) -> Result<Arc<Dataset>> {
        let whole = self.dataset(study, progress)?;
        let (Some(as_of), Some(typed)) = (study.plan()?.as_of, study.value(Setting::AsOf)) else {
            return Ok(whole);
        };
        let periods = &whole.uncut().periods;
        let first = periods[0];
        let last = periods[periods.len() - 1];
        if as_of.date().is_some() != first.date().is_some() || as_of < first {
            refuse!("{} lies outside the data, which runs from {first} to {last}", Setting::AsOf);
        }
        if as_of >= last {
            return Ok(whole);
        }
        self.dataset(&study.clone().set(Setting::To, typed)?, progress)
    }

    /// The study's model, fitted.
    pub fn fit(&self, study: &Study, progress: &Progress) -> Result<Arc<Fit>> {
        self.fits.get(study.through(Stage::Model), || {
            let spec = study.plan()?.model;
            let dataset = self.dataset_as_of(study, progress)?;
            let fitted = models::fit(&spec, dataset.market.whole(), progress)?;
            Ok(Arc::new(Fit { dataset, whole: self.dataset(study, progress)?, spec, fitted }))
        })
    }

    /// The forecast for the study's horizon.
    pub fn forecast(&self, study: &Study, progress: &Progress) -> Result<Arc<AssetForecast>> {
        self.forecasts.get(study.through(Stage::Forecast), || {
            let plan = study.plan()?;
            let forecast = match &plan.matrix {
                Some(path) => AssetForecast::of_matrix(path, &plan)?,
                None => AssetForecast::of_fit(self.fit(study, progress)?, &plan)?,
            };
            Ok(Arc::new(forecast))
        })
    }

    /// The forecast with the study's holdings, views and stresses.
    pub fn what_if(&self, study: &Study, progress: &Progress) -> Result<WhatIf> {
        WhatIf::new(self.forecast(study, progress)?, study.plan()?)
    }

    /// The study's portfolio, or the reason why there is none.
    pub fn solution(&self, study: &Study, progress: &Progress) -> Result<Solved> {
        self.solutions.get(study.through(Stage::Portfolio), || self.solve(study, Effort::Thorough, progress))
    }

    /// A good portfolio at once, if the study's own takes a search and is not known yet.
    pub fn first_look(&self, study: &Study, progress: &Progress) -> Result<Option<Arc<Solution>>> {
        if !study.plan()?.mandate.is_discrete() || self.solutions.knows(&study.through(Stage::Portfolio)) {
            return Ok(None);
        }
        Ok(self.solve(study, Effort::Quick, progress)?.feasible().ok())
    }

    fn solve(&self, study: &Study, effort: Effort, progress: &Progress) -> Result<Solved> {
        let what_if = self.what_if(study, progress)?;
        let warm_start = self.latest_weights(&what_if.forecast.assets);
        Solution::find(what_if, warm_start.as_deref(), effort, progress)
    }

    /// The weights found last, if they are for these assets. A small change of limits holds much the same ones.
    fn latest_weights(&self, assets: &[String]) -> Option<Vec<f64>> {
        let earlier = self.solutions.latest()?.feasible().ok()?;
        (earlier.what_if.forecast.assets == assets).then(|| earlier.allocation.weights.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::setting::LimitKind;

    #[test]
    fn a_setting_recomputes_its_own_stage_and_no_earlier_one() {
        let pipeline = Pipeline::default();
        let forecast = |setting: Setting, value: &str| {
            let study = Study::new().set(Setting::Data, "demo:fx").unwrap().set(setting, value).unwrap();
            let solved = pipeline.solution(&study, &Progress::default()).unwrap();
            solved.feasible().unwrap().what_if.forecast.clone()
        };
        let fit = |forecast: &AssetForecast| forecast.fit.clone().unwrap();
        let first = forecast(Setting::Short, "on");

        let capped = forecast(LimitKind::MaxWeight.into(), "20%");
        assert!(Arc::ptr_eq(&first, &capped));

        let further = forecast(Setting::Horizon, "5");
        assert!(!Arc::ptr_eq(&first, &further));
        assert!(Arc::ptr_eq(&fit(&first), &fit(&further)));

        let other_model = forecast(Setting::Model, "ewma");
        assert!(!Arc::ptr_eq(&fit(&first), &fit(&other_model)));
        assert!(Arc::ptr_eq(&fit(&first).dataset, &fit(&other_model).dataset));
    }
}
