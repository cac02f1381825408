//! The remedies within a term or an expression that belong to one message each.

use beluga_resolve::diagnostic::Severity;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange};

use super::site::{Site, brief, insertion, wrapping};
use super::{Proposal, branches};

pub(super) fn propose(site: &Site<'_>) -> Vec<Proposal> {
    let (range, word) = (site.problem.range, &site.text[site.problem.range]);
    match site.problem.code {
        "lint/unreachable-branch" => {
            branches::promotions(site).into_iter().chain(branches::removal(site).map(Proposal::advised)).collect()
        }
        "syntax/hole-in-pattern" => vec![Proposal::change(range, "_").advised()],
        "syntax/missing-sigil" => sigils(site),
        "syntax/missing-type" => types(site),
        "scope/unbound-name" if site.says("give its type") => types(site),
        "syntax/old-syntax" => match site.kind(site.at) {
            TurnstileHash => {
                let sigil = site
                    .node
                    .ancestors()
                    .find(|it| it.kind() == Boxed)
                    .map(|it| insertion(it.text_range().start(), "$"));
                let renaming = sigil.map(|edit| Proposal::new("Start the box with `$`", [edit]));
                [Proposal::change(range, word.replace('#', " #"))].into_iter().chain(renaming).collect()
            }
            _ => Vec::new(),
        },
        "syntax/misplaced-operator" | "syntax/ambiguous-operator" | "syntax/mixed-arrows" => groupings(site),
        "syntax/misplaced-substitution" | "syntax/misplaced-projection" => vec![site.remove(range)],
        "syntax/wrong-sort" if site.says("without brackets") => {
            vec![Proposal::change(range, word.trim_start_matches('[').trim_end_matches(']').trim())]
        }
        "syntax/unexpected-token" if site.says("needs parentheses") => {
            let ends = |kind| matches!(kind, Semicolon | AndKeyword);
            let short = site.phrase(site.at, |kind| ends(kind) || matches!(kind, Pipe | InKeyword | OfKeyword));
            short.into_iter().chain(site.phrase(site.at, ends)).map(|range| site.parenthesize(range)).collect()
        }
        "syntax/unexpected-token" if site.kind(site.at) == HashBracket => vec![Proposal::change(range, "[")],
        "syntax/unexpected-token" if site.kind(site.at) == TurnstileHash => {
            vec![Proposal::change(range, word.replace('#', " #"))]
        }
        "syntax/unexpected-token" if site.says("has ended the declaration") => {
            site.at.checked_sub(1).map(|previous| site.remove(site.tokens[previous].range)).into_iter().collect()
        }
        "syntax/unexpected-token" if site.says("Remove the `;`") => vec![site.remove(range)],
        "coverage/unexpectedly-covered" => {
            let pragma = ast::Case::cast(site.node.clone()).and_then(|case| case.token(PragmaKeyword));
            pragma.map(|pragma| site.remove(pragma.text_range())).into_iter().collect()
        }
        "type/higher-order-variable" if site.node.kind() == Path => abstractions(site),
        _ => Vec::new(),
    }
}

/// What changes the meaning more, and so is only tried when no slip explains the error.
pub(super) fn last_resorts(site: &Site<'_>) -> Vec<Proposal> {
    let range = site.problem.range;
    let in_pattern = site.node.ancestors().any(|node| node.kind() == Patterns);
    let mut proposals = Vec::new();
    if matches!(
        site.problem.code,
        "type/too-many-arguments" | "type/missing-arguments" | "type/mismatch" | "type/pattern-mismatch"
    ) {
        let application = site.node.ancestors().take(2).find(|node| node.kind() == Application);
        proposals.extend(application.iter().flat_map(|node| regroupings(site, node)));
        let outer = application.and_then(|node| node.ancestors().nth(1).filter(|it| it.kind() == Application));
        proposals.extend(outer.iter().flat_map(|node| regroupings(site, node)));
    }
    match site.problem.code {
        "type/context-mismatch" if site.says("is not the expected context") => proposals.extend(expected_context(site)),
        "type/too-many-arguments" => {
            let siblings = site.node.parent().into_iter().flat_map(|parent| parent.children().skip(1));
            let others = siblings.map(|argument| site.remove(argument.text_range()));
            proposals.extend(std::iter::once(site.remove(range)).chain(others));
        }
        "type/missing-arguments" => proposals.extend(arguments(site, if in_pattern { &["_"] } else { &["_", "?"] })),
        "type/pattern-mismatch" if site.problem.severity == Severity::Error && site.says("can never match") => {
            proposals.extend(branches::removal(site));
        }
        _ => {}
    }
    proposals
}

fn expected_context(site: &Site<'_>) -> Option<Proposal> {
    let expected = site.problem.message.lines().find_map(|line| line.strip_prefix("expected: [")?.strip_suffix(']'))?;
    let boxed = site.node.ancestors().find_map(ast::Boxed::cast)?;
    let written = TextRange::new(boxed.tokens().next()?.text_range().end(), boxed.turnstile()?.text_range().start());
    let context = site.style.spell(&format!("[{expected}]"));
    Some(Proposal::new(
        format!("Change the context to {}", brief(&context)),
        [(written, format!("{} ", &context[1..context.len() - 1]))],
    ))
}

