//! Which families can occur in the terms of another.
//!
//! Each constant and each assumption is a rule: a term of its target family can contain terms of its argument
//! families. Local assumptions of higher-order arguments are rules too.

use std::collections::BTreeSet;

use crate::*;

pub type Families = rustc_hash::FxHashSet<DeclId>;
type Rule = (DeclId, DeclId);

/// What the signature alone says about one family.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Subordination {
    /// The families that can occur in its terms or in their types, itself included.
    families: BTreeSet<DeclId>,
    /// Rules met on the way, which an assumption elsewhere may bring into play.
    rules: BTreeSet<Rule>,
    /// The family that it is about, unless something on the way was faulty.
    pub(crate) subject: Option<DeclId>,
}

/// Computes the families that terms of `family` can contain. Its constructors must all be declared.
pub fn subordination(globals: &Globals, family: DeclId) -> Subordination {
    let (store, mut found) = (Store::<()>::default(), Subordination::default());
    let mut pending = vec![family];
    while let Some(family) = pending.pop() {
        if found.families.insert(family) {
            let mut rules = Vec::new();
            for &constant in std::iter::once(&family).chain(globals.members(family)) {
                if let Some((classifier, _)) = globals.lf(constant) {
                    add_rules(&store, Some(family), classifier, &mut rules);
                }
            }
            found.rules.extend(rules);
        }
        if pending.is_empty() {
            let awakened = found.rules.iter().filter(|(target, _)| found.families.contains(target));
            pending.extend(awakened.map(|rule| rule.1).filter(|argument| !found.families.contains(argument)));
        }
    }
    let Subordination { families, rules, .. } = &mut found;
    rules.retain(|(target, _)| !families.contains(target));
    found.subject = (!globals.met_fault()).then_some(family);
    found
}

/// Adds the rules of a constant or assumption of type `ty`. It is false if part of the type is unknown.
/// Every nested domain counts as an assumption, so that the types of what strengthening keeps mention only what it keeps.
fn add_rules(store: &Store<impl Notes>, target: Option<DeclId>, ty: &Term, rules: &mut Vec<Rule>) -> bool {
    tick();
    let ty = store.peek(ty);
    match ty.kind() {
        TermKind::Pi(_, domain, codomain) => {
            let arguments = targets(store, domain);
            rules.extend(target.into_iter().flat_map(|target| arguments.iter().map(move |&other| (target, other))));
            add_assumption(store, domain, rules) & add_rules(store, target, codomain, rules)
        }
        TermKind::Sigma(fields) => {
            fields.iter().fold(true, |known, (_, field)| add_assumption(store, field, rules) & known)
        }
        TermKind::Root(root) => root.constant().is_some(),
        _ => matches!(ty.kind(), TermKind::Type),
    }
}

fn add_assumption(store: &Store<impl Notes>, ty: &Term, rules: &mut Vec<Rule>) -> bool {
    add_rules(store, store.target(ty), ty, rules)
}

/// The family of a type, or those of the fields of a block.
fn targets(store: &Store<impl Notes>, ty: &Term) -> Vec<DeclId> {
    let ty = store.peek(ty);
    match ty.kind() {
        TermKind::Sigma(fields) => fields.iter().flat_map(|(_, field)| targets(store, field)).collect(),
        TermKind::Pi(_, _, codomain) => targets(store, codomain),
        _ => ty.target().into_iter().collect(),
    }
}

/// The families that can occur in a term of some type in some context.
pub struct Relevance<'a> {
    parts: Vec<&'a Subordination>,
}

impl<'a> Relevance<'a> {
    /// `None` if part of the context or type, or the schema, is not known yet.
    pub fn of(globals: &'a Globals<'_>, store: &Store<impl Notes>, context: &Ctx, ty: &Term) -> Option<Self> {
        let flat = store.flatten(context);
        let mut rules = Vec::new();
        let mut known = add_rules(store, None, ty, &mut rules);
        for (_, assumption) in &flat.entries {
            known &= add_assumption(store, assumption, &mut rules);
        }
        if let Some(head) = flat.head {
            let MetaType::Context(Some(schema)) = store[head].ty else { return None };
            for element in globals.schema(schema)? {
                known &= add_assumption(store, &element.body, &mut rules);
            }
        }
        let mut relevance = Relevance { parts: Vec::new() };
        let mut pending = targets(store, ty);
        while let Some(family) = pending.pop() {
            if !relevance.includes(family) {
                let part = globals.subordination(family);
                rules.extend(&part.rules);
                relevance.parts.push(part);
                pending.extend(rules.iter().filter(|(target, _)| relevance.includes(*target)).map(|rule| rule.1));
            }
        }
        known.then_some(relevance)
    }

    pub fn families(&self) -> impl Iterator<Item = DeclId> {
        self.parts.iter().flat_map(|part| part.families.iter().copied())
    }

    pub fn includes(&self, family: DeclId) -> bool {
        self.parts.iter().any(|part| part.families.contains(&family))
    }

    /// Whether an assumption of this type can occur.
    pub fn admits(&self, store: &Store<impl Notes>, ty: &Term) -> bool {
        targets(store, ty).into_iter().any(|family| self.includes(family))
    }
}
