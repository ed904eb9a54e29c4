//! Every objective, as one quadratic program or a short sequence of them.

use super::Request;
use super::diagnose::{Conflict, Mend};
use super::limits::{Knob, Region};
use super::mandate::Objective;
use super::program::{Ending, Point, Program, Row};
use super::quadratic::Scaled;
use crate::error::{Result, refuse, refused};
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::{Matrix, stats};
use crate::text::percent;

#[derive(Clone, Debug)]
pub struct Optimum {
    pub weights: Vec<f64>,
    pub exact: bool,
    pub notes: Vec<String>,
}

pub enum Outcome {
    Found(Optimum),
    /// The limits contradict one another, or leave too little room for the solver.
    Infeasible,
    /// The limits agree, but the objective cannot be met within them.
    Unreachable(Conflict),
}

/// A region's program, with the expected return as one of its rows.
pub struct Setup<'a> {
    request: &'a Request<'a>,
    region: &'a Region,
    risk: Scaled<'a>,
    program: Program,
    /// The terms of the return above the risk-free rate, net of costs, in units of `return_unit`.
    excess: Vec<(usize, f64)>,
    /// Yearly.
    return_unit: f64,
}

pub fn optimise(request: &Request, region: &Region) -> Result<Outcome> {
    let mandate = request.mandate;
    let setup = Setup::new(request, region, mandate.objective.needs_means())?;
    match mandate.objective {
        Objective::MinVariance => setup.least_variance(None, request.seed),
        Objective::MaxSharpe => setup.with_positive_return(Setup::max_sharpe),
        Objective::MeanOverVariance => setup.with_positive_return(Setup::mean_over_variance),
        Objective::Utility => {
            setup.utility(mandate.risk_aversion, request.seed).map(|point| setup.outcome(point))
        }
        Objective::TargetReturn => setup.target_return(mandate.target()?),
        Objective::TargetVolatility => setup.target_volatility(mandate.target()?),
        Objective::RiskParity => setup.nearest(&risk_parity(request.beliefs.covariance)?, true),
        Objective::EqualWeight => setup.nearest(&vec![1.0; region.assets()], false),
    }
}

/// Weights that share the risk equally, up to scale: the minimum of ½ y′Σy − Σ ln y, by damped Newton steps.
fn risk_parity(covariance: &Matrix) -> Result<Vec<f64>> {
    let assets = covariance.nrows();
    let mut weights: Vec<f64> = (0..assets).map(|i| covariance[(i, i)].sqrt().recip()).collect();
    let scale = (assets as f64 / linalg::dot(&weights, &linalg::apply(covariance.as_ref(), &weights))).sqrt();
    weights.iter_mut().for_each(|weight| *weight *= scale);
    for _ in 0..500 {
        let gradient: Vec<f64> = linalg::apply(covariance.as_ref(), &weights)
            .iter()
            .zip(&weights)
            .map(|(risk, weight)| risk - weight.recip())
            .collect();
        let hessian = Matrix::from_fn(assets, assets, |i, j| {
            covariance[(i, j)] + if i == j { weights[i].powi(-2) } else { 0.0 }
        });
        let Some(step) = Cholesky::new(hessian.as_ref()).map(|root| root.solve_vector(&gradient)) else {
            break;
        };
        let decrement = linalg::dot(&step, &gradient).sqrt();
        let longest =
            step.iter().zip(&weights).map(|(step, weight)| (step / weight).abs()).fold(0.0, f64::max);
        weights.iter_mut().zip(&step).for_each(|(weight, step)| *weight -= step / (1.0 + longest));
        if decrement < 1e-7 {
            return Ok(weights);
        }
    }
    refuse!(
        "risk parity did not converge, since some mix of the assets has almost no risk; leave out near-duplicates with --exclude"
    )
}

