//! Bytes in any usual encoding, as blocks of whole lines of UTF-8.

use std::io::Read;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, refuse, refused};
use crate::files::limits;

const BLOCK_BYTES: u64 = 16 << 20;

pub struct Blocks<'a> {
    reader: &'a mut dyn Read,
    /// Set for UTF-16, whose line ends cannot be found before decoding.
    wide: Option<Decoder>,
    /// The start of a line whose end has not been read yet.
    rest: Vec<u8>,
    total: u64,
    finished: bool,
    /// Whether some text was not UTF-8, and was read as Windows-1252.
    pub legacy: bool,
}

/// By the byte-order mark; or by the zero bytes that UTF-16 makes of digits.
fn encoding_of(start: &[u8]) -> (&'static Encoding, usize) {
    let zeros =
        |parity: usize| start.iter().take(200).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let most = start.len().min(200) / 3;
    Encoding::for_bom(start).unwrap_or(match (zeros(0), zeros(1)) {
        (0..=2, odd) if odd > most => (UTF_16LE, 0),
        (even, 0..=2) if even > most => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

impl<'a> Blocks<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, wide: None, rest: Vec::new(), total: 0, finished: false, legacy: false }
    }

    fn read_more(&mut self) -> Result<()> {
        let (start, first) = (self.rest.len(), self.total == 0);
        self.rest.reserve(BLOCK_BYTES as usize);
        let count = self.reader.take(BLOCK_BYTES).read_to_end(&mut self.rest);
        let count = count.map_err(|error| {
            error.downcast().unwrap_or_else(|error| {
                refused!("reading stopped ({error}); the file may be damaged or cut short")
            })
        })?;
        self.total += count as u64;
        self.finished = (count as u64) < BLOCK_BYTES;
        if self.total > limits::UNPACKED_BYTES {
            refuse!("it is larger than the limit of {} GiB; split it", limits::UNPACKED_BYTES >> 30);
        }
        if first {
            let (encoding, mark) = encoding_of(&self.rest);
            self.rest.drain(..mark);
            self.wide = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        }
        if let Some(decoder) = &mut self.wide {
            let mut text = String::with_capacity(2 * count + 16);
            let _ = decoder.decode_to_string(&self.rest.split_off(start), &mut text, self.finished);
            self.rest.extend(text.bytes());
        }
        Ok(())
    }

    pub fn next_block(&mut self) -> Result<Option<String>> {
        let mut end = None;
        while end.is_none() && !self.finished {
            let carried = self.rest.len();
            self.read_more()?;
            // The last byte may be the first half of a Windows line end.
            let all_but_last = &self.rest[..self.rest.len().saturating_sub(1)];
            end = memchr::memrchr(b'\n', &self.rest).or_else(|| memchr::memrchr(b'\r', all_but_last));
            if memchr::memchr2(b'\n', b'\r', &self.rest[carried..])
                .map_or(self.rest.len(), |first| carried + first)
                > limits::LINE_BYTES
            {
                refuse!(
                    "a line is longer than the limit of {} MiB; check that this is a table",
                    limits::LINE_BYTES >> 20
                );
            }
        }
        let rest = end.filter(|_| !self.finished).map_or_else(Vec::new, |end| self.rest.split_off(end + 1));
        let block = std::mem::replace(&mut self.rest, rest);
        if block.iter().take(4096).filter(|&&byte| byte == 0).count() > 8 {
            refuse!(
                "this is not a table of text; the formats read are CSV, TSV, gzip, zip, Parquet and xlsx"
            );
        }
        let text = String::from_utf8(block).unwrap_or_else(|error| {
            self.legacy = true;
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        });
        let has_bare_return = memchr::memchr_iter(b'\r', text.as_bytes())
            .any(|place| text.as_bytes().get(place + 1) != Some(&b'\n'));
        Ok(Some(if has_bare_return { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
            .filter(|text| !text.is_empty()))
    }
}
