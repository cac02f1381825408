//! Measures the quick fixes on the `harmony` and `examples` sets of a corpus.
//!
//! Usage: `cargo run -p beluga-analysis --example sweep -- CORPUS [PART_OF_AN_ID]`
//!
//! It deletes each branch of each total function in turn and applies "Add missing cases", and removes each measure in
//! turn and has it inferred. A result passes if its file has no more errors than it had at first.

mod disk;

use std::collections::HashSet;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use beluga_analysis::{
    ActionKind, Columns, Diagnostic, Host, Policy, Severity, Text, TextRange, TextSize, Unit, worker,
};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode};
use serde_json::Value;

/// The share of the results, in percent, that must have no error.
const TARGET: f64 = 99.0;

/// Something to take out of a file, and how to have it mended.
struct Removal {
    range: TextRange,
    replacement: &'static str,
    /// Where the action is asked for, and how its title starts.
    cursor: TextSize,
    title: &'static str,
}

#[derive(Default)]
struct Tally {
    mended: usize,
    /// Removals that cause no error.
    harmless: usize,
    failed: usize,
}

impl Tally {
    /// Tells whether the target is met.
    fn report(&self, subject: &str) -> bool {
        let Tally { mended, harmless, failed } = self;
        let share = 100.0 * *mended as f64 / (mended + failed) as f64;
        println!("{subject}: {mended} of {} mended ({share:.2}%); {harmless} more needed no mending", mended + failed);
        share >= TARGET
    }
}

struct File<'a> {
    host: &'a mut Host,
    unit: Unit,
    path: Arc<Path>,
    text: Arc<Text>,
}

impl File<'_> {
    fn errors_with(&mut self, text: &str) -> Vec<Diagnostic> {
        self.host.set_file(&self.path, Ok(Arc::new(Text::new(text))));
        let analysis = self.host.snapshot();
        analysis.prepare(self.unit);
        let diagnostics = analysis.diagnostics(self.unit, &Policy::default());
        // A function that still covers without a branch computes something else, which a top-level `let` may not expect.
        diagnostics
            .into_iter()
            .filter(|it| it.severity == Severity::Error && it.code != "coverage/failed-match")
            .collect()
    }

    fn attempt(&mut self, removal: &Removal, allowed: usize, tally: &mut Tally) {
        let mut text = self.text.as_str().to_owned();
        text.replace_range(std::ops::Range::<usize>::from(removal.range), removal.replacement);
        let mut errors = self.errors_with(&text);
        if errors.len() <= allowed {
            return tally.harmless += 1;
        }
        let is_fix = |kind| kind == ActionKind::QuickFix;
        let actions = self.host.snapshot().actions(self.unit, TextRange::empty(removal.cursor), &is_fix);
        let action = actions.iter().find(|action| action.title.starts_with(removal.title));
        if let Some(action) = action {
            errors = self.errors_with(&action.applied_to(&text));
        }
        if errors.len() <= allowed {
            return tally.mended += 1;
        }
        tally.failed += 1;
        let line = self.text.position(removal.range.end(), Columns::Bytes).line + 1;
        let written = action.map(|action| action.edits.iter().map(|(_, text)| text.trim()).collect::<String>());
        let written = written.unwrap_or_else(|| format!("`{}` is not offered", removal.title));
        println!("{}:{line}: {written}\n    {}", self.path.display(), errors[0].message.replace('\n', "\n    "));
    }

    fn sweep(&mut self, branches: &mut Tally, measures: &mut Tally) {
        let original = self.text.clone();
        let errors = self.errors_with(original.as_str());
        let root = self.host.snapshot().parse(self.unit).syntax();
        for group in root.descendants().filter_map(ast::FunctionGroup::cast) {
            if errors.iter().any(|error| group.range().contains_range(error.range)) {
                println!("{}: skipped a group that has an error already", self.path.display());
                continue;
            }
            for function in group.functions() {
                let totality = function.signature().and_then(|signature| signature.totality());
                let Some(totality) = totality.filter(|it| it.token(SyntaxKind::TotalKeyword).is_some()) else {
                    continue;
                };
                for removal in function.syntax().descendants().filter_map(|node| branch_removal(&node)) {
                    self.attempt(&removal, errors.len(), branches);
                }
                if totality.order().is_some() {
                    let range = totality.range();
                    let removal = Removal { range, replacement: "/ total /", cursor: range.start(), title: "Infer" };
                    self.attempt(&removal, errors.len(), measures);
                }
            }
        }
        self.host.set_file(&self.path, Ok(original));
    }
}

/// Takes out a branch with the `|` before it.
fn branch_removal(node: &SyntaxNode) -> Option<Removal> {
    let owner = node.parent().filter(|_| matches!(node.kind(), SyntaxKind::Clause | SyntaxKind::SplitCase))?;
    let mut before = std::iter::successors(node.prev_sibling_or_token(), |element| element.prev_sibling_or_token());
    let pipe = before.find(|element| !element.kind().is_trivia()).filter(|element| element.kind() == SyntaxKind::Pipe);
    let range = pipe.map_or(node.text_range(), |pipe| pipe.text_range().cover(node.text_range()));
    Some(Removal { range, replacement: "", cursor: owner.text_range().start(), title: "Add missing cases" })
}

fn run(corpus: &Path, filter: &str) -> Result<bool, Box<dyn std::error::Error + Send + Sync>> {
    let (mut branches, mut measures, mut seen) = (Tally::default(), Tally::default(), HashSet::new());
    for line in std::fs::read_to_string(corpus.join("expected.jsonl"))?.lines() {
        let row: Value = serde_json::from_str(line)?;
        let field = |name: &str| row[name].as_str().unwrap_or_default();
        if !matches!(field("set"), "harmony" | "examples") || !field("id").contains(filter) {
            continue;
        }
        let (mut host, project) = disk::load(&corpus.join(field("entry")));
        let units = host.snapshot().units(project).to_vec();
        for unit in units {
            let (path, text) = (host.snapshot().path(unit).clone(), host.snapshot().text(unit).clone());
            if seen.insert(path.clone()) {
                File { host: &mut host, unit, path, text }.sweep(&mut branches, &mut measures);
            }
        }
    }
    Ok(branches.report("Deleted branches") & measures.report("Removed measures"))
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let (Some(corpus), filter) = (arguments.next(), arguments.next().unwrap_or_default()) else {
        eprintln!("usage: sweep CORPUS [PART_OF_AN_ID]");
        return ExitCode::from(2);
    };
    let sweep = worker().spawn(move || run(Path::new(&corpus), &filter)).expect("a thread can be started");
    match sweep.join().expect("the sweep does not panic") {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("cannot read the corpus's expected.jsonl: {error}");
            ExitCode::from(2)
        }
    }
}
