//! Names the variables of new patterns as the function's other branches do.

use beluga_resolve::{Definition, Names};
use beluga_syntax::ast::{self, AstNode, Term};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize, parse, tokenize};

use super::{Place, edited};
use crate::ide::names::Indexed;

/// A constructor, how many atoms its application has, and the position of one of them.
type Slot = (String, usize, usize);

/// The name that an argument is, under any lambdas, parentheses and substitution.
fn sole_name(argument: Term) -> Option<ast::Path> {
    match argument {
        Term::Path(path) => path.simple().is_some().then_some(path),
        Term::Parenthesized(inner) => sole_name(inner.inner()?),
        Term::Closure(closure) => sole_name(closure.subject()?),
        Term::Lambda(lambda) => {
            let bound = lambda.binding()?.name()?;
            sole_name(lambda.body()?).filter(|path| path.simple() != Some(bound.text()))
        }
        _ => None,
    }
}

impl Place<'_> {
    fn is_declared(&self, name: &str) -> bool {
        matches!(self.part.scope().lookup(None, name), Some(Definition::Declaration { .. }))
    }

    /// The variables that the patterns within a node have for the arguments of constructors.
    fn slots(&self, node: &SyntaxNode) -> Vec<(Slot, String, TextRange)> {
        let patterns = node.descendants().filter(|inner| inner.kind() == SyntaxKind::Patterns);
        let mut found = Vec::new();
        for application in patterns.flat_map(|pattern| pattern.descendants()).filter_map(ast::Application::cast) {
            let atoms: Vec<_> = application.atoms().map(sole_name).collect();
            let names =
                || atoms.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?.simple()?, it.as_ref()?)));
            let Some((_, head, _)) = names().find(|(_, name, _)| self.is_declared(name)) else { continue };
            let variables = names().filter(|(_, name, _)| !self.is_declared(name) && !name.starts_with('#'));
            found.extend(
                variables.map(|(at, name, path)| ((head.to_owned(), atoms.len(), at), name.to_owned(), path.range())),
            );
        }
        found
    }

    /// Where the function matches the same constructor, its names are taken, unless they mean something at `place`.
    pub(super) fn named_as_siblings(&self, place: &SyntaxNode, patterns: &[String]) -> Vec<String> {
        let models = place.ancestors().find(|node| node.kind() == SyntaxKind::Body).map(|body| self.slots(&body));
        let (Some(models), Some(token)) = (models, self.map.token_at(place.text_range().start())) else {
            return patterns.to_vec();
        };
        let index = Indexed::new(self.part).index;
        let locals = index.locals_at(token);
        let is_visible = |name: &str| locals.iter().any(|local| index.locals[local.0 as usize].name == name);
        let rename = |pattern: &String| {
            const OPENING: &str = "let x = case x of ";
            let text = format!("{OPENING}{pattern} ⇒ x;");
            let words: Vec<_> = tokenize(&text).into_iter().map(|token| &text[token.range]).collect();
            let slots = self.slots(&parse(&text).syntax());
            let is_renamable =
                |name: &str| !is_visible(name) && words.iter().filter(|&&word| word == name).count() == 1;
            let mut edits: Vec<(TextRange, String)> = Vec::new();
            for (slot, own, range) in slots.iter().filter(|(_, own, _)| is_renamable(own)) {
                let is_free = |name: &str| !is_visible(name) && edits.iter().all(|(_, given)| given != name);
                let is_alike = |name: &str| name.starts_with(char::is_uppercase) == own.starts_with(char::is_uppercase);
                let model = models.iter().find(|(other, name, _)| other == slot && is_free(name) && is_alike(name));
                edits.extend(model.map(|(_, name, _)| (*range, name.clone())));
            }
            // A name may be taken only from a variable that gets another itself.
            let is_replaced = |name: &str| edits.iter().any(|(range, _)| text[*range] == *name);
            if edits.iter().any(|(_, name)| words.contains(&name.as_str()) && !is_replaced(name)) {
                return pattern.clone();
            }
            edits.sort_by_key(|(range, _)| range.start());
            edited(&text, TextRange::at(TextSize::of(OPENING), TextSize::of(pattern)), &edits)
        };
        patterns.iter().map(rename).collect()
    }
}
