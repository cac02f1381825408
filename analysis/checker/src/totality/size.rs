//! The structural order: a value is smaller than another if matching exposed it as a proper part.
//!
//! LF terms are ordered by their number of nodes when η-long, which no renaming changes, and contexts by their length.
//! A constructed value is above its arguments, and a function is not below its results.

use super::expansion::expand_variables;
use crate::core::{
    Argument, Ctx, DeclId, Elimination, Expr, ExprKind, Globals, Head, MetaType, MetaVar, Object, Parameter, Pattern,
    Root, Store, Sub, Telescope, Term, TermKind, Type, ValueId, Var, tick,
};

/// How a value compares with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relation {
    Smaller,
    NoLarger,
    Unknown,
}

/// What is known of a value without running anything.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Unknown,
    Variable(ValueId),
    Box(Object),
    /// Implicit and other meta-level arguments are boxes.
    Constructor(DeclId, Vec<Shape>),
    Tuple(Vec<Shape>),
    /// A result of calling the function in this variable.
    Result(ValueId),
}

#[derive(Clone, Debug)]
enum Fact {
    /// The variable was bound to this.
    Alias(ValueId, Shape),
    /// The variable, or a result of calling it, matched this pattern.
    Matched(ValueId, Shape),
    /// The meta-variable matched this pattern without being refined to it.
    Contents(Var, Term),
}

/// What the enclosing patterns have shown.
#[derive(Clone, Default)]
pub(crate) struct Facts(Vec<Fact>);

impl Shape {
    pub fn of_pattern(pattern: &Pattern) -> Shape {
        match pattern {
            Pattern::Variable(value) => Shape::Variable(*value),
            Pattern::Wildcard => Shape::Unknown,
            Pattern::Box(object) => Shape::Box(object.clone()),
            Pattern::Constructor(constructor, arguments) => {
                Shape::Constructor(*constructor, arguments.iter().map(Shape::of_argument).collect())
            }
            Pattern::Tuple(components) => Shape::Tuple(components.iter().map(Shape::of_pattern).collect()),
        }
    }

    pub fn of_argument(argument: &Argument) -> Shape {
        match argument {
            Argument::Value(pattern) => Shape::of_pattern(pattern),
            Argument::Meta(object) => Shape::Box(object.clone()),
        }
    }
}

impl Facts {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    /// Whether an enclosing pattern has taken this variable apart.
    pub fn has_matched(&self, value: ValueId) -> bool {
        let Shape::Variable(value) = self.variable(value) else { return false };
        self.0.iter().any(|fact| matches!(fact, Fact::Matched(other, _) if *other == value))
    }

    pub fn variable(&self, value: ValueId) -> Shape {
        let alias = self.0.iter().rev().find_map(|fact| match fact {
            Fact::Alias(other, shape) if *other == value => Some(shape.clone()),
            _ => None,
        });
        alias.unwrap_or(Shape::Variable(value))
    }

    pub fn shape(&self, globals: &Globals<'_>, store: &Store, expr: &Expr) -> Shape {
        tick();
        match &expr.bare().kind {
            ExprKind::Variable(value) => self.variable(*value),
            ExprKind::Constant(constant) if globals.is_constructor(*constant) => {
                Shape::Constructor(*constant, Vec::new())
            }
            ExprKind::Box(object, ty) => Shape::Box(expand_variables(globals, store, object, ty)),
            ExprKind::Tuple(components) => {
                Shape::Tuple(components.iter().map(|component| self.shape(globals, store, component)).collect())
            }
            ExprKind::Apply(head, eliminations) => {
                let observes = eliminations.iter().any(|elimination| matches!(elimination, Elimination::Observe(..)));
                match self.shape(globals, store, head) {
                    Shape::Variable(function) | Shape::Result(function) if !observes => Shape::Result(function),
                    Shape::Constructor(constructor, mut arguments) if !observes => {
                        let head = arguments.is_empty().then_some(constructor);
                        arguments.extend(self.arguments(globals, store, head, eliminations));
                        Shape::Constructor(constructor, arguments)
                    }
                    _ => Shape::Unknown,
                }
            }
            _ => Shape::Unknown,
        }
    }

