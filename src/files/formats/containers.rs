//! Finds the files behind a path, through folders, archives and gzip, and opens each in its format.

use std::fmt::Display;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::input::Input;
use super::members::{Members, files_at, stem};
use super::partitions::{is_part_name, is_partition, with_partition_columns};
use super::registry::FORMATS;
use super::sheet::Document;
use crate::error::{Error, Result, refuse, refused};
use crate::files::hints::Hints;
use crate::files::paths::{io_failure, read_failure, shown};
use crate::files::size_limits;
use crate::note::Note;

const GZIP: [u8; 2] = [0x1f, 0x8b];
/// Archives within archives are opened to this depth. Some are made to hold themselves.
const DEEPEST: usize = 4;

/// Whether to go on to the next file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Continue,
    Stop,
}

/// Takes each file that is found.
pub type Visitor<'a> = &'a mut dyn FnMut(Document) -> Result<Next>;

/// Hands the bytes of every file at `path` to `sink`, as they are stored.
pub fn copy_bytes(path: &Path, sink: &mut dyn FnMut(&[u8])) -> Result<()> {
    let mut buffer = vec![0; 1 << 20];
    for file in files_at(path)? {
        let mut stream = Input::open(&file)?.into_stream()?;
        while let count @ 1.. = stream.read(&mut buffer).map_err(|error| io_failure("read", &file, &error))? {
            sink(&buffer[..count]);
        }
    }
    Ok(())
}

/// Where a file was found.
#[derive(Clone, Copy)]
struct Location<'a> {
    /// The path that the user gave, and the way on from it through folders and archives.
    given: &'a Path,
    within: &'a Path,
    /// How many layers of packing were opened on the way.
    depth: usize,
}

impl Location<'_> {
    /// The name of the file, or for a numbered part that of the table's folder.
    fn table_name(self) -> String {
        let mut names = self.given.iter().chain(self.within).rev().map(|name| stem(name.as_ref()));
        let name = match names.next() {
            Some(file) if self.is_member() && is_part_name(&file) => {
                names.find(|folder| !is_partition(folder))
            }
            file => file,
        };
        name.unwrap_or_else(|| "data".into())
    }

    /// Whether the file was found in a folder or an archive.
    fn is_member(self) -> bool {
        !self.within.as_os_str().is_empty()
    }
}

struct Walk<'a> {
    hints: &'a Hints,
    visitor: Visitor<'a>,
    notes: Vec<Note>,
}

fn damaged_archive(why: impl Display) -> Error {
    refused!("the archive cannot be read ({why}); unpack it, or fetch it again")
}

impl Walk<'_> {
    fn folder(&mut self, folder: &Path) -> Result<()> {
        let members = Members::of_folder(folder)?;
        self.notes.extend(members.skip_note());
        for file in &members.tables {
            let location =
                Location { given: folder, within: file.strip_prefix(folder).unwrap_or(file), depth: 0 };
            let next = self.file(Input::open(file)?, location).map_err(|error| error.at(shown(file)))?;
            if next == Next::Stop {
                break;
            }
        }
        Ok(())
    }

    fn file(&mut self, mut input: Input, location: Location) -> Result<Next> {
        if location.depth > DEEPEST {
            refuse!("it is packed more than {DEEPEST} times over; unpack it");
        }
        let deeper = Location { depth: location.depth + 1, ..location };
        if input.start().starts_with(&GZIP) {
            return self.file(Input::of_stream(MultiGzDecoder::new(input.into_stream()?))?, deeper);
        }
        for format in &FORMATS {
            if (format.recognizes)(&mut input)? {
                let sheets = (format.open)(input, self.hints)?;
                return (self.visitor)(Document {
                    name: location.table_name(),
                    is_member: location.is_member(),
                    sheets: sheets
                        .into_iter()
                        .map(|sheet| with_partition_columns(sheet, location.within))
                        .collect(),
                });
            }
        }
        if input.is_zip() {
            return self.archive(input, deeper);
        }
        let names = FORMATS.map(|format| format.name).join(", ");
        refuse!("this is not a table of text; the formats read are {names}, also in gzip or zip")
    }

    fn archive(&mut self, input: Input, location: Location) -> Result<Next> {
        let mut archive = ZipArchive::new(input.into_seekable()?).map_err(damaged_archive)?;
        let mut members = Members::default();
        let mut paths = Vec::new();
        let mut unpacked_bytes = 0_u64;
        for index in 0..archive.len() {
            let member = archive.by_index_raw(index).map_err(damaged_archive)?;
            let path = PathBuf::from(String::from_utf8_lossy(member.name_raw()).into_owned());
            unpacked_bytes = unpacked_bytes.saturating_add(member.size());
            if !member.is_dir() {
                members.add(path.clone());
            }
            paths.push((path, index));
        }
        if unpacked_bytes > size_limits::UNPACKED_BYTES {
            refuse!(
                "it unpacks to more than the limit of {} GiB; split it",
                size_limits::UNPACKED_BYTES >> 30
            );
        }
        let members = members.checked("the archive")?;
        self.notes.extend(members.skip_note());
        paths.retain(|(path, _)| members.tables.binary_search(path).is_ok());
        paths.sort();
        for (path, index) in paths {
            let mut member = archive.by_index(index).map_err(damaged_archive)?;
            let within = location.within.join(path.strip_prefix("/").unwrap_or(&path));
            let location = Location { within: &within, ..location };
            let visited = Input::of_stream(&mut member).and_then(|input| self.file(input, location));
            if visited.map_err(|error| error.at(shown(&path)))? == Next::Stop {
                return Ok(Next::Stop);
            }
            // The checksum is compared only at the member's end.
            io::copy(&mut member, &mut io::sink()).map_err(read_failure)?;
        }
        Ok(Next::Continue)
    }
}

/// Shows `visitor` each file at a path. Returns notes on what was skipped.
pub fn visit(path: &Path, hints: &Hints, visitor: Visitor) -> Result<Vec<Note>> {
    let mut walk = Walk { hints, visitor, notes: Vec::new() };
    if path.is_dir() {
        walk.folder(path)?;
    } else {
        let location = Location { given: path, within: Path::new(""), depth: 0 };
        walk.file(Input::open(path)?, location).map_err(|error| error.at(shown(path)))?;
    }
    Ok(walk.notes)
}

/// As [`visit`], for a file that is built into the program.
pub fn visit_bytes(bytes: &[u8], name: &str, hints: &Hints, visitor: Visitor) -> Result<()> {
    let location = Location { given: Path::new(name), within: Path::new(""), depth: 0 };
    Walk { hints, visitor, notes: Vec::new() }.file(Input::of_stream(bytes)?, location)?;
    Ok(())
}
