//! What opens over a pane. A dialog knows nothing of studies: it hands back a value that it was given.

pub mod dialog;
pub mod page;
pub mod picker;
pub mod prompt;
pub mod question;
mod text_field;
