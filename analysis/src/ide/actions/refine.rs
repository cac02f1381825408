//! Splits a variable where a pattern binds it: its branch becomes one branch for each case.

use beluga_checker::Split;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange, tokenize};

use super::nesting::Reach;
use super::{Place, edited};

impl Place<'_> {
    /// It is `None` unless the hole is the whole body of a branch whose pattern has the variable once.
    pub(super) fn refine_branch(&self, hole: &SyntaxNode, split: &Split) -> Option<(TextRange, String)> {
        let clause = ast::Clause::cast(hole.parent()?).filter(|_| !split.refinements.is_empty())?;
        let names = clause.patterns()?.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
        let [name] = &names.filter(|name| name.text() == split.variable).collect::<Vec<_>>()[..] else { return None };
        let path = ast::Path::cast(name.parent()?).filter(|path| path.simple().is_some())?;
        let is_boxed = path.syntax().ancestors().any(|node| node.kind() == SyntaxKind::Boxed);
        let place = match path.syntax().parent().and_then(ast::Closure::cast) {
            Some(closure) => is_identity(&closure)?.then(|| closure.syntax().clone())?,
            None => path.syntax().clone(),
        };
        let is_copattern =
            place.parent()?.kind() == SyntaxKind::Patterns && clause.syntax().parent()?.kind() == SyntaxKind::Fun;

        let (style, text) = (&self.style, self.part.analysis.text(self.part.unit).as_str());
        let branch = |pattern: &String| {
            let pattern = if is_boxed { contents(pattern)? } else { pattern };
            let reach = Reach::of(pattern);
            let is_grouped = reach.needs_parentheses(&place) || is_copattern && reach != Reach::Atom;
            let pattern = style.spell(&if is_grouped { format!("({pattern})") } else { pattern.to_owned() });
            Some(edited(text, clause.range(), &[(place.text_range(), pattern), (hole.text_range(), "?".to_owned())]))
        };
        let branches: Vec<String> =
            self.named_as_siblings(hole, &split.refinements).iter().map(branch).collect::<Option<_>>()?;
        Some((clause.range(), branches.join(&format!("{}| ", style.line_end))))
    }
}

/// The term in a printed box.
fn contents(pattern: &str) -> Option<&str> {
    let turnstile = tokenize(pattern).into_iter().find(|token| token.kind == SyntaxKind::Turnstile)?;
    pattern[turnstile.range.end().into()..].strip_suffix(']').filter(|_| pattern.starts_with('[')).map(str::trim)
}

/// Whether the substitution lists the context of its box and the binders around it, in order.
fn is_identity(closure: &ast::Closure) -> Option<bool> {
    let boxed = closure.syntax().ancestors().find_map(ast::Boxed::cast)?;
    let mut expected = Vec::new();
    for entry in boxed.sides().0.iter().flat_map(ast::Entries::entries) {
        expected.push(match entry {
            ast::Entry::Binding(binding) => binding.name()?.text().to_owned(),
            ast::Entry::Term(_) if expected.is_empty() => "..".to_owned(),
            ast::Entry::Term(name) => name.syntax().to_string(),
        });
    }
    let declared = expected.len();
    for lambda in closure.syntax().ancestors().filter_map(ast::Lambda::cast) {
        expected.insert(declared, lambda.binding()?.name()?.text().to_owned());
    }
    let written = closure.substitution();
    Some(written.iter().flat_map(ast::Entries::entries).map(|entry| entry.syntax().to_string()).eq(expected))
}
