//! Pane 5: the what-if desk.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Contents, View, awaited, draw_region, draw_views, fill, tiles, titled, view};
use crate::market::find_asset;
use crate::numeric::stats;
use crate::portfolio::Status;
use crate::portfolio::mandate::Objective;
use crate::setting::Setting;
use crate::study::settings::Stage;
use crate::study::solution::Solution;
use crate::study::views::portfolio;
use crate::table::{Format, Table};
use crate::tui::app::App;
use crate::tui::forms::{self, Row};
use crate::tui::navigation::Region;
use crate::tui::widgets::plot::Plot;
use crate::tui::widgets::{Canvas, bar, columns};

const ALWAYS_SHOWN: [&str; 4] = ["objective", "model", "short", "max-weight"];
/// The cursor starts on the weight cap.
pub const FIRST_ROW: usize = 3;

pub fn what_if(app: &App) -> Contents<'_> {
    let (study, objective) = (app.study(), app.study().plan().unwrap_or_default().mandate.objective);
    let matters = |name: &str| match name {
        "risk-aversion" => objective == Objective::Utility,
        "mean" | "risk-free" => objective.needs_means(),
        _ => false,
    };
    let others = Setting::all().into_iter().filter(|setting| {
        (setting.definition().stage == Stage::Portfolio || setting.name() == "mean")
            && !ALWAYS_SHOWN.contains(&setting.name())
    });
    let others = others.map(|setting| setting.name()).filter(|name| {
        matters(name) || Setting::named(name).and_then(|setting| study.value(setting)).is_some()
    });
    Contents::Form(
        forms::of_settings(study, ALWAYS_SHOWN.into_iter().chain(others))
            .into_iter()
            .chain([Row::add()])
            .collect(),
    )
}

/// The largest weight first, shorts after longs, and the assets not held last.
fn order(solution: &Solution) -> Vec<usize> {
    stats::ascending(
        &solution
            .allocation
            .weights
            .iter()
            .map(|&weight| if weight == 0.0 { f64::INFINITY } else { -weight })
            .collect::<Vec<f64>>(),
    )
}

pub fn weights(app: &App) -> Option<Contents<'_>> {
    let Some(solution) = app.results.solution() else {
        let no_correlations = app
            .results
            .outlook
            .last()
            .and_then(|outlook| outlook.risk.covariance().err())
            .map(|error| Contents::Notice(error.to_string()));
        let saved = app
            .keeper
            .papers
            .resumed
            .as_ref()
            .filter(|stored| !stored.weights.is_empty() && app.failure.is_some())
            .map(|stored| {
                let assets = Table::default().text("asset", stored.weights.iter().map(|(asset, _)| asset));
                Contents::table(assets.numbers(
                    "as last saved",
                    Format::Percent(2),
                    stored.weights.iter().map(|(_, weight)| *weight),
                ))
            });
        return no_correlations.or(saved);
    };
    let (assets, weights) = (&solution.what_if.forecast.assets, &solution.allocation.weights);
    let mut table =
        Table::default().text("asset", assets).numbers("weight", Format::Percent(2), weights.iter().copied());
    if let Some((_, pinned)) = app.results.pinned().next_back() {
        let theirs = &pinned.what_if.forecast.assets;
        let before = |asset: usize| {
            if theirs == assets { Ok(asset) } else { find_asset(theirs, &assets[asset]) }
                .map_or(0.0, |place| pinned.allocation.weights[place])
        };
        table = table.aligned(
            "vs pin",
            (0..assets.len()).map(|asset| format!("{:+.2}%", 100.0 * (weights[asset] - before(asset)))),
        );
    }
    let table = table
        .numbers("risk", Format::Percent(1), solution.breakdown.risk_shares.iter().copied())
        .text("", portfolio::pressed(solution));
    Some(Contents::table(table.rows(&order(solution))))
}

fn frontier<'a>(app: &'a App, solution: &'a Solution) -> Contents<'a> {
    let point = |variance: f64, mean: f64, per_year: f64| {
        (100.0 * (variance * per_year).sqrt(), 100.0 * mean * per_year)
    };
    let place = |solution: &Solution| {
        point(
            solution.allocation.variance,
            solution.allocation.mean.unwrap_or(f64::NAN),
            solution.what_if.forecast.periods_per_year,
        )
    };
    match app.results.frontier.last() {
        None => awaited(app),
        Some(Err(error)) => Contents::Notice(format!("No frontier: {error}.")),
        Some(Ok(points)) => {
            let line = points
                .iter()
                .map(|one| point(one.variance, one.mean, solution.what_if.forecast.periods_per_year))
                .collect();
            let marks = std::iter::once(("●", "now".to_string(), place(solution)))
                .chain(app.results.pinned().map(|(name, pinned)| ("○", name.into(), place(pinned))));
            Contents::Plot(
                Plot { lines: vec![(String::new(), line)], marks: marks.collect(), ends: None, unit: "%" },
                "Return against volatility, both yearly".into(),
            )
        }
    }
}

