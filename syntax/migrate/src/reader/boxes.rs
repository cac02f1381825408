//! Contexts, and the boxes of objects and types.

use std::ops::Range;

use beluga_syntax::SyntaxKind::*;

use super::lf::Level;
use super::{Mode, Read, Reader, UNKNOWN, is_capital, may_be_name, was_name};
use crate::form::Form;
use crate::names::{Class, Id};
use crate::patch::{Action, Side};

/// What may follow a context within its brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Nothing,
    Type,
    Term,
}

/// What the variable that a type is given to stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Classifies {
    Term,
    Parameter,
    Substitution,
}

impl Reader<'_, '_> {
    /// Its variables stay in scope.
    fn context(&mut self, ending: Ending) -> Read {
        self.setting.is_open = false;
        let first = self.at;
        if self.is(Dot) && self.nth(1) == RightBracket {
            self.respell(Form::DottedBox, first, "");
            self.bump();
        }
        let mut goes_on = may_be_name(self.kind()) || matches!(self.kind(), Underscore | Hat);
        while goes_on {
            let name = self.at;
            if self.nth(1) == Colon {
                self.setting.ending = Some(ending);
                self.lf_binding(false)?;
                self.setting.ending = None;
                self.progress.entries.push((name, Ok(name + 2..self.at)));
            } else if name == first && matches!(self.kind(), Underscore | Hat) {
                self.setting.is_open = self.is(Underscore);
                self.bump();
            } else if name == first && !self.is_erased_variable() {
                // A function's body could once name the implicit contexts of its type.
                if self.setting.mode == Mode::Expression
                    && !self.finds(name, &[Class::Context, Class::Meta])
                    && self.progress.signature.clone().any(|token| self.source.word(token) == self.word())
                {
                    self.replace(Form::UnboundContext, name, "_");
                }
                self.variable(Class::Context)?;
                self.setting.is_open = true;
            } else {
                self.binder()?;
                self.bind_lf(name, true);
                let is_object = ending != Ending::Type && self.setting.mode != Mode::Pattern;
                self.progress.entries.push((name, Err(name == first || !is_object)));
            }
            goes_on = self.eat(Comma);
        }
        Ok(())
    }

    /// Whether the first name of a context is an LF variable without its type, as in `[x |- app x x]`.
    fn is_erased_variable(&self) -> bool {
        let end = self.source.level(self.at).last().map_or(0, |last| self.source.closer(last).unwrap_or(last));
        self.setting.mode == Mode::Expression
            && !self.finds(self.at, &[Class::Context, Class::Meta])
            && (self.at + 1..=end).any(|token| self.source.word(token) == self.word())
    }

    /// Gives each variable that now needs a type that of the nearest one of its name.
    pub(super) fn fill_in_types(&mut self) {
        let entries = std::mem::take(&mut self.progress.entries);
        for (index, &(name, _)) in entries.iter().enumerate().filter(|(_, entry)| entry.1 == Err(true)) {
            let others = entries[..index].iter().rev().chain(&entries[index..]);
            let mut namesakes = others.filter(|(other, _)| self.source.word(*other) == self.source.word(name));
            let Some(tokens) = namesakes.find_map(|(_, tokens)| tokens.clone().ok()) else { continue };
            let is_greedy = self.source.kind(tokens.start) == BlockKeyword && self.source.kind(name + 1) == Comma;
            self.after(Form::UntypedEntry, name, if is_greedy { ":(" } else { ":" });
            self.patch(Form::UntypedEntry, name, Action::Copy(Side::After, tokens));
            self.after(Form::UntypedEntry, name, if is_greedy { ")" } else { "" });
        }
    }

    pub(super) fn holds_turnstile(&self, open: usize) -> bool {
        self.source.level(open + 1).any(|token| matches!(self.source.kind(token), Turnstile | TurnstileHash))
    }

    fn add_sigil(&mut self, form: Form, open: usize, sigil: &str) {
        self.mark(form, open);
        self.before(form, open, sigil);
        self.keep_apart(form, open);
    }

    /// Reads what ends a context, and says whether that was a `$`.
    fn separator(&mut self) -> Read<bool> {
        let token = self.at;
        let form = match self.kind() {
            Turnstile | TurnstileHash => None,
            Dot => Some(Form::DottedBox),
            _ if self.word() == "$" => Some(Form::DollarBox),
            _ => return Err(UNKNOWN),
        };
        self.bump();
        if let Some(form) = form {
            self.respell(form, token, self.turnstile);
            self.separate(form, token);
            self.separate(form, token + 1);
        }
        Ok(form == Some(Form::DollarBox))
    }

