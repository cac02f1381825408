//! Each case marks its changes as `«old¦new»`.

use beluga_migrate::{Migrated, Reading, migrate};

const TERMS: &str = "tp : type. o : tp. tm : type. lam : (tm -> tm) -> tm. app : tm -> tm -> tm.
oft : tm -> tp -> type. schema ctx = tm;\n";

fn side(marked: &str, side: usize) -> String {
    let pieces = marked.split(['«', '»']).enumerate();
    pieces.map(|(index, piece)| if index % 2 == 0 { piece } else { piece.split('¦').nth(side).unwrap() }).collect()
}

fn run(texts: &[String]) -> Vec<Migrated> {
    migrate(&texts.iter().map(String::as_str).collect::<Vec<_>>(), Reading::Likely)
}

#[track_caller]
fn check_project(files: &[&str]) {
    let [old, new] = [0, 1].map(|which| files.iter().map(|file| side(file, which)).collect::<Vec<_>>());
    for before in [&old, &new] {
        for ((migrated, before), after) in run(before).iter().zip(before).zip(&new) {
            assert_eq!(migrated.unread, [], "in {before}");
            assert_eq!(migrated.apply(before), *after);
            assert_eq!(beluga_syntax::parse(after).errors(), []);
        }
    }
}

#[track_caller]
fn check(marked: &str) {
    check_project(&[TERMS, marked]);
}

#[test]
fn an_existential_type_is_read_and_kept() {
    check("rec f : (g : ctx) exists {M : [g |- tm]} (T : [ |- tp]) [g |- oft «(M ..)¦M[..]» T[]] * [g |- tm] = ?;");
}

#[test]
fn substitutions_get_brackets() {
    check(
        "let f = fn e => let [g |- lam \\x. «M .. x¦M[.., x]»] = e in [g |- app «(M .. (M..(lam \\y.y)))¦M[.., M[.., (lam \\y.y)]]» «(#p.1 ..)¦#p.1[..]»];",
    );
    check("let f = [g |- app«(M…)(N … x)¦ M[…] N[…, x]»]; let h = [x : tm |- app «(M x)¦M[x]» «(N ^ x)¦N[x]»];");
    check("let f = [g, b |- «D .. <b.1, b.2>¦D[.., <b.1; b.2>]»];");
}

#[test]
fn half_converted_text_is_finished() {
    check("«inductive¦LF» t : type = ; let f = [g, x |- app («M[..] x¦M[.., x]») «(N .., x)¦N[.., x]»];");
    check("let f = [g, x, y |- «M.., x¦M[.., x]»]; let h = [g, x |- M[<«N ..,¦N[..];» x>]];");
}

#[test]
fn a_bare_variable_was_closed() {
    check(
        "rec f : [g |- oft «(M ..)¦M[..]» «T¦T[]»] -> [x : oft N T, y : oft «N¦N[]» o |- tm] -> [ |- oft (lam \\x. «N¦N[]») T] = ?;",
    );
    check("c : {x : tm} oft (M x) T. rec f : [g |- {U : tp} oft «(M ..)¦M[..]» U] = ?;");
}

#[test]
fn an_operator_is_no_substitution() {
    check(
        "to : tp -> tp -> tp. «#infix to 3 right¦--infix to 3 right.»\nlet f = [g |- «A ..¦A[..]» to «B¦B[]» to «C .. x¦C[.., x]»];",
    );
}

#[test]
fn a_bare_variable_goes_with_its_neighbours() {
    let old = "let f = [g |- app «(M ..)¦M[..]» «(N ..)¦N[..]»];";
    check_project(&[TERMS, old, "let h = [g |- «M¦M[]»];", "let k = [g, x |- app M[..] N];"]);
    check("let f = [g, x |- app M[..] N[..]]; let h = [g |- app «(M ..)¦M[..]» N];");
    check("«datatype¦LF» t : type = ; let f = [g |- app M N];");
    let other = migrate(&[TERMS, "datatype t : type = ; let f = [g |- M];"], Reading::Other);
    assert_eq!(other[1].edits[1].1, "M[]");
}

