//! The forms that a meta-level variable can have.

use crate::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alternative {
    /// An LF constant, a constructor or an observation.
    Constant(DeclId),
    /// A declaration of the context, by its de Bruijn index, or a field of it.
    Bound(u32, Option<u32>),
    /// A declaration within the context variable, by its schema element, or a field of it.
    Parameter(usize, Option<u32>),
    EmptyContext,
    Extended(usize),
    /// The one form that the type allows: a lambda, a tuple, a substitution entry or a further argument.
    Only,
}

/// It is `None` if the type of an unknown does not tell its forms.
pub type Alternatives = Option<Vec<Alternative>>;

fn schema_of<'a, N: Notes>(globals: &'a Globals<'_>, store: &Store<N>, context: Var) -> Option<&'a [SchemaElement]> {
    let MetaType::Context(Some(schema)) = store[context].ty else { return None };
    globals.schema(schema)
}

pub(super) fn alternatives_of(globals: &Globals, store: &Store<impl Notes>, variable: Var) -> Alternatives {
    let (context, ty, is_parameter) = match &store.get(variable).filter(|entry| entry.value.is_none())?.ty {
        MetaType::Context(_) => {
            let extended = (0..schema_of(globals, store, variable)?.len()).map(Alternative::Extended);
            return Some(std::iter::once(Alternative::EmptyContext).chain(extended).collect());
        }
        MetaType::Substitution { domain, .. } => {
            return (!matches!(store.resolve_context(domain), Ctx::Variable(_))).then(|| vec![Alternative::Only]);
        }
        MetaType::Term(context, ty) => (context, store.whnf(ty), false),
        MetaType::Parameter(context, ty) => (context, store.whnf(ty), true),
    };
    let is_block = matches!(ty.kind(), TermKind::Sigma(_));
    if !is_parameter && (is_block || matches!(ty.kind(), TermKind::Pi(..))) {
        return Some(vec![Alternative::Only]);
    }
    let family = if is_block { None } else { Some(store.target(&ty)?) };
    let mut alternatives = Vec::new();
    for member in family.filter(|_| !is_parameter).into_iter().flat_map(|family| globals.checked_members(family)) {
        tick();
        if matches!(&member.kind, DeclarationKind::Lf { classifier, .. } if may_produce(store, classifier, &ty)) {
            alternatives.push(Alternative::Constant(member.id));
        }
    }
    // The places within a declaration whose family can be the wanted one.
    let places = |declared: &Term| -> Vec<Option<u32>> {
        let may_be = |ty: &Term| store.target(ty).is_none_or(|own| Some(own) == family);
        match store.whnf(declared).kind() {
            TermKind::Sigma(_) if is_block => vec![None],
            TermKind::Sigma(fields) => {
                fields.iter().zip(0..).filter(|((_, ty), _)| may_be(ty)).map(|(_, field)| Some(field)).collect()
            }
            _ if may_be(declared) => vec![None],
            _ => Vec::new(),
        }
    };
    let flat = store.flatten(context);
    if let Some(head) = flat.head {
        for (position, element) in schema_of(globals, store, head)?.iter().enumerate() {
            alternatives.extend(places(&element.body).into_iter().map(|field| Alternative::Parameter(position, field)));
        }
    }
    for ((_, declared), index) in flat.entries.iter().zip((0..flat.len()).rev()) {
        alternatives.extend(places(declared).into_iter().map(|field| Alternative::Bound(index, field)));
    }
    Some(alternatives)
}

/// False only if the target of a constant's type and `wanted` have different constants at some rigid position.
/// It spares most constructors the creation of their arguments.
fn may_produce(store: &Store<impl Notes>, own: &Term, wanted: &Term) -> bool {
    if let TermKind::Pi(_, _, codomain) = own.kind() {
        return may_produce(store, codomain, wanted);
    }
    let Some((own, constant)) = own.as_root().and_then(|root| Some((root, root.constant()?))) else { return true };
    let wanted = store.peek(wanted);
    let Some((wanted, other)) = wanted.as_root().and_then(|root| Some((root, root.constant()?))) else { return true };
    constant == other && own.spine.iter().zip(&wanted.spine).all(|(own, wanted)| may_produce(store, own, wanted))
}

/// An unknown term, η-expanded so that its variables have atomic types.
fn fresh_term(store: &mut Store<impl Notes>, hint: &Name, context: &Ctx, ty: &Term) -> Term {
    tick();
    let ty = store.whnf(ty);
    match ty.kind() {
        TermKind::Pi(binder, domain, codomain) => {
            let body = fresh_term(store, hint, &context.extend(binder.clone(), domain.clone()), codomain);
            Term::lambda(binder.clone(), body)
        }
        TermKind::Sigma(fields) => {
            let (mut earlier, mut terms) = (Sub::IDENTITY, Vec::new());
            for (_, field) in fields {
                let term = fresh_term(store, hint, context, &field.substitute(&earlier));
                earlier = earlier.dot(term.clone());
                terms.push(term);
            }
            Term::new(TermKind::Tuple(terms))
        }
        _ => Term::meta(store.declare(hint.clone(), MetaType::Term(context.clone(), ty)), Sub::IDENTITY),
    }
}

