//! The quick trials: the project's own proofs show no fault, and wrong proofs show theirs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use beluga_analysis::worker;

use crate::corpus::Row;
use crate::project::{Outcome, Settings, try_row};
use crate::tally::Tally;

const PROVED: Settings = Settings { patience: 10, seed: 0, refused: false };
const REFUSED: Settings = Settings { patience: 40, seed: 0, refused: true };

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests").join(relative)
}

fn outcomes(entry: PathBuf, settings: Settings) -> Vec<Outcome> {
    let row = Row { set: String::new(), id: String::new(), entry, edit: None };
    worker().spawn(move || try_row(&row, settings, &mut HashSet::new())).unwrap().join().unwrap()
}

/// The outcomes of each file in the folders of `tests/checker`.
fn checker_outcomes(settings: Settings) -> Vec<Outcome> {
    let entries = |folder: PathBuf| folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let files =
        entries(path("checker")).flat_map(entries).filter(|file| file.extension().is_some_and(|it| it == "bel"));
    files.flat_map(|file| outcomes(file, settings)).collect()
}

fn tally(outcomes: &[Outcome]) -> Tally {
    let mut tally = Tally::default();
    outcomes.iter().for_each(|outcome| tally.add(&outcome.trial));
    tally
}

fn faultless(outcomes: &[Outcome]) -> Tally {
    for Outcome { name, trial } in outcomes {
        assert_eq!(trial.fault, None, "in `{name}`, which is proved");
    }
    tally(outcomes)
}

#[test]
fn the_harmony_lemma_runs_without_a_fault() {
    let tally = faultless(&outcomes(path("harmony/all.cfg"), PROVED));
    assert!(tally.run >= 42 && tally.runs >= 500 && tally.taken * 5 >= tally.branches * 4, "{tally}");
}

#[test]
fn the_proved_functions_among_the_checker_tests_run_without_a_fault() {
    let tally = faultless(&checker_outcomes(PROVED));
    assert!(tally.run >= 120 && tally.runs >= 1_000, "{tally}");
}

#[test]
fn nearly_every_refused_function_among_the_checker_tests_shows_a_fault() {
    let tally = tally(&checker_outcomes(REFUSED));
    assert!(tally.faulty >= 120 && tally.faulty * 10 >= tally.functions * 9, "{tally}");
}

#[test]
fn each_wrong_proof_shows_its_fault() {
    let cases = [
        ("trials/wrong/constant-filed-under-shadowed-family", "none", "failed-match", "`[ ⊢ refl z]`"),
        ("trials/wrong/strengthening-prunes-function-domain", "bad", "failed-match", "t : tag k ⊢ refl]`"),
        ("trials/wrong/match-inverts-substitution-variable", "bad", "failed-match", "no branch in `bad`"),
        ("trials/wrong/substitution-pattern-unmerges-variables", "bad", "failed-match", "⊢ f u]`"),
        ("trials/wrong/regrouped-instance-mentions-own-field", "cast", "ill-typed", "regrouping"),
        ("trials/wrong/context-padded-with-field-in-result", "all-audited", "ill-typed", "regrouping"),
        ("trials/wrong/pattern-prunes-under-erasing-substitution", "lower", "failed-match", "`From "),
        ("trials/wrong/let-bound-box-refined-to-eta-short-variable", "expand", "not-smaller", "of size [1]"),
        ("trials/wrong/eta-short-argument-under-substitution-variable", "up", "not-smaller", "of size [2]"),
        ("trials/wrong/measure-lands-on-explicit-term-loops", "bogus", "not-smaller", "leads to `bogus "),
        ("trials/wrong/numeric-measure-on-context-call-on-result", "spin", "not-smaller", "leads to `spin "),
        ("checker/samples/case-omits-non-pattern-constructor", "escape", "failed-match", "by_filling"),
        ("checker/samples/copattern-missing-observation", "hollow", "failed-match", "`.Spill`"),
        ("checker/samples/corecursion-unproductive", "stall", "endless", "calls deep"),
        ("checker/samples/impossible-on-function-value", "escape", "failed-match", "`<function>`"),
        ("checker/samples/lexicographic-seesaw", "seesaw", "not-smaller", "leads to `seesaw "),
        ("checker/samples/mutual-recursion-regrows-argument", "regrow", "not-smaller", "leads to `"),
        ("checker/samples/recursive-function-aliased-by-let", "spin", "not-smaller", "leads to `spin "),
        ("checker/samples/strengthening-past-function-assumption", "drop", "failed-match", "stone → tally"),
        ("checker/termination/regrouped-context", "unpack", "not-smaller", "leads to `unpack "),
    ];
    for (file, function, kind, detail) in cases {
        let file = path(&format!("{file}.bel"));
        // Whether the checker refuses it is for other tests to say.
        let all = [true, false].into_iter().flat_map(|refused| outcomes(file.clone(), Settings { refused, ..REFUSED }));
        let fault = all.filter(|outcome| outcome.name == function).find_map(|outcome| outcome.trial.fault);
        let is_expected = fault.as_ref().is_some_and(|(found, text)| *found == kind && text.contains(detail));
        assert!(is_expected, "`{function}` in {}: {fault:?}", file.display());
    }
}

#[test]
fn every_instance_of_a_finite_type_is_found_once() {
    let outcomes = outcomes(path("trials/finite.bel"), Settings { patience: 20, ..PROVED });
    assert_eq!(faultless(&outcomes).functions, 10);
    for Outcome { name, trial } in outcomes {
        assert!(name.ends_with(&format!("_{}", trial.runs)), "`{name}`: {trial:?}");
    }
}

#[test]
fn a_call_at_another_schema_runs_on_the_regrouped_context() {
    let outcomes = outcomes(path("trials/regrouping.bel"), PROVED);
    assert_eq!(faultless(&outcomes).run, 8);
    for Outcome { name, trial } in outcomes {
        assert!(name.starts_with("wide") == (trial.regrouped > 0) && trial.abandoned.is_empty(), "`{name}`: {trial:?}");
    }
}

#[test]
fn the_seed_decides_the_arguments() {
    let faults = |seed| {
        let all = outcomes(path("checker/coverage/parameters.bel"), Settings { seed, ..REFUSED });
        all.into_iter().map(|outcome| outcome.trial).collect::<Vec<_>>()
    };
    assert_eq!(faults(1), faults(1));
    assert_ne!(faults(1), faults(2));
}
