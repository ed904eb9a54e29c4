//! Characteristics of assets. They give groups for limits, and the grid of a tensor model.

use crate::error::{Result, refuse, refused};
use crate::numeric::stats::quantile;
use crate::text::{counted, excerpt, listed};

#[derive(Clone, Debug, PartialEq)]
pub struct Characteristic {
    pub name: String,
    pub levels: Vec<String>,
    /// Each asset's level, if it has one.
    pub level_of: Vec<Option<usize>>,
}

impl Characteristic {
    /// From each asset's label; an empty label is no level. Levels keep the order they appear in.
    pub fn from_labels<S: AsRef<str>>(name: &str, labels: &[S]) -> Self {
        let mut levels: Vec<String> = Vec::new();
        let mut place = |label: &str| {
            levels.iter().position(|level| level == label).unwrap_or_else(|| {
                levels.push(label.into());
                levels.len() - 1
            })
        };
        let level_of =
            labels.iter().map(AsRef::as_ref).map(|label| (!label.is_empty()).then(|| place(label))).collect();
        Self { name: name.into(), levels, level_of }
    }

    /// Cuts a number into `count` levels of about equal size, Q1 the lowest. NaN is no level.
    pub fn from_quantiles(name: &str, values: &[f64], count: usize) -> Self {
        let cuts: Vec<f64> =
            (1..count).map(|k| quantile(values.iter().copied(), k as f64 / count as f64)).collect();
        let level = |value: &f64| (!value.is_nan()).then(|| cuts.iter().filter(|&cut| value > cut).count());
        let levels = (1..=count).map(|k| format!("Q{k}")).collect();
        Self { name: name.into(), levels, level_of: values.iter().map(level).collect() }
            .select(&Vec::from_iter(0..values.len()))
    }

    pub fn members(&self, level: usize) -> Vec<usize> {
        (0..self.level_of.len()).filter(|&asset| self.level_of[asset] == Some(level)).collect()
    }

