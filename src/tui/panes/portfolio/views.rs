//! The tables and charts of the Portfolio pane. What they say comes from `study::views::portfolio`.

use ratatui::text::Span;

use crate::message::Face;
use crate::numeric::stats;
use crate::portfolio::Status;
use crate::portfolio::frontier::FrontierPoint;
use crate::study::Study;
use crate::study::solution::Solution;
use crate::study::views::portfolio;
use crate::table::{Format, Table};
use crate::tui::boxes::contents::{Contents, Listing, Panel, Subject};
use crate::tui::state::changes;
use crate::tui::state::results::Results;
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::bars::bar;
use crate::tui::widgets::plot::{Curve, Mark, Plot, Point};
use crate::tui::widgets::theme::Theme;

/// The name of the view that a stress brings up.
pub const STRESS: &str = "Stress";
/// What the portfolio of the study as it stands is called beside others.
const PROPOSED: &str = "proposed";

/// The largest weight first, shorts after longs, and the assets not held last.
fn by_weight(weights: &[f64]) -> Vec<usize> {
    let keys: Vec<f64> =
        weights.iter().map(|&weight| if weight == 0.0 { f64::INFINITY } else { -weight }).collect();
    stats::ascending(&keys)
}

/// An asset's weight in a portfolio; zero if the portfolio does not know it.
pub fn weight_of(solution: &Solution, asset: &str) -> f64 {
    let place = solution.what_if.forecast.assets.iter().position(|own| own == asset);
    place.map_or(0.0, |place| solution.allocation.weights[place])
}

/// A change of weight, with its sign unless it rounds to nothing.
fn signed(change: f64) -> String {
    let shown = Format::Percent(2).show(change);
    if change > 0.0 && shown != Format::Percent(2).show(0.0) { format!("+{shown}") } else { shown }
}

/// A column of each weight less that of a pinned portfolio.
fn changes_from(pinned: &Solution, solution: &Solution) -> Table {
    let assets = &solution.what_if.forecast.assets;
    let has_same_assets = pinned.what_if.forecast.assets == *assets;
    let changes = solution.allocation.weights.iter().enumerate().map(|(asset, weight)| {
        let before = if has_same_assets {
            pinned.allocation.weights[asset]
        } else {
            weight_of(pinned, &assets[asset])
        };
        signed(weight - before)
    });
    Table::default().aligned("vs pin", changes)
}

fn weight_bar(share: f64, width: usize, theme: Theme) -> Span<'static> {
    let drawn = bar(share.abs(), width);
    if share < 0.0 {
        Span::styled(drawn.replace('█', "▒"), theme.warning())
    } else {
        Span::styled(drawn, theme.accent())
    }
}

/// The weights that are exported, under shorter headings, with the bound that each sits on and a bar.
fn weights<'a>(solution: &'a Solution, results: &Results) -> Contents<'a> {
    let mut table = portfolio::weights(solution).text("", portfolio::pressed(solution));
    if let Some((_, pinned)) = results.pinned().next_back() {
        let after_weight =
            table.columns.iter().position(|column| column.name == "weight").map_or(1, |place| place + 1);
        table.columns.splice(after_weight..after_weight, changes_from(pinned, solution).columns);
    }
    for column in &mut table.columns {
        column.name = column.name.replace("_share", "").replace('_', " ");
    }

    let weights = &solution.allocation.weights;
    let order = by_weight(weights);
    let subjects = order.iter().map(|&asset| Subject::Asset(solution.what_if.forecast.assets[asset].clone()));
    let listing = Listing::new(table.rows(&order), subjects);
    let (_, largest) = stats::extent(weights.iter().map(|weight| weight.abs()));
    let chart = move |row: usize, width, theme| weight_bar(weights[order[row]] / largest, width, theme);
    Contents::Table(listing.with_row_chart(Box::new(chart)))
}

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

/// The figures of the portfolio, beside those of the latest pinned one.
fn summary(solution: &Solution, results: &Results) -> Table {
    match results.pinned().next_back() {
        Some(pinned) => portfolio::comparison(&[(PROPOSED, solution), pinned]),
        None => portfolio::comparison(&[(PROPOSED, solution)]),
    }
}

