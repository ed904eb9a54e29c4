//! Scanning with the byte instructions of AVX2, which takes less than half the time of whole words.

use pulp::cast;
use pulp::x86::V3;

use super::scanner::{BLOCK, Digits, SHORT, Scanner};

/// In a shuffle, this place stands for a zero.
const NOWHERE: u8 = 0x80;

/// By a field's length and the place of its point, the shuffle that moves its digits together and to the right. A
/// point that is not within the length is none.
const SHUFFLES: [[[u8; SHORT]; SHORT + 1]; SHORT + 1] = {
    let mut shuffles = [[[NOWHERE; SHORT]; SHORT + 1]; SHORT + 1];
    let mut case = 0;
    while case < (SHORT + 1) * (SHORT + 1) {
        let length = case / (SHORT + 1);
        let point = case % (SHORT + 1);
        let mut from = length;
        let mut to = SHORT;
        while from > 0 {
            from -= 1;
            if from != point {
                to -= 1;
                shuffles[length][point][to] = from as u8;
            }
        }
        case += 1;
    }
    shuffles
};

impl Scanner for V3 {
    #[inline(always)]
    fn separators(self, block: [u8; BLOCK], separator: u8) -> u64 {
        let halves: [[u8; 32]; 2] = cast(block);
        let mut bits = 0;
        for (place, half) in halves.into_iter().enumerate() {
            let matches = self.avx2._mm256_cmpeq_epi8(cast(half), cast([separator; 32]));
            bits |= u64::from(self.avx2._mm256_movemask_epi8(matches).cast_unsigned()) << (32 * place);
        }
        bits
    }

    #[inline(always)]
    fn digits(self, bytes: [u8; SHORT], length: usize) -> Option<Digits> {
        let Self { sse2, ssse3, sse4_1, .. } = self;
        let points = sse2._mm_movemask_epi8(sse2._mm_cmpeq_epi8(cast(bytes), cast([b'.'; SHORT])));
        let point = (points | 1 << SHORT).trailing_zeros() as usize;
        let values = sse2._mm_xor_si128(cast(bytes), cast([b'0'; SHORT]));
        let digits = ssse3._mm_shuffle_epi8(values, cast(SHUFFLES[length][point]));
        // Any byte above 9 gets its top bit set by adding 118.
        let others = sse2._mm_movemask_epi8(sse2._mm_adds_epu8(digits, cast([118_u8; SHORT])));
        if others != 0 || (length, point) == (1, 0) {
            return None;
        }
        let pairs = ssse3._mm_maddubs_epi16(digits, cast([[10_u8, 1]; 8]));
        let fours = sse2._mm_madd_epi16(pairs, cast([[100_i16, 1]; 4]));
        let eights = sse2._mm_madd_epi16(sse4_1._mm_packus_epi32(fours, fours), cast([[10_000_i16, 1]; 4]));
        let [first, last, ..]: [u32; 4] = cast(eights);
        Some(Digits {
            whole: 100_000_000 * u64::from(first) + u64::from(last),
            decimals: length.saturating_sub(point + 1),
        })
    }
}

/// Compiles `work`, and all that is inlined into it, for AVX2. A closure that is handed to pulp directly is
/// called through a shim that is not inlined, which makes it five times as slow.
#[inline(always)]
pub fn within<T>(simd: V3, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}
