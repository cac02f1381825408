//! Each case is some files with the cursor `‸` at an `exists`, and their text after the action. They follow [`THEORY`].

use beluga_format::{Settings, apply, format, is_formatted};

use crate::db::tests::Fixture;
use crate::{Policy, Severity, TextSize};

const THEORY: &str = "
LF n : type = | z : n | s : n → n;
LF le : n → n → type = | lz : le z N | ls : le M N → le (s M) (s N);
LF tm : type = | lam : (tm → tm) → tm;
LF eq : tm → tm → type = | refl : eq M M;
LF same : le M N → le M N → type = | alike : same D D;
schema ctx = tm;
";

fn fixture(files: &[String]) -> Fixture {
    Fixture::new(&[&[THEORY.to_owned()], files].concat())
}

fn errors(files: &[String]) -> Vec<String> {
    fixture(files).ask(|analysis, project| {
        let all = analysis.units(project).iter().flat_map(|&unit| analysis.diagnostics(unit, &Policy::default()));
        all.filter(|it| it.severity != Severity::Info).map(|it| it.message).collect()
    })
}

/// The files after the action. They have no errors or warnings before it or after it.
#[track_caller]
fn declared(marked: &[&str]) -> Option<Vec<String>> {
    let files: Vec<_> = marked.iter().map(|text| text.replace('‸', "")).collect();
    assert_eq!(errors(&files), [""; 0]);
    let (file, offset) = marked.iter().enumerate().find_map(|(file, text)| Some((file, text.find('‸')?))).unwrap();
    let edited = fixture(&files).ask(|analysis, project| {
        let units = &analysis.units(project)[1..];
        let found = analysis.declare_inductive(units[file], TextSize::new(offset as u32), &[project])?;
        let edits = |unit| found.files.iter().find(|file| file.0 == unit).map_or(&[][..], |file| &file.1);
        Some(units.iter().zip(&files).map(|(&unit, text)| apply(text, edits(unit))).collect::<Vec<_>>())
    })?;
    assert_eq!(errors(&edited), [""; 0], "{edited:#?}");
    Some(edited)
}

/// The text after the action has each of the `wanted` pieces.
#[track_caller]
fn check(text: &str, wanted: &[&str]) {
    let edited = declared(&[text]).expect("the action is offered").concat();
    for piece in wanted {
        assert!(edited.contains(piece), "no {piece:?} in\n{edited}");
    }
}

const BELOW: &str = "rec below : {N : [ ⊢ n]} ‸exists {K : [ ⊢ n]} [ ⊢ le K N] * [ ⊢ le z K] = / total /
mlam N ⇒ (_, [ ⊢ lz], [ ⊢ lz]);\n";

const HIDDEN: &str = "rec some_le : {N : [ ⊢ n]} ‸∃ (K : [ ⊢ n]) [ ⊢ le K N] = / total / mlam N ⇒ [ ⊢ lz];
rec use : [ ⊢ le K N] → [ ⊢ n] = / total / fn d ⇒ [ ⊢ z];\n";

#[test]
fn a_result_becomes_a_family_in_every_file_that_its_values_reach() {
    let first = "% Before.

%{{ About it. }}%
rec below : {N : [|- n]} -> ‸exists {K : [|- n]} % the lesser
    [|- le K N] * [|- le z K] =
/ total 1 /
mlam N => case [|- N] of
| [|- z] => ([|- z], [|- lz], [|- lz])
| [|- s M] =>
    let (_, %{ first }% [|- D], _) = below [|- M] in
    (_, [|- ls D], % second
     [|- lz]);
";
    let second = "rec pick : (exists {J : [ ⊢ n]} [ ⊢ le J z] * [ ⊢ le z J]) → [ ⊢ n] = / total /\r
fun ([ ⊢ J], _, _) ⇒ [ ⊢ J];\r
rec apart : exists {J : [ ⊢ n]} [ ⊢ le J z] * [ ⊢ le z J] = / total / (_, [ ⊢ lz], [ ⊢ lz]);\r
let zero = pick (below [ ⊢ z]);\r
";
    let new_first = "% Before.

inductive Below : [|- n] -> ctype =
| MkBelow : {K : [|- n]} % the lesser
            [|- le K N] -> [|- le z K] -> Below [|- N]
;

%{{ About it. }}%
rec below : {N : [|- n]} -> Below [|- N] =
/ total 1 /
mlam N => case [|- N] of
| [|- z] => MkBelow [|- z] [|- lz] [|- lz]
| [|- s M] =>
    let MkBelow [|- _] %{ first }% [|- D] _ = below [|- M] in
    MkBelow _ [|- ls D] % second
     [|- lz];
";
    let new_second = second
        .replace("(exists {J : [ ⊢ n]} [ ⊢ le J z] * [ ⊢ le z J])", "Below [ ⊢ z]")
        .replace("([ ⊢ J], _, _)", "(MkBelow [ ⊢ J] _ _)");
    assert_eq!(declared(&[first, second]).unwrap(), [new_first, &new_second]);
    let from_the_premise = [first.replace('‸', ""), second.replace("(exists", "(‸exists")];
    assert_eq!(declared(&[&from_the_premise[0], &from_the_premise[1]]).unwrap(), [new_first, &new_second]);
}

