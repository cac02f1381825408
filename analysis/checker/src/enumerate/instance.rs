//! Closed values, and their confirmation by the kernel.

use beluga_kernel::{Kernel, Site};

use crate::core::{DeclId, Flavour, Globals, MetaType, Object, Parameter, Store, Telescope, Type, Var, tick};

/// A closed argument of a function or of a constructor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Instance {
    /// A meta-object, boxed or not.
    Object(Object),
    Constructor(DeclId, Vec<Instance>),
    Tuple(Vec<Instance>),
    /// A function or a coinductive value. It is only assumed, and its type may be empty.
    Opaque,
}

/// Whether the values of a type can be used but not taken apart.
pub(crate) fn is_opaque(globals: &Globals<'_>, ty: &Type) -> bool {
    match ty {
        Type::Data(family, _) => globals.flavour(*family) == Some(Flavour::Coinductive),
        _ => matches!(ty, Type::Arrow(..) | Type::Pi(..)),
    }
}

/// The types at which a function takes some arguments, and the type that is left. Each argument is given as its
/// meta-object, if it is one. The type of a meta-level argument is given as a box.
pub(crate) fn argument_types<'o>(
    function: &Type,
    arguments: impl Iterator<Item = Option<&'o Object>>,
) -> Option<(Vec<Type>, Type)> {
    let mut telescope = Telescope::new(function.clone());
    let types = arguments.map(|object| match telescope.parameter()? {
        Parameter::Meta(_, ty) => {
            telescope.supply(object?.clone());
            Some(Type::Box(ty))
        }
        Parameter::Value(ty) => {
            telescope.skip();
            Some(ty)
        }
    });
    Some((types.collect::<Option<_>>()?, telescope.rest()))
}

impl Instance {
    pub fn object(&self) -> Option<&Object> {
        match self {
            Instance::Object(object) => Some(object),
            _ => None,
        }
    }

    /// `· ⊢ v ⇐ τ`
    pub fn has_type(&self, globals: &Globals<'_>, ty: &Type) -> bool {
        tick();
        match (self, ty) {
            (Instance::Opaque, _) => is_opaque(globals, ty),
            (Instance::Object(object), Type::Box(boxed)) => confirm(globals, object, boxed),
            (Instance::Tuple(components), _) => {
                let types = ty.components(components.first().and_then(Instance::object)).unwrap_or_default();
                components.len() == types.len()
                    && components.iter().zip(types.iter()).all(|(component, ty)| component.has_type(globals, ty))
            }
            (Instance::Constructor(constructor, arguments), _) => (globals.type_of(*constructor))
                .and_then(|own| confirm_arguments(globals, own, arguments))
                .is_some_and(|found| Store::default().equal_types(globals, &found, ty)),
            _ => false,
        }
    }
}

/// The type of a function applied to these arguments, if they are well typed.
pub(crate) fn confirm_arguments(globals: &Globals<'_>, function: &Type, arguments: &[Instance]) -> Option<Type> {
    let (types, result) = argument_types(function, arguments.iter().map(Instance::object))?;
    arguments.iter().zip(&types).all(|(argument, ty)| argument.has_type(globals, ty)).then_some(result)
}

/// The values of some solved variables, if they are closed and well typed. Each must follow those in its type.
pub(crate) fn confirm_objects(globals: &Globals<'_>, store: &Store, variables: &[Var]) -> Option<Vec<Object>> {
    let confirmed = |&variable: &Var| {
        let object = store.normalize(&store.object(variable));
        let ty = store.normalize(&store[variable].ty);
        let is_closed = !store.mentions(&object, &mut |_| true) && !store.mentions(&ty, &mut |_| true);
        (is_closed && confirm(globals, &object, &ty)).then_some(object)
    };
    variables.iter().map(confirmed).collect()
}

/// `· ⊢ C ⇐ U`
fn confirm(globals: &Globals<'_>, object: &Object, ty: &MetaType) -> bool {
    Kernel::new(globals, &mut *Store::default(), &|_| None, Site::default()).check_object(object, ty).is_ok()
}
