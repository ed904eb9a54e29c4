//! Runs of plain numbers, such as `-1.25,30.5,,7`, which is what nearly all of a large table is.
//!
//! They are read straight from the bytes, and several at once where the processor can. The values are those of
//! [`super::number::parse`].

#[cfg(target_arch = "x86_64")]
mod groups;
#[cfg(target_arch = "x86_64")]
mod short;
mod singly;

/// Adds the numbers in the first `length` bytes of a text to `values`, with NaN for an empty field. False at a field
/// that is anything else. With bytes beyond the length, the last numbers are read as quickly as the others.
///
/// The `separator` must be no part of any number.
pub fn read(text: &[u8], length: usize, separator: u8, values: &mut Vec<f64>) -> bool {
    #[cfg(target_arch = "x86_64")]
    let start = groups::read(text, length, separator, values);
    #[cfg(not(target_arch = "x86_64"))]
    let start = 0;
    singly::read(&text[..length], start, separator, values)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simulate::testing::seeded;

    /// The values' bits, which must be the same in groups and singly, and whatever follows the text.
    fn bits(text: &str) -> Option<Vec<u64>> {
        let mut own = Vec::new();
        let mut single = Vec::new();
        let onward = format!("{text}{}", "7,.5,-".repeat(20));
        let is_read = read(onward.as_bytes(), text.len(), b',', &mut own);
        assert_eq!(singly::read(text.as_bytes(), 0, b',', &mut single), is_read, "{text}");
        let [own, single] = [own, single].map(|values| Vec::from_iter(values.into_iter().map(f64::to_bits)));
        assert_eq!(own, single, "{text}");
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
            "--1",
            "1e",
            "nan",
        ] {
            assert_eq!(bits(text), None, "{text}");
            for before in 0..5 {
                assert_eq!(bits(&format!("{}{text},1,2,3", "0.5,".repeat(before))), None, "{text}");
            }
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

        #[test]
        fn short_fields_are_numbers_just_if_the_standard_library_says_so(
            bytes in prop::collection::vec(prop::sample::select(&b"0000011599..--,,,,e/:"[..]), 4..20)
        ) {
            let text = String::from_utf8(bytes).unwrap();
            let number = |field: &str| match field {
                "" => Some(f64::NAN.to_bits()),
                _ => field.parse().ok().filter(|value: &f64| value.is_finite()).map(f64::to_bits),
            };
            prop_assert_eq!(bits(&text), text.split(',').map(number).collect());
        }
    }
}
