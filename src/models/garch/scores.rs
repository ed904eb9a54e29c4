//! The derivatives of each period's deviance, by one pass over a series.
//!
//! Sandwich errors need them period by period, and so does the likelihood under Student's t.

use std::array::from_fn;

use super::coordinates::Coordinates;
use super::process::{Form, Garch, PARAMETERS};
use crate::models::student::StudentT;
use crate::numeric::lanes::{Lanes, vectorized};
use crate::numeric::linalg::dot;
use crate::numeric::minimize::{Evaluation, Objective};

/// The place of the degrees of freedom ν, after the process's parameters.
pub const DEGREES: usize = PARAMETERS;

/// One number for each parameter of the process, and one for ν.
pub type Scores = [f64; PARAMETERS + 1];

/// Means over the periods.
pub struct ScoreMeans {
    /// Left at zero under the normal, whose deviance has a faster pass of its own.
    pub deviance: f64,
    pub scores: Scores,
    /// The scores' outer products.
    pub products: [Scores; PARAMETERS + 1],
}

/// A period's variance, and its derivatives by the parameters, one to a vector lane.
struct VarianceSlopes {
    variance: f64,
    slopes: Lanes,
}

#[inline(always)]
fn in_lanes([mu, omega, alpha, gamma, beta, degrees]: Scores) -> Lanes {
    Lanes([mu, omega, alpha, gamma, beta, degrees, 0.0, 0.0])
}

impl VarianceSlopes {
    /// Of the first period, which follows from the mean squared residual.
    fn first(garch: Garch, series: &[f64]) -> Self {
        let periods = series.len() as f64;
        let mean = series.iter().sum::<f64>() / periods;
        let presample = dot(series, series) / periods - 2.0 * garch.mu * mean + garch.mu * garch.mu;
        let by_mu = 2.0 * garch.persistence() * (garch.mu - mean);
        let slopes = in_lanes([by_mu, 1.0, presample, 0.5 * presample, presample, 0.0]);
        Self { variance: garch.ahead(presample), slopes }
    }

    /// Moves on past a period with this residual.
    #[inline(always)]
    fn advance(&mut self, garch: Garch, residual: f64) {
        let fall = residual.min(0.0);
        let by_mu = -2.0 * (garch.alpha * residual + garch.gamma * fall);
        let direct = in_lanes([by_mu, 1.0, residual * residual, fall * fall, self.variance, 0.0]);
        self.slopes = Lanes::splat(garch.beta).times_plus(self.slopes, direct);
        let news = garch.alpha * residual * residual + garch.gamma * fall * fall;
        self.variance = garch.omega + news + garch.beta * self.variance;
    }
}

impl ScoreMeans {
    /// Under Student's t with these `degrees` of freedom, or without them under the normal.
    pub fn new(series: &[f64], garch: Garch, degrees: Option<f64>) -> Self {
        vectorized(
            #[inline(always)]
            || match degrees {
                Some(degrees) => Self::run(series, garch, Some(StudentT::new(degrees, 1))),
                None => Self::run(series, garch, None),
            },
        )
    }

    #[inline(always)]
    fn run(series: &[f64], garch: Garch, student: Option<StudentT>) -> Self {
        let mut deviance = 0.0;
        let mut sums = Lanes::ZERO;
        let mut products = [Lanes::ZERO; PARAMETERS + 1];
        let mut state = VarianceSlopes::first(garch, series);
        for observed in series {
            let residual = observed - garch.mu;
            let precision = state.variance.recip();
            let squared_shock = residual * residual * precision;
            let mut weight = 1.0;
            let mut by_degrees = 0.0;
            if let Some(student) = &student {
                let terms = student.terms(squared_shock);
                deviance += state.variance.ln() + terms.deviance;
                weight = terms.weight;
                by_degrees = terms.by_degrees;
            }
            // Only μ and ν act on the deviance other than through the variance.
            let direct = in_lanes([-2.0 * weight * residual * precision, 0.0, 0.0, 0.0, 0.0, by_degrees]);
            let by_variance = precision * (1.0 - weight * squared_shock);
            let scores = Lanes::splat(by_variance).times_plus(state.slopes, direct);
            sums += scores;
            for (parameter, row) in products.iter_mut().enumerate() {
                *row = Lanes::splat(scores.0[parameter]).times_plus(scores, *row);
            }
            state.advance(garch, residual);
        }
        let periods = series.len() as f64;
        Self {
            deviance: deviance / periods,
            scores: means(sums, periods),
            products: products.map(|row| means(row, periods)),
        }
    }
}

#[inline(always)]
fn means(sums: Lanes, periods: f64) -> Scores {
    let sums = sums.settled();
    from_fn(|parameter| sums.0[parameter] / periods)
}

/// The deviance of a series under Student's t. A point is the process's [`Coordinates`], and then 1/ν.
pub struct StudentLikelihood {
    pub series: Vec<f64>,
    pub form: Form,
}

impl Objective for StudentLikelihood {
    /// The curvature is half the scores' outer products, which near the truth is the deviance's Hessian.
    fn evaluate(&mut self, point: &[f64], _: bool) -> Evaluation {
        let coordinates = Coordinates { form: self.form };
        let degrees = point[point.len() - 1].recip();
        let means = ScoreMeans::new(&self.series, coordinates.garch(point), Some(degrees));

        let mut tangents: Vec<Scores> = Vec::new();
        for [mu, omega, alpha, gamma, beta] in coordinates.tangents(point) {
            tangents.push([mu, omega, alpha, gamma, beta, 0.0]);
        }
        tangents.push([0.0, 0.0, 0.0, 0.0, 0.0, -degrees * degrees]);
        let mut curvature = Vec::new();
        for left in &tangents {
            let along_left = means.products.map(|row| 0.5 * dot(&row, left));
            curvature.extend(tangents.iter().map(|right| dot(&along_left, right)));
        }
        let gradient = tangents.iter().map(|tangent| dot(tangent, &means.scores)).collect();
        Evaluation { value: means.deviance, gradient, curvature }
    }
}
