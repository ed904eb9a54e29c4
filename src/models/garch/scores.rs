//! The deviance of a GARCH series under Student's t, and the derivatives of each period's, by one pass.

use std::array::from_fn;

use super::coordinates::Coordinates;
use super::process::{ByParameter, Form, Garch, MU, PARAMETERS};
use crate::models::student::StudentT;
use crate::numeric::lanes::vectorized;
use crate::numeric::linalg::dot;
use crate::numeric::minimize::{Evaluation, Objective};

/// The place of the degrees of freedom ν, after the process's parameters.
pub const DEGREES: usize = PARAMETERS;

/// One number for each parameter of the process, and one for ν.
pub type Scores = [f64; PARAMETERS + 1];

/// Means over the periods.
pub struct ScoreMeans {
    pub deviance: f64,
    pub scores: Scores,
    /// The scores' outer products.
    pub products: [Scores; PARAMETERS + 1],
}

/// A period's variance, and its derivatives by the parameters.
struct VarianceSlopes {
    variance: f64,
    slopes: ByParameter,
}

impl VarianceSlopes {
    /// Of the first period, which follows from the mean squared residual.
    fn first(garch: Garch, series: &[f64]) -> Self {
        let periods = series.len() as f64;
        let mean = series.iter().sum::<f64>() / periods;
        let presample = dot(series, series) / periods - 2.0 * garch.mu * mean + garch.mu * garch.mu;
        let by_mu = 2.0 * garch.persistence() * (garch.mu - mean);
        let slopes = [by_mu, 1.0, presample, 0.5 * presample, presample];
        Self { variance: garch.ahead(presample), slopes }
    }

    /// Moves on past a period with this residual.
    #[inline(always)]
    fn advance(&mut self, garch: Garch, residual: f64) {
        let fall = 0.5 * (residual - residual.abs());
        let by_mu = -2.0 * (garch.alpha * residual + garch.gamma * fall);
        let direct = [by_mu, 1.0, residual * residual, fall * fall, self.variance];
        self.slopes = from_fn(|parameter| garch.beta.mul_add(self.slopes[parameter], direct[parameter]));
        let news = garch.alpha * residual * residual + garch.gamma * fall * fall;
        self.variance = garch.beta.mul_add(self.variance, garch.omega + news);
    }
}

impl ScoreMeans {
    /// With these `degrees` of freedom.
    pub fn new(series: &[f64], garch: Garch, degrees: f64) -> Self {
        vectorized(
            #[inline(always)]
            || Self::run(series, garch, StudentT::new(degrees, 1)),
        )
    }

    #[inline(always)]
    fn run(series: &[f64], garch: Garch, student: StudentT) -> Self {
        let mut deviance = 0.0;
        let mut sums: Scores = [0.0; PARAMETERS + 1];
        let mut products = [sums; PARAMETERS + 1];
        let mut state = VarianceSlopes::first(garch, series);
        for observed in series {
            let residual = observed - garch.mu;
            let precision = state.variance.recip();
            let squared_shock = residual * residual * precision;
            let terms = student.terms(squared_shock);
            deviance += state.variance.ln() + terms.deviance;
            // Only μ and ν act on the deviance other than through the variance.
            let by_variance = precision * (1.0 - terms.weight * squared_shock);
            let mut scores: Scores = from_fn(|parameter| {
                state.slopes.get(parameter).map_or(terms.by_degrees, |slope| by_variance * slope)
            });
            scores[MU] -= 2.0 * terms.weight * residual * precision;
            for i in 0..PARAMETERS + 1 {
                sums[i] += scores[i];
                for j in 0..i + 1 {
                    products[i][j] = scores[i].mul_add(scores[j], products[i][j]);
                }
            }
            state.advance(garch, residual);
        }
        let periods = series.len() as f64;
        Self {
            deviance: deviance / periods,
            scores: sums.map(|sum| sum / periods),
            products: from_fn(|i| from_fn(|j| products[i.max(j)][i.min(j)] / periods)),
        }
    }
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
        let means = ScoreMeans::new(&self.series, coordinates.garch(point), degrees);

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
