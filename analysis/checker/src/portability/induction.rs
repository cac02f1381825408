//! Beluga's induction hypotheses, as it keeps them from one binder to the next.
//!
//! It compares no sizes. A match marks variables, and on entering any branch it offers a call on each marked one.
//! An offer names a value by its distance from the last one in scope. Only `fn` and a `let` of one or two names keep
//! that right, so an old offer can come to name another value.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::likeness::{Fit, fit, is_like, strengthened_in, variable_of};
use crate::core::{
    Argument, Arguments, Case, Clause, Copattern, DeclId, Expr, ExprKind, Globals, Mappable, MetaType, Object,
    Parameter, Pattern, Store, Telescope, Type, ValueId, Var, for_each_object, tick,
};

/// A value in scope. A `_` binds one too.
#[derive(Clone)]
struct Value {
    name: Option<ValueId>,
    /// Whether a match on it is an induction.
    is_inductive: bool,
    /// Its type, if a call on it is offered.
    offered: Option<Type>,
}

/// A meta-level variable that is measured, or is part of what is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mark {
    pub variable: Var,
    /// False where Beluga may lack the mark, as when a pattern has put a new variable in this one's place.
    pub is_certain: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    /// The value that the offer names now, and the one that it was made for, counted from the outermost.
    Value {
        now: usize,
        first: usize,
    },
    Meta(Mark),
}

/// What a call may pass on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Value(ValueId),
    /// What has become of a meta-level variable.
    Meta(Mark),
    Unnamed,
}

/// An argument that the measure of a function of the group names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Target {
    pub function: DeclId,
    pub position: usize,
}

#[derive(Clone)]
pub(super) struct Offer {
    place: Place,
    pub ty: Type,
    /// The arguments that it is for. Later refinements of its type add none.
    targets: Rc<[(Target, Fit)]>,
}

impl Offer {
    pub fn fit(&self, target: Target) -> Fit {
        self.targets.iter().find(|(own, _)| *own == target).map_or(Fit::Never, |(_, fit)| *fit)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Split<'t> {
    pub ty: &'t Type,
    /// Whether it is an induction, and if so, whether that is certain.
    pub induction: Option<bool>,
    /// A script binds the values of a constructor from right to left.
    pub is_script: bool,
}

#[derive(Clone, Default)]
pub(super) struct Hypotheses {
    targets: Rc<[Target]>,
    values: Vec<Value>,
    /// The meta-level variables, in the order of their binding. A refined one gives way to those of its value.
    context: Vec<Var>,
    marked: Vec<Mark>,
    /// The marked variables that have been matched within a tuple. Beluga does not refine those.
    unrefined: Vec<Mark>,
    /// The newest comes last.
    offers: Vec<Offer>,
}

/// The value variable that an expression is or applies.
pub(super) fn head_value(expr: &Expr) -> Option<ValueId> {
    match &expr.bare().kind {
        ExprKind::Variable(value) => Some(*value),
        ExprKind::Apply(head, _) => head_value(head),
        _ => None,
    }
}

/// The values that a pattern for `ty` binds, from left to right.
fn values_in(globals: &Globals<'_>, pattern: &Pattern, ty: &Type, found: &mut Vec<(Option<ValueId>, Type)>) {
    tick();
    match pattern {
        Pattern::Variable(value) => found.push((Some(*value), ty.clone())),
        Pattern::Wildcard => found.push((None, ty.clone())),
        Pattern::Box(_) => {}
        Pattern::Constructor(constructor, arguments) => {
            let mut telescope = Telescope::new(globals.type_of(*constructor).cloned().unwrap_or(Type::Error));
            for argument in arguments {
                match (argument, telescope.parameter()) {
                    (Argument::Meta(object), _) => telescope.supply(object.clone()),
                    (Argument::Value(inner), Some(Parameter::Value(ty))) => {
                        values_in(globals, inner, &ty, found);
                        telescope.skip();
                    }
                    (Argument::Value(_), _) => {}
                }
            }
        }
        Pattern::Tuple(components) => {
            for (position, component) in components.iter().enumerate() {
                let factor = if let Type::Tuple(factors) = ty { factors.get(position) } else { None };
                values_in(globals, component, factor.unwrap_or(&Type::Error), found);
            }
        }
    }
}

/// The boxes that are components of a tuple.
fn boxes_in<'e>(expr: &'e Expr, found: &mut Vec<&'e Object>) {
    let ExprKind::Tuple(components) = &expr.bare().kind else { return };
    for component in components {
        found.extend(if let ExprKind::Box(object, _) = &component.bare().kind { Some(object) } else { None });
        boxes_in(component, found);
    }
}

