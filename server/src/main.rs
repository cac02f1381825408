//! The `beluga-analyzer` binary: a checker for the command line, and a language server.

mod cli;
mod files;
mod lsp;

// Checking allocates many small terms on several threads, which is slow with the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    beluga_analysis::silence_caught_panics();
    cli::run()
}
