use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::mode::{self, Asymmetry, Dynamics, Recursion};
use crate::market::styles::{Characteristic, Styles};
use crate::market::{Market, Panel};
use crate::models::mean::MeanModel;
use crate::note::Severity;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, symmetric};
use crate::simulate::blank_market;
use crate::simulate::tensor_dcc::Process;
use crate::simulate::testing::{covariance, estimates, fitted};

fn grid_market(shape: &[usize], periods: usize) -> Market {
    Process::of_the_paper(shape).run(periods, &mut Random::new(9), |_, _| ())
}

#[test]
fn planted_dynamics_are_found_within_their_errors() {
    let found = estimates("tdcc:factors=0,shrink=none", &grid_market(&[4, 5], 3000));
    for (name, truth) in
        [("first.alpha", 0.05), ("first.beta", 0.93), ("second.alpha", 0.05), ("second.beta", 0.93)]
    {
        let parameter = found.get(name);
        assert_abs_diff_eq!(
            parameter.value,
            truth,
            epsilon = 4.0 * parameter.standard_error.unwrap() + 0.002
        );
    }
}

#[test]
fn one_mode_is_dcc() {
    let market = grid_market(&[6], 400);
    assert!(linalg::distance(&covariance("tdcc:factors=0", &market), &covariance("dcc", &market)) < 1e-15);
}

#[test]
fn the_kronecker_variances_keep_each_modes_variances_and_their_total() {
    let shape = [2, 3, 4];
    let variances: Vec<f64> = (1..=24).map(f64::from).collect();
    let kronecker = mode::kronecker_variances(&variances, &shape);
    for k in 0..3 {
        let sums = mode::mode_variances(&variances, &shape, k);
        assert_eq!(sums.iter().sum::<f64>(), 300.0);
        assert_abs_diff_eq!(mode::mode_variances(&kronecker, &shape, k)[..], sums[..], epsilon = 1e-10);
    }
}

#[test]
fn scaling_the_returns_scales_the_forecast_and_nothing_else() {
    let market = grid_market(&[3, 2, 2], 300);
    let mut in_percent = market.clone();
    for value in in_percent.returns.as_mut().unwrap().values_mut() {
        *value *= 100.0;
    }
    for spec in ["tdcc", "tdcc:unfold=second,variances=kronecker,gjr=on", "dcc:likelihood=composite"] {
        let expected = linalg::scaled(covariance(spec, &market).as_ref(), 1e4);
        let gap = linalg::distance(&covariance(spec, &in_percent), &expected);
        assert!(gap < 1e-5 * expected.norm_max(), "{spec}");
    }
}

/// Six assets in three styles. Assets 0, 3 and 5 share one, in which the first is the wildest; 1 and 4 another.
fn market_with_shared_styles() -> Market {
    let mut market = grid_market(&[6], 300);
    let style = Characteristic::from_labels("pair", &["a", "b", "c", "a", "b", "a"]);
    market.styles = Styles { characteristics: vec![style] };
    for value in market.returns.as_mut().unwrap().values_mut().iter_mut().step_by(6) {
        *value *= 3.0;
    }
    market
}

#[test]
fn a_style_of_several_assets_splits_its_weight_equally() {
    let market = market_with_shared_styles();
    let means = fitted("tdcc:factors=0", &market).means(MeanModel::Sample, market.whole(), 1).unwrap();
    let root = Cholesky::new(covariance("tdcc:factors=0", &market).as_ref()).unwrap();
    for aim in [vec![1.0; 6], means] {
        let weights = root.solve_vector(&aim);
        assert_relative_eq!(weights[0], weights[3], max_relative = 1e-9);
        assert_relative_eq!(weights[1], weights[4], max_relative = 1e-9);
    }
}

#[test]
fn the_wilder_asset_of_a_style_has_the_higher_variance_and_a_caveat_says_that_it_is_rough() {
    let market = market_with_shared_styles();
    let matrix = covariance("tdcc:factors=0", &market);
    assert!(matrix[(0, 0)] > 1.2 * matrix[(3, 3)]);
    let caveats = fitted("tdcc:factors=0", &market).caveats(market.whole(), 1).unwrap();
    assert!(caveats[0].to_string().contains("share a style"), "{caveats:?}");
}

