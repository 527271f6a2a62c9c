//! Who may change what. Nothing is allowed that is not granted here.

use super::dns::{self, TYPE_A, TYPE_AAAA};
use crate::Result;
use crate::arguments::usage;
use keyrr::Name;
use std::collections::HashMap;

/// The types that a machine may change at its own name.
pub const ADDRESS_TYPES: [u16; 2] = [TYPE_A, TYPE_AAAA];

/// A name and all that is below it.
struct Subtree {
    top: Name,
    /// With none listed, all types are granted.
    types: Option<Vec<u16>>,
}

#[derive(Default)]
pub struct Grants {
    /// By identity, in the form of `Credential::identity`.
    subtrees: HashMap<String, Vec<Subtree>>,
    machine_realms: Vec<String>,
}

/// What one identity has been granted.
pub struct Rights<'a> {
    subtrees: &'a [Subtree],
    /// The name of a machine that may change its own addresses.
    machine: Option<Name>,
}

impl Grants {
    /// Adds the value of a `--grant`. A principal may have `=` in it; a name writes that as `\061`.
    pub fn add(&mut self, grant: &str) -> Result<()> {
        let Some((identity, subtree)) = grant.rsplit_once('=') else {
            return usage(format!("--grant takes IDENTITY=NAME[:TYPE,...], not {grant:?}"));
        };
        match (read_identity(identity), read_subtree(subtree)) {
            (Ok(identity), Ok(subtree)) => self.subtrees.entry(identity).or_default().push(subtree),
            (Err(cause), _) | (_, Err(cause)) => {
                return usage(format!("--grant {grant:?}: {cause}"));
            }
        }
        Ok(())
    }

    /// Adds the value of a `--grant-machines`.
    pub fn add_machines(&mut self, realm: &str) -> Result<()> {
        if !is_host_name(realm) {
            return usage(format!("--grant-machines takes a realm, not {realm:?}"));
        }
        self.machine_realms.push(realm.into());
        Ok(())
    }

    pub fn of(&self, identity: &str) -> Rights<'_> {
        let subtrees = self.subtrees.get(identity).map_or(&[][..], Vec::as_slice);
        Rights { subtrees, machine: self.machine_name(identity) }
    }

    /// The DNS name of a machine's principal. Kerberos compares realms with their letter case.
    fn machine_name(&self, identity: &str) -> Option<Name> {
        let (account, realm) = identity.split_once('@')?;
        if !self.machine_realms.iter().any(|granted| granted == realm) {
            return None;
        }
        let name = match (account.strip_prefix("host/"), account.strip_suffix('$')) {
            (Some(host), None) => host.to_string(),
            (None, Some(label)) if !label.contains('.') => format!("{label}.{realm}"),
            _ => return None,
        };
        if is_host_name(&name) { name.parse().ok() } else { None }
    }
}

impl Rights<'_> {
    /// Whether the identity may change records of this type. `TYPE_ANY` stands for all types.
    pub fn may_change(&self, name: &Name, rtype: u16) -> bool {
        let granted = |subtree: &Subtree| {
            let has_type = subtree.types.as_ref().is_none_or(|types| types.contains(&rtype));
            has_type && name.is_within(&subtree.top)
        };
        self.subtrees.iter().any(granted) || self.is_machine(name) && ADDRESS_TYPES.contains(&rtype)
    }

    /// Whether the identity may learn what a name has, which it may if it can change any of it.
    pub fn may_read(&self, name: &Name) -> bool {
        self.subtrees.iter().any(|subtree| name.is_within(&subtree.top)) || self.is_machine(name)
    }

    /// Whether the identity may change some name at or below `zone`.
    pub fn reach_into(&self, zone: &Name) -> bool {
        let mut tops = self.subtrees.iter().map(|subtree| &subtree.top).chain(&self.machine);
        tops.any(|top| top.is_within(zone)) || self.may_read(zone)
    }

    /// Whether the identity is the machine of this name.
    pub fn is_machine(&self, name: &Name) -> bool {
        self.machine.as_ref() == Some(name)
    }
}

/// Leaves out wildcards, and the escapes that Kerberos and the DNS would read in different ways.
fn is_host_name(text: &str) -> bool {
    let is_plain = |octet: u8| octet.is_ascii_alphanumeric() || b"-_".contains(&octet);
    text.split('.').all(|label| !label.is_empty() && label.bytes().all(is_plain))
}

/// A principal has an `@` and is taken as it is. Anything else is the name of a key.
fn read_identity(text: &str) -> Result<String> {
    if text.contains('@') && !text.ends_with('.') {
        return Ok(text.into());
    }
    let name: Name = text.parse()?;
    Ok(name.to_string().to_ascii_lowercase())
}

fn read_subtree(text: &str) -> Result<Subtree> {
    let Some((top, list)) = text.split_once(':') else {
        return Ok(Subtree { top: text.parse()?, types: None });
    };
    let mut types = Vec::new();
    for word in list.split(',') {
        match dns::type_from_text(word) {
            Some(rtype) if dns::is_data_type(rtype) => types.push(rtype),
            _ => return Err(format!("{word:?} is not a type of record, as TXT or TYPE16").into()),
        }
    }
    Ok(Subtree { top: top.parse()?, types: Some(types) })
}
