//! How text that is typed for a setting is understood.

use super::paths;
use crate::portfolio::limits::Subject;
use crate::setting::Setting;
use crate::study::settings::Form;
use crate::text::trimmed;

/// Typed for any setting, this clears it.
const NOTHING: &str = "none";

/// Whether the setting's numbers are shares, which the screen shows as percentages.
fn takes_percentages(setting: Setting) -> bool {
    let placeholder = setting.definition().placeholder;
    placeholder.split(['=', '[', ']', '|', '.']).any(|part| matches!(part, "SHARE" | "RETURN"))
}

/// Whether the setting bounds a weighted sum of plain numbers, such as beta.
pub fn is_exposure(setting: Setting) -> bool {
    matches!(setting, Setting::Limit(kind) if kind.definition().subject == Subject::Figure)
}

/// What a prompt calls the setting's value.
pub fn placeholder(setting: Setting) -> String {
    setting.definition().placeholder.replace("SHARE", "PERCENT")
}

/// Rewrites each bare number in a value such as `5`, `AAPL=12@70` or `90..100`.
fn with_numbers(text: &str, rewrite: impl Fn(&str, f64) -> String) -> String {
    let (name, numbers) = text.split_at(text.rfind('=').map_or(0, |sign| sign + 1));
    let number = |part: &str| match part.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => rewrite(part.trim(), value),
        Ok(_) | Err(_) => part.into(),
    };
    let range = |part: &str| part.split("..").map(number).collect::<Vec<_>>().join("..");
    format!("{name}{}", numbers.split('@').map(range).collect::<Vec<_>>().join("@"))
}

/// The value that typed text stands for. Where the screen shows percentages, `20` is 20%.
pub fn understood(setting: Setting, typed: &str) -> String {
    if takes_percentages(setting) {
        with_numbers(typed, |digits, _| format!("{digits}%"))
    } else {
        paths::expanded(typed)
    }
}

/// A stored value as it would be typed. A flag's `0.2` is 20%, which typed bare would be 0.2%.
pub fn as_typed(setting: Setting, value: &str) -> String {
    if takes_percentages(setting) {
        with_numbers(value, |_, share| format!("{}%", trimmed(100.0 * share, 10)))
    } else {
        value.into()
    }
}

/// Whether the text asks to clear the setting, or with `NAME=none` one of its values.
pub fn clears(setting: Setting, typed: &str) -> bool {
    if typed.is_empty() {
        return true;
    }
    let value = typed.rsplit('=').next().unwrap_or(typed).trim();
    let says_none = value.eq_ignore_ascii_case(NOTHING);
    match setting.definition().form {
        Form::Named { .. } => says_none,
        // For these the word can be a value of its own.
        Form::Models => false,
        Form::Choice(choices) if choices().contains(&NOTHING) => false,
        _ => says_none && value == typed,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::setting::LimitKind;

    #[test]
    fn a_bare_number_is_a_percentage_only_where_the_screen_shows_one() {
        assert_eq!(understood(LimitKind::MaxWeight.into(), "20"), "20%");
        assert_eq!(understood(Setting::Cost, "5bp"), "5bp");
        assert_eq!(understood(Setting::View, "7203=12@70"), "7203=12%@70%");
        assert_eq!(understood(Setting::Horizon, "20"), "20");
    }

    #[test]
    fn a_share_from_a_flag_keeps_its_size_in_a_prompt() {
        let setting = LimitKind::MaxWeight.into();
        assert_eq!(understood(setting, &as_typed(setting, "0.07")), "7%");
    }

    #[test]
    fn none_clears_unless_it_is_a_value() {
        assert!(clears(LimitKind::MaxWeight.into(), "None"));
        assert!(clears(LimitKind::Lock.into(), "A=none"));
        assert!(!clears(Setting::Compare, "none"));
        assert!(!clears(Setting::Model, "dcc:shrink=none"));
    }
}
