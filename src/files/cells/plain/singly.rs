//! Reads one number after another, on any processor.

/// The number that a text begins with, or NaN for an empty field, and the length of that field.
#[inline(never)]
pub fn first_field(text: &[u8], separator: u8) -> Option<(f64, usize)> {
    let ends_at = |place: usize| text.get(place).is_none_or(|&byte| byte == separator);
    if ends_at(0) {
        return Some((f64::NAN, 0));
    }
    let (value, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    (value.is_finite() && ends_at(length)).then_some((value, length))
}

/// Adds the numbers of a `run` from the byte at `start` on. False at a field that is no plain number.
pub fn read(run: &[u8], mut start: usize, separator: u8, values: &mut Vec<f64>) -> bool {
    while let Some(rest) = run.get(start..) {
        let Some((value, length)) = first_field(rest, separator) else { return false };
        values.push(value);
        start += length + 1;
    }
    true
}
