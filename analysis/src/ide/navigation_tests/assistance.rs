//! The questions that need types.

use super::Ask::*;
use super::check;
use crate::HintKind::{ImplicitArguments, PatternType};

/// A lemma whose last branch has this body.
fn lemma(body: &str) -> String {
    format!(
        "% Every size fits itself.\nrec same : {{N : [⊢ size]}} [⊢ fits N N] = / total 1 /\nmlam N ⇒ case [⊢ N] of\n\
         | [⊢ nil] ⇒ [⊢ fits_nil]\n| [⊢ up K] ⇒ let smaller = same [⊢ K] in let [⊢ D] = smaller in {body}"
    )
}

const STREAMS: &str = "module Lazy = struct coinductive Sizes : ctype = | Head : Sizes :: [⊢ size]; end --open Lazy.\n";
const WEAKEN: &str = "rec grow : [⊢ fits A B] → [⊢ fits A (up B)] = ?;\n";

#[test]
fn hover_on_declared_names() {
    check(&[
        (Hover, "t : ‸fits nil nil → type.", "fits : size → size → type ¦ `fits A B`: A is at most B."),
        (
            Hover,
            &lemma("[⊢ fits‸_up D];"),
            "fits_up : fits A B → fits (up A) (up B) ¦ A := K ¦ B := K ¦ fits K K → fits (up K) (up K)",
        ),
        (
            Hover,
            &format!("{WEAKEN}let v = (‸grow) ([⊢ fits_nil] : [⊢ fits nil nil]);"),
            "grow : [ ⊢ fits A B] → [ ⊢ fits A (up B)] ¦ incomplete ¦ A := [ ⊢ nil] ¦ B := [ ⊢ nil] ¦ \
             [ ⊢ fits nil nil] → [ ⊢ fits nil (up nil)]",
        ),
        (
            Hover,
            &lemma("[⊢ fits_up D]; let v = ‸same;"),
            "same : {N : [ ⊢ size]} [ ⊢ fits N N] ¦ Every size fits itself. ¦ proved",
        ),
        (Hover, "rec f : (g : ‸shapes) [g ⊢ size] = ?;", "schema shapes = block (item : shape, weight : size)"),
        (Hover, "% Things.\nmodule M = struct end --open ‸M.", "module M ¦ Things."),
        (Hover, "typedef ‸Size : ctype = [⊢ size];", "typedef Size : ctype = [⊢ size]"),
        (Hover, "LF t : type = | c : lost → t; let v = [⊢ ‸c];", "c : lost → t"),
        (Hover, "let v = [⊢ lo‸st];", ""),
    ]);
}

#[test]
fn hover_on_variables() {
    check(&[
        (Hover, &lemma("[⊢ fits_up ‸D];"), "D : [ ⊢ fits K K]"),
        (Hover, &lemma("same [⊢ ‸N];"), "N : [ ⊢ size] ¦ N = [ ⊢ up K]"),
        (Hover, &lemma("(‸smaller) (oops"), "smaller : [ ⊢ fits K K]"),
        (Hover, "rec f : [⊢ fits A B] → [⊢ size] = fn d ⇒ let [⊢ fits_nil] = d in ‸d;", "d : [ ⊢ fits nil B]"),
        (Hover, "LF t : size → type = | c : ({x : shape} t (‸F x)) → t nil;", "F : shape → size"),
        (Hover, "rec f : (g : shapes) [g ⊢ fits A B] → [⊢ size] = / total ‸d (f _ _ _ d) / ?;", "d : [g ⊢ fits A B]"),
        (Hover, "let v = [⊢ wrap \\‸x. x];", "x : shape"),
        (Hover, "let v = [b : block (p : shape, q : size) ⊢ b.‸q];", "q : size"),
        (Hover, "let v = [b : block (p : shape, q : size) ⊢ ‸b.2];", "b : block (p : shape, q : size)"),
        (Hover, "let v : [⊢ fits (up ‸_) (up nil)] = ([⊢ fits_up fits_nil] : [⊢ fits (up nil) (up nil)]);", "_ : size"),
        (Hover, &lemma("[⊢ fits_up D]; let v : [⊢ fits nil nil] = same [⊢ ‸_];"), "_ : size ¦ _ = nil"),
    ]);
}

#[test]
fn completion_ranks_by_fit() {
    let step = "fits_up : fits A B → fits (up A) (up B)";
    check(&[
        (Completions(2), &lemma("[⊢ ‸];"), &format!("{step} ¦ D : [ ⊢ fits K K]")),
        (Completions(2), &lemma("[⊢ fi‸"), &format!("{step} ¦ fits_nil : fits nil B")),
        (Completions(1), &lemma("[⊢ fits_up (‸)];"), "D : [ ⊢ fits K K]"),
        (Completions(2), &lemma("‸"), "same : {N : [ ⊢ size]} [ ⊢ fits N N] ¦ smaller : [ ⊢ fits K K]"),
        (Completions(2), "let v : [⊢ shape] = [⊢ wrap \\x. ‸];", "x : shape ¦ dot : shape"),
        (Completions(1), "rec f : [⊢ fits (up A) B] → [⊢ size] = fn d ⇒ case d of [⊢ ‸] ⇒ ?;", step),
    ]);
}

