//! GSS-TSIG with a throwaway MIT KDC.

use crate::harness::{Scratch, Server, ZONE, assert_has, eventually, free_port};

/// A realm with `service.keytab` for ns.example.test, and a ticket for its one user.
pub fn realm(dir: &Scratch) -> Server {
    let (port, path) = (free_port(), dir.path(""));
    let (address, path) = (format!("127.0.0.1:{port}"), path.display());
    let configuration = format!(
        "[libdefaults]\ndefault_realm = EXAMPLE.TEST\ndns_lookup_kdc = false\ndns_lookup_realm = false\n\
         dns_uri_lookup = false\ndns_canonicalize_hostname = false\nrdns = false\nqualify_shortname = \"\"\n\
         [realms]\nEXAMPLE.TEST = {{\nkdc = {address}\nkdc_listen = {address}\nkdc_tcp_listen = {address}\n\
         database_name = {path}/principals\nkey_stash_file = {path}/stash\n}}\n[logging]\nkdc = STDERR\n"
    );
    dir.write("krb5.conf", configuration);
    dir.run("kdb5_util create -s -P throwaway");
    for (principal, keytab) in
        [("DNS/ns.example.test", "service"), ("DNS/other.test", "wrong"), ("tester", "user")]
    {
        dir.run(&format!("kadmin.local addprinc -randkey {principal}"));
        dir.run(&format!("kadmin.local ktadd -k {keytab}.keytab {principal}"));
    }
    let kdc = dir.start("krb5kdc -n", port, "commencing operation");
    assert!(eventually(|| dir.attempt("kinit -k -t user.keytab tester", "").0));
    kdc
}

fn update(server: &Server, service: &str) -> String {
    format!("gss-update 127.0.0.1 {} {service} example.test ours.example.test hello", server.port)
}

#[test]
fn nsupdate_and_our_client_update_our_server() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let server = dir.tkey_server("tkey-server", "-g service.keytab");
    for (count, option) in (1..).zip(["-g", "-o"]) {
        assert_eq!(dir.nsupdate(option, &server, "a"), (true, String::new()));
        assert_eq!(server.log().matches("update from tester@EXAMPLE.TEST").count(), count);
    }
    dir.run(&update(&server, "DNS/ns.example.test@EXAMPLE.TEST"));
    server.stop();
}

#[test]
fn our_client_updates_named() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    dir.write("zone", ZONE);
    let named = dir
        .named(&format!(r#"tkey-gssapi-keytab "{}";"#, dir.path("service.keytab").display()), "");
    dir.run(&update(&named, "DNS@ns.example.test"));
    assert_has(
        &dir.run(&format!("dig @127.0.0.1 -p {} +short ours.example.test TXT", named.port)),
        "hello",
    );
}

#[test]
fn a_wrong_keytab_and_a_missing_ticket_are_explained() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    assert_has(&dir.fail("tkey-server -p 0 -d a -g absent.keytab"), "absent.keytab");
    let server = dir.tkey_server("tkey-server", "-g wrong.keytab");
    assert_has(&dir.fail(&update(&server, "DNS@ns.example.test")), "BADKEY");
    assert_has(&server.log(), "DNS/ns.example.test@EXAMPLE.TEST not found in keytab");
    dir.run("kdestroy");
    assert_has(&dir.fail(&update(&server, "DNS@ns.example.test")), "a ticket from kinit");
}

#[test]
fn contexts_and_secrets_work_after_a_restart() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    dir.tsig_key("bootstrap", "hmac-sha256");
    let options = "-k bootstrap.conf -g service.keytab -s saved";
    let server = dir.tkey_server("tkey-server", options);
    dir.write(
        "new.conf",
        dir.run(&format!("keyrr tkey -s 127.0.0.1 -p {} -k bootstrap.conf", server.port)),
    );
    let port = server.port;
    dir.run(&format!("gss-context {port} negotiate context"));
    drop(server); // SIGKILL

    let server = dir.tkey_server("tkey-server", options);
    assert_eq!(dir.nsupdate("-k new.conf", &server, "a"), (true, String::new()));
    dir.run(&format!("gss-context {} use context", server.port));
    assert_has(&server.log(), "update from bootstrap.");
    assert_has(&server.log(), "query from tester@EXAMPLE.TEST");
    server.stop();

    let damaged = [&dir.read("saved")[..], b"!"].concat();
    dir.write("saved", &damaged);
    assert_has(&dir.fail(&format!("tkey-server -p 0 -d a {options}")), "damaged");
    assert_eq!(dir.read("saved"), damaged);
}
