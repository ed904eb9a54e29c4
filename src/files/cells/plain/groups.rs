//! Cuts a run of numbers into groups of fields, which are read side by side where the processor has AVX2.

use pulp::cast;
use pulp::x86::V3;

use super::short::{self, BLOCK, GROUP, Numbers, Span, Window, places_of};
use super::singly::first_field;

/// The first fields of a window, if enough of them end in its block. The run ends after `length` bytes.
#[inline(always)]
fn first_fields(simd: V3, window: &Window, length: usize, separator: u8) -> Option<[Span; GROUP]> {
    let mut ends = 0;
    for (place, &half) in window.as_chunks::<32>().0.iter().enumerate() {
        ends |= u64::from(places_of(simd, separator, cast(half))) << (32 * place);
    }
    if length < BLOCK {
        // The end of the run ends the last field.
        let last = 1 << length;
        ends = (ends & (last - 1)) | last;
    }
    let mut fields = [Span { start: 0, end: 0 }; GROUP];
    let mut start = 0;
    for field in &mut fields {
        *field = Span { start, end: ends.trailing_zeros() as usize };
        start = field.end + 1;
        ends &= ends.wrapping_sub(1);
    }
    (fields[GROUP - 1].end < BLOCK).then_some(fields)
}

/// The values of a group of fields, unless one is no plain number.
#[inline(always)]
fn values_of(simd: V3, window: &Window, fields: [Span; GROUP], separator: u8) -> Option<[f64; GROUP]> {
    let Numbers { mut values, others } = short::read(simd, window, fields);
    if others == 0 {
        return Some(values);
    }
    for (k, (value, field)) in values.iter_mut().zip(fields).enumerate() {
        if others & (1 << k) != 0 {
            (*value, _) = first_field(&window[field.start..field.end], separator)?;
        }
    }
    Some(values)
}

/// Adds the first numbers of a run of this `length`, for as long as they come in groups. Returns the byte at which
/// the others start.
pub fn read(text: &[u8], length: usize, separator: u8, values: &mut Vec<f64>) -> usize {
    let Some(simd) = V3::try_new() else { return 0 };
    within(
        simd,
        #[inline(always)]
        || {
            let mut start = 0;
            while start <= length
                && let Some(window) = text[start..].first_chunk()
                && let Some(fields) = first_fields(simd, window, length - start, separator)
                && let Some(group) = values_of(simd, window, fields, separator)
            {
                values.extend(group);
                start += fields[GROUP - 1].end + 1;
            }
            start
        },
    )
}

/// Compiles `work`, and all that is inlined into it, for AVX2. A closure that is handed to pulp directly is
/// called through a shim that is not inlined, which makes it five times as slow.
#[inline(always)]
fn within<T>(simd: V3, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}
