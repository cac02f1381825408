use super::Ask::*;
use super::check;

#[test]
fn arguments_are_introduced() {
    let introduce = Apply("Introduce");
    check(&[
        (
            introduce,
            "rec p : (g : plain) {M : [g ⊢ shape]} {N : [ ⊢ size]} Count [ ⊢ N] → Count [ ⊢ K] → [ ⊢ void] = ‸?;",
            "\nmlam M, N ⇒ fn c, c1 ⇒ ?;",
        ),
        (
            introduce,
            "rec p : {g : plain} {#p : #[g |- shape]} {$S : $[g |- g]} [ |- size] -> [ |- void] = ‸?;",
            "\nmlam g, #p, $S => fn n => ?;",
        ),
        (introduce, "rec p : [ ⊢ size] → Feed =\n  ‸?;", "\n  fn n ⇒ fun\n  | .First ⇒ ?\n  | .Rest ⇒ ?;"),
        (introduce, "rec p : (Feed → [ ⊢ size]) → Feed = fn k ⇒ p ‸?;", "fn k ⇒ p (fn f ⇒ ?);"),
        (introduce, "rec p : [ ⊢ shape] = [ ⊢ wrap ‸?];", "[ ⊢ wrap (\\x. ?)];"),
        (introduce, "proof p : [ ⊢ size] → [ ⊢ size] = ‸?;", "solve fn n ⇒ ?;"),
        (introduce, "rec p : [ ⊢ size] = ‸?;", ""),
    ]);
}

#[test]
fn a_split_writes_exactly_the_possible_cases() {
    let split = Apply("Split on v");
    check(&[
        (
            split,
            "rec p : [ ⊢ fits A B] → Feed = fn v ⇒ ‸?;",
            "fn v ⇒ case v of\n| [ ⊢ fits_nil] ⇒ ?\n| [ ⊢ fits_up D] ⇒ ?;",
        ),
        (split, "rec p : [ ⊢ fits (up A) B] → Feed =\nfn v ⇒\n  ‸?;", "\nfn v ⇒\n  let [ ⊢ fits_up D] = v in\n  ?;"),
        (split, "rec p : [ ⊢ fits (up A) nil] → Feed = fn v ⇒ ‸?;", "fn v ⇒ impossible v;"),
        (split, "rec p : Count [ ⊢ N] → Feed = fn v ⇒ ‸?;", "fn v ⇒ case v of\n| Nil ⇒ ?\n| Up c ⇒ ?;"),
        (split, "rec p : Feed * [ ⊢ size] → Feed = fn v ⇒ ‸?;", "fn v ⇒ let (f, [ ⊢ N]) = v in\n?;"),
        (
            split,
            "rec p : (g : shapes) [g, y : shape ⊢ shape] → Feed = fn v ⇒ ‸?;",
            "fn v ⇒ case v of\n| [g, y : shape ⊢ dot] ⇒ ?\n| [g, y : shape ⊢ wrap (\\x. S)] ⇒ ?\n| [g, y : shape ⊢ #p.1[..]] ⇒ ?\n| [g, y : shape ⊢ y] ⇒ ?;",
        ),
        (split, "rec p : Feed → Feed = fn v ⇒ ‸?;", ""),
        (split, "rec p : (Feed → [ ⊢ size]) → Feed = fn v ⇒ ‸?;", ""),
    ]);
}

#[test]
fn meta_level_variables_are_split() {
    check(&[
        (
            Apply("Split on M"),
            "rec p : (g : plain) {M : [g ⊢ shape]} Feed = mlam M ⇒ ‸?;",
            "mlam M ⇒ case [_ ⊢ M] of\n| [g ⊢ dot] ⇒ ?\n| [g ⊢ wrap (\\x. S)] ⇒ ?\n| [g ⊢ #p] ⇒ ?;",
        ),
        (
            Apply("Split on g"),
            "rec p : {g : plain} Feed = mlam g ⇒ ‸?;",
            "mlam g ⇒ case [g] of\n| [] ⇒ ?\n| [g1, x : shape] ⇒ ?;",
        ),
        (
            Apply("Split on #p"),
            "rec p : {g : plain} {#p : #[g, x : shape ⊢ shape]} Feed = mlam g, #p ⇒ ‸?;",
            "mlam g, #p ⇒ case [g, x : shape ⊢ #p] of\n| [g, x : shape ⊢ #p1[..]] ⇒ ?\n| [g, x : shape ⊢ x] ⇒ ?;",
        ),
        (
            Apply("Split on $S"),
            "rec p : {g : plain} {$S : $[ ⊢ g, x : shape]} Feed = mlam g, $S ⇒ ‸?;",
            "mlam g, $S ⇒ let $[ ⊢ $S1, S] = $[ ⊢ $S] in\n?;",
        ),
        (Apply("Unbox v"), "rec p : (g : plain) [g ⊢ shape] → Feed = fn v ⇒\n‸?;", "fn v ⇒\nlet [g ⊢ S] = v in\n?;"),
        (Offers, "rec p : {g : plain} {#p : #[g ⊢ shape]} [ ⊢ void] = mlam g, #p ⇒ ‸?;", "Split on g"),
    ]);
}

