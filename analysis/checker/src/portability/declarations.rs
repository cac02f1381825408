//! Declarations whose free variables, measures or positivity Beluga cannot handle.

use beluga_resolve::hir::{self, DeclId, Flavour, HeadKind, Lf, LfKind, LocalId, LocalKind, Signature, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Review;
use super::terms::RECONSTRUCTION;
use super::written::{Event, Place};
use crate::core::{Arguments, Ctx, Environment, Globals, Span, Term, TermKind, Type, Var, tick};
use crate::elaborate::{Entry, Site, Subject};

/// The bound variable that a term is, perhaps η-expanded.
fn as_bound(term: &Lf) -> Option<LocalId> {
    match &term.kind {
        LfKind::Lambda { body, binder, .. } => as_bound(body).filter(|local| local != binder),
        LfKind::Apply { head, arguments } => match head.kind {
            HeadKind::Bound(local) if arguments.iter().all(|argument| as_bound(argument).is_some()) => Some(local),
            _ => None,
        },
        _ => None,
    }
}

fn are_distinct_variables(arguments: &[Lf]) -> bool {
    let mut seen = FxHashSet::default();
    arguments.iter().all(|argument| as_bound(argument).is_some_and(|local| seen.insert(local)))
}

impl Review<'_> {
    /// The free variables of LF declarations. To Beluga, each `_` there is one more.
    pub(super) fn lf_variables(&mut self, events: &[Event<'_>]) {
        let (mut is_typed, mut wildcards) = (FxHashMap::<Span, bool>::default(), FxHashSet::default());
        for event in events {
            match event {
                Event::Classifier => wildcards.clear(),
                Event::Term(term @ Lf { kind: LfKind::Apply { head, arguments }, .. }, around)
                    if around.place == Place::Lf =>
                {
                    let first = match head.kind {
                        HeadKind::Meta(local) if self.local(local).kind == LocalKind::Free => self.local(local).span,
                        HeadKind::Wildcard => head.span,
                        _ => continue,
                    };
                    *is_typed.entry(first).or_default() |= are_distinct_variables(arguments);
                    if head.kind == HeadKind::Wildcard {
                        self.determined_wildcard(term.span, head.span, &mut wildcards);
                    }
                }
                _ => {}
            }
        }
        for (span, _) in is_typed.into_iter().filter(|(_, is_typed)| !is_typed) {
            let message = "Beluga cannot infer the type of this variable\n\
                           It needs a use in which the arguments are distinct bound variables. \
                           Otherwise bind it, as in `{F : a -> b}`.";
            self.refuse(span, RECONSTRUCTION, message);
        }
    }

    /// `earlier` has the variables that the other `_` of the declaration stand for.
    fn determined_wildcard(&mut self, whole: Span, span: Span, earlier: &mut FxHashSet<Var>) {
        let Some((site, context, term)) = self.wildcard(span) else { return };
        let mut value = self.store.whnf(&term);
        while let TermKind::Lambda(_, body) = value.kind() {
            value = self.store.whnf(body);
        }
        let variable = value.as_root().and_then(|root| root.head.closure()).map(|(variable, _)| variable);
        if variable.is_some_and(|variable| !self.store[variable].named && earlier.insert(variable)) {
            return;
        }
        let is_writable = self.store.variables_of(&term).iter().all(|&variable| self.store[variable].named);
        let text = is_writable.then(|| self.print_pure(&site, &context, &term)).flatten();
        let advice = text.as_ref().map_or("Give both places one name.".to_owned(), |text| format!("Write `{text}`."));
        let message =
            format!("in an LF declaration Beluga takes `_` for a new variable, but this one is fixed\n{advice}");
        self.refuse(span, RECONSTRUCTION, message).fill(whole, text);
    }

    /// A term of an LF declaration, whose free variables are closed and take no substitution.
    fn print_pure(&mut self, site: &Site, context: &Ctx, term: &Term) -> Option<String> {
        let mut site = site.clone();
        for variable in self.store.variables_of(term) {
            let name = Some(self.store[variable].name.clone());
            site.scope = site.scope.with(Entry::Meta { variable, name });
        }
        Some(self.print(&site, |printer| printer.term_in(context, term))?.replace("[]", ""))
    }

    pub(super) fn declaration(&mut self, signature: &Signature) {
        match signature {
            Signature::DataFamilies(families) => {
                let inductive = families.iter().filter(|family| family.flavour == Flavour::Inductive);
                for (declared, _) in inductive.flat_map(|family| &family.members) {
                    self.constructor(declared);
                }
            }
            Signature::Typedef { definition, .. } => self.abbreviation(definition),
            _ => {}
        }
    }

    fn constructor(&mut self, declared: &hir::Declared) {
        let mut rest = self.globals.type_of(declared.id);
        while let Some(ty @ (Type::Arrow(_, codomain) | Type::Pi(_, codomain))) = rest {
            if let Type::Arrow(argument, _) = ty
                && let Some(family) = self.consumed_codata(argument, false)
            {
                let message = format!(
                    "Beluga cannot check the positivity of a constructor whose argument consumes the coinductive \
                     type `{}`",
                    self.globals.environment.notation(family).name
                );
                self.refuse(declared.span, "portable/positivity", message);
            }
            rest = Some(codomain);
        }
    }

    /// A coinductive family to the left of an arrow.
    fn consumed_codata(&self, ty: &Type, is_left: bool) -> Option<DeclId> {
        tick();
        match ty {
            Type::Data(family, _) => {
                Some(*family).filter(|_| is_left && self.globals.flavour(*family) == Some(Flavour::Coinductive))
            }
            Type::Arrow(domain, codomain) => {
                self.consumed_codata(domain, true).or_else(|| self.consumed_codata(codomain, is_left))
            }
            Type::Pi(_, body) | Type::Exists(_, body) => self.consumed_codata(body, is_left),
            Type::Tuple(factors) => factors.iter().find_map(|factor| self.consumed_codata(factor, is_left)),
            Type::Box(_) | Type::Sort | Type::Error => None,
        }
    }

    fn abbreviation(&mut self, definition: &hir::Type) {
        if let TypeKind::Pi { binder, implicit: true, domain, .. } = &definition.kind
            && matches!(domain.kind, hir::MetaTypeKind::Schema(_))
        {
            let message = "in Beluga a `typedef` cannot start with an implicit context\nBind it in braces.";
            self.refuse(self.local(*binder).span, RECONSTRUCTION, message);
        }
        let is_open = |site: &Site| match &site.subject {
            Subject::LfUse(_, term, _) => {
                term.leaf().is_some()
                    && self.store.whnf(term).leaf().is_some_and(|(variable, _)| !self.store[variable].named)
            }
            _ => false,
        };
        let within = self.sites.iter().filter(|(span, _)| definition.span.cover(**span) == definition.span);
        let open: Vec<Span> = within.filter(|(_, sites)| sites.iter().any(is_open)).map(|(span, _)| *span).collect();
        for span in open {
            let message = "Beluga allows no undetermined `_` in a `typedef`\nBind a variable for it.";
            self.refuse(span, RECONSTRUCTION, message);
        }
    }
}

/// How many arguments a function or value takes, and how many of them are implicit.
pub fn count_arguments(environment: &dyn Environment, id: DeclId) -> Option<(usize, usize)> {
    let globals = Globals::new(environment);
    let ty = globals.type_of(id)?;
    Some((ty.plicities().count(), ty.plicities().filter(|implicit| *implicit).count()))
}
