//! What is known of values without running anything.

use std::sync::Arc;

use crate::*;

/// Parts are shared, so a chain of `let`s takes linear space.
#[derive(Clone, Debug)]
pub enum Shape {
    Unknown,
    Variable(ValueId),
    /// A result of calling the function in this variable.
    Result(ValueId),
    Box(Object, MetaType),
    /// A constructor with its arguments, of which the meta-level ones are boxes, or with `None` a tuple.
    Built(Option<DeclId>, Arc<[Shape]>),
}

impl Shape {
    /// The shape of a pattern for the next argument of `function`. It moves past that argument.
    pub fn of_argument(globals: &Globals, argument: &Argument, function: &mut Telescope) -> Shape {
        match (argument, function.parameter()) {
            (Argument::Meta(object), Some(Parameter::Meta(_, ty))) => {
                function.supply(object.clone());
                Shape::Box(object.clone(), ty)
            }
            (Argument::Value(pattern), Some(Parameter::Value(ty))) => {
                function.skip();
                Shape::of_pattern(globals, pattern, &ty)
            }
            _ => Shape::Unknown,
        }
    }

    fn of_pattern(globals: &Globals, pattern: &Pattern, ty: &Type) -> Shape {
        tick();
        match (pattern, ty) {
            (Pattern::Variable(value), _) => Shape::Variable(*value),
            (Pattern::Box(object), Type::Box(boxed)) => Shape::Box(object.clone(), boxed.clone()),
            (Pattern::Constructor(constructor, arguments), _) => {
                let mut own = Telescope::new(globals.type_of(*constructor).cloned().unwrap_or(Type::Error));
                let parts = arguments.iter().map(|argument| Shape::of_argument(globals, argument, &mut own));
                Shape::Built(Some(*constructor), parts.collect())
            }
            (Pattern::Tuple(parts), _) => {
                let types = ty.components(parts.first().and_then(Pattern::object)).unwrap_or_default();
                let parts = parts.iter().zip(types.iter()).map(|(part, ty)| Shape::of_pattern(globals, part, ty));
                Shape::Built(None, parts.collect())
            }
            _ => Shape::Unknown,
        }
    }
}

type Application<'a> = (Option<DeclId>, &'a [Elimination]);

/// What the enclosing patterns have shown, outermost first.
#[derive(Clone, Default)]
pub struct Facts {
    /// A variable, and what it was bound to.
    aliases: Vec<(ValueId, Shape)>,
    /// A variable, a result or a box, and a pattern that it matched.
    pub matches: Vec<(Shape, Shape)>,
}

impl Facts {
    pub fn mark(&self) -> (usize, usize) {
        (self.aliases.len(), self.matches.len())
    }

    pub fn rollback(&mut self, (aliases, matches): (usize, usize)) {
        self.aliases.truncate(aliases);
        self.matches.truncate(matches);
    }

    pub fn variable(&self, value: ValueId) -> Shape {
        let alias = self.aliases.iter().rfind(|(other, _)| *other == value);
        alias.map_or(Shape::Variable(value), |(_, shape)| shape.clone())
    }

    pub fn shape(&self, globals: &Globals, store: &Store<impl Notes>, expr: &Expr) -> Shape {
        tick();
        match expr.bare() {
            ExprKind::Variable(value) => self.variable(*value),
            ExprKind::Constant(constant, _) if globals.is_constructor(*constant) => {
                Shape::Built(Some(*constant), Arc::default())
            }
            ExprKind::Box(object, ty) => Shape::Box(object.clone(), ty.clone()),
            ExprKind::Tuple(parts) => {
                Shape::Built(None, parts.iter().map(|part| self.shape(globals, store, part)).collect())
            }
            ExprKind::Apply(_, steps) if steps.iter().any(|step| matches!(step, Elimination::Observe(..))) => {
                Shape::Unknown
            }
            ExprKind::Apply(head, steps) => match self.shape(globals, store, head) {
                Shape::Variable(function) | Shape::Result(function) => Shape::Result(function),
                Shape::Built(constructor, earlier) => {
                    let later = self.arguments(globals, store, (constructor.filter(|_| earlier.is_empty()), steps));
                    Shape::Built(constructor, earlier.iter().cloned().chain(later).collect())
                }
                _ => Shape::Unknown,
            },
            _ => Shape::Unknown,
        }
    }

    /// The arguments before the first observation. Meta-objects are known only if they are given to a constant.
    pub fn arguments(&self, globals: &Globals, store: &Store<impl Notes>, call: Application) -> Vec<Shape> {
        let mut telescope =
            Telescope::new(call.0.and_then(|head| globals.type_of(head)).cloned().unwrap_or(Type::Error));
        let shape = |elimination: &Elimination| match elimination {
            Elimination::Value(argument) => {
                telescope.skip();
                Some(self.shape(globals, store, argument))
            }
            Elimination::Meta(object) => {
                let Some(Parameter::Meta(_, ty)) = telescope.parameter() else { return Some(Shape::Unknown) };
                telescope.supply(object.clone());
                let is_known = !may_be_unpacked(globals, store, object, &ty);
                Some(if is_known { Shape::Box(object.clone(), ty) } else { Shape::Unknown })
            }
            Elimination::Observe(..) => None,
        };
        call.1.iter().map_while(shape).collect()
    }

    /// Records that `value` matched `pattern`.
    pub fn learn(&mut self, value: &Shape, pattern: &Shape) {
        tick();
        match (value, pattern) {
            (Shape::Unknown, _) | (_, Shape::Unknown) => {}
            (_, Shape::Variable(variable)) => self.aliases.push((*variable, value.clone())),
            (Shape::Built(one, values), Shape::Built(other, patterns)) if one == other => {
                values.iter().zip(patterns.iter()).for_each(|(value, pattern)| self.learn(value, pattern));
            }
            (Shape::Built(..), _) => {}
            _ => self.matches.push((value.clone(), pattern.clone())),
        }
    }
}

/// Whether an argument is a context with blocks that serves at another schema. Regrouping can make it longer.
fn may_be_unpacked(globals: &Globals, store: &Store<impl Notes>, argument: &Object, ty: &MetaType) -> bool {
    let Object::Ctx(context) = argument else { return false };
    let Some(head) = store.flatten(context).head.filter(|&head| store[head].ty != *ty) else { return false };
    let MetaType::Context(Some(schema)) = store[head].ty else { return true };
    globals.schema(schema).is_none_or(|elements| elements.iter().any(|element| element.fields().len() > 1))
}
