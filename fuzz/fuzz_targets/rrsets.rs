//! A type, and then with 16-bit lengths a key, an owner, an RRSIG and records. What we sign must
//! verify in any order.

#![no_main]

use keyrr::{Key, Name, Policy, Rrset};
use keyrr_fuzz::*;
use std::sync::LazyLock;

static SIGNER: LazyLock<Key> = LazyLock::new(|| Key::generate(&name("."), 256, 15, 0).unwrap());

fn seeds() {
    let keys = vectors("rrsig.json", "keys");
    let inputs = vectors("rrsig.json", "cases").into_iter().map(|case| {
        let fields = [
            &keys[case["key"].as_u64().unwrap() as usize]["rdata"],
            &case["owner"],
            &case["rrsig"],
        ];
        let fields = fields.into_iter().chain(case["rdata"].as_array().unwrap()).map(octets);
        let counted = fields.flat_map(|field| [(field.len() as u16).to_be_bytes().to_vec(), field]);
        [vec![case["type"].as_u64().unwrap() as u8]].into_iter().chain(counted).flatten().collect()
    });
    seed("rrsets", inputs);
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| {
    let Some((&rtype, mut rest)) = input.split_first() else { return };
    let fields = Vec::from_iter(std::iter::from_fn(|| {
        let (len, tail) = rest.split_first_chunk()?;
        let field;
        (field, rest) = tail.split_at_checked(u16::from_be_bytes(*len).into())?;
        Some(field)
    }));
    let [key, owner, rrsig, rdata @ ..] = &fields[..] else { return };
    let Some(owner) = checked(Name::from_wire(owner)) else { return };
    let rrset = Rrset { owner: &owner, rtype: rtype.into(), class: 1, ttl: 0, rdata };
    if let Some(key) = checked(Key::from_rdata(&Policy::new(), &name("vectors.example"), key)) {
        checked(rrset.verify(&key, rrsig, 1_797_933_600));
    }
    if let Some(rrsig) = checked(SIGNER.sign_rrsets(&[rrset], NOW, NOW)) {
        let shuffled = Vec::from_iter(rdata.iter().rev().chain(rdata).copied());
        Rrset { rdata: &shuffled, ..rrset }.verify(&SIGNER, &rrsig, NOW).unwrap();
    }
});
