//! Each case is a text with the cursor at a hole, and the body of that function after a search there.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::{at_cursor, errors};
use crate::{Effort, Found};

/// No search that is meant to succeed comes near it.
const AMPLE: Duration = Duration::from_secs(600);

const REFLEXIVE: &str = "rec reflexive : {N : [ ⊢ size]} [ ⊢ fits N N] =";

fn search_with(text: &str, effort: &Effort) -> Option<Found> {
    at_cursor(text, |at| at.analysis.search(at.unit, at.offset, effort)).unwrap()
}

/// What was found, and the text after it on one line, from the function that has the cursor.
fn search(text: &str) -> (Found, String) {
    let found = search_with(text, &Effort::new(AMPLE)).unwrap_or_else(|| panic!("no proof: {text}"));
    let after = found.applied_to(&text.replace('‸', ""));
    assert_eq!(errors(&after), errors(text), "{after}");
    let start = text[..text.find('‸').unwrap()].rfind("rec ").unwrap();
    (found, after[start..].split_once(" =").unwrap().1.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(search(text).1, *expected, "{text}");
    }
}

#[test]
fn it_chooses_the_induction_and_writes_the_measure() {
    check(&[
        (
            &format!("{REFLEXIVE} ‸?;"),
            "/ total N (reflexive N) / mlam N ⇒ case [ ⊢ N] of | [ ⊢ nil] ⇒ [ ⊢ fits_nil] \
             | [ ⊢ up N1] ⇒ let [ ⊢ D] = reflexive [ ⊢ N1] in [ ⊢ fits_up D];",
        ),
        ("rec f : [ ⊢ fits (up A) nil] → [ ⊢ void] = ‸?;", "/ total / fn d ⇒ impossible d;"),
    ]);
}

#[test]
fn it_changes_only_the_hole_where_there_is_a_measure() {
    check(&[
        (
            "rec f : Count [ ⊢ N] → [ ⊢ fits N N] = / total 1 / fn c ⇒ case c of | Up rest ⇒ ‸? | Nil ⇒ ?;",
            "/ total 1 / fn c ⇒ case c of | Up rest ⇒ let [ ⊢ D] = f rest in [ ⊢ fits_up D] | Nil ⇒ ?;",
        ),
        (
            "rec f : [ ⊢ same (wrap \\x. x) (wrap \\x. x)] = / total / [ ⊢ same_wrap ‸?];",
            "/ total / [ ⊢ same_wrap (\\x. \\u. u)];",
        ),
    ]);
}

#[test]
fn a_step_that_is_not_needed_is_left_out() {
    check(&[(
        "rec f : [ ⊢ fits (up A) B] → [ ⊢ fits (up C) D] → [ ⊢ fits (up (up A)) (up B)] = ‸?;",
        "/ total / fn d, d1 ⇒ let [ ⊢ D] = d in [ ⊢ fits_up D];",
    )]);
}

#[test]
fn inversions_that_could_go_on_for_ever_stop() {
    let (_, text) = search(
        "LF a : size → type = | a0 : a nil | a1 : b N → a (up N) and b : size → type = | b1 : a N → b (up N);
         rec f : [ ⊢ a N] → [ ⊢ b N] → [ ⊢ void] = ‸?;",
    );
    assert!(text.matches("let ").count() <= 4, "{text}");
}

#[test]
fn an_index_that_must_be_written_is_named() {
    let text = format!("{REFLEXIVE} ‸?;");
    let proved = search(&text).0.applied_to(&text.replace('‸', ""));
    check(&[(
        &format!(
            "{proved} LF snug : size → type = | snugly : fits A A → snug A; LF seen : size → type = | saw : seen A;
             rec f : [ ⊢ seen (up A)] → [ ⊢ snug A] = / total / fn s ⇒ ‸?;"
        ),
        "/ total / fn s ⇒ let [ ⊢ _] : [ ⊢ seen (up A)] = s in let [ ⊢ D] = reflexive [ ⊢ A] in [ ⊢ snugly D];",
    )]);
}

#[test]
fn a_panic_is_told_from_a_search_that_finds_nothing() {
    let outcome = at_cursor("rec f : [ ⊢ size] = ‸?explode;", |at| {
        at.analysis.search(at.unit, at.offset, &Effort::new(AMPLE))
    });
    assert!(outcome.unwrap_err().contains("the search exploded"));
}

#[test]
fn a_hole_after_an_existential_pattern_uses_the_witness_of_that_pattern() {
    check(&[(
        "rec f : (exists {K : [ ⊢ size]} [ ⊢ fits M K]) → exists {J : [ ⊢ size]} [ ⊢ fits (up M) J] = / total /
         fn e ⇒ let ([ ⊢ W], d) = e in ‸?;",
        "/ total / fn e ⇒ let ([ ⊢ W], d) = e in let [ ⊢ D] = d in ([ ⊢ up W], [ ⊢ fits_up D]);",
    )]);
}

#[test]
fn an_implicit_witness_that_nothing_determines_is_given_by_an_annotation() {
    check(&[(
        "rec f : exists (K : [ ⊢ size]) [ ⊢ fits nil K] = ‸?;",
        "/ total / ([ ⊢ fits_nil] : [ ⊢ fits nil nil]);",
    )]);
}

#[test]
fn no_case_is_offered_that_fixes_a_witness_for_the_other_cases() {
    let text = "LF gap : size → size → size → type = | all : gap nil N N | less : gap M K N → gap (up M) K (up N);
        rec f : [ ⊢ fits A B] → exists {K : [ ⊢ size]} [ ⊢ gap A K B] = / total / fn d ⇒ (_, ‸?);";
    assert_eq!(search_with(text, &Effort::new(Duration::from_millis(200))), None);
}

