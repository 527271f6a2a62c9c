//! GSS-TSIG with a throwaway MIT KDC, on MIT's library and on Heimdal's.

use crate::harness::{Scratch, Server, ZONE, assert_has, built, eventually, free_port};
use std::fs;

/// A realm with `service.keytab` for ns.example.test, and a ticket for its one user.
pub fn realm(dir: &Scratch) -> Server {
    realm_with(dir, "")
}

fn realm_with(dir: &Scratch, settings: &str) -> Server {
    let (port, path) = (free_port(), dir.path(""));
    let (address, path) = (format!("127.0.0.1:{port}"), path.display());
    let configuration = format!(
        "[libdefaults]\ndefault_realm = EXAMPLE.TEST\ndns_lookup_kdc = false\ndns_lookup_realm = false\n\
         dns_uri_lookup = false\ndns_canonicalize_hostname = false\nrdns = false\nqualify_shortname = \"\"\n\
         [realms]\nEXAMPLE.TEST = {{\nkdc = {address}\nkdc_listen = {address}\nkdc_tcp_listen = {address}\n\
         database_name = {path}/principals\nkey_stash_file = {path}/stash\n{settings}}}\n[logging]\nkdc = STDERR\n"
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

/// Runs a scenario of gss_client.py, which needs python3-dnspython and python3-gssapi.
pub fn dnspython(dir: &Scratch, scenario: &str, servers: &[&Server]) -> String {
    dir.write("gss_client.py", include_str!("gss_client.py"));
    let ports: Vec<String> = servers.iter().map(|server| server.port.to_string()).collect();
    dir.run(&format!("/usr/bin/python3 gss_client.py {scenario} {}", ports.join(" ")))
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

#[test]
fn a_repeated_update_is_refused_whatever_the_client_asked_for() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let server = dir.tkey_server("tkey-server", "-g service.keytab");
    assert_eq!(dnspython(&dir, "repeat", &[&server]), "NOERROR NOTAUTH NOTAUTH\n".repeat(4));
}

#[test]
fn a_query_that_was_truncated_over_udp_works_over_tcp() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let server = dir.tkey_server("tkey-server", "-g service.keytab");
    assert_eq!(dnspython(&dir, "truncated", &[&server]), "QR TC True True\n");
}

#[test]
fn a_key_ends_with_its_ticket() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let server = dir.tkey_server("tkey-server", "-g service.keytab");
    dir.run("kinit -l 200s -k -t user.keytab tester");
    let seconds: u32 = dnspython(&dir, "lifetime", &[&server]).trim().parse().unwrap();
    assert!((100..=200).contains(&seconds), "{seconds}");
}

#[test]
fn ntlm_is_not_offered_even_where_it_is_installed() {
    let mechanisms = fs::read_to_string("/etc/gss/mech.d/mech.ntlmssp.conf");
    assert_has(&mechanisms.expect("install gss-ntlmssp"), "gssntlmssp.so");
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let server = dir.tkey_server("tkey-server", "-g service.keytab");
    assert_eq!(dnspython(&dir, "ntlm", &[&server]), "17 17 17 17\n");
    dir.run(&update(&server, "DNS@ns.example.test"));
    server.stop();
}

#[test]
fn an_anonymous_ticket_gets_no_key() {
    let dir = Scratch::new();
    dir.run(
        "openssl req -x509 -newkey rsa:2048 -noenc -keyout kdc.key -out kdc.pem -subj /CN=kdc \
         -addext subjectAltName=DNS:kdc.example.test",
    );
    let certificate = dir.path("kdc.pem").display().to_string();
    let key = dir.path("kdc.key").display().to_string();
    let pkinit = format!(
        "pkinit_identity = FILE:{certificate},{key}\npkinit_anchors = FILE:{certificate}\n\
         pkinit_eku_checking = none\npkinit_kdc_hostname = kdc.example.test\n"
    );
    let _kdc = realm_with(&dir, &pkinit);
    dir.run("kadmin.local addprinc -randkey WELLKNOWN/ANONYMOUS");
    let (has_ticket, output) = dir.attempt("kinit -n", "");
    assert!(has_ticket, "install krb5-pkinit: {output}");

    let server = dir.tkey_server("tkey-server", "-g service.keytab");
    assert_has(&dir.fail(&update(&server, "DNS/ns.example.test@EXAMPLE.TEST")), "BADKEY");
    assert_has(&server.log(), "the client is anonymous");
}

/// The start of a command line that runs an example on Heimdal, in place of MIT's library.
fn on_heimdal(dir: &Scratch, example: &str) -> String {
    let link = dir.path("libgssapi_krb5.so.2");
    if !link.exists() {
        let cache = dir.run("ldconfig -p");
        let library = cache.split_whitespace().find(|word| word.ends_with("/libgssapi.so.3"));
        std::os::unix::fs::symlink(library.expect("install libgssapi3-heimdal"), link).unwrap();
    }
    format!("env LD_LIBRARY_PATH=. {}", built(&format!("examples/{example}")))
}

#[test]
fn our_server_works_on_heimdal() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let program = on_heimdal(&dir, "tkey-server");
    assert_has(&dir.fail(&format!("{program} -p 0 -d a -g absent.keytab")), "absent.keytab");
    let server = dir.tkey_server(&program, "-g service.keytab -s saved");
    let libraries = fs::read_to_string(format!("/proc/{}/maps", server.pid())).unwrap();
    assert!(libraries.contains("libgssapi.so.3") && !libraries.contains("libgssapi_krb5"));

    for option in ["-g", "-o"] {
        assert_eq!(dir.nsupdate(option, &server, "a"), (true, String::new()));
    }
    assert_eq!(server.log().matches("update from tester@EXAMPLE.TEST").count(), 2);
    assert_eq!(dnspython(&dir, "ntlm", &[&server]), "17 17 17 17\n");
    dir.run(&format!("gss-context {} negotiate context", server.port));
    server.stop();

    let server = dir.tkey_server(&program, "-g service.keytab -s saved");
    dir.run(&format!("gss-context {} use context", server.port));
    server.stop();
}

#[test]
fn our_client_updates_named_on_heimdal() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    dir.write("zone", ZONE);
    let keytab = dir.path("service.keytab");
    let named = dir.named(&format!(r#"tkey-gssapi-keytab "{}";"#, keytab.display()), "");
    let line = update(&named, "DNS@ns.example.test");
    dir.run(&line.replace("gss-update", &on_heimdal(&dir, "gss-update")));
    let dig = format!("dig @127.0.0.1 -p {} +short ours.example.test TXT", named.port);
    assert_has(&dir.run(&dig), "hello");
}
