//! `beluga-analyzer refute`. A search that ends by itself gets all the time that it wants, and one that cannot end is
//! only required to find nothing, so no test depends on the machine's speed.

use std::path::Path;

use serde_json::Value;

use crate::folder::{Folder, group, text};
use crate::harmony::development;

const PATIENT: &str = "--timeout 600";

const NUMBERS: &str = "
LF void : type = ;
LF nat : type = | z : nat | s : nat → nat;
LF even : nat → type = | even_z : even z | even_s : even N → even (s (s N));
LF next : nat → nat → type = | up : next N (s N);
LF path : nat → nat → type = | stay : path N N | go : next M N → path N K → path M K;
";

fn counterexamples(folder: &Folder, arguments: &str) -> Vec<Value> {
    let (status, mut rows) = folder.json(&format!("refute {arguments}"));
    assert_eq!(status, i32::from(rows.iter().any(|row| row["severity"] == "error")));
    rows.retain(|row| group(row) == "counterexample");
    rows
}

/// The message of each counterexample to what follows [`NUMBERS`].
fn messages(source: &str) -> Vec<String> {
    let folder = Folder::new(&[("a.bel", &format!("{NUMBERS}{source}"))]);
    assert!(folder.check("a.bel").iter().all(|found| found.ends_with("info hole")), "{source}");
    counterexamples(&folder, &format!("{PATIENT} a.bel")).iter().map(|row| text(&row["message"]).to_owned()).collect()
}

/// Each lemma of `tests/refute` whose name starts so, with a folder in which its file is `a.bel`.
fn for_each_lemma(prefix: &str, check: impl Fn(&Folder, &str)) {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/refute").read_dir().unwrap() {
        let folder = Folder::new(&[("a.bel", &std::fs::read_to_string(entry.unwrap().path()).unwrap())]);
        let (status, functions) = folder.json("status a.bel");
        assert!(status == 0 && !functions.is_empty());
        let names = functions.iter().map(|function| text(&function["name"]));
        names.filter(|name| name.starts_with(prefix)).for_each(|name| check(&folder, name));
    }
}

#[test]
fn each_false_lemma_is_refuted() {
    for_each_lemma("false_", |folder, name| {
        let found = counterexamples(folder, &format!("{PATIENT} --only {name} a.bel"));
        assert!(matches!(&found[..], [row] if row["code"] == "counterexample/found"), "{name}: {found:?}");
        assert_eq!((text(&found[0]["declaration"]), text(&found[0]["severity"])), (name, "error"));
    });
}

#[test]
fn no_true_lemma_is_refuted() {
    for_each_lemma("true_", |folder, name| {
        let found = counterexamples(folder, &format!("--timeout 0.2 --only {name} a.bel"));
        assert!(found.iter().all(|row| row["code"] == "counterexample/possible"), "{name}: {found:?}");
    });
}

#[test]
fn a_slip_in_a_rule_of_harmony_gives_a_counterexample_to_a_theorem() {
    let folder = development();
    let arguments = format!("{PATIENT} --only reduction_is_tau tests/harmony/all.cfg");
    assert_eq!(folder.json(&format!("refute {arguments}")), (0, Vec::new()));

    folder.replace("tests/harmony/calculus.bel", "⟶ (send X Y P ∥ receive X", "⟶ (send X Y P ∥ receive Y");
    let found = counterexamples(&folder, &arguments);
    let [row] = &found[..] else { panic!("{found:?}") };
    assert!(row["code"] == "counterexample/found" && text(&row["file"]).ends_with("harmony.bel"));
    assert!(text(&row["message"]).contains("by  [g ⊢ r_inter]"), "{}", text(&row["message"]));
}

