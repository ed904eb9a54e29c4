//! Finds the files behind a path, through folders, archives and gzip, and opens each in its format.

use std::fmt::Display;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::input::Input;
use super::partitions::{is_part_name, is_partition, with_partition_columns};
use super::registry::FORMATS;
use super::sheet::Document;
use crate::error::{Error, Result, refuse, refused};
use crate::files::cells::words::{is_among, word};
use crate::files::hints::Hints;
use crate::files::limits;
use crate::files::paths::{io_failure, read_failure, shown};
use crate::note::{Note, information, warning};
use crate::text::listed;

const CONTAINER_ENDINGS: [&str; 2] = ["gz", "zip"];
const GZIP: [u8; 2] = [0x1f, 0x8b];
/// Archives within archives are opened to this depth. Some are made to hold themselves.
const DEEPEST: usize = 4;
/// The names of files that describe the data beside them.
const DESCRIPTIONS: &str = "readme license licence notes changelog disclaimer";

/// Whether to go on to the next file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Continue,
    Stop,
}

/// Takes each file that is found.
pub type Visitor<'a> = &'a mut dyn FnMut(Document) -> Result<Next>;

fn endings() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().flat_map(|format| format.endings).copied().chain(CONTAINER_ENDINGS)
}

fn has_known_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| endings().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// The file's name without its folders and endings.
pub fn stem(path: &Path) -> String {
    let mut name = PathBuf::from(path.file_name().unwrap_or_default());
    while has_known_ending(&name) {
        name = name.file_stem().unwrap_or_default().into();
    }
    shown(&name)
}

/// Whether a file is one that systems and programs leave beside the user's own.
fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_marker = name.starts_with('_') && !has_known_ending(path);
    is_marker || name.starts_with(['.', '~']) || name == "Thumbs.db" || path.starts_with("__MACOSX")
}

fn is_description(path: &Path) -> bool {
    let is_prose = path.extension().is_none_or(|ending| is_among(&word(&ending.to_string_lossy()), "txt md"));
    is_prose && is_among(&word(&path.file_stem().unwrap_or_default().to_string_lossy()), DESCRIPTIONS)
}

/// The members of a folder or an archive, in order of name.
#[derive(Default)]
struct Members {
    tables: Vec<PathBuf>,
    skipped: Vec<PathBuf>,
}

impl Members {
    fn add(&mut self, path: PathBuf) {
        if is_litter(&path) {
            return;
        }
        if has_known_ending(&path) && !is_description(&path) {
            self.tables.push(path);
        } else {
            self.skipped.push(path);
        }
    }

    /// Takes in the files of a folder, and of those folders in it that are parts of one table.
    fn add_folder(&mut self, folder: &Path, depth: usize) -> Result<()> {
        let failed = |error| io_failure("list", folder, &error);
        for entry in folder.read_dir().map_err(failed)? {
            let path = entry.map_err(failed)?.path();
            let is_part = has_known_ending(&path) || is_partition(&stem(&path));
            if !path.is_dir() || is_litter(&path) {
                self.add(path);
            } else if is_part && depth < 2 * DEEPEST {
                self.add_folder(&path, depth + 1)?;
            } else {
                self.skipped.push(path);
            }
        }
        Ok(())
    }

    /// Puts them in order, and refuses if there is no table. `container` is "the archive" or the like.
    fn checked(mut self, container: &str) -> Result<Self> {
        self.tables.sort();
        self.skipped.sort();
        if self.tables.is_empty() {
            refuse!("{container} holds no file that ends in {}", Vec::from_iter(endings()).join(", "));
        }
        Ok(self)
    }

    fn of_folder(folder: &Path) -> Result<Self> {
        let mut members = Self::default();
        members.add_folder(folder, 0)?;
        members.checked(&format!("the folder {}", shown(folder)))
    }

    fn skip_note(&self) -> Option<Note> {
        let names =
            listed(self.skipped.iter().map(|path| shown(path.file_name().unwrap_or_default().as_ref())));
        if self.skipped.is_empty() {
            None
        } else if self.skipped.iter().all(|path| is_description(path)) {
            Some(information!("skipped, being no data: {names}"))
        } else {
            Some(warning!("skipped, being other folders or files of other formats: {names}"))
        }
    }
}

/// The path itself, or the tables in it, in order of name, if it is a folder.
pub fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_dir() { Ok(Members::of_folder(path)?.tables) } else { Ok(vec![path.into()]) }
}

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
        let names = self.given.iter().chain(self.within).rev().map(|name| stem(name.as_ref()));
        let mut telling = names.enumerate().filter(|(step, name)| {
            if *step == 0 {
                self.within.as_os_str().is_empty() || !is_part_name(name)
            } else {
                !is_partition(name)
            }
        });
        telling.next().map_or_else(|| "data".into(), |(_, name)| name)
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
                    is_member: !location.within.as_os_str().is_empty(),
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
        if unpacked_bytes > limits::UNPACKED_BYTES {
            refuse!("it unpacks to more than the limit of {} GiB; split it", limits::UNPACKED_BYTES >> 30);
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