    /// The arguments before the first observation. Meta-objects are known only if they are given to a constant.
    pub fn arguments(
        &self,
        globals: &Globals<'_>,
        store: &Store,
        head: Option<DeclId>,
        eliminations: &[Elimination],
    ) -> Vec<Shape> {
        let mut telescope = Telescope::new(head.and_then(|head| globals.type_of(head)).cloned().unwrap_or(Type::Error));
        let shape = |elimination: &Elimination| match elimination {
            Elimination::Value(argument) => {
                telescope.skip();
                Some(self.shape(globals, store, argument))
            }
            Elimination::Meta(object) => {
                let Some(Parameter::Meta(_, ty)) = telescope.parameter() else { return Some(Shape::Unknown) };
                telescope.supply(object.clone());
                Some(match may_be_unpacked(globals, store, object, &ty) {
                    true => Shape::Unknown,
                    false => Shape::Box(expand_variables(globals, store, object, &ty)),
                })
            }
            Elimination::Observe(..) => None,
        };
        eliminations.iter().map_while(shape).collect()
    }

    /// Records that `value` matched `pattern`.
    pub fn learn(&mut self, store: &Store, value: &Shape, pattern: &Shape) {
        tick();
        match (value, pattern) {
            (Shape::Unknown, _) | (_, Shape::Unknown) => {}
            (_, Shape::Variable(variable)) => self.0.push(Fact::Alias(*variable, value.clone())),
            (Shape::Variable(variable) | Shape::Result(variable), _) => {
                self.0.push(Fact::Matched(*variable, pattern.clone()));
            }
            (Shape::Constructor(one, _), Shape::Constructor(other, _)) if one != other => {}
            (Shape::Constructor(_, values), Shape::Constructor(_, patterns))
            | (Shape::Tuple(values), Shape::Tuple(patterns)) => {
                values.iter().zip(patterns).for_each(|(value, pattern)| self.learn(store, value, pattern));
            }
            (Shape::Box(Object::Term(term)), Shape::Box(Object::Term(pattern))) => {
                if let Some(root) = store.whnf(term).as_root().filter(|root| root.is_bare())
                    && let Head::Meta(MetaVar::Free(variable), ref sub) = root.head
                    && keeps_size(store, variable, sub)
                    && !store.mentions(pattern, &mut |other| other == variable)
                {
                    self.0.push(Fact::Contents(variable, pattern.clone()));
                }
            }
            _ => {}
        }
    }

    /// How `value` compares with `bound`.
    pub fn relate(&self, store: &Store, value: &Shape, bound: &Shape) -> Relation {
        Comparison { store, facts: &self.0 }.shapes(value, bound)
    }
}

/// Whether an argument is a context with blocks that serves at another schema. Regrouping can make it longer.
fn may_be_unpacked(globals: &Globals<'_>, store: &Store, argument: &Object, ty: &MetaType) -> bool {
    let Object::Ctx(context) = argument else { return false };
    let Some(head) = store.flatten(context).head.filter(|&head| store[head].ty != *ty) else { return false };
    let MetaType::Context(Some(schema)) = store[head].ty else { return true };
    globals.schema(schema).is_none_or(|elements| elements.iter().any(|element| element.fields().len() > 1))
}

/// How one index of a family, whose variables are η-expanded, compares with another.
pub(crate) fn relate_objects(store: &Store, value: &Object, bound: &Object) -> Relation {
    Comparison { store, facts: &[] }.objects(value, bound)
}

/// Whether the substitution on a variable only renames, so that it changes no size.
fn keeps_size(store: &Store, variable: Var, sub: &Sub) -> bool {
    store.all_entries(sub, store[variable].ty.context(), &|term, _| is_renamed(store, term))
}

fn is_renamed(store: &Store, term: &Term) -> bool {
    match store.whnf(term).kind() {
        TermKind::Tuple(terms) => terms.iter().all(|term| store.is_variable(term)),
        _ => store.is_variable(term),
    }
}

fn best(relations: impl Iterator<Item = Relation>) -> Relation {
    let mut best = Relation::Unknown;
    for relation in relations {
        best = best.min(relation);
        if best == Relation::Smaller {
            break;
        }
    }
    best
}

