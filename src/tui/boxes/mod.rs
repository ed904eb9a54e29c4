//! The boxes that panes are made of: what they hold, where the user is in them, and how they are drawn.

pub mod contents;
pub mod export;
mod form;
pub mod navigation;
pub mod painter;
pub mod progress;
