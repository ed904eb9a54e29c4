//! The family on realized matrices.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::support::{leading, soft_thresholded};
use crate::market::Market;
use crate::market::styles::{Characteristic, Styles};
use crate::models::poet::matrices::factor_part;
use crate::numeric::linalg::{self, Cholesky, Eigen};
use crate::numeric::random::Random;
use crate::numeric::tensor::Tensor;
use crate::numeric::{MatRef, Matrix, stats, symmetric};
use crate::simulate::jump_diffusion::Process;
use crate::simulate::testing::{covariance, estimates, fitted};

fn market(assets: usize, days: usize) -> Market {
    let mut random = Random::new(15);
    Process::new(assets, days, &mut random).measured(400, &mut random)
}

fn realized(market: &Market, day: usize) -> Matrix {
    symmetric::unpack(market.assets.len(), market.covariances.as_ref().unwrap().row(day))
}

/// The paper's quadratic sieve, for each day after the first 21 of `spectra` and for the day after them all.
fn printed_sieve(spectra: &[Eigen]) -> Matrix {
    let mut sieve = Matrix::ones(spectra.len() - 20, 7);
    for day in 0..sieve.nrows() {
        for (place, span) in [1, 5, 21].into_iter().enumerate() {
            let before = &spectra[day + 21 - span..day + 21];
            let covariate = 1e3 * stats::mean(before.iter().map(|day| day.values[0]));
            sieve[(day, place)] = covariate;
            sieve[(day, place + 3)] = covariate * covariate;
        }
    }
    sieve
}

/// The matrix that a core over (time, asset, asset) gives at one row of the factor over time.
fn slice_at(core: &Tensor, factors: &[Matrix], row: MatRef<f64>) -> Matrix {
    let loadings = &factors[1];
    let values = core.expand(&[row.to_owned(), loadings.clone(), loadings.clone()]).values;
    Tensor { shape: vec![loadings.nrows(); 2], values }.unfold(0)
}

/// The six steps of §2.2, on the whole tensor and with the D × D projection.
#[test]
fn pt_poet_equals_the_printed_procedure() {
    const ASSETS: usize = 8;
    const DAYS: usize = 40;
    let market = market(ASSETS, 21 + DAYS);
    let spectra: Vec<Eigen> = (0..21 + DAYS).map(|day| leading(&realized(&market, day), 2)).collect();
    let mut values = Vec::new();
    for day in &spectra[21..] {
        values.extend(Tensor::fold(factor_part(day).as_ref(), vec![ASSETS, ASSETS], 0).values);
    }

    let sieve = printed_sieve(&spectra);
    let fitted = sieve.subrows(0, DAYS);
    let regression = Cholesky::new(linalg::cross(fitted, fitted).as_ref()).unwrap().solve(fitted.transpose());
    let projection = linalg::product(fitted, regression.as_ref());
    let projected = Tensor { shape: vec![DAYS, ASSETS, ASSETS], values }.times(0, projection.as_ref());
    let factors = projected.tucker_factors(&[2, 2, 2], 0).unwrap();
    let core = projected.core(&factors);

    let coefficients = linalg::product(regression.as_ref(), factors[0].as_ref());
    let next = linalg::product(sieve.subrows(DAYS, 1), coefficients.as_ref());
    let mut expected = slice_at(&core, &factors, next.as_ref());
    for day in 0..DAYS {
        let rest = realized(&market, 21 + day) - slice_at(&core, &factors, factors[0].subrows(day, 1));
        linalg::blend(&mut expected, 1.0, 1.0 / DAYS as f64, &soft_thresholded(&rest, 0.3));
    }
    let found = covariance("pt-poet:rank=2,time-rank=2,days=40,level=0.3,guard=off", &market);
    assert!(linalg::distance(&found, &expected) < 1e-6 * expected.norm_max());
}

#[test]
fn each_threshold_keeps_what_it_should() {
    let mut market = market(6, 30);
    let sectors = Characteristic::from_labels("sector", &["a", "a", "b", "b", "", ""]);
    market.styles = Styles { characteristics: vec![sectors] };
    let last = realized(&market, 29);
    let factors = factor_part(&leading(&last, 1));
    let whole_rest = &last - &factors;
    let rest = |options: &str| covariance(&format!("poet:rank=1,guard=off,{options}"), &market) - &factors;
    assert!(linalg::distance(&rest("level=0.4"), &soft_thresholded(&whole_rest, 0.4)) < 1e-12);
    assert!(linalg::distance(&rest("threshold=hard,level=0"), &whole_rest) < 1e-9);

    let by_sector = rest("threshold=sector");
    assert_abs_diff_eq!(by_sector[(1, 0)], whole_rest[(1, 0)], epsilon = 1e-12);
    assert_abs_diff_eq!(by_sector[(2, 0)], 0.0, epsilon = 1e-12);
    assert_abs_diff_eq!(by_sector[(5, 4)], 0.0, epsilon = 1e-12);
}

#[test]
fn the_daily_rest_is_the_mean_of_what_each_days_own_factors_leave() {
    let market = market(6, 30);
    let spec = "t-poet:rank=1,days=30,guard=off,rest=daily";
    // The factor part is the same at both levels, and cancels.
    let found =
        covariance(&format!("{spec},level=0.1"), &market) - covariance(&format!("{spec},level=0.5"), &market);
    let mut expected = Matrix::zeros(6, 6);
    for day in 0..30 {
        let matrix = realized(&market, day);
        let rest = &matrix - factor_part(&leading(&matrix, 1));
        let difference = soft_thresholded(&rest, 0.1) - soft_thresholded(&rest, 0.5);
        linalg::blend(&mut expected, 1.0, 1.0 / 30.0, &difference);
    }
    assert!(linalg::distance(&found, &expected) < 1e-12);
}

