//! The tables of the Portfolio pane: those of `study::views`, arranged so that what matters fits a small box.

use ratatui::text::Span;

use crate::numeric::stats;
use crate::study::Study;
use crate::study::solution::Solution;
use crate::study::views::figures::{HELD, PROPOSED};
use crate::study::views::portfolio;
use crate::table::{Column, Format, Table, Values};
use crate::tui::boxes::contents::{Contents, Listing, Subject};
use crate::tui::state::changes;
use crate::tui::state::results::Results;
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::bars::bar;
use crate::tui::widgets::theme::Theme;

const VS_PIN: &str = "vs pin";

/// Those of these columns that a table has, in this order. Each is given by its name and its heading on the screen.
fn arranged(mut table: Table, headings: &[(&str, &str)]) -> Table {
    let mut columns = Vec::new();
    for (name, heading) in headings {
        if let Some(place) = table.columns.iter().position(|column| column.name == *name) {
            columns.push(Column { name: (*heading).into(), ..table.columns.remove(place) });
        }
    }
    Table { columns }
}

/// The largest weight first, shorts after longs, and the assets without a weight last. With holdings, by the larger
/// of the two sizes, so that the first rows have the largest sales and purchases alike.
fn by_weight(solution: &Solution) -> Vec<usize> {
    let weights = solution.allocation.weights.iter();
    let keys: Vec<f64> = match solution.what_if.held() {
        Some(held) => weights.zip(held).map(|(weight, held)| -weight.abs().max(held.abs())).collect(),
        None => weights.map(|&weight| if weight == 0.0 { f64::INFINITY } else { -weight }).collect(),
    };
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

/// Each weight less that of a pinned portfolio.
fn changes_from(pinned: &Solution, solution: &Solution) -> Vec<String> {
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
    changes.collect()
}

fn weight_bar(share: f64, width: usize, theme: Theme) -> Span<'static> {
    let drawn = bar(share.abs(), width);
    if share < 0.0 {
        Span::styled(drawn.replace('█', "▒"), theme.warning())
    } else {
        Span::styled(drawn, theme.accent())
    }
}

/// The columns of the weights, with the bound that each sits on.
fn weight_columns(solution: &Solution, results: &Results) -> Table {
    let mut table = portfolio::weights(solution).text("bound", portfolio::pressed(solution));
    if let Some((_, pinned)) = results.pinned().next_back() {
        table = table.aligned(VS_PIN, changes_from(pinned, solution));
    }
    let has_holdings = solution.books.held.is_some();
    if has_holdings {
        for column in table.columns.iter_mut().filter(|column| ["held", "active"].contains(&&*column.name)) {
            if let Values::Numbers(_, format) = &mut column.values {
                *format = Format::Percent(1);
            }
        }
    }
    let risk = ("risk_share", "risk");
    let active = ("active", "active");
    let headings: &[(&str, &str)] = match (has_holdings, results.pinned().next().is_some()) {
        (false, _) => &[("weight", "weight"), (VS_PIN, VS_PIN), risk, active],
        (true, false) => &[("held", HELD), ("held_risk_share", "risk"), ("weight", PROPOSED), risk, active],
        // The three books come first, as a narrow box has room for no more.
        (true, true) => &[
            ("held", HELD),
            ("weight", PROPOSED),
            (VS_PIN, VS_PIN),
            risk,
            ("held_risk_share", "held risk"),
            active,
        ],
    };
    arranged(table, &[&[("asset", "asset")], headings, &[("bound", "")]].concat())
}

/// The weights, each with a bar.
pub fn weights<'a>(solution: &'a Solution, results: &Results) -> Contents<'a> {
    let weights = &solution.allocation.weights;
    let order = by_weight(solution);
    let subjects = order.iter().map(|&asset| Subject::Asset(solution.what_if.forecast.assets[asset].clone()));
    let listing = Listing::new(weight_columns(solution, results).rows(&order), subjects);
    let (_, largest) = stats::extent(weights.iter().map(|weight| weight.abs()));
    let chart = move |row: usize, width, theme| weight_bar(weights[order[row]] / largest, width, theme);
    Contents::Table(listing.with_row_chart(Box::new(chart)))
}

/// Each group's weight and share of the risk, as held and as proposed.
pub fn groups(solution: &Solution) -> Table {
    let mut table = portfolio::groups(solution);
    if let ([only], Values::Text(names)) =
        (solution.what_if.forecast.styles.characteristics.as_slice(), &mut table.columns[0].values)
    {
        let prefix = format!("{}:", only.name);
        for name in names {
            *name = name.replacen(&prefix, "", 1);
        }
    }
    let weight = if solution.books.held.is_some() { PROPOSED } else { "weight" };
    let headings = [
        ("group", "group"),
        ("held", HELD),
        ("held risk", "risk"),
        ("weight", weight),
        ("risk share", "risk"),
        ("active", "active"),
    ];
    arranged(table, &headings)
}

/// The holdings and the weights, without the stress and under it.
pub fn stress(solution: &Solution) -> Table {
    let headings = [
        ("weights", "weights"),
        ("calm vol", "calm"),
        ("stress vol", "stress"),
        ("replay gain", "replay"),
        ("drawdown", "fall"),
    ];
    arranged(portfolio::stress(solution), &headings)
}

/// The trades, the largest first and with the orders in the first columns.
pub fn trades(solution: &Solution) -> Table {
    let names = ["asset", "shares", "value", "trade", "held", "target", "after", "price"];
    let mut assets = portfolio::assets_in_play(solution);
    assets.sort_unstable();
    let sizes: Vec<f64> = assets.iter().map(|&asset| -portfolio::trade(solution, asset).abs()).collect();
    arranged(portfolio::trades(solution), &names.map(|name| (name, name))).rows(&stats::ascending(&sizes))
}

/// The tail losses of the holdings and the proposal, each above its amount of money if that is known.
pub fn tails(solution: &Solution) -> Table {
    let all = portfolio::tails(solution);
    let column = |name: &str| all.columns.iter().find(|column| column.name == name);
    let money = |book: &str| column(&format!("{book} money"));

    let mut names = Vec::new();
    for row in 0..all.height() {
        names.push(all.columns[0].shown(row));
        if money(PROPOSED).is_some() {
            names.push("  in money".into());
        }
    }
    let mut table = Table::default().text("loss", names);
    for book in [HELD, PROPOSED] {
        let Some(shares) = column(book) else { continue };
        let mut cells = Vec::new();
        for row in 0..all.height() {
            cells.push(shares.shown(row));
            if let Some(money) = money(book) {
                cells.push(money.shown(row));
            }
        }
        table = table.aligned(book, cells);
    }
    table
}

/// The settings in which the scenarios differ, and then their figures.
pub fn scenarios(solution: &Solution, workspace: &Workspace) -> Table {
    let results = workspace.results();
    let mut solutions = vec![(PROPOSED, solution)];
    solutions.extend(results.pinned());
    let figures = portfolio::comparison(&solutions);

    let mut studies: Vec<(&str, &Study)> = vec![(PROPOSED, results.solution.made_for())];
    studies.extend(results.pins.iter().map(|result| (result.pin.name.as_str(), &result.pin.study)));
    let settings = changes::differing_in_portfolio(studies.iter().map(|(_, study)| *study));

    let mut table = Table::default();
    // The columns keep the order of the scenarios, so each search starts after the last match.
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
