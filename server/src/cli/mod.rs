//! The command line.

mod check;
mod codes;
mod fmt;
mod migrate;
mod output;
mod prove;
mod refute;
mod rewrite;
mod status;
mod targets;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use beluga_analysis::{Policy, Selection};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};

/// A checker and language server for Beluga.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 with no error, 1 with errors, 2 for wrong usage or an unreadable path."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check developments and report every error
    Check {
        #[command(flatten)]
        inputs: Inputs,
        /// Make errors of holes, `/ trust /`, trust warnings and coverage warnings
        #[arg(long)]
        strict: bool,
        /// Lower a code (termination/not-decreasing) or a group (coverage) to a warning; may be repeated
        #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = codes::parse)]
        warn: Vec<String>,
        /// Turn off a lint (lint/misspelt-constant) or all of them (lint); may be repeated
        #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = codes::parse)]
        allow: Vec<String>,
        /// Warn of what checks here but that Beluga itself refuses
        #[arg(long)]
        portable: bool,
    },
    /// List each function with its status and what it rests on
    Status(Inputs),
    /// Search for a proof at each hole
    Prove(prove::Options),
    /// Check, and search for counterexamples to the functions that are not proved
    Refute(refute::Options),
    /// Format source files in place
    Fmt(fmt::Options),
    /// Bring developments from before Beluga 1.1 up to date
    Migrate(migrate::Options),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct Inputs {
    /// `.cfg` files, source files and folders
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Check each source file alone, not within the nearest `.cfg` file that loads it
    #[arg(long)]
    standalone: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// For people
    Text,
    /// One object a line
    Json,
}

/// What a command prints, and whether it found errors.
struct Report {
    output: String,
    failed: bool,
}

pub fn run() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Check { inputs, strict, warn, allow, portable } => {
            codes::warn_of_idle(&warn, &allow);
            let mut selection = Selection::default();
            (selection.allow, selection.portable) = (allow, portable);
            on_large_stack(move || check::run(&inputs, &Policy { strict, warn }, &selection))
        }
        Command::Status(inputs) => on_large_stack(move || status::run(&inputs)),
        Command::Prove(options) => on_large_stack(move || prove::run(&options)),
        Command::Refute(options) => on_large_stack(move || refute::run(&options)),
        Command::Fmt(options) => on_large_stack(move || fmt::run(&options)),
        Command::Migrate(options) => on_large_stack(move || migrate::run(&options)),
        Command::Lsp { stdio: _ } => match crate::lsp::run() {
            Ok(status) => return status,
            Err(error) => Err(format!("cannot start the language server: {error}")),
        },
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), env!("CARGO_BIN_NAME"), &mut script);
            Ok(Report { output: String::from_utf8_lossy(&script).into_owned(), failed: false })
        }
    };
    match outcome.and_then(print) {
        Ok(status) => status,
        Err(message) => {
            _ = writeln!(std::io::stderr(), "error: {message}");
            ExitCode::from(2)
        }
    }
}

fn on_large_stack(work: impl FnOnce() -> Result<Report, String> + Send + 'static) -> Result<Report, String> {
    let thread = beluga_analysis::worker().spawn(work).map_err(|error| format!("cannot start a thread: {error}"))?;
    thread.join().unwrap_or_else(|_| Err("the check was stopped by an internal error".to_owned()))
}

fn print(report: Report) -> Result<ExitCode, String> {
    // The stream strips the colours unless it is a terminal.
    match anstream::stdout().lock().write_all(report.output.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write the results: {error}")),
        _ => Ok(ExitCode::from(u8::from(report.failed))),
    }
}
