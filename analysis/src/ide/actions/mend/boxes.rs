//! The border between LF and computation: a box, a turnstile or an unboxing is missing, or `fn` stands for `mlam`.

use beluga_resolve::Names;
use beluga_resolve::hir::LocalKind;
use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange};

use super::super::Place;
use super::site::{Site, brief, insertion, nesting, wrapping};
use super::{Proposal, Standing};

/// How many of the contexts that are written nearby are tried for a new box.
const CONTEXTS: usize = 6;

pub(super) fn propose(site: &Site<'_>, place: &Place<'_>) -> Vec<Proposal> {
    let is_boxed = site.node.ancestors().any(|node| node.kind() == Boxed);
    let mut proposals = Vec::new();
    if site.problem.code == "type/wrong-abstraction" || site.says("cannot be bound here") {
        proposals.extend(binders(site, &site.node));
    }
    if matches!(site.problem.group(), "syntax" | "scope" | "type") && site.problem.code != "syntax/unclosed-bracket" {
        proposals.extend(turnstiles(site));
    }
    if site.says("nbox it first") {
        proposals.extend(unboxings(site, place));
    }
    let lacks_box = site.says("in a box") || site.says("written in brackets") || site.says("a box such as");
    if lacks_box || !is_boxed && site.problem.group() == "syntax" && site.says("found `_`") {
        proposals.extend(boxes(site, place));
    }
    if site.problem.code == "scope/wrong-sort" {
        let binders = site.problem.related.iter().map(|(range, _)| crate::report::node_at(&site.declaration, *range));
        proposals.extend(binders.flat_map(|binder| self::binders(site, &binder)));
    }
    proposals
}

/// Binds a name with the other keyword: together with its neighbours, or apart from them.
fn binders(site: &Site<'_>, name: &SyntaxNode) -> Vec<Proposal> {
    let Some(node) = name.parent().and_then(ast::Abstraction::cast) else { return Vec::new() };
    let (Some(keyword), names) = (node.tokens().next(), node.binders().collect::<Vec<_>>()) else { return Vec::new() };
    let (own, other) = if node.is_mlam() { ("mlam", "fn") } else { ("fn", "mlam") };
    let Some(first) = names.iter().position(|it| it.syntax() == name) else { return Vec::new() };
    let before = |index: usize, keyword: &str| {
        let gap = TextRange::new(names[index - 1].range().end(), names[index].range().start());
        (gap, site.style.spell(&format!(" ⇒ {keyword} ")))
    };
    let switch = if first == 0 { (keyword.text_range(), other.to_owned()) } else { before(first, other) };
    let proposal = |end: usize| {
        let listed: Vec<_> = names[first..end].iter().map(ast::Name::text).collect();
        let edits = std::iter::once(switch.clone()).chain((end < names.len()).then(|| before(end, own)));
        Proposal::new(format!("Bind `{}` with `{other}`", listed.join(", ")), edits)
    };
    let mut proposals: Vec<_> = (first + 1..=names.len()).rev().map(proposal).collect();
    if site.problem.code != "scope/wrong-sort" {
        proposals[0].standing = Standing::Advised;
    }
    proposals
}

/// A turnstile for each box near the problem that has none.
fn turnstiles(site: &Site<'_>) -> Vec<Proposal> {
    let statement = site.statement().text_range();
    let boxes = site.nearest(Boxed).into_iter().filter_map(ast::Boxed::cast);
    let is_near = |it: &ast::Boxed| it.range().intersect(site.problem.range).is_some();
    let mut bare: Vec<_> =
        boxes.filter(|it| it.turnstile().is_none() && it.range().start() <= statement.end()).collect();
    bare.sort_by_key(|it| !is_near(it));
    let mut proposals = Vec::new();
    for node in bare.into_iter().take(3) {
        let (inside, mut depth) = (site.indices(node.range()), 0);
        let gaps = inside.clone().filter(|&index| {
            depth += nesting(site.kind(index));
            depth == 1 && !matches!(site.kind(index), Comma | Colon | Dot)
        });
        let gaps: Vec<_> = gaps
            .filter(|&it| it + 2 < inside.end && !matches!(site.kind(it + 1), Comma | Colon | Dot | LeftBracket))
            .collect();
        proposals.extend(gaps.into_iter().filter_map(|previous| site.insert(previous + 1, "⊢")));
    }
    proposals
}

/// How a box for the text at `range` may start, up to its turnstile and the blank after that.
fn openings(site: &Site<'_>, place: &Place<'_>, range: TextRange) -> Vec<String> {
    let mut openings: Vec<String> = Vec::new();
    let boxes = site.nearest(Boxed).into_iter().filter_map(ast::Boxed::cast).filter(|it| it.sigil().is_none());
    for node in boxes {
        let Some(turnstile) = node.turnstile() else { continue };
        let opening = &site.text[TextRange::new(node.range().start(), turnstile.text_range().end())];
        let opening = format!("{opening} ");
        if opening.starts_with('[') && !opening.contains(['\n', '\r', '%']) && !openings.contains(&opening) {
            openings.push(opening);
        }
    }
    // A plain context is likelier than an extension that another subterm needed.
    openings.truncate(CONTEXTS);
    openings.sort_by_key(|opening| (opening.matches(',').count(), opening.starts_with("[_")));
    let goal = place.part.analysis.goal(place.part.unit, range.start(), false).map(|goal| goal.goal);
    let turnstile = site.style.spell("⊢");
    let stated =
        goal.as_deref().and_then(|goal| goal.split_inclusive(&turnstile).next()).filter(|it| it.starts_with('['));
    openings.extend(stated.filter(|it| it.ends_with(&turnstile)).map(|opening| format!("{opening} ")));
    openings.extend(["[ ⊢ ", "[_ ⊢ "].map(|opening| site.style.spell(opening)));
    openings
}

