//! Expressions, in which a variable is written by its name, or as `_` where reconstruction can find it.

use std::sync::Arc;

use super::{Detail, PREMISE, Writer};
use crate::core::{Ctx, Head, Mappable, MetaType, MetaVar, Object, Pattern, Root, Sub, Term, TermKind, Type};
use crate::print::Text;
use crate::search::proof::{Callee, Local, Match, Operand, Step, Value};
use crate::search::terms::unfold_once;

impl Writer<'_, '_> {
    pub(super) fn value(&mut self, value: &Value) -> Text {
        match value {
            Value::Variable(value) => self.name_of(*value),
            Value::Named(step) if !self.manner.needs.kept.contains(&Arc::as_ptr(step)) => self.value(&step.scrutinee),
            Value::Named(step) => match (&step.pattern, &step.ty) {
                (Pattern::Box(object), Type::Box(ty)) => self.object(object, ty, true),
                (Pattern::Variable(value), _) => self.value(&Value::Variable(*value)),
                _ => self.value(&step.scrutinee),
            },
            Value::Box(object, ty) => self.object(object, ty, true),
            Value::Tuple(_) | Value::Packed(..) => Text::tuple(self.components(value)),
            Value::Call(callee, operands) => {
                let operand = |operand: &Operand| match operand {
                    Operand::Value(value) => self.value(value),
                    Operand::Object { object, ty, is_inferable } => {
                        self.object(object, ty, !is_inferable || self.detail > Detail::Least)
                    }
                };
                let operands: Vec<_> = operands.iter().map(operand).collect();
                match callee {
                    Callee::Constant(constant) => self.printer().application(*constant, operands),
                    Callee::Variable(value) => self.value(&Value::Variable(*value)).applied_to(operands),
                }
            }
            Value::Block(steps, body) => {
                let outer = self.scope.clone();
                let text = self.block(steps, body).join(" ");
                self.scope = outer;
                Text::binder(text)
            }
            Value::Absurd(inner) => Text::binder(format!("impossible {}", self.value(inner).loose())),
            Value::Premise(_) => Text::atom(PREMISE),
        }
    }

    /// The lines of a value that has steps of its own.
    pub(super) fn block(&mut self, mut steps: &[Step], body: &Value) -> Vec<String> {
        let mut lines = Vec::from_iter(Some(self.binders(&mut steps)).filter(|binders| !binders.is_empty()));
        let [Step::Match(step), later @ ..] = steps else {
            let (prelude, text) = self.prepared(|writer| writer.value(body).loose());
            return lines.into_iter().chain(prelude).chain([text]).collect();
        };
        let (prelude, scrutinee) = self.prepared(|writer| writer.scrutinee(step));
        let (pattern, rest) = (self.pattern(step), self.block(later, body));
        self.note_unused(step, &pattern, rest.iter().map(String::as_str));
        lines.extend(prelude.into_iter().chain([format!("let {pattern} = {scrutinee} in")]).chain(rest));
        lines
    }

    pub(super) fn scrutinee(&mut self, step: &Match) -> String {
        let text = self.value(&step.scrutinee).loose();
        let named = if let Value::Named(own) = &step.scrutinee { &own.scrutinee } else { &step.scrutinee };
        match matches!(named, Value::Call(..)).then(|| self.annotation_for(&step.ty)).flatten() {
            Some(ty) => format!("({text} : {ty})"),
            None => text,
        }
    }

    /// The text of a type, if types are written out here and this one can be.
    pub(super) fn annotation_for(&mut self, ty: &Type) -> Option<String> {
        let shown = (self.detail == Detail::Types).then(|| self.shown_type(ty))??;
        Some(self.printer().ty(&shown))
    }

