//! A configuration with the text of each included file in the place of its directive.
//!
//! Servers include text and not statements: a file may hold just a key's secret, or the inside of
//! a list. So the files are joined first, and parsed as one.

use crate::error::{Error, Result, ensure, error};
use crate::key::Secret;
use crate::key::files::disk;
use crate::wire::conf::{Fault, Lexer, Syntax, Token};
use crate::wire::text;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

const MAX_DEPTH: usize = 16;
const MAX_FILES: usize = 10_000;

/// The part of a file between two directives.
struct Piece {
    shown_path: String,
    first_line: usize,
    text: Secret,
}

pub(super) struct Joined {
    syntax: Syntax,
    pieces: Vec<Piece>,
    /// What is left of the bound on the size of all the files.
    octets_left: usize,
    files: usize,
    /// From named.conf's `options { directory "..."; }`.
    directory: Option<PathBuf>,
}

impl Joined {
    /// `text` is that of the file at `path`.
    pub(super) fn new(syntax: Syntax, path: &Path, text: &[u8]) -> Result<Self> {
        let octets_left = super::MAX_TEXT_LEN.saturating_sub(text.len());
        let mut joined =
            Self { syntax, pieces: Vec::new(), octets_left, files: 1, directory: None };
        joined.add_file(path, text, 0)?;
        Ok(joined)
    }

    /// The pieces, each on lines of its own.
    pub(super) fn text(&self) -> Secret {
        let pieces: Vec<&[u8]> = self.pieces.iter().map(|piece| piece.text.as_slice()).collect();
        pieces.join(&b'\n').into()
    }

    /// Turns a fault in [`Self::text`] into an error that names the file and its own line.
    pub(super) fn place(&self, mut fault: Fault) -> Error {
        for piece in &self.pieces {
            let lines = 1 + text::count_line_ends(&piece.text);
            if fault.line <= lines {
                fault.line += piece.first_line - 1;
                return fault.into_error().within(&piece.shown_path);
            }
            fault.line -= lines;
        }
        fault.cause
    }

    fn add_file(&mut self, path: &Path, text: &[u8], depth: usize) -> Result<()> {
        let shown_path = disk::show(path);
        let in_file = |fault: Fault| fault.into_error().within(&shown_path);
        let mut scanner = Scanner { lexer: Lexer::new(self.syntax, text), is_in_options: false };
        let mut start = 0;
        let mut first_line = 1;
        loop {
            let directive = scanner.next(self.syntax, &mut self.directory).map_err(in_file)?;
            let end = directive.as_ref().map_or(text.len(), |directive| directive.start);
            let piece = text[start..end].to_vec().into();
            self.pieces.push(Piece { shown_path: shown_path.clone(), first_line, text: piece });
            let Some(directive) = directive else { return Ok(()) };

            first_line = scanner.lexer.line();
            start = scanner.lexer.span().end;
            let at_directive = |cause: Error| in_file(Fault::new(first_line, cause));
            for included in self.find(directive.pattern, path).map_err(at_directive)? {
                let text = self.read(&included, depth + 1).map_err(at_directive)?;
                self.add_file(&included, &text, depth + 1)?;
            }
        }
    }

    fn read(&mut self, path: &Path, depth: usize) -> Result<Secret> {
        ensure!(depth <= MAX_DEPTH, Limit, "the includes are more than {MAX_DEPTH} deep");
        self.count_file()?;
        let text = disk::read_text(path, self.octets_left)?;
        self.octets_left = self.octets_left.saturating_sub(text.len());
        Ok(text)
    }

    fn count_file(&mut self) -> Result<()> {
        ensure!(self.files < MAX_FILES, Limit, "there are more than {MAX_FILES} includes");
        self.files += 1;
        Ok(())
    }

