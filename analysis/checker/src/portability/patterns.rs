//! The names of pattern variables, whose scopes in Beluga are not quite the lexical ones.

use beluga_resolve::hir::{Clause, ContextHead, DeclId, HeadKind, Lf, LfKind, LocalId, LocalKind};
use rustc_hash::FxHashMap;

use super::Review;
use super::written::{Around, Event, Place};
use crate::core::{MetaType, Name, Span, Var};
use crate::elaborate::Subject;

/// A variable of a pattern, at its first occurrence.
#[derive(Clone)]
struct Introduced {
    span: Span,
    variable: Var,
    /// The name of its context variable, if any, and how many declarations follow. It is `None` if the text does not say.
    context: Option<(Option<Name>, usize)>,
}

impl Review<'_> {
    pub(super) fn patterns(&mut self, events: &[Event<'_>]) {
        // Beluga remembers the type of each pattern variable by name, until the next branch ends.
        let mut remembered = FxHashMap::<Name, Introduced>::default();
        let (mut current, mut funs) = (Vec::<LocalId>::new(), Vec::<&Clause>::new());
        let mut in_pattern = false;
        for event in events {
            let (local, span, around) = match event {
                Event::Patterns(clause, is_fun) => {
                    in_pattern = true;
                    current.clear();
                    for (local, _) in &clause.declarations {
                        remembered.remove(&self.local(*local).name);
                    }
                    funs.extend(is_fun.then_some(*clause));
                    continue;
                }
                Event::Body => {
                    in_pattern = false;
                    continue;
                }
                Event::End(clause) => {
                    remembered.clear();
                    funs.pop_if(|innermost| innermost.span == clause.span);
                    continue;
                }
                Event::Term(Lf { kind: LfKind::Apply { head, .. }, .. }, around) => match head.kind {
                    HeadKind::Meta(local) => (local, head.span, Some(around).filter(|_| head.substitution.is_none())),
                    HeadKind::Wildcard if around.place == Place::Pattern => {
                        self.hinted_wildcard(head.span, &current);
                        continue;
                    }
                    _ => continue,
                },
                Event::Context(context) => match context.head {
                    ContextHead::Variable(span, local) => (local, span, None),
                    _ => continue,
                },
                Event::SubstitutionVariable(span, local) => (*local, *span, None),
                _ => continue,
            };
            let own = self.local(local);
            if funs.last().is_some_and(|clause| own.span.start < clause.span.start) {
                let message = format!(
                    "in a clause of a `fun`, Beluga loses track of `{}`, which is bound outside it\n\
                     Use `fn` and `case`, or bind the variable in the patterns of the clause.",
                    own.name
                );
                self.refuse(span, "portable/scope", message);
            } else if own.kind == LocalKind::Free
                && own.span == span
                && in_pattern
                && let Some(variable) = self.variable(span)
            {
                current.push(local);
                around.into_iter().for_each(|around| self.undeclared(span, around));
                let new = Introduced { span, variable, context: around.and_then(|it| self.written_context(it)) };
                let earlier = remembered.entry(own.name.clone()).or_insert_with(|| new.clone()).clone();
                self.reused_name(&own.name, &earlier, &new);
            }
        }
    }

    /// A variable of a pattern, whose context may be one that the pattern declares.
    fn undeclared(&mut self, span: Span, around: &Around<'_>) {
        if let Some(ContextHead::Variable(_, context)) = around.context.map(|context| context.head)
            && self.local(context).kind == LocalKind::Meta
        {
            let name = &self.local(context).name;
            let message = format!(
                "this pattern declares `{name}`, so Beluga wants each variable in that context declared too\n\
                 Leave out the declaration of `{name}`."
            );
            self.refuse(span, "portable/scope", message);
        }
    }

    fn written_context(&self, around: &Around<'_>) -> Option<(Option<Name>, usize)> {
        let context = around.context?;
        let is_block = |ty: &Lf| matches!(ty.kind, LfKind::Block(_));
        if context.entries.iter().any(|(_, ty)| ty.as_ref().is_none_or(is_block)) {
            return None;
        }
        match context.head {
            ContextHead::Empty => Some((None, around.depth)),
            ContextHead::Variable(_, local) => Some((Some(self.local(local).name.clone()), around.depth)),
            ContextHead::Wildcard | ContextHead::Error => None,
        }
    }

    fn family_of(&self, variable: Var) -> Option<DeclId> {
        self.store.target(self.store[variable].ty.classifier()?)
    }

    fn reused_name(&mut self, name: &Name, earlier: &Introduced, new: &Introduced) {
        fn differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
            one.zip(other).is_some_and(|(one, other)| one != other)
        }
        let what = match (&self.store[earlier.variable].ty, &self.store[new.variable].ty) {
            _ if earlier.span == new.span => return,
            (MetaType::Context(one), MetaType::Context(other)) if differ(*one, *other) => "schema",
            (MetaType::Context(_), MetaType::Context(_)) => return,
            (MetaType::Context(_), _) | (_, MetaType::Context(_)) => "type",
            _ if differ(self.family_of(earlier.variable), self.family_of(new.variable)) => "type",
            _ if differ(earlier.context.as_ref(), new.context.as_ref()) => "context",
            _ => return,
        };
        let other = self.fresh_name(name);
        let message =
            format!("Beluga gives this `{name}` the {what} of the `{name}` in an earlier pattern\nCall it `{other}`.");
        let edits = self.renaming(new.variable, &other);
        self.refuse(new.span, "portable/scope", message).fix(format!("Rename to {other}"), edits);
    }

    /// Beluga names a `_` as `--name` says, and that hides a variable of the same name to its left.
    fn hinted_wildcard(&mut self, span: Span, before: &[LocalId]) {
        let used = |subject: &Subject| if let Subject::LfUse(_, term, _) = subject { Some(term.clone()) } else { None };
        let unknown = self.site(span, used).and_then(|(_, term)| self.store.whnf(&term).leaf()).map(|(it, _)| it);
        let Some(family) = unknown.filter(|&it| !self.store[it].named).and_then(|it| self.family_of(it)) else {
            return;
        };
        let Some(hint) = self.globals.environment.notation(family).meta_hint else { return };
        let namesake = before.iter().map(|&local| self.local(local)).find(|local| local.name == hint);
        let Some(hidden) = namesake.and_then(|local| self.variable(local.span)) else { return };
        let is_used_later = self.renaming(hidden, &hint).iter().any(|(place, _)| place.start > span.start);
        if is_used_later && self.family_of(hidden) != Some(family) {
            let other = self.fresh_name(&hint);
            let message = format!(
                "because of `--name`, Beluga calls this `{hint}`, which hides the `{hint}` of the pattern\n\
                 Write `{other}` for the `_`."
            );
            self.refuse(span, "portable/scope", message).fix(format!("Change to {other}"), [(span, other.into())]);
        }
    }
}
