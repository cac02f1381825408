//! Incremental analysis of Beluga projects, with no I/O and no LSP types.
//!
//! A [`Host`] owns the files and projects. Each [`Analysis`] is a snapshot of it that answers questions, on a thread
//! from [`worker`] and within [`guard`], since a change to the host cancels it.

mod db;
mod diagnostic;
mod forms;
mod host;
mod ide;
mod migration;
mod panics;
mod portable;
mod project;
mod report;
mod schedule;
mod snapshot;
mod status;
mod text;

pub use beluga_checker::{Assignment, Counterexample, Hypothesis, HypothesisKind, Induction, Sequent};
pub use beluga_resolve::diagnostic::Severity;
pub use beluga_syntax::{TextRange, TextSize};

pub use db::{Project, Unit};
pub use diagnostic::{Diagnostic, GROUPS, Policy, Selection, groups};
pub use host::Host;
pub use ide::{
    Action, ActionKind, Calls, Completion, Completions, Effort, Fold, Found, Goal, Highlight, Hint, HintKind, Hover,
    Mention, NameKind, Place, Refactoring, Reference, SignatureHelp, Symbol,
};
pub use migration::Migration;
pub use panics::{Interrupted, STACK_SIZE, guard, silence_caught_panics, worker};
pub use portable::config_portability;
pub use project::{Contents, Entry, FileSystem, Layout, Unreadable, is_config};
pub use schedule::Progress;
pub use snapshot::{Analysis, Part, PartMap};
pub use status::{Function, Status};
pub use text::{Columns, FILE_SIZE_LIMIT, Position, Text};
