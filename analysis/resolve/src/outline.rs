//! What a file declares, without positions and without anything from within function bodies.

use beluga_syntax::SyntaxKind;
use beluga_syntax::ast::{self, AstNode, Term};

use crate::hir::{Associativity, Name};
use crate::names::{ANONYMOUS, DeclKind};
use crate::parts::{functions, walk};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    pub(crate) items: Vec<Item>,
}

pub(crate) type Path = Vec<Name>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    /// One part. In a group of families, each is followed by its constructors. A query declares nothing.
    Declarations(Vec<Declaration>),
    /// `c : A.` or `a : K.`, with the names among which the target family of `A` must be.
    OldStyle(Declaration, Vec<Path>),
    /// Two parts each.
    Functions(Vec<Declaration>),
    Pragma(Pragma),
    /// A part if it has a name.
    ModuleStart(Option<Name>),
    ModuleEnd,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub name: Name,
    pub kind: DeclKind,
    pub arity: Arity,
}

/// How many explicit arguments a declaration takes, as its type is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arity {
    Known(u32),
    Untyped,
    /// The type has a syntax error.
    Unreadable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pragma {
    Operator(Operator),
    Assoc(Associativity),
    Hints { family: Path, meta: Name, bound: Option<Name> },
    Open(Path),
    Abbrev(Path, Name),
    Not,
    Coverage,
    WarnCoverage,
    NoStrengthen,
    Malformed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Operator {
    pub subject: Path,
    pub position: Position,
    pub precedence: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Prefix,
    Infix(Option<Associativity>),
    Postfix,
}

pub fn outline(file: &ast::File) -> Outline {
    let mut items = Vec::new();
    walk(file, |item| items.push(item.map_or(Item::ModuleEnd, summarize)));
    Outline { items }
}

fn summarize(item: &ast::Item) -> Item {
    let declare = |name, kind, classifier| declaration(name, kind, classifier, ast::has_errors(item.syntax()));
    let group = |families: &mut dyn Iterator<Item = ast::Family>, family_kind, constructor_kind| {
        let mut declarations = Vec::new();
        for family in families {
            declarations.push(declare(family.name(), family_kind, family.kind()));
            let coinductive = family.token(SyntaxKind::CoinductiveKeyword).is_some();
            let kind = if coinductive { DeclKind::Observation } else { constructor_kind };
            declarations.extend(family.constructors().map(|member| declare(member.name(), kind, member.classifier())));
        }
        Item::Declarations(declarations)
    };
    let single = |name, kind, classifier| Item::Declarations(vec![declare(name, kind, classifier)]);
    match item {
        ast::Item::Module(module) => Item::ModuleStart(module.name().map(|name| name.text().into())),
        ast::Item::Pragma(node) => Item::Pragma(pragma(node).unwrap_or(Pragma::Malformed)),
        ast::Item::Query(_) => Item::Declarations(Vec::new()),
        ast::Item::LfGroup(node) => group(&mut node.families(), DeclKind::LfFamily, DeclKind::LfConstant),
        ast::Item::DataGroup(node) => group(&mut node.families(), DeclKind::DataFamily, DeclKind::Constructor),
        ast::Item::Schema(node) => single(node.name(), DeclKind::Schema, None),
        ast::Item::Typedef(node) => single(node.name(), DeclKind::Typedef, node.kind()),
        ast::Item::Value(node) => single(node.name(), DeclKind::Value, node.annotation()),
        ast::Item::Constant(node) => {
            let (target, bound) =
                node.classifier().map(Shape::of).map(|shape| (shape.target, shape.bound)).unwrap_or_default();
            let kind =
                if matches!(target, Some(Term::Universe(_))) { DeclKind::LfFamily } else { DeclKind::LfConstant };
            let mut heads = heads(target);
            heads.retain(|head| head.first().is_some_and(|first| !bound.contains(first)));
            Item::OldStyle(declare(node.name(), kind, node.classifier()), heads)
        }
        ast::Item::FunctionGroup(group) => Item::Functions(
            functions(group)
                .map(|(node, _)| {
                    declaration(node.name(), DeclKind::Function, node.annotation(), ast::has_errors(node.syntax()))
                })
                .collect(),
        ),
    }
}

fn declaration(name: Option<ast::Name>, kind: DeclKind, classifier: Option<Term>, faulty: bool) -> Declaration {
    let arity = match classifier {
        _ if faulty => Arity::Unreadable,
        Some(classifier) => Arity::Known(Shape::of(classifier).arity),
        None => Arity::Untyped,
    };
    Declaration { name: name.as_ref().map_or(ANONYMOUS, ast::Name::text).into(), kind, arity }
}

/// A kind or type, seen as arguments and a target.
struct Shape {
    arity: u32,
    target: Option<Term>,
    /// The variables in scope at the target, which hide declarations.
    bound: Vec<Name>,
}

impl Shape {
    fn of(classifier: Term) -> Shape {
        let (mut arity, mut target, mut bound) = (0, Some(classifier), Vec::new());
        loop {
            target = match target {
                Some(Term::Parenthesized(node)) => node.inner(),
                Some(Term::Pi(node)) if node.exists().is_none() => {
                    arity += u32::from(!node.is_implicit());
                    bound.extend(node.binding().and_then(|binding| binding.name()).map(|name| name.text().into()));
                    node.body()
                }
                Some(Term::Arrows(node)) if node.is_complete() => {
                    arity += node.tokens().count() as u32;
                    if node.is_backward() { node.operands().next() } else { node.operands().last() }
                }
                _ => return Shape { arity, target, bound },
            }
        }
    }
}

/// The names that can be the head of an application, whichever of them are operators.
fn heads(mut target: Option<Term>) -> Vec<Path> {
    let mut heads = Vec::new();
    loop {
        target = match target {
            Some(Term::Parenthesized(node)) => node.inner(),
            Some(Term::Application(node)) => {
                let others = node.atoms().skip(1).filter_map(|atom| ast::Path::cast(atom.syntax().clone()));
                heads.extend(others.map(|other| path(&other)));
                node.atoms().next()
            }
            Some(Term::Path(first)) => {
                heads.insert(0, path(&first));
                return heads;
            }
            _ => return heads,
        }
    }
}

fn path(node: &ast::Path) -> Path {
    node.segments().map(|segment| segment.text().into()).collect()
}

fn pragma(node: &ast::Pragma) -> Option<Pragma> {
    let subject = node.subject().map(|subject| path(&subject));
    let mut names = node.names().map(|name| Name::from(name.text()));
    let associativity = node.associativity().map(|word| match word.text() {
        "left" => Associativity::Left,
        "right" => Associativity::Right,
        _ => Associativity::None,
    });
    let position = match node.keyword()?.text() {
        "--prefix" => Position::Prefix,
        "--infix" => Position::Infix(associativity),
        "--postfix" => Position::Postfix,
        "--assoc" => return associativity.map(Pragma::Assoc),
        "--name" => return Some(Pragma::Hints { family: subject?, meta: names.next()?, bound: names.next() }),
        "--open" => return subject.map(Pragma::Open),
        "--abbrev" => return Some(Pragma::Abbrev(subject?, names.next()?)),
        "--not" => return Some(Pragma::Not),
        _ if ast::has_errors(node.syntax()) => return None,
        "--coverage" => return Some(Pragma::Coverage),
        "--warncoverage" => return Some(Pragma::WarnCoverage),
        "--nostrengthen" => return Some(Pragma::NoStrengthen),
        _ => return None,
    };
    Some(Pragma::Operator(Operator { subject: subject?, position, precedence: node.precedence() }))
}