#[test]
fn boxes_get_turnstiles() {
    check(
        "rec f : [«g.tm¦g |- tm»] -> [«.¦ |-» tp] = fn e => let [g, b : block (x : tm, u : oft x o)«.¦ |- »b.x] = e in f «<g, x. x>¦[g, x |- x]» «box(g. _)¦[g |- _]»;",
    );
    check(
        "rec f : «tm[g]¦[g |- tm]» -> «(oft x o) [x : tm]¦[x : tm |- oft x o]» -> «tp[ ]¦[ |- tp]» = fn e => case e of «[g] lam \\x. x¦[g |- lam \\x. x]» => f («[ ] o¦[ |- o]»);",
    );
    check("rec f : {M : «g ⊢ tm¦[g ⊢ tm]»} [g«.¦ ⊢» tm] = ?;");
}

#[test]
fn contexts_were_explicit_with_a_star() {
    check("rec f : {g : «(ctx)*¦ctx»} {M«::tm[g]¦:[g |- tm]»} «tm[g]¦[g |- tm]» = «FN¦mlam» g => mlam M => «[g] M ..¦[g |- M[..]]»;
        rec h : «{g : ctx} tm[g]¦(g : ctx) [g |- tm]» -> «tm[g]¦[g |- tm]» = fn e => «[g] lam \\x. x¦[_ |- lam \\x. x]»;");
}

#[test]
fn a_last_field_gets_a_name() {
    check("schema c = some [t : tp] block «u : tm. oft u t¦(u : tm, u':oft u t)» + tp;");
    check(
        "let f = h [g, b : block «x : tm . oft x o¦(x : tm, u:oft x o)»] [g, b : block x : tm, u : oft x o«.¦ |-» b.1];",
    );
    check("rec f : [g, b : block x : tm, y : tm«.¦ |-» oft b.1 o] = ?;");
}

#[test]
fn substitutions_and_parameters_are_marked() {
    check("rec f : [ |- tm] = case x of «¦$»[h, y : tm |- $S[..]] : «¦$»[h, y : tm |- h] => x;");
    check(
        "rec f : {«#S : [h¦$S : $[h» |- g]} {#p : «[¦#[»g |- tm]} [h |- oft #p[«#¦$»S] o] =
        mlam «#¦$»S, #p => f «[h, x |- #S¦$[h, x |- $S»[..], x] [g |- #p] (f «[h |-#S¦$[h |- $S»]) (f «¦$»[h |- _]);",
    );
    check(
        "«datatype¦inductive» R : {«#S : g[h]¦$S : $[h |- g]»} ctype = | N : R «[ $¦$[ |-» ^ ] | C : R «[h, x : tm $ #S[..] x¦$[h, x : tm |- $S[..], x»];",
    );
    check(
        "inductive R : {«#S:¦$S:» «|- g¦$[ |- g]»} ctype = | C : R «[h, x : tm |- ^, x]¦$[h, x : tm |- x]» -> [h, x«¦:tm» |- tm] -> R «¦$»[h, x |- ..];",
    );
    check("rec f : {$S : «¦$»[h |- g]} {#P : «¦#»[g |- tm]} [g |- oft #P o] = mlam $S, #P => [g |- #P];");
}

#[test]
fn scripts_are_read() {
    check(
        "proof f : {$S : «¦$»[h |- g]} [ |- tp] = intros { g : ctx, h : ctx, $S : «¦$»(h |- g) | ; by f «¦$»[h |- $S] as x; solve x };",
    );
}

#[test]
fn datatypes_say_what_they_are() {
    check(
        "«datatype¦LF» a : type = | c : b and b : type = ;
        «datatype¦inductive» T : ctype = | C : ([ |- a] -> U) -> T and «¦inductive »U : ctype = ;
        «datatype¦stratified» V : [ |- tp] -> ctype = | F : ({M : [ |- tm]} V [ |- A] -> T) -> V [ |- o];
        «#stratified 1 datatype¦stratified» W : ctype = ;",
    );
}

#[test]
fn codata_is_observed_from_the_right() {
    check("coinductive S : ctype = | Hd : S :: T and «¦inductive »T : ctype = | C : S -> T;");
    check(
        "«codatatype¦coinductive» S : ctype = | Hd : S «->¦::» [ |- tp] | Tl : S «->¦::» S;
        rec f : S -> S = fn s => «cofun Hd¦fun .Hd» => «Hd (Tl s)¦(s .Tl) .Hd» | «¦.»Tl => «.Tl s¦s .Tl»;",
    );
}

#[test]
fn expressions_that_are_gone() {
    check("rec f : [ |- tp] = impossible e« in [ ]¦» and «¦rec »h : [ |- tp] = let x = impossible e in [ |- o];");
    check("let f = «case e of {}¦impossible e»; let h = case e of x => x« | [g |- {}]¦»;\n«¦let it = »f h;");
    check(
        "«¦inductive Bool : ctype = | ttrue : Bool | ffalse : Bool;\n\n»rec f : «bool¦Bool» = «if f then¦(case f of ttrue =>» ffalse «else f¦| ffalse => f)» and «¦rec »h : Bool = f;",
    );
}

#[test]
fn pragmas_in_comments_wake_only_in_an_old_project() {
    check(
        "«%coverage¦--coverage»\n«datatype¦LF» t : type = ; «%name¦--name» t T x. % t\n%name u U.\n%name the thing\n%infix left 3 t.\n«%query¦--query» 1 * D : t.",
    );
    check("%coverage\nt : type. %name t T.");
    check(
        "«¦--nostrengthen\n»«datatype¦LF» t : type = ;\n«%nostrengthen¦»\nmodule M = struct end; «#open M¦--open M.»\n",
    );
    check("«```¦%{{»It's 100% (LF«```¦}}%» t : type.");
}

#[test]
fn names_that_are_taken_get_primes() {
    check_project(&[
        "«fun¦fun''» : type. fun' : type. «le_<¦le_lt» : «fun¦fun''». «=>*¦=›*» : type.",
        "c : {«by¦by'» : «fun¦fun''»} p «by le_<¦by' le_lt» -> «=>*¦=›*».",
    ]);
    check(
        "rec «oft¦oft'» : [ |- tm] = / total («oft¦oft'») / fn «o¦o'» => fn app => «oft o¦oft' o'» [ |- o]; let x : [ |- oft M T] = «oft¦oft'»;",
    );
    check("inductive T : ctype = | «T¦T'» : T; rec f : [ |- oft M «T¦T''»] -> T = fn x => case x of «T¦T'» => x;");
    check("rec f : [ |- tm] = mlam g => fn «g¦g'» => f [g] «g¦g'»;");
}

#[test]
fn a_late_constant_joins_its_family() {
    check_project(&["a : type.\n«¦c : a.\n»schema s = a;\n«c : a.¦»\nb : type. d : b -> a.\nlet x = [«.¦ |-» c];"]);
}

#[test]
fn comments_and_lines_stay() {
    check("let f = [g«.¦ |-» %{ M .. }% «M¦M[» % why\r\n  ..«¦,» %{ and }% x«¦]»]; % [g. M ..]\r\n");
}

#[test]
fn what_cannot_be_read_is_left_and_listed() {
    let text = "rec f : [g. tm] = fn x => x == x;\nlet y = [g. x];\nrec h : [ctx] -> T = ?;".to_owned();
    let migrated = &run(std::slice::from_ref(&text))[0];
    assert_eq!(migrated.apply(&text), text.replace("[g. x]", "[g |- x]"));
    let unread: Vec<_> = migrated.unread.iter().map(|it| (&text[it.token], &it.reason[..14])).collect();
    assert_eq!(unread, [("==", "`==` is gone; "), ("]", "a context is n")]);
}

#[test]
fn any_text_is_migrated_without_a_panic_or_a_lost_comment() {
    // The cases above, as this file spells them.
    let tests = include_str!("forms.rs").split("#[test]").skip(1).take_while(|test| !test.contains("include_str"));
    let whole = side(&tests.collect::<String>(), 0);
    let cases: Vec<Vec<_>> = whole.split('"').skip(1).step_by(2).map(|case| case.split(' ').collect()).collect();
    let pieces = cases.concat();
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..20_000 {
        let mut words = random.choice(&cases).unwrap().clone();
        for _ in 0..random.usize(..3) {
            let at = random.usize(..words.len());
            words[at] = if random.bool() { "" } else { random.choice(&pieces).unwrap() };
        }
        words.insert(random.usize(..=words.len()), "%{ kept }%");
        let text = TERMS.to_owned() + &words.join(" ").replace("\\\\", "\\");
        assert!(run(std::slice::from_ref(&text))[0].apply(&text).contains("%{ kept }%"), "{text}");
    }
}
