//! The unknowns of a goal, and the forms that each may still take.
//!
//! Everything here only guides the searches, so a form that is listed may yet clash.

use std::cell::RefCell;
use std::rc::Rc;

use beluga_kernel::{Alternative, Equation, Goal, Unknown};
use rustc_hash::FxHashMap;

use crate::core::{
    Arguments, Ctx, DeclId, Flavour, Globals, Head, Mark, MetaType, Object, Relevance, Root, Store, Term, TermKind,
    Type, Var, tick,
};

/// A constant, a constructor or a variable that an unknown may start with.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub alternative: Alternative,
    /// How many arguments are written after it.
    pub arguments: u32,
    /// How many of those are derivations or data.
    pub premises: u32,
    /// Whether it concludes anything in its family from more of the same, as transitivity does.
    pub is_loose: bool,
}

struct Family {
    /// Whether no judgement can occur in its terms, as is usual for syntax.
    is_plain: bool,
    /// Each with the indices that it concludes.
    rules: Vec<(Form, Vec<Object>)>,
}

impl Form {
    pub fn new(alternative: Alternative, arguments: u32) -> Form {
        Form { alternative, arguments, premises: 0, is_loose: false }
    }
}

/// The unknowns of a goal, by what splitting them is good for. Each list has the oldest first.
#[derive(Default)]
pub(super) struct Unknowns {
    /// The derivations and values that nothing else mentions.
    pub premises: Vec<Unknown>,
    /// Syntax, and the derivations that are indices.
    pub objects: Vec<Var>,
    pub contexts: Vec<Var>,
    /// Functions, tuples and substitutions, which have one form.
    pub compounds: Vec<Var>,
}

/// The rules of a signature, indexed as they are needed.
pub(super) struct Rules<'a> {
    pub globals: &'a Globals<'a>,
    families: RefCell<FxHashMap<DeclId, Rc<Family>>>,
}

impl<'a> Rules<'a> {
    pub fn new(globals: &'a Globals<'a>) -> Self {
        Rules { globals, families: RefCell::default() }
    }

    fn family(&self, id: DeclId) -> Rc<Family> {
        self.families.borrow_mut().entry(id).or_insert_with(|| Rc::new(index(self.globals, id))).clone()
    }

    pub fn is_plain(&self, store: &Store, ty: &Term) -> bool {
        store.target(ty).is_none_or(|family| self.family(family).is_plain)
    }

    /// Those that have been declared since `start`, and the open slots of data types.
    pub fn unknowns(&self, store: &Store, goal: &Goal, start: Mark) -> Unknowns {
        let mut found = Unknowns::default();
        let slots = || goal.slots.iter().enumerate().filter(|(_, (_, value))| value.is_none());
        let open = || store.declared_since(start).filter(|&variable| store[variable].value.is_none());
        // The argument of an arrow has no name, and nothing can mention it.
        let is_index = |variable: Var| {
            let is_it = &mut |other| other == variable;
            !store[variable].name.is_empty()
                && (open().any(|other| store.mentions(&store[other].ty, is_it))
                    || slots().any(|(_, (ty, _))| store.mentions(ty, is_it))
                    || store.mentions(&goal.rest, is_it))
        };
        let data = slots().filter(|(_, (ty, _))| matches!(ty, Type::Data(..)));
        found.premises.extend(data.map(|(slot, _)| Unknown::Slot(slot)));
        for variable in open() {
            match &store[variable].ty {
                MetaType::Context(_) => found.contexts.push(variable),
                MetaType::Substitution { .. } => found.compounds.push(variable),
                MetaType::Term(_, ty) if !store.is_atomic(ty) => found.compounds.push(variable),
                MetaType::Term(_, ty) if !self.is_plain(store, ty) && !is_index(variable) => {
                    found.premises.push(Unknown::Meta(variable));
                }
                _ => found.objects.push(variable),
            }
        }
        found
    }

