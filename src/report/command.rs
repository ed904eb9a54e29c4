//! A study as the command line that gives it, quoted for a POSIX shell.

use crate::setting::Setting;
use crate::study::Study;
use crate::study::settings::Form;
use crate::text::quoted;

/// A path that cannot be taken for a flag.
pub fn path_word(path: &str) -> String {
    if path.starts_with('-') && path != "-" { quoted(&format!("./{path}")) } else { quoted(path) }
}

fn argument(setting: Setting, value: &str) -> String {
    let name = setting.name();
    let is_switch = setting.definition().form == Form::Switch;
    if setting == Setting::Data {
        path_word(value)
    } else if is_switch && value == "on" {
        format!("--{name}")
    } else if is_switch || value.starts_with('-') {
        format!("--{name}={}", quoted(value))
    } else {
        format!("--{name} {}", quoted(value))
    }
}

/// `tensorfolio`, a command, and every setting of the study.
pub fn line(command: &str, study: &Study) -> String {
    let mut words = vec![format!("tensorfolio {command}")];
    words.extend(study.given().map(|(setting, value)| argument(setting, value)));
    // On a command line, a target that comes alone would choose the objective.
    let has_target = study.value(Setting::TargetReturn).or(study.value(Setting::TargetVolatility)).is_some();
    if has_target && study.value(Setting::Objective).is_none() {
        words.push(argument(Setting::Objective, Setting::Objective.definition().default));
    }
    words.join(" ")
}
