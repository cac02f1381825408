//! Past a limit, one declaration fails and proves nothing. Well within it, a proof is accepted.

use beluga_analysis::FILE_SIZE_LIMIT;

use crate::folder::{Folder, text};

const PREAMBLE: &str = "
LF t : type = | o : t | s : t → t | pair : t → t → t | lam : (t → t) → t;
LF n : type = | z : n | next : n → n;
LF grown : (t → t) → type =
| seed : grown (\\x. s x)
| wider : grown F → grown (\\x. pair (F x) (F (s x)))
| deeper : grown F → grown (\\x. F (F x));
LF built : t → type = | base : built o | doubled : built X → built (pair X X) | longer : built X → built (s X);
LF goal : type = | trivial : goal | by_growing : grown F → goal | by_comparing : built X → built X → goal;
";

/// The nesting that every construct must allow.
const DEPTH: usize = 2_000;

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), middle, &close.repeat(depth)].concat()
}

fn codes(folder: &Folder, path: &str) -> Vec<String> {
    folder.json(&format!("check {path}")).1.iter().map(|row| text(&row["code"]).to_owned()).collect()
}

/// The body is that of a lemma, which another function uses. A sound and a wrong function follow.
#[track_caller]
fn reaches(code: &str, declarations: &str, body: &str) {
    let source = format!(
        "{PREAMBLE}{declarations}
        rec lemma : [ ⊢ goal] = / total / {body};
        rec user : [ ⊢ goal] = / total / lemma;
        rec sound : [ ⊢ goal] = / total / [ ⊢ trivial];
        rec wrong : [ ⊢ goal] = / total / [ ⊢ o];"
    );
    let folder = Folder::new(&[("a.bel", &source)]);
    let pairs = |command: &str, keys: [&str; 2]| -> Vec<_> {
        let (status, rows) = folder.json(command);
        assert_eq!(status, 1);
        rows.iter().map(|row| keys.map(|key| text(&row[key])).join(" ")).collect()
    };
    assert_eq!(pairs("check a.bel", ["declaration", "code"]), [&format!("lemma {code}"), "wrong type/mismatch"]);
    let statuses = ["lemma failed", "user conditional", "sound proved", "wrong failed"];
    assert_eq!(pairs("status a.bel", ["name", "status"]), statuses);
}

#[test]
fn exponential_substitution_is_cut_short() {
    reaches("limit/work", "", &format!("[ ⊢ by_growing {}]", nest("(wider ", "seed", ")", 60)));
}

#[test]
fn exponential_unification_is_cut_short() {
    reaches("limit/work", "", &format!("[ ⊢ by_comparing {0} {0}]", nest("(doubled ", "base", ")", 60)));
}

#[test]
fn exponential_depth_does_not_overflow_the_stack() {
    reaches("limit/depth", "", &format!("[ ⊢ by_growing {}]", nest("(deeper ", "seed", ")", 40)));
}

/// The branches do cover, since two pigeons must share a hole, but splitting needs 10! cases to see it.
#[test]
fn exponential_coverage_is_cut_short() {
    const HOLES: usize = 10;
    let holes: String = (0..HOLES).map(|hole| format!("| hole{hole} : hole ")).collect();
    let declarations =
        format!("LF hole : type = {holes}; LF flock : type = | all : {} flock;", "hole → ".repeat(HOLES + 1));
    let mut branches = String::new();
    for (first, second) in (0..=HOLES).flat_map(|first| (0..first).map(move |second| (first, second))) {
        for hole in 0..HOLES {
            let place = |pigeon| if pigeon == first || pigeon == second { format!(" hole{hole}") } else { " _".into() };
            branches += &format!("| [ ⊢ all{}] ⇒ x\n", (0..=HOLES).map(place).collect::<String>());
        }
    }
    let body = format!("let f = ((fn x ⇒ case x of {branches}) : [ ⊢ flock] → [ ⊢ flock]) in [ ⊢ trivial]");
    reaches("limit/work", &declarations, &body);
}

#[test]
fn nesting_past_the_limit_fails_one_declaration() {
    reaches("limit/nesting", "", &nest("(", "[ ⊢ trivial]", ")", 6_000));
}

