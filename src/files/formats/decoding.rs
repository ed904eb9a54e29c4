//! Bytes in any usual encoding, as pieces of UTF-8 that hold whole records.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Decoder, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr, memchr_iter, memrchr};

use super::records::{LONGEST_QUOTE, SEPARATORS, record_length};
use crate::error::{Result, refuse};
use crate::files::cells::headings;
use crate::files::paths::read_failure;
use crate::files::size_limits;
use crate::note::{Note, assumption, warning};
use crate::setting::Setting;

/// A piece of about this size stays in the processor's cache while it is parsed.
const PIECE_BYTES: usize = 1 << 18;
/// A piece's first line is parsed with more care than the rest, so long lines make larger pieces, up to a point.
const FEWEST_LINES: usize = 32;
const MOST_PIECE_BYTES: usize = 1 << 21;

/// Some whole records.
pub struct Piece {
    pub text: String,
    /// The number of its first line in the file.
    pub first_line: usize,
    /// Set on the piece in which the encoding had to be guessed, or the stated one was passed over.
    pub note: Option<Note>,
}

/// Cuts a stream into pieces.
pub struct Pieces<'a> {
    stream: Box<dyn Read + 'a>,
    /// Set for UTF-16, whose line ends cannot be found before decoding.
    utf16: Option<Decoder>,
    /// The encoding of text that is not UTF-8, once it is stated or guessed.
    legacy: Option<&'static Encoding>,
    /// The stated encoding, until some text outside ASCII has shown whether it applies.
    untried: Option<&'static Encoding>,
    /// Bytes that were read, and are in no piece yet.
    held: Vec<u8>,
    bytes_read: u64,
    lines_read: usize,
    is_finished: bool,
}

/// Tells UTF-16 by its byte-order mark, or by the zero bytes that it makes of digits.
pub fn utf16_of(start: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return (encoding != UTF_8).then_some(encoding);
    }
    let start = &start[..start.len().min(200)];
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0..=2, odd) if odd > start.len() / 3 => Some(UTF_16LE),
        (even, 0..=2) if even > start.len() / 3 => Some(UTF_16BE),
        _ => None,
    }
}

/// How many usual headings outside ASCII the bytes spell in this encoding.
fn known_headings(bytes: &[u8], encoding: &'static Encoding) -> usize {
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    let fields =
        text.split(|c: char| c == '\n' || u8::try_from(c).is_ok_and(|byte| SEPARATORS.contains(&byte)));
    let is_known = |field: &&str| headings::listed_meaning(field).is_some() || headings::names_dates(field);
    fields.filter(|field| field.chars().any(|c| c.is_alphabetic() && !c.is_ascii())).filter(is_known).count()
}

/// The likeliest encoding of text that is not UTF-8.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    const TELLING_LINES: usize = 200;
    const TELLING_BYTES: usize = 1 << 16;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let telling: Vec<u8> = lines.take(TELLING_LINES).flatten().copied().take(TELLING_BYTES).collect();

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&telling, false);
    let mut detected = detector.guess(None, Utf8Detection::Deny);
    // A few accents or currency signs among plain letters are too little to tell by, and mostly Western.
    let mut distinct: Vec<u8> = telling.iter().copied().filter(|byte| !byte.is_ascii()).collect();
    distinct.sort_unstable();
    distinct.dedup();
    if distinct.len() <= 3 {
        detected = WINDOWS_1252;
    }
    // A table has little text, so headings that make sense count for more than the letters' statistics.
    let candidates = [BIG5, EUC_KR, SHIFT_JIS, GBK, WINDOWS_1252, detected];
    candidates.into_iter().max_by_key(|&encoding| known_headings(&telling, encoding)).unwrap_or(detected)
}

/// Turns each line end of a lone carriage return into a line feed. The last byte may still get its own.
fn mend_line_ends(bytes: &mut [u8], from: usize) {
    let is_lone = |&place: &usize| bytes.get(place + 1).is_some_and(|&next| next != b'\n');
    let returns = memchr_iter(b'\r', &bytes[from..]).map(|distance| from + distance);
    for place in returns.filter(is_lone).collect::<Vec<_>>() {
        bytes[place] = b'\n';
    }
}

