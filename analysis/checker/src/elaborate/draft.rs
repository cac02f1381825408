//! Computation-level types and kinds, read with their binders still open.

use beluga_resolve::diagnostic::Diagnostic;
use beluga_resolve::hir::{self, TypeKind};
use rustc_hash::FxHashSet;

use super::{Elaborator, Phase, Subject};
use crate::core::{
    Binder, DeclId, DeclarationKind, Erroneous, Mappable, MetaType, Name, Parameter, Span, Store, Telescope, Type, Var,
    close, next_implicit, tick,
};
use crate::unify::Mode;

/// A type whose bound variables are store entries, so that unknowns within it can still be solved with them.
#[derive(Clone, Debug)]
pub(crate) enum Draft {
    Pi { variable: Var, implicit: bool, codomain: Box<Draft> },
    Exists { variable: Var, implicit: bool, body: Box<Draft> },
    Arrow(Box<Draft>, Box<Draft>),
    Tuple(Vec<Draft>),
    Closed(Type),
}

impl Draft {
    /// Appends the variables that it mentions but does not bind, and adds all to `seen`.
    pub fn collect(&self, store: &Store, seen: &mut FxHashSet<Var>, found: &mut Vec<Var>) {
        tick();
        match self {
            Draft::Pi { variable, codomain, .. } | Draft::Exists { variable, body: codomain, .. } => {
                seen.insert(*variable);
                store.collect(&store[*variable].ty, seen, found);
                codomain.collect(store, seen, found);
            }
            Draft::Arrow(domain, codomain) => {
                domain.collect(store, seen, found);
                codomain.collect(store, seen, found);
            }
            Draft::Tuple(components) => components.iter().for_each(|component| component.collect(store, seen, found)),
            Draft::Closed(ty) => store.collect(ty, seen, found),
        }
    }

    /// The type itself. `bound` has the variables of the binders around it, outermost first.
    pub fn close(&self, store: &Store, bound: &mut Vec<Var>) -> Type {
        tick();
        match self {
            Draft::Pi { variable, implicit, codomain } | Draft::Exists { variable, implicit, body: codomain } => {
                let domain = close(&store.normalize(&store[*variable].ty), bound);
                bound.push(*variable);
                let codomain = codomain.close(store, bound);
                bound.pop();
                let quantify = if matches!(self, Draft::Pi { .. }) { Type::Pi } else { Type::Exists };
                let binder = Binder { name: store[*variable].name.clone(), implicit: *implicit, domain };
                quantify(binder.into(), codomain.into())
            }
            Draft::Arrow(domain, codomain) => Type::arrow(domain.close(store, bound), codomain.close(store, bound)),
            Draft::Tuple(components) => Type::Tuple(components.iter().map(|inner| inner.close(store, bound)).collect()),
            Draft::Closed(ty) => close(&store.normalize(ty), bound),
        }
    }
}

