//! What reaches the upstream, and what the client is told.

use crate::client::*;
use crate::fixture::{Site, client_key, key, wait_until};
use crate::mock::{Conduct, Received};
use keyrr::{PlainMessage, PlainRecord};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use std::net::TcpStream;
use std::thread;

const FORMERR: u16 = 1;
const REFUSED: u16 = 5;
const NXRRSET: u16 = 8;
const NOTAUTH: u16 = 9;
const NS: u16 = 2;
const CNAME: u16 = 5;
const TRUNCATED: u16 = 0x0200;
const RECURSION_DESIRED: u16 = 0x0100;

fn signed(request: &PlainMessage) -> Signed {
    Signed::new(&client_key(), request.to_wire().unwrap())
}

/// An OPT with a client subnet, which an upstream might believe.
fn opt() -> PlainRecord {
    PlainRecord { class: 4096, ..record(".", 41, &[0, 8, 0, 7, 0, 1, 24, 0, 192, 0, 2]) }
}

#[test]
fn an_update_passes_over_udp_and_tcp_and_ipv4_and_ipv6() {
    let site = Site::new();
    let relay = site.relay("--listen [::1]:0");
    for address in relay.addresses() {
        for transport in [over_udp, over_tcp] {
            let request = update(&format!("Host{}.sub", site.mock.count()));
            let signed = signed(&request);
            assert_eq!(signed.verify(&transport(address, &signed.wire).unwrap()), NOERROR);
            let Received { message, is_authentic } =
                site.mock.state().received.last().unwrap().clone();
            assert!(is_authentic);
            assert_eq!(PlainMessage { id: request.id, ..message }.to_wire(), request.to_wire());
        }
    }
    assert_eq!(site.mock.count(), 4);
    assert_eq!(relay.log().lines().count(), 1 + 4);
    relay.await_log(" client.: update example.test. (Host0.sub.example.test. TXT): NOERROR");
}

#[test]
fn flags_options_and_additional_records_stop_at_the_relay() {
    let site = Site::new();
    let relay = site.relay("");
    let additional = vec![record("glue.sub.example.test.", 1, &[192, 0, 2, 1]), opt()];
    let request = PlainMessage { flags: UPDATE | 0x07ff, additional, ..update("sub") };
    assert_eq!(relay.ask(&client_key(), &request), NOERROR);
    let flags = RECURSION_DESIRED;
    let lookup = PlainMessage { flags, additional: vec![opt()], ..query("example.test.", SOA) };
    assert_eq!(rcode(&over_udp(relay.address, &lookup.to_wire().unwrap()).unwrap()), NOERROR);
    assert_eq!(relay.ask(&client_key(), &lookup), NOERROR);

    let mut received = site.mock.state().received.clone();
    for Received { message, .. } in &mut received {
        message.id = request.id;
    }
    let expected = [
        Received { message: update("sub"), is_authentic: true },
        Received { message: query("example.test.", SOA), is_authentic: false },
        Received { message: query("example.test.", SOA), is_authentic: true },
    ];
    assert_eq!(received, expected);
}

#[test]
fn what_is_refused_never_reaches_the_upstream() {
    let site = Site::new();
    let relay = site.relay("");
    let notify = PlainMessage { flags: 4 << 11, ..query("example.test.", SOA) };
    for request in [update("ns"), query("sub.example.test.", 252), notify] {
        assert_eq!(relay.ask(&client_key(), &request), REFUSED);
        assert_eq!(rcode(&over_tcp(relay.address, &request.to_wire().unwrap()).unwrap()), REFUSED);
    }
    let granted = update("sub").to_wire().unwrap();
    assert_eq!(rcode(&over_udp(relay.address, &granted).unwrap()), REFUSED);
    for wrong in [key("client", "a guess"), key("relay", "the relay's secret")] {
        let forged = Signed::new(&wrong, granted.clone());
        assert_eq!(rcode(&over_udp(relay.address, &forged.wire).unwrap()), NOTAUTH);
    }
    relay.await_log("stranger (claims key client.)");
    assert_eq!(site.mock.count(), 0);
}

#[test]
fn a_name_that_points_into_the_header_or_the_tsig_is_formerr() {
    let site = Site::new();
    let relay = site.relay("");
    let ask_with_target = |offset: usize| {
        let alias = record("sub.example.test.", CNAME, &[0xc0, offset as u8]);
        relay.ask(&client_key(), &PlainMessage { authority: vec![alias], ..update("sub") })
    };
    let tsig_offset = 12 + 18 + 18;
    for offset in [0, 4, tsig_offset] {
        assert_eq!(ask_with_target(offset), FORMERR);
    }
    assert_eq!(site.mock.count(), 0);
    assert_eq!(ask_with_target(12), NOERROR);
    assert_eq!(site.mock.state().received[0].message.authority[0].rdata, b"\x07example\x04test\0");
}

#[test]
fn a_copy_is_not_applied_but_a_retransmission_gets_its_answer() {
    let site = Site::new();
    let relay = site.relay("");
    let signed = signed(&update("sub"));
    site.mock.behave(Conduct::Stalls);
    let socket = send_datagram(relay.address, &signed.wire).unwrap();
    wait_until(|| site.mock.count() == 1);
    socket.send(&signed.wire).unwrap();
    relay.await_log("the first copy is being served");
    site.mock.behave(Conduct::Honest);
    let reply = read_datagram(&socket).unwrap();
    assert_eq!(signed.verify(&reply), NOERROR);
    assert_eq!(over_udp(relay.address, &signed.wire).unwrap(), reply);

    // TSIG covers neither the ID in the header nor the letter case of the key's name.
    let mut with_other_id = signed.wire.clone();
    with_other_id[0] ^= 1;
    let mut with_other_case = signed.wire.clone();
    with_other_case[update("sub").to_wire().unwrap().len() + 1] = b'C';
    for copy in [with_other_id, with_other_case] {
        assert_eq!(rcode(&over_udp(relay.address, &copy).unwrap()), NOTAUTH);
    }
    assert_eq!(rcode(&over_tcp(relay.address, &signed.wire).unwrap()), NOTAUTH);
    assert_eq!(site.mock.count(), 1);
}

