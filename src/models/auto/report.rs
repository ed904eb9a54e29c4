//! What the cascade learned, as estimates and exhibits.

use super::backfill::History;
use super::layer::{Layer, Mix};
use super::terms::{self, PerTerm, Source, TERMS, Term, weight_of};
use crate::error::Result;
use crate::market::Past;
use crate::market::calendar::{horizons_to_a_year, period_name};
use crate::models::report::{Estimates, Exhibit};
use crate::note::{Note, information};
use crate::numeric::{Matrix, stats};
use crate::text::percent;

/// The weights for the next period, a line on what they come to, and the loadings on the market.
pub fn estimates(layers: &[Layer], past: Past) -> Estimates {
    let mut estimates = Estimates::default();
    for mix in layers.iter().flat_map(Layer::mixes) {
        for (term, weight) in terms::all().zip(mix.weights(1)) {
            estimates.add(format!("{}.{}", mix.name, term.name()), weight);
        }
    }
    estimates.add("effective_periods", layers[0].effective_periods(1));
    for loadings in layers.iter().filter_map(Layer::loadings) {
        for (asset, loading) in past.assets().iter().zip(loadings) {
            estimates.add(format!("{asset}.loading"), loading);
        }
    }
    estimates.notes.push(summary(layers[0].own(), past));
    estimates
}

fn summary(mix: &Mix, past: Past) -> Note {
    let weights = mix.weights(1);
    let total: f64 = weights.iter().sum();
    let share = |sources: &[Source]| {
        percent(sources.iter().map(|&source| weight_of(source, &weights)).sum::<f64>() / total)
    };
    information!(
        "learned for the next {}: an asset's variance rests {} on its recent moves, {} on its falls, {} on what all \
         the assets do, and {} on its long run",
        period_name(past.shape().periods_per_year),
        share(&[Source::Recent]),
        share(&[Source::Falls]),
        share(&[Source::Surge, Source::MarketFalls, Source::Typical]),
        share(&[Source::LongRun])
    )
}

/// The weights at each horizon and the fit through time, for the `layer` of the returns.
pub fn exhibits(layer: &Layer, past: Past) -> Result<Vec<Exhibit>> {
    let periods_per_year = past.shape().periods_per_year;
    let horizons = horizons_to_a_year(periods_per_year);
    let labels: Vec<String> = horizons.iter().map(ToString::to_string).collect();
    let weights: Vec<PerTerm> = horizons.iter().map(|&horizon| layer.own().weights(horizon)).collect();
    let unit = period_name(periods_per_year);

    let of_source = |source: Source| {
        let shares = weights.iter().map(|weights| 100.0 * weight_of(source, weights));
        (source.name().replace('_', " "), shares.collect())
    };
    let by_source = Exhibit::lines(
        "What it learned",
        &format!("Weight in an asset's variance, %, by the horizon in {unit}s"),
        labels.clone(),
        Source::ALL.map(of_source).to_vec(),
    );
    let names: Vec<String> = terms::all().map(Term::name).collect();
    let by_term = Exhibit::heat(
        "Weights of the terms",
        &format!("Each term with its half-life, by the horizon in {unit}s"),
        &names,
        &labels,
        Matrix::from_fn(TERMS, horizons.len(), |term, horizon| weights[horizon][term]),
    );

    let history = History::of(past.returns()?, past.assets())?;
    let fitted = layer.fitted_path(history.returns(), &history.starts);
    let mut realized = Vec::new();
    for row in past.returns()?.row_iter() {
        realized.push(stats::mean(row.iter().filter(|value| !value.is_nan()).map(|value| value * value)));
    }
    let through_time = Exhibit::fitted_against_realized(past, "over the assets", &fitted, &realized);
    Ok(vec![by_source, by_term, through_time])
}