/// The relation to a whole, given those to its proper parts and whether the two have the same size.
fn within(mut parts: impl Iterator<Item = Relation>, is_same: impl FnOnce() -> bool) -> Relation {
    if parts.any(|relation| relation != Relation::Unknown) {
        Relation::Smaller
    } else if is_same() {
        Relation::NoLarger
    } else {
        Relation::Unknown
    }
}

/// A fact is about what was bound before it, so the parts of its pattern are compared with the later facts only.
#[derive(Clone, Copy)]
struct Comparison<'a> {
    store: &'a Store,
    facts: &'a [Fact],
}

impl<'a> Comparison<'a> {
    fn each_fact(self) -> impl Iterator<Item = (&'a Fact, Comparison<'a>)> {
        let later = move |position: usize| Comparison { facts: &self.facts[position + 1..], ..self };
        self.facts.iter().enumerate().map(move |(position, fact)| (fact, later(position)))
    }

    fn shapes(self, value: &Shape, bound: &Shape) -> Relation {
        tick();
        match (value, bound) {
            (Shape::Variable(value) | Shape::Result(value), Shape::Variable(bound)) if value == bound => {
                Relation::NoLarger
            }
            (_, Shape::Variable(bound)) => best(self.each_fact().filter_map(|(fact, later)| match fact {
                Fact::Matched(variable, pattern) if variable == bound => Some(later.shapes(value, pattern)),
                _ => None,
            })),
            (Shape::Box(value), Shape::Box(bound)) => self.objects(value, bound),
            (_, Shape::Constructor(_, parts) | Shape::Tuple(parts)) => {
                within(parts.iter().map(|part| self.shapes(value, part)), || match (value, bound) {
                    (Shape::Constructor(one, _), Shape::Constructor(other, _)) if one != other => false,
                    (Shape::Constructor(_, own), Shape::Constructor(..)) | (Shape::Tuple(own), Shape::Tuple(_)) => {
                        own.len() == parts.len()
                            && own.iter().zip(parts).all(|(own, part)| self.shapes(own, part) != Relation::Unknown)
                    }
                    _ => false,
                })
            }
            _ => Relation::Unknown,
        }
    }

    fn objects(self, value: &Object, bound: &Object) -> Relation {
        match (value, bound) {
            (Object::Term(value), Object::Term(bound)) if self.is_foreign(value, bound) => Relation::Unknown,
            (Object::Term(value), Object::Term(bound)) => self.terms(&self.open(value), bound),
            (Object::Ctx(value), Object::Ctx(bound)) => self.contexts(value, bound),
            (Object::Sub(value), Object::Sub(bound)) => self.subs(value, bound),
            _ => Relation::Unknown,
        }
    }

    fn contexts(self, value: &Ctx, bound: &Ctx) -> Relation {
        let (value, bound) = (self.store.flatten(value), self.store.flatten(bound));
        match value.len().cmp(&bound.len()) {
            std::cmp::Ordering::Less if value.head == bound.head => Relation::Smaller,
            std::cmp::Ordering::Equal if value.head == bound.head => Relation::NoLarger,
            _ => Relation::Unknown,
        }
    }

    /// Substitutions are ordered by the length of their domain.
    fn subs(self, value: &Sub, bound: &Sub) -> Relation {
        let spine = |sub: &Sub| {
            let (mut sub, mut length) = (self.store.resolve_sub(sub), 0i64);
            while let Sub::Dot(dot) = &sub {
                (sub, length) = (self.store.resolve_sub(&dot.rest), length + 1);
            }
            match sub {
                Sub::Empty => Some((None, length)),
                Sub::Variable(closure) => Some((Some(closure.variable), length - i64::from(closure.dropped))),
                _ => None::<(Option<MetaVar>, i64)>,
            }
        };
        match (spine(value), spine(bound)) {
            (Some(value), Some(bound)) if value == bound => Relation::NoLarger,
            (Some(value), Some(bound)) if value.0 == bound.0 && value.1 < bound.1 => Relation::Smaller,
            _ => Relation::Unknown,
        }
    }

    /// Whether the first meta-variable of `value` is nowhere in `bound`, which settles most comparisons without unfolding.
    fn is_foreign(self, value: &Term, bound: &Term) -> bool {
        let value = self.open(value);
        let Some(root) = value.as_root() else { return false };
        let Some((variable, _)) = root.head.closure() else {
            return root.spine.first().is_some_and(|first| self.is_foreign(first, bound));
        };
        let is_known = |fact: &Fact| matches!(fact, Fact::Contents(..));
        !self.facts.iter().any(is_known) && !self.store.mentions(bound, &mut |other| other == variable)
    }

