//! What is held against what is proposed: the figures, the positions, the groups and the trades.

use serde::Serialize;

use super::layout::{Block, Section};
use crate::message::Face;
use crate::numeric::stats;
use crate::portfolio::risk::{Breakdown, GroupShare};
use crate::study::solution::Solution;
use crate::study::views::figures::{Assessed, HELD, PROPOSED, span_in_words};
use crate::study::views::{portfolio as view, story};
use crate::table::{Format, Table};
use crate::text::percent;

const SHARE: Format = Format::Percent(1);
const WEIGHT: Format = Format::Percent(2);

/// A figure at the head of the page.
#[derive(Serialize)]
pub struct Card {
    name: String,
    held: Option<String>,
    proposed: String,
}

/// The few figures that a reader wants first. One that does not exist has no card.
pub fn cards(solution: &Solution) -> Vec<Card> {
    let proposed = Assessed::proposed(solution);
    let tail = proposed.risk.usual_tail();
    let span = span_in_words(tail.periods, solution.what_if.forecast.periods_per_year);
    let mut cards = Vec::new();
    let mut add = |name: &str, format: Format, figure: fn(Assessed) -> f64| {
        if figure(proposed).is_finite() {
            let held = Assessed::held(solution).map(|held| format.show(figure(held)));
            cards.push(Card { name: name.into(), held, proposed: format.show(figure(proposed)) });
        }
    };
    let stressed = if solution.is_stressed() { ", stressed" } else { "" };
    add(&format!("Volatility a year{stressed}"), SHARE, |assessed| assessed.volatility());
    add("Expected return a year", SHARE, |assessed| assessed.yearly_return());
    let value_at_risk = format!("VaR {}, {span}{stressed}", percent(tail.level));
    add(&value_at_risk, SHARE, |assessed| assessed.risk.usual_tail().value_at_risk);
    add("Effective assets", Format::Fixed(1), |assessed| assessed.book.effective_assets);
    cards
}

/// Adds the columns of one figure: that of the holdings, if there are any, and that of the proposal.
fn with_both(mut table: Table, solution: &Solution, name: &str, figure: fn(&Breakdown) -> Vec<f64>) -> Table {
    let Some(held) = &solution.books.held else {
        return table.numbers(name, WEIGHT, figure(&solution.books.proposed));
    };
    table = table.numbers(&format!("{HELD} {name}"), WEIGHT, figure(held));
    table.numbers(&format!("{PROPOSED} {name}"), WEIGHT, figure(&solution.books.proposed))
}

fn positions(solution: &Solution) -> Block {
    let mut table = Table::default().text("asset", &solution.what_if.forecast.assets);
    table = with_both(table, solution, "weight", |book| book.weights.clone());
    table = with_both(table, solution, "risk share", |book| book.risk_shares.clone());
    if let Some(active) = &solution.books.proposed.active_weights {
        table = table.numbers("active weight", WEIGHT, active.clone());
    }
    let held = &solution.what_if.holdings.book.weights;
    let size = |asset: usize| solution.allocation.weights[asset].abs().max(held[asset].abs());
    let mut rows = view::assets_in_play(solution);
    rows.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    Block::bars("Positions", &table.rows(&rows)).captioned("The largest come first.")
}

fn of_groups(book: &Breakdown, figure: fn(&GroupShare) -> f64) -> Vec<f64> {
    book.groups.iter().map(figure).collect()
}

fn groups(solution: &Solution) -> Block {
    let proposed = &solution.books.proposed;
    let mut table = Table::default().text("group", proposed.groups.iter().map(|group| &group.name));
    table = with_both(table, solution, "weight", |book| of_groups(book, |group| group.weight));
    table = with_both(table, solution, "risk share", |book| of_groups(book, |group| group.risk_share));
    if proposed.active_weights.is_some() {
        table = table.numbers("active weight", WEIGHT, of_groups(proposed, |group| group.active_weight));
    }
    Block::bars("Groups", &table)
}

fn without_data(solution: &Solution) -> Block {
    let positions = &solution.what_if.holdings.unmodelled;
    let table = Table::default()
        .text("position", positions.iter().map(|position| &position.name))
        .numbers("weight", SHARE, positions.iter().map(|position| position.weight))
        .numbers(
            "value",
            Format::Fixed(2),
            positions.iter().map(|position| position.value.unwrap_or(f64::NAN)),
        );
    Block::table("Positions with no market data", &table.without_empty())
        .captioned("These are kept as they are, and are left out of the risk.")
}

/// The figures, positions and groups of the holdings and of the proposal. `beside` stands next to the figures.
pub fn comparison(solution: &Solution, beside: Block) -> Section {
    let figures = Block::table("Figures", &view::comparison(&[(PROPOSED, solution)]))
        .captioned(story::basis(solution).text(Face::CommandLine));
    let title = if solution.books.held.is_some() { "Held against proposed" } else { "The portfolio" };
    Section::new(title, vec![figures, beside, positions(solution), groups(solution), without_data(solution)])
}

/// The trade list, the largest first; nothing without holdings or an amount.
pub fn trades(solution: &Solution) -> Vec<Block> {
    if solution.books.held.is_none() && solution.trades.orders.is_none() {
        return Vec::new();
    }
    // The table has the assets in play, in the order of the data.
    let mut assets = view::assets_in_play(solution);
    assets.sort_unstable();
    let sizes: Vec<f64> = assets.iter().map(|&asset| view::trade(solution, asset).abs()).collect();
    let has_order =
        |row: usize| solution.trades.orders.as_ref().is_some_and(|orders| orders.shares[assets[row]] != 0.0);
    let mut rows = stats::ascending(&sizes);
    rows.reverse();
    rows.retain(|&row| sizes[row] > 0.0 || has_order(row));
    if rows.is_empty() {
        return vec![Block::text("Trade list", "There is nothing to trade.").wide()];
    }
    let mut caption = format!("The largest come first. Turnover is {}", SHARE.show(solution.trades.turnover));
    if let Some(amount) = solution.what_if.holdings.book.amount {
        caption += &format!(" of a book of {}", Format::Money(0).show(amount));
    }
    vec![
        Block::table("Trade list", &view::trades(solution).rows(&rows)).captioned(caption + ".").wide(),
        Block::table("After the orders", &view::after_orders(solution)),
    ]
}
