//! The abstraction of free variables and leftover unknowns as implicit arguments.
//!
//! Measures count implicit arguments, so their order is Beluga's: after the contexts that the type binds first,
//! by first occurrence, each after the variables of its type.

use rustc_hash::FxHashSet;

use super::Elaborator;
use super::draft::Draft;
use crate::core::{Ctx, Head, Mappable, MetaType, Object, Span, Sub, Term, TermKind, Type, Var, tick};
use crate::unify::{Clash, Unifier};

impl<'a> Elaborator<'a> {
    /// Closes an LF kind or type over its free variables, and tells how many there were.
    pub(super) fn generalize_lf(&mut self, span: Span, classifier: &Term) -> Option<(Term, u32)> {
        // As in Beluga, a `_` does not depend on the binders around it unless it has to.
        self.narrow_late(Unifier::detach);
        for variable in self.store().variables_of(classifier) {
            self.raise(variable);
        }
        let variables = self.store().variables_of(classifier);
        self.check_abstractable(span, &variables)?;
        let close = |term: &Term, variables: &[Var]| bind_in(&self.store().normalize(term), variables, 0);
        let mut closed = close(classifier, &variables);
        for (position, &variable) in variables.iter().enumerate().rev() {
            let entry = &self.store()[variable];
            let name = if entry.name.is_empty() { "X".into() } else { entry.name.clone() };
            closed = Term::pi(name, close(entry.ty.classifier()?, &variables[..position]), closed);
        }
        Some((closed, variables.len() as u32))
    }

    /// Defines an unknown that lives in a context as a closed function applied to that context.
    fn raise(&mut self, variable: Var) {
        let MetaType::Term(context, ty) = self.store()[variable].ty.clone() else { return };
        let declarations = self.store().flatten(&context).entries;
        if declarations.is_empty() || matches!(ty.kind(), TermKind::Type) {
            return;
        }
        let arguments: Vec<Term> = (0..declarations.len() as u32).rev().map(Term::variable).collect();
        let function = declarations.into_iter().rev().fold(ty, |codomain, (name, domain)| {
            Term::pi(if name.is_empty() { "_".into() } else { name }, domain, codomain)
        });
        let raised = self.hypothesis(self.store()[variable].name.clone(), MetaType::Term(Ctx::Empty, function));
        self.unifier.store.assign(variable, Object::Term(Term::meta(raised, Sub::Empty).apply(&arguments)));
    }

    /// Reports the first variable that cannot become an implicit argument or a variable of a pattern.
    pub(super) fn check_abstractable(&mut self, span: Span, variables: &[Var]) -> Option<()> {
        for (position, &variable) in variables.iter().enumerate() {
            let entry = &self.store()[variable];
            let origin = if entry.origin == Span::default() { span } else { entry.origin };
            let is_circular =
                self.store().normalize(&entry.ty).any_variable(&mut |other| variables[position..].contains(&other));
            let (code, message) = match &entry.ty {
                MetaType::Term(_, ty) if matches!(ty.kind(), TermKind::Type) => (
                    "type/cannot-infer",
                    "a type here cannot be inferred; write it out, as in `{X : A}` or `x : A`".to_owned(),
                ),
                MetaType::Context(None) if entry.named => {
                    let name = &entry.name;
                    (
                        "type/unknown-schema",
                        format!("the schema of `{name}` is not known; bind it first, as in `({name} : schema)`"),
                    )
                }
                MetaType::Context(None) => {
                    ("type/unknown-schema", "a context here cannot be inferred; write it out".to_owned())
                }
                _ if is_circular => {
                    ("type/cannot-infer", format!("the type of `{}` would have to mention itself", entry.name))
                }
                _ => continue,
            };
            self.error(origin, code, message);
            return None;
        }
        Some(())
    }

