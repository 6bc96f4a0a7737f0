//! The `ficus-refine` command.

fn main() {}
