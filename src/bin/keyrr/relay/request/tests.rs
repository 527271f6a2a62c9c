//! Who may pass, case by case.

use super::*;
use crate::relay::grants::Grants;

const ZONE: &str = "example.test. IN SOA";
const OK: Rcode = Rcode::NOERROR;

fn grants() -> Grants {
    let mut grants = Grants::default();
    grants.add("Wide=sub.Example.test").unwrap();
    grants.add("wide.=sub.other.test.").unwrap();
    grants.add("acme=_acme.example.test:txt,TYPE257").unwrap();
    grants.add("a=b@EXAMPLE.TEST=example.test").unwrap();
    grants.add_machines("EXAMPLE.TEST").unwrap();
    grants
}

/// `OWNER CLASS TYPE [TTL [RDATA]]`.
fn record(text: &str) -> PlainRecord {
    let words: Vec<_> = text.split(' ').collect();
    let class = match words[1] {
        "IN" => CLASS_IN,
        "NONE" => CLASS_NONE,
        "ANY" => CLASS_ANY,
        number => number.parse().unwrap(),
    };
    PlainRecord {
        owner: words[0].parse().unwrap(),
        rtype: type_from_text(words[2]).unwrap(),
        class,
        ttl: words.get(3).map_or(0, |ttl| ttl.parse().unwrap()),
        rdata: words.get(4).map_or(Vec::new(), |rdata| rdata.as_bytes().into()),
    }
}

fn records(texts: &[&str]) -> Vec<PlainRecord> {
    texts.iter().copied().map(record).collect()
}

fn update(changes: &[&str]) -> PlainMessage {
    PlainMessage {
        flags: OPCODE_UPDATE,
        questions: records(&[ZONE]),
        authority: records(changes),
        ..PlainMessage::default()
    }
}

fn code(identity: Option<&str>, request: &PlainMessage) -> Rcode {
    let grants = grants();
    let rights = identity.map(|identity| grants.of(identity));
    admit(request, rights.as_ref()).map_or_else(|refusal| refusal.rcode, |_| OK)
}

#[test]
fn a_grant_covers_its_name_and_what_is_below_in_any_letter_case() {
    let cases = [
        ("sub.example.test.", OK),
        ("A.b.SUB.example.TEST.", OK),
        ("*.sub.example.test.", OK),
        ("example.test.", Rcode::REFUSED),
        ("*.example.test.", Rcode::REFUSED),
        ("xsub.example.test.", Rcode::REFUSED),
        (r"a\.sub.example.test.", Rcode::REFUSED),
        (r"a\003sub.example.test.", Rcode::REFUSED),
        ("sub.example.test.example.test.", Rcode::REFUSED),
        (".", Rcode::REFUSED),
        ("sub.other.test.", Rcode::NOTZONE),
    ];
    for (owner, expected) in cases {
        for form in ["IN A 60 addr", "NONE A 0 addr", "ANY A", "ANY ANY"] {
            let request = update(&["sub.example.test. ANY TXT", &format!("{owner} {form}")]);
            assert_eq!(code(Some("wide."), &request), expected, "{owner} {form}");
        }
    }
}

#[test]
fn nothing_is_allowed_by_default() {
    for request in [update(&["sub.example.test. IN A 60 addr"]), update(&[])] {
        assert_eq!(code(Some("wide."), &request), OK);
        assert_eq!(code(Some("a=b@EXAMPLE.TEST"), &request), OK);
        for identity in [None, Some("other."), Some("wide"), Some("A=B@EXAMPLE.TEST")] {
            assert_eq!(code(identity, &request), Rcode::REFUSED, "{identity:?}");
        }
    }
    let elsewhere = PlainMessage { questions: records(&["third.test. IN SOA"]), ..update(&[]) };
    assert_eq!(code(Some("wide."), &elsewhere), Rcode::REFUSED);
}

