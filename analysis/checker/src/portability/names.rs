//! Names that mean something else to Beluga: those that it makes up for a `_`, those used twice, and aliases.

use beluga_resolve::hir::{Clause, Copattern, ExprKind, HeadKind, Lf, LfKind, Local, LocalId, LocalKind, PatternKind};
use rustc_hash::FxHashMap;

use super::likeness::are_alike;
use super::written::Event;
use super::{Refusal, Review};
use crate::core::{DeclId, Span, Store, Term, Var, tick};

/// What Beluga calls a variable of a family that has no `--name`. Which one it takes depends on all that came before.
const DEFAULT_STEMS: [&str; 3] = ["X", "Y", "Z"];

/// The number after `stem` in a name, which is 0 if there is none.
fn number_after(stem: &str, name: &str) -> Option<usize> {
    let digits = name.strip_prefix(stem)?;
    if digits.is_empty() { Some(0) } else { digits.parse().ok() }
}

/// Whether `specific` is `general` with terms for its variables, whatever their substitutions.
fn is_instance(store: &Store, specific: &Term, general: &Term, values: &mut FxHashMap<Var, Term>) -> bool {
    tick();
    let (specific, general) = (store.whnf(specific), store.whnf(general));
    let Some(root) = general.as_root() else { return true };
    if let Some((variable, _)) = root.head.closure() {
        return are_alike(store, values.entry(variable).or_insert_with(|| specific.clone()), &specific);
    }
    specific.as_root().is_some_and(|own| {
        own.constant() == root.constant()
            && own.spine.iter().zip(&root.spine).all(|(own, other)| is_instance(store, own, other, values))
    })
}

/// The variable that is all of a pattern, but for its type.
pub(super) fn whole_name(clause: &Clause) -> Option<LocalId> {
    let [Copattern::Pattern(pattern)] = &clause.copatterns[..] else { return None };
    let pattern = if let PatternKind::Annotated(inner, _) = &pattern.kind { inner } else { pattern };
    if let PatternKind::Variable(local) = pattern.kind { Some(local) } else { None }
}

