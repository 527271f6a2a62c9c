//! A key explained to a person.

use super::{Key, algorithm, rsa};

const FLAGS: [(u16, &str); 4] =
    [(0x0100, "zone key"), (0x0200, "host key"), (0x0080, "revoked"), (0x0001, "key-signing key")];

impl Key {
    /// Lines of the form `Label: value`, without the private key. Their wording may change.
    pub fn describe(&self) -> String {
        let number = self.algorithm();
        let mut facts = vec![
            ("Owner", self.owner().to_string()),
            ("Algorithm", format!("{number} ({})", algorithm::name(number))),
            ("Flags", self.describe_flags()),
            ("Key tag", self.tag().to_string()),
            ("Private key", self.describe_private_half().into()),
        ];
        facts.extend(self.describe_size());
        facts.extend(self.0.metadata.events());

        let mut text = String::new();
        for (label, value) in facts {
            text += &format!("{:13}{value}\n", format!("{label}:"));
        }
        text
    }

    fn describe_flags(&self) -> String {
        let mut text = self.flags().to_string();
        for (bit, meaning) in FLAGS {
            if self.flags() & bit != 0 {
                text += ", ";
                text += meaning;
            }
        }
        text
    }

    fn describe_private_half(&self) -> &'static str {
        if self.has_secret() {
            "present"
        } else if self.0.metadata.private_lines.is_empty() {
            "absent"
        } else if self.is_opaque() {
            "not read, since keyrr cannot use this key"
        } else {
            "absent: the .private file says that it is kept elsewhere"
        }
    }

    fn describe_size(&self) -> Vec<(&'static str, String)> {
        if let Some(curve) = self.curve() {
            return curve.facts();
        }
        if !self.is_opaque() {
            return vec![
                ("Size", format!("{} bits", self.bits())),
                ("Strength", format!("about {} bits", self.security_bits())),
            ];
        }
        match rsa::PublicNumbers::from_field(self.field()) {
            Ok(numbers) if algorithm::is_rsa(self.algorithm()) => {
                vec![("Size", format!("{} bits; keyrr verifies nothing with it", numbers.bits()))]
            }
            _ => Vec::new(),
        }
    }
}
