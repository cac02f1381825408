//! What the checker says about common slips, and where.

use crate::folder::{Folder, text};

const PREAMBLE: &str = "\
LF size : type = | none : size | more : size → size | under : (size → size) → size;
LF same : size → size → type =
| itself : same K K
| chain : same I J → same J K → same I K
| both : same J K → same (more J) (more K);
schema sizes = size;
";

/// The source has one line and one error, which covers `blamed` and says each of `phrases`.
#[track_caller]
fn check(source: &str, blamed: &str, phrases: &[&str]) {
    let folder = Folder::new(&[("slip.bel", &format!("{PREAMBLE}{source}"))]);
    let (_, rows) = folder.json("check slip.bel");
    let [error] = rows.as_slice() else { panic!("expected one error, found {rows:#?}") };
    let column = |field: &str| error[field].as_u64().unwrap() as usize - 1;
    let covered: String = source.chars().take(column("end_column")).skip(column("column")).collect();
    assert_eq!(covered, blamed);
    let message = text(&error["message"]);
    for phrase in phrases {
        assert!(message.contains(phrase), "`{phrase}` is not in: {message}");
    }
}

#[test]
fn a_call_that_does_not_decrease_lists_what_would() {
    check(
        "rec f : [ ⊢ size] → [ ⊢ size] = / total k (f k) / fn k ⇒ case k of | [ ⊢ more K] ⇒ f k | j ⇒ j;",
        "f k",
        &["measured argument `k`", "`[ ⊢ K]`"],
    );
}

#[test]
fn a_measure_on_the_wrong_argument_names_the_right_one() {
    check(
        "rec f : [ ⊢ size] → [ ⊢ size] → [ ⊢ size] = / total a (f a _) / \
         fn a, b ⇒ case b of | [ ⊢ more K] ⇒ f a [ ⊢ K] | j ⇒ j;",
        "f a [ ⊢ K]",
        &["`b` does get smaller"],
    );
}

#[test]
fn a_measure_with_too_few_blanks_says_how_many_it_needs() {
    check(
        "rec f : [ ⊢ same J K] → [ ⊢ size] = / total d (f d) / \
         fn d ⇒ case d of | [ ⊢ chain D E] ⇒ f [ ⊢ E] | e ⇒ [ ⊢ none];",
        "f [ ⊢ E]",
        &["the implicit argument `J`", "it should list 2"],
    );
}

#[test]
fn the_innermost_wrong_link_is_blamed() {
    check(
        "rec f : {D : [ ⊢ same none (more none)]} [ ⊢ same (more none) (more none)] = \
         mlam D ⇒ [ ⊢ chain itself (both D)];",
        "D",
        &["expected: same none none", "found: same none (more none)"],
    );
}

#[test]
fn unknowns_in_a_mismatch_have_names() {
    check("rec f : [ ⊢ same none (more none)] = [ ⊢ itself];", "itself", &["found: same ?K ?K"]);
}

#[test]
fn a_pattern_of_another_family_says_so() {
    check(
        "rec f : [ ⊢ size] → [ ⊢ size] = fn k ⇒ let [ ⊢ itself] = k in k;",
        "itself",
        &["the family `same`, not to `size`"],
    );
}

#[test]
fn a_suggested_substitution_names_only_what_is_in_scope() {
    check("rec f : {g : sizes} {K : [g, x : size ⊢ size]} [g ⊢ size] = mlam g, K ⇒ [g ⊢ K];", "K", &["`K[.., _]`"]);
    check(
        "rec f : {K : [x : size, y : size ⊢ size]} [x : size ⊢ size] = mlam K ⇒ [x : size ⊢ K[x]];",
        "[x]",
        &["all of `[x : size, y : size]`", "1 term"],
    );
}

#[test]
fn a_suggested_box_leaves_its_context_to_be_inferred() {
    check("rec f : {g : sizes} {K : [g ⊢ size]} [g ⊢ size] = mlam g, K ⇒ K;", "K", &["`[_ |- K]`"]);
}
