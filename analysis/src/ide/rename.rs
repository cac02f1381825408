//! Renaming. The edit is tried on a copy of the projects, and refused unless every name keeps its meaning.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_resolve::Target;
use beluga_syntax::{SyntaxKind, TextRange, TextSize, tokenize};
use rustc_hash::FxHashMap;

use super::names::{Indexed, Place};
use crate::db::{Project, Unit};
use crate::host::Host;
use crate::project::{Contents, FileSystem, Unreadable};
use crate::snapshot::{Analysis, Part};
use crate::text::{Columns, Text};

/// Files that exist only in memory.
#[derive(Default)]
pub(super) struct Drafts(pub FxHashMap<PathBuf, Arc<Text>>);

impl FileSystem for Drafts {
    fn identify(&mut self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn read(&mut self, path: &Path) -> Contents {
        self.0.get(path).cloned().ok_or(Unreadable::Missing)
    }
}

/// What a name means, in terms that no renaming changes.
#[derive(PartialEq)]
enum Meaning {
    /// The token of its binder.
    Local(u32),
    /// The positions of its file and part, and its position among the names of that part.
    Global((usize, usize), Option<usize>),
}

impl Indexed<'_> {
    fn meaning(&self, token: u32) -> Option<Meaning> {
        let scopes = self.part.analysis.scopes(self.part.project());
        Some(match self.index.occurrence_at(token)?.target {
            local @ Target::Local(_) => Meaning::Local(self.local(local)?.span.start),
            Target::Module(id) => Meaning::Global(scopes.location(scopes.module(id)?.part)?, None),
            Target::Declaration(id) => {
                let part = scopes.declaration(id)?.part;
                let position = scopes.info(part)?.declared.iter().position(|member| member.id == id);
                Meaning::Global(scopes.location(part)?, position)
            }
        })
    }
}

impl Analysis {
    /// The range of the name that can be renamed at an offset.
    pub fn renamable(&self, unit: Unit, offset: TextSize) -> Result<TextRange, String> {
        match self.name_at(unit, offset) {
            Some((indexed, occurrence)) => Ok(indexed.range(occurrence.token)),
            None => Err("there is no declared or bound name here".to_owned()),
        }
    }

    /// The places at which to write `new` for the name at an offset, in all of `projects`, or else why not to.
    pub fn rename(&self, unit: Unit, offset: TextSize, new: &str, projects: &[Project]) -> Result<Vec<Place>, String> {
        let old = self.spelling(unit, self.renamable(unit, offset)?);
        check_spelling(old, new)?;
        if old == new {
            return Ok(Vec::new());
        }
        self.check_field(unit, offset, old)?;
        // A module and its abbreviations are renamed apart.
        let references = self.references(unit, offset, projects).unwrap_or_default().into_iter();
        let places: Vec<_> =
            references.map(|found| found.place).filter(|place| self.spelling(place.unit, place.range) == old).collect();

        let mut drafts = Drafts::default();
        for edits in places.chunk_by(|one, other| self.path(one.unit) == self.path(other.unit)) {
            let (text, mut edited, mut copied) = (self.text(edits[0].unit).as_str(), String::new(), 0);
            for Place { range, .. } in edits {
                edited.extend([&text[copied..range.start().into()], new]);
                copied = range.end().into();
            }
            drafts.0.insert(self.path(edits[0].unit).to_path_buf(), Arc::new(Text::new(edited + &text[copied..])));
        }
        let is_edited = |&unit: &Unit| drafts.0.contains_key(&**self.path(unit));
        let affected: Vec<_> = projects.iter().filter(|&&project| self.units(project).iter().any(is_edited)).collect();
        let mut host = Host::default();
        for (number, &project) in affected.into_iter().enumerate() {
            let sources: Vec<_> = self.units(project).iter().map(|&unit| self.path(unit).to_path_buf()).collect();
            for (source, &unit) in sources.iter().zip(self.units(project)) {
                drafts.0.entry(source.clone()).or_insert_with(|| self.text(unit).clone());
            }
            let copy = host.set_project(Path::new(&number.to_string()), &sources, &mut drafts);
            let renamed = host.snapshot();
            for (&before, &after) in self.units(project).iter().zip(renamed.units(copy)) {
                self.compare(before, &renamed, after, [old, new])?;
            }
        }
        Ok(places)
    }

