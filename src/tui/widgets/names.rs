//! Shortens text to a width on the screen.

use std::collections::{HashMap, HashSet};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// As many of the letters as fit in `width` columns.
fn fitting(letters: impl Iterator<Item = char>, width: usize) -> Vec<char> {
    let mut used = 0;
    let mut kept = Vec::new();
    for letter in letters {
        used += letter.width().unwrap_or(0);
        if used > width {
            break;
        }
        kept.push(letter);
    }
    kept
}

/// At most `width` columns, of which `tail` come from the end. An ellipsis stands for what was cut.
fn elided(text: &str, width: usize, tail: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    if width == 0 {
        return String::new();
    }
    let start = fitting(text.chars(), width - 1 - tail);
    let end = fitting(text.chars().rev(), tail);
    start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
}

/// At most `width` columns, ending in an ellipsis if anything was cut.
pub fn clipped(text: &str, width: usize) -> String {
    elided(text, width, 0)
}

/// The start that all the texts share.
pub fn common_start<S: AsRef<str>>(texts: &[S]) -> &str {
    let mut shared = texts.first().map_or("", AsRef::as_ref);
    for text in texts {
        let same = shared.chars().zip(text.as_ref().chars()).take_while(|(ours, theirs)| ours == theirs);
        shared = &shared[..same.map(|(letter, _)| letter.len_utf8()).sum()];
    }
    shared
}

fn distinct<S: AsRef<str>>(names: &[S]) -> usize {
    names.iter().map(AsRef::as_ref).collect::<HashSet<_>>().len()
}

/// Shortens names that begin alike, by leaving out most of what they share.
fn told_apart(names: &[&str], width: usize) -> Vec<String> {
    let shared = common_start(names);
    let head: String = fitting(shared.chars(), width / 3).into_iter().collect();
    let room = width.saturating_sub(head.width() + 1);
    let word_start = shared.rfind([' ', '-', '_', '.']).map_or(0, |blank| blank + 1);
    // The word in which they part is kept whole if there is room to show where they do.
    let resume = if shared[word_start..].width() <= room / 2 { word_start } else { shared.len() };

    let with_tail = |tail: usize| -> Vec<String> {
        names.iter().map(|name| format!("{head}…{}", elided(&name[resume..], room, tail))).collect()
    };
    let best = (0..room).rev().map(with_tail).max_by_key(|short| distinct(short));
    best.unwrap_or_else(|| names.iter().map(|name| clipped(name, width)).collect())
}

/// Shortens together the names that are too long and begin with the same `start` columns.
fn shortened_in_groups(names: &[&str], width: usize, start: usize) -> Vec<String> {
    let mut short: Vec<String> = names.iter().map(|name| clipped(name, width)).collect();
    let mut alike: HashMap<String, Vec<usize>> = HashMap::new();
    for (place, name) in names.iter().enumerate().filter(|(_, name)| name.width() > width) {
        alike.entry(clipped(name, start)).or_default().push(place);
    }
    for places in alike.into_values() {
        let group: Vec<&str> = places.iter().map(|&place| names[place]).collect();
        if distinct(&group) > 1 {
            for (place, name) in places.into_iter().zip(told_apart(&group, width)) {
                short[place] = name;
            }
        }
    }
    short
}

/// The names in at most `width` columns each, cut so that different names still look different.
pub fn shortened<S: AsRef<str>>(names: &[S], width: usize) -> Vec<String> {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    let mut best: Vec<String> = names.iter().map(|name| clipped(name, width)).collect();
    for start in [width, width * 2 / 3, width / 3] {
        if distinct(&best) == distinct(&names) {
            break;
        }
        let grouped = shortened_in_groups(&names, width, start);
        if distinct(&grouped) > distinct(&best) {
            best = grouped;
        }
    }
    best
}

/// The columns that the widest of the texts takes.
pub fn widest<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> usize {
    texts.into_iter().map(|text| text.as_ref().width()).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_letters_count_twice() {
        assert_eq!(clipped("日本株式会社", 6), "日本…");
    }

    #[test]
    fn names_that_begin_and_end_alike_stay_distinguishable() {
        let names = [
            "Harbour Total Stock Market Index Admiral",
            "Harbour Total Stock Market Index Investor",
            "Harbour Total Bond Market Index Admiral",
            "Harbour Total Bond Market Index Investor",
            "AAPL",
        ];
        for width in 8..45 {
            let short = shortened(&names, width);
            assert_eq!(distinct(&short), names.len(), "{short:?}");
            assert!(widest(&short) <= width, "{short:?}");
        }
    }
}
