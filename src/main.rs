//! The `ficus-refine` command.

// A short query spends much of its time asking the system's allocator for fresh pages.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    ficus_refine::command_line()
}
