//! The data, as it was understood.

use crate::error::{Result, refused};
use crate::files::export::pair_names;
use crate::files::load::{AssetReport, Dataset};
use crate::market::calendar::period_name;
use crate::market::{Market, Panel};
use crate::table::{Format, Table};
use crate::text::counted;

pub fn headline(dataset: &Dataset) -> String {
    let market = &dataset.market;
    let (periods, span) =
        (&market.periods, counted(market.periods.len(), period_name(market.periods_per_year)));
    format!(
        "{}: {}, {span}, {} to {}",
        dataset.kind,
        counted(market.assets.len(), "asset"),
        periods[0],
        periods[periods.len() - 1]
    )
}

pub fn assets(dataset: &Dataset) -> Table {
    let reports = &dataset.reports;
    let date = |pick: fn(&AssetReport) -> Option<crate::market::Period>| {
        reports.iter().map(move |report| pick(report).map_or(String::new(), |period| period.to_string()))
    };
    Table::default()
        .text("asset", reports.iter().map(|report| &report.name))
        .text("first", date(|report| Some(report.life?.0)))
        .text("last", date(|report| Some(report.life?.1)))
        .numbers("coverage", Format::Percent(0), reports.iter().map(|report| report.coverage))
        .numbers(
            "vol/year",
            Format::Percent(1),
            reports.iter().map(|report| (report.variance * dataset.market.periods_per_year).sqrt()),
        )
        .numbers("last price", Format::Significant, reports.iter().map(|report| report.last_price))
        .text("status", reports.iter().map(|report| report.omitted.unwrap_or("in use")))
        .without_empty()
}

pub fn series(market: &Market, names: &[String], panel: &Panel) -> Table {
    Table::dated(&market.periods).grid(names, Format::Significant, |row, column| panel.row(row)[column])
}

/// The realized matrices; or the variances, where there are only those.
pub fn realized(market: &Market) -> Result<Table> {
    let matrices =
        market.covariances.as_ref().map(|panel| series(market, &pair_names(&market.assets), panel));
    let found =
        matrices.or_else(|| market.variances.as_ref().map(|panel| series(market, &market.assets, panel)));
    found.ok_or_else(|| {
        refused!("realized measures need intraday prices or daily OHLC bars, and this data has neither")
    })
}

/// The returns; or the realized measures, where there are none.
pub fn returns(market: &Market) -> Result<Table> {
    market
        .returns
        .as_ref()
        .map_or_else(|| realized(market), |panel| Ok(series(market, &market.assets, panel)))
}
