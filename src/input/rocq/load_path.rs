//! Finds the file behind a `Require`, as Rocq would.

use std::path::{Path, PathBuf};
use std::{env, fs};

use ficus_readers::RocqValue;
use itertools::{Itertools, chain};

use crate::input::source::read_file;

const PROJECT_FILES: [&str; 2] = ["_RocqProject", "_CoqProject"];
/// Where packages put Rocq's libraries. `*` is any folder.
const SYSTEM_LIBRARIES: &[&str] = &[
    "/usr/lib/ocaml/coq",
    "/usr/lib/coq",
    "/usr/lib/*/ocaml/*/coq",
    "/usr/lib64/ocaml/coq",
    "/usr/local/lib/coq",
    "/opt/homebrew/lib/ocaml/coq",
];
/// The most folders that one search for a partly qualified name visits.
const MOST_FOLDERS: usize = 2_000;
/// How far above a file the root of a project that has no project file is looked for.
const MOST_ANCESTORS: usize = 5;

/// The flags for Rocq files. `-Q` and `-R` come before those of a project file.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Rocq files")]
pub(crate) struct LoadPath {
    /// Give the .v files in DIR the logical name NAME, as in Rocq; may be repeated
    #[arg(short = 'Q', num_args = 2, value_names = ["DIR", "NAME"])]
    qualified: Vec<String>,
    /// The same, and let `Require` name them by the end of their name
    #[arg(short = 'R', num_args = 2, value_names = ["DIR", "NAME"])]
    recursive: Vec<String>,
    /// Give a Rocq term to a section's variable, or to a binder of a lemma or a definition; may be
    /// repeated
    #[arg(long = "with", value_name = "NAME=VALUE", value_parser = assignment)]
    values: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=');
    let parts = parts.map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts
        .filter(|(name, value)| !name.is_empty() && !value.is_empty())
        .ok_or("expected NAME=VALUE, as in `--with n=2`")
}

/// A folder whose files have logical names that start with a prefix.
struct Root {
    folder: PathBuf,
    prefix: Vec<String>,
    recursive: bool,
}

/// A logical name, and the file that has it.
type Found = (Vec<String>, PathBuf);

impl LoadPath {
    /// The values of `--with`, none of them used yet.
    pub fn values(&self) -> Result<Vec<RocqValue>, String> {
        if let Some(name) = self.values.iter().map(|(name, _)| name).duplicates().next() {
            return Err(format!("--with gives `{name}` twice"));
        }
        let values = self.values.iter();
        Ok(values
            .map(|(name, text)| RocqValue::new(name, text))
            .collect())
    }

    /// The logical name and the file that `From from Require name` means in the file `importer`.
    pub fn find(
        &self,
        importer: &Path,
        from: Option<&str>,
        name: &str,
    ) -> Result<Option<(String, PathBuf)>, String> {
        let importer = importer
            .canonicalize()
            .unwrap_or_else(|_| importer.to_owned());
        let (from, name) = (parts(from.unwrap_or_default()), parts(name));
        let mut roots = self.flags()?;
        roots.extend(project_roots(&importer)?);
        roots.extend(installed(&importer).map(|folder| Root::new(folder, "", false)));
        let found = roots.iter().find_map(|root| root.find(&from, &name));
        let found = found.or_else(|| nearby(&importer, [from, name].concat()));
        Ok(found.map(|(logical, path)| (logical.join("."), path)))
    }

    fn flags(&self) -> Result<Vec<Root>, String> {
        let mut roots = Vec::new();
        for (flag, words) in [("-Q", &self.qualified), ("-R", &self.recursive)] {
            for [folder, prefix] in words.as_chunks().0.iter().rev() {
                if !Path::new(folder).is_dir() {
                    return Err(format!("{flag} names {folder}, which is not a folder"));
                }
                roots.push(Root::new(folder.into(), prefix, flag == "-R"));
            }
        }
        Ok(roots)
    }
}

impl Root {
    fn new(folder: PathBuf, prefix: &str, recursive: bool) -> Root {
        let prefix = parts(prefix);
        Root {
            folder,
            prefix,
            recursive,
        }
    }

