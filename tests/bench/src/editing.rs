//! Edits that change the tokens of one proof after another, each to a text that the server has not seen.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, parse};
use serde_json::{Value, json};

/// The first variable that a function's `fn` or `mlam` binds.
struct Variable {
    /// The offset in the original text of the end of each occurrence.
    ends: Vec<usize>,
    /// What has been appended to each occurrence.
    suffixes: Vec<String>,
}

pub struct Editor {
    original: String,
    variables: Vec<Variable>,
    edits: usize,
}

impl Editor {
    /// `None` if no function of the text starts by binding a variable.
    pub fn new(text: &str) -> Option<Editor> {
        let variable = |body: ast::Body| {
            let binder = body.syntax().children().find(|node| node.kind() == SyntaxKind::Abstraction)?;
            let name = binder.children().find_map(ast::Name::cast)?.token(SyntaxKind::Identifier)?;
            let tokens = body.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
            let occurrences = tokens.filter(|token| token.text() == name.text());
            let ends: Vec<usize> = occurrences.map(|token| token.text_range().end().into()).collect();
            Some(Variable { suffixes: vec![String::new(); ends.len()], ends })
        };
        let bodies = parse(text).syntax().descendants().filter_map(ast::Body::cast);
        let variables: Vec<_> = bodies.filter_map(variable).collect();
        (!variables.is_empty()).then(|| Editor { original: text.to_owned(), variables, edits: 0 })
    }

    pub fn functions(&self) -> usize {
        self.variables.len()
    }

    /// The changes that give the next function's variable a new name. With `slip`, its binder alone is renamed.
    pub fn rename(&mut self, slip: bool) -> Vec<Value> {
        let function = self.edits % self.variables.len();
        self.edits += 1;
        let count = if slip { 1 } else { self.variables[function].ends.len() };
        let suffix = format!("_{:06}", self.edits);
        let change = |occurrence: usize| {
            let (line, column) = self.position(self.variables[function].ends[occurrence]);
            let old = std::mem::replace(&mut self.variables[function].suffixes[occurrence], suffix.clone());
            let at = |column: usize| json!({"line": line, "character": column});
            json!({"range": {"start": at(column), "end": at(column + old.len())}, "text": suffix})
        };
        (0..count).map(change).collect()
    }

    /// Where an offset of the original text is now: its line, and the byte within that.
    fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.original[..offset];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let suffixes = self.variables.iter().flat_map(|variable| variable.ends.iter().zip(&variable.suffixes));
        let added = suffixes.filter(|(end, _)| (start..offset).contains(end)).map(|(_, suffix)| suffix.len());
        (before.matches('\n').count(), offset - start + added.sum::<usize>())
    }
}

#[test]
fn edits_rename_the_variable_of_each_function_in_turn() {
    let mut text = "rec f : t → t = fn x ⇒ g x; rec g : t → t = fn y ⇒ y;".to_owned();
    let mut editor = Editor::new(&text).unwrap();
    for change in [false, false, false, true].into_iter().flat_map(|slip| editor.rename(slip)) {
        let column = |side: &str| change["range"][side]["character"].as_u64().unwrap() as usize;
        text.replace_range(column("start")..column("end"), change["text"].as_str().unwrap());
    }
    assert_eq!(text, "rec f : t → t = fn x_000003 ⇒ g x_000003; rec g : t → t = fn y_000004 ⇒ y_000002;");
}
