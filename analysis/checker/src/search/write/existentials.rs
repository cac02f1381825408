//! Values and patterns of existential types: flat tuples, without their implicit witnesses.

use super::{Detail, Writer};
use crate::core::{Object, Pattern, Type, written_components};
use crate::print::{Text, parts};
use crate::search::proof::{Local, Match, Value, Witness};
use crate::search::terms::variable_of;

fn has_witness(ty: &Type) -> bool {
    match ty {
        Type::Tuple(components) => components.iter().any(has_witness),
        _ => matches!(ty, Type::Exists(..)),
    }
}

fn unpacks(step: &Match) -> bool {
    matches!(step.pattern, Pattern::Tuple(_)) && has_witness(&step.ty)
}

impl Writer<'_, '_> {
    /// The pattern of a step as it is written, a type that has the same form, and the variables that it names.
    pub(super) fn written(&self, step: &Match) -> (Pattern, Type, Vec<Local>) {
        if !unpacks(step) {
            return (step.pattern.clone(), step.ty.clone(), step.binds.clone());
        }
        let mut named = Vec::new();
        let (pattern, ty) = self.flattened(step, &step.pattern, &step.ty, &mut named);
        (pattern, ty, named)
    }

    fn flattened(&self, step: &Match, pattern: &Pattern, ty: &Type, named: &mut Vec<Local>) -> (Pattern, Type) {
        let local = match pattern {
            Pattern::Tuple(_) => {
                let (written, before) = (written_components(pattern, ty, parts, Pattern::object), named.len());
                let (parts, types): (Vec<_>, Vec<_>) =
                    written.iter().map(|(part, ty)| self.flattened(step, part, ty, named)).unzip();
                let pattern = if named.len() > before { Pattern::Tuple(parts) } else { Pattern::Wildcard };
                return (pattern, Type::Tuple(types.into()));
            }
            Pattern::Variable(value) => Some(Local::Value(*value)),
            _ => pattern.object().and_then(variable_of).map(Local::Meta),
        };
        let local = local.filter(|&local| !self.unused.contains(&(std::ptr::from_ref(step), local)));
        named.extend(local);
        (if local.is_some() { pattern.clone() } else { Pattern::Wildcard }, ty.clone())
    }

    /// Notes which names of a `pattern` occur only once in it and its `body`. No name shadows another.
    pub(super) fn note_unused<'t>(
        &mut self,
        step: &Match,
        pattern: &'t str,
        body: impl Iterator<Item = &'t str> + Clone,
    ) {
        if !unpacks(step) {
            return;
        }
        let texts = body.chain([pattern]);
        let words = texts.flat_map(|text| text.split(|it: char| it.is_whitespace() || "()[]<>,.;:".contains(it)));
        for (name, local) in self.scope.names.iter().filter(|(_, local)| step.binds.contains(local)) {
            if words.clone().filter(|word| word == name).count() == 1 {
                self.unused.insert((std::ptr::from_ref(step), *local));
            }
        }
    }

    /// The components of a value that follows some witnesses, or of one that has them.
    pub(super) fn components(&mut self, value: &Value) -> Vec<Text> {
        match value {
            Value::Packed(witness, value) if !witness.is_implicit => {
                std::iter::once(self.witness(witness)).chain(self.components(value)).collect()
            }
            Value::Packed(witness, value) => {
                let components = self.components(value);
                // Only an annotation can give an implicit witness that the value does not determine.
                match self.annotation_for(&witness.body) {
                    Some(ty) => vec![Text::atom(format!("({} : {ty})", Text::tuple(components).loose()))],
                    None => components,
                }
            }
            Value::Tuple(parts) => parts.iter().map(|part| self.value(part)).collect(),
            _ => vec![self.value(value)],
        }
    }

    /// One that can be inferred is written only if all of it has names.
    fn witness(&mut self, witness: &Witness) -> Text {
        let (is_needed, missing) = (!witness.is_inferable || self.detail > Detail::Least, self.missing.len());
        let shown = self.shown(&witness.object, is_needed || !matches!(witness.object, Object::Term(_)));
        let is_nameless = self.has_blank(&shown) || self.missing.len() > missing;
        self.missing.truncate(missing);
        if is_nameless && !is_needed { Text::atom("_") } else { self.object(&witness.object, &witness.ty, is_needed) }
    }
}
