//! Scope and sort errors. In a source, `«` and `»` enclose the range of each error.

use crate::{PRELUDE, Project, range};

/// Checks the ranges of all errors, and that each says `message`, its code included.
#[track_caller]
fn check(marked: &str, message: &str) {
    let mut source = marked.replace(['«', '»'], "");
    let project = Project::new(&[PRELUDE, &source]);
    assert_eq!(project.parses[1].errors(), []);
    let mut messages = Vec::new();
    for part in project.parts().iter().rev() {
        for diagnostic in project.lower(part).diagnostics.iter().rev() {
            let range = range(&part.1, diagnostic.span);
            source.insert(range.end, '»');
            source.insert(range.start, '«');
            messages.push(format!("{}: {}", diagnostic.code, diagnostic.message));
        }
    }
    assert_eq!(source, marked, "{messages:?}");
    assert!(messages.iter().all(|found| found.contains(message)), "{messages:?}");
}

#[test]
fn every_unbound_name_is_reported() {
    check("rec f : «Wat» -> [|- «wat»] = fn x => («g» [|- «h» «y»], «z» x);", "scope/unbound-name");
    check("rec f : Wrap = fn value => («valeu», «vaule»);", "Did you mean `value`?");
    check("let v = [|- «itslef»];", "Did you mean `itself`?");
    check("LF tree : type = | leaf : «tre»;", "Did you mean `tree`?");
    check("module M = struct first : type. end c : M.«frist».", "no member `frist`\nDid you mean `first`?");
    check("let v = «Nowhere».f; c : same «Nowhere».k o -> type.", "`Nowhere` is not in scope");
}

#[test]
fn the_variables_of_a_signature_are_not_in_scope_in_the_body() {
    check("rec f : (g:nums) {K:[|- num]} [g |- same N N] = ([«g» |- «K»], [|- «N»]);", "`mlam` or a pattern");
}

#[test]
fn locals_end_with_their_construct() {
    check("let v = ([x:num |- x], [|- «x»], [|- up (\\y. y) «y»]);", "not in scope");
    check("let v = case Box of Box a => a | b => «a»; let w = let c = «c» in c;", "not in scope");
    check("let v = [b:block (x:num, p:same x x) |- «x»];", "not in scope");
    check("typedef T : {K:[|- num]} ctype = [|- same K «L»];", "not in scope");
    check("proof p : Wrap = by Box as b; intros { K : (|- num) | c : Wrap ; solve (c, [|- K], «b») };", "not in scope");
}

#[test]
fn all_levels_share_one_namespace() {
    check("let v = fn o => [|- «o»];", "expected an LF term, but `o` is a computation-level variable");
    check("let v = mlam K => («K», «up»);", "Put it in a box");
    check("let v = [|- add «Box» «num»]; rec f : [|- same «v» «f»] = ?;", "expected an LF term");
    check("rec f : «num» -> [|- «o»] -> {g:«num»} [|- «Wrap»] = fn g => [«g» |- o];", "scope/wrong-sort");
    check("let v = fn s => («Now» s, s .«Box», fun («up x») => x);", "scope/wrong-sort");
    check(
        "inductive T : {g:nums} ctype = | K : T [g] -> [|- same «g» o] -> T [g];",
        "both for a context and for a term",
    );
    check("--name «o» K. --infix «nums» 3. --open «num».", "scope/wrong-sort");
}

#[test]
fn a_group_declares_its_families_and_then_its_constants_in_order() {
    check("LF a : «b» -> type = | c : b -> a D and b : type = ;", "`b` is not in scope");
    check("LF a : type = | c : a | «c» : a and «a» : type = ;", "scope/duplicate-name");
    check("rec f : Wrap = g and rec g : Wrap = f and rec «f» : Wrap = g;", "scope/duplicate-name");
    check("let v = «v»; schema s = «s»;", "not in scope");
}

#[test]
fn only_meta_variables_may_be_repeated_in_a_pattern() {
    check("let v = fun [|- K] [|- K] _ _ => [|- K]; let w = fn x, x => x;", "");
    check("let v = fun x (y, «x») => x | [|- K] «K» => ? | k [|- «k»] => ?;", "bound twice");
    check("let v = case Box of {D:[|- same K K]} {«K»:[|- num]} _ => ?;", "bound twice");
}