#[test]
fn a_variable_of_a_pattern_is_split_in_place() {
    check(&[
        (
            Apply("Split on N"),
            "rec p : [ ⊢ size] → Feed = fn v ⇒ case v of\n  | [ ⊢ up N] ⇒ ‸?\n  | [ ⊢ nil] ⇒ ?;",
            "fn v ⇒ case v of\n  | [ ⊢ up nil] ⇒ ?\n  | [ ⊢ up (up N)] ⇒ ?\n  | [ ⊢ nil] ⇒ ?;",
        ),
        (
            Apply("Split on S"),
            "rec p : (g : plain) [g ⊢ shape] → Feed = fn v ⇒ case v of\n| [g ⊢ wrap \\y. S[.., y]] ⇒ ‸?;",
            "fn v ⇒ case v of\n| [g ⊢ wrap \\y. dot] ⇒ ?\n| [g ⊢ wrap \\y. wrap (\\x. S)] ⇒ ?\n\
             | [g ⊢ wrap \\y. #p[..]] ⇒ ?\n| [g ⊢ wrap \\y. y] ⇒ ?;",
        ),
        (
            Apply("Split on S"),
            "rec p : [ ⊢ shape] → Feed = fn v ⇒ case v of\n| [ ⊢ wrap \\y. S[]] ⇒ ‸?;",
            "fn v ⇒ case v of\n| [ ⊢ wrap \\y. S[]] ⇒ (case [ ⊢ S] of\n  | [ ⊢ dot] ⇒ ?\n  | [ ⊢ wrap (\\x. S1)] ⇒ ?);",
        ),
        (Apply("Split on c"), "rec p : Count [ ⊢ N] → [ ⊢ size] = fun c ⇒ ‸?;", "fun Nil ⇒ ?\n| (Up c) ⇒ ?;"),
    ]);
}

#[test]
fn the_most_useful_action_comes_first() {
    check(&[
        (
            Offers,
            "rec p : {N : [ ⊢ size]} [ ⊢ fits (up (up N)) (up nil)] → [ ⊢ size] * Feed = mlam N ⇒ fn v ⇒ case v of [ ⊢ fits_up D] ⇒ ‸?;",
            "Fill with impossible [ ⊢ D] ¦ Fill with (?, ?) ¦ Split on D ¦ Split on N",
        ),
        (
            Offers,
            "rec p : {g : plain} {D : [g ⊢ same dot dot]} {N : [ ⊢ size]} Count [ ⊢ N] → [ ⊢ void] = mlam g, D, N ⇒ fn c ⇒ ‸?;",
            "Split on c ¦ Split on D ¦ Split on N ¦ Split on g",
        ),
    ]);
}

#[test]
fn generated_text_follows_the_file() {
    let split = Apply("Split on w");
    check(&[
        (split, "rec p : [⊢ fits (up A) B] → Feed = fn w ⇒ ‸?;", "fn w ⇒ let [⊢ fits_up D] = w in\n?;"),
        (split, "rec p : [y:size ⊢ same dot dot] → Feed = fn w ⇒ ‸?;", "fn w ⇒ let [y:size ⊢ same_dot] = w in\n?;"),
        (
            split,
            "rec p : [ |- size] -> [ |- size] -> Feed =\r\n\tfn v, w => case v of\r\n\t| [ |- up N] => ‸?\r\n\t| x => ?;",
            "\r\n\tfn v, w => case v of\r\n\t| [ |- up N] => (case w of\r\n\t\t| [ |- nil] => ?\r\n\t\t| [ |- up N1] => ?)\r\n\t| x => ?;",
        ),
        (
            split,
            "rec p : [ ⊢ size] -> Feed = fn w => p ‸?;",
            "fn w => p (case w of\n  | [ ⊢ nil] => ?\n  | [ ⊢ up N] => ?);",
        ),
    ]);
}

