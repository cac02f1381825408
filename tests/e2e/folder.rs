//! A temporary folder of Beluga files, and the command line run in it.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tower_lsp::lsp_types::Url;

pub const BINARY: &str = env!("CARGO_BIN_EXE_beluga-analyzer");

pub const TREE: &str = include_str!("trees/tree.bel");
pub const MIRROR: &str = include_str!("trees/mirror.bel");
pub const TWICE: &str = include_str!("trees/twice.bel");

/// Edits of `MIRROR`: the text to replace, its replacement, and the group of the diagnostic that follows.
pub const HOLE: (&str, &str, &str) = ("[ ⊢ mirror_fork Right' Left']", "?goal", "hole");
pub const GAP: (&str, &str, &str) = ("| [ ⊢ mirror_leaf] ⇒ [ ⊢ mirror_leaf]", "% no leaf", "coverage");
pub const LOOP: (&str, &str, &str) =
    ("[ ⊢ mirror_fork Right' Left']", "symmetric [ ⊢ mirror_fork Left Right]", "termination");

pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new(files: &[(&str, &str)]) -> Folder {
        // Every test has a space and a letter outside ASCII in its paths.
        let folder = Folder(tempfile::Builder::new().prefix("beluga é ").tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    /// The development in `trees/`.
    pub fn trees() -> Folder {
        let config = include_str!("trees/all.cfg");
        Folder::new(&[("all.cfg", config), ("tree.bel", TREE), ("mirror.bel", MIRROR), ("twice.bel", TWICE)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { Url::from_file_path(self.path(name)).unwrap().into() }
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} does not contain {old}");
        self.write(name, text.replacen(old, new, 1));
    }

    /// Runs the binary with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.path("")).env_remove("CLICOLOR_FORCE");
        let output = command.output().unwrap();
        Run {
            status: output.status.code().expect("no signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The rows that a command prints as JSON.
    pub fn json(&self, arguments: &str) -> (i32, Vec<Value>) {
        let run = self.run(&format!("{arguments} --format json"));
        assert_eq!(run.stderr, "");
        (run.status, run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
    }

    /// Each diagnostic of `check` as `file:line severity group`. The exit status must agree with them.
    pub fn check(&self, arguments: &str) -> Vec<String> {
        let (status, rows) = self.json(&format!("check {arguments}"));
        assert_eq!(status, i32::from(rows.iter().any(|row| row["severity"] == "error")));
        let brief = |row: &Value| {
            let file = text(&row["file"]).replace('\\', "/");
            format!("{file}:{} {} {}", row["line"], text(&row["severity"]), group(row))
        };
        rows.iter().map(brief).collect()
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

/// The group of a diagnostic's code.
pub fn group(diagnostic: &Value) -> &str {
    text(&diagnostic["code"]).split('/').next().unwrap()
}