#[test]
fn constructs_stay_at_their_level() {
    check("let v = fun «?» [|- «?k»] => Box;", "syntax/hole-in-pattern");
    check("let v = [x:num |- add x«[..]» (add o«[]» _«[]»)];", "syntax/misplaced-substitution");
    check("let v = mlam K => [|- add K[]«[]» («up o»)[]];", "syntax/misplaced-substitution");
    check("let v = [b:block (x:num, y:num) |- add o«.1» (add b«.0» b.x«.y»)];", "syntax/misplaced-projection");
    check("let v = [|- (\\x. x) «o»];", "a lambda cannot be applied");
    check("a : same «?» «#p» -> same «K[]» «<o; o>» -> type.", "only be used within a box");
    check("rec f : [|- «_»] -> «[nums]» -> «ctype» = [|- «num -> num»];", "syntax/wrong-sort");
    check("LF a : «num» = ; inductive T : «Wrap» -> «type» = ;", "syntax/wrong-sort");
    check("rec f : (g:nums) (h:nums) [g, «h» |- num] = fun [g, «x» |- K] => [g, y |- y];", "syntax/missing-type");
}

#[test]
fn old_syntax_gets_its_new_form() {
    check("let v = mlam g, $S => («[g |- $S]», «[g |- ..]», «[g |- o, o]», «[g |- ]»);", "`$[g |- ");
    check("rec f : (g:nums) {#p:«[g |- num]»} Wrap = ?;", "Write `#p : #[g |- A]`");
    check("rec f : (g:nums) {$S:«[g |- g]»} Wrap = ?;", "Write `$S : $[g |- h]`");
    check("rec f : (g:nums) {«S»:$[g |- g]} Wrap = ?;", "Write `$S`");
}

#[test]
fn operators_need_their_arguments_and_an_order() {
    check("--infix add. let v = [|- o add o «add» o];", "neither left nor right");
    check("--infix add 3 left. --infix mul 3 right. let v = [|- o add o «mul» o];", "the same precedence");
    check("--infix add. let v = ([|- «add» o o], [|- o «add»], [|- (add) o o]);", "syntax/misplaced-operator");
    check("--prefix up. let v = [|- add o «up» o];", "needs parentheses");
    check("--infix «up». --postfix «add». let v = Box; --prefix «v».", "scope/operator-arity");
    check("--infix «later». schema s = num; later : num -> num -> type.", "not in scope");
}

#[test]
fn measures_name_their_function_and_arguments() {
    check("rec f : Wrap = / total x («g» x) / ?;", "is for `f`, but names `g`");
    check("rec f : Wrap = / total {x «y»} (f _ x) / ?;", "scope/measure-argument");
    check("rec f : Wrap = / total «x» / ? and rec g : Wrap = / total «[1 2]» / ?;", "syntax/malformed-measure");
    check("rec f : Wrap = / total «0» / ?;", "counted from 1");
}

#[test]
fn a_family_gains_no_constant_once_something_may_depend_on_it() {
    check("a : type. b : type. --name a A. c : a -> b. d : a. e : {x:a} (b <- a).", "");
    check("«extra» : num. a : type. schema s = num; «c» : a.", "scope/closed-family");
    for between in
        ["rec f : Wrap = ?;", "let v = Box;", "inductive T : ctype = ;", "--query 1 1 num.", "module M = struct end"]
    {
        check(&format!("a : num -> num -> type. --infix a. {between} «c» : (o a o)."), "is closed");
    }
}

#[test]
fn a_faulty_old_style_declaration_has_one_error() {
    check("a : «typo». c : a. let v = [|- c]; --name a A.", "`typo` is not in scope");
}

#[test]
fn a_negated_declaration_is_not_in_scope_afterwards() {
    check("--not rec f : Wrap = f; let v = «f»; --not LF a : type = ; c : «a».", "not in scope");
    check("«--not» --name num K. module M = struct «--not» end «--not»", "syntax/misplaced-pragma");
}

#[test]
fn a_module_exports_its_own_declarations_only() {
    check("module M = struct module N = struct a : type. end --open N. end c : M.N.a -> M.«a» -> «a» -> type.", "`a`");
    check("module M = struct --infix add. let v = [|- o add o]; end let w = [|- add o o];", "");
    check(
        "module M = struct p : num -> num -> type. --infix p. end c : o M.p o -> type. --open M. d : o p o -> type.",
        "",
    );
    check("module M = struct a : type. end module M = struct end c : M.«a».", "no member");
}
