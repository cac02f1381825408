//! The rows of a corpus's `expected.jsonl`.

use std::error::Error;
use std::path::{Path, PathBuf};

use serde_json::Value;

pub type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

pub struct Row {
    pub set: String,
    pub id: String,
    pub entry: PathBuf,
    /// A file of the project, and its text after the row's edit.
    pub edit: Option<(PathBuf, String)>,
}

/// The entries that are accepted as they are, or else the rows that coverage or termination must refuse.
pub fn rows(corpus: &Path, refused: bool) -> Fallible<Vec<Row>> {
    let read = |path: &Path| std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()));
    let mut rows = Vec::new();
    for line in read(&corpus.join("expected.jsonl"))?.lines() {
        let row: Value = serde_json::from_str(line)?;
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let (edit, is_accepted) = (&row["edit"], row["verdict"] == "accept");
        let is_refused = !is_accepted && (row["class"] == "coverage" || row["class"] == "termination");
        if if refused { !is_refused } else { !is_accepted || edit.is_object() } {
            continue;
        }
        let mut edited = None;
        if let (Some(start), Some(end)) = (edit["start"].as_u64(), edit["end"].as_u64()) {
            let file = corpus.join(text(&edit["file"]));
            let (old, new) = (read(&file)?, text(&edit["text"]));
            let new = old.chars().take(start as usize).chain(new.chars()).chain(old.chars().skip(end as usize));
            edited = Some((file.canonicalize()?, new.collect()));
        }
        let entry = corpus.join(text(&row["entry"]));
        rows.push(Row { set: text(&row["set"]), id: text(&row["id"]), entry, edit: edited });
    }
    Ok(rows)
}
