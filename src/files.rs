//! Writes files safely: a failed write leaves the old file unchanged, and a file that is still
//! needed is never overwritten.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, InputError};

/// The canonical path of a file, which need not exist yet. It is `None` if the file's folder does
/// not exist either.
fn resolved(path: &Path) -> Option<PathBuf> {
    let absolute = std::path::absolute(path).ok()?;
    let in_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    absolute.canonicalize().ok().or_else(in_folder)
}

/// Fails if `written` names the same file as one of `kept`, whether or not that file exists yet.
/// `what` describes the kept files in the error message.
pub fn protect(
    kept: impl IntoIterator<Item = impl AsRef<Path>>,
    written: &Path,
    what: &str,
) -> Result<(), InputError> {
    let target = resolved(written);
    if target.is_some() && kept.into_iter().any(|path| resolved(path.as_ref()) == target) {
        return Err(InputError::new(
            format!("{} is {what}", written.display()),
            "write to another file",
        ));
    }
    Ok(())
}

/// Writes `bytes` to `path` atomically: if the write fails, an existing file stays unchanged.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, bytes).map_err(|source| Error::Write { path: path.to_owned(), source })
}

/// Writes a temporary file in the same folder as `path`, and then renames it to `path`.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe is written to, not replaced.
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return fs::write(path, bytes);
    }
    if existing.as_ref().is_some_and(|file| file.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder =
        path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"));
    }
    // Created like any other file, so that it gets the user's usual permissions.
    let mut draft = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
    draft.write_all(bytes)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
