//! The options that a model declares, and their checked values.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::Spec;
use crate::error::{Error, Result, usage};
use crate::numeric::shrink::Shrinkage;
use crate::text::excerpt;

pub struct Declared {
    pub key: &'static str,
    /// Values worth trying; the first is the default.
    pub values: &'static [&'static str],
    pub help: &'static str,
}

pub const fn declare(key: &'static str, values: &'static [&'static str], help: &'static str) -> Declared {
    Declared { key, values, help }
}

pub struct Options<'a> {
    pub spec: &'a Spec,
    pub declared: &'static [Declared],
}

impl Options<'_> {
    /// The value as typed, or its default; empty if this model has no such option.
    pub fn text(&self, key: &str) -> &str {
        let default =
            || self.declared.iter().find(|option| option.key == key).map_or("", |option| option.values[0]);
        self.spec.get(key).unwrap_or_else(default)
    }

    pub fn reject(&self, key: &str, expected: impl Display) -> Error {
        usage!("{}: {key} is {}, and should be {expected}", self.spec.name, excerpt(self.text(key)))
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<T> {
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(self.text(key)));
        let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        found.map(|(_, value)| *value).ok_or_else(|| self.reject(key, format!("one of {}", names())))
    }

    pub fn switch(&self, key: &str) -> Result<bool> {
        self.choice(
            key,
            &[("off", false), ("on", true), ("false", false), ("true", true), ("0", false), ("1", true)],
        )
    }

    pub fn shrinkage(&self) -> Result<Shrinkage> {
        self.choice(
            "shrink",
            &[("none", Shrinkage::None), ("linear", Shrinkage::Linear), ("nonlinear", Shrinkage::Nonlinear)],
        )
    }

    pub fn number<T: FromStr + PartialOrd + Display>(
        &self,
        key: &str,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let value = self.text(key).parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| self.reject(key, format!("a number from {} to {}", range.start(), range.end())))
    }

    /// Numbers joined by `x`.
    pub fn numbers<T: FromStr + PartialOrd + Display>(
        &self,
        key: &str,
        range: RangeInclusive<T>,
    ) -> Result<Vec<T>> {
        let number = |text: &str| text.trim().parse().ok().filter(|value| range.contains(value));
        let values: Option<Vec<T>> = self.text(key).split(['x', 'X']).map(number).collect();
        values.ok_or_else(|| {
            self.reject(key, format!("numbers from {} to {}, joined by x", range.start(), range.end()))
        })
    }

    /// `None` for `auto`; otherwise what `read` makes of the key.
    pub fn unless_auto<T>(&self, key: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        if self.text(key).eq_ignore_ascii_case("auto") { Ok(None) } else { read(key).map(Some) }
    }
}
