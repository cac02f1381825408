//! Turns the draft of a value, and the log of a search that has succeeded, into the value.

use std::sync::Arc;

use super::Solver;
use crate::core::{Mappable, MetaType, Object, Pattern, Store, Term, Type, Var};
use crate::search::proof::{Local, Match, Operand, Step, Value, Witness};
use crate::search::terms::{head_variable, solved};

pub(super) fn is_same_box(store: &Store, (term, ty): (&Term, &MetaType), (other, own): (&Object, &MetaType)) -> bool {
    matches!(other, Object::Term(other) if store.equal_contexts(ty.context(), own.context()) && store.equal_terms(term, other))
}

impl Solver<'_, '_, '_> {
    pub(super) fn assemble(&self, draft: &Value) -> Value {
        self.block(Vec::new(), draft, &mut Vec::new())
    }

    /// A value after `steps`, and after a `let` for each call in it that is not `named` yet.
    fn block(&self, mut steps: Vec<Step>, draft: &Value, named: &mut Vec<Var>) -> Value {
        let outer = named.len();
        let value = self.value(draft, &mut steps, named);
        named.truncate(outer);
        if steps.is_empty() { value } else { Value::Block(steps, Box::new(value)) }
    }

    fn value(&self, draft: &Value, steps: &mut Vec<Step>, named: &mut Vec<Var>) -> Value {
        let store = &self.unifier.store;
        match draft {
            Value::Variable(_) | Value::Named(_) => draft.clone(),
            Value::Premise(slot) => match self.log.iter().rfind(|(other, _)| other == slot) {
                Some((_, logged)) => self.value(logged, steps, named),
                None => draft.clone(),
            },
            Value::Box(object, ty) => {
                let (object, ty) = (solved(store, object), solved(store, ty));
                let whole = if let Object::Term(term) = &object { self.whole(term, &ty, steps, named) } else { None };
                whole.unwrap_or_else(|| {
                    self.name_calls(&object, steps, named);
                    Value::Box(object, ty)
                })
            }
            Value::Tuple(parts) => Value::Tuple(parts.iter().map(|part| self.value(part, steps, named)).collect()),
            Value::Packed(witness, value) => {
                let (object, ty) = (solved(store, &witness.object), solved(store, &witness.ty));
                self.name_calls(&object, steps, named);
                let witness = Witness { object, ty, body: solved(store, &witness.body), ..*witness };
                Value::Packed(witness, Box::new(self.value(value, steps, named)))
            }
            Value::Call(callee, operands) => {
                let operand = |operand: &Operand| match operand {
                    Operand::Value(value) => Operand::Value(self.value(value, steps, named)),
                    Operand::Object { object, ty, is_inferable } => {
                        let (object, ty) = (solved(store, object), solved(store, ty));
                        self.name_calls(&object, steps, named);
                        Operand::Object { object, ty, is_inferable: *is_inferable }
                    }
                };
                Value::Call(*callee, operands.iter().map(operand).collect())
            }
            Value::Block(own, body) => self.block(own.clone(), body, named),
            Value::Absurd(inner) => Value::Absurd(Box::new(self.value(inner, steps, named))),
        }
    }

    /// The call or the variable that a box only repeats.
    fn whole(&self, term: &Term, ty: &MetaType, steps: &mut Vec<Step>, named: &mut Vec<Var>) -> Option<Value> {
        let (store, head) = (&self.unifier.store, head_variable(term)?);
        if let Some(hoisted) = self.hoisted.iter().find(|hoisted| hoisted.is_all_of(store, term, ty)) {
            return (!named.contains(&head)).then(|| self.value(&hoisted.call, steps, named));
        }
        let mut facts = self.frames.iter().rev().flat_map(|frame| &frame.facts);
        let naming = facts.find(|fact| fact.variable() == Some(head))?.naming.as_ref()?;
        let (Pattern::Box(pattern), Type::Box(own)) = (&naming.pattern, &naming.ty) else { return None };
        is_same_box(store, (term, ty), (pattern, own)).then(|| Value::Named(naming.clone()))
    }

    fn name_calls(&self, object: &Object, steps: &mut Vec<Step>, named: &mut Vec<Var>) {
        object.any_variable(&mut |variable| {
            if let Some(hoisted) =
                self.hoisted.iter().find(|it| it.variables.contains(&variable) && !named.contains(&variable))
            {
                named.extend(&hoisted.variables);
                let scrutinee = self.value(&hoisted.call, steps, named);
                steps.push(Step::Match(Arc::new(Match {
                    scrutinee,
                    ty: hoisted.ty.clone(),
                    pattern: hoisted.pattern.clone(),
                    binds: hoisted.variables.iter().copied().map(Local::Meta).collect(),
                    refines: Vec::new(),
                    only_names: matches!(hoisted.pattern, Pattern::Box(_)),
                    marks: None,
                })));
            }
            false
        });
    }
}
