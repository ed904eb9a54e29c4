//! Whether one model's lower loss, or a count of breaches, is more than luck.

use super::random::Random;
use super::{linalg, stats};

const RESAMPLES: usize = 1000;
/// Keeps models whose losses are the same from dividing by zero.
const LEAST_STANDARD_ERROR: f64 = 1e-12;

/// How many periods apart losses still depend on one another: T^⅓, or twice the overlap of their horizons.
fn dependence_span(count: usize, horizon: usize) -> f64 {
    (count as f64).cbrt().max(2.0 * (horizon - 1) as f64)
}

/// The two-sided p-value of Diebold and Mariano's test that the loss differences have a mean of zero, with a
/// Newey–West variance. Each loss is over `horizon` periods.
pub fn diebold_mariano(differences: &[f64], horizon: usize) -> f64 {
    let count = differences.len() as f64;
    let mean = stats::mean(differences.iter().copied());
    if mean == 0.0 {
        return 1.0;
    }
    let centred: Vec<f64> = differences.iter().map(|difference| difference - mean).collect();
    let lags = (dependence_span(centred.len(), horizon) as usize).min(centred.len());
    let mut variance = linalg::dot(&centred, &centred) / count;
    for lag in 1..=lags {
        let weight = 1.0 - lag as f64 / (lags + 1) as f64;
        variance += 2.0 * weight * linalg::dot(&centred[lag..], &centred[..centred.len() - lag]) / count;
    }
    // Bartlett's weights keep only five sixths of the variance that a long overlap causes.
    let kept = 1.0 - (horizon - 1) as f64 / (3 * (lags + 1)) as f64;
    2.0 * stats::normal_tail(mean.abs() / (variance / kept / count).sqrt())
}

/// Kupiec's p-value that `breaches` in `periods` came about with this probability each.
pub fn kupiec(breaches: usize, periods: usize, probability: f64) -> f64 {
    let term = |count: usize, probability: f64| {
        if count == 0 { 0.0 } else { count as f64 * (count as f64 / periods as f64 / probability).ln() }
    };
    let ratio = 2.0 * (term(breaches, probability) + term(periods - breaches, 1.0 - probability));
    // The ratio is χ² with one degree of freedom: the square of a normal.
    2.0 * stats::normal_tail(ratio.max(0.0).sqrt())
}

/// The mean of the `block` values from each of the first `count` periods on, wrapping round after those.
fn circular_means(series: &[f64], count: usize, block: usize) -> Vec<f64> {
    (0..count).map(|start| stats::mean((start..start + block).map(|t| series[t % count]))).collect()
}

/// For each seeded circular block bootstrap: every model's mean loss, less its mean in the sample.
fn resampled_deviations(losses: &[Vec<f64>], means: &[f64], horizon: usize) -> Vec<Vec<f64>> {
    let count = losses.first().map_or(0, Vec::len);
    let block = (dependence_span(count, horizon).ceil() as usize).max(1);
    let block_means: Vec<Vec<f64>> =
        losses.iter().map(|series| circular_means(series, count, block)).collect();

    let mut random = Random::new(0);
    let mut deviations = Vec::new();
    for _ in 0..RESAMPLES {
        let starts: Vec<usize> = (0..count.div_ceil(block)).map(|_| random.below(count)).collect();
        let resampled =
            block_means.iter().map(|blocks| stats::mean(starts.iter().map(|&start| blocks[start])));
        deviations.push(resampled.zip(means).map(|(resampled, mean)| resampled - mean).collect());
    }
    deviations
}

/// The values of some models, less their own mean.
fn relative(values: &[f64], models: &[usize]) -> Vec<f64> {
    let centre = stats::mean(models.iter().map(|&model| values[model]));
    models.iter().map(|&model| values[model] - centre).collect()
}

fn studentised(values: &[f64], errors: &[f64]) -> Vec<f64> {
    values.iter().zip(errors).map(|(value, error)| value / error).collect()
}

/// The greatest of the studentised values.
fn t_max(values: &[f64], errors: &[f64]) -> f64 {
    let (_, greatest) = stats::extent(studentised(values, errors));
    greatest
}

/// The standard error of the value at `place`, from `draws` that are centred on zero.
fn bootstrap_error(draws: &[Vec<f64>], place: usize) -> f64 {
    let variance = stats::mean(draws.iter().map(|draw| draw[place].powi(2)));
    variance.sqrt().max(LEAST_STANDARD_ERROR)
}

