//! The kernel must refuse what a faulty search would hand it.

use std::time::Duration;

use beluga_kernel::{Tree, Unknown};

use super::certificate::{apply, is_empty, void};
use super::clock::Clock;
use super::conjecture::Conjecture;
use super::emptiness::{after_arguments, emptiness};
use super::forms::Rules;
use crate::core::{Argument, Globals, Head, Object, Pattern, Spine, Term, Type, ValueId};
use crate::pipeline::tests::Development;

pub(super) const STEPS: u64 = 100_000;

/// Gives `test` the statement of `f`, which `source` must declare.
pub(super) fn with_statement(source: &str, test: impl FnOnce(&Development, &Rules<'_>, &Clock<'_>, Conjecture)) {
    let (development, stop) = (Development::new(source), false.into());
    let globals = Globals::new(&development);
    let conjecture = Conjecture::of_statement(globals.type_of(development.id("f")).unwrap()).remove(0);
    test(&development, &Rules::new(&globals), &Clock::new(&development, Duration::MAX, &stop), conjecture);
}

#[test]
fn a_tree_must_rule_out_every_derivation() {
    let mut tree = None;
    with_statement("rec f : [ |- le (s (s z)) (s z)] = ?;", |development, rules, clock, conjecture| {
        let negation = conjecture.negation(&conjecture.ty, &void());
        tree = emptiness(rules, clock, &negation, STEPS).ok();
        assert!(is_empty(development, &negation, tree.clone().unwrap()));
        assert!(!is_empty(development, &negation, after_arguments(&negation, Tree::Gap)));
        assert!(!is_empty(development, &negation, Tree::Split(Unknown::Use, Vec::new())));
    });
    with_statement("rec f : [ |- le (s z) (s z)] = ?;", |development, _, _, conjecture| {
        assert!(!is_empty(development, &conjecture.negation(&conjecture.ty, &void()), tree.unwrap()));
    });
}

#[test]
fn a_premise_must_have_its_type() {
    with_statement("rec f : [ |- le z z] -> [ |- void] = ?;", |development, rules, _, conjecture| {
        let term = |name, spine: &[Term]| Term::root(Head::Constant(development.id(name)), None, Spine::from(spine));
        let fits = |index: Term| {
            let premise = Argument::Value(Pattern::Box(Object::Term(term("le_z", &[index]))));
            apply(rules.globals, &conjecture, &[premise], &|_| None).is_some()
        };
        assert!(fits(term("z", &[])));
        assert!(!fits(term("s", &[term("z", &[])])));
    });
}

#[test]
fn a_premise_that_is_a_function_must_have_no_arguments() {
    with_statement("rec f : ([ |- le z z] -> [ |- void]) -> [ |- void] = ?;", |_, rules, _, conjecture| {
        let forged = |function: &Type| Some(after_arguments(function, Tree::Gap));
        let premise = Argument::Value(Pattern::Variable(ValueId(0)));
        assert_eq!(apply(rules.globals, &conjecture, &[premise], &forged), None);
    });
}
