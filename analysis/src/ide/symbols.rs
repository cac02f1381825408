//! The declarations of a file, and a search for them across projects. Both need only the syntax.

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange};
use rustc_hash::FxHashSet;

use super::names::NameKind;
use crate::db::{Project, Unit};
use crate::snapshot::Analysis;

/// A search gives this many of its best matches.
const SEARCH_LIMIT: usize = 500;
/// What is nested more deeply is listed beside its module.
const DEPTH_LIMIT: usize = 16;

#[derive(Clone, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub kind: NameKind,
    pub unit: Unit,
    /// The whole declaration.
    pub range: TextRange,
    pub name_range: TextRange,
    /// Its type or kind as written.
    pub detail: Option<String>,
    /// The name of the module or family that it is declared in.
    pub container: Option<String>,
    /// How many of the symbols before it enclose it.
    pub depth: usize,
}

/// How well a name matches what the user typed, from 0 for the same text. Its letters must come in order.
pub(super) fn mismatch(typed: &str, name: &str) -> Option<u8> {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    if !typed.chars().flat_map(char::to_lowercase).all(|letter| letters.any(|other| other == letter)) {
        return None;
    }
    let (lower, lower_typed) = (name.to_lowercase(), typed.to_lowercase());
    let tests = [name == typed, name.starts_with(typed), lower.starts_with(&lower_typed), lower.contains(&lower_typed)];
    Some(tests.into_iter().take_while(|passed| !passed).count() as u8)
}

/// The type or kind of a declaration, on one line and without comments.
pub(super) fn detail(declaration: &SyntaxNode) -> Option<String> {
    let after_colon = declaration.children_with_tokens().skip_while(|element| element.kind() != Colon).skip(1);
    let mut text = String::new();
    for element in after_colon.take_while(|element| !matches!(element.kind(), Equals | Dot | Semicolon)) {
        let inner = element.as_node().into_iter().flat_map(SyntaxNode::descendants_with_tokens);
        for token in element.as_token().cloned().into_iter().chain(inner.filter_map(|inner| inner.into_token())) {
            if !token.kind().is_trivia() {
                text += token.text();
            } else if !text.ends_with(' ') {
                text.push(' ');
            }
        }
    }
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn kind_of(node: &SyntaxNode) -> Option<NameKind> {
    let within = |kind: SyntaxKind| node.ancestors().take(3).any(|outer| outer.kind() == kind);
    Some(match node.kind() {
        Module => NameKind::Module,
        Schema => NameKind::Schema,
        Family if within(LfGroup) => NameKind::LfFamily,
        Family | Typedef => NameKind::Type,
        Constructor if within(LfGroup) => NameKind::LfConstant,
        Constructor if ast::Constructor::cast(node.clone())?.result().is_some() => NameKind::Observation,
        Constructor => NameKind::Constructor,
        Constant if node.descendants().any(|inner| inner.kind() == Universe) => NameKind::LfFamily,
        Constant => NameKind::LfConstant,
        Value => NameKind::Value,
        Function => NameKind::Function,
        _ => return None,
    })
}

/// The symbol of a declaration's node, without what encloses it.
pub(super) fn symbol(unit: Unit, node: &SyntaxNode) -> Option<Symbol> {
    let kind = kind_of(node)?;
    let header = if node.kind() == Function { node.first_child()? } else { node.clone() };
    let name = header.children().find_map(ast::Name::cast)?;
    Some(Symbol {
        name: name.text().to_owned(),
        kind,
        unit,
        range: node.text_range(),
        name_range: name.range(),
        detail: detail(&header),
        container: None,
        depth: 0,
    })
}

fn collect(unit: Unit, parent: &SyntaxNode, container: Option<&str>, depth: usize, found: &mut Vec<Symbol>) {
    for node in parent.children() {
        if let Some(own) = symbol(unit, &node) {
            let name = own.name.clone();
            found.push(Symbol { container: container.map(str::to_owned), depth: depth.min(DEPTH_LIMIT), ..own });
            collect(unit, &node, Some(&name), depth + 1, found);
        } else if matches!(node.kind(), LfGroup | DataGroup | FunctionGroup | Module | Family) {
            collect(unit, &node, container, depth, found);
        }
    }
}

impl Analysis {
    /// In source order, each before those that it encloses.
    pub fn symbols(&self, unit: Unit) -> Vec<Symbol> {
        let mut found = Vec::new();
        collect(unit, &self.parse(unit).syntax(), None, 0, &mut found);
        found
    }

    /// The declarations whose names hold the letters of `query` in order, best first.
    pub fn search_symbols(&self, projects: &[Project], query: &str) -> Vec<Symbol> {
        let mut seen = FxHashSet::default();
        let units =
            projects.iter().flat_map(|&project| self.units(project)).filter(|&&unit| seen.insert(self.path(unit)));
        let symbols = units.flat_map(|&unit| self.symbols(unit));
        let mut found: Vec<_> = symbols.filter_map(|symbol| Some((mismatch(query, &symbol.name)?, symbol))).collect();
        found.sort_by_key(|&(mismatch, _)| mismatch);
        found.into_iter().take(SEARCH_LIMIT).map(|(_, symbol)| symbol).collect()
    }
}
