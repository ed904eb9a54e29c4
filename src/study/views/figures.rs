//! A portfolio's figures, side by side with those of the holdings and of other scenarios.

use crate::backtest::shocks::Tail;
use crate::market::calendar::period_name;
use crate::portfolio::measures::Unit;
use crate::portfolio::risk::Breakdown;
use crate::study::solution::Solution;
use crate::study::stated_risk::{Basis, StatedRisk};
use crate::table::{Format, Table};
use crate::text::{counted, percent};

/// What the column of the holdings is called.
pub const HELD: &str = "held";
/// What the column of the study's own portfolio is called.
pub const PROPOSED: &str = "proposed";
const PERCENT: Format = Format::Percent(2);
/// A smaller share of cash would show as 0.0%, and is left out.
const LEAST_CASH: f64 = 5e-4;

/// One set of a solution's weights, with its figures.
#[derive(Clone, Copy)]
pub struct Assessed<'a> {
    pub solution: &'a Solution,
    pub book: &'a Breakdown,
    pub risk: &'a StatedRisk,
}

impl<'a> Assessed<'a> {
    /// The weights that the optimiser chose.
    pub fn proposed(solution: &'a Solution) -> Self {
        Self { solution, book: &solution.books.proposed, risk: &solution.statement().risks.proposed }
    }

    /// The holdings, if there are any.
    pub fn held(solution: &'a Solution) -> Option<Self> {
        Some(Self {
            solution,
            book: solution.books.held.as_ref()?,
            risk: solution.statement().risks.held.as_ref()?,
        })
    }

    /// The book after the orders, if there are any.
    pub fn after_orders(solution: &'a Solution) -> Option<Self> {
        let risk = solution.statement().risks.after_orders.as_ref()?;
        Some(Self { solution, book: solution.books.after_orders.as_ref()?, risk })
    }

    /// The stated volatility, a year.
    pub fn volatility(self) -> f64 {
        (self.risk.adjusted_variance * self.solution.what_if.forecast.periods_per_year).sqrt()
    }

    /// The expected return, a year; NaN if there is none.
    pub fn yearly_return(self) -> f64 {
        self.book.mean.unwrap_or(f64::NAN) * self.solution.what_if.forecast.periods_per_year
    }

    /// The money behind the weights; NaN if it is not known.
    pub fn amount(self) -> f64 {
        self.solution.what_if.holdings.book.amount.unwrap_or(f64::NAN)
    }
}

/// The named cells of one column. A figure that does not exist has none.
#[derive(Default)]
struct Figures {
    rows: Vec<Row>,
}

struct Row {
    name: String,
    /// The periods that a loss is taken over. Losses over different spans never share a row.
    periods: Option<usize>,
    cell: String,
    rank: Rank,
}

impl Row {
    fn is_same_figure(&self, other: &Self) -> bool {
        self.name == other.name && self.periods == other.periods
    }
}

/// Which figures stay where there is no room for all: the earlier the rank, the longer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// The stated risk, and what the mandate is about.
    Headline,
    /// What that costs: in return, turnover or exposure.
    Price,
    /// What explains the stated risk.
    Support,
    Detail,
}

impl Figures {
    fn add(&mut self, rank: Rank, name: impl Into<String>, format: Format, value: f64) {
        self.add_marked(rank, name, format, value, "");
    }

    fn add_marked(&mut self, rank: Rank, name: impl Into<String>, format: Format, value: f64, mark: &str) {
        if !value.is_nan() {
            self.rows.push(Row { name: name.into(), periods: None, cell: format.show(value) + mark, rank });
        }
    }
}

/// "a day", or "21 days".
pub fn span_in_words(periods: usize, periods_per_year: f64) -> String {
    let unit = period_name(periods_per_year);
    if periods == 1 { format!("a {unit}") } else { counted(periods, unit) }
}

