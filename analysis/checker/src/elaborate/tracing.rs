//! A record of where existential types are written, and of where their values are built and taken apart.

use super::draft::Draft;
use super::{Elaborator, Scope};
use crate::core::{Binder, Span, Type, Var, Witness};

/// What the text at a place does with one witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An expression supplies it.
    Packs,
    /// A pattern, or an `unbox`, takes it off.
    Matches,
    /// The binder of a variable opens it.
    Names,
    /// An expression is opened, and used at the type of the body.
    Opens,
    /// What was opened is passed on with its witnesses, of which this is the first.
    Passes,
    /// An expression has the type of this binder, where an equal one is expected.
    Leaves,
    /// That is the type of this binder.
    Enters,
    /// An expression is said to be `impossible`.
    Refutes,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub span: Span,
    pub role: Role,
    pub witness: Witness,
    /// Whether a component of the tuple at `span` stands for the witness.
    pub is_written: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// The number that marks the binders of this part. With `None` nothing is traced.
    pub part: Option<u32>,
    /// Those at one place are in the order of their binders.
    pub steps: Vec<Step>,
    /// Each existential binder, with its variable and the type that starts at it.
    pub written: Vec<(Witness, Var, Draft)>,
    /// Each expression of an existential type that is said to be `impossible`.
    pub refuted: Vec<(Span, Type, Scope)>,
}

impl Elaborator<'_> {
    pub(super) fn trace_step(&mut self, span: Span, role: Role, binder: &Binder) {
        let step = |witness| Step { span, role, witness, is_written: !binder.implicit };
        self.trace.steps.extend(Witness::of(binder).map(step));
    }

    /// A value of one existential type is given as it is for another.
    pub(super) fn trace_flow(&mut self, span: Span, found: &Type, expected: &Type) {
        for (role, mut rest) in [(Role::Leaves, found), (Role::Enters, expected)] {
            while let Type::Exists(binder, body) = rest {
                self.trace_step(span, role, binder);
                rest = body;
            }
        }
    }

    pub(super) fn trace_impossible(&mut self, span: Span, ty: &Type) {
        if let (Some(_), Type::Exists(binder, _)) = (self.trace.part, ty) {
            self.trace_step(span, Role::Refutes, binder);
            self.trace.refuted.push((span, ty.clone(), self.scope.clone()));
        }
    }

    pub(super) fn traced(&mut self, existential: Draft) -> Draft {
        if let (Some(part), &Draft::Exists { variable, .. }) = (self.trace.part, &existential) {
            let entry = &mut self.unifier.store[variable];
            let witness = Witness { part, token: entry.origin.start };
            entry.name = witness.mark(&entry.name);
            self.trace.written.push((witness, variable, existential.clone()));
        }
        existential
    }
}
