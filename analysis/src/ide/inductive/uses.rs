//! What one part does with the types of a class, by the nodes of its syntax.

use beluga_checker::existentials::{Role, Step, Witness};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::{Class, node_at};
use crate::forms::without_parentheses;
use crate::ide::names::Indexed;
use crate::snapshot::Part;

/// A value or a pattern that is written out.
pub(super) struct Package {
    pub is_pattern: bool,
    /// How many components of its tuple are the witnesses of other types around it.
    pub outer: usize,
    /// For each binder in turn, its witness if that is written, and the components that are left after it.
    pub layers: Vec<(Option<SyntaxNode>, Vec<SyntaxNode>)>,
}

pub(super) enum Use {
    /// The type itself, from the binder at this position on.
    Type(Witness, usize),
    /// An expression that is used at the type of the body.
    Opened,
    /// The binder of a variable that is so used.
    Named,
    /// Such a variable, where it is passed on with its witnesses. The node is its binder.
    Passed(SyntaxNode),
    /// A command of a script that unboxes the body.
    Unboxed,
    /// What follows `impossible`, with the position of the empty one among its witnesses and factors.
    Refuted(usize),
}

/// An expression whose value goes between the class and an existential type that stays.
pub(super) struct Crossing {
    /// Whether it is the class that is expected.
    pub enters: bool,
    /// For each binder of the other type, whether its witness is written.
    pub written: Vec<bool>,
}

pub(super) struct Uses<'a> {
    pub part: Part<'a>,
    pub packages: FxHashMap<SyntaxNode, Package>,
    pub others: FxHashMap<SyntaxNode, Use>,
    pub crossings: FxHashMap<SyntaxNode, Crossing>,
    /// For an application or a path, the end of each beginning of it that is opened.
    pub prefixes: FxHashMap<SyntaxNode, Vec<TextSize>>,
    /// The nodes that have any of those within them.
    pub around: FxHashSet<SyntaxNode>,
    /// For each use, how many binders it takes in at once.
    depths: Vec<usize>,
}

type Steps = FxHashMap<SyntaxNode, Vec<Step>>;

/// The binders from `position` on, and the body.
pub(super) fn suffix(pi: &ast::Pi, position: usize) -> Option<TextRange> {
    let bracket =
        pi.tokens().filter(|token| matches!(token.kind(), SyntaxKind::LeftBrace | SyntaxKind::LeftParen)).nth(position);
    let start = if position == 0 { pi.range().start() } else { bracket?.text_range().start() };
    Some(TextRange::new(start, pi.range().end()))
}

/// What is within any parentheses.
pub(super) fn bare(node: &SyntaxNode) -> SyntaxNode {
    without_parentheses(ast::Term::cast(node.clone())).map_or_else(|| node.clone(), |term| term.syntax().clone())
}

/// Those of a tuple. Anything else is its only component.
pub(super) fn components(node: &SyntaxNode) -> Vec<SyntaxNode> {
    match ast::Tuple::cast(bare(node)) {
        Some(tuple) => tuple.components().map(|component| component.syntax().clone()).collect(),
        None => vec![node.clone()],
    }
}

/// The node that a step is about: for an annotation its pattern, and for what is unboxed the command.
fn subject(part: Part<'_>, step: &Step) -> Option<SyntaxNode> {
    let node = node_at(part, step.span)?;
    let owner = node.ancestors().skip(1).find(|outer| outer.kind() != SyntaxKind::Parenthesized)?;
    let annotation = ast::Annotated::cast(owner.clone()).and_then(|annotated| annotated.annotation());
    let is_annotation = annotation.is_some_and(|ty| ty.range().contains_range(node.text_range()));
    let is_owned = step.role == Role::Matches && (is_annotation || owner.kind() == SyntaxKind::Command);
    Some(if is_owned { owner } else { bare(&node) })
}

fn steps_at<'s>(steps: &'s Steps, node: &SyntaxNode, role: Role) -> impl Iterator<Item = &'s Step> + use<'s> {
    steps.get(node).into_iter().flatten().filter(move |step| step.role == role)
}

impl Package {
    /// That which starts with the step at `position` among those of a node.
    fn new(steps: &Steps, node: &SyntaxNode, role: Role, position: usize) -> Package {
        let outer = steps_at(steps, node, role).take(position).filter(|step| step.is_written).count();
        let (mut holder, mut skipped, mut layers) = (node.clone(), position, Vec::new());
        let mut rest: Vec<_> = components(node).into_iter().skip(outer).collect();
        loop {
            for step in steps_at(steps, &holder, role).skip(skipped) {
                let witness = (step.is_written && rest.len() > 1).then(|| rest.remove(0));
                layers.push((witness, rest.clone()));
            }
            match &rest[..] {
                [last] if bare(last) != holder => (holder, skipped, rest) = (bare(last), 0, components(last)),
                _ => return Package { is_pattern: role == Role::Matches, outer, layers },
            }
            if steps_at(steps, &holder, role).next().is_none() {
                return Package { is_pattern: role == Role::Matches, outer, layers };
            }
        }
    }
}

