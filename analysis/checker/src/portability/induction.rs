//! Beluga's induction hypotheses: what a `case` on the measured argument, or on a part of it, makes available.
//!
//! Beluga compares no sizes. It marks the variables of such patterns, and a call must pass one of them on as it is.

use super::order::family;
use crate::core::{
    Argument, Case, Clause, Copattern, Ctx, DeclId, Expr, ExprKind, Globals, Head, MetaType, Object, Pattern, Root,
    Store, Sub, Term, TermKind, Type, ValueId, Var, for_each_object, tick,
};

#[derive(Clone, Default)]
pub(super) struct Hypotheses {
    /// The measured meta-level arguments. The first match that leaves one a variable makes it a part.
    pub measured: Vec<Var>,
    /// The meta-level variables that a call may pass on.
    pub parts: Vec<Var>,
    /// The measured values, each with its position among the arguments.
    pub measured_values: Vec<(ValueId, u32)>,
    pub smaller_values: Vec<ValueId>,
    /// The variables that have matched a whole measured value. Beluga may take a copy of such a copy for smaller.
    pub copies: Vec<ValueId>,
    /// The names that `let` has given to smaller values. The next match makes them smaller, unless it splits them.
    pub renamed: Vec<ValueId>,
    /// Whether a match has given a smaller value a new name. The next split of a value then unsettles them.
    pub has_restated: bool,
    /// The smaller values that Beluga takes for such only at times.
    pub doubtful: Vec<ValueId>,
    /// The smaller values from outside a `fun`. The next match makes them doubtful.
    pub outside: Vec<ValueId>,
    /// Whether a match has been met after which what Beluga offers follows no rule that is known.
    pub is_unsettled: bool,
    /// The family of each variable of a pattern, in the order of their binding.
    pub families: Vec<(ValueId, DeclId)>,
    /// The meta-level variables, in the order of their binding.
    pub context: Vec<Var>,
}

/// The variable that an object is, under some substitution.
pub(super) fn variable_of(store: &Store, object: &Object) -> Option<Var> {
    match object {
        Object::Term(term) => match store.whnf(term).as_root()? {
            root if root.spine.is_empty() => root.head.closure().map(|(variable, _)| variable),
            _ => None,
        },
        Object::Ctx(context) => Some(store.flatten(context)).filter(|flat| flat.entries.is_empty())?.head,
        // Beluga reads `$[Ψ ⊢ M]` as a term.
        Object::Sub(Sub::Dot(dot)) if dot.rest == Sub::Empty => variable_of(store, &Object::Term(dot.term.clone())),
        Object::Sub(_) => None,
    }
}

/// The value variable that an expression is or applies.
pub(super) fn head_value(expr: &Expr) -> Option<ValueId> {
    match &expr.bare().kind {
        ExprKind::Variable(value) => Some(*value),
        ExprKind::Apply(head, _) => head_value(head),
        _ => None,
    }
}

fn values_in(pattern: &Pattern, found: &mut Vec<ValueId>) {
    tick();
    match pattern {
        Pattern::Variable(value) => found.push(*value),
        Pattern::Constructor(_, arguments) => arguments.iter().for_each(|argument| {
            if let Argument::Value(inner) = argument {
                values_in(inner, found);
            }
        }),
        Pattern::Tuple(components) => components.iter().for_each(|component| values_in(component, found)),
        Pattern::Wildcard | Pattern::Box(_) => {}
    }
}

/// The variables of a pattern for `ty`, each with its family.
fn families_in(globals: &Globals<'_>, store: &Store, pattern: &Pattern, ty: &Type, found: &mut Vec<(ValueId, DeclId)>) {
    tick();
    match (pattern, ty) {
        // Beluga offers the results of a function for an argument only if their indices fit.
        (Pattern::Variable(_), Type::Arrow(..) | Type::Pi(..)) if matches!(remainders(Some(ty)).last(), Some(Type::Data(_, indices)) if !indices.is_empty()) =>
            {}
        (Pattern::Variable(value), _) => found.extend(family(store, ty).map(|family| (*value, family))),
        (Pattern::Constructor(constructor, arguments), _) => {
            for (argument, rest) in arguments.iter().zip(remainders(globals.type_of(*constructor))) {
                if let (Argument::Value(inner), Type::Arrow(domain, _)) = (argument, rest) {
                    families_in(globals, store, inner, domain, found);
                }
            }
        }
        (Pattern::Tuple(components), Type::Tuple(factors)) => {
            components.iter().zip(factors.iter()).for_each(|(it, ty)| families_in(globals, store, it, ty, found));
        }
        _ => {}
    }
}

