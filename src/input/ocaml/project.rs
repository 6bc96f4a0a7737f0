//! Finds the files of the modules that a module refers to.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use ficus_readers::ocaml::STAND_INS;

use super::dune;
use crate::error::{Error, Result};

/// The files of one module. One that has only an interface holds only types.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Files {
    pub implementation: Option<PathBuf>,
    pub interface: Option<PathBuf>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Found {
    /// With the number of the namespace that they are in.
    Files(Files, usize),
    StandIn(&'static str),
    /// The module that dune wraps a library in, with the library's namespace.
    Wrapper(usize),
}

type Namespace = BTreeMap<String, Files>;

pub(super) struct Project {
    /// That of the module itself, those of `-I`, and then those of the project's other libraries.
    namespaces: Vec<Namespace>,
    /// How many of them come before our stand-ins.
    explicit: usize,
    wrappers: BTreeMap<String, usize>,
}

/// The name of the module in a file, if the file's name gives one.
pub(super) fn module_name(file: &Path) -> Option<String> {
    let stem = file.file_stem()?.to_str()?;
    let is_name = stem.starts_with(|it: char| it.is_ascii_alphabetic())
        && stem
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || "_'".contains(it));
    is_name.then(|| stem[..1].to_uppercase() + &stem[1..])
}

/// The absolute folder of the sources that a file is among.
pub(super) fn home_of(file: &Path) -> PathBuf {
    dune::source_folder(&folder_of(file))
}

fn folder_of(file: &Path) -> PathBuf {
    let folder = file
        .parent()
        .filter(|it| *it != Path::new(""))
        .unwrap_or(Path::new("."));
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}

/// The file itself, or the one that dune generates in its place.
pub(super) fn locate(file: &Path) -> Result<PathBuf> {
    let folder = folder_of(file);
    let generated =
        dune::build_folder(&folder).map(|built| built.join(file.file_name().unwrap_or_default()));
    match fs::metadata(file) {
        Ok(found) if found.is_dir() => Err(Error::new(format!(
            "cannot read {}: it is a folder, not a file",
            file.display()
        ))),
        Ok(_) => Ok(file.to_owned()),
        Err(_) if let Some(generated) = generated.filter(|it| it.is_file()) => {
            Ok(short(&generated))
        }
        Err(error) if dune::is_in_project(&folder) => Err(Error::io("read", file, &error)
            .hint("if a rule of dune generates it, run `dune build` first")),
        Err(error) => Err(Error::io("read", file, &error)),
    }
}

/// Where a file's `.mli` would be. Some copies of a folder have every name in capitals.
pub(super) fn interface_beside(file: &Path) -> PathBuf {
    let is_capital = file.extension().is_some_and(|end| end == "ML");
    file.with_extension(if is_capital { "MLI" } else { "mli" })
}

/// The `.mli` of a file, beside it or among the sources that it was generated from.
pub(super) fn interface_of(file: &Path) -> Option<PathBuf> {
    let beside = interface_beside(file);
    let among_sources = home_of(file).join(beside.file_name()?);
    let is_generated = home_of(file) != folder_of(file);
    let candidates = [is_generated.then(|| short(&among_sources)), Some(beside)];
    candidates.into_iter().flatten().find(|it| it.is_file())
}

/// What dune's preprocessors made of a file, if the file has not changed since.
pub(super) fn preprocessed(file: &Path) -> Option<PathBuf> {
    let copy = dune::build_folder(&home_of(file))?.join(file.file_name()?);
    let made = copy.with_extension(format!("pp.{}", file.extension()?.to_str()?));
    (made.is_file() && fs::read(&copy).ok()? == fs::read(file).ok()?).then_some(made)
}

/// A path from the working folder, if it is below that.
pub(super) fn short(path: &Path) -> PathBuf {
    let here = std::env::current_dir()
        .and_then(|here| here.canonicalize())
        .unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).to_owned()
}

impl Project {
    /// `others` are files whose neighbours count too, after those of `file`.
    pub fn around(file: &Path, others: &[&Path], includes: &[PathBuf]) -> Result<Project> {
        let of_file = |file: &Path| {
            let mut folders = dune::namespace(&home_of(file));
            folders.insert(0, folder_of(file));
            // The sources come before any copies of them that dune has made.
            folders.rotate_left(1);
            read_namespace(&folders)
        };
        let mut namespaces = vec![of_file(file)];
        for folder in includes {
            let found = fs::read_dir(folder).and_then(|_| folder.canonicalize());
            let found = found.map_err(|error| Error::io("read the folder", folder, &error))?;
            namespaces.push(read_namespace(&[found]));
        }
        namespaces.extend(others.iter().map(|other| of_file(other)));
        let (explicit, mut wrappers) = (namespaces.len(), BTreeMap::new());
        for library in others
            .iter()
            .chain([&file])
            .flat_map(|it| dune::libraries(&home_of(it)))
        {
            let wrapper = library
                .wrapper
                .and_then(|name| module_name(Path::new(&name)));
            wrappers.extend(wrapper.map(|name| (name, namespaces.len())));
            namespaces.push(read_namespace(&dune::namespace(&library.folder)));
        }
        Ok(Project {
            namespaces,
            explicit,
            wrappers,
        })
    }

    /// What a name means in a module of this namespace. None for the Stdlib's modules, among others.
    pub fn find(&self, name: &str, from: usize) -> Option<Found> {
        let within = |index: usize| {
            Some(Found::Files(
                self.namespaces[index].get(name)?.clone(),
                index,
            ))
        };
        let stand_in = STAND_INS.iter().find(|(own, _)| *own == name);
        // A wrapped library shows only its wrapper to the others.
        let shows = |index: &usize| {
            !self
                .wrappers
                .iter()
                .any(|(own, it)| it == index && own != name)
        };
        let explicit = (1..self.explicit).filter(|_| from < self.explicit);
        (std::iter::once(from).chain(explicit).find_map(within))
            .or(stand_in.map(|(_, source)| Found::StandIn(source)))
            .or_else(|| {
                (self.explicit..self.namespaces.len())
                    .filter(shows)
                    .find_map(within)
            })
            .or_else(|| Some(Found::Wrapper(*self.wrappers.get(name)?)))
    }

    pub fn modules_in(&self, namespace: usize) -> impl Iterator<Item = &String> {
        self.namespaces[namespace].keys()
    }
}

/// The modules in these folders, and those that dune has generated for them. The first file wins.
fn read_namespace(folders: &[PathBuf]) -> Namespace {
    let built = folders
        .iter()
        .filter_map(|folder| dune::build_folder(folder));
    let folders = folders.iter().cloned().chain(built);
    let mut namespace = Namespace::new();
    for entry in folders
        .filter_map(|folder| fs::read_dir(folder).ok())
        .flatten()
        .flatten()
    {
        let path = entry.path();
        let is_interface = match path.extension().and_then(|end| end.to_str()) {
            Some("ml" | "ML") => false,
            Some("mli" | "MLI") => true,
            _ => continue,
        };
        if let Some(name) = module_name(&path).filter(|_| path.is_file()) {
            let files = namespace.entry(name).or_default();
            let slot = if is_interface {
                &mut files.interface
            } else {
                &mut files.implementation
            };
            slot.get_or_insert_with(|| short(&path));
        }
    }
    namespace
}