#[test]
fn the_indices_are_the_variables_that_the_type_mentions() {
    check(
        "rec f : {D : [ ⊢ le M N]} ‸exists {E : [ ⊢ le M N]} [ ⊢ same D E] = / total / mlam D ⇒ (_, [ ⊢ alike]);",
        &["inductive ExF : [ ⊢ le M N] → ctype", "{D : [ ⊢ le M N]} ExF [ ⊢ D] ="],
    );
    check(
        "rec f : (g : ctx) (h : ctx) {$S : $[h ⊢ g]} {#p : #[g ⊢ tm]} ‸exists {N : [h ⊢ tm]} [h ⊢ eq #p[$S] N] =
         / total / mlam $S, #p ⇒ (_, [_ ⊢ refl]);",
        &["{#p : #[g ⊢ tm]} {$S : $[h ⊢ g]} ctype", "ExF [g ⊢ #p] $[h ⊢ $S] ="],
    );
    check(
        "rec f : {g : ctx} ‸exists {h : ctx} {$S : $[h ⊢ g]} [h ⊢ tm] = / total /
         mlam g ⇒ ([g, x : tm], $[g, x : tm ⊢ ..], [g, x : tm ⊢ x]);
         rec k : {g : ctx} [ ⊢ n] = / total / mlam g ⇒ let (_, _, m) = f [g] in [ ⊢ z];",
        &["inductive ExF : {g : ctx} ctype", "let MkExF [_] $[_ ⊢ $S1] m = f [g]"],
    );
}

#[test]
fn factors_that_are_grouped_get_a_let() {
    let user = "rec f : exists {K : [ ⊢ n]} [ ⊢ le K z] * [ ⊢ le z K] = / total /";
    check(
        &format!("{BELOW}{user}\nlet ([ ⊢ K], both) = below [ ⊢ z] in\n  ([ ⊢ K], both);"),
        &["let MkBelow [ ⊢ K] both1 both2 = below [ ⊢ z] in\n  let both = (both1, both2) in\n  ([ ⊢ K], both);"],
    );
    let user = user.replace("exists", "‸exists");
    let pair = "rec pair : [ ⊢ le z z] * [ ⊢ le z z] = / total / ([ ⊢ lz], [ ⊢ lz]);";
    check(&format!("{pair}\n{user} (_, pair);"), &["let (pair1, pair2) = pair in MkExF _ pair1 pair2;"]);
    check(&format!("{user} (_, ([ ⊢ lz], [ ⊢ lz]));"), &["MkExF _ [ ⊢ lz] [ ⊢ lz];"]);
    check(&format!("{user} ([ ⊢ z], ?rest);"), &["MkExF [ ⊢ z] ?rest ?;"]);
    // No `let` can match a `case`, so the product stays.
    check(&format!("{pair}\n{user} ([ ⊢ z], case pair of p ⇒ p);"), &["* [ ⊢ le z K] → ExF", "MkExF [ ⊢ z] (case"]);
}