impl Review<'_> {
    /// The uses of the meta-variables that a tuple or a script binds, and of the functions that get a name later on.
    /// Those under a substitution with a lambda or a block of one field count too, since reconstruction hides both.
    pub(super) fn aliases(&self, events: &[Event]) -> Vec<Span> {
        let (mut tuples, mut named, mut uses) = (Vec::<Span>::new(), Vec::new(), Vec::new());
        let mut lone_fields = Vec::new();
        for event in events {
            match event {
                Event::Context(context) => {
                    let is_lone = |ty: &Lf| matches!(&ty.kind, LfKind::Block(fields) if fields.len() == 1);
                    let entries = context.entries.iter().filter(|(_, ty)| ty.as_ref().is_some_and(is_lone));
                    lone_fields.extend(entries.map(|(local, _)| HeadKind::Bound(*local)));
                }
                Event::Tuple(span) => tuples.push(*span),
                // What is matched with such a variable is one too.
                Event::BoxMatched(case)
                    if uses.last().is_some_and(|last: &Span| last.start >= case.scrutinee.span.start) =>
                {
                    tuples
                        .extend(case.branches.iter().map(|it| Span { start: it.span.start, end: it.body.span.start }));
                }
                Event::Named(local) => named.push(*local),
                Event::Patterns(clause, Some(_)) => named.extend(whole_name(clause)),
                Event::Applied(head, _) if matches!(head.kind, ExprKind::Variable(it) if named.contains(&it)) => {
                    uses.push(head.span);
                }
                Event::Term(Lf { kind: LfKind::Apply { head, .. }, .. }, _) => {
                    let HeadKind::Meta(local) = head.kind else { continue };
                    let is_in_tuple = tuples.iter().any(|tuple| tuple.cover(self.local(local).span) == *tuple);
                    let is_hidden = |term: &Lf| match &term.kind {
                        LfKind::Apply { head, .. } => lone_fields.contains(&head.kind),
                        kind => matches!(kind, LfKind::Lambda { .. }),
                    };
                    let is_moved =
                        head.substitution.iter().any(|substitution| substitution.terms.iter().any(is_hidden));
                    uses.extend((is_in_tuple || is_moved || named.contains(&local)).then_some(head.span));
                }
                _ => {}
            }
        }
        uses
    }

    /// In a type within a pattern, Beluga takes a new name for whatever is declared under it, of any sort.
    pub(super) fn names_in_types(&mut self, events: &[Event]) {
        // `open` has the patterns of the clauses that enclose an event.
        let (mut types, mut open) = (Vec::<Span>::new(), Vec::new());
        for event in events {
            let head = match event {
                Event::Patterns(clause, _) => {
                    types.clear();
                    open.push(clause.span.start..clause.body.span.start);
                    continue;
                }
                Event::End(_) => {
                    open.pop();
                    continue;
                }
                Event::PatternType(span) => {
                    types.push(*span);
                    continue;
                }
                Event::Term(Lf { kind: LfKind::Apply { head, .. }, .. }, _) => head,
                _ => continue,
            };
            let HeadKind::Meta(local) = head.kind else { continue };
            let own = self.local(local);
            let hides_it = |other: &Local| {
                let is_around = other.kind == LocalKind::Meta || open.iter().any(|it| it.contains(&other.span.start));
                other.name == own.name && other.span.start < own.span.start && is_around
            };
            if own.kind == LocalKind::Free
                && own.span == head.span
                && types.iter().any(|ty| ty.cover(own.span) == *ty)
                && self.globals.environment.is_declared(&own.name)
                && !self.locals.iter().any(hides_it)
                && let Some(variable) = self.variable(own.span)
            {
                let fault =
                    format!("in a type, Beluga takes this new variable for the `{}` that is declared", own.name);
                self.refuse_name(own.span, &own.name, variable, &fault);
            }
        }
    }

    /// Refuses the name of a variable, and offers another.
    pub(super) fn refuse_name(&mut self, span: Span, name: &str, variable: Var, fault: &str) -> &mut Refusal {
        let other = self.fresh_name(name);
        let edits = self.renaming(variable, &other);
        let refusal = self.refuse(span, "portable/scope", format!("{fault}\nCall it `{other}`."));
        refusal.fix(format!("Rename to {other}"), edits);
        refusal
    }

    /// Whether the type of a variable is an instance of that of another.
    pub(super) fn fits_type_of(&self, variable: Var, other: Var) -> bool {
        let types = self.store[variable].ty.classifier().zip(self.store[other].ty.classifier());
        types.is_none_or(|(own, other)| is_instance(&self.store, own, other, &mut FxHashMap::default()))
    }

    fn have_one_type(&self, one: Var, other: Var) -> bool {
        let [one, other] = [one, other].map(|variable| &self.store[variable].ty);
        self.store.flatten(one.context()).len() == self.store.flatten(other.context()).len()
            && one.classifier().zip(other.classifier()).is_some_and(|(one, other)| are_alike(&self.store, one, other))
    }

    /// The name that Beluga gives to a `_` hides a variable `before` it in the pattern, which stops at `end`. It avoids
    /// only the names from outside and to its right, and those of other wildcards. The `earlier` ones are listed by family.
    pub(super) fn named_wildcard(&mut self, span: Span, end: u32, before: &[LocalId], earlier: &mut Vec<DeclId>) {
        let leaf = self.wildcard(span).and_then(|(_, _, term)| self.store.whnf(&term).leaf()).map(|(it, _)| it);
        let Some(unknown) = leaf.filter(|&it| !self.store[it].named) else { return };
        let Some(family) = self.family_of(unknown) else { return };
        let hint = self.globals.environment.notation(family).meta_hint;
        let start = before.first().map_or(span.start, |&first| self.local(first).span.start);
        let locals = self.locals.iter().filter(|local| local.span.start < start).map(|local| &local.name);
        let outside: Vec<_> = locals.chain(&self.binders).collect();
        let wildcards = earlier.iter().filter(|&&other| other == family).count();
        let can_be = |stem: &str, name: &str, more: usize| {
            let taken = outside.iter().filter(|it| number_after(stem, it).is_some()).count();
            let later = self.locals.iter().filter(|local| (span.end..end).contains(&local.span.start));
            let least = later.filter_map(|it| number_after(stem, &it.name)).max().map_or(0, |it| it.saturating_add(1));
            let is_free = |number: usize| number.checked_sub(least).is_some_and(|it| it <= taken + more);
            self.binders.iter().all(|it| it != name) && number_after(stem, name).is_some_and(is_free)
        };
        earlier.push(family);
        let hidden = before.iter().map(|&local| self.local(local)).find_map(|local| {
            let variable = self.variable(local.span)?;
            let is_namesake = match &hint {
                Some(hint) => {
                    can_be(hint, &local.name, wildcards + usize::from(self.family_of(variable) != Some(family)))
                }
                None => DEFAULT_STEMS.iter().any(|stem| can_be(stem, &local.name, 0)),
            };
            let is_used_later = || self.renaming(variable, "").iter().any(|(place, _)| place.start > span.start);
            (is_namesake && !self.have_one_type(variable, unknown) && is_used_later()).then_some(&local.name)
        });
        if let Some(name) = hidden {
            let other = self.fresh_name(name);
            let message = format!(
                "Beluga may refuse this `_`, since it can call it `{name}`, which hides the `{name}` of the pattern\n\
                 Write `{other}` for the `_`."
            );
            let refusal = self.refuse(span, "portable/scope", message);
            refusal.is_doubtful = true;
            refusal.fix(format!("Change to {other}"), [(span, other.into())]);
        }
    }
}
