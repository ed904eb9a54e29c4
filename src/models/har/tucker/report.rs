//! A fitted low-rank HAR as a rule for prediction, and what it reports.

use super::FittedLowRank;
use super::factors::{PREDICTOR, RESPONSE};
use super::inference::Intervals;
use crate::error::Result;
use crate::models::har::Autoregression;
use crate::models::har::cascade::Cascade;
use crate::models::har::series::Series;
use crate::models::report::{Estimates, Exhibit, numbered};
use crate::numeric::tensor::Tensor;
use crate::numeric::{MatRef, Matrix, linalg};
use crate::text::crossed;

const MOST_ASSETS_WITH_INTERVALS: usize = 10;

pub fn spillover_exhibit(names: &[String], spillovers: Matrix) -> Exhibit {
    Exhibit::heat(
        "Spillovers",
        "The effect of each column's past variance on each row's next, summed over the lags",
        names,
        names,
        spillovers,
    )
}

impl FittedLowRank {
    /// The lag profiles in order of importance, at most three.
    fn leading_profiles(&self) -> Result<Matrix> {
        let (weights, ranks) = (self.tucker.lag_weights(), self.tucker.ranks());
        let core = Tensor::fold(
            self.tucker.core.as_ref(),
            vec![ranks[RESPONSE], ranks[PREDICTOR], weights.ncols()],
            RESPONSE,
        );
        let profiles = linalg::product(
            weights.as_ref(),
            linalg::leading_vectors(core.unfold(2).as_ref(), weights.ncols().min(3))?.as_ref(),
        );
        Ok(Matrix::from_fn(profiles.nrows(), profiles.ncols(), |lag, k| {
            profiles[(lag, k)] * profiles[(0, k)].signum()
        }))
    }

    /// The 1/5/22 steps that fit within the lags, at unit length.
    fn usual_steps(&self) -> (Vec<usize>, Matrix) {
        let spans: Vec<usize> = Cascade::usual().0.into_iter().filter(|&span| span <= self.lags()).collect();
        let steps = Matrix::from_fn(self.lags(), spans.len(), |lag, k| {
            if lag < spans[k] { (spans[k] as f64).powf(-0.5) } else { 0.0 }
        });
        (spans, steps)
    }

    /// Pan and Yao's distance between the learned lag space and the 1/5/22 one: 0 when one holds the other.
    fn cascade_distance(&self) -> f64 {
        let (learned, usual) =
            (self.tucker.lag_weights(), linalg::orthonormal(self.usual_steps().1.as_ref()));
        let shared = linalg::cross(learned.as_ref(), usual.as_ref()).squared_norm_l2();
        (1.0 - shared / learned.ncols().min(usual.ncols()) as f64).max(0.0).sqrt()
    }

    fn add_spillovers(&self, estimates: &mut Estimates, series: &Series) -> Result<()> {
        let default = match series.assets() {
            assets if assets > MOST_ASSETS_WITH_INTERVALS || self.lags() > 66 => Intervals::None,
            _ if self.ridge > 0.0 => Intervals::Debiased,
            _ => Intervals::Asymptotic,
        };
        let found =
            match self.intervals.unwrap_or(default) {
                Intervals::None => {
                    let own = self.tucker.spillovers();
                    series
                        .names
                        .iter()
                        .enumerate()
                        .for_each(|(i, name)| estimates.add(format!("{name}.persistence"), own.row(i).sum()));
                    return Ok(());
                }
                Intervals::Asymptotic => {
                    estimates.notes.extend((self.ridge > 0.0).then(|| {
                        "the asymptotic errors ignore the ridge, and so its bias".to_string().into()
                    }));
                    self.asymptotic(&self.problem(series)?)?
                }
                Intervals::Debiased => {
                    estimates.notes.push(
                        "the spillovers are debiased, and their errors are approximate".to_string().into(),
                    );
                    self.debiased(&self.problem(series)?)?
                }
            };
        for (i, response) in series.names.iter().enumerate() {
            for (j, source) in series.names.iter().enumerate() {
                estimates.add_with_error(
                    format!("{response}.{source}.spillover"),
                    found.values[(i, j)],
                    Some(found.errors[(i, j)]),
                );
            }
        }
        Ok(())
    }
}

impl Autoregression for FittedLowRank {
    fn lags(&self) -> usize {
        self.layout.lags()
    }

    fn predict(&self, recent: MatRef<f64>, _: Option<&[f64]>) -> Vec<f64> {
        self.tucker.predict(recent)
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        let assets = self.residuals.ncols();
        self.layout.complexity(&self.tucker.ranks(), assets) as f64 / assets as f64
    }

    fn converged(&self) -> bool {
        self.converged
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let settled =
            format!("ranks={},ridge={}", crossed(&self.layout.free_ranks(&self.tucker.ranks())), self.ridge);
        let mut estimates = Estimates { settled, search: self.search.clone(), ..Estimates::default() };
        estimates.add("ridge", self.ridge);
        estimates
            .add("free_parameters", self.layout.complexity(&self.tucker.ranks(), series.assets()) as f64);
        estimates.add("distance_from_1_5_22", self.cascade_distance());
        self.add_spillovers(&mut estimates, series)?;
        for (k, profile) in self.leading_profiles()?.col_iter().enumerate() {
            profile
                .iter()
                .enumerate()
                .for_each(|(lag, &weight)| estimates.add(format!("profile{}.lag{}", k + 1, lag + 1), weight));
        }
        Ok(estimates)
    }

    fn exhibits(&self, series: &Series) -> Result<Vec<Exhibit>> {
        let (learned, (spans, steps)) = (self.leading_profiles()?, self.usual_steps());
        let nearest = linalg::orthonormal(steps.as_ref());
        let nearest =
            linalg::apply(nearest.as_ref(), &linalg::apply(nearest.transpose(), learned.col_as_slice(0)));
        let mut profiles: Vec<(String, Vec<f64>)> = (0..learned.ncols())
            .map(|k| (format!("learned {}", k + 1), learned.col_as_slice(k).to_vec()))
            .collect();
        profiles.push((format!("{} steps", crossed(&spans).replace('x', "/")), nearest));
        let caption = "The learned lag profiles at unit length, beside the fixed steps nearest to the first";
        let mut exhibits =
            vec![Exhibit::lines("Lag weights", caption, numbered("lag ", self.lags()), profiles)];
        let roles = [
            ("Response loadings", "How each asset follows each predicted factor"),
            ("Predictor loadings", "What each asset adds to each predicting factor"),
        ];
        for mode in self.layout.free_modes().filter(|&mode| mode <= PREDICTOR) {
            let factor = &self.tucker.factors[mode];
            exhibits.push(Exhibit::heat(
                roles[mode].0,
                roles[mode].1,
                &series.names,
                &numbered("F", factor.ncols()),
                factor.clone(),
            ));
        }
        exhibits.push(spillover_exhibit(&series.names, self.tucker.spillovers()));
        Ok(exhibits)
    }
}
