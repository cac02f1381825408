//! Patterns and copatterns, with fresh names for their variables.

use super::{Printer, Text, Tightness};
use crate::core::{
    Argument, Arguments, Copattern, DeclId, MetaType, Name, Parameter, Pattern, Telescope, Term, TermKind, Type, Var,
    written_components,
};

/// The components of a pattern that is a tuple.
pub(crate) fn parts(pattern: &Pattern) -> Option<&[Pattern]> {
    if let Pattern::Tuple(parts) = pattern { Some(parts) } else { None }
}

/// A tuple of type `ty`, with the same text for each explicit `witness` and for each other `value`.
pub(crate) fn outline(mut ty: &Type, witness: &str, value: &str) -> String {
    let mut components = Vec::new();
    while let Type::Exists(binder, body) = ty {
        components.extend((!binder.implicit).then(|| Text::atom(witness)));
        ty = body;
    }
    let count = if let Type::Tuple(types) = ty { types.len() } else { 1 };
    components.extend((0..count).map(|_| Text::atom(value)));
    Text::tuple(components).1
}

/// `mlam X, Y ⇒ fn a ⇒ `, from the keyword and the name of each binder.
pub(crate) fn binder_runs(binders: &[(&str, Name)]) -> String {
    let run = |run: &[(&str, Name)]| {
        format!("{} {} ⇒ ", run[0].0, run.iter().map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "))
    };
    binders.chunk_by(|one, other| one.0 == other.0).map(run).collect()
}

impl Text {
    /// Of one component, it is that component.
    pub fn tuple(mut components: Vec<Text>) -> Text {
        if components.len() == 1 {
            return components.remove(0);
        }
        Text::atom(format!("({})", components.into_iter().map(|text| text.1).collect::<Vec<_>>().join(", ")))
    }
}

impl Printer<'_> {
    /// The left side of a clause of a `fun` of type `ty`, or if `is_case` the one pattern of a branch.
    pub fn copatterns(&mut self, copatterns: &[Copattern], ty: &Type, is_case: bool) -> String {
        let (mut telescope, mut pieces) = (Telescope::new(ty.clone()), Vec::new());
        for copattern in copatterns {
            match copattern {
                Copattern::Argument(argument) => {
                    let tightness = if is_case { Tightness::Binder } else { Tightness::Atom };
                    pieces.extend(self.argument(argument, &mut telescope).map(|text| text.at_least(tightness)));
                }
                Copattern::Observe(observation, objects) => {
                    pieces.push(format!(".{}", self.globals.environment.notation(*observation).name));
                    telescope = Telescope::new(self.globals.type_of(*observation).cloned().unwrap_or(Type::Error));
                    objects.iter().for_each(|object| telescope.supply(object.clone()));
                    telescope.skip();
                }
            }
        }
        let mut declared = Vec::new();
        for (parameter, field) in std::mem::take(&mut self.projected) {
            if self.needs_declaration(parameter, field) && !declared.contains(&parameter) {
                let ty = self.meta_type(&self.store[parameter].ty.clone());
                pieces.insert(declared.len(), format!("{{{} : {ty}}}", self.meta_name(parameter)));
                declared.push(parameter);
            }
        }
        pieces.join(" ")
    }

    /// Whether several blocks of a schema have such a field, so that a projection does not tell which one is meant.
    fn needs_declaration(&self, parameter: Var, field: u32) -> bool {
        let family = |block: &Term| match self.store.whnf(block).kind() {
            TermKind::Sigma(fields) => self.store.target(&fields.get(field as usize)?.1),
            _ => None,
        };
        let MetaType::Parameter(context, block) = &self.store[parameter].ty else { return false };
        let Some(MetaType::Context(Some(schema))) = self.store.flatten(context).head.map(|head| &self.store[head].ty)
        else {
            return false;
        };
        let elements = self.globals.schema(*schema).unwrap_or_default();
        elements.iter().filter(|element| family(&element.body) == family(block)).count() > 1
    }

    /// It is `None` for an implicit argument.
    fn argument(&mut self, argument: &Argument, telescope: &mut Telescope) -> Option<Text> {
        match (argument, telescope.parameter()?) {
            (Argument::Meta(object), Parameter::Meta(binder, ty)) => {
                telescope.supply(object.clone());
                (!binder.implicit).then(|| Text::atom(self.object(object, &ty)))
            }
            (Argument::Value(pattern), Parameter::Value(ty)) => {
                telescope.skip();
                Some(self.pattern(pattern, &ty))
            }
            _ => None,
        }
    }

    fn pattern(&mut self, pattern: &Pattern, ty: &Type) -> Text {
        match (pattern, ty) {
            (Pattern::Box(object), Type::Box(boxed)) => Text::atom(self.object(object, boxed)),
            (Pattern::Tuple(_), Type::Tuple(_) | Type::Exists(..)) => {
                let written = written_components(pattern, ty, parts, Pattern::object);
                Text::tuple(written.iter().map(|(inner, ty)| self.pattern(inner, ty)).collect())
            }
            (Pattern::Constructor(constructor, arguments), _) => {
                let mut telescope = Telescope::new(self.globals.type_of(*constructor).cloned().unwrap_or(Type::Error));
                let arguments = arguments.iter().filter_map(|inner| self.argument(inner, &mut telescope)).collect();
                self.application(*constructor, arguments)
            }
            _ => Text::atom(self.value_name(ty).as_str()),
        }
    }

    /// A constructor applied to holes for its explicit arguments.
    pub fn constructor_with_holes(&self, constructor: DeclId) -> String {
        let plicities = self.globals.type_of(constructor).into_iter().flat_map(Type::plicities);
        self.application(constructor, plicities.filter(|implicit| !implicit).map(|_| Text::atom("?")).collect()).1
    }

    /// A fresh name for a computation-level variable of this type.
    pub fn value_name(&mut self, ty: &Type) -> Name {
        let initial = |family: DeclId| self.globals.get(family)?.name.chars().next().filter(char::is_ascii_alphabetic);
        let wanted = match ty {
            Type::Data(family, _) => match self.globals.environment.notation(*family).meta_hint {
                Some(hint) => hint.to_string(),
                None => initial(*family).unwrap_or('d').to_string(),
            },
            Type::Box(boxed) => boxed.classifier().map_or("s".to_owned(), |ty| self.hint(ty, true)),
            Type::Arrow(..) | Type::Pi(..) => "f".to_owned(),
            Type::Tuple(_) | Type::Exists(..) => "p".to_owned(),
            Type::Sort | Type::Error => "x".to_owned(),
        };
        // One letter cannot be a keyword.
        self.fresh_name(&wanted.chars().take(1).flat_map(char::to_lowercase).collect::<String>())
    }
}
