//! Says how two studies or sessions differ.

use std::path::Path;

use crate::files::load::stem;
use crate::setting::Setting;
use crate::study::Study;
use crate::study::session::Session;
use crate::study::settings::Stage;
use crate::text::listed;

/// A setting's values in a study as one short text; or its default.
pub fn shown_value(study: &Study, setting: Setting) -> String {
    let definition = setting.definition();
    match study.values(setting) {
        [] => definition.default.into(),
        paths if definition.form.takes_paths() => listed(paths.iter().map(|path| stem(Path::new(path)))),
        values => listed(values),
    }
}

/// The settings in which the studies are not all alike.
fn differing(studies: &[&Study]) -> Vec<Setting> {
    let mut settings = Setting::all();
    settings
        .retain(|&setting| studies.iter().any(|study| study.values(setting) != studies[0].values(setting)));
    settings
}

/// Those of them that a portfolio depends on.
pub fn differing_in_portfolio<'a>(studies: impl Iterator<Item = &'a Study>) -> Vec<Setting> {
    let mut settings = differing(&Vec::from_iter(studies));
    settings.retain(|setting| setting.definition().stage <= Stage::Portfolio);
    settings
}

/// Such as "max-weight 5% → none".
pub fn describe(before: &Session, after: &Session) -> String {
    let mut parts = Vec::new();
    for setting in differing(&[&before.study, &after.study]) {
        let old = shown_value(&before.study, setting);
        let new = shown_value(&after.study, setting);
        parts.push(format!("{} {old} → {new}", setting.name()));
    }
    for pin in &before.pins {
        if after.pins.iter().all(|other| other.name != pin.name) {
            parts.push(format!("{} is no longer pinned", pin.name));
        }
    }
    for pin in after.pins.iter().filter(|pin| !before.pins.contains(pin)) {
        parts.push(format!("{} is pinned", pin.name));
    }
    if parts.is_empty() { "the order of the pinned scenarios".into() } else { parts.join("; ") }
}
