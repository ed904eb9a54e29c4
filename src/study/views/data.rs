//! The data, as it was understood.

use crate::error::{Result, refuse};
use crate::files::export::pair_names;
use crate::files::load::Dataset;
use crate::market::calendar::period_name;
use crate::market::{Market, Panel, Period};
use crate::table::{Format, Table};
use crate::text::counted;

/// "prices: 8 assets, 750 days, 2018-01-02 to 2020-12-31".
pub fn headline(dataset: &Dataset) -> String {
    let market = &dataset.market;
    let periods = &market.periods;
    format!(
        "{}: {}, {}, {} to {}",
        dataset.kind,
        counted(market.assets.len(), "asset"),
        counted(periods.len(), period_name(market.periods_per_year)),
        periods[0],
        periods[periods.len() - 1]
    )
}

fn date_or_blank(period: Option<Period>) -> String {
    period.map_or(String::new(), |period| period.to_string())
}

/// One row for each asset of the files, in use or not.
pub fn assets(dataset: &Dataset) -> Table {
    let reports = &dataset.reports;
    let volatilities =
        reports.iter().map(|report| (report.variance * dataset.market.periods_per_year).sqrt());
    Table::default()
        .text("asset", reports.iter().map(|report| &report.name))
        .text("first", reports.iter().map(|report| date_or_blank(report.life.map(|life| life.0))))
        .text("last", reports.iter().map(|report| date_or_blank(report.life.map(|life| life.1))))
        .numbers("coverage", Format::Percent(0), reports.iter().map(|report| report.coverage))
        .numbers("vol/year", Format::Percent(1), volatilities)
        .numbers("last price", Format::Significant, reports.iter().map(|report| report.last_price))
        .text(
            "status",
            reports.iter().map(|report| report.omitted.map_or("in use", |absence| absence.name())),
        )
        .without_empty()
}

/// A panel with its dates, and a column for each name.
pub fn series(market: &Market, names: &[String], panel: &Panel) -> Table {
    let mut table = Table::dated(&market.periods);
    for (name, column) in names.iter().zip(panel.to_columns()) {
        table = table.numbers(name, Format::Significant, column);
    }
    table
}

/// The realized variances, which data of closes alone lacks.
pub fn require_realized(market: &Market) -> Result<&Panel> {
    let Some(variances) = &market.variances else {
        refuse!("realized measures need intraday prices or daily OHLC bars, and this data has neither");
    };
    Ok(variances)
}

/// The realized matrices; or the variances, where there are only those.
pub fn realized(market: &Market) -> Result<Table> {
    Ok(match &market.covariances {
        Some(matrices) => series(market, &pair_names(&market.assets), matrices),
        None => series(market, &market.assets, require_realized(market)?),
    })
}

/// The returns; or the realized measures, where there are none.
pub fn returns(market: &Market) -> Result<Table> {
    match &market.returns {
        Some(returns) => Ok(series(market, &market.assets, returns)),
        None => realized(market),
    }
}
