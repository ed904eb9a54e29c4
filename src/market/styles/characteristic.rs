//! One way of sorting assets into levels.

use crate::numeric::stats::quantile;

/// A way of sorting assets, such as their sector or their size.
#[derive(Clone, Debug, PartialEq)]
pub struct Characteristic {
    pub name: String,
    /// The values that it takes, such as "Small" and "Large".
    pub levels: Vec<String>,
    /// Each asset's place in `levels`, if it has one.
    pub level_of: Vec<Option<usize>>,
    /// Each asset's own figure, NaN where it has none, if the characteristic is a number such as a yield.
    pub numbers: Option<Vec<f64>>,
}

impl Characteristic {
    /// From each asset's label; an empty label is no level. Levels keep the order they appear in.
    pub fn from_labels<S: AsRef<str>>(name: &str, labels: &[S]) -> Self {
        let mut levels: Vec<String> = Vec::new();
        let mut level_of = Vec::new();
        for label in labels.iter().map(AsRef::as_ref) {
            if !label.is_empty() && !levels.iter().any(|level| level == label) {
                levels.push(label.into());
            }
            level_of.push(levels.iter().position(|level| level == label));
        }
        // A rating from 1 to 5 is a number as well as a label.
        let number_of = |label: &str| if label.is_empty() { Some(f64::NAN) } else { label.parse().ok() };
        let numbers = labels.iter().map(AsRef::as_ref).map(number_of);
        Self { name: name.into(), levels, level_of, numbers: numbers.collect() }
    }

    /// Cuts a number into `count` levels of about equal size, Q1 the lowest. NaN is no level.
    pub fn from_quantiles(name: &str, values: &[f64], count: usize) -> Self {
        let cuts: Vec<f64> =
            (1..count).map(|k| quantile(values.iter().copied(), k as f64 / count as f64)).collect();
        let cuts_below = |value: f64| cuts.iter().filter(|&&cut| cut < value).count();
        let level_of = values.iter().map(|&value| (!value.is_nan()).then(|| cuts_below(value))).collect();
        let levels = (1..=count).map(|k| format!("Q{k}")).collect();

        // Ties can leave a level empty, and selecting drops it.
        let every_asset: Vec<usize> = (0..values.len()).collect();
        Self { name: name.into(), levels, level_of, numbers: Some(values.to_vec()) }.select(&every_asset)
    }

    /// The assets at this level.
    pub fn members(&self, level: usize) -> Vec<usize> {
        (0..self.level_of.len()).filter(|&asset| self.level_of[asset] == Some(level)).collect()
    }

    /// Keeps the given assets, and the levels that they hold.
    pub(super) fn select(&self, assets: &[usize]) -> Self {
        let mut held: Vec<usize> = assets.iter().filter_map(|&asset| self.level_of[asset]).collect();
        held.sort_unstable();
        held.dedup();
        let renumbered = |level: usize| held.binary_search(&level).ok();
        Self {
            name: self.name.clone(),
            levels: held.iter().map(|&level| self.levels[level].clone()).collect(),
            level_of: assets.iter().map(|&asset| self.level_of[asset].and_then(renumbered)).collect(),
            numbers: self
                .numbers
                .as_ref()
                .map(|numbers| assets.iter().map(|&asset| numbers[asset]).collect()),
        }
    }
}