#[test]
fn what_was_opened_by_itself_is_matched() {
    let user = |text: &str| format!("{HIDDEN}rec f : {text};");
    check(&user("[ ⊢ n] = / total / let p = some_le [ ⊢ z] in use p"), &["let MkSomeLe p = some_le [ ⊢ z] in use p"]);
    check(&user("[ ⊢ n] = / total / use (some_le [ ⊢ z])"), &["let MkSomeLe p1 = some_le [ ⊢ z] in use p1"]);
    check(
        &user("[ ⊢ n] = / total / let p : [ ⊢ le K _] = some_le [ ⊢ z] in [ ⊢ K]"),
        &["let MkSomeLe (p : [ ⊢ le K _]) = "],
    );
    let premise = "(exists (K : [ ⊢ n]) [ ⊢ le K z]) → [ ⊢ n] → [ ⊢ n]";
    let call = "; rec k : [ ⊢ n] → [ ⊢ n] = f (some_le [ ⊢ z])";
    check(
        &user(&format!("{premise} = fn p ⇒ fn m ⇒ f p (use p){call}")),
        &["fn p ⇒ fn m ⇒ let MkSomeLe p = p in f (MkSomeLe p) (use p);"],
    );
    check(&user(&format!("{premise} = fn p ⇒ f p{call}")), &["fn p ⇒ f p;"]);
    check(
        "coinductive W : [ ⊢ n] → ctype = | Here : W [ ⊢ N] :: [ ⊢ n] | On : W [ ⊢ N] :: ‸∃ (K : [ ⊢ n]) W [ ⊢ K];
         rec f : W [ ⊢ z] → [ ⊢ n] = / total / fn w ⇒ w .On .On .Here;",
        &["and inductive ExOn : ctype", "let MkExOn p1 = w .On in let MkExOn p2 = p1 .On in p2 .Here;"],
    );
}

#[test]
fn impossible_gets_the_component_that_is_empty() {
    let absurd = |ty: &str| format!("rec f : (‸exists {{K : [ ⊢ n]}} {ty}) → [ ⊢ n] = / total / fn e ⇒ impossible e;");
    check(&absurd("[ ⊢ n] * [ ⊢ le (s K) z]"), &["fn e ⇒ let MkExF [ ⊢ _] _ p1 = e in impossible p1;"]);
    check(&absurd("{D : [ ⊢ le (s K) z]} [ ⊢ n]"), &["let MkExF [ ⊢ _] [ ⊢ D1] _ = e in impossible [ ⊢ D1];"]);
}

#[test]
fn the_rest_of_a_script_becomes_an_expression() {
    check(
        &format!("{HIDDEN}proof f : [ ⊢ n] = / total /\nunbox some_le [ ⊢ z] as D; % here\nsolve use [ ⊢ D];"),
        &["solve let MkSomeLe [_ ⊢ D] = some_le [ ⊢ z] in % here\nuse [ ⊢ D];"],
    );
}

#[test]
fn binders_that_stay_together_in_some_use_stay_existential() {
    let text = "rec two : ‸exists {A : [ ⊢ n]} {B : [ ⊢ n]} [ ⊢ le A B] = / total / (_, [ ⊢ z], [ ⊢ lz]);
        rec f : [ ⊢ n] = / total / let ([ ⊢ A], rest) = two in [ ⊢ A];";
    check(text, &["(exists {B : [ ⊢ n]} [ ⊢ le A B]) → Two", "MkTwo _ ([ ⊢ z], [ ⊢ lz]);", "let MkTwo [ ⊢ A] rest"]);
    check(
        "rec one : {A : [ ⊢ n]} ‸exists {B : [ ⊢ n]} [ ⊢ le B A] = / total / mlam A ⇒ (_, [ ⊢ lz]);
         rec two : exists {A : [ ⊢ n]} {B : [ ⊢ n]} [ ⊢ le B A] = / total / ([ ⊢ z], one _);
         rec f : [ ⊢ n] = / total / let (_, [ ⊢ B], d) = two in [ ⊢ B];",
        &["rec two : exists {A : [ ⊢ n]} One [ ⊢ A] =", "let (_, MkOne [ ⊢ B] d) = two"],
    );
}

#[test]
fn a_value_is_packed_anew_between_types_that_no_one_family_has() {
    let text =
        "rec left : {N : [ ⊢ n]} ∃ {K : [ ⊢ n]} [ ⊢ le K N] * [ ⊢ le z K] = / total / mlam N ⇒ (_, [ ⊢ lz], [ ⊢ lz]);
        rec right : (exists {K : [ ⊢ n]} [ ⊢ le K z] * [ ⊢ le M K]) → [ ⊢ n] = / total / fn e ⇒ [ ⊢ z];
        rec f : [ ⊢ n] = / total / right (left [ ⊢ z]);";
    check(&text.replace('∃', "‸∃"), &["let MkLeft [ ⊢ _] p1 p2 = left [ ⊢ z] in right (_, p1, p2);"]);
    check(&text.replace("exists", "‸exists"), &["let (_, p1, p2) = left [ ⊢ z] in right (MkExRight _ p1 p2);"]);
}