/// The length of the records that are surely whole, though more bytes are to come.
fn whole_records(bytes: &[u8]) -> usize {
    if memchr(b'"', bytes).is_none() {
        return memrchr(b'\n', bytes).map_or(0, |last| last + 1);
    }
    let mut length = 0;
    loop {
        let end = length + record_length(&bytes[length..]);
        if end + LONGEST_QUOTE >= bytes.len() {
            return length;
        }
        length = end + 1;
    }
}

impl<'a> Pieces<'a> {
    /// `utf16` is the byte order if the stream is UTF-16; `legacy` the encoding stated for other text.
    pub fn new(
        stream: Box<dyn Read + 'a>,
        utf16: Option<&'static Encoding>,
        legacy: Option<&'static Encoding>,
    ) -> Self {
        Self {
            stream,
            utf16: utf16.map(Encoding::new_decoder_with_bom_removal),
            legacy,
            untried: legacy.filter(|&stated| stated != UTF_8 && Some(stated) != utf16),
            held: Vec::new(),
            bytes_read: 0,
            lines_read: 0,
            is_finished: false,
        }
    }

    fn read_more(&mut self) -> Result<()> {
        let held_before = self.held.len();
        let line_bytes = (self.bytes_read as usize).checked_div(self.lines_read).unwrap_or(0);
        let piece_bytes = FEWEST_LINES.saturating_mul(line_bytes).clamp(PIECE_BYTES, MOST_PIECE_BYTES);
        // Doubling keeps the search for the end of a very long line from taking quadratic time.
        let wanted = piece_bytes.max(held_before);
        self.held.reserve(wanted);
        let count =
            self.stream.by_ref().take(wanted as u64).read_to_end(&mut self.held).map_err(read_failure)?;
        self.is_finished = count < wanted;
        if let Some(decoder) = &mut self.utf16 {
            let mut text = String::with_capacity(2 * count + 16);
            let _ = decoder.decode_to_string(&self.held.split_off(held_before), &mut text, self.is_finished);
            self.held.extend(text.bytes());
        }
        let mark = "\u{feff}".as_bytes();
        while self.bytes_read == 0 && self.held.starts_with(mark) {
            self.held.drain(..mark.len());
        }
        mend_line_ends(&mut self.held, held_before.saturating_sub(1));

        self.bytes_read += count as u64;
        if self.bytes_read > size_limits::UNPACKED_BYTES {
            refuse!("it is larger than the limit of {} GiB; split it", size_limits::UNPACKED_BYTES >> 30);
        }
        if memchr(b'\n', &self.held).unwrap_or(self.held.len()) > size_limits::LINE_BYTES {
            refuse!(
                "a line is longer than the limit of {} MiB; check that this is a table",
                size_limits::LINE_BYTES >> 20
            );
        }
        Ok(())
    }

    fn decode(&mut self, bytes: Vec<u8>) -> Piece {
        let first_line = self.lines_read + 1;
        self.lines_read += memchr_iter(b'\n', &bytes).count();
        let bytes = match String::from_utf8(bytes) {
            Ok(text) => {
                let note = self.untried.take_if(|_| !text.is_ascii()).map(|stated| {
                    warning!(
                        "{} has no effect, since the text is Unicode",
                        Setting::Encoding.set_to(stated.name())
                    )
                });
                return Piece { text, first_line, note };
            }
            Err(error) => error.into_bytes(),
        };
        self.untried = None;
        let mut note = None;
        let encoding = self.legacy.get_or_insert_with(|| {
            let guess = guess_encoding(&bytes);
            let name = guess.name();
            note = Some(assumption!(
                "the text is not UTF-8, and was read as {name}; {} sets it",
                Setting::Encoding
            ));
            guess
        });
        Piece { text: encoding.decode_without_bom_handling(&bytes).0.into_owned(), first_line, note }
    }

    /// The next piece, unless the text has ended.
    pub fn next_piece(&mut self) -> Result<Option<Piece>> {
        let mut length = 0;
        while length == 0 && !self.is_finished {
            self.read_more()?;
            length = if self.is_finished { self.held.len() } else { whole_records(&self.held) };
        }
        if length == 0 {
            return Ok(None);
        }
        let rest = self.held.split_off(length);
        let bytes = std::mem::replace(&mut self.held, rest);
        let piece = self.decode(bytes);
        if self.lines_read > size_limits::LINES {
            refuse!("it has more lines than the limit of {}; split it", size_limits::LINES);
        }
        Ok(Some(piece))
    }
}
