//! Errors and recovery. In a source, `«` marks where an error starts.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, parse};

/// Checks the places of all errors, the first message, and the names of the declarations that are free of errors.
#[track_caller]
fn check(marked: &str, message: &str, intact: &str) {
    let mut source = marked.replace('«', "");
    let parsed = parse(&source);
    assert_eq!(parsed.syntax().to_string(), source);
    for error in parsed.errors().iter().rev() {
        source.insert(error.range.start().into(), '«');
    }
    assert_eq!(source, marked, "{:?}", parsed.errors());
    assert!(parsed.errors()[0].message.contains(message), "{}", parsed.errors()[0].message);
    let names = parsed.syntax().descendants().filter_map(|node| {
        let is_intact = match node.kind() {
            SyntaxKind::Function => node.children().all(|part| !ast::has_errors(&part)),
            SyntaxKind::Module | SyntaxKind::FunctionGroup => false,
            _ => ast::Item::cast(node.clone()).is_some() && !ast::has_errors(&node),
        };
        node.descendants().find_map(ast::Name::cast).filter(|_| is_intact).map(|name| name.text().to_owned())
    });
    assert_eq!(names.collect::<Vec<_>>().join(" "), intact);
}

#[test]
fn a_missing_terminator_stays_in_its_declaration() {
    check("rec f : T = «x\nrec g : T = y;", "expected `;` after `x`", "g");
    check("rec f : T = «x\nc : a.\nd : a.", "expected `;`", "c d");
    check("rec f : T = «x\nlet v = y;", "expected `;`", "v");
    check("rec f : T = fn x «=>\n\nlet v = y;", "expected an expression", "v");
    check("LF a : type = | b : «a\nc : type.", "expected `;`", "c");
    check("a : «type\nb : a.\nc : a.", "expected `.`", "b c");
    check("b : «a\nc : a -> a.", "expected `.`", "c");
    check("b : «a\nc : «a\nd : a.", "expected `.`", "d");
    check("--name a «M\nb : a.", "expected `.`", "b");
    check("module M = struct\nschema s = «a\nend\nb : a.", "expected `;`", "b");
}

#[test]
fn an_open_bracket_stays_in_its_declaration() {
    check("rec f : T = (x«;\nrec g : T = y;", "expected `)`", "g");
    check("rec f : T = [g |- <a; «b\nschema s = a;", "expected `>`", "s");
    check("rec f : T = [g |- (a «] and rec g : T = y;", "expected `)`", "g");
    check("rec f : {g : s «= x;\nLF a : type = ;", "expected `}`", "a");
    check("b : (a -> a«.\nc : a.", "expected `)`", "c");
    check("proof p : T = intros { | ; solve «x\nrec g : T = y;", "expected `}`", "g");
}

#[test]
fn one_member_of_a_group_does_not_spoil_the_others() {
    check("rec f : T = x\nand rec g : T = let y = «z\nand rec h : T = x;", "expected `in`", "f h");
    check("rec f : T = x and «g : T = y;", "expected `rec` or `proof`", "f");
    check("LF a : type = «and\nrec f : T = x;", "expected a name", "f");
    check("rec f : T = x «and\nLF a : type = ;", "expected `rec` or `proof`", "f a");
}

#[test]
fn each_faulty_branch_has_its_own_error() {
    let source = "rec f : T = case x of\n| a «=>\n| [g |- b «=> c\n| d => let e = «g\n| h => i «) j\n| k => l;";
    check(source, "expected an expression after `=>`", "");
    let tree = parse(&source.replace('«', "")).syntax();
    let bodies = tree.descendants().filter_map(ast::Clause::cast).map(|clause| clause.body());
    let bodies: Vec<_> = bodies.map(|body| body.map_or_else(String::new, |body| body.syntax().to_string())).collect();
    assert_eq!(bodies, ["", "c", "let e = g", "i", "l"]);
}

#[test]
fn one_slip_is_one_error() {
    check("rec f : T = let [g |- c M «..,x] N[..]] = d in e and rec g : T = «);", "expected `]`", "");
}

#[test]
fn indentation_shows_where_a_token_is_missing() {
    check("rec f : T =\n  let x = g\n    a «b\n  % why\n  h x\n    y;", "expected `in` after `b`", "");
    check("rec f : T =\n  let x = «a\n\n  let y = b in y;", "expected `in` after `a`", "");
    check(
        "rec f : T = case x of\n| a => (case y of\n  | b => c\n  | d => «e\n| f => g\n| h => i;",
        "`)` after `e`",
        "",
    );
    check("LF a : type =\n| b : a -> a\n  «c : a\n| d : a;\ne : type.", "expected `|` before `c`", "e");
    let inner = "rec f : T = (case x of\n| a => (case y of\n  | b => «c\n| f => g\n| h => i);";
    check(inner, "expected `)` after `c`", "");
}

#[test]
fn stray_text_is_one_error() {
    check("rec f : T = x;\n«| y => z\n| w => v;\nb : a.", "The `;` before it", "f b");
    check("rec f : T = case x of | a => b«;\n| y => z;\nb : a.", "Remove the `;`", "b");
    check("LF t : type = | a : t«;\n| c : t;\nb : t.", "Remove the `;`", "b");
    check("«end ) 12 \"\nb : a.", "expected a declaration", "b");
    check("b : a «\u{1} a.\nc : a.", "found `\\u{1}`", "c");
    check("b : a. «%{ c : a.", "never closed", "b");
    check("«module M = struct b : a.", "no `end`", "b");
}

#[test]
fn common_slips_are_explained() {
    check("b : a-«>a.", "`a-` is read as one name", "");
    check("let v «=x;", "`=x` is read as one name", "");
    check("b : a -> a «<- a.", "cannot be mixed", "");
    check("rec f : T = g «fn x => x;", "needs parentheses", "");
    check("rec f : T = fn «proof => x;", "found the keyword `proof`", "");
    check("rec f : T = lam «\\x. M;", "must be in a box", "");
    check("«rce f : T = x;\nrec g : T = f;", "expected `rec`, found `rce`", "g");
    check("b : a. «--coverage", "before every declaration", "b");
    check("«--infx a 3.\nb : a.", "unknown pragma", "b");
    check("--infix a «99999999999.", "too large", "");
}

#[test]
fn old_syntax_gets_its_new_form() {
    check("«datatype a : type =\n| b : a;\nschema s = a;", "Write `LF`", "s");
    check("«#infix a 3.", "Write `--infix", "");
    check("let v = [g«. M];", "ends with `|-`", "");
    check("let v = [g «|-# $S];", "`$[... |-# ...]`", "");
    check("let v = «if a then b else c;", "`case`", "");
}
