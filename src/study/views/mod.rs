//! Results as tables and figures, the same for the panes, the printed page and the exports.

pub mod backtest;
pub mod data;
pub mod forecast;
pub mod model;
pub mod portfolio;

use crate::table::Format;

/// One number with its name and its unit.
#[derive(Clone, Debug)]
pub struct Figure {
    pub name: &'static str,
    pub unit: String,
    pub value: f64,
    pub format: Format,
}

impl Figure {
    fn new(name: &'static str, unit: &str, value: f64, format: Format) -> Self {
        Self { name, unit: unit.into(), value, format }
    }

    pub fn shown(&self) -> String {
        self.format.show(self.value)
    }
}

/// What the terms in the results mean.
pub const GLOSSARY: &[(&str, &str)] = &[
    ("volatility", "The standard deviation of the return, scaled to a year"),
    ("realized variance", "A day's variance, measured from its intraday returns or its range"),
    ("coverage", "The share of the chosen dates on which an asset has data"),
    ("BIC", "Fit, less a charge for each parameter; the lowest is best"),
    ("loss", "The mean squared residual, or the deviance per observation"),
    ("ranks", "How many factors respond, how many predict, and how many lag profiles"),
    ("ridge", "A penalty that pulls coefficients to zero, against overfitting"),
    ("persistence", "How much of a shock is left after a period; near 1 it lasts long"),
    ("eigenvalue", "The variance along one of the matrix's independent directions"),
    ("risk share", "An asset's or group's part of the portfolio's variance"),
    ("effective assets", "The number of equal positions that would be as concentrated"),
    ("Sharpe ratio", "Return above the risk-free rate, over volatility, both yearly"),
    ("VaR 95%", "The loss in one period that is passed 1 time in 20, for normal returns of mean zero"),
    ("shortfall 95%", "The mean loss when the VaR is passed, under the same assumption"),
    ("gross exposure", "Long plus short positions, as a share of wealth"),
    ("turnover", "All purchases plus all sales, as a share of wealth; yearly in a backtest"),
    ("limit cost", "How much higher the yearly volatility is than with that one limit lifted"),
    ("frontier", "The least volatility for each expected return, within the limits"),
    ("QLIKE", "A forecast's Gaussian loss per asset, on decimal returns; the lowest is best"),
    ("MSPE", "The squared distance between the forecast and the realized matrix"),
    ("AV, SD, IR", "The mean return and its standard deviation, yearly after costs, and their ratio"),
    ("risk", "Yearly volatility as measured by realized matrices, where there are any"),
    ("drawdown", "The deepest fall of wealth from an earlier peak"),
    ("pred/real", "Predicted over realized volatility; below 1 the model understates risk"),
    ("DM p", "The chance of a QLIKE gap this wide to the best model, were they equally good"),
    ("MCS", "Whether the model is in the set that holds the best with 90% confidence"),
];
