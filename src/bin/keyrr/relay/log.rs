//! The log: one line for each decision, on standard error.

use std::io::Write;

/// A longer line is cut. The longest name takes 1004 characters as text.
const MAX_LINE_LEN: usize = 4096;

/// Writes one line. All text passes through here, so no peer can forge a line or drive a terminal.
pub fn log(text: &str) {
    // A log that cannot be written must not stop the service.
    let _ = std::io::stderr().write_all(to_line(text).as_bytes());
}

/// Printable ASCII and a newline. Any other octet is escaped as in a zone file.
fn to_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len() + 1);
    for octet in text.bytes() {
        if line.len() >= MAX_LINE_LEN {
            line.push_str("...");
            break;
        }
        match octet {
            b' '..=b'~' => line.push(octet.into()),
            _ => line.push_str(&format!("\\{octet:03}")),
        }
    }
    line.push('\n');
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outside_text_stays_on_one_short_line() {
        assert_eq!(to_line("a\r\n\x1b[2J\u{e9}"), "a\\013\\010\\027[2J\\195\\169\n");
        assert_eq!(to_line(&"\n".repeat(9999)).len(), MAX_LINE_LEN + "...\n".len());
    }
}
