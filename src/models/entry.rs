//! How a model presents itself to the registry.

use super::model::Model;
use super::options::{Declared, Options};
use crate::error::Result;

/// A model's name, help and options, and how to build it from them.
pub struct Entry {
    /// The name in a spec.
    pub name: &'static str,
    /// One line for the help and the Model pane.
    pub summary: &'static str,
    /// Every option that the model takes. Any other is refused.
    pub options: &'static [Declared],
    /// The option that a BIC search settles when it is `auto`.
    pub searched: Option<&'static str>,
    /// Checks the options' values, and makes the model.
    pub(super) build: fn(&Options) -> Result<Box<dyn Model>>,
}
