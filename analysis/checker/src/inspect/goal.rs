//! The goal at a place, with its hypotheses.

use rustc_hash::FxHashSet;

use crate::core::{Globals, MetaType, Name, Store, Type, Var};
use crate::elaborate::{Entry, Scope, Site, Subject};
use crate::print::Printer;

pub(crate) struct Hypothesis {
    pub name: Name,
    pub ty: String,
}

/// The meta-level hypotheses in scope, each after those of its type. The scope must have been replayed.
pub(crate) fn meta_hypotheses(store: &Store, scope: &Scope) -> Vec<Var> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for entry in scope.entries().collect::<Vec<_>>().into_iter().rev() {
        if let Entry::Meta { variable, .. } = entry {
            store.collect(&store.object(*variable), &mut seen, &mut found);
        }
    }
    found.retain(|&variable| !store[variable].flexible);
    found
}

/// The goal of a site, as a computation-level type.
pub(crate) fn goal_type(site: &Site) -> Option<Type> {
    match &site.subject {
        Subject::Goal(ty) => Some(ty.clone()),
        Subject::LfGoal(context, ty) => Some(Type::Box(MetaType::Term(context.clone(), ty.clone()))),
        _ => None,
    }
}

/// The message of a hole.
pub(crate) fn describe_hole(globals: &Globals<'_>, store: &mut Store, site: &Site) -> String {
    let mark = store.mark();
    site.scope.replay(store);
    let names = site.scope.names(store);
    let metas: Vec<(Var, MetaType)> = meta_hypotheses(store, &site.scope)
        .into_iter()
        .map(|variable| (variable, store[variable].ty.clone()))
        .collect();
    let mut printer = Printer::new(globals, store, names.clone());
    let mut hypotheses: Vec<Hypothesis> = metas
        .iter()
        .map(|(variable, ty)| Hypothesis { name: printer.meta_name(*variable), ty: printer.meta_type(ty) })
        .collect();
    for (value, name) in names.values() {
        let ty = site.scope.entries().find_map(|entry| match entry {
            Entry::Value { value: other, ty, .. } if *other == value => Some(ty),
            _ => None,
        });
        hypotheses.extend(ty.map(|ty| Hypothesis { name: name.clone(), ty: printer.ty(ty) }));
    }
    let goal = printer.ty(&goal_type(site).unwrap_or(Type::Error));
    store.rollback(mark);
    let headline = format!("hole `{}` has the goal {goal}", site.hole.as_deref().unwrap_or("?"));
    hypotheses.iter().fold(headline, |message, Hypothesis { name, ty }| format!("{message}\n{name} : {ty}"))
}
