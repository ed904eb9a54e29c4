//! Finds the tables behind a path: in a folder, an archive, a workbook or a plain file.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use super::{parquet, workbook};
use crate::error::{Result, refuse, refused};
use crate::files::{io_failure, limits, shown};
use crate::text::printable;

const TABLE_ENDINGS: [&str; 9] = ["csv", "tsv", "txt", "dat", "gz", "zip", "parquet", "xlsx", "xls"];

/// Takes a table's name, without its endings, and its text.
pub type Visitor<'a> = &'a mut dyn FnMut(&str, &mut dyn Read) -> Result<()>;

fn is_table(path: &Path) -> bool {
    let hidden = path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(['.', '~']));
    !hidden
        && path
            .extension()
            .is_some_and(|ending| TABLE_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// The file's name without its folders and endings.
pub fn stem(path: &Path) -> String {
    let mut name = PathBuf::from(path.file_name().unwrap_or_default());
    while is_table(&name) {
        name = name.file_stem().unwrap_or_default().into();
    }
    shown(&name)
}

/// The path itself, or the tables in it, in order of name, if it is a folder.
pub fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries = path
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>());
    let mut files = entries.map_err(|error| io_failure("list", path, &error))?;
    files.retain(|file| is_table(file) && !file.is_dir());
    files.sort();
    if files.is_empty() {
        refuse!("the folder {} holds no file that ends in {}", shown(path), TABLE_ENDINGS.join(", "));
    }
    Ok(files)
}

/// Shows `visitor` each table in a file. Formats are told by their first bytes, not by their names.
pub fn visit(path: &Path, visitor: Visitor) -> Result<()> {
    let mut file = BufReader::new(File::open(path).map_err(|error| io_failure("open", path, &error))?);
    file.fill_buf().map_err(|error| io_failure("read", path, &error))?;
    let visited = match file.buffer() {
        [b'P', b'K', 3, 4, ..] => visit_archive(file, &stem(path), visitor),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            workbook::text(file).and_then(|text| visitor(&stem(path), &mut text.as_bytes()))
        }
        [b'P', b'A', b'R', b'1', 0x15 | 0x19, ..] => {
            parquet::Text::open(path).and_then(|mut text| visitor(&stem(path), &mut text))
        }
        _ => visit_stream(file, &stem(path), visitor),
    };
    visited.map_err(|error| error.at(shown(path)))
}

pub fn visit_stream(mut stream: impl BufRead, name: &str, visitor: Visitor) -> Result<()> {
    if stream.fill_buf().is_ok_and(|start| start.starts_with(&[0x1f, 0x8b])) {
        visitor(name, &mut flate2::bufread::MultiGzDecoder::new(stream))
    } else {
        visitor(name, &mut stream)
    }
}

fn visit_archive(mut file: BufReader<File>, name: &str, visitor: Visitor) -> Result<()> {
    let damaged = |error: &dyn std::fmt::Display| {
        refused!("the archive cannot be read ({error}); unpack it, or fetch it again")
    };
    let mut archive = zip::ZipArchive::new(&mut file).map_err(|error| damaged(&error))?;
    let mut members: Vec<(PathBuf, usize, u64)> = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(|error| damaged(&error))?;
        members.push((String::from_utf8_lossy(member.name_raw()).into_owned().into(), index, member.size()));
    }
    let is_workbook =
        members.iter().any(|(path, ..)| path.starts_with("xl") || path.ends_with("content.xml"));
    let limit = if is_workbook { limits::WORKBOOK_BYTES } else { limits::UNPACKED_BYTES };
    if members.iter().fold(0_u64, |total, (.., size)| total.saturating_add(*size)) > limit {
        refuse!("it unpacks to more than the limit of {} GiB; split it, or save it as CSV", limit >> 30);
    }
    if is_workbook {
        file.rewind().map_err(|error| damaged(&error))?;
        return visitor(name, &mut Cursor::new(workbook::text(file)?));
    }
    members.retain(|(path, ..)| is_table(path) && !path.starts_with("__MACOSX"));
    members.sort();
    if members.is_empty() {
        refuse!("the archive holds no file that ends in csv, tsv or txt");
    }
    for (path, index, _) in members {
        let member = BufReader::new(archive.by_index(index).map_err(|error| damaged(&error))?);
        visit_stream(member, &stem(&path), visitor)
            .map_err(|error| error.at(printable(&path.to_string_lossy())))?;
    }
    Ok(())
}
