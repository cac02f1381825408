//! Which arguments a totality annotation measures.

use beluga_resolve::hir::{self, Measure};

use super::Elaborator;
use crate::core::{Arguments, Measured, Span, Type};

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
                    is_meta: is_meta(ty, *position),
                    name: Some(name.clone()),
                };
                return Some(components.iter().map(measured).collect());
            }
            Measure::Named { arguments, .. } => {
                format!(
                    "this measure lists {arguments} arguments, but the function has {count}, of which \
                     {implicit} are implicit"
                )
            }
            Measure::Numeric(numbers) => {
                let measured = |(_, number): &(Span, u32)| {
                    let position = *explicit.get(number.checked_sub(1)? as usize)?;
                    Some(Measured { position, is_implicit: false, is_meta: is_meta(ty, position), name: None })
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

fn is_meta(ty: &Type, position: u32) -> bool {
    match (ty, position) {
        (Type::Arrow(_, rest) | Type::Pi(_, rest), 1..) => is_meta(rest, position - 1),
        _ => matches!(ty, Type::Pi(..)),
    }
}
