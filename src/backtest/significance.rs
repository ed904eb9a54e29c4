//! Whether one model's lower loss is more than luck.

use crate::numeric::random::Random;
use crate::numeric::{linalg, stats};

/// The two-sided p-value of Diebold and Mariano's test that the loss differences have a mean of zero,
/// with a Newey–West variance over T^⅓ lags.
pub fn diebold_mariano(differences: &[f64]) -> f64 {
    let (count, mean) = (differences.len() as f64, stats::mean(differences.iter().copied()));
    let centred: Vec<f64> = differences.iter().map(|difference| difference - mean).collect();
    let lags = (count.cbrt() as usize).min(centred.len());
    let covariance = |lag: usize| linalg::dot(&centred[lag..], &centred) / count;
    let variance = covariance(0)
        + 2.0 * (1..=lags).map(|lag| (1.0 - lag as f64 / (lags + 1) as f64) * covariance(lag)).sum::<f64>();
    if mean == 0.0 { 1.0 } else { 2.0 * stats::normal_tail(mean.abs() / (variance / count).sqrt()) }
}

const RESAMPLES: usize = 1000;

/// Each model's p-value in Hansen, Lunde and Nason's model confidence set, by their T_max statistic and a
/// seeded circular block bootstrap. The set at a level holds the models whose p-value is at least that.
pub fn confidence_set(losses: &[Vec<f64>]) -> Vec<f64> {
    let count = losses.first().map_or(0, Vec::len);
    let (block, mut random) = (((count as f64).cbrt().ceil() as usize).max(1), Random::new(0));
    let means: Vec<f64> = losses.iter().map(|losses| stats::mean(losses.iter().copied())).collect();
    let block_means = |losses: &Vec<f64>| {
        (0..count).map(|start| stats::mean((start..start + block).map(|t| losses[t % count]))).collect()
    };
    let block_means: Vec<Vec<f64>> = losses.iter().map(block_means).collect();
    let resample = |_| {
        let starts: Vec<usize> = (0..count.div_ceil(block)).map(|_| random.below(count)).collect();
        block_means
            .iter()
            .zip(&means)
            .map(|(blocks, mean)| stats::mean(starts.iter().map(|&start| blocks[start])) - mean)
            .collect()
    };
    let deviations: Vec<Vec<f64>> = (0..RESAMPLES).map(resample).collect();

    let (mut left, mut p_values, mut highest) =
        (Vec::from_iter(0..losses.len()), vec![1.0; losses.len()], 0.0_f64);
    while left.len() > 1 {
        let relative = |values: &[f64]| {
            let centre = stats::mean(left.iter().map(|&model| values[model]));
            left.iter().map(|&model| values[model] - centre).collect::<Vec<f64>>()
        };
        let resampled: Vec<Vec<f64>> = deviations.iter().map(|draw| relative(draw)).collect();
        let errors: Vec<f64> = (0..left.len())
            .map(|k| stats::mean(resampled.iter().map(|draw| draw[k] * draw[k])).sqrt().max(1e-12))
            .collect();
        let studentised = |values: &[f64]| {
            values.iter().zip(&errors).map(|(value, error)| value / error).collect::<Vec<f64>>()
        };
        let observed = studentised(&relative(&means));
        let worst = stats::ascending(&observed)[left.len() - 1];
        let exceeded =
            resampled.iter().filter(|draw| stats::extent(studentised(draw)).1 >= observed[worst]).count();
        highest = highest.max(exceeded as f64 / RESAMPLES as f64);
        p_values[left.remove(worst)] = highest;
    }
    p_values
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Losses with an autocorrelation of 0.3 and the given mean.
    fn losses(mean: f64, random: &mut Random) -> Vec<f64> {
        let step = |level: &mut f64, _| {
            *level = 0.3 * *level + random.normal();
            Some(mean + *level)
        };
        (0..500).scan(0.0, step).collect()
    }

    #[test]
    fn diebold_mariano_has_its_size_and_power() {
        let mut random = Random::new(1);
        let mut rejections = |mean: f64| {
            (0..2000).filter(|_| diebold_mariano(&losses(mean, &mut random)) < 0.05).count() as f64 / 2000.0
        };
        assert!((0.04..0.08).contains(&rejections(0.0)));
        assert!(rejections(0.25) > 0.95);
    }

    #[test]
    fn the_confidence_set_keeps_equals_and_drops_a_worse_model() {
        let mut random = Random::new(2);
        let runs: Vec<Vec<f64>> = (0..200)
            .map(|_| confidence_set(&[0.0, 0.0, 0.0, 0.45].map(|mean| losses(mean, &mut random))))
            .collect();
        let share =
            |holds: &dyn Fn(&Vec<f64>) -> bool| runs.iter().filter(|p| holds(p)).count() as f64 / 200.0;
        assert!((0.82..0.95).contains(&share(&|p| p[..3].iter().all(|&value| value >= 0.1))));
        assert!(share(&|p| p[3] < 0.1) > 0.97);
    }
}
