//! The rows of a form, made from the table of settings and from a model's declared options.

use crate::files::load::stem;
use crate::models::Spec;
use crate::models::registry::{self, Declared};
use crate::setting::Setting;
use crate::study::Study;
use crate::study::settings::Form;

#[derive(Clone)]
pub enum Target {
    /// With the value that the row stands for, if one is set.
    Setting(Setting, Option<String>),
    Option(&'static Declared),
    /// The row that offers the settings not shown.
    Add,
}

#[derive(Clone)]
pub struct Row {
    pub label: String,
    pub value: String,
    pub is_default: bool,
    pub help: &'static str,
    pub target: Target,
}

impl Row {
    /// For a setting with the given value, or with none.
    pub fn of(setting: Setting, value: Option<&str>) -> Self {
        let (label, shown) = match (setting.definition().form, value) {
            (Form::Named { .. }, Some(value)) => {
                value.rsplit_once('=').map_or((setting.name().into(), value.into()), |(subject, share)| {
                    (format!("{} {subject}", setting.name()), share.into())
                })
            }
            (Form::Path | Form::Paths, Some(path)) => (setting.name().into(), stem(path.as_ref())),
            _ => (setting.name().into(), value.unwrap_or(setting.definition().default).into()),
        };
        Self {
            label,
            value: shown,
            is_default: value.is_none(),
            help: setting.definition().help,
            target: Target::Setting(setting, value.map(String::from)),
        }
    }

    pub fn add() -> Self {
        Self {
            label: "+ add a limit or a view".into(),
            value: String::new(),
            is_default: true,
            help: "Enter lists every limit, view and stress",
            target: Target::Add,
        }
    }

    pub fn can_be_nudged(&self) -> bool {
        match &self.target {
            Target::Setting(setting, value) => setting.nudged(value.as_deref(), 1).is_some(),
            Target::Option(option) => option.values.len() > 1,
            Target::Add => false,
        }
    }

    /// What a prompt for this row starts with.
    pub fn typed(&self) -> String {
        match &self.target {
            Target::Setting(_, value) => value.clone().unwrap_or_default(),
            _ => self.value.clone(),
        }
    }
}

/// A row for each of the named settings; one for each value where they are about different things.
pub fn of_settings<'a>(study: &Study, names: impl IntoIterator<Item = &'a str>) -> Vec<Row> {
    let rows = |setting: Setting| match (setting.definition().form, study.values(setting.clone())) {
        (_, []) => vec![Row::of(setting, None)],
        (Form::Named { .. }, values) => values.iter().map(|value| Row::of(setting, Some(value))).collect(),
        (_, values) => vec![Row::of(setting, Some(&values.join(",")))],
    };
    names.into_iter().filter_map(|name| crate::study::setting_named(name).ok()).flat_map(rows).collect()
}

pub fn of_model(spec: &Spec) -> Vec<Row> {
    let row = |option: &'static Declared| Row {
        label: option.key.into(),
        value: spec.get(option.key).unwrap_or(option.values[0]).into(),
        is_default: spec.get(option.key).is_none(),
        help: option.help,
        target: Target::Option(option),
    };
    registry::entry(&spec.name).map_or(Vec::new(), |entry| entry.options.iter().map(row).collect())
}
