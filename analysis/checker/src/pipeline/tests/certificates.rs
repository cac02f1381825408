//! The kernel takes the certificates that the searches find, and refuses them once they are damaged.

use super::*;

/// Every tree that differs from `tree` by one piece of damage. No two branches of these tests overlap.
fn damaged(tree: &Tree, clauses: usize) -> Vec<Tree> {
    let mut found = Vec::new();
    match tree {
        Tree::Leaf(own, values) => {
            found.extend((0..=clauses).filter(|other| other != own).map(|other| Tree::Leaf(other, values.clone())));
            found.push(Tree::Split(Unknown::Slot(0), Vec::new()));
            for (position, value) in values.iter().enumerate() {
                for other in values.iter().chain([&Object::Ctx(Ctx::Empty)]).filter(|other| *other != value) {
                    let mut values = values.clone();
                    values[position] = other.clone();
                    found.push(Tree::Leaf(*own, values));
                }
                found.push(Tree::Leaf(*own, values[..position].to_vec()));
            }
        }
        Tree::Split(unknown, trees) => {
            found.push(Tree::Split(*unknown, [&trees[..], &[Tree::Gap]].concat()));
            for (position, own) in trees.iter().enumerate() {
                let with = |middle: &[Tree]| [&trees[..position], middle, &trees[position + 1..]].concat();
                found.push(Tree::Split(*unknown, with(&[])));
                found.extend(damaged(own, clauses).into_iter().map(|tree| Tree::Split(*unknown, with(&[tree]))));
            }
            found.extend(trees.iter().filter(|tree| matches!(tree, Tree::Leaf(..))).cloned());
        }
        Tree::Step(step, inner) => {
            found.push(Tree::clone(inner));
            found.extend(damaged(inner, clauses).into_iter().map(|tree| Tree::Step(*step, Box::new(tree))));
        }
        Tree::Gap => {}
    }
    found
}

