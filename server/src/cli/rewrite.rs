//! A change to the text of a file, to be shown or made.

use std::path::{Path, PathBuf};

use clap::builder::styling::{AnsiColor, Style};
use similar::{ChangeTag, TextDiff};

use crate::files::line_ends::line_ends_like;
use crate::files::replace::Replacement;

pub struct Rewrite {
    /// The path as it is shown.
    name: String,
    path: PathBuf,
    old: String,
    new: String,
}

impl Rewrite {
    /// From the text that was read to another, which gets its line ends. `None` if that changes nothing.
    pub fn new(name: String, path: &Path, old: &str, new: &str) -> Option<Rewrite> {
        let new = (new != old).then(|| line_ends_like(old, new)).filter(|new| new != old)?;
        Some(Rewrite { name, path: path.to_owned(), old: old.to_owned(), new })
    }

    /// A unified diff, with colours, that `patch -p0` can apply.
    pub fn diff(&self) -> String {
        let bold = Style::new().bold();
        // A tab tells `patch` where a name with blanks ends.
        let name = self.name.clone() + if self.name.contains(' ') { "\t" } else { "" };
        let mut printed = format!("{bold}--- {name}{bold:#}\n{bold}+++ {name}{bold:#}\n");
        let diff = TextDiff::from_lines(&self.old, &self.new);
        for hunk in diff.unified_diff().iter_hunks() {
            let cyan = AnsiColor::Cyan.on_default();
            printed += &format!("{cyan}{}{cyan:#}\n", hunk.header());
            for change in hunk.iter_changes() {
                let style = match change.tag() {
                    ChangeTag::Equal => Style::new(),
                    ChangeTag::Delete => AnsiColor::Red.on_default(),
                    ChangeTag::Insert => AnsiColor::Green.on_default(),
                };
                let line = change.value().strip_suffix('\n').unwrap_or(change.value());
                printed += &format!("{style}{}{line}{style:#}\n", change.tag());
                if change.missing_newline() {
                    printed += "\\ No newline at end of file\n";
                }
            }
        }
        printed
    }

    pub fn write(&self) -> Result<(), String> {
        write_together(std::slice::from_ref(self))
    }

    fn refusal(&self, reason: &str) -> String {
        format!("cannot rewrite `{}`: {reason}", self.name)
    }
}

/// Rewrites files that belong together. If one of them is refused, none is touched.
pub fn write_together(rewrites: &[Rewrite]) -> Result<(), String> {
    let prepare = |rewrite: &Rewrite| {
        Replacement::prepare(&rewrite.path, &rewrite.old, &rewrite.new).map_err(|reason| rewrite.refusal(&reason))
    };
    let replacements: Vec<_> = rewrites.iter().map(prepare).collect::<Result<_, _>>()?;
    for (done, replacement) in replacements.into_iter().enumerate() {
        replacement.commit().map_err(|reason| {
            let written = rewrites[..done].iter().map(|rewrite| format!("\n`{}` is already rewritten", rewrite.name));
            rewrites[done].refusal(&reason) + &written.collect::<String>()
        })?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::{Rewrite, write_together};

    fn diff(old: &str, new: &str) -> Option<String> {
        let rewrite = Rewrite::new("a.bel".to_owned(), Path::new("a.bel"), old, new)?;
        Some(anstream::adapter::strip_str(&rewrite.diff()).to_string())
    }

    #[test]
    fn a_diff_has_the_line_ends_of_the_file() {
        assert_eq!(diff("a\r\nb\r\n", "a\nc\n").unwrap(), "--- a.bel\n+++ a.bel\n@@ -1,2 +1,2 @@\n a\r\n-b\r\n+c\r\n");
        assert_eq!(diff("a\rb\r", "a\nc\n").unwrap(), "--- a.bel\n+++ a.bel\n@@ -1,2 +1,2 @@\n a\r\n-b\r\n+c\r\n");
        assert_eq!(diff("a\r\n", "a\n"), None);
    }

    #[test]
    fn one_refusal_leaves_all_files_alone() {
        let folder = tempfile::tempdir().unwrap();
        let rewrites = [("a.bel", "old"), ("b.bel", "other")].map(|(name, saved)| {
            fs::write(folder.path().join(name), saved).unwrap();
            Rewrite::new(name.to_owned(), &folder.path().join(name), "old", "new").unwrap()
        });
        let refusal = write_together(&rewrites).unwrap_err();
        assert_eq!(refusal, "cannot rewrite `b.bel`: it has changed on disk since it was read");
        assert_eq!(fs::read_to_string(folder.path().join("a.bel")).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        rewrites[0].write().unwrap();
        assert_eq!(fs::read_to_string(folder.path().join("a.bel")).unwrap(), "new");
    }
}
