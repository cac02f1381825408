//! The hypotheses at a place in a declaration, and what was inferred there.

use std::sync::Arc;

use crate::core::{Ctx, DeclId, Head, MetaType, MetaVar, Name, Object, Span, Store, Sub, Term, Type, ValueId, Var};
use crate::print::Names;

/// The name is `None` for a hypothesis that the author did not bind.
#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Meta {
        variable: Var,
        name: Option<Name>,
    },
    Value {
        value: ValueId,
        name: Option<Name>,
        ty: Type,
    },
    Refinement(Arc<[(Var, Object)]>),
    /// The names before this cannot be used after it.
    Barrier,
}

/// A persistent list, so that each site keeps its own for the price of a pointer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope(Option<Arc<(Scope, Entry)>>);

/// Something recorded at a place. It is to be read under [`Scope::replay`], once the declaration is solved.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub span: Span,
    pub scope: Scope,
    pub subject: Subject,
    /// `?` or `?name`, if the place is a hole.
    pub hole: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    /// An expression, with the type expected of it.
    Goal(Type),
    /// An LF term, with its context and the type expected of it.
    LfGoal(Ctx, Term),
    /// A use or the binder of a variable.
    Meta(Var),
    Value(Type),
    Bound(Ctx, Term),
    /// The name of an LF constant, with the context, the whole application and its type.
    LfUse(Ctx, Term, Term),
    /// The name of a function, constructor, observation or data family, with its meta-level arguments in order.
    Use(DeclId, Vec<Object>),
}

impl Scope {
    pub fn with(self, entry: Entry) -> Scope {
        Scope(Some(Arc::new((self, entry))))
    }

    /// The innermost comes first.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        std::iter::successors(self.0.as_deref(), |(outer, _)| outer.0.as_deref()).map(|(_, entry)| entry)
    }

    /// Puts the refinements of the enclosing patterns into force.
    pub fn replay(&self, store: &mut Store) {
        for entry in self.entries() {
            if let Entry::Refinement(refinement) = entry {
                refinement.iter().for_each(|(variable, value)| store.assign(*variable, value.clone()));
            }
        }
    }

    /// The entries whose names can be used, innermost first. Some may be shadowed.
    pub fn nameable(&self) -> impl Iterator<Item = &Entry> {
        self.entries().take_while(|entry| !matches!(entry, Entry::Barrier))
    }

    pub fn names(&self, store: &Store) -> Names {
        let mut names = Names::default();
        for entry in self.nameable() {
            match entry {
                Entry::Meta { name: Some(name), .. } | Entry::Value { name: Some(name), .. }
                    if matches!(name.as_str(), "_" | "#_" | "$_") || !names.reserve(name) => {}
                Entry::Meta { variable, name: Some(name) } => {
                    if let Some(variable) = namesake(store, *variable) {
                        names.add_meta(variable, name.clone());
                    }
                }
                Entry::Value { value, name: Some(name), .. } => names.add_value(*value, name.clone()),
                _ => {}
            }
        }
        for entry in self.entries().collect::<Vec<_>>().into_iter().rev() {
            if let Entry::Meta { variable, name: None } = entry
                && store[*variable].named
            {
                names.add_hidden(namesake(store, *variable), &store[*variable].name);
            }
        }
        names
    }
}

/// The undefined variable that can be printed with the name of `variable`. A parameter needs a name with `#`.
pub(crate) fn namesake(store: &Store, variable: Var) -> Option<Var> {
    let is_parameter = |variable: Var| matches!(store[variable].ty, MetaType::Parameter(..));
    alias_of(store, variable).filter(|&alias| is_parameter(alias) == is_parameter(variable))
}

/// The undefined variable that `variable` is or stands for, unless it stands for something more.
pub(crate) fn alias_of(store: &Store, variable: Var) -> Option<Var> {
    let ty = &store[variable].ty;
    let (other, sub) = match ty.object(variable) {
        Object::Ctx(context) => return Some(store.flatten(&context)).filter(|flat| flat.entries.is_empty())?.head,
        Object::Sub(sub) => match store.resolve_sub(&sub) {
            Sub::Variable(closure) if closure.dropped == 0 => (closure.variable, closure.sub.clone()),
            _ => return None,
        },
        Object::Term(term) => match &store.whnf(&term).as_root().filter(|root| root.is_bare())?.head {
            Head::Meta(other, sub) => (*other, sub.clone()),
            _ => return None,
        },
    };
    let MetaVar::Free(other) = other else { return None };
    let own: &MetaType = &store[other].ty;
    let is_same = store.flatten(own.context()).len() == store.flatten(ty.context()).len()
        && store.flatten(own.context()).head == store.flatten(ty.context()).head
        && store.equal_subs(&sub, &Sub::IDENTITY, own.context());
    (other == variable || is_same).then_some(other)
}