#[test]
fn a_list_of_types_holds_for_deletions_too() {
    let cases = [
        ("IN TXT 60 text", OK),
        ("NONE TXT 0 text", OK),
        ("ANY CAA", OK),
        ("IN NS 60 name", Rcode::REFUSED),
        ("NONE A 0 addr", Rcode::REFUSED),
        ("ANY A", Rcode::REFUSED),
        ("ANY ANY", Rcode::REFUSED),
        ("NONE ANY", Rcode::REFUSED),
    ];
    for (form, expected) in cases {
        let request = update(&[&format!("_acme.example.test. {form}")]);
        assert_eq!(code(Some("acme."), &request), expected, "{form}");
    }
}

#[test]
fn only_the_forms_of_rfc_2136_pass() {
    let forms = [
        "IN ANY",
        "IN OPT",
        "IN TYPE0",
        "IN TYPE249",
        "ANY AXFR",
        "ANY A 1",
        "ANY A 0 addr",
        "NONE A 1 addr",
        "3 A 60 addr",
    ];
    for form in forms {
        let text = format!("sub.example.test. {form}");
        assert_eq!(code(Some("wide."), &update(&[&text])), Rcode::FORMERR, "{form}");
        let conditional = PlainMessage { answers: records(&[&text]), ..update(&[]) };
        assert_eq!(code(Some("wide."), &conditional), Rcode::FORMERR, "{form}");
    }
    assert_eq!(code(Some("wide."), &update(&["sub.example.test. NONE ANY"])), Rcode::FORMERR);
}

#[test]
fn an_update_names_one_zone_of_class_in() {
    let cases: [(&[&str], Rcode); 5] = [
        (&[], Rcode::FORMERR),
        (&[ZONE, ZONE], Rcode::FORMERR),
        (&["example.test. IN A"], Rcode::FORMERR),
        (&["example.test. ANY SOA"], Rcode::REFUSED),
        (&["deep.sub.example.test. IN SOA"], Rcode::NOTZONE),
    ];
    for (zones, expected) in cases {
        let request =
            PlainMessage { questions: records(zones), ..update(&["sub.example.test. ANY A"]) };
        assert_eq!(code(Some("wide."), &request), expected, "{zones:?}");
    }
}

#[test]
fn prerequisites_and_additional_records_stay_within_the_granted_names() {
    for (owner, expected) in [("_acme.example.test.", OK), ("ns.example.test.", Rcode::REFUSED)] {
        let change = update(&["_acme.example.test. ANY TXT"]);
        for form in ["NONE CNAME", "NONE ANY", "ANY ANY", "IN A 0 addr"] {
            let extra = records(&[&format!("{owner} {form}")]);
            let conditional = PlainMessage { answers: extra.clone(), ..change.clone() };
            assert_eq!(code(Some("acme."), &conditional), expected, "{owner} {form}");
            let with_glue = PlainMessage { additional: extra, ..change.clone() };
            assert_eq!(code(Some("acme."), &with_glue), expected, "{owner} {form}");
        }
    }
}

