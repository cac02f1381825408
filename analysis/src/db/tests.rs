//! What is checked again after an edit, and that the result is that of a fresh check.

mod coverage;
mod edits;
mod running;
mod statuses;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Analysis, Contents, Diagnostic, FileSystem, Host, Policy, Project, Text, Unreadable, guard, worker};

const TREES: [&str; 3] = [
    include_str!("../../../tests/e2e/trees/tree.bel"),
    include_str!("../../../tests/e2e/trees/mirror.bel"),
    include_str!("../../../tests/e2e/trees/twice.bel"),
];

/// Files whose paths are their indices.
struct Texts(Vec<String>);

impl FileSystem for Texts {
    fn identify(&mut self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn read(&mut self, path: &Path) -> Contents {
        let text = path.to_str().and_then(|name| self.0.get(name.parse::<usize>().ok()?));
        text.map(|text| Arc::new(Text::new(text))).ok_or(Unreadable::Missing)
    }
}

/// One project of some files, in order.
pub(crate) struct Fixture {
    host: Host,
    texts: Texts,
}

impl Fixture {
    pub fn new(texts: &[impl ToString]) -> Fixture {
        Fixture { host: Host::default(), texts: Texts(texts.iter().map(ToString::to_string).collect()) }
    }

    fn project(&mut self, root: &str, files: impl IntoIterator<Item = usize>) -> Project {
        let sources: Vec<_> = files.into_iter().map(|index| index.to_string().into()).collect();
        self.host.set_project(Path::new(root), &sources, &mut self.texts)
    }

    /// Checks the project, then asks about it on a large stack.
    pub fn ask<T: Send>(&mut self, question: impl FnOnce(&Analysis, Project) -> T + Send) -> T {
        let project = self.project("all", 0..self.texts.0.len());
        let analysis = self.host.snapshot();
        let work = move || {
            analysis.check(project, &|_| {});
            question(&analysis, project)
        };
        std::thread::scope(|scope| worker().spawn_scoped(scope, work).unwrap().join().unwrap())
    }

    fn diagnostics(&mut self) -> Vec<Diagnostic> {
        self.ask(|analysis, project| {
            analysis.units(project).iter().flat_map(|&unit| analysis.diagnostics(unit, &Policy::default())).collect()
        })
    }

    /// Each diagnostic as `code in declaration`, with only the group of the checker's own codes.
    fn codes(&mut self) -> Vec<String> {
        let brief = |diagnostic: Diagnostic| {
            let own = diagnostic.group() == "trust" || diagnostic.code == "type/unexpected-success";
            let code = if own { diagnostic.code } else { diagnostic.group() };
            format!("{code} in {}", diagnostic.declaration.unwrap_or_default())
        };
        self.diagnostics().into_iter().map(brief).collect()
    }

