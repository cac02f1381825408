//! The patterns that the matches of a body lack.

use beluga_resolve::hir::CaseForm;

use super::Inspection;
use super::goal::meta_hypotheses;
use crate::core::{Environment, Span, Store};
use crate::totality::coverage::Coverage;
use crate::totality::{Matched, Survey, Walk};
use crate::unify::Mode;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MissingCases {
    /// Where the gap is reported: the header of a match, or the keyword of a `fun`.
    pub span: Span,
    pub patterns: Vec<String>,
}

impl Inspection {
    pub fn missing_cases(&self, environment: &dyn Environment) -> Vec<MissingCases> {
        let Some((_, body)) = &self.body else { return Vec::new() };
        let gaps = self.read(environment, |reader| {
            let names = |store: &Store, at: Span| {
                self.scopes.get(&at).map(|scope| scope.names(store).following(&self.habits(scope))).unwrap_or_default()
            };
            reader.store.freeze();
            let mut walk = Walk::new(reader.globals, std::mem::take(&mut reader.store), &names);
            walk.body(body);
            walk.gaps
        });
        let gaps = gaps.into_iter().flatten().filter(|gap| gap.form != Some(CaseForm::NotCovering));
        gaps.map(|gap| MissingCases { span: gap.span, patterns: gap.missing }).collect()
    }

    /// The cases of the `case` or `fun` whose keyword is `token`, whatever branches it has.
    pub fn all_cases(&self, environment: &dyn Environment, token: u32) -> Option<Vec<String>> {
        let (_, body) = self.body.as_ref()?;
        let around = self.scopes.iter().filter(|(span, _)| (span.start..span.end).contains(&token));
        let (span, scope) = around.min_by_key(|(span, _)| span.end - span.start)?;
        self.read(environment, |reader| {
            let matched = Survey::of(reader.globals, reader.store.clone(), body, &[], Some(*span)).matched?;
            let mut unifier = reader.unifier(scope, Mode::Split);
            let hypotheses = meta_hypotheses(&unifier.store, scope);
            let coverage = Coverage::new(
                &mut unifier,
                &hypotheses,
                Box::new(|store| scope.names(store).following(&self.habits(scope))),
            );
            match matched {
                Matched::Value(ty) => coverage.cases_of_value(&ty),
                Matched::Uses(ty) => Some(coverage.clauses(&ty)),
            }
        })?
    }
}
