//! What else a process does with OpenSSL keeps working beside the provider.

use super::hosts::{Named, SOFTHSM, final_log, installed, primary, provider, reported, soft_token};
use crate::harness::{Scratch, assert_has, eventually, free_port};

/// Makes `NAME.key` and a self-signed `NAME.pem` on the provider, and returns its log.
fn certificate(dir: &Scratch, name: &str, options: &str) -> String {
    dir.run(&format!(
        "env {} openssl req -x509 -nodes -subj /CN=ns.example.test -keyout {name}.key \
         -out {name}.pem -addext subjectAltName=DNS:ns.example.test -newkey {options}",
        provider()
    ))
}

const P256: &str = "ec -pkeyopt ec_paramgen_curve:P-256";
const P384: &str = "ec -pkeyopt ec_paramgen_curve:P-384";
const P521: &str = "ec -pkeyopt ec_paramgen_curve:P-521";

#[test]
fn certificates_have_any_digest_and_any_curve() {
    let dir = Scratch::new();
    let mut cases = vec![("ed25519".into(), 1), ("ed448".into(), 1), ("rsa:2048".into(), 0)];
    for digest in ["sha1", "sha224", "sha256", "sha384", "sha512"] {
        for (curve, by_keyrr) in [(P256, 1), (P384, 1), (P521, 0)] {
            cases.push((format!("{curve} -{digest}"), by_keyrr));
        }
    }
    for (options, by_keyrr) in cases {
        assert_eq!(reported(&certificate(&dir, "ca", &options), "signed"), by_keyrr, "{options}");
        let verify = "openssl verify -check_ss_sig -CAfile ca.pem ca.pem";
        dir.run(verify);
        let log = dir.run(&format!("env {} {verify}", provider()));
        assert_eq!(reported(&log, "verified"), by_keyrr, "{options}");
    }
}

