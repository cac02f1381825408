//! Whether a clause matches closed values, and what its variables then stand for.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Clause, Pattern};
use super::machine::Supervisor;
use super::value::{Bindings, Key, Value};
use crate::core::{Mappable, Mark, MetaType, Name, Object, Sub, ValueId, Var, tick};
use crate::unify::{Unifier, may_unify};

pub(super) enum Verdict {
    Matches(Bindings),
    Fails,
    /// It has more copatterns than there are uses.
    Waits,
    /// A type in the pattern depends on a hole.
    Hole,
    /// What is left lies outside the pattern fragment.
    Undecided,
}

/// What is left to do once the constructors agree.
#[derive(Default)]
struct Remainder<'a> {
    named: SmallVec<[(ValueId, &'a Value); 4]>,
    /// Each value, with its pattern and the type of that if it is a substitution.
    equations: SmallVec<[(&'a Object, &'a Object, Option<&'a MetaType>); 8]>,
}

impl<'a> Remainder<'a> {
    fn all(&mut self, patterns: &'a [Pattern], values: &'a [Value]) -> bool {
        patterns.iter().zip(values).all(|(pattern, value)| self.one(pattern, value))
    }

    fn one(&mut self, pattern: &'a Pattern, value: &'a Value) -> bool {
        tick();
        match (pattern, value) {
            (Pattern::Wildcard, _) => {}
            (Pattern::Variable(variable), _) => self.named.push((*variable, value)),
            (Pattern::Object(Object::Term(pattern), _), Value::Object(Object::Term(value)))
                if !may_unify(pattern, value) =>
            {
                return false;
            }
            (Pattern::Object(pattern, ty), Value::Object(value)) => self.equations.push((value, pattern, ty.as_ref())),
            (Pattern::Applied(head, patterns), Value::Applied(other, values)) => {
                return head == other && self.all(patterns, values);
            }
            (Pattern::Tuple(patterns), Value::Tuple(values)) => return self.all(patterns, values),
            _ => return false,
        }
        true
    }
}

/// It leaves the unifier as it was.
pub(super) fn match_clause(
    unifier: &mut Unifier<'_>,
    clause: &Clause,
    bindings: &Bindings,
    uses: &[Value],
    supervisor: &mut Option<&mut dyn Supervisor>,
) -> Verdict {
    let mut remainder = Remainder::default();
    if !remainder.all(&clause.copatterns, uses) {
        return Verdict::Fails;
    }
    if uses.len() < clause.copatterns.len() {
        return Verdict::Waits;
    }
    for (refined, pattern) in &clause.refinement {
        match bindings.get(Key::Meta(*refined)) {
            Some(value) if remainder.one(pattern, value) => {}
            Some(_) => return Verdict::Fails,
            None => return Verdict::Hole,
        }
    }
    let snapshot = unifier.snapshot();
    let solved = solve(unifier, clause, bindings, &mut remainder, supervisor);
    unifier.restore(snapshot);
    let name =
        |bindings: Bindings, &(variable, value): &(_, &Value)| bindings.with(Key::Value(variable), value.clone());
    solved.map_or_else(|verdict| verdict, |bindings| Verdict::Matches(remainder.named.iter().fold(bindings, name)))
}

/// Finds the meta-level variables of a clause, and adds them to the bindings.
fn solve(
    unifier: &mut Unifier<'_>,
    clause: &Clause,
    outer: &Bindings,
    remainder: &mut Remainder<'_>,
    supervisor: &mut Option<&mut dyn Supervisor>,
) -> Result<Bindings, Verdict> {
    let (mut open, mark) = (outer.clone(), unifier.store.mark());
    let mut unknowns = SmallVec::<[Var; 8]>::new();
    for (variable, ty) in &clause.variables {
        let ty = open.close(ty).ok_or(Verdict::Hole)?;
        let unknown = unifier.fresh_variable(Name::default(), ty);
        open = open.with(Key::Meta(*variable), Value::Object(unifier.store.object(unknown)));
        unknowns.push(unknown);
    }
    // Terms can be compared only once their contexts agree.
    remainder.equations.sort_by_key(|(value, ..)| !matches!(value, Object::Ctx(_)));
    for &(value, pattern, ty) in &remainder.equations {
        let ty = ty.map_or(Some(MetaType::Context(None)), |ty| open.close(ty)).ok_or(Verdict::Hole)?;
        unifier.objects(value, &open.close(pattern).ok_or(Verdict::Hole)?, &ty).map_err(|_| Verdict::Fails)?;
    }
    unifier.wake().map_err(|_| Verdict::Fails)?;
    let objects = match supervisor {
        Some(supervisor) => supervisor.determine(unifier, mark, &unknowns, clause)?,
        None => determine(unifier, mark, &unknowns)?,
    };
    let solved = clause.variables.iter().zip(objects);
    Ok(solved.fold(outer.clone(), |all, ((variable, _), object)| all.with(Key::Meta(*variable), Value::Object(object))))
}

/// The values of the variables of a clause, once its equations are stated. All unknowns were made after `mark`.
pub(super) fn determine(unifier: &mut Unifier<'_>, mark: Mark, unknowns: &[Var]) -> Result<Vec<Object>, Verdict> {
    unifier.guess();
    for obligation in std::mem::take(&mut unifier.obligations) {
        unifier.fit_schema(&obligation.context, obligation.schema).map_err(|_| Verdict::Fails)?;
    }
    if !unifier.postponed.is_empty() {
        return Err(Verdict::Undecided);
    }
    // No equation needs to mention the one substitution from the empty context.
    for variable in unifier.store.declared_since(mark) {
        let entry = &unifier.store[variable];
        if entry.value.is_none() && unifier.store.is_empty_substitution(&entry.ty) {
            unifier.store.assign(variable, Object::Sub(Sub::Empty));
        }
    }
    let mut done = FxHashMap::default();
    let value = |&unknown: &Var| {
        let object = unifier.store.normalize_with(&unifier.store.object(unknown), &mut done);
        if object.any_variable(&mut |_| true) { Err(Verdict::Undecided) } else { Ok(object) }
    };
    unknowns.iter().map(value).collect()
}
