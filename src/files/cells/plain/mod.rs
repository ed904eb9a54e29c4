//! Runs of plain numbers, such as `-1.25,30.5,,7`, which is what nearly all of a large table is.
//!
//! They are read straight from the bytes, many at a time. The separators are found first, so that no number waits
//! for the one before it. The values are those of [`super::number::parse`].

#[cfg(target_arch = "x86_64")]
mod avx2;
mod scanner;
mod words;

use scanner::{BLOCK, SHORT, Scanner};
use words::Words;

const POWERS_OF_TEN: [f64; SHORT] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// The first bytes of a text, with zeros past its end.
#[inline(always)]
fn padded<const LENGTH: usize>(text: &[u8]) -> [u8; LENGTH] {
    text.first_chunk().copied().unwrap_or_else(|| {
        let mut bytes = [0; LENGTH];
        bytes[..text.len()].copy_from_slice(text);
        bytes
    })
}

/// The number in the first `length` bytes; NaN if there are none.
#[inline(always)]
fn field(scanner: impl Scanner, text: &[u8], length: usize) -> Option<f64> {
    if length == 0 {
        return Some(f64::NAN);
    }
    // The sign is set without a branch, as no processor foresees those of returns.
    let sign = usize::from(text[0] == b'-');
    if (1..=SHORT).contains(&(length - sign))
        && let Some(digits) = scanner.digits(padded(&text[sign..]), length - sign)
    {
        let divisor = f64::from_bits(POWERS_OF_TEN[digits.decimals].to_bits() | (sign as u64) << 63);
        return Some(digits.whole.cast_signed() as f64 / divisor);
    }
    long_field(&text[..length])
}

/// A number with many digits or an exponent.
#[inline(never)]
fn long_field(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite())
}

#[inline(always)]
fn scan(scanner: impl Scanner, text: &[u8], length: usize, separator: u8, values: &mut Vec<f64>) -> bool {
    let mut start = 0;
    for block in (0..=length).step_by(BLOCK) {
        let mut ends = scanner.separators(padded(&text[block..]), separator);
        if length - block < BLOCK {
            // The end of the run ends the last field.
            let last = 1 << (length - block);
            ends = (ends & (last - 1)) | last;
        }
        while ends != 0 {
            let end = block + ends.trailing_zeros() as usize;
            let Some(value) = field(scanner, &text[start..], end - start) else { return false };
            values.push(value);
            start = end + 1;
            ends &= ends - 1;
        }
    }
    true
}

/// Adds the numbers in the first `length` bytes of a text to `values`, with NaN for an empty field. False at a field
/// that is anything else. Bytes beyond the length spare a copy of the last ones.
pub fn read(text: &[u8], length: usize, separator: u8, values: &mut Vec<f64>) -> bool {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return avx2::within(
            simd,
            #[inline(always)]
            || scan(simd, text, length, separator, values),
        );
    }
    scan(Words, text, length, separator, values)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simulate::testing::seeded;

    /// The values' bits, which must be the same with this processor's scanner and with whole words, and
    /// whatever follows the text.
    fn bits(text: &str) -> Option<Vec<u64>> {
        let mut own = Vec::new();
        let mut by_words = Vec::new();
        let is_read = read(format!("{text}7,.5,-").as_bytes(), text.len(), b',', &mut own);
        assert_eq!(scan(Words, text.as_bytes(), text.len(), b',', &mut by_words), is_read);
        let [own, by_words] =
            [own, by_words].map(|values| Vec::from_iter(values.into_iter().map(f64::to_bits)));
        assert_eq!(own, by_words);
        is_read.then_some(own)
    }

    #[test]
    fn anything_but_plain_numbers_is_left_to_the_careful_reader() {
        for text in [
            "1,5%",
            "1, 2",
            "NA",
            "1,-",
            "1.2.3",
            "\"1\"",
            "inf",
            "1e999",
            "12:30",
            "1é",
            "2020-01-02",
            ".",
            "-.",
            "1-2",
        ] {
            assert_eq!(bits(text), None, "{text}");
        }
    }

    fn field() -> impl Strategy<Value = String> {
        let digits = |most: usize| {
            let each = prop::collection::vec(prop::char::range('0', '9'), 1..most);
            each.prop_map(String::from_iter)
        };
        let signs = prop::sample::select(vec!["", "-", "+"]);
        let exponents = prop::sample::select(vec!["", "", "", "e-05", "E3"]);
        let size = prop_oneof![
            4 => (digits(11), digits(19)).prop_map(|(whole, fraction)| format!("{whole}.{fraction}")),
            2 => digits(19),
            1 => digits(17).prop_map(|whole| format!("{whole}.")),
            1 => digits(17).prop_map(|fraction| format!(".{fraction}")),
        ];
        let number =
            (signs, size, exponents).prop_map(|(sign, size, exponent)| format!("{sign}{size}{exponent}"));
        prop::option::weighted(0.9, number).prop_map(Option::unwrap_or_default)
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn every_bit_is_that_of_the_standard_library(fields in prop::collection::vec(field(), 1..24)) {
            let expected = fields.iter().map(|field| field.parse().unwrap_or(f64::NAN).to_bits()).collect();
            prop_assert_eq!(bits(&fields.join(",")), Some(expected));
        }
    }
}