fn add_risk(figures: &mut Figures, assessed: Assessed) {
    let Assessed { solution, risk, .. } = assessed;
    let per_year = solution.what_if.forecast.periods_per_year;
    let basis = &solution.statement().basis;
    let pending = if *basis == Basis::Pending { "…" } else { "" };
    let sharpe_ratio =
        (assessed.yearly_return() - solution.what_if.mandate.risk_free) / assessed.volatility();
    let tail = risk.usual_tail();
    let level = percent(tail.level);
    let span = span_in_words(tail.periods, per_year);
    figures.add_marked(Rank::Headline, "volatility a year", PERCENT, assessed.volatility(), pending);
    if !matches!(basis, Basis::Uncorrected(_)) {
        figures.add(Rank::Support, "  by the model", PERCENT, assessed.volatility() / risk.factor);
        figures.add_marked(Rank::Support, "  × past errors", Format::Fixed(2), risk.factor, pending);
    }
    figures.add(Rank::Price, "return a year", PERCENT, assessed.yearly_return());
    figures.add_marked(Rank::Support, "Sharpe ratio", Format::Fixed(2), sharpe_ratio, pending);
    let first_loss = figures.rows.len();
    let Tail { value_at_risk, expected_shortfall, .. } = *tail;
    let in_money = value_at_risk * assessed.amount();
    figures.add_marked(Rank::Headline, format!("VaR {level} {span}"), PERCENT, value_at_risk, pending);
    figures.add_marked(Rank::Headline, "  in money", Format::Money(0), in_money, pending);
    figures.add_marked(Rank::Support, format!("shortfall {level}"), PERCENT, expected_shortfall, pending);
    for row in &mut figures.rows[first_loss..] {
        row.periods = Some(tail.periods);
    }
}

fn add_shape(figures: &mut Figures, Assessed { solution, book, .. }: Assessed) {
    let mandate = &solution.what_if.mandate;
    for risk in &book.downside {
        let name = match risk.terms.unit {
            // It stands next to the corrected shortfall, which measures the same thing.
            Unit::PerPeriod => format!(
                "model {} {}",
                risk.terms.name,
                span_in_words(1, solution.what_if.forecast.periods_per_year)
            ),
            Unit::Yearly | Unit::Share | Unit::Ratio => risk.terms.name.into(),
        };
        figures.add(Rank::Headline, name, PERCENT, risk.value);
    }
    figures.add(Rank::Headline, "tracking error", PERCENT, book.tracking_error);
    figures.add(Rank::Support, "beta to benchmark", Format::Fixed(2), book.beta);
    figures.add(Rank::Detail, "effective assets", Format::Fixed(1), book.effective_assets);
    figures.add(
        Rank::Detail,
        "holdings",
        Format::Fixed(0),
        book.weights.iter().filter(|weight| **weight != 0.0).count() as f64,
    );
    if mandate.short {
        figures.add(Rank::Price, "gross exposure", Format::Percent(0), book.gross_exposure);
    }
    if book.cash.abs() > LEAST_CASH {
        figures.add(Rank::Price, "cash", Format::Percent(1), book.cash);
    }
    for exposure in &book.exposures {
        if mandate.limits.iter().any(|limit| limit.subject.eq_ignore_ascii_case(&exposure.name)) {
            figures.add(Rank::Price, &exposure.name, Format::Significant, exposure.value);
        }
    }
}

fn add_trading(figures: &mut Figures, solution: &Solution) {
    let trades = &solution.trades;
    if solution.books.held.is_some() {
        figures.add(Rank::Price, "turnover", Format::Percent(1), trades.turnover);
    }
    if solution.what_if.mandate.has_costs() {
        figures.add(Rank::Price, "trading cost", Format::Percent(3), trades.cost);
    }
    if let Some(orders) = &trades.orders {
        figures.add(Rank::Detail, "cash left", Format::Money(2), orders.cash);
    }
}

fn figures_of(assessed: Assessed) -> Figures {
    let mut figures = Figures::default();
    add_risk(&mut figures, assessed);
    add_shape(&mut figures, assessed);
    figures
}

fn stress_row(solution: &Solution) -> Row {
    let cell = if solution.is_stressed() { "yes" } else { "no" };
    Row { name: "under a stress".into(), periods: None, cell: cell.into(), rank: Rank::Headline }
}

/// The past by which a solution's risk is corrected, once that is known.
fn corrected_over(solution: &Solution) -> Option<String> {
    match solution.statement().basis {
        Basis::Pending => None,
        Basis::Uncorrected(_) => Some("nothing".into()),
        Basis::Corrected { periods } => {
            Some(span_in_words(periods, solution.what_if.forecast.periods_per_year))
        }
    }
}

