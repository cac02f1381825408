//! The hypotheses and constructors that fit a hole.

use super::Inspection;
use super::goal::{goal_type, value_hypotheses};
use crate::core::{
    Ctx, DeclId, Environment, Faulty, Flavour, Head, MetaType, MetaVar, Name, Object, Parameter, Sub, Telescope, Term,
    TermKind, Type, Var, at_witness,
};
use crate::elaborate::{Site, Subject};
use crate::print::{Names, Printer, outline};
use crate::unify::{Clash, Mode, Unified, Unifier};

/// If more constructors than this fit, only those that leave no hole are worth offering.
const CONSTRUCTOR_LIMIT: usize = 4;
/// How many ways of placing a meta-variable in the goal's context are tried.
const RENAMING_LIMIT: usize = 64;

impl Inspection {
    /// Expressions, or LF terms, for the hole at `token`. Hypotheses come first.
    pub fn fillings(&self, environment: &dyn Environment, token: u32) -> Vec<String> {
        let Some(site) = self.hole(token) else { return Vec::new() };
        let fill = self.read(environment, |reader| {
            let unifier = reader.unifier(&site.scope, Mode::Reconstruct);
            let names = site.scope.names(&unifier.store);
            let mut filler = Filler { unifier, names, site, hypotheses: Vec::new(), constructors: Vec::new() };
            filler.fill(&goal_type(site).filter(|goal| !goal.has_error())?);
            let Filler { mut hypotheses, mut constructors, .. } = filler;
            constructors.sort_by_key(|text| text.contains('?'));
            if constructors.len() > CONSTRUCTOR_LIMIT {
                constructors.retain(|text| !text.contains('?'));
                constructors.truncate(CONSTRUCTOR_LIMIT);
            }
            hypotheses.extend(constructors);
            Some(hypotheses)
        });
        fill.flatten().unwrap_or_default()
    }
}

/// Whether an equation can hold, with every context in its schema. If not, it leaves no trace.
pub(crate) fn holds(unifier: &mut Unifier<'_>, equate: impl FnOnce(&mut Unifier<'_>) -> Unified) -> bool {
    let outcome = unifier.attempt(|unifier| {
        let before = unifier.obligations.len();
        equate(unifier)?;
        let obligations = unifier.obligations.split_off(before);
        obligations.iter().try_for_each(|it| unifier.fit_schema(&it.context, it.schema).map_err(|_| Clash))
    });
    outcome.is_ok()
}

struct Filler<'s, 'a> {
    unifier: Unifier<'a>,
    names: Names,
    site: &'s Site,
    hypotheses: Vec<String>,
    constructors: Vec<String>,
}

/// An LF goal `Ψ ⊢ Πx. A`, with the binders moved into the context.
struct Opened {
    whole: MetaType,
    binders: Vec<Name>,
    context: Ctx,
    target: Term,
}

