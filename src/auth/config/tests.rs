//! Includes, which only a reload follows. ffi-tests/tsig-files.c has the formats themselves.

use super::*;
use crate::error::ErrorKind;
use std::fs;

/// Files in a directory that goes with the test. The first is the one to read.
struct Site {
    directory: PathBuf,
    main: PathBuf,
}

impl Site {
    /// `$HERE` in a text stands for the directory.
    fn new(files: &[(&str, &str)]) -> Self {
        let name = format!("keyrr-config-{:x}", u64::from_le_bytes(random::public().unwrap()));
        let directory = std::env::temp_dir().join(name);
        for (name, text) in files {
            let path = directory.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text.replace("$HERE", directory.to_str().unwrap())).unwrap();
        }
        let main = directory.join(files[0].0);
        Self { directory, main }
    }

    /// Each key as `name:secret`, where the secret is text.
    fn keys(&self) -> Vec<String> {
        let mut keys = Vec::new();
        for key in read_with_includes(&self.main).unwrap() {
            let secret = key.tsig_key().unwrap().secret().unwrap();
            keys.push(format!("{}:{}", key.name(), text::as_str(&secret)));
        }
        keys
    }

    #[track_caller]
    fn assert_refused(&self, kind: ErrorKind, words: &str) {
        let cause = read_with_includes(&self.main).unwrap_err();
        assert!(cause.kind() == kind && cause.to_string().contains(words), "{cause:?}");
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.directory).unwrap();
    }
}

const KEY_A: &str = "key a { algorithm hmac-sha1; secret \"YQ==\"; };\n";

#[test]
fn named_includes_files_wildcards_and_parts_of_a_clause() {
    let site = Site::new(&[
        (
            "named.conf",
            "options { directory \"$HERE/work\"; };\n# include \"absent\";\n\
             view one { include \"a.key\"; }; view two { include \"$HERE/work/a.key\"; };\n\
             include \"more/*.conf\"; include \"none/*\";",
        ),
        ("work/a.key", KEY_A),
        ("more/b.conf", "key b { algorithm hmac-md5; include \"b.secret\"; }; // no line end"),
        ("more/b.secret", "secret \"Yg==\";"),
        ("more/.hidden.conf", "{"),
    ]);
    assert_eq!(site.keys(), ["a.:a", "b.:b"]);
}

#[test]
fn knot_and_nsd_include_without_a_semicolon() {
    let site = Site::new(&[
        ("server.conf", "server:\n  user: a\ninclude: conf.d/*.conf\nkey: name: c include: \"c\""),
        ("conf.d/1.conf", "key:\n- id: a\n  algorithm: hmac-md5\n  secret: YQ==\n"),
        ("conf.d/2.conf", "key:\n\tname: \"b\"\n\tsecret: \"Yg==\"\n"),
        ("c", "secret: Yw=="),
    ]);
    assert_eq!(site.keys(), ["a.:a", "b.:b", "c.:c"]);
}

#[test]
fn kea_includes_members_and_secret_files() {
    let site = Site::new(&[
        ("ddns.conf", r#"{ "DhcpDdns": { <?include "keys.json"?> "port": 53001 } }"#),
        ("keys.json", r#""tsig-keys": [ <?include "a.json"?>, <?include "b.json" ?> ],"#),
        ("a.json", r#"{ "name": "a", "algorithm": "HMAC-MD5", "secret": "YQ==" }"#),
        ("b.json", r#"{ "name": "b", "algorithm": "HMAC-MD5", "secret-file": "$HERE/b" }"#),
        ("b", "Yg==\n"),
    ]);
    assert_eq!(site.keys(), ["a.:a", "b.:b"]);
}

#[test]
fn an_error_names_its_own_file_and_line() {
    let broken = "\n\nkey b { algorithm hmac-sha1; secret \"!\"; };";
    let site = Site::new(&[("main", "\ninclude \"inner\";"), ("inner", broken)]);
    site.assert_refused(ErrorKind::Malformed, "inner: line 3: the secret");

    let main = format!("include\n\"inner\";{broken}");
    let site = Site::new(&[("main", &main), ("inner", KEY_A)]);
    site.assert_refused(ErrorKind::Malformed, "main: line 4: the secret");

    let site = Site::new(&[("main", "\ninclude \"absent\";")]);
    site.assert_refused(ErrorKind::Io, "main: line 2: ");

    let other_a = KEY_A.replace("YQ", "Yg");
    let site = Site::new(&[("main", &format!("{KEY_A}include \"inner\";")), ("inner", &other_a)]);
    site.assert_refused(ErrorKind::Exists, "inner: line 1: another key");
}

#[test]
fn includes_are_bounded() {
    Site::new(&[("main", "include \"main\";")]).assert_refused(ErrorKind::Limit, "16 deep");

    let many = |name: &str| format!("include \"{name}\";").repeat(200);
    let site = Site::new(&[("main", &many("wide")), ("wide", &many("leaf")), ("leaf", "")]);
    site.assert_refused(ErrorKind::Limit, "10000 includes");
}

#[test]
fn only_a_configuration_may_have_no_key() {
    let configurations = [
        "options { recursion no; };",
        "authoritative;",
        "server:\n  user: knot\nkey:\n",
        r#"{ "DhcpDdns": { "tsig-keys": [] } }"#,
    ];
    for text in configurations {
        assert!(Site::new(&[("main", text)]).keys().is_empty(), "{text}");
    }
    let others = ["", "# nothing", "some words", "services:\n  web: 1", "[]", "a. SOA b c 1 ; d"];
    for text in others {
        Site::new(&[("main", text)]).assert_refused(ErrorKind::Malformed, "there is no ");
    }
}
