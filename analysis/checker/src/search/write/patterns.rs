//! Patterns. Every variable in one is new, so it shows only what it binds, and `_` for the rest.

use super::Writer;
use crate::core::{
    Argument, Copattern, Ctx, DeclId, DeclarationKind, Globals, Head, MetaType, MetaVar, Object, Parameter, Pattern,
    Sub, Telescope, Term, TermKind, Type, Var,
};
use crate::print::Text;
use crate::search::proof::{Local, Match};
use crate::search::terms::unfold_once;

/// The explicit arguments of a constructor's pattern, each as a pattern with its type.
fn explicit(globals: &Globals<'_>, constructor: DeclId, arguments: &[Argument]) -> Vec<(Pattern, Type)> {
    let mut telescope = Telescope::new(globals.type_of(constructor).cloned().unwrap_or(Type::Error));
    let shown = |argument: &Argument| match (argument, telescope.parameter()?) {
        (Argument::Meta(object), Parameter::Meta(binder, ty)) => {
            telescope.supply(object.clone());
            (!binder.implicit).then(|| (Pattern::Box(object.clone()), Type::Box(ty)))
        }
        (Argument::Value(inner), Parameter::Value(ty)) => {
            telescope.skip();
            Some((inner.clone(), ty))
        }
        _ => None,
    };
    arguments.iter().filter_map(shown).collect()
}

fn parts(globals: &Globals<'_>, pattern: &Pattern, ty: &Type) -> Vec<(Pattern, Type)> {
    match (pattern, ty) {
        (Pattern::Tuple(parts), Type::Tuple(types)) => parts.iter().cloned().zip(types.iter().cloned()).collect(),
        (Pattern::Constructor(constructor, arguments), _) => explicit(globals, *constructor, arguments),
        _ => Vec::new(),
    }
}

impl Writer<'_, '_> {
    /// The pattern of a step, whose variables come into scope. In one that Beluga can read, all have names, since it
    /// confuses one `_` with another.
    pub(super) fn pattern(&mut self, step: &Match) -> String {
        let (pattern, ty, binds) = self.written(step);
        binds.iter().for_each(|&local| _ = self.name(local));
        self.name_contexts_in(&pattern, &ty);
        self.subpattern(&pattern, &ty, &binds).loose()
    }

    fn name_contexts_in(&mut self, pattern: &Pattern, ty: &Type) {
        match (pattern, ty) {
            (Pattern::Box(Object::Ctx(context)), _) => self.name_contexts(&self.store.flatten(context).base()),
            (Pattern::Box(_), Type::Box(boxed)) => self.name_contexts(&self.store.flatten(boxed.context()).base()),
            _ => parts(self.globals, pattern, ty).iter().for_each(|(part, ty)| self.name_contexts_in(part, ty)),
        }
    }

    fn subpattern(&mut self, pattern: &Pattern, ty: &Type, bound: &[Local]) -> Text {
        let parts = parts(self.globals, pattern, ty);
        let parts: Vec<_> = parts.iter().map(|(part, ty)| self.subpattern(part, ty, bound)).collect();
        match (pattern, ty) {
            (Pattern::Variable(value), _) => self.name_of(*value),
            (Pattern::Box(object), Type::Box(boxed)) => Text::atom(self.boxed_pattern(object, boxed, bound)),
            (Pattern::Tuple(_), _) => Text::tuple(parts),
            (Pattern::Constructor(constructor, _), _) => self.printer().application(*constructor, parts),
            _ => Text::atom("_"),
        }
    }

    fn boxed_pattern(&mut self, object: &Object, ty: &MetaType, bound: &[Local]) -> String {
        let object = match object {
            Object::Term(term) => Object::Term(self.pattern_term(term, bound)),
            Object::Sub(Sub::Variable(closure)) => match closure.variable {
                MetaVar::Free(variable) => Object::Sub(Sub::of(self.stand_in(variable).unwrap_or(variable))),
                MetaVar::Bound(_) => object.clone(),
            },
            _ => object.clone(),
        };
        let ty = Type::arrow(Type::Box(self.blanked(ty)), Type::Sort);
        self.printer().copatterns(&[Copattern::Argument(Argument::Value(Pattern::Box(object)))], &ty, true)
    }

    /// A type whose context shows no variable but its head, since any other would be a new one in a pattern.
    pub(super) fn blanked(&mut self, ty: &MetaType) -> MetaType {
        let flat = self.store.flatten(ty.context());
        let context: Ctx = flat.entries.iter().fold(flat.base(), |context, (name, ty)| {
            let ty = self.store.normalize(ty);
            context.extend(name.clone(), self.without_variables(&ty))
        });
        match ty {
            MetaType::Term(_, ty) => MetaType::Term(context, ty.clone()),
            MetaType::Parameter(_, ty) => MetaType::Parameter(context, ty.clone()),
            _ => ty.clone(),
        }
    }

