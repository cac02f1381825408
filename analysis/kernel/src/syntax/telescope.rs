//! Cursors over the arguments of a function type. They substitute once per domain, not once per argument.

use std::sync::Arc;

use crate::*;

pub struct LfTelescope {
    /// What is left of the type, under the `arguments` so far.
    pub rest: Term,
    pub arguments: Sub,
}

impl LfTelescope {
    pub fn new(ty: Term) -> Self {
        LfTelescope { rest: ty, arguments: Sub::IDENTITY }
    }

    /// The name and type of the next argument, if the rest is known to be a function type.
    pub fn domain(&mut self, store: &Store<impl Notes>) -> Option<(Name, Term)> {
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
    /// What is left of the type, under the `objects` so far.
    pub rest: Type,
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
