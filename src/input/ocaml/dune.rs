//! What a dune project says of where a module's neighbours are.

use std::path::{Component, Path, PathBuf};

use ficus_readers::ocaml::Stanzas;

use crate::input::source::read_file;

/// A library of the project.
pub(super) struct DuneLibrary {
    pub folder: PathBuf,
    /// The module that it is wrapped in, unless it is not.
    pub wrapper: Option<String>,
}

fn stanzas_of(folder: &Path) -> Stanzas {
    Stanzas::parse(&read_file(&folder.join("dune")).unwrap_or_default())
}

/// The folders at and above `folder` that are roots of dune projects, innermost first.
fn roots(folder: &Path) -> impl Iterator<Item = &Path> {
    let is_root = |root: &&Path| {
        ["dune-project", "dune-workspace"]
            .iter()
            .any(|name| root.join(name).is_file())
    };
    folder.ancestors().filter(is_root)
}

/// The folder of the sources that a folder of `_build` was made from, or else the folder itself.
pub(super) fn source_folder(folder: &Path) -> PathBuf {
    let parts = Vec::from_iter(folder.components());
    let is = |part: &Component, name: &str| part.as_os_str() == name;
    let Some(build) = parts.iter().rposition(|part| is(part, "_build")) else {
        return folder.to_owned();
    };
    // A rule runs in `_build/CONTEXT`, or in `_build/.sandbox/NAME/CONTEXT`.
    let is_sandboxed = parts
        .get(build + 1)
        .is_some_and(|part| is(part, ".sandbox"));
    let rest = parts.iter().skip(build + if is_sandboxed { 4 } else { 2 });
    parts[..build].iter().chain(rest).collect()
}

/// Where dune puts what it generates for a folder of sources.
pub(super) fn build_folder(folder: &Path) -> Option<PathBuf> {
    let mut built = roots(folder).filter_map(|root| {
        Some(
            root.join("_build/default")
                .join(folder.strip_prefix(root).ok()?),
        )
    });
    built.find(|it| it.is_dir())
}

pub(super) fn is_in_project(folder: &Path) -> bool {
    roots(folder).next().is_some()
}

/// The folder whose `dune` file has the stanza that this folder's modules belong to.
fn stanza_folder(folder: &Path) -> &Path {
    let Some(root) = roots(folder).next() else {
        return folder;
    };
    let mut inside = folder
        .ancestors()
        .take_while(|above| above.starts_with(root));
    let stated = inside.find_map(|above| Some((above, stanzas_of(above).word("include_subdirs")?)));
    stated
        .filter(|(_, mode)| mode == "unqualified")
        .map_or(folder, |(above, _)| above)
}

/// The folders whose modules share one namespace with those of this one, which comes first.
pub(super) fn namespace(folder: &Path) -> Vec<PathBuf> {
    let top = stanza_folder(folder);
    let mut folders = vec![folder.to_owned()];
    if stanzas_of(top)
        .word("include_subdirs")
        .is_some_and(|mode| mode == "unqualified")
    {
        folders.extend(below(top).filter(|other| other != folder && stanza_folder(other) == top));
    }
    folders
}

/// A folder and those below it that dune looks at.
fn below(top: &Path) -> impl Iterator<Item = PathBuf> {
    let walk = walkdir::WalkDir::new(top).sort_by_file_name().into_iter();
    let walk = walk.filter_entry(|entry| {
        let is_hidden = entry.file_name().to_string_lossy().starts_with(['.', '_']);
        entry.depth() == 0 || (entry.file_type().is_dir() && !is_hidden)
    });
    walk.flatten().map(walkdir::DirEntry::into_path)
}

/// The project's own libraries that this folder's modules may use, and those that these use.
pub(super) fn libraries(folder: &Path) -> Vec<DuneLibrary> {
    let used_by =
        |stanzas: &Stanzas| Vec::from_iter(stanzas.fields("libraries").flat_map(Stanzas::atoms));
    let mut wanted = used_by(&stanzas_of(stanza_folder(folder)));
    let Some(root) = roots(folder).last().filter(|_| !wanted.is_empty()) else {
        return Vec::new();
    };
    let mut all = Vec::new();
    for folder in below(root) {
        all.extend(
            stanzas_of(&folder)
                .fields("library")
                .map(|library| (folder.clone(), library)),
        );
    }
    let mut found = Vec::new();
    while let Some(name) = wanted.pop() {
        let has_name = |library: &Stanzas| {
            ["name", "public_name"]
                .iter()
                .any(|key| library.word(key).as_ref() == Some(&name))
        };
        if let Some(position) = all.iter().position(|(_, library)| has_name(library)) {
            let (folder, library) = all.remove(position);
            wanted.extend(used_by(&library));
            let is_wrapped = library.word("wrapped").is_none_or(|word| word != "false");
            let name = library.word("name").or(library.word("public_name"));
            let wrapper = name.filter(|_| is_wrapped);
            found.push(DuneLibrary { folder, wrapper });
        }
    }
    found
}
