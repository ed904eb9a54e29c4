//! How a setting is entered, and how an arrow key nudges it.

use super::parse;
use crate::text::trimmed;

/// The kind of value that a setting takes.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    /// On or off.
    Switch,
    /// Values to step through.
    Choice(fn() -> Vec<&'static str>),
    /// A number or a share: where it starts when first nudged, and its step in the same unit.
    Dial { start: &'static str, step: f64 },
    /// Any number of `NAME=VALUE`, about groups too if `groups`.
    Named { groups: bool },
    /// Typed in.
    Text,
    /// One file.
    Path,
    /// Any number of files or folders.
    Paths,
    /// Any number of assets.
    Assets,
    /// Any number of model specs.
    Models,
}

/// A [`Form::Dial`], in short.
pub const fn dial(start: &'static str, step: f64) -> Form {
    Form::Dial { start, step }
}

/// Forms are equal if they are of one kind, since functions do not compare.
impl PartialEq for Form {
    fn eq(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl Form {
    /// Whether a new value joins the earlier ones instead of replacing them.
    pub fn repeats(self) -> bool {
        match self {
            Self::Named { .. } | Self::Paths | Self::Assets | Self::Models => true,
            Self::Switch | Self::Choice(_) | Self::Dial { .. } | Self::Text | Self::Path => false,
        }
    }

    /// Whether its values are files or folders.
    pub fn takes_paths(self) -> bool {
        matches!(self, Self::Path | Self::Paths)
    }

    /// The value `steps` steps on from `current`, or from `default` if none is set. `None` if it is typed in.
    pub fn nudged(self, current: Option<&str>, default: &str, steps: i32) -> Option<String> {
        match self {
            Self::Switch => Some(cycled(&["off", "on"], current.unwrap_or(default), steps).into()),
            Self::Choice(choices) => Some(cycled(&choices(), current.unwrap_or(default), steps).into()),
            Self::Dial { start, .. } if current.is_none() && start != default => Some(start.into()),
            Self::Dial { start, step } => {
                let unit = if start.ends_with('%') { Unit::Percent } else { Unit::Plain };
                turned(current.unwrap_or(start), unit, step, steps)
            }
            Self::Named { .. } => {
                let current = current?;
                let (subject, rest) = current.split_at(current.rfind('=').map_or(0, |place| place + 1));
                let (value, confidence) = rest.split_at(rest.find('@').unwrap_or(rest.len()));
                let is_share = value.contains('%') || parse::any_share(value.trim())?.abs() <= 1.0;
                let unit = if is_share { Unit::Percent } else { Unit::Plain };
                Some(format!("{subject}{}{confidence}", turned(value.trim(), unit, 1.0, steps)?))
            }
            Self::Text | Self::Path | Self::Paths | Self::Assets | Self::Models => None,
        }
    }
}

#[derive(Clone, Copy)]
enum Unit {
    Plain,
    Percent,
}

/// A dial with a mark at each multiple of `step`, turned by `steps` marks.
fn turned(text: &str, unit: Unit, step: f64, steps: i32) -> Option<String> {
    const ON_THE_MARK: f64 = 1e-6;
    let (scale, suffix) = match unit {
        Unit::Plain => (1.0, ""),
        Unit::Percent => (100.0, "%"),
    };
    let position = parse::any_share(text)? * scale / step;
    // From between two marks, the first step is to the nearer one on that side.
    let from = if steps > 0 { (position + ON_THE_MARK).floor() } else { (position - ON_THE_MARK).ceil() };
    Some(trimmed((from + f64::from(steps)) * step, 6) + suffix)
}

/// The choice `steps` places on from `current`, going round.
pub fn cycled<'a>(choices: &[&'a str], current: &str, steps: i32) -> &'a str {
    let place = match choices.iter().position(|choice| *choice == current) {
        Some(place) => place as i32 + steps,
        None => steps.min(0),
    };
    choices[place.rem_euclid(choices.len() as i32) as usize]
}
