//! The `keyrr` tool, as a user runs it.

use keyrr::{Credential, Key, Policy, Setting};
use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn scratch(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

fn everyday_files() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/everyday-files")
}

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

/// `line` is split at spaces.
fn run(directory: &Path, line: &str, input: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_keyrr"));
    command.args(line.split_whitespace()).current_dir(directory);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// The exit status, and what was printed: on stdout for a success, and else on stderr.
fn keyrr(directory: &Path, line: &str) -> (i32, String) {
    let outcome = run(directory, line, "");
    if outcome.status == 0 {
        return (0, outcome.stdout);
    }
    assert_eq!(outcome.stdout, "");
    (outcome.status, outcome.stderr)
}

/// The RDATA of each DS record that was printed.
fn ds_rdata(stdout: &str) -> Vec<&str> {
    stdout.lines().map(|line| line.split_once(" IN DS ").unwrap().1).collect()
}

fn keygen(directory: &Path, options: &str) -> Key {
    let (status, name) = keyrr(directory, &format!("keygen {options}"));
    assert_eq!(status, 0, "{name}");
    Key::from_files(&Policy::new(), &directory.join(name.trim())).unwrap()
}

#[test]
fn keygen_takes_the_flags_of_dnssec_keygen() {
    let directory = scratch("keygen");
    let cases = [
        ("", (13, 256, 256, 48)),
        ("-q -aed25519 -f ksk -n zone", (15, 257, 256, 48)),
        ("-3qfk -c IN -v 3 -b 2048", (13, 257, 256, 48)),
        ("-a RSASHA512 -b 2176 -f REVOKE", (10, 384, 2176, 48)),
        ("-a DH -b 1024", (2, 512, 1024, 25)),
        ("-T KEY -a 14 -n USER", (14, 0, 384, 25)),
        ("--curve=sect283k1 -K .", (4, 256, 283, 48)),
    ];
    for (options, expected) in cases {
        let key = keygen(&directory, &format!("{options} Example.test"));
        let record_type = key.setting(Setting::RecordType).unwrap();
        assert_eq!((key.algorithm(), key.flags(), key.bits(), record_type), expected);
        assert!(key.has_secret() && key.file_name().starts_with("Kexample.test.+0"));
    }
    let key = keygen(&directory, "-L 1h -P 20300101 -A none -I 20300102030405 -D +1w -R now-1d a");
    let created = key.setting(Setting::Created).unwrap();
    let settings = [
        Setting::Ttl,
        Setting::Publish,
        Setting::Activate,
        Setting::Inactive,
        Setting::Delete,
        Setting::Revoke,
    ];
    let expected = [
        Some(3600),
        Some(1_893_456_000),
        None,
        Some(1_893_553_445),
        Some(created + 604_800),
        Some(created - 86_400),
    ];
    assert_eq!(settings.map(|setting| key.setting(setting)), expected);
    assert_eq!(keygen(&directory, "-G a").setting(Setting::Publish), None);
}

#[test]
fn a_successor_starts_to_sign_when_its_predecessor_stops() {
    let directory = scratch("successor");
    let old = keygen(&directory, "-a 15 -fk -I 20900101 -D 20900101+1w -P sync 20800101 a");
    let new = keygen(&directory, &format!("-S {} -i 1d", old.file_name()));
    let handover = 3_786_912_000;
    assert_eq!((new.algorithm(), new.flags()), (15, 257));
    assert_eq!(new.setting(Setting::Publish), Some(handover - 86_400));
    assert_eq!(new.setting(Setting::Activate), Some(handover));
    assert_eq!(new.setting(Setting::Predecessor), Some(old.tag().into()));

    let old = Key::from_files(&Policy::new(), &directory.join(old.file_name())).unwrap();
    assert_eq!(old.setting(Setting::Successor), Some(new.tag().into()));
    assert_eq!(old.setting(Setting::Delete), Some(handover + 604_800));
    assert_eq!(old.setting(Setting::SyncPublish), Some(3_471_292_800));
    let (status, message) = keyrr(&directory, &format!("keygen -S {}", new.file_name()));
    assert!(status == 1 && message.contains("no Inactive time"), "{message}");
}

#[test]
fn keygen_prints_a_tsig_key() {
    let directory = scratch("tsig");
    let (_, clause) = keyrr(&directory, "keygen -a hmac-sha384 a.test");
    let keys = Credential::from_clauses(clause.as_bytes()).unwrap();
    assert_eq!(*keys[0].to_clause().unwrap(), clause);
    assert!(clause.starts_with("key \"a.test.\" {\n\talgorithm hmac-sha384;"), "{clause}");
    assert_eq!(clause.split('"').nth(3).unwrap().len(), 64, "48 octets in base 64");
    assert_ne!(keyrr(&directory, "keygen -a hmac-sha384 a.test").1, clause);
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 0);
}

