//! The size of a closed value: the heads of a term when η-long, the length of a context or of a substitution, and the
//! constructors of data with all their arguments.

use super::parts;
use super::watch::{GENERATIONS, Watch};
use crate::core::{Ctx, Globals, Head, MetaType, Object, Store, Term, TermKind, Type, tick};
use crate::enumerate::is_opaque;
use crate::eval::value::Value;

/// An assumed function outweighs its results, which have fewer than this many bits' worth of nodes.
const BITS_PER_GENERATION: u32 = 20;

/// It is `None` if the value contains a function that the program made, whose results are not known, or a pair, whose
/// size is infinite.
pub(super) fn size(watch: &Watch<'_, '_>, value: &Value, ty: &Type) -> Option<u128> {
    let length = |context: &Ctx| Some(u128::from(Store::default().flatten(context).len()));
    match (value, ty) {
        _ if is_opaque(watch.globals, ty) => {
            Some(1 << (BITS_PER_GENERATION * (1 + GENERATIONS - watch.generation(value)?)))
        }
        (Value::Object(Object::Ctx(context)), _) => length(context),
        (Value::Object(_), Type::Box(MetaType::Substitution { domain, .. })) => length(domain),
        (Value::Object(Object::Term(term)), Type::Box(boxed)) => {
            let declarations = Store::default().flatten(boxed.context()).entries;
            let mut context = declarations.into_iter().map(|(_, ty)| ty).collect();
            heads(watch.globals, &mut context, term, boxed.classifier()?)
        }
        (Value::Tuple(components), _) if components.len() == 2 => None,
        _ => parts(watch.globals, value, ty).try_fold(1, |sum, (part, ty)| Some(sum + size(watch, part, &ty)?)),
    }
}

/// Only the arrows and blocks of the types matter, so they are neither shifted nor substituted in.
fn heads(globals: &Globals<'_>, context: &mut Vec<Term>, term: &Term, ty: &Term) -> Option<u128> {
    tick();
    match ty.kind() {
        TermKind::Pi(_, domain, codomain) => {
            context.push(domain.clone());
            let count = heads(globals, context, &term.body(), codomain);
            context.pop();
            count
        }
        TermKind::Sigma(fields) => {
            fields.iter().zip(0..).map(|((_, ty), field)| heads(globals, context, &term.project(field), ty)).sum()
        }
        _ => {
            let root = term.as_root()?;
            let mut rest = match root.head {
                Head::Constant(constant) => globals.lf(constant)?.0.clone(),
                Head::Variable(index) => context.iter().nth_back(index as usize)?.clone(),
                _ => return None,
            };
            if let (TermKind::Sigma(fields), Some(field)) = (rest.kind(), root.projection) {
                rest = fields.get(field as usize)?.1.clone();
            }
            root.spine.iter().try_fold(1, |count, argument| {
                let TermKind::Pi(_, domain, codomain) = rest.kind().clone() else { return None };
                rest = codomain;
                Some(count + heads(globals, context, argument, &domain)?)
            })
        }
    }
}
