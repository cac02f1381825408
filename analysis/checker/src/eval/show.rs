//! Values in source syntax. A function has none, so it is shown as `<function>`, and codata as `<codata>`.

use super::value::Value;
use crate::core::{DeclId, Parameter, Telescope, Type, tick, written_components};
use crate::print::{Printer, Text, Tightness};

pub(super) fn value(printer: &mut Printer<'_>, value: &Value, ty: &Type) -> String {
    text(printer, value, ty).at_least(Tightness::Binder)
}

/// The arguments and observations that something of type `ty` was given.
pub(super) fn uses(printer: &mut Printer<'_>, uses: &[Value], ty: &Type) -> String {
    let tightness = if uses.len() == 1 { Tightness::Binder } else { Tightness::Atom };
    let (mut telescope, mut pieces) = (Telescope::new(ty.clone()), Vec::new());
    for next in uses {
        if let (Value::Applied(observation, objects), None) = (next, telescope.parameter()) {
            pieces.push(format!(".{}", printer.globals.environment.notation(*observation).name));
            telescope = arguments(printer, *observation, objects).1;
            telescope.skip();
        } else {
            pieces.extend(argument(printer, next, &mut telescope).map(|text| text.at_least(tightness)));
        }
    }
    pieces.join(" ")
}

fn text(printer: &mut Printer<'_>, value: &Value, ty: &Type) -> Text {
    tick();
    if !printer.take_room() {
        return Text::atom("…");
    }
    match (value, ty) {
        (Value::Object(object), Type::Box(boxed)) => Text::atom(printer.object(object, boxed)),
        (Value::Applied(constructor, given), _) => {
            let shown = arguments(printer, *constructor, given).0;
            printer.application(*constructor, shown)
        }
        (Value::Tuple(_), Type::Tuple(_) | Type::Exists(..)) => {
            let written = written_components(value, ty, Value::components, Value::object);
            Text::tuple(written.iter().map(|(inner, ty)| text(printer, inner, ty)).collect())
        }
        (_, Type::Data(..)) => Text::atom("<codata>"),
        _ => Text::atom("<function>"),
    }
}

/// The explicit arguments of a constructor or an observation, and what is left of its type.
fn arguments(printer: &mut Printer<'_>, head: DeclId, given: &[Value]) -> (Vec<Text>, Telescope) {
    let mut telescope = Telescope::new(printer.globals.type_of(head).cloned().unwrap_or(Type::Error));
    (given.iter().filter_map(|next| argument(printer, next, &mut telescope)).collect(), telescope)
}

/// It is `None` for an implicit argument.
fn argument(printer: &mut Printer<'_>, value: &Value, telescope: &mut Telescope) -> Option<Text> {
    match (telescope.parameter()?, value) {
        (Parameter::Value(ty), _) => {
            telescope.skip();
            Some(text(printer, value, &ty))
        }
        (Parameter::Meta(binder, ty), Value::Object(object)) => {
            telescope.supply(object.clone());
            (!binder.implicit).then(|| text(printer, value, &Type::Box(ty)))
        }
        (Parameter::Meta(..), _) => None,
    }
}
