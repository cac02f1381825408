//! Scopes across files, and what stays equal across edits.

use beluga_resolve::hir::DeclId;
use beluga_resolve::{Definition, Names, Scope, Scopes, outline};
use beluga_syntax::parse;

use crate::{PRELUDE, Project, SAMPLE};

fn last_scope(project: &Project) -> Scope<'_> {
    project.scopes.at(project.parts().last().unwrap().0)
}

fn id(scope: Scope, name: &str) -> DeclId {
    let Some(Definition::Declaration { id, .. }) = scope.lookup(None, name) else { panic!("`{name}` is not declared") };
    id
}

#[test]
fn blanks_and_comments_change_nothing() {
    let (before, after) = (Project::new(&[SAMPLE]), Project::new(&[&SAMPLE.replace(" : ", " %{ }%\n:  ")]));
    assert_eq!(before.scopes, after.scopes);
    for (old, new) in before.parts().iter().zip(&after.parts()) {
        assert_eq!(before.lower(old), after.lower(new));
    }
}

#[test]
fn an_edit_in_a_body_changes_that_part_only() {
    for edited in ["count [g |- B] in", "count (g [ in"] {
        let (before, after) = (Project::new(&[SAMPLE]), Project::new(&[&SAMPLE.replace("count [g |- A] in", edited)]));
        assert_eq!(outline(&before.parses[0].file()), outline(&after.parses[0].file()));
        assert_eq!(before.parts().iter().zip(after.parts()).filter(|(old, new)| old.1.green != new.1.green).count(), 1);
    }
}

#[test]
fn ids_survive_new_declarations_and_tell_namesakes_apart() {
    let (before, after) =
        (Project::new(&[PRELUDE, "let v = o;"]), Project::new(&[&format!("a : type. {PRELUDE}"), "let v = o;"]));
    assert_eq!(id(last_scope(&before), "up"), id(last_scope(&after), "up"));
    let twice = outline(&parse("a : type. a : type.").file());
    let scopes = Scopes::new(&[(7, &twice), (7, &twice)]);
    let ids: std::collections::HashSet<_> = [scopes.parts(0), scopes.parts(1)].concat().into_iter().collect();
    assert_eq!(ids.len(), 4);
}

#[test]
fn a_family_lists_its_members_in_order() {
    let project = Project::new(&[
        PRELUDE,
        "a : type. r : a -> a -> type. --infix r. x : a. p : x r x. --not no : a. y : {z:a} (a <- z r z). let v = o;",
    ]);
    let members = |family| {
        let members = project.scopes.members(id(last_scope(&project), family)).iter();
        members.map(|&member| project.scopes.declaration(member).unwrap().name.as_str()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(["a", "r", "num", "Feed"].map(members), ["x y", "p", "o up add mul", "Now Later"]);
}

#[test]
fn global_pragmas_hold_for_their_own_file() {
    let project =
        Project::new(&["--coverage --nostrengthen a : type.", "b : type.", "--coverage --warncoverage c : type."]);
    let options = [0, 1, 2].map(|file| {
        let info = project.scopes.info(*project.scopes.parts(file).last().unwrap()).unwrap();
        (info.coverage, info.strengthen)
    });
    assert_eq!(options, [(true, false), (false, true), (false, true)]);
}

#[test]
fn a_declaration_is_printed_by_its_shortest_name() {
    let library = "module Outer = struct module Inner = struct a : type. end end";
    let cases = [
        ("", "Outer.Inner.a"),
        ("--open Outer.", "Inner.a"),
        ("--abbrev Outer.Inner I.", "I.a"),
        ("--open Outer.Inner.", "a"),
        ("--open Outer.Inner. a : type.", "Outer.Inner.a"),
    ];
    for (between, expected) in cases {
        let project = Project::new(&[library, &format!("{between} last : type.")]);
        let a = project.scopes.info(project.scopes.parts(0)[2]).unwrap().declared[0].id;
        assert_eq!(last_scope(&project).shortest_name(a).unwrap().0, expected);
    }
}

#[test]
fn a_part_sees_the_names_and_hints_before_it() {
    let project = Project::new(&["a : type. --name a A x. b : type. --name a B. c : type."]);
    let scope = project.scopes.at(project.parts()[2].0);
    assert_eq!(scope.names(None).into_iter().map(|(name, _)| name).collect::<Vec<_>>(), ["a", "b"]);
    assert_eq!(scope.hints(id(scope, "a")), (Some("A".into()), Some("x".into())));
    assert_eq!(last_scope(&project).hints(id(scope, "a")), (Some("B".into()), None));
}
