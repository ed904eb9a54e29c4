//! Scanning with the arithmetic of whole words, which every processor has.

use super::scanner::{BLOCK, Digits, SHORT, Scanner};

#[derive(Clone, Copy)]
pub struct Words;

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

impl Scanner for Words {
    #[inline(always)]
    fn separators(self, block: [u8; BLOCK], separator: u8) -> u64 {
        /// Its product with eight bytes that are each 0 or 1 has them as the bits of its top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let flags = block.map(|byte| u8::from(byte == separator));
        let mut bits = 0;
        for (place, &word) in flags.as_chunks().0.iter().enumerate() {
            bits |= (u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56) << (8 * place);
        }
        bits
    }

    #[inline(always)]
    fn digits(self, bytes: [u8; SHORT], length: usize) -> Option<Digits> {
        const EACH_BYTE: u128 = u128::MAX / 255;
        // A digit's byte becomes its value, and zeros are shifted in before the field.
        let values = u128::from_le_bytes(bytes) ^ (EACH_BYTE * u128::from(b'0'));
        let mut digits = values << (8 * (SHORT - length));
        // Any other byte gets its top bit set, by itself or by adding 118.
        let others = (digits | digits.wrapping_add(EACH_BYTE * 118)) & (EACH_BYTE * 0x80);
        let mut decimals = 0;
        if others != 0 {
            decimals = SHORT - 1 - others.trailing_zeros() as usize / 8;
            if others & (others - 1) != 0 || length == 1 || bytes[length - 1 - decimals] != b'.' {
                return None;
            }
            // The digits before the point move up over it.
            let before = digits & ((others >> 7) - 1);
            digits = (digits & !((others << 1).wrapping_sub(1))) | (before << 8);
        }
        Some(Digits { whole: 100_000_000 * joined(digits as u64) + joined((digits >> 64) as u64), decimals })
    }
}
