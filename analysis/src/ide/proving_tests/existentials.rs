use super::Ask::*;
use super::check;

const ABOVE: &str = "exists {B : [ ⊢ size]} [ ⊢ fits A B] * Count [ ⊢ B]";
const HIDDEN: &str = "exists (B : [ ⊢ size]) [ ⊢ fits A B]";

#[test]
fn goals_show_quantifiers_as_they_are_read() {
    check(&[
        (Goal, &format!("rec p : {ABOVE} = ‸?;"), &format!("A✝ : [ ⊢ size] ¦ ▸ {ABOVE}")),
        (
            Goal,
            "rec p : (∃{g : plain} ∃(M : [g ⊢ shape]) ({N : [ ⊢ size]} Feed)) * Feed → Feed = ‸?;",
            "▸ (exists {g : plain} (M : [g ⊢ shape]) ({N : [ ⊢ size]} Feed)) * Feed → Feed",
        ),
        (Goal, &format!("rec p : {ABOVE} = ([ ⊢ nil], ?, ‸?);"), "A✝ : [ ⊢ size] ¦ ▸ Count [ ⊢ nil]"),
        (Goal, &format!("rec p : {ABOVE} = (‸?, ?, ?);"), "A✝ : [ ⊢ size] ¦ ▸ [ ⊢ size]"),
        (Goal, &format!("rec p : {HIDDEN} = [ ⊢ ‸?];"), "A✝ : [ ⊢ size] ¦ ▸ [ ⊢ fits A ?B]"),
        (
            Goal,
            &format!("rec p : ({HIDDEN}) → Feed = fn v ⇒ ‸?;"),
            "A✝ : [ ⊢ size] ¦ B✝ : [ ⊢ size] ¦ v : [ ⊢ fits A B] ¦ ▸ Feed",
        ),
    ]);
}

#[test]
fn a_package_is_split_into_its_witnesses_and_its_parts() {
    let split = Apply("Split on v");
    check(&[
        (split, &format!("rec p : ({ABOVE}) → Feed = fn v ⇒ ‸?;"), "fn v ⇒\nlet ([ ⊢ B], [ ⊢ D], c) = v in\n?;"),
        (
            split,
            &format!("rec p : ({HIDDEN}) → Feed = fn v ⇒ ‸?;"),
            "fn v ⇒ case v of\n| [ ⊢ fits_nil] ⇒ ?\n| [ ⊢ fits_up D] ⇒ ?;",
        ),
        (
            Apply("Fill with impossible"),
            "rec p : (exists {B : [ ⊢ size]} [ ⊢ fits (up B) nil]) → Feed = fn v ⇒ ‸?;",
            "fn v ⇒ impossible v;",
        ),
        (
            Apply("Add missing"),
            &format!("rec p : ({ABOVE}) → Feed = / total / fn v ⇒ ‸case v of\n| (_, _, Nil) ⇒ ?;"),
            "/ total / fn v ⇒ case v of\n| (_, _, Nil) ⇒ ?\n| ([ ⊢ up N], [ ⊢ D], Up c) ⇒ ?;",
        ),
    ]);
}

#[test]
fn a_goal_is_filled_with_a_tuple_or_as_its_body_is() {
    check(&[
        (Offers, &format!("rec p : {ABOVE} = ‸?;"), "Fill with (?, ?, ?) ¦ Fill with (_, ?, ?)"),
        (Apply("Fill with v"), &format!("rec p : ({ABOVE}) → {ABOVE} = fn v ⇒ ‸?;"), "fn v ⇒ v;"),
        (Apply("Fill with v"), &format!("rec p : [ ⊢ fits A nil] → {HIDDEN} = fn v ⇒ ‸?;"), "fn v ⇒ v;"),
        (Apply("Fill with ["), "rec p : exists (B : [ ⊢ size]) [ ⊢ fits (up nil) B] = ‸?;", "[ ⊢ fits_up ?];"),
        (Apply("Introduce"), "rec p : exists (B : [ ⊢ size]) Feed → Count [ ⊢ B] = ‸?;", "fn f ⇒ ?;"),
    ]);
}

#[test]
fn the_result_of_an_induction_hypothesis_is_unpacked() {
    let step = "/ total 1 / fn c ⇒ case c of\n| Nil ⇒ ?\n| Up d ⇒ ";
    let using = |result: &str| format!("rec p : Count [ ⊢ A] → {result} = {step}‸?;");
    check(&[
        (Apply("Use the"), &using(ABOVE), &format!("{step}let ([ ⊢ B], [ ⊢ D], c1) = p d in\n  ?;")),
        (Apply("Use the"), &using(HIDDEN), &format!("{step}let [ ⊢ D] = p d in\n  ?;")),
    ]);
}
