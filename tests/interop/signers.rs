//! Zone signers use our keys, and zone checkers accept our RRSIGs.

use crate::dns::{name, words};
use crate::harness::{Scratch, ZONE, now};
use keyrr::{Key, Rrset};

const ALGORITHMS: [u8; 6] = [8, 10, 13, 14, 15, 16];

fn assert_valid(dir: &Scratch, zone: &str) {
    dir.run(&format!("dnssec-verify -z -o example.test {zone}"));
    dir.run(&format!("ldns-verify-zone {zone}"));
    dir.run(&format!("kzonecheck -d on -o example.test {zone}"));
}

#[test]
fn bind_and_ldns_sign_with_our_key_files() {
    for algorithm in ALGORITHMS {
        let dir = Scratch::new();
        let files = dir.keygen(&format!("-a {algorithm} -f KSK example.test"));
        dir.write("zone", ZONE.to_owned() + &dir.key(&files).public_text());
        dir.run(&format!("dnssec-signzone -z -o example.test -f by-bind zone {files}"));
        dir.run(&format!("ldns-signzone -f by-ldns zone {files}"));
        assert_valid(&dir, "by-bind");
        assert_valid(&dir, "by-ldns");
        assert_eq!(
            dir.run(&format!("keyrr ds {files}")),
            dir.run(&format!("dnssec-dsfromkey {files}"))
        );
    }
}

/// In the generic form of RFC 3597.
fn signed_zone(key: &Key) -> String {
    let soa = [
        name("NS.example.test"),
        name("Admin.example.test"),
        words(&[0, 1, 0, 3600, 0, 600, 1, 0, 0, 300]),
    ]
    .concat();
    let nsec = |next, bitmap: &[u8]| [&name(next), &[0, bitmap.len() as u8][..], bitmap].concat();
    let sets = [
        ("example.test.", 6, vec![soa]),
        ("example.test.", 2, vec![name("NS.example.test")]),
        ("example.test.", 48, vec![key.rdata().to_vec()]),
        ("example.test.", 47, vec![nsec("*.example.test", &[0x22, 0, 0, 0, 0, 0x03, 0x80])]),
        (
            "*.example.test.",
            15,
            vec![[words(&[20]), name("B.test")].concat(), [words(&[10]), name("a.test")].concat()],
        ),
        ("*.example.test.", 47, vec![nsec("ns.example.test", &[0, 0x01, 0, 0, 0, 0x03])]),
        ("Ns.example.test.", 1, vec![vec![127, 0, 0, 2], vec![127, 0, 0, 1]]),
        ("Ns.example.test.", 47, vec![nsec("example.test", &[0x40, 0, 0, 0, 0, 0x03])]),
    ];
    let owned: Vec<_> = sets
        .iter()
        .map(|(owner, _, rdata)| {
            (owner.parse().unwrap(), Vec::from_iter(rdata.iter().map(Vec::as_slice)))
        })
        .collect();
    let rrsets = sets.iter().zip(&owned).map(|(&(_, rtype, _), (owner, rdata))| Rrset {
        owner,
        rtype,
        class: 1,
        ttl: 300,
        rdata,
    });
    let rrsets: Vec<_> = rrsets.collect();
    let rrsigs = key.sign_rrsets(&rrsets, now() - 3600, now() + 30 * 86_400).unwrap();
    let mut zone = String::new();
    for (set, rrsig) in rrsets.iter().zip(rrsigs.chunks(rrsigs.len() / rrsets.len())) {
        for (rtype, rdata) in set.rdata.iter().map(|rdata| (set.rtype, *rdata)).chain([(46, rrsig)])
        {
            zone += &format!(
                "{} 300 IN TYPE{rtype} \\# {} {}\n",
                set.owner,
                rdata.len(),
                hex::encode(rdata)
            );
        }
    }
    zone
}

#[test]
fn three_checkers_accept_a_zone_that_we_signed() {
    let dir = Scratch::new();
    for algorithm in ALGORITHMS {
        let zone = signed_zone(
            &Key::generate(&"Example.test".parse().unwrap(), 257, algorithm, 0).unwrap(),
        );
        dir.write("zone", &zone);
        assert_valid(&dir, "zone");
        dir.write("zone", zone.replace("7f000002", "7f000003"));
        dir.fail("ldns-verify-zone zone");
    }
}
