//! The Stdlib, from its installed sources, and our own units.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::rc::Rc;

use ficus_readers::ocaml::{Library, Unit, own_source, patch};
use ficus_syntax::Diagnostic;

use super::cache::digest;
use super::compiler::Compiler;
use crate::error::{Error, Result};

pub(super) struct Installed<'a> {
    compiler: &'a Compiler,
    units: RefCell<HashMap<String, Option<Rc<Unit>>>>,
}

impl<'a> Installed<'a> {
    pub fn new(compiler: &'a Compiler) -> Self {
        Installed {
            compiler,
            units: RefCell::default(),
        }
    }

    /// The source of a unit of the Stdlib, such as `list.ml` for `Stdlib__List`.
    fn source(&self, unit: &str) -> Option<PathBuf> {
        let is_internal = unit == "Stdlib" || unit.starts_with("Camlinternal");
        let name = unit
            .strip_prefix("Stdlib__")
            .or(is_internal.then_some(unit))?;
        let (first, rest) = name.split_at_checked(1)?;
        Some((self.compiler.library).join(format!("{}{rest}.ml", first.to_lowercase())))
    }

    fn compile(&self, unit: &str) -> Result<Option<Unit>> {
        let (own, patch, installed) = (own_source(unit), patch(unit), self.source(unit));
        let text = match (own, &installed) {
            (Some(text), _) => text.as_bytes().to_vec(),
            (None, Some(path)) => {
                std::fs::read(path).map_err(|error| Error::io("read", path, &error))?
            }
            (None, None) => return Ok(None),
        };
        let inputs = digest([&text[..], patch.unwrap_or_default().as_bytes()]);
        let lines = self.compiler.cache.lines(unit, &inputs, || {
            let scratch = self.compiler.cache.scratch()?;
            let mut arguments: Vec<OsString> = vec!["-unit".into(), unit.into()];
            if let Some(patch) = patch {
                arguments.extend(["-patch".into(), scratch.write("patch.ml", patch)?.into()]);
            }
            let source = match own {
                Some(text) => scratch.write("own.ml", text)?,
                None => installed.clone().unwrap_or_default(),
            };
            arguments.extend(["-impl".into(), source.into()]);
            self.compiler.run_front(scratch.path(), &arguments)?;
            Ok(vec![scratch.unit(unit)?])
        })?;
        super::parse(unit, &lines[0]).map(Some)
    }
}

impl Library for Installed<'_> {
    fn unit(&self, name: &str) -> Result<Option<Rc<Unit>>, Diagnostic> {
        if let Some(known) = self.units.borrow().get(name) {
            return Ok(known.clone());
        }
        let unit = self
            .compile(name)
            .map_err(|error| *error.diagnostic)?
            .map(Rc::new);
        self.units
            .borrow_mut()
            .insert(name.to_owned(), unit.clone());
        Ok(unit)
    }
}
