//! All the characteristics of a market's assets, and the groups that they define.

use super::characteristic::Characteristic;
use super::fama_french;
use crate::error::{Result, refuse};
use crate::setting::Setting;
use crate::text::{excerpt, listed};

/// The characteristics that are known of the assets. There may be none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Styles {
    pub characteristics: Vec<Characteristic>,
}

/// The assets at one level of one characteristic.
#[derive(Clone, Debug)]
pub struct Group {
    /// `characteristic:level`.
    pub name: String,
    pub members: Vec<usize>,
}

impl Group {
    /// Whether `name` is its full name or its level, in any letter case.
    fn is_called(&self, name: &str) -> bool {
        let level = self.name.split_once(':').map(|(_, level)| level);
        self.name.eq_ignore_ascii_case(name) || level.is_some_and(|level| level.eq_ignore_ascii_case(name))
    }
}

impl Characteristic {
    /// A group for each level, and one for the assets with no label, so that they escape no limit unseen.
    pub fn groups(&self) -> Vec<Group> {
        let group =
            |label: &str, members: Vec<usize>| Group { name: format!("{}:{label}", self.name), members };
        let mut groups: Vec<Group> =
            self.levels.iter().enumerate().map(|(level, label)| group(label, self.members(level))).collect();
        let unlabelled: Vec<usize> =
            (0..self.level_of.len()).filter(|&asset| self.level_of[asset].is_none()).collect();
        if !unlabelled.is_empty() {
            groups.push(group("unlabelled", unlabelled));
        }
        groups
    }
}

impl Styles {
    /// Reads a sorted grid from column names such as "SMALL LoBM", "ME1 BM2" and "BIG HiBM".
    pub fn from_fama_french(assets: &[String]) -> Option<Self> {
        Some(Self { characteristics: fama_french::characteristics(assets)? })
    }

    /// Keeps the given assets, and the levels that they hold.
    pub fn select(&self, assets: &[usize]) -> Self {
        let characteristics = self.characteristics.iter().map(|characteristic| characteristic.select(assets));
        Self { characteristics: characteristics.collect() }
    }

    /// A group for every level of every characteristic.
    pub fn groups(&self) -> Vec<Group> {
        self.characteristics.iter().flat_map(Characteristic::groups).collect()
    }

    /// The group called `characteristic:level`, or just `level` where that is unambiguous.
    pub fn group(&self, name: &str) -> Result<Group> {
        let groups = self.groups();
        let quoted = excerpt(name);
        if groups.is_empty() {
            refuse!("there is no group {quoted}: groups come from a styles file ({})", Setting::Styles);
        }
        let matches: Vec<&Group> = groups.iter().filter(|group| group.is_called(name)).collect();
        match matches[..] {
            [group] => Ok(group.clone()),
            [] => {
                let known = listed(groups.iter().map(|group| &group.name));
                refuse!("there is no group {quoted}; the groups are {known}")
            }
            [..] => {
                let candidates = listed(matches.iter().map(|group| &group.name));
                refuse!("{quoted} could be {candidates}; write it in full")
            }
        }
    }

    /// The place of the characteristic that has this name, in any letter case.
    pub fn characteristic(&self, name: &str) -> Result<usize> {
        let names = || self.characteristics.iter().map(|characteristic| &characteristic.name);
        match names().position(|known| known.eq_ignore_ascii_case(name)) {
            Some(place) => Ok(place),
            None => {
                refuse!("there is no characteristic {}; the styles have {}", excerpt(name), listed(names()))
            }
        }
    }
}
