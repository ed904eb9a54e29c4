//! Times of day in their usual spellings.

use super::stamp::Time;
use crate::realized::ticks::NANOSECONDS;

/// The zones that files name by letters, with their hours east of UTC.
const NAMED_ZONES: [(&str, i32); 11] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("CET", 1),
    ("CEST", 2),
    ("BST", 1),
    ("JST", 9),
];

/// The value of one to nine digits, with no sign or mark.
pub fn digits(text: &str) -> Option<u32> {
    if text.len() > 9 || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}

/// Seconds east of UTC, from "Z", "EST", "+01:00", "-0500" or "UTC+8".
pub fn parse_offset(text: &str) -> Option<i32> {
    if let Some((_, hours)) = NAMED_ZONES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
        return Some(hours * 3600);
    }
    let signed = text.trim_start_matches("UTC").trim_start_matches("GMT");
    let size = signed.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match size.split_once(':') {
        Some(parts) => parts,
        None if size.len() == 4 => size.split_at_checked(2)?,
        None => (size, "0"),
    };
    let hours = digits(hours).filter(|&hours| hours < 24)?;
    let minutes = digits(minutes).filter(|&minutes| minutes < 60)?;
    let seconds = (hours * 3600 + minutes * 60) as i32;
    Some(if signed.starts_with('-') { -seconds } else { seconds })
}

/// The hour, minute and second of "9:30", "09:30:00", "930" or "093000".
fn parse_clock(clock: &str) -> Option<[u32; 3]> {
    if let Some((hour, rest)) = clock.split_once(':') {
        let (minute, second) = rest.split_once(':').unwrap_or((rest, "0"));
        return Some([digits(hour)?, digits(minute.get(..2)?)?, digits(second)?]);
    }
    let all = digits(clock)?;
    match clock.len() {
        1..=4 => Some([all / 100, all % 100, 0]),
        5..=6 => Some([all / 10_000, all / 100 % 100, all % 100]),
        _ => None,
    }
}

/// "09:30", "9:30:00.5 PM", "093000" or "930", each with an optional zone.
pub fn parse_time(text: &str) -> Option<Time> {
    let clock_end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let (clock, rest) = text.split_at(clock_end);
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    let [mut hour, minute, second] = parse_clock(clock)?;

    let mut zone = rest.trim();
    for (half, first_hour) in [("am", 0), ("pm", 12)] {
        if zone.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(half)) {
            hour = hour % 12 + first_hour;
            zone = zone[2..].trim();
        }
    }
    if hour >= 24 || minute >= 60 || second > 60 {
        return None;
    }
    let offset = if zone.is_empty() { None } else { Some(parse_offset(zone)?) };

    let fraction = fraction.get(..9).unwrap_or(fraction);
    let within_second = i64::from(digits(fraction)?) * 10_i64.pow(9 - fraction.len() as u32);
    let seconds = i64::from(hour * 3600 + minute * 60 + second);
    Some(Time { nanoseconds: seconds * NANOSECONDS + within_second, offset })
}
