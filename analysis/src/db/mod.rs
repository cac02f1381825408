//! The salsa database: its inputs here, and its queries in the order in which data flows.
//!
//! Nothing after `parts` holds a byte offset, so blanks, comments and moved declarations invalidate no check.

pub(crate) mod checks;
pub(crate) mod environment;
pub(crate) mod misspellings;
pub(crate) mod parts;
pub(crate) mod running;
#[cfg(test)]
pub(crate) mod tests;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use beluga_syntax::Parse;
use rustc_hash::FxHashMap;

use crate::text::Text;

#[salsa::input]
pub struct File {
    pub path: Arc<Path>,
    /// Empty if the file cannot be read.
    pub text: Arc<Text>,
    #[returns(copy)]
    pub too_large: bool,
}

/// Source files that are loaded in order.
#[salsa::input]
pub struct Project {
    #[returns(deref)]
    pub(crate) units: Vec<Unit>,
}

/// One loading of a file by a project. What the file means depends on the units before it.
#[salsa::input]
pub struct Unit {
    #[returns(copy)]
    pub(crate) project: Project,
    #[returns(copy)]
    pub(crate) file: File,
    /// Tells it from the project's other units, wherever it moves.
    #[returns(copy)]
    pub(crate) key: u64,
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    /// Parses the text of a file. The result depends on the text alone, but shares what it can with the file's last tree.
    fn parse(&self, file: File) -> Parse;

    /// Lets tests see each run of the checker, and make it fail.
    #[cfg(test)]
    fn will_check(&self, what: String);
}

type ParsedText = (Arc<Text>, Parse);

#[salsa::db]
#[derive(Clone)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    /// How many keys of queries have been allocated.
    pub keys: Arc<AtomicUsize>,
    last_parses: Arc<Mutex<FxHashMap<File, ParsedText>>>,
    #[cfg(test)]
    pub checked: Arc<Mutex<Vec<String>>>,
}

impl Default for Database {
    fn default() -> Database {
        let keys = Arc::new(AtomicUsize::new(0));
        let counter = keys.clone();
        let count = move |event: salsa::Event| {
            if let salsa::EventKind::DidInternValue { .. } = event.kind {
                counter.fetch_add(1, Ordering::Relaxed);
            }
        };
        Database {
            storage: salsa::Storage::new(Some(Box::new(count))),
            keys,
            last_parses: Arc::default(),
            #[cfg(test)]
            checked: Arc::default(),
        }
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn parse(&self, file: File) -> Parse {
        let last_parses = || self.last_parses.lock().unwrap_or_else(PoisonError::into_inner);
        let (text, last) = (file.text(self), last_parses().remove(&file));
        let parse = match last {
            Some((old, parse)) => parse.reparse(old.as_str(), text.as_str()),
            None => beluga_syntax::parse(text.as_str()),
        };
        last_parses().insert(file, (text.clone(), parse.clone()));
        parse
    }

    #[cfg(test)]
    fn will_check(&self, what: String) {
        assert!(!what.contains("explode"), "the checker exploded");
        self.checked.lock().unwrap().push(what);
    }
}