    /// The files that a directive in the file `including` names. A wildcard may match none.
    ///
    /// Servers differ on where a relative path starts, so it is tried from named's `directory`,
    /// from the including file as Knot does, and from the working directory as the others do.
    fn find(&mut self, pattern: &Path, including: &Path) -> Result<Vec<PathBuf>> {
        let mut bases = Vec::from_iter(self.directory.clone());
        bases.push(including.with_file_name(""));
        bases.push(PathBuf::new());

        if let Some(path) = bases.iter().map(|base| base.join(pattern)).find(|path| path.exists()) {
            return Ok(vec![path]);
        }
        if !pattern.as_os_str().as_bytes().iter().any(|octet| b"*?[".contains(octet)) {
            // Reading it will say what is wrong.
            return Ok(vec![bases[0].join(pattern)]);
        }
        self.count_file()?;
        for base in &bases {
            let paths = matches(base, pattern)?;
            if !paths.is_empty() {
                return Ok(paths);
            }
        }
        Ok(Vec::new())
    }
}

/// The files that glob(3) would give, in order. A directory that cannot be read is an error, since
/// the keys in it would otherwise seem to be gone.
fn matches(base: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let (Some(base), Some(pattern)) = (base.to_str(), pattern.to_str()) else {
        return Err(error!(Malformed, "a path with wildcards is not UTF-8"));
    };
    // The crate would walk a whole tree for it, which no server does.
    ensure!(!pattern.contains("**"), Unsupported, "the path has `**`");
    let whole = Path::new(&glob::Pattern::escape(base)).join(pattern);
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let entries = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|cause| error!(Malformed, "the path has a bad wildcard: {}", cause.msg))?;

    let mut paths = Vec::new();
    for (count, entry) in entries.enumerate() {
        ensure!(count < MAX_FILES, Limit, "the wildcard matches more than {MAX_FILES} paths");
        let path =
            entry.map_err(|cause| error!(Io, "{}: {}", disk::show(cause.path()), cause.error()))?;
        if !path.is_dir() {
            paths.push(path);
        }
    }
    Ok(paths)
}

struct Directive<'a> {
    /// Where in the text it starts. It ends with the scanner's last token.
    start: usize,
    pattern: &'a Path,
}

/// Finds the directives of one file.
struct Scanner<'a> {
    lexer: Lexer<'a>,
    is_in_options: bool,
}

impl<'a> Scanner<'a> {
    /// Sets `directory` if it passes that option on the way.
    fn next(
        &mut self,
        syntax: Syntax,
        directory: &mut Option<PathBuf>,
    ) -> Result<Option<Directive<'a>>, Fault> {
        let mut starts_statement = true;
        loop {
            let token = self.lexer.next()?;
            let start = self.lexer.span().start;
            let pattern = match syntax {
                _ if token == Token::End => return Ok(None),
                Syntax::Statements if starts_statement => self.statement(token, directory)?,
                Syntax::Sections if token.is_label(&["include", "include-toplevel"]) => {
                    Some(self.path()?)
                }
                Syntax::Json if token.is("<?include") => {
                    Some(self.path_before(Token::Word(b"?>"))?)
                }
                _ => None,
            };
            if let Some(pattern) = pattern {
                return Ok(Some(Directive { start, pattern }));
            }
            starts_statement = token.text().is_none();
        }
    }

    /// The path, if the statement that starts with `first` is an include.
    fn statement(
        &mut self,
        first: Token<'_>,
        directory: &mut Option<PathBuf>,
    ) -> Result<Option<&'a Path>, Fault> {
        if first.is("include") {
            return self.path_before(Token::Mark(b';')).map(Some);
        }
        if first.is("options") {
            self.is_in_options = true;
        } else if first.is("directory") && self.is_in_options && directory.is_none() {
            *directory = Some(self.path()?.into());
        }
        Ok(None)
    }

    fn path(&mut self) -> Result<&'a Path, Fault> {
        match self.lexer.next()?.text() {
            Some([b'\'', path @ .., b'\''] | path) if !path.is_empty() => {
                Ok(Path::new(OsStr::from_bytes(path)))
            }
            _ => Err(self.lexer.malformed("expected a path")),
        }
    }

    fn path_before(&mut self, closer: Token<'_>) -> Result<&'a Path, Fault> {
        let path = self.path()?;
        if self.lexer.next()? != closer {
            return Err(self.lexer.malformed("the include does not end after its path"));
        }
        Ok(path)
    }
}