/// The figures that any column has, in their order; of more than `most`, those that rank first.
fn distinct_rows<'a>(columns: &'a [(&str, Figures)], most: usize) -> Vec<&'a Row> {
    let mut rows: Vec<&Row> = Vec::new();
    for (_, figures) in columns {
        // A figure that is new goes after the one that comes before it in its own column.
        let mut place = 0;
        for row in &figures.rows {
            match rows.iter().position(|known| known.is_same_figure(row)) {
                Some(known) => place = known,
                None => rows.insert(place, row),
            }
            place += 1;
        }
    }
    let mut kept = Vec::from_iter(0..rows.len());
    kept.sort_by_key(|&place| rows[place].rank);
    kept.truncate(most);
    kept.sort_unstable();
    kept.into_iter().map(|place| rows[place]).collect()
}

/// A column for each set of figures, and a row for each figure that any of them has, up to `most_rows`.
fn side_by_side(columns: &[(&str, Figures)], most_rows: usize) -> Table {
    let rows = distinct_rows(columns, most_rows);
    let mut table = Table::default().text("", rows.iter().map(|row| &row.name));
    for (heading, figures) in columns {
        let cell = |wanted: &&Row| {
            figures
                .rows
                .iter()
                .find(|row| row.is_same_figure(wanted))
                .map_or("–".into(), |row| row.cell.clone())
        };
        table = table.aligned(heading, rows.iter().map(cell));
    }
    table
}

/// The figures of several portfolios side by side, after those of the first one's holdings.
pub fn comparison(solutions: &[(&str, &Solution)]) -> Table {
    brief_comparison(solutions, usize::MAX)
}

/// The rows of [`comparison`] that matter most, in their usual order.
pub fn brief_comparison(solutions: &[(&str, &Solution)], most_rows: usize) -> Table {
    let Some(&(_, own)) = solutions.first() else { return side_by_side(&[], most_rows) };
    // Figures under a stress do not compare with those without.
    let is_mixed = solutions.iter().any(|(_, other)| other.is_stressed() != own.is_stressed());
    // Nor do those that are corrected by different pasts.
    let pasts: Vec<String> = solutions.iter().filter_map(|(_, solution)| corrected_over(solution)).collect();
    let pasts_differ = pasts.iter().any(|past| *past != pasts[0]);
    let column_of = |assessed: Assessed| {
        let mut figures = figures_of(assessed);
        if let Some(cell) = corrected_over(assessed.solution).filter(|_| pasts_differ) {
            figures
                .rows
                .insert(1, Row { name: "  corrected by".into(), periods: None, cell, rank: Rank::Headline });
        }
        if is_mixed {
            figures.rows.insert(0, stress_row(assessed.solution));
        }
        figures
    };
    let mut columns = Vec::new();
    if let Some(held) = Assessed::held(own) {
        columns.push((HELD, column_of(held)));
    }
    for &(name, solution) in solutions {
        let mut figures = column_of(Assessed::proposed(solution));
        add_trading(&mut figures, solution);
        columns.push((name, figures));
    }
    side_by_side(&columns, most_rows)
}

/// The figures of the book after the orders, beside those of the target that they aim at. Empty without orders.
pub fn after_orders(solution: &Solution) -> Table {
    let Some(after) = Assessed::after_orders(solution) else { return Table::default() };
    let mut figures = figures_of(after);
    add_trading(&mut figures, solution);
    side_by_side(
        &[("target", figures_of(Assessed::proposed(solution))), ("after orders", figures)],
        usize::MAX,
    )
}

/// Value at risk and expected shortfall at each level and span, for the holdings and the proposal.
pub fn tails(solution: &Solution) -> Table {
    let proposed = Assessed::proposed(solution);
    let per_year = solution.what_if.forecast.periods_per_year;
    let mut names = Vec::new();
    for tail in &proposed.risk.tails {
        let about = format!("{} {}", percent(tail.level), span_in_words(tail.periods, per_year));
        names.extend([format!("VaR {about}"), format!("shortfall {about}")]);
    }
    let mut table = Table::default().text("loss", names);
    for (heading, assessed) in [(HELD, Assessed::held(solution)), (PROPOSED, Some(proposed))] {
        let Some(assessed) = assessed else { continue };
        let losses: Vec<f64> = assessed
            .risk
            .tails
            .iter()
            .flat_map(|tail| [tail.value_at_risk, tail.expected_shortfall])
            .collect();
        table = table.numbers(heading, PERCENT, losses.clone());
        table = table.numbers(
            &format!("{heading} money"),
            Format::Money(0),
            losses.iter().map(|loss| loss * assessed.amount()),
        );
    }
    table.without_empty()
}