#[test]
fn hypotheses_and_constructors_fill_a_hole() {
    check(&[
        (
            Offers,
            "rec p : Feed → Count [ ⊢ nil] → Feed → Feed = fn a, c, b ⇒ ‸?;",
            "Fill with b ¦ Fill with a ¦ Introduce arguments ¦ Split on c",
        ),
        (Offers, "rec p : Count [ ⊢ up nil] = ‸?;", "Fill with Up ?"),
        (Offers, "rec p : Feed * Feed = ‸?;", "Fill with (?, ?)"),
        (Offers, "rec p : [ ⊢ fits (up nil) (up nil)] = [ ⊢ fits_up ‸?];", "Fill with fits_nil"),
        (Apply("Fill"), "rec p : Count [ ⊢ up (up nil)] = Up ‸?;", "Up (Up ?);"),
        (
            Apply("Fill"),
            "rec p : (g : paired) [g ⊢ same (wrap \\x. x) (wrap \\x. x)] = ‸?;",
            "[_ ⊢ same_wrap (\\x. \\u. ?)];",
        ),
        (Offers, "rec p : [ ⊢ same (wrap \\x. x) (wrap \\x. x)] = [ ⊢ same_wrap \\x. \\u. ‸?];", "Fill with u"),
        (
            Offers,
            "rec p : {g : paired} {D : [g, x : shape ⊢ same x dot]} [g, y : shape, z : shape ⊢ same z dot] = mlam g, D ⇒ [g, y : shape, z : shape ⊢ ‸?];",
            "Fill with D[.., z]",
        ),
        (
            Offers,
            "rec p : [b : block (x : shape, u : same x x) ⊢ same b.1 b.1] =
             [b : block (x : shape, u : same x x) ⊢ ‸?];",
            "Fill with b.2",
        ),
    ]);
}

#[test]
fn errors_elsewhere_do_not_hide_the_actions() {
    check(&[(
        Offers,
        "rec p : [ ⊢ size] → Count [ ⊢ nil] = fn v ⇒ case v of [ ⊢ nil] ⇒ oops | [ ⊢ up N] ⇒ ‸?;",
        "Fill with Nil ¦ Split on N",
    )]);
}

#[test]
fn a_split_leaves_out_the_cases_whose_premise_is_empty() {
    let family = "LF maybe : type = | no : void → maybe | so : size → maybe | never : fits (up N) nil → maybe;";
    let after = |statement: &str| {
        let text = format!("{family}\n{statement} = fn v ⇒ ‸?;");
        let split = super::actions(&text).into_iter().find(|action| action.title == "Split on v").unwrap();
        let result = split.applied_to(&text.replace('‸', ""));
        assert_eq!(super::errors(&format!("--coverage\n{result}")), [""; 0]);
        split.edits[0].1.clone()
    };
    assert_eq!(after("rec p : [ ⊢ maybe] → Feed"), "let [ ⊢ so N] = v in\n?");
    assert_eq!(after("rec p : [ ⊢ fits (up (up N)) (up nil)] → Feed"), "impossible v");
}

#[test]
fn a_split_follows_the_branches_near_it() {
    let function = |last: &str| {
        format!(
            "\nfn v, w ⇒ case v of\n   | [ ⊢ fits_nil] ⇒\n       (case w of\n        | [ ⊢ fits_nil] ⇒ ?\n        \
             | [ ⊢ fits_up Below] ⇒ ?)\n   | [ ⊢ fits_up D] ⇒{last};"
        )
    };
    let statement = "rec p : [ ⊢ fits A B] → [ ⊢ fits C E] → Feed =";
    let text = [statement, &function(" ‸?")].concat();
    let split = "\n       (case w of\n        | [ ⊢ fits_nil] ⇒ ?\n        | [ ⊢ fits_up Below] ⇒ ?)";
    check(&[
        (Apply("Split on w"), &text, &function(split)),
        (Apply("Unbox w"), &text, &function("\n       let [ ⊢ Below] = w in\n       ?")),
        (
            Apply("Add missing cases"),
            "rec p : (g : paired) [g ⊢ size] → Feed = fn w ⇒ ‸case w of\n\
             | [g ⊢ nil] ⇒ let [g ⊢ Size] = w in ?;",
            "fn w ⇒ case w of\n| [g ⊢ nil] ⇒ let [g ⊢ Size] = w in ?\n| [g ⊢ up Size[]] ⇒ ?;",
        ),
    ]);
}
