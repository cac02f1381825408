//! What valid input parses to.

use beluga_syntax::{SyntaxKind, SyntaxNode, parse, tokenize};

/// Each node of several tokens as `Kind‹children›`, and any other as its text.
fn render(node: &SyntaxNode) -> String {
    let children = node.children_with_tokens().filter(|child| !child.kind().is_trivia());
    let children: Vec<_> = children.map(|child| child.as_node().map_or_else(|| child.to_string(), render)).collect();
    if let [only] = &children[..] { only.clone() } else { format!("{:?}‹{}›", node.kind(), children.join(" ")) }
}

#[track_caller]
fn check(source: &str, expected: &str) {
    let parsed = parse(source);
    assert_eq!(parsed.errors(), [], "{source}");
    let rendered = render(&parsed.syntax());
    assert!(rendered.contains(expected), "{rendered}");
}

#[test]
fn the_sample_parses_however_it_is_saved() {
    let tree = render(&parse(crate::SAMPLE).syntax());
    for (from, to) in [("\n", "\n"), ("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{a0}")] {
        check(&format!("\u{feff}{}", crate::SAMPLE.trim_end().replace(from, to)), &tree);
    }
}

#[test]
fn both_spellings_give_the_same_tokens() {
    let kinds = |text| tokenize(text).into_iter().map(|token| token.kind).collect::<Vec<_>>();
    assert_eq!(kinds("-> <- => |- |-# .."), kinds("→ ← ⇒ ⊢ ⊢# …"));
}

#[test]
fn identifiers_hold_symbols() {
    for name in ["step*", "if-eq/t", "=a", "β∥2", "a→b", "𝟘", "x'", "is?", "types", "a#", "^^", "_t"] {
        assert_eq!(tokenize(name).iter().map(|token| token.kind).collect::<Vec<_>>(), [SyntaxKind::Identifier]);
    }
}

#[test]
fn an_arrow_ends_a_lambda() {
    check("c : a \\w.M → b.", "Arrows‹Application‹a Lambda‹\\ w . M›› → b›");
    check("c : a \\w.f w \\v.v.", "Lambda‹\\ w . Application‹f w Lambda‹\\ v . v›››");
}

#[test]
fn a_binder_extends_to_the_right() {
    check("c : a -> {x:b} d -> e.", "Arrows‹a -> Pi‹{ Binding‹x : b› } Arrows‹d -> e›››");
    check("rec f : {g:s} -> T = ?;", "Pi‹{ Binding‹g : s› } -> T›");
}

#[test]
fn exists_takes_all_the_binders_after_it_and_is_otherwise_a_name() {
    check("rec f : ∃{g:s} (h:s) T * U = ?;", "Pi‹∃ { Binding‹g : s› } ( Binding‹h : s› ) Product‹T * U››");
    check("rec f : exists (x:a |- b) = ?;", "Application‹exists Boxed‹( Binding‹x : a› |- b )››");
}

#[test]
fn a_turnstile_tells_a_box_from_an_implicit_binder() {
    check("rec f : (g:s) T = ?;", "Pi‹( Binding‹g : s› ) T›");
    check("rec f : (x:a |- b) -> T = ?;", "Boxed‹( Binding‹x : a› |- b )›");
}

#[test]
fn a_dot_continues_a_name_only_if_a_name_touches_it() {
    check("c : M.a. d : b.", "Constant‹c : Path‹M . a› .› Constant‹d : b .›");
    check("let v = [g |- #p.2[..]];", "Closure‹Path‹#p . 2› [ .. ]›");
    check("let v = (f x) .Hd y;", "Observation‹. Hd› y›");
}

#[test]
fn a_block_without_parentheses_takes_the_remaining_entries() {
    check("let v = [g, b:block x:a, y:a |- b];", "Block‹block Binding‹x : a› , Binding‹y : a››");
}

#[test]
fn later_branches_belong_to_the_innermost_match() {
    check("let v = case a of b => case c of d => e | f => g;", "Case‹case c of Clause‹d => e› | Clause‹f => g››");
}

#[test]
fn layout_means_nothing_in_valid_code() {
    check("rec f : T =\n\nlet x = y\n\nin x;", "Let‹let x = y in x›");
    check("LF a : type\n=\nb\n:\na\nand\nLF\nc : type =\n;", "and Family‹LF c : type =› ;");
}
