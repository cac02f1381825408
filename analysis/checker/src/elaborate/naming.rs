//! `let x = e in ...`, which only names a value. Each use of `x` has implicit arguments of its own.

use beluga_resolve::hir::{self, CaseForm, LocalId};

use super::Elaborator;
use super::draft::Draft;
use crate::core::{
    Argument, Arguments, Clause, Copattern, Elimination, Erroneous, Expr, ExprKind, Mappable, Mark, MetaType, Object,
    Pattern, Span, Store, TermKind, Type, Var, close,
};

/// `let local = value`. `header` runs to the end of the value, and `span` covers the name and what follows.
pub(super) struct Naming<'h> {
    pub form: CaseForm,
    pub header: Span,
    pub span: Span,
    pub local: LocalId,
    pub value: &'h hir::Expr,
}

/// A function with its first few arguments, all of them values. Each use of its name stands for the application
/// itself, so a call through the name is a call like any other.
pub(super) struct Alias {
    /// The implicit arguments of the name.
    variables: Vec<Var>,
    head: ExprKind,
    arguments: Vec<Elimination>,
}

impl Alias {
    fn of(value: &Expr, variables: &[Var]) -> Option<Alias> {
        let (head, arguments) = match &value.bare().kind {
            ExprKind::Apply(head, arguments) => (&head.bare().kind, arguments.as_slice()),
            head => (head, &[][..]),
        };
        let is_value = |argument: &Elimination| match argument {
            Elimination::Meta(_) => true,
            Elimination::Value(value) => {
                matches!(value.kind, ExprKind::Variable(_) | ExprKind::Constant(_) | ExprKind::Box(..))
            }
            Elimination::Observe(..) => false,
        };
        (matches!(head, ExprKind::Constant(_) | ExprKind::Variable(_)) && arguments.iter().all(is_value))
            .then(|| Alias { variables: variables.to_vec(), head: head.clone(), arguments: arguments.to_vec() })
    }

    /// The head and all the steps of a use of the name that has these `steps`, its implicit arguments first.
    pub fn expand(&self, store: &Store, mut steps: Vec<Elimination>) -> (ExprKind, Vec<Elimination>) {
        fn fill<T: Mappable>(store: &Store, subject: &T, variables: &[Var], objects: &[Object]) -> T {
            close(&store.normalize(subject), variables).instantiate(objects)
        }
        let object = |step| if let Elimination::Meta(object) = step { object } else { Object::error() };
        let objects: Vec<Object> = steps.drain(..self.variables.len().min(steps.len())).map(object).collect();
        let argument = |argument: &Elimination| match argument {
            Elimination::Meta(object) => Elimination::Meta(fill(store, object, &self.variables, &objects)),
            Elimination::Value(Expr { span, kind: ExprKind::Box(object, ty) }) => {
                let object = fill(store, object, &self.variables, &objects);
                Elimination::Value(Expr::new(*span, ExprKind::Box(object, fill(store, ty, &self.variables, &objects))))
            }
            other => other.clone(),
        };
        (self.head.clone(), self.arguments.iter().map(argument).chain(steps).collect())
    }
}

impl Elaborator<'_> {
    pub(super) fn name(&mut self, naming: Naming<'_>, goal: &Type, body: impl FnOnce(&mut Self) -> Expr) -> ExprKind {
        let (Naming { form, header, span, local, value }, faults) = (naming, self.faults);
        let (value, variables, ty) = self.general(value);
        let takes_argument = ty.plicities().any(|implicit| !implicit);
        if let Some(alias) = (takes_argument && self.faults == faults).then(|| Alias::of(&value, &variables)).flatten()
        {
            let (name, entry) = self.name_value(Some(local), &ty);
            self.aliases.insert(name, alias);
            return ExprKind::Annotated(Box::new(self.under(entry, body)), goal.clone());
        }
        let scrutinee = (abstracted(value, &variables, &ty), ty);
        self.match_on(form, header, scrutinee, faults, |this, _, ty| vec![this.naming(span, local, ty, body)])
    }

    /// `Δ; Γ ⊢ e ⇒ τ`, for a value that is about to get a name.
    pub(super) fn infer_named(&mut self, written: &hir::Expr) -> (Expr, Type) {
        let (value, variables, ty) = self.general(written);
        (abstracted(value, &variables, &ty), ty)
    }

    /// A branch that only names the value. It refines nothing, so the unknowns around it stay open.
    pub(super) fn naming(
        &mut self,
        span: Span,
        local: LocalId,
        ty: &Type,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Clause {
        let (value, body) = self.bind_value(local, ty, body);
        let copatterns = vec![Copattern::Argument(Argument::Value(Pattern::Variable(value)))];
        Clause { span, variables: Vec::new(), refinement: Vec::new(), copatterns, body, faulty: false }
    }

    /// A value, the unknowns in it that are left to each use, and its type with those as implicit arguments.
    fn general(&mut self, written: &hir::Expr) -> (Expr, Vec<Var>, Type) {
        let (mark, faults) = (self.store().mark(), self.faults);
        let (value, ty) = self.scrutinee(written);
        let is_general = match (&written.kind, &value.kind) {
            (hir::ExprKind::Constant(_) | hir::ExprKind::Variable(_), _) => true,
            _ if !matches!(ty, Type::Arrow(..) | Type::Pi(..)) => false,
            // The results of a function from inside a constructor count as its parts, which an abstraction would hide.
            (_, ExprKind::Apply(head, steps)) if matches!(head.kind, ExprKind::Variable(_)) => {
                steps.iter().any(|step| matches!(step, Elimination::Observe(..))) || Alias::of(&value, &[]).is_some()
            }
            (_, kind) => matches!(kind, ExprKind::Apply(..)),
        };
        let is_settled = self.faults == faults && self.unifier.postponed.is_empty();
        let variables = if is_general && is_settled { self.own_unknowns(mark, &ty) } else { Vec::new() };
        if variables.is_empty() {
            return (value, variables, ty);
        }
        let mut draft = Draft::Closed(ty);
        for &variable in variables.iter().rev() {
            let entry = &mut self.unifier.store[variable];
            (entry.flexible, entry.level) = (false, self.unifier.level + 1);
            draft = Draft::Pi { variable, implicit: true, codomain: Box::new(draft) };
        }
        (value, variables, draft.close(self.store(), &mut Vec::new()))
    }

    /// The unknowns of a type, if all of them can be bound and nothing from before `mark` can mention one.
    fn own_unknowns(&self, mark: Mark, ty: &Type) -> Vec<Var> {
        let store = self.store();
        let Some(first) = store.declared_since(mark).next() else { return Vec::new() };
        let mut unknowns = store.variables_of(ty);
        unknowns.retain(|&variable| store[variable].flexible);
        let is_abstractable = |&variable: &Var| match &store[variable].ty {
            MetaType::Context(schema) => schema.is_some(),
            MetaType::Term(_, ty) => !matches!(ty.kind(), TermKind::Type),
            _ => true,
        };
        let is_own = unknowns.iter().copied().chain(store.assigned_since(mark)).all(|variable| variable >= first);
        if is_own && unknowns.iter().all(is_abstractable) { unknowns } else { Vec::new() }
    }
}

/// `(mlam variables ⇒ value : ty)`
fn abstracted(value: Expr, variables: &[Var], ty: &Type) -> Expr {
    if variables.is_empty() {
        return value;
    }
    let span = value.span;
    let bind = |body, &variable| Expr::new(span, ExprKind::Mlam(variable, Box::new(body)));
    Expr::new(span, ExprKind::Annotated(Box::new(variables.iter().rev().fold(value, bind)), ty.clone()))
}
