//! The meta-level variables of one declaration.
//!
//! A variable with a value is a definition: either a solved unification variable, or a hypothesis that the
//! enclosing patterns have refined. Everything looks through definitions lazily, so entering a branch costs
//! one assignment for each refined variable, and leaving it takes them back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Ctx, Flat, Head, Mappable, MetaType, MetaVar, Name, Object, Replacement, Root, Span, Sub, Term, TermKind, tick,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Var(u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// The author's name if `named`, and otherwise a suggestion, possibly empty.
    pub name: Name,
    pub named: bool,
    pub ty: MetaType,
    pub value: Option<Object>,
    /// Whether it is a unification variable rather than a hypothesis.
    pub flexible: bool,
    /// How many binding constructs enclose it. A solution may mention no deeper hypothesis.
    pub level: u32,
    pub origin: Span,
    /// Whether it is a parameter that is known to be a whole declaration of its context variable.
    pub is_declaration: bool,
}

#[derive(Clone, Debug)]
enum Change {
    Assigned(Var),
    Lowered(Var, u32),
    Retyped(Var, MetaType),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    variables: usize,
    trail: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    variables: Vec<Variable>,
    trail: Vec<Change>,
}

impl std::ops::Index<Var> for Store {
    type Output = Variable;

    fn index(&self, variable: Var) -> &Variable {
        &self.variables[variable.index()]
    }
}

/// Changes made through this are not undone by [`Store::rollback`].
impl std::ops::IndexMut<Var> for Store {
    fn index_mut(&mut self, variable: Var) -> &mut Variable {
        &mut self.variables[variable.index()]
    }
}

impl Store {
    /// Adds an unnamed hypothesis.
    pub fn declare(&mut self, name: Name, ty: MetaType) -> Var {
        let (named, flexible, is_declaration, origin) = (false, false, false, Span::default());
        self.variables.push(Variable { name, named, ty, value: None, flexible, level: 0, origin, is_declaration });
        Var(self.variables.len() as u32 - 1)
    }

    /// It is `None` if a rollback has taken the variable back.
    pub fn get(&self, variable: Var) -> Option<&Variable> {
        self.variables.get(variable.index())
    }

    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn object(&self, variable: Var) -> Object {
        self[variable].ty.object(variable)
    }

    pub fn assign(&mut self, variable: Var, value: Object) {
        self[variable].value = Some(value);
        self.trail.push(Change::Assigned(variable));
    }

    pub fn lower_level(&mut self, variable: Var, level: u32) {
        let before = std::mem::replace(&mut self[variable].level, level);
        self.trail.push(Change::Lowered(variable, before));
    }

    pub fn retype(&mut self, variable: Var, ty: MetaType) {
        let before = std::mem::replace(&mut self[variable].ty, ty);
        self.trail.push(Change::Retyped(variable, before));
    }

