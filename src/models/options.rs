//! The options that a model declares, and their checked values.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::model::Model;
use super::spec::Spec;
use crate::error::{Error, Result, usage};
use crate::numeric::shrink::Shrinkage;
use crate::text::excerpt;

/// An option that a model takes.
pub struct Declared {
    /// Its name in a spec.
    pub key: &'static str,
    /// Values worth trying; the first is the default.
    pub values: &'static [&'static str],
    /// One line for the help and the Model pane.
    pub help: &'static str,
}

/// A [`Declared`] on one line.
pub const fn declare(key: &'static str, values: &'static [&'static str], help: &'static str) -> Declared {
    Declared { key, values, help }
}

/// Builds any model from its spec. The registry hands it to models that are made of other models, so that
/// they need not import the registry that lists them.
pub type Builder = fn(&Spec) -> Result<Box<dyn Model>>;

/// A spec's options, to be read by the model that declared them. Each reader refuses a bad value with a
/// usage error that says what would be right.
pub struct Options<'a> {
    pub spec: &'a Spec,
    pub declared: &'static [Declared],
    pub builder: Builder,
}

impl Options<'_> {
    /// The value as typed, or its default; empty if this model has no such option. A declared value may be typed
    /// in any case.
    pub fn text(&self, key: &str) -> &str {
        let declared = self.declared.iter().find(|option| option.key == key);
        let values = declared.map_or(&[""][..], |option| option.values);
        let Some(typed) = self.spec.get(key) else { return values[0] };
        values.iter().copied().find(|value| value.eq_ignore_ascii_case(typed)).unwrap_or(typed)
    }

    /// The error for a value that is not what was `expected`.
    pub fn reject(&self, key: &str, expected: impl Display) -> Error {
        usage!("{}: {key} is {}, and should be {expected}", self.spec.name, excerpt(self.text(key)))
    }

    /// Another model, as a part of this one.
    pub fn build_model(&self, spec: &Spec) -> Result<Box<dyn Model>> {
        (self.builder)(spec)
    }

    /// The one of `choices` that the value names, in any case.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text(key);
        if let Some((_, value)) = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
            return Ok(*value);
        }
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        Err(self.reject(key, format!("one of {}", names.join(", "))))
    }

    /// On or off.
    pub fn switch(&self, key: &str) -> Result<bool> {
        let spellings =
            [("off", false), ("on", true), ("false", false), ("true", true), ("0", false), ("1", true)];
        self.choice(key, &spellings)
    }

    /// The option `shrink`.
    pub fn shrinkage(&self) -> Result<Shrinkage> {
        let kinds =
            [("none", Shrinkage::None), ("linear", Shrinkage::Linear), ("nonlinear", Shrinkage::Nonlinear)];
        self.choice("shrink", &kinds)
    }

    /// A number within `range`.
    pub fn number<T: FromStr + PartialOrd + Display>(
        &self,
        key: &str,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let value = number_within(self.text(key), &range);
        value.ok_or_else(|| self.reject(key, format!("a number from {} to {}", range.start(), range.end())))
    }

    /// Numbers within `range`, joined by `x`.
    pub fn numbers<T: FromStr + PartialOrd + Display>(
        &self,
        key: &str,
        range: RangeInclusive<T>,
    ) -> Result<Vec<T>> {
        let parts = self.text(key).split(['x', 'X']);
        let values: Option<Vec<T>> = parts.map(|part| number_within(part, &range)).collect();
        values.ok_or_else(|| {
            self.reject(key, format!("numbers from {} to {}, joined by x", range.start(), range.end()))
        })
    }

    /// `None` for `auto`; otherwise what `read` makes of the key.
    pub fn unless_auto<T>(&self, key: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        if self.text(key).eq_ignore_ascii_case("auto") { Ok(None) } else { read(key).map(Some) }
    }
}

fn number_within<T: FromStr + PartialOrd>(text: &str, range: &RangeInclusive<T>) -> Option<T> {
    text.trim().parse().ok().filter(|value| range.contains(value))
}