pub(super) fn fresh_object(store: &mut Store<impl Notes>, hint: &Name, ty: &MetaType) -> Object {
    match ty {
        MetaType::Term(context, ty) => Object::Term(fresh_term(store, hint, context, ty)),
        _ => ty.object(store.declare(hint.clone(), ty.clone())),
    }
}

/// Unknown values in `context` for the `some` variables of an element.
pub(super) fn fresh_instance(store: &mut Store<impl Notes>, context: &Ctx, element: &SchemaElement) -> Sub {
    store.flatten(&element.some).entries.iter().fold(Sub::Empty, |sub, (name, ty)| {
        let term = fresh_term(store, name, context, &ty.substitute(&sub));
        sub.dot(term)
    })
}

impl<N: Notes> Solver<'_, N> {
    /// Defines a variable as one of its alternatives, and notes the equation between their types.
    /// If that cannot be done, the variable stays as it is, which loses nothing.
    pub fn assume(&mut self, variable: Var, alternative: Alternative) -> Option<()> {
        let ty = self.store[variable].ty.clone();
        let context = ty.context();
        let (head, projection) = match alternative {
            Alternative::Only => return self.expand(variable).then_some(()),
            Alternative::EmptyContext => return self.define(variable, Object::Ctx(Ctx::Empty)),
            Alternative::Extended(element) => {
                let element = schema_of(self.globals, self.store, variable)?.get(element)?;
                let rest = Ctx::of(self.store.successor(variable, ty));
                let declared = element.body.substitute(&fresh_instance(self.store, &rest, element));
                return self.define(variable, Object::Ctx(rest.extend(Name::default(), declared)));
            }
            Alternative::Constant(constant) => (Head::Constant(constant), None),
            Alternative::Bound(index, field) => (Head::Variable(index), field),
            Alternative::Parameter(element, field) => {
                let flat = self.store.flatten(context);
                let element = schema_of(self.globals, self.store, flat.head?)?.get(element)?;
                let declared = element.body.substitute(&fresh_instance(self.store, &flat.base(), element));
                let parameter = self.store.declare(Name::default(), MetaType::Parameter(flat.base(), declared));
                (Head::Meta(MetaVar::Free(parameter), Sub::Shift(flat.len())), field)
            }
        };
        let mut telescope = LfTelescope::new(match head {
            Head::Constant(constant) => self.globals.lf(constant)?.0.clone(),
            _ => self.store.head_type(context, &head, projection)?,
        });
        let mut spine = Spine::new();
        while let (MetaType::Term(..), Some((name, domain))) = (&ty, telescope.domain(self.store)) {
            let argument = fresh_term(self.store, &name, context, &domain);
            telescope.supply(argument.clone());
            spine.push(argument);
        }
        self.equations.push(Equation::Terms(telescope.rest(), ty.classifier()?.clone()));
        self.define(variable, Object::Term(Term::root(head, projection, spine)))
    }

    fn define(&mut self, variable: Var, value: Object) -> Option<()> {
        self.store.assign(variable, value);
        Some(())
    }

    /// Defines a variable as the one form that its type allows, if that is so: a lambda, a tuple, the empty
    /// substitution, or a substitution with a last entry.
    pub fn expand(&mut self, variable: Var) -> bool {
        let value = match &self.store[variable].ty {
            MetaType::Term(context, ty)
                if matches!(self.store.peek(ty).kind(), TermKind::Pi(..) | TermKind::Sigma(_)) =>
            {
                let (context, ty) = (context.clone(), ty.clone());
                Object::Term(fresh_term(self.store, &Name::default(), &context, &ty))
            }
            &MetaType::Substitution { ref range, ref domain, renaming } => match self.store.resolve_context(domain) {
                Ctx::Variable(_) => return false,
                Ctx::Empty => Object::Sub(Sub::Empty),
                Ctx::Snoc(snoc) => {
                    let (range, snoc) = (range.clone(), snoc.clone());
                    let shorter = MetaType::Substitution { range: range.clone(), domain: snoc.rest.clone(), renaming };
                    let rest = match self.store.resolve_context(&snoc.rest) {
                        Ctx::Empty => Sub::Empty,
                        _ => Sub::of(self.store.successor(variable, shorter)),
                    };
                    let ty = snoc.ty.substitute(&rest);
                    let last = if renaming { MetaType::Parameter(range, ty) } else { MetaType::Term(range, ty) };
                    let Object::Term(last) = fresh_object(self.store, &Name::default(), &last) else { return false };
                    Object::Sub(rest.dot(last))
                }
            },
            _ => return false,
        };
        self.define(variable, value).is_some()
    }
}
