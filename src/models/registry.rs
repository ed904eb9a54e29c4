//! Every model. The spec parser, the help, the Model pane and the manual all read this list.

pub use super::options::Declared;
use super::options::Options;
use super::{Model, Spec, auto, baseline, blend, dcc, har, poet};
use crate::error::{Result, usage};
use crate::text::excerpt;

pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub options: &'static [Declared],
    /// The option that a BIC search settles when it is `auto`.
    pub searched: Option<&'static str>,
    pub(super) build: fn(&Options) -> Result<Box<dyn Model>>,
}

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

pub fn entry(name: &str) -> Result<&'static Entry> {
    MODELS.iter().find(|entry| entry.name == name).ok_or_else(|| {
        let names: Vec<&str> = MODELS.iter().map(|entry| entry.name).collect();
        usage!("there is no model {}; the models are {}", excerpt(name), names.join(", "))
    })
}

pub fn build(spec: &Spec) -> Result<Box<dyn Model>> {
    let entry = entry(&spec.name)?;
    let keys: Vec<&str> = entry.options.iter().map(|option| option.key).collect();
    if let Some((key, _)) = spec.options.iter().find(|(key, _)| !keys.contains(&key.as_str())) {
        let known = if keys.is_empty() { "none".into() } else { keys.join(", ") };
        return Err(usage!("{} has no option {}; it has {known}", entry.name, excerpt(key)));
    }
    (entry.build)(&Options { spec, declared: entry.options })
}

/// The spec whose fit runs the BIC search for `spec`. The default model stands for the low-rank HAR.
pub fn searching(spec: &Spec) -> Result<Spec> {
    let spec =
        if spec.name == auto::AUTO.name { Spec::named(har::tucker::MLR_HAR.name) } else { spec.clone() };
    let Some(key) = entry(&spec.name)?.searched else {
        let names: Vec<&str> =
            MODELS.iter().filter(|entry| entry.searched.is_some()).map(|entry| entry.name).collect();
        return Err(crate::error::refused!(
            "{} has no ranks or lags to search; these do: {}",
            spec.name,
            names.join(", ")
        ));
    };
    // Left unsaid where it is the default, so that one model has one name.
    let by_default =
        entry(&spec.name)?.options.iter().any(|option| option.key == key && option.values[0] == "auto");
    Ok(if by_default { spec.without(key) } else { spec.with(key, "auto") })
}
