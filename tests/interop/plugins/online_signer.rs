//! The answers of the named plug-in, as delv and Unbound judge them.

use super::hosts::{
    Named, dig, is_authentic, keygen, lines_with, plugin, primary, trust_anchors, unbound,
};
use crate::harness::{Scratch, Server, assert_has};

const RECORDS: &str = "
www A 192.0.2.1
www A 192.0.2.2
www CAA 0 issue \"ca.test\"
www TYPE65280 \\# 0
@ MX 10 WWW
a.b.empty A 192.0.2.3
*.wild A 192.0.2.4
*.wild-alias CNAME www
x.*.empty-wild TXT below
alias CNAME alias2
alias2 CNAME www
dangling CNAME missing
to-unsigned CNAME www.unsigned
moved DNAME b.empty
unsigned NS ns.unsigned
unsigned TXT occluded
ns.unsigned A 127.0.0.1
secure NS ns.secure
ns.secure A 127.0.0.1
";

/// example.test. has a KSK and a ZSK. Another server has its two children, of which one is signed.
struct Family {
    parent: Server,
    children: Server,
    ksk: String,
    zsk: String,
    dir: Scratch,
}

impl Family {
    fn start() -> Self {
        let dir = Scratch::new();
        let ksk = keygen(&dir, "-a 13 -f KSK example.test");
        let zsk = keygen(&dir, "-a 13 example.test");
        let child_key = keygen(&dir, "-a 15 -f KSK secure.example.test");
        let records = RECORDS.to_owned() + &dir.run(&format!("dnssec-dsfromkey {child_key}"));

        let statements =
            plugin(&format!(r#""{ksk}"; "{zsk}";"#)) + &primary(&dir, "example.test", &records, "");
        let parent = Named { statements: &statements, ..Named::default() }.start(&dir);
        let statements = plugin(&child_key)
            + &primary(&dir, "secure.example.test", "www A 192.0.2.6\n", "")
            + &primary(&dir, "unsigned.example.test", "www A 192.0.2.7\n", "");
        let children = Named { statements: &statements, ..Named::default() }.start(&dir);
        Self { parent, children, ksk, zsk, dir }
    }

    fn ask(&self, question: &str) -> String {
        dig(&self.dir, &self.parent, question)
    }
}

/// A name of 255 octets, if the first label has 48.
fn long_name(first_label: &str) -> String {
    let label = "x".repeat(63);
    format!("{first_label}.{label}.{label}.{label}.example.test.")
}

#[test]
fn delv_and_unbound_validate_every_kind_of_answer() {
    let family = Family::start();
    let dir = &family.dir;
    dir.write("anchors", trust_anchors(dir, &[&family.ksk]));
    let stubs = [
        ("example.test", &family.parent),
        ("secure.example.test", &family.children),
        ("unsigned.example.test", &family.children),
    ];
    let resolver = unbound(dir, "", &[&family.ksk], &stubs);
    let delv = format!("delv @127.0.0.1 -p {} -a anchors +root=example.test", family.parent.port);

    let positive = [
        ("www.example.test A", "192.0.2.2"),
        ("wWw.eXample.test CAA", "ca.test"),
        ("www.example.test TYPE65280", "\\# 0"),
        ("www.example.test ANY", "192.0.2.1"),
        ("www.example.test NSEC", "A RRSIG NSEC CAA TYPE65280"),
        ("missing.example.test NSEC", "\\000.missing"),
        ("example.test MX", "10 "),
        ("example.test SOA", "admin"),
        ("example.test NS", "ns.example.test"),
        ("example.test DNSKEY", "257 3 13"),
        ("a.wild.example.test A", "192.0.2.4"),
        ("a.b.wild.example.test A", "192.0.2.4"),
        ("*.wild.example.test A", "192.0.2.4"),
        ("*.a.wild.example.test A", "192.0.2.4"),
        ("a.wild-alias.example.test A", "192.0.2.1"),
        ("alias.example.test A", "192.0.2.1"),
        ("a.moved.example.test A", "192.0.2.3"),
        ("secure.example.test DS", " 15 2 "),
    ];
    for (question, data) in positive {
        let verdict = dir.run(&format!("{delv} {question}"));
        assert!(verdict.starts_with("; fully validated"), "{question}:\n{verdict}");
        assert_has(&verdict, data);
        let response = dig(dir, &resolver, question);
        assert!(is_authentic(&response), "{response}");
        assert_has(&response, data);
    }

    let longest = long_name(&"a".repeat(48)) + " A";
    let last_of_all = long_name(&"\\255".repeat(48)) + " A";
    let negative = [
        "missing.example.test A",
        "a.b.MISSING.example.test TXT",
        "missing.example.test DS",
        "missing.example.test SOA",
        "*.example.test A",
        "\\000.www.example.test A",
        "www.example.test AAAA",
        "www.example.test DS",
        "www.example.test DNSKEY",
        "example.test TXT",
        "empty.example.test A",
        "b.empty.example.test A",
        "a.wild.example.test TXT",
        "wild.example.test A",
        "a.empty-wild.example.test A",
        "alias.example.test TXT",
        "dangling.example.test A",
        "moved.example.test A",
        "missing.moved.example.test A",
        "unsigned.example.test DS",
        &longest,
        &last_of_all,
    ];
    for question in negative {
        let verdict = dir.run(&format!("{delv} {question}"));
        let is_denial = verdict.contains("resolution failed: ncache nxrrset");
        assert!(is_denial && verdict.contains("fully validated"), "{question}:\n{verdict}");
        assert!(!verdict.contains("unsigned answer"), "{question}:\n{verdict}");
        let response = dig(dir, &resolver, question);
        assert!(is_authentic(&response), "{response}");
        assert_has(&response, " IN NSEC ");
    }

    // The denials that Unbound now holds hide nothing that exists.
    assert_has(&dig(dir, &resolver, "a.b.empty.example.test A"), "192.0.2.3");
    let response = dig(dir, &resolver, "www.secure.example.test A");
    assert!(is_authentic(&response) && response.contains("192.0.2.6"), "{response}");
    for question in ["www.unsigned.example.test A", "to-unsigned.example.test A"] {
        let response = dig(dir, &resolver, question);
        assert!(!is_authentic(&response) && response.contains("192.0.2.7"), "{response}");
    }

    dir.write("anchors", trust_anchors(dir, &[&keygen(dir, "-a 13 -f KSK example.test")]));
    assert_has(&dir.run(&format!("{delv} www.example.test A")), "resolution failed");
    family.parent.stop();
}

#[test]
fn the_records_are_those_of_rfc_9824() {
    let family = Family::start();
    let denials = [
        ("a.example.test A", "\\000.a.example.test. RRSIG NSEC TYPE128"),
        ("b.empty.example.test A", "\\000.b.empty.example.test. RRSIG NSEC"),
        ("a.wild.example.test MX", "\\000.a.wild.example.test. A RRSIG NSEC"),
        ("example.test A", "\\000.example.test. NS SOA MX RRSIG NSEC DNSKEY"),
        ("unsigned.example.test DS", "unsigned\\000.example.test. NS RRSIG NSEC"),
    ];
    for (question, rdata) in denials {
        let response = family.ask(question).replace("NXNAME", "TYPE128");
        assert_has(&response, "status: NOERROR");
        assert_has(&response, &format!(" 300 IN NSEC {rdata}\n"));
        assert_has(&response, " 300 IN RRSIG SOA 13 2 3600 ");
    }

    // Names that have no room for another label.
    let stem = "a".repeat(46);
    let successors = [
        (format!("{stem}a"), format!("{stem}a\\000")),
        (format!("{stem}aZ"), format!("{stem}a{{")),
        (format!("{stem}a\\@"), format!("{stem}a[")),
        (format!("{stem}a\\255"), format!("{stem}b")),
    ];
    for (label, next) in successors {
        assert_has(&family.ask(&long_name(&label)), &format!("NSEC {} ", long_name(&next)));
    }
    let next = format!("NSEC {}y.xxx", "x".repeat(62));
    assert_has(&family.ask(&long_name(&"\\255".repeat(48))), &next);
    let last = "\\255".repeat(63);
    let last = format!("{}.{last}.{last}.{last}.example.test", "\\255".repeat(48));
    assert_has(&family.ask(&last), "NSEC example.test. ");

    // NXDOMAIN is kept for those who can take it.
    let plain = family.ask("+nodnssec a.example.test");
    assert!(plain.contains("status: NXDOMAIN") && !plain.contains("NSEC"), "{plain}");
    let compact = family.ask("+coflag a.example.test");
    assert_has(&compact, "status: NXDOMAIN");
    assert_has(&compact, "flags: do co;");
    assert_has(&compact, " IN NSEC ");
    assert_has(&family.ask("+coflag www.example.test MX"), "status: NOERROR");
    assert_has(&family.ask("a.example.test TYPE128"), "status: FORMERR");
    assert_has(&family.ask("www.example.test RRSIG"), "ANSWER: 1, AUTHORITY: 0");
}

#[test]
fn each_rrset_is_signed_by_the_right_key_or_by_none() {
    let family = Family::start();
    let signers = [("DNSKEY", &family.ksk), ("SOA", &family.zsk)];
    for (rtype, files) in signers {
        let response = family.ask(&format!("example.test {rtype}"));
        let rrsigs = lines_with(&response, &format!("RRSIG {rtype} "));
        assert_eq!(rrsigs.len(), 1, "{response}");
        assert_has(rrsigs[0], &format!(" {} example.test. ", family.dir.key(files).tag()));
    }
    assert_has(&family.ask("+nodnssec example.test DNSKEY"), "ANSWER: 2, AUTHORITY: 0");
    assert_has(&family.ask("example.test NS"), "ns.example.test. 3600 IN RRSIG A ");
    assert!(!family.ask("a.moved.example.test A").contains("RRSIG CNAME"));

    // A referral has the very RRSIG that validators accept in the answer to a query for the DS.
    for (child, proof) in [("secure", "DS"), ("unsigned", "NSEC")] {
        let referral = family.ask(&format!("www.{child}.example.test A"));
        let direct = family.ask(&format!("{child}.example.test DS"));
        let record = format!(" IN {proof} ");
        assert_eq!(lines_with(&referral, &record).len(), 1, "{referral}");
        assert_eq!(lines_with(&referral, &record), lines_with(&direct, &record));
        let rrsig = format!(" IN RRSIG {proof} ");
        assert_eq!(lines_with(&referral, " IN RRSIG "), lines_with(&direct, &rrsig));
    }
    assert_has(&family.ask("to-unsigned.example.test A"), "NSEC unsigned\\000.example.test.");
}
