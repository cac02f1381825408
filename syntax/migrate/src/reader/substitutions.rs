//! Substitutions, with brackets and commas or without.

use beluga_syntax::SyntaxKind::*;

use super::lf::Level;
use super::{Mode, Read, Reader, is_capital};
use crate::form::Form;
use crate::names::Class;
use crate::patch::Action;

impl Reader<'_, '_> {
    /// Whether a token may be `#S`. Today that would be a parameter variable.
    pub(super) fn is_hashed_substitution(&self, token: usize) -> bool {
        let word = self.source.word(token);
        self.source.kind(token) == HashIdentifier
            && self.source.kind(token + 1) != Dot
            && self.progress.hashed.get(word).copied().unwrap_or_else(|| is_capital(&word[1..]))
    }

    pub(super) fn at_substitution(&self) -> bool {
        matches!(self.kind(), Dots | Hat | DollarIdentifier)
            || self.is(HashIdentifier) && self.is_hashed_substitution(self.at)
    }

    pub(super) fn swap_sigil(&mut self, form: Form, token: usize) {
        self.respell(form, token, self.source.word(token).replacen('#', "$", 1));
    }

    /// `..`, `^`, or a variable with its own substitution.
    fn substitution_head(&mut self) -> Read {
        if self.eat(Dots) || self.eat(Hat) {
            return Ok(());
        } else if self.is(HashIdentifier) {
            self.swap_sigil(Form::HashVariable, self.at);
        }
        self.variable(Class::Meta)?;
        if self.is(LeftBracket) { self.closure() } else { Ok(()) }
    }

    pub(super) fn closure(&mut self) -> Read {
        self.phrase(|this| {
            this.bump();
            (this.setting.ending, this.setting.is_one_term) = (None, false);
            this.substitution()?;
            this.expect(RightBracket).map(drop)
        })
    }

    /// A substitution that a bracket ends.
    pub(super) fn substitution(&mut self) -> Read {
        let first = self.at;
        if self.at_substitution() {
            self.substitution_head()?;
            if self.at_atom() {
                self.mark(Form::Juxtaposed, self.at);
                self.juxtaposed_terms(Form::Juxtaposed, first)?;
            } else if self.source.kind(first) == Hat && self.is(Comma) {
                self.remove(Form::ImpliedSubstitution, self.at..self.at + 1);
                self.replace(Form::ImpliedSubstitution, first, "");
                self.close_up(Form::ImpliedSubstitution, self.at + 1);
            }
        } else if self.at_atom() {
            self.annotated(Level::Term)?;
        }
        while self.eat(Comma) {
            self.annotated(Level::Term)?;
        }
        Ok(())
    }

    /// Puts commas between the terms of the substitution that starts at `first`.
    pub(super) fn juxtaposed_terms(&mut self, form: Form, first: usize) -> Read {
        while self.at_atom() && !self.at_operator() {
            let start = self.at;
            self.phrase(|this| this.atom(Level::Term, false))?;
            if start == first + 1 && self.source.kind(first) == Hat {
                self.replace(form, first, "");
                self.close_up(form, start);
            } else if start > first {
                self.after(form, start - 1, ",");
                self.patch(form, start, Action::Space(" "));
            }
        }
        Ok(())
    }

    /// What follows a variable with no bracket after it. Returns the form, if there is a substitution.
    pub(super) fn unbracketed(&mut self, variable: usize, is_head: bool) -> Read<Option<Form>> {
        let first = self.at;
        let form = if self.is(Dots) || is_head && self.at_substitution() && !self.is(HashIdentifier) {
            Form::Juxtaposed
        } else if is_head && self.at_atom() && !self.at_operator() {
            Form::Applied
        } else {
            let is_meta = self.source.kind(variable) == Identifier && first == variable + 1;
            if is_meta && self.setting.is_open && self.setting.mode != Mode::Signature {
                self.after(Form::Bare, variable, "[]");
            }
            return Ok(None);
        };
        self.mark(form, first);
        if self.at_substitution() {
            self.substitution_head()?;
        }
        if is_head {
            self.juxtaposed_terms(form, first)?;
            while self.setting.is_one_term && self.eat(Comma) {
                self.phrase(|this| this.atom(Level::Term, false))?;
            }
        }
        self.after(form, first - 1, "[");
        self.close_up(form, first);
        self.after(form, self.at - 1, "]");
        Ok(Some(form))
    }
}
