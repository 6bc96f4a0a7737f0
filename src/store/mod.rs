//! Every stored format.

mod atomic;
pub(crate) mod witness;

pub(crate) use atomic::{check_writable, folder_of, write_file};
