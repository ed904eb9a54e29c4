//! Tests of the real binary. Those marked ignored read the folder that `TENSORFOLIO_DATA` names.

mod commands;
#[cfg(unix)]
mod investor;
mod manual;
#[cfg(unix)]
mod outputs;
mod real_data;
mod released;
mod sessions;
mod support;
#[cfg(unix)]
mod terminal;
mod warnings;
#[cfg(unix)]
mod workstation;
