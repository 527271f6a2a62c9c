//! Unix time as YYYYMMDDHHMMSS in UTC.

use crate::error::{Result, error};

/// The last second of the year 9999.
pub(crate) const MAX: u64 = 253_402_300_799;
const DAY: u64 = 86_400;

/// The days from 1970 to the first of a month. Years that start in March have their leap day
/// last, and their months repeat in groups of five with 153 days.
fn days_before(year: u64, month: u64) -> u64 {
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719_468
}

pub(crate) fn to_text(time: u64) -> String {
    let (days, seconds) = (time / DAY, time % DAY);
    let year = (1970..=1970 + days / 365).rfind(|&y| days_before(y, 1) <= days).unwrap_or(1970);
    let month = (1..=12).rfind(|&month| days_before(year, month) <= days).unwrap_or(1);
    let day = days - days_before(year, month) + 1;
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{year:04}{month:02}{day:02}{hour:02}{minute:02}{second:02}")
}

/// Reads a time from 1970 on, written as YYYYMMDDHHMMSS in UTC, as Unix seconds.
pub fn time_from_text(text: &str) -> Result<u64> {
    let time = text.parse::<u64>().ok().filter(|_| text.len() == 14).and_then(|digits| {
        let pair = |place: u32| digits / 100u64.pow(place) % 100;
        let (year, month) = (digits / 100u64.pow(5), pair(4));
        let days = (year >= 1970 && month > 0).then(|| days_before(year, month))?;
        let time = (days + pair(3).checked_sub(1)?) * DAY + pair(2) * 3600 + pair(1) * 60 + pair(0);
        (to_text(time) == text).then_some(time)
    });
    time.ok_or_else(|| error!(Malformed, "the time is not a date of the form YYYYMMDDHHMMSS"))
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