    fn find(&self, from: &[String], name: &[String]) -> Option<Found> {
        let whole = [from, name].concat();
        if let Some(path) = whole
            .strip_prefix(&self.prefix[..])
            .and_then(|rest| file_in(&self.folder, rest))
        {
            return Some((whole, path));
        }
        // Otherwise any folders may stand between `from` and `name`.
        let below = match from.strip_prefix(&self.prefix[..]) {
            _ if from.is_empty() && !self.recursive => return None,
            Some(below) => below,
            None => self.prefix.starts_with(from).then_some(&[][..])?,
        };
        let mut folder = self.folder.clone();
        folder.extend(below);
        let mut folders = vec![([&self.prefix[..], below].concat(), folder)];
        for next in 0..MOST_FOLDERS {
            let (logical, folder) = folders.get(next)?.clone();
            let (stem, qualifiers) = name.split_last()?;
            if logical.ends_with(qualifiers)
                && let Some(path) = file_in(&folder, std::slice::from_ref(stem))
            {
                return Some(([logical, vec![stem.clone()]].concat(), path));
            }
            for inner in subfolders(&folder) {
                let part = inner.file_name()?.to_string_lossy().into_owned();
                if !part.contains('.') && !part.starts_with('_') {
                    folders.push(([logical.clone(), vec![part]].concat(), inner));
                }
            }
        }
        None
    }
}

fn parts(name: &str) -> Vec<String> {
    name.split('.')
        .filter(|part| !part.is_empty())
        .map(str::to_owned)
        .collect()
}

fn file_in(folder: &Path, parts: &[String]) -> Option<PathBuf> {
    let path = folder.join(parts.join("/") + ".v");
    path.is_file().then_some(path)
}

fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let paths = entries.map(|entry| entry.path());
    paths.filter(|path| path.is_dir()).sorted().collect()
}

/// The `-Q` and `-R` lines of the nearest project file above `importer`, the last one first.
fn project_roots(importer: &Path) -> Result<Vec<Root>, String> {
    let mut candidates = importer
        .ancestors()
        .skip(1)
        .flat_map(|folder| PROJECT_FILES.map(|name| (folder, folder.join(name))));
    let Some((folder, project)) = candidates.find(|(_, project)| project.is_file()) else {
        return Ok(Vec::new());
    };
    let unreadable = |cause: &str| format!("cannot read {}: {cause}", project.display());
    let text = read_file(&project).map_err(|cause| unreadable(&cause))?;
    let words = shlex::split(&text).ok_or_else(|| unreadable("a quotation is never closed"))?;
    let flags = words
        .array_windows()
        .filter(|[flag, _, _]| flag == "-Q" || flag == "-R");
    let roots =
        flags.map(|[flag, below, prefix]| Root::new(folder.join(below), prefix, flag == "-R"));
    Ok(roots.rev().collect())
}

/// The folders of installed libraries. `ROCQLIB` or `COQLIB` replaces the usual places.
fn installed(importer: &Path) -> impl Iterator<Item = PathBuf> {
    let lists = ["ROCQPATH", "COQPATH"].into_iter().filter_map(env::var_os);
    let listed: Vec<PathBuf> = lists
        .flat_map(|list| env::split_paths(&list).collect::<Vec<_>>())
        .collect();
    let libraries = match ["ROCQLIB", "COQLIB"].into_iter().find_map(env::var_os) {
        Some(library) => vec![PathBuf::from(library)],
        None => {
            let switches = importer.ancestors().map(|folder| folder.join("_opam"));
            let switches = switches.chain(env::var_os("OPAM_SWITCH_PREFIX").map(PathBuf::from));
            let system = SYSTEM_LIBRARIES
                .iter()
                .flat_map(|pattern| glob::glob(pattern).expect("a valid pattern").flatten());
            chain(switches.map(|switch| switch.join("lib/coq")), system).collect()
        }
    };
    let user_contrib = |library: PathBuf| library.join("user-contrib");
    chain(listed, libraries.into_iter().map(user_contrib))
}

/// For files copied without their project file: the library's first name is taken for a folder
/// above `importer`, or else the library for a file beside it. Iris is never guessed at.
fn nearby(importer: &Path, logical: Vec<String>) -> Option<Found> {
    let (_, rest) = logical
        .split_first()
        .filter(|(first, _)| *first != "iris")?;
    let above = importer.ancestors().skip(1).take(MOST_ANCESTORS);
    let beside = file_in(importer.parent()?, &logical[rest.len()..]);
    let mut candidates = above
        .filter_map(|folder| file_in(folder, rest))
        .chain(beside);
    let path = candidates.find(|path| path != importer)?;
    Some((logical, path))
}