fn resolved(store: &Store, variable: Var) -> Option<Var> {
    variable_of(store, &store.object(variable))
}

impl Hypotheses {
    pub fn new(targets: impl Iterator<Item = Target>) -> Self {
        Hypotheses { targets: targets.collect(), ..Hypotheses::default() }
    }

    pub fn bind_value(&mut self, name: ValueId, is_measured: bool) {
        self.values.push(Value { name: Some(name), is_inductive: is_measured, offered: None });
    }

    pub fn bind_meta(&mut self, variable: Var, is_measured: bool) {
        self.context.push(variable);
        self.marked.extend(is_measured.then_some(Mark { variable, is_certain: true }));
    }

    /// Binds the variables of a clause that is no branch of a match. Beluga reckons with so many new values.
    pub fn bind_clause(&mut self, globals: &Globals<'_>, clause: &Clause, reckoned: usize) {
        let mut found = Vec::new();
        for copattern in &clause.copatterns {
            if let Copattern::Argument(Argument::Value(pattern)) = copattern {
                values_in(globals, pattern, &Type::Error, &mut found);
            }
        }
        self.context.extend(&clause.variables);
        self.push(found, false, reckoned);
    }

    /// Binds a new name for a function, which reconstruction has replaced by that function.
    pub fn bind_function(&mut self, globals: &Globals<'_>, store: &mut Store, is_branch: bool) {
        self.push(vec![(None, Type::Error)], false, usize::from(!is_branch));
        if is_branch {
            self.offer(globals, store);
        }
    }

    fn push(&mut self, values: Vec<(Option<ValueId>, Type)>, are_marked: bool, reckoned: usize) {
        self.offers.retain_mut(|offer| match &mut offer.place {
            Place::Value { now, .. } => (*now + values.len()).checked_sub(reckoned).map(|it| *now = it).is_some(),
            Place::Meta(_) => true,
        });
        let value = |(name, ty)| Value { name, is_inductive: are_marked, offered: are_marked.then_some(ty) };
        self.values.extend(values.into_iter().map(value));
    }

    /// The clauses of a `fun` keep the offers, but not the marks.
    pub fn unmark(&mut self) {
        self.values.iter_mut().for_each(|value| (value.is_inductive, value.offered) = (false, None));
        self.marked.clear();
        self.unrefined.clear();
    }

    /// Whether a match on this value is an induction, and if so, whether that is certain.
    pub fn induction(&self, store: &Store, scrutinee: &Expr) -> Option<bool> {
        if let ExprKind::Box(object, _) = &scrutinee.bare().kind {
            let Some(own) = variable_of(store, object) else {
                return self.unrefined.iter().any(|mark| is_like(store, object, mark.variable)).then_some(false);
            };
            let marks = self.marked.iter().filter(|mark| resolved(store, mark.variable) == Some(own));
            return marks.map(|mark| mark.is_certain).max();
        }
        let name = head_value(scrutinee)?;
        self.values.iter().any(|value| value.name == Some(name) && value.is_inductive).then_some(true)
    }

    /// Looks at the subject of a match, before the refinement of a branch is in force.
    pub fn approach(&mut self, store: &Store, case: &Case) {
        let is_matched =
            |variable| matches!(&case.scrutinee.bare().kind, ExprKind::Box(it, _) if is_like(store, it, variable));
        self.unrefined.retain(|mark| resolved(store, mark.variable).is_none() && !is_matched(mark.variable));
        let mut boxes = Vec::new();
        boxes_in(&case.scrutinee, &mut boxes);
        let replaced = if self.marked.is_empty() { Vec::new() } else { strengthened_in(store, &case.ty) };
        for mark in &mut self.marked {
            let Some(own) = resolved(store, mark.variable) else { continue };
            mark.is_certain &= !replaced.contains(&own);
            if boxes.iter().any(|object| store.mentions(*object, &mut |other| other == own)) {
                self.unrefined.push(*mark);
            }
        }
    }

