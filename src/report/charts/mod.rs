//! Charts as SVG, drawn by plotters, which escapes the text in them.

mod canvas;
mod heat;
mod lines;

pub use canvas::{Chart, HALF, HELD_COLOUR, PROPOSED_COLOUR, WIDE, colour};
pub use heat::{MOST_CELLS, correlation_map};
pub use lines::{Curve, Mark, Point, over_time};
