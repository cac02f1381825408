//! A counterexample in the author's notation.

use super::conjecture::Conjecture;
use super::forms::Rules;
use super::hunt::Instance;
use super::{Assignment, Counterexample};
use crate::core::{Argument, Copattern, Mappable, MetaType, Object, Parameter, Pattern, Store, Telescope, Type};
use crate::print::{Names, Printer};

/// As that of a statement. Unless it is certain, `steps` is the length of the search for its conclusion.
pub(super) fn show(
    rules: &Rules<'_>,
    conjecture: &Conjecture,
    instance: &Instance,
    steps: Option<u64>,
) -> Counterexample {
    let store = &mut Store::default();
    let derivations = derivations(rules, store, conjecture);
    let mut printer = Printer::new(rules.globals, store, Names::default());
    (printer.parts_operators, printer.marks_choices) = (true, true);

    let (mut variables, mut premises, mut contexts) = (Vec::new(), Vec::new(), Vec::new());
    let (mut telescope, mut names) = (Telescope::new(conjecture.ty.clone()), conjecture.values.iter().cloned());
    for (argument, is_derivation) in instance.arguments.iter().zip(derivations) {
        match (argument, telescope.parameter()) {
            (Argument::Meta(object), Some(Parameter::Meta(binder, ty))) => {
                telescope.supply(object.clone());
                let (name, value) = (binder.name.clone(), printer.object(object, &ty));
                let assignment = Assignment { name, ty: printer.meta_type(&ty), value };
                if is_derivation {
                    premises.push(assignment);
                } else if !matches!(binder.name.as_str(), "" | "_") {
                    if matches!(object, Object::Ctx(_)) && assignment.value != "[]" {
                        contexts.push(assignment.clone());
                    }
                    variables.push(assignment);
                }
            }
            (Argument::Value(pattern), Some(Parameter::Value(ty))) => {
                telescope.skip();
                let value = match pattern {
                    Pattern::Variable(_) => "impossible".to_owned(),
                    _ => {
                        let function = Type::arrow(ty.clone(), Type::Sort);
                        printer.copatterns(&[Copattern::Argument(argument.clone())], &function, true)
                    }
                };
                let name = names.next().filter(|name| name != "_").unwrap_or_default();
                premises.push(Assignment { name, ty: printer.ty(&ty), value });
            }
            _ => {}
        }
    }
    let (mut telescope, mut choices) = (Telescope::new(instance.conclusion.clone()), Vec::new());
    for _ in 0..conjecture.choices {
        if let Some(Parameter::Meta(binder, ty)) = telescope.parameter() {
            let choice = printer.store.declare(binder.name.clone(), ty);
            printer.store[choice].flexible = true;
            choices.push(printer.meta_name(choice));
            telescope.supply(printer.store.object(choice));
        }
    }
    let mut conclusion = printer.ty(&telescope.rest());

    contexts.sort_by_key(|context| std::cmp::Reverse(context.value.len()));
    let others = variables.iter_mut().filter(|it| contexts.iter().all(|context| context.name != it.name));
    let texts = others.chain(&mut premises).flat_map(|it| [&mut it.ty, &mut it.value]);
    texts.chain([&mut conclusion]).for_each(|text| contexts.iter().for_each(|context| abbreviate(text, context)));
    let mut verdict = match steps {
        Some(steps) => format!("was not derived in a search that tried {steps} rules"),
        None => "has no derivation".to_owned(),
    };
    if !choices.is_empty() {
        verdict += &format!(", for any {}", choices.join(", "));
    }
    Counterexample { hole: None, is_certain: steps.is_none(), variables, premises, conclusion, verdict, place: None }
}

/// Writes the name of a context wherever a box starts with its declarations.
fn abbreviate(text: &mut String, Assignment { name, value, .. }: &Assignment) {
    let declarations = value.strip_suffix(']').unwrap_or(value);
    for next in [" ⊢", ",", "]"] {
        *text = text.replace(&format!("{declarations}{next}"), &format!("[{name}{next}"));
    }
}

/// For each argument, whether it is a meta-level derivation that nothing else mentions.
fn derivations(rules: &Rules<'_>, store: &mut Store, conjecture: &Conjecture) -> Vec<bool> {
    let mut telescope = Telescope::new(conjecture.ty.clone());
    let is_derivation = |_| {
        let Some(Parameter::Meta(binder, ty)) = telescope.parameter() else {
            telescope.skip();
            return false;
        };
        let is_judgement = matches!(&ty, MetaType::Term(_, ty) if !rules.is_plain(store, ty));
        let variable = store.declare(binder.name.clone(), ty);
        telescope.supply(store.object(variable));
        is_judgement && !telescope.rest().any_variable(&mut |other| other == variable)
    };
    (0..conjecture.arity).map(is_derivation).collect()
}
