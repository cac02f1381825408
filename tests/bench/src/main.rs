//! Measures the release binary on a corpus, beside Beluga if one is given, and prints a Markdown table.

mod editing;
mod process;
mod rows;
mod server;
mod slips;
mod sources;

use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};

use clap::{Parser, ValueEnum};
use serde_json::Value;

use rows::{Bench, Row};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Measures beluga-analyzer on a corpus. Ratios come from this run alone.
#[derive(Parser)]
struct Options {
    /// The folder that holds `beluga/case-studies` and `published`
    corpus: PathBuf,
    /// A Beluga binary to compare with
    #[arg(long)]
    beluga: Option<PathBuf>,
    /// The beluga-analyzer to measure [default: build the release binary]
    #[arg(long)]
    binary: Option<PathBuf>,
    /// The rows to measure [default: all]
    #[arg(long, value_delimiter = ',')]
    only: Vec<Row>,
    /// Runs of each cold check, of which the median counts; fewer once they have taken 40 seconds
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Edits in each latency row
    #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    edits: u32,
    /// Edits in the `session` row
    #[arg(long, default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(10..))]
    session_edits: u32,
}

fn build_release() -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--locked", "-p", "beluga-analyzer", "--message-format=json-render-diagnostics"]);
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).stderr(Stdio::inherit()).output()?;
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let binary = messages.flatten().find_map(|message| message["executable"].as_str().map(PathBuf::from));
    Ok(binary.filter(|_| output.status.success()).ok_or("the release binary could not be built")?)
}

fn run(mut options: Options) -> Result<()> {
    options.corpus = std::path::absolute(&options.corpus)?;
    if !options.corpus.is_dir() {
        return Err(format!("{} is not a folder", options.corpus.display()).into());
    }
    let binary = options.binary.clone().map_or_else(build_release, Ok)?;
    let mut bench = Bench::new(&options, binary);
    println!("| Work | beluga-analyzer | Beluga | Ratio | Target |\n|---|---|---|---|---|");
    for &row in if options.only.is_empty() { Row::value_variants() } else { &options.only } {
        bench.print(row)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run(Options::parse()) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// The least sample that `percent` of the samples do not exceed.
fn percentile(samples: impl IntoIterator<Item = f64>, percent: usize) -> f64 {
    let mut sorted: Vec<_> = samples.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() * percent).div_ceil(100) - 1]
}

#[test]
fn percentiles_are_nearest_ranks() {
    let samples = || (1..=40).rev().map(f64::from);
    assert_eq!([50, 95, 100].map(|percent| percentile(samples(), percent)), [20.0, 38.0, 40.0]);
    assert_eq!(percentile([7.0], 50), 7.0);
}
