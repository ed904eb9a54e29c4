//! The names of sessions, which are also the names of their files.

use crate::error::{Result, usage};
use crate::text::excerpt;

/// The bytes of a name that is made up. One that is typed or numbered may have twice as many.
const LONGEST_NAME: usize = 64;

fn is_allowed(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | '.')
}

/// Refuses any name that could be something other than a file in the store's own folder.
pub fn check_name(name: &str) -> Result<()> {
    if name.is_empty()
        || name.len() > 2 * LONGEST_NAME
        || name.starts_with('.')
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
        name => name.into(),
    }
}