fn ends_expression(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        Pipe | Semicolon | Comma | InKeyword | OfKeyword | AndKeyword | AsKeyword | ThickArrow | Equals | Colon
    )
}

/// Boxes the term at the problem, or an application around it. In a type, it boxes all that lack one.
fn boxes(site: &Site<'_>, place: &Place<'_>) -> Vec<Proposal> {
    let in_type = site.says("computation-level type");
    let ends = |kind| ends_expression(kind) || in_type && matches!(kind, ForwardArrow | BackwardArrow | Star);
    let mut ranges = vec![site.problem.range];
    let around = site.node.ancestors().take_while(|node| matches!(node.kind(), Path | Application | Parenthesized));
    ranges.extend(around.map(|node| node.text_range()));
    // After a lambda the tree is of no use, so the term is found by its tokens.
    let mut depth = 0;
    for first in (0..=site.at.min(site.tokens.len())).rev() {
        let before = first.checked_sub(1).map_or(Semicolon, |previous| site.kind(previous));
        let is_start = depth == 0 && (ends(before) || before.is_keyword() || before == Slash || nesting(before) > 0);
        ranges.extend(is_start.then(|| site.phrase(first, ends)).flatten());
        if is_start && nesting(before) <= 0 {
            break;
        }
        depth = (depth - nesting(before)).max(0);
    }
    if site.kind(site.at) == Backslash {
        ranges.remove(0);
    }
    ranges.dedup();
    let Some(&first) = ranges.first() else { return Vec::new() };
    let is_family = |node: &SyntaxNode| {
        let head = node.first_token().and_then(|head| place.part.scope().lookup(None, head.text()));
        head.is_some_and(|found| beluga_resolve::Wanted::LfType.accepts(found))
    };
    let has_family =
        |node: &SyntaxNode| is_family(node) || node.children().any(|it| it.kind() == Path && is_family(&it));
    let operands = site.statement().descendants().filter(|node| {
        let is_operand =
            matches!(node.kind(), Path | Application) && node.parent().is_some_and(|it| it.kind() != Application);
        in_type
            && is_operand
            && has_family(node)
            && !node.ancestors().any(|outer| matches!(outer.kind(), Boxed | Totality))
    });
    let operands: Vec<_> = operands.map(|node| node.text_range()).collect();
    let mut proposals = Vec::new();
    for opening in openings(site, place, first) {
        if operands.len() > 1 {
            let edits = operands.iter().flat_map(|range| wrapping(*range, &opening, "]"));
            proposals.push(Proposal::new(format!("Put each LF type in a box: {opening}…]"), edits));
        }
        for &range in &ranges {
            let inside = site.indices(range);
            let is_enclosed = crate::report::node_at(&site.declaration, range).kind() == Parenthesized
                && site.kind(inside.start) == LeftParen;
            let edits = match is_enclosed {
                true => [
                    (site.tokens[inside.start].range, opening.clone()),
                    (site.tokens[inside.end - 1].range, "]".to_owned()),
                ],
                false => wrapping(range, &opening, "]"),
            };
            proposals.push(Proposal::new(format!("Put in a box: {opening}{}]", brief(&site.text[range])), edits));
        }
    }
    if site.node.kind() == Path {
        proposals.push(Proposal::new(format!("Put in a box: [{}]", site.node), wrapping(site.problem.range, "[", "]")));
    }
    proposals
}

/// Names the contents of a value with a `let`, and uses that name for it throughout the statement.
fn unboxings(site: &Site<'_>, place: &Place<'_>) -> Vec<Proposal> {
    let (index, range, statement) = (place.index(), site.problem.range, site.statement());
    let local = place
        .local_at(&index, range)
        .filter(|it| site.node.kind() == Path && index.locals[it.0 as usize].kind == LocalKind::Value);
    let value = local.map_or(&site.text[range], |local| &index.locals[local.0 as usize].name);
    let stem = if local.is_some() { value } else { "x" };
    let capitalized: String = stem.chars().take(1).flat_map(char::to_uppercase).chain(stem.chars().skip(1)).collect();
    let name = place.fresh_name(&index, &capitalized);

    let enclosing_box =
        |range| crate::report::node_at(&site.declaration, range).ancestors().find(|it| it.kind() == Boxed);
    let all = local.map_or_else(Vec::new, |local| place.occurrences(&index, local));
    let boxed: Vec<_> = all
        .into_iter()
        .filter(|it| statement.text_range().contains_range(*it) && enclosing_box(*it).is_some())
        .collect();
    let mut proposals = Vec::new();
    let whole = enclosing_box(range).and_then(ast::Boxed::cast);
    if let Some(whole) = whole.filter(|it| it.sides().1.is_some_and(|contents| contents.range() == range)) {
        proposals.push(Proposal::change(whole.range(), value));
    }
    let (start, style) = (statement.text_range().start(), site.style);
    let gap =
        if style.starts_line(start) { [style.line_end, style.indentation(start)].concat() } else { " ".to_owned() };
    for opening in openings(site, place, range) {
        let binding = format!("let {opening}{name}] = {value} in");
        for weakening in ["", "[..]", "[]"] {
            let uses = match boxed.is_empty() {
                true => vec![(range, format!("{opening}{name}{weakening}]"))],
                false => boxed.iter().map(|range| (*range, format!("{name}{weakening}"))).collect(),
            };
            let edits = uses.into_iter().chain([insertion(start, format!("{binding}{gap}"))]);
            proposals.push(Proposal::new(format!("Unbox first: {}", brief(&binding)), edits));
        }
    }
    proposals
}
