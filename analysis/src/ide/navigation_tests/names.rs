//! The questions that need no types.

use super::Ask::*;
use super::check;

#[test]
fn definitions() {
    check(&[
        (Definition, "let a = [⊢ u‸p nil];", "prelude 2:33"),
        (Definition, "let a = [⊢ up‸(nil)];", "prelude 2:33"),
        (Definition, "rec f : (g : sha‸pes) [g ⊢ size] = ?;", "prelude 8:8"),
        (Definition, "rec f : [⊢ size] → [⊢ size] = fn n ⇒ let n = n in ‸n;", "main 1:42"),
        (Definition, "rec f : [⊢ size] → [⊢ size] = fn n ⇒ let n = ‸n in n;", "main 1:34"),
        (Definition, "LF t : size → type = | c : t K → t ‸K;", "main 1:30"),
        (Definition, "%- a\nmodule M = struct k : type. end\n%- b\nLF t : ‸M.k → type = ;", "a 1:8"),
        (Definition, "%- a\nmodule M = struct k : type. end\n%- b\nLF t : M.‸k → type = ;", "a 1:19"),
        (Definition, "rec f : [⊢ size] = g‸ and rec g : [⊢ size] = f;", "main 1:30"),
        (Definition, "rec f : [⊢ size] → [⊢ size] = fn n ⇒ case n‸ of | [⊢ up", "main 1:34"),
        (Definition, "rec f : [⊢ size] → [⊢ size] = fn n ⇒ n } ‸n;", "main 1:34"),
        (Definition, "module M = struct k : type. end t : M.‸k ← .", "main 1:19"),
        (Definition, "le : size → size → type. --infix le 4. t : nil ‸le .", "main 1:1"),
        (Definition, "let a = [⊢ un‸known];", ""),
        (Definition, "let a = [⊢ nil]; % ni‸l", ""),
    ]);
}

const SHARED: &str = "%- base\nLF ‸t : type = ;\n%- left\nLF l : t → type = ;\n%- right\nLF r : t → type = ;\n\
    %- left.cfg\nbase\nleft\nbase\nleft\n%- right.cfg\nbase\nright";

#[test]
fn references() {
    check(&[
        (References, SHARED, "base 1:4 binds ¦ left 1:8 ¦ right 1:8"),
        (Highlights, SHARED, "base 1:4 binds"),
        (References, "a : type. b : ‸a. a : type. c : a.", "main 1:1 binds ¦ main 1:15"),
        (Highlights, "t : size → type. c : t ‸K → t K. d : t K.", "main 1:24 binds ¦ main 1:30"),
        (
            References,
            "module ‸M = struct end --abbrev M N. --open N.",
            "main 1:8 binds ¦ main 1:32 ¦ main 1:34 ¦ main 1:44",
        ),
    ]);
}

#[test]
fn renaming_reaches_every_mention() {
    let script = "LF t : type = | ‸c : t;\nproof p : [⊢ t] → [⊢ size] =\n\
        intros { | x : [⊢ t] ; split x as case c: { | x : [⊢ t] ; solve [⊢ nil] } };";
    check(&[
        (Rename("𝕋"), SHARED, "base 1:4 ¦ left 1:8 ¦ right 1:8"),
        (Rename("d"), script, "main 1:17 ¦ main 3:40"),
        (
            Rename("g"),
            "rec ‸f : [⊢ size] → [⊢ size] =\n/ total n (f n) /\nfn n ⇒ f n;",
            "main 1:5 ¦ main 2:12 ¦ main 3:8",
        ),
        (Rename("≤"), "--infix le 4.\n‸le : size → size → type.\n--name le D.", "main 1:9 ¦ main 2:1 ¦ main 3:8"),
        (Rename("K"), "module ‸M = struct end --abbrev M N. --open N.", "main 1:8 ¦ main 1:32"),
        (Rename("K"), "module M = struct end --abbrev M N. --open ‸N.", "main 1:34 ¦ main 1:44"),
        (Rename("m"), "rec f : [⊢ size] → [⊢ size] = fn ‸n ⇒ oops n (", "main 1:34 ¦ main 1:43"),
        (Rename("v"), "schema s = block (‸x : size, y : fits x x);", "main 1:19 ¦ main 1:38 ¦ main 1:40"),
    ]);
}

