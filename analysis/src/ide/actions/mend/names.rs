//! A name is misspelt, where it is used or where it is bound.

use beluga_resolve::hir::{LocalId, LocalKind};
use beluga_resolve::{Index, Names, Target, Wanted};
use beluga_syntax::TextRange;

use super::super::Place;
use super::site::Site;
use super::{Proposal, punctuation};

/// How many names are tried beyond those that the message suggests.
const GUESSES: usize = 12;

impl Place<'_> {
    pub(super) fn index(&self) -> Index {
        beluga_resolve::index(self.part.green(), self.part.info(), &self.part.scope())
    }

    /// Where a local is bound, and then where it is used.
    pub(super) fn occurrences(&self, index: &Index, local: LocalId) -> Vec<TextRange> {
        let own = index.occurrences.iter().filter(|it| it.target == Target::Local(local));
        own.map(|it| self.map.range(beluga_resolve::hir::Span { start: it.token, end: it.token + 1 })).collect()
    }

    /// `stem`, with a number if a local or a declaration has that name.
    pub(super) fn fresh_name(&self, index: &Index, stem: &str) -> String {
        let is_free = |name: &String| {
            index.locals.iter().all(|it| it.name != *name) && self.part.scope().lookup(None, name).is_none()
        };
        let mut names = std::iter::once(stem.to_owned()).chain((1..).map(|number| format!("{stem}{number}")));
        names.find(is_free).unwrap_or_default()
    }

    pub(super) fn local_at(&self, index: &Index, range: TextRange) -> Option<LocalId> {
        match index.occurrence_at(self.map.token_at(range.start())?)?.target {
            Target::Local(local) => Some(local),
            _ => None,
        }
    }
}

fn change_all(ranges: &[TextRange], name: &str) -> Proposal {
    Proposal::new(format!("Change to {name}"), ranges.iter().map(|range| (*range, name.to_owned())))
}

pub(super) fn propose(site: &Site<'_>, place: &Place<'_>) -> Vec<Proposal> {
    let (problem, index) = (site.problem, place.index());
    let word = &site.text[problem.range];
    let repeats = problem.related.iter().map(|(range, _)| *range).filter(|range| site.text[*range] == *word);
    let uses = match place.local_at(&index, problem.range) {
        Some(local) => place.occurrences(&index, local),
        None => std::iter::once(problem.range).chain(repeats).collect(),
    };
    let is_here = |span| place.map.range(span) == problem.range;
    if let Some(confirmed) = place.part.misspellings().iter().find(|it| is_here(it.span)) {
        return vec![change_all(&uses, &confirmed.constant).advised()];
    }
    let suggested =
        place.part.lowered().suggestions.iter().filter(|(span, _)| is_here(*span) && problem.group() == "scope");
    let mut proposals: Vec<_> =
        suggested.flat_map(|(_, names)| names).map(|it| change_all(&uses, it).advised()).collect();
    let Some(token) = place.map.token_at(problem.range.start()) else { return proposals };
    let local = |id: LocalId| &index.locals[id.0 as usize];
    let is_near = |other: &str| strsim::osa_distance(word, other) <= (word.chars().count() / 2).clamp(1, 3);

    if problem.code == "scope/unbound-name" {
        proposals.extend(punctuation::unglued(site, site.at).into_iter().chain(punctuation::keywords(site, site.at)));
        let mut visible = index.locals_at(token);
        visible.retain(|&id| is_near(&local(id).name));
        visible.sort_by_cached_key(|&id| {
            (strsim::osa_distance(word, &local(id).name), place.occurrences(&index, id).len() > 1)
        });
        for id in visible.into_iter().take(GUESSES) {
            proposals.push(change_all(&uses, &local(id).name));
            if let [binder] = place.occurrences(&index, id)[..] {
                proposals.push(Proposal::new(
                    format!("Rename `{}` to `{word}`", local(id).name),
                    [(binder, word.to_owned())],
                ));
            }
        }
        let wanted = index.expectation_at(token).map(|it| it.wanted);
        let declared = place.part.scope().names(None).into_iter();
        let declared = declared.filter(|(name, found)| wanted.is_some_and(|it| it.accepts(*found)) && is_near(name));
        let mut declared: Vec<_> = declared.map(|(name, _)| name).collect();
        declared.sort_by_cached_key(|name| strsim::osa_distance(word, name));
        proposals.extend(declared.iter().take(GUESSES).map(|name| change_all(&uses, name)));
    } else if site.says("use that name here too") {
        proposals.extend(problem.message.split('`').nth(1).map(|name| change_all(&uses, name).advised()));
    } else if site.says("give it another name") {
        let variable = site.at.checked_sub(1).and_then(|before| place.local_at(&index, site.tokens[before].range));
        let rename =
            |id| change_all(&place.occurrences(&index, id), &place.fresh_name(&index, &local(id).name)).advised();
        proposals.extend(variable.map(rename));
    } else if problem.group() == "type" {
        // A constant may have become a variable.
        let inside = site.tokens[site.indices(problem.range)].iter().filter_map(|it| place.local_at(&index, it.range));
        for id in inside.filter(|&id| local(id).kind == LocalKind::Free && local(id).name.len() > 1).take(GUESSES) {
            let near = place.part.scope().similar(None, &local(id).name).into_iter();
            let near = near.filter(|(_, found)| Wanted::LfTerm.accepts(*found));
            proposals.extend(near.map(|(name, _)| change_all(&place.occurrences(&index, id), &name)));
        }
    }
    proposals
}
