//! From the syntax of Beluga before 1.1 to today's.
//!
//! One reader takes the forms of all versions at once, follows the scopes of the old ones, and notes patches to tokens.
//! `decide` then chooses the patches that apply, since some text is valid in two versions with two meanings.

mod decide;
mod form;
mod names;
mod patch;
mod reader;
mod tokens;

use beluga_syntax::TextRange;

/// What becomes of one file. All ranges are in its old text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Migrated {
    /// In order, and apart.
    pub edits: Vec<(TextRange, String)>,
    /// The declarations that have an old form, in order.
    pub outdated: Vec<Outdated>,
    /// The declarations that no version's grammar fits, in order. They are left as they are.
    pub unread: Vec<Unread>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outdated {
    pub declaration: TextRange,
    /// Its first form that Beluga 1.1 refuses, and a sentence on what that is now. `None` if it only means something
    /// else today.
    pub refused: Option<(TextRange, &'static str)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unread {
    pub declaration: TextRange,
    /// Where reading stopped.
    pub token: TextRange,
    pub reason: &'static str,
}

impl Migrated {
    /// The new text.
    pub fn apply(&self, old: &str) -> String {
        let (mut new, mut done) = (String::with_capacity(old.len()), 0);
        for (range, text) in &self.edits {
            new.extend([&old[done..range.start().into()], text]);
            done = range.end().into();
        }
        new + &old[done..]
    }
}

/// Which to take of the two meanings of a bare `M`: the `M[]` of old, or today's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The one that the forms around it suggest.
    Likely,
    Other,
}

/// Migrates the files of a project, given in the order of loading. Like the parser, it needs a large stack.
pub fn migrate(texts: &[&str], reading: Reading) -> Vec<Migrated> {
    let sources = tokens::read_all(texts);
    let mut names = names::Names::default();
    let read = sources.iter().enumerate().map(|(file, source)| reader::read(file, source, &mut names));
    let files = read.collect();
    decide::decide(&sources, files, &names, reading)
}
