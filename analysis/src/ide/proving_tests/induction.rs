use super::Ask::*;
use super::check;

const WEAKEN: &str = "rec p : [ ⊢ fits A B] → [ ⊢ fits A (up B)] =\nfn v ⇒ case v of\n| [ ⊢ fits_nil] ⇒ [ ⊢ fits_nil]\n| [ ⊢ fits_up D] ⇒ ‸?;";

#[test]
fn induction_hypotheses_are_shown_with_or_without_a_measure() {
    let shown = "[ ⊢ fits (up A1) (up (up B1))] ¦ ↻ p [ ⊢ D] : [ ⊢ fits A1 (up B1)]";
    check(&[
        (Display, WEAKEN, shown),
        (Display, &WEAKEN.replace("=\n", "= / total /\n"), shown),
        (Display, &WEAKEN.replace("=\n", "= / total 1 /\n"), shown),
        (Display, "rec p : [ ⊢ size] → Feed = fn v ⇒ ‸?;", "Feed"),
        (
            Display,
            "rec p : [ ⊢ fits A B] → [ ⊢ fits B C] → [ ⊢ fits A C] = fn v, w ⇒ case v of [ ⊢ fits_up D] ⇒ ‸?;",
            "[ ⊢ fits (up A1) C] ¦ ↻ p [ ⊢ D] ? : [ ⊢ fits B1 ?C] ⊃ [ ⊢ fits A1 ?C]",
        ),
        (
            Display,
            "rec p : [ ⊢ size] → Feed = fn v ⇒ case v of [ ⊢ up N] ⇒ ‸? and rec q : Feed → [ ⊢ size] → Feed = ?;",
            "Feed ¦ ↻ p [ ⊢ N] : Feed ¦ ↻ q ? [ ⊢ N] : Feed ⊃ Feed",
        ),
        (Display, "rec p : [ ⊢ size] → Feed = fn v ⇒ case v of [ ⊢ up _] ⇒ ‸?;", "Feed"),
    ]);
}

#[test]
fn different_operators_are_set_apart() {
    let text = "t : type. plus : t → t → t. --infix plus 5 left. near : t → t → type. --infix near 5 left.
        rec p : [ ⊢ A plus B plus C near (A plus B)] = ‸?;";
    check(&[(Display, text, "[ ⊢ (A plus B plus C) near (A plus B)]")]);
}

#[test]
fn an_action_writes_the_call_and_the_measure() {
    let (induct, branches) = (Apply("Use the induction hypothesis p"), WEAKEN.split_once("=\n").unwrap().1);
    let used = branches.replace("‸?", "let [ ⊢ D1] = p [ ⊢ D] in\n  ?");
    check(&[
        (induct, WEAKEN, &format!("\n/ total v (p _ _ v) /\n{used}")),
        (induct, &WEAKEN.replace("=\n", "= / total /\n"), &format!("/ total v (p _ _ v) /\n{used}")),
        (induct, &WEAKEN.replace("=\n", "= / total 1 /\n"), &format!("/ total 1 /\n{used}")),
        (induct, &WEAKEN.replace("=\n", "= / trust /\n"), &format!("/ trust /\n{used}")),
        (induct, &WEAKEN.replace("‸?", "[ ⊢ fits_up ‸?]"), ""),
    ]);
}

#[test]
fn a_result_is_unpacked_if_it_only_packs_its_parts() {
    let families = "LF above : size → type = | above_by : fits A B → above A; inductive Both : ctype = | Pair : Feed → Feed → Both;";
    for (result, pattern) in [
        ("[ ⊢ above M]", "[ ⊢ above_by D]"),
        ("Both", "Pair f f1"),
        ("Feed * [ ⊢ size]", "(f, [ ⊢ N])"),
        ("[ ⊢ fits (up M) (up M)]", "[ ⊢ D]"),
        ("Count [ ⊢ M]", "ih"),
    ] {
        let text = format!(
            "{families} rec p : {{M : [ ⊢ size]}} Feed → {result} = mlam M ⇒ fn x ⇒ case [ ⊢ M] of [ ⊢ nil] ⇒ ?\n| [ ⊢ up K] ⇒ ‸?;"
        );
        let action = super::inductions(&text).remove(0);
        let written = action.applied_to(&text.replace('‸', ""));
        assert!(written.contains(&format!("let {pattern} = p [ ⊢ K] ? in")), "{written}");
        assert!(written.contains("/ total M (p M _) /") && super::errors(&written).is_empty(), "{written}");
    }
}
