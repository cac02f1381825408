//! The unknowns that are left in a pattern, which become the variables of its branch.

use beluga_kernel::map_spine;
use rustc_hash::FxHashMap;

use crate::core::{Mappable, MetaType, Object, Store, Term, Var, tick};

/// The unknowns of one pattern, each after those of its type.
pub(super) struct Unknowns<'a> {
    store: &'a mut Store,
    level: u32,
    /// The normal forms of definitions.
    done: FxHashMap<Var, Object>,
    /// Those whose unknowns have been noted too.
    settled: FxHashMap<Var, Term>,
    pub variables: Vec<Var>,
    /// Those whose types are being read.
    open: Vec<Var>,
}

impl<'a> Unknowns<'a> {
    pub fn new(store: &'a mut Store, level: u32) -> Self {
        let (done, settled, variables, open) = Default::default();
        Unknowns { store, level, done, settled, variables, open }
    }

    /// Unfolds the definitions in `object` and in the types of its unknowns, which it notes.
    pub fn settle(&mut self, object: &mut Object) {
        match object {
            Object::Term(term) => *term = self.term(term),
            _ => *object = self.any(object),
        }
    }

    fn any<T: Mappable>(&mut self, subject: &T) -> T {
        let normal = self.store.normalize_with(subject, &mut self.done);
        normal.any_variable(&mut |variable| {
            self.note(variable);
            false
        });
        normal
    }

    /// As [`Unknowns::any`], but it reads each definition once, and keeps the nodes that have none in them.
    fn term(&mut self, term: &Term) -> Term {
        if !term.flags().free {
            return term.clone();
        }
        tick();
        match term.leaf().map(|(variable, shift)| (variable, shift, &self.store[variable].value)) {
            Some((variable, _, None)) => {
                self.note(variable);
                term.clone()
            }
            Some((variable, Some(0), Some(Object::Term(value)))) => {
                if let Some(normal) = self.settled.get(&variable) {
                    return normal.clone();
                }
                let normal = self.term(&value.clone());
                self.settled.insert(variable, normal.clone());
                normal
            }
            _ => match term.as_root().filter(|root| root.constant().is_some()) {
                Some(root) => {
                    let spine = map_spine(&root.spine, |argument| self.term(argument));
                    let is_same = spine.iter().zip(&root.spine).all(|(new, old)| new.is(old));
                    if is_same { term.clone() } else { Term::root(root.head.clone(), root.projection, spine) }
                }
                None => self.any(term),
            },
        }
    }

    fn note(&mut self, variable: Var) {
        let entry = &self.store[variable];
        let is_own = entry.flexible && entry.level >= self.level;
        if is_own && !self.variables.contains(&variable) && !self.open.contains(&variable) {
            self.open.push(variable);
            self.store[variable].ty = match &entry.ty.clone() {
                MetaType::Term(context, ty) => MetaType::Term(self.any(context), self.term(ty)),
                ty => self.any(ty),
            };
            self.variables.extend(self.open.pop());
        }
    }
}