#[test]
fn duplicates_and_wide_data_give_a_sound_forecast_with_a_note() {
    let mut twinned = grid_market(&[4], 200);
    twinned.returns = twinned.returns.map(|returns| returns.select(&Vec::from_iter(0..200), &[0, 1, 2, 0]));
    let wide = grid_market(&[80], 64);
    for (spec, market, cause) in
        [("dcc", &twinned, "duplicates: L1/L4"), ("dcc:shrink=none", &wide, "80 series on 64")]
    {
        let repairs = fitted(spec, market).forecast(market.whole(), 1).unwrap().repairs;
        assert!(repairs[0].contains(cause), "{repairs:?}");
    }
}

#[test]
fn a_common_factor_earns_a_warning_unless_it_is_taken_out() {
    let mut market = grid_market(&[4, 4], 500);
    let mut random = Random::new(1);
    let common = random.normals(500);
    market.returns = Some(Panel::from_fn(500, 16, |t, _| 0.01 * (common[t] + random.normal())));
    let notes = estimates("tdcc:factors=0", &market).notes;
    assert!(notes[0].to_string().contains("Kronecker form does not suit"), "{notes:?}");
    assert_eq!(notes[0].severity, Severity::Warning);
    let with_factor = estimates("tdcc", &market).notes;
    assert_eq!(with_factor.iter().find(|note| note.severity == Severity::Warning), None);
}

#[test]
fn the_order_of_the_columns_changes_no_composite_fit() {
    let market = grid_market(&[3, 4], 500);
    let shuffled = market.select(&Vec::from_iter(0..500), &[7, 2, 11, 0, 5, 9, 3, 10, 1, 8, 4, 6]);
    for spec in ["dcc:likelihood=composite", "dcc:factors=1"] {
        let in_order = estimates(spec, &market);
        let out_of_order = estimates(spec, &shuffled);
        for name in ["alpha", "beta"] {
            assert_abs_diff_eq!(out_of_order.get(name).value, in_order.get(name).value, epsilon = 1e-6);
        }
    }
}

/// Six series of constant variance, whose correlations have α = 0.02, β = 0.9 and γ = 0.08, and whose shocks
/// have Student's t distribution with six degrees of freedom.
fn asymmetric_market_with_fat_tails(periods: usize) -> Market {
    let mut random = Random::new(5);
    let intercept = Matrix::from_fn(6, 6, |i, j| if i == j { 1.0 } else { 0.4 });
    let root = Cholesky::new(intercept.as_ref()).unwrap();
    let typical = linalg::product(random.matrix(20_000, 6).as_ref(), root.lower().transpose());
    let asymmetry = Asymmetry { gamma: 0.08, ..Asymmetry::new(&typical, &intercept).unwrap() };
    let mut recursion = Recursion::new(Dynamics { alpha: 0.02, beta: 0.9 }, intercept);
    recursion.asymmetry = Some(asymmetry);

    let mut returns = Vec::new();
    for _ in 0..periods {
        let chi_squared: f64 = random.normals(6).iter().map(|normal| normal * normal).sum();
        let root = Cholesky::new(recursion.correlation(0).as_ref()).unwrap();
        let normals = linalg::apply(root.lower(), &random.normals(6));
        let shocks: Vec<f64> = normals.iter().map(|normal| normal * (4.0 / chi_squared).sqrt()).collect();
        recursion.observe(&shocks, &[6], 0);
        returns.extend(shocks.iter().map(|shock| 0.01 * shock));
    }
    Market { returns: Some(Panel::new(6, returns)), ..blank_market(periods, 6) }
}

#[test]
fn planted_asymmetry_and_fat_tails_are_found_by_both_likelihoods() {
    let market = asymmetric_market_with_fat_tails(3000);
    for likelihood in ["full", "composite"] {
        let found = estimates(&format!("dcc:asymmetric=on,dist=t,likelihood={likelihood}"), &market);
        for (name, truth) in [("alpha", 0.02), ("beta", 0.9), ("gamma", 0.08), ("nu", 6.0)] {
            let parameter = found.get(name);
            assert_abs_diff_eq!(parameter.value, truth, epsilon = 4.0 * parameter.standard_error.unwrap());
        }
        let gamma = found.get("gamma");
        assert!(gamma.value > 3.0 * gamma.standard_error.unwrap(), "{gamma:?}");
    }
}