#[test]
fn everyday_files_give_their_ds_records() {
    let index = fs::read(everyday_files().join("index.json")).unwrap();
    let index: Value = serde_json::from_slice(&index).unwrap();
    let mut count = 0;
    for entry in index["cases"].as_array().unwrap() {
        let Some(expected) = entry["ds"].as_array() else { continue };
        let mut path = everyday_files().join(entry["file"].as_str().unwrap());
        if let Some(owner) = entry["import"]["owner"].as_str() {
            let directory = scratch("import");
            let private = fs::read_to_string(path).unwrap();
            let name = run(&directory, &format!("import -f KSK {owner} -"), &private).stdout;
            path = directory.join(name.trim());
            assert!(Key::from_files(&Policy::new(), &path).unwrap().has_secret());
        }
        let name = path.file_name().unwrap().to_str().unwrap();
        let outcome = run(path.parent().unwrap(), &format!("ds {name}"), "");
        assert_eq!(ds_rdata(&outcome.stdout), *expected, "{name}");
        assert_eq!(outcome.stderr, "");
        assert_eq!(keyrr(path.parent().unwrap(), &format!("show {name}")).0, 0, "{name}");
        count += 1;
    }
    assert_eq!(count, 7);
}

#[test]
fn an_ml_dsa_key_is_imported_from_its_seed() {
    // PKCS #8 with the seed 00 01 ... 1f: alone, beside an expanded key, and left out. keyrr never
    // reads the expanded key, so one octet stands for it.
    let alone = "MDQCAQAwCwYJYIZIAWUDBAMRBCKAIAABAgMEBQYHCAkKCwwNDg8QERITFBUWFxgZGhscHR4f";
    let both = "MDkCAQAwCwYJYIZIAWUDBAMRBCcwJQQgAAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8EAQA=";
    let left_out = "MBUCAQAwCwYJYIZIAWUDBAMRBAMEAQA=";
    let directory = scratch("ml-dsa");
    let import = |base64| {
        let pem = format!("-----BEGIN PRIVATE KEY-----\n{base64}\n-----END PRIVATE KEY-----\n");
        run(&directory, "import a -", &pem)
    };

    let name = import(alone).stdout;
    let key = Key::from_files(&Policy::new(), &directory.join(name.trim())).unwrap();
    assert_eq!(key.algorithm(), 18);
    assert_eq!(*key.secret().unwrap(), Vec::from_iter(0..32));
    // The start of the public key that FIPS 204 derives from this seed.
    assert_eq!(hex::encode(&key.field()[..16]), "d7b2b47254aae0db45e7930d4a98d2c9");

    assert_eq!(import(both).stdout, name);
    assert_eq!(run(&directory, "import a -", &key.private_text().unwrap()).stdout, name);
    assert!(import(left_out).stderr.contains("lacks its seed"));
    assert_eq!(keygen(&directory, "-a MLDSA44 a").secret().unwrap().len(), 32);
}

#[test]
fn ds_picks_the_key_signing_keys_of_a_zone() {
    let directory = scratch("zone");
    let keys = ["-fk", "-fz", "-fk -fr"].map(|flags| keygen(&directory, &format!("{flags} a")));
    let mut zone = String::from("@ SOA ns admin 1 2 3 4 5\n");
    for key in &keys {
        zone += &format!("$INCLUDE {}.key\n", key.file_name());
        fs::write(directory.join(key.file_name() + ".private"), "unreadable").unwrap();
    }
    zone += "@ CDNSKEY 0 3 0 AA==\nhost KEY 513 3 157 YQ==\n";
    fs::write(directory.join("a"), zone).unwrap();
    let tags = |outcome: &Outcome| -> Vec<u16> {
        let rdata = ds_rdata(&outcome.stdout);
        rdata.iter().map(|rdata| rdata.split(' ').next().unwrap().parse().unwrap()).collect()
    };

    for line in ["ds -f a", "ds -f a A."] {
        let outcome = run(&directory, line, "");
        assert_eq!(tags(&outcome), [keys[0].tag()], "{}", outcome.stderr);
        assert!(outcome.stderr.contains("REVOKE flag, and is left out"));
    }
    assert_eq!(tags(&run(&directory, "ds -Af a a", "")), keys.each_ref().map(Key::tag));
    let zsk = format!("ds -K zone {}.private", keys[1].file_name());
    assert_eq!(tags(&run(directory.parent().unwrap(), &zsk, "")), [keys[1].tag()]);

    let outcome = run(&directory, "ds -C -T 1h -", &keys[2].public_text());
    assert!(
        outcome.stdout.starts_with("a. 3600 IN CDS ") && outcome.stderr.contains("REVOKE flag")
    );
    let host_key = keygen(&directory, "-n HOST a").public_text();
    assert!(run(&directory, "ds -", &host_key).stderr.contains("no zone key"));
    let other_protocol = keys[0].public_text().replace(" 257 3 ", " 257 2 ");
    assert!(run(&directory, "ds -", &other_protocol).stderr.contains("no zone key"));
    let twice = keys[1].public_text().repeat(2);
    assert_eq!(tags(&run(&directory, "ds -", &twice)), [keys[1].tag()]);
    let (status, message) = keyrr(&everyday_files(), "ds hmac-kfile-a.key");
    assert!(status == 1 && message.contains("TSIG key"), "{message}");

    fs::write(directory.join("loop"), "$INCLUDE loop").unwrap();
    assert!(keyrr(&directory, "ds loop").1.contains("deeper than 16"));
}