/// The settings in which the scenarios differ, and then their figures.
fn scenarios(solution: &Solution, workspace: &Workspace) -> Table {
    let results = workspace.results();
    let mut solutions = vec![(PROPOSED, solution)];
    solutions.extend(results.pinned());
    let figures = portfolio::comparison(&solutions);

    let mut studies: Vec<(&str, &Study)> = vec![(PROPOSED, results.solution.made_for())];
    studies.extend(results.pins.iter().map(|result| (result.pin.name.as_str(), &result.pin.study)));
    let settings = changes::differing_in_portfolio(studies.iter().map(|(_, study)| *study));

    let mut table = Table::default();
    let mut owners = studies.as_slice();
    for column in &figures.columns {
        let cells = (0..figures.height()).map(|row| column.shown(row));
        if table.columns.is_empty() {
            let names = settings.iter().map(|setting| setting.name().to_string());
            table = table.text(&column.name, names.chain(cells));
            continue;
        }
        // A column may be of no scenario, and a scenario that is impossible has no column.
        let mut values = vec![String::new(); settings.len()];
        if let Some(place) = owners.iter().position(|(name, _)| *name == column.name) {
            let (_, study) = owners[place];
            values = settings.iter().map(|&setting| changes::shown_value(study, setting)).collect();
            owners = &owners[place + 1..];
        }
        table = table.aligned(&column.name, values.into_iter().chain(cells));
    }
    table
}

/// Volatility and return, in percent a year.
fn yearly(variance: f64, mean: f64, solution: &Solution) -> Point {
    let periods_per_year = solution.what_if.forecast.periods_per_year;
    (100.0 * (variance * periods_per_year).sqrt(), 100.0 * mean * periods_per_year)
}

fn mark(glyph: char, name: &str, solution: &Solution) -> Mark {
    let allocation = &solution.allocation;
    Mark {
        glyph,
        name: name.into(),
        point: yearly(allocation.variance, allocation.mean.unwrap_or(f64::NAN), solution),
    }
}

fn frontier_plot(points: &[FrontierPoint], solution: &Solution, results: &Results) -> Plot {
    let points = points.iter().map(|point| yearly(point.variance, point.mean, solution)).collect();
    let mut marks = vec![mark('●', PROPOSED, solution)];
    marks.extend(results.pinned().map(|(name, pinned)| mark('○', name, pinned)));
    Plot { curves: vec![Curve { name: String::new(), points }], marks, point_labels: Vec::new(), unit: "%" }
}

fn frontier<'a>(solution: &'a Solution, workspace: &'a Workspace) -> Panel<'a> {
    let results = workspace.results();
    let panel = Panel::showing("Frontier", workspace, &results.frontier, |frontier| match frontier {
        Ok(points) => Contents::Plot(frontier_plot(points, solution, results)),
        Err(error) => Contents::Notice(format!("No frontier: {}.", error.message().text(Face::Screen))),
    });
    panel.captioned("Return against volatility, both yearly")
}

/// The box of the weights.
pub fn weights_panel(workspace: &Workspace) -> Panel<'_> {
    let results = workspace.results();
    let Some(solution) = results.solution.last() else {
        return Panel::new("Weights", || no_weights(workspace));
    };
    let panel = Panel::new("Weights", || weights(solution, results));
    if results.solution.is_outdated() && workspace.evaluator.failure.is_some() {
        return panel.titled("Weights · the last good ones");
    }
    let title = if solution.allocation.status == Status::Approximate {
        "Weights · approximate"
    } else if solution.is_stressed() {
        "Weights · re-optimised for the stress"
    } else {
        "Weights"
    };
    panel.titled(title).dated_by(&results.solution)
}

/// The box of the portfolio's figures.
pub fn summary_panel(workspace: &Workspace) -> Panel<'_> {
    let results = workspace.results();
    let is_stressed = results.solution.last().is_some_and(|solution| solution.is_stressed());
    let title =
        if is_stressed && results.pinned().next().is_none() { "Under the stress" } else { "Portfolio" };
    Panel::showing(title, workspace, &results.solution, |solution| {
        Contents::table(summary(solution, results))
    })
}

/// The limits that bind, and what each costs.
pub fn limits(workspace: &Workspace) -> Panel<'_> {
    Panel::showing("Limits", workspace, &workspace.results().costs, |costs| {
        if costs.is_empty() {
            Contents::Notice("No limit binds.".into())
        } else {
            Contents::table(portfolio::limits(costs))
        }
    })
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
        views.push(table(STRESS, portfolio::stress));
    }
    views.push(frontier(solution, workspace));
    if !solution.books.proposed.groups.is_empty() {
        views.push(table("Groups", portfolio::groups));
    }
    views.push(table("Trades", portfolio::trades));
    let figures = Panel::new("Figures", || Contents::table(scenarios(solution, workspace)));
    views.push(
        figures
            .titled(if results.pins.is_empty() { "All figures" } else { "Scenarios" })
            .dated_by(&results.solution),
    );
    // Last, since a large pane shows them in a box of their own.
    views.push(limits(workspace));
    views
}