impl<'a> Filler<'_, 'a> {
    fn printer(&mut self) -> Printer<'_> {
        let mut printer = Printer::new(self.unifier.globals, &mut self.unifier.store, self.names.clone());
        printer.accessible_only = true;
        printer
    }

    /// Runs `attempt`, and takes back what it did.
    fn trying<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let snapshot = self.unifier.snapshot();
        let outcome = attempt(self);
        self.unifier.restore(snapshot);
        outcome
    }

    fn fill(&mut self, goal: &Type) {
        if matches!(self.site.subject, Subject::Goal(_)) {
            self.values(goal);
        }
        match goal {
            Type::Exists(binder, body) if binder.implicit => {
                let witness = self.unifier.fresh_object(&binder.name, &binder.domain);
                self.fill(&at_witness(body, &witness));
            }
            Type::Exists(..) => self.constructors.extend([outline(goal, "?", "?"), outline(goal, "_", "?")]),
            Type::Box(boxed @ MetaType::Term(context, ty)) => self.terms(boxed, context, ty),
            Type::Box(boxed) => self.objects(boxed),
            Type::Tuple(_) => self.constructors.push(outline(goal, "?", "?")),
            Type::Data(family, _) if self.unifier.globals.flavour(*family) != Some(Flavour::Coinductive) => {
                for &constructor in self.unifier.globals.members(*family) {
                    if self.trying(|this| this.constructs(constructor, goal)) {
                        let text = self.printer().constructor_with_holes(constructor);
                        self.constructors.push(text);
                    }
                }
            }
            _ => {}
        }
    }

    fn values(&mut self, goal: &Type) {
        for (value, name, ty) in value_hypotheses(&self.site.scope).into_iter().rev() {
            let is_visible = self.names.values().any(|(other, _)| other == value);
            let is_new = name.is_some_and(|name| !self.hypotheses.iter().any(|other| other == name));
            if is_visible
                && is_new
                && !ty.has_error()
                && self.trying(|this| holds(&mut this.unifier, |it| it.types(ty, goal)))
            {
                self.hypotheses.extend(name.map(ToString::to_string));
            }
        }
    }

    fn constructs(&mut self, constructor: DeclId, goal: &Type) -> bool {
        let Some(ty) = self.unifier.globals.type_of(constructor) else { return false };
        let mut telescope = Telescope::new(ty.clone());
        while let Some(parameter) = telescope.parameter() {
            match parameter {
                Parameter::Meta(binder, ty) => telescope.supply(self.unifier.fresh_object(&binder.name, &ty)),
                Parameter::Value(_) => telescope.skip(),
            }
        }
        holds(&mut self.unifier, |unifier| unifier.types(&telescope.rest(), goal))
    }

    /// The contexts, parameters and substitutions that have exactly this type.
    fn objects(&mut self, goal: &MetaType) {
        for variable in self.names.accessible().collect::<Vec<_>>() {
            let ty = self.unifier.store[variable].ty.clone();
            if self.trying(|this| holds(&mut this.unifier, |unifier| unifier.meta_types(&ty, goal))) {
                let text = self.printer().variable_as_object(variable);
                self.hypotheses.push(text);
            }
        }
    }

    fn terms(&mut self, whole: &MetaType, context: &Ctx, ty: &Term) {
        let target = self.unifier.store.whnf(ty);
        let mut goal = Opened { whole: whole.clone(), binders: Vec::new(), context: context.clone(), target };
        while let TermKind::Pi(name, domain, codomain) = goal.target.clone().kind() {
            goal.binders.push(name.clone());
            (goal.context, goal.target) =
                (goal.context.extend(name.clone(), domain.clone()), self.unifier.store.whnf(codomain));
        }
        let Some(family) = self.unifier.store.target(&goal.target) else { return };
        let length = self.unifier.store.flatten(&goal.context).len();
        let bound: Vec<_> = (0..length).rev().flat_map(|index| self.places(&goal, Head::Variable(index))).collect();
        for variable in self.names.accessible().collect::<Vec<_>>().into_iter().rev() {
            let heads = self.renamings(&goal, variable, &bound).into_iter();
            let heads: Vec<_> =
                heads.flat_map(|sub| self.places(&goal, Head::Meta(MetaVar::Free(variable), sub))).collect();
            let found = heads.into_iter().find_map(|(head, field)| self.application(&goal, head, field));
            self.hypotheses.extend(found);
        }
        for (head, field) in bound {
            let found = self.application(&goal, head, field);
            self.hypotheses.extend(found);
        }
        for &constant in self.unifier.globals.members(family) {
            let found = self.application(&goal, Head::Constant(constant), None);
            self.constructors.extend(found);
        }
    }

    /// A head, or if it is a block each of its fields.
    fn places(&self, goal: &Opened, head: Head) -> Vec<(Head, Option<u32>)> {
        let store = &self.unifier.store;
        match store.head_type(&goal.context, &head, None).map(|ty| store.whnf(&ty)).as_ref().map(Term::kind) {
            Some(TermKind::Sigma(fields)) => {
                (0..fields.len() as u32).map(|field| (head.clone(), Some(field))).collect()
            }
            _ => vec![(head, None)],
        }
    }

    /// The well-typed ways to give distinct variables of the goal's context for those of a meta-variable.
    fn renamings(&mut self, goal: &Opened, variable: Var, bound: &[(Head, Option<u32>)]) -> Vec<Sub> {
        let store = &self.unifier.store;
        let (own, wanted) = (store.flatten(store[variable].ty.context()), store.flatten(&goal.context));
        let base = match own.head {
            _ if store[variable].ty.classifier().is_none() => return Vec::new(),
            None => Sub::Empty,
            head if head == wanted.head => Sub::Shift(wanted.len()),
            Some(_) => return Vec::new(),
        };
        let blocks = bound.iter().filter(|(_, field)| *field == Some(0)).map(|(head, _)| (head.clone(), None));
        let options: Vec<_> = blocks.chain(bound.iter().cloned()).collect();
        let mut partial = vec![(base, Vec::new())];
        for (_, declared) in &own.entries {
            let mut longer = Vec::new();
            for (sub, used) in &partial {
                for (option, (head, field)) in options.iter().enumerate().filter(|(option, _)| !used.contains(option)) {
                    let Some(ty) = self.unifier.store.head_type(&goal.context, head, *field) else { continue };
                    if self.trying(|this| holds(&mut this.unifier, |it| it.terms(&ty, &declared.substitute(sub)))) {
                        let term = Term::root(head.clone(), *field, Default::default());
                        longer.push((sub.clone().dot(term), [&used[..], &[option]].concat()));
                    }
                }
            }
            longer.truncate(RENAMING_LIMIT);
            partial = longer;
        }
        partial.into_iter().map(|(sub, _)| sub).collect()
    }

    /// The text of a head applied to holes, if it fits. An argument that the goal determines is written out.
    fn application(&mut self, goal: &Opened, head: Head, field: Option<u32>) -> Option<String> {
        let ty = match head {
            Head::Constant(constant) => self.unifier.globals.lf(constant)?.0.clone(),
            _ => self.unifier.store.head_type(&goal.context, &head, field)?,
        };
        self.trying(|this| {
            let (spine, found) = this.unifier.fresh_spine(&goal.context, ty);
            if found.has_error() || !holds(&mut this.unifier, |unifier| unifier.terms(&found, &goal.target)) {
                return None;
            }
            let spine = spine.iter().map(|argument| this.with_hole(argument)).collect();
            let binders = goal.binders.iter().rev().cloned();
            let term = binders.fold(Term::root(head, field, spine), |body, name| Term::lambda(name, body));
            Some(match &this.site.subject {
                Subject::LfGoal(context, ty) => this.printer().term_at(context, &term, ty),
                _ => this.printer().object(&Object::Term(term), &goal.whole),
            })
        })
    }

    /// An argument, or a hole under its binders if it is still unknown.
    fn with_hole(&self, argument: &Term) -> Term {
        let store = &self.unifier.store;
        match argument.kind() {
            _ if !store.mentions(argument, &mut |variable| store[variable].flexible) => argument.clone(),
            TermKind::Lambda(name, body) => Term::lambda(name.clone(), self.with_hole(body)),
            _ => Term::error(),
        }
    }
}
