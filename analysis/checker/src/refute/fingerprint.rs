//! Hashes of types and of declarations, which do not look at the names of binders.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use rustc_hash::FxHashSet;

use crate::core::{
    Ctx, DeclId, Declaration, DeclarationKind, Environment, Head, MetaType, MetaVar, Object, Sub, Term, Type, tick,
    with_budget,
};

const TICKS_PER_DECLARATION: u64 = 1_000_000;

#[derive(Default)]
struct Fingerprint {
    hasher: DefaultHasher,
    /// The declarations that have been met.
    mentioned: Vec<DeclId>,
}

/// It does not unfold definitions.
pub(super) fn of_type(ty: &Type) -> u64 {
    let mut fingerprint = Fingerprint::default();
    fingerprint.ty(ty);
    fingerprint.hasher.finish()
}

/// A hash of some declarations, with their notation, and of all that their types and constructors lead to.
pub fn fingerprint(environment: &dyn Environment, roots: &[DeclId]) -> u64 {
    let (mut own, mut seen) = (Fingerprint { mentioned: roots.to_vec(), ..Default::default() }, FxHashSet::default());
    while let Some(id) = own.mentioned.pop() {
        if !seen.insert(id) {
            continue;
        }
        let declaration = environment.declaration(id);
        (id, declaration.is_some(), format!("{:?}", environment.notation(id))).hash(&mut own.hasher);
        if let Some(declaration) = declaration {
            // Abbreviations can make a type exponentially large. Its start then stands for it.
            _ = with_budget(TICKS_PER_DECLARATION, || own.contents(environment, &declaration));
        }
    }
    own.hasher.finish()
}

impl Fingerprint {
    fn contents(&mut self, environment: &dyn Environment, declaration: &Declaration) {
        match &declaration.kind {
            DeclarationKind::Lf { classifier, implicit, is_family } => {
                implicit.hash(&mut self.hasher);
                self.term(classifier);
                if *is_family {
                    self.mentioned.extend(environment.members(declaration.id).iter());
                }
            }
            DeclarationKind::Schema(elements) => elements.iter().for_each(|element| {
                self.context(&element.some);
                self.term(&element.body);
            }),
            DeclarationKind::Data { flavour, .. } => {
                discriminant(flavour).hash(&mut self.hasher);
                self.mentioned.extend(environment.members(declaration.id).iter());
            }
            DeclarationKind::Typedef { definition, .. } => self.ty(definition),
            _ => {}
        }
        declaration.computation_type().into_iter().for_each(|ty| self.ty(ty));
    }

    fn declaration(&mut self, id: DeclId) {
        id.hash(&mut self.hasher);
        self.mentioned.push(id);
    }

    fn variable(&mut self, variable: MetaVar) {
        match variable {
            MetaVar::Bound(index) => (true, index as usize).hash(&mut self.hasher),
            MetaVar::Free(variable) => (false, variable.index()).hash(&mut self.hasher),
        }
    }

    fn term(&mut self, term: &Term) {
        tick();
        discriminant(term.kind()).hash(&mut self.hasher);
        if let Some(root) = term.as_root() {
            (discriminant(&root.head), root.projection, root.spine.len()).hash(&mut self.hasher);
            match &root.head {
                Head::Constant(id) => self.declaration(*id),
                Head::Variable(index) | Head::Entry(_, index, _) => index.hash(&mut self.hasher),
                Head::Meta(..) => {}
            }
            if let Head::Meta(variable, sub) | Head::Entry(variable, _, sub) = &root.head {
                self.variable(*variable);
                self.sub(sub);
            }
        }
        term.any_child(|child, _| {
            self.term(child);
            false
        });
    }

    fn sub(&mut self, sub: &Sub) {
        discriminant(sub).hash(&mut self.hasher);
        match sub {
            Sub::Empty => {}
            Sub::Shift(shift) => shift.hash(&mut self.hasher),
            Sub::Variable(closure) => {
                closure.dropped.hash(&mut self.hasher);
                self.variable(closure.variable);
                self.sub(&closure.sub);
            }
            Sub::Dot(dot) => {
                self.term(&dot.term);
                self.sub(&dot.rest);
            }
        }
    }

    fn context(&mut self, context: &Ctx) {
        discriminant(context).hash(&mut self.hasher);
        match context {
            Ctx::Empty => {}
            Ctx::Variable(variable) => self.variable(*variable),
            Ctx::Snoc(snoc) => {
                self.term(&snoc.ty);
                self.context(&snoc.rest);
            }
        }
    }

    fn meta_type(&mut self, ty: &MetaType) {
        (discriminant(ty), ty.holds_variables()).hash(&mut self.hasher);
        self.context(ty.context());
        match ty {
            MetaType::Term(_, ty) | MetaType::Parameter(_, ty) => self.term(ty),
            MetaType::Substitution { domain, .. } => self.context(domain),
            MetaType::Context(schema) => schema.iter().for_each(|&schema| self.declaration(schema)),
        }
    }

    fn ty(&mut self, ty: &Type) {
        tick();
        discriminant(ty).hash(&mut self.hasher);
        match ty {
            Type::Box(boxed) => self.meta_type(boxed),
            Type::Data(family, indices) => {
                self.declaration(*family);
                indices.iter().for_each(|index| match index {
                    Object::Term(term) => self.term(term),
                    Object::Sub(sub) => self.sub(sub),
                    Object::Ctx(context) => self.context(context),
                });
            }
            Type::Arrow(domain, codomain) => [domain, codomain].into_iter().for_each(|part| self.ty(part)),
            Type::Pi(binder, codomain) | Type::Exists(binder, codomain) => {
                binder.implicit.hash(&mut self.hasher);
                self.meta_type(&binder.domain);
                self.ty(codomain);
            }
            Type::Tuple(components) => {
                components.len().hash(&mut self.hasher);
                components.iter().for_each(|component| self.ty(component));
            }
            Type::Sort | Type::Error => {}
        }
    }
}
