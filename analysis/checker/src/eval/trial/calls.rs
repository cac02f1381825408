//! Whether each call is well typed, and smaller than the call of the same function that it descends from.
//!
//! A call descends from the one whose body has it in writing, even if that one has returned a closure by then.

use super::size::size;
use super::watch::Watch;
use crate::core::{DeclId, Object, Store, Type};
use crate::enumerate::{argument_types, confirm_arguments, is_opaque};
use crate::eval::machine::Stop;
use crate::eval::value::{Value, Values};
use crate::eval::{show, shown};

/// No recursion on arguments as small as ours is this deep, if it ends.
const DEPTH_LIMIT: u32 = 1_000;

pub(super) struct Call {
    function: DeclId,
    arguments: Values,
    /// The sizes of the measured arguments, if they are known and are claimed to decrease.
    sizes: Option<Vec<u128>>,
    /// The call that it descends from, if that is of the same group, and the length of that chain.
    caller: Option<usize>,
    depth: u32,
}

impl Watch<'_, '_> {
    /// Checks and records a call with all its arguments, and gives its number.
    pub(super) fn enter(&mut self, function: DeclId, arguments: Values, caller: Option<usize>) -> Result<usize, Stop> {
        let globals = self.globals;
        let ty = globals.type_of(function).unwrap_or(&Type::Error);
        let text = |arguments: &[Value]| {
            let given = shown(globals, &|printer| show::uses(printer, arguments, ty));
            format!("`{}`", format!("{} {given}", globals.environment.notation(function).name).trim_end())
        };
        let instances: Vec<_> = arguments.iter().map(|argument| self.instance(argument)).collect();
        if confirm_arguments(globals, ty, &instances).is_none() {
            return Err(self.blame("ill-typed", format!("the call {} is ill typed", text(&arguments))));
        }
        let (types, _) = argument_types(ty, arguments.iter().map(Value::object)).unwrap_or((Vec::new(), Type::Error));
        let claim = (self.claims)(function);
        let group = claim.map_or(&[][..], |claim| claim.group);
        let caller = caller.filter(|&caller| group.iter().any(|(id, _)| *id == self.calls[caller].function));
        // A guarded call may repeat its arguments for as long as it is observed.
        let is_lazy =
            group.iter().any(|(id, _)| globals.type_of(*id).is_some_and(|ty| is_opaque(globals, ty.result())));
        let is_measured = !is_lazy && claim.is_some_and(|claim| !claim.is_misstated);
        let own = group.iter().find(|(id, _)| is_measured && *id == function);
        let sizes = own.and_then(|(_, totality)| {
            let positions = totality.measure().iter().map(|measured| measured.position as usize);
            positions.map(|position| size(self, arguments.get(position)?, types.get(position)?)).collect()
        });

        let chain = std::iter::successors(caller, |&call| self.calls[call].caller).map(|call| &self.calls[call]);
        let mut earlier = chain.filter(|call| call.function == function).peekable();
        let depth = caller.map_or(0, |caller| self.calls[caller].depth + 1);
        let fault = match (earlier.peek().and_then(|last| Some((last.sizes.as_ref()?, &last.arguments))), &sizes) {
            (Some((before, last)), Some(now)) => (now >= before).then(|| {
                let (call, last) = (text(&arguments), text(last));
                ("not-smaller", format!("{last}, of size {before:?}, leads to {call}, of size {now:?}"))
            }),
            _ if depth > DEPTH_LIMIT => Some(("endless", format!("the recursion is over {DEPTH_LIMIT} calls deep"))),
            _ => (!is_lazy && earlier.any(|call| all_same(&call.arguments, &arguments)))
                .then(|| ("endless", format!("{} leads to itself", text(&arguments)))),
        };
        if let Some((kind, description)) = fault {
            return Err(self.blame(kind, description));
        }
        self.calls.push(Call { function, arguments, sizes, caller, depth });
        Ok(self.calls.len() - 1)
    }
}

/// It may be false of equal values, and is of any two closures.
fn all_same(left: &[Value], right: &[Value]) -> bool {
    let same = |pair: (&Value, &Value)| match pair {
        (Value::Object(Object::Term(left)), Value::Object(Object::Term(right))) => {
            Store::default().equal_terms(left, right)
        }
        (Value::Object(left), Value::Object(right)) => left == right,
        (Value::Applied(one, left), Value::Applied(other, right)) => one == other && all_same(left, right),
        (Value::Tuple(left), Value::Tuple(right)) => all_same(left, right),
        (Value::External(left), Value::External(right)) => left == right,
        _ => false,
    };
    left.len() == right.len() && left.iter().zip(right).all(same)
}