    /// An object whose family has no constant, and whose context has no variable for it.
    pub fn formless(&self, store: &Store, goal: &Goal, objects: &[Var]) -> Option<Unknown> {
        let lacks_constants = |&variable: &Var| match &store[variable].ty {
            MetaType::Term(_, ty) => store.target(ty).is_some_and(|family| self.family(family).rules.is_empty()),
            _ => true,
        };
        let mut suspects = objects.iter().copied().filter(lacks_constants).map(Unknown::Meta);
        suspects.find(|&unknown| goal.alternatives(self.globals, store, unknown).is_some_and(|all| all.is_empty()))
    }

    /// The variables come first. If `is_rigid`, the hypotheses among the indices are taken to stay as they are.
    pub fn forms(&self, store: &Store, goal: &Goal, unknown: Unknown, is_rigid: bool) -> Vec<Form> {
        let fit = Fit { store, is_rigid };
        let (family, wanted, mut forms) = match unknown {
            Unknown::Slot(slot) => match &goal.slots[slot].0 {
                Type::Data(family, indices) => (*family, indices.to_vec(), Vec::new()),
                _ => return Vec::new(),
            },
            Unknown::Meta(variable) => {
                let atomic = match &store[variable].ty {
                    MetaType::Term(context, ty) => Some((context, store.whnf(ty))),
                    _ => None,
                };
                let parts = atomic.as_ref().and_then(|(context, ty)| Some((*context, ty.as_root()?, ty.target()?)));
                let Some((context, root, family)) = parts else { return self.all_forms(store, goal, unknown) };
                let wanted: Vec<_> = root.spine.iter().map(|index| Object::Term(store.whnf(index))).collect();
                let variables = fit.variables(context, family, &wanted);
                (family, wanted, variables)
            }
            Unknown::Use => return Vec::new(),
        };
        let family = self.family(family);
        let fitting = family.rules.iter().filter(|(_, own)| own.iter().zip(&wanted).all(|(a, b)| fit.index(a, b)));
        forms.extend(fitting.map(|(form, _)| *form));
        forms
    }

    /// Whether the first index that is written is unknown, so that rules would build it rather than take it apart.
    pub fn is_blind(&self, store: &Store, goal: &Goal, unknown: Unknown, is_rigid: bool) -> bool {
        let first = || match unknown {
            Unknown::Meta(variable) => {
                let ty = store.whnf(store[variable].ty.classifier()?);
                ty.as_root()?.spine.get(self.globals.lf(ty.target()?)?.1 as usize).cloned()
            }
            Unknown::Slot(slot) => {
                let Type::Data(family, indices) = &goal.slots[slot].0 else { return None };
                let mut written = indices.iter().zip(self.globals.type_of(*family)?.plicities());
                written.find_map(|pair| if let (Object::Term(term), false) = pair { Some(term.clone()) } else { None })
            }
            Unknown::Use => None,
        };
        let is_unknown = |root: &Root| Fit { store, is_rigid }.is_unknown(&root.head);
        first().is_none_or(|first| store.whnf(&first).as_root().is_some_and(is_unknown))
    }

    /// Whether it is a coinductive value, which is never split.
    pub fn is_codata(&self, goal: &Goal, unknown: Unknown) -> bool {
        matches!(unknown, Unknown::Slot(slot) if matches!(goal.slots[slot].0, Type::Data(family, _)
            if self.globals.flavour(family) == Some(Flavour::Coinductive)))
    }

    fn all_forms(&self, store: &Store, goal: &Goal, unknown: Unknown) -> Vec<Form> {
        let form = |it| Form::new(it, u32::from(matches!(it, Alternative::Extended(_))));
        goal.alternatives(self.globals, store, unknown).into_iter().flatten().map(form).collect()
    }
}

/// An unknown that a stuck equation compares with a rigid term, which leaves it few forms.
pub(super) fn stuck_head(store: &Store, goal: &Goal) -> Option<Var> {
    let head = |term: &Term| Some(store.whnf(term).as_root()?.head.closure()?.0);
    goal.equations.iter().find_map(|equation| match equation {
        Equation::Terms(left, right) => head(left).xor(head(right)),
        _ => None,
    })
}

