//! `portfolio`: the weights, their explanation, and the trades that reach them.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::cli::json::{by_name, records};
use crate::cli::matches::path;
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::Result;
use crate::files::export;
use crate::message::Face;
use crate::portfolio::risk::GroupShare;
use crate::portfolio::{Effort, LimitCost, Status};
use crate::study::solution::Solution;
use crate::study::stated_risk::Basis;
use crate::study::views::figures::{Assessed, PROPOSED};
use crate::study::views::{forecast, portfolio as view, story};
use crate::study::{Scenario, StressRow};
use crate::table::Table;

/// A solved portfolio, with its limits' costs and the pinned scenarios to compare it with.
struct Explained {
    solution: Arc<Solution>,
    costs: Vec<LimitCost>,
    pinned: Vec<Scenario>,
}

/// Chooses the weights.
pub fn portfolio(run: &Run) -> Result<Page> {
    let solution = run.pipeline.solution(run.study(), run.progress)?.feasible()?;
    let explain = run.matches.get_flag("explain");
    let costs = solution.limit_costs(if explain { Effort::Thorough } else { Effort::Quick }, run.progress)?;
    solution.calibrate(run.progress)?;
    let mut notes = solution.notes_with_data();
    let pins = if explain { run.pins() } else { &[] };
    let pinned = run.pipeline.scenarios(pins, &mut notes, run.progress)?;
    if let Some(file) = path(run.matches, "trades") {
        export::write(file, view::trades(&solution))?;
    }
    let mut page = Page::of(Explained { solution: solution.clone(), costs, pinned }).noting(notes);
    page.solution = Some(solution);
    Ok(page)
}

fn status(solution: &Solution) -> &'static str {
    match solution.allocation.status {
        Status::Optimal => "optimal",
        Status::Approximate => "approximate",
    }
}

fn group_json(group: &GroupShare) -> Value {
    json!({ "group": group.name, "weight": group.weight, "risk_share": group.risk_share, "active_weight": group.active_weight })
}

fn tail_json(assessed: Assessed) -> Value {
    let rows = assessed.risk.tails.iter().map(|tail| {
        json!({
            "level": tail.level,
            "periods": tail.periods,
            "value_at_risk": tail.value_at_risk,
            "expected_shortfall": tail.expected_shortfall,
            "value_at_risk_money": tail.value_at_risk * assessed.amount(),
            "expected_shortfall_money": tail.expected_shortfall * assessed.amount(),
        })
    });
    rows.collect()
}

/// The keys that the proposal, the holdings and the book after the orders all have.
fn book_json(assessed: Assessed) -> Value {
    let Assessed { solution, book, risk } = assessed;
    let forecast = &solution.what_if.forecast;
    json!({
        "weights": by_name(&forecast.assets, &book.weights),
        "variance": book.variance,
        "adjusted_variance": risk.adjusted_variance,
        "adjustment_factor": risk.factor,
        "mean": book.mean,
        "risk_shares": by_name(&forecast.assets, &book.risk_shares),
        "groups": book.groups.iter().map(group_json).collect::<Value>(),
        "effective_assets": book.effective_assets,
        "gross_exposure": book.gross_exposure,
        "cash": book.cash,
        "value_at_risk": risk.tails[0].value_at_risk,
        "expected_shortfall": risk.tails[0].expected_shortfall,
        "tail": tail_json(assessed),
        "active_weights": book.active_weights.as_ref().map(|active| by_name(&forecast.assets, active)),
        "tracking_error": book.tracking_error / forecast.periods_per_year.sqrt(),
        "beta": book.beta,
        "downside": book.downside.iter().map(|risk| (risk.terms.name, risk.value)).collect::<Value>(),
        "exposures": book.exposures.iter().map(|exposure| (&exposure.name, exposure.value)).collect::<Value>(),
    })
}

fn stress_json(row: &StressRow) -> Value {
    json!({
        "weights": row.name,
        "variance": row.calm_variance,
        "stressed_variance": row.stressed_variance,
        "replayed_return": row.replayed_return,
        "replayed_drawdown": row.replayed_drawdown,
    })
}

fn pinned_json(Scenario { name, solution, .. }: &Scenario) -> Value {
    let mut json = book_json(Assessed::proposed(solution));
    json["name"] = json!(name);
    json
}

impl Explained {
    fn cost_json(&self, cost: &LimitCost) -> Value {
        let per_year = self.solution.what_if.forecast.periods_per_year;
        json!({
            "limit": cost.limit,
            "cost": cost.cost,
            "measure": cost.terms.name,
            "volatility_cost": cost.added_volatility / per_year.sqrt(),
        })
    }
}

impl Output for Explained {
    fn json(&self) -> Value {
        let solution = &*self.solution;
        let Solution { trades, what_if, .. } = solution;
        let unmodelled = what_if.holdings.unmodelled.iter().map(|position| (&position.name, position.weight));
        let mut json = json!({
            "status": status(solution),
            "gap": solution.allocation.gap,
            "periods_per_year": what_if.forecast.periods_per_year,
            "horizon": what_if.forecast.horizon,
            "calibrated": matches!(solution.statement().basis, Basis::Corrected { .. }),
            "binding": self.costs.iter().map(|cost| self.cost_json(cost)).collect::<Value>(),
            "amount": what_if.holdings.book.amount,
            "turnover": trades.turnover,
            "cost": trades.cost,
            "cash_left": trades.orders.as_ref().map(|orders| orders.cash),
            "trades": records(&view::trades(solution)),
            "held": Assessed::held(solution).map(book_json),
            "no_data": unmodelled.collect::<Value>(),
            "after_orders": Assessed::after_orders(solution).map(book_json),
            "summary": story::sentences(solution),
            "worst_episodes": records(&story::worst_episodes(solution)),
            "stress": solution.stress.iter().map(stress_json).collect::<Value>(),
            "scenarios": self.pinned.iter().map(pinned_json).collect::<Value>(),
        });
        if let Value::Object(proposal) = book_json(Assessed::proposed(solution)) {
            for (key, value) in proposal {
                json[key] = value;
            }
        }
        json
    }

    fn table(&self) -> Result<Table> {
        Ok(view::weights(&self.solution))
    }

    fn text(&self) -> Option<Vec<Part>> {
        let solution = &*self.solution;
        let mut compared = vec![(PROPOSED, solution)];
        compared.extend(self.pinned.iter().map(|pin| (pin.name.as_str(), &*pin.solution)));
        let forecast = &solution.what_if.forecast;
        let period =
            if forecast.as_of().is_some() { forecast::headline(forecast) } else { "ready matrix".into() };
        let weights = view::weights(solution).text("", view::pressed(solution));
        let mut parts = vec![
            Part::Line(format!("{} portfolio for the {period}", status(solution))),
            Part::Line(story::sentences(solution)),
            Part::Table(weights.rows(&view::assets_in_play(solution))),
            Part::Table(view::comparison(&compared)),
            Part::Line(story::basis(solution).text(Face::CommandLine).into()),
            Part::Table(view::tails(solution)),
            Part::Table(view::limits(&self.costs)),
            Part::Table(view::groups(solution)),
            Part::Table(view::stress(solution)),
        ];
        if solution.books.held.is_some() {
            parts.push(Part::Table(story::worst_episodes(solution)));
        }
        if solution.books.held.is_some() || solution.trades.orders.is_some() {
            parts.push(Part::Table(view::trades(solution)));
            parts.push(Part::Table(view::after_orders(solution)));
        }
        Some(parts)
    }
}
