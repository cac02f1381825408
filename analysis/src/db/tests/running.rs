//! Top-level `let` and `--query`.

use beluga_resolve::diagnostic::Severity;

use super::{Fixture, NOTHING};
use crate::{Interrupted, guard, worker};

const DIGITS: &str = "
LF digit : type = | nought : digit | up : digit → digit;
rec down : [ ⊢ digit] → [ ⊢ digit] = fn d ⇒ case d of [ ⊢ up D] ⇒ [ ⊢ D] ;
rec double : [ ⊢ digit] → [ ⊢ digit] =
  fn d ⇒ case d of [ ⊢ nought] ⇒ d | [ ⊢ up D] ⇒ let [ ⊢ E] = double [ ⊢ D] in [ ⊢ up (up E)];
";

/// Compares the first lines of the messages of a group, and of any other error, with the `%=` comments.
#[track_caller]
fn check(group: &str, source: &str) {
    let found = Fixture::new(&[source]).diagnostics();
    let found = found.iter().filter(|found| found.group() == group || found.severity == Severity::Error);
    let found: Vec<_> = found.filter_map(|found| found.message.lines().next()).collect();
    let expected: Vec<_> = source.lines().filter_map(|line| line.strip_prefix("%= ")).collect();
    assert_eq!(found.join("\n"), expected.join("\n"));
}

/// Each error of some files that follow [`DIGITS`], as `code in declaration`.
fn errors(files: &[&str]) -> Vec<String> {
    let found = Fixture::new(&[&[DIGITS], files].concat()).diagnostics();
    let errors = found.into_iter().filter(|found| found.severity == Severity::Error);
    errors.map(|error| format!("{} in {}", error.code, error.declaration.unwrap_or_default())).collect()
}

#[test]
fn values_are_reported_in_source_syntax() {
    check("eval", include_str!("running/values.bel"));
}

#[test]
fn a_function_of_another_schema_sees_the_context_regrouped() {
    let values = "
let two = wide_length [b : block (l : tm, u : seen l, r : tm)];
%= two = [ ⊢ s (s z)]
let swapped = wide_mirror [b : block (l : tm, u : seen l, r : tm) ⊢ app b.1 (lam \\x. app x b.3)];
%= swapped = [b : block (l : tm, u : seen l, r : tm) ⊢ app (lam (\\x. app b.3 x)) b.1]
let packed = wide_image [b : block (l : tm, u : seen l, r : tm) ⊢ app b.1 b.3];
%= packed = ([b : block (l : tm, u : seen l, r : tm) ⊢ app b.3 b.1], [b : block (l : tm, u : seen l, r : tm) ⊢ app b.1 b.3])";
    check("eval", &[include_str!("../../../../tests/trials/regrouping.bel"), values].concat());
}

#[test]
fn a_package_is_shown_as_it_is_written() {
    let values = "
let hidden = difference [ ⊢ le_s (le_z : le z (s z))];
%= hidden = [ ⊢ plus_s plus_z]
let explicit = named [ ⊢ le_s (le_z : le z (s z))];
%= explicit = ([ ⊢ s z], [ ⊢ plus_s plus_z])
let partly = mixed;
%= partly = ([ ⊢ s z], [ ⊢ plus_z], [ ⊢ le_z])
let opened = by_use [ ⊢ le_s (le_z : le z z)];
%= opened = [ ⊢ le_s le_z]";
    check("eval", &[include_str!("../../../../tests/checker/existentials/implicit.bel"), values].concat());
}

#[test]
fn solutions_are_reported_in_order_and_counted() {
    check("query", include_str!("running/queries.bel"));
}

#[test]
fn a_fun_waits_for_the_use_that_rules_a_case_out() {
    let source = "LF none : type = ; LF two : type = | first : two | second : two;
coinductive Only : [ ⊢ two] → ctype = | (Ask : Only [ ⊢ first]) :: [ ⊢ two];
rec pick : [ ⊢ two] → [ ⊢ none] → [ ⊢ two] = / total / fun [ ⊢ first] n ⇒ [ ⊢ first];
rec only : {T : [ ⊢ two]} Only [ ⊢ T] = / total / fun [ ⊢ first] .Ask ⇒ [ ⊢ first];
let waiting = pick [ ⊢ second];
%= waiting = <function>
let silent = only [ ⊢ second];
%= silent = <codata>";
    check("eval", source);
}

#[test]
fn a_failed_match_is_an_error() {
    let uses = "let low = down [ ⊢ nought]; let lower = down low;";
    assert_eq!(errors(&[uses]), ["coverage/failed-match in low"]);
    assert_eq!(errors(&["--not let low = down [ ⊢ nought];"]), NOTHING);
    let twice = Fixture::new(&[format!("{DIGITS} {uses} {uses}")]).diagnostics();
    assert_eq!(twice.iter().filter(|found| found.severity == Severity::Error).count(), 1);
    let found = Fixture::new(&[DIGITS.to_owned() + uses]).diagnostics();
    let found: Vec<_> = (found.iter().filter(|found| found.code == "coverage/failed-match"))
        .map(|found| (found.severity, found.declaration.as_deref(), found.message.as_str()))
        .collect();
    let message = "evaluating `low`: no branch in `down` matches `[ ⊢ nought]`";
    assert_eq!(found, [(Severity::Error, Some("down"), message), (Severity::Warning, Some("low"), message)]);
}

