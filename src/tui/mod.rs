//! The workstation. It edits a study and shows its results; it computes nothing itself.
//!
//! From the bottom up: `widgets` draw, `state` holds one open session, `boxes` and `dialogs` are what screens
//! are made of, each of `panes` is one tab, `desk` is a session with its tabs, `app` routes events to these,
//! and `terminal` owns the terminal.
//!
//! To add a pane, implement `pane::Pane` in a new file in `panes`, and list it in `panes::tabs`.

mod app;
mod banners;
mod boxes;
mod commands;
mod desk;
mod dialogs;
#[cfg(any(test, feature = "bench"))]
pub mod driver;
mod event;
mod exporter;
mod first_rows;
mod frame;
mod keys;
mod menus;
mod opening;
mod pane;
mod panes;
mod request;
mod setting_dialogs;
mod state;
mod switcher;
mod synonyms;
mod tab;
mod terminal;
#[cfg(test)]
mod tests;
mod widgets;

pub use opening::Opening;
pub use terminal::run;