#[test]
fn renaming_refuses_a_bad_name() {
    let constant = "‸t : type.";
    check(&[
        (Rename("case"), constant, "`case` is a keyword"),
        (Rename("a b"), constant, "`a b` is not a valid name"),
        (Rename("M.t"), constant, "`M.t` is not a valid name"),
        (Rename(""), constant, "`` is not a valid name"),
        (Rename("_"), constant, "`_` is not a valid name"),
        (Rename("#t"), constant, "only parameter and substitution variables start with `#` or `$`"),
        (Rename("q"), "rec f : {‸#p : #[⊢ size]} [⊢ size] = ?;", "the new name must start with `#`, as `#p` does"),
        (Rename("-c"), "LF t : type = |‸c : t;", "`-c` would change how the text around it is read in main"),
        (Rename("u"), "t : ty‸pe.", "there is no declared or bound name here"),
    ]);
}

#[test]
fn renaming_refuses_a_capture() {
    let matching = "rec f : [⊢ size] → [⊢ size] = fn n ⇒\nlet [⊢ up K] = n in\n[⊢ K];";
    let forked = "%- a\n‸t : type.\n%- b\nt : type.\n%- c\nLF u : t → type = ;\n%- a.cfg\na\nc\n%- b.cfg\nb\nc";
    let projecting = "schema s = block (‸v : size, w : size);\nlet a = [b : block (v : size, w : size) ⊢ b.v];";
    let changed = |old, new, name, at| format!("renaming `{old}` to `{new}` would change what `{name}` means at {at}");
    check(&[
        (Rename("nil"), &matching.replace("up K", "up ‸K"), &changed("K", "nil", "K", "main:2")),
        (Rename("K"), &matching.replace("up K", "‸up K"), &changed("up", "K", "K", "main:2")),
        (Rename("B"), "let a = [⊢ ‸nil];", &changed("nil", "B", "B", "prelude:5")),
        (Rename("x"), "let a = [⊢ wrap \\x. wrap \\‸y. x];", &changed("y", "x", "x", "main:1")),
        (Rename("y"), "let a = [⊢ wrap \\‸x. wrap \\y. x];", &changed("x", "y", "x", "main:1")),
        (Rename("size"), "‸t : type.\nu : size → type.", &changed("t", "size", "size", "main:2")),
        (Rename("u"), "‸t : type.\nu : type.\nv : t → type.", &changed("t", "u", "t", "main:3")),
        (Rename("B"), "t : size → type. c : t ‸A → t B.", &changed("A", "B", "B", "main:1")),
        (Rename("s"), forked, &changed("t", "s", "t", "c:1")),
        (
            Rename("b"),
            "LF t : type = | ‸a : t | b : t;",
            "renaming `a` to `b` would cause an error at main:1: `b` is declared twice in this group",
        ),
        (Rename("u"), projecting, "`v` is a field, and the projection `.v` at main:2 may depend on it"),
    ]);
}

#[test]
fn symbols() {
    let file = "module M = struct\n LF t : type = | c : t % why\n → t; end\n\
        coinductive S : ctype = | Tail : S :: S;\nk : type. schema s = k; let v = [⊢ nil];\n\
        rec f : S → S = / total / ? and rec g : = ;";
    check(&[
        (
            Symbols,
            file,
            "Module M ¦ >LfFamily t : type ¦ >>LfConstant c : t → t ¦ Type S : ctype ¦ >Observation Tail : S :: S ¦ \
             LfFamily k : type ¦ Schema s ¦ Value v ¦ Function f : S → S ¦ Function g",
        ),
        (Search("up"), "Upper : type.", "up ¦ Upper ¦ fits_up"),
        (Search("fnl"), "", "fits_nil"),
        (Search("t"), SHARED, "t"),
    ]);
}

#[test]
fn calls() {
    let lemmas = "%- a\nlet one = [⊢ up nil];\nrec ‸f : [⊢ size] → [⊢ size] = / total n (f n) / fn n ⇒ f one;\n\
        %- b\nrec g : [⊢ size] = f (f one);\nlet v = f g;";
    check(&[
        (Calls, lemmas, "f ¦ from f ×1 ¦ from g ×2 ¦ from v ×1 ¦ to f ×1 ¦ to one ×1"),
        (Calls, "let v = [⊢ ‸nil];", ""),
    ]);
}

#[test]
fn folds_and_colours() {
    let function =
        "% one\n% two\nrec f : [⊢ size] → [⊢ size] =\nfn n ⇒ case n of\n| [⊢ nil] ⇒ n\n| [⊢ up K] ⇒\n  n;\n%{\n}%";
    check(&[
        (Folds, function, "1-2 % ¦ 3-7 ¦ 4-7 ¦ 6-7 ¦ 8-9 %"),
        (
            Colours,
            "let v = mlam X ⇒ fn y ⇒ lost y [⊢ wrap \\x. X];",
            "v Value ¦ X MetaVariable ¦ y Variable ¦ y Variable ¦ wrap LfConstant ¦ x BoundVariable ¦ X MetaVariable",
        ),
    ]);
}