#[test]
fn names_are_fresh_and_qualified() {
    check(
        &format!(
            "module M = struct\n{BELOW}end;\nrec f : [ ⊢ le Below Below] → [ ⊢ n] = fn d ⇒ let (_, p, q) = M.below [ ⊢ z] in f d;"
        ),
        &["module M = struct\n", "inductive ExBelow :", "let M.MkExBelow [ ⊢ _] p q = M.below"],
    );
    // The text of the more general type would mean something else where the family is declared.
    check(
        "module M = struct LF u : type = ;
           rec f : (‸exists {K : [ ⊢ n]} [ ⊢ le K z] * [ ⊢ u]) → [ ⊢ n] = fn e ⇒ f e;
         end;
         rec g : (exists {K : [ ⊢ n]} %{ kept }% [ ⊢ le K N] * [ ⊢ M.u]) → [ ⊢ n] = fn e ⇒ g e;
         rec h : (exists {K : [ ⊢ n]} [ ⊢ le K z] * [ ⊢ M.u]) → [ ⊢ n] = fn e ⇒ let a = g e in M.f e;",
        &["[ ⊢ le K N] → [ ⊢ u] → ExF [ ⊢ N]", "rec g : M.ExF [ ⊢ N] %{ kept }% →"],
    );
}

#[test]
fn abbreviations_constructors_and_annotations_have_it_too() {
    check(
        "typedef Down : {N : [ ⊢ n]} ctype = ‸exists {K : [ ⊢ n]} [ ⊢ le K N];
         inductive T : ctype = | C : Down [ ⊢ z] → T;
         let t = C ([ ⊢ lz] : exists (J : [ ⊢ n]) [ ⊢ le J z]);
         rec f : T → [ ⊢ n] = / total / fun (C ([ ⊢ K], d)) ⇒ [ ⊢ K];",
        &["ctype = ExDown [ ⊢ N];", "C (MkExDown _ [ ⊢ lz] : ExDown [ ⊢ z]);", "fun (C (MkExDown [ ⊢ K] d))"],
    );
}

#[test]
fn a_formatted_file_stays_so() {
    let text = format!("{BELOW}\nrec f : [ ⊢ n] = let ([ ⊢ K], both) = below [ ⊢ z] in [ ⊢ K];").replace('‸', "");
    let formatted = apply(&text, &format(&text, Settings::default()).unwrap().edits);
    let edited = declared(&[&formatted.replace("exists", "‸exists")]).unwrap();
    assert!(edited[0].contains("MkBelow") && is_formatted(&edited[0], Settings::default()), "{}", edited[0]);
}

#[test]
fn it_declines_what_would_check_worse() {
    let cases = [
        "rec f : ‸[ ⊢ n] → exists {K : [ ⊢ n]} [ ⊢ n] = fn m ⇒ ([ ⊢ z], m);",
        // A constructor does not tell its witness.
        "rec f : [ ⊢ le z z] = / total / let (_, d) = (([ ⊢ z], [ ⊢ lz]) : ‸exists {K : [ ⊢ n]} [ ⊢ le K z]) in d;",
        // Nor is it smaller for having smaller arguments.
        "rec f : (‸exists {K : [ ⊢ n]} [ ⊢ le K N]) → [ ⊢ n] = / total 1 /
         fun (_, [ ⊢ lz]) ⇒ [ ⊢ z] | (_, [ ⊢ ls D]) ⇒ f (_, [ ⊢ D]);",
    ];
    for text in cases {
        assert_eq!(declared(&[text]), None, "{text}");
    }
}

/// Half-typed code must not make it fail, or lose a comment.
#[test]
fn it_keeps_comments_wherever_typing_stops() {
    let text = format!("{BELOW}rec f : [ ⊢ n] = let ([ ⊢ K] %{{ a }}%, (p, q)) = below [ ⊢ z] in [ ⊢ K];");
    let (offset, text) = (TextSize::of(text.split('‸').next().unwrap()), text.replace('‸', ""));
    let mut offers = 0;
    for token in beluga_syntax::tokenize(&text).into_iter().filter(|token| !token.kind.is_trivia()) {
        let typed = text[..token.range.end().into()].to_owned();
        fixture(std::slice::from_ref(&typed)).ask(|analysis, project| {
            for (_, edits) in
                analysis.declare_inductive(analysis.units(project)[1], offset, &[]).into_iter().flat_map(|it| it.files)
            {
                assert_eq!(apply(&typed, &edits).contains("%{ a }%"), typed.contains("%{ a }%"));
                offers += 1;
            }
        });
    }
    assert!(offers > 10, "{offers}");
}