#[test]
fn a_counterexample_is_written_with_the_operators_and_symbols_of_its_file() {
    let source = "
LF tm : type = | lam : (tm -> tm) -> tm | @ : tm -> tm -> tm;
--infix @ 5 left.
LF eq : tm -> tm -> type = | eq_app : eq M M' -> eq N N' -> eq (M @ N) (M' @ N');
schema ctx = block (x:tm, y:tm, u:eq x y);
rec swap : (h:ctx) [h |- eq (M @ M) N] -> [h |- eq N (M @ M)] = ?;
";
    let found = counterexamples(&Folder::new(&[("a.bel", source)]), &format!("{PATIENT} a.bel"));
    let expected = "`swap` is false
let   h = [b : block (x : tm, y : tm, u : eq x y)]
      M = [h |- b.1]
      N = [h |- b.2 @ b.2]
given [h |- eq (b.1 @ b.1) (b.2 @ b.2)]
  by  [h |- eq_app b.3 b.3]
but   [h |- eq (b.2 @ b.2) (b.1 @ b.1)] has no derivation";
    assert_eq!(found.iter().map(|row| text(&row["message"])).collect::<Vec<_>>(), [expected]);
    assert_eq!((found[0]["line"].as_u64(), found[0]["column"].as_u64()), (Some(6), Some(5)));
}

#[test]
fn an_existential_premise_is_shown_as_it_is_written_and_a_conclusion_stays_whole() {
    let found = messages(
        "rec f : (exists (A : [ ⊢ nat]) {B : [ ⊢ nat]} [ ⊢ next A B] * [ ⊢ next B N])
           → exists {K : [ ⊢ nat]} [ ⊢ next K N] * [ ⊢ even K] = ?;",
    );
    let expected = "`f` is false
let   N = [ ⊢ s (s z)]
given exists (A : [ ⊢ nat]) {B : [ ⊢ nat]} [ ⊢ next A B] * [ ⊢ next B (s (s z))]
  by  ([ ⊢ s z], [ ⊢ up], [ ⊢ up])
but   exists {K : [ ⊢ nat]} [ ⊢ next K (s (s z))] * [ ⊢ even K] has no derivation";
    assert_eq!(found, [expected]);
}

#[test]
fn a_wrong_witness_is_refuted_at_the_hole_after_it() {
    let lemma = |witness| format!("rec f : exists {{K : [ ⊢ nat]}} [ ⊢ next z K] = ({witness}, ?);");
    assert_eq!(messages(&lemma("_")), [""; 0]);
    assert_eq!(messages(&lemma("[ ⊢ z]")), ["the goal at `?` is false\nthen  [ ⊢ next z z] has no derivation"]);
}

#[test]
fn a_wrong_step_in_a_true_lemma_is_refuted_at_its_hole() {
    let found = messages(
        "rec one : [ ⊢ next M N] → [ ⊢ path M N] =
         fn d ⇒ case d of | [ ⊢ up] ⇒ [ ⊢ go up (go up ?rest)];",
    );
    let expected = "the goal at `?rest` is false
let   M = [ ⊢ z]
given d : [ ⊢ next z (s z)]
  by  [ ⊢ up]
but   [ ⊢ path (s (s z)) (s z)] has no derivation";
    assert_eq!(found, [expected]);
}

#[test]
fn what_a_proof_may_still_choose_must_fail_for_every_choice() {
    let lemma = |goal| {
        format!(
            "LF half : nat → type = | of_even : even N → next N M → half M;
             rec f : [ ⊢ even z] → [ ⊢ half {goal}] = fn d ⇒ [ ⊢ of_even ?first ?second];"
        )
    };
    assert_eq!(messages(&lemma("(s z)")), [""; 0]);
    let found = messages(&lemma("z"));
    let [statement, hole] = &found[..] else { panic!("{found:?}") };
    assert!(statement.starts_with("`f` is false") && hole.starts_with("the goal at `?second` is false"), "{found:?}");
    assert!(hole.ends_with("[ ⊢ next ?N z] has no derivation, for any ?N"), "{hole}");
}

