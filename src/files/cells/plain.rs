//! Runs of plain numbers, such as `-1.25,30.5,,7`, which is what nearly all of a large table is.
//!
//! They are read straight from the bytes, eight digits at a time. The values are those of [`super::number::parse`].

/// A whole number of this many digits is exact as a float, and so is its quotient by a power of ten once rounded.
const EXACT_DIGITS: usize = 15;
const WORD: usize = 8;
const POWERS_OF_TEN: [u64; EXACT_DIGITS + 2] = {
    let mut powers = [1; EXACT_DIGITS + 2];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// Up to eight digits.
struct Digits {
    value: u64,
    count: usize,
}

/// The digits that stand from `start` on.
#[inline(always)]
fn digits_at(text: &[u8], start: usize) -> Digits {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    const EVERY_FOURTH_BYTE: u64 = 0x0000_00ff_0000_00ff;
    let rest = text.get(start..).unwrap_or_default();
    let bytes = rest.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; WORD];
        padded[..rest.len()].copy_from_slice(rest);
        padded
    });
    // A digit's byte becomes its value. Any other byte gets its top bit set, by itself or by adding 118.
    let values = u64::from_le_bytes(bytes) ^ (EACH_BYTE * u64::from(b'0'));
    let others = (values | values.wrapping_add(EACH_BYTE * 118)) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;

    // With zeros shifted in before them, the digits are joined into pairs, and the four pairs by two products.
    let digits = values.checked_shl(64 - 8 * count).unwrap_or(0);
    let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8);
    let odd = (pairs & EVERY_FOURTH_BYTE).wrapping_mul(100 + (1_000_000 << 32));
    let even = ((pairs >> 16) & EVERY_FOURTH_BYTE).wrapping_mul(1 + (10_000 << 32));
    Digits { value: odd.wrapping_add(even) >> 32, count: count as usize }
}

/// The short decimal at `start` and the place after it, whatever follows there.
#[inline(always)]
fn short_decimal(text: &[u8], start: usize) -> Option<(f64, usize)> {
    let is_negative = text.get(start) == Some(&b'-');
    let mut end = start + usize::from(is_negative);
    let whole = digits_at(text, end);
    end += whole.count;
    let mut mantissa = whole.value;
    let mut decimals = 0;
    if text.get(end) == Some(&b'.') {
        end += 1;
        let mut fraction = digits_at(text, end);
        if fraction.count == WORD {
            let more = digits_at(text, end + WORD);
            fraction = Digits {
                value: fraction.value * POWERS_OF_TEN[more.count] + more.value,
                count: WORD + more.count,
            };
        }
        decimals = fraction.count;
        end += decimals;
        mantissa = mantissa.wrapping_mul(POWERS_OF_TEN[decimals]).wrapping_add(fraction.value);
    }
    if whole.count == 0 || whole.count + decimals > EXACT_DIGITS {
        return None;
    }
    // The sign is set without a branch, as no processor foresees those of returns.
    let size = mantissa as i64 as f64 / POWERS_OF_TEN[decimals] as i64 as f64;
    Some((f64::from_bits(size.to_bits() | u64::from(is_negative) << 63), end))
}

/// Adds the numbers of a text to `values`, with NaN for an empty field. False at a field that is anything else.
pub fn read(text: &[u8], separator: u8, values: &mut Vec<f64>) -> bool {
    let ends_at = |place: usize| text.get(place).is_none_or(|&byte| byte == separator);
    let mut start = 0;
    while start <= text.len() {
        let (value, end) = match short_decimal(text, start) {
            Some((value, end)) if ends_at(end) => (value, end),
            _ if ends_at(start) => (f64::NAN, start),
            _ => match fast_float2::parse_partial::<f64, _>(&text[start..]) {
                Ok((value, length)) if value.is_finite() && ends_at(start + length) => {
                    (value, start + length)
                }
                Ok(_) | Err(_) => return false,
            },
        };
        values.push(value);
        start = end + 1;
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
        for text in
            ["1,5%", "1, 2", "NA", "1,-", "1.2.3", "\"1\"", "inf", "1e999", "12:30", "1é", "2020-01-02"]
        {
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
        let parts = (signs, digits(11), prop::option::of(digits(19)), exponents);
        let number = parts.prop_map(|(sign, whole, fraction, exponent)| match fraction {
            Some(fraction) => format!("{sign}{whole}.{fraction}{exponent}"),
            None => format!("{sign}{whole}{exponent}"),
        });
        prop::option::weighted(0.9, number).prop_map(Option::unwrap_or_default)
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn every_bit_is_that_of_the_standard_library(fields in prop::collection::vec(field(), 1..8)) {
            let expected = fields.iter().map(|field| field.parse().unwrap_or(f64::NAN).to_bits()).collect();
            prop_assert_eq!(bits(&fields.join(",")), Some(expected));
        }
    }
}
