//! The kernel itself keeps witnesses right and in scope, whatever reconstruction hands it.

use beluga_kernel::{Argument, Copattern, Pattern};

use super::*;

const SOME: &str = "rec some_bound : exists {K : [ |- nat]} [ |- le K (s z)] = ?;";

fn change_pairs(body: &Expr, change: impl Fn(&mut Vec<Expr>)) -> Expr {
    let mut body = body.clone();
    each(&mut body, &mut |kind| {
        if let ExprKind::Tuple(parts) = kind {
            change(parts);
        }
    });
    body
}

#[test]
fn a_package_needs_the_witness_that_its_body_is_about() {
    let development = Development::new(
        "rec f : {M : [ |- nat]} {N : [ |- nat]} [ |- nat] -> [ |- le M N] -> exists {K : [ |- nat]} [ |- le K N] =
         mlam M, N => fn n, d => ([ |- M], d);",
    );
    let (mut store, body) = development.certified();
    assert!(development.judge(&mut store, &body).is_ok());
    let other = store.variables().find(|&variable| store[variable].name == "N").unwrap();
    let boxed = ExprKind::Box(store.object(other), store[other].ty.clone());
    for forged in [
        change_pairs(&body, |parts| parts[0].kind = boxed.clone()),
        change_pairs(&body, |parts| parts[0].kind = ExprKind::Variable(crate::core::ValueId(0))),
        change_pairs(&body, |parts| drop(parts.remove(0))),
        change_pairs(&body, |parts| drop(parts.pop())),
    ] {
        assert!(development.judge(&mut store, &forged).is_err(), "{forged:?}");
    }
}

#[test]
fn a_witness_does_not_outlive_its_branch() {
    let development = Development::new(&format!(
        "{SOME} rec f : [ |- nat] * [ |- nat] = (let ([ |- K], d) = some_bound in [ |- K], [ |- z]);"
    ));
    let (mut store, body) = development.certified();
    assert!(development.judge(&mut store, &body).is_ok());
    let forged = change_pairs(&body, |parts| {
        let ExprKind::Case(case) = &parts[0].kind else { panic!("{parts:?}") };
        parts[1] = case.clauses[0].body.clone();
    });
    assert!(matches!(development.judge(&mut store, &forged), Err(Fault::Unbound(..))));
}

#[test]
fn a_pattern_neither_skips_nor_chooses_the_witness() {
    let development = Development::new(&format!("{SOME} rec f : List = let ([ |- K], d) = some_bound in Nil;"));
    let (mut store, body) = development.certified();
    assert!(development.judge(&mut store, &body).is_ok_and(|body| body.covers()));
    let zero = Object::Term(Term::head(Head::Constant(development.id("z"))));
    for witness in [Pattern::Wildcard, Pattern::Box(zero)] {
        let forged = with_case(&body, |case| {
            let [Copattern::Argument(Argument::Value(Pattern::Tuple(parts)))] = &mut case.clauses[0].copatterns[..]
            else {
                panic!()
            };
            parts[0] = witness;
        });
        assert!(development.judge(&mut store, &forged).is_err());
    }
}
