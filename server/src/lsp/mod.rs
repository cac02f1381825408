//! The language server.
//!
//! Handlers run on one thread and never block. They queue events for the `workspace` thread, which owns the
//! database and hands out snapshots: to `publish`, which checks, and to the threads that answer requests or search.

mod abilities;
mod actions;
mod assistance;
mod backend;
mod commands;
mod convert;
mod formatting;
mod frames;
mod goal;
mod inductive;
mod markup;
mod migration;
mod navigation;
mod progress;
mod projects;
mod publish;
mod search;
mod settings;
mod snapshot;
mod transport;
mod workspace;

use std::process::ExitCode;

/// How many requests are worked on at once. Later ones wait.
const REQUEST_THREADS: usize = 16;

pub fn run() -> std::io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(beluga_analysis::STACK_SIZE)
        .max_blocking_threads(REQUEST_THREADS)
        .build()?;
    let status = runtime.block_on(async {
        let (service, socket) = backend::service()?;
        transport::serve(service, socket).await
    });
    runtime.shutdown_background();
    status
}
