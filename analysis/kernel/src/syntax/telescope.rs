//! Cursors over the arguments of a function type. They substitute once per domain, not once per argument.

use std::sync::Arc;

use crate::{Binder, Mappable, MetaType, Name, Notes, Object, Store, Sub, Term, TermKind, Type};

pub struct LfTelescope {
    rest: Term,
    arguments: Sub,
}

impl LfTelescope {
    pub fn new(ty: Term) -> Self {
        LfTelescope { rest: ty, arguments: Sub::IDENTITY }
    }

    /// The name and type of the next argument, if the rest is known to be a function type.
    pub fn domain<N: Notes>(&mut self, store: &Store<N>) -> Option<(Name, Term)> {
        if self.rest.as_root().is_some_and(|root| root.constant().is_none()) {
            *self = LfTelescope::new(store.whnf(&self.rest()));
        }
        match self.rest.kind() {
            TermKind::Pi(name, domain, _) => Some((name.clone(), domain.substitute(&self.arguments))),
            _ => None,
        }
    }

    /// Supplies the argument that [`LfTelescope::domain`] asked for.
    pub fn supply(&mut self, argument: Term) {
        if let TermKind::Pi(_, _, codomain) = self.rest.kind() {
            let earlier = std::mem::replace(&mut self.arguments, Sub::IDENTITY);
            if codomain.flags().loose > 0 {
                self.arguments = earlier.dot(argument);
            }
            self.rest = codomain.clone();
        }
    }

    /// The type that remains after `count` more arguments, if it is atomic and they are all taken by arrows.
    pub fn result_after(&self, count: usize) -> Option<Term> {
        let mut rest = &self.rest;
        for _ in 0..count {
            let TermKind::Pi(name, _, codomain) = rest.kind() else { return None };
            rest = name.is_empty().then_some(codomain)?;
        }
        rest.as_root()?.constant()?;
        if rest.flags().loose == 0 {
            return Some(rest.clone());
        }
        // Nothing mentions the argument of an arrow, so any term can stand in for it.
        Some(rest.substitute(&(0..count).fold(self.arguments.clone(), |arguments, _| arguments.dot(rest.clone()))))
    }

    pub fn rest(&self) -> Term {
        self.rest.substitute(&self.arguments)
    }
}

pub enum Parameter {
    Meta(Arc<Binder>, MetaType),
    Value(Type),
}

#[derive(Clone)]
pub struct Telescope {
    rest: Type,
    objects: Vec<Object>,
}

impl Telescope {
    pub fn new(ty: Type) -> Self {
        Telescope { rest: ty, objects: Vec::new() }
    }

    pub fn parameter(&self) -> Option<Parameter> {
        match &self.rest {
            Type::Pi(binder, _) => Some(Parameter::Meta(binder.clone(), binder.domain.instantiate(&self.objects))),
            Type::Arrow(domain, _) => Some(Parameter::Value(domain.instantiate(&self.objects))),
            _ => None,
        }
    }

    /// The name and type of the next argument if it is implicit.
    pub fn implicit(&self) -> Option<(Name, MetaType)> {
        match &self.rest {
            Type::Pi(binder, _) if binder.implicit => {
                Some((binder.name.clone(), binder.domain.instantiate(&self.objects)))
            }
            _ => None,
        }
    }

    pub fn supply(&mut self, object: Object) {
        if let Type::Pi(_, codomain) = &self.rest {
            self.objects.push(object);
            self.rest = Type::clone(codomain);
        }
    }

    /// Moves past an argument that is a value.
    pub fn skip(&mut self) {
        if let Type::Arrow(_, codomain) = &self.rest {
            self.rest = Type::clone(codomain);
        }
    }

    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    pub fn rest(&self) -> Type {
        self.rest.instantiate(&self.objects)
    }
}
