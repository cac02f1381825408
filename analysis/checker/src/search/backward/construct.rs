//! The constructors that leave only goals without unknowns, each of which can then be searched in full.

use super::Solver;
use super::calls::Argument;
use crate::core::Type;
use crate::inspect::holds;
use crate::search::library::Rule;
use crate::search::proof::{Operand, Value};
use crate::search::terms::{is_function, is_ground, solved};

impl Solver<'_, '_, '_> {
    /// Each way to build a goal that has a function for a premise, with the types of all its premises.
    pub(in crate::search) fn constructions(&mut self, goal: &Type) -> Vec<(Value, Vec<Type>)> {
        let mut found = match goal {
            Type::Tuple(parts) => vec![(Value::Tuple((0..parts.len()).map(Value::Premise).collect()), parts.to_vec())],
            Type::Data(family, _) => {
                let family = self.theory.family(*family);
                let construct = |rule: &std::sync::Arc<Rule>| {
                    let point = self.point();
                    let construction = self.construction(rule, goal);
                    self.back(point);
                    construction
                };
                family
                    .constructors
                    .iter()
                    .filter(|rule| rule.premises().any(is_function))
                    .filter_map(construct)
                    .collect()
            }
            _ => Vec::new(),
        };
        found.retain(|(_, premises)| premises.iter().any(is_function));
        found
    }

    fn construction(&mut self, rule: &Rule, goal: &Type) -> Option<(Value, Vec<Type>)> {
        self.unifier.level = super::LEVEL;
        let instance = self.instantiate(rule);
        holds(&mut self.unifier, |unifier| unifier.types(&instance.result, goal)).then_some(())?;
        let (store, mut operands, mut premises) = (&self.unifier.store, Vec::new(), Vec::new());
        for argument in &instance.arguments {
            match argument {
                Argument::Meta { object, .. } if !is_ground(store, object) => return None,
                Argument::Meta { is_implicit: true, .. } => {}
                Argument::Meta { object, ty, .. } => {
                    let (object, ty) = (solved(store, object), solved(store, ty));
                    // Beluga reads the functions before it looks at the goal.
                    operands.push(Operand::Object { object, ty, is_inferable: false });
                }
                Argument::Value(ty) => {
                    operands.push(Operand::Value(Value::Premise(premises.len())));
                    premises.push(solved(store, ty));
                }
            }
        }
        self.unifier.postponed.is_empty().then_some((Value::Call(rule.callee, operands), premises))
    }
}
