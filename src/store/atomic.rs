//! Writes files so that a failure leaves the old contents in place.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Replaces a file in one step. A link is followed, and a device or a pipe is written to.
pub(crate) fn write_file(path: &Path, text: &str) -> Result<()> {
    replace(path, text).map_err(|error| Error::io("write", path, &error))
}

pub(super) fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).expect("what is stored is plain data");
    write_file(path, &(text + "\n"))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, text);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let create = |path: &Path| fs::File::create_new(path);
    let mut draft = tempfile::Builder::new().make_in(folder_of(&path), create)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(text.as_bytes())?;
    // Otherwise a machine that loses power may keep the new name and not its contents.
    draft.as_file().sync_data()?;
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}

/// The folder that holds a file, never the empty path.
pub(super) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}

/// Fails now where [`write_file`] plainly would, so that no search is spent for nothing.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let folder = folder_of(path);
    let problem = match fs::metadata(folder) {
        Err(error) => error,
        Ok(found) if !found.is_dir() => io::ErrorKind::NotADirectory.into(),
        Ok(_) if path.is_dir() => io::ErrorKind::IsADirectory.into(),
        Ok(_) => return Ok(()),
    };
    Err(Error::io("write", path, &problem))
}
