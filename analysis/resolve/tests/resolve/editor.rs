//! Occurrences, locals in scope and comments. In a source, `§` marks the cursor.

use beluga_resolve::{Index, PartId, PartSource, SourceMap, Target, documentation, hir::Span, index};
use beluga_syntax::{TextSize, parse};

use crate::{PRELUDE, Project, range};

fn index_of(project: &Project, (id, source): &(PartId, PartSource)) -> Index {
    index(&source.green, project.scopes.info(*id).unwrap(), &project.scopes.at(*id))
}

/// The project, and the part and token at the cursor.
fn locate(marked: &str) -> (Project, (PartId, PartSource), u32) {
    let cursor = TextSize::new(marked.find('§').unwrap() as u32);
    let project = Project::new(&[PRELUDE, &marked.replace('§', "")]);
    let part = project.parts().into_iter().rfind(|(_, source)| source.offset <= cursor).unwrap();
    let token = SourceMap::new(&part.1.green).token_at(cursor - part.1.offset).unwrap();
    (project, part, token)
}

/// `!` marks the binder of the name at the cursor, and `@` its other occurrences.
#[track_caller]
fn check_occurrences(marked: &str) {
    let (project, home, token) = locate(&marked.replace(['!', '@'], ""));
    let target = index_of(&project, &home).occurrence_at(token).unwrap().target;
    let mut source = marked.replace(['!', '@', '§'], "");
    for part in project.parts().iter().rev().filter(|part| part.0 == home.0 || !matches!(target, Target::Local(_))) {
        for found in index_of(&project, part).occurrences.iter().rev().filter(|found| found.target == target) {
            let start = range(&part.1, Span { start: found.token, end: found.token + 1 }).start;
            source.insert(start, if found.is_binder { '!' } else { '@' });
        }
    }
    assert_eq!(source, marked.replace('§', ""));
}

#[test]
fn declarations_occur_in_pragmas_measures_and_labels() {
    check_occurrences("--infix @f. rec !§f : Wrap -> Wrap -> Wrap = / total x (@f x _) / fn x => x @f (fn f => f);");
    check_occurrences("!a : type. --name @§a A. c : @a -> @a. a : type. d : a.");
    check_occurrences("LF a : type = !§c : a; proof p : Wrap = split [|- @c] as case @c: { | ; ? };");
    check_occurrences("let v = fun s .@§Now => s.Later.@Now;");
}

#[test]
fn each_segment_of_a_path_is_an_occurrence() {
    check_occurrences("module !M = struct a : type. end --abbrev @§M @N. --open @M. c : @M.a -> type.");
    check_occurrences("module M = struct !a : type. end --open M. c : M.@§a -> @a -> type.");
}

#[test]
fn locals_occur_within_their_scope() {
    check_occurrences("let v = mlam K => fun [|- add !K @§K] => [|- @K] | x => [|- K];");
    check_occurrences("LF a : type = | c : same !§K @K -> a | d : same K K -> a;");
    check_occurrences("rec f : Wrap = / total @§x (f _ !x) / fn x => x;");
}

#[test]
fn the_locals_in_scope_are_listed_innermost_first() {
    let cases = [
        ("rec f : Wrap = fn x, y, _ => mlam g => let (x, [|- K]) = y in [g, z |- §?];", "z K x g y"),
        ("rec f : Wrap = fn x => let y = §x in y;", "x"),
        ("rec f : Wrap = fn x => case x of Box y => y | Box z => §| w => w;", "x"),
        ("rec f : Wrap = fn x => case x of Box y => y | Box z §=> | w => w;", "z x"),
        ("rec f : {g:nums} [g |- same §K L] = ?;", "g L K"),
        ("proof p : Wrap = by Box as a; intros { K : (|- num) | b : Wrap ; §? };", "b K"),
    ];
    for (marked, expected) in cases {
        let (project, part, token) = locate(marked);
        let index = index_of(&project, &part);
        let names: Vec<_> = index.locals_at(token).iter().map(|id| index.locals[id.0 as usize].name.as_str()).collect();
        assert_eq!(names.join(" "), expected, "{marked}");
    }
}

#[test]
fn comments_describe_the_declaration_beside_them() {
    let cases = [
        ("% far\n\n% one\n%% two\nrec §f : T = ?;", Some("one\ntwo")),
        ("%{{\n  Title\n    code\n}}%\n\nLF §a : type = ;", Some("Title\n  code")),
        ("LF a : type =\n% first\n| §b : a % not this\n| c : a;", Some("first")),
        ("LF a : type =\n| b : a % of b\n| §c : a; % of c", Some("of c")),
        ("rec f : T = ?\n%{ second }%\nand rec §g : T = ?;", Some("second")),
        ("a : type. % of a\n§b : a.", None),
        ("% far\n\n§a : type.", None),
    ];
    for (marked, expected) in cases {
        let cursor = TextSize::new(marked.find('§').unwrap() as u32);
        assert_eq!(documentation(&parse(&marked.replace('§', "")).file(), cursor).as_deref(), expected, "{marked}");
    }
}
