//! What the fuzz targets share. None of them may panic or hang, whatever it is given.

use std::fs;

use ficus_machine::{Limits, Program, Search, Stack, bundled_library};
use ficus_readers::Environment;
use ficus_syntax::{Diagnostic, Expr, FileId, Files, Sources, decode, parse_expr};
use tempfile::TempDir;

/// The bundled libraries, and no other file.
pub struct Bundled;

impl Files for Bundled {
    fn library(&self, name: &str) -> Option<&'static str> {
        bundled_library(name)
    }
}

impl Environment for Bundled {}

/// Gives the bytes to a reader as a file of this name, and renders its error if it has one.
pub fn read(
    name: &str,
    bytes: &[u8],
    reader: impl FnOnce(&mut Sources, FileId) -> Result<(), Diagnostic>,
) {
    let mut sources = Sources::default();
    let outcome = decode(bytes).and_then(|text| {
        let file = sources.add(name, text);
        reader(&mut sources, file)
    });
    if let Err(error) = outcome {
        assert!(error.render(&sources, false).starts_with("error: "));
    }
}

/// A folder with these files. A form feed in the bytes ends one file and begins the next.
pub fn folder(names: &[&str], bytes: &[u8]) -> TempDir {
    let folder = TempDir::new().unwrap();
    let contents = bytes.splitn(names.len(), |&byte| byte == b'\x0c');
    for (name, content) in names.iter().zip(contents) {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    folder
}

/// A file can name other files. With no `/`, plain or escaped, it can name none outside its folder.
pub fn without_slashes(bytes: &[u8]) -> Vec<u8> {
    let defused = |index: usize| match bytes[index..] {
        [b'/', ..] | [b'\\', b'u' | b'U' | b'x' | 0, ..] => b'+',
        _ => bytes[index],
    };
    (0..bytes.len()).map(defused).collect()
}

/// A term that was read must print as text that reads back, and must compile and run a little.
pub fn exercise(term: &Expr) -> Result<(), Diagnostic> {
    thread_local! {
        static STACK: Stack = Stack::bundled("conc", &mut Sources::default()).expect("it is bundled");
    }
    let mut sources = Sources::default();
    let printed = sources.add("printed.fl", term.to_string());
    assert_eq!(parse_expr(&sources, printed).as_ref(), Ok(term), "{term}");
    let program = STACK.with(|stack| Program::closed(stack, term))?;
    program.explore(&Search::within(Limits::default().capped(20, 200)));
    Ok(())
}