#[test]
fn the_rules_find_the_planted_ranks() {
    let market = market(60, 70);
    for rule in ["gap", "ratio", "penalty"] {
        let found = estimates(&format!("pt-poet:rank={rule},time-rank=gap"), &market);
        assert_eq!(found.get("rank").value, 3.0, "{rule}");
        assert_eq!(found.get("time_rank").value, 1.0, "{rule}");
    }
}

/// Three assets with one factor, whose variance swings about 2 and settles.
fn oscillating(day: usize) -> Matrix {
    let variance = 2.0 + 3.0 * (-0.9_f64).powi(day as i32);
    Matrix::from_fn(3, 3, |i, j| variance / 3.0 + 0.1 * f64::from(i == j))
}

#[test]
fn fivar_follows_an_exact_autoregression_along_a_fixed_factor() {
    let mut market = market(3, 40);
    for day in 0..40 {
        market
            .covariances
            .as_mut()
            .unwrap()
            .row_mut(day)
            .copy_from_slice(&symmetric::pack(&oscillating(day)));
    }
    let expected = oscillating(40).sum();
    assert_abs_diff_eq!(covariance("fivar:rank=1,level=0", &market).sum(), expected, epsilon = 0.1);
    assert_abs_diff_eq!(
        covariance("fivar:rank=1,level=0,guard=off", &market).sum(),
        expected,
        epsilon = 1e-4
    );
}

/// Three assets whose one factor has these variances.
fn one_factor_market(variances: &[f64]) -> Market {
    let mut market = market(3, variances.len());
    for (day, variance) in variances.iter().enumerate() {
        let matrix = Matrix::from_fn(3, 3, |i, j| variance / 3.0 + 0.001 * f64::from(i == j));
        market.covariances.as_mut().unwrap().row_mut(day).copy_from_slice(&symmetric::pack(&matrix));
    }
    market
}

/// Variances that follow a concave function of the day before, and then a day of twenty times their level.
fn concave_and_then_a_crash() -> Market {
    let mut random = Random::new(28);
    let mut variances = vec![1.0_f64];
    for day in 0..1000 {
        variances.push(variances[day].sqrt() * (0.3 * random.normal()).exp());
    }
    variances.extend([1.0, 20.0]);
    one_factor_market(&variances)
}

#[test]
fn beyond_the_fitted_covariates_the_guard_does_not_call_calm() {
    let market = concave_and_then_a_crash();
    let guarded = covariance("pt-poet:rank=1,days=1000,sieve=2,covariates=1", &market);
    let linear = covariance("pt-poet:rank=1,days=1000,sieve=1,covariates=1", &market);
    assert_eq!(guarded, linear);
    assert!(symmetric::trace(&guarded) > 1.5);

    let published = fitted("pt-poet:rank=1,days=1000,covariates=1,guard=off", &market);
    let error = published.forecast(market.whole(), 1).unwrap_err();
    assert!(error.to_string().contains("set guard=on"), "{error}");
}

#[test]
fn either_choice_of_covariates_follows_an_exact_autoregression() {
    let variances: Vec<f64> = (0..41).map(|day| 4.0 + 3.0 * (-0.95_f64).powi(day)).collect();
    let market = one_factor_market(&variances[..40]);
    for covariates in ["eigenvalues", "1"] {
        let spec = format!("pt-poet:rank=1,sieve=1,guard=off,level=0,covariates={covariates}");
        assert_abs_diff_eq!(
            symmetric::trace(&covariance(&spec, &market)),
            variances[40] + 0.003,
            epsilon = 1e-6
        );
    }
}

#[test]
fn the_score_equals_forecasts_made_one_by_one_against_each_days_poet_estimate() {
    let market = market(6, 60);
    let until = |end: usize| market.select(&Vec::from_iter(0..end), &Vec::from_iter(0..6));
    let found = estimates("pt-poet:score=8", &market);
    for name in ["pt-poet", "t-poet", "fivar", "poet"] {
        let mut mspe = 0.0;
        let mut qlike = 0.0;
        for day in 52..60 {
            let forecast = covariance(name, &until(day));
            let proxy = covariance("poet", &until(day + 1));
            let root = Cholesky::new(forecast.as_ref()).unwrap();
            mspe += (&forecast - &proxy).squared_norm_l2() / 8.0;
            qlike += (root.log_determinant() + symmetric::trace(&root.solve(proxy.as_ref()))) / 8.0;
        }
        assert_relative_eq!(found.get(&format!("score.{name}.mspe")).value, mspe, max_relative = 1e-8);
        assert_relative_eq!(found.get(&format!("score.{name}.qlike")).value, qlike, max_relative = 1e-8);
    }
    assert!((0.0..=1.0).contains(&found.get("score.last.mspe_p").value));
}

#[test]
fn one_wild_day_does_not_drag_the_guards_floor_to_zero() {
    // The wild day follows a calm one, so the fitted curve falls steeply, and is below zero after the busier days.
    let mut variances: Vec<f64> = (0..40).map(|day| 1.0 + f64::from(day % 5)).collect();
    variances[21] = 500.0;
    let market = one_factor_market(&variances);
    let forecast = covariance("pt-poet:rank=1,covariates=1,sieve=3", &market);
    assert!(symmetric::trace(&forecast) > 0.99, "{forecast:?}");
}
