//! The `keyrr` tool, as a user runs it.

use keyrr::{Key, Policy, Setting};
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

fn scratch(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

/// The exit status, and what was printed: on stdout for a success, and else on stderr.
fn keyrr(directory: &Path, line: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_keyrr"));
    let output = command.args(line.split_whitespace()).current_dir(directory).output().unwrap();
    let status = output.status.code().unwrap();
    assert!(status == 0 || output.stdout.is_empty());
    (status, String::from_utf8(if status == 0 { output.stdout } else { output.stderr }).unwrap())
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
    for command in ["keygen", "show", "ds", "curve", "tkey"] {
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
