//! Reads four short numbers at once, with the byte instructions of AVX2.

use std::arch::x86_64::{__m256d, __m256i, _CMP_ORD_Q};

use pulp::cast;
use pulp::x86::V3;

/// So many fields are read side by side.
pub const GROUP: usize = 4;
/// A field of up to this many bytes is rounded only once. With a point it has 15 digits at most, which are exact as a
/// whole number and then divided by an exact power of ten. Without a point it is divided by one.
const SHORT: usize = 16;
/// The ends of a group's fields are looked for in this many bytes, one to a bit.
pub const BLOCK: usize = 64;
/// The bytes that count as zero, each in its place.
const ZEROS: [u8; SHORT] = *b"-000000000000000";
/// In a shuffle, this place stands for a zero.
const NOWHERE: u8 = 0x80;

/// A block, and enough after it that [`SHORT`] bytes can be taken from after any end in it.
pub type Window = [u8; BLOCK + 1 + SHORT];

/// How to read a field of some length, with its point in some place.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Reading {
    /// Moves the digits together, and to the right.
    shuffle: [u8; SHORT],
    /// NaN if there are no digits, or too many.
    divisor: f64,
}

impl Reading {
    /// A point that is not within the length is none.
    const fn new(length: usize, point: usize) -> Self {
        let mut reading = Self { shuffle: [NOWHERE; SHORT], divisor: f64::NAN };
        let digits = if point < length { length - 1 } else { length };
        if length > SHORT || digits == 0 {
            return reading;
        }
        let mut digit = 0;
        while digit < digits {
            reading.shuffle[SHORT - digits + digit] = if digit < point { digit } else { digit + 1 } as u8;
            digit += 1;
        }
        reading.divisor = 10_u64.pow(digits.saturating_sub(point) as u32) as f64;
        reading
    }
}

/// By a field's length, and then by the place of its point.
static READINGS: [[Reading; SHORT + 1]; BLOCK] = {
    let mut readings = [[Reading::new(0, 0); SHORT + 1]; BLOCK];
    let mut case = 0;
    while case < (SHORT + 1) * (SHORT + 1) {
        let length = case / (SHORT + 1);
        let point = case % (SHORT + 1);
        readings[length][point] = Reading::new(length, point);
        case += 1;
    }
    readings
};

/// Where a field lies in a block.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// They may reach beyond it.
    #[inline(always)]
    fn first_bytes(self, window: &Window) -> [u8; SHORT] {
        window[self.start..].first_chunk().copied().unwrap_or_default()
    }

    /// By the bits of the `points` among its first bytes.
    #[inline(always)]
    fn reading(self, points: u16) -> &'static Reading {
        &READINGS[(self.end - self.start) % BLOCK][points.trailing_zeros() as usize]
    }
}

#[inline(always)]
fn halves(simd: V3, low: [u8; SHORT], high: [u8; SHORT]) -> __m256i {
    simd.avx._mm256_set_m128i(cast(high), cast(low))
}

/// Two fields, one in each half of a register.
struct Pair {
    /// The value of each digit, with the last at the right.
    digits: __m256i,
    /// All ones in each byte that is as in [`ZEROS`]. A field's first byte so tells its sign.
    zeroed: __m256i,
    divisors: [f64; 2],
}

impl Pair {
    #[inline(always)]
    fn new(simd: V3, window: &Window, low: Span, high: Span) -> Self {
        let avx2 = simd.avx2;
        let bytes = halves(simd, low.first_bytes(window), high.first_bytes(window));
        let points = places_of(simd, b'.', bytes);
        let readings = [low.reading(points as u16), high.reading((points >> SHORT) as u16)];
        // A digit becomes its value, and a leading minus zero.
        let zeroed = avx2._mm256_cmpeq_epi8(bytes, cast([ZEROS; 2]));
        let values = avx2._mm256_andnot_si256(zeroed, avx2._mm256_xor_si256(bytes, cast([b'0'; 32])));
        let digits = avx2._mm256_shuffle_epi8(values, halves(simd, readings[0].shuffle, readings[1].shuffle));
        Self { digits, zeroed, divisors: [readings[0].divisor, readings[1].divisor] }
    }

    /// The number that each four digits make.
    #[inline(always)]
    fn fours(&self, simd: V3) -> __m256i {
        let twos = simd.avx2._mm256_maddubs_epi16(self.digits, cast([[10_u8, 1]; 16]));
        simd.avx2._mm256_madd_epi16(twos, cast([[100_i16, 1]; 8]))
    }

    /// Zero in each byte that is a digit.
    #[inline(always)]
    fn excess(&self, simd: V3) -> __m256i {
        simd.avx2._mm256_subs_epu8(self.digits, cast([9_u8; 32]))
    }
}

/// A bit for each of the `bytes` that is the `wanted` one.
#[inline(always)]
pub fn places_of(simd: V3, wanted: u8, bytes: __m256i) -> u32 {
    simd.avx2._mm256_movemask_epi8(simd.avx2._mm256_cmpeq_epi8(bytes, cast([wanted; 32]))).cast_unsigned()
}

/// What was made of a group of fields.
pub struct Numbers {
    pub values: [f64; GROUP],
    /// A bit for each field that has to be read again in another way: one that is long, empty, minus zero or no number.
    pub others: i32,
}

/// Reads fields of up to [`SHORT`] bytes that are digits, with perhaps a minus and a point.
#[inline(always)]
pub fn read(simd: V3, window: &Window, fields: [Span; GROUP]) -> Numbers {
    let V3 { avx, avx2, fma, .. } = simd;
    // Packing works within each half of a register, and so brings these back in order.
    let even = Pair::new(simd, window, fields[0], fields[2]);
    let odd = Pair::new(simd, window, fields[1], fields[3]);
    let fours = avx2._mm256_packus_epi32(even.fours(simd), odd.fours(simd));
    let eights = avx2._mm256_madd_epi16(fours, cast([[10_000_i16, 1]; 8]));
    let [first, last]: [[i32; GROUP]; 2] =
        cast(avx2._mm256_permutevar8x32_epi32(eights, cast([0, 2, 4, 6, 1, 3, 5, 7])));
    let wholes = fma._mm256_fmadd_pd(
        avx._mm256_cvtepi32_pd(cast(first)),
        cast([1e8; GROUP]),
        avx._mm256_cvtepi32_pd(cast(last)),
    );
    let sizes = avx
        ._mm256_div_pd(wholes, cast([even.divisors[0], odd.divisors[0], even.divisors[1], odd.divisors[1]]));
    let signs = avx2._mm256_slli_epi64::<63>(avx2._mm256_unpacklo_epi64(even.zeroed, odd.zeroed));
    let numbers: __m256d = avx._mm256_or_pd(sizes, cast(signs));

    let excess = avx2._mm256_packs_epi16(even.excess(simd), odd.excess(simd));
    let are_digits = avx2._mm256_cmpeq_epi64(excess, cast([0_u64; GROUP]));
    // A minus without digits reads as minus zero.
    let is_minus_zero = avx2._mm256_cmpeq_epi64(cast(numbers), cast([-0.0_f64; GROUP]));
    let is_number = avx._mm256_cmp_pd::<_CMP_ORD_Q>(numbers, numbers);
    let is_sure = avx2._mm256_andnot_si256(is_minus_zero, avx2._mm256_and_si256(are_digits, cast(is_number)));
    Numbers { values: cast(numbers), others: avx._mm256_movemask_pd(cast(is_sure)) ^ 0b1111 }
}
