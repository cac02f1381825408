//! Chooses the patches that apply, and the new names.

use beluga_syntax::SyntaxKind::{self, *};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::form::{Condition, Form};
use crate::names::Names;
use crate::patch::{self, Action, Patch};
use crate::reader::Declaration;
use crate::tokens::{Source, Token};
use crate::{Migrated, Outdated, Reading, Unread};

fn is_certain(patch: &Patch) -> bool {
    patch.form.condition() == Condition::Always
}

/// How many signs there are of the time before substitutions had brackets, and how many of the time after.
///
/// Where there are context variables, old text is full of `M ..`, and nothing less is a sign.
fn votes<'a>(declarations: impl IntoIterator<Item = &'a Declaration>, has_schemas: bool) -> (usize, usize) {
    let is_sign = |patch: &&Patch| {
        matches!(patch.action, Action::Keep)
            && if has_schemas { patch.form == Form::Juxtaposed } else { patch.form.predates_brackets() }
    };
    declarations.into_iter().fold((0, 0), |(before, after), declaration| {
        (before + declaration.patches.iter().filter(is_sign).count(), after + declaration.closures)
    })
}

/// Whether a bare `M` means `M[]`. A declaration goes with its file, and a file with its project, unless it plainly
/// differs: one old form among current ones is a slip.
fn is_unbracketed((before, after): (usize, usize), around: bool) -> bool {
    if around { before >= after } else { before > 1 && after == 0 }
}

pub fn decide(
    sources: &[Source<'_>],
    mut files: Vec<Vec<Declaration>>,
    names: &Names<'_>,
    reading: Reading,
) -> Vec<Migrated> {
    rename(sources, &mut files, names);
    let has = |wanted: &[SyntaxKind]| {
        let is_there = |tokens: &[Token]| tokens.iter().map(|token| &token.kind).eq(wanted);
        sources.iter().any(|source| source.tokens.windows(wanted.len()).any(is_there))
    };
    let (has_dollars, has_schemas) = (has(&[DollarIdentifier]), has(&[SchemaKeyword]));
    let is_new = has(&[DollarBracket]) || has(&[HashBracket]) || has(&[AndKeyword, RecKeyword]);
    let mut patches = files.iter().flatten().flat_map(|declaration| &declaration.patches);
    let is_old = patches.any(|patch| is_certain(patch) || patch.form == Form::Clash && !is_new);
    let (before, after) = votes(files.iter().flatten(), has_schemas);
    let is_mostly_unbracketed = before > after + usize::from(is_new);

    let migrate = |(source, declarations): (&Source<'_>, &Vec<Declaration>)| {
        let file_is_unbracketed = is_unbracketed(votes(declarations, has_schemas), is_mostly_unbracketed);
        let (mut migrated, mut chosen) = (Migrated::default(), Vec::new());
        for declaration in declarations {
            let range = source.range(declaration.tokens.clone());
            let is_outdated = declaration.patches.iter().any(is_certain);
            let is_unbracketed = match (reading, is_unbracketed(votes([declaration], has_schemas), file_is_unbracketed))
            {
                (Reading::Likely, is_likely) => is_likely,
                (Reading::Other, _) => !file_is_unbracketed && declaration.closures == 0,
            };
            let applies = |patch: &&Patch| match patch.form.condition() {
                Condition::Always | Condition::Old | Condition::NotNew => is_old,
                Condition::Unbracketed => is_old && is_unbracketed,
                Condition::Undollared => is_outdated || is_old && !has_dollars,
            };
            let own: Vec<_> = declaration.patches.iter().filter(applies).collect();
            if let Some((token, reason)) = declaration.unread {
                migrated.unread.push(Unread { declaration: range, token: source.range(token..token + 1), reason });
            } else if !own.is_empty() {
                let marks = own.iter().filter(|patch| matches!(patch.action, Action::Keep));
                let first = marks.filter_map(|patch| Some((patch.token, patch.form.description()?))).min();
                let refused = first.map(|(token, description)| (source.range(token..token + 1), description));
                migrated.outdated.push(Outdated { declaration: range, refused });
            }
            chosen.extend(own);
        }
        // What is moved or copied must have its new names by then.
        chosen.sort_by_key(|patch| !matches!(patch.form, Form::Reserved | Form::Clash));
        migrated.edits = patch::edits(source, chosen.into_iter());
        migrated
    };
    sources.iter().zip(&files).map(migrate).collect()
}

/// Adds the patches for the names that clash, and for those that are no longer names.
fn rename(sources: &[Source<'_>], files: &mut [Vec<Declaration>], names: &Names<'_>) {
    let mut add = |file: usize, patch: Patch| {
        let index = files[file].partition_point(|declaration| declaration.tokens.end <= patch.token);
        if let Some(declaration) = files[file].get_mut(index) {
            declaration.patches.push(patch);
        }
    };
    let mut clashing = FxHashSet::default();
    for &(place, id) in &names.clashes {
        clashing.insert(id);
        add(place.file, Patch { form: Form::Clash, token: place.token, action: Action::Keep });
    }
    let mut taken: Option<FxHashSet<String>> = None;
    let mut chosen = FxHashMap::default();
    for &(place, id) in &names.occurrences {
        let (binding, token) = (&names.bindings[id], place.token);
        let is_reserved = sources[place.file].kind(token).is_keyword() || binding.name.contains(['<', '>']);
        if !is_reserved && !clashing.contains(&id) {
            continue;
        }
        let words = || sources.iter().flat_map(|it| (0..it.tokens.len()).map(|token| it.word(token).to_owned()));
        let taken = taken.get_or_insert_with(|| words().collect());
        let name = chosen.entry((binding.name, binding.class)).or_insert_with(|| fresh(binding.name, taken));
        let form = if is_reserved { Form::Reserved } else { Form::Clash };
        add(place.file, Patch { form, token, action: Action::Replace(name.clone()) });
        if is_reserved {
            add(place.file, Patch { form, token, action: Action::Keep });
        }
    }
}

fn fresh(old: &str, taken: &mut FxHashSet<String>) -> String {
    let (less, greater) =
        if old.starts_with(char::is_alphabetic) && !old.contains("->") { ("lt", "gt") } else { ("‹", "›") };
    let mut name = old.replace('<', less).replace('>', greater);
    while !taken.insert(name.clone()) {
        name.push('\'');
    }
    name
}
