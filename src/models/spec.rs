//! The text that names a model: `name[:key=value,…]`. Inside another spec it is `name(key=value,…)`.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, usage};
use crate::text::excerpt;

/// How deep specs may stand inside one another.
const DEEPEST_NESTING: usize = 4;

/// A model's name and options as the user typed them. The registry checks them when it builds the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    pub name: String,
    /// Each key with its value, in the order typed.
    pub options: Vec<(String, String)>,
}

impl Spec {
    /// The model with all its defaults.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), options: Vec::new() }
    }

    /// The value of an option, if it was typed.
    pub fn get(&self, key: &str) -> Option<&str> {
        let (_, value) = self.options.iter().find(|(typed, _)| typed == key)?;
        Some(value)
    }

    /// This spec with an option set.
    pub fn with(mut self, key: &str, value: &str) -> Self {
        match self.options.iter_mut().find(|(typed, _)| typed == key) {
            Some((_, old_value)) => *old_value = value.into(),
            None => self.options.push((key.into(), value.into())),
        }
        self
    }

    /// This spec with an option back at its default.
    pub fn without(mut self, key: &str) -> Self {
        self.options.retain(|(typed, _)| typed != key);
        self
    }

    /// This spec with the `key=value,…` that a search settled on.
    pub fn pinned(&self, options: &str) -> Self {
        let mut spec = self.clone();
        for option in options.split(',') {
            if let Some((key, value)) = option.split_once('=') {
                spec = spec.with(key, value);
            }
        }
        spec
    }
}

/// Splits at each `separator` that stands outside parentheses, and trims the parts.
pub fn split_outside_parentheses(text: &str, separator: char) -> Result<Vec<&str>> {
    let unpaired = || {
        usage!("the parentheses in {} do not pair up, or nest deeper than {DEEPEST_NESTING}", excerpt(text))
    };
    let mut parts = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (place, character) in text.char_indices() {
        match character {
            '(' if depth == DEEPEST_NESTING => return Err(unpaired()),
            ')' if depth == 0 => return Err(unpaired()),
            '(' => depth += 1,
            ')' => depth -= 1,
            _ if character == separator && depth == 0 => {
                parts.push(text[start..place].trim());
                start = place + 1;
            }
            _ => {}
        }
    }
    if depth > 0 {
        return Err(unpaired());
    }
    parts.push(text[start..].trim());
    Ok(parts)
}

/// The `key=value,…` in what follows a model's name: after a colon, or inside parentheses.
fn option_list(after_name: &str) -> &str {
    if let Some(options) = after_name.strip_prefix(':') {
        return options;
    }
    let enclosed = after_name.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    enclosed.unwrap_or(after_name)
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        // The outermost parentheses are checked here, before they are taken off.
        split_outside_parentheses(text, ',')?;
        let end_of_name = text.find([':', '(']).unwrap_or(text.len());
        let (name, after_name) = text.split_at(end_of_name);
        let mut spec = Self::named(&name.trim().to_lowercase());
        for option in split_outside_parentheses(option_list(after_name), ',')? {
            if option.is_empty() {
                continue;
            }
            let Some((key, value)) = option.split_once('=') else {
                return Err(usage!(
                    "{} is not key=value; a spec looks like mlr-har:ranks=3x3x2,lags=22",
                    excerpt(option)
                ));
            };
            let key = key.trim().to_lowercase();
            if spec.get(&key).is_some() {
                return Err(usage!("the option {} is given twice; keep one", excerpt(&key)));
            }
            spec.options.push((key, value.trim().into()));
        }
        Ok(spec)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.name)?;
        for (place, (key, value)) in self.options.iter().enumerate() {
            let separator = if place == 0 { ':' } else { ',' };
            write!(out, "{separator}{key}={value}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::models::registry;
    use crate::simulate::testing::seeded;

    /// Texts that are nearly specs, which get past the first checks.
    const NEARLY_A_SPEC: &str = "(har|vhar|vhari|mlr-har|mlr-ft-har|blend|tdcc|pt-poet|iewma)[:(]\
                                 ((lags|ranks|models|weights|ridge|days|vol)=[0-9x+().ahr-]{0,22},?){0,3}";

    fn build(text: &str) -> Result<()> {
        registry::build(&text.parse()?)?;
        Ok(())
    }

    #[test]
    fn nested_specs_keep_their_commas() {
        let text = "har:correlation=dcc(shrink=linear,factors=1),lags=1x5";
        let spec: Spec = text.parse().unwrap();
        assert_eq!(spec.to_string(), text);
        let inner: Spec = spec.get("correlation").unwrap().parse().unwrap();
        assert_eq!(inner.to_string(), "dcc:shrink=linear,factors=1");
    }

    #[test]
    fn mistakes_name_what_would_be_right() {
        for (mistake, hint) in [
            ("hra", "panel-har"),
            ("har:lag=3", "lags"),
            ("dcc:shrink=lots", "none, linear, nonlinear"),
            ("mlr-har:ranks=3x3", "3 ranks"),
        ] {
            let complaint = build(mistake).unwrap_err().to_string();
            assert!(complaint.contains(hint), "{complaint}");
        }
    }

    proptest! {
        #![proptest_config(seeded(2000))]
        #[test]
        fn any_text_is_a_model_or_a_usage_error(text in prop_oneof![".*", NEARLY_A_SPEC]) {
            prop_assert!(matches!(build(&text), Ok(()) | Err(Error::Usage(_))));
        }
    }
}
