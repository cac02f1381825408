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