    /// Gives what each unknown in `to_narrow` has become the smaller context that `narrow` finds for it,
    /// where that is possible.
    pub(super) fn narrow_late(&mut self, narrow: fn(&mut Unifier<'a>, Var) -> bool) {
        for variable in std::mem::take(&mut self.to_narrow) {
            let Some(ty) = self.store().get(variable).map(|entry| entry.ty.clone()) else { continue };
            let _ = self.unifier.attempt(|unifier| {
                let twin = unifier.fresh_variable(Default::default(), ty.clone());
                if narrow(unifier, twin) {
                    unifier.objects(&ty.object(twin), &ty.object(variable), &ty)
                } else {
                    Err(Clash)
                }
            });
        }
    }

    /// Strengthens the anonymous unknowns of the current level that `collect` finds, and returns what it then finds.
    pub(super) fn strengthened(&mut self, mut collect: impl FnMut(&mut Self) -> Vec<Var>) -> Vec<Var> {
        let found = collect(self);
        let mut changed = false;
        for &variable in &found {
            let entry = &self.store()[variable];
            if self.options.strengthen && entry.flexible && !entry.named && entry.level >= self.unifier.level {
                changed |= self.unifier.strengthen(variable);
            }
        }
        if changed { collect(self) } else { found }
    }

    /// Closes a computation-level type or kind over its free variables.
    pub(super) fn generalize(&mut self, span: Span, draft: Draft) -> Option<Type> {
        let free = self.strengthened(|this| {
            let mut found = Vec::new();
            draft.collect(this.store(), &mut FxHashSet::default(), &mut found);
            found
        });
        self.check_abstractable(span, &free)?;

        let mut unplaced = free.clone();
        let draft = self.place(draft, &mut unplaced, &mut Vec::new());
        let ty = draft.close(self.store(), &mut Vec::new());
        let Some(&loose) = self
            .store()
            .variables_of(&ty)
            .iter()
            .find(|variable| free.contains(variable))
            .or(self.store().variables_of(&ty).first())
        else {
            return Some(ty);
        };
        let entry = &self.store()[loose];
        let subject = if entry.named { format!("`{}`", entry.name) } else { "an implicit argument".to_owned() };
        let message = format!(
            "the type of {subject} mentions a variable that is bound further in; bind it explicitly after that variable"
        );
        self.error(if entry.origin == Span::default() { span } else { entry.origin }, "type/cannot-infer", message);
        None
    }

    /// Binds each free variable as early as its type allows, but after the contexts that the type starts with.
    fn place(&self, draft: Draft, unplaced: &mut Vec<Var>, bound: &mut Vec<Var>) -> Draft {
        tick();
        if unplaced.is_empty() {
            return draft;
        }
        let store = self.store();
        let is_context = |variable: Var| matches!(store[variable].ty, MetaType::Context(_));
        let waits = bound.iter().all(|&earlier| is_context(earlier))
            && matches!(draft, Draft::Pi { variable, .. } if is_context(variable));
        let is_ready = |&variable: &Var| {
            !waits && !store.normalize(&store[variable].ty).any_variable(&mut |other| !bound.contains(&other))
        };
        let (variable, implicit, rest) = match (unplaced.iter().position(is_ready), draft) {
            (Some(position), draft) => (unplaced.remove(position), true, draft),
            (None, Draft::Pi { variable, implicit, codomain }) => (variable, implicit, *codomain),
            (None, Draft::Arrow(domain, codomain)) => {
                return Draft::Arrow(domain, Box::new(self.place(*codomain, unplaced, bound)));
            }
            (None, draft) => return draft,
        };
        bound.push(variable);
        Draft::Pi { variable, implicit, codomain: Box::new(self.place(rest, unplaced, bound)) }
    }
}

/// Turns closed store entries into LF variables that are bound outside the term. The last is the innermost.
fn bind_in(term: &Term, variables: &[Var], depth: u32) -> Term {
    if !term.flags().free {
        return term.clone();
    }
    tick();
    let term = term.map_children(|child, binders| bind_in(child, variables, depth + binders));
    let Some((root, (variable, _))) = term.as_root().and_then(|root| Some((root, root.head.closure()?))) else {
        return term;
    };
    match variables.iter().rev().position(|&other| other == variable) {
        Some(index) => Term::root(Head::Variable(depth + index as u32), root.projection, root.spine.clone()),
        None => Term::error(),
    }
}