    fn close(&mut self, open: usize) -> Read<usize> {
        match self.source.kind(open) {
            LeftAngle => self.expect(RightAngle),
            _ if self.source.closer(open) == Some(self.at) => Ok(self.bump()),
            _ => Err(UNKNOWN),
        }
    }

    /// A context, a term or a substitution, in any brackets. `wants_substitution` is what the function's type says.
    pub(super) fn boxed_object(&mut self, wants_substitution: bool) -> Read {
        let is_spelt_out = self.word() == "box";
        if is_spelt_out {
            self.replace(Form::AngleBox, self.at, "");
            self.bump();
            self.close_up(Form::AngleBox, self.at);
        }
        let open = self.bump();
        let is_marked = matches!(self.source.kind(open), DollarBracket | DollarParen);
        let substitution = self.scoped(|this| {
            this.context(Ending::Term)?;
            if matches!(this.kind(), RightBracket | RightAngle) {
                return Ok(None);
            }
            this.contents(is_marked, wants_substitution)
        })?;
        let close = self.close(open)?;
        if is_spelt_out || self.source.kind(open) == LeftAngle {
            self.respell(Form::AngleBox, open, "[");
            self.replace(Form::AngleBox, close, "]");
        }
        if let Some(form) = substitution.filter(|_| !is_marked) {
            self.add_sigil(form, open, "$");
        }
        Ok(())
    }

    /// What follows the context of an object. Returns the form, if it is a substitution.
    fn contents(&mut self, is_marked: bool, wants_substitution: bool) -> Read<Option<Form>> {
        let turnstile = self.at;
        let has_dollar = self.separator()?;
        let first = self.at;
        if self.source.kind(turnstile) == TurnstileHash
            && !is_marked
            && self.is(Identifier)
            && self.touches_previous(first)
        {
            // The `#` belongs to a variable.
            let is_substitution = is_capital(self.word());
            self.respell(Form::HashSubstitution, turnstile, self.source.word(turnstile).replace('#', " "));
            self.before(Form::HashSubstitution, first, if is_substitution { "$" } else { "#" });
            self.bump();
            self.projections(first);
            while self.is(LeftBracket) {
                self.closure()?;
            }
            if !is_substitution {
                return self.unbracketed(first, true).map(|_| None);
            }
            while self.eat(Comma) {
                self.annotated(Level::Term)?;
            }
            return Ok(Some(Form::UnmarkedSubstitution));
        }
        let is_plain =
            |&token: &usize| token == first || !matches!(self.source.kind(token), LeftAngle | RightAngle | Dots);
        let has_comma = !self.is(LeftAngle)
            && self.source.level(first).take_while(is_plain).any(|token| self.source.kind(token) == Comma);
        let form = match self.kind() {
            _ if is_marked || has_dollar || has_comma => Form::UnmarkedSubstitution,
            Dots | Hat | DollarIdentifier => Form::UnmarkedSubstitution,
            _ if self.at_substitution() => Form::HashVariable,
            _ if wants_substitution || self.is(RightBracket) => Form::ImpliedSubstitution,
            _ => {
                self.setting.is_one_term = true;
                return self.annotated(Level::Term).map(|_| None);
            }
        };
        if has_dollar && !has_comma && !self.at_substitution() {
            self.juxtaposed_terms(Form::DollarBox, first)?;
        } else {
            self.substitution()?;
        }
        Ok(Some(form))
    }

    /// Whether `[g] M` starts here. It cannot be an argument.
    pub(super) fn at_prefix_box(&self) -> bool {
        let Some(close) = self.source.closer(self.at).filter(|_| self.is(LeftBracket)) else { return false };
        let next = self.source.kind(close + 1);
        let is_term = matches!(next, Identifier | HashIdentifier | Underscore | LeftParen | Backslash)
            || was_name(next) && self.finds(close + 1, &[Class::Constant]);
        let has_block = || self.source.level(self.at + 1).any(|token| self.source.kind(token) == BlockKeyword);
        let is_operator = self.names.infix.contains(self.source.word(close + 1));
        is_term && !is_operator && (!self.holds_turnstile(self.at) || has_block())
    }

    pub(super) fn prefix_box(&mut self) -> Read {
        self.scoped(|this| {
            let open = this.bump();
            this.context(Ending::Nothing)?;
            let close = this.close(open)?;
            this.spine(Level::Term)?;
            this.respell(Form::PrefixBox, close, this.turnstile);
            this.separate(Form::PrefixBox, close);
            this.separate(Form::PrefixBox, close + 1);
            this.after(Form::PrefixBox, this.at - 1, "]");
            Ok(())
        })
    }

