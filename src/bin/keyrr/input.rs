//! The files that operands name. `-` is standard input, and a pipe will do as well as a file.

use crate::Result;
use keyrr::{KeyRecord, Name};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The most that the library takes.
const MAX_TEXT_LEN: u64 = 256 << 20;

/// Whether this is `-`, a pipe or a device. The library opens none of those, since they may block.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir())
}

/// Puts the name of a file before an error about its contents.
pub fn blame(path: &Path, cause: impl std::fmt::Display) -> Box<dyn std::error::Error> {
    if path == Path::new("-") {
        return format!("standard input: {cause}").into();
    }
    format!("{}: {cause}", path.to_string_lossy().escape_debug()).into()
}

/// All of a file or a stream, which must have at most `limit` octets.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(|cause| blame(path, cause))?)
    };
    let mut contents = Vec::new();
    source.take(limit + 1).read_to_end(&mut contents).map_err(|cause| blame(path, cause))?;
    if contents.len() as u64 > limit {
        return Err(blame(path, format!("it is above {limit} octets")));
    }
    Ok(contents)
}

pub fn key_records(path: &Path, origin: Option<&Name>) -> Result<Vec<KeyRecord>> {
    if !is_stream(path) {
        return Ok(KeyRecord::from_file(path, origin)?);
    }
    KeyRecord::from_text(&read(path, MAX_TEXT_LEN)?, origin).map_err(|cause| blame(path, cause))
}
