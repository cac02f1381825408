//! Which arguments a totality annotation measures.

use beluga_resolve::hir::{self, Measure};
use rustc_hash::FxHashSet;

use super::Elaborator;
use crate::core::{Measured, MetaType, Parameter, Span, Store, Telescope, Type, Var};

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
                let order = written_order(ty);
                let measured = |(_, name, position): &(Span, hir::Name, u32)| Measured {
                    position: *position,
                    as_written: *order.get(*position as usize).unwrap_or(position),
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
                    Some(Measured { position, as_written: position, name: None })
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

/// The positions of the arguments, in the order in which the type as written first mentions them.
fn written_order(ty: &Type) -> Vec<u32> {
    let (mut store, mut telescope) = (Store::default(), Telescope::new(ty.clone()));
    let (mut seen, mut mentioned, mut positions) = (FxHashSet::default(), Vec::new(), Vec::<Var>::new());
    while let Some(parameter) = telescope.parameter() {
        let variable = match parameter {
            Parameter::Meta(binder, ty) => {
                let is_written = !binder.implicit || matches!(ty, MetaType::Context(_));
                let variable = store.declare(binder.name.clone(), ty);
                if is_written {
                    store.collect(&store.object(variable), &mut seen, &mut mentioned);
                }
                telescope.supply(store.object(variable));
                variable
            }
            Parameter::Value(ty) => {
                store.collect(&ty, &mut seen, &mut mentioned);
                telescope.skip();
                mentioned.push(store.declare(Default::default(), MetaType::error()));
                mentioned[mentioned.len() - 1]
            }
        };
        positions.push(variable);
    }
    let position = |variable: &Var| positions.iter().position(|other| other == variable).map(|found| found as u32);
    mentioned.iter().filter_map(position).collect()
}
