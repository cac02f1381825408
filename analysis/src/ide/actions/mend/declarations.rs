//! The remedies that concern a declaration or a pragma as a whole.

use beluga_resolve::Wanted;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{TextRange, TextSize};

use super::super::Place;
use super::Proposal;
use super::site::{Site, insertion};

const PRAGMAS: [&str; 12] = [
    "--name",
    "--infix",
    "--prefix",
    "--postfix",
    "--assoc",
    "--open",
    "--abbrev",
    "--not",
    "--query",
    "--coverage",
    "--warncoverage",
    "--nostrengthen",
];

/// Whether the remedy lies outside the declaration, or changes which declarations there are.
pub(super) fn needs_whole_file(code: &str) -> bool {
    matches!(
        code,
        "syntax/unclosed-comment" | "syntax/unclosed-module" | "syntax/misplaced-pragma" | "type/unexpected-success"
    )
}

pub(super) fn propose(site: &Site<'_>, place: Option<&Place<'_>>) -> Vec<Proposal> {
    let (range, word) = (site.problem.range, &site.text[site.problem.range]);
    match site.problem.code {
        "syntax/unclosed-comment" => closings(site, " }%", "Close the comment"),
        "syntax/unclosed-module" => closings(site, &format!("{}end", site.style.line_end), "Close the module"),
        "syntax/unknown-pragma" => {
            let nearest = PRAGMAS.into_iter().min_by_key(|pragma| strsim::osa_distance(word, pragma));
            nearest.map(|pragma| Proposal::change(range, pragma)).into_iter().collect()
        }
        "syntax/old-syntax" if site.kind(site.at) == HashIdentifier => pragma(site),
        "syntax/old-syntax" if word == "datatype" => {
            let sort = site.tokens[site.at..].iter().find(|it| matches!(it.kind, TypeKeyword | CtypeKeyword));
            vec![Proposal::change(
                range,
                if sort.is_some_and(|it| it.kind == CtypeKeyword) { "inductive" } else { "LF" },
            )]
        }
        "syntax/misplaced-pragma" if word == "--not" => vec![site.remove(range).advised()],
        "syntax/misplaced-pragma" => {
            let first = site.tokens.first().map(|it| insertion(it.range.start(), [word, site.style.line_end].concat()));
            vec![Proposal::new(format!("Move `{word}` to the top"), first.into_iter().chain(site.remove(range).edits))]
        }
        "type/unexpected-success" => {
            let pragma = (0..site.at).rfind(|&index| site.word(index) == "--not");
            pragma.map(|index| site.remove(site.tokens[index].range).advised()).into_iter().collect()
        }
        "positivity/negative-occurrence" => {
            let keyword = site.tokens[..site.at].iter().rfind(|token| token.kind == InductiveKeyword);
            keyword.map(|keyword| Proposal::change(keyword.range, "stratified")).into_iter().collect()
        }
        "type/unknown-schema" => place.map_or_else(Vec::new, |place| schemas(site, place)),
        _ => Vec::new(),
    }
}

/// Binds a context variable at the start of its type, with each schema in scope.
fn schemas(site: &Site<'_>, place: &Place<'_>) -> Vec<Proposal> {
    let owner = site.node.ancestors().find(|node| matches!(node.kind(), Signature | Constructor | Family | Typedef));
    let Some(ty) = owner.and_then(|owner| owner.children().find(|child| child.kind() != Name)) else {
        return Vec::new();
    };
    let schemas = place.part.scope().names(None).into_iter().filter(|(_, found)| Wanted::Schema.accepts(*found));
    let binders = schemas.map(|(schema, _)| format!("({} : {schema})", site.word(site.at)));
    binders.map(|it| Proposal::new(format!("Bind it: {it}"), [insertion(ty.text_range().start(), it + " ")])).collect()
}

/// `#infix c 3` becomes `--infix c 3.`
fn pragma(site: &Site<'_>) -> Vec<Proposal> {
    let (range, word) = (site.problem.range, site.word(site.at).replacen('#', "--", 1));
    let end = (site.at + 1..=site.tokens.len()).find(|&next| site.starts_line(next)).unwrap_or(site.at + 1) - 1;
    let dot = site.tokens.get(end).filter(|last| last.kind != Dot).map(|last| insertion(last.range.end(), "."));
    vec![Proposal::new(format!("Change to {word}"), dot.into_iter().chain([(range, word.clone())]))]
}

/// Ends a comment at the end of one of its first lines or paragraphs, and that or a module at the end of the file.
fn closings(site: &Site<'_>, closer: &str, title: &str) -> Vec<Proposal> {
    let start = site.problem.range.start();
    let rest = site.text[start.into()..].trim_end();
    let ends = rest.match_indices('\n').map(|(end, _)| rest[..end].trim_end().len());
    let ends = ends.filter(|_| site.problem.code == "syntax/unclosed-comment").take(100).chain([rest.len()]);
    let at = |end: usize| TextRange::empty(start + TextSize::of(&rest[..end]));
    ends.map(|end| Proposal::new(title, [(at(end), closer.to_owned())])).collect()
}
