//! The stretches of lines that an editor can fold.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{SyntaxToken, TextRange};

use crate::db::Unit;
use crate::snapshot::Analysis;
use crate::text::Columns;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// This line stays visible. Lines count from 0.
    pub first_line: u32,
    pub last_line: u32,
    pub is_comment: bool,
}

fn starts_line(token: &SyntaxToken) -> bool {
    token.prev_token().is_none_or(|blank| blank.kind() == Whitespace && blank.text().contains(['\n', '\r']))
}

impl Analysis {
    /// In source order. Of those that start on one line, only the outermost is given.
    pub fn folds(&self, unit: Unit) -> Vec<Fold> {
        let line = |offset| self.text(unit).position(offset, Columns::Bytes).line;
        let fold = |range: TextRange, is_comment| Fold {
            first_line: line(range.start()),
            last_line: line(range.end()),
            is_comment,
        };
        let (mut folds, mut comment_lines) = (Vec::new(), Vec::<Fold>::new());
        for element in self.parse(unit).syntax().descendants_with_tokens() {
            let range = element.text_range();
            match element.kind() {
                Module | Family | Constructor | Constant | Schema | Typedef | Value | Function | Case | Fun
                | Clause | Split | SplitCase | Premise | Hypothetical => folds.push(fold(range, false)),
                BlockComment | DocComment => folds.push(fold(range, true)),
                LineComment if element.as_token().is_some_and(starts_line) => {
                    let own = fold(range, true);
                    match comment_lines.last_mut().filter(|run| run.last_line + 1 == own.first_line) {
                        Some(run) => run.last_line = own.last_line,
                        None => comment_lines.push(own),
                    }
                }
                _ => {}
            }
        }
        folds.extend(comment_lines);
        folds.retain(|fold| fold.first_line < fold.last_line);
        folds.sort_by_key(|fold| fold.first_line);
        folds.dedup_by_key(|fold| fold.first_line);
        folds
    }
}