/// A type, and what is left of it after each argument.
pub(super) fn remainders(ty: Option<&Type>) -> impl Iterator<Item = &Type> {
    std::iter::successors(ty, |ty| if let Type::Arrow(_, rest) | Type::Pi(_, rest) = ty { Some(rest) } else { None })
}

impl Hypotheses {
    /// Whether a match on this value is an induction.
    pub fn is_inductive(&self, store: &Store, scrutinee: &Expr) -> bool {
        if let ExprKind::Box(object, _) = &scrutinee.bare().kind {
            let own = variable_of(store, object);
            let mut marked = self.measured.iter().chain(&self.parts);
            return own.is_some() && marked.any(|&variable| variable_of(store, &store.object(variable)) == own);
        }
        head_value(scrutinee)
            .is_some_and(|value| self.smaller_values.contains(&value) || self.position(scrutinee).is_some())
    }

    /// Whether a match is such: it has something marked in a tuple, or names it anew other than by a plain `let`.
    pub fn unsettles(&self, store: &Store, scrutinee: &Expr, clause: &Clause, is_lexicographic: bool) -> bool {
        let is_marked = |component: &Expr| match &component.bare().kind {
            ExprKind::Box(object, _) => {
                let mentions_part = store.mentions(object, &mut |variable| self.parts.contains(&variable));
                is_lexicographic && (mentions_part || self.is_inductive(store, component))
            }
            _ => self.position(component).is_some() && (is_lexicographic || !self.smaller_values.is_empty()),
        };
        match (&scrutinee.bare().kind, &clause.copatterns[..]) {
            (ExprKind::Tuple(components), _) => components.iter().any(is_marked),
            (_, [Copattern::Argument(Argument::Value(Pattern::Variable(_)))]) => {
                let is_result = matches!(scrutinee.bare().kind, ExprKind::Apply(..));
                head_value(scrutinee).is_some_and(|value| self.copies.contains(&value))
                    || self.is_smaller_value(scrutinee) && (is_lexicographic && is_result || !self.renamed.is_empty())
            }
            _ => false,
        }
    }

    fn position(&self, scrutinee: &Expr) -> Option<u32> {
        let value = head_value(scrutinee)?;
        self.measured_values.iter().find(|(own, _)| *own == value).map(|(_, position)| *position)
    }

    /// Enters a branch whose refinement is in force. `is_inductive` is about the scrutinee as it was before that.
    pub fn enter(&mut self, globals: &Globals<'_>, store: &Store, case: &Case, clause: &Clause, is_inductive: bool) {
        let [Copattern::Argument(Argument::Value(pattern))] = &clause.copatterns[..] else { return };
        let is_variable = match pattern {
            Pattern::Variable(_) | Pattern::Wildcard => true,
            Pattern::Box(object) => variable_of(store, object).is_some(),
            Pattern::Constructor(..) | Pattern::Tuple(_) => false,
        };
        let subject = head_value(&case.scrutinee);
        families_in(globals, store, pattern, &case.ty, &mut self.families);
        self.context.extend(&clause.variables);
        self.doubtful.append(&mut self.outside);
        self.doubtful.extend(subject.filter(|it| is_variable && self.renamed.contains(it)));
        self.smaller_values.extend(self.renamed.drain(..).filter(|&name| is_variable || Some(name) != subject));
        if is_variable && self.position(&case.scrutinee).is_some() {
            values_in(pattern, &mut self.copies);
        }
        let is_smaller = self.is_smaller_value(&case.scrutinee) || subject.is_some_and(|it| self.copies.contains(&it));
        self.is_unsettled |= self.has_restated && matches!(pattern, Pattern::Constructor(..) | Pattern::Tuple(_));
        self.has_restated |= is_smaller && is_variable;
        if !is_variable && matches!(case.ty, Type::Data(..)) || is_smaller && is_variable {
            values_in(pattern, &mut self.smaller_values);
            if is_variable && subject.is_some_and(|it| self.doubtful.contains(&it) || self.copies.contains(&it)) {
                values_in(pattern, &mut self.doubtful);
            }
        }
        let mut found = self.measured.clone();
        if let Pattern::Tuple(_) = pattern {
            // Beluga does not refine the boxes of a tuple, so to it the measured ones are still variables.
            self.parts.extend(&self.measured);
            if !self.smaller_values.is_empty() {
                // Within an induction, it sometimes takes a component for one of the smaller values.
                values_in(pattern, &mut self.smaller_values);
                values_in(pattern, &mut self.doubtful);
            }
        }
        if is_inductive && !is_variable && !matches!(case.ty, Type::Tuple(_)) {
            let mut own = clause.variables.clone();
            for_each_object(&mut clause.copatterns[0].clone(), &mut |object| own.extend(store.variables_of(object)));
            let is_term = matches!(pattern, Pattern::Box(Object::Term(_)));
            found.extend(own.into_iter().filter(|&it| !is_term || !matches!(store[it].ty, MetaType::Context(_))));
        }
        for variable in found {
            let is_open = variable_of(store, &store.object(variable)).is_some();
            if is_open && !store[variable].ty.holds_variables() && !self.parts.contains(&variable) {
                self.parts.push(variable);
            }
        }
    }