#[test]
fn a_reply_that_does_not_verify_is_servfail_and_the_update_is_not_sent_again() {
    let site = Site::new();
    let relay = site.relay("");
    let cases = [
        (Conduct::Honest, NOERROR),
        (Conduct::Fails(NXRRSET), NXRRSET),
        (Conduct::Unsigned, SERVFAIL),
        (Conduct::Echoes, SERVFAIL),
        (Conduct::Tampered, SERVFAIL),
        (Conduct::OtherId, SERVFAIL),
        (Conduct::ForgetsItsKey, SERVFAIL),
        (Conduct::Garbage, SERVFAIL),
        (Conduct::ClosesWithoutReply, SERVFAIL),
        (Conduct::Honest, NOERROR),
    ];
    for (number, (conduct, expected)) in cases.into_iter().enumerate() {
        site.mock.behave(conduct);
        for request in [update(&format!("{number}.sub")), query("example.test.", SOA)] {
            assert_eq!(relay.ask(&client_key(), &request), expected, "{conduct:?}");
        }
        assert_eq!(site.mock.count(), 2 * (number + 1), "{conduct:?}");
    }
}

#[test]
fn connections_to_the_upstream_are_reused_only_if_it_keeps_them() {
    let site = Site::new();
    let relay = site.relay("");
    site.mock.behave(Conduct::ClosesAfterReply);
    for number in 0..20 {
        assert_eq!(relay.ask(&client_key(), &update(&format!("{number}.sub"))), NOERROR);
    }
    site.mock.behave(Conduct::Honest);
    wait_until(|| {
        let count = site.mock.count();
        assert_eq!(relay.ask(&client_key(), &update(&format!("{count}.sub"))), NOERROR);
        site.mock.state().connections < count
    });
}

#[test]
fn many_clients_at_once_each_get_their_own_reply() {
    let site = Site::new();
    let relay = site.relay("");
    let address = relay.address;
    thread::scope(|scope| {
        for client in 0..96 {
            scope.spawn(move || {
                let transport = if client % 2 == 0 { over_udp } else { over_tcp };
                for number in 0..5 {
                    let signed = signed(&update(&format!("{number}.{client}.sub")));
                    let reply = transport(address, &signed.wire).unwrap();
                    assert_eq!(signed.verify(&reply), NOERROR);
                }
            });
        }
    });
    assert_eq!(site.mock.count(), 96 * 5);
}

#[test]
fn a_stranger_gets_nothing_from_the_upstreams_cache() {
    let site = Site::new();
    let relay = site.relay("");
    site.mock.state().answers = vec![record("elsewhere.test.", NS, b"\x02ns\0")];
    site.mock.behave(Conduct::NotAuthoritative);
    let reply = over_udp(relay.address, &query("elsewhere.test.", NS).to_wire().unwrap()).unwrap();
    assert_eq!(rcode(&reply), REFUSED);
    assert_eq!(PlainMessage::from_wire(&reply).unwrap().answers, []);
}

#[test]
fn a_reply_over_udp_keeps_to_the_clients_size() {
    let site = Site::new();
    let relay = site.relay("");
    site.mock.state().answers = vec![record("example.test.", NS, b"\x02ns\0"); 30];
    let plain = query("example.test.", NS);
    let with_edns = PlainMessage { additional: vec![opt()], ..plain.clone() };
    for (request, answers) in [(plain, 0), (with_edns, 30)] {
        let signed = signed(&request);
        let wire = over_udp(relay.address, &signed.wire).unwrap();
        assert_eq!(signed.verify(&wire), NOERROR);
        let reply = PlainMessage::from_wire(&wire).unwrap();
        assert_eq!(reply.answers.len(), answers);
        assert_eq!(reply.flags & TRUNCATED != 0, answers == 0);
        assert_eq!(reply.additional.len(), request.additional.len());
    }
}

/// The damage is done before signing, as by a client that has a key.
#[test]
fn damaged_updates_change_nothing_outside_the_grant() {
    let site = Site::new();
    let relay = site.relay("");
    let mut request = update("a.sub");
    request.answers.push(record("a.sub.example.test.", TXT, b"\x01x"));
    request.authority.push(record("b.sub.example.test.", CNAME, b"\x01a\xc0\x0c"));
    request.additional.push(opt());
    let mut random = StdRng::seed_from_u64(2136);
    let stream = TcpStream::connect(relay.address).unwrap();
    for id in 0..2000 {
        let mut wire = PlainMessage { id, ..request.clone() }.to_wire().unwrap();
        let place = random.random_range(3..wire.len());
        wire[place] = [0, 1, 12, 0xc0, 0xff, random.random()][random.random_range(0..6)];
        // A message that no longer parses cannot be signed, and goes as it is.
        let _ = keyrr::Transaction::new().sign_request(&client_key(), &mut wire, now());
        write_message(&stream, &wire).unwrap();
        assert_eq!(read_message(&stream).unwrap()[..2], id.to_be_bytes());
    }
    let granted = "sub.example.test.".parse().unwrap();
    let received = site.mock.state().received.clone();
    assert!((100..1900).contains(&received.len()));
    for Received { message, .. } in received {
        let mut records = message.answers.iter().chain(&message.authority);
        assert!(records.all(|record| record.owner.is_within(&granted)), "{message:?}");
    }
}
