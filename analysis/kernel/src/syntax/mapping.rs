//! One traversal for everything that replaces or visits meta-level variables.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

/// What becomes of a variable that is given no object of its sort. Typing refuses it.
const LOOSE: MetaVar = MetaVar::Bound(u32::MAX);

pub enum Replacement {
    Keep,
    Rename(MetaVar),
    Object(Object),
}

/// Which variables a traversal is after, and what becomes of one that lies under so many quantifiers.
pub struct Mapper<'a> {
    free: bool,
    replace: &'a mut dyn FnMut(MetaVar, u32) -> Replacement,
    visited: u32,
    done: FxHashMap<([usize; 2], u32), Type>,
}

impl Mapper<'_> {
    fn skips(&self, flags: Flags) -> bool {
        !(if self.free { flags.free } else { flags.bound })
    }
}

pub trait Mappable: Sized + Clone {
    fn map(&self, mapper: &mut Mapper<'_>, depth: u32) -> Self;

    /// Whether `test` holds of a store entry in it. Solutions are not entered.
    fn any_variable(&self, test: &mut dyn FnMut(Var) -> bool) -> bool;

    fn map_free(&self, mut replace: impl FnMut(Var, u32) -> Replacement) -> Self {
        let replace = &mut |own: MetaVar, depth| own.free().map_or(Replacement::Keep, |own| replace(own, depth));
        self.map(&mut Mapper { free: true, replace, visited: 0, done: FxHashMap::default() }, 0)
    }

    /// Replaces the loose bound variables. The last object is for the innermost.
    fn instantiate(&self, objects: &[Object]) -> Self {
        if objects.is_empty() {
            return self.clone();
        }
        let replace = &mut |variable, depth| match variable {
            MetaVar::Bound(index) if index >= depth => match objects.iter().nth_back((index - depth) as usize) {
                Some(object) => Replacement::Object(object.clone()),
                None => Replacement::Rename(LOOSE),
            },
            _ => Replacement::Keep,
        };
        self.map(&mut Mapper { free: false, replace, visited: 0, done: FxHashMap::default() }, 0)
    }
}

impl Mappable for Term {
    fn map(&self, mapper: &mut Mapper<'_>, depth: u32) -> Term {
        if mapper.skips(self.flags()) {
            return self.clone();
        }
        tick();
        let Some(root) = self.as_root() else { return self.map_children(|child, _| child.map(mapper, depth)) };
        let spine = map_spine(&root.spine, |argument| argument.map(mapper, depth));
        let (variable, entry, sub) = match &root.head {
            Head::Meta(variable, sub) => (*variable, None, sub.map(mapper, depth)),
            Head::Entry(variable, index, sub) => (*variable, Some(*index), sub.map(mapper, depth)),
            head => return Term::root(head.clone(), root.projection, spine),
        };
        let variable = match ((mapper.replace)(variable, depth), entry) {
            (Replacement::Keep, _) if self.leaf().is_some() => return self.clone(),
            (Replacement::Keep, _) => variable,
            (Replacement::Rename(renamed), _) => renamed,
            (Replacement::Object(Object::Term(term)), None) => {
                return term.substitute(&sub).eliminate(root.projection, &spine);
            }
            (Replacement::Object(Object::Sub(value)), Some(index)) => {
                return value.lookup(index).substitute(&sub).eliminate(root.projection, &spine);
            }
            (Replacement::Object(_), _) => return Term::error(),
        };
        let head = match entry {
            Some(index) => Head::Entry(variable, index, sub),
            None => Head::Meta(variable, sub),
        };
        Term::root(head, root.projection, spine)
    }