#[test]
fn a_conclusion_that_is_neither_derived_nor_empty_is_only_possible() {
    let source = "LF far : nat → nat → type = | here : far N N | on : far (s (s M)) (s N) → far M N;
                  rec f : [ ⊢ far (s z) z] = ?;";
    let expected = "`f` may be false\nthen  [ ⊢ far (s z) z] was not derived in a search that tried 409600 rules";
    assert_eq!(messages(source), [expected]);
}

#[test]
fn a_premise_that_cannot_be_supplied_gives_no_answer() {
    for source in [
        "rec f : ([ ⊢ even z] → [ ⊢ void]) → [ ⊢ void] = ?;",
        "coinductive Never : ctype = | Out : Never :: [ ⊢ void]; rec f : Never → [ ⊢ void] = ?;",
        "LF name : type = ; rec f : {X : [ ⊢ name]} [ ⊢ void] = ?;",
    ] {
        assert_eq!(messages(source), [""; 0], "{source}");
    }
    assert_eq!(messages("rec f : ([ ⊢ even (s z)] → [ ⊢ void]) → [ ⊢ void] = ?;").len(), 1);
}

#[test]
fn an_error_in_a_rule_or_before_a_hole_gives_no_counterexample() {
    for source in [
        "LF odd : nat → type = | one : odd (s z z); rec f : [ ⊢ odd (s z)] = ?;",
        "LF odd : nat → type = | one odd (s z); rec f : [ ⊢ odd (s z)] = ?;",
        "rec f : [ ⊢ even N] → [ ⊢ even N] = fn d ⇒ case d of | [ ⊢ even_zero] ⇒ [ ⊢ even_s ?];",
    ] {
        let folder = Folder::new(&[("a.bel", &format!("{NUMBERS}{source}"))]);
        let (status, rows) = folder.json(&format!("refute {PATIENT} a.bel"));
        assert_eq!((status, rows), folder.json("check a.bel"), "{source}");
        assert_eq!(status, 1);
    }
}

#[test]
fn only_refute_searches_and_only_what_it_is_asked_to() {
    let source = "module Odd = struct rec f : [ ⊢ even (s z)] = ?; end\nrec g : [ ⊢ void] = / trust / g;";
    let folder = Folder::new(&[("a.bel", &format!("{NUMBERS}{source}"))]);
    let refuted = |options: &str| -> Vec<Value> {
        let found = counterexamples(&folder, &format!("{PATIENT} {options} a.bel"));
        found.iter().map(|row| row["declaration"].clone()).collect()
    };
    assert_eq!(refuted(""), ["f", "g"]);
    assert_eq!([refuted("--only f"), refuted("--only Odd.f"), refuted("--only g")], [["f"], ["f"], ["g"]]);
    assert_eq!(folder.check("a.bel"), ["a.bel:7 info hole", "a.bel:8 info trust"]);
}

#[test]
fn a_file_that_two_projects_load_alike_is_searched_once() {
    let source = format!("{NUMBERS}rec f : [ ⊢ even (s z)] = ?;");
    let folder = Folder::new(&[("a.bel", &source), ("one.cfg", "a.bel"), ("two.cfg", "a.bel")]);
    let run = folder.run(&format!("refute {PATIENT} one.cfg two.cfg"));
    assert_eq!((run.status, run.stdout.matches("`f` is false").count()), (1, 1));
    assert!(run.stdout.ends_with("Searched 1 unproved function for counterexamples, for up to 600s each.\n"));
}

#[test]
fn a_wrong_name_or_time_is_wrong_usage() {
    let folder = Folder::new(&[("a.bel", NUMBERS)]);
    for (options, reason) in [
        ("--only missing", "there is no function `missing`"),
        ("--timeout 0", "positive number of seconds"),
        ("--timeout soon", "positive number of seconds"),
        ("--timeout 1e300", "positive number of seconds"),
    ] {
        let run = folder.run(&format!("refute {options} a.bel"));
        assert!(run.status == 2 && run.stderr.contains(reason), "{options}: {}", run.stderr);
    }
}
