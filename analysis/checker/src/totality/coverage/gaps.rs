//! The pieces of a goal that no clause covers, written as patterns.

use beluga_kernel::{Step, Tree};

use super::{Coverage, Goal, Unknown};
use crate::core::{Argument, Copattern, Pattern};
use crate::print::Printer;

impl Coverage<'_, '_> {
    /// Notes a goal as missing. It is always `None`.
    pub(super) fn record(&mut self, goal: &Goal) -> Option<Tree> {
        if self.speculation > 0 {
            return None;
        }
        let (globals, mark) = (self.unifier.globals, self.unifier.store.mark());
        for unknown in self.unknowns(goal, &[]).0 {
            if let Unknown::Meta(variable) = unknown
                && !self.hypotheses.contains(&variable)
            {
                _ = Goal::of_uses(goal.rest.clone()).step(globals, &mut self.unifier.store, Step::Strengthen(variable));
            }
        }
        let names = (self.names)(&self.unifier.store);
        let mut printer = Printer::new(globals, &mut self.unifier.store, names);
        let pattern = printer.copatterns(&filled(goal), &self.ty, self.is_case);
        self.unifier.store.rollback(mark);
        if self.recorded.insert(pattern.clone()) {
            self.missing.push(pattern);
        }
        None
    }
}

/// The copatterns of a goal with every slot filled in.
pub(crate) fn filled(goal: &Goal) -> Vec<Copattern> {
    let fill = |copattern: &Copattern| match copattern {
        Copattern::Argument(argument) => Copattern::Argument(fill_argument(goal, argument)),
        observation => observation.clone(),
    };
    goal.copatterns.iter().map(fill).collect()
}

fn fill_argument(goal: &Goal, argument: &Argument) -> Argument {
    match argument {
        Argument::Value(pattern) => Argument::Value(fill(goal, pattern)),
        meta => meta.clone(),
    }
}

fn fill(goal: &Goal, pattern: &Pattern) -> Pattern {
    match goal.resolve(pattern) {
        Pattern::Constructor(constructor, arguments) => {
            Pattern::Constructor(*constructor, arguments.iter().map(|inner| fill_argument(goal, inner)).collect())
        }
        Pattern::Tuple(components) => Pattern::Tuple(components.iter().map(|inner| fill(goal, inner)).collect()),
        other => other.clone(),
    }
}