    /// Keeps the given assets, and the levels that they hold.
    fn select(&self, assets: &[usize]) -> Self {
        let held: Vec<usize> = (0..self.levels.len())
            .filter(|&level| assets.iter().any(|&asset| self.level_of[asset] == Some(level)))
            .collect();
        Self {
            name: self.name.clone(),
            levels: held.iter().map(|&level| self.levels[level].clone()).collect(),
            level_of: assets.iter().map(|&asset| held.binary_search(&self.level_of[asset]?).ok()).collect(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Styles {
    pub characteristics: Vec<Characteristic>,
}

/// A named set of assets.
#[derive(Clone, Debug)]
pub struct Group {
    pub name: String,
    pub members: Vec<usize>,
}

impl Styles {
    pub fn select(&self, assets: &[usize]) -> Self {
        Self { characteristics: self.characteristics.iter().map(|one| one.select(assets)).collect() }
    }

    /// Reads a sorted grid from column names such as "SMALL LoBM", "ME1 BM2" and "BIG HiBM".
    pub fn from_fama_french(assets: &[String]) -> Option<Self> {
        let words: Vec<Vec<&str>> = assets.iter().map(|name| name.split([' ', '.', '_']).collect()).collect();
        let order = words.first()?.len();
        if order < 2 || words.iter().any(|name| name.len() != order) {
            return None;
        }
        let sort = |mode: usize| {
            let numbered = |word: &str| {
                let code = word.trim_end_matches(|c: char| c.is_ascii_digit());
                Some((code.to_string(), word[code.len()..].parse::<usize>().ok()?))
                    .filter(|_| !code.is_empty())
            };
            let (code, top) =
                words.iter().filter_map(|name| numbered(name[mode])).max_by_key(|(_, rank)| *rank)?;
            let label = |name: &Vec<&str>| match name[mode] {
                word if word == "SMALL" || word == format!("Lo{code}") => Some(format!("{code}1")),
                word if word == "BIG" || word == format!("Hi{code}") => Some(format!("{code}{top}")),
                word => numbered(word).filter(|(other, _)| *other == code).map(|_| word.to_string()),
            };
            let labels = words.iter().map(label).collect::<Option<Vec<_>>>()?;
            let known = [("ME", "size"), ("BM", "value"), ("OP", "profitability"), ("INV", "investment")];
            let name = known
                .iter()
                .find(|(key, _)| *key == code)
                .map_or(code.to_lowercase(), |(_, name)| (*name).into());
            Some(Characteristic::from_labels(&name, &labels))
        };
        Some(Self { characteristics: (0..order).map(sort).collect::<Option<_>>()? })
    }

    /// Every level of every characteristic, named `characteristic:level`.
    pub fn groups(&self) -> Vec<Group> {
        let of = |one: &Characteristic| {
            let group = |(k, level)| Group { name: format!("{}:{level}", one.name), members: one.members(k) };
            one.levels.iter().enumerate().map(group).collect::<Vec<_>>()
        };
        self.characteristics.iter().flat_map(of).collect()
    }

    /// The group called `characteristic:level`, or just `level` where that is unambiguous.
    pub fn group(&self, name: &str) -> Result<Group> {
        let groups = self.groups();
        let level_is = |group: &Group| {
            group.name.split_once(':').is_some_and(|(_, level)| level.eq_ignore_ascii_case(name))
        };
        let matches: Vec<&Group> =
            groups.iter().filter(|group| group.name.eq_ignore_ascii_case(name) || level_is(group)).collect();
        match matches[..] {
            [group] => Ok(group.clone()),
            [] if groups.is_empty() => {
                refuse!("there is no group {}: groups come from a styles file (--styles)", excerpt(name))
            }
            [] => refuse!(
                "there is no group {}; the groups are {}",
                excerpt(name),
                listed(groups.iter().map(|g| &g.name))
            ),
            _ => refuse!(
                "{} could be {}; write it in full",
                excerpt(name),
                listed(matches.iter().map(|g| &g.name))
            ),
        }
    }

    pub fn characteristic(&self, name: &str) -> Result<usize> {
        self.characteristics.iter().position(|one| one.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            refused!(
                "there is no characteristic {}; the styles have {}",
                excerpt(name),
                listed(self.characteristics.iter().map(|c| &c.name))
            )
        })
    }
}

/// One direction of a grid.
#[derive(Clone, Debug)]
pub struct Mode {
    pub name: String,
    pub levels: Vec<String>,
}

/// Assets arranged in cells, one for each combination of levels. The last mode runs fastest.
#[derive(Clone, Debug)]
pub struct Grid {
    pub modes: Vec<Mode>,
    pub cell_of: Vec<usize>,
    pub cell_sizes: Vec<usize>,
}

impl Grid {
    /// One mode, in which each asset is its own cell.
    pub fn flat(assets: &[String]) -> Self {
        let modes = vec![Mode { name: "assets".into(), levels: assets.to_vec() }];
        Self { modes, cell_of: (0..assets.len()).collect(), cell_sizes: vec![1; assets.len()] }
    }

    pub fn new(assets: &[String], characteristics: &[&Characteristic]) -> Result<Self> {
        let mut cell_of = vec![0_usize; assets.len()];
        for one in characteristics {
            let unplaced: Vec<&String> = assets
                .iter()
                .zip(&one.level_of)
                .filter(|(_, level)| level.is_none())
                .map(|(asset, _)| asset)
                .collect();
            if !unplaced.is_empty() {
                refuse!(
                    "{} is not given for {}; fill it in the styles file, or leave them out with --exclude",
                    one.name,
                    listed(unplaced)
                );
            }
            for (cell, level) in cell_of.iter_mut().zip(one.level_of.iter().flatten()) {
                *cell = cell.saturating_mul(one.levels.len()).saturating_add(*level);
            }
        }
        let modes: Vec<Mode> = characteristics
            .iter()
            .map(|one| Mode { name: one.name.clone(), levels: one.levels.clone() })
            .collect();
        let cells = modes.iter().fold(1_usize, |cells, mode| cells.saturating_mul(mode.levels.len()));
        // With more cells than assets some are empty, and the first few are enough to name.
        let cell_sizes = (0..cells.min(2 * assets.len()))
            .map(|cell| cell_of.iter().filter(|&&own| own == cell).count())
            .collect();
        let grid = Self { modes, cell_of, cell_sizes };
        let empty: Vec<String> = (0..grid.cell_sizes.len())
            .filter(|&cell| grid.cell_sizes[cell] == 0)
            .map(|cell| grid.cell_name(cell))
            .collect();
        if !empty.is_empty() {
            refuse!(
                "of the grid's {} no asset has the style {}; merge levels (or lower --quantiles), use fewer characteristics with modes=, or use dcc",
                counted(cells, "style"),
                listed(empty)
            );
        }
        Ok(grid)
    }

    pub fn shape(&self) -> Vec<usize> {
        self.modes.iter().map(|mode| mode.levels.len()).collect()
    }

    pub fn cell_name(&self, mut cell: usize) -> String {
        let mut levels = Vec::new();
        for mode in self.modes.iter().rev() {
            levels.insert(0, mode.levels[cell % mode.levels.len()].as_str());
            cell /= mode.levels.len();
        }
        levels.join("/")
    }

    /// The equal-weighted mean of each cell's assets.
    pub fn pool(&self, by_asset: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut means = vec![0.0; self.cell_sizes.len()];
        self.cell_of
            .iter()
            .zip(by_asset)
            .for_each(|(&cell, value)| means[cell] += value / self.cell_sizes[cell] as f64);
        means
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(names: &[&str]) -> Vec<String> {
        names.iter().map(ToString::to_string).collect()
    }

    #[test]
    fn fama_french_corners_take_their_place_in_the_grid() {
        let assets = names(&["SMALL LoBM", "ME1 BM2", "ME1 BM3", "ME2 BM1", "ME2 BM2", "BIG HiBM"]);
        let styles = Styles::from_fama_french(&assets).unwrap();
        let grid = Grid::new(&assets, &styles.characteristics.iter().collect::<Vec<_>>()).unwrap();
        assert_eq!(
            (grid.shape(), &grid.cell_of[..], grid.cell_name(5)),
            (vec![2, 3], &[0, 1, 2, 3, 4, 5][..], "ME2/BM3".into())
        );
        assert_eq!(styles.group("bm2").unwrap().members, [1, 4]);
        assert!(Styles::from_fama_french(&names(&["BRK B", "BF B"])).is_none());
    }

    #[test]
    fn an_empty_style_is_named() {
        let size = Characteristic::from_labels("size", &["small", "small", "big"]);
        let value = Characteristic::from_quantiles("value", &[0.1, 0.9, 0.2], 2);
        let error = Grid::new(&names(&["A", "B", "C"]), &[&size, &value]).unwrap_err();
        assert!(error.to_string().contains("the style big/Q2"), "{error}");
    }
}
