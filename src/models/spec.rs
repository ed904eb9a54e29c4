//! The text that names a model: `name[:key=value,…]`. Inside another spec it is `name(key=value,…)`.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, usage};
use crate::text::excerpt;

const DEEPEST: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    pub name: String,
    pub options: Vec<(String, String)>,
}

impl Spec {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), options: Vec::new() }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.options.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    pub fn with(mut self, key: &str, value: &str) -> Self {
        match self.options.iter_mut().find(|(own, _)| own == key) {
            Some((_, own)) => *own = value.into(),
            None => self.options.push((key.into(), value.into())),
        }
        self
    }

    pub fn without(mut self, key: &str) -> Self {
        self.options.retain(|(own, _)| own != key);
        self
    }

    /// This spec with the `key=value,…` that a search settled on.
    pub fn pinned(&self, options: &str) -> Self {
        options
            .split(',')
            .filter_map(|pair| pair.split_once('='))
            .fold(self.clone(), |spec, (key, value)| spec.with(key, value))
    }
}

/// Splits at each `separator` that stands outside parentheses.
pub fn split_outside(text: &str, separator: char) -> Result<Vec<&str>> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, Some(0_usize));
    for (place, character) in text.char_indices() {
        match character {
            '(' => depth = depth.map(|depth| depth + 1).filter(|&depth| depth <= DEEPEST),
            ')' => depth = depth.and_then(|depth| depth.checked_sub(1)),
            _ if character == separator && depth == Some(0) => {
                parts.push(text[start..place].trim());
                start = place + 1;
            }
            _ => {}
        }
    }
    if depth != Some(0) {
        return Err(usage!(
            "the parentheses in {} do not pair up, or nest deeper than {DEEPEST}",
            excerpt(text)
        ));
    }
    parts.push(text[start..].trim());
    Ok(parts)
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        split_outside(text, ',')?;
        let (name, rest) = text.split_at(text.find([':', '(']).unwrap_or(text.len()));
        let rest =
            rest.strip_prefix(':').or_else(|| rest.strip_prefix('(')?.strip_suffix(')')).unwrap_or(rest);
        let mut spec = Self::named(&name.trim().to_lowercase());
        for pair in split_outside(rest, ',')?.into_iter().filter(|pair| !pair.is_empty()) {
            let Some((key, value)) = pair.split_once('=') else {
                return Err(usage!(
                    "{} is not key=value; a spec looks like mlr-har:ranks=3x3x2,lags=22",
                    excerpt(pair)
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
            write!(out, "{}{key}={value}", if place == 0 { ':' } else { ',' })?;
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
        let complaint =
            |text: &str| text.parse().and_then(|spec| registry::build(&spec)).err().unwrap().to_string();
        assert!(complaint("hra").contains("panel-har"));
        assert!(complaint("har:lag=3").contains("lags"));
        assert!(complaint("dcc:shrink=lots").contains("none, linear, nonlinear"));
        assert!(complaint("mlr-har:ranks=3x3").contains("3 ranks"));
    }

    proptest! {
        #![proptest_config(seeded(2000))]
        #[test]
        fn any_text_is_a_model_or_a_usage_error(
            text in prop_oneof![
                ".*",
                "(har|vhar|vhari|mlr-har|mlr-ft-har|blend|tdcc|pt-poet|iewma)[:(]((lags|ranks|models|weights|ridge|days|vol)=[0-9x+().ahr-]{0,22},?){0,3}",
            ]
        ) {
            let built = text.parse().and_then(|spec| registry::build(&spec));
            prop_assert!(matches!(built, Ok(_) | Err(Error::Usage(_))));
        }
    }
}
