use crate::market::Market;
use crate::market::styles::{Characteristic, Styles};
use crate::numeric::linalg::{self, Cholesky, Eigen};
use crate::numeric::random::Random;
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, stats, symmetric};
use crate::simulate::jump_diffusion::Process;
use crate::simulate::testing::{covariance, estimates};

fn market(assets: usize, days: usize) -> Market {
    let mut random = Random::new(15);
    Process::new(assets, days, &mut random).measured(400, &mut random)
}

fn day(market: &Market, day: usize) -> Matrix {
    symmetric::unpack(market.assets.len(), market.covariances.as_ref().unwrap().row(day))
}

fn soft(rest: &Matrix, level: f64) -> Matrix {
    Matrix::from_fn(rest.nrows(), rest.ncols(), |i, j| {
        let bar = level * (rest[(i, i)].max(0.0) * rest[(j, j)].max(0.0)).sqrt();
        if i == j {
            rest[(i, i)].max(0.0)
        } else {
            rest[(i, j)].signum() * (rest[(i, j)].abs() - bar).max(0.0)
        }
    })
}

/// The six steps of §2.2, on the whole tensor and with the D × D projection.
#[test]
fn pt_poet_equals_the_printed_procedure() {
    let (market, size, days) = (market(8, 61), 8, 40);
    let spectra: Vec<Eigen> =
        (0..61).map(|l| Eigen::new(day(&market, l).as_ref()).unwrap().leading(2)).collect();
    let covariate = |l: usize, span: usize| {
        1e3 * stats::mean(spectra[l + 21 - span..l + 21].iter().map(|day| day.values[0]))
    };
    let sieve = Matrix::from_fn(days + 1, 7, |l, k| {
        if k == 6 { 1.0 } else { covariate(l, [1, 5, 21][k % 3]).powi(1 + k as i32 / 3) }
    });
    let fitted = sieve.subrows(0, days);
    let regression = Cholesky::new(linalg::cross(fitted, fitted).as_ref()).unwrap().solve(fitted.transpose());
    let values = spectra[21..]
        .iter()
        .flat_map(|day| Tensor::fold(day.mapped(|value| value).as_ref(), vec![size, size], 0).values)
        .collect();
    let projected = Tensor { shape: vec![days, size, size], values }
        .times(0, linalg::product(fitted, regression.as_ref()).as_ref());
    let factors = projected.tucker_factors(&[2, 2, 2], 0).unwrap();
    let core = projected.core(&factors);
    let at = |row: Matrix| {
        Tensor { shape: vec![size, size], ..core.expand(&[row, factors[1].clone(), factors[1].clone()]) }
            .unfold(0)
    };
    let mut expected = at(linalg::product(
        sieve.subrows(days, 1),
        linalg::product(regression.as_ref(), factors[0].as_ref()).as_ref(),
    ));
    for l in 0..days {
        linalg::blend(
            &mut expected,
            1.0,
            1.0 / days as f64,
            &soft(&(day(&market, 21 + l) - at(factors[0].subrows(l, 1).to_owned())), 0.3),
        );
    }
    let found = covariance("pt-poet:rank=2,time-rank=2,days=40,level=0.3,guard=off", &market);
    assert!(linalg::distance(&found, &expected) < 1e-6 * expected.norm_max());
}

#[test]
fn each_threshold_keeps_what_it_should() {
    let mut market = market(6, 30);
    market.styles = Styles {
        characteristics: vec![Characteristic::from_labels("sector", &["a", "a", "b", "b", "", ""])],
    };
    let last = day(&market, 29);
    let factors = Eigen::new(last.as_ref()).unwrap().leading(1).mapped(|value| value);
    let rest = |options: &str| covariance(&format!("poet:rank=1,guard=off,{options}"), &market) - &factors;
    assert!(linalg::distance(&rest("level=0.4"), &soft(&(&last - &factors), 0.4)) < 1e-12);
    assert!(linalg::distance(&(rest("threshold=hard,level=0") + &factors), &last) < 1e-9);
    let by_sector = rest("threshold=sector");
    assert!((by_sector[(1, 0)] - (last[(1, 0)] - factors[(1, 0)])).abs() < 1e-12);
    assert!(by_sector[(2, 0)].abs() < 1e-12 && by_sector[(5, 4)].abs() < 1e-12);
}

#[test]
fn the_daily_rest_is_the_mean_of_what_each_days_own_factors_leave() {
    let market = market(6, 30);
    let forecast = |level: f64| {
        covariance(&format!("t-poet:rank=1,days=30,guard=off,rest=daily,level={level}"), &market)
    };
    let mut gap = forecast(0.1) - forecast(0.5);
    for matrix in (0..30).map(|l| day(&market, l)) {
        let rest = &matrix - Eigen::new(matrix.as_ref()).unwrap().leading(1).mapped(|value| value);
        linalg::blend(&mut gap, 1.0, -1.0 / 30.0, &(soft(&rest, 0.1) - soft(&rest, 0.5)));
    }
    assert!(gap.norm_max() < 1e-12);
}

#[test]
fn the_rules_find_the_planted_ranks() {
    let market = market(60, 70);
    for rule in ["gap", "ratio", "penalty"] {
        let found = estimates(&format!("pt-poet:rank={rule},time-rank=gap"), &market);
        assert_eq!([found.get("rank").value, found.get("time_rank").value], [3.0, 1.0], "{rule}");
    }
}

#[test]
fn fivar_follows_an_exact_autoregression_along_a_fixed_factor() {
    let mut market = market(3, 40);
    let variance = |day: usize| 2.0 + 3.0 * (-0.9_f64).powi(day as i32);
    let matrix = |day: usize| Matrix::from_fn(3, 3, |i, j| variance(day) / 3.0 + 0.1 * f64::from(i == j));
    (0..40).for_each(|day| {
        market.covariances.as_mut().unwrap().row_mut(day).copy_from_slice(&symmetric::pack(&matrix(day)))
    });
    let found = covariance("fivar:rank=1,level=0", &market);
    assert!(
        (found.sum() - matrix(40).sum()).abs() < 0.1
            && (covariance("fivar:rank=1,level=0,guard=off", &market).sum() - matrix(40).sum()).abs() < 1e-4
    );
}
