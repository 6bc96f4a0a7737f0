//! Keeps what the compiler made, so that a second run does not wait for it. An entry holds the
//! digest of all that it was made from, and one that does not match is made again.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use xxhash_rust::xxh3::Xxh3;

use crate::error::{Error, Result};

const FORMAT: &str = "ficus-refine cache 1";

pub(super) struct Cache {
    folder: PathBuf,
    /// Stands in where the user's cache cannot be written.
    _temporary: Option<TempDir>,
}

/// A folder that is removed when it is dropped.
pub(super) struct Scratch(TempDir);

pub(super) fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Xxh3::new();
    for part in parts {
        hasher.update(&(part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    format!("{:032x}", hasher.digest128())
}

impl Cache {
    pub fn open(name: &str) -> Result<Cache> {
        let own = dirs::cache_dir().map(|all| all.join("ficus-refine/ocaml").join(name));
        let is_writable = |folder: &PathBuf| {
            fs::create_dir_all(folder).is_ok() && tempfile::tempfile_in(folder).is_ok()
        };
        if let Some(folder) = own.filter(is_writable) {
            return Ok(Cache {
                folder,
                _temporary: None,
            });
        }
        let temporary =
            TempDir::new().map_err(|error| Error::io("write in", &std::env::temp_dir(), &error))?;
        Ok(Cache {
            folder: temporary.path().to_owned(),
            _temporary: Some(temporary),
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn scratch(&self) -> Result<Scratch> {
        let made = TempDir::new_in(&self.folder);
        made.map(Scratch)
            .map_err(|error| Error::io("write in", &self.folder, &error))
    }

    /// The lines of the entry of this name, which `make` gives unless they are there for `inputs`.
    pub fn lines(
        &self,
        name: &str,
        inputs: &str,
        make: impl FnOnce() -> Result<Vec<Vec<u8>>>,
    ) -> Result<Vec<Vec<u8>>> {
        let header = |lines: &[Vec<u8>]| {
            format!(
                "{FORMAT} {inputs} {}",
                digest(lines.iter().map(Vec::as_slice))
            )
            .into_bytes()
        };
        let stored = fs::read(self.path(name)).unwrap_or_default();
        let mut lines = Vec::from_iter(stored.split(|&byte| byte == b'\n').map(<[u8]>::to_vec));
        if lines.remove(0) == header(&lines) {
            return Ok(lines);
        }
        let lines = make()?;
        // An entry that cannot be kept only costs time, and half of one is never believed.
        let whole = [&[header(&lines)], &lines[..]].concat().join(&b'\n');
        let _ = fs::write(self.path(name), whole);
        Ok(lines)
    }
}

impl Scratch {
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.path().join(name);
        fs::write(&path, text).map_err(|error| Error::io("write", &path, &error))?;
        Ok(path)
    }

    /// What `front.ml` wrote for a unit.
    pub fn unit(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.path().join(format!("{name}.json"));
        fs::read(&path).map_err(|error| Error::io("read", &path, &error))
    }
}