#[test]
fn named_speaks_tls() {
    let dir = Scratch::new();
    let mut statements = primary(&dir, "example.test", "", "");
    let ephemeral = free_port();
    let mut options = format!("listen-on port {ephemeral} tls ephemeral {{ 127.0.0.1; }};");
    let mut clients = vec![format!("dig -p {ephemeral} +tls")];
    let keys = [("p256", P256), ("p384", P384), ("ed25519", "ed25519"), ("p521", P521)];
    for (name, key) in keys {
        let port = free_port();
        certificate(&dir, name, key);
        statements +=
            &format!(r#"tls {name} {{ key-file "{name}.key"; cert-file "{name}.pem"; }};"#);
        options += &format!("listen-on port {port} tls {name} {{ 127.0.0.1; }};");
        clients.push(format!("kdig -p {port} +tls-ca={name}.pem +tls-hostname=ns.example.test"));
    }
    let environment = &provider();
    let named = Named { environment, options: &options, statements: &statements }.start(&dir);

    // kdig checks the handshakes with GnuTLS. It takes no ephemeral certificate, even a stock one.
    for client in &clients {
        let question = format!("{client} @127.0.0.1 +timeout=30 example.test SOA");
        assert_has(&dir.run(&question), "admin");
    }
    // keyrr signed the ephemeral certificate, and every handshake but that with P-521.
    let log = final_log(&dir, named);
    assert!(reported(&log, "signed") >= 5, "{log}");
    assert!(reported(&log, "left to OpenSSL") > 0, "{log}");
}

#[test]
fn a_key_in_a_token_still_signs() {
    let dir = Scratch::new();
    let token = soft_token(&dir);
    dir.run(&format!(
        "env {token} GNUTLS_PIN=1234 p11tool --provider {SOFTHSM} --login --label zone \
         --generate-privkey ecdsa --curve secp256r1 --outfile public.pem pkcs11:token=keyrr"
    ));
    dir.write("message", "a message");
    let log = dir.run(&format!(
        "env {token} PKCS11_MODULE_PATH={SOFTHSM} {} openssl dgst -engine pkcs11 -keyform engine \
         -sign pkcs11:token=keyrr;object=zone;pin-value=1234 -out signature message",
        provider()
    ));
    assert_eq!(reported(&log, "signed"), 0);
    let verify = "openssl dgst -verify public.pem -signature signature message";
    assert_eq!(reported(&dir.run(&format!("env {} {verify}", provider())), "verified"), 1);
}

/// The provider for TPMs offers keyrr the public half of such a key, which keyrr must decline.
#[test]
fn a_key_that_another_provider_keeps_still_signs() {
    let dir = Scratch::new();
    let socket = dir.path("tpm");
    let socket = socket.display();
    let emulator = format!(
        "swtpm socket --tpm2 --tpmstate dir=. --flags not-need-init,startup-clear \
         --server type=unixio,path={socket} --ctrl type=unixio,path={socket}.ctrl"
    );
    let _tpm = dir.start(&emulator, free_port(), "");
    assert!(eventually(|| dir.path("tpm").exists() && dir.path("tpm.ctrl").exists()));
    let with_tpm = |command: &str, options: &str| {
        dir.run(&format!(
            "env TPM2OPENSSL_TCTI=swtpm:path={socket} {} \
             openssl {command} -provider tpm2 -provider default {options}",
            provider()
        ))
    };
    with_tpm("genpkey", "-propquery provider=tpm2 -algorithm EC -pkeyopt group:P-256 -out key.pem");
    with_tpm("pkey", "-in key.pem -pubout -out public.pem");

    dir.write("message", "a message");
    dir.run("openssl dgst -sha256 -binary -out digest message");
    let sign = "-sign -inkey key.pem -pkeyopt digest:sha256 -in digest -out signature";
    let log = with_tpm("pkeyutl", sign);
    assert_eq!(reported(&log, "signed"), 0);
    assert!(reported(&log, "left to OpenSSL") > 0, "{log}");
    dir.run("openssl dgst -verify public.pem -signature signature message");
}

/// Writes `keyrr.cnf` on top of `system.cnf`, and returns the environment that uses it.
fn on_top_of(dir: &Scratch, system: &str) -> String {
    dir.write("system.cnf", system);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/plugins/openssl/configure.sh");
    let module = installed("lib/keyrr/openssl-provider.so");
    dir.write("keyrr.cnf", dir.run(&format!("sh {script} {module} system.cnf")));
    "env KEYRR_REPORT=3600 OPENSSL_CONF=keyrr.cnf".into()
}

const SIGN: &str = "openssl pkeyutl -sign -rawin -inkey ca.key -in ca.pem -out signature";

#[test]
fn the_settings_of_the_system_stay_in_force() {
    let dir = Scratch::new();
    certificate(&dir, "ca", P256);
    let ciphers = "openssl ciphers -s";
    assert!(dir.run(&format!("env {} {ciphers}", provider())).starts_with(&dir.run(ciphers)));

    // The name of the first section comes from a file further in.
    dir.write("included.cnf", "openssl_conf = site # its own name\n");
    let env = on_top_of(
        &dir,
        "openssl_conf = unused\n.include included.cnf\nconfig_diagnostics = 1\n\
         [site]\nssl_conf = tls\nproviders = providers\n\
         [tls]\nsystem_default = policy\n\
         [policy]\nCipherString = AES128-SHA\nCiphersuites = TLS_AES_256_GCM_SHA384\n\
         [providers]\ndefault = on\nlegacy = on\n[on]\nactivate = 1\n",
    );
    assert!(
        dir.run(&format!("{env} {ciphers}")).starts_with("TLS_AES_256_GCM_SHA384:AES128-SHA\n")
    );
    dir.run(&format!("{env} openssl dgst -md4 ca.pem"));
    assert_eq!(reported(&dir.run(&format!("{env} {SIGN}")), "signed"), 1);

    let env = on_top_of(&dir, "");
    assert_eq!(reported(&dir.run(&format!("{env} {SIGN}")), "signed"), 1);

    // A system that says which providers to use is obeyed, until it names keyrr too.
    let ours = ",?keyrr.sign=yes,?keyrr.keys!=yes";
    for (properties, by_keyrr) in [("provider=default".into(), 0), (format!("?fips=no{ours}"), 1)] {
        let system = format!(
            "openssl_conf = site\n[site]\nalg_section = algorithms\n\
             [algorithms]\ndefault_properties = {properties}\n"
        );
        let log = dir.run(&format!("{} {SIGN}", on_top_of(&dir, &system)));
        assert_eq!(reported(&log, "signed"), by_keyrr, "{properties}");
    }
}

#[test]
fn a_system_without_the_default_provider_is_not_given_it() {
    let dir = Scratch::new();
    let only_base =
        "openssl_conf = site\n[site]\nproviders = p\n[p]\nbase = on\n[on]\nactivate = 1\n";
    dir.write("system.cnf", only_base);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/plugins/openssl/configure.sh");
    let refusal = dir.fail(&format!("sh {script} module.so system.cnf"));
    assert_has(&refusal, "default provider");
}

#[test]
fn the_provider_is_listed_and_refuses_bad_settings() {
    let dir = Scratch::new();
    let installed = installed("share/keyrr/openssl.cnf");
    let listing = dir.run(&format!("env OPENSSL_CONF={installed} openssl list -providers"));
    assert_has(&listing, &format!("name: keyrr\n    version: {}", env!("CARGO_PKG_VERSION")));
    assert!(!listing.contains(" signed, "), "a report that nobody asked for:\n{listing}");

    let list = "openssl list -providers";
    let log = dir.run(&format!("env OPENSSL_CONF={installed} KEYRR_REPORT=soon {list}"));
    assert_has(&log, "KEYRR_REPORT is not a number of seconds");

    for size in ["0", "-1", "2048", "much"] {
        let changed = format!(".include {installed}\n[keyrr_provider]\ncache_megabytes = {size}\n");
        dir.write("changed.cnf", changed);
        let (_, log) = dir.attempt(&format!("env OPENSSL_CONF=changed.cnf {list}"), "");
        assert_has(&log, "cache_megabytes is not a number from 1 to 2047");
        assert!(!log.contains("name: keyrr"), "{log}");
    }
}
