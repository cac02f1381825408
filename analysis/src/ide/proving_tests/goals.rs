use super::Ask::*;
use super::{at_cursor, check};
use crate::Policy;

#[test]
fn a_hole_shows_its_refined_hypotheses() {
    check(&[
        (
            Goal,
            "rec f : [ ⊢ fits A B] → [ ⊢ fits A (up B)] = fn d ⇒ ?‸;",
            "A✝ : [ ⊢ size] ¦ B✝ : [ ⊢ size] ¦ d : [ ⊢ fits A B] ¦ ▸ [ ⊢ fits A (up B)]",
        ),
        (
            Goal,
            "rec f : {N : [ ⊢ size]} [ ⊢ fits N N] = mlam N ⇒ case [ ⊢ N] of [ ⊢ up K] ⇒ ‸?;",
            "K : [ ⊢ size] ¦ N : [ ⊢ size] = [ ⊢ up K] ¦ ▸ [ ⊢ fits (up K) (up K)]",
        ),
        (
            Goal,
            "rec f : Feed → Feed → [ ⊢ size] → Feed = fn s, _, s ⇒ ‸?;",
            "s1✝ : Feed ¦ f1✝ : Feed ¦ s : [ ⊢ size] ¦ ▸ Feed",
        ),
        (Goal, "rec f : [ |- size] -> [ |- size] -> Feed = fn n => ‸?;", "n : [ |- size] ¦ ▸ [ |- size] -> Feed"),
        (
            Goal,
            "rec f : {g : plain} [g ⊢ shape] = mlam g ⇒ [g ⊢ wrap \\y. ‸?];",
            "g : plain ¦ y : shape ¦ ▸ [g, y : shape ⊢ shape]",
        ),
    ]);
}

#[test]
fn made_up_names_are_readable() {
    check(&[
        (
            Goal,
            "LF odd : shape → type = | odd_wrap : odd (wrap \\z. F' z); rec f : [ ⊢ odd F'] → Feed = fn d ⇒ let [ ⊢ odd_wrap] = d in ‸?;",
            "F1'✝ : [z : shape ⊢ shape] ¦ d : [ ⊢ odd (wrap (\\z. F1'))] ¦ ▸ Feed",
        ),
        (
            Goal,
            "LF both : type = | pair : fits Low Low → both; rec f : [ ⊢ both] = [ ⊢ pair ‸?];",
            "▸ [ ⊢ fits ?Low ?Low]",
        ),
    ]);
}

#[test]
fn implicit_arguments_are_shown_on_request() {
    let text = "LF sure : fits A B → type = ; rec f : [ ⊢ sure (fits_nil : fits nil nil)] = ‸?;";
    check(&[(Goal, text, "▸ [ ⊢ sure fits_nil]"), (GoalWithImplicit, text, "▸ [ ⊢ sure nil nil (fits_nil nil)]")]);
}

#[test]
fn there_is_a_goal_anywhere_in_a_proof() {
    let step = "K : [ ⊢ size] ¦ n : [ ⊢ size] ¦ ▸ Feed";
    check(&[
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ case n of | [ ⊢ u‸p K] ⇒ f n;", step),
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ case n of\n‸  | [ ⊢ up K] ⇒ f n;", step),
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ let [ ⊢ K] = n in‸ f n;", step),
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ ca‸se n of | [ ⊢ up K] ⇒ f n;", "n : [ ⊢ size] ¦ ▸ Feed"),
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ f ‸n;", "n : [ ⊢ size] ¦ ▸ [ ⊢ size]"),
        (Goal, "rec f : [ ⊢ si‸ze] = ?;", ""),
        (Goal, "rec f : [ ⊢ size] = ?;\n\n‸\n", ""),
        // Half-typed code, and code with errors.
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ case n of | [ ⊢ up K] ⇒ ‸", step),
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ let [ ⊢ K] = n in\n  ‸\n;", step),
        (Goal, "rec f : [ ⊢ size] → Feed = fn n ⇒ case n of [ ⊢ nil] ⇒ oops ] | [ ⊢ up K] ⇒ ‸?;", step),
    ]);
}