/// Each model's p-value in Hansen, Lunde and Nason's model confidence set, by their T_max statistic. The set at a
/// level holds the models whose p-value is at least that. Each loss is over `horizon` periods.
pub fn confidence_set(losses: &[Vec<f64>], horizon: usize) -> Vec<f64> {
    let means: Vec<f64> = losses.iter().map(|losses| stats::mean(losses.iter().copied())).collect();
    let deviations = resampled_deviations(losses, &means, horizon);
    let mut remaining = Vec::from_iter(0..losses.len());
    let mut p_values = vec![1.0; losses.len()];
    let mut highest = 0.0_f64;
    while remaining.len() > 1 {
        let draws: Vec<Vec<f64>> = deviations.iter().map(|draw| relative(draw, &remaining)).collect();
        let errors: Vec<f64> = (0..remaining.len()).map(|place| bootstrap_error(&draws, place)).collect();
        let observed = studentised(&relative(&means, &remaining), &errors);
        let worst = stats::ascending(&observed)[remaining.len() - 1];

        let exceeded = draws.iter().filter(|draw| t_max(draw, &errors) >= observed[worst]).count();
        highest = highest.max(exceeded as f64 / RESAMPLES as f64);
        let eliminated = remaining.remove(worst);
        p_values[eliminated] = highest;
    }
    p_values
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// Losses with an autocorrelation of 0.3 and the given mean.
    fn losses(mean: f64, random: &mut Random) -> Vec<f64> {
        let mut level = 0.0;
        let mut losses = Vec::new();
        for _ in 0..500 {
            level = 0.3 * level + random.normal();
            losses.push(mean + level);
        }
        losses
    }

    fn rejections(mut p_value: impl FnMut() -> f64) -> f64 {
        (0..2000).filter(|_| p_value() < 0.05).count() as f64 / 2000.0
    }

    /// The expected value comes from statsmodels' test of a mean, with HAC errors over three lags.
    #[test]
    fn diebold_mariano_matches_an_independent_implementation() {
        let differences: Vec<f64> = (0..50).map(|day| 0.2 + (0.7 * f64::from(day)).sin()).collect();
        approx::assert_abs_diff_eq!(diebold_mariano(&differences, 1), 0.0747731, epsilon = 1e-6);
    }

    #[test]
    fn diebold_mariano_has_its_size_and_power() {
        let mut random = Random::new(1);
        assert_abs_diff_eq!(
            rejections(|| diebold_mariano(&losses(0.0, &mut random), 1)),
            0.06,
            epsilon = 0.02
        );
        assert!(rejections(|| diebold_mariano(&losses(0.25, &mut random), 1)) > 0.95);
    }

    #[test]
    fn diebold_mariano_keeps_its_size_when_horizons_overlap() {
        let mut random = Random::new(3);
        let size = rejections(|| {
            let daily: Vec<f64> = (0..1000).map(|_| random.normal()).collect();
            let monthly: Vec<f64> = daily.windows(21).map(|month| month.iter().sum()).collect();
            diebold_mariano(&monthly, 21)
        });
        assert_abs_diff_eq!(size, 0.06, epsilon = 0.025);
    }

    #[test]
    fn kupiec_matches_the_textbook() {
        // Jorion's example: 20 breaches of a 95% value at risk in 252 days give a ratio of 3.91.
        assert_abs_diff_eq!(kupiec(20, 252, 0.05), 2.0 * stats::normal_tail(3.91_f64.sqrt()), epsilon = 1e-3);
        assert_abs_diff_eq!(kupiec(10, 1000, 0.01), 1.0, epsilon = 1e-6);
    }

    #[test]
    fn the_confidence_set_keeps_equals_and_drops_a_worse_model() {
        let mut random = Random::new(2);
        let runs: Vec<Vec<f64>> = (0..200)
            .map(|_| confidence_set(&[0.0, 0.0, 0.0, 0.45].map(|mean| losses(mean, &mut random)), 1))
            .collect();
        let kept_equals = runs.iter().filter(|p| p[..3].iter().all(|&value| value >= 0.1)).count();
        assert!((164..190).contains(&kept_equals), "{kept_equals} of 200");
        let dropped_worse = runs.iter().filter(|p| p[3] < 0.1).count();
        assert!(dropped_worse > 194, "{dropped_worse} of 200");
    }
}
