//! The `beluga-analyzer` binary: a checker for the command line, and a language server.

mod allocator;
mod cli;
mod files;
mod format_settings;
mod lsp;

fn main() -> std::process::ExitCode {
    beluga_analysis::silence_caught_panics();
    cli::run()
}
