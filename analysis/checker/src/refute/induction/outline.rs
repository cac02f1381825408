//! Patterns that a type is an instance of, with variables for what lies below some depth.

use crate::core::{
    Binder, Ctx, Globals, Head, LfTelescope, Mappable, MetaType, Name, Object, Root, Spine, Store, Sub, Term, TermKind,
    Type, Var, close, tick,
};

/// Makes one pattern. The variables that it declares must be rolled back afterwards.
pub(super) struct Outline<'s> {
    globals: &'s Globals<'s>,
    pub store: &'s mut Store,
    /// Each new variable, with the term that it stands for.
    pub cuts: Vec<(Var, Object)>,
}

/// `None` keeps a term whole, because the type of another may depend on it.
type Depth = Option<u32>;

impl<'s> Outline<'s> {
    pub fn new(globals: &'s Globals<'s>, store: &'s mut Store) -> Self {
        Outline { globals, store, cuts: Vec::new() }
    }

    /// What a variable of the pattern stands for.
    pub fn value(&self, variable: Var) -> Object {
        let cut = self.cuts.iter().find(|(own, _)| *own == variable);
        cut.map_or_else(|| self.store.object(variable), |(_, value)| value.clone())
    }

    /// For a boxed judgement or a data type.
    pub fn premise(&mut self, ty: &Type, depth: u32) -> Option<Type> {
        Some(match ty {
            Type::Box(MetaType::Term(context, ty)) => {
                let ty = self.root(context, self.store.whnf(ty).as_root()?, Some(depth))?;
                Type::Box(MetaType::Term(self.store.normalize(context), ty))
            }
            Type::Data(family, indices) => {
                Type::Data(*family, self.indices(self.globals.type_of(*family)?, indices, depth)?.into())
            }
            _ => return None,
        })
    }

    pub fn indices(&mut self, kind: &Type, indices: &[Object], depth: u32) -> Option<Vec<Object>> {
        let mut kind = kind.clone();
        let outline = |index: &Object| {
            let Type::Pi(binder, later) = kind.clone() else { return None };
            kind = later.instantiate(std::slice::from_ref(index));
            match (index, &binder.domain) {
                (Object::Term(term), MetaType::Term(context, ty)) => {
                    self.term(context, term, ty, (kind == *later).then_some(depth)).map(Object::Term)
                }
                _ => Some(self.store.normalize(index)),
            }
        };
        indices.iter().map(outline).collect()
    }

    /// The result is η-long, so that patterns which differ only in names are equal.
    fn term(&mut self, context: &Ctx, term: &Term, ty: &Term, depth: Depth) -> Option<Term> {
        tick();
        let (term, ty) = (self.store.whnf(term), self.store.whnf(ty));
        if let TermKind::Pi(name, domain, codomain) = ty.kind() {
            let body = self.term(&context.extend(name.clone(), domain.clone()), &term.body(), codomain, depth)?;
            return Some(Term::lambda(name.clone(), body));
        }
        let root = term.as_root()?;
        match root.head.closure() {
            Some((variable, sub)) if self.store.is_renaming(sub, self.store[variable].ty.context()) => {
                let domain = self.store.flatten(self.store[variable].ty.context());
                let base = if domain.head.is_some() { sub.without(domain.len()) } else { Sub::Empty };
                let sub = (0..domain.len()).rev().fold(base, |rest, index| rest.dot(sub.lookup(index)));
                Some(self.store.normalize(&Term::root(root.head.with_sub(sub), root.projection, root.spine.clone())))
            }
            Some(_) if depth.is_none() => Some(self.store.normalize(&term)),
            None if depth != Some(0) => self.root(context, root, depth.map(|depth| depth - 1)),
            _ => {
                let variable = self.store.declare(Name::default(), MetaType::Term(context.clone(), ty.clone()));
                self.cuts.push((variable, Object::Term(term.clone())));
                self.term(context, &Term::meta(variable, Sub::IDENTITY), &ty, depth)
            }
        }
    }

    /// `depth` is that of the arguments.
    fn root(&mut self, context: &Ctx, root: &Root, depth: Depth) -> Option<Term> {
        let mut telescope = LfTelescope::new(match root.head {
            Head::Constant(constant) => self.globals.lf(constant)?.0.clone(),
            _ => self.store.head_type(context, &root.head, root.projection)?,
        });
        let mut spine = Spine::new();
        for argument in &root.spine {
            let (_, domain) = telescope.domain(self.store)?;
            let is_needed = matches!(telescope.rest.kind(), TermKind::Pi(_, _, rest) if self.store.uses(rest, 0));
            spine.push(self.term(context, argument, &domain, depth.filter(|_| !is_needed))?);
            telescope.supply(argument.clone());
        }
        Some(Term::root(root.head.clone(), root.projection, spine))
    }
}

/// `Π variables. body`. Each variable must follow those of its type.
pub(super) fn quantify(store: &Store, variables: &[Var], body: &Type) -> Type {
    variables.iter().enumerate().rfold(close(&store.normalize(body), variables), |inner, (position, &variable)| {
        let domain = close(&store.normalize(&store[variable].ty), &variables[..position]);
        Type::Pi(Binder { name: Name::new_static("X"), implicit: false, domain }.into(), inner.into())
    })
}

/// How deeply the indices in a type are nested.
pub(super) fn depth(ty: &Type) -> u32 {
    fn of_term(term: &Term) -> u32 {
        let mut deepest = 0;
        term.any_child(|child, _| {
            deepest = deepest.max(of_term(child));
            false
        });
        deepest + u32::from(term.as_root().is_some())
    }
    let of_index = |index: &Object| if let Object::Term(term) = index { of_term(term) } else { 0 };
    match ty {
        Type::Box(boxed) => boxed.classifier().map_or(0, |ty| of_term(ty).saturating_sub(1)),
        Type::Data(_, indices) => indices.iter().map(of_index).max().unwrap_or(0),
        Type::Arrow(domain, _) => depth(domain),
        Type::Pi(_, rest) | Type::Exists(_, rest) => depth(rest),
        Type::Tuple(components) => components.iter().map(depth).max().unwrap_or(0),
        Type::Sort | Type::Error => 0,
    }
}
