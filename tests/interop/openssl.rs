//! OpenSSL checks our signatures and groups, and PARI/GP counts points for `keyrr curve`.

use crate::harness::{Scratch, assert_has};
use base64ct::{Base64, Encoding};
use keyrr::{Curve, Key, Policy};
use num_bigint::BigUint;
use serde_json::Value;

/// Writes DER from the lines of OpenSSL's ASN.1 notation. The section `top` is a sequence.
fn write_der(dir: &Scratch, file: &str, sections: &str) {
    dir.write("asn1.conf", format!("asn1=SEQUENCE:top\n[top]\n{sections}\n"));
    dir.run(&format!("openssl asn1parse -genconf asn1.conf -noout -out {file}"));
}

/// The fields of a private key file that are in base 64, in hexadecimal.
fn numbers(key: &Key, count: usize) -> Vec<String> {
    let number =
        |line: &str| hex::encode(Base64::decode_vec(line.split_once(": ").unwrap().1).unwrap());
    key.private_text().unwrap().lines().skip(2).take(count).map(number).collect()
}

pub fn write_rsa_key(dir: &Scratch, key: &Key, file: &str) {
    let fields: String =
        numbers(key, 8).iter().enumerate().map(|(i, n)| format!("n{i}=INT:0x{n}\n")).collect();
    write_der(dir, file, &format!("version=INT:0\n{fields}"));
}

/// OpenSSL derives the public key from our secret, on the curve that `parameters` gives it.
fn assert_verifies(dir: &Scratch, key: &Key, parameters: &str) {
    let secret = hex::encode(key.secret().unwrap());
    write_der(
        dir,
        "key.der",
        &format!("version=INT:1\nx=FORMAT:HEX,OCT:{secret}\ncurve=EXPLICIT:0,{parameters}"),
    );
    let signature = hex::encode(key.sign(b"data").unwrap());
    let (r, s) = signature.split_at(signature.len() / 2);
    write_der(dir, "signature", &format!("r=INT:0x{r}\ns=INT:0x{s}"));
    let verify = "openssl dgst -sha1 -prverify key.der -keyform DER -signature signature";
    assert_has(&dir.feed(verify, "data"), "Verified OK");
    assert!(!dir.attempt(verify, "date").0);
}

#[test]
fn openssl_verifies_us_on_every_named_curve() {
    let dir = Scratch::new();
    let mut names = Vec::from(
        [
            "prime192v1",
            "secp224r1",
            "prime256v1",
            "secp384r1",
            "secp521r1",
            "secp160r1",
            "secp256k1",
            "sect163r2",
        ]
        .map(String::from),
    );
    names.extend([160, 192, 224, 256, 320, 384, 512].map(|bits| format!("brainpoolP{bits}r1")));
    names.extend([163, 233, 283, 409, 571].map(|bits| format!("sect{bits}k1")));
    names.extend([233, 283, 409, 571].map(|bits| format!("sect{bits}r1")));
    for name in names {
        let key =
            Key::generate_on_curve(&"a".parse().unwrap(), 256, &Curve::from_name(&name).unwrap());
        assert_verifies(&dir, &key.unwrap(), &format!("OID:{name}"));
    }
}

#[test]
fn openssl_verifies_us_on_unnamed_curves() {
    let (dir, vectors) = (Scratch::new(), include_str!("../data/ecc.json"));
    let vectors: Value = serde_json::from_str(vectors).unwrap();
    for name in [
        "prime/even-order",
        "prime/random",
        "prime/minus-b",
        "prime/640",
        "c2pnb176v1",
        "binary/192",
    ] {
        let entry =
            vectors["keys"].as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap();
        let text = |field: &str| entry["decoded"][field].as_str().unwrap();
        let width = 2 * entry["field_bits"].as_u64().unwrap().div_ceil(8) as usize;
        let [a, b, x, y] =
            ["a", "b", "g_w", "g_z"].map(|field| format!("{:0>width$}", text(field)));
        let polynomial = BigUint::parse_bytes(text("polynomial").as_bytes(), 16).unwrap();
        let field = match Vec::from_iter((0..polynomial.bits()).filter(|&i| polynomial.bit(i)))[..]
        {
            [0, i, j, k, m] => format!(
                "type=OID:characteristic-two-field\np=SEQUENCE:two\n[two]\nm=INT:{m}\nbasis=OID:ppBasis\n\
                 terms=SEQUENCE:terms\n[terms]\ni=INT:{i}\nj=INT:{j}\nk=INT:{k}"
            ),
            _ => format!("type=OID:prime-field\np=INT:0x{}", text("p")),
        };
        let parameters = format!(
            "SEQUENCE:all\n[all]\nversion=INT:1\nfield=SEQUENCE:field\ncurve=SEQUENCE:curve\n\
             g=FORMAT:HEX,OCT:04{x}{y}\nq=INT:0x{}\nh=INT:0x{}\n\
             [curve]\na=FORMAT:HEX,OCT:{a}\nb=FORMAT:HEX,OCT:{b}\n[field]\n{field}",
            text("q"),
            text("cofactor")
        );
        let rdata = hex::decode(entry["rdata"].as_str().unwrap()).unwrap();
        let model = Key::from_rdata(&Policy::new(), &"a".parse().unwrap(), &rdata).unwrap();
        assert_verifies(&dir, &model.generate_like().unwrap(), &parameters);
    }
}

#[test]
fn our_groups_are_those_of_openssl() {
    let dir = Scratch::new();
    for bits in [1536, 2048, 3072, 4096, 6144, 8192] {
        dir.run(&format!(
            "openssl genpkey -genparam -algorithm DH -pkeyopt group:modp_{bits} -out group"
        ));
        let key = Key::generate(&"a".parse().unwrap(), 512, 2, bits).unwrap();
        assert_has(&dir.run("openssl asn1parse -in group").to_lowercase(), &numbers(&key, 1)[0]);
    }
}

#[test]
fn the_curve_command_takes_what_pari_prints() {
    let dir = Scratch::new();
    let fields = [
        ("-p 1461501637330902918203684832716283019655932542983 -a -3", "674", "[-3, b], 2^160 + 7"),
        (
            "-p 3 -f x^107+2*x^3+1 --alternate -a 1",
            "2*x^2+x+1",
            "[0, 1, 0, 0, subst(b, x, ffgen(Mod(1, 3) * (x^107 + 2*x^3 + 1)))]",
        ),
        (
            "-p 2 -f x^167+x^6+1 -a 1",
            "x^5+x^2+x",
            "[1, 1, 0, 0, subst(b, x, ffgen(Mod(1, 2) * (x^167 + x^6 + 1)))]",
        ),
    ];
    for (options, b, curve) in fields {
        let counted = dir.feed("gp -q -f -s 200M", &format!("b = {b}; ellcard(ellinit({curve}))"));
        let points = counted.trim();
        dir.write("curve", dir.run(&format!("keyrr curve {options} -b {b} -n {points}")));
        let key = dir.key(&dir.keygen("--curve curve a"));
        key.verify(b"data", &key.sign(b"data").unwrap()).unwrap();
        let wrong = points.parse::<BigUint>().unwrap() + 6u8;
        assert_has(
            &dir.fail(&format!("keyrr curve {options} -b {b} -n {wrong}")),
            "number of points",
        );
    }
}
