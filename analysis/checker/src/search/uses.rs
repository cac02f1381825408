//! Which steps of a proof are needed, and which calls can stand where their result is used.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::proof::{Callee, End, Local, Match, Operand, Proof, Step, Value};
use crate::core::{DeclId, Globals, Mappable, MetaType, Object, Store, Sub, Term, TermKind, Var};

/// A step, by its address.
pub(super) type StepId = *const Match;

#[derive(Default)]
pub(super) struct Needs {
    /// The steps that are written as a `let`.
    pub kept: FxHashSet<StepId>,
    /// Those of them that bind nothing that is used. Only the checker can tell if what they refine is needed.
    pub doubtful: Vec<StepId>,
    pub called: Vec<DeclId>,
    /// The pattern variables that a call takes with their own variables exchanged, each with the way back. Beluga takes
    /// one for smaller only if the pattern makes that exchange.
    pub exchanged: FxHashMap<StepId, Vec<(Var, Sub)>>,
}

/// What the rest of a proof uses.
#[derive(Default)]
struct Uses {
    locals: FxHashSet<Local>,
    /// How often the whole result of a step is used.
    whole: FxHashMap<StepId, u32>,
    /// The variables that the types of what is used mention, through their definitions too.
    relevant: FxHashSet<Var>,
    exchanged: Vec<(Var, Sub)>,
}

struct Reader<'r, 'a> {
    globals: &'r Globals<'a>,
    dropped: &'r FxHashSet<StepId>,
    needs: &'r mut Needs,
    proof: &'r Proof,
    uses: Uses,
}

impl Needs {
    pub fn of(globals: &Globals<'_>, proof: &Proof, dropped: &FxHashSet<StepId>) -> Needs {
        let mut needs = Needs::default();
        read(globals, proof, dropped, &mut needs, false);
        needs
    }
}

fn read(globals: &Globals<'_>, proof: &Proof, dropped: &FxHashSet<StepId>, needs: &mut Needs, is_branch: bool) -> Uses {
    let (mut uses, are_branches) = (Uses::default(), matches!(proof.end, End::Cases(_)));
    for child in proof.children() {
        let own = read(globals, child, dropped, needs, are_branches);
        // What a goal below declares has the same numbers as what its neighbours do.
        let is_shared = |variable: &Var| variable.index() < proof.store.len();
        uses.locals.extend(own.locals.into_iter().filter(|local| match local {
            Local::Meta(variable) => is_shared(variable),
            Local::Value(value) => (value.0 as usize) < proof.values.len(),
        }));
        uses.relevant.extend(own.relevant.into_iter().filter(is_shared));
        uses.exchanged.extend(own.exchanged.into_iter().filter(|(variable, _)| is_shared(variable)));
        own.whole.into_iter().for_each(|(step, count)| *uses.whole.entry(step).or_default() += count);
    }
    let mut reader = Reader { globals, dropped, needs, proof, uses };
    match &proof.end {
        End::Value(value, _) => {
            if !matches!(value, Value::Absurd(_)) {
                reader.mention(&proof.goal);
            }
            reader.value(value);
        }
        End::Cases(branches) => {
            if let Some(Step::Match(branch)) = branches.first().and_then(|branch| branch.steps.first()) {
                reader.value(&branch.scrutinee);
            }
        }
        End::Hole => {}
    }
    reader.steps(&proof.steps[usize::from(is_branch)..]);
    for step in &proof.steps {
        let Step::Match(step) = step else { continue };
        let own = reader.uses.exchanged.iter().filter(|(variable, _)| step.binds.contains(&Local::Meta(*variable)));
        reader.needs.exchanged.insert(Arc::as_ptr(step), own.filter(|_| !step.only_names).cloned().collect());
    }
    reader.uses
}