impl<'a> Setup<'a> {
    pub fn new(request: &'a Request<'a>, region: &'a Region, with_returns: bool) -> Result<Self> {
        let (beliefs, mandate, mut program) = (request.beliefs, request.mandate, Program::of(region));
        let (mut excess, mut return_unit) = (Vec::new(), 1.0);
        if with_returns {
            let means = beliefs.means.ok_or_else(|| {
                refused!("this needs expected returns; add prices, --returns, or a file with --mean")
            })?;
            let yearly: Vec<f64> =
                means.iter().map(|mean| mean * beliefs.periods_per_year - mandate.risk_free).collect();
            return_unit = stats::extent(yearly.iter().map(|value| value.abs())).1.max(1e-9);
            excess.extend(yearly.iter().map(|value| value / return_unit).enumerate());
            // The cost of trading is set against one year of returns.
            if mandate.cost > 0.0 && request.held.is_some() {
                excess.extend(
                    program
                        .turnover(region)
                        .into_iter()
                        .map(|(helper, _)| (helper, -mandate.cost / return_unit)),
                );
            }
        }
        Ok(Self { request, region, risk: Scaled::new(beliefs.covariance), program, excess, return_unit })
    }

    fn minimise(&self, program: &Program, seed: Option<&[f64]>) -> Result<Point> {
        self.risk.minimise(program, self.region, seed, self.request.progress)
    }

    fn outcome(&self, mut point: Point) -> Outcome {
        point.values.truncate(self.region.assets());
        if !point.is_solved() || self.region.broken(&point.values).is_some() {
            return Outcome::Infeasible;
        }
        let exact = point.ending == Ending::Solved;
        let notes = Vec::from_iter(
            (!exact).then(|| "the solver stopped a little short of its usual accuracy".to_string()),
        );
        Outcome::Found(Optimum { weights: point.values, exact, notes })
    }

    /// The yearly return of some weights, net of the cost of reaching them.
    pub fn yearly_return(&self, weights: &[f64]) -> f64 {
        let cost = if self.excess.len() > weights.len() {
            self.request.mandate.cost * self.region.turnover(weights)
        } else {
            0.0
        };
        self.request.mean(weights).unwrap_or(0.0) * self.request.beliefs.periods_per_year - cost
    }

    fn rewarding(&self, reward: f64) -> Program {
        let mut program = self.program.clone();
        self.excess
            .iter()
            .for_each(|&(variable, coefficient)| program.linear[variable] = -reward * coefficient);
        program
    }

    /// The highest yearly return within the limits: infinite if there is none, `None` if they are infeasible.
    pub fn highest_return(&self) -> Result<Option<f64>> {
        // The solver cannot tell an unbounded linear program reliably, so free weights get a far fence.
        const FENCE: f64 = 1e3;
        let mut program = self.rewarding(1.0);
        let free = (0..self.region.assets()).filter(|&asset| self.region.lower[asset].is_infinite());
        program.rows.extend(free.map(|asset| Row::at_most(vec![(asset, -1.0)], FENCE)));
        let point = program.solve_linear(self.request.progress)?;
        let weights = &point.values[..self.region.assets()];
        let bounded = weights.iter().all(|&weight| weight > -0.99 * FENCE);
        Ok(point.is_solved().then(|| if bounded { self.yearly_return(weights) } else { f64::INFINITY }))
    }

    /// The least variance, at a yearly return of at least `floor` if one is given.
    pub fn least_variance(&self, floor: Option<f64>, seed: Option<&[f64]>) -> Result<Outcome> {
        let mut program = self.program.clone();
        if let Some(floor) = floor {
            let terms = self.excess.iter().map(|&(variable, coefficient)| (variable, -coefficient)).collect();
            // A hair of room, for the top of the frontier is a single point.
            program.rows.push(Row::at_most(
                terms,
                1e-9 - (floor - self.request.mandate.risk_free) / self.return_unit,
            ));
        }
        self.minimise(&program, seed).map(|point| self.outcome(point))
    }

    /// Maximises the return less half the aversion times the variance.
    fn utility(&self, aversion: f64, seed: Option<&[f64]>) -> Result<Point> {
        self.minimise(
            &self.rewarding(
                self.return_unit / (aversion * self.risk.unit * self.request.beliefs.periods_per_year),
            ),
            seed,
        )
    }

