//! LF terms, types and kinds, in one β-normal representation. Equality is up to η, so terms may be η-short.

use std::{convert::Infallible, sync::Arc};

use smallvec::SmallVec;

use crate::*;

/// What a term contains, cached so that traversals skip the parts that they would not change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    /// One more than the largest loose LF variable; `u32::MAX` if a shift reaches the whole context.
    pub loose: u32,
    pub free: bool,
    pub bound: bool,
    pub error: bool,
}

impl Flags {
    pub fn of(variable: MetaVar) -> Flags {
        let free = matches!(variable, MetaVar::Free(_));
        Flags { free, bound: !free, ..Flags::default() }
    }

    pub fn join(self, other: Flags) -> Flags {
        let (free, bound, error) = (self.free | other.free, self.bound | other.bound, self.error | other.error);
        Flags { loose: self.loose.max(other.loose), free, bound, error }
    }

    fn under(self, binders: u32) -> Flags {
        if self.loose == u32::MAX { self } else { Flags { loose: self.loose.saturating_sub(binders), ..self } }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetaVar {
    Bound(u32),
    Free(Var),
}

impl MetaVar {
    pub(crate) fn free(self) -> Option<Var> {
        if let MetaVar::Free(variable) = self { Some(variable) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    Constant(DeclId),
    Variable(u32),
    /// A meta- or parameter variable under a substitution.
    Meta(MetaVar, Sub),
    /// What a substitution variable gives for the variable with this index, under a substitution.
    Entry(MetaVar, u32, Sub),
}

pub type Spine = SmallVec<[Term; 3]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Root {
    pub head: Head,
    /// A field of a block, from 0.
    pub projection: Option<u32>,
    pub spine: Spine,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TermKind {
    Root(Root),
    Lambda(Name, Term),
    Tuple(Vec<Term>),
    /// The name is empty for an arrow.
    Pi(Name, Term, Term),
    /// A block. Each field is under the earlier ones.
    Sigma(Vec<(Name, Term)>),
    Type,
    Error,
}

#[derive(Debug, PartialEq, Eq)]
struct Node {
    flags: Flags,
    kind: TermKind,
}

impl Drop for Node {
    fn drop(&mut self) {
        crate::release(&mut self.kind, TermKind::Type);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term(Arc<Node>);

impl Term {
    pub fn new(kind: TermKind) -> Term {
        let join = |flags: Flags, term: &Term| flags.join(term.flags());
        let flags = match &kind {
            TermKind::Root(root) => root.spine.iter().fold(root.head.flags(), join),
            TermKind::Lambda(_, body) => body.flags().under(1),
            TermKind::Tuple(terms) => terms.iter().fold(Flags::default(), join),
            TermKind::Pi(_, domain, codomain) => domain.flags().join(codomain.flags().under(1)),
            TermKind::Sigma(fields) => (fields.iter().zip(0..))
                .fold(Flags::default(), |flags, ((_, field), depth)| flags.join(field.flags().under(depth))),
            TermKind::Type => Flags::default(),
            TermKind::Error => Flags { error: true, ..Flags::default() },
        };
        Term(Arc::new(Node { flags, kind }))
    }

    /// It is inlined so that the node is built in place: most nodes are roots.
    #[inline(always)]
    pub fn root(head: Head, projection: Option<u32>, spine: Spine) -> Term {
        let flags = spine.iter().fold(head.flags(), |flags, argument| flags.join(argument.flags()));
        Term(Arc::new(Node { flags, kind: TermKind::Root(Root { head, projection, spine }) }))
    }

    pub fn head(head: Head) -> Term {
        Term::root(head, None, Spine::new())
    }

    pub fn variable(index: u32) -> Term {
        Term::head(Head::Variable(index))
    }

    pub fn meta(variable: Var, sub: Sub) -> Term {
        Term::head(Head::Meta(MetaVar::Free(variable), sub))
    }

    pub fn lambda(name: Name, body: Term) -> Term {
        Term::new(TermKind::Lambda(name, body))
    }

    pub fn pi(name: Name, domain: Term, codomain: Term) -> Term {
        Term::new(TermKind::Pi(name, domain, codomain))
    }

    pub fn sort() -> Term {
        Term::new(TermKind::Type)
    }

    pub fn error() -> Term {
        Term::new(TermKind::Error)
    }

    pub fn kind(&self) -> &TermKind {
        &self.0.kind
    }

    pub fn flags(&self) -> Flags {
        self.0.flags
    }

    /// Whether the two are one node, or equal leaves.
    #[inline]
    pub fn is(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.leaf().is_some_and(|leaf| other.leaf() == Some(leaf))
    }

    /// If it is a bare store entry under a shift or the empty substitution, that entry and the shift.
    #[inline]
    pub fn leaf(&self) -> Option<(Var, Option<u32>)> {
        match self.as_root().filter(|root| root.is_bare())?.head {
            Head::Meta(MetaVar::Free(variable), Sub::Shift(shift)) => Some((variable, Some(shift))),
            Head::Meta(MetaVar::Free(variable), Sub::Empty) => Some((variable, None)),
            _ => None,
        }
    }

    pub fn as_root(&self) -> Option<&Root> {
        if let TermKind::Root(root) = self.kind() { Some(root) } else { None }
    }

    /// The family at the end of a type that has no unification variables.
    pub fn target(&self) -> Option<DeclId> {
        match self.kind() {
            TermKind::Pi(_, _, codomain) => codomain.target(),
            TermKind::Root(root) => root.constant(),
            _ => None,
        }
    }

    /// The same node with `change` applied to each child, which is told how many binders it is under.
    pub fn map_children(&self, mut change: impl FnMut(&Term, u32) -> Term) -> Term {
        let Ok(changed) = self.try_map_children::<Infallible>(|child, binders| Ok(change(child, binders)));
        changed
    }

    /// As [`Term::map_children`]. The head of a root is not a child.
    pub fn try_map_children<E>(&self, mut change: impl FnMut(&Term, u32) -> Result<Term, E>) -> Result<Term, E> {
        Ok(Term::new(match self.kind() {
            TermKind::Root(root) => {
                let spine = root.spine.iter().map(|argument| change(argument, 0)).collect::<Result<_, E>>()?;
                TermKind::Root(Root { head: root.head.clone(), projection: root.projection, spine })
            }
            TermKind::Lambda(name, body) => TermKind::Lambda(name.clone(), change(body, 1)?),
            TermKind::Tuple(terms) => {
                TermKind::Tuple(terms.iter().map(|term| change(term, 0)).collect::<Result<_, E>>()?)
            }
            TermKind::Pi(name, domain, codomain) => {
                TermKind::Pi(name.clone(), change(domain, 0)?, change(codomain, 1)?)
            }
            TermKind::Sigma(fields) => TermKind::Sigma(
                (fields.iter().zip(0..))
                    .map(|((name, field), depth)| Ok((name.clone(), change(field, depth)?)))
                    .collect::<Result<_, E>>()?,
            ),
            TermKind::Type | TermKind::Error => return Ok(self.clone()),
        }))
    }

    /// Whether `test` holds of some child.
    pub fn any_child(&self, mut test: impl FnMut(&Term, u32) -> bool) -> bool {
        match self.kind() {
            TermKind::Root(root) => root.spine.iter().any(|argument| test(argument, 0)),
            TermKind::Lambda(_, body) => test(body, 1),
            TermKind::Tuple(terms) => terms.iter().any(|term| test(term, 0)),
            TermKind::Pi(_, domain, codomain) => test(domain, 0) || test(codomain, 1),
            TermKind::Sigma(fields) => fields.iter().zip(0..).any(|((_, field), depth)| test(field, depth)),
            TermKind::Type | TermKind::Error => false,
        }
    }
}

impl Head {
    #[inline]
    pub fn flags(&self) -> Flags {
        match self {
            Head::Constant(_) => Flags::default(),
            Head::Variable(index) => Flags { loose: index + 1, ..Flags::default() },
            Head::Meta(variable, sub) | Head::Entry(variable, _, sub) => Flags::of(*variable).join(sub.flags()),
        }
    }

    /// The store entry at the head, and the substitution that it is under.
    pub fn closure(&self) -> Option<(Var, &Sub)> {
        let (Head::Meta(variable, sub) | Head::Entry(variable, _, sub)) = self else { return None };
        Some((variable.free()?, sub))
    }

    /// Whether two heads are the same but for their substitutions.
    pub fn is_same_variable(&self, other: &Head) -> bool {
        self.with_sub(Sub::Empty) == other.with_sub(Sub::Empty)
    }

    /// The same head under another substitution.
    pub fn with_sub(&self, sub: Sub) -> Head {
        match self {
            Head::Meta(variable, _) => Head::Meta(*variable, sub),
            Head::Entry(variable, index, _) => Head::Entry(*variable, *index, sub),
            other => other.clone(),
        }
    }
}

/// The spine with `change` applied to each argument. A plain loop is much faster here than `collect`.
#[inline]
pub fn map_spine(spine: &[Term], mut change: impl FnMut(&Term) -> Term) -> Spine {
    let mut changed = Spine::with_capacity(spine.len());
    for argument in spine {
        changed.push(change(argument));
    }
    changed
}

impl Root {
    pub fn constant(&self) -> Option<DeclId> {
        if let Head::Constant(constant) = self.head { Some(constant) } else { None }
    }

    /// Whether it has neither projection nor arguments.
    pub fn is_bare(&self) -> bool {
        self.projection.is_none() && self.spine.is_empty()
    }
}
