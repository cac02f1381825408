//! The goal at a place, with its hypotheses.

use rustc_hash::FxHashSet;

use super::Inspection;
use super::calls::{Caller, Induction, inductions, recursive_calls};
use super::inspection::Reader;
use crate::core::{DeclId, Environment, Erroneous, Globals, MetaType, Name, Span, Store, Totality, Type, ValueId, Var};
use crate::elaborate::{Entry, Scope, Site, Subject, namesake};
use crate::print::{Names, Printer};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GoalView {
    /// The expression or term whose type the goal is.
    pub span: Span,
    /// `?` or `?name`, if that is a hole.
    pub hole: Option<Name>,
    pub goal: String,
    pub hypotheses: Vec<Hypothesis>,
    /// Each call that the measure allows, with its type.
    pub recursive_calls: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hypothesis {
    pub name: Name,
    pub ty: String,
    /// What the enclosing patterns have shown it to be.
    pub value: Option<String>,
    pub kind: HypothesisKind,
    /// Whether the author can name it here.
    pub accessible: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HypothesisKind {
    Meta,
    Value,
    /// An LF variable.
    Bound,
}

/// A goal as it is best read: with parentheses between different infix operators.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sequent {
    pub goal: String,
    pub hypotheses: Vec<Hypothesis>,
    pub inductions: Vec<Induction>,
}

impl Inspection {
    /// The smallest expression or LF term around `span` that has a goal.
    fn site_around(&self, span: Span) -> Option<&Site> {
        let is_informative = |site: &&Site| match goal_type(site) {
            Some(Type::Error) => site.hole.is_some(),
            Some(Type::Box(ty)) if ty.is_error() => site.hole.is_some(),
            other => other.is_some(),
        };
        let around = self.sites.iter().rev().filter(|site| site.span.cover(span) == site.span);
        around.filter(is_informative).min_by_key(|site| site.span.end - site.span.start)
    }

    /// The goal of the smallest expression or LF term around `span`, in a function of the mutual `group`.
    pub fn goal(
        &self,
        environment: &dyn Environment,
        span: Span,
        group: &[(DeclId, Totality)],
        show_implicit: bool,
    ) -> Option<GoalView> {
        let site = self.site_around(span)?;
        self.read(environment, |reader| {
            let (hypotheses, goal, names) = reader.describe(site, show_implicit, false);
            let recursive_calls = (self.body.as_ref())
                .map(|body| recursive_calls(&Caller { reader, site, body, group, names: &names }, show_implicit));
            let (span, hole) = (site.span, site.hole.clone());
            GoalView { span, hole, goal, hypotheses, recursive_calls: recursive_calls.unwrap_or_default() }
        })
    }

    /// The same goal as [`Inspection::goal`], for a person to read.
    pub fn sequent(
        &self,
        environment: &dyn Environment,
        span: Span,
        group: &[(DeclId, Totality)],
        show_implicit: bool,
    ) -> Option<Sequent> {
        let site = self.site_around(span)?;
        self.read(environment, |reader| {
            let (hypotheses, goal, names) = reader.describe(site, show_implicit, true);
            let inductions = (self.body.as_ref())
                .map(|body| inductions(&Caller { reader, site, body, group, names: &names }, show_implicit));
            Sequent { goal, hypotheses, inductions: inductions.unwrap_or_default() }
        })
    }

    pub(super) fn hole(&self, token: u32) -> Option<&Site> {
        self.sites.iter().find(|site| site.hole.is_some() && (site.span.start..site.span.end).contains(&token))
    }
}

impl Reader<'_> {
    /// The hypotheses and the goal of a site, and the names that they were printed with.
    fn describe(
        &mut self,
        site: &Site,
        show_implicit: bool,
        parts_operators: bool,
    ) -> (Vec<Hypothesis>, String, Names) {
        self.at(site, |printer| {
            (printer.show_implicit, printer.parts_operators) = (show_implicit, parts_operators);
            let (hypotheses, goal) = describe(printer, site);
            (hypotheses, goal, printer.names.clone())
        })
    }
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

/// The computation-level hypotheses in scope, outermost first.
pub(crate) fn value_hypotheses(scope: &Scope) -> Vec<(ValueId, Option<&Name>, &Type)> {
    let mut seen = FxHashSet::default();
    let values = scope.entries().filter_map(|entry| match entry {
        Entry::Value { value, name, ty } if seen.insert(*value) => Some((*value, name.as_ref(), ty)),
        _ => None,
    });
    values.collect::<Vec<_>>().into_iter().rev().collect()
}

/// The author's names that patterns have shown to stand for something else, outermost first.
fn refined_names<'s>(printer: &Printer<'_>, scope: &'s Scope) -> Vec<(Var, &'s Name)> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for entry in scope.nameable() {
        match entry {
            Entry::Meta { variable, name: Some(name) } if seen.insert(name) && !is_anonymous(name) => {
                let shown = namesake(printer.store, *variable).and_then(|alias| printer.names.name_of(alias));
                if shown != Some(name) {
                    found.push((*variable, name));
                }
            }
            Entry::Value { name: Some(name), .. } => drop(seen.insert(name)),
            _ => {}
        }
    }
    found.reverse();
    found
}