#[test]
fn the_measure_says_which_calls_are_allowed() {
    check(&[
        (
            Goal,
            "rec f : Count [ ⊢ N] → [ ⊢ fits N N] = / total c (f _ c) / fn c ⇒ case c of Nil ⇒ ? | Up e ⇒ ‸?;",
            "N1✝ : [ ⊢ size] ¦ c : Count [ ⊢ up N1] ¦ e : Count [ ⊢ N1] ¦ ▸ [ ⊢ fits (up N1) (up N1)] ¦ ↻ f e : [ ⊢ fits N1 N1]",
        ),
        (
            Goal,
            "rec f : {A : [ ⊢ size]} Feed → [ ⊢ size] → Count [ ⊢ A] = / total 3 / mlam A ⇒ fn s, n ⇒ let [ ⊢ up K] = n in ‸?;",
            "A : [ ⊢ size] ¦ K : [ ⊢ size] ¦ s : Feed ¦ n : [ ⊢ size] ¦ ▸ Count [ ⊢ A] ¦ ↻ f [ ⊢ ?A] (? : Feed) [ ⊢ K] : Count [ ⊢ ?A]",
        ),
        (
            Goal,
            "rec f : [ ⊢ size] → [ ⊢ size] → Feed = / total {m n} (f m n) / fn m, n ⇒ let [ ⊢ up A] = m in let [ ⊢ up B] = n in ‸?;",
            "A : [ ⊢ size] ¦ B : [ ⊢ size] ¦ m : [ ⊢ size] ¦ n : [ ⊢ size] ¦ ▸ Feed ¦ ↻ f [ ⊢ A] : [ ⊢ size] → Feed ¦ ↻ f m [ ⊢ B] : Feed",
        ),
        (
            Goal,
            "rec f : (g : paired) [g ⊢ same S T] → [g ⊢ same T S] = / total d (f _ _ _ d) /
             fn d ⇒ let [g ⊢ same_wrap \\x. \\u. D] = d in ‸?;",
            "g : paired ¦ F✝ : [g, x : shape ⊢ shape] ¦ G✝ : [g, x : shape ⊢ shape] \
             ¦ D : [g, x : shape, u : same x x ⊢ same F[.., x] G[.., x]] \
             ¦ d : [g ⊢ same (wrap (\\x. F)) (wrap (\\x. G))] ¦ ▸ [g ⊢ same (wrap (\\x. G)) (wrap (\\x. F))] \
             ¦ ↻ f [g, b : block (x : shape, u : same x x) ⊢ D[.., b.1, b.2]] \
             : [g, b : block (x : shape, u : same x x) ⊢ same G[.., b.1] F[.., b.1]]",
        ),
    ]);
}

#[test]
fn calls_adapt_what_is_smaller() {
    check(&[
        (
            Goal,
            "rec f : {N : [ ⊢ size]} Count [ ⊢ N] → Feed = / total 2 / mlam _ ⇒ fn c ⇒ let Up e = c in ‸?;",
            "N✝ : [ ⊢ size] ¦ c : Count [ ⊢ up N] ¦ e : Count [ ⊢ N] ¦ ▸ Feed ¦ ↻ f [ ⊢ _] e : Feed",
        ),
        (
            Goal,
            "rec f : (g : shapes) [g ⊢ shape] → Feed = / total 1 / fn s ⇒ let [g ⊢ wrap \\x. M] = s in ‸?;",
            "g : shapes ¦ M : [g, x : shape ⊢ shape] ¦ s : [g ⊢ shape] ¦ ▸ Feed \
             ¦ ↻ f [g, b : block (item : shape, weight : size) ⊢ M[.., b.1]] : Feed",
        ),
        (
            Goal,
            "inductive Above : [ ⊢ size] → ctype = | All : ({K : [ ⊢ size]} [ ⊢ fits (up K) N] → Above [ ⊢ K]) → Above [ ⊢ N];
             rec f : Above [ ⊢ nil] → Feed = / total 1 / fn a ⇒ let All r = a in ‸?;",
            "a : Above [ ⊢ nil] ¦ r : {K : [ ⊢ size]} [ ⊢ fits (up K) nil] → Above [ ⊢ K] ¦ ▸ Feed \
             ¦ ↻ f (r [ ⊢ nil] (? : [ ⊢ fits (up nil) nil])) : Feed",
        ),
    ]);
}

#[test]
fn holes_are_listed_and_reported() {
    let text = "rec f : [ ⊢ fits A B] → [ ⊢ size] * [ ⊢ size] = fn d ⇒ (?left, [ ⊢ up ?]); % or ?";
    let (holes, diagnostics) =
        at_cursor(text, |at| (at.analysis.holes(at.unit), at.analysis.diagnostics(at.unit, &Policy::default())));
    let holes: Vec<_> = holes.iter().map(|(range, name)| (&text[*range], name.as_deref())).collect();
    assert_eq!(holes, [("?left", Some("left")), ("?", None)]);
    let expected = "hole `?left` has the goal [ ⊢ size]\nd : [ ⊢ fits A B]\nA, B : [ ⊢ size] (not in scope)";
    assert_eq!(diagnostics[0].message, expected);
}
