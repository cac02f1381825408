//! The keywords that may come at a place.

use beluga_resolve::Wanted;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};

use super::draft::Draft;

pub(super) const DECLARATIONS: &str = "LF schema inductive stratified coinductive typedef rec proof let module end";
pub(super) const PRAGMAS: &str =
    "--name --infix --prefix --postfix --assoc --open --abbrev --not --query --coverage --warncoverage --nostrengthen";

/// They are separated by blanks. `wanted` is the sort of name that could stand there.
pub(super) fn within(draft: &Draft<'_>, wanted: Option<Wanted>) -> &'static str {
    let previous = draft.preceding().next();
    let is_script = || {
        let function = draft.stand_in.parent_ancestors().find(|node| node.kind() == Function);
        function.and_then(|node| node.first_token()).is_some_and(|first| first.kind() == ProofKeyword)
    };
    match wanted {
        _ if previous == Some(Dot) && !draft.is_within(Lambda) => "",
        Some(Wanted::Expression) if draft.is_argument() => after_scrutinee(draft),
        Some(Wanted::Expression) => "case let fn mlam fun impossible",
        Some(Wanted::LfType) if draft.is_within(Schema) => "block some",
        Some(Wanted::LfType) if draft.is_within(Boxed) => "block",
        Some(Wanted::LfType) if draft.is_within(Constructor) || draft.is_within(Pragma) => "",
        Some(Wanted::LfType) => "type",
        Some(Wanted::Type) if draft.is_within(Family) && !draft.is_within(Constructor) => "ctype",
        Some(Wanted::Type) if draft.is_within(Typedef) => "ctype exists",
        Some(Wanted::Type) if !draft.is_argument() => "exists",
        Some(Wanted::Label) => "empty extended head",
        Some(_) => "",
        None if previous == Some(Slash) && draft.is_within(Totality) => "total trust",
        None if draft.stand_in.parent().is_some_and(|parent| parent.kind() == Name) => "",
        None if draft.is_within(Pragma) => "left right none",
        None if draft.is_within(Body) && is_script() => "intros split solve by unbox strengthen suffices impossible",
        None => "",
    }
}

fn after_scrutinee(draft: &Draft<'_>) -> &'static str {
    let scrutinee = draft.stand_in.parent_ancestors().find(|node| node.kind() == Scrutinee);
    match scrutinee.and_then(|node| node.parent()).and_then(ast::Term::cast) {
        Some(ast::Term::Case(case)) if case.token(OfKeyword).is_none() => "of",
        Some(ast::Term::Let(binding)) if binding.token(InKeyword).is_none() => "in",
        _ => "",
    }
}