/// If a box holds a variable with the declarations of its context in another order: it, and the inverse of that order.
fn exchange(store: &Store, object: &Object, ty: &MetaType) -> Option<(Var, Sub)> {
    let Object::Term(term) = object else { return None };
    let (variable, sub) = term.as_root()?.head.closure().filter(|(_, sub)| !sub.is_identity())?;
    let (own, there) = (store.flatten(store[variable].ty.context()), store.flatten(ty.context()));
    (own.head == there.head && own.len() == there.len() && own.len() > 1).then_some(())?;
    let source = |image| (0..own.len()).find(|&index| store.as_variable(&sub.lookup(index)) == Some((image, None)));
    let inverse =
        (0..own.len()).rev().try_fold(Sub::Shift(own.len()), |sub, it| Some(sub.dot(Term::variable(source(it)?))));
    Some((variable, inverse?))
}

impl Reader<'_, '_> {
    fn mention<T: Mappable>(&mut self, subject: &T) {
        let store = &self.proof.store;
        subject.any_variable(&mut |variable| {
            if self.uses.relevant.insert(variable) {
                self.mention(&store[variable].ty);
                store[variable].value.iter().for_each(|value| self.mention(value));
            }
            false
        });
    }

    fn local(&mut self, local: Local) {
        self.uses.locals.insert(local);
        match local {
            Local::Meta(variable) => self.mention(&self.proof.store[variable].ty),
            Local::Value(value) => self.mention(&self.proof.values[value.0 as usize]),
        }
    }

    fn object(&mut self, object: &Object) {
        match object {
            Object::Term(term) => self.term(term),
            _ => self.mention(object),
        }
    }

    /// Implicit arguments are not written, and so use nothing.
    fn term(&mut self, term: &Term) {
        let TermKind::Root(root) = term.kind() else {
            term.any_child(|child, _| {
                self.term(child);
                false
            });
            return;
        };
        if let Some((variable, sub)) = root.head.closure() {
            self.local(Local::Meta(variable));
            let mut sub = sub;
            while let Sub::Dot(dot) = sub {
                self.term(&dot.term);
                sub = &dot.rest;
            }
        }
        let implicit = root.constant().and_then(|constant| self.globals.lf(constant)).map_or(0, |(_, count)| count);
        root.spine.iter().skip(implicit as usize).for_each(|argument| self.term(argument));
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Variable(value) => self.local(Local::Value(*value)),
            Value::Named(step) => {
                *self.uses.whole.entry(Arc::as_ptr(step)).or_default() += 1;
                self.mention(&step.ty);
            }
            Value::Box(object, ty) => {
                self.object(object);
                self.mention(ty);
            }
            Value::Tuple(parts) => parts.iter().for_each(|part| self.value(part)),
            Value::Packed(witness, value) => {
                self.object(&witness.object);
                self.mention(&witness.object);
                self.value(value);
            }
            Value::Call(callee, operands) => {
                match callee {
                    Callee::Constant(constant) => self.needs.called.push(*constant),
                    Callee::Variable(value) => self.local(Local::Value(*value)),
                }
                for operand in operands {
                    if let Operand::Value(Value::Box(object, ty)) | Operand::Object { object, ty, .. } = operand {
                        self.uses.exchanged.extend(exchange(&self.proof.store, object, ty));
                    }
                    match operand {
                        Operand::Value(value) => self.value(value),
                        Operand::Object { object, .. } => {
                            self.object(object);
                            self.mention(object);
                        }
                    }
                }
            }
            Value::Block(steps, body) => {
                self.value(body);
                self.steps(steps);
            }
            Value::Absurd(inner) => self.value(inner),
            Value::Premise(_) => {}
        }
    }

    fn steps(&mut self, steps: &[Step]) {
        for step in steps.iter().rev() {
            let Step::Match(step) = step else { continue };
            let id = Arc::as_ptr(step);
            let whole = self.uses.whole.get(&id).copied().unwrap_or(0);
            let is_used = step.binds.iter().any(|local| self.uses.locals.contains(local));
            let may_matter =
                step.refines.iter().any(|it| self.uses.relevant.contains(it)) && !self.dropped.contains(&id);
            // A box is opened just where its contents are first wanted.
            if (is_used || whole > 1 || may_matter) && !step.is_unboxing() {
                self.needs.kept.insert(id);
                self.needs.doubtful.extend((!is_used && !step.only_names).then_some(id));
            }
            if is_used || whole > 0 || may_matter {
                self.value(&step.scrutinee);
            }
        }
    }
}
