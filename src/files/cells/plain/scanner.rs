//! The two steps of reading numbers that depend on the processor.

/// With a point, a field of this many bytes has 15 digits. As a whole number they are exact as a float, and so is
/// their quotient by a power of ten once rounded.
pub const SHORT: usize = 16;
/// Separators are looked for in this many bytes at a time, one to a bit.
pub const BLOCK: usize = 64;

/// A number as a whole one and the place of its point.
pub struct Digits {
    pub whole: u64,
    /// How many of the digits follow the point.
    pub decimals: usize,
}

/// Looks at many bytes at once.
pub trait Scanner: Copy {
    /// A bit for each byte that is the `separator`.
    fn separators(self, block: [u8; BLOCK], separator: u8) -> u64;

    /// The first `length` bytes, if they are digits with at most one point. The length is from 1 to [`SHORT`].
    fn digits(self, bytes: [u8; SHORT], length: usize) -> Option<Digits>;
}
