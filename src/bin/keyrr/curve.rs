//! `keyrr curve`, and the file that it writes.

use crate::arguments::{Arguments, Options, usage};
use crate::{Command, Result, input, to_hex, warn};
use keyrr::{Curve, CurveEquation, Policy};
use std::path::Path;

const MAX_FILE_LEN: u64 = 1 << 16;
/// What an editor may add to ASCII: a byte order mark, and the zeros of UTF-16.
const ENCODING_OCTETS: &[u8] = b"\0\xef\xbb\xbf\xfe\xff";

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
        warn(format!("the curve is weak: {weakness}"));
    }
    Ok(to_hex(&curve.to_wire()?) + "\n")
}

/// A named curve, or else the one in a file.
pub fn load(policy: &Policy, name: &Path) -> Result<Curve> {
    match Curve::from_name(&name.to_string_lossy()) {
        Ok(curve) => Ok(curve),
        Err(_) if name.exists() => read(policy, name),
        Err(cause) => Err(cause.into()),
    }
}

fn read(policy: &Policy, path: &Path) -> Result<Curve> {
    let mut digits = input::read(path, MAX_FILE_LEN)?;
    digits.retain(|octet| !octet.is_ascii_whitespace() && !ENCODING_OCTETS.contains(octet));
    let Some(wire) = from_hex(&digits) else {
        return Err(input::blame(path, "it is not a curve in hexadecimal"));
    };
    Curve::from_wire(policy, &wire).map_err(|cause| input::blame(path, cause))
}

fn from_hex(digits: &[u8]) -> Option<Vec<u8>> {
    let mut octets = Vec::new();
    for pair in digits.chunks(2) {
        let &[high, low] = pair else { return None };
        let octet = 16 * char::from(high).to_digit(16)? + char::from(low).to_digit(16)?;
        octets.push(octet as u8);
    }
    Some(octets)
}
