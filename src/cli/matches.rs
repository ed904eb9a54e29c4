//! The values of flags, from commands that may not have them.

use std::path::Path;

use clap::ArgMatches;

/// The value of a flag, if the command has it and it was given.
pub fn text<'a>(matches: &'a ArgMatches, name: &str) -> Option<&'a str> {
    texts(matches, name).first().copied()
}

/// Every value of a flag that may repeat.
pub fn texts<'a>(matches: &'a ArgMatches, name: &str) -> Vec<&'a str> {
    match matches.try_get_many::<String>(name) {
        Ok(Some(values)) => values.map(String::as_str).collect(),
        Ok(None) | Err(_) => Vec::new(),
    }
}

/// The file that a flag names. On Unix, `-` is standard output.
pub fn path<'a>(matches: &'a ArgMatches, name: &str) -> Option<&'a Path> {
    text(matches, name).map(|typed| Path::new(if cfg!(unix) && typed == "-" { "/dev/stdout" } else { typed }))
}

/// The value of a flag that counts something.
pub fn count(matches: &ArgMatches, name: &str) -> Option<usize> {
    matches.get_one::<u32>(name).map(|&count| count as usize)
}

/// The seed of the random numbers.
pub fn seed(matches: &ArgMatches) -> u64 {
    matches.get_one("seed").copied().unwrap_or_default()
}
