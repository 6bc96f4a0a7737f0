//! Writes a campaign's folder. A finding's case is written before the ledger that lists it, so the
//! folder is sound wherever a process dies.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::ledger::{Identity, Ledger, Shard, VERSION};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::store::atomic::{write_file, write_json};
use crate::store::version::check_version;

const LEDGER: &str = "campaign.json";
const FINDINGS: &str = "findings";

/// A folder that this process alone may write.
pub(crate) struct Folder {
    path: PathBuf,
    _lock: Option<File>,
}

impl Folder {
    /// Takes a new or empty folder, or one that holds this shard of this campaign, whose ledger it
    /// gives. A merge has no shard.
    pub fn take(
        path: &Path,
        campaign: &Identity,
        shard: Option<Shard>,
    ) -> Result<(Folder, Option<Ledger>)> {
        fs::create_dir_all(path).map_err(|error| Error::io("create the folder", path, &error))?;
        // Some network file systems lock nothing, and a campaign must still run there.
        let lock = File::open(path).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            return Err(
                Error::new(format!("another campaign is running in {}", path.display()))
                    .hint("give each shard a folder of its own"),
            );
        }
        let ledger = read_ledger(path)?;
        let (drafts, others) = contents(path)?;
        if ledger.is_none() && others > 0 {
            return Err(Error::new(format!(
                "{} is not empty, and holds no campaign",
                path.display()
            ))
            .hint("give --out a new folder"));
        }
        let case_drafts = contents(&findings_in(path)).map(|(drafts, _)| drafts);
        for draft in drafts.iter().chain(case_drafts.iter().flatten()) {
            fs::remove_file(draft).map_err(|error| Error::io("remove", draft, &error))?;
        }
        if let Some(held) = ledger
            .as_ref()
            .and_then(|it| it.difference(campaign, shard))
        {
            let hint = match shard {
                Some(_) => "resume with the command that started it, or give --out a new folder",
                None => "give --out a new folder",
            };
            return Err(Error::new(format!("{} holds {held}", path.display())).hint(hint));
        }
        let path = path.to_owned();
        Ok((Folder { path, _lock: lock }, ledger))
    }

    pub fn save(&self, ledger: &Ledger) -> Result<()> {
        write_json(&self.path.join(LEDGER), ledger)
    }

    pub fn save_case(&self, key: &str, case: &str) -> Result<()> {
        let findings = findings_in(&self.path);
        fs::create_dir_all(&findings).map_err(|error| Error::io("create", &findings, &error))?;
        write_file(&case_in(&self.path, key), case)
    }

    pub fn remove_case(&self, key: &str) -> Result<()> {
        let path = case_in(&self.path, key);
        match fs::remove_file(&path) {
            Err(error) if path.exists() => Err(Error::io("remove", &path, &error)),
            _ => Ok(()),
        }
    }
}

pub(crate) fn findings_in(folder: &Path) -> PathBuf {
    folder.join(FINDINGS)
}

pub(crate) fn case_in(folder: &Path, key: &str) -> PathBuf {
    findings_in(folder).join(format!("{key}.toml"))
}

/// The ledger of the campaign in this folder, if there is one.
pub(super) fn read_ledger(folder: &Path) -> Result<Option<Ledger>> {
    #[derive(Deserialize)]
    struct Header {
        version: u64,
    }
    let path = folder.join(LEDGER);
    if !path.exists() {
        return Ok(None);
    }
    let text = Input::Path(path.clone()).read()?;
    let damaged =
        |cause: String| Error::new(format!("{} is no campaign ledger: {cause}", path.display()));
    let malformed = |error: serde_json::Error| damaged(error.to_string());
    let Header { version } = serde_json::from_str(&text).map_err(malformed)?;
    check_version("campaign", &path, version, VERSION)?;
    let ledger: Ledger = serde_json::from_str(&text).map_err(malformed)?;
    // A key becomes the name of a file.
    let mut keys = ledger.findings.iter().map(|entry| &entry.key);
    match keys.find(|key| !key.chars().all(|digit| digit.is_ascii_hexdigit())) {
        Some(key) => Err(damaged(format!("{key:?} is not the key of a finding"))),
        None => Ok(Some(ledger)),
    }
}

/// The files that a killed process left half written, and how many other things there are.
fn contents(folder: &Path) -> Result<(Vec<PathBuf>, usize)> {
    const DRAFT_PREFIX: &str = ".tmp";
    const DRAFT_NAME_LENGTH: usize = 10;
    let unreadable = |error| Error::io("read", folder, &error);
    let (mut drafts, mut others) = (Vec::new(), 0);
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if name.starts_with(DRAFT_PREFIX) && name.len() == DRAFT_NAME_LENGTH {
            drafts.push(entry.path());
        } else {
            others += 1;
        }
    }
    Ok((drafts, others))
}