impl Elaborator<'_> {
    /// `Δ ⊢ κ kind`. `end` gives what stands in for `ctype`, with the kind's variables in scope.
    pub(super) fn kind(&mut self, written: &hir::Type, end: &mut dyn FnMut(&mut Self) -> Draft) -> Draft {
        match &written.kind {
            TypeKind::Ctype => end(self),
            TypeKind::Pi { binder, implicit, domain, codomain } => {
                self.binder(*binder, *implicit, domain, |this| this.kind(codomain, end))
            }
            TypeKind::Arrow(domain, codomain) if matches!(domain.kind, TypeKind::Box(_)) => {
                let Draft::Closed(Type::Box(domain)) = self.draft(domain) else { return Draft::Closed(Type::Error) };
                let variable = self.hypothesis(Name::default(), domain);
                Draft::Pi { variable, implicit: false, codomain: Box::new(self.kind(codomain, end)) }
            }
            TypeKind::Arrow(domain, _) => {
                self.misplaced_type(domain, "an index must be a contextual object, such as `[ |- A]`")
            }
            _ => self.misplaced_type(written, "a kind must end in `ctype`"),
        }
    }

    fn misplaced_type(&mut self, written: &hir::Type, message: &str) -> Draft {
        match written.kind {
            TypeKind::Error => self.fault(),
            _ => self.error(written.span, "type/wrong-sort", message),
        }
        Draft::Closed(Type::Error)
    }

    fn binder(
        &mut self,
        binder: hir::LocalId,
        implicit: bool,
        domain: &hir::MetaType,
        codomain: impl FnOnce(&mut Self) -> Draft,
    ) -> Draft {
        tick();
        let domain = self.meta_type(domain);
        let variable = self.name_variable(binder, domain, false);
        let codomain = self.under(self.meta_entry(binder, variable), codomain);
        Draft::Pi { variable, implicit, codomain: Box::new(codomain) }
    }

    /// `Δ ⊢ τ ctype`
    pub(super) fn draft(&mut self, written: &hir::Type) -> Draft {
        tick();
        match &written.kind {
            TypeKind::Pi { binder, implicit, domain, codomain } => {
                self.binder(*binder, *implicit, domain, |this| this.draft(codomain))
            }
            TypeKind::Arrow(domain, codomain) => {
                Draft::Arrow(Box::new(self.draft(domain)), Box::new(self.draft(codomain)))
            }
            TypeKind::Tuple(components) => match &components[..] {
                [sum] => match self.draft(sum) {
                    Draft::Pi { variable, implicit, codomain } => {
                        self.traced(Draft::Exists { variable, implicit, body: codomain })
                    }
                    other => other,
                },
                _ => Draft::Tuple(components.iter().map(|component| self.draft(component)).collect()),
            },
            TypeKind::Box(boxed) => Draft::Closed(Type::Box(self.meta_type(boxed))),
            TypeKind::Apply { family, name, arguments } => Draft::Closed(self.data_type(*family, *name, arguments)),
            TypeKind::Ctype | TypeKind::Error => self.misplaced_type(written, "`ctype` is a kind, not a type"),
        }
    }

    fn data_type(&mut self, family: DeclId, name: Span, arguments: &[hir::MetaObject]) -> Type {
        let faults = self.faults;
        let declared = self.declaration(family, name).map(|found| &found.kind);
        let mut kind = Telescope::new(match declared {
            Some(DeclarationKind::Data { kind, .. } | DeclarationKind::Typedef { kind, .. }) => kind.clone(),
            Some(_) => {
                self.error(name, "type/wrong-sort", "a computation-level type is expected here");
                Type::Error
            }
            None => Type::Error,
        });
        for argument in arguments {
            self.supply_implicit(name, &mut kind);
            match kind.parameter() {
                Some(Parameter::Meta(_, domain)) => kind.supply(self.object(argument, &domain)),
                _ if self.faults == faults => {
                    let error =
                        Diagnostic::error(argument.span, "type/too-many-arguments", "this index is one too many");
                    self.report(error.with_related(name, "this family takes fewer"));
                }
                _ => drop(self.object(argument, &MetaType::error())),
            }
        }
        self.supply_implicit(name, &mut kind);
        self.record(name, || Subject::Use(family, kind.objects().to_vec()));
        if let (Some(Parameter::Meta(_, domain)), true) = (kind.parameter(), self.faults == faults) {
            let message = format!("this family needs another index, of type `{}`", self.printer().meta_type(&domain));
            self.error(name, "type/missing-arguments", message);
        }
        match declared {
            _ if self.faults != faults => Type::Error,
            Some(DeclarationKind::Typedef { definition, .. }) => definition.instantiate(kind.objects()),
            _ => Type::Data(family, kind.objects().into()),
        }
    }

    /// Supplies unknowns for the implicit arguments that come next, and tells how many there were.
    pub(super) fn supply_implicit(&mut self, origin: Span, telescope: &mut Telescope) -> usize {
        self.unifier.origin = origin;
        let before = telescope.objects().len();
        while let Some((name, ty)) = next_implicit(telescope) {
            telescope.supply(self.unifier.fresh_object(&name, &ty));
        }
        telescope.objects().len() - before
    }

    /// A type within an expression or a pattern.
    pub(super) fn annotation(&mut self, written: &hir::Type) -> Type {
        debug_assert!(matches!(self.phase, Phase::Pattern | Phase::Expression));
        let (mark, level, faults) = (self.store().mark(), self.unifier.level, self.faults);
        let mode = std::mem::replace(&mut self.unifier.mode, Mode::Reconstruct);
        self.unifier.level += 1;
        let draft = self.draft(written);
        (self.unifier.level, self.unifier.mode) = (level, mode);
        let ty = draft.close(self.store(), &mut Vec::new());
        let new: Vec<Var> = self.store().declared_since(mark).collect();
        let is_bound = |variable: &Var| new.contains(variable) && !self.store()[*variable].flexible;
        if self.faults == faults && self.store().variables_of(&ty).iter().any(is_bound) {
            let message =
                "part of this type depends on one of its own binders and cannot be inferred; bind it explicitly";
            self.error(written.span, "type/cannot-infer", message);
        }
        for variable in new {
            if self.store()[variable].flexible && self.store()[variable].level > level {
                self.unifier.store.lower_level(variable, level);
            }
        }
        if self.faults == faults { ty } else { Type::Error }
    }
}
