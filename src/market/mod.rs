//! What was observed: dates, returns, daily realized measures and styles.

mod arrivals;
pub mod calendar;
pub mod coverage;
mod frequency;
pub mod lead_lag;
mod observations;
mod panel;
mod past;
pub mod styles;

pub use arrivals::Arrivals;
pub use calendar::Period;
pub use frequency::Frequency;
pub use observations::{Market, find_asset, varies};
pub use panel::Panel;
pub use past::{Past, Shape};
