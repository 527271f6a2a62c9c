//! A key explained to a person.

use super::metadata::EVENTS;
use super::{Key, algorithm};
use crate::wire::date;

const FLAGS: [(u16, &str); 4] =
    [(0x0100, "zone key"), (0x0200, "host key"), (0x0080, "revoked"), (0x0001, "key-signing key")];

impl Key {
    /// Lines of the form `Label: value`, without the private key. Their wording may change.
    pub fn describe(&self) -> String {
        let (flags, number) = (self.flags(), self.algorithm());
        let set = FLAGS.iter().filter(|(bit, _)| flags & bit != 0);
        let meanings: String = set.map(|(_, meaning)| format!(", {meaning}")).collect();
        let mut lines = vec![
            ("Owner", self.owner().to_string()),
            ("Algorithm", format!("{number} ({})", algorithm::name(number))),
            ("Flags", format!("{flags}{meanings}")),
            ("Key tag", self.tag().to_string()),
            ("Private key", if self.has_secret() { "present" } else { "absent" }.into()),
        ];
        match self.curve() {
            Some(curve) => lines.extend(curve.facts()),
            None if self.bits() == 0 => {}
            None => lines.extend([
                ("Size", format!("{} bits", self.bits())),
                ("Strength", format!("about {} bits", self.security_bits())),
            ]),
        }
        let events = EVENTS.iter().filter_map(|&(event, name)| Some((name, self.setting(event)?)));
        lines.extend(events.map(|(name, time)| (name, date::to_text(time))));
        lines.iter().map(|(label, value)| format!("{:13}{value}\n", format!("{label}:"))).collect()
    }
}
