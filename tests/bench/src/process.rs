//! The time and the peak memory of whole processes.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::{Result, percentile};

/// No further run starts once the runs have taken this long.
const PATIENCE: Duration = Duration::from_secs(40);

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
    /// Whether it exited with 1, as a checker does that finds errors.
    pub refused: bool,
}

fn run_once(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let end = child.map_err(|error| format!("cannot start {command:?}: {error}"))?.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    match end.status.code() {
        Some(code @ (0 | 1)) => Ok(Cost { seconds, megabytes: end.rusage.maxrss as f64 / 1e6, refused: code == 1 }),
        _ => Err(format!("{command:?} ended with {}", end.status).into()),
    }
}

/// The median time and the median peak memory of at most `runs` runs.
pub fn median_cost(command: &mut Command, runs: u32) -> Result<Cost> {
    let (start, mut costs) = (Instant::now(), vec![run_once(command)?]);
    while costs.len() < runs as usize && start.elapsed() < PATIENCE {
        costs.push(run_once(command)?);
    }
    Ok(Cost {
        seconds: percentile(costs.iter().map(|cost| cost.seconds), 50),
        megabytes: percentile(costs.iter().map(|cost| cost.megabytes), 50),
        refused: costs.iter().any(|cost| cost.refused),
    })
}

/// The memory that a running process has resident.
pub fn resident_megabytes(process: u32) -> Result<f64> {
    let output = Command::new("ps").args(["-o", "rss=", "-p", &process.to_string()]).output()?;
    Ok(String::from_utf8(output.stdout)?.trim().parse::<f64>()? * 1024.0 / 1e6)
}