fn limits(app: &App) -> Contents<'_> {
    match app.results.costs.last() {
        Some(costs) if costs.is_empty() => Contents::Notice("No limit binds.".into()),
        Some(costs) => Contents::table(portfolio::limits(costs)),
        None => awaited(app),
    }
}

pub fn views(app: &App) -> Vec<View<'_>> {
    let (results, study) = (&app.results, app.study());
    let Some(solution) = results.solution() else { return Vec::new() };
    let mut views = Vec::from_iter(
        solution.is_stressed().then(|| view("Stress", || Contents::table(portfolio::stress(solution)))),
    );
    views.push(view(&titled("Frontier", results.frontier.is_outdated(study)), move || {
        frontier(app, solution)
    }));

    views.extend(
        (!solution.breakdown.groups.is_empty())
            .then(|| view("Groups", || Contents::table(portfolio::groups(solution)))),
    );
    views.push(view("Trades", || Contents::table(portfolio::trades(solution))));
    let all = move || std::iter::once(("now", solution)).chain(results.pinned()).collect::<Vec<_>>();
    views.push(view(if results.pins.is_empty() { "All figures" } else { "Scenarios" }, move || {
        Contents::table(portfolio::comparison(&all()))
    }));
    // Last, since a large pane shows them in a box of their own.
    views.push(view(&titled("Limits", results.costs.is_outdated(study)), || limits(app)));
    views
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    let (results, solution) = (&app.results, app.results.solution());
    let outdated = solution.is_some() && results.current_solution(app.study()).is_none();
    let pinned = results.pinned().next_back();
    let compared: Vec<(&str, &Solution)> = solution
        .map(|solution| (if pinned.is_some() { "now" } else { "" }, solution))
        .into_iter()
        .chain(pinned)
        .collect();
    let figures =
        if solution.is_some() { Contents::table(portfolio::comparison(&compared)) } else { awaited(app) };

    let [left, right] = Layout::horizontal([
        Constraint::Length(if area.width >= 120 {
            42
        } else if pinned.is_some() {
            37
        } else {
            33
        }),
        Constraint::Fill(1),
    ])
    .areas(area);
    let form_rows = what_if(app).size().0 as u16;
    let figure_rows = (figures.size().0 as u16 + 2 + u16::from(pinned.is_some()))
        .clamp(5, area.height.saturating_sub(form_rows + 2).max(area.height / 2));
    let [form, summary] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(figure_rows)]).areas(left);
    let [top, bottom] = Layout::vertical([Constraint::Fill(11), Constraint::Fill(9)]).areas(right);
    // Room that the form does not need shows what its limits cost.
    let spare = form.height.saturating_sub(form_rows + 3);
    let [form, binding] = Layout::vertical([
        Constraint::Fill(1),
        Constraint::Length(if spare >= 6 && solution.is_some() { spare.min(12) } else { 0 }),
    ])
    .areas(form);
    draw_region(app, canvas, form, Region::WhatIf, "What if");
    if !binding.is_empty() {
        let inner =
            canvas.boxed(binding, &titled("Limits that bind", results.costs.is_outdated(app.study())), false);
        fill(app, canvas, inner, &limits(app), None);
    }
    let stressed = solution.is_some_and(|solution| solution.is_stressed());
    let inner = canvas.boxed(
        summary,
        &titled(if stressed && pinned.is_none() { "Under the stress" } else { "Portfolio" }, outdated),
        false,
    );
    fill(app, canvas, inner, &figures, None);

    let title = match solution {
        Some(_) if outdated && app.failure.is_some() => "Weights · the last good ones".into(),
        Some(solution) if solution.allocation.status == Status::Approximate => {
            titled("Weights · approximate", outdated)
        }
        _ if stressed => titled("Weights · re-optimised for the stress", outdated),
        _ => titled("Weights", outdated),
    };
    let rows = draw_region(app, canvas, top, Region::Weights, &title);
    if let Some(solution) = solution {
        let (order, weights) = (order(solution), &solution.allocation.weights);
        let longest = stats::extent(weights.iter().map(|weight| weight.abs())).1;
        for (weight, room) in rows.into_iter().map(|(row, room)| {
            (weights[order[row]], columns(room, 0, usize::from(room.width.saturating_sub(1))))
        }) {
            let drawn = bar(weight.abs() / longest, usize::from(room.width));
            if weight < 0.0 {
                canvas.put(room, drawn.replace('█', "▒"), canvas.theme.warning())
            } else {
                canvas.put(room, drawn, canvas.theme.accent())
            }
        }
    }
    draw_views(app, canvas, &tiles(app, bottom, (40, 14)));
}
