//! The paths of a key's two files, given the path of either or the stem that they share.

use std::path::{Path, PathBuf};

/// In the order in which they are looked for.
const PRIVATE_SUFFIXES: [&str; 2] = ["private", "pem"];

pub(crate) struct Pair {
    /// It may not exist.
    pub(crate) public: PathBuf,
    /// The private half that was named, or else the first that exists.
    pub(crate) private: Option<PathBuf>,
}

impl Pair {
    /// `path` is X.key, X.private or X.pem with the suffix in either case, or X. If there is no
    /// X.key, X itself may be the public file.
    pub(crate) fn of(path: &Path) -> Self {
        let suffix = path.extension().unwrap_or_default();
        let stem = path.with_extension("");
        if PRIVATE_SUFFIXES.iter().any(|own| suffix.eq_ignore_ascii_case(own)) {
            let public = find(&stem, "key").unwrap_or_else(|| with_suffix(&stem, "key"));
            return Self { public, private: Some(path.into()) };
        }
        if suffix.eq_ignore_ascii_case("key") {
            return Self { public: path.into(), private: find_private(&stem) };
        }
        let public = match find(path, "key") {
            Some(public) => public,
            None if path.is_file() => path.into(),
            None => with_suffix(path, "key"),
        };
        Self { public, private: find_private(path) }
    }
}

/// `stem.suffix`. A key's stem has dots of its own, so `Path::with_extension` would cut it.
pub(super) fn with_suffix(stem: &Path, suffix: &str) -> PathBuf {
    let mut path = stem.as_os_str().to_owned();
    path.push(".");
    path.push(suffix);
    path.into()
}

/// Looks for `stem.key`, `stem.KEY` and `stem.Key`, or the like for another suffix.
fn find(stem: &Path, suffix: &str) -> Option<PathBuf> {
    let upper_case = suffix.to_uppercase();
    let capitalised = format!("{}{}", &upper_case[..1], &suffix[1..]);
    let paths = [suffix, &upper_case, &capitalised].map(|spelling| with_suffix(stem, spelling));
    paths.into_iter().find(|path| path.exists())
}

fn find_private(stem: &Path) -> Option<PathBuf> {
    PRIVATE_SUFFIXES.iter().find_map(|suffix| find(stem, suffix))
}