#[test]
fn every_construct_may_be_nested_deeply() {
    let (term, endo) = (nest("(s ", "o", ")", DEPTH), "[ ⊢ n] → [ ⊢ n]");
    let split = |level| format!("case [ ⊢ N{level}] of [ ⊢ z] ⇒ [ ⊢ z] | [ ⊢ next N{}] ⇒ ", level + 1);
    let (indexed, curried) = (format!("[ ⊢ built {term}]"), nest("[ ⊢ n] → ", "[ ⊢ n]", "", DEPTH));
    let functions = [
        (endo, "fn x ⇒ x".to_owned()),
        ("[ ⊢ t]", format!("[ ⊢ {term}]")),
        ("[ ⊢ t]", format!("[ ⊢ {}]", nest("lam \\x. ", "x", "", DEPTH))),
        (&indexed, format!("[ ⊢ {}]", nest("longer (", "base", ")", DEPTH))),
        ("[ ⊢ t] → [ ⊢ t]", format!("fn x ⇒ case x of [ ⊢ {term}] ⇒ x | y ⇒ y")),
        ("[ ⊢ n]", nest("f0 (", "[ ⊢ z]", ")", DEPTH)),
        (&curried, nest("fn x ⇒ ", "x", "", DEPTH)),
        (endo, format!("fn x ⇒ {}", nest("let x = x in ", "x", "", DEPTH))),
        (endo, format!("fn x ⇒ {}", nest("let [ ⊢ N] = x in ", "[ ⊢ N]", "", DEPTH))),
        (endo, format!("fn x ⇒ {}", nest("case x of [ ⊢ z] ⇒ x | [ ⊢ next N] ⇒ ", "x", "", DEPTH))),
        ("{N : [ ⊢ n]} [ ⊢ n]", format!("mlam N0 ⇒ {}[ ⊢ z]", (0..DEPTH).map(split).collect::<String>())),
    ];
    let declare =
        |(number, (ty, body)): (usize, &(&str, String))| format!("rec f{number} : {ty} = / total / {body};\n");
    let source = PREAMBLE.to_owned() + &functions.iter().enumerate().map(declare).collect::<String>();
    let (status, rows) = Folder::new(&[("a.bel", &source)]).json("status a.bel");
    assert_eq!(rows.iter().map(|row| text(&row["status"])).collect::<Vec<_>>(), functions.map(|_| "proved"));
    assert_eq!(status, 0);
}

/// Each of these would run out of its budget, were the work exponential or quadratic.
#[test]
fn shared_deep_and_wide_proofs_stay_within_the_budget() {
    let chain = |line: &dyn Fn(usize, usize) -> String| (0..60).map(|at| line(at + 1, at)).collect::<String>();
    let nodes = chain(&|next, at| format!("let t{next} = Node t{at} t{at} in "));
    let terms = chain(&|next, at| format!("let [ ⊢ T{next}] = [ ⊢ pair T{at} T{at}] in "));
    let tuples = chain(&|next, at| format!("let t{next} = (t{at}, t{at}) in "));
    let (deep, shallower) = (nest("(Node Leaf ", "t", ")", 300), nest("(Node Leaf ", "t", ")", 299));
    let each = |line: &dyn Fn(usize) -> String| (0..20_000).map(line).collect::<String>();
    let (constants, branches) = (each(&|at| format!("| c{at} : wide ")), each(&|at| format!("| [ ⊢ c{at}] ⇒ w ")));
    let (indices, kind) = ((0..12).map(|at| format!("[ ⊢ X{at}] ")).collect::<String>(), "[ ⊢ n] → ".repeat(13));
    let link = |at| {
        format!(
            "and inductive L{at} : {kind} ctype = | M{at} : L{} {indices}[ ⊢ N] → L{at} {indices}[ ⊢ N] ",
            (at + 1) % 9
        )
    };
    let links: String = (1..9).map(link).collect();
    let source = format!(
        "{PREAMBLE} inductive Tree : ctype = | Leaf : Tree | Node : Tree → Tree → Tree; LF wide : type = {constants};
        rec nodes : Tree → Tree → Tree = / total {{1 2}} /
          fn a, t0 ⇒ case a of Leaf ⇒ a | Node b c ⇒ {nodes} nodes b t60;
        rec terms : [ ⊢ t] → [ ⊢ t] = / total / fn x ⇒ let [ ⊢ T0] = x in {terms} [ ⊢ T60];
        rec tuples : Tree → Tree = / total / fn t0 ⇒ {tuples} t0;
        rec deep : Tree → Tree = / total 1 / fn a ⇒ case a of {deep} ⇒ deep {shallower} | b ⇒ b;
        rec many : [ ⊢ wide] → [ ⊢ wide] = / total / fn w ⇒ case w of {branches};
        stratified L0 : {kind} ctype = | M0 : (L1 {indices}[ ⊢ N] → Tree) → L0 {indices}[ ⊢ next N] {links};"
    );
    assert_eq!(codes(&Folder::new(&[("a.bel", &source)]), "--strict a.bel"), [""; 0]);
}

#[test]
fn a_project_is_limited_in_its_files_and_in_its_depth() {
    let folder = Folder::new(&[("0.cfg", "large.bel\n1.cfg\nwrong.bel"), ("wrong.bel", "c : unknown → type.")]);
    folder.write("large.bel", vec![b' '; FILE_SIZE_LIMIT + 1]);
    for level in 1..=200 {
        folder.write(&format!("{level}.cfg"), format!("{}.cfg", level + 1));
    }
    let mut found = codes(&folder, "0.cfg");
    found.sort();
    assert_eq!(found, ["limit/file-size", "limit/project-size", "scope/unbound-name"]);
}

#[test]
fn thousands_of_implicit_witnesses_are_opened_in_one_expression() {
    let source = format!(
        "{PREAMBLE}coinductive Walk : [ ⊢ n] → ctype =
        | Done : Walk [ ⊢ N] :: [ ⊢ goal] | On : Walk [ ⊢ N] :: exists (K : [ ⊢ n]) Walk [ ⊢ K];
        rec far : Walk [ ⊢ z] → [ ⊢ goal] = / total / fn w ⇒ w {} .Done;",
        ".On ".repeat(4 * DEPTH)
    );
    assert_eq!(codes(&Folder::new(&[("a.bel", &source)]), "a.bel"), [""; 0]);
}
