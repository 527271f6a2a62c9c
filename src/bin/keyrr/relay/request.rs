//! What a request asks for, and whether it may pass. Nothing here does any I/O.
//!
//! The message for the upstream is built from the parts that were checked. A client's flags, EDNS
//! options and additional records never reach the upstream.

use super::dns::{self, *};
use super::grants::{ADDRESS_TYPES, Rights};
use keyrr::{PlainMessage, PlainRecord};

/// The message to send upstream for a request. `rights` is `None` if the request is not signed.
pub fn admit(request: &PlainMessage, rights: Option<&Rights<'_>>) -> Result<PlainMessage, Refusal> {
    check_edns(request)?;
    match (request.flags & OPCODE_MASK, rights) {
        (OPCODE_QUERY, _) => admit_query(request, rights),
        (OPCODE_UPDATE, Some(rights)) => admit_update(request, rights),
        (OPCODE_UPDATE, None) => refuse(Rcode::REFUSED, "the update is not signed"),
        (OPCODE_NOTIFY, _) => refuse(Rcode::REFUSED, "NOTIFY is not passed on"),
        _ => refuse(Rcode::NOTIMP, "the opcode is not QUERY or UPDATE"),
    }
}

/// RFC 6891, sections 6.1.1 and 6.1.3.
fn check_edns(request: &PlainMessage) -> Result<(), Refusal> {
    let mut opts = request.additional.iter().filter(|record| record.rtype == TYPE_OPT);
    let Some(opt) = opts.next() else { return Ok(()) };
    if opts.next().is_some() || opt.owner.as_wire() != [0] {
        return refuse(Rcode::FORMERR, "there is a second OPT, or its owner is not the root");
    }
    let [_, version, _, _] = opt.ttl.to_be_bytes();
    if version != 0 {
        return refuse(Rcode::BADVERS, format!("the EDNS version is {version}"));
    }
    Ok(())
}

/// The one question of a query, or the zone of an update.
fn sole_question(request: &PlainMessage) -> Result<&PlainRecord, Refusal> {
    match &request.questions[..] {
        [question] if question.class == CLASS_IN => Ok(question),
        [_] => refuse(Rcode::REFUSED, "the class is not IN"),
        all => refuse(Rcode::FORMERR, format!("there are {} questions", all.len())),
    }
}

/// Anybody may find a zone and its servers. A signer may also read the names that it is granted.
fn admit_query(
    request: &PlainMessage,
    rights: Option<&Rights<'_>>,
) -> Result<PlainMessage, Refusal> {
    let question = sole_question(request)?;
    match (question.rtype, rights) {
        (TYPE_SOA | TYPE_NS, _) => {}
        (rtype, _) if !is_data_type(rtype) => {
            return refuse(Rcode::REFUSED, "transfers and other meta-queries are not passed on");
        }
        (_, None) => return refuse(Rcode::REFUSED, "only SOA and NS need no signature"),
        (_, Some(rights)) if rights.may_read(&question.owner) => {}
        (_, Some(_)) => return refuse(Rcode::REFUSED, "the name is not granted"),
    }
    Ok(dns::query(&question.owner, question.rtype))
}

/// An update passes as a whole or not at all.
fn admit_update(request: &PlainMessage, rights: &Rights<'_>) -> Result<PlainMessage, Refusal> {
    let zone = sole_question(request)?;
    if zone.rtype != TYPE_SOA {
        return refuse(Rcode::FORMERR, "the zone's type is not SOA");
    }
    let prerequisites = &request.answers;

    let mut changes = Vec::new();
    for change in &request.authority {
        changes.extend(admit_change(change, rights)?);
    }
    // A prerequisite changes nothing, but the reply tells whether it holds.
    let additional = request.additional.iter().filter(|record| record.rtype != TYPE_OPT);
    for record in prerequisites.iter().chain(additional) {
        if !rights.may_read(&record.owner) {
            return not_granted(record);
        }
    }
    if !rights.reach_into(&zone.owner) {
        return refuse(Rcode::REFUSED, "nothing in the zone is granted");
    }

    if let Some(record) = prerequisites.iter().find(|record| !is_prerequisite(record)) {
        return refuse(Rcode::FORMERR, format!("{} is no form of prerequisite", describe(record)));
    }
    for record in prerequisites.iter().chain(&changes) {
        if !record.owner.is_within(&zone.owner) {
            return refuse(Rcode::NOTZONE, format!("{} is outside the zone", describe(record)));
        }
    }
    Ok(PlainMessage {
        flags: OPCODE_UPDATE,
        questions: vec![zone.clone()],
        answers: prerequisites.clone(),
        authority: changes,
        ..PlainMessage::default()
    })
}

/// The records that go upstream for one record of the update section.
fn admit_change(change: &PlainRecord, rights: &Rights<'_>) -> Result<Vec<PlainRecord>, Refusal> {
    let admitted = if rights.may_change(&change.owner, change.rtype) {
        vec![change.clone()]
    } else if change.rtype == TYPE_ANY && rights.is_machine(&change.owner) {
        // Samba's `net ads dns register` starts by deleting all that its name has. The relay
        // cannot see what else is there, so it deletes the addresses alone.
        ADDRESS_TYPES.map(|rtype| PlainRecord { rtype, ..change.clone() }).into()
    } else {
        return not_granted(change);
    };
    if !is_change(change) {
        return refuse(Rcode::FORMERR, format!("{} is no form of change", describe(change)));
    }
    Ok(admitted)
}

fn not_granted<T>(record: &PlainRecord) -> Result<T, Refusal> {
    refuse(Rcode::REFUSED, format!("{} is not granted", describe(record)))
}

/// The forms of RFC 2136, section 2.5. Servers differ in what they make of any other.
fn is_change(record: &PlainRecord) -> bool {
    match record.class {
        CLASS_IN => is_data_type(record.rtype),
        CLASS_NONE => is_data_type(record.rtype) && record.ttl == 0,
        CLASS_ANY => names_rrsets(record),
        _ => false,
    }
}

/// The forms of RFC 2136, section 2.4. The upstream judges the TTL of one that has RDATA.
fn is_prerequisite(record: &PlainRecord) -> bool {
    match record.class {
        CLASS_IN => is_data_type(record.rtype),
        CLASS_NONE | CLASS_ANY => names_rrsets(record),
        _ => false,
    }
}

/// Whether a record stands for one RRset of its owner, or for all of them.
fn names_rrsets(record: &PlainRecord) -> bool {
    let has_type = is_data_type(record.rtype) || record.rtype == TYPE_ANY;
    has_type && record.ttl == 0 && record.rdata.is_empty()
}

#[cfg(test)]
mod tests;
