//! Unix time as YYYYMMDDHHMMSS in UTC.

use crate::error::{Result, error};
use std::ops::Range;

/// The last second of the year 9999.
pub(crate) const MAX: u64 = 253_402_300_799;
const DAY: u64 = 86_400;
const HOUR: u64 = 3600;
const MINUTE: u64 = 60;

const FIRST_YEAR: u64 = 1970;
/// The days from 1 March of the year 0 to 1 January 1970.
const DAYS_BEFORE_1970: u64 = 719_468;

/// The days from 1970 to the first of a month, for a year from 1970 on and a month from 1 on.
fn days_before(year: u64, month: u64) -> u64 {
    // A year that starts in March has its leap day last, and its months repeat in groups of five
    // with 153 days.
    let (year, months_since_march) =
        if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let leap_days = year / 4 - year / 100 + year / 400;
    let days_since_march = (153 * months_since_march + 2) / 5;
    365 * year + leap_days + days_since_march - DAYS_BEFORE_1970
}

pub(crate) fn to_text(time: u64) -> String {
    let days = time / DAY;
    // Leap days make this guess too late, by a few years at most.
    let mut year = FIRST_YEAR + days / 365;
    while days_before(year, 1) > days {
        year -= 1;
    }
    let mut month = 12;
    while days_before(year, month) > days {
        month -= 1;
    }
    let day = days - days_before(year, month) + 1;
    let hour = time % DAY / HOUR;
    let minute = time % HOUR / MINUTE;
    let second = time % MINUTE;
    format!("{year:04}{month:02}{day:02}{hour:02}{minute:02}{second:02}")
}

/// Reads a time from 1970 on, written as YYYYMMDDHHMMSS in UTC, as Unix seconds.
pub fn time_from_text(text: &str) -> Result<u64> {
    match add_up(text) {
        // A date such as 30 February comes back as another text.
        Some(time) if to_text(time) == text => Ok(time),
        _ => Err(error!(Malformed, "the time is not a date of the form YYYYMMDDHHMMSS")),
    }
}

/// The seconds that the fields of a date add up to, even if one of them is too large.
fn add_up(text: &str) -> Option<u64> {
    let field = |digits: Range<usize>| text.get(digits)?.parse::<u64>().ok();
    let year = field(0..4)?;
    let month = field(4..6)?;
    let day = field(6..8)?;
    let hour = field(8..10)?;
    let minute = field(10..12)?;
    let second = field(12..14)?;
    if text.len() != 14 || year < FIRST_YEAR || month == 0 || day == 0 {
        return None;
    }
    let days = days_before(year, month) + day - 1;
    Some(days * DAY + hour * HOUR + minute * MINUTE + second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_convert_as_the_date_command_does() {
        let known = [
            (0, "19700101000000"),
            (951_868_799, "20000229235959"),
            (4_107_542_400, "21000301000000"),
            (MAX, "99991231235959"),
        ];
        for (time, text) in known {
            assert_eq!((to_text(time), time_from_text(text)), (text.into(), Ok(time)));
        }
        for bad in ["21000229000000", "19691231235959", "20260001000000", "20260101240000", "2026"]
        {
            assert!(time_from_text(bad).is_err(), "{bad}");
        }
    }
}