    /// The term under its lambdas.
    fn open(self, term: &Term) -> Term {
        let term = self.store.whnf(term);
        match term.kind() {
            TermKind::Lambda(_, body) => self.open(body),
            _ => term,
        }
    }

    fn terms(self, value: &Term, bound: &Term) -> Relation {
        tick();
        let bound = self.open(bound);
        let Some(root) = bound.as_root() else { return Relation::Unknown };
        let is_rigid = root.constant().is_some() || self.store.is_variable_head(&root.head);
        let parts = root.spine.iter().filter(|_| is_rigid).map(|part| self.terms(value, part));
        let direct = within(parts, || self.same_size(value, &bound));
        let Some((variable, _)) =
            root.head.closure().filter(|(variable, sub)| keeps_size(self.store, *variable, sub) && root.is_bare())
        else {
            return direct;
        };
        direct.min(best(self.each_fact().filter_map(|(fact, later)| match fact {
            Fact::Contents(other, pattern) if *other == variable => Some(later.terms(value, pattern)),
            _ => None,
        })))
    }

    /// As [`Comparison::same_size`], for two terms of one type. Either may be η-short.
    fn same_argument(self, value: &Term, bound: &Term) -> bool {
        let (value, bound) = (self.store.whnf(value), self.store.whnf(bound));
        match (value.kind(), bound.kind()) {
            (TermKind::Lambda(..), _) | (_, TermKind::Lambda(..)) => self.same_argument(&value.body(), &bound.body()),
            _ => self.same_size(&value, &bound),
        }
    }

    /// Whether `value` is `bound` up to renaming of bound variables, and so is no larger. Its variables are η-long.
    fn same_size(self, value: &Term, bound: &Term) -> bool {
        tick();
        let (value, bound) = (self.open(value), self.open(bound));
        let (Some(value), Some(bound)) = (value.as_root(), bound.as_root()) else { return false };
        let arguments = |same: fn(Self, &Term, &Term) -> bool| {
            value.spine.len() == bound.spine.len()
                && value.spine.iter().zip(&bound.spine).all(|(value, bound)| same(self, value, bound))
        };
        match (&value.head, &bound.head) {
            (Head::Constant(one), Head::Constant(other)) => one == other && arguments(Self::same_argument),
            (Head::Variable(_), Head::Variable(_)) => arguments(Self::same_size),
            (one, other) if one.closure().is_some() && one.is_same_variable(other) => {
                self.store.is_variable_head(one) && self.store.is_variable_head(other) && arguments(Self::same_size)
                    || value.projection == bound.projection && self.same_closure(value, bound)
            }
            _ => false,
        }
    }

    /// Compares two instances of one meta-variable.
    fn same_closure(self, value: &Root, bound: &Root) -> bool {
        let (Some((variable, sub)), Some((_, other))) = (value.head.closure(), bound.head.closure()) else {
            return false;
        };
        let renames = |root: &Root| root.spine.iter().all(|argument| is_renamed(self.store, argument));
        if !renames(value) || !renames(bound) {
            return false;
        }
        let context = self.store[variable].ty.context();
        let never_shrinks = |term: &Term, ty: &Term| self.store.is_atomic(ty) || is_renamed(self.store, term);
        if keeps_size(self.store, variable, sub) && self.store.all_entries(other, context, &never_shrinks) {
            return true;
        }
        let flat = self.store.flatten(context);
        let (mut sub, mut other) = (sub.clone(), other.clone());
        for (_, declared) in flat.entries.iter().rev() {
            let (last, other_last);
            ((sub, last), (other, other_last)) = (self.store.split_last(&sub), self.store.split_last(&other));
            let both_rename = is_renamed(self.store, &last) && is_renamed(self.store, &other_last);
            if !(both_rename || self.store.is_atomic(declared) && self.same_size(&last, &other_last)) {
                return false;
            }
        }
        self.store.is_renaming(&sub, &flat.base()) && self.store.is_renaming(&other, &flat.base())
    }
}
