//! Confirms the resolver's guess that a variable is a misspelt constant, by checking the part with the constant.

use beluga_checker::{check_body, check_signature};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::{Name, Part, Span};
use beluga_resolve::{Definition, Hir, Lowered, ModuleId, Names, Scope, lower};

use super::environment::PartEnvironment;
use super::parts::{PartNode, lowered, scopes};
use super::{Db, checks};
use crate::panics::isolate;

pub(crate) const MISSPELT: &str = "lint/misspelt-constant";

/// How often one part is checked again.
const TRIALS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Misspelling {
    /// The first occurrence of the variable.
    pub span: Span,
    pub constant: Name,
    /// The errors that the constant makes go away.
    pub explains: Vec<Span>,
}

/// A scope in which one more name stands for a constant.
struct Respelt<'a> {
    scope: Scope<'a>,
    name: &'a str,
    constant: Definition,
}

impl Names for Respelt<'_> {
    fn lookup(&self, module: Option<ModuleId>, name: &str) -> Option<Definition> {
        if module.is_none() && name == self.name { Some(self.constant) } else { self.scope.lookup(module, name) }
    }

    fn similar(&self, _: Option<ModuleId>, _: &str) -> Vec<(Name, Definition)> {
        Vec::new()
    }
}

fn errors<'db>(db: &'db dyn Db, part: PartNode<'db>, lowered: &Lowered) -> Option<Vec<Diagnostic>> {
    let (info, environment) = (part.info(db), PartEnvironment::tracked(db, part));
    let (function, options) = (info.declared.first().map(|member| member.id), checks::options(info));
    let summary = isolate(|| match &lowered.hir {
        Hir::Signature(hir) => Some(check_signature(&environment, hir, options).summary),
        Hir::Body(hir) => Some(check_body(&environment, function?, hir, checks::group(db, part), options).summary),
        Hir::None => None,
    });
    let all = summary.ok()??.diagnostics.into_iter().chain(lowered.diagnostics.iter().cloned());
    Some(all.filter(|diagnostic| diagnostic.severity == Severity::Error).collect())
}

/// Ask only if the resolver has a guess, since this runs again whenever a name comes or goes.
#[salsa::tracked(returns(deref))]
pub(crate) fn misspellings<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Vec<Misspelling> {
    let (written, info) = (lowered(db, part), part.info(db));
    let (Hir::Signature(Part { locals, .. }) | Hir::Body(Part { locals, .. })) = &written.hir else {
        return Vec::new();
    };
    let scope = scopes(db, part.project(db)).at(part.id(db));
    let before = std::cell::LazyCell::new(|| errors(db, part, written).unwrap_or_default());
    let confirm = |span: Span, constant: &Name| {
        let name = &locals.iter().find(|local| local.span == span)?.name;
        let own = info.declared.iter().find(|member| member.name == *constant);
        let own = own.map(|it| Definition::Declaration { id: it.id, kind: it.kind, fixity: it.fixity });
        let names = Respelt { scope, name, constant: own.or_else(|| scope.lookup(None, constant))? };
        let after = errors(db, part, &lower(part.green(db), info, &names))?;
        let is_among =
            |all: &[Diagnostic], one: &Diagnostic| all.iter().any(|it| (it.span, it.code) == (one.span, one.code));
        // The variable may be all that makes a match cover.
        if after.iter().any(|error| error.code != "coverage/missing-case" && !is_among(&before, error)) {
            return None;
        }
        let explains = before.iter().filter(|error| !is_among(&after, error)).map(|error| error.span).collect();
        Some(Misspelling { span, constant: constant.clone(), explains })
    };
    let is_guess = |span: &Span| written.diagnostics.iter().any(|it| it.span == *span && it.code == MISSPELT);
    let guesses = written.suggestions.iter().filter(|(span, _)| is_guess(span));
    let guesses = guesses.flat_map(|(span, constants)| constants.iter().map(|constant| (*span, constant)));
    let mut confirmed: Vec<_> = guesses.take(TRIALS).filter_map(|(span, constant)| confirm(span, constant)).collect();
    confirmed.sort_by_key(|it| (it.span, std::cmp::Reverse(it.explains.len())));
    confirmed.dedup_by_key(|it| it.span);
    confirmed
}