fn is_anonymous(name: &str) -> bool {
    name.trim_start_matches(['#', '$']) == "_"
}

/// The goal of a site, as a computation-level type.
pub(super) fn goal_type(site: &Site) -> Option<Type> {
    match &site.subject {
        Subject::Goal(ty) => Some(ty.clone()),
        Subject::LfGoal(context, ty) => Some(Type::Box(MetaType::Term(context.clone(), ty.clone()))),
        _ => None,
    }
}

/// The hypotheses and the goal of a site.
fn describe(printer: &mut Printer<'_>, site: &Site) -> (Vec<Hypothesis>, String) {
    let mut all = Vec::new();
    let metas = meta_hypotheses(printer.store, &site.scope);
    let names: Vec<Name> = metas.iter().map(|&variable| printer.meta_name(variable)).collect();
    let goal = goal_type(site).unwrap_or(Type::Error);
    let values = value_hypotheses(&site.scope);
    printer.adopt_binders([&goal].into_iter().chain(values.iter().map(|(.., ty)| *ty)), &metas);
    printer.marks_choices = true;
    for (variable, name) in metas.into_iter().zip(names) {
        let ty = printer.meta_type(&printer.store[variable].ty.clone());
        let accessible = printer.names.is_accessible(variable);
        all.push(Hypothesis { name, ty, value: None, kind: HypothesisKind::Meta, accessible });
    }
    for (variable, name) in refined_names(printer, &site.scope) {
        let ty = printer.meta_type(&printer.store[variable].ty.clone());
        let value = Some(printer.variable_as_object(variable));
        all.push(Hypothesis { name: name.clone(), ty, value, kind: HypothesisKind::Meta, accessible: true });
    }
    for (value, written, ty) in values {
        let visible = printer.names.values().find(|(other, _)| *other == value).map(|(_, name)| name.clone());
        let accessible = visible.is_some();
        let name = visible.unwrap_or_else(|| match written.filter(|name| !is_anonymous(name)) {
            Some(shadowed) => printer.fresh_name(shadowed),
            None => printer.value_name(ty),
        });
        all.push(Hypothesis { name, ty: printer.ty(ty), value: None, kind: HypothesisKind::Value, accessible });
    }
    if let Subject::LfGoal(context, _) = &site.subject {
        let written = printer.store.flatten(context).entries;
        for ((name, ty), (written, _)) in printer.declarations(context).into_iter().zip(written) {
            all.push(Hypothesis { accessible: name == written, name, ty, value: None, kind: HypothesisKind::Bound });
        }
    }
    (all, printer.ty(&goal))
}

const HAS_THE_GOAL: &str = "` has the goal ";

/// The goal that the message of a hole states.
pub fn goal_in_message(message: &str) -> Option<&str> {
    Some(message.lines().next()?.split_once(HAS_THE_GOAL)?.1)
}

/// The message of a hole.
pub(crate) fn describe_hole(globals: &Globals<'_>, store: &mut Store, site: &Site) -> String {
    let mark = store.mark();
    site.scope.replay(store);
    let names = site.scope.names(store);
    let mut printer = Printer::new(globals, store, names);
    printer.parts_operators = true;
    let (hypotheses, goal) = describe(&mut printer, site);
    store.rollback(mark);
    let mut message = format!("hole `{}{HAS_THE_GOAL}{goal}", site.hole.as_deref().unwrap_or("?"));
    // The goal shows the bound variables already.
    let listed = hypotheses.iter().filter(|hypothesis| hypothesis.kind != HypothesisKind::Bound);
    let mut hidden: Vec<(Vec<&str>, &String)> = Vec::new();
    for Hypothesis { name, ty, value, accessible, .. } in listed {
        if *accessible {
            message += &format!("\n{name} : {ty}");
            message.extend(value.iter().map(|value| format!(" = {value}")));
        } else if let Some((names, _)) = hidden.iter_mut().find(|(_, other)| *other == ty) {
            names.push(name);
        } else {
            hidden.push((vec![name], ty));
        }
    }
    message.extend(hidden.iter().map(|(names, ty)| format!("\n{} : {ty} (not in scope)", names.join(", "))));
    message
}
