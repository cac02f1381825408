//! The meta-level variables of one declaration.
//!
//! A variable with a value is a definition, or a hypothesis that the enclosing patterns have refined. Everything looks
//! through values lazily, so entering a branch costs one assignment for each refined variable, and leaving it takes
//! them back. Nothing in a store is believed: typing checks each type, and what each value unfolds to.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use crate::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the owner of a store keeps with each variable. The kernel has no way to read it.
pub trait Notes: Clone {
    /// For a new variable that stands for a binder.
    fn hinted(hint: Name) -> Self;
    /// For a new variable that takes the place of this one.
    fn inherited(&self) -> Self;
}

impl Notes for () {
    fn hinted(_: Name) {}
    fn inherited(&self) {}
}

#[derive(Clone, Debug)]
pub struct Variable<N> {
    pub ty: MetaType,
    pub value: Option<Object>,
    notes: N,
}

impl<N> Deref for Variable<N> {
    type Target = N;

    fn deref(&self) -> &N {
        &self.notes
    }
}

impl<N> DerefMut for Variable<N> {
    fn deref_mut(&mut self) -> &mut N {
        &mut self.notes
    }
}

#[derive(Clone, Debug)]
enum Change<N> {
    Assigned(Var),
    Edited(Var, Box<Variable<N>>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    variables: usize,
    trail: usize,
}

impl Mark {
    pub fn precedes(self, variable: Var) -> bool {
        self.variables <= variable.index()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Store<N> {
    variables: Vec<Variable<N>>,
    trail: Vec<Change<N>>,
}

impl<N> Index<Var> for Store<N> {
    type Output = Variable<N>;

    fn index(&self, variable: Var) -> &Variable<N> {
        &self.variables[variable.index()]
    }
}

/// Changes made through this are not undone by [`Store::rollback`].
impl<N> IndexMut<Var> for Store<N> {
    fn index_mut(&mut self, variable: Var) -> &mut Variable<N> {
        &mut self.variables[variable.index()]
    }
}

impl<N: Notes> Store<N> {
    pub fn declare(&mut self, hint: Name, ty: MetaType) -> Var {
        self.variables.push(Variable { ty, value: None, notes: N::hinted(hint) });
        Var(self.variables.len() as u32 - 1)
    }

    /// The body of a quantifier, for a new variable.
    pub fn open(&mut self, binder: &Binder, body: &Type) -> Type {
        body.instantiate(&[binder.domain.object(self.declare(binder.name.clone(), binder.domain.clone()))])
    }

    /// A variable that stands for `original` at another type.
    pub(crate) fn successor(&mut self, original: Var, ty: MetaType) -> Var {
        let variable = self.declare(Name::default(), ty);
        self[variable].notes = self[original].inherited();
        variable
    }

    /// It is `None` if a rollback has taken the variable back.
    pub fn get(&self, variable: Var) -> Option<&Variable<N>> {
        self.variables.get(variable.index())
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> + use<N> {
        (0..self.variables.len() as u32).map(Var)
    }

    pub fn object(&self, variable: Var) -> Object {
        self[variable].ty.object(variable)
    }

    pub fn assign(&mut self, variable: Var, value: Object) {
        self[variable].value = Some(value);
        self.trail.push(Change::Assigned(variable));
    }

    /// For a change of type or notes that a rollback undoes. The kernel makes none.
    pub fn edit(&mut self, variable: Var) -> &mut Variable<N> {
        self.trail.push(Change::Edited(variable, Box::new(self[variable].clone())));
        &mut self[variable]
    }

    pub fn mark(&self) -> Mark {
        Mark { variables: self.variables.len(), trail: self.trail.len() }
    }

    /// A number that grows with each change.
    pub fn version(&self) -> usize {
        self.trail.len()
    }

    pub fn rollback(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.trail..).rev() {
            match change {
                Change::Assigned(variable) => self.variables[variable.index()].value = None,
                Change::Edited(variable, before) => self.variables[variable.index()] = *before,
            }
        }
        self.variables.truncate(mark.variables);
    }

    pub fn declared_since(&self, mark: Mark) -> impl Iterator<Item = Var> + use<N> {
        (mark.variables as u32..self.variables.len() as u32).map(Var)
    }

    pub fn assigned_since(&self, mark: Mark) -> impl Iterator<Item = Var> {
        self.trail[mark.trail..].iter().filter_map(|change| match change {
            Change::Assigned(variable) => Some(*variable),
            Change::Edited(..) => None,
        })
    }

    fn value(&self, variable: MetaVar) -> Option<&Object> {
        self.get(variable.free()?)?.value.as_ref()
    }

    /// Unfolds definitions at the head of a term.
    #[inline]
    pub fn whnf(&self, term: &Term) -> Term {
        self.peek(term).into_owned()
    }

    /// As [`Store::whnf`], or `None` if there is nothing to unfold.
    #[inline]
    pub fn unfold(&self, term: &Term) -> Option<Term> {
        self.get(term.as_root()?.head.closure()?.0)?.value.as_ref().map(|_| self.whnf(term))
    }

    /// As [`Store::whnf`]. Most definitions need no substitution, and borrowing those spares their reference counts.
    #[inline]
    pub fn peek<'a>(&'a self, mut term: &'a Term) -> Cow<'a, Term> {
        while let Some(root @ Root { head: Head::Meta(variable, sub) | Head::Entry(variable, _, sub), .. }) =
            term.as_root()
            && let Some(value) = self.value(*variable)
        {
            tick();
            match (value, &root.head) {
                (Object::Term(value), Head::Meta(..)) if sub.is_identity() && root.is_bare() => term = value,
                _ => return Cow::Owned(self.reduce(root, value, sub)),
            }
        }
        Cow::Borrowed(term)
    }

    /// Unfolds a root whose head has this definition and is under `sub`.
    fn reduce(&self, root: &Root, definition: &Object, sub: &Sub) -> Term {
        let head = match (definition, &root.head) {
            (Object::Term(value), Head::Meta(..)) => value.substitute(sub),
            (Object::Sub(value), Head::Entry(_, index, _)) => value.lookup(*index).substitute(sub),
            _ => Term::error(),
        };
        let value = head.eliminate(root.projection, &root.spine);
        self.unfold(&value).unwrap_or(value)
    }

    /// Unfolds a defined substitution variable at the outside of a substitution.
    pub fn resolve_sub(&self, sub: &Sub) -> Sub {
        let Sub::Variable(closure) = sub else { return sub.clone() };
        tick();
        match self.value(closure.variable) {
            Some(Object::Sub(value)) => self.resolve_sub(&value.without(closure.dropped).then(&closure.sub)),
            Some(Object::Term(term)) if term.flags().error => Sub::Empty,
            _ => sub.clone(),
        }
    }

    pub fn resolve_context<'a>(&'a self, mut context: &'a Ctx) -> &'a Ctx {
        while let Ctx::Variable(variable) = context {
            tick();
            match self.value(*variable) {
                Some(Object::Ctx(value)) => context = value,
                Some(Object::Term(term)) if term.flags().error => return &Ctx::Empty,
                _ => break,
            }
        }
        context
    }

    pub fn flatten(&self, context: &Ctx) -> Flat {
        let mut flat = Flat::default();
        let mut context = self.resolve_context(context);
        while let Ctx::Snoc(snoc) = context {
            tick();
            flat.entries.push((snoc.name.clone(), snoc.ty.clone()));
            context = self.resolve_context(&snoc.rest);
        }
        if let Ctx::Variable(MetaVar::Free(variable)) = context {
            flat.head = Some(*variable);
        }
        flat.entries.reverse();
        flat
    }

    /// The context without its last `count` declarations.
    pub fn prefix<'a>(&'a self, context: &'a Ctx, count: u32) -> Option<&'a Ctx> {
        (0..count).try_fold(self.resolve_context(context), |context, _| match context {
            Ctx::Snoc(snoc) => Some(self.resolve_context(&snoc.rest)),
            _ => None,
        })
    }

    /// The type of an LF variable, in the whole context.
    pub fn variable_type(&self, context: &Ctx, index: u32) -> Option<Term> {
        if let Ctx::Snoc(snoc) = self.prefix(context, index)? { Some(snoc.ty.shifted(index + 1)) } else { None }
    }

    /// The type of a head other than a constant, with its projection. Its substitution is not checked.
    pub fn head_type(&self, context: &Ctx, head: &Head, projection: Option<u32>) -> Option<Term> {
        let ty = match head {
            Head::Variable(index) => self.variable_type(context, *index)?,
            Head::Meta(MetaVar::Free(variable), sub) => self[*variable].ty.classifier()?.substitute(sub),
            Head::Entry(variable @ MetaVar::Free(entry), index, sub) => {
                let MetaType::Substitution { domain, .. } = &self[*entry].ty else { return None };
                self.variable_type(domain, *index)?.substitute(&Sub::variable(*variable, 0, sub.clone()))
            }
            _ => return None,
        };
        let Some(field) = projection else { return Some(ty) };
        match self.whnf(&ty).kind() {
            TermKind::Sigma(fields) if (field as usize) < fields.len() => {
                Some(Term::field_type(fields, field, &Term::head(head.clone())))
            }
            _ => None,
        }
    }

    /// The family at the end of a type.
    pub fn target(&self, ty: &Term) -> Option<crate::DeclId> {
        let ty = self.peek(ty);
        if let TermKind::Pi(_, _, codomain) = ty.kind() { self.target(codomain) } else { ty.target() }
    }

    /// Unfolds the definitions of the variables that were declared after `mark`.
    pub(crate) fn unfold_since<T: Mappable>(&self, mark: Mark, subject: &T) -> T {
        subject.map_free(|variable, _| match &self[variable].value {
            Some(value) if mark.precedes(variable) => Replacement::Object(self.unfold_since(mark, value)),
            _ => Replacement::Keep,
        })
    }

    /// Whether `test` holds of an undefined variable that `subject` or a definition in it mentions.
    pub fn mentions<T: Mappable>(&self, subject: &T, test: &mut dyn FnMut(Var) -> bool) -> bool {
        self.search(subject, test, &mut Seen::default())
    }

    fn search<T: Mappable>(&self, subject: &T, test: &mut dyn FnMut(Var) -> bool, seen: &mut Seen<Var>) -> bool {
        subject.any_variable(&mut |variable| {
            let Some(value) = self.value(MetaVar::Free(variable)) else { return test(variable) };
            seen.0 += 1;
            (seen.0 < UNSHARED || seen.1.insert(variable)) && self.search(value, test, seen)
        })
    }
}
