//! Which arguments a totality annotation measures.

use beluga_resolve::hir::{self, Measure};
use rustc_hash::FxHashSet;

use super::Elaborator;
use crate::core::{Measured, MetaType, Parameter, Span, Store, Telescope, Type};

impl Elaborator<'_> {
    /// It is `None` if the measure does not fit a function of type `ty`.
    pub(super) fn measure(&mut self, span: Span, written: &Measure, ty: &Type) -> Option<Vec<Measured>> {
        let plicities: Vec<bool> = ty.plicities().collect();
        let explicit: Vec<u32> =
            (0..).zip(&plicities).filter(|(_, implicit)| !**implicit).map(|(position, _)| position).collect();
        let (count, implicit) = (plicities.len(), plicities.len() - explicit.len());
        let message = match written {
            Measure::None => return Some(Vec::new()),
            Measure::Error => return None,
            Measure::Named { components, arguments } if *arguments as usize <= count => {
                let measured = |(_, name, position): &(Span, hir::Name, u32)| Measured {
                    position: *position,
                    is_implicit: plicities.get(*position as usize) == Some(&true),
                    is_slip: is_slip(ty, *position as usize, name),
                    name: Some(name.clone()),
                };
                return Some(components.iter().map(measured).collect());
            }
            Measure::Named { arguments, .. } => {
                format!(
                    "this measure lists {arguments} arguments, but the function has {count}, of which {implicit} are implicit"
                )
            }
            Measure::Numeric(numbers) => {
                let measured = |(_, number): &(Span, u32)| {
                    let position = *explicit.get(number.checked_sub(1)? as usize)?;
                    Some(Measured { position, is_implicit: false, is_slip: false, name: None })
                };
                if let Some(measure) = numbers.iter().map(measured).collect() {
                    return Some(measure);
                }
                format!(
                    "a numeric measure counts the explicit arguments from 1, and the function has {}",
                    explicit.len()
                )
            }
        };
        self.error(span, "termination/bad-measure", message);
        None
    }
}

/// Whether the argument at `position` is an implicit one that a measure called `name` is evidently not about.
/// It is a context, or `name` is that of the argument which stands at `position` in the type as written.
fn is_slip(ty: &Type, position: usize, name: &str) -> bool {
    let (mut store, mut telescope) = (Store::default(), Telescope::new(ty.clone()));
    let (mut seen, mut as_written, mut measured) = (FxHashSet::default(), Vec::new(), None);
    for index in 0.. {
        match telescope.parameter() {
            Some(Parameter::Meta(binder, ty)) => {
                let is_context = matches!(ty, MetaType::Context(_));
                let variable = store.declare(binder.name.clone(), ty);
                if !binder.implicit || is_context {
                    store.collect(&store.object(variable), &mut seen, &mut as_written);
                }
                if index == position && binder.implicit {
                    measured = Some((variable, is_context));
                }
                telescope.supply(store.object(variable));
            }
            Some(Parameter::Value(ty)) => {
                store.collect(&ty, &mut seen, &mut as_written);
                as_written.push(store.declare(Default::default(), MetaType::error()));
                telescope.skip();
            }
            None => break,
        }
    }
    measured.is_some_and(|(measured, is_context)| {
        is_context
            || as_written
                .get(position)
                .is_some_and(|&meant| meant != measured && store[meant].name.eq_ignore_ascii_case(name))
    })
}
