//! The rows of a corpus's `expected.jsonl`.

use std::error::Error;
use std::path::{Path, PathBuf};

use beluga_analysis::TextSize;
use serde_json::Value;

pub type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

pub struct Row {
    pub set: String,
    pub id: String,
    pub entry: PathBuf,
    pub edit: Option<Edit>,
}

pub struct Edit {
    pub file: PathBuf,
    /// The whole file after the edit, and where that starts.
    pub text: String,
    pub offset: TextSize,
}

/// Its rows, or only those that coverage or termination must refuse. An edit that makes a hole leaves nothing to run.
pub fn rows(corpus: &Path, refused: bool) -> Fallible<Vec<Row>> {
    let read = |path: &Path| std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()));
    let mut rows = Vec::new();
    for line in read(&corpus.join("expected.jsonl"))?.lines() {
        let row: Value = serde_json::from_str(line)?;
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let (edit, is_refused) = (&row["edit"], row["class"] == "coverage" || row["class"] == "termination");
        if refused && !is_refused || row["hole_line"].is_number() {
            continue;
        }
        let mut edited = None;
        if let (Some(start), Some(end)) = (edit["start"].as_u64(), edit["end"].as_u64()) {
            let file = corpus.join(text(&edit["file"]));
            let old = read(&file)?;
            let mut new: String = old.chars().take(start as usize).collect();
            let offset = TextSize::of(&new);
            new.extend(text(&edit["text"]).chars().chain(old.chars().skip(end as usize)));
            edited = Some(Edit { file: file.canonicalize()?, text: new, offset });
        }
        let entry = corpus.join(text(&row["entry"]));
        rows.push(Row { set: text(&row["set"]), id: text(&row["id"]), entry, edit: edited });
    }
    Ok(rows)
}
