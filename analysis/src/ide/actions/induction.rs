//! Uses an induction hypothesis at a hole: writes the call, unpacks its result, and writes a measure if there is none.

use beluga_checker::{Inspection, Totality};
use beluga_resolve::hir::{Signature, Span};
use beluga_resolve::{Definition, Hir, Names, SourceMap, lower, part_sources};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange, tokenize};

use super::nesting::Reach;
use super::trial::Trial;
use super::{Action, ActionKind, Edits, Place};
use crate::db::Unit;
use crate::ide::goal::hole_at;
use crate::ide::names::Indexed;
use crate::ide::style::Style;
use crate::snapshot::Analysis;

/// What a draft calls the result, and the hole after it. No source has this character, which is for private use.
const RESULT: &str = "r\u{e000}";

impl Analysis {
    /// An action for each induction hypothesis at the hole that a range is in. Its title ends with the call.
    pub fn induction_actions(&self, unit: Unit, range: TextRange) -> Vec<Action> {
        let root = self.parse(unit).syntax();
        let hole = hole_at(&root, range).and_then(|token| token.parent());
        let hole = hole.filter(|hole| hole.ancestors().all(|outer| outer.kind() != SyntaxKind::Boxed));
        let actions = hole.and_then(|hole| {
            let part = self.part_at(unit, hole.text_range().start())?;
            Place { part, map: part.map(), root, style: Style::of(self, unit), range }.inductions(&hole)
        });
        actions.unwrap_or_default()
    }
}

impl Place<'_> {
    fn inductions(&self, hole: &SyntaxNode) -> Option<Vec<Action>> {
        let (part, start) = (self.part, self.map.token_at(hole.text_range().start())?);
        let sequent =
            part.inspection()?.sequent(&part.environment(), Span { start, end: start + 1 }, part.group(), false)?;
        let trial = Trial::of(part);
        let before = (!sequent.inductions.is_empty()).then(|| trial.faults(&Vec::new()))??;
        let action = |call: &str| {
            let (draft, token) = self.draft(&trial, hole, call)?;
            let pattern = self.unpacking(&draft, token).unwrap_or_else(|| self.unused_name(start));
            let mut edits = self.first_measures(&draft);
            let has_measures = !edits.is_empty();
            edits.push(self.matching(hole, call, &[pattern]));
            edits.sort_by_key(|(range, _)| range.start());
            let mut after = trial
                .faults(&edits.iter().filter(|(range, _)| trial.range.contains_range(*range)).cloned().collect())?;
            // The trial lacks the new measures of the rest of the group, under which the inference found no fault.
            // A function that becomes total has its gaps as errors, which were warnings.
            if has_measures {
                (after.termination, after.coverage) = (0, after.coverage.saturating_sub(before.warnings));
            }
            let title = format!("Use the induction hypothesis {}", self.style.spell(call));
            let is_sound = after.errors().iter().zip(before.errors()).all(|(after, before)| *after <= before);
            is_sound.then(|| Action { title, kind: ActionKind::Unbox, edits: self.style.formatted(&edits), mends: &[] })
        };
        Some(sequent.inductions.iter().filter_map(|induction| action(&induction.call)).collect())
    }

    /// The body with the call's result named [`RESULT`], and the token of the hole that follows.
    fn draft(&self, trial: &Trial<'_>, hole: &SyntaxNode, call: &str) -> Option<(Inspection, u32)> {
        let (part, marked) = (self.part, format!("?{RESULT}"));
        let edit = self.replacing(hole, (Reach::Open, format!("let {RESULT} = {call} in {marked}")));
        let green = part_sources(&trial.parse(&vec![edit]).file()).pop()?.green;
        let token = SourceMap::new(&green).token_at(green.to_string().find(&marked)?.try_into().ok()?)?;
        let Hir::Body(body) = lower(&green, part.info(), &part.scope()).hir else { return None };
        Some((
            Inspection::of_body(&part.environment(), part.info().declared.first()?.id, &body, part.options())?,
            token,
        ))
    }

    /// A pattern for the parts of the result if it only packs them, or else for the contents of its box.
    fn unpacking(&self, draft: &Inspection, token: u32) -> Option<String> {
        let environment = self.part.environment();
        let sole = |splits: Vec<beluga_checker::Split>| {
            let patterns = splits.into_iter().find(|split| split.variable == RESULT)?.patterns;
            <[String; 1]>::try_from(patterns).ok().map(|[pattern]| pattern)
        };
        let unpacked = sole(draft.splits(&environment, token)).filter(|pattern| self.only_packs(pattern));
        unpacked.or_else(|| sole(draft.unboxings(&environment, token)))
    }

    /// Whether a pattern is a tuple, or the only constructor of its family. Any other is an inversion, which the
    /// author may not want.
    fn only_packs(&self, pattern: &str) -> bool {
        let (part, tokens) = (self.part, tokenize(pattern));
        let turnstile = tokens.iter().position(|token| token.kind == SyntaxKind::Turnstile);
        let mut contents = tokens[turnstile.filter(|_| pattern.starts_with('[')).unwrap_or(0)..].iter();
        let mut module = None;
        let constructor = contents.find_map(|token| match part.scope().lookup(module, &pattern[token.range])? {
            Definition::Declaration { id, .. } => Some(id),
            Definition::Module(inner) => module.replace(inner).and(None),
        });
        let is_alone = constructor.is_some_and(|id| {
            let declaring = part.analysis.declaring_part(part.project(), id).map(|part| &part.lowered().hir);
            let Some(Hir::Signature(signature)) = declaring else { return false };
            match &signature.root {
                Signature::LfFamilies(all) => {
                    all.iter().any(|it| matches!(&it.constructors[..], [(own, _)] if own.id == id))
                }
                Signature::DataFamilies(all) => {
                    all.iter().any(|it| matches!(&it.members[..], [(own, _)] if own.id == id))
                }
                _ => false,
            }
        });
        is_alone || pattern.starts_with('(')
    }

    fn unused_name(&self, token: u32) -> String {
        let index = Indexed::new(self.part).index;
        let is_taken = |name: &str| {
            index.locals_at(token).iter().any(|local| index.locals[local.0 as usize].name == name)
                || self.part.scope().lookup(None, name).is_some()
        };
        let mut names = std::iter::once("ih".to_owned()).chain((1..).map(|number| format!("ih{number}")));
        names.find(|name| !is_taken(name)).unwrap_or_default()
    }

    /// The measures for the group with the draft in it, if this function has none and is not trusted.
    fn first_measures(&self, draft: &Inspection) -> Edits {
        let own = self.part.info().declared.first().map(|member| member.id);
        let lacks_measure = |(id, totality): &(_, Totality)| match totality {
            _ if Some(*id) != own => false,
            Totality::Total(Some(measure)) => measure.is_empty(),
            other => *other != Totality::Trusted,
        };
        let position = self.part.group().iter().position(lacks_measure);
        position.and_then(|own| self.measures(own, Some(draft))).map(|(edits, _)| edits).unwrap_or_default()
    }
}
