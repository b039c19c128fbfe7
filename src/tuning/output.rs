//! Warnings and files, written so that they harm neither the terminal nor what was there.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

pub(crate) fn warn(text: &str) {
    tell(&format!("warning: {text}"));
}

/// On standard error, which leaves the output to the result.
pub(crate) fn tell(text: &str) {
    _ = writeln!(io::stderr(), "{}", printable(text));
}

/// A name from a file must not drive the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

/// Writes a file whole or not at all.
pub(crate) fn save(path: &Path, text: &str) -> Result<(), String> {
    let write = || -> io::Result<()> {
        let old = fs::metadata(path).ok();
        // A device or a pipe is not to be replaced.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fs::write(path, text);
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let permissions = old.map_or(fs::Permissions::from_mode(0o666), |old| old.permissions());
        let mut file =
            tempfile::Builder::new().permissions(permissions).tempfile_in(target.parent().unwrap_or(&target))?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| format!("cannot write {}: {}", path.display(), error.kind()))
}
