//! Drawing that knows nothing of studies.

pub mod areas;
pub mod bars;
pub mod canvas;
pub mod heat;
pub mod names;
pub mod plot;
pub mod table;
pub mod theme;
mod ticks;
