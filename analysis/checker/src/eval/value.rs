//! Values, and the bindings that closures capture.

use std::sync::Arc;

use super::code::{Code, Match};
use super::regroup::Cast;
use crate::core::{Ctx, DeclId, Faulty, Mappable, Object, Replacement, ValueId, Var, release, tick};

/// A value, or one use of a function: a value, a meta-object or an observation.
#[derive(Clone)]
pub(super) enum Value {
    /// A closed meta-object, boxed or not.
    Object(Object),
    /// A constructor or an observation, with its arguments so far.
    Applied(DeclId, Values),
    Tuple(Values),
    /// A `Fn` or an `Mlam`.
    Closure(Arc<Code>, Bindings),
    /// A `fun`, with the uses that do not yet select a clause.
    Fun(Arc<Match>, Bindings, Values),
    /// A function over another context than the one that it is used in.
    Cast(Arc<(Value, Cast)>),
    /// Something that the supervisor of the run knows by this number.
    External(usize),
}

impl Value {
    pub fn components(&self) -> Option<&[Value]> {
        if let Value::Tuple(components) = self { Some(components) } else { None }
    }

    pub fn object(&self) -> Option<&Object> {
        match self {
            Value::Object(object) => Some(object),
            _ => None,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Values(Option<Arc<[Value]>>);

impl Values {
    pub fn with(&self, last: Value) -> Values {
        self.iter().cloned().chain([last]).collect()
    }
}

impl FromIterator<Value> for Values {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Values {
        Values(Some(values.into_iter().collect()))
    }
}

impl std::ops::Deref for Values {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl Drop for Values {
    fn drop(&mut self) {
        release(&mut self.0, None);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Key {
    Value(ValueId),
    Meta(Var),
    /// What the supervisor of the run has attached to the enclosing call.
    Supervisor,
}

/// The values of the variables in scope, innermost first.
#[derive(Clone, Default)]
pub(super) struct Bindings(Option<Arc<(Key, Value, Bindings)>>);

impl Drop for Bindings {
    fn drop(&mut self) {
        release(&mut self.0, None);
    }
}

impl Bindings {
    pub fn with(self, key: Key, value: Value) -> Bindings {
        tick();
        Bindings(Some(Arc::new((key, value, self))))
    }

    pub fn get(&self, key: Key) -> Option<&Value> {
        let mut all = std::iter::successors(self.0.as_deref(), |(.., rest)| rest.0.as_deref());
        all.find(|(own, ..)| *own == key).map(|(_, value, _)| value)
    }

    /// Replaces each meta-level variable by its value. It is `None` if one has none, and so stands for a hole.
    pub fn close<T: Mappable + Faulty>(&self, subject: &T) -> Option<T> {
        let mut is_complete = true;
        let closed = subject.map_free(|variable, _| {
            let Some(Value::Object(object)) = self.get(Key::Meta(variable)) else {
                is_complete = false;
                return Replacement::Keep;
            };
            // A step for each declaration keeps contexts short enough for the functions that recurse over them.
            if let Object::Ctx(context) = object {
                let mut context = context;
                while let Ctx::Snoc(snoc) = context {
                    tick();
                    context = &snoc.rest;
                }
            }
            Replacement::Object(object.clone())
        });
        (is_complete && !closed.has_error()).then_some(closed)
    }
}