#[test]
fn completion_keeps_to_the_level_and_the_scope() {
    let in_context = "rec f : {g : shapes} {X : [g ⊢ size]} [g ⊢ size] = mlam g, X ⇒ ";
    check(&[
        (Completions(9), &lemma("[⊢ sm‸];"), ""),
        (Completions(9), &lemma("fits‸;"), ""),
        (Completions(9), "rec f : [⊢ fi‸] = ?;", "fits : size → size → type"),
        (Completions(9), "rec f : (g : ‸) [g ⊢ size] = ?;", "shapes : block (item : shape, weight : size)"),
        (Completions(9), &format!("{in_context}[‸ ⊢ X];"), "g : shapes"),
        (Completions(9), &format!("{in_context}[g ⊢ g‸];"), ""),
        (Completions(9), "let early = [⊢ nil]; let v = ear‸; let earlier = v;", "early : [ ⊢ size]"),
        (Completions(9), "rec f : [⊢ size] → [⊢ size] = fn record ⇒ rec‸;", "record : [ ⊢ size]"),
        (Completions(9), "rec f : [⊢ size] → [⊢ size] = fn ‸", ""),
        (Completions(9), "t : si‸", "size : type"),
        (Completions(9), "let v = % ‸\n?;", ""),
    ]);
}

#[test]
fn completion_after_a_dot() {
    check(&[
        (Completions(9), &format!("{STREAMS}rec f : Lazy.‸"), "Sizes : ctype"),
        (Completions(1), &format!("{STREAMS}rec f : Sizes → [⊢ size] = fn s ⇒ s.‸;"), "Head : Sizes :: [ ⊢ size]"),
        (Completions(9), &format!("{STREAMS}rec f : Sizes = fun .H‸ ⇒ ?;"), "Head : Sizes :: [ ⊢ size]"),
        (Completions(9), "let v = [b : block (p : size, q : fits p p) ⊢ b.‸];", "p : size ¦ q : fits p p"),
    ]);
}

#[test]
fn completion_of_keywords() {
    check(&[
        (Completions(1), "t : type.\nind‸", "inductive"),
        (Completions(1), "module M = struct let v = ?;\nsch‸ end", "schema"),
        (Completions(2), "--in‸", "--infix"),
        (Completions(1), "--infix fits 3 le‸", "left"),
        (Completions(9), "rec f : [⊢ size] = ml‸", "mlam ¦ impossible"),
        (Completions(9), "rec f : [⊢ size] = f ml‸", ""),
        (Completions(9), "rec f : [⊢ size] = case f o‸", "of"),
        (Completions(9), "rec f : [⊢ size] = / t‸ / ?;", "total ¦ trust"),
        (Completions(1), "LF t : size → ty‸", "type"),
        (Completions(1), "inductive T : ct‸", "ctype"),
        (Completions(1), "rec f : [⊢ size] → exi‸", "exists"),
        (Completions(1), "proof p : [⊢ size] → [⊢ size] = intros { | x : [⊢ size] ; sol‸ };", "solve"),
    ]);
}

#[test]
fn signatures() {
    let joined = "LF t : type = | e : t | & : t → t → t | of_size : size → t; --infix & 3 right.\n";
    check(&[
        (Signature, "t : fits ‸", "fits : «size» → size → type"),
        (Signature, "t : fits (up nil) ‸", "fits : size → «size» → type"),
        (Signature, "t : fits (up ni‸l) nil", "up : «size» → size"),
        (Signature, "t : fits nil (ni‸l)", "fits : size → «size» → type"),
        (Signature, "t : fits nil nil ‸", ""),
        (Signature, "let v = [⊢ wrap ‸];", "wrap : «(shape → shape)» → shape"),
        (Signature, &lemma("same [⊢ ‸K];"), "same : «{N : [ ⊢ size]}» [ ⊢ fits N N]"),
        (Signature, "rec f : (g : shapes) [g ⊢ size] → [g ⊢ size] = f ‸", "f : (g : shapes) «[g ⊢ size]» → [g ⊢ size]"),
        (Signature, "rec f : ([⊢ size] → [⊢ shape]) → [⊢ shape] = fn k ⇒ k ‸;", "k : «[ ⊢ size]» → [ ⊢ shape]"),
        (Signature, &format!("{joined}let v = [⊢ e & ‸];"), "& : t → «t» → t"),
        (Signature, &format!("{joined}let v = [⊢ e & of_size ‸];"), "of_size : «size» → t"),
    ]);
}

#[test]
fn hints() {
    let opening = "rec f : (g : shapes) [g ⊢ shape] → [⊢ size] = fn s ⇒\n\
        let [g ⊢ wrap \\x. B[.., x]] = s in let (t : [g ⊢ shape]) = s in ?;";
    check(&[
        (Hints(ImplicitArguments), &lemma("[⊢ fits_up D];"), "fits_nil {B := nil} ¦ fits_up {A := K, B := K}"),
        (Hints(PatternType), &lemma("oops;"), "K : [ ⊢ size] ¦ smaller : [ ⊢ fits K K] ¦ D : [ ⊢ fits K K]"),
        (Hints(PatternType), opening, "x] : [g, x : shape ⊢ shape]"),
    ]);
}
