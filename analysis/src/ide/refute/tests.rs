//! What an editor relies on to keep a result, and to end a search.

use std::time::Duration;

use beluga_resolve::hir::DeclId;

use crate::db::tests::Fixture;
use crate::{Analysis, Unit};

const SOURCE: &str = "
LF nat : type = | z : nat | s : nat → nat;
LF small : nat → type = | zero : small z;
LF even : nat → type = | base : small N → even N | step : even N → even (s N);
LF odd : nat → type = | one : odd (s z) | more : odd N → odd (s (s N));
LF colour : type = | red : colour;
rec proved : [ ⊢ nat] = / total / [ ⊢ z];
rec helper : [ ⊢ colour] = [ ⊢ red];
rec claim : [ ⊢ even N] → [ ⊢ odd (s N)] = fn d ⇒ let x = proved in [ ⊢ ?goal];
";

/// Asks about the last function.
fn ask<T: Send>(source: &str, question: impl FnOnce(&Analysis, Unit, DeclId) -> T + Send) -> T {
    Fixture::new(&[source]).ask(|analysis, project| {
        let unit = analysis.units(project)[0];
        question(analysis, unit, analysis.unproved(unit).last().unwrap().id)
    })
}

#[test]
fn the_unproved_functions_are_listed_in_order() {
    let names = ask(SOURCE, |analysis, unit, _| analysis.unproved(unit));
    assert_eq!(names.iter().map(|function| &*function.name).collect::<Vec<_>>(), ["helper", "claim"]);
}

#[test]
fn the_key_changes_only_with_what_the_search_depends_on() {
    let key = |source: &str| ask(source, |analysis, unit, function| analysis.refutation_key(unit, function).unwrap());
    for (old, new, matters) in [
        ("rec claim :", "% A comment\n\nrec   claim :", false),
        ("| red : colour", "| red : colour | blue : colour", false),
        ("/ total / [ ⊢ z]", "/ total / [ ⊢ s z]", false),
        ("rec helper", "rec other : [ ⊢ nat] = ?;\nrec helper", false),
        ("→ [ ⊢ odd (s N)]", "→ [ ⊢ odd N]", true),
        ("[ ⊢ ?goal]", "?goal", true),
        ("→ even (s N)", "→ even (s (s N))", true),
        ("zero : small z", "zero : small (s z)", true),
        ("| s : nat → nat", "| s : nat → nat | omega : nat", true),
        ("proved : [ ⊢ nat] = / total / [ ⊢ z]", "proved : [ ⊢ colour] = / total / [ ⊢ red]", true),
    ] {
        assert!(SOURCE.contains(old));
        assert_eq!(key(SOURCE) != key(&SOURCE.replace(old, new)), matters, "{new}");
    }
}

#[test]
fn a_result_is_placed_where_its_function_has_moved_to() {
    let found = ask(SOURCE, |analysis, unit, function| analysis.refute(unit, function, Duration::MAX, &false.into()));
    let moved = SOURCE.replace("rec claim", "\n\nrec claim").replace("let x", "% Here\nlet x");
    let places: Vec<_> = ask(&moved, |analysis, unit, function| {
        let diagnostics = found.iter().filter_map(|found| analysis.counterexample_diagnostic(unit, function, found));
        diagnostics.map(|diagnostic| (diagnostic.code, &moved[diagnostic.range])).collect()
    });
    assert_eq!(places, [("counterexample/found", "claim"), ("counterexample/found", "?goal")]);
}

#[test]
fn a_search_without_end_can_be_stopped() {
    let mended = SOURCE.replace("→ even (s N)", "→ even (s (s N))");
    assert_eq!(
        ask(&mended, |analysis, unit, function| analysis.refute(unit, function, Duration::MAX, &true.into())),
        []
    );
}