    /// Which block `b.x` projects from is a matter of types, which a file with errors may not have.
    fn check_field(&self, unit: Unit, offset: TextSize, name: &str) -> Result<(), String> {
        let binder = self.definition(unit, offset).filter(|place| place.unit == unit);
        let binder =
            binder.and_then(|place| self.token_near(unit, place.range.start(), |token| token.kind().is_name()));
        if binder.and_then(|token| token.parent_ancestors().nth(2)).is_none_or(|node| node.kind() != SyntaxKind::Block)
        {
            return Ok(());
        }
        for &unit in self.units(self.project(unit)) {
            let text = self.text(unit).as_str();
            for pair in tokenize(text).windows(2) {
                if pair[0].kind == SyntaxKind::Dot && text[pair[1].range] == *name {
                    let at = self.file_and_line(unit, pair[1].range);
                    return Err(format!("`{name}` is a field, and the projection `.{name}` at {at} may depend on it"));
                }
            }
        }
        Ok(())
    }

    fn compare(&self, before: Unit, renamed: &Analysis, after: Unit, [old, new]: [&str; 2]) -> Result<(), String> {
        let kinds = |text: &Text| tokenize(text.as_str()).into_iter().map(|token| token.kind);
        let reads_the_same = self.text(before) == renamed.text(after)
            || kinds(self.text(before)).eq(kinds(renamed.text(after)))
                && self.parse(before).errors().len() == renamed.parse(after).errors().len()
                && self.parts(before).count() == renamed.parts(after).count();
        if !reads_the_same {
            let file = self.path(before).file_name().unwrap_or_default().display();
            return Err(format!("`{new}` would change how the text around it is read in {file}"));
        }
        let is_concerned = |(part, _): &(Part<'_>, _)| part.source().contains(old) || part.source().contains(new);
        for (part, copy) in self.parts(before).zip(renamed.parts(after)).filter(is_concerned) {
            let (indexed, copied) = (Indexed::new(part), Indexed::new(copy));
            let mut tokens = indexed.index.occurrences.iter().map(|occurrence| occurrence.token);
            if let Some(token) = tokens.find(|&token| indexed.meaning(token) != copied.meaning(token)) {
                let range = indexed.range(token);
                let (name, at) = (self.spelling(before, range), self.file_and_line(before, range));
                return Err(format!("renaming `{old}` to `{new}` would change what `{name}` means at {at}"));
            }
            let known = &part.lowered().diagnostics;
            let is_known = |span| known.iter().any(|diagnostic| diagnostic.span == span);
            if let Some(error) = copy.lowered().diagnostics.iter().find(|error| !is_known(error.span)) {
                let at = self.file_and_line(before, indexed.map.range(error.span));
                let reason = error.message.lines().next().unwrap_or_default();
                return Err(format!("renaming `{old}` to `{new}` would cause an error at {at}: {reason}"));
            }
        }
        Ok(())
    }

    fn file_and_line(&self, unit: Unit, range: TextRange) -> String {
        let line = self.text(unit).position(range.start(), Columns::Bytes).line + 1;
        format!("{}:{line}", self.path(unit).file_name().unwrap_or_default().display())
    }
}

fn check_spelling(old: &str, new: &str) -> Result<(), String> {
    let sole = |name| Some(tokenize(name)).filter(|tokens| tokens.len() == 1).map(|tokens| tokens[0].kind);
    match sole(new) {
        Some(kind) if kind.is_keyword() => Err(format!("`{new}` is a keyword")),
        kind if !kind.is_some_and(SyntaxKind::is_name) || matches!(new, "#_" | "$_") => {
            Err(format!("`{new}` is not a valid name"))
        }
        kind if kind == sole(old) => Ok(()),
        _ => Err(match old.chars().next() {
            Some(sigil @ ('#' | '$')) => format!("the new name must start with `{sigil}`, as `{old}` does"),
            _ => "only parameter and substitution variables start with `#` or `$`".to_owned(),
        }),
    }
}