    fn any_variable(&self, test: &mut dyn FnMut(Var) -> bool) -> bool {
        if !self.flags().free {
            return false;
        }
        tick();
        let head = self.as_root().map(|root| &root.head);
        let in_head = matches!(head, Some(Head::Meta(variable, sub) | Head::Entry(variable, _, sub))
            if variable.free().is_some_and(&mut *test) || sub.any_variable(test));
        in_head || self.any_child(|child, _| child.any_variable(test))
    }
}

impl Mappable for Sub {
    fn map(&self, mapper: &mut Mapper<'_>, depth: u32) -> Sub {
        match self {
            _ if mapper.skips(self.flags()) => self.clone(),
            Sub::Empty | Sub::Shift(_) => self.clone(),
            Sub::Dot(dot) => dot.rest.map(mapper, depth).dot(dot.term.map(mapper, depth)),
            Sub::Variable(closure) => {
                let sub = closure.sub.map(mapper, depth);
                match (mapper.replace)(closure.variable, depth) {
                    Replacement::Keep => Sub::variable(closure.variable, closure.dropped, sub),
                    Replacement::Rename(renamed) => Sub::variable(renamed, closure.dropped, sub),
                    Replacement::Object(Object::Sub(value)) => value.without(closure.dropped).then(&sub),
                    Replacement::Object(Object::Term(term)) if term.flags().error => Sub::Empty,
                    Replacement::Object(_) => Sub::variable(LOOSE, 0, sub),
                }
            }
        }
    }

    fn any_variable(&self, test: &mut dyn FnMut(Var) -> bool) -> bool {
        match self {
            Sub::Empty | Sub::Shift(_) => false,
            // The last entry comes first, as in Beluga's order of implicit arguments and of a script's hypotheses.
            Sub::Dot(dot) => self.flags().free && (dot.term.any_variable(test) || dot.rest.any_variable(test)),
            Sub::Variable(closure) => closure.variable.free().is_some_and(&mut *test) || closure.sub.any_variable(test),
        }
    }
}

impl Mappable for Ctx {
    fn map(&self, mapper: &mut Mapper<'_>, depth: u32) -> Ctx {
        match self {
            _ if mapper.skips(self.flags()) => self.clone(),
            Ctx::Empty => Ctx::Empty,
            Ctx::Snoc(snoc) => snoc.rest.map(mapper, depth).extend(snoc.name.clone(), snoc.ty.map(mapper, depth)),
            Ctx::Variable(variable) => match (mapper.replace)(*variable, depth) {
                Replacement::Keep => self.clone(),
                Replacement::Rename(renamed) => Ctx::Variable(renamed),
                Replacement::Object(Object::Ctx(context)) => context,
                Replacement::Object(Object::Term(term)) if term.flags().error => Ctx::Empty,
                Replacement::Object(_) => Ctx::Variable(LOOSE),
            },
        }
    }

    fn any_variable(&self, test: &mut dyn FnMut(Var) -> bool) -> bool {
        match self {
            Ctx::Empty => false,
            Ctx::Variable(variable) => variable.free().is_some_and(test),
            Ctx::Snoc(snoc) => self.flags().free && (snoc.rest.any_variable(test) || snoc.ty.any_variable(test)),
        }
    }
}

impl Mappable for Object {
    fn map(&self, mapper: &mut Mapper<'_>, depth: u32) -> Object {
        match self {
            Object::Term(term) => Object::Term(term.map(mapper, depth)),
            Object::Sub(sub) => Object::Sub(sub.map(mapper, depth)),
            Object::Ctx(context) => Object::Ctx(context.map(mapper, depth)),
        }
    }

    fn any_variable(&self, test: &mut dyn FnMut(Var) -> bool) -> bool {
        match self {
            Object::Term(term) => term.any_variable(test),
            Object::Sub(sub) => sub.any_variable(test),
            Object::Ctx(context) => context.any_variable(test),
        }
    }
}

impl Mappable for MetaType {
    fn map(&self, mapper: &mut Mapper<'_>, depth: u32) -> MetaType {
        match self {
            MetaType::Term(context, ty) => MetaType::Term(context.map(mapper, depth), ty.map(mapper, depth)),
            MetaType::Parameter(context, ty) => MetaType::Parameter(context.map(mapper, depth), ty.map(mapper, depth)),
            MetaType::Substitution { range, domain, renaming } => MetaType::Substitution {
                range: range.map(mapper, depth),
                domain: domain.map(mapper, depth),
                renaming: *renaming,
            },
            MetaType::Context(_) => self.clone(),
        }
    }

