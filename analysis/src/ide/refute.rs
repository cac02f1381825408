//! Counterexamples to the functions that are not proved.

#[cfg(test)]
mod tests;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use beluga_checker::{Assignment, Counterexample};
use beluga_resolve::diagnostic::Severity;
use beluga_resolve::hir::DeclId;
use beluga_resolve::{Hir, Target};
use beluga_syntax::SyntaxNode;

use super::names::Indexed;
use super::style::Style;
use crate::db::environment::PartEnvironment;
use crate::db::{Unit, checks};
use crate::diagnostic::Diagnostic;
use crate::snapshot::{Analysis, Part};
use crate::status::{Function, Status};

impl Analysis {
    /// The functions of a unit that are not proved, in source order.
    pub fn unproved(&self, unit: Unit) -> Vec<Function> {
        self.prepare(unit);
        self.functions(unit).into_iter().filter(|function| function.status != Status::Proved).collect()
    }

    /// The signature of a function of this unit, and its body.
    fn function_parts(&self, unit: Unit, function: DeclId) -> Option<(Part<'_>, Option<Part<'_>>)> {
        let project = self.project(unit);
        let info = self.scopes(project).declaration(function)?;
        let signature =
            self.part(project, info.part).filter(|part| part.unit == unit && !part.info().group.is_empty())?;
        Some((signature, info.body.and_then(|body| self.part(project, body))))
    }

    /// It changes with the statement, the body, or a declaration that they depend on, and with nothing else.
    pub fn refutation_key(&self, unit: Unit, function: DeclId) -> Option<u64> {
        let (signature, body) = self.function_parts(unit, function)?;
        self.prepare(unit);
        let (mut hasher, mut roots) = (DefaultHasher::new(), vec![function]);
        for part in [Some(signature), body].into_iter().flatten() {
            let root = SyntaxNode::new_root(part.green().clone());
            let tokens = root.descendants_with_tokens().filter_map(|element| element.into_token());
            tokens.filter(|token| !token.kind().is_trivia()).for_each(|token| token.text().hash(&mut hasher));
            roots.extend(Indexed::new(part).index.occurrences.iter().filter_map(|it| match it.target {
                Target::Declaration(id) => Some(id),
                _ => None,
            }));
        }
        let environment = PartEnvironment::untracked(&self.db, body.unwrap_or(signature).node);
        (beluga_checker::fingerprint(&environment, &roots), signature.options()).hash(&mut hasher);
        environment.flaw().is_some().hash(&mut hasher);
        Some(hasher.finish())
    }

    /// At most one for the statement, and then one for each hole. The order of search is fixed.
    /// It ends, with what it has found, after `time` or once `stop` is set.
    pub fn refute(&self, unit: Unit, function: DeclId, time: Duration, stop: &AtomicBool) -> Vec<Counterexample> {
        let Some((signature, body)) = self.function_parts(unit, function) else { return Vec::new() };
        self.prepare(unit);
        let with_holes = body.filter(|body| checks::body(&self.db, body.node).outcome.summary.has_holes);
        let hir = with_holes.and_then(|body| if let Hir::Body(hir) = &body.lowered().hir { Some(hir) } else { None });
        let environment = PartEnvironment::untracked(&self.db, body.unwrap_or(signature).node);
        let mut found = beluga_checker::refute(&environment, function, hir, signature.options(), time, stop);
        // A family with an error may lack a rule that its author wrote.
        if environment.flaw().is_some() {
            return Vec::new();
        }
        let style = Style::of(self, unit);
        for Counterexample { variables, premises, conclusion, .. } in &mut found {
            let parts = variables.iter_mut().chain(premises).flat_map(|it| [&mut it.ty, &mut it.value]);
            parts.chain([conclusion]).for_each(|text| *text = style.spell(text));
        }
        found
    }

    /// It lies on the function's name or on the hole, wherever those have moved under the same
    /// [`Analysis::refutation_key`].
    pub fn counterexample_diagnostic(
        &self,
        unit: Unit,
        function: DeclId,
        found: &Counterexample,
    ) -> Option<Diagnostic> {
        let (signature, body) = self.function_parts(unit, function)?;
        let name = signature.info().declared.first()?.name.clone();
        let (range, subject) = match found.place.zip(found.hole.as_ref()) {
            Some((span, hole)) => (body?.map().range(span), format!("the goal at `{hole}`")),
            None => (self.location(signature.project(), function)?.1, format!("`{name}`")),
        };
        let (severity, code, mut message) = match found.is_certain {
            true => (Severity::Warning, "counterexample/found", format!("{subject} is false")),
            false => (Severity::Info, "counterexample/possible", format!("{subject} may be false")),
        };
        for (Assignment { name, value, .. }, position) in found.variables.iter().zip(0..) {
            message += &format!("\n{:6}{name} = {value}", if position == 0 { "let" } else { "" });
        }
        for Assignment { name, ty, value, .. } in &found.premises {
            let label = if name.is_empty() { String::new() } else { format!("{name} : ") };
            message += &format!("\ngiven {label}{ty}\n  by  {value}");
        }
        let link = if found.premises.is_empty() { "then" } else { "but" };
        message += &format!("\n{link:6}{} {}", found.conclusion, found.verdict);
        Some(Diagnostic { severity, declaration: Some(name), ..Diagnostic::error(range, code, message) })
    }
}
