//! Simultaneous substitutions, and hereditary substitution in terms.

use std::sync::Arc;

use crate::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sub {
    /// From the empty context.
    Empty,
    /// From a context into the same with this many more declarations.
    Shift(u32),
    Variable(Arc<SubVariable>),
    Dot(Arc<Dot>),
}

/// `$S[sub]`, without the last `dropped` entries of `$S`.
#[derive(Debug, PartialEq, Eq)]
pub struct SubVariable {
    pub variable: MetaVar,
    pub dropped: u32,
    pub sub: Sub,
    flags: Flags,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Dot {
    pub rest: Sub,
    pub term: Term,
    flags: Flags,
}

impl Sub {
    pub const IDENTITY: Sub = Sub::Shift(0);

    pub fn variable(variable: MetaVar, dropped: u32, sub: Sub) -> Sub {
        let flags = Flags::of(variable).join(sub.flags());
        Sub::Variable(Arc::new(SubVariable { variable, dropped, sub, flags }))
    }

    pub fn of(variable: Var) -> Sub {
        Sub::variable(MetaVar::Free(variable), 0, Sub::IDENTITY)
    }

    pub fn is_identity(&self) -> bool {
        matches!(self, Sub::Shift(0))
    }

    #[inline]
    pub fn flags(&self) -> Flags {
        match self {
            Sub::Empty => Flags::default(),
            Sub::Shift(_) => Flags { loose: u32::MAX, ..Flags::default() },
            Sub::Variable(closure) => closure.flags,
            Sub::Dot(dot) => dot.flags,
        }
    }

    /// Extends it by a term. A shift stays a shift where it can, since the identity costs nothing to apply.
    pub fn dot(self, term: Term) -> Sub {
        if let (Sub::Shift(shift), Some(root)) = (&self, term.as_root())
            && root.is_bare()
            && matches!(root.head, Head::Variable(index) if index + 1 == *shift)
        {
            return Sub::Shift(shift - 1);
        }
        let flags = self.flags().join(term.flags());
        Sub::Dot(Arc::new(Dot { rest: self, term, flags }))
    }

    /// Forgets the last `count` entries.
    pub fn without(&self, mut count: u32) -> Sub {
        let mut sub = self;
        while let (Sub::Dot(dot), true) = (sub, count > 0) {
            sub = &dot.rest;
            count -= 1;
        }
        match sub {
            Sub::Shift(shift) => Sub::Shift(shift + count),
            Sub::Variable(closure) if count > 0 => {
                Sub::variable(closure.variable, closure.dropped + count, closure.sub.clone())
            }
            _ => sub.clone(),
        }
    }

    pub fn lookup(&self, index: u32) -> Term {
        self.image(index, 0, None, Spine::new())
    }

    /// The image of a variable, moved under `depth` binders and then projected and applied.
    fn image(&self, mut index: u32, depth: u32, projection: Option<u32>, spine: Spine) -> Term {
        let mut sub = self;
        loop {
            match sub {
                Sub::Empty => return Term::error(),
                Sub::Shift(shift) => return Term::root(Head::Variable(index + shift + depth), projection, spine),
                Sub::Variable(closure) => {
                    let head = Head::Entry(closure.variable, closure.dropped + index, closure.sub.shifted(depth));
                    return Term::root(head, projection, spine);
                }
                Sub::Dot(dot) if index == 0 => return dot.term.shifted(depth).eliminate(projection, &spine),
                Sub::Dot(dot) => {
                    sub = &dot.rest;
                    index -= 1;
                }
            }
        }
    }

    pub fn shifted(&self, amount: u32) -> Sub {
        self.then(&Sub::Shift(amount))
    }

    /// The composition that applies `self` first.
    pub fn then(&self, next: &Sub) -> Sub {
        if next.is_identity() { self.clone() } else { self.compose(next, 0) }
    }

    fn compose(&self, next: &Sub, depth: u32) -> Sub {
        if self.flags().loose <= depth {
            return self.clone();
        }
        tick();
        match self {
            Sub::Empty => Sub::Empty,
            Sub::Shift(shift) if *shift >= depth => next.without(shift - depth).shifted(depth),
            Sub::Shift(shift) => {
                (*shift..depth).rev().fold(next.shifted(depth), |sub, index| sub.dot(Term::variable(index)))
            }
            Sub::Variable(closure) => {
                Sub::variable(closure.variable, closure.dropped, closure.sub.compose(next, depth))
            }
            Sub::Dot(dot) => dot.rest.compose(next, depth).dot(dot.term.substitute_under(next, depth)),
        }
    }
}

impl Term {
    pub fn substitute(&self, sub: &Sub) -> Term {
        if sub.is_identity() { self.clone() } else { self.substitute_under(sub, 0) }
    }

    pub fn shifted(&self, amount: u32) -> Term {
        self.substitute(&Sub::Shift(amount))
    }

    fn substitute_under(&self, sub: &Sub, depth: u32) -> Term {
        if self.flags().loose <= depth {
            return self.clone();
        }
        tick();
        let TermKind::Root(root) = self.kind() else {
            return self.map_children(|child, binders| child.substitute_under(sub, depth + binders));
        };
        let spine = map_spine(&root.spine, |argument| argument.substitute_under(sub, depth));
        let head = match &root.head {
            Head::Variable(index) if *index >= depth => return sub.image(index - depth, depth, root.projection, spine),
            Head::Meta(_, inner) | Head::Entry(_, _, inner) => root.head.with_sub(inner.compose(sub, depth)),
            head => head.clone(),
        };
        Term::root(head, root.projection, spine)
    }

    /// Projects and then applies, reducing what that exposes.
    pub fn eliminate(self, projection: Option<u32>, arguments: &[Term]) -> Term {
        let function = if let Some(field) = projection { self.project(field) } else { self };
        if arguments.is_empty() { function } else { function.apply(arguments) }
    }

    pub fn project(&self, field: u32) -> Term {
        match self.kind() {
            TermKind::Tuple(terms) => terms.get(field as usize).cloned().unwrap_or_else(Term::error),
            TermKind::Root(root) if root.is_bare() => Term::root(root.head.clone(), Some(field), Spine::new()),
            _ => Term::error(),
        }
    }

    pub fn apply(&self, mut arguments: &[Term]) -> Term {
        tick();
        let mut body = self;
        let mut sub = Sub::IDENTITY;
        while let (TermKind::Lambda(_, inner), [first, rest @ ..]) = (body.kind(), arguments) {
            (body, arguments) = (inner, rest);
            sub = sub.dot(first.clone());
        }
        let reduced = body.substitute(&sub);
        match reduced.kind() {
            _ if arguments.is_empty() => reduced,
            TermKind::Lambda(..) => reduced.apply(arguments),
            TermKind::Root(root) => {
                let spine = root.spine.iter().chain(arguments).cloned().collect();
                Term::root(root.head.clone(), root.projection, spine)
            }
            _ => Term::error(),
        }
    }

    /// The body of a function, η-expanding it if need be.
    pub fn body(&self) -> Term {
        let TermKind::Lambda(_, body) = self.kind() else { return self.shifted(1).apply(&[Term::variable(0)]) };
        body.clone()
    }

    /// The type of the projection `field` of `block`, whose type has these fields.
    pub fn field_type(fields: &[(Name, Term)], field: u32, block: &Term) -> Term {
        let earlier = (0..field).fold(Sub::IDENTITY, |sub, earlier| sub.dot(block.project(earlier)));
        fields.get(field as usize).map_or_else(Term::error, |(_, ty)| ty.substitute(&earlier))
    }
}
