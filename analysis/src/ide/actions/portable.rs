//! Measures that hold here, but that Beluga refuses.

use beluga_checker::{InferredMeasure, infer_measures};
use beluga_resolve::Hir;
use beluga_resolve::diagnostic::Severity;
use beluga_resolve::hir::{self, Measure, Signature, Span, Totality};

use crate::db::Unit;
use crate::diagnostic::Diagnostic;
use crate::snapshot::{Analysis, Part};

impl Analysis {
    /// The `portable/` warnings of a file.
    pub(crate) fn portability(&self, unit: Unit) -> Vec<Diagnostic> {
        self.prepare(unit);
        let warning = |part: Part<'_>| {
            let (span, name) = part.measure_on_index()?;
            let message = format!(
                "Beluga refuses this measure, since it makes `{name}` an implicit argument\n\
                 a measure lists the implicit arguments too, and those come first"
            );
            let declaration = part.info().declared.first().map(|function| function.name.clone());
            let error = Diagnostic::error(part.map().range(span), "portable/measure", message);
            Some(Diagnostic { severity: Severity::Warning, declaration, ..error })
        };
        self.parts(unit).filter(|part| !part.info().negated).filter_map(warning).collect()
    }
}

impl<'a> Part<'a> {
    /// The signature and the body of each function of the mutual group.
    pub(super) fn group_parts(self) -> Option<(Vec<Part<'a>>, Vec<Part<'a>>)> {
        let (analysis, project) = (self.analysis, self.project());
        let parts = |&(id, _): &(_, _)| {
            let info = analysis.scopes(project).declaration(id)?;
            analysis.part(project, info.part).zip(analysis.part(project, info.body?))
        };
        self.group().iter().map(parts).collect()
    }

    /// A signature's measure, if it only holds because an index shrinks along with an explicit argument.
    pub(super) fn measure_on_index(self) -> Option<(Span, &'a hir::Name)> {
        let Hir::Signature(hir::Part { root: Signature::Function { declared, totality, .. }, .. }) =
            &self.lowered().hir
        else {
            return None;
        };
        let Totality::Total(span, Measure::Named { components, .. }) = totality else { return None };
        let (own, (_, bodies)) = (self.group().iter().position(|(id, _)| *id == declared.id)?, self.group_parts()?);
        if bodies.iter().any(|body| body.termination().next().is_some()) {
            return None;
        }
        let inspections: Vec<_> = bodies.iter().map(|body| body.inspection()).collect::<Option<_>>()?;
        let InferredMeasure { plicities, components: inferred, is_recursive, .. } =
            infer_measures(&bodies[own].environment(), self.group(), &inspections)?.swap_remove(own);
        let is_implicit = |position: usize| plicities.get(position) == Some(&true);
        let (_, name, _) = components.iter().find(|(_, _, position)| is_implicit(*position as usize))?;
        (is_recursive && !inferred.iter().any(|(position, _)| is_implicit(*position))).then_some((*span, name))
    }
}