#[test]
fn a_machine_changes_the_addresses_of_its_own_name() {
    let cases = [
        ("host/pc.example.test@EXAMPLE.TEST", "pc.example.test. ANY A", OK),
        ("PC$@EXAMPLE.TEST", "pc.example.test. ANY AAAA", OK),
        ("PC$@EXAMPLE.TEST", "pc.example.test. ANY TXT", Rcode::REFUSED),
        ("PC$@EXAMPLE.TEST", "a.pc.example.test. ANY A", Rcode::REFUSED),
        ("PC$@EXAMPLE.TEST", "ns.example.test. ANY ANY", Rcode::REFUSED),
        ("PC$@example.test", "pc.example.test. ANY A", Rcode::REFUSED),
        ("PC@EXAMPLE.TEST", "pc.example.test. ANY A", Rcode::REFUSED),
        ("$@EXAMPLE.TEST", "example.test. ANY A", Rcode::REFUSED),
        ("*$@EXAMPLE.TEST", "*.example.test. ANY A", Rcode::REFUSED),
        ("a.pc$@EXAMPLE.TEST", "a.pc.example.test. ANY A", Rcode::REFUSED),
        (r"\112c$@EXAMPLE.TEST", "pc.example.test. ANY A", Rcode::REFUSED),
        ("PC$@EXAMPLE.TEST@EVIL.TEST", "pc.example.test. ANY A", Rcode::REFUSED),
        ("host/pc.example.test@EVIL.TEST", "pc.example.test. ANY A", Rcode::REFUSED),
        ("HTTP/pc.example.test@EXAMPLE.TEST", "pc.example.test. ANY A", Rcode::REFUSED),
        ("host/pc.example.test/x@EXAMPLE.TEST", "pc.example.test. ANY A", Rcode::REFUSED),
        (r"pc\$\@example.test.", "pc.example.test. ANY A", Rcode::REFUSED),
    ];
    for (identity, change, expected) in cases {
        assert_eq!(code(Some(identity), &update(&[change])), expected, "{identity}: {change}");
    }
}

#[test]
fn a_machine_that_deletes_all_it_has_loses_only_its_addresses() {
    let request = update(&["pc.example.test. ANY ANY", "pc.example.test. IN A 60 addr"]);
    let sent = admit(&request, Some(&grants().of("PC$@EXAMPLE.TEST"))).unwrap();
    let narrowed =
        ["pc.example.test. ANY A", "pc.example.test. ANY AAAA", "pc.example.test. IN A 60 addr"];
    assert_eq!(sent, update(&narrowed));
}

#[test]
fn a_stranger_looks_up_soa_and_ns_and_a_signer_its_own_names_too() {
    let cases = [
        ("other.test. IN SOA", OK, OK),
        ("example.test. IN NS", OK, OK),
        ("sub.example.test. IN A", Rcode::REFUSED, OK),
        ("ns.example.test. IN A", Rcode::REFUSED, Rcode::REFUSED),
        ("sub.example.test. IN AXFR", Rcode::REFUSED, Rcode::REFUSED),
        ("sub.example.test. IN IXFR", Rcode::REFUSED, Rcode::REFUSED),
        ("sub.example.test. IN ANY", Rcode::REFUSED, Rcode::REFUSED),
        ("example.test. 3 SOA", Rcode::REFUSED, Rcode::REFUSED),
    ];
    for (question, for_stranger, for_signer) in cases {
        let query = PlainMessage { questions: records(&[question]), ..PlainMessage::default() };
        assert_eq!(code(None, &query), for_stranger, "{question}");
        assert_eq!(code(Some("wide."), &query), for_signer, "{question}");
    }
    let two = records(&[ZONE, "example.test. IN AXFR"]);
    assert_eq!(code(None, &PlainMessage { questions: two, ..Default::default() }), Rcode::FORMERR);
}

#[test]
fn other_opcodes_and_odd_edns_are_turned_away() {
    let with_flags = |flags| PlainMessage { flags, ..update(&[]) };
    assert_eq!(code(Some("wide."), &with_flags(OPCODE_NOTIFY)), Rcode::REFUSED);
    assert_eq!(code(Some("wide."), &with_flags(2 << 11)), Rcode::NOTIMP);
    let cases: [(&[&str], Rcode); 4] = [
        (&[". 1232 OPT 32768 options"], OK),
        (&[". 1232 OPT 65536"], Rcode::BADVERS),
        (&[". 1232 OPT", ". 1232 OPT"], Rcode::FORMERR),
        (&["ns.example.test. 1232 OPT"], Rcode::FORMERR),
    ];
    for (opts, expected) in cases {
        let request = PlainMessage { additional: records(opts), ..update(&[]) };
        assert_eq!(code(Some("wide."), &request), expected, "{opts:?}");
    }
}