    fn without_variables(&mut self, term: &Term) -> Term {
        match term.as_root().and_then(|root| root.head.closure()) {
            Some(_) => self.blank(),
            None => term.map_children(|child, _| self.without_variables(child)),
        }
    }

    /// The same node with `change` applied to each child that is written.
    pub(super) fn map_explicit(&mut self, term: &Term, mut change: impl FnMut(&mut Self, &Term) -> Term) -> Term {
        let mut implicit = term.as_root().and_then(|root| self.globals.lf(root.constant()?)).map_or(0, |it| it.1);
        term.map_children(|child, _| match implicit.checked_sub(1) {
            Some(fewer) => {
                implicit = fewer;
                Term::sort()
            }
            None => change(self, child),
        })
    }

    fn pattern_term(&mut self, term: &Term, bound: &[Local]) -> Term {
        let Some((root, (variable, sub))) = term.as_root().and_then(|root| Some((root, root.head.closure()?))) else {
            return self.map_explicit(term, |writer, child| writer.pattern_term(child, bound));
        };
        let local = Local::Meta(variable);
        if !bound.contains(&local) {
            return match unfold_once(&self.store, root) {
                Some(term) => self.pattern_term(&term, bound),
                None => self.blank(),
            };
        }
        match self.stand_in(variable) {
            Some(own) => {
                let spine = root.spine.iter().map(|argument| self.pattern_term(argument, bound)).collect();
                Term::root(Head::Meta(MetaVar::Free(own), self.reordered(variable, sub)), root.projection, spine)
            }
            None => self.blank(),
        }
    }

    /// A term with `_` for each part that has none of the `wanted` variables. Those that it shows are `found`.
    pub(super) fn outline(&mut self, term: &Term, wanted: &[Var], found: &mut Vec<Var>) -> Term {
        let Some((root, (variable, sub))) = term.as_root().and_then(|root| Some((root, root.head.closure()?))) else {
            let before = found.len();
            let outline = self.map_explicit(term, |writer, child| writer.outline(child, wanted, found));
            let declared = term.as_root().and_then(|root| self.globals.get(root.constant()?));
            let is_family = declared.is_some_and(|it| matches!(it.kind, DeclarationKind::Lf { is_family: true, .. }));
            let is_kept = found.len() > before || is_family || !matches!(term.kind(), TermKind::Root(_));
            return if is_kept { outline } else { self.blank() };
        };
        let is_pattern = !sub.flags().free && self.store.is_renaming(sub, self.store[variable].ty.context());
        if !is_pattern || !root.spine.is_empty() || !wanted.contains(&variable) || found.contains(&variable) {
            return self.blank();
        }
        found.push(variable);
        let own = self.stand_in(variable).unwrap_or(variable);
        Term::root(Head::Meta(MetaVar::Free(own), sub.clone()), root.projection, Default::default())
    }

    /// As [`Writer::outline`], for a type without definitions.
    pub(super) fn outline_type(&mut self, ty: &Type, wanted: &[Var], found: &mut Vec<Var>) -> Type {
        let note = |variables: Vec<Var>, found: &mut Vec<Var>| {
            let shown: Vec<_> = variables.into_iter().filter(|it| wanted.contains(it) && !found.contains(it)).collect();
            found.extend(shown);
        };
        match ty {
            Type::Box(MetaType::Term(context, classifier)) => {
                note(self.store.flatten(context).head.into_iter().collect(), found);
                let classifier = self.outline(classifier, wanted, found);
                Type::Box(self.blanked(&MetaType::Term(context.clone(), classifier)))
            }
            Type::Data(family, indices) => {
                let types = self.globals.index_types(*family, indices);
                let index = |(index, (is_implicit, ty)): (&Object, &(bool, MetaType))| {
                    if *is_implicit {
                        return index.clone();
                    }
                    note(self.store.flatten(ty.context()).head.into_iter().collect(), found);
                    if let Object::Term(term) = index {
                        return Object::Term(self.outline(term, wanted, found));
                    }
                    let shown = self.store.variables_of(index).into_iter();
                    note(shown.filter(|&it| self.store[it].ty.classifier().is_none()).collect(), found);
                    index.clone()
                };
                Type::Data(*family, indices.iter().zip(&types).map(index).collect())
            }
            _ => ty.clone(),
        }
    }
}