    /// Whether a context starts at a token, and no LF type.
    fn starts_context(&self, token: usize) -> bool {
        match (self.source.kind(token), self.source.kind(token + 1)) {
            (RightBracket | RightBrace | RightParen | Hat, _) | (_, Comma | Colon) => true,
            _ => {
                let is_it = |&id: &Id| {
                    let variable = &self.names.bindings[id];
                    variable.class == Class::Context && variable.name == self.source.word(token)
                };
                (self.finds(token, &[Class::Context]) || self.progress.free.iter().any(is_it))
                    && !self.starts_type(token)
            }
        }
    }

    /// What a type that starts at `token` after its context classifies, given the name of its variable.
    fn classifies(&self, variable: &str, token: usize) -> Classifies {
        match variable.strip_prefix('#') {
            _ if variable.starts_with('$') => Classifies::Substitution,
            Some(name) if self.starts_context(token) || is_capital(name) && !self.starts_type(token) => {
                Classifies::Substitution
            }
            Some(_) => Classifies::Parameter,
            None if variable.is_empty() && self.starts_context(token) && self.source.kind(token + 1) != Colon => {
                Classifies::Substitution
            }
            None => Classifies::Term,
        }
    }

    fn classified(&mut self, classifies: Classifies) -> Read {
        match classifies {
            Classifies::Substitution => self.context(Ending::Nothing),
            _ => self.object(Level::Type).map(drop),
        }
    }

    fn mark_type(&mut self, open: usize, classifies: Classifies) {
        match classifies {
            Classifies::Term => {}
            Classifies::Parameter => self.add_sigil(Form::UnmarkedParameter, open, "#"),
            Classifies::Substitution => self.add_sigil(Form::UnmarkedSubstitution, open, "$"),
        }
    }

    /// `[g |- A]` and its kin, as the type of a variable, or with "" of none. Without `is_bracketed`, `g |- A`.
    pub(super) fn boxed_type(&mut self, variable: &str, is_bracketed: bool) -> Read<Classifies> {
        let (open, opener) = (self.at, self.kind());
        self.at += usize::from(is_bracketed);
        let classifies = self.scoped(|this| {
            this.context(Ending::Type)?;
            if this.is(RightBracket) {
                return Err("a context is no longer a type; quantify over it instead, as in `{g : ctx}`");
            }
            this.separator()?;
            let classifies = match opener {
                DollarBracket | DollarParen => Classifies::Substitution,
                HashBracket | HashParen => Classifies::Parameter,
                _ => this.classifies(variable, this.at),
            };
            this.classified(classifies).map(|()| classifies)
        })?;
        if is_bracketed {
            self.close(open)?;
        } else {
            self.mark(Form::Unboxed, open);
            self.before(Form::Unboxed, open, if matches!(opener, Turnstile | Dot) { "[ " } else { "[" });
            self.after(Form::Unboxed, self.at - 1, "]");
        }
        if !matches!(opener, DollarBracket | DollarParen | HashBracket | HashParen) {
            self.mark_type(open, classifies);
        }
        Ok(classifies)
    }

    /// The brackets of the context, if `A[g]` starts here.
    pub(super) fn suffix_context(&self) -> Option<Range<usize>> {
        let is_atom = |&token: &usize| {
            let kind = self.source.kind(token);
            may_be_name(kind) || matches!(kind, LeftParen | Underscore)
        };
        let open = self.source.level(self.at).find(|token| !is_atom(token))?;
        let is_bracket = open > self.at && self.source.kind(open) == LeftBracket;
        Some(open..self.source.closer(open).filter(|_| is_bracket)?)
    }

    pub(super) fn suffix_type(&mut self, variable: &str, brackets: Range<usize>) -> Read<Classifies> {
        let (first, open, close, form) = (self.at, brackets.start, brackets.end, Form::SuffixType);
        let has_parentheses = self.source.closer(first) == Some(open - 1);
        let inner = if has_parentheses { first + 1..open - 1 } else { first..open };
        let classifies = self.scoped(|this| {
            this.at = open + 1;
            this.context(Ending::Nothing)?;
            this.close(open)?;
            (this.at, this.setting.limit) = (inner.start, Some(inner.end));
            let classifies = this.classifies(variable, this.at);
            this.classified(classifies)?;
            if this.at == inner.end { Ok(classifies) } else { Err(UNKNOWN) }
        })?;
        self.at = close + 1;
        if has_parentheses {
            self.replace(form, first, "");
            self.close_up(form, first + 1);
            self.remove(form, open - 1..open);
        }
        self.mark(form, open);
        self.close_up(form, open);
        self.close_up(form, close);
        self.before(form, first, format!(" {} ", self.turnstile));
        self.patch(form, first, Action::Move(Side::Before, open..close));
        self.mark_type(first, classifies);
        Ok(classifies)
    }
}
