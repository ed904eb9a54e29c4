//! The unrestricted regression of every asset on every asset's cascade.

use crate::error::{Result, refuse};
use crate::models::har::cascade::Cascade;
use crate::models::har::series::Series;
use crate::numeric::Matrix;
use crate::numeric::regression::Regression;
use crate::setting::Setting;

/// The intercept, then the cascade's regressors, for the rows from `first` on.
pub fn design(cascade: &Cascade, series: &Series, first: usize) -> Matrix {
    let means = cascade.regressors(series.values.as_ref(), first);
    let mut design = Matrix::ones(means.nrows(), 1 + means.ncols());
    design.subcols_mut(1, means.ncols()).copy_from(&means);
    design
}

/// The column of the design, and so the row of the coefficients, for one asset's mean over one span.
pub fn term(cascade: &Cascade, asset: usize, span: usize) -> usize {
    1 + asset * cascade.len() + span
}

/// Regresses the last rows of `series` on their design.
pub fn regress(design: &Matrix, series: &Series) -> Result<Regression> {
    let targets = series.targets(series.values.nrows() - design.nrows());
    let Some(fit) = Regression::fit(design.as_ref(), targets) else {
        refuse!(
            "some assets' variances are copies of others; leave them out with {}, or use har",
            Setting::Exclude
        );
    };
    Ok(fit)
}
