//! The kernel must refuse the lemmas of a table that lacks an answer.

use super::proof::check;
use super::table::Table;
use crate::refute::certificate::void;
use crate::refute::emptiness::Obstacle;
use crate::refute::tests::{STEPS, with_statement};

const ORDER: &str = "LF lt : nat -> nat -> type = | next : lt N (s N) | trans : lt M N -> lt N K -> lt M K;";

#[test]
fn a_table_without_its_answers_is_refused() {
    with_statement(&format!("{ORDER} rec f : [ |- lt (s z) (s z)] = ?;"), |_, rules, clock, conjecture| {
        let mut table = Table::new(rules, clock, &conjecture.negation(&conjecture.ty, &void()), 2, 4);
        assert_eq!((table.complete(STEPS), check(&table)), (Ok(()), Some(())));
        table.lemmas.iter_mut().for_each(|lemma| lemma.answers.clear());
        assert_eq!(check(&table), None);
    });
}

#[test]
fn a_conclusion_that_holds_has_no_proof_of_emptiness() {
    with_statement(&format!("{ORDER} rec f : [ |- lt z (s (s z))] = ?;"), |_, rules, clock, conjecture| {
        let mut table = Table::new(rules, clock, &conjecture.negation(&conjecture.ty, &void()), 3, 6);
        assert_eq!((table.complete(STEPS), check(&table)), (Err(Obstacle::Instance), None));
        table.lemmas.iter_mut().for_each(|lemma| lemma.answers.clear());
        assert_eq!(check(&table), None);
    });
}
