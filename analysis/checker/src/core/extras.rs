//! What reconstruction and the editor ask of the kernel's types, and the kernel has no use for.

use beluga_kernel::Seen;

use super::{
    Argument, Copattern, Ctx, LfTelescope, Mappable, MetaType, MetaVar, Name, Object, Pattern, Replacement, Sub,
    Telescope, Term, TermKind, Type, Var,
};

/// Something that can hold the error term, which stands for a fault that has been reported.
pub(crate) trait Faulty {
    fn has_error(&self) -> bool;
}

/// Something that can be nothing but an error.
pub(crate) trait Erroneous {
    fn error() -> Self;
    fn is_error(&self) -> bool;
}

impl Faulty for Term {
    fn has_error(&self) -> bool {
        self.flags().error
    }
}

impl Faulty for Sub {
    fn has_error(&self) -> bool {
        self.flags().error
    }
}

impl Faulty for Ctx {
    fn has_error(&self) -> bool {
        self.flags().error
    }
}

impl Faulty for Object {
    fn has_error(&self) -> bool {
        match self {
            Object::Term(term) => term.has_error(),
            Object::Sub(sub) => sub.has_error(),
            Object::Ctx(context) => context.has_error(),
        }
    }
}

impl Faulty for MetaType {
    fn has_error(&self) -> bool {
        match self {
            MetaType::Term(context, ty) | MetaType::Parameter(context, ty) => context.has_error() || ty.has_error(),
            MetaType::Substitution { range, domain, .. } => range.has_error() || domain.has_error(),
            MetaType::Context(_) => false,
        }
    }
}

impl Faulty for Type {
    fn has_error(&self) -> bool {
        self.any_part(&mut Seen::default(), &mut |part| match part {
            Type::Box(boxed) => boxed.has_error(),
            Type::Data(_, indices) => indices.iter().any(Object::has_error),
            Type::Pi(binder, _) | Type::Exists(binder, _) => binder.domain.has_error(),
            _ => matches!(part, Type::Error),
        })
    }
}

impl Erroneous for Term {
    fn error() -> Term {
        Term::new(TermKind::Error)
    }

    fn is_error(&self) -> bool {
        matches!(self.kind(), TermKind::Error)
    }
}

impl Erroneous for Object {
    fn error() -> Object {
        Object::Term(Term::error())
    }

    fn is_error(&self) -> bool {
        matches!(self, Object::Term(term) if term.is_error())
    }
}

impl Erroneous for MetaType {
    fn error() -> MetaType {
        MetaType::Term(Ctx::Empty, Term::error())
    }

    fn is_error(&self) -> bool {
        matches!(self, MetaType::Term(_, ty) if ty.is_error())
    }
}

/// Turns store entries into bound variables. The last becomes the innermost.
pub(crate) fn close<T: Mappable>(subject: &T, variables: &[Var]) -> T {
    if !subject.any_variable(&mut |_| true) {
        return subject.clone();
    }
    subject.map_free(|variable, depth| match variables.iter().rev().position(|&other| other == variable) {
        Some(index) => Replacement::Rename(MetaVar::Bound(depth + index as u32)),
        None => Replacement::Keep,
    })
}

/// A computation-level type, as a list of arguments.
pub(crate) trait Arguments {
    /// The type, and what is left of it after each argument.
    fn remainders(&self) -> impl Iterator<Item = &Type>;

    /// For each argument in turn, whether it is implicit.
    fn plicities(&self) -> impl Iterator<Item = bool> {
        self.remainders().filter_map(|rest| match rest {
            Type::Arrow(..) => Some(false),
            Type::Pi(binder, _) => Some(binder.implicit),
            _ => None,
        })
    }

    /// The type of an argument, in which the earlier ones are loose. That of a meta-level one is boxed.
    fn parameter(&self, position: usize) -> Option<Type> {
        match self.remainders().nth(position)? {
            Type::Pi(binder, _) => Some(Type::Box(binder.domain.clone())),
            Type::Arrow(domain, _) => Some(Type::clone(domain)),
            _ => None,
        }
    }
}

impl Arguments for Type {
    fn remainders(&self) -> impl Iterator<Item = &Type> {
        std::iter::successors(Some(self), |ty| match ty {
            Type::Arrow(_, rest) | Type::Pi(_, rest) => Some(rest),
            _ => None,
        })
    }
}

/// The name and type of the next argument if it is implicit.
pub(crate) fn next_implicit(telescope: &Telescope) -> Option<(Name, MetaType)> {
    match &telescope.rest {
        Type::Pi(binder, _) if binder.implicit => {
            Some((binder.name.clone(), binder.domain.instantiate(telescope.objects())))
        }
        _ => None,
    }
}

/// The body of an existential type, for one witness.
pub(crate) fn at_witness(body: &Type, witness: &Object) -> Type {
    body.instantiate(std::slice::from_ref(witness))
}

pub(crate) fn has_implicit_witness(ty: &Type) -> bool {
    matches!(ty, Type::Exists(binder, _) if binder.implicit)
}

/// The components of a tuple of type `ty` as they are written, with their types: the pairs of an existential type are
/// flattened, and its implicit witnesses left out. `parts` opens a tuple, and `object` a box.
pub(crate) fn written_components<'v, V>(
    mut value: &'v V,
    ty: &Type,
    parts: impl Fn(&'v V) -> Option<&'v [V]>,
    object: impl Fn(&'v V) -> Option<&'v Object>,
) -> Vec<(&'v V, Type)> {
    let (mut ty, mut written) = (ty.clone(), Vec::new());
    while let (Type::Exists(binder, body), Some([first, rest])) = (&ty, parts(value))
        && let Some(witness) = object(first)
    {
        written.extend((!binder.implicit).then(|| (first, Type::Box(binder.domain.clone()))));
        (value, ty) = (rest, at_witness(body, witness));
    }
    match (&ty, parts(value)) {
        (Type::Tuple(types), Some(parts)) => written.extend(parts.iter().zip(types.iter().cloned())),
        _ => written.push((value, ty)),
    }
    written
}

/// The type that remains after `count` more arguments, if it is atomic and they are all taken by arrows.
pub(crate) fn result_after(telescope: &LfTelescope, count: usize) -> Option<Term> {
    let mut rest = &telescope.rest;
    for _ in 0..count {
        let TermKind::Pi(name, _, codomain) = rest.kind() else { return None };
        rest = name.is_empty().then_some(codomain)?;
    }
    rest.as_root()?.constant()?;
    Some(telescope.instantiate(rest, count))
}

pub(crate) fn for_each_object(copattern: &mut Copattern, visit: &mut dyn FnMut(&mut Object)) {
    match copattern {
        Copattern::Argument(argument) => in_argument(argument, visit),
        Copattern::Observe(_, objects) => objects.iter_mut().for_each(visit),
    }
}

fn in_argument(argument: &mut Argument, visit: &mut dyn FnMut(&mut Object)) {
    match argument {
        Argument::Value(pattern) => in_pattern(pattern, visit),
        Argument::Meta(object) => visit(object),
    }
}

fn in_pattern(pattern: &mut Pattern, visit: &mut dyn FnMut(&mut Object)) {
    match pattern {
        Pattern::Variable(_) | Pattern::Wildcard => {}
        Pattern::Box(object) => visit(object),
        Pattern::Constructor(_, arguments) => arguments.iter_mut().for_each(|inner| in_argument(inner, visit)),
        Pattern::Tuple(components) => components.iter_mut().for_each(|inner| in_pattern(inner, visit)),
    }
}
