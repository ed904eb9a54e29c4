//! The workstation as a user meets it: by keys, clicks and what the screen shows.

mod exports;
mod getting_in;
mod investor;
mod looks;
mod mouse;
mod panes;
mod prompts;
mod rig;
mod robustness;
mod settings;
mod what_if;
