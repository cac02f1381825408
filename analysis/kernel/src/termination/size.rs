//! The order on values.
//!
//! Every closed value has an ordinal size. That of an LF term is the number of its heads and tuples when η-long, which no
//! renaming changes. A context has its length, and a substitution that of its domain. A constructor or tuple is one more
//! than the natural sum of its parts, where the second of a pair counts ω times. A function is the supremum of its
//! results, and a coinductive value is 0.
//! Terms are expanded here, by their types and under the refinements in force, so no η-short term is ever compared.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::*;

/// How a value compares with another, in every instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Smaller,
    NoLarger,
    Unknown,
}

type Id = u32;

/// What a size is made of. Two with one `Id` are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Size {
    /// One of its own.
    Unknown(Id),
    Value(ValueId),
    /// One more than the sum of its parts.
    Node(Label, SmallVec<[Id; 8]>),
    /// A meta-level variable, or an entry or field of it, in which some variables of atomic type are replaced by terms.
    /// Those are listed by position, and the others are renamed.
    Instance((Var, Option<u32>, Option<u32>), Vec<(usize, Id)>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Label {
    Constant(DeclId),
    Variable,
    Block,
    /// A computation-level tuple, and whether it is known to begin with a box, whose size is finite.
    Tuple(bool),
    Context,
}

/// Compares the values at one place. Each pair of parts is compared once.
pub struct Sizes<'a, N> {
    globals: &'a Globals<'a>,
    store: &'a Store<N>,
    facts: &'a Facts,
    sizes: Vec<Size>,
    ids: FxHashMap<Size, Id>,
    /// The sizes of the shapes that have been read, by address.
    read: FxHashMap<*const Shape, Id>,
    /// The sizes of the [leaves](Term::leaf) that have been read in the current LF scope, which is at first the empty one.
    leaves: FxHashMap<(Var, Option<u32>), Id>,
    /// The facts that can be about a variable: the size of each subject, and its pattern.
    subjects: Option<Vec<(Id, &'a Shape)>>,
    relations: FxHashMap<(Id, Id), Relation>,
}

impl<'a, N: Notes> Sizes<'a, N> {
    pub fn new(globals: &'a Globals<'a>, store: &'a Store<N>, facts: &'a Facts) -> Self {
        let (sizes, ids, read, leaves, subjects, relations) = Default::default();
        Sizes { globals, store, facts, sizes, ids, read, leaves, subjects, relations }
    }

    /// How `value` compares with `bound`, which must be made of patterns: a result is taken for as large as its function.
    pub fn relate(&mut self, value: &'a Shape, bound: &'a Shape) -> Relation {
        let (value, bound) = (self.shape(value), self.shape(bound));
        self.compare(value, bound)
    }

    fn intern(&mut self, size: Size) -> Id {
        *self.ids.entry(size).or_insert_with_key(|size| {
            self.sizes.push(size.clone());
            self.sizes.len() as Id - 1
        })
    }

    fn shape(&mut self, shape: &'a Shape) -> Id {
        tick();
        if let Some(&id) = self.read.get(&std::ptr::from_ref(shape)) {
            return id;
        }
        let id = match shape {
            Shape::Variable(value) | Shape::Result(value) => self.intern(Size::Value(*value)),
            Shape::Built(constructor, parts) => {
                let label = constructor.map_or(Label::Tuple(matches!(**parts, [Shape::Box(..), ..])), Label::Constant);
                let size = Size::Node(label, parts.iter().map(|part| self.shape(part)).collect());
                self.intern(size)
            }
            Shape::Box(Object::Term(term), MetaType::Term(context, ty) | MetaType::Parameter(context, ty)) => {
                let mut scope: Vec<_> = self.store.flatten(context).entries.into_iter().map(|(_, ty)| ty).collect();
                if scope.is_empty() { self.term(&mut scope, term, ty) } else { self.in_new_scope(&mut scope, term, ty) }
            }
            Shape::Box(Object::Ctx(context), _) | Shape::Box(_, MetaType::Substitution { domain: context, .. }) => {
                let flat = self.store.flatten(context);
                let empty = Size::Node(Label::Context, SmallVec::new());
                let base = self.intern(flat.head.map_or(empty, |head| Size::Instance((head, None, None), Vec::new())));
                (0..flat.len()).fold(base, |rest, _| self.intern(Size::Node(Label::Context, [rest][..].into())))
            }
            _ => self.intern(Size::Unknown(self.sizes.len() as Id)),
        };
        self.read.insert(shape, id);
        id
    }

    fn in_new_scope(&mut self, scope: &mut Vec<Term>, term: &Term, ty: &Term) -> Id {
        let outer = std::mem::take(&mut self.leaves);
        let id = self.term(scope, term, ty);
        self.leaves = outer;
        id
    }

    /// `scope` has the types of the LF variables, the innermost last. Only arities matter, so no type is shifted.
    fn term(&mut self, scope: &mut Vec<Term>, term: &Term, ty: &Term) -> Id {
        tick();
        match self.store.peek(ty).kind() {
            TermKind::Pi(_, domain, codomain) => {
                scope.push(domain.clone());
                let body = self.in_new_scope(scope, &self.store.peek(term).body(), codomain);
                scope.pop();
                body
            }
            TermKind::Sigma(fields) => {
                let (whole, fields) = (self.store.peek(term), fields.iter().zip(0..));
                let parts = fields.map(|((_, ty), field)| self.term(scope, &whole.project(field), ty));
                let size = Size::Node(Label::Block, parts.collect());
                self.intern(size)
            }
            _ => term.leaf().and_then(|leaf| self.leaves.get(&leaf).copied()).unwrap_or_else(|| {
                let size = self.store.peek(term).as_root().and_then(|root| self.root(scope, root));
                let id = self.intern(size.unwrap_or(Size::Unknown(self.sizes.len() as Id)));
                self.leaves.extend(term.leaf().map(|leaf| (leaf, id)));
                id
            }),
        }
    }

    fn root(&mut self, scope: &mut Vec<Term>, root: &Root) -> Option<Size> {
        let mut ty = match root.head {
            Head::Constant(constant) => self.globals.lf(constant)?.0.clone(),
            Head::Variable(index) => scope.iter().nth_back(index as usize)?.clone(),
            _ => self.store.head_type(&Ctx::Empty, &root.head, None)?,
        };
        if let Some(field) = root.projection {
            let TermKind::Sigma(fields) = self.store.whnf(&ty).kind().clone() else { return None };
            ty = fields.get(field as usize)?.1.clone();
        }
        let mut domains = SmallVec::<[Term; 8]>::new();
        for _ in &root.spine {
            let TermKind::Pi(_, domain, codomain) = self.store.peek(&ty).kind().clone() else { return None };
            domains.push(domain);
            ty = codomain;
        }
        let Some((variable, sub)) = root.head.closure().filter(|_| !self.store.is_variable_head(&root.head)) else {
            let parts = root.spine.iter().zip(&domains).map(|(argument, ty)| self.term(scope, argument, ty)).collect();
            return Some(Size::Node(root.constant().map_or(Label::Variable, Label::Constant), parts));
        };
        let (flat, sub) = (self.store.flatten(self.store[variable].ty.context()), self.store.resolve_sub(sub));
        self.store.is_renaming(&sub.without(flat.len()), &flat.base()).then_some(())?;
        let entries = flat.entries.into_iter().rev().zip(0..).map(|((_, ty), index)| (sub.lookup(index), ty));
        let mut replaced = Vec::new();
        for (position, (term, ty)) in entries.chain(root.spine.iter().cloned().zip(domains)).enumerate() {
            let is_renamed = match self.store.whnf(&term).kind() {
                TermKind::Tuple(terms) => terms.iter().all(|term| self.store.is_variable(term)),
                _ => self.store.is_variable(&term),
            };
            if !is_renamed {
                self.store.is_atomic(&ty).then_some(())?;
                replaced.push((position, self.term(scope, &term, &ty)));
            }
        }
        let entry = if let Head::Entry(_, index, _) = root.head { Some(index) } else { None };
        Some(Size::Instance((variable, entry, root.projection), replaced))
    }

    fn compare(&mut self, value: Id, bound: Id) -> Relation {
        tick();
        if value == bound {
            return Relation::NoLarger;
        } else if let Some(&relation) = self.relations.get(&(value, bound)) {
            return relation;
        }
        // Facts may lead back here.
        self.relations.insert((value, bound), Relation::Unknown);
        let relation = match (self.sizes[value as usize].clone(), self.sizes[bound as usize].clone()) {
            (_, Size::Node(_, parts)) if parts.iter().any(|&part| self.is_at_most(value, part)) => Relation::Smaller,
            (Size::Node(Label::Tuple(finite), own), Size::Node(Label::Tuple(_), parts)) if own.len() == parts.len() => {
                match &own.iter().zip(&parts).map(|(&value, &part)| self.compare(value, part)).collect::<Vec<_>>()[..] {
                    [_, Relation::Smaller] if finite => Relation::Smaller,
                    all if all.contains(&Relation::Unknown) => Relation::Unknown,
                    all => all.iter().copied().fold(Relation::NoLarger, Relation::min),
                }
            }
            (Size::Node(own, values), Size::Node(label, parts)) if own == label && values.len() == parts.len() => {
                let holds = values.iter().zip(&parts).all(|(&value, &part)| self.is_at_most(value, part));
                if holds { Relation::NoLarger } else { Relation::Unknown }
            }
            (_, Size::Node(..) | Size::Unknown(_)) => Relation::Unknown,
            (Size::Instance(own, values), Size::Instance(variable, terms))
                if own == variable
                    && values.iter().all(|&(position, value)| {
                        terms.iter().any(|&(same, term)| same == position && self.is_at_most(value, term))
                    }) =>
            {
                Relation::NoLarger
            }
            // A term of atomic type is no smaller than the variable that it replaces.
            (_, Size::Instance(variable, terms)) if !terms.is_empty() => {
                let renamed = self.intern(Size::Instance(variable, Vec::new()));
                self.compare(value, renamed)
            }
            _ => self.through_facts(value, bound),
        };
        self.relations.insert((value, bound), relation);
        relation
    }

    fn is_at_most(&mut self, value: Id, bound: Id) -> bool {
        self.compare(value, bound) != Relation::Unknown
    }

    /// A variable is no smaller than a pattern that it, or a result of it, has matched.
    fn through_facts(&mut self, value: Id, bound: Id) -> Relation {
        if self.subjects.is_none() {
            let is_built = |term| self.store.peek(term).as_root().is_some_and(|root| root.constant().is_some());
            let is_open =
                |fact: &&'a (Shape, Shape)| !matches!(fact, (Shape::Box(Object::Term(it), _), _) if is_built(it));
            let facts: Vec<_> = self.facts.matches.iter().filter(is_open).collect();
            self.subjects = Some(facts.into_iter().map(|(subject, pattern)| (self.shape(subject), pattern)).collect());
        }
        let (mut best, mut position) = (Relation::Unknown, 0);
        while let Some(&(subject, pattern)) = self.subjects.as_ref().and_then(|subjects| subjects.get(position)) {
            tick();
            position += 1;
            if best != Relation::Smaller && subject == bound {
                let pattern = self.shape(pattern);
                best = best.min(self.compare(value, pattern));
            }
        }
        best
    }
}
