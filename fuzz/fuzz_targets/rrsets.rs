//! A type, and then with 16-bit lengths a key, an owner, an RRSIG and records. What we sign must
//! verify in any order.

#![no_main]

use keyrr::{Key, Name, Policy, Rrset};
use keyrr_fuzz::*;
use std::sync::LazyLock;

static SIGNER: LazyLock<Key> = LazyLock::new(|| Key::generate(&name("."), 256, 15, 0).unwrap());

/// When the RRSIGs of the vectors are valid.
const VECTOR_TIME: u64 = 1_797_933_600;

fn seeds() {
    let keys = vectors("rrsig.json", "keys");
    let mut inputs = Vec::new();
    for case in vectors("rrsig.json", "cases") {
        let key = &keys[case["key"].as_u64().unwrap() as usize];
        let mut fields = vec![&key["rdata"], &case["owner"], &case["rrsig"]];
        fields.extend(case["rdata"].as_array().unwrap());

        let mut input = vec![case["type"].as_u64().unwrap() as u8];
        for field in fields.into_iter().map(octets) {
            input.extend((field.len() as u16).to_be_bytes());
            input.extend(field);
        }
        inputs.push(input);
    }
    seed("rrsets", inputs);
}

/// The fields that are whole.
fn counted_fields(mut input: &[u8]) -> Vec<&[u8]> {
    let mut fields = Vec::new();
    while let Some((&len, tail)) = input.split_first_chunk() {
        let Some((field, rest)) = tail.split_at_checked(u16::from_be_bytes(len).into()) else {
            break;
        };
        fields.push(field);
        input = rest;
    }
    fields
}

fn run(input: &[u8]) {
    let Some((&rtype, rest)) = input.split_first() else { return };
    let fields = counted_fields(rest);
    let [key, owner, rrsig, rdata @ ..] = &fields[..] else { return };
    let Some(owner) = checked(Name::from_wire(owner)) else { return };
    let rrset = Rrset { owner: &owner, rtype: rtype.into(), class: 1, ttl: 0, rdata };
    if let Some(key) = checked(Key::from_rdata(&Policy::new(), &name("vectors.example"), key)) {
        checked(rrset.verify(&key, rrsig, VECTOR_TIME));
    }
    if let Some(rrsig) = checked(SIGNER.sign_rrsets(&[rrset], NOW, NOW)) {
        let shuffled = Vec::from_iter(rdata.iter().rev().chain(rdata).copied());
        Rrset { rdata: &shuffled, ..rrset }.verify(&SIGNER, &rrsig, NOW).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| run(input));
