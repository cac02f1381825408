//! Finds and makes the inputs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use beluga_syntax::SyntaxKind::{Constant, Constructor, Family, Module, Schema, Signature, Typedef, Value};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{parse, tokenize};
use walkdir::WalkDir;

use crate::Result;

pub fn read(path: &Path) -> Result<String> {
    Ok(std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// The largest source file in the folder of a project, or below it.
pub fn largest_file(project: &Path) -> Result<PathBuf> {
    let entries = WalkDir::new(project.with_file_name(".")).into_iter().flatten();
    let sources = entries.filter(|entry| entry.path().extension().is_some_and(|extension| extension == "bel"));
    let largest = sources.max_by_key(|entry| entry.metadata().map_or(0, |metadata| metadata.len()));
    Ok(largest.ok_or_else(|| format!("no source file is near {}", project.display()))?.into_path())
}

fn declared_names(text: &str) -> impl Iterator<Item = String> + use<> {
    let nodes = parse(text).syntax().descendants();
    let declarations = nodes.filter(|node| {
        matches!(node.kind(), Constant | Constructor | Family | Module | Schema | Signature | Typedef | Value)
    });
    declarations.filter_map(|node| Some(node.children().find_map(ast::Name::cast)?.syntax().to_string()))
}

fn rename(text: &str, names: &HashSet<String>, copy: usize) -> String {
    let words = tokenize(text).into_iter().map(|token| &text[token.range]);
    words.map(|word| if names.contains(word) { format!("{word}_{copy}") } else { word.to_owned() }).collect()
}

/// Writes one project of `count` copies of a flat project, no two of which declare the same name.
pub fn write_copies(project: &Path, count: usize, folder: &Path) -> Result<PathBuf> {
    let listing = read(project)?;
    let files: Vec<_> = listing.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('%')).collect();
    let texts = files.iter().map(|file| read(&project.with_file_name(file))).collect::<Result<Vec<_>>>()?;
    let names = texts.iter().flat_map(|text| declared_names(text)).collect();
    let mut entries = Vec::new();
    for copy in 0..count {
        for (file, text) in files.iter().zip(&texts) {
            let entry = format!("{copy}_{file}");
            std::fs::write(folder.join(&entry), rename(text, &names, copy))?;
            entries.push(entry);
        }
    }
    let config = folder.join("all.cfg");
    std::fs::write(&config, entries.join("\n"))?;
    Ok(config)
}

#[test]
fn a_copy_renames_what_is_declared_and_nothing_else() {
    let text = "LF n : type = | z : n; % z\n--name n N.\nrec f : [⊢ n] → [⊢ n] = / total x (f x) / fn x ⇒ [⊢ z];";
    let renamed = "LF n_7 : type = | z_7 : n_7; % z\n--name n_7 N.\n\
                   rec f_7 : [⊢ n_7] → [⊢ n_7] = / total x (f_7 x) / fn x ⇒ [⊢ z_7];";
    assert_eq!(rename(text, &declared_names(text).collect(), 7), renamed);
}
