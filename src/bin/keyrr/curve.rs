//! `keyrr curve`, and the file that it writes.

use crate::arguments::{Arguments, Options, usage};
use crate::{Command, Result, to_hex};
use keyrr::{Curve, CurveEquation, Policy};
use std::{fs::File, io::Read, path::Path};

const MAX_FILE_LEN: u64 = 1 << 16;

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr curve -p P [-f POLYNOMIAL] -a A -b B [-c C] [--alternate] -n POINTS > FILE

Checks the number of points of a curve, finds Q, picks G, and prints the curve in hexadecimal for
`keyrr keygen --curve FILE`. Numbers are decimal or start with 0x. A, B and C may be polynomials
such as '2*x^5 - x + 1'.

  -p P                   the field's characteristic
  -f POLYNOMIAL          the field polynomial, for GF(2^N) and GF(P^D)
  -a A, -b B             Z^2 = W^3 + A*W + B, or for P = 2, Z^2 + W*Z = W^3 + A*W^2 + B
  -c C                   for P = 2: Z^2 + C*Z = W^3 + A*W + B
  --alternate            for P = 3: Z^2 = W^3 + A*W^2 + B
  -n POINTS              the number of points: a prime above 2^159 times primes below 2^22
  --max-field-bits BITS  the largest field to accept (default 640, at most 6400)

PARI/GP counts points:  echo 'ellcard(ellinit([A, B], P))' | gp -q -f -s 100M
",
    options: Options {
        with_value: &["-p", "-f", "-a", "-b", "-c", "-n", "--max-field-bits"],
        without_value: &["--alternate"],
    },
    run,
};

fn run(arguments: &Arguments) -> Result<String> {
    if let Some(operand) = arguments.operands.first() {
        return usage(format!("{operand:?} belongs to no option"));
    }
    let equation = CurveEquation {
        p: arguments.required("-p")?,
        polynomial: arguments.text("-f")?,
        a: arguments.required("-a")?,
        b: arguments.required("-b")?,
        c: arguments.text("-c")?,
        alternate: arguments.has("--alternate"),
        points: arguments.required("-n")?,
    };
    let curve = Curve::from_equation(&arguments.policy()?, &equation)?;
    for weakness in curve.weaknesses() {
        eprintln!("keyrr: warning: the curve is weak: {weakness}");
    }
    Ok(to_hex(&curve.to_wire()?) + "\n")
}

/// A named curve, or else the one in a file.
pub fn load(policy: &Policy, name: &Path) -> Result<Curve> {
    match Curve::from_name(&name.to_string_lossy()) {
        Err(_) if name.exists() => {
            read(policy, name).map_err(|cause| format!("{name:?}: {cause}").into())
        }
        named => Ok(named?),
    }
}

fn read(policy: &Policy, path: &Path) -> Result<Curve> {
    let mut text = Vec::new();
    File::open(path)?.take(MAX_FILE_LEN).read_to_end(&mut text)?;
    // What an editor adds: white space, a byte order mark, and the zeros of UTF-16.
    text.retain(|octet| !octet.is_ascii_whitespace() && !b"\0\xef\xbb\xbf\xfe\xff".contains(octet));
    let digit = |octet: &u8| char::from(*octet).to_digit(16);
    let octets =
        text.chunks(2).map(|pair| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8));
    let wire: Vec<_> = octets.collect::<Option<_>>().ok_or("it is not a curve in hexadecimal")?;
    Ok(Curve::from_wire(policy, &wire)?)
}
