//! The rule for assets that do not share a history. A gap is never a zero return.
//!
//! First [`common_calendar`] closes the short gaps, by leaving their dates out for every asset. What
//! remains ragged is late listings, delistings and long suspensions, and [`Rectangle`] settles those.

mod holidays;
mod missing;
mod rectangle;
mod shortening;

pub use holidays::{Calendar, THIN_SHARE, common_calendar};
pub use missing::Missing;
pub use rectangle::{Omission, Rectangle, SHORTEST_LISTING};
pub use shortening::kept_by_shortening;
