//! Refuses, by name, a file that a later release wrote.

use std::path::Path;

use crate::error::{Error, Result};

pub(super) fn check_version(format: &str, path: &Path, found: u64, known: u64) -> Result<()> {
    if found <= known {
        return Ok(());
    }
    let path = path.display();
    Err(Error::new(format!(
        "{path} is in version {found} of the {format} format, and this ficus-refine reads up to version {known}"
    ))
    .hint("install a newer ficus-refine"))
}
