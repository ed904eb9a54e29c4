//! The bytes of one file, wherever they come from.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Cursor, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Result, refuse};
use crate::files::paths::{STANDARD_INPUT, io_failure, read_failure};
use crate::files::size_limits;

/// How many bytes are looked at to tell the format.
const START_BYTES: u64 = 4096;

/// Bytes that can be read in any order.
pub trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

enum Body<'a> {
    /// What follows the start.
    Stream(Box<dyn Read + 'a>),
    /// The whole, at any position.
    Seekable(Box<dyn Seekable>),
}

/// A file that is about to be read.
pub struct Input<'a> {
    start: Vec<u8>,
    body: Body<'a>,
}

fn read_start(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    reader.take(START_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

fn read_whole(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(size_limits::HELD_BYTES + 1).read_to_end(&mut bytes).map_err(read_failure)?;
    if bytes.len() as u64 > size_limits::HELD_BYTES {
        refuse!(
            "it must be held in memory, and is larger than the limit of {} GiB for that; save it as a plain file",
            size_limits::HELD_BYTES >> 30
        );
    }
    Ok(bytes)
}

/// What came through each pipe. A pipe gives its bytes once, and a change of settings reads them again.
static PIPED: Mutex<BTreeMap<PathBuf, Arc<[u8]>>> = Mutex::new(BTreeMap::new());

fn piped_bytes(path: &Path) -> Result<Arc<[u8]>> {
    let mut piped = PIPED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(bytes) = piped.get(path) {
        return Ok(bytes.clone());
    }
    let bytes: Arc<[u8]> = if path == Path::new(STANDARD_INPUT) {
        if io::stdin().is_terminal() {
            refuse!("nothing is piped in; pipe the data into the command, or name its file");
        }
        read_whole(io::stdin())?.into()
    } else {
        read_whole(File::open(path).map_err(|error| io_failure("open", path, &error))?)?.into()
    };
    piped.insert(path.into(), bytes.clone());
    Ok(bytes)
}

impl<'a> Input<'a> {
    /// Opens a file, a pipe, or for "-" standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let is_pipe = path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
        let mut bytes: Box<dyn Seekable> = if is_pipe || path == Path::new(STANDARD_INPUT) {
            Box::new(Cursor::new(piped_bytes(path)?))
        } else {
            Box::new(BufReader::new(File::open(path).map_err(|error| io_failure("open", path, &error))?))
        };
        let start = read_start(&mut bytes).map_err(|error| io_failure("read", path, &error))?;
        Ok(Self { start, body: Body::Seekable(bytes) })
    }

    /// Takes bytes that are being unpacked, or are built in.
    pub fn of_stream(mut stream: impl Read + 'a) -> Result<Self> {
        let start = read_start(&mut stream).map_err(read_failure)?;
        Ok(Self { start, body: Body::Stream(Box::new(stream)) })
    }

    /// The first few thousand bytes.
    pub fn start(&self) -> &[u8] {
        &self.start
    }

    pub fn is_zip(&self) -> bool {
        self.start.starts_with(b"PK\x03\x04")
    }

    /// The number of bytes, which a stream does not know.
    pub fn length(&mut self) -> Option<u64> {
        match &mut self.body {
            Body::Stream(_) => None,
            Body::Seekable(whole) => whole.seek(SeekFrom::End(0)).ok(),
        }
    }

    /// All the bytes, from the first.
    pub fn into_stream(self) -> Result<Box<dyn Read + 'a>> {
        match self.body {
            Body::Stream(rest) => Ok(Box::new(Cursor::new(self.start).chain(rest))),
            Body::Seekable(mut whole) => {
                whole.rewind().map_err(read_failure)?;
                Ok(whole)
            }
        }
    }

    /// All the bytes, at the first. A stream is read into memory for this.
    pub fn into_seekable(self) -> Result<Box<dyn Seekable>> {
        match self.body {
            Body::Stream(_) => Ok(Box::new(Cursor::new(self.into_bytes()?))),
            Body::Seekable(mut whole) => {
                whole.rewind().map_err(read_failure)?;
                Ok(whole)
            }
        }
    }

    /// Lends all the bytes to `look`, and keeps them to be read again.
    pub fn inspect<T>(&mut self, look: impl FnOnce(&mut dyn Seekable) -> T) -> Result<T> {
        let body = std::mem::replace(&mut self.body, Body::Stream(Box::new(io::empty())));
        let mut whole = Self { start: self.start.clone(), body }.into_seekable()?;
        let seen = look(&mut whole);
        self.body = Body::Seekable(whole);
        Ok(seen)
    }

    /// All the bytes, in memory.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        read_whole(self.into_stream()?)
    }
}