    /// Turns the remaining unification variables into hypotheses.
    pub fn freeze(&mut self) {
        self.variables.iter_mut().for_each(|variable| variable.flexible = false);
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
                Change::Lowered(variable, level) => self.variables[variable.index()].level = level,
                Change::Retyped(variable, ty) => self.variables[variable.index()].ty = ty,
            }
        }
        self.variables.truncate(mark.variables);
    }

    pub fn declared_since(&self, mark: Mark) -> impl Iterator<Item = Var> + use<> {
        (mark.variables as u32..self.variables.len() as u32).map(Var)
    }

    pub fn assigned_since(&self, mark: Mark) -> impl Iterator<Item = Var> {
        self.trail[mark.trail..].iter().filter_map(|change| match change {
            Change::Assigned(variable) => Some(*variable),
            _ => None,
        })
    }

    fn value(&self, variable: MetaVar) -> Option<&Object> {
        match variable {
            MetaVar::Free(variable) => self[variable].value.as_ref(),
            MetaVar::Bound(_) => None,
        }
    }

    /// Unfolds definitions at the head of a term.
    #[inline]
    pub fn whnf(&self, term: &Term) -> Term {
        self.unfold(term).unwrap_or_else(|| term.clone())
    }

    /// As [`Store::whnf`], or `None` if there is nothing to unfold.
    #[inline]
    pub fn unfold(&self, term: &Term) -> Option<Term> {
        let root = term.as_root()?;
        self[root.head.closure()?.0].value.as_ref().and_then(|_| self.unfold_root(root))
    }

    fn unfold_root(&self, root: &Root) -> Option<Term> {
        let value = match &root.head {
            Head::Meta(variable, sub) => match self.value(*variable)? {
                Object::Term(value) if sub.is_identity() && root.is_bare() => {
                    tick();
                    return Some(self.whnf(value));
                }
                Object::Term(value) => value.substitute(sub),
                _ => Term::error(),
            },
            Head::Entry(variable, index, sub) => match self.value(*variable)? {
                Object::Sub(value) => value.lookup(*index).substitute(sub),
                _ => Term::error(),
            },
            _ => return None,
        };
        tick();
        let value = value.eliminate(root.projection, &root.spine);
        Some(self.unfold(&value).unwrap_or(value))
    }

    /// Unfolds a defined substitution variable at the outside of a substitution.
    pub fn resolve_sub(&self, sub: &Sub) -> Sub {
        let Sub::Variable(closure) = sub else { return sub.clone() };
        tick();
        match self.value(closure.variable) {
            Some(Object::Sub(value)) => self.resolve_sub(&value.without(closure.dropped).then(&closure.sub)),
            Some(_) => Sub::Empty,
            None => sub.clone(),
        }
    }

    /// The last entry of a substitution whose domain is not empty, after the others.
    pub fn split_last(&self, sub: &Sub) -> (Sub, Term) {
        let sub = self.resolve_sub(sub);
        (sub.without(1), sub.lookup(0))
    }

    pub fn resolve_context<'a>(&'a self, mut context: &'a Ctx) -> &'a Ctx {
        while let Ctx::Variable(variable) = context {
            tick();
            match self.value(*variable) {
                Some(Object::Ctx(value)) => context = value,
                Some(_) => return &Ctx::Empty,
                None => break,
            }
        }
        context
    }

    /// Whether a type is that of substitutions from the empty context, of which there is exactly one.
    pub fn is_empty_substitution(&self, ty: &MetaType) -> bool {
        matches!(ty, MetaType::Substitution { domain, .. } if *self.resolve_context(domain) == Ctx::Empty)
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
        match self.prefix(context, index)? {
            Ctx::Snoc(snoc) => Some(snoc.ty.shifted(index + 1)),
            _ => None,
        }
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
    pub fn target(&self, ty: &Term) -> Option<super::DeclId> {
        let ty = self.whnf(ty);
        match ty.kind() {
            TermKind::Pi(_, _, codomain) => self.target(codomain),
            _ => ty.target(),
        }
    }

    /// Unfolds every definition.
    pub fn normalize<T: Mappable>(&self, subject: &T) -> T {
        self.normalize_with(subject, &mut FxHashMap::default())
    }

    /// As [`Store::normalize`], sharing the definitions already unfolded in `done`.
    pub fn normalize_with<T: Mappable>(&self, subject: &T, done: &mut FxHashMap<Var, Object>) -> T {
        if !subject.any_variable(&mut |variable| self[variable].value.is_some()) {
            return subject.clone();
        }
        subject.map_free(|variable, _| {
            let Some(value) = &self[variable].value else { return Replacement::Keep };
            if let Some(value) = done.get(&variable) {
                return Replacement::Object(value.clone());
            }
            let value = self.normalize_with(value, done);
            done.insert(variable, value.clone());
            Replacement::Object(value)
        })
    }

    /// Appends the undefined variables of `subject` to `found`, from left to right and each after those of its type.
    pub fn collect<T: Mappable>(&self, subject: &T, seen: &mut FxHashSet<Var>, found: &mut Vec<Var>) {
        self.normalize(subject).any_variable(&mut |variable| {
            if seen.insert(variable) {
                self.collect(&self[variable].ty, seen, found);
                found.push(variable);
            }
            false
        });
    }

    pub fn variables_of<T: Mappable>(&self, subject: &T) -> Vec<Var> {
        let mut found = Vec::new();
        self.collect(subject, &mut FxHashSet::default(), &mut found);
        found
    }

    /// Whether `test` holds of an undefined variable that `subject` or a definition in it mentions.
    pub fn mentions<T: Mappable>(&self, subject: &T, test: &mut dyn FnMut(Var) -> bool) -> bool {
        subject.any_variable(&mut |variable| match &self[variable].value {
            Some(value) => self.mentions(value, test),
            None => test(variable),
        })
    }
}
