//! The boxes of the Portfolio pane, with their titles and captions.

use super::{charts, tables};
use crate::message::Face;
use crate::portfolio::Status;
use crate::portfolio::trade_curve::TradingCap;
use crate::study::solution::Solution;
use crate::study::stated_risk::Basis;
use crate::study::views::figures::{PROPOSED, brief_comparison};
use crate::study::views::{portfolio, story};
use crate::table::{Format, Table};
use crate::tui::boxes::contents::{Contents, Panel};
use crate::tui::state::workspace::Workspace;

/// The name of the view that a stress brings up.
pub const STRESS: &str = "Stress";

/// What stands in for weights that are not there: why there can be none, or those that were last saved.
fn no_weights(workspace: &Workspace) -> Contents<'_> {
    if let Some(Err(error)) = workspace.results().forecast.last().map(|forecast| forecast.risk.covariance()) {
        return Contents::Notice(error.message().text(Face::Screen).into());
    }
    match &workspace.sessions.state.resumed {
        Some(stored) if !stored.weights.is_empty() && workspace.evaluator.failure.is_some() => {
            let table = Table::default().text("asset", stored.weights.iter().map(|(asset, _)| asset));
            let weights = stored.weights.iter().map(|(_, weight)| *weight);
            Contents::table(table.numbers("as last saved", Format::Percent(2), weights))
        }
        Some(_) | None => Contents::awaited(workspace),
    }
}

/// The box of the weights.
pub fn weights_panel(workspace: &Workspace) -> Panel<'_> {
    let results = workspace.results();
    let Some(solution) = results.solution.last() else {
        return Panel::new("Weights", || no_weights(workspace));
    };
    let panel = Panel::new("Weights", || tables::weights(solution, results));
    if results.solution.is_outdated() && workspace.evaluator.failure.is_some() {
        return panel.titled("Weights · the last good ones");
    }
    let title = if workspace.evaluator.is_improving() {
        "Weights · being improved…"
    } else if results.is_first_look {
        "Weights · a first answer"
    } else if solution.allocation.status == Status::Approximate {
        "Weights · approximate"
    } else if solution.is_stressed() {
        "Weights · re-optimised for the stress"
    } else if solution.books.held.is_some() {
        "Weights, and shares of the risk"
    } else {
        "Weights"
    };
    panel.titled(title).dated_by(&results.solution)
}

/// A title, with a word on whether the risk under it is corrected.
fn with_basis(title: &str, solution: &Solution) -> String {
    match solution.statement().basis {
        Basis::Pending => format!("{title} · pending…"),
        Basis::Uncorrected(_) => format!("{title} · uncorrected"),
        Basis::Corrected { .. } => title.into(),
    }
}

/// The box of the portfolio's figures, beside those of the holdings and of the latest pinned scenario.
pub fn summary_panel(workspace: &Workspace, most_rows: usize) -> Panel<'_> {
    let results = workspace.results();
    let panel = Panel::showing("Portfolio", workspace, &results.solution, move |solution| {
        let mut solutions = vec![(PROPOSED, solution.as_ref())];
        solutions.extend(results.pinned().next_back());
        Contents::table(brief_comparison(&solutions, most_rows))
    });
    let Some(solution) = results.solution.last() else { return panel };
    let is_all_stressed = solution.is_stressed() && results.pinned().next().is_none();
    let title = if is_all_stressed { "Under the stress" } else { "Portfolio" };
    // One mark is all that the title has room for.
    if panel.is_outdated { panel.titled(title) } else { panel.titled(with_basis(title, solution)) }
}

/// The limits that bind, and what each costs.
pub fn limits(workspace: &Workspace) -> Panel<'_> {
    let first = workspace.results().costs.last().and_then(|costs| costs.first());
    let terms = first.map(|cost| format!(": cost in {}", cost.terms.name)).unwrap_or_default();
    let panel = Panel::showing("Limits", workspace, &workspace.results().costs, |costs| {
        if costs.is_empty() {
            Contents::Notice("No limit binds.".into())
        } else {
            // The title has the terms, which leaves room for a limit's whole name.
            let mut table = portfolio::limits(costs);
            table.columns[1].name = "cost".into();
            Contents::table(table)
        }
    });
    panel.titled(format!("Limits{terms}"))
}

/// All that `v` turns through.
pub fn views(workspace: &Workspace) -> Vec<Panel<'_>> {
    let results = workspace.results();
    let Some(solution) = results.solution.last() else { return Vec::new() };
    let table = |name: &str, make: fn(&Solution) -> Table| {
        Panel::new(name, move || Contents::table(make(solution))).dated_by(&results.solution)
    };

    let mut views = Vec::new();
    if solution.is_stressed() {
        let mut caption = "Volatility a year, by the model".to_string();
        if solution.what_if.plan.replay.is_some() {
            caption += "; the replay's return and its deepest fall";
        }
        if let Some(reason) = solution.why_reoptimising_loses() {
            caption += &format!("; {reason}");
        }
        views.push(table(STRESS, tables::stress).captioned(caption));
    }
    views.push(charts::frontier(solution, workspace));
    if !solution.books.proposed.groups.is_empty() {
        views.push(table("Groups", tables::groups));
    }
    views.push(table("Trades", tables::trades));
    views.push(table("Tail losses", tables::tails).titled(with_basis("Tail losses", solution)));
    if solution.what_if.forecast.history().is_some() {
        let falls = table("Worst falls", story::worst_episodes);
        views.push(falls.captioned("Had these weights been kept all along"));
    }
    if solution.books.held.is_some() {
        views.push(charts::trading(TradingCap::Trades, solution, workspace));
        views.push(charts::trading(TradingCap::Turnover, solution, workspace));
    }
    if solution.books.after_orders.is_some() {
        views.push(table("After orders", portfolio::after_orders));
    }
    let name = if results.pins.is_empty() { "Figures" } else { "Scenarios" };
    let figures = Panel::new(name, || Contents::table(tables::scenarios(solution, workspace)));
    views.push(
        figures
            .titled(if results.pins.is_empty() { "All figures" } else { "Scenarios" })
            .captioned(story::basis(solution).text(Face::Screen))
            .dated_by(&results.solution),
    );
    // Last, since a large pane shows them in a box of their own.
    views.push(limits(workspace));
    views
}
