//! Parsing after an edit gives what parsing afresh does.

use beluga_syntax::{Parse, SyntaxKind, parse, tokenize};

use crate::SAMPLE;

const NESTED: &str = "module outer = struct module inner = struct
rec first : t = fn x => case x of | [ ⊢ a] => second x | y => let z = y in z
and rec second : t = / total / fn x => first (x, x) x;
end; proof third : t = intros { | ; by first x as y; solve y }; end";

const BRANCHES: &str = "rec a : t = fn x => case x of b => b| c => c % note
|d => (case d of | e => e | f => f) %{ more }% | g => let h = g in h;
rec i : t = let j = (fun .k => k | .l => l, case m of n => n) in fun o => o
and rec p : t = (case p of q => q : t)and rec r : t = case r of s => [ ⊢ s]and rec u : t = u;";

fn bodies(parsed: &Parse) -> Vec<*const ()> {
    let bodies = parsed.syntax().descendants().filter(|node| node.kind() == SyntaxKind::Body);
    bodies.map(|body| std::ptr::from_ref(&*body.green()).cast()).collect()
}

#[test]
fn any_edit_of_a_token_gives_the_fresh_tree() {
    let texts = [
        "",
        "é",
        " k ",
        "(",
        "%",
        "%{",
        "; rec g : t = x ",
        " and rec g : t = x ",
        " end ",
        ".",
        "\n| p => ",
        "?",
        "[ ⊢ b]",
        "-",
        "| q => x",
        "case x of y => y",
        "x)",
        "x;",
        "x in x",
        "x : t",
        "x % ",
        "x %{ }%",
        "x.y",
    ];
    for (source, stride) in [(NESTED, 1), (BRANCHES, 1), (SAMPLE, 7)] {
        let before = parse(source);
        assert_eq!(before.errors(), []);
        for token in tokenize(source).into_iter().step_by(stride) {
            for text in texts {
                let mut edited = source.to_owned();
                edited.replace_range(std::ops::Range::<usize>::from(token.range), text);
                assert!(before.reparse(source, &edited) == parse(&edited), "{edited}");
            }
        }
    }
}

#[test]
fn the_other_bodies_are_shared() {
    let before = parse(NESTED);
    let after = before.reparse(NESTED, &NESTED.replace("(x, x)", "(x, second)"));
    let shared: Vec<bool> = bodies(&before).into_iter().zip(bodies(&after)).map(|(old, new)| old == new).collect();
    assert_eq!(shared, [true, false, true]);
}

#[test]
fn the_other_branches_are_shared() {
    let branches = |parsed: &Parse| -> Vec<*const ()> {
        let all = parsed.syntax().descendants().filter(|node| node.kind() == SyntaxKind::Clause);
        all.take(6).map(|branch| std::ptr::from_ref(&*branch.green()).cast()).collect()
    };
    let before = parse(BRANCHES);
    for (old, new, edited) in [("=> c ", "=> ?hole ", 1), ("in h;", "in ?;", 5)] {
        let after = before.reparse(BRANCHES, &BRANCHES.replace(old, new));
        let changed = branches(&before).into_iter().zip(branches(&after)).map(|(old, new)| old != new);
        assert!(changed.eq((0..6).map(|index| index == edited)), "{new}");
    }
}

#[test]
fn a_new_name_before_the_branches_shares_them_all() {
    let branches = |parsed: &Parse| -> Vec<*const ()> {
        let all = parsed.syntax().descendants().filter(|node| node.kind() == SyntaxKind::Clause);
        all.map(|branch| std::ptr::from_ref(&*branch.green()).cast()).collect()
    };
    for (source, old, new) in [(BRANCHES, "x => case x", "x' => case x'"), (NESTED, "case x of |", "case é of |")] {
        let (before, edited) = (parse(source), source.replace(old, new));
        let after = before.reparse(source, &edited);
        assert!(after == parse(&edited), "{edited}");
        assert_eq!(branches(&after), branches(&before));
    }
}

#[test]
fn a_doc_comment_can_end_outside_the_edited_body() {
    let source = "rec f : t = fn x => x x x;\n%{{ g }}%\nrec g : t = y;";
    let edited = source.replace("x x x", "x %{{ }% x");
    assert!(parse(source).reparse(source, &edited) == parse(&edited));
}
