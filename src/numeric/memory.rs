//! The ceiling on any one piece of work, so that it is refused before it swaps.
//!
//! Sizes are counts of `f64` numbers. They are floats themselves, so that a huge product cannot overflow.

use crate::error::{Result, refuse};
use crate::message::Phrase;

const CEILING_GIB: f64 = 8.0;

fn gibibytes(numbers: f64) -> f64 {
    numbers * size_of::<f64>() as f64 / f64::from(1 << 30)
}

/// Whether this many `numbers` are more than fit under the ceiling.
pub fn exceeds_ceiling(numbers: f64) -> bool {
    gibibytes(numbers) > CEILING_GIB
}

/// How many pieces of work that each hold these `numbers` fit under the ceiling together.
pub fn how_many(numbers: f64) -> usize {
    (CEILING_GIB / gibibytes(numbers)) as usize
}

/// Refuses `what` if it would hold more `numbers` than fit under the ceiling.
/// `way_out` is plain text, or a `message!` if it names a setting.
pub fn require(numbers: f64, what: &str, way_out: impl Phrase) -> Result<()> {
    if exceeds_ceiling(numbers) {
        let gib = gibibytes(numbers);
        refuse!(
            "{what} would need about {gib:.0} GiB of memory, and the limit is {CEILING_GIB} GiB; {}",
            way_out
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::message;
    use crate::setting::Setting;

    #[test]
    fn a_refusal_gives_the_size_and_the_setting_that_settles_it() {
        let error = require(2e9, "the table", message!("use a longer {}", Setting::Sample)).unwrap_err();
        assert_eq!(
            error.to_string(),
            "the table would need about 15 GiB of memory, and the limit is 8 GiB; use a longer --sample"
        );
        assert_eq!(error.resolving_settings(), [Setting::Sample]);
    }
}