    /// What an edit makes the checker run on.
    fn checks_after(&mut self, file: usize, old: &str, new: &str) -> Vec<String> {
        self.diagnostics();
        self.host.db.checked.lock().unwrap().clear();
        assert!(self.texts.0[file].contains(old), "no {old}");
        self.texts.0[file] = self.texts.0[file].replacen(old, new, 1);
        self.diagnostics();
        let mut checked = self.host.db.checked.lock().unwrap().clone();
        checked.sort();
        checked
    }
}

const NOTHING: [&str; 0] = [];

const PARITY: &str = "
LF count : type = | none : count | more : count → count;
LF answer : type = | yes : answer | no : answer;
rec even : [ ⊢ count] → [ ⊢ answer] = / total n (even n) /
  fn n ⇒ case n of [ ⊢ none] ⇒ [ ⊢ yes] | [ ⊢ more N] ⇒ odd [ ⊢ N]
and rec odd : [ ⊢ count] → [ ⊢ answer] = / total n (odd n) /
  fn n ⇒ case n of [ ⊢ none] ⇒ [ ⊢ no] | [ ⊢ more N] ⇒ even [ ⊢ N];
rec unfinished : [ ⊢ count] → [ ⊢ answer] = fn n ⇒ ?;
";

#[test]
fn an_edit_in_a_body_checks_that_body_only() {
    assert_eq!(Fixture::new(&TREES).checks_after(1, "Right' Left']", "Left' Left']"), ["body symmetric"]);
    assert_eq!(Fixture::new(&[PARITY]).checks_after(0, "⊢ no]", "⊢ yes]"), ["body odd"]);
}

#[test]
fn comments_and_blanks_check_nothing() {
    let mut fixture = Fixture::new(&[PARITY]);
    for (old, new) in [("LF count", "% A note.\n\nLF count"), ("case n", "case %{ this }% n"), ("⇒ ?", "⇒\n\n  ?")]
    {
        assert_eq!(fixture.checks_after(0, old, new), NOTHING);
    }
}

#[test]
fn a_changed_signature_checks_only_its_users() {
    let mut fixture = Fixture::new(&[TREES[0], TREES[1], TREES[2], PARITY]);
    let checked = fixture.checks_after(1, "[ ⊢ mirror U T]", "[ ⊢ mirror T U]");
    assert_eq!(checked, ["body symmetric", "body twice", "signature symmetric"]);
}

#[test]
fn a_new_or_moved_declaration_checks_nothing_else() {
    let mut fixture = Fixture::new(&[PARITY]);
    let new = "rec same : [ ⊢ count] → [ ⊢ count] = fn n ⇒ n;";
    assert_eq!(fixture.checks_after(0, "LF answer", &format!("{new} LF answer")), ["body same", "signature same"]);
    fixture.texts.0[0] = PARITY.to_owned() + new;
    fixture.host.db.checked.lock().unwrap().clear();
    fixture.diagnostics();
    assert_eq!(*fixture.host.db.checked.lock().unwrap(), NOTHING);
}

#[test]
fn a_file_means_something_else_in_each_project() {
    let mut fixture = Fixture::new(&["o : type.", "p : o → type."]);
    let alone = fixture.project("alone", [1]);
    assert_eq!(fixture.codes(), NOTHING);
    let found = fixture.ask(|analysis, _| analysis.diagnostics(analysis.units(alone)[0], &Policy::default()));
    assert_eq!(found.iter().map(Diagnostic::group).collect::<Vec<_>>(), ["scope"]);
}

#[test]
fn a_panic_costs_one_declaration() {
    let mut fixture = Fixture::new(&[PARITY, "explode : type. rec late : [ ⊢ count] = [ ⊢ yes];"]);
    assert_eq!(fixture.codes(), ["hole in unfinished", "internal in explode", "type in late"]);
    assert_eq!(Fixture::new(&["--not explode : type."]).codes(), ["internal in explode"]);
}

#[test]
fn a_declaration_under_not_must_fail() {
    let under_not = |declaration| Fixture::new(&[format!("o : type. p : type. c : o. --not {declaration}")]).codes();
    assert_eq!(under_not("rec f : [ ⊢ p] = [ ⊢ c];"), NOTHING);
    assert_eq!(under_not("rec f : [ ⊢ o] = [ ⊢ c] and rec g : [ ⊢ o] = unknown;"), NOTHING);
    assert_eq!(under_not("rec f : [ ⊢ o] → [ ⊢ p] = / total x (f x) / fn x ⇒ f x;"), NOTHING);
    assert_eq!(under_not("rec f : [ ⊢ o] = [ ⊢ c];"), ["type/unexpected-success in f"]);
    assert_eq!(under_not("rec f : [ ⊢ p] = ?;"), ["type/unexpected-success in f"]);
    assert_eq!(under_not("d : o."), ["type/unexpected-success in d"]);
}

#[test]
fn a_diagnostic_names_the_family_of_its_group() {
    assert_eq!(Fixture::new(&["LF a : type = | x : b → a and b : type = | y : lost;"]).codes(), ["scope in b"]);
}

#[test]
fn a_change_cancels_the_snapshots() {
    let mut fixture = Fixture::new(&TREES);
    let project = fixture.project("all", 0..3);
    let analysis = fixture.host.snapshot();
    let endless = move || while guard(|| analysis.check(project, &|_| {})).is_ok() {};
    let reader = worker().spawn(endless).unwrap();
    fixture.texts.0[2] = "c : o.".to_owned();
    assert_eq!(fixture.codes(), ["scope in c"]);
    reader.join().unwrap();
}

#[test]
fn only_names_that_come_and_go_make_a_host_wasteful() {
    let mut fixture = Fixture::new(&[PARITY, ""]);
    let mut becomes_wasteful = |name: fn(usize) -> usize| {
        (0..300).any(|edit| {
            let names = (0..20).map(|index| format!("t{}x{index}", name(edit)));
            fixture.texts.0[1] = names.map(|t| format!("{t} : type. rec f{t} : [ ⊢ {t}] = ?goal{edit};")).collect();
            fixture.diagnostics();
            fixture.host.is_wasteful(2)
        })
    };
    assert!(!becomes_wasteful(|_| 0));
    assert!(becomes_wasteful(|edit| edit));
}
