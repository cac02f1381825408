//! The choices in which generated text follows the file around it, and not the standard style.

use beluga_syntax::SyntaxKind::*;

use crate::Settings;
use crate::source::{Node, Source};
use crate::text::TAB;

/// A line that is indented more than this from its construct is aligned with something, which is no habit to follow.
const DEEPEST_STEP: usize = 8;

pub(crate) struct Habits {
    /// One level of indentation.
    pub step: usize,
    /// How much deeper than its `|` the body of a branch is.
    pub body: usize,
    /// How much deeper than the line of its `case` a branch is, for a match outside any branch and for one within.
    pub branch: [usize; 2],
    pub tabs: bool,
    /// The blanks on each side of the colon in `[x:A ⊢ M]`.
    pub colon: usize,
    /// The blanks before the turnstile in `[ ⊢ M]`.
    pub turnstile: usize,
}

/// What the constructs of one declaration do, for each of the habits.
#[derive(Default)]
struct Votes {
    body: Vec<usize>,
    branch: [Vec<usize>; 2],
    /// In contexts, and in the binders of types.
    colon: [Vec<usize>; 2],
    turnstile: Vec<usize>,
}

/// Of those that are as common, the first.
fn commonest(votes: &[usize]) -> Option<usize> {
    let votes = &votes[..votes.len().min(100)];
    votes.iter().rev().max_by_key(|vote| votes.iter().filter(|other| other == vote).count()).copied()
}

impl Votes {
    fn count(&mut self, source: &Source, node: &Node, is_in_branch: bool) {
        let is_written = |word: usize| source.words[word].is_frozen;
        let is_on_line_of_branch = |word| source.before(word).trim_start().starts_with('|');
        let step = |outer: usize, inner: usize| {
            let starts_line = is_written(inner) && source.words[inner].breaks > 0;
            let step = starts_line.then(|| source.column(inner).checked_sub(source.indentation(outer)))?;
            step.filter(|&step| step <= DEEPEST_STEP)
        };
        let blanks = |word| is_written(word).then(|| usize::from(!source.blank(word).is_empty()));
        match (node.kind, &node.children[..]) {
            (Clause, [_, _, body]) => {
                let step = step(node.first, body.first).filter(|&step| step > 0 && is_on_line_of_branch(node.first));
                self.body.extend(step);
            }
            (Case, _) if !is_on_line_of_branch(node.first) => {
                let step = node.all(Pipe).next().and_then(|pipe| step(node.first, pipe.first));
                self.branch[usize::from(is_in_branch)].extend(step);
            }
            (Entries | Pi, _) => {
                let colons = node.all(Binding).flat_map(|binding| binding.all(Colon));
                self.colon[usize::from(node.kind == Pi)].extend(colons.filter_map(|colon| blanks(colon.first)));
            }
            (Boxed, [_, turnstile, ..]) if turnstile.kind == Turnstile => {
                self.turnstile.extend(blanks(turnstile.first))
            }
            _ => {}
        }
        for child in &node.children {
            self.count(source, child, is_in_branch || node.kind == Clause);
        }
    }
}

impl Habits {
    pub fn standard(settings: Settings) -> Habits {
        let step = settings.indent;
        Habits { step, body: step, branch: [0, 0], tabs: false, colon: 0, turnstile: 1 }
    }

    /// Each is what most do in the nearest declaration that shows it: the one with the first blank that is not frozen,
    /// those before it, and then those after it.
    pub fn around(source: &Source, settings: Settings) -> Habits {
        let word = source.words.iter().position(|word| !word.is_frozen).unwrap_or(0);
        let mut items = &source.items[..];
        let mut own = items.partition_point(|item| item.last < word);
        while let Some(module) = items.get(own).filter(|item| item.kind == Module) {
            items = &module.children;
            own = items.partition_point(|item| item.last < word);
        }
        let (before, after) = items.split_at((own + 1).min(items.len()));
        let count = |item| {
            let mut votes = Votes::default();
            votes.count(source, item, false);
            votes
        };
        let votes: Vec<_> = before.iter().rev().chain(after).map(count).collect();
        let habit = |of: fn(&Votes) -> &[usize]| votes.iter().find_map(|votes| commonest(of(votes)));
        let first_step = (0..source.words.len()).find_map(|index| {
            let word = &source.words[index];
            let is_telling = matches!(word.kind, Pipe | Slash) || word.kind.is_keyword();
            let before = (is_telling && word.is_frozen && word.breaks > 0).then(|| source.before(index))?;
            ["\t", "  ", "   ", "    "].contains(&before).then(|| source.column(index))
        });
        let tabs = first_step == Some(TAB) || source.before(word.saturating_sub(1)).starts_with('\t');
        let standard = Habits::standard(settings);
        let outer = habit(|votes| &votes.branch[0]).unwrap_or(0);
        Habits {
            step: if first_step == Some(TAB) { TAB } else { standard.step },
            body: habit(|votes| &votes.body).or(first_step).unwrap_or(standard.body),
            branch: [outer, habit(|votes| &votes.branch[1]).unwrap_or(outer)],
            tabs,
            colon: habit(|votes| &votes.colon[0]).or(habit(|votes| &votes.colon[1])).unwrap_or(standard.colon),
            turnstile: habit(|votes| &votes.turnstile).unwrap_or(standard.turnstile),
        }
    }
}