/// Whether the type of an unknown mentions a variable that passes `test`.
pub(super) fn mentions(store: &Store, goal: &Goal, unknown: Unknown, test: &mut dyn FnMut(Var) -> bool) -> bool {
    match unknown {
        Unknown::Meta(variable) => store[variable].ty.classifier().is_some_and(|ty| store.mentions(ty, test)),
        Unknown::Slot(slot) => store.mentions(&goal.slots[slot].0, test),
        Unknown::Use => false,
    }
}

/// The domains of an LF type, and what it ends in.
fn unfold(mut ty: &Term) -> (Vec<&Term>, &Term) {
    let mut domains = Vec::new();
    while let TermKind::Pi(_, domain, codomain) = ty.kind() {
        domains.push(domain);
        ty = codomain;
    }
    (domains, ty)
}

/// Visits a type, or the components that its values have after their witnesses.
fn for_each_component(ty: &Type, visit: &mut dyn FnMut(&Type)) {
    tick();
    match ty {
        Type::Exists(_, body) => for_each_component(body, visit),
        Type::Tuple(components) => components.iter().for_each(|ty| for_each_component(ty, visit)),
        _ => visit(ty),
    }
}

fn index(globals: &Globals<'_>, family: DeclId) -> Family {
    let is_open = |index: &Object| match index {
        Object::Term(term) => term.as_root().is_none_or(|root| root.constant().is_none()),
        _ => true,
    };
    let is_judgement = |ty: &Term| unfold(ty).1.as_root().is_some_and(|root| !root.spine.is_empty());
    let rule = |&id: &DeclId| {
        let (mut arguments, mut premises, mut is_recursive) = (0, 0, false);
        let indices: Vec<Object> = if let Some((ty, implicit)) = globals.lf(id) {
            let (domains, target) = unfold(ty);
            arguments = domains.len() as u32 - implicit;
            let written = domains.iter().skip(implicit as usize);
            premises = written.filter(|domain| is_judgement(domain)).count() as u32;
            is_recursive = domains.iter().any(|domain| domain.target() == Some(family));
            target.as_root()?.spine.iter().cloned().map(Object::Term).collect()
        } else {
            let mut ty = globals.type_of(id)?;
            while let Type::Arrow(_, rest) | Type::Pi(_, rest) = ty {
                if let Type::Arrow(domain, _) = ty {
                    arguments += 1;
                    for_each_component(domain, &mut |component| {
                        premises += u32::from(match component {
                            Type::Box(MetaType::Term(_, ty)) => is_judgement(ty),
                            other => matches!(other, Type::Data(..)),
                        });
                        is_recursive |= matches!(component, Type::Data(own, _) if *own == family);
                    });
                }
                ty = rest;
            }
            let Type::Data(_, indices) = ty else { return None };
            indices.to_vec()
        };
        let is_loose = is_recursive && indices.iter().all(is_open);
        Some((Form { alternative: Alternative::Constant(id), arguments, premises, is_loose }, indices))
    };
    let members = if globals.flavour(family) == Some(Flavour::Coinductive) { &[] } else { globals.members(family) };
    let mut rules: Vec<_> = members.iter().filter_map(rule).collect();
    rules.sort_by_key(|(form, _)| (form.is_loose, form.arguments));
    let has_no_index = |id| globals.lf(id).is_some_and(|(kind, _)| matches!(kind.kind(), TermKind::Type));
    let within = || Relevance::of(globals, &Store::default(), &Ctx::Empty, &Term::head(Head::Constant(family)));
    let is_plain = has_no_index(family) && within().is_some_and(|within| within.families().all(has_no_index));
    Family { is_plain, rules }
}

/// Quick tests that are false only if unification would clash.
pub(super) struct Fit<'s> {
    pub store: &'s Store,
    pub is_rigid: bool,
}