#[test]
fn no_damaged_case_tree_is_taken() {
    let mut refused = 0;
    for source in [
        "rec f : [ |- le M N] -> [ |- nat] = fn d => case d of [ |- le_z] => [ |- z] | [ |- le_s D] => [ |- z];",
        "rec f : [ |- le (s M) N] -> [ |- nat] = fn d => let [ |- le_s D] = d in [ |- z];",
        "rec f : [ |- le (s (s M)) (s z)] -> [ |- void] = fn d => impossible d;",
        "rec f : (g : terms) [g, x : tm |- tm] -> List = fn t => case t of [g, x : tm |- x] => Nil
         | [g, x : tm |- #p[..]] => Nil | [g, x : tm |- app M N] => Nil | [g, x : tm |- lam \\y. M] => Nil;",
        "rec f : (g : terms) [g |- nat] -> [ |- nat] = fn n => let [g |- N[]] = n in [ |- N];",
        "rec f : {g : terms} List = mlam g => case [g] of [] => Nil | [h, x : tm] => Nil;",
        "rec f : List -> [ |- nat] -> List = fun Nil n => Nil | (Cons [ |- z] l) n => l | (Cons [ |- s N] l) n => l;",
        "rec f : (exists {K : [ |- nat]} [ |- le K N]) -> List = fun (_, [ |- le_z]) => Nil | (_, [ |- le_s D]) => Nil;",
        "rec f : [ |- nat] -> Stream = fun n .Head => n | n .Tail .Head => n | n .Tail .Tail => f n;",
    ] {
        let development = Development::new(source);
        let (mut store, mut body) = development.certified();
        assert!(development.judge(&mut store, &body).is_ok_and(|body| body.covers()), "{source}");
        let mut variants = Vec::new();
        each(&mut body, &mut |kind| match kind {
            ExprKind::Case(case) => variants = damaged(&case.tree, case.clauses.len()),
            ExprKind::Fun(clauses, _, tree) => variants = damaged(tree, clauses.len()),
            _ => {}
        });
        assert!(!variants.is_empty());
        for variant in variants {
            each(&mut body, &mut |kind| match kind {
                ExprKind::Case(case) => case.tree = variant.clone(),
                ExprKind::Fun(_, _, tree) => *tree = variant.clone(),
                _ => {}
            });
            assert!(development.judge(&mut store, &body).is_err(), "{variant:?} was taken for {source}");
            refused += 1;
        }
    }
    assert!(refused > 100, "only {refused} variants");
}

#[test]
fn a_gap_is_well_typed_but_does_not_cover() {
    let development = Development::new("rec f : List -> List = fn l => case l of Nil => l;");
    let (mut store, body) = development.certified();
    assert!(development.judge(&mut store, &body).is_ok_and(|body| !body.covers()));
}

#[test]
fn only_a_variable_in_scope_shows_a_goal_empty() {
    let development = Development::new(
        "rec f : [ |- nat] -> ({V : [ |- void]} List) * List = fn n => (mlam V => Nil, let [ |- z] = n in Nil);",
    );
    let (mut store, body) = development.certified();
    for variable in store.variables() {
        for tree in [
            Tree::Split(Unknown::Meta(variable), Vec::new()),
            Tree::Step(Step::Detach(variable, 0), Box::new(Tree::Gap)),
        ] {
            assert!(development.judge(&mut store, &with_case(&body, |case| case.tree = tree)).is_err());
        }
    }
}

#[test]
fn a_step_drops_nothing_that_can_occur() {
    let development = Development::new(
        "rec f : {M : [x : tm |- tm]} [ |- tm] = mlam M => let [x : tm |- N[]] = [x : tm |- M] in [ |- N];",
    );
    let (mut store, body) = development.certified();
    let ExprKind::Mlam(variable, _) = body.kind else { panic!() };
    let mut guesses = store.clone();
    let next = (0..2).map(|_| guesses.declare("".into(), MetaType::Context(None)));
    for value in next.chain([variable]).collect::<Vec<_>>() {
        for step in [Step::Strengthen(variable), Step::Detach(variable, 0)] {
            let leaf = Tree::Leaf(0, vec![Object::Term(Term::meta(value, Sub::IDENTITY))]);
            let forged = with_case(&body, |case| case.tree = Tree::Step(step, Box::new(leaf)));
            assert!(development.judge(&mut store, &forged).is_err());
        }
    }
}

#[test]
fn a_refinement_must_follow_from_the_match() {
    let development = Development::new("rec f : {N : [ |- nat]} List -> List = mlam N => fn l => let m = l in m;");
    let (mut store, body) = development.certified();
    let ExprKind::Mlam(variable, _) = body.kind else { panic!() };
    let zero = Object::Term(Term::head(Head::Constant(development.id("z"))));
    let forged = with_case(&body, |case| case.clauses[0].refinement.push((variable, zero)));
    assert!(matches!(development.judge(&mut store, &forged), Err(Fault::Leaf(_))));
}

#[test]
fn no_call_is_smaller_than_it_is() {
    let development = Development::new(
        "rec f : List -> List -> Stream = / total {1 2} / fn a, b => case a of Nil => f a (Cons [ |- z] b) | Cons n l => f l b;",
    );
    let (mut store, body) = development.certified();
    let true_of = |call: usize, change: Change| match (call, change.from, change.to) {
        (_, Change::DEPTH, Change::DEPTH) | (0, 0, 0) | (1, 1, 1) => !change.is_smaller,
        (1, 0, 0) => true,
        _ => false,
    };
    let positions = [0, 1, 2, Change::DEPTH];
    for (call, is_smaller) in [(0, false), (0, true), (1, false), (1, true)] {
        for change in positions.iter().flat_map(|&from| positions.map(|to| Change { from, to, is_smaller })) {
            let (mut body, mut calls) = (body.clone(), 0..);
            each(&mut body, &mut |kind| match kind {
                ExprKind::Constant(id, changes) if *id == development.id("f") && calls.next() == Some(call) => {
                    changes.push(change)
                }
                _ => {}
            });
            assert_eq!(
                development.judge(&mut store, &body).is_ok(),
                true_of(call, change),
                "{change:?} at call {call}"
            );
        }
    }
    assert!(!terminate(&[&development.judge(&mut store, &body).unwrap()], &|_, _, _| true));
}

#[test]
fn a_call_counts_even_if_nothing_is_claimed_of_it() {
    let development =
        Development::new("rec f : List -> List = / total 1 / fn a => case a of Nil => a | Cons n l => f l;");
    let (mut store, mut body) = development.certified();
    let checked = development.judge(&mut store, &body).unwrap();
    assert!(terminate(&[&checked], &|_, _, _| true));
    assert!(!terminate(&[&checked], &|_, _, change| change.from == Change::DEPTH));
    each(&mut body, &mut |kind| {
        if let ExprKind::Constant(_, changes) = kind {
            changes.clear();
        }
    });
    assert!(!terminate(&[&development.judge(&mut store, &body).unwrap()], &|_, _, _| true));
}

#[test]
fn only_the_right_regrouping_is_taken() {
    let development = Development::new(
        "LF near : tm -> tm -> type = ;
         schema linked = tm + some [y : tm] block (x : tm, n : near x y);
         schema pairs = block (x : tm, y : tm, n : near x y, r : red x);
         rec keep : (g : linked) [g |- near X Y] -> [g |- near X Y] = fn n => n;
         rec f : (g : pairs) [g |- near X Y] -> [g |- near X Y] = fn n => keep n;",
    );
    let (mut store, body) = development.certified();
    let choices = [None, Some(0), Some(1), Some(2), Some(3)];
    let mut taken = Vec::new();
    for (first, second, third) in
        choices.iter().flat_map(|&a| choices.iter().flat_map(move |&b| choices.map(|c| (a, b, c))))
    {
        for instance in [Sub::Empty, Sub::Empty.dot(Term::variable(0)), Sub::Empty.dot(Term::variable(1))] {
            let groups = vec![
                Group { element: 0, instance: Sub::Empty, fields: vec![first] },
                Group { element: 1, instance, fields: vec![second, third] },
            ];
            for groups in [groups.clone(), groups[..1].to_vec(), groups.into_iter().rev().collect()] {
                let propose = |_: &Problem<'_>| Some(groups.clone());
                if development.judge_with(&mut store, &body, &propose).is_ok() {
                    taken.push(groups.iter().flat_map(|group| group.fields.clone()).collect::<Vec<_>>());
                }
            }
        }
    }
    assert_eq!(taken, [[Some(1), Some(0), Some(2)]]);
}

/// The sets of indices, of the one family in `source` that has two, with which the kernel takes it.
fn strata_taken(source: &str) -> Vec<Vec<usize>> {
    let development = Development::new(source);
    let own = ["T", "Make"].map(|name| development.id(name));
    let globals = Globals::declaring(&development, own);
    own.iter().for_each(|&id| globals.define(id, development.declaration(id)));
    assert!(!check_strata(&globals, &FxHashMap::default()));
    let is_taken = |indices: &Vec<usize>| {
        check_strata(&globals, &[(own[0], Stratum { rank: 0, indices: indices.clone() })].into_iter().collect())
    };
    [vec![], vec![0], vec![1], vec![0, 1], vec![2]].into_iter().filter(is_taken).collect()
}

#[test]
fn only_indices_that_shrink_stratify() {
    let family = |premise: &str| {
        format!("stratified T : [ |- nat] -> [ |- nat] -> ctype = | Make : ({premise} -> List) -> T [ |- M] [ |- s N];")
    };
    assert_eq!(strata_taken(&family("T [ |- M] [ |- N]")), [[1]]);
    assert!(strata_taken(&family("T [ |- M] [ |- s N]")).is_empty());
    assert!(strata_taken(&family("T [ |- s N] [ |- M]")).is_empty());
}

#[test]
fn the_list_of_a_family_is_checked_both_ways() {
    let mut development =
        Development::new("rec f : [ |- nat] -> List = fn n => case n of [ |- z] => Nil | [ |- s N] => Nil;");
    let (mut store, body) = development.certified();
    let declare = |development: &Development, name: &str| {
        let statement = Statement::clone(&development.declarations[&development.id(name)]);
        let globals = Globals::declaring(development, [statement.id]);
        Kernel::new(&globals, &mut *Store::default(), &|_| None, Site::default()).declare(statement).is_ok()
    };
    assert!(declare(&development, "s"));
    development.misfiled = Some((development.id("s"), false));
    assert!(declare(&development, "z") && !declare(&development, "s"));
    development.misfiled = Some((development.id("lam"), true));
    assert!(development.judge(&mut store, &body).is_err());
}
