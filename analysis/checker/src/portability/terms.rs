//! Terms and contexts in boxes that Beluga cannot reconstruct.

use beluga_resolve::hir::{self, ContextHead, HeadKind, Lf, LfKind, LocalId, LocalKind};
use rustc_hash::FxHashSet;

use super::Review;
use super::written::{self, Around, Event, Place};
use crate::core::{Ctx, MetaType, Span, Term, TermKind, Var};
use crate::elaborate::{Site, Subject};

pub(super) const RECONSTRUCTION: &str = "portable/reconstruction";

impl Review<'_> {
    pub(super) fn terms(&mut self, events: &[Event<'_>]) {
        let (mut one_field, mut seen) = (FxHashSet::default(), FxHashSet::default());
        for event in events {
            match event {
                Event::Context(context) => {
                    for (local, ty) in &context.entries {
                        match ty.as_ref().map(|ty| &ty.kind) {
                            None => self.untyped_variable(*local),
                            Some(LfKind::Block(fields)) if fields.len() == 1 => _ = one_field.insert(*local),
                            Some(_) => {}
                        }
                    }
                }
                Event::Term(term @ Lf { kind: LfKind::Apply { head, arguments }, .. }, around) => match head.kind {
                    HeadKind::Wildcard if around.place == Place::Hypothesis => {
                        self.stated_wildcard(term.span, head.span)
                    }
                    HeadKind::Wildcard if arguments.is_empty() && around.place != Place::Lf => {
                        self.functional_wildcard(term.span, head.span);
                    }
                    HeadKind::Bound(local)
                        if one_field.contains(&local) && head.projection.is_none() && !around.in_substitution =>
                    {
                        let name = &self.local(local).name;
                        let message = format!("Beluga tells a block of one field from that field\nWrite `{name}.1`.");
                        self.refuse(head.span, RECONSTRUCTION, message)
                            .fix(format!("Change to {name}.1"), [(head.span, format!("{name}.1"))]);
                    }
                    HeadKind::Meta(local) if around.place != Place::Lf => {
                        self.meta_variable(local, head, seen.insert(local));
                        self.short_term(term, head, arguments, *around);
                    }
                    HeadKind::Constant(_) | HeadKind::Bound(_) => self.short_term(term, head, arguments, *around),
                    _ => {}
                },
                _ => {}
            }
        }
        for local in self.locals.iter().filter(|local| local.name.starts_with('#')) {
            self.parameter(local.span);
        }
    }

    /// Beluga takes the type from the context that is expected of the box, and from nowhere else.
    fn untyped_variable(&mut self, local: LocalId) {
        let (name, span) = (&self.local(local).name, self.local(local).span);
        let declared = |subject: &Subject| match subject {
            Subject::Bound(context, ty) if ty.leaf().is_some() => Some((context.clone(), ty.clone())),
            _ => None,
        };
        let Some((site, (context, ty))) = self.site(span, declared) else { return };
        let ty = self.print(&site, |printer| printer.term_in(&context, &ty));
        let typed = format!("{name} : {}", ty.as_deref().unwrap_or("..."));
        let message = format!("Beluga cannot infer the type of `{name}` here\nWrite `{typed}`.");
        let refusal = self.refuse(span, RECONSTRUCTION, message);
        if ty.is_some() {
            refusal.fix(format!("Change to {typed}"), [(span, typed)]);
        }
    }

    fn arity(&self, ty: &Term) -> usize {
        match self.store.whnf(ty).kind() {
            TermKind::Pi(_, _, codomain) => 1 + self.arity(codomain),
            _ => 0,
        }
    }

    /// The type of the application of a constant, or of a `_`, whose head is at a span.
    fn type_at(&self, head: Span) -> Option<Term> {
        self.site(head, |it| if let Subject::LfUse(_, _, ty) = it { Some(ty.clone()) } else { None }).map(|(_, ty)| ty)
    }

    fn functional_wildcard(&mut self, whole: Span, span: Span) {
        let Some(arity @ 1..) = self.type_at(span).map(|ty| self.arity(&ty)) else { return };
        let function = format!("{}_", format!("\\{}. ", self.fresh_name("x")).repeat(arity));
        let message = format!("in a box, Beluga takes no `_` for a function\nWrite `{function}`.");
        self.refuse(span, RECONSTRUCTION, message).fill(whole, Some(function));
    }

    /// Beluga compares the hypotheses of a script with its own, and infers nothing in them.
    fn stated_wildcard(&mut self, whole: Span, span: Span) {
        let text =
            self.wildcard(span).and_then(|(site, context, term)| self.print(&site, |it| it.term_in(&context, &term)));
        let message = "Beluga wants the type of a hypothesis written out, with no `_`";
        self.refuse(span, "portable/script", message).fill(whole, text);
    }

    /// The context of the `_` at a span, and the term that it stands for.
    pub(super) fn wildcard(&self, span: Span) -> Option<(Site, Ctx, Term)> {
        let used = |subject: &Subject| match subject {
            Subject::LfUse(context, term, _) => Some((context.clone(), term.clone())),
            _ => None,
        };
        self.site(span, used).map(|(site, (context, term))| (site, context, term))
    }

    fn meta_variable(&mut self, local: LocalId, head: &hir::Head, is_first_use: bool) {
        let Some(variable) = self.variable(head.span) else { return };
        let (name, ty) = (&self.local(local).name, self.store[variable].ty.clone());
        let is_parameter = matches!(ty, MetaType::Parameter(..));
        if is_first_use && is_parameter != name.starts_with('#') && self.local(local).kind == LocalKind::Meta {
            let (right, sort) = match name.strip_prefix('#') {
                Some(rest) => (self.fresh_name(&rest.to_uppercase()), "no parameter variable"),
                None => (self.fresh_name(&format!("#{}", name.to_lowercase())), "a parameter variable"),
            };
            let message = format!("Beluga goes by the `#` of a name, and `{name}` is {sort}\nCall it `{right}`.");
            let edits = self.renaming(variable, &right);
            self.refuse(self.local(local).span, "portable/name", message).fix(format!("Rename to {right}"), edits);
        }
        let (Some((projection, _)), Some(classifier)) = (&head.projection, ty.classifier()) else { return };
        if !self.store.is_block(classifier) {
            let message = "in a schema, Beluga takes a block of one field for that field\nLeave out the projection.";
            self.refuse(*projection, RECONSTRUCTION, message)
                .fix("Remove the projection", [(*projection, String::new())]);
        } else if !is_parameter {
            let message = "Beluga projects only from bound variables and parameter variables\n\
                           Give each field a meta-variable of its own.";
            self.refuse(head.span.cover(*projection), RECONSTRUCTION, message);
        }
    }

    /// Beluga η-expands the text of a term, and does not adjust what is in it to the new variable.
    fn short_term(&mut self, term: &Lf, head: &hir::Head, arguments: &[Lf], around: Around<'_>) {
        let ty = match head.kind {
            HeadKind::Constant(_) => self.type_at(head.span).filter(|ty| self.store.target(ty).is_some()),
            HeadKind::Meta(_) if arguments.is_empty() && head.projection.is_none() => {
                self.variable(head.span).and_then(|variable| self.store[variable].ty.classifier().cloned())
            }
            _ => None,
        };
        if around.in_substitution || ty.is_none_or(|ty| self.arity(&ty) == 0) {
            return;
        }
        let (mut bare, mut has_lambda) = (Vec::new(), false);
        for event in written::of_term(term, around) {
            let Event::Term(Lf { kind, .. }, inner) = event else { continue };
            match kind {
                LfKind::Apply { head, .. } => match head.kind {
                    HeadKind::Bound(_) => has_lambda |= inner.depth > around.depth,
                    HeadKind::Meta(local)
                        if head.substitution.is_none()
                            && around.place != Place::Lf
                            && (around.place == Place::Expression || self.local(local).kind == LocalKind::Meta) =>
                    {
                        bare.push((head, local, inner));
                    }
                    _ => {}
                },
                _ => continue,
            }
        }
        if has_lambda {
            let message = "Beluga cannot η-expand a term that has a lambda in it\n\
                           Write the function out, as in `\\x. f (\\y. y) x`.";
            self.refuse(term.span, RECONSTRUCTION, message);
            return;
        }
        for (head, local, inner) in bare {
            let name = &self.local(local).name;
            let closure = self.identity(inner).filter(|_| head.projection.is_none()).map(|it| format!("{name}[{it}]"));
            let advice = closure.as_ref().map_or("Give it a substitution.".to_owned(), |it| format!("Write `{it}`."));
            let message = format!(
                "Beluga η-expands the function here, which puts `{name}` under a variable that it lacks\n{advice}"
            );
            let refusal = self.refuse(head.span, RECONSTRUCTION, message);
            closure.into_iter().for_each(|it| refusal.fix(format!("Change to {it}"), [(head.span, it)]));
        }
    }

    /// The identity substitution of a box, written out. It is `None` under a lambda.
    fn identity(&self, around: Around<'_>) -> Option<String> {
        let context = around.context.filter(|context| context.entries.len() == around.depth)?;
        let head = (context.head != ContextHead::Empty).then_some("..");
        let names = context.entries.iter().map(|(local, _)| self.local(*local).name.as_str());
        Some(head.into_iter().chain(names).collect::<Vec<_>>().join(", "))
    }

    /// In Beluga a parameter stands for a whole declaration of its context, and never for a field.
    fn parameter(&mut self, span: Span) {
        let Some(family) = self.variable(span).and_then(|variable| self.undeclared_family(variable)) else { return };
        let message = format!(
            "Beluga refuses a parameter of the family `{}`, since no element of the schema is one\n\
             For a field of a block, give the parameter the type of the block, and write `#p.1`.",
            self.globals.environment.notation(family).name
        );
        self.refuse(span, RECONSTRUCTION, message);
    }

    fn undeclared_family(&self, variable: Var) -> Option<hir::DeclId> {
        let MetaType::Parameter(context, ty) = &self.store[variable].ty else { return None };
        let Ctx::Variable(_) = self.store.resolve_context(context) else { return None };
        let MetaType::Context(Some(schema)) = self.store[self.store.flatten(context).head?].ty else { return None };
        let family = self.store.target(ty).filter(|_| !self.store.is_block(ty))?;
        let mut elements = self.globals.schema(schema)?.iter();
        elements.all(|element| element.fields().len() > 1 || element.body.target() != Some(family)).then_some(family)
    }
}