    /// Enters a branch whose refinement is in force.
    pub fn enter(&mut self, globals: &Globals<'_>, store: &mut Store, clause: &Clause, split: Split<'_>) {
        let [Copattern::Argument(Argument::Value(pattern))] = &clause.copatterns[..] else { return };
        let mut values = Vec::new();
        values_in(globals, pattern, split.ty, &mut values);
        if split.is_script {
            values.reverse();
        }
        self.push(values, matches!(pattern, Pattern::Constructor(..)), 0);
        self.context.extend(&clause.variables);
        let is_split = match pattern {
            Pattern::Constructor(..) => true,
            Pattern::Box(object) => variable_of(store, object).is_none(),
            Pattern::Variable(_) | Pattern::Wildcard | Pattern::Tuple(_) => false,
        };
        if let (Some(is_certain), true) = (split.induction, is_split) {
            let (mut own, mut written) = (clause.variables.clone(), FxHashSet::default());
            for_each_object(&mut clause.copatterns[0].clone(), &mut |object| {
                own.extend(store.variables_of(object));
                store.normalize(object).any_variable(&mut |variable| {
                    written.insert(variable);
                    false
                });
            });
            let is_term = matches!(pattern, Pattern::Box(Object::Term(_)));
            own.retain(|&it| !is_term || !matches!(store[it].ty, MetaType::Context(_)));
            // One that only the types of the others mention may have no mark.
            let mark = |variable| Mark { variable, is_certain: is_certain && written.contains(&variable) };
            self.marked.extend(own.into_iter().map(mark));
        }
        self.marked.retain(|mark| resolved(store, mark.variable).is_some_and(|it| !store[it].ty.holds_variables()));
        self.offer(globals, store);
    }

    /// The values come last, and of each sort the outermost.
    fn offer(&mut self, globals: &Globals<'_>, store: &mut Store) {
        let mut certainty = FxHashMap::<Var, bool>::default();
        for mark in &self.marked {
            resolved(store, mark.variable)
                .into_iter()
                .for_each(|it| *certainty.entry(it).or_default() |= mark.is_certain);
        }
        let (mut seen, mut context) = (FxHashSet::default(), Vec::new());
        for &bound in &self.context {
            if self.unrefined.iter().any(|mark| mark.variable == bound) && seen.insert(bound) {
                context.push(bound);
            }
            store.collect(&store.object(bound), &mut seen, &mut context);
        }
        self.context = context;
        let mark = |&variable: &Var| match certainty.get(&variable) {
            Some(&is_certain) => Some(Mark { variable, is_certain }),
            None => self.unrefined.iter().copied().find(|mark| mark.variable == variable),
        };
        let marks = self.context.iter().filter_map(mark);
        let variables = marks.map(|mark| (Place::Meta(mark), Type::Box(store[mark.variable].ty.clone())));
        let values = self.values.iter().enumerate();
        let values =
            values.filter_map(|(at, value)| Some((Place::Value { now: at, first: at }, value.offered.clone()?)));
        let mut new = Vec::new();
        for (place, ty) in values.chain(variables).collect::<Vec<_>>().into_iter().rev() {
            let fit = |&target: &Target| {
                let function = globals.type_of(target.function)?;
                let is_meta = matches!(function.remainders().nth(target.position)?, Type::Pi(..));
                (!is_meta || matches!(place, Place::Meta(_)))
                    .then(|| (target, fit(store, &ty, function, target.position)))
            };
            let targets: Rc<[_]> = self.targets.iter().filter_map(fit).filter(|(_, fit)| *fit != Fit::Never).collect();
            new.extend((!targets.is_empty()).then_some(Offer { place, ty, targets }));
        }
        let places: FxHashSet<Place> = new.iter().map(|offer| offer.place).collect();
        self.offers.retain(|offer| !places.contains(&offer.place));
        self.offers.extend(new);
    }

    /// What is on offer. The newest comes first.
    pub fn offers(&self) -> impl Iterator<Item = (Part, &Offer)> {
        self.offers.iter().rev().map(|offer| match offer.place {
            Place::Meta(mark) => (Part::Meta(mark), offer),
            Place::Value { now, .. } => {
                (self.values.get(now).and_then(|value| value.name).map_or(Part::Unnamed, Part::Value), offer)
            }
        })
    }
}
