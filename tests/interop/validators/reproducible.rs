//! Knot's reproducible signing, which is GnuTLS's RFC 6979, gives the octets that a batch of ours does.

use crate::harness::{Scratch, ZONE};
use base64ct::{Base64, Encoding};
use keyrr::{Name, Rrset, time_from_text};

const HOSTS: usize = 40;

#[test]
fn deterministic_rrsigs_are_those_of_knot() {
    for algorithm in ["ECDSAP256SHA256", "ECDSAP384SHA384"] {
        let dir = Scratch::new();
        let files = dir.keygen(&format!("-a {algorithm} -f KSK example.test"));
        let hosts: String = (0..HOSTS).map(|i| format!("host{i} TXT x\n")).collect();
        dir.write("zone", ZONE.to_owned() + &hosts);
        let here = dir.path("").display().to_string();
        dir.write(
            "knot.conf",
            format!(
                "database:\n  storage: {here}\n\
                 policy:\n- id: fixed\n  manual: on\n  reproducible-signing: on\n  \
                   single-type-signing: on\n  algorithm: {algorithm}\n\
                 zone:\n- domain: example.test\n  storage: {here}\n  file: zone\n  \
                   dnssec-signing: on\n  dnssec-policy: fixed\n"
            ),
        );
        let imported =
            dir.run(&format!("keymgr -c knot.conf example.test import-bind {files}.key"));
        let id = imported.lines().next().unwrap();
        dir.run(&format!("keymgr -c knot.conf example.test set {id} ksk=yes zsk=yes"));
        dir.run("kzonesign -c knot.conf example.test");

        let signed = String::from_utf8(dir.read("zone")).unwrap();
        let mut owners = Vec::<Name>::new();
        let mut theirs = Vec::new();
        let mut period = None;
        for line in signed.lines() {
            let words: Vec<_> = line.split_whitespace().collect();
            if let [owner, _, "RRSIG", "TXT", _, _, _, expiration, inception, _, _, signature] =
                words[..]
            {
                owners.push(owner.parse().unwrap());
                theirs.push(Base64::decode_vec(signature).unwrap());
                period = Some([inception, expiration].map(|time| time_from_text(time).unwrap()));
            }
        }
        assert_eq!(owners.len(), HOSTS, "{signed}");

        let [inception, expiration] = period.unwrap();
        let txt = |owner| Rrset { owner, rtype: 16, class: 1, ttl: 300, rdata: &[b"\x01x"] };
        let rrsets: Vec<_> = owners.iter().map(txt).collect();
        let key = dir.key(&files).with_deterministic_nonces().unwrap();
        let ours = key.sign_rrsets(&rrsets, inception, expiration).unwrap();
        for (rrsig, signature) in ours.chunks(ours.len() / HOSTS).zip(&theirs) {
            assert!(rrsig.ends_with(signature));
        }
    }
}