    fn with_positive_return(&self, solve: fn(&Self) -> Result<Outcome>) -> Result<Outcome> {
        let risk_free = self.request.mandate.risk_free;
        match self.highest_return()? {
            None => Ok(Outcome::Infeasible),
            Some(highest) if highest > risk_free + 1e-7 * self.return_unit => solve(self),
            Some(highest) => Ok(Outcome::Unreachable(Conflict::offering_min_variance(format!(
                "no portfolio within the limits has an expected return above the risk-free rate of {} a year (the highest is {})",
                percent(risk_free),
                percent(highest)
            )))),
        }
    }

    /// With y = κw scaled to a unit excess return, the best ratio is the least variance of y.
    fn max_sharpe(&self) -> Result<Outcome> {
        let mut program = self.program.clone();
        let scale = program.variable(0.0);
        for row in program.rows.iter_mut().filter(|row| row.bound != 0.0) {
            row.terms.push((scale, -std::mem::take(&mut row.bound)));
        }
        program.rows.extend([Row::at_most(vec![(scale, -1.0)], 0.0), Row::exactly(self.excess.clone(), 1.0)]);
        let mut point = self.minimise(&program, self.request.seed)?;
        let kappa = point.values[scale];
        if point.is_solved()
            && kappa
                < 1e-4 * point.values[..self.region.assets()].iter().map(|value| value.abs()).sum::<f64>()
        {
            let reason = "the Sharpe ratio keeps rising with leverage, so it has no maximum; a limit such as --gross 200% gives it one";
            return Ok(Outcome::Unreachable(Conflict {
                reason: reason.into(),
                alternatives: vec![Mend::share(Knob::Gross, 2.0).changes()],
            }));
        }
        point.values.iter_mut().for_each(|value| *value /= kappa);
        Ok(self.outcome(point))
    }

    /// Dinkelbach's iteration: the best ratio q is where the most that return − q·variance can be is zero.
    fn mean_over_variance(&self) -> Result<Outcome> {
        let (mut aversion, mut seed) = (1.0, self.request.seed.map(<[f64]>::to_vec));
        for _ in 0..100 {
            let outcome = self.outcome(self.utility(aversion, seed.as_deref())?);
            let Outcome::Found(optimum) = &outcome else { return Ok(outcome) };
            let excess = self.yearly_return(&optimum.weights) - self.request.mandate.risk_free;
            let next = 2.0 * excess / self.request.beliefs.yearly_volatility(&optimum.weights).powi(2);
            if (next / aversion - 1.0).abs() < 1e-7 {
                return Ok(outcome);
            }
            (aversion, seed) =
                (if next > 0.0 { next } else { aversion / 4.0 }, Some(optimum.weights.clone()));
        }
        refuse!("the ratio of mean to variance did not settle; add limits, or use max-sharpe")
    }

    fn target_return(&self, target: f64) -> Result<Outcome> {
        let (Some(highest), Outcome::Found(safest)) =
            (self.highest_return()?, self.least_variance(None, self.request.seed)?)
        else {
            return Ok(Outcome::Infeasible);
        };
        let lowest = self.yearly_return(&safest.weights);
        if target > highest + 1e-9 * self.return_unit {
            let reason = format!(
                "a return of {} a year is out of reach: the limits allow efficient returns from {} to {}",
                percent(target),
                percent(lowest),
                percent(highest)
            );
            return Ok(Outcome::Unreachable(Conflict {
                reason,
                alternatives: vec![Mend::share(Knob::TargetReturn, (highest * 1e4).floor() / 1e4).changes()],
            }));
        }
        if target < lowest {
            let note = format!(
                "the minimum-variance portfolio already returns {} a year, above the target",
                percent(lowest)
            );
            return Ok(Outcome::Found(Optimum { notes: vec![note], ..safest }));
        }
        self.least_variance(Some(target.min(highest)), self.request.seed)
    }

