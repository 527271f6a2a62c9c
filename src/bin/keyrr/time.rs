//! Times and durations, as the options of BIND's tools spell them.

use crate::Result;
use crate::arguments::{Arguments, usage};
use keyrr::time_from_text;

pub const DAY: u64 = 86_400;

const UNITS: [(&str, u64); 8] = [
    ("y", 365 * DAY),
    ("mo", 30 * DAY),
    ("w", 7 * DAY),
    ("d", DAY),
    ("h", 3600),
    ("mi", 60),
    ("s", 1),
    ("", 1),
];

/// What an option says about a time.
#[derive(Clone, Copy)]
pub enum When {
    NotGiven,
    Never,
    At(u64),
}

impl When {
    pub fn from_option(arguments: &Arguments, option: &str, now: u64) -> Result<Self> {
        match arguments.text(option)? {
            None => Ok(Self::NotGiven),
            Some(text) if is_none(text) => Ok(Self::Never),
            Some(text) => match time(text, now) {
                Some(time) => Ok(Self::At(time)),
                None => usage(format!("{option}: {text:?} is not a time")),
            },
        }
    }

    /// The time, or `default` if the option was not given.
    pub fn or(self, default: Option<u64>) -> Option<u64> {
        match self {
            Self::NotGiven => default,
            Self::Never => None,
            Self::At(time) => Some(time),
        }
    }
}

/// The seconds of an option such as `-L 1h`.
pub fn duration_option(arguments: &Arguments, option: &str) -> Result<Option<u64>> {
    match arguments.text(option)? {
        Some(text) if !is_none(text) => match duration(text) {
            Some(seconds) => Ok(Some(seconds)),
            None => usage(format!("{option} cannot be {text:?}")),
        },
        _ => Ok(None),
    }
}

fn is_none(text: &str) -> bool {
    ["none", "never", "unset"].iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn duration(text: &str) -> Option<u64> {
    let (count, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, seconds) = UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    count.parse::<u64>().ok()?.checked_mul(*seconds)
}

/// A date, an offset from now, or a date and an offset from it.
fn time(text: &str, now: u64) -> Option<u64> {
    let Some(sign) = text.find(['+', '-']) else { return date(text, now) };
    let start = if sign == 0 { now } else { date(&text[..sign], now)? };
    let offset = duration(&text[sign + 1..])?;
    if text[sign..].starts_with('+') {
        start.checked_add(offset)
    } else {
        start.checked_sub(offset)
    }
}

/// `now`, YYYYMMDD, YYYYMMDDHHMMSS, or the ten digits of a Unix time.
fn date(text: &str, now: u64) -> Option<u64> {
    match text.len() {
        _ if text.eq_ignore_ascii_case("now") => Some(now),
        8 => time_from_text(&format!("{text}000000")).ok(),
        10 => text.parse().ok(),
        _ => time_from_text(text).ok(),
    }
}