impl<'a> Uses<'a> {
    /// It is `None` if some use cannot be told from the text around it.
    pub fn of(class: &Class<'a>, number: u32) -> Option<Uses<'a>> {
        let (part, traced) = (class.survey.parts[number as usize], class.survey.traced.get(&number)?);
        let (packages, others, crossings, prefixes, around) = Default::default();
        let mut uses = Uses { part, packages, others, crossings, prefixes, around, depths: Vec::new() };
        for &member in class.members.iter().filter(|member| member.part == number) {
            let (pi, position) = class.survey.written(member)?;
            uses.others.insert(pi.syntax().clone(), Use::Type(member, position));
        }
        let is_own = |step: &Step| class.members.contains(&step.witness);
        let (mut steps, mut own) = (Steps::default(), Vec::new());
        for step in traced.steps() {
            let node = subject(part, step);
            if is_own(step) && step.role == Role::Refutes {
                let is_expression = |node: &SyntaxNode| {
                    node.ancestors()
                        .skip(1)
                        .find(|it| it.kind() != SyntaxKind::Parenthesized)
                        .is_some_and(|it| it.kind() == SyntaxKind::Scrutinee)
                };
                let empty =
                    class.survey.ask(number, |traced, environment| traced.empty_component(environment, step.span));
                uses.others.extend(node.clone().filter(is_expression).zip(empty.map(Use::Refuted)));
            } else if is_own(step) && matches!(step.role, Role::Leaves | Role::Enters) {
                own.extend(node.clone().map(|node| (node, step.role)));
            } else if is_own(step) && step.role == Role::Opens && node.is_none() {
                let range = part.map().range(step.span);
                let whole = part.analysis.parse(part.unit).syntax().covering_element(range).ancestors().next()?;
                uses.prefixes.entry(bare(&whole)).or_default().push(range.end());
                let here = traced.steps().iter().filter(|other| (other.span, other.role) == (step.span, step.role));
                uses.depths.push(here.skip_while(|other| !is_own(other)).count());
            } else if is_own(step) && step.role != Role::Passes {
                own.push((node.clone().filter(|node| !ast::has_errors(node))?, step.role));
            }
            node.into_iter().for_each(|node| steps.entry(node).or_default().push(*step));
        }
        let indexed = std::cell::LazyCell::new(|| Indexed::new(part));
        let is_passed = |node: &SyntaxNode| steps_at(&steps, node, Role::Passes).next().is_some();
        for (node, role) in own {
            let position = steps_at(&steps, &node, role).position(is_own)?;
            let depth = steps_at(&steps, &node, role).count() - position;
            match role {
                Role::Matches if node.kind() == SyntaxKind::Command => uses.add(node, Use::Unboxed, depth),
                Role::Packs | Role::Matches => {
                    let package = Package::new(&steps, &node, role, position);
                    uses.depths.push(package.layers.len());
                    uses.packages.insert(node, package);
                }
                Role::Opens if !is_passed(&node) => uses.add(node, Use::Opened, depth),
                Role::Names => {
                    let (passed, opened): (Vec<_>, Vec<_>) =
                        mentions(&indexed, &node)?.into_iter().partition(is_passed);
                    // A variable that is only passed on can stay as it is.
                    if !opened.is_empty() {
                        passed.into_iter().for_each(|mention| uses.add(mention, Use::Passed(node.clone()), depth));
                        uses.add(node, Use::Named, depth);
                    }
                }
                Role::Leaves | Role::Enters => {
                    let enters = role == Role::Enters;
                    let other: Vec<_> =
                        steps_at(&steps, &node, if enters { Role::Leaves } else { Role::Enters }).collect();
                    if position == 0 && other.first().is_some_and(|step| !is_own(step)) {
                        let written = other.iter().map(|step| step.is_written).collect();
                        uses.crossings.insert(node, Crossing { enters, written });
                    }
                }
                Role::Opens | Role::Passes | Role::Refutes => {}
            }
        }
        let nodes =
            uses.packages.keys().chain(uses.others.keys()).chain(uses.crossings.keys()).chain(uses.prefixes.keys());
        uses.around = nodes.flat_map(SyntaxNode::ancestors).collect();
        Some(uses)
    }

    fn add(&mut self, node: SyntaxNode, own: Use, depth: usize) {
        self.others.insert(node, own);
        self.depths.push(depth);
    }

    pub fn is_empty(&self) -> bool {
        self.around.is_empty()
    }

    /// The most binders that every value and pattern takes in at once.
    pub fn depth(&self) -> Option<usize> {
        self.depths.iter().copied().min()
    }
}

/// The paths that start with the variable of a binder.
fn mentions(indexed: &Indexed<'_>, binder: &SyntaxNode) -> Option<Vec<SyntaxNode>> {
    let own = indexed.index.occurrence_at(indexed.map.token_at(binder.text_range().start())?)?;
    let root = binder.ancestors().last()?;
    let others = indexed.index.occurrences.iter().filter(|other| other.target == own.target && !other.is_binder);
    others.map(|other| root.covering_element(indexed.range(other.token)).parent()).collect()
}