    /// The highest return whose least volatility is the target, by false position along the frontier.
    fn target_volatility(&self, target: f64) -> Result<Outcome> {
        let (Some(highest), Outcome::Found(safest)) =
            (self.highest_return()?, self.least_variance(None, self.request.seed)?)
        else {
            return Ok(Outcome::Infeasible);
        };
        let volatility = |optimum: &Optimum| self.request.beliefs.yearly_volatility(&optimum.weights);
        let at = |level: f64, seed: &Optimum| match self.least_variance(Some(level), Some(&seed.weights))? {
            Outcome::Found(optimum) => Ok(optimum),
            _ => Err(refused!(
                "the solver lost its way on the frontier near a return of {}; try target-return",
                percent(level)
            )),
        };
        let mut low = (self.yearly_return(&safest.weights), volatility(&safest) - target);
        let mut top = if highest.is_finite() { highest } else { low.0 + self.return_unit };
        let mut boldest = at(top, &safest)?;
        while highest.is_infinite() && volatility(&boldest) < target {
            top += 4.0 * (top - low.0);
            boldest = at(top, &safest)?;
        }
        let mut high = (top, volatility(&boldest) - target);
        if low.1 > 1e-9 {
            let upper = if highest.is_finite() {
                format!("to {}", percent(volatility(&boldest)))
            } else {
                "upwards".into()
            };
            let reason = format!(
                "a volatility of {} a year is out of reach: the limits allow from {} {upper}",
                percent(target),
                percent(volatility(&safest))
            );
            return Ok(Outcome::Unreachable(Conflict {
                reason,
                alternatives: vec![
                    Mend::share(Knob::TargetVolatility, (volatility(&safest) * 1e4).ceil() / 1e4).changes(),
                ],
            }));
        }
        if high.1 <= 0.0 {
            let note = format!(
                "the target is out of reach: efficient volatilities run from {} to {} a year, so this is the highest",
                percent(volatility(&safest)),
                percent(volatility(&boldest))
            );
            return Ok(Outcome::Found(Optimum { notes: vec![note], ..boldest }));
        }
        let (mut best, mut last_miss) = (safest, 0.0);
        for _ in 0..60 {
            if (volatility(&best) - target).abs() < 1e-7 * target {
                break;
            }
            let level = (low.0 * high.1 - high.0 * low.1) / (high.1 - low.1);
            best = at(level, &best)?;
            // Anderson and Björck shrink an end that stays twice, so that both ends close in.
            let miss = volatility(&best) - target;
            let (moved, stayed) = if miss < 0.0 { (&mut low, &mut high) } else { (&mut high, &mut low) };
            if miss * std::mem::replace(&mut last_miss, miss) > 0.0 {
                stayed.1 *= (1.0 - miss / moved.1).clamp(0.1, 1.0);
            }
            *moved = (level, miss);
        }
        Ok(Outcome::Found(best))
    }

    /// The ideal weights at the budget; or, if a limit forbids them, the nearest in tracking error or in distance.
    fn nearest(&self, ideal: &[f64], by_risk: bool) -> Result<Outcome> {
        let scale = self.region.budget() / ideal.iter().sum::<f64>();
        let ideal: Vec<f64> = ideal.iter().map(|weight| weight * scale).collect();
        let Some(obstacle) =
            self.region.limits.iter().find(|limit| self.region.slack(limit, &ideal) < -1e-12)
        else {
            return Ok(Outcome::Found(Optimum { weights: ideal, exact: true, notes: Vec::new() }));
        };
        let mut program = self.program.clone();
        let pull = if by_risk { self.risk.apply(&ideal) } else { ideal.clone() };
        program.linear.iter_mut().zip(pull).for_each(|(cost, pull)| *cost = -pull);
        let point = if by_risk {
            self.minimise(&program, Some(&ideal))?
        } else {
            program.solve(
                &vec![true; program.linear.len()],
                ideal.len(),
                Some(&|i, j| f64::from(i == j)),
                self.request.progress,
            )?
        };
        let note = format!(
            "{obstacle} rules out the exact weights, so these are the nearest {}",
            if by_risk { "in tracking error" } else { "that the limits allow" }
        );
        Ok(match self.outcome(point) {
            Outcome::Found(optimum) => Outcome::Found(Optimum { exact: false, notes: vec![note], ..optimum }),
            other => other,
        })
    }
}