#[test]
fn each_planted_feature_raises_the_log_likelihood() {
    let market = asymmetric_market_with_fat_tails(1500);
    let [plain, asymmetric, both] = ["dcc", "dcc:asymmetric=on", "dcc:asymmetric=on,dist=t"]
        .map(|spec| estimates(spec, &market).log_likelihood.unwrap());
    assert!(asymmetric > plain + 3.0, "{asymmetric} against {plain}");
    assert!(both > asymmetric + 100.0, "{both} against {asymmetric}");
}

#[test]
fn on_the_residuals_of_an_autoregression_it_finds_the_errors_covariance_and_carries_it_forward() {
    const PERIODS: usize = 3000;
    let errors = grid_market(&[2, 3], PERIODS);
    let of_rows = Matrix::from_fn(2, 2, |i, j| [[0.7, 0.2], [-0.3, 0.5]][i][j]);
    let of_columns = Matrix::from_fn(3, 3, |i, j| if i == j { 0.8 } else { 0.1 * i as f64 });
    let transition = linalg::kronecker(of_rows.as_ref(), of_columns.as_ref());
    let mut market = errors.clone();
    let returns = market.returns.as_mut().unwrap();
    for period in 1..PERIODS {
        let expected = linalg::apply(transition.as_ref(), returns.row(period - 1));
        for (value, expected) in returns.row_mut(period).iter_mut().zip(expected) {
            *value += expected;
        }
    }

    let of_errors = fitted("tdcc:factors=0,mean=zero", &errors);
    let of_residuals = fitted("tdcc:factors=0,mean=tar", &market);
    let next = of_errors.draft(errors.whole(), 1).unwrap().matrix;
    let carried = &transition * &next * transition.transpose();
    let over_two = of_errors.draft(errors.whole(), 2).unwrap().matrix + carried * 0.5;
    for (horizon, expected) in [(1, next), (2, over_two)] {
        let gap = linalg::distance(&of_residuals.draft(market.whole(), horizon).unwrap().matrix, &expected);
        assert!(gap < 0.04 * expected.norm_max(), "{horizon}: {gap}");
    }
}

/// One series that is calm but for a few runs of wild days, which put its persistence on the bound.
fn market_with_outliers() -> Market {
    let mut returns = Random::new(6).normals(600);
    for day in (50..600).step_by(75) {
        returns[day..day + 4].copy_from_slice(&[2.0, -12.0, 12.0, -12.0]);
    }
    let returns = returns.iter().map(|value| 0.01 * value).collect();
    Market { returns: Some(Panel::new(1, returns)), ..blank_market(600, 1) }
}

#[test]
fn a_garch_on_its_bound_reverts_to_the_sample_variance_and_says_so() {
    let market = market_with_outliers();
    let fit = fitted("garch", &market);
    assert!(estimates("garch", &market).parameters.last().unwrap().value > 0.9999);
    let forecast = fit.forecast(market.whole(), 252).unwrap();
    let sample = symmetric::trace(&covariance("sample", &market));
    assert_relative_eq!(forecast.variances()[0], sample, max_relative = 0.05);
    let caveats = fit.caveats_of(&forecast, market.whole(), 252).unwrap();
    let severities: Vec<Severity> = caveats.iter().map(|caveat| caveat.severity).collect();
    assert_eq!(severities, [Severity::Assumption]);
}

#[test]
fn without_the_guard_the_next_period_is_the_same_and_the_year_draws_two_warnings() {
    let market = market_with_outliers();
    assert_eq!(covariance("garch:guard=off", &market), covariance("garch", &market));
    let fit = fitted("garch:guard=off", &market);
    let forecast = fit.forecast(market.whole(), 252).unwrap();
    let caveats = fit.caveats_of(&forecast, market.whole(), 252).unwrap();
    let severities: Vec<Severity> = caveats.iter().map(|caveat| caveat.severity).collect();
    assert_eq!(severities, [Severity::Warning; 2]);
}

#[test]
fn standard_errors_that_cover_too_little_say_so() {
    let notes_of = |spec: &str, periods: usize| estimates(spec, &grid_market(&[2], periods)).notes;
    assert_eq!(notes_of("garch", 1000), []);
    assert_eq!(notes_of("garch", 500)[0].severity, Severity::Information);
}