#[test]
fn a_missing_observation_is_named() {
    let source = "LF o : type = | c : o;
coinductive Two : ctype = | One : Two :: [ ⊢ o] | Other : Two :: [ ⊢ o];
rec half : [ ⊢ o] → Two = fun x .One ⇒ x;
let asked = (half [ ⊢ c]) .Other;
%= evaluating `asked`: no branch in `half` matches `[ ⊢ c] .Other`";
    check("eval", source);
}

#[test]
fn what_is_faulty_is_not_run() {
    let circular = "rec f : [ ⊢ digit] → [ ⊢ digit] = / total d (f d) / fn d ⇒ f d; let v = f [ ⊢ nought];";
    let ill_typed = "rec f : [ ⊢ digit] = [ ⊢ up]; let v = f; let w = v;";
    let bad_rule = "LF p : type = | broken : up → p; --query 1 * d : p.";
    for source in [circular, ill_typed, bad_rule] {
        let mut codes = Fixture::new(&[DIGITS, source]).codes();
        codes.retain(|code| code != "coverage in down");
        assert!(matches!(&codes[..], [only] if only.ends_with(" in f") || only.ends_with(" in p")), "{codes:?}");
    }
}

#[test]
fn a_query_sees_no_later_constant() {
    assert_eq!(errors(&["p : type. early : p. --query 1 * d : p. late : p."]), ["scope/closed-family in late"]);
}

#[test]
fn a_diverging_program_meets_the_limit() {
    for body in ["f d", "down (f d)", "let [ ⊢ D] = d in f [ ⊢ up (up (up (up D)))]"] {
        let source = format!("rec f : [ ⊢ digit] → [ ⊢ digit] = fn d ⇒ {body}; let v = f [ ⊢ nought]; let w = v;");
        assert_eq!(errors(&[&source]), ["limit/evaluation in v"]);
    }
}

#[test]
fn a_diverging_query_meets_the_limit() {
    assert_eq!(errors(&["LF p : type = | again : p → p; --query 1 1 d : p."]), ["limit/search in "]);
    assert_eq!(errors(&["--query * * d : digit."]), ["limit/search in "]);
}

/// The fixture is dropped on the small stack of the test.
#[test]
fn deep_values_are_computed_and_freed() {
    let pile = "inductive Pile : ctype = | Floor : Pile | On : Pile → Pile;
        rec pile : [ ⊢ digit] → Pile = fn d ⇒ case d of [ ⊢ nought] ⇒ Floor | [ ⊢ up D] ⇒ On (pile [ ⊢ D]);";
    let large =
        format!("let large = {}[ ⊢ up nought]{}; let high = pile large;", "double (".repeat(16), ")".repeat(16));
    assert_eq!(errors(&[pile, &large]), NOTHING);
}

#[test]
fn a_value_is_computed_once() {
    let mut source = "rec left : [ ⊢ digit] → [ ⊢ digit] → [ ⊢ digit] = fn a, b ⇒ a; let v0 = [ ⊢ nought];".to_owned();
    source.extend((0..80).map(|index| format!("let v{} = left v{index} v{index};", index + 1)));
    let found = Fixture::new(&[DIGITS, &source]).diagnostics();
    assert_eq!(found.last().map(|last| last.message.as_str()), Some("v80 = [ ⊢ nought]"));
}

#[test]
fn an_edit_runs_only_the_values_that_reach_it() {
    let values = "let two = double [ ⊢ up nought]; let one = down two; let zero = down [ ⊢ up nought];
        --query 1 1 d : digit.";
    let mut fixture = Fixture::new(&[DIGITS, values]);
    assert_eq!(fixture.checks_after(0, "up (up E)", "up E"), ["body double", "run one", "run two"]);
    assert_eq!(fixture.checks_after(0, "rec double", "% A note.\nrec double"), NOTHING);
}

#[test]
fn a_run_can_be_cancelled() {
    for endless in ["rec f : [ ⊢ digit] = f; let v = f;", "--query * * d : digit."] {
        let mut fixture = Fixture::new(&[DIGITS, &[endless; 200].concat()]);
        let project = fixture.project("all", 0..2);
        let analysis = fixture.host.snapshot();
        let reader = worker().spawn(move || guard(|| analysis.check(project, &|_| {}))).unwrap();
        while !fixture.host.db.checked.lock().unwrap().iter().any(|what| what.starts_with("run")) {
            std::thread::yield_now();
        }
        fixture.texts.0[1].clear();
        assert_eq!(fixture.codes(), ["coverage in down"]);
        assert_eq!(reader.join().unwrap(), Err(Interrupted::Cancelled));
    }
}
