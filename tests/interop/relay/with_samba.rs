//! The relay in an Active Directory domain, in front of Knot and in front of the controller.

use super::*;
use crate::harness::assert_has;
use crate::samba::{CONTROLLER, CONTROLLER_SERVICE, Domain};

/// The domain's network is its own, so any port is free there.
const PORT: u16 = 5300;

fn read_back_from_knot(domain: &Domain<'_>, name_and_type: &str) -> String {
    domain.run(&format!("dig @127.0.0.1 -p {PORT} +short {name_and_type}")).trim().into()
}

#[test]
fn a_member_registers_its_own_address_in_knot() {
    let dir = Scratch::new();
    let domain = Domain::enter(&dir);
    configure_knot(&dir, PORT);
    let _knot = dir.start(&domain.inside(KNOT), PORT, KNOT_IS_READY);
    let options = format!(
        "--upstream 127.0.0.1:{PORT} --upstream-key relay.conf \
         -g service.keytab --grant-machines EXAMPLE.TEST"
    );
    let relay = dir.start(&domain.inside(&relay_command("", 53, &options)), 53, RELAY_IS_READY);

    for address in ["192.0.2.7", "192.0.2.8"] {
        let (succeeded, output) = domain.register("pc.example.test", address);
        assert!(succeeded, "{output}");
        assert_eq!(read_back_from_knot(&domain, "pc.example.test A"), address);
    }
    assert!(!domain.register("other.example.test", "192.0.2.9").0);
    assert_has(&relay.log(), "REFUSED: other.example.test. ANY is not granted");
    assert_eq!(read_back_from_knot(&domain, "other.example.test A"), "");
    relay.stop();
}

#[test]
fn certbot_updates_the_controller() {
    let dir = Scratch::new();
    let domain = Domain::enter(&dir);
    write_certbot_key(&dir);
    let options = format!(
        "--upstream {CONTROLLER}:53 --upstream-gss {CONTROLLER_SERVICE} \
         -k certbot.conf --grant certbot=www.example.test:TXT"
    );
    let command = relay_command(FROM_KEYTAB, PORT, &options);
    let relay = dir.start(&domain.inside(&command), PORT, RELAY_IS_READY);

    let name = "_acme-challenge.www.example.test";
    for (action, expected) in [("add", "\"token\""), ("delete", "")] {
        dir.feed(&domain.inside(&certbot(&relay, action, name)), CERTBOT);
        assert_eq!(domain.read_back(&format!("{name} TXT")), expected);
    }
    let script = format!("server 127.0.0.1 {PORT}\nprereq yxrrset {name} TXT\nsend\n");
    let (_, output) = dir.attempt(&domain.inside("nsupdate -k certbot.conf"), &script);
    assert_has(&output, "update failed: NXRRSET");
    assert_eq!(negotiations(&relay), 1);
    relay.stop();
}

/// It is here because all the addresses of this network are loopback's.
#[test]
fn a_wildcard_listener_replies_from_the_address_that_was_asked() {
    let dir = Scratch::new();
    let domain = Domain::enter(&dir);
    write_certbot_key(&dir);
    let upstream = format!("--upstream {CONTROLLER}:53 --upstream-key certbot.conf");
    let cases: [(String, &[&str]); 3] = [
        (format!("--listen 0.0.0.0:{PORT}"), &["127.0.0.3"]),
        (format!("--listen [::]:{PORT}"), &["127.0.0.3", "::1"]),
        (format!("--listen 0.0.0.0:{PORT} --listen [::]:{PORT}"), &["127.0.0.3", "::1"]),
    ];
    for (listen, addresses) in cases {
        let command = format!("{} relay {listen} {upstream}", built("bin/keyrr"));
        let relay = dir.start(&domain.inside(&command), PORT, RELAY_IS_READY);
        for address in addresses {
            // dig takes no reply from another address.
            let reply = domain.run(&format!("dig @{address} -p {PORT} +short example.test SOA"));
            assert!(reply.starts_with("dc.example.test. "), "{listen}, {address}: {reply}");
        }
        relay.stop();
    }
}
