//! Every stored format. Each has a version, and each file is replaced in one step.

mod atomic;
pub(crate) mod campaign;
pub(crate) mod cases;
pub(crate) mod certificate;
mod version;
pub(crate) mod witness;
mod witness_ml;

pub(crate) use atomic::{check_writable, write_file};
