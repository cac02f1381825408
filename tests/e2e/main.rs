//! Tests that start the real binary.

mod capabilities;
mod checker;
mod client;
mod codes;
mod command_line;
mod diagnostics;
mod disk;
mod every_token;
mod folder;
mod formatting;
mod harmony;
mod inductive;
mod limits;
mod lints;
mod messages;
mod migration;
mod navigation;
mod projects;
mod protocol;
mod prove_command;
mod proving;
mod refuting;
mod searching;
