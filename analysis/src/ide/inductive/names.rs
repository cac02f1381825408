//! What the family and its constructor are called.

use beluga_checker::existentials::Witness;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, tokenize};
use rustc_hash::FxHashSet;

use super::survey::Class;
use crate::snapshot::{Analysis, Part};

pub(super) struct Names {
    pub family: String,
    pub constructor: String,
}

/// Whether a type is what a function gives once it has all its arguments.
fn is_result(ty: &SyntaxNode) -> bool {
    let Some(outer) = ty.parent() else { return false };
    match ast::Arrows::cast(outer.clone()) {
        Some(arrows) => {
            let target = if arrows.is_backward() { arrows.operands().next() } else { arrows.operands().last() };
            target.is_some_and(|target| target.syntax() == ty) && is_result(&outer)
        }
        None => outer.kind() == Signature || matches!(outer.kind(), Pi | Parenthesized) && is_result(&outer),
    }
}

/// `two_words` as `TwoWords`, without symbols.
fn camel_case(name: &str) -> String {
    let capitalized = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    name.split(|letter: char| !letter.is_alphanumeric()).map(capitalized).collect()
}

impl Class<'_> {
    /// The name of the constructor or other declaration that has a binder, and whether that starts its result.
    fn owner(&self, member: Witness) -> Option<(String, bool)> {
        let (pi, _) = self.survey.written(member)?;
        let constructor = pi.syntax().ancestors().find_map(ast::Constructor::cast).and_then(|it| it.name());
        let declared = || Some(self.survey.part(member).info().declared.first()?.name.as_str());
        let name = constructor.as_ref().map(ast::Name::text).or_else(declared)?;
        // A type that lay within another has moved to a constructor of ours.
        let stem = name.strip_prefix("Mk").map_or(name, |stem| stem.strip_prefix("Ex").unwrap_or(stem));
        Some((camel_case(if stem.starts_with(char::is_uppercase) { stem } else { name }), is_result(pi.syntax())))
    }
}

impl Names {
    /// After a function whose result the type is, if there is one. No file of the projects has either word, so that no
    /// variable is captured.
    pub fn fresh(analysis: &Analysis, classes: &[Class<'_>]) -> Names {
        let units = classes.iter().flat_map(|class| analysis.units(class.survey.project));
        let texts = units.map(|&unit| analysis.text(unit).as_str());
        let taken: FxHashSet<_> =
            texts.flat_map(|text| tokenize(text).into_iter().map(move |token| &text[token.range])).collect();
        let members = classes
            .iter()
            .flat_map(|class| [&class.chosen].into_iter().chain(&class.members).map(|it| class.owner(*it)));
        let owners: Vec<_> = members.flatten().collect();
        let (stem, is_result) = owners.iter().find(|owner| owner.1).or(owners.first()).cloned().unwrap_or_default();
        // A short name would look like a variable.
        let is_fit = is_result && stem.chars().count() > 2 && stem.starts_with(char::is_uppercase);
        let numbered = (2..).map(|number| format!("Ex{stem}{number}"));
        let mut families = is_fit.then(|| stem.clone()).into_iter().chain([format!("Ex{stem}")]).chain(numbered);
        let is_free = |family: &String| !taken.contains(family.as_str()) && !taken.contains(&*format!("Mk{family}"));
        let family = families.find(is_free).unwrap_or_default();
        Names { constructor: format!("Mk{family}"), family }
    }

    /// As `part` must write them, if they are declared beside `neighbour`.
    pub fn qualified(&self, neighbour: Part<'_>, part: Part<'_>) -> Names {
        let known = neighbour.info().declared.first().and_then(|member| part.scope().shortest_name(member.id));
        let modules = known.as_ref().and_then(|(name, _)| Some(&name[..=name.rfind('.')?])).unwrap_or_default();
        Names { family: [modules, &self.family].concat(), constructor: [modules, &self.constructor].concat() }
    }
}
