//! In a text, `«right¦wrong»` is a slip. It must give one diagnostic, whose first fix restores the right text.

use crate::db::tests::Fixture;
use crate::{Action, ActionKind, Diagnostic, Policy, Selection, Severity, TextRange, TextSize};

const THEORY: &str = "
LF size : type = | none : size | more : size → size;
LF fits : size → size → type = | fits_none : fits none B | fits_more : fits A B → fits (more A) (more B);
LF shape : type = | dot : shape | wrap : (shape → shape) → shape | join : shape → shape → shape;
LF same : shape → shape → type = | itself : same S S;
LF void : type = ;
schema shapes = shape;
schema sizes = size;
schema paired = block (x : shape, u : same x x);
inductive Answer : ctype = | Yes : Answer | Never : Answer | Both : Answer → Answer → Answer;
rec grow : [ ⊢ fits A B] → [ ⊢ fits A (more B)] = / total 1 /
fun [ ⊢ fits_none] ⇒ [ ⊢ fits_none] | [ ⊢ fits_more D] ⇒ let [ ⊢ E] = grow [ ⊢ D] in [ ⊢ fits_more E];
";

/// The errors and warnings, each with its quick fixes.
fn problems(text: &str) -> Vec<(Diagnostic, Vec<Action>)> {
    Fixture::new(&[THEORY, text]).ask(|analysis, project| {
        let (unit, selection) = (analysis.units(project)[1], Selection::default());
        let found = analysis.selected_diagnostics(unit, &Policy::default(), &selection).into_iter();
        let fixes = |range| analysis.actions(unit, range, &|kind| kind == ActionKind::QuickFix);
        found.filter(|it| it.severity != Severity::Info).map(|it| (fixes(it.range), it)).map(|(a, b)| (b, a)).collect()
    })
}

fn version(marked: &str, side: usize) -> String {
    let pieces = marked.split(['«', '»']).enumerate();
    pieces.map(|(index, piece)| if index % 2 == 0 { piece } else { piece.split('¦').nth(side).unwrap() }).collect()
}

fn fault(marked: &str) -> Option<String> {
    let (right, wrong) = (version(marked, 0), version(marked, 1));
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let found = problems(&wrong);
    match (&problems(&right)[..], &found[..]) {
        ([], [(problem, fixes)]) => {
            let fixed = fixes.first().map(|fix| fix.applied_to(&wrong)).unwrap_or_default();
            (words(&fixed) != words(&right)).then(|| format!("{marked}\n  {problem:?}\n  is fixed to: {fixed}"))
        }
        ([], _) => Some(format!("{marked}\n  has {:?}", found.iter().map(|it| &it.0).collect::<Vec<_>>())),
        (faults, _) => Some(format!("{marked}\n  is wrong anyway: {:?}", faults[0].0)),
    }
}

#[track_caller]
fn check(cases: &[&str]) {
    let faults: Vec<_> = cases.iter().filter_map(|case| fault(case)).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
}

/// The text that each diagnostic covers, with its code.
fn blamed(text: &str) -> Vec<String> {
    problems(text).iter().map(|(it, _)| format!("{} {}", it.code, &text[it.range])).collect()
}

fn message(text: &str) -> String {
    problems(text).into_iter().map(|(it, _)| it.message).collect()
}

#[test]
fn missing_punctuation_is_inserted() {
    check(&[
        "rec f : Answer = Yes«;¦»\nrec g : Answer = f;",
        "rec f : Answer = Yes«;¦»",
        "rec f : Answer → Answer = fn a ⇒ let b = Both a a «in¦» Both b b\n;",
        "LF colour : type = | red : colour«;¦»\nrec g : [ ⊢ colour] = [ ⊢ red];",
        "colour : type«.¦»\nred : colour.",
        "LF colour : type =\n| red : colour\n«| ¦»blue : colour;\nrec g : [ ⊢ colour] = [ ⊢ blue];",
        "rec f : [ ⊢ fits A B] → [ ⊢ fits A (more B)] = fn d ⇒ let [ ⊢ E] = grow d «in¦» [ ⊢ E];",
        "rec f : Answer → Answer = fn a ⇒\n  let b = Both a a «in¦»\n  Both b a\nand rec g : Answer = f Yes;",
        "rec f : Answer → Answer = fn a ⇒ case Both a a «of¦» Yes ⇒ a | b ⇒ b;",
        "rec f : Answer → Answer = fn a ⇒ case a of\n| Yes ⇒ a\n«| ¦»b ⇒ b;",
        "rec f : Answer → Answer = fn a ⇒ let b «=¦» Both a a in b;",
        "rec f : Answer → Answer = fn a «⇒¦» Both a a;",
        "rec f : Answer → Answer = fn a ⇒ let b = a« in ?¦»;",
        "rec f : Answer = / total «/¦» Yes;",
    ]);
}