#[test]
fn a_context_keeps_its_name() {
    let (_, text) = search(
        "LF good : shape → type = | fine : good dot | wrapped : good (wrap F);
         rec f : (g : plain) [g ⊢ good S] → [g ⊢ good (wrap \\x. S[..])] * [g ⊢ good S] = ‸?;",
    );
    assert!(!text.contains("fn g ") && !text.contains("[g1"), "{text}");
}

#[test]
fn a_proved_lemma_is_preferred_to_a_nearer_one_that_is_not() {
    let text = format!("{REFLEXIVE} ‸?;");
    let proved = search(&text).0.applied_to(&text.replace('‸', ""));
    let goal = "rec f : {M : [ ⊢ size]} [ ⊢ fits (up M) (up M)] = ‸?;";
    let open = "rec open : {N : [ ⊢ size]} [ ⊢ fits N N] = / total / ?;";
    let (found, text) = search(&format!("{proved} {open} {goal}"));
    assert!(found.rests_on.is_empty() && text.contains("reflexive"), "{text}");
}

#[test]
fn an_unproved_lemma_is_named_and_a_recursive_proof_still_gets_its_measure() {
    let (found, text) = search(
        "LF opaque : type = | again : opaque → opaque; rec base : [ ⊢ opaque] = ?;
         LF deep : size → type = | bottom : opaque → deep nil | above : deep N → deep (up N);
         rec f : {N : [ ⊢ size]} [ ⊢ deep N] = ‸?;",
    );
    assert_eq!(found.rests_on, ["base"]);
    assert!(text.starts_with("/ total N (f N) /"), "{text}");
}

#[test]
fn nothing_that_rests_on_the_goal_or_has_failed_is_used() {
    let brief = Effort::new(Duration::from_millis(300));
    for text in [
        "rec f : [ ⊢ void] = ‸?;",
        "rec f : [ ⊢ void] = / total / ‸?; rec later : [ ⊢ void] = / total / f;",
        "rec f : [ ⊢ void] = / total / ‸? and rec g : [ ⊢ void] = / total / f;",
        "rec wrong : [ ⊢ void] = / total / wrong; rec f : [ ⊢ void] = ‸?;",
        "rec f : [ ⊢ fits A B] → [ ⊢ void] = / total 1 / fn d ⇒ case d of | [ ⊢ fits_nil] ⇒ ‸? | [ ⊢ fits_up D] ⇒ ?;",
    ] {
        assert_eq!(search_with(text, &brief), None, "{text}");
    }
}

#[test]
fn a_mutual_group_without_measures_gets_them() {
    let text = "LF a : size → type = | a0 : a nil | a1 : b N → a (up N) and b : size → type = | b1 : a N → b (up N);
        rec f : [ ⊢ a N] → Count [ ⊢ N] = ‸? and rec g : [ ⊢ b N] → Count [ ⊢ N] = ?;";
    let first = search(text).0.applied_to(&text.replace('‸', "")).replace('?', "‸?");
    let both = search(&first).0.applied_to(&first.replace('‸', ""));
    assert!(
        both.contains("/ total d (f _ d) /") && both.contains("/ total d (g _ d) /") && !both.contains('?'),
        "{both}"
    );
}

#[test]
fn a_pattern_exchanges_the_variables_that_a_recursive_call_needs_exchanged() {
    let (_, text) = search(
        "LF key : type =; LF box : type = | lock : key → box | nest : (key → box) → box; schema keys = key;
         LF shut : box → type = | shut_lock : shut (lock K) | shut_nest : ({y : key} shut (F y)) → shut (nest F);
         inductive Bare : (g : keys) [g ⊢ box] → ctype = | Is : [g ⊢ shut B] → Bare [g ⊢ B];
         rec f : (g : keys) [g, x : key ⊢ shut B[..]] → Bare [g ⊢ B] = ‸?;",
    );
    assert!(text.contains("shut_nest (\\y. D[.., y, x])] ⇒ let Is d1 = f [g, y : key, x : key ⊢ D] in"), "{text}");
}

#[test]
fn an_induction_that_cannot_be_finished_keeps_its_solved_cases() {
    let text = "LF tall : size → type = | taller : tall N → tall (up N); rec f : {N : [ ⊢ size]} [ ⊢ tall N] = ‸?;";
    let (found, text) = search(text);
    assert_eq!(found.holes, 1);
    assert!(text.starts_with("/ total N (f N) / mlam N ⇒ case [ ⊢ N] of | [ ⊢ nil] ⇒ ? | [ ⊢ up N1] ⇒ let"), "{text}");
}

#[test]
fn the_number_of_threads_makes_no_difference() {
    let text = "rec f : (g : paired) [g ⊢ same A B] → [g ⊢ same B C] → [g ⊢ same C A] = ‸?;";
    let mut alone = Effort::new(AMPLE);
    alone.all_cores = false;
    let found = search_with(text, &alone);
    assert!(found.as_ref().is_some_and(|found| found.holes == 0));
    assert_eq!(found, search_with(text, &Effort::new(AMPLE)));
}

#[test]
fn a_stopped_search_has_no_result() {
    let effort = Effort::new(AMPLE);
    effort.stop.store(true, Ordering::Relaxed);
    assert_eq!(search_with(&format!("{REFLEXIVE} ‸?;"), &effort), None);
}
