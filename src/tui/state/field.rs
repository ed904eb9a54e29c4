//! The rows of a form, made from the table of settings and from a model's declared options.

use std::path::Path;

use super::typing;
use crate::files::load::stem;
use crate::models::Spec;
use crate::models::registry::{self, Declared};
use crate::setting::Setting;
use crate::study::Study;
use crate::study::settings::Form;

/// What a row of a form changes.
#[derive(Clone)]
pub enum Target {
    /// With the value that the row stands for, if one is set.
    Setting {
        setting: Setting,
        value: Option<String>,
    },
    ModelOption(&'static Declared),
    /// A row that does what its pane makes of Enter.
    Button,
}

/// One row of a form.
#[derive(Clone)]
pub struct Field {
    pub label: String,
    pub shown: String,
    pub is_default: bool,
    pub help: &'static str,
    pub target: Target,
}

impl Field {
    /// For a setting with the given value, or with none.
    pub fn of(setting: Setting, value: Option<&str>) -> Self {
        let definition = setting.definition();
        let mut label = setting.name().to_string();
        let mut shown = value.map_or(definition.default.into(), |value| typing::as_typed(setting, value));
        let takes_paths = definition.form.takes_paths();
        if let Some(path) = value.map(Path::new).filter(|path| takes_paths || path.is_absolute()) {
            shown = stem(path);
        }
        if let (Form::Named { .. }, Some((subject, share))) = (definition.form, shown.rsplit_once('=')) {
            label = format!("{label} {subject}");
            shown = share.into();
        }
        let target = Target::Setting { setting, value: value.map(String::from) };
        Self { label, shown, is_default: value.is_none(), help: definition.help, target }
    }

    /// For a setting as it stands; or, if it takes several values, for one more.
    pub fn to_set(study: &Study, setting: Setting) -> Self {
        Self::of(setting, if setting.definition().form.repeats() { None } else { study.value(setting) })
    }

    /// A row with no value.
    pub fn button(label: &str, help: &'static str) -> Self {
        Self { label: label.into(), shown: String::new(), is_default: true, help, target: Target::Button }
    }

    /// The setting that it changes, unless that is an option of the model.
    pub fn setting(&self) -> Option<Setting> {
        match self.target {
            Target::Setting { setting, .. } => Some(setting),
            Target::ModelOption(_) | Target::Button => None,
        }
    }

    /// Whether the arrows change it.
    pub fn can_be_nudged(&self) -> bool {
        match &self.target {
            Target::Setting { setting, value } => setting.nudged(value.as_deref(), 1).is_some(),
            Target::ModelOption(option) => option.values.len() > 1,
            Target::Button => false,
        }
    }

    /// What a prompt for this row starts with.
    pub fn typed(&self) -> String {
        match &self.target {
            Target::Setting { setting, value: Some(value) } => typing::as_typed(*setting, value),
            Target::Setting { value: None, .. } | Target::Button => String::new(),
            Target::ModelOption(_) => self.shown.clone(),
        }
    }
}

/// A row for each setting; one for each value where they are about different things.
pub fn of_settings(study: &Study, settings: impl IntoIterator<Item = Setting>) -> Vec<Field> {
    let mut fields = Vec::new();
    for setting in settings {
        let values = study.values(setting);
        if values.is_empty() {
            fields.push(Field::of(setting, None));
        } else if matches!(setting.definition().form, Form::Named { .. } | Form::Paths) {
            fields.extend(values.iter().map(|value| Field::of(setting, Some(value))));
        } else {
            fields.push(Field::of(setting, Some(&values.join(","))));
        }
    }
    fields
}

/// Shows what a setting that was left to its default has come to.
pub fn show_default(fields: &mut [Field], setting: Setting, value: impl ToString) {
    if let Some(field) = fields.iter_mut().find(|field| field.is_default && field.setting() == Some(setting))
    {
        field.shown = value.to_string();
    }
}

/// A row for each option of a model.
pub fn of_model(spec: &Spec) -> Vec<Field> {
    let Ok(entry) = registry::entry(&spec.name) else { return Vec::new() };
    let mut fields = Vec::new();
    for option in entry.options {
        let value = spec.get(option.key);
        fields.push(Field {
            label: option.key.into(),
            shown: value.unwrap_or(option.values[0]).into(),
            is_default: value.is_none(),
            help: option.help,
            target: Target::ModelOption(option),
        });
    }
    fields
}