#[test]
fn a_curve_goes_from_its_equation_to_a_key_that_is_explained() {
    let directory = scratch("curve");
    let equation = "curve -p 2 -f x^163+x^7+x^6+x^3+1 -a 1 -b 1";
    let (_, curve) =
        keyrr(&directory, &format!("{equation} -n 0x800000000000000000004021145C1981B33F14BDE"));
    fs::write(directory.join("file"), curve.replace('\n', "\r\n")).unwrap();
    let key = keygen(&directory, "--curve file a");
    let (_, shown) = keyrr(&directory, &format!("show {}.private", key.file_name()));
    for words in ["GF(2^163)", "Z^2 + W*Z", "about 81 bits", &key.tag().to_string()] {
        assert!(shown.contains(words), "{shown}");
    }
    let (_, records) = keyrr(&directory, &format!("ds -1 -a sha-384 {}", key.file_name()));
    let line = |digest| {
        format!(
            "a. IN DS {} 4 {digest} {}\n",
            key.tag(),
            hex::encode_upper(&key.ds(digest).unwrap()[4..])
        )
    };
    assert_eq!(records, line(1) + &line(4));
}

#[test]
fn mistakes_are_named_and_have_their_exit_status() {
    let directory = scratch("mistakes");
    let cases = [
        ("", 2, "command is missing"),
        ("keygen", 2, "name is missing"),
        ("keygen -z a", 2, "no option \"-z\""),
        ("keygen -b many a", 2, "-b cannot be"),
        ("keygen -a 13 --curve P-256 a", 2, "--curve goes with"),
        ("keygen -D soon a", 2, "not a time"),
        ("keygen -c CH a", 2, "only IN"),
        ("keygen -P sync", 2, "-P sync needs a value"),
        ("keygen -i 5d -P now -A +1d a", 2, "closer together"),
        ("keygen -S Ka -a 15", 2, "-a cannot go with -S"),
        ("keygen -a hmac-sha256 -K . a", 2, "-K is for key files"),
        ("import a", 2, "name and one file"),
        ("import a -", 1, "no private key"),
        ("keygen -a 5 a", 1, "obsolete"),
        ("keygen -a 8 -b 1024 a", 1, "2048 to 4096"),
        ("keygen --curve P-257 a", 1, "no curve is named"),
        ("keygen -K absent a", 1, "absent"),
        ("show absent", 1, "absent.key"),
        ("curve -p 7 -a 1 -b 1", 2, "-n is missing"),
        ("curve -p 7 -a 1 -b 1 -n 5", 1, "too small"),
        ("tkey -s 127.0.0.1", 2, "-k is missing"),
    ];
    for (line, status, words) in cases {
        let outcome = keyrr(&directory, line);
        assert!(outcome.0 == status && outcome.1.contains(words), "{line}: {outcome:?}");
    }
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 0);
}

#[test]
fn the_manual_has_every_option_of_the_help() {
    let manual = include_str!("../docs/keyrr.1").replace("\\-", "-");
    for command in ["keygen", "import", "show", "ds", "curve", "tkey", "relay"] {
        let (status, help) = keyrr(Path::new("."), &format!("{command} --help"));
        let section = manual.split(".SS ").find(|section| section.starts_with(command)).unwrap();
        let options = help
            .lines()
            .filter(|line| line.starts_with("  -"))
            .flat_map(|line| line.split_whitespace().next());
        let missing: Vec<_> =
            options.filter(|option| !section.contains(option.trim_end_matches(','))).collect();
        assert!(status == 0 && missing.is_empty(), "{command}: {missing:?}");
    }
}