    pub fn is_smaller_value(&self, expr: &Expr) -> bool {
        head_value(expr).is_some_and(|value| self.smaller_values.contains(&value))
    }

    /// Whether an object is one of the parts, whatever its substitution.
    pub fn is_part(&self, store: &Store, object: &Object) -> bool {
        self.parts.iter().any(|&part| match (object, &store.object(part)) {
            (Object::Term(term), Object::Term(part)) => are_alike(store, term, part),
            (Object::Ctx(context), Object::Ctx(part)) => store.flatten(context).head == store.flatten(part).head,
            _ => false,
        })
    }
}

/// Whether two terms are the same but for their substitutions and bound variables.
pub(super) fn are_alike(store: &Store, one: &Term, other: &Term) -> bool {
    tick();
    match (store.whnf(one).kind(), store.whnf(other).kind()) {
        (TermKind::Root(one), TermKind::Root(other)) => match (&one.head, &other.head) {
            (Head::Variable(_), Head::Variable(_)) => true,
            (Head::Constant(own), Head::Constant(constant)) => {
                own == constant && one.spine.iter().zip(&other.spine).all(|(one, other)| are_alike(store, one, other))
            }
            (one, other) => one.closure().zip(other.closure()).is_some_and(|((one, _), (other, _))| one == other),
        },
        (TermKind::Lambda(_, one), TermKind::Lambda(_, other)) => are_alike(store, one, other),
        (TermKind::Lambda(_, body), _) => are_alike(store, body, other),
        (_, TermKind::Lambda(_, body)) => are_alike(store, one, body),
        _ => true,
    }
}

/// Whether Beluga takes `X[sub]`, in `context`, for `X` itself.
///
/// The variables of `X` must go to the last ones of the context. If what is left of the context ends in a block, the
/// others may go to fields instead, each to the first of its type, and to a later block only after the last field of one.
pub(super) fn is_passed_as_it_is(store: &Store, variable: Var, sub: &Sub, context: &Ctx) -> bool {
    let MetaType::Term(own, _) = &store[variable].ty else { return true };
    let (own, context, sub) = (store.flatten(own), store.flatten(context), store.resolve_sub(sub));
    if own.head.is_none() && own.entries.is_empty() {
        return context.head.is_none() && context.entries.is_empty();
    } else if matches!(store.resolve_sub(&sub.without(own.len())), Sub::Variable(_)) {
        return false;
    }
    let entries = (0..own.len()).rev().map(|index| store.as_variable(&sub.lookup(index)));
    let Some(mut entries) = entries.collect::<Option<Vec<_>>>() else { return true };
    let mut kept = 0;
    while entries.pop_if(|last| *last == (kept, None)).is_some() {
        kept += 1;
    }
    let rest = &context.entries[..context.entries.len().saturating_sub(kept as usize)];
    if entries.is_empty() || !rest.last().is_some_and(|(_, ty)| store.is_block(ty)) {
        return entries.is_empty();
    }
    // Only families without indices are compared, since it takes unification to tell the others apart.
    let simple = |ty: &Term| store.whnf(ty).as_root().filter(|root| root.spine.is_empty()).and_then(Root::constant);
    let mut unused = Vec::new();
    for ((_, ty), index) in rest.iter().zip((0..context.len()).rev()) {
        match store.whnf(ty).kind() {
            TermKind::Sigma(fields) => {
                unused.extend(fields.iter().zip(0..).map(|((_, ty), field)| ((index, Some(field)), simple(ty))));
            }
            _ => unused.push(((index, None), simple(ty))),
        }
    }
    let is_unfinished = |(block, field): (u32, Option<u32>)| {
        field.is_some_and(|field| unused.iter().any(|(place, _)| *place == (block, Some(field + 1))))
    };
    if entries.windows(2).any(|pair| pair[0].0 != pair[1].0 && is_unfinished(pair[0])) {
        return false;
    }
    entries.into_iter().all(|entry| {
        let Some(position) = unused.iter().position(|(place, _)| *place == entry) else { return true };
        let (_, family) = unused.remove(position);
        family.is_none() || unused[..position].iter().all(|(_, earlier)| *earlier != family)
    })
}
