use super::Ask::*;
use super::check;

#[test]
fn missing_cases_are_added() {
    let add = Apply("Add missing cases");
    check(&[
        (
            add,
            "rec p : [ ⊢ size] → Feed = / total /\nfn v ⇒ ‸case v of\n   | [ ⊢ up nil] ⇒ ? % one\n;",
            "/ total /\nfn v ⇒ case v of\n   | [ ⊢ nil] ⇒ ?\n   | [ ⊢ up nil] ⇒ ? % one\n   | [ ⊢ up (up N)] ⇒ ?\n;",
        ),
        (
            add,
            "rec p : [ ⊢ size] → Feed = fn v ⇒ case ‸v of [ ⊢ nil] ⇒ case v of w ⇒ ?;",
            "fn v ⇒ case v of [ ⊢ nil] ⇒ (case v of w ⇒ ?)\n| [ ⊢ up N] ⇒ ?;",
        ),
        (
            add,
            "rec p : Count [ ⊢ N] → Feed = fn v ⇒ case v of\n| Up w ⇒ ‸let Nil = w in ?\n| Nil ⇒ ?;",
            "fn v ⇒ case v of\n| Up w ⇒ (case w of\n  | Nil ⇒ ?\n  | Up c ⇒ ?)\n| Nil ⇒ ?;",
        ),
        (add, "rec p : Count [ ⊢ nil] → Feed = fn v ⇒ ‸impossible v;", "fn v ⇒ case v of\n| Nil ⇒ ?;"),
        (add, "rec p : Feed = / total / (‸fun .First ⇒ ?);", "/ total / (fun .First ⇒ ?\n| .Rest ⇒ ?);"),
        (add, "rec p : Feed = ‸fun\n;", "fun\n| .First ⇒ ?\n| .Rest ⇒ ?\n;"),
        (
            add,
            "rec p : (g : either) [g ⊢ shape] → Feed = fn v ⇒ ‸case v of [g ⊢ dot] ⇒ ? | [g ⊢ wrap \\x. M] ⇒ ? | [g ⊢ #p.1] ⇒ ?;",
            "fn v ⇒ case v of [g ⊢ dot] ⇒ ? | [g ⊢ wrap \\x. M] ⇒ ? | [g ⊢ #p.1] ⇒ ?\n\
             | {#p : #[g ⊢ block (x : shape, n : size)]} [g ⊢ #p.1] ⇒ ?;",
        ),
        (add, "rec p : Count [ ⊢ N] → Feed = (fun‸);", "(fun\n| c .First ⇒ ?\n| c .Rest ⇒ ?);"),
        (
            add,
            "inductive Atom : (g : plain) [g ⊢ shape] → ctype = | Dot : Atom [g ⊢ dot] | Var : {#p : #[g ⊢ shape]} Atom [g ⊢ #p];
rec p : (g : plain) Atom [g ⊢ M] → Feed = fn v ⇒ ‸case v of Dot ⇒ ?;",
            "| Dot : Atom [g ⊢ dot] | Var : {#p : #[g ⊢ shape]} Atom [g ⊢ #p];
rec p : (g : plain) Atom [g ⊢ M] → Feed = fn v ⇒ case v of Dot ⇒ ?\n| Var [g ⊢ #p] ⇒ ?;",
        ),
        (add, "rec p : Count [ ⊢ N] → Feed = fn v ⇒ case v of‸;", "fn v ⇒ case v of\n| Nil ⇒ ?\n| Up c ⇒ ?;"),
        (add, "rec p : Count [ ⊢ N] → Feed = fn v ⇒ ‸case v of Nil ⇒ ? | Up w ⇒ ?;", ""),
    ]);
}

#[test]
fn a_measure_is_inferred() {
    check(&[
        (
            Apply("Infer"),
            "rec ‸p : Feed → Count [ ⊢ N] → Feed =\n  fn s, c ⇒ case c of Nil ⇒ s | Up e ⇒ p s e;",
            "\n  / total c (p _ _ c) /\n  fn s, c ⇒ case c of Nil ⇒ s | Up e ⇒ p s e;",
        ),
        (
            Apply("Infer"),
            "rec p : Feed → Count [ ⊢ N] → Feed = / total 1 / fn s, c ⇒ case c of Nil ⇒ s | Up e ⇒ ‸p s e;",
            "/ total c (p _ _ c) / fn s, c ⇒ case c of Nil ⇒ s | Up e ⇒ p s e;",
        ),
        (
            Offers,
            "rec ‸p : [ ⊢ size] → [ ⊢ size] → [ ⊢ size] = fn n, m ⇒ case (m, n) of
             | ([ ⊢ nil], _) ⇒ n | ([ ⊢ up M], [ ⊢ nil]) ⇒ p m [ ⊢ M] | ([ ⊢ up M], [ ⊢ up N]) ⇒ p (p [ ⊢ N] m) [ ⊢ M];",
            "Infer the measure: / total {m n} (p n m) /",
        ),
        (
            Offers,
            "rec ‸p : [ ⊢ fits A A] → Feed = fn d ⇒ case d of [ ⊢ fits_nil] ⇒ ? | [ ⊢ fits_up (D : fits K K)] ⇒ p (? : [ ⊢ fits K K]);",
            "Infer the measure: / total A (p A _) /",
        ),
        (
            Offers,
            "rec ‸p : {N : [ ⊢ size]} Count [ ⊢ N] → Feed = mlam N ⇒ fn c ⇒ case c of Nil ⇒ ? | Up e ⇒ p [ ⊢ _] e;",
            "Infer the measure: / total c (p _ c) /",
        ),
        (Offers, "rec ‸p : Feed = fun .First ⇒ [ ⊢ nil] | .Rest ⇒ p;", "Infer the measure: / total /"),
        (Offers, "rec ‸p : [ ⊢ size] → Feed = fn n ⇒ p n;", ""),
        (Offers, "rec ‸p : [ ⊢ size] → [ ⊢ size] = fn n ⇒ n;", "Declare p total"),
        (Offers, "rec ‸p : Count [ ⊢ N] → Feed = / total 1 / fn c ⇒ case c of Nil ⇒ ? | Up e ⇒ p e;", ""),
    ]);
}

#[test]
fn a_mutual_group_gets_its_measures_at_once() {
    check(&[(
        Apply("Infer"),
        "rec p : Count [ ⊢ N] → Feed → Feed = fn c, s ⇒ case c of Nil ⇒ s | Up e ⇒ ‸q s e
and rec q : Feed → Count [ ⊢ N] → Feed = / total / fn s, k ⇒ p k s;",
        "/ total c (p _ c _) / fn c, s ⇒ case c of Nil ⇒ s | Up e ⇒ q s e
and rec q : Feed → Count [ ⊢ N] → Feed = / total k (q _ _ k) / fn s, k ⇒ p k s;",
    )]);
}

#[test]
fn a_misspelt_name_is_changed_to_a_near_one() {
    check(&[(Apply("Change to"), "rec p : [ ⊢ fits nil nil] = [ ⊢ fits_‸nl];", "[ ⊢ fits_nil];")]);
}
