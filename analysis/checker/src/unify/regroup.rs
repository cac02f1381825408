//! The search for a way to regroup the fields of one schema element into elements of another schema.

use beluga_kernel::{Group, Problem, Regrouping};

use super::{Clash, Mode, Unifier};
use crate::core::{Ctx, Faulty, Globals, Mappable, MetaType, Name, Object, Store, Sub, Term, tick};

/// How many choices of a field one search may try. There can be as many ways as there are orders of the fields.
const CHOICES: u32 = 20_000;
/// How many constants the values that are made up for `some` variables may have, in one group.
const GROUNDING: u32 = 4;

/// The certificate for one element, which the kernel checks.
pub(crate) fn regroup(globals: &Globals<'_>, problem: &Problem<'_>) -> Option<Regrouping> {
    let unifier = Unifier::new(globals, Store::default(), Mode::Reconstruct);
    let own = problem.own.fields();
    let mut search = Search { unifier, problem, own, placed: Vec::new(), groups: Vec::new(), choices: CHOICES };
    search.groups_after(&problem.own.some).then_some(search.groups)
}

struct Search<'a> {
    unifier: Unifier<'a>,
    problem: &'a Problem<'a>,
    own: Vec<Term>,
    /// For each field of the regrouped context so far, which of `own` it is.
    placed: Vec<Option<usize>>,
    groups: Vec<Group>,
    choices: u32,
}

/// The group that is being filled.
struct Open {
    element: usize,
    wanted: Vec<Term>,
    instance: Sub,
    /// Where its fields start in `placed`.
    start: usize,
}

impl Search<'_> {
    /// Adds groups until every field that is left may be dropped.
    fn groups_after(&mut self, context: &Ctx) -> bool {
        let is_needed = |ty: &Term| ty.target().is_none_or(|family| self.problem.needed.contains(&family));
        if self.own.iter().enumerate().all(|(field, ty)| self.placed.contains(&Some(field)) || !is_needed(ty)) {
            return true;
        }
        self.problem.elements.iter().enumerate().any(|(element, wanted)| {
            let snapshot = self.unifier.snapshot();
            let instance = self.unifier.fresh_instance(context, &wanted.some);
            let open = Open { element, wanted: wanted.fields(), instance, start: self.placed.len() };
            let is_found = self.fields_after(&open, context, &open.instance);
            self.unifier.restore(snapshot);
            is_found
        })
    }

    /// Chooses the remaining fields of a group. `earlier` has its instance and the fields so far, in `context`.
    fn fields_after(&mut self, open: &Open, context: &Ctx, earlier: &Sub) -> bool {
        let Some(wanted) = open.wanted.get(self.placed.len() - open.start) else { return self.close(open, context) };
        let wanted = wanted.substitute(earlier);
        let (context, earlier) =
            (context.extend(Name::default(), wanted.clone()), earlier.shifted(1).dot(Term::variable(0)));
        let may_pad = wanted.target().is_some_and(|family| !self.problem.visible.contains(&family));
        (0..self.own.len()).map(Some).chain(may_pad.then_some(None)).any(|field| {
            tick();
            if self.choices == 0 || field.is_some() && self.placed.contains(&field) {
                return false;
            }
            self.choices -= 1;
            let snapshot = self.unifier.snapshot();
            let fits = field.is_none_or(|field| {
                let found = self.own[field].substitute(&Group::embedding(&self.placed, field));
                let equate = |unifier: &mut Unifier<'_>| unifier.terms(&wanted, &found);
                !found.has_error() && !matches!(self.unifier.attempt(equate), Err(Clash))
            });
            self.placed.push(field);
            let is_found = fits && self.fields_after(open, &context, &earlier);
            self.placed.pop();
            self.unifier.restore(snapshot);
            is_found
        })
    }

    fn close(&mut self, open: &Open, context: &Ctx) -> bool {
        let fields = self.placed[open.start..].to_vec();
        if !self.unifier.postponed.is_empty() || fields.iter().all(Option::is_none) {
            return false;
        }
        // Only padding mentions what is still unknown, so any value will do.
        if !self.unifier.inhabit(&open.instance) {
            return false;
        }
        let instance = self.unifier.store.normalize(&open.instance);
        self.groups.push(Group { element: open.element, instance, fields });
        self.groups_after(context) || self.groups.pop().is_none()
    }
}

impl Unifier<'_> {
    /// Gives the unknowns of `subject` small values that are made of constants, if there are any.
    pub fn inhabit(&mut self, subject: &impl Mappable) -> bool {
        self.ground(subject, GROUNDING, &mut { CHOICES })
    }

    fn ground(&mut self, subject: &impl Mappable, constants: u32, choices: &mut u32) -> bool {
        let Some(&unknown) = self.store.variables_of(subject).first() else { return self.postponed.is_empty() };
        let (MetaType::Term(context, ty), 1..) = (self.store[unknown].ty.clone(), constants) else { return false };
        let globals = self.globals;
        self.store.target(&ty).map_or(&[][..], |family| globals.members(family)).iter().any(|&constant| {
            let Some(left) = choices.checked_sub(1) else { return false };
            *choices = left;
            let apply = |unifier: &mut Self| {
                let (term, found) = unifier.fresh_application(&context, constant).ok_or(Clash)?;
                unifier.store.assign(unknown, Object::Term(term));
                unifier.terms(&found, &ty)?;
                unifier.ground(subject, constants - 1, choices).then_some(()).ok_or(Clash)
            };
            self.attempt(apply).is_ok()
        })
    }
}
