//! A variable lacks its substitution or projection, or has the wrong one: at the problem, or where it is bound.

use beluga_resolve::Index;
use beluga_resolve::hir::{LocalId, LocalKind};
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{SyntaxNode, TextRange};

use super::super::Place;
use super::Proposal;
use super::site::{Site, insertion};
use crate::report::node_at;

/// How many occurrences of variables are tried, and how many fields of a block.
const OCCURRENCES: usize = 40;
const FIELDS: usize = 8;

pub(super) fn propose(site: &Site<'_>, place: &Place<'_>) -> Vec<Proposal> {
    if !matches!(site.problem.group(), "type" | "coverage" | "termination")
        || site.problem.code == "type/wrong-abstraction"
    {
        return Vec::new();
    }
    let index = place.index();
    let variables = |range: TextRange| -> Vec<(TextRange, LocalId)> {
        let names = site.tokens[site.indices(range)].iter().filter(|token| token.kind.is_name());
        names.filter_map(|token| Some((token.range, place.local_at(&index, token.range)?))).collect()
    };
    let with_binders = |found: Vec<(TextRange, LocalId)>| {
        let binders: Vec<_> =
            found.iter().map(|&(_, id)| (place.map.range(index.locals[id.0 as usize].span), id)).collect();
        [found, binders].concat()
    };
    let mut suspects = Vec::new();
    if site.problem.group() == "coverage" {
        let patterns = site
            .node
            .descendants()
            .filter(|it| it.kind() == Patterns && it.ancestors().take(3).any(|it| it == site.node));
        suspects.extend(patterns.flat_map(|it| variables(it.text_range())));
        // Most gaps are just cases that are still to be written.
        let is_let = site.node.kind() == Let;
        suspects.retain(|(range, _)| is_let || site.text[*range].starts_with('#'));
    } else {
        suspects = with_binders(variables(site.problem.range));
        if site.says("where it first occurs") {
            suspects.reverse();
        }
        let in_box = site.node.ancestors().find(|node| node.kind() == Boxed);
        suspects.extend(in_box.into_iter().flat_map(|node| with_binders(variables(node.text_range()))));
        // What comes before the problem on its way down may have said the wrong thing about a context.
        for outer in site.node.ancestors().take_while(|node| node.kind() != FunctionGroup) {
            let heads = outer.children().filter(|node| matches!(node.kind(), Patterns | Scrutinee));
            let heads = heads.chain(
                (outer == site.statement() && !matches!(outer.kind(), Let | Case | Clause)).then(|| outer.clone()),
            );
            suspects.extend(heads.flat_map(|node| variables(node.text_range())));
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    suspects.retain(|(range, _)| seen.insert(*range));
    let ranked = suspects.into_iter().map(|(range, local)| alternatives(site, place, &index, range, local));
    let ranked = ranked.filter(|all| !all.is_empty()).take(OCCURRENCES).enumerate();
    // The plainest substitutions are tried at many places before odd ones are tried at any.
    let mut all: Vec<_> = ranked
        .flat_map(|(nearness, all)| {
            all.into_iter().enumerate().map(move |(oddity, it)| (nearness + oddity * oddity / 2, it))
        })
        .collect();
    all.sort_by_key(|(cost, _)| *cost);
    all.into_iter().map(|(_, proposal)| proposal).collect()
}

/// Other ways to write one occurrence of a variable.
fn alternatives(site: &Site<'_>, place: &Place<'_>, index: &Index, name: TextRange, local: LocalId) -> Vec<Proposal> {
    let (path, word, kind) = (node_at(&site.declaration, name), &site.text[name], index.locals[local.0 as usize].kind);
    let closure =
        path.parent().filter(|parent| parent.kind() == Closure && parent.first_child().as_ref() == Some(&path));
    let is_context = |path: &SyntaxNode| {
        let owner = path.parent().filter(|parent| parent.kind() == Entries);
        owner.is_some_and(|it| {
            it.parent().is_some_and(|it| it.kind() == Boxed)
                && site.kind(site.indices(it.text_range()).start - 1) != Turnstile
        })
    };
    if path.kind() != Path
        || kind == LocalKind::Value
        || is_context(&path)
        || !path.ancestors().any(|it| it.kind() == Boxed)
    {
        return Vec::new();
    }
    let has_field = path.text_range() != name;
    let bound: Vec<_> = place.map.token_at(name.start()).map_or_else(Vec::new, |token| index.locals_at(token));
    let named = |id: &LocalId| &index.locals[id.0 as usize];
    let statement = site.declaration.text_range();
    let has_blocks = word.starts_with('#') || site.text[statement].contains("block") || has_field;
    let mut proposals = Vec::new();
    if word.starts_with('#') || kind == LocalKind::Lf && has_blocks {
        let bare = place
            .occurrences(index, local)
            .into_iter()
            .filter(|it| node_at(&site.declaration, *it).text_range() == *it);
        let bare: Vec<_> = bare.filter(|it| node_at(&site.declaration, *it).kind() == Path).collect();
        for field in 1..=FIELDS {
            let projected = format!("{word}.{field}");
            proposals.extend((path.to_string() != projected).then(|| Proposal::change(path.text_range(), &projected)));
            if !has_field && bare.len() > 1 && kind != LocalKind::Lf {
                let edits = bare.iter().map(|range| insertion(range.end(), format!(".{field}")));
                proposals.push(Proposal::new(format!("Change each {word} to {projected}"), edits));
            }
        }
        proposals.extend(has_field.then(|| Proposal::change(path.text_range(), word)));
    }
    if kind == LocalKind::Lf {
        return proposals;
    }
    let variables: Vec<_> =
        bound.iter().rev().map(named).filter(|it| it.kind == LocalKind::Lf).map(|it| it.name.as_str()).collect();
    let heads = bound.iter().map(named).map(|it| it.name.as_str()).filter(|it| it.starts_with('$') && *it != word);
    let advised = site.problem.message.split('`').skip(1).step_by(2).filter_map(|quoted| quoted.strip_prefix(word));
    let advised = advised.filter(|rest| rest.starts_with('[') && !rest.contains(" N]")).map(str::to_owned);
    let whole = closure.map_or(path.text_range(), |closure| closure.text_range());
    let mut all = substitutions(&variables, &heads.take(3).collect::<Vec<_>>(), has_blocks);
    all.splice(2..2, written_nearby(site, word, name));
    let mut seen = rustc_hash::FxHashSet::default();
    let (vague, advised): (Vec<_>, Vec<_>) = advised.partition(|substitution| substitution.contains('_'));
    all.splice(all.len().min(10)..all.len().min(10), vague);
    let all = advised.into_iter().chain(all).filter(|substitution| seen.insert(substitution.replace(' ', "")));
    let comma = if site.text[statement].matches("..,").count() > 2 * site.text[statement].matches(".., ").count() {
        ","
    } else {
        ", "
    };
    let all = all
        .map(|substitution| format!("{path}{}", substitution.replace(", ", comma)))
        .filter(|text| *text != site.text[whole]);
    let substituted = all.map(|text| Proposal::change(whole, text));
    let position = if site.problem.code == "type/context-mismatch" { 0 } else { proposals.len() };
    proposals.splice(position..position, substituted);
    proposals
}

/// The substitutions that the same variable has elsewhere, and then those of its neighbours.
fn written_nearby(site: &Site<'_>, word: &str, name: TextRange) -> Vec<String> {
    let closures = site.declaration.descendants().filter(|node| node.kind() == Closure);
    let split = |node: SyntaxNode| {
        let (subject, whole) = (node.first_child()?.text_range(), node.text_range());
        let distance = u32::from(whole.start()).abs_diff(name.start().into());
        Some((site.text[subject] != *word, distance, &site.text[TextRange::new(subject.end(), whole.end())]))
    };
    let mut found: Vec<_> = closures.filter_map(split).filter(|(_, _, written)| written.len() > "[..]".len()).collect();
    found.sort_unstable();
    let mut seen = rustc_hash::FxHashSet::default();
    found.into_iter().filter(|(_, _, it)| seen.insert(*it)).take(4).map(|(_, _, it)| it.to_owned()).collect()
}

/// The likely substitutions under some bound `variables`, outermost first, and with substitution variables as `heads`.
fn substitutions(variables: &[&str], heads: &[&str], has_blocks: bool) -> Vec<String> {
    let variables = &variables[variables.len().saturating_sub(4)..];
    // The subsets of the variables, with few of them or nearly all first.
    let mut subsets: Vec<Vec<&str>> = (0..1_usize << variables.len())
        .map(|set| variables.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1).map(|(_, name)| *name).collect())
        .collect();
    subsets.sort_by_key(|subset| (!subset.is_empty(), subset.len().min(variables.len() - subset.len())));
    if let [.., before, last] = variables {
        subsets.push([&variables[..variables.len() - 2], &[*last, *before]].concat());
    }
    let weakened: Vec<_> = heads.iter().map(|head| format!("{head}[..]")).collect();
    let mut all = Vec::new();
    for subset in subsets {
        let weakened = weakened.iter().map(String::as_str).filter(|_| !variables.is_empty());
        for head in [Some(".."), None].into_iter().chain(heads.iter().copied().chain(weakened).map(Some)) {
            all.push(format!("[{}]", head.into_iter().chain(subset.iter().copied()).collect::<Vec<_>>().join(", ")));
        }
    }
    if let Some((block, earlier)) = variables.split_last().filter(|_| has_blocks) {
        let fields =
            [&[1][..], &[1, 2], &[1, 3], &[1, 2, 3]].map(|it| it.iter().map(|field| format!(", {block}.{field}")));
        let earlier: String = earlier.iter().map(|variable| format!(", {variable}")).collect();
        all.splice(2..2, fields.map(|fields| format!("[..{earlier}{}]", fields.collect::<String>())));
    }
    all.insert(2, String::new());
    all
}
