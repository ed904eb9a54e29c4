//! Runs of plain numbers, such as `-1.25,30.5,,7`, which is what nearly all of a large table is.
//!
//! They are read straight from the bytes, many at a time. The separators are found first, so that no number waits
//! for the one before it. The values are those of [`super::number::parse`].

/// With a point, a field of this many bytes has 15 digits. As a whole number they are exact as a float, and so is
/// their quotient by a power of ten once rounded.
const SHORT: usize = 16;
/// Separators are looked for in this many bytes at a time, one to a bit.
const BLOCK: usize = 64;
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

/// A bit for each byte that is the `separator`.
#[inline(always)]
fn separators(block: [u8; BLOCK], separator: u8) -> u64 {
    /// Its product with eight bytes that are each 0 or 1 has them as the bits of its top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags = block.map(|byte| u8::from(byte == separator));
    let mut bits = 0;
    for (place, &word) in flags.as_chunks().0.iter().enumerate() {
        bits |= (u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56) << (8 * place);
    }
    bits
}

/// The number that eight digits make, each in a byte and the first in the lowest.
#[inline(always)]
fn joined(digits: u64) -> u64 {
    const EVERY_FOURTH_BYTE: u64 = 0x0000_00ff_0000_00ff;
    // The digits are joined into pairs, and the four pairs by two products.
    let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8);
    let odd = (pairs & EVERY_FOURTH_BYTE).wrapping_mul(100 + (1_000_000 << 32));
    let even = ((pairs >> 16) & EVERY_FOURTH_BYTE).wrapping_mul(1 + (10_000 << 32));
    odd.wrapping_add(even) >> 32
}

/// The value of the first `length` bytes, if they are a few digits with at most one point.
#[inline(always)]
fn short_decimal(text: &[u8], length: usize) -> Option<f64> {
    const EACH_BYTE: u128 = u128::MAX / 255;
    if !(1..=SHORT).contains(&length) {
        return None;
    }
    // A digit's byte becomes its value, and zeros are shifted in before the field.
    let values = u128::from_le_bytes(padded(text)) ^ (EACH_BYTE * u128::from(b'0'));
    let mut digits = values << (8 * (SHORT - length));
    // Any other byte gets its top bit set, by itself or by adding 118.
    let others = (digits | digits.wrapping_add(EACH_BYTE * 118)) & (EACH_BYTE * 0x80);
    let mut decimals = 0;
    if others != 0 {
        decimals = SHORT - 1 - others.trailing_zeros() as usize / 8;
        if others & (others - 1) != 0 || length == 1 || text[length - 1 - decimals] != b'.' {
            return None;
        }
        // The digits before the point move up over it.
        let before = digits & ((others >> 7) - 1);
        digits = (digits & !((others << 1).wrapping_sub(1))) | (before << 8);
    }
    let mantissa = 100_000_000 * joined(digits as u64) + joined((digits >> 64) as u64);
    Some(mantissa as i64 as f64 / POWERS_OF_TEN[decimals])
}

/// The number in the first `length` bytes; NaN if there are none.
#[inline(always)]
fn field(text: &[u8], length: usize) -> Option<f64> {
    if length == 0 {
        return Some(f64::NAN);
    }
    // The sign is set without a branch, as no processor foresees those of returns.
    let sign = usize::from(text[0] == b'-');
    match short_decimal(&text[sign..], length - sign) {
        Some(size) => Some(f64::from_bits(size.to_bits() | (sign as u64) << 63)),
        None => fast_float2::parse(&text[..length]).ok().filter(|value: &f64| value.is_finite()),
    }
}

/// Adds the numbers of a text to `values`, with NaN for an empty field. False at a field that is anything else.
pub fn read(text: &[u8], separator: u8, values: &mut Vec<f64>) -> bool {
    let mut start = 0;
    for block in (0..=text.len()).step_by(BLOCK) {
        let rest = &text[block..];
        let mut ends = separators(padded(rest), separator);
        if rest.len() < BLOCK {
            // The end of the text ends the last field.
            let last = 1 << rest.len();
            ends = (ends & (last - 1)) | last;
        }
        while ends != 0 {
            let end = block + ends.trailing_zeros() as usize;
            let Some(value) = field(&text[start..], end - start) else { return false };
            values.push(value);
            start = end + 1;
            ends &= ends - 1;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simulate::testing::seeded;

    fn bits(text: &str) -> Option<Vec<u64>> {
        let mut values = Vec::new();
        read(text.as_bytes(), b',', &mut values).then(|| values.iter().map(|value| value.to_bits()).collect())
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
