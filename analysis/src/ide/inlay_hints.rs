//! What reconstruction inferred, to be shown within the text.

use beluga_resolve::{Occurrence, Target};
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{TextRange, TextSize};

use super::names::Indexed;
use crate::db::Unit;
use crate::snapshot::Analysis;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    ImplicitArguments,
    PatternType,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: TextSize,
    pub kind: HintKind,
    pub text: String,
}

impl Analysis {
    /// The hints of some kinds for the names that touch a range, in the order of those names.
    pub fn inlay_hints(&self, unit: Unit, range: TextRange, kinds: &[HintKind]) -> Vec<Hint> {
        let mut hints = Vec::new();
        for indexed in self.parts_in(unit, range).map(Indexed::new) {
            let place = |name: &Occurrence| {
                let own = Some(indexed.range(name.token)).filter(|own| own.intersect(range).is_some())?;
                let kind = match name.target {
                    Target::Declaration(_) if !name.is_binder => HintKind::ImplicitArguments,
                    Target::Local(_) if name.is_binder => HintKind::PatternType,
                    _ => return None,
                };
                let offset = match kind {
                    _ if !kinds.contains(&kind) => return None,
                    HintKind::ImplicitArguments => own.end(),
                    HintKind::PatternType => self.end_of_pattern_variable(unit, own)?,
                };
                Some((name.token, (offset, kind)))
            };
            let (tokens, places): (Vec<_>, Vec<_>) = indexed.index.occurrences.iter().filter_map(place).unzip();
            for ((offset, kind), inferred) in places.into_iter().zip(indexed.part.inferred(&tokens)) {
                let Some(inferred) = inferred else { continue };
                let arguments: Vec<_> =
                    inferred.implicit.iter().map(|(name, value)| format!("{name} := {value}")).collect();
                let text = match kind {
                    HintKind::ImplicitArguments if !arguments.is_empty() => format!("{{{}}}", arguments.join(", ")),
                    // A faulty type is printed as `?`.
                    HintKind::PatternType if inferred.ty != "?" => format!(": {}", inferred.ty),
                    _ => continue,
                };
                hints.push(Hint { offset, kind, text });
            }
        }
        hints
    }

    /// Where a variable of a pattern ends, with its substitution, unless the text gives its type.
    fn end_of_pattern_variable(&self, unit: Unit, name: TextRange) -> Option<TextSize> {
        let path = self.token_near(unit, name.start(), |token| token.text_range() == name)?.parent()?;
        let closure = path.parent().filter(|outer| outer.kind() == Closure);
        // A projection has the type of a field, and a context its schema.
        if path.kind() != Path || path.text_range() != name {
            return None;
        }
        let variable = closure.unwrap_or(path);
        let outer = variable.parent()?;
        let is_context = outer.kind() == Entries
            && outer.parent().is_some_and(|boxed| boxed.kind() == Boxed)
            && !std::iter::successors(outer.prev_sibling_or_token(), |element| element.prev_sibling_or_token())
                .any(|element| matches!(element.kind(), Turnstile | TurnstileHash));
        let in_pattern = variable.ancestors().any(|node| node.kind() == Patterns);
        (in_pattern && !is_context && outer.kind() != Annotated).then(|| variable.text_range().end())
    }
}
