//! The library's part: reading a message whole, and writing it anew.

use crate::client::*;
use keyrr::{ErrorKind, PlainMessage};

const EXAMPLE_TEST: &[u8] = b"\x07example\x04test\0";
/// Leads to the name of the question, example.test.
const POINTER: &[u8] = b"\xc0\x0c";

fn with_rdata(rtype: u16, rdata: &[u8]) -> keyrr::Result<Vec<u8>> {
    let answers = vec![record("example.test.", rtype, rdata)];
    let wire = PlainMessage { answers, ..query("example.test.", SOA) }.to_wire()?;
    Ok(PlainMessage::from_wire(&wire)?.answers.remove(0).rdata)
}

#[test]
fn names_in_rdata_are_expanded_where_rfc_3597_says() {
    let layouts = |name: &[u8]| {
        [
            (2, name.to_vec()),
            (SOA, [name, name, &[0xc0; 20]].concat()),
            (15, [POINTER, name].concat()),
            (33, [&[0xc0; 6], name].concat()),
            (35, [b"\0\x01\0\x02\x01S\x02\xc0\x0c\0", name].concat()),
            (TXT, b"\x02\xc0\x0c".to_vec()),
            (65_280, POINTER.to_vec()),
            (2, Vec::new()),
        ]
    };
    for ((rtype, compressed), (_, expanded)) in layouts(POINTER).iter().zip(layouts(EXAMPLE_TEST)) {
        assert_eq!(with_rdata(*rtype, compressed), Ok(expanded), "type {rtype}");
    }
    for cut_short in [&b"\0"[..], b"\0\x01", b"\0\x01\x05ab", b"\0\x01\xc0"] {
        assert_eq!(with_rdata(15, cut_short).unwrap_err().kind(), ErrorKind::Malformed);
    }
}

#[test]
fn owners_are_compressed_and_keep_their_letter_case() {
    let mut message = update("a");
    message.authority.push(record("a.Example.test.", TXT, b"\0"));
    let expected = [
        b"\x12\x34\x28\0\0\x01\0\0\0\x02\0\0",
        EXAMPLE_TEST,
        b"\0\x06\0\x01",
        b"\x01a\xc0\x0c\0\x10\0\x01\0\0\0\0\0\x06\x05added",
        b"\x01a\x07Example\xc0\x14\0\x10\0\x01\0\0\0\0\0\x01\0",
    ];
    assert_eq!(message.to_wire().unwrap(), expected.concat());
}

#[test]
fn a_large_message_points_only_where_a_pointer_reaches() {
    let mut message = update("a");
    for number in 0..3000 {
        message.authority.push(record(&format!("{}.example.test.", number / 2), TXT, b"\0"));
    }
    assert_eq!(PlainMessage::from_wire(&message.to_wire().unwrap()).unwrap(), message);
}

#[test]
fn sizes_are_bounded() {
    for len in [65_500, 65_536] {
        assert_eq!(with_rdata(TXT, &vec![0; len]).unwrap_err().kind(), ErrorKind::Limit);
    }
    let long_name = format!("{0}.{0}.{0}.{0}", "a".repeat(62));
    let questions = vec![record(&long_name, SOA, &[]); 5000];
    let wire = PlainMessage { questions, ..PlainMessage::default() }.to_wire().unwrap();
    assert_eq!(PlainMessage::from_wire(&wire).unwrap_err().kind(), ErrorKind::Limit);
}