#[test]
fn a_missing_bracket_goes_where_the_types_want_it() {
    check(&[
        "let v = [ ⊢ join (join dot dot«)¦» dot];",
        "let v = [ ⊢ join «(¦»join dot dot) dot];",
        "rec f : [ ⊢ size] → Answer → Answer = fn n, a ⇒ let b = f [ ⊢ none«]¦» a in b;",
        "rec f : [ ⊢ size«]¦» → Answer = fn n ⇒ f n;\nlet v = f;",
        "rec f : {N : [ ⊢ size]«}¦» Answer = mlam N ⇒ Yes;",
        "rec f : [ ⊢ size] → Answer → Answer = / total / fn n, a ⇒ case n of
         | [ ⊢ none] ⇒ (case a of
           | Yes ⇒ a
           | b ⇒ b«)¦»
         | [ ⊢ more N] ⇒ a;",
        "%{ a remark« }%¦»\nlet v = Yes;",
        "module M = struct\nlet v = Yes;«\nend¦»",
    ]);
}

#[test]
fn a_mistaken_token_is_changed() {
    check(&[
        "rec f : Answer → Answer = fn a «⇒¦→» case a of Yes ⇒ a | b ⇒ b;",
        "rec f : Answer -> Answer = fn a => case a of | Yes «=>¦->» a | b => b;",
        "rec f : Answer → Answer = fn a ⇒ case a of | (b : Answer) «⇒¦→» b;",
        "rec f : Answer «→¦⇒» Answer → Answer = fn a, b ⇒ a;\nrec g : Answer → Answer = f Yes;",
        "LF t : type = | a : t | b : t «→¦⇒» t → t;\nlet v = [ ⊢ b a a];",
        "rec f : Answer → Answer = fn a ⇒ «case¦csae» a of b ⇒ b;",
        "«rec¦rce» f : Answer = Yes;\nrec g : Answer = f;",
        "rec f : Answer → Answer = fn a ⇒ case a of | Yes ⇒ a«¦;» | b ⇒ b;",
        "rec f : Answer → Answer = fn «a => a¦a=>a»;",
        "rec f : Answer → Answer = fun «_¦?» ⇒ Yes;",
        "«--name¦--nmae» size N.",
    ]);
}

#[test]
fn the_binder_gets_the_right_keyword() {
    check(&[
        "rec f : Answer → Answer = «fn¦mlam» a ⇒ Both a a;",
        "rec f : {N : [ ⊢ size]} [ ⊢ size] = «mlam¦fn» N ⇒ [ ⊢ more N];",
        "rec f : {g : shapes} {#p : #[g ⊢ shape]} [g ⊢ shape] = «mlam¦fn» g, #p ⇒ [g ⊢ #p];",
        "rec f : {N : [ ⊢ size]} Answer → Answer = mlam N« ⇒ fn¦,» a ⇒ a;",
        "rec f : {N : [ ⊢ size]} Answer → Answer = «mlam N ⇒ fn¦fn N,» a ⇒ a;",
    ]);
}

