//! `frontier`: the least risk for each expected return, or for each amount of trading.

use serde_json::{Value, json};

use crate::cli::json::by_name;
use crate::cli::matches::{count, text};
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::Result;
use crate::note::warning;
use crate::portfolio::frontier::FrontierPoint;
use crate::portfolio::trade_curve::{TradePoint, TradingCap};
use crate::setting::{LimitKind, Setting};
use crate::study::views::portfolio as view;
use crate::study::{Task, WhatIf};
use crate::table::Table;

struct Frontier {
    points: Vec<FrontierPoint>,
    what_if: WhatIf,
}

struct TradeCurve {
    points: Vec<TradePoint>,
    what_if: WhatIf,
}

/// Traces the efficient frontier, or what more trading buys.
pub fn frontier(run: &Run) -> Result<Page> {
    let what_if = run.pipeline.what_if(run.study(), run.progress)?;
    let count = count(run.matches, "points").unwrap_or(2);
    match text(run.matches, "along") {
        Some("trades") => along_trading(run, what_if, TradingCap::Trades, count),
        Some("turnover") => along_trading(run, what_if, TradingCap::Turnover, count),
        _ => along_return(run, what_if, count),
    }
}

fn along_return(run: &Run, what_if: WhatIf, count: usize) -> Result<Page> {
    let notes = [what_if.forecast.data_notes(), what_if.notes(Task::Frontier)].concat();
    let points = what_if.frontier(count, run.progress)?;
    Ok(Page::of(Frontier { points, what_if }).noting(notes))
}

fn along_trading(run: &Run, what_if: WhatIf, cap: TradingCap, count: usize) -> Result<Page> {
    let mut notes = [what_if.forecast.data_notes(), what_if.notes(Task::Portfolio)].concat();
    for setting in [LimitKind::Turnover.into(), Setting::MaxTrades] {
        if what_if.plan.given.contains(&setting) {
            notes.push(warning!(
                "{} has no effect on this curve, which runs up to no cap on trading",
                setting
            ));
        }
    }
    let mut unread = vec![Setting::Fractional];
    if !what_if.plan.mandate.needs_means() {
        unread.extend([Setting::Mean, Setting::RiskFree]);
    }
    for setting in unread.into_iter().filter(|setting| what_if.plan.given.contains(setting)) {
        notes.push(warning!("{} has no effect on this curve, which shows risk alone", setting));
    }
    let points = what_if.trade_curve(cap, count, run.progress)?;
    Ok(Page::of(TradeCurve { points, what_if }).noting(notes))
}

impl Frontier {
    fn point_json(&self, point: &FrontierPoint) -> Value {
        let weights = by_name(&self.what_if.forecast.assets, &point.weights);
        json!({ "mean": point.mean, "variance": point.variance, "risk": point.risk, "weights": weights })
    }
}

impl Output for Frontier {
    fn json(&self) -> Value {
        let points: Value = self.points.iter().map(|point| self.point_json(point)).collect();
        json!({ "measure": view::risk_terms(&self.what_if).name, "points": points })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::frontier(&self.points, &self.what_if))
    }
}

fn trade_json(point: &TradePoint) -> Value {
    json!({ "trades": point.trades, "turnover": point.turnover, "variance": point.variance, "risk": point.risk })
}

impl Output for TradeCurve {
    fn json(&self) -> Value {
        let points: Value = self.points.iter().map(trade_json).collect();
        json!({ "measure": view::risk_terms(&self.what_if).name, "points": points })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::trade_curve(&self.points, &self.what_if))
    }

    fn text(&self) -> Option<Vec<Part>> {
        Some(vec![Part::Table(view::trade_curve(&self.points, &self.what_if))])
    }
}
