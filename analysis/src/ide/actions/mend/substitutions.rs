//! A variable lacks its substitution or projection, or has the wrong one: at the problem, or where it is bound.

use beluga_resolve::Index;
use beluga_resolve::hir::{Local, LocalId, LocalKind};
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{SyntaxNode, TextRange};
use rustc_hash::FxHashSet;

use super::super::Place;
use super::Proposal;
use super::site::{Site, insertion};
use crate::report::node_at;

/// How many occurrences of variables are tried, and how many fields of a block.
const OCCURRENCES: usize = 40;
const FIELDS: usize = 8;
/// How many variables in scope are tried as a term of a substitution.
const TERMS: usize = 6;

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
    let mut seen = FxHashSet::default();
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

/// One occurrence of a variable within a box.
struct Occurrence<'a> {
    name: TextRange,
    /// The name with its projection, if it has one.
    path: SyntaxNode,
    local: LocalId,
    index: &'a Index,
    has_blocks: bool,
}

/// Other ways to write one occurrence of a variable.
fn alternatives(site: &Site<'_>, place: &Place<'_>, index: &Index, name: TextRange, local: LocalId) -> Vec<Proposal> {
    let (path, kind) = (node_at(&site.declaration, name), index.locals[local.0 as usize].kind);
    let entries = path.parent().filter(|parent| parent.parent().is_some_and(|owner| owner.kind() == Boxed));
    let is_context = entries.is_some_and(|it| site.kind(site.indices(it.text_range()).start - 1) != Turnstile);
    if path.kind() != Path || kind == LocalKind::Value || is_context || !path.ancestors().any(|it| it.kind() == Boxed) {
        return Vec::new();
    }
    let is_parameter = site.text[name].starts_with('#');
    let has_blocks = path.text_range() != name || site.text[site.declaration.text_range()].contains("block");
    let occurrence = Occurrence { name, path, local, index, has_blocks };
    let may_be_block = is_parameter || kind == LocalKind::Lf && has_blocks;
    let projected = if may_be_block { projections(site, place, &occurrence) } else { Vec::new() };
    let substituted = if kind == LocalKind::Lf { Vec::new() } else { closures(site, place, &occurrence) };
    let both =
        if site.problem.code == "type/context-mismatch" { [substituted, projected] } else { [projected, substituted] };
    both.into_iter().flatten().collect()
}

/// Each field, here alone and wherever the variable has none, and then no field.
fn projections(site: &Site<'_>, place: &Place<'_>, occurrence: &Occurrence<'_>) -> Vec<Proposal> {
    let Occurrence { name, ref path, local, index, .. } = *occurrence;
    let is_bare = |range: &TextRange| {
        let node = node_at(&site.declaration, *range);
        node.kind() == Path && node.text_range() == *range
    };
    let bare: Vec<_> = place.occurrences(index, local).into_iter().filter(is_bare).collect();
    let (word, mut proposals) = (&site.text[name], Vec::new());
    for field in 1..=FIELDS {
        let projected = format!("{word}.{field}");
        proposals.extend((path.to_string() != projected).then(|| Proposal::change(path.text_range(), &projected)));
        if bare.len() > 1 && bare.contains(&name) {
            let edits = bare.iter().map(|range| insertion(range.end(), format!(".{field}")));
            proposals.push(Proposal::new(format!("Change each {word} to {projected}"), edits));
        }
    }
    proposals.extend((!bare.contains(&name)).then(|| Proposal::change(path.text_range(), word)));
    proposals
}

fn closures(site: &Site<'_>, place: &Place<'_>, occurrence: &Occurrence<'_>) -> Vec<Proposal> {
    let Occurrence { name, ref path, index, has_blocks, .. } = *occurrence;
    let word = &site.text[name];
    let visible = place.map.token_at(name.start()).map_or_else(Vec::new, |token| index.locals_at(token));
    let visible = visible.iter().map(|id| &index.locals[id.0 as usize]).filter(|it| it.name != word);
    let names = |wanted: fn(&Local) -> bool| visible.clone().filter(move |it| wanted(it)).map(|it| it.name.as_str());
    let variables: Vec<_> = names(|it| it.kind == LocalKind::Lf).rev().collect();
    let heads: Vec<_> = names(|it| it.name.starts_with('$')).take(3).collect();
    let mut all = substitutions(&variables, &heads, has_blocks);
    all.splice(2..2, written_nearby(site, word, name));

    let mut quoted = site.problem.message.split('`').skip(1).step_by(2).filter_map(|quoted| quoted.strip_prefix(word));
    let advice = quoted.find(|rest| rest.starts_with('[') && !rest.ends_with(" N]"));
    // The advice has `_` for each term that it cannot name, and the last of those is seldom inferred.
    if let Some((before, after)) = advice.and_then(|advice| advice.rsplit_once('_')) {
        let terms = names(|it| it.kind != LocalKind::Value && !it.name.starts_with('$')).take(TERMS);
        all.splice(2..2, terms.map(|term| [before, term, after].concat()));
    }
    let closure =
        path.parent().filter(|parent| parent.kind() == Closure && parent.first_child().as_ref() == Some(path));
    let whole = closure.map_or(path.text_range(), |closure| closure.text_range());
    let text = &site.text[site.declaration.text_range()];
    let comma = if text.matches("..,").count() > 2 * text.matches(".., ").count() { "," } else { ", " };
    let change = |substitution: &str| Proposal::change(whole, format!("{path}{}", substitution.replace(", ", comma)));
    let is_first = place.occurrences(index, occurrence.local).first() == Some(&name);
    let is_meant = if site.says("where it first occurs") { is_first } else { site.problem.range == name };
    let advised = advice.map(|advice| if is_meant { change(advice).advised() } else { change(advice) });
    let mut seen = FxHashSet::from_iter([site.text[whole].replace(' ', "")]);
    let all = advised.into_iter().chain(all.iter().map(|substitution| change(substitution)));
    all.filter(|proposal| seen.insert(proposal.edits[0].1.replace(' ', ""))).collect()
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
    let mut seen = FxHashSet::default();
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
        let earlier: String = earlier.iter().map(|variable| format!(", {variable}")).collect();
        let with = |fields: &[usize]| {
            format!("[..{earlier}{}]", fields.iter().map(|field| format!(", {block}.{field}")).collect::<String>())
        };
        all.splice(2..2, [&[1][..], &[1, 2], &[1, 3], &[1, 2, 3]].map(with));
        all.extend((2..=FIELDS).map(|field| with(&[field])));
    }
    all.insert(2, String::new());
    all
}