#[test]
fn boxes_and_turnstiles_are_added() {
    check(&[
        "rec f : [ ⊢ size] → [ ⊢ size] = fn n ⇒ let [ ⊢ N] = n in «[ ⊢ more (more N)]¦more (more N)»;",
        "rec f : (g : shapes) [g ⊢ shape] → [g ⊢ shape] = fun [g ⊢ S] ⇒ «[g ⊢ ¦»wrap \\x. join x S[..]«]¦»;",
        "rec f : {g : shapes} [g, x : shape ⊢ shape] = mlam g ⇒ «[g, x : shape ⊢ dot]¦dot»;",
        "rec f : «[ ⊢ fits A B] → [ ⊢ fits A (more B)]¦fits A B → fits A (more B)» = fn d ⇒ grow d;",
        "rec f : [ ⊢ size] → [ ⊢ size] = fun [ ⊢ none] ⇒ [ ⊢ none] | («[ ⊢ more N]¦more N») ⇒ [ ⊢ N];",
        "rec f : [ ⊢ size] → [ ⊢ size] = fn n ⇒ «let [ ⊢ N] = n in [ ⊢ more N]¦[ ⊢ more n]»;",
        "rec f : [ ⊢ size] → [ ⊢ size] = fn n ⇒ «n¦[ ⊢ n]»;",
        "rec f : {N : [ ⊢ size]} [ ⊢ size] → Answer = mlam M ⇒ fn n ⇒ «let [ ⊢ N] = n in f [ ⊢ N]¦f n» n;",
        "rec f : (g : shapes) [g ⊢ shape] → [g ⊢ shape] = fn s ⇒ let [g «⊢¦» S] = s in [g ⊢ join S S];",
        "rec f : [ ⊢ size] → [ ⊢ size] = fn n ⇒ let [ «⊢¦» N] = n in [ ⊢ more N];",
        "rec f : [x : shape ⊢ shape] = [x : shape «⊢¦» join x x];",
        "rec f : [ «⊢¦» size] → Answer = fn n ⇒ Yes;",
    ]);
}

