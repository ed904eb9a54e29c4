//! Every model. The spec parser, the help, the Model pane and the manual all read this list.

pub use super::entry::Entry;
use super::model::{Fitted, Model, admit};
pub use super::options::Declared;
use super::options::Options;
use super::spec::Spec;
use super::{auto, baseline, blend, dcc, har, matrix_garch, poet};
use crate::error::{Result, refuse, usage};
use crate::market::Past;
use crate::numeric::Progress;
use crate::text::excerpt;

/// Every model, in the order in which the help lists them.
pub const MODELS: &[Entry] = &[
    auto::AUTO,
    har::panel::PANEL_HAR,
    har::own::HAR,
    har::tucker::MLR_HAR,
    har::tucker::MLR_FT_HAR,
    har::tucker::VHARI,
    har::vector::VHAR,
    har::vector::EWHAR,
    dcc::GARCH,
    dcc::DCC,
    dcc::TDCC,
    matrix_garch::MATRIX_GARCH,
    poet::PT_POET,
    poet::T_POET,
    poet::POET,
    poet::FIVAR,
    baseline::LAST,
    baseline::SAMPLE,
    baseline::EWMA,
    baseline::IEWMA,
    blend::BLEND,
];

/// The model of this name.
pub fn entry(name: &str) -> Result<&'static Entry> {
    if let Some(entry) = MODELS.iter().find(|entry| entry.name == name) {
        return Ok(entry);
    }
    let names: Vec<&str> = MODELS.iter().map(|entry| entry.name).collect();
    Err(usage!("there is no model {}; the models are {}", excerpt(name), names.join(", ")))
}

/// The model that `spec` names, with its options checked.
pub fn build(spec: &Spec) -> Result<Box<dyn Model>> {
    let entry = entry(&spec.name)?;
    let keys: Vec<&str> = entry.options.iter().map(|option| option.key).collect();
    for (key, _) in &spec.options {
        if !keys.contains(&key.as_str()) {
            let known = if keys.is_empty() { "none".into() } else { keys.join(", ") };
            return Err(usage!("{} has no option {}; it has {known}", entry.name, excerpt(key)));
        }
    }
    (entry.build)(&Options { spec, declared: entry.options, builder: build })
}

/// Builds, admits and fits in one step.
pub fn fit(spec: &Spec, past: Past, progress: &Progress) -> Result<Box<dyn Fitted>> {
    let model = build(spec)?;
    admit(spec, model.as_ref(), past.shape())?;
    model.fit(past, None, progress)
}

/// The spec whose fit runs the BIC search for `spec`. The default model stands for the low-rank HAR.
pub fn searching(spec: &Spec) -> Result<Spec> {
    let spec =
        if spec.name == auto::AUTO.name { Spec::named(har::tucker::MLR_HAR.name) } else { spec.clone() };
    let entry = entry(&spec.name)?;
    let Some(key) = entry.searched else {
        let searchable = MODELS.iter().filter(|entry| entry.searched.is_some());
        let names: Vec<&str> = searchable.map(|entry| entry.name).collect();
        refuse!("{} has no ranks or lags to search; these do: {}", spec.name, names.join(", "));
    };
    // The option is left out where `auto` is its default, so that one model has one name.
    let searches_by_default =
        entry.options.iter().any(|option| option.key == key && option.values[0] == "auto");
    Ok(if searches_by_default { spec.without(key) } else { spec.with(key, "auto") })
}
