//! The learned lag profiles, and how they compare with Corsi's day, week and month.

use super::factors::Tucker;
use super::layout::{FIRST_LAG_MODE, PREDICTOR, RESPONSE};
use crate::error::Result;
use crate::models::har::cascade::Cascade;
use crate::models::report::{Estimates, Exhibit, numbered};
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, linalg};
use crate::text::crossed;

const MOST_SHOWN: usize = 3;

/// The leading profiles in order of importance, one a column, each of unit length and starting above zero.
pub fn leading(tucker: &Tucker) -> Result<Matrix> {
    let weights = tucker.lag_weights();
    let ranks = tucker.ranks();
    // Cycles and days are taken as one mode.
    let shape = vec![ranks[RESPONSE], ranks[PREDICTOR], weights.ncols()];
    let core = Tensor::fold(tucker.core.as_ref(), shape, RESPONSE);
    let axes =
        linalg::leading_vectors(core.unfold(FIRST_LAG_MODE).as_ref(), weights.ncols().min(MOST_SHOWN))?;
    let profiles = linalg::product(weights.as_ref(), axes.as_ref());
    Ok(Matrix::from_fn(profiles.nrows(), profiles.ncols(), |lag, k| {
        profiles[(lag, k)] * profiles[(0, k)].signum()
    }))
}

/// An orthonormal basis for the profiles that Corsi's steps can make.
fn corsi_basis(lags: usize) -> Matrix {
    let spans = Cascade::corsi_within(lags).spans;
    let steps = Matrix::from_fn(lags, spans.len(), |lag, step| f64::from(lag < spans[step]));
    linalg::orthonormal(steps.as_ref())
}

/// Pan and Yao's distance between the learned lag space and the 1/5/22 one: 0 when one holds the other.
pub fn distance_from_corsi(tucker: &Tucker) -> f64 {
    let learned = tucker.lag_weights();
    let corsi = corsi_basis(learned.nrows());
    let shared = linalg::cross(learned.as_ref(), corsi.as_ref()).squared_norm_l2();
    let most_shared = learned.ncols().min(corsi.ncols()) as f64;
    (1.0 - shared / most_shared).max(0.0).sqrt()
}

/// The leading profiles, beside the steps that come nearest to the first.
pub fn exhibit(tucker: &Tucker) -> Result<Exhibit> {
    let learned = leading(tucker)?;
    let lags = learned.nrows();
    let mut lines = Vec::new();
    for k in 0..learned.ncols() {
        lines.push((format!("learned {}", k + 1), learned.col_as_slice(k).to_vec()));
    }
    let corsi = corsi_basis(lags);
    let coordinates = linalg::apply(corsi.transpose(), learned.col_as_slice(0));
    let label = format!("{} steps", crossed(&Cascade::corsi_within(lags).spans).replace('x', "/"));
    lines.push((label, linalg::apply(corsi.as_ref(), &coordinates)));
    let caption = "The learned lag profiles at unit length, beside the fixed steps nearest to the first";
    Ok(Exhibit::lines("Lag weights", caption, numbered("lag ", lags), lines))
}

/// The lag factor of one mode of the four-way model: U₃ over the cycles, or U₄ over the days within one.
pub struct CalendarFactor<'a> {
    /// "cycle" or "day".
    unit: &'static str,
    title: &'static str,
    caption: &'static str,
    columns: &'a Matrix,
}

/// The factors over the cycles and over the days, if the lags are split into those.
pub fn calendar_factors(tucker: &Tucker) -> Vec<CalendarFactor<'_>> {
    let [cycles, days] = &tucker.factors[FIRST_LAG_MODE..] else { return Vec::new() };
    vec![
        CalendarFactor {
            unit: "cycle",
            title: "Cycle factors",
            caption: "The weight of each past cycle, the most recent first, at unit length",
            columns: cycles,
        },
        CalendarFactor {
            unit: "day",
            title: "Day factors",
            caption: "The weight of each day within a cycle, the most recent first, at unit length",
            columns: days,
        },
    ]
}

impl CalendarFactor<'_> {
    /// Adds each weight, as `cycle_factor1.cycle2` and so on.
    pub fn report(&self, estimates: &mut Estimates) {
        let unit = self.unit;
        for (k, factor) in self.columns.col_iter().enumerate() {
            for (place, &weight) in factor.iter().enumerate() {
                estimates.add(format!("{unit}_factor{}.{unit}{}", k + 1, place + 1), weight);
            }
        }
    }

    /// One line for each factor.
    pub fn exhibit(&self) -> Exhibit {
        let mut lines = Vec::new();
        for k in 0..self.columns.ncols() {
            lines.push((format!("factor {}", k + 1), self.columns.col_as_slice(k).to_vec()));
        }
        let points = numbered(&format!("{} ", self.unit), self.columns.nrows());
        Exhibit::lines(self.title, self.caption, points, lines)
    }
}