#[test]
fn substitutions_and_projections_are_written() {
    check(&[
        "rec f : (g : shapes) [g ⊢ shape] → [g ⊢ shape] = fun [g ⊢ S] ⇒ [g ⊢ wrap \\x. join S«[..]¦» x];",
        "rec f : (g : sizes) [g ⊢ fits A«[]¦» B] → [ ⊢ fits A A] = ?;",
        "rec f : (g : shapes) [g, x : shape ⊢ shape] → [g ⊢ shape] = fun [g, x : shape ⊢ S] ⇒ [g ⊢ wrap \\y. wrap \\z. S«[.., z]¦»];",
        "rec f : {D : [x : shape, u : same x dot ⊢ void]} {E : [ ⊢ same S dot]} [ ⊢ void] = mlam D, E ⇒ [ ⊢ D«[_, E]¦»];",
        "rec f : {S : [ ⊢ shape]} [x : shape ⊢ shape] = mlam S ⇒ [x : shape ⊢ S«[]¦[..]»];",
        "rec f : (g : paired) [g ⊢ same S T] → [g ⊢ same T S] = / total /
         fn e ⇒ case e of [g ⊢ itself] ⇒ e | [g ⊢ #p«.2¦»] ⇒ [g ⊢ #p.2];",
        "rec f : (g : paired) [g ⊢ same S T] → [g ⊢ same T S] = / total /
         fn e ⇒ case e of [g ⊢ itself] ⇒ e | [g ⊢ #p«.2¦»] ⇒ [g ⊢ #p«.2¦»];",
        "rec f : {g : paired} {#p : #[g ⊢ block (x : shape, u : same x x)]} [g ⊢ same #p.1 #p.1] = mlam g, #p ⇒ [g ⊢ #p.«2¦1»];",
        "rec f : [ ⊢ shape] → Answer = fun [ ⊢ wrap «(\\x. S)¦S»] ⇒ Yes | s ⇒ Yes;",
    ]);
}

#[test]
fn a_misspelt_name_becomes_the_one_that_checks() {
    check(&[
        "rec f : [ ⊢ fits none none] = [ ⊢ «fits_none¦fits_nore»];",
        "rec f : Answer → [ ⊢ size] → [ ⊢ size] = fn val1, val2 ⇒ «val2¦val3»;",
        "rec f : Answer → Answer = fn given ⇒ Both «given given¦gievn gievn»;",
        "rec f : [ ⊢ size] → [ ⊢ size] = fun [ ⊢ none] ⇒ [ ⊢ none] | [ ⊢ «more¦mroe» N] ⇒ [ ⊢ N];",
        "rec f : [ ⊢ same S T] → [ ⊢ same T S] = fn e ⇒ let [ ⊢ «itself¦itslef»] = e in\n[ ⊢ itself];",
        "LF small : size → type = | least : small «none¦nnoe»;",
        "LF t : type = | leaf : t and u : t → type = | c : u «leaf¦laef»;",
        "rec f : [ ⊢ size] → Answer = fun [ ⊢ more N] ⇒ Yes | [ ⊢ «none¦noen»] ⇒ Never;",
        "rec f : Answer → Answer = fun Yes ⇒ Yes | (Both a b) ⇒ a | «Never¦Nevre» ⇒ Yes;",
    ]);
}

#[test]
fn a_variable_that_is_meant_as_one_gets_no_lint() {
    for text in [
        "LF small : size → type = | a : small None | b : small none1 | c : small none';",
        "LF round : shape → type = | a : round nine;",
        "rec f : Answer → Answer = fn a ⇒ let never = a in let yes = a in a;",
        "rec f : [ ⊢ shape] → Answer = fun [ ⊢ nine] ⇒ Yes;",
    ] {
        assert_eq!(blamed(text), [""; 0], "{text}");
    }
}

#[test]
fn a_nested_match_gets_its_parentheses() {
    check(&[
        "rec f : [ ⊢ size] → Answer → Answer = / total / fn n, a ⇒ case n of
         | [ ⊢ none] ⇒ «(¦»case a of
           | Yes ⇒ a
           | b ⇒ b«)¦»
         | [ ⊢ more none] ⇒ a
         | [ ⊢ more (more N)] ⇒ a;",
        "rec f : [ ⊢ size] → [ ⊢ size] → Answer = / total / fn n, m ⇒ case n of
         | [ ⊢ none] ⇒ «(¦»case m of
           | [ ⊢ none] ⇒ Yes
           | [ ⊢ more M] ⇒ Never«)¦»
         | [ ⊢ more N] ⇒ Never;",
        "rec f : [ ⊢ size] → Answer → Answer = fn n, a ⇒ case n of [ ⊢ none] ⇒ «(¦»case a of b ⇒ b«)¦» | [ ⊢ more N] ⇒ a;",
    ]);
}

#[test]
fn an_unreachable_branch_moves_up_or_goes() {
    check(&[
        "rec f : Answer → Answer = fn a ⇒ case a of\n| Yes ⇒ a\n| b ⇒ b«¦\n| c ⇒ c % spare»\n;",
        "rec f : Answer → Answer = fn a ⇒ case a of\r\n| b ⇒ a % kept\r\n«¦| c ⇒ Never\r\n»;",
        "rec f : Answer → Answer = fun Yes ⇒ Yes | b ⇒ b«¦ | Yes ⇒ Never»;",
        "rec f : Answer → Answer = fn a ⇒ case a of\n| Yes ⇒ a\n«| Never ⇒ Yes\n¦»| b ⇒ b\n«¦| Never ⇒ Yes\n»;",
    ]);
}

#[test]
fn arguments_are_counted() {
    check(&[
        "rec f : [ ⊢ size] → Answer = fun [ ⊢ none] ⇒ Yes | [ ⊢ more« _¦»] ⇒ Yes;",
        "rec f : Answer → Answer = fn a ⇒ Both a a«¦ a»;",
        "let v = [ ⊢ more «(more none)¦more none»];",
        "rec f : (Answer → Answer) → Answer = fn h ⇒ f «(¦»fn a ⇒ a«)¦»;",
    ]);
    assert!(
        message("rec f : [ ⊢ fits (more none) (more none)] = [ ⊢ fits_more];")
            .starts_with("`fits_more` needs one more argument")
    );
    assert!(message("rec f : [ ⊢ shape] → Answer = fun [ ⊢ join] ⇒ Yes;").starts_with("`join` needs 2 more arguments"));
}

#[test]
fn old_syntax_is_brought_up_to_date() {
    check(&[
        "«LF¦datatype» t : type = | c : t;\nlet v = [ ⊢ c];",
        "«inductive¦datatype» T : ctype = | C : T;",
        "«--infix join 3 left.¦#infix join 3 left»\nlet v = Yes;",
        "let v = [x : shape« ⊢¦.» x];",
        "rec f : {g : shapes} {«#p : #¦#p : »[g ⊢ shape]} Answer = mlam g, #p ⇒ Yes;",
        "rec f : {g : shapes} {h : shapes} {«$W : $¦#W : »[h ⊢ g]} [g ⊢ shape] → [h ⊢ shape] =
         mlam g, h, «$¦#»W ⇒ fn e ⇒ let [g ⊢ E] = e in [h ⊢ E[«$¦#»W]];",
    ]);
    assert!(message("typedef T : ctype = {g : shapes} {#W : [g ⊢ g]} Answer;").contains("Write `$W : $[g ⊢ g]`.\n"));
}

#[test]
fn what_a_message_says_about_a_declaration_is_done() {
    check(&[
        "«¦--not» rec f : Answer = Yes;",
        "«--coverage\n¦»let v = Yes;«¦ --coverage»",
        "inductive T : ctype = | K : «(g : paired) ¦»[g ⊢ shape] → T;",
        "«stratified¦inductive» T : [ ⊢ size] → ctype = | K : (T [ ⊢ N] → Answer) → T [ ⊢ more N];",
        "rec f : [x : shape ⊢ shape] = [«x : shape¦x» ⊢ dot];",
        "rec f : {g : shapes} [g ⊢ shape] = mlam g ⇒ [«g¦» ⊢ dot];",
        "inductive Two : ctype = | Pair : (g : shapes) [g ⊢ shape] → [g ⊢ shape] → Two;
         rec f : Two → Answer = fn t ⇒ let Pair [h ⊢ S] [«h¦k» ⊢ T] = t in Yes;",
    ]);
}

#[test]
fn a_miscounted_measure_is_one_error() {
    let body = "fn e, s ⇒ case s of [ ⊢ join S T] ⇒ Both (f e [ ⊢ S]) (f e [ ⊢ T]) | t ⇒ Yes;";
    let with =
        |call: &str| format!("rec f : [ ⊢ fits A B] → [ ⊢ shape] → Answer = / total s «(f _ _ _ s)¦{call}» / {body}");
    check(&[&with("(f _ _ s)"), &with("(f _ _ _ _ s)"), &with(""), &with("(f _ _ _ t)")]);
}

#[test]
fn a_miscounted_measure_blames_no_other_function_of_its_group() {
    let function = |name: &str, blanks: &str, other: &str| {
        format!(
            "rec {name} : [ ⊢ fits A B] → [ ⊢ shape] → Answer = / total s ({name} {blanks} s) /
             fn e, s ⇒ case s of [ ⊢ join S T] ⇒ {other} e [ ⊢ S] | t ⇒ Yes"
        )
    };
    check(&[&format!("{} and {};", function("f", "_ _ _", "g"), function("g", "«_ _ _¦_ _»", "f"))]);
}

#[test]
fn a_lemma_is_declared_total_only_if_it_is() {
    let user = "rec use : [ ⊢ fits (more none) none] → [ ⊢ void] = / total / fn d ⇒ absurd d;";
    check(&[&format!("rec absurd : [ ⊢ fits (more A) none] → [ ⊢ void] =« / total /¦» fn d ⇒ impossible d;\n{user}")]);
    let titles = |text: &str| -> Vec<String> {
        let at = TextRange::empty(TextSize::of("rec "));
        let actions = Fixture::new(&[THEORY, text]).ask(|it, project| it.actions(it.units(project)[1], at, &|_| true));
        actions.into_iter().map(|action| action.title).collect()
    };
    assert_eq!(titles("rec f : Answer = Yes;"), ["Declare f total"]);
    for text in
        ["rec f : [ ⊢ void] = f;", "rec f : Answer → Answer = fun Yes ⇒ Yes;", "rec f : Answer = / trust / Yes;"]
    {
        assert_eq!(titles(text), [""; 0], "{text}");
    }
}

#[test]
fn correct_code_is_not_blamed() {
    let typo = "LF pack : size → type = | packed : fits none N → pack N;
        rec f : [ ⊢ pack N] → Answer = fun [ ⊢ unheard_of D] ⇒
        case [ ⊢ packed D] of [ ⊢ packed E] ⇒ case [ ⊢ E] of [ ⊢ fits_none] ⇒ Yes | [ ⊢ F] ⇒ Yes;";
    assert_eq!(blamed(typo), ["type/higher-order-variable unheard_of"]);
    let unrefined = "rec f : [ ⊢ same S T] → [ ⊢ same T S] = fn e ⇒ let [ ⊢ itslef] = e in [ ⊢ itself];";
    assert_eq!(blamed(unrefined), ["scope/unbound-name itslef"]);
}

#[test]
fn mistakes_in_other_branches_are_still_reported() {
    let text = "rec f : Answer → Answer = fn a ⇒ case a of | Yes ⇒ [ ⊢ dot] | Never ⇒ let = a in a | b ⇒ c;";
    assert_eq!(blamed(text), ["type/mismatch [ ⊢ dot]", "syntax/unexpected-token =", "scope/unbound-name c"]);
    let chain = "rec f : [ ⊢ size] = let x = lost in let y = gone in [ ⊢ dot];";
    assert_eq!(blamed(chain), ["scope/unbound-name lost", "scope/unbound-name gone", "type/mismatch dot"]);
}
