//! Writes measures under which a mutual group terminates.

use beluga_checker::{InferredMeasure, Inspection, Totality, infer_measures};
use beluga_resolve::hir::{self, Measure, Signature, Span};
use beluga_resolve::{Hir, PartKind};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, TextRange};

use super::{Action, ActionKind, Edits, Place};
use crate::db::checks;
use crate::snapshot::Part;

impl Place<'_> {
    pub(super) fn add_measure(&self) -> Option<Action> {
        let (part, group) = (self.part, self.part.group());
        let own = group.iter().position(|(id, _)| part.info().declared.first().is_some_and(|it| it.id == *id))?;
        let (_, bodies) = part.group_parts()?;
        let lacks_measure = !matches!(group[own].1, Totality::Total(Some(_)));
        let is_wanted = if part.info().kind == PartKind::Signature {
            lacks_measure
                || bodies.iter().any(|body| body.termination().next().is_some())
                || part.measure_on_index().is_some()
        } else {
            let uses = &checks::body(part.db(), part.node).outcome.summary.uses;
            let calls = uses.iter().filter(|(used, _)| lacks_measure && group.iter().any(|(id, _)| id == used));
            let mut places = calls.map(|(_, span)| *span).chain(part.termination().map(|error| error.span));
            places.any(|span: Span| self.touches(self.map.range(span)))
        };
        if !is_wanted {
            return None;
        }

        let (edits, shown) = self.measures(own, None)?;
        let title = match edits.len() {
            0 => return None,
            _ if group.len() == 1 => format!("Infer the measure: {shown}"),
            _ => "Infer the measures of the mutual group".to_owned(),
        };
        let is_misread = part.info().kind == PartKind::Signature && group[own].1 == Totality::Total(None);
        Some(Action {
            title,
            kind: ActionKind::QuickFix,
            edits,
            mends: if is_misread { &["termination", "syntax", "scope"] } else { &["termination", "portable"] },
        })
    }

    /// A measure for each function of the group. A `draft` stands in for the body at `own`.
    pub(super) fn inferred_measures(&self, own: usize, draft: Option<&Inspection>) -> Option<Vec<InferredMeasure>> {
        let (_, bodies) = self.part.group_parts()?;
        let mut inspections: Vec<_> = bodies.iter().map(|body| body.inspection()).collect::<Option<_>>()?;
        inspections[own] = draft.unwrap_or(inspections[own]);
        infer_measures(&bodies[own].environment(), self.part.group(), &inspections)
    }

    /// The edits that give the group its measures, and the last annotation. A `draft` stands in for the body at `own`.
    pub(super) fn measures(&self, own: usize, draft: Option<&Inspection>) -> Option<(Edits, String)> {
        self.annotations(own, &self.inferred_measures(own, draft)?)
    }

    /// The edits that write these measures, and the last annotation. It is `None` if there is no recursion to measure.
    pub(super) fn annotations(&self, own: usize, measures: &[InferredMeasure]) -> Option<(Edits, String)> {
        let (group, (signatures, _)) = (self.part.group(), self.part.group_parts()?);
        if !measures.iter().any(|measure| measure.is_recursive) && group[own].1 != Totality::Total(None) {
            return None;
        }
        let (mut edits, mut shown) = (Vec::new(), String::new());
        for ((signature, measure), (_, totality)) in signatures.iter().zip(measures).zip(group) {
            if measure.is_declared || *totality == Totality::Trusted && !measure.is_recursive {
                continue;
            }
            let node = self.root.covering_element(signature.range()).ancestors().find_map(ast::Signature::cast)?;
            if ast::has_errors(node.syntax()) {
                return None;
            }
            shown = annotation(&node, measure)?;
            edits.push(self.annotate(&node, &shown)?);
        }
        Some((edits, shown))
    }

    /// Replaces the annotation of a signature, or adds one: on a line of its own if the body starts on one.
    pub(super) fn annotate(&self, signature: &ast::Signature, annotation: &str) -> Option<(TextRange, String)> {
        if let Some(old) = signature.totality() {
            return Some((old.range(), annotation.to_owned()));
        }
        let (style, end) = (&self.style, signature.token(SyntaxKind::Equals)?.text_range().end());
        let body = signature.syntax().next_sibling()?.text_range().start();
        Some(if style.starts_line(body) {
            (TextRange::empty(body), [annotation, style.line_end, style.indentation(body)].concat())
        } else {
            (TextRange::empty(end), format!(" {annotation}"))
        })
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

    /// The span of a signature's measure, if that only holds because an index shrinks along with an explicit argument.
    fn measure_on_index(self) -> Option<Span> {
        let Hir::Signature(hir::Part { root: Signature::Function { declared, totality, .. }, .. }) =
            &self.lowered().hir
        else {
            return None;
        };
        let hir::Totality::Total(span, Measure::Named { components, .. }) = totality else { return None };
        let (own, (_, bodies)) = (self.group().iter().position(|(id, _)| *id == declared.id)?, self.group_parts()?);
        if bodies.iter().any(|body| body.termination().next().is_some()) {
            return None;
        }
        let inspections: Vec<_> = bodies.iter().map(|body| body.inspection()).collect::<Option<_>>()?;
        let InferredMeasure { plicities, components: inferred, is_recursive, .. } =
            infer_measures(&bodies[own].environment(), self.group(), &inspections)?.swap_remove(own);
        let is_implicit = |position: usize| plicities.get(position) == Some(&true);
        components.iter().find(|(_, _, position)| is_implicit(*position as usize))?;
        (is_recursive && !inferred.iter().any(|(position, _)| is_implicit(*position))).then_some(*span)
    }
}

fn annotation(signature: &ast::Signature, measure: &InferredMeasure) -> Option<String> {
    let InferredMeasure { plicities, components, .. } = measure;
    let order = |names: Vec<String>| if names.len() == 1 { names.concat() } else { format!("{{{}}}", names.join(" ")) };
    if components.is_empty() {
        return Some("/ total /".to_owned());
    }
    // Harpoon numbers the explicit arguments, since a script has no binders to take names from.
    if signature.token(SyntaxKind::ProofKeyword).is_some() && components.iter().all(|(at, _)| !plicities[*at]) {
        let number = |(at, _): &(usize, _)| plicities[..=*at].iter().filter(|implicit| !**implicit).count().to_string();
        return Some(format!("/ total {} /", order(components.iter().map(number).collect())));
    }
    let argument = |position| components.iter().find(|(at, _)| *at == position).map_or("_", |(_, name)| name);
    let arguments: Vec<&str> = (0..plicities.len()).map(argument).collect();
    let order = order(components.iter().map(|(_, name)| name.to_string()).collect());
    Some(format!("/ total {order} ({} {}) /", signature.name()?.text(), arguments.join(" ")))
}
