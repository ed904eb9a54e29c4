//! What can be written to a file from the workstation. Only results of the study as it stands are.

use std::path::PathBuf;

use super::app::App;
use super::dialog::Purpose;
use super::evaluation::Outcome;
use super::jobs::Lane;
use super::navigation::Region;
use super::panes::Pane;
use crate::error::{Result, refuse, refused};
use crate::study::views::{backtest, data, forecast, model, portfolio};
use crate::table::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    Weights,
    Trades,
    Frontier,
    Matrix,
    Estimates,
    Search,
    Returns,
    Realized,
    League,
    Paths,
    Rebalances,
    Forecasts,
    GrossCurve,
}

impl Export {
    pub const ALL: [(Self, &str, &str); 13] = [
        (Self::Weights, "weights", "The portfolio's weights and risk shares"),
        (Self::Trades, "trades", "The trade list from the holdings to the weights"),
        (Self::Frontier, "frontier", "The efficient frontier, with each point's weights"),
        (Self::Matrix, "covariance", "The forecast matrix, decimal and per period"),
        (Self::Estimates, "estimates", "The model's parameters and standard errors"),
        (Self::Search, "search", "The BIC table"),
        (Self::Returns, "returns", "The returns as they were understood"),
        (Self::Realized, "realized", "The daily realized measures"),
        (Self::League, "league", "The backtest's league table"),
        (Self::Paths, "paths", "Every tested model's return, risk and loss by period"),
        (Self::Rebalances, "rebalances", "The selected model's weights through the backtest"),
        (Self::Forecasts, "forecasts", "The model's forecast for each period; runs the backtest"),
        (Self::GrossCurve, "gross-curve", "The backtest's risk at each gross exposure"),
    ];

    pub fn usual(pane: Pane) -> Self {
        match pane {
            Pane::Start | Pane::Data => Self::Returns,
            Pane::Model => Self::Search,
            Pane::Fit => Self::Estimates,
            Pane::Forecast => Self::Matrix,
            Pane::Portfolio => Self::Weights,
            Pane::Backtest => Self::League,
        }
    }

    fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

impl App {
    fn table_of(&self, export: Export) -> Result<Table> {
        let (results, study) = (&self.results, self.study());
        let (solution, dataset, trial) =
            (results.current_solution(study), results.dataset.current(study), results.trial.current(study));
        let table =
            match export {
                Export::Weights => solution.map(portfolio::weights),
                Export::Trades => solution.map(portfolio::trades),
                Export::Frontier => results.frontier.current(study).cloned().transpose()?.zip(solution).map(
                    |(points, solution)| portfolio::frontier(&points, &solution.what_if.forecast.assets),
                ),
                Export::Matrix => results.outlook.current(study).map(|outlook| forecast::matrix(outlook)),
                Export::Estimates => {
                    results.report.current(study).map(|report| model::parameters(&report.estimates))
                }
                Export::Search => results
                    .search
                    .current(study)
                    .map(|(spec, search)| model::candidates(spec, &search.candidates)),
                Export::Returns => dataset.map(|dataset| data::returns(&dataset.market)).transpose()?,
                Export::Realized => dataset.map(|dataset| data::realized(&dataset.market)).transpose()?,
                Export::League => trial.map(|trial| backtest::league(trial, false)),
                Export::Paths => trial.map(backtest::paths),
                Export::Rebalances => trial
                    .map(|trial| backtest::weights(trial, self.selected(Region::League).unwrap_or(0)))
                    .transpose()?,
                Export::GrossCurve => {
                    trial.filter(|trial| !backtest::gross_risks(trial).is_empty()).map(backtest::gross_curve)
                }
                Export::Forecasts => None,
            };
        table.ok_or_else(|| {
            refused!(
                "nothing was written: there is no result for “{}” under the settings as they stand",
                export.name()
            )
        })
    }

    pub fn ask_where(&mut self, export: Export) -> Result<()> {
        if self.jobs.running(Lane::Export).is_some() {
            refuse!("an export is still being written; try again in a moment");
        }
        self.ask(
            &format!("Export {} to (.csv or .parquet)", export.name()),
            &format!("{}.csv", export.name()),
            Purpose::Export(export),
        );
        Ok(())
    }

    pub fn export(&mut self, export: Export, path: PathBuf) -> Result<()> {
        if export == Export::Forecasts {
            self.run_backtest(Some(path));
            return Ok(());
        }
        let table = self.table_of(export)?;
        self.jobs.submit(Lane::Export, self.study().clone(), move |_, _, emit| {
            crate::files::export::write(&path, table)
                .map(|()| emit(Outcome::Said(format!("wrote {}", path.display()))))
        });
        Ok(())
    }
}