    fn shown_type(&mut self, ty: &Type) -> Option<Type> {
        Some(match ty {
            Type::Box(MetaType::Term(context, ty)) => {
                Type::Box(MetaType::Term(self.context(context, true), self.term(ty, true)))
            }
            Type::Data(family, indices) => Type::Data(*family, indices.iter().map(|it| self.shown(it, true)).collect()),
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(|part| self.shown_type(part)).collect::<Option<_>>()?),
            _ => return None,
        })
    }

    /// What fills a hole within a box.
    pub(super) fn lf_term(&mut self, value: &Value) -> String {
        let Value::Box(Object::Term(term), MetaType::Term(context, ty)) = value else { return "?".to_owned() };
        let term = self.term(term, false);
        self.printer().term_at(context, &term, ty)
    }

    pub(super) fn object(&mut self, object: &Object, ty: &MetaType, is_needed: bool) -> Text {
        let object = self.shown(object, is_needed);
        let context = self.context(ty.context(), self.detail > Detail::Least || is_needed && self.has_blank(&object));
        let ty = match ty.clone() {
            MetaType::Term(_, ty) | MetaType::Parameter(_, ty) => MetaType::Term(context, ty),
            MetaType::Substitution { domain, renaming, .. } => {
                MetaType::Substitution { range: context, domain, renaming }
            }
            other => other,
        };
        Text::atom(self.printer().object(&object, &ty))
    }

    pub(super) fn shown(&mut self, object: &Object, is_needed: bool) -> Object {
        match object {
            Object::Term(term) => Object::Term(self.whole_or_blank(term, is_needed)),
            Object::Sub(sub) => Object::Sub(self.sub(sub, is_needed)),
            Object::Ctx(context) => Object::Ctx(self.context(context, is_needed)),
        }
    }

    fn context(&mut self, context: &Ctx, is_needed: bool) -> Ctx {
        let flat = self.store.flatten(context);
        if let Some(head) = flat.head.filter(|&head| self.stand_in(head).is_none() && is_needed) {
            self.missing.push(head);
        }
        flat.entries.iter().fold(flat.base(), |context, (name, ty)| {
            // Beluga does not infer what stands under a binder in a block.
            let is_rule = |field: &Term, _| matches!(field.kind(), TermKind::Pi(..));
            let is_needed = self.detail > Detail::Least || self.store.whnf(ty).any_child(is_rule);
            context.extend(name.clone(), self.term(ty, is_needed))
        })
    }

    /// Whether something that is ready to be printed has a `_` in it.
    pub(super) fn has_blank<T: Mappable>(&self, shown: &T) -> bool {
        shown.any_variable(&mut |variable| {
            self.store[variable].ty.classifier().is_some() && !self.stand_ins.values().any(|own| *own == variable)
        })
    }

    /// A term that can be inferred is written only if all of it can be.
    fn whole_or_blank(&mut self, term: &Term, is_needed: bool) -> Term {
        let missing = self.missing.len();
        let shown = self.term(term, is_needed);
        let family = self.store.whnf(term).as_root().and_then(|root| self.globals.get(root.constant()?)?.family());
        let kind = family.and_then(|family| self.globals.lf(family));
        let is_syntax = kind.is_some_and(|(kind, _)| !matches!(kind.kind(), TermKind::Pi(..)));
        if !is_needed && is_syntax && self.missing.len() == missing && self.has_blank(&shown) {
            self.blank()
        } else {
            shown
        }
    }

    fn sub(&mut self, sub: &Sub, is_needed: bool) -> Sub {
        match self.store.resolve_sub(sub) {
            Sub::Dot(dot) => self.sub(&dot.rest, is_needed).dot(self.whole_or_blank(&dot.term, is_needed)),
            Sub::Variable(closure) => {
                let MetaVar::Free(variable) = closure.variable else { return Sub::Variable(closure) };
                if self.stand_in(variable).is_none() {
                    self.missing.push(variable);
                }
                Sub::variable(closure.variable, closure.dropped, self.sub(&closure.sub, is_needed))
            }
            plain => plain,
        }
    }

    /// A named variable whose definition is this term.
    fn folded(&mut self, term: &Term) -> Option<Term> {
        let store = &self.store;
        let (variable, sub) = self.scope.names.iter().find_map(|(_, local)| {
            let Local::Meta(variable) = *local else { return None };
            let (Some(Object::Term(_)), ty) = (&store[variable].value, &store[variable].ty) else { return None };
            let sub = if *store.resolve_context(ty.context()) == Ctx::Empty { Sub::Empty } else { Sub::IDENTITY };
            store.equal_terms(&Term::meta(variable, sub.clone()), term).then_some((variable, sub))
        })?;
        Some(Term::meta(self.stand_in(variable)?, sub))
    }

    /// A term as it is written. If it `is_needed`, each variable in it that lacks a name is noted as missing.
    fn term(&mut self, term: &Term, is_needed: bool) -> Term {
        let is_detailed = self.detail > Detail::Least;
        let root = match term.kind() {
            TermKind::Type => return self.blank(),
            TermKind::Root(root) => root,
            _ => return term.map_children(|child, _| self.term(child, is_needed)),
        };
        let Some((variable, sub)) = root.head.closure() else { return self.application(term, root, is_needed) };
        let is_closed = self.scope.closed.iter().any(|step| step.binds == [Local::Meta(variable)]);
        match (self.stand_in(variable), self.store.unfold(term)) {
            (Some(own), _) if matches!(root.head, Head::Meta(..)) => {
                let head = Head::Meta(MetaVar::Free(own), self.sub(&self.reordered(variable, sub), is_detailed));
                Term::root(head, root.projection, root.spine.iter().map(|it| self.term(it, is_needed)).collect())
            }
            (_, Some(unfolded)) if !is_closed => {
                self.term(&unfold_once(&self.store, root).unwrap_or(unfolded), is_needed)
            }
            _ => self.folded(term).filter(|_| !is_closed).unwrap_or_else(|| {
                if (is_needed || is_closed) && !self.store[variable].flexible {
                    self.missing.push(variable);
                    self.sub(sub, is_detailed);
                }
                self.blank()
            }),
        }
    }

    /// A constant or a bound variable with its arguments. One that the type mentions can be inferred.
    fn application(&mut self, term: &Term, root: &Root, is_needed: bool) -> Term {
        let (mut rest, implicit) = root.constant().and_then(|constant| self.globals.lf(constant)).unzip();
        let mut are_indices = Vec::new();
        while let Some(TermKind::Pi(name, _, codomain)) = rest.map(Term::kind) {
            are_indices.push(!name.is_empty());
            rest = Some(codomain);
        }
        let (mut are_indices, missing) =
            (are_indices.into_iter().skip(implicit.unwrap_or(0) as usize), self.missing.len());
        let shown = self.map_explicit(term, |writer, argument| {
            let is_index = are_indices.next().unwrap_or(false);
            writer.term(argument, writer.detail > Detail::Least || is_needed && !is_index)
        });
        match self.has_blank(&shown).then(|| self.folded(term)).flatten() {
            Some(folded) => {
                self.missing.truncate(missing);
                folded
            }
            None => shown,
        }
    }
}
