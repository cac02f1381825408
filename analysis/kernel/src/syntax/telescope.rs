//! Cursors over the arguments of a function type. They substitute once per domain, not once per argument.

use std::{cell::Cell, sync::Arc};

use crate::*;

pub struct LfTelescope {
    /// What is left of the type, under the `arguments` so far.
    pub rest: Term,
    arguments: smallvec::SmallVec<[Term; 12]>,
    /// So many of them as a substitution. Most types are first-order, and never need one.
    built: Cell<Option<(usize, Sub)>>,
}

impl LfTelescope {
    pub fn new(ty: Term) -> Self {
        LfTelescope { rest: ty, arguments: Default::default(), built: Cell::new(None) }
    }

    /// The name and type of the next argument, if the rest is known to be a function type.
    pub fn domain(&mut self, store: &Store<impl Notes>) -> Option<(Name, Term)> {
        if self.rest.as_root().is_some_and(|root| root.constant().is_none()) {
            *self = LfTelescope::new(store.whnf(&self.rest()));
        }
        match self.rest.kind() {
            TermKind::Pi(name, domain, _) => Some((name.clone(), self.instantiate(domain, 0))),
            _ => None,
        }
    }

    /// Supplies the argument that [`LfTelescope::domain`] asked for.
    pub fn supply(&mut self, argument: Term) {
        if let TermKind::Pi(_, _, codomain) = self.rest.kind() {
            self.arguments.push(argument);
            self.rest = codomain.clone();
        }
    }

    pub fn rest(&self) -> Term {
        self.instantiate(&self.rest, 0)
    }

    /// Substitutes the arguments in a part of `rest` that lies under so many `unused` binders.
    pub fn instantiate(&self, term: &Term, unused: usize) -> Term {
        if term.flags().loose == 0 || self.arguments.len() + unused == 0 {
            return term.clone();
        } else if let Some(Root { head: Head::Variable(index), projection: None, spine }) = term.as_root()
            && let Some(position) = (*index as usize).checked_sub(unused).filter(|_| spine.is_empty())
            && let Some(argument) = self.arguments.iter().nth_back(position)
        {
            return argument.clone();
        } else if let Some(Root { head: head @ Head::Constant(_), projection, spine }) = term.as_root() {
            tick();
            return Term::root(head.clone(), *projection, map_spine(spine, |part| self.instantiate(part, unused)));
        }
        let (count, earlier) = self.built.take().unwrap_or((0, Sub::IDENTITY));
        let sub = self.arguments[count..].iter().cloned().fold(earlier, Sub::dot);
        self.built.set(Some((self.arguments.len(), sub.clone())));
        term.substitute(&(0..unused).fold(sub, |sub, _| sub.dot(term.clone())))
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
