//! The existential types of a project, and which of them values flow between.

use std::collections::{BTreeMap, BTreeSet};

use beluga_checker::Environment;
use beluga_checker::existentials::{Family, Traced, Witness};
use beluga_resolve::hir::Span;
use beluga_resolve::{Hir, PartKind};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextSize, tokenize};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::db::environment::Redeclared;
use crate::db::{Project, Unit};
use crate::panics::isolate;
use crate::snapshot::{Analysis, Part};

pub(super) struct Survey<'a> {
    pub analysis: &'a Analysis,
    pub project: Project,
    /// All of the project's, in the order of loading. A part's position is the number of its [`Witness`]es.
    pub parts: Vec<Part<'a>>,
    pub traced: BTreeMap<u32, Traced>,
}

/// Binders that start one and the same type, up to the variables in it.
pub(super) struct Class<'a> {
    pub survey: &'a Survey<'a>,
    /// That which the author asked about.
    pub chosen: Witness,
    /// In the order of loading.
    pub members: BTreeSet<Witness>,
}

/// How far a class reaches from the chosen binder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Wherever values flow.
    Flows,
    /// Only through types that differ in the names of their variables. A value is packed anew where it meets another.
    Variants,
}

/// The explicit indices of a family at each member of a class.
pub(super) type Indices = FxHashMap<Witness, Vec<String>>;

/// The positions of the parts that are `seeds`, or that may use what those declare, however indirectly.
/// The signatures come first. It goes by spelling, so it finds too many rather than too few.
pub(super) fn affected(parts: &[Part<'_>], is_seed: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mut names, mut found) = (FxHashSet::<&str>::default(), Vec::new());
    for kind in [PartKind::Signature, PartKind::Body] {
        for (position, &part) in parts.iter().enumerate().filter(|(_, part)| part.info().kind == kind) {
            let (source, declared) = (part.source(), part.info().declared.iter().map(|member| member.name.as_str()));
            let mentions = || !names.is_empty() && tokenize(source).iter().any(|it| names.contains(&source[it.range]));
            let is_own = kind == PartKind::Body && declared.clone().any(|name| names.contains(name));
            if is_own || is_seed(position) || mentions() {
                names.extend(declared.filter(|_| kind == PartKind::Signature));
                found.push(position);
            }
        }
    }
    found
}

/// The innermost node that is just the text of a span.
pub(super) fn node_at(part: Part<'_>, span: Span) -> Option<SyntaxNode> {
    let range = part.map().range(span);
    let element = part.analysis.parse(part.unit).syntax().covering_element(range);
    element.ancestors().next().filter(|node| node.text_range() == range)
}

impl<'a> Survey<'a> {
    pub fn of(analysis: &'a Analysis, project: Project) -> Survey<'a> {
        let units = analysis.units(project);
        units.last().into_iter().for_each(|&last| analysis.prepare(last));
        let parts: Vec<_> = units.iter().flat_map(|&unit| analysis.parts(unit)).collect();
        let mut marked = FxHashMap::default();
        let mut traced = BTreeMap::new();
        for position in affected(&parts, |at| ["exists", "∃"].iter().any(|word| parts[at].source().contains(word))) {
            let (part, number) = (parts[position], position as u32);
            let environment = Redeclared { outer: &part.environment(), own: &marked };
            let trace = || match &part.lowered().hir {
                Hir::Signature(hir) => Traced::signature(&environment, number, hir, part.options()),
                Hir::Body(hir) => {
                    Traced::body(&environment, number, (part.info().declared.first()?.id, hir), part.options())
                }
                Hir::None => None,
            };
            if let Ok(Some(trace)) = isolate(trace) {
                marked.extend(trace.declarations().map(|(id, declaration)| (id, Some(declaration))));
                traced.insert(number, trace);
            }
        }
        Survey { analysis, project, parts, traced }
    }

    pub fn part(&self, witness: Witness) -> Part<'a> {
        self.parts[witness.part as usize]
    }

    /// The existential type that has a binder, and the binder's position in it.
    pub fn written(&self, witness: Witness) -> Option<(ast::Pi, usize)> {
        let name = node_at(self.part(witness), Span { start: witness.token, end: witness.token + 1 })?;
        let pi = name.ancestors().find_map(ast::Pi::cast).filter(|pi| !ast::has_errors(pi.syntax()))?;
        let position =
            pi.binders().iter().position(|(binding, _)| binding.range().contains_range(name.text_range()))?;
        Some((pi, position))
    }

    pub fn ask<T>(&self, number: u32, question: impl FnOnce(&Traced, &dyn Environment) -> Option<T>) -> Option<T> {
        let traced = self.traced.get(&number)?;
        isolate(|| question(traced, &self.parts[number as usize].environment())).ok()?
    }

    pub fn family(&self, witness: Witness, hides: bool) -> Option<Family> {
        self.ask(witness.part, |traced, environment| traced.family(environment, witness, hides))
    }

    /// The class of the binder whose name starts at an offset, unless its type is faulty.
    pub fn class_at(&'a self, unit: Unit, offset: TextSize, extent: Extent) -> Option<Class<'a>> {
        let part = self.analysis.part_at(unit, offset)?;
        let number = self.parts.iter().position(|other| other.id() == part.id())? as u32;
        let chosen = Witness { part: number, token: part.map().token_at(offset)? };
        let family = self.family(chosen, true)?;
        let is_within = |&other: &Witness| {
            let is_variant =
                |traced: &Traced, environment: &dyn Environment| Some(traced.is_variant(environment, other, &family));
            extent == Extent::Flows || self.ask(other.part, is_variant) == Some(true)
        };
        let mut neighbours = FxHashMap::<Witness, Vec<Witness>>::default();
        for &[one, other] in self.traced.values().flat_map(Traced::flows) {
            neighbours.entry(one).or_default().push(other);
            neighbours.entry(other).or_default().push(one);
        }
        let (mut members, mut pending) = (BTreeSet::from([chosen]), vec![chosen]);
        while let Some(member) = pending.pop() {
            let others = neighbours.remove(&member).into_iter().flatten().filter(is_within);
            pending.extend(others.filter(|&other| members.insert(other)));
        }
        // The uses of a faulty declaration cannot be found.
        let is_usable = |member: &Witness| {
            let part = self.part(*member);
            let declared = self.traced.get(&member.part).map_or(0, |traced| traced.declarations().count());
            part.info().kind == PartKind::Body || part.info().negated || declared == part.info().declared.len()
        };
        members.iter().all(is_usable).then_some(Class { survey: self, chosen, members })
    }
}

impl<'a> Class<'a> {
    /// The numbers of the parts that may have uses.
    pub fn parts(&self) -> impl Iterator<Item = u32> {
        self.survey.traced.keys().copied()
    }

    /// The first member of which all are instances, with its family.
    pub fn family(&self, hides: bool) -> Option<(Witness, Family, Indices)> {
        self.members.iter().find_map(|&model| {
            let family = self.survey.family(model, hides)?;
            let indices = |&member: &Witness| {
                let indices =
                    self.survey.ask(member.part, |traced, environment| traced.indices(environment, member, &family));
                Some((member, indices?))
            };
            let indices = self.members.iter().map(indices).collect::<Option<_>>()?;
            Some((model, family, indices))
        })
    }
}
