//! "Declare an inductive type", which replaces an existential type with its values and patterns, in every file.

mod declaration;
mod emitter;
mod judge;
mod names;
mod packages;
mod scripts;
mod survey;
#[cfg(test)]
mod tests;
mod uses;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use beluga_checker::existentials::Shape;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange, TextSize};

use self::declaration::Declaration;
use self::emitter::Emitter;
use self::judge::Judge;
use self::names::Names;
use self::survey::{Class, Extent, Survey};
use self::uses::Uses;
use crate::db::{Project, Unit};
use crate::ide::style::Style;
use crate::snapshot::Analysis;

/// An action that may edit several files.
#[derive(Clone)]
#[non_exhaustive]
pub struct Refactoring {
    pub title: String,
    /// Each file once, with edits that are in source order and do not overlap.
    pub files: Vec<(Unit, Vec<(TextRange, String)>)>,
}

type Edits = Vec<beluga_format::Edit>;
type Files = BTreeMap<Arc<Path>, (Unit, Edits)>;

/// One way to write the family.
#[derive(Clone, Copy)]
struct Manner {
    /// Whether each factor is a premise of its own.
    splits: bool,
    /// Whether the indices that others determine are implicit.
    hides: bool,
}

/// The best comes first.
const MANNERS: [Manner; 4] = [
    Manner { splits: true, hides: true },
    Manner { splits: false, hides: true },
    Manner { splits: true, hides: false },
    Manner { splits: false, hides: false },
];

fn existential_at(root: &SyntaxNode, offset: TextSize) -> Option<ast::Pi> {
    let tokens = root.text_range().contains_inclusive(offset).then(|| root.token_at_offset(offset))?;
    tokens.into_iter().find_map(|token| ast::Pi::cast(token.parent()?).filter(|pi| pi.exists() == Some(token)))
}

impl Analysis {
    /// Whether an offset touches the keyword of an existential type. It checks nothing.
    pub fn is_at_existential(&self, unit: Unit, offset: TextSize) -> bool {
        existential_at(&self.parse(unit).syntax(), offset).is_some()
    }

    /// Declares a family for the existential type whose keyword touches an offset, in all of `projects`.
    /// It is `None` unless they check as well afterwards as they do now.
    pub fn declare_inductive(&self, unit: Unit, offset: TextSize, projects: &[Project]) -> Option<Refactoring> {
        let binder = existential_at(&self.parse(unit).syntax(), offset)?.binding()?.name()?.range().start();
        let mut all = vec![self.project(unit)];
        all.extend(projects.iter().filter(|&&project| project != self.project(unit)));
        let loading = all.iter().filter_map(|&project| self.units_of(project, self.path(unit)).first().copied());
        let surveys: Vec<_> = loading.map(|unit| (Survey::of(self, self.project(unit)), unit)).collect();
        let mut judge = Judge::new(self, &all);
        [Extent::Flows, Extent::Variants].into_iter().find_map(|extent| {
            let mut classes = surveys.iter().map(|(survey, unit)| survey.class_at(*unit, binder, extent));
            // In another project the type may be faulty, for want of what it mentions.
            let classes: Vec<_> = [classes.next()??].into_iter().chain(classes.flatten()).collect();
            let names = Names::fresh(self, &classes);
            let rewritten = |manner| {
                let plans = classes.iter().map(|class| class.rewritten(&names, manner));
                let mut plans: Vec<_> = plans.collect::<Option<_>>()?;
                // Where projects want a file in different ways, that which has the most uses decides.
                plans.sort_by_key(|files| files.values().map(|(_, edits)| edits.len()).sum::<usize>());
                let format = |(unit, edits): (Unit, Edits)| {
                    (unit, Style::of(self, unit).keeping_formatted(&edits).unwrap_or(edits))
                };
                Some(plans.into_iter().flatten().collect::<Files>().into_values().map(format).collect::<Vec<_>>())
            };
            let files = MANNERS.into_iter().filter_map(rewritten).find(|files| judge.accepts(files, &names))?;
            let title = match files.len() {
                1 => format!("Declare an inductive type {}", names.family),
                count => format!("Declare an inductive type {} ({count} files)", names.family),
            };
            Some(Refactoring { title, files })
        })
    }
}

impl Class<'_> {
    fn rewritten(&self, names: &Names, manner: Manner) -> Option<Files> {
        let (model, family, indices) = self.family(manner.hides)?;
        let uses: Vec<_> = self.parts().map(|part| Uses::of(self, part)).collect::<Option<_>>()?;
        let shape = self.shape(family.shape(), uses.iter().filter_map(Uses::depth).min(), manner);
        let declaration = Declaration::new(self, (model, &family), &shape, names, manner.hides)?;

        let analysis = self.survey.analysis;
        let mut files = Files::new();
        for uses in uses.iter().filter(|uses| !uses.is_empty()) {
            let part = uses.part;
            let own = files.entry(analysis.path(part.unit).clone()).or_insert((part.unit, Vec::new()));
            // A file that is loaded twice is edited once.
            if own.0 == part.unit {
                let names = names.qualified(declaration.before, part);
                own.1.extend(
                    Emitter::new(uses, &names, (&shape, &family.blanks()), (&indices, declaration.moved)).edits()?,
                );
            }
        }
        let (_, edits) = files.get_mut(analysis.path(declaration.before.unit))?;
        edits.insert(0, declaration.edit);
        files.values_mut().for_each(|(_, edits)| edits.sort_by_key(|(range, _)| range.start()));
        Some(files)
    }

    /// The constructor takes no more binders than `depth`, since some value or pattern leaves the rest together.
    fn shape(&self, whole: Shape, depth: Option<usize>, manner: Manner) -> Shape {
        let Shape { mut explicit, premises } = whole;
        // No witness that is written may be lost.
        let shapes = self.members.iter().filter_map(|&member| Some(self.survey.family(member, true)?.shape()));
        shapes.for_each(|other| explicit.iter_mut().zip(other.explicit).for_each(|(own, other)| *own |= other));
        let depth = depth.unwrap_or(explicit.len());
        let premises = if manner.splits && depth >= explicit.len() { premises } else { 1 };
        explicit.truncate(depth);
        Shape { explicit, premises }
    }
}
