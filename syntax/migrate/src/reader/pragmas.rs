//! Pragmas, which started with `%` or `#` before `--`.

use beluga_syntax::SyntaxKind::*;

use super::lf::Level;
use super::{Read, Reader, may_be_name};
use crate::form::Form;
use crate::names::Class;
use crate::patch::{Action, Side};

const OPERATORS: &[Class] = &[Class::Family, Class::Constant, Class::Type, Class::Constructor, Class::Value];

fn name_of(keyword: &str) -> &str {
    keyword.trim_start_matches(['-', '%', '#'])
}

fn is_global(keyword: &str) -> bool {
    matches!(name_of(keyword), "coverage" | "warncoverage" | "nostrengthen")
}

impl Reader<'_, '_> {
    pub(super) fn at_pragma(&self) -> bool {
        let is_known =
            matches!(name_of(self.word()), "name" | "infix" | "prefix" | "assoc" | "open" | "abbrev" | "opts");
        self.is(PragmaKeyword) || self.is(HashIdentifier) && is_known
    }

    pub(super) fn pragma(&mut self) -> Read {
        let keyword = self.bump();
        let (word, patches) = (self.source.word(keyword), self.progress.patches.len());
        let form = if word.starts_with('%') { Form::CommentPragma } else { Form::Pragma };
        if !word.starts_with('-') {
            self.respell(form, keyword, format!("--{}", name_of(word)));
        }
        match name_of(word) {
            "not" => return Ok(()),
            _ if is_global(word) => {
                if (0..keyword)
                    .any(|token| self.source.kind(token) != PragmaKeyword || !is_global(self.source.word(token)))
                {
                    self.patch(Form::LatePragma, 0, Action::Move(Side::Ahead, keyword..keyword + 1));
                    self.patch(Form::LatePragma, 0, Action::Insert(Side::Ahead, self.source.line_end().to_owned()));
                }
                return Ok(());
            }
            "opts" => {
                self.replace(form, keyword, "%{ #opts");
                while !self.is(EndOfInput) && !self.source.starts_line(self.at) {
                    self.bump();
                }
                self.after(form, self.at - 1, " }%");
                return Ok(());
            }
            "query" => {
                self.bump();
                self.bump();
                if self.nth(1) == Colon {
                    self.bump();
                }
                self.eat(Colon);
                self.object(Level::Type)?;
            }
            "name" => {
                // One that names no family, or a keyword, would be an error, so it stays a comment.
                let is_sound = self.finds(self.at, &[Class::Family, Class::Type])
                    && (self.at + 1..self.at + 3)
                        .all(|token| !self.source.kind(token).is_keyword() || self.source.kind(token - 1) == Dot);
                if form == Form::CommentPragma && !is_sound {
                    self.progress.patches.truncate(patches);
                    self.bump();
                } else {
                    self.reference(&[Class::Family, Class::Type])?;
                }
            }
            "open" | "abbrev" => {
                let module = self.reference(&[Class::Module])?;
                let members = module.map(|id| self.names.bindings[id].members.clone()).unwrap_or_default();
                if name_of(word) == "open" {
                    members.into_iter().for_each(|id| self.names.reveal(id));
                } else {
                    let name = self.binder()?;
                    let alias = self.bind(name, Class::Module);
                    self.names.bindings[alias].members = members;
                }
            }
            "infix" | "prefix" | "postfix" => {
                if name_of(word) == "infix" {
                    self.names.infix.insert(self.word());
                }
                self.reference(OPERATORS)?;
            }
            _ => {}
        }
        let goes_on = |this: &Self| !this.source.starts_line(this.at) || this.nth(1) == Dot;
        while (may_be_name(self.kind()) || self.is(Integer)) && goes_on(self) {
            self.bump();
        }
        if self.is(Semicolon) {
            self.respell(Form::Pragma, self.at, ".");
            self.bump();
        } else if !self.eat(Dot) && (word.starts_with('#') || matches!(name_of(word), "open" | "abbrev")) {
            self.mark(Form::Pragma, keyword);
            self.after(Form::Pragma, self.at - 1, ".");
        }
        Ok(())
    }
}
