//! The names of sessions, which are also the names of their files.

use crate::error::{Result, usage};
use crate::text::excerpt;

/// The bytes of a name that is made up. One that is typed or numbered may have twice as many.
const LONGEST_NAME: usize = 64;

fn is_allowed(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | '.')
}

/// Whether Windows takes a file of this name for a device.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).to_ascii_uppercase();
    let is_port =
        matches!(stem.as_bytes(), [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']);
    cfg!(windows) && (is_port || ["CON", "PRN", "AUX", "NUL"].contains(&stem.as_str()))
}

/// Refuses any name that could be something other than a file in the store's own folder.
pub fn check_name(name: &str) -> Result<()> {
    if name.is_empty()
        || name.len() > 2 * LONGEST_NAME
        || name.starts_with('.')
        || is_device(name)
        || !name.chars().all(is_allowed)
    {
        return Err(usage!(
            "{} cannot name a session; use letters, digits, dashes, dots and underscores, and no dot first",
            excerpt(name)
        ));
    }
    Ok(())
}

/// The valid name that is nearest to some text.
pub fn name_from(text: &str) -> String {
    let mut name = String::new();
    for c in text.chars() {
        if name.len() >= LONGEST_NAME {
            break;
        }
        name.push(if is_allowed(c) { c } else { '-' });
    }
    match name.trim_start_matches(['.', '-']) {
        "" => "session".into(),
        name if is_device(name) => format!("session-{name}"),
        name => name.into(),
    }
}
