//! Results as tables and figures, the same for the panes, the printed page and the exports.

pub mod backtest;
pub mod backtest_charts;
pub mod data;
pub mod figures;
pub mod forecast;
pub mod model;
pub mod portfolio;
pub mod story;
pub mod term_structure;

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
    ("VaR 95%", "Value at risk: the loss over the span shown that is passed 1 time in 20"),
    ("shortfall 95%", "The mean loss when the VaR is passed"),
    ("past errors", "How volatile portfolios chosen this way turned out, over what the model said"),
    ("CVaR", "Conditional value at risk: the mean loss in the worst outcomes of one period"),
    ("semideviation", "Volatility that counts only the returns below their mean"),
    ("drawdown at risk", "The mean of the deepest falls from a peak, along the outcomes"),
    ("tracking error", "The yearly volatility of the return less the benchmark's"),
    ("active weight", "A weight less the benchmark's"),
    ("beta", "How far the portfolio moves when the benchmark moves by one"),
    ("gross exposure", "Long plus short positions, as a share of wealth"),
    ("turnover", "All purchases plus all sales, as a share of wealth; yearly in a backtest"),
    ("limit cost", "How much better the objective's own figure would be with that one limit lifted"),
    ("frontier", "The least volatility for each expected return, within the limits"),
    ("QLIKE", "A forecast's Gaussian loss per asset, on decimal returns; the lowest is best"),
    ("MSPE", "The squared distance between the forecast and the realized matrix"),
    ("Kupiec p", "The chance of a count of breaches this far from the expected, were the VaR right"),
    ("risk", "Yearly volatility as measured by realized matrices, where there are any"),
    ("drawdown", "The deepest fall of wealth from an earlier peak"),
    ("pred/real", "Predicted over realized volatility; below 1 the model understates risk"),
    ("DM p", "The chance of a QLIKE gap this wide to the best model, were they equally good"),
    ("MCS", "Whether the model is in the set that holds the best with 90% confidence"),
];