    fn any_variable(&self, test: &mut dyn FnMut(Var) -> bool) -> bool {
        match self {
            MetaType::Term(context, ty) | MetaType::Parameter(context, ty) => {
                context.any_variable(test) || ty.any_variable(test)
            }
            MetaType::Substitution { range, domain, .. } => range.any_variable(test) || domain.any_variable(test),
            MetaType::Context(_) => false,
        }
    }
}

impl Mappable for Type {
    fn map(&self, mapper: &mut Mapper<'_>, depth: u32) -> Type {
        let key = self.address(&mut mapper.visited).map(|address| (address, depth));
        if let Some(done) = key.and_then(|key| mapper.done.get(&key)) {
            return done.clone();
        }
        let mapped = match self {
            Type::Box(boxed) => Type::Box(boxed.map(mapper, depth)),
            Type::Data(id, indices) => Type::Data(*id, indices.iter().map(|index| index.map(mapper, depth)).collect()),
            Type::Arrow(domain, codomain) => Type::arrow(domain.map(mapper, depth), codomain.map(mapper, depth)),
            Type::Pi(binder, body) | Type::Exists(binder, body) => {
                let quantify = if matches!(self, Type::Pi(..)) { Type::Pi } else { Type::Exists };
                let binder = Binder { name: binder.name.clone(), domain: binder.domain.map(mapper, depth), ..**binder };
                quantify(binder.into(), body.map(mapper, depth + 1).into())
            }
            Type::Tuple(components) => Type::Tuple(components.iter().map(|ty| ty.map(mapper, depth)).collect()),
            Type::Sort | Type::Error => self.clone(),
        };
        mapper.done.extend(key.map(|key| (key, mapped.clone())));
        mapped
    }

    fn any_variable(&self, test: &mut dyn FnMut(Var) -> bool) -> bool {
        self.any_part(&mut Seen::default(), &mut |part| match part {
            Type::Box(boxed) => boxed.any_variable(test),
            Type::Data(_, indices) => indices.iter().any(|index| index.any_variable(test)),
            Type::Pi(binder, _) | Type::Exists(binder, _) => binder.domain.any_variable(test),
            _ => false,
        })
    }
}

/// How many nodes a traversal has visited, and which, once those are so many that sharing matters.
pub type Seen<T> = (u32, FxHashSet<T>);
pub(crate) const UNSHARED: u32 = 64;

impl Type {
    /// What identifies an arrow or a tuple. A chain of `let`s or abbreviations shares them exponentially often.
    pub fn address(&self, visited: &mut u32) -> Option<[usize; 2]> {
        tick();
        *visited += 1;
        match self {
            _ if *visited < UNSHARED => None,
            Type::Arrow(domain, codomain) => Some([Arc::as_ptr(domain).addr(), Arc::as_ptr(codomain).addr()]),
            Type::Tuple(components) => Some([components.as_ptr().addr(), 0]),
            _ => None,
        }
    }

    /// Whether `test` holds of it, or of a type within it.
    pub fn any_part(&self, seen: &mut Seen<[usize; 2]>, test: &mut dyn FnMut(&Type) -> bool) -> bool {
        match self {
            _ if self.address(&mut seen.0).is_some_and(|address| !seen.1.insert(address)) => false,
            Type::Arrow(domain, codomain) => domain.any_part(seen, test) || codomain.any_part(seen, test),
            Type::Pi(_, body) | Type::Exists(_, body) => test(self) || body.any_part(seen, test),
            Type::Tuple(components) => components.iter().any(|component| component.any_part(seen, test)),
            _ => test(self),
        }
    }

    pub fn is(&self, other: &Type) -> bool {
        let address = |ty: &Type| ty.address(&mut { UNSHARED });
        address(self).is_some_and(|own| Some(own) == address(other))
    }
}
