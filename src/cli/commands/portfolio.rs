//! `portfolio`: the weights, their explanation, and the trades that reach them.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::cli::json::{by_name, records};
use crate::cli::matches::path;
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::Result;
use crate::files::export;
use crate::note::warning;
use crate::numeric::stats;
use crate::portfolio::Status;
use crate::portfolio::risk::GroupShare;
use crate::study::solution::{LimitCost, Solution, Solved, StressRow};
use crate::study::views::{forecast, portfolio as view};
use crate::table::Table;

/// A solved portfolio, with its limits' costs and the pinned scenarios to compare it with.
struct Explained {
    solution: Arc<Solution>,
    costs: Vec<LimitCost>,
    pinned: Vec<Pinned>,
}

struct Pinned {
    name: String,
    solution: Arc<Solution>,
}

/// Chooses the weights.
pub fn portfolio(run: &Run) -> Result<Page> {
    let solution = run.pipeline.solution(run.study(), run.progress)?.feasible()?;
    let explain = run.matches.get_flag("explain");
    let costs = solution.limit_costs(explain, run.progress)?;
    let mut notes = [solution.what_if.forecast.data_notes(), solution.notes()].concat();
    let mut pinned = Vec::new();
    for pin in if explain { run.pins() } else { &[] } {
        match run.pipeline.solution(&pin.study, run.progress).map_err(|error| error.at(&pin.name))? {
            Solved::Feasible(solution) => pinned.push(Pinned { name: pin.name.clone(), solution }),
            Solved::Infeasible(conflict) => notes.push(warning!("{}: {}", pin.name, conflict.message())),
        }
    }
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

fn weights_json(solution: &Solution) -> Value {
    by_name(&solution.what_if.forecast.assets, &solution.allocation.weights)
}

fn group_json(group: &GroupShare) -> Value {
    json!({ "group": group.name, "weight": group.weight, "risk_share": group.risk_share })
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

fn pinned_json(Pinned { name, solution }: &Pinned) -> Value {
    json!({
        "name": name,
        "weights": weights_json(solution),
        "variance": solution.allocation.variance,
        "mean": solution.allocation.mean,
    })
}

impl Output for Explained {
    fn json(&self) -> Value {
        let Solution { allocation, breakdown, trades, what_if, stress, .. } = &*self.solution;
        let per_year = what_if.forecast.periods_per_year;
        let binding = self
            .costs
            .iter()
            .map(|(limit, cost)| json!({ "limit": limit, "volatility_cost": cost / per_year.sqrt() }));
        json!({
            "status": status(&self.solution),
            "weights": weights_json(&self.solution),
            "variance": allocation.variance,
            "mean": allocation.mean,
            "periods_per_year": per_year,
            "risk_shares": by_name(&what_if.forecast.assets, &breakdown.risk_shares),
            "groups": breakdown.groups.iter().map(group_json).collect::<Value>(),
            "effective_assets": breakdown.effective_assets,
            "gross_exposure": breakdown.gross_exposure,
            "value_at_risk": breakdown.value_at_risk,
            "expected_shortfall": breakdown.expected_shortfall,
            "binding": binding.collect::<Value>(),
            "turnover": trades.turnover,
            "cost": trades.cost,
            "cash_left": trades.orders.as_ref().map(|(_, cash)| cash),
            "trades": records(&view::trades(&self.solution)),
            "stress": stress.iter().map(stress_json).collect::<Value>(),
            "scenarios": self.pinned.iter().map(pinned_json).collect::<Value>(),
        })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::weights(&self.solution))
    }

    fn text(&self) -> Option<Vec<Part>> {
        let solution = &*self.solution;
        let weights = &solution.allocation.weights;
        let mut held = stats::ascending(&weights.iter().map(|weight| -weight).collect::<Vec<f64>>());
        held.retain(|&asset| weights[asset] != 0.0);
        let mut compared = vec![(if self.pinned.is_empty() { "" } else { "now" }, solution)];
        compared.extend(self.pinned.iter().map(|pin| (pin.name.as_str(), &*pin.solution)));
        let period = forecast::headline(&solution.what_if.forecast);
        let mut parts = vec![
            Part::Line(format!("{} portfolio for the {}", status(solution), period.trim_start_matches("a "))),
            Part::Table(view::weights(solution).text("", view::pressed(solution)).rows(&held)),
            Part::Table(view::comparison(&compared)),
            Part::Table(view::limits(&self.costs)),
            Part::Table(view::groups(solution)),
            Part::Table(view::stress(solution)),
        ];
        if solution.what_if.plan.holdings.is_some() || solution.trades.orders.is_some() {
            parts.push(Part::Table(view::trades(solution)));
        }
        parts.push(Part::Line("VaR and shortfall assume normal returns with a mean of zero.".into()));
        Some(parts)
    }
}