impl Fit<'_> {
    /// As [`Fit::pattern`], for any index.
    pub fn index(&self, own: &Object, wanted: &Object) -> bool {
        match (own, wanted) {
            (Object::Term(own), Object::Term(wanted)) => self.pattern(own, wanted),
            (Object::Ctx(own), Object::Ctx(wanted)) => !matches!(
                (own, self.store.resolve_context(wanted)),
                (Ctx::Empty, Ctx::Snoc(_)) | (Ctx::Snoc(_), Ctx::Empty)
            ),
            _ => true,
        }
    }

    /// Whether a term of a rule, in which only the constants are fixed, may be `wanted`.
    fn pattern(&self, own: &Term, wanted: &Term) -> bool {
        let constant = own.as_root().and_then(|root| root.constant());
        if constant.is_none() && !matches!(own.kind(), TermKind::Lambda(..)) {
            return true;
        }
        let unfolded = self.store.unfold(wanted);
        match (own.kind(), unfolded.as_ref().unwrap_or(wanted).kind()) {
            (TermKind::Lambda(_, own), TermKind::Lambda(_, wanted)) => self.pattern(own, wanted),
            (TermKind::Root(own), TermKind::Root(wanted)) if !self.is_unknown(&wanted.head) => {
                wanted.constant() == constant && own.spine.iter().zip(&wanted.spine).all(|(a, b)| self.pattern(a, b))
            }
            _ => true,
        }
    }

    fn is_unknown(&self, head: &Head) -> bool {
        head.closure().is_some_and(|(variable, _)| !self.is_rigid || self.store[variable].flexible)
    }

    /// Whether two terms may be equal. The variables of `own` are `shift` further out, or with `None` stand for anything.
    pub fn terms(&self, own: &Term, shift: Option<u32>, wanted: &Term) -> bool {
        let (own, wanted) = (self.store.whnf(own), self.store.whnf(wanted));
        let (Some(own), Some(wanted)) = (own.as_root(), wanted.as_root()) else { return true };
        match (&own.head, shift) {
            _ if self.is_unknown(&own.head) || self.is_unknown(&wanted.head) => true,
            (Head::Variable(_), None) => true,
            (Head::Variable(index), Some(shift)) => wanted.head == Head::Variable(index + shift),
            (Head::Constant(_), _) => {
                own.head == wanted.head && own.spine.iter().zip(&wanted.spine).all(|(a, b)| self.terms(a, shift, b))
            }
            _ => own.head.is_same_variable(&wanted.head),
        }
    }

    /// The declarations of a context, and their fields, that may give this family at these indices.
    fn variables(&self, context: &Ctx, family: DeclId, wanted: &[Object]) -> Vec<Form> {
        let (mut forms, mut context, mut index) = (Vec::new(), self.store.resolve_context(context), 0);
        while let Ctx::Snoc(snoc) = context {
            let mut consider = |ty: &Term, field: Option<u32>| {
                if ty.target() != Some(family) {
                    return;
                }
                let (domains, target) = unfold(ty);
                let shift = (domains.is_empty() && field.is_none()).then_some(index + 1);
                let agrees = |(own, wanted): (&Term, &Object)| match wanted {
                    Object::Term(wanted) if field.is_some() && domains.is_empty() => self.field(own, index, wanted),
                    Object::Term(wanted) => self.terms(own, shift, wanted),
                    _ => true,
                };
                if target.as_root().is_none_or(|root| root.spine.iter().zip(wanted).all(agrees)) {
                    forms.push(Form::new(Alternative::Bound(index, field), domains.len() as u32));
                }
            };
            let declared = self.store.whnf(&snoc.ty);
            match declared.kind() {
                TermKind::Sigma(fields) => (0..).zip(fields).for_each(|(field, (_, ty))| consider(ty, Some(field))),
                _ => consider(&declared, None),
            }
            (context, index) = (self.store.resolve_context(&snoc.rest), index + 1);
        }
        forms
    }

    /// As [`Fit::terms`], for an index in a field of the block `block`. The nearest variable there is another field.
    fn field(&self, own: &Term, block: u32, wanted: &Term) -> bool {
        let head = |term: &Term| term.as_root().map(|root| root.head.clone());
        match (head(own), head(wanted)) {
            (Some(Head::Variable(_)), Some(Head::Variable(index))) => index >= block,
            (Some(Head::Variable(_)), Some(other)) => self.is_unknown(&other),
            _ => self.terms(own, None, wanted),
        }
    }
}
