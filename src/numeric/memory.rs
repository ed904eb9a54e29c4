//! The ceiling on any one piece of work, so that it is refused before it swaps.

use crate::error::{Result, refuse};

const CEILING_GIB: f64 = 8.0;

fn gibibytes(numbers: f64) -> f64 {
    numbers * size_of::<f64>() as f64 / f64::from(1 << 30)
}

/// How many pieces of work that each hold these `numbers` fit under the ceiling together.
pub fn how_many(numbers: f64) -> usize {
    (CEILING_GIB / gibibytes(numbers)) as usize
}

/// Refuses `what` if it would hold more `numbers` than fit under the ceiling.
pub fn require(numbers: f64, what: &str, way_out: &str) -> Result<()> {
    let gib = gibibytes(numbers);
    if gib > CEILING_GIB {
        refuse!(
            "{what} would need about {gib:.0} GiB of memory, and the limit is {CEILING_GIB} GiB; {way_out}"
        );
    }
    Ok(())
}
