//! The `ficus-refine` command.

fn main() -> std::process::ExitCode {
    ficus_refine::command_line()
}