/// Parentheses around each run of two or more of the atoms or operands of a node.
fn regroupings(site: &Site<'_>, node: &SyntaxNode) -> Vec<Proposal> {
    let atoms: Vec<_> = node.children().map(|atom| atom.text_range()).take(10).collect();
    let runs = (2..atoms.len()).flat_map(|length| atoms.windows(length).rev());
    runs.map(|run| site.parenthesize(run[0].cover(run[run.len() - 1]))).collect()
}

fn groupings(site: &Site<'_>) -> Vec<Proposal> {
    let outer = site.node.ancestors().find(|node| matches!(node.kind(), Application | Arrows));
    let alone = (site.problem.code == "syntax/misplaced-operator").then(|| site.parenthesize(site.problem.range));
    alone.into_iter().chain(outer.iter().flat_map(|node| regroupings(site, node))).collect()
}

/// One to four more arguments at the end, or one more anywhere.
fn arguments(site: &Site<'_>, fillers: &[&str]) -> Vec<Proposal> {
    let inner = std::iter::successors(Some(site.node.clone()), |node| {
        node.first_child().filter(|_| node.kind() == Parenthesized)
    });
    let Some(node) = inner.last() else { return Vec::new() };
    let is_argument = node.parent().is_some_and(|parent| parent.kind() == Application);
    let mut proposals = Vec::new();
    for filler in fillers {
        for count in 1..=4 {
            let added = format!(" {filler}").repeat(count);
            let (open, close) = if is_argument { ("(", ")") } else { ("", "") };
            let edits =
                wrapping(node.text_range(), open, &format!("{added}{close}")).into_iter().filter(|it| !it.1.is_empty());
            proposals.push(Proposal::new(format!("Change to {}{added}", brief(&node.to_string())), edits));
        }
        let atoms = node.children().filter(|_| node.kind() == Application).skip(1);
        proposals.extend(atoms.map(|atom| {
            let title = format!("Insert `{filler}` before `{}`", brief(&atom.to_string()));
            Proposal::new(title, [insertion(atom.text_range().start(), format!("{filler} "))])
        }));
    }
    proposals
}

/// `\x. M` for a variable at a function type, and `M[.., N]` for one that is applied.
fn abstractions(site: &Site<'_>) -> Vec<Proposal> {
    let (range, name) = (site.problem.range, &site.text[site.problem.range]);
    if let Some(application) =
        site.node.parent().filter(|it| it.kind() == Application && site.node.prev_sibling().is_none())
    {
        let arguments: Vec<_> = application.children().skip(1).map(|argument| argument.to_string()).collect();
        let applied =
            |head| Proposal::change(application.text_range(), format!("{name}[{head}{}]", arguments.join(", ")));
        return vec![applied(".., "), applied("")];
    }
    let taken = |binder: &&str| (0..site.tokens.len()).any(|index| site.word(index) == *binder);
    let binders: Vec<_> =
        ["x", "y", "u", "v", "w", "x1", "x2", "x3"].into_iter().filter(|it| !taken(it)).take(3).collect();
    let lambdas = |count: usize| binders[..count].iter().map(|binder| format!("\\{binder}. ")).collect::<String>();
    (1..=binders.len()).map(|count| Proposal::change(range, format!("({}{name})", lambdas(count)))).collect()
}

/// The sigil that a box or a variable lacks, at each use of the variable too.
fn sigils(site: &Site<'_>) -> Vec<Proposal> {
    let binding = site.node.ancestors().take(2).find_map(ast::Binding::cast);
    let boxed = binding.as_ref().and_then(|it| Some(it.annotation()?.syntax().clone())).unwrap_or(site.node.clone());
    let Some(opener) = boxed.first_token().filter(|_| boxed.kind() == Boxed) else { return Vec::new() };
    let name = binding.and_then(|it| it.name()).map(|name| name.text().to_owned());
    let mut proposals = Vec::new();
    for sigil in ['$', '#'] {
        let with_sigil = |word: &str| format!("{sigil}{}", word.trim_start_matches(['#', '$']));
        let uses = site.tokens.iter().filter(|token| name.as_deref() == Some(&site.text[token.range]));
        let ranges = uses.map(|token| token.range).chain([opener.text_range()]);
        let edits =
            ranges.map(|range| (range, with_sigil(&site.text[range]))).filter(|(range, new)| site.text[*range] != *new);
        let subject = name.as_deref().map_or_else(String::new, |name| format!("{} : ", with_sigil(name)));
        proposals.push(Proposal::new(format!("Change to {subject}{}", brief(&with_sigil(&boxed.to_string()))), edits));
    }
    proposals
}

/// A type for a variable of a context, taken from the other contexts of the declaration.
fn types(site: &Site<'_>) -> Vec<Proposal> {
    let name = &site.text[site.problem.range];
    let mut bindings: Vec<_> = site.nearest(Binding).into_iter().filter_map(ast::Binding::cast).collect();
    bindings.retain(|binding| binding.syntax().parent().is_some_and(|parent| parent.kind() == Entries));
    bindings.sort_by_key(|binding| binding.name().is_none_or(|other| other.text() != name));
    let annotations = bindings.iter().filter_map(ast::Binding::annotation);
    annotations
        .map(|ty| Proposal::change(site.problem.range, site.style.spell(&format!("{name} : {}", ty.syntax()))))
        .collect()
}
