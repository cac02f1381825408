//! LF kinds, types and terms.

use beluga_syntax::SyntaxKind::*;

use super::boxes::Ending;
use super::{Mode, Read, Reader, UNKNOWN, is_capital, may_be_name, was_name};
use crate::form::Form;
use crate::names::{Class, Id};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    /// Or a kind.
    Type,
    Term,
}

/// What a phrase turned out to be.
#[derive(Clone, Copy, Default)]
pub(super) struct Phrase {
    /// The family that a type ends in.
    pub family: Option<Id>,
    /// If all of it is a variable whose substitution gets brackets, the form that this had.
    closure: Option<Form>,
}

const TERMS: &[Class] = &[Class::Constant, Class::Bound, Class::Meta];

impl Reader<'_, '_> {
    pub(super) fn object(&mut self, level: Level) -> Read<Phrase> {
        self.scoped(|this| {
            let mut whole = this.operand(level)?;
            while matches!(this.kind(), ForwardArrow | BackwardArrow) {
                let arrow = this.bump();
                let next = this.operand(level)?;
                let family = if this.source.kind(arrow) == ForwardArrow { next.family } else { whole.family };
                whole = Phrase { family, closure: None };
            }
            Ok(whole)
        })
    }

    fn operand(&mut self, level: Level) -> Read<Phrase> {
        if self.is(BlockKeyword) {
            return self.scoped(Self::block).map(|()| Phrase::default());
        } else if !self.eat(LeftBrace) {
            return self.spine(level);
        }
        self.lf_binding(true)?;
        self.expect(RightBrace)?;
        self.eat(ForwardArrow);
        self.object(level)
    }

    /// `x : A`, which stays in scope.
    pub(super) fn lf_binding(&mut self, is_bracketed: bool) -> Read {
        let name = self.binder()?;
        self.expect(Colon)?;
        let is_block = self.is(BlockKeyword) || self.nth(1) == BlockKeyword;
        self.phrase(|this| {
            this.setting.ending = this.setting.ending.filter(|_| !is_bracketed);
            this.object(Level::Type)
        })?;
        self.bind_lf(name, is_block);
        Ok(())
    }

    pub(super) fn bind_lf(&mut self, name: usize, is_block: bool) {
        let id = self.bind(name, Class::Bound);
        self.names.bindings[id].is_block = is_block;
        self.setting.is_open = true;
    }

    /// Whether a type starts at a token, and no term.
    pub(super) fn starts_type(&self, token: usize) -> bool {
        let head = (token..).find(|&token| self.source.kind(token) != LeftParen).unwrap_or(token);
        matches!(self.source.kind(head), LeftBrace | BlockKeyword) || self.finds(head, &[Class::Family])
    }

    fn block(&mut self) -> Read {
        self.bump();
        let is_bracketed = self.is(LeftParen) && self.nth(2) == Colon;
        if !is_bracketed && self.nth(1) != Colon {
            return self.object(Level::Type).map(drop);
        }
        let first = self.at;
        if is_bracketed {
            self.bump();
            self.setting.ending = None;
        }
        let mut label = "u".to_owned();
        loop {
            self.names.fields.insert(self.word());
            self.lf_binding(false)?;
            if !self.is(Comma) || self.nth(2) != Colon {
                break;
            }
            self.bump();
        }
        let separator = self.at;
        if self.attempt(Self::unnamed_field).is_ok() {
            while (first..separator).any(|token| self.source.word(token) == label) {
                label.push('\'');
            }
            self.respell(Form::DottedBlock, separator, ",");
            self.close_up(Form::DottedBlock, separator);
            self.separate(Form::DottedBlock, separator + 1);
            self.before(Form::DottedBlock, separator + 1, label + ":");
            if !is_bracketed {
                self.before(Form::DottedBlock, first, "(");
                self.after(Form::DottedBlock, self.at - 1, ")");
            }
        }
        if is_bracketed { self.expect(RightParen).map(drop) } else { Ok(()) }
    }

    /// The `. B` of `block x : A. B`. In a box, that dot may end the context instead.
    fn unnamed_field(&mut self) -> Read {
        let ending = self.setting.ending;
        let is_type = self.starts_type(self.at + 1);
        let is_only_type = is_type && !self.finds(self.at + 1, TERMS);
        let may_be_field = match (self.kind(), ending) {
            (Dot, None) => self.nth(2) != Colon,
            (Dot, Some(Ending::Nothing)) => true,
            (Dot, Some(Ending::Type)) | (Turnstile, Some(Ending::Nothing)) | (Comma, None) => is_type,
            (Dot | Comma, _) => is_only_type,
            // What a search for `.` and its replacement by `|-` leave behind.
            (Turnstile, Some(Ending::Term)) => is_only_type && self.source.kind(self.at - 1) != RightParen,
            _ => false,
        };
        if !may_be_field {
            return Err(UNKNOWN);
        }
        self.bump();
        self.object(Level::Type)?;
        if ending == Some(Ending::Type) && self.is(RightBracket) { Err(UNKNOWN) } else { Ok(()) }
    }

    pub(super) fn at_atom(&self) -> bool {
        match self.kind() {
            Underscore | Question | LeftParen | LeftAngle | Backslash => true,
            kind if was_name(kind) => self.finds(self.at, TERMS) || self.finds(self.at, &[Class::Family]),
            kind => kind.is_name(),
        }
    }

    pub(super) fn at_operator(&self) -> bool {
        self.at_atom() && self.names.infix.contains(self.word()) && !self.finds(self.at, &[Class::Bound])
    }

    fn has_operator(&self) -> bool {
        let is_atom = |&token: &usize| {
            let kind = self.source.kind(token);
            may_be_name(kind) || matches!(kind, Underscore | LeftParen | LeftBracket | Dots | Integer)
        };
        let mut atoms = self.source.level(self.at).take_while(is_atom);
        !self.names.infix.is_empty() && atoms.any(|token| self.names.infix.contains(self.source.word(token)))
    }

    pub(super) fn spine(&mut self, level: Level) -> Read<Phrase> {
        if self.eat(TypeKeyword) {
            return Ok(Phrase::default());
        }
        let mut whole = self.atom(if self.has_operator() { Level::Term } else { level }, true)?;
        while self.at_atom() {
            whole.closure = None;
            if !self.at_operator() {
                self.atom(Level::Term, false)?;
                continue;
            }
            let is_family = level == Level::Type && self.finds(self.at, &[Class::Family]);
            let operator = self.reference(if is_family { &[Class::Family] } else { TERMS })?;
            whole.family = whole.family.or(operator.filter(|_| is_family));
            self.atom(Level::Term, true)?;
        }
        Ok(whole)
    }

    /// A variable that `is_head` takes the atoms after it as its substitution.
    pub(super) fn atom(&mut self, level: Level, is_head: bool) -> Read<Phrase> {
        let (mut phrase, first) = (Phrase::default(), self.at);
        let mut is_meta = false;
        match self.kind() {
            _ if !self.at_atom() => return Err(UNKNOWN),
            Underscore | Question => _ = self.bump(),
            LeftParen => phrase.family = self.phrase(|this| this.parenthesized(level))?,
            LeftAngle => self.phrase(Self::tuple)?,
            Backslash => return self.scoped(Self::lambda).map(|()| phrase),
            _ if level == Level::Type && !self.is(HashIdentifier) => {
                phrase.family = self.reference(&[Class::Family])?
            }
            _ => is_meta = self.term_name()?,
        }
        self.projections(first);
        if self.is(LeftBracket) {
            while self.is(LeftBracket) {
                self.closure()?;
                self.projections(first);
            }
            self.progress.closures += usize::from(is_meta);
            // `M[..] x`, which is half converted.
            let close = self.at - 1;
            if is_meta && is_head && self.source.kind(first) == Identifier && self.source.kind(close - 1) == Dots {
                self.juxtaposed_terms(Form::HalfBracketed, first)?;
                if self.at > close + 1 {
                    self.replace(Form::HalfBracketed, close, "");
                    self.after(Form::HalfBracketed, self.at - 1, "]");
                }
            }
        } else if is_meta {
            phrase.closure = self.unbracketed(first, is_head)?;
        }
        Ok(phrase)
    }

    /// Reads a name, and says whether it is of a variable that takes a substitution.
    fn term_name(&mut self) -> Read<bool> {
        let class = self.names.find(self.word(), TERMS).map(|id| self.names.bindings[id].class);
        let looks_like_variable =
            is_capital(self.word()) || matches!(self.kind(), HashIdentifier | DollarIdentifier) || self.nth(1) == Dots;
        let is_variable = match class {
            _ if self.nth(1) == Dot && self.finds(self.at, &[Class::Module]) => false,
            Some(class) => class == Class::Meta,
            None => looks_like_variable || self.setting.mode == Mode::Pattern,
        };
        if is_variable {
            self.variable(Class::Meta)?
        } else {
            self.reference(TERMS).map(drop)?
        }
        Ok(is_variable && looks_like_variable && self.setting.mode != Mode::Signature)
    }

    pub(super) fn projections(&mut self, subject: usize) {
        while self.is(Dot) && self.touches_previous(self.at + 1) {
            let field = self.source.word(self.at + 1);
            let variable = self.names.find(self.source.word(subject), &[Class::Bound]);
            let has_fields = variable.is_some_and(|id| self.names.bindings[id].is_block);
            let is_named = match (self.setting.ending, self.setting.mode) {
                _ if self.source.kind(subject) == HashIdentifier => true,
                (None, Mode::Type | Mode::Pattern | Mode::Expression) => true,
                _ => has_fields && self.names.fields.contains(field),
            };
            if self.nth(1) != Integer && !(is_named && may_be_name(self.nth(1))) {
                return;
            }
            self.progress.hashed.insert(self.source.word(subject), false);
            if was_name(self.nth(1)) {
                self.create(self.at + 1, Class::Bound);
            }
            self.at += 2;
        }
    }

    pub(super) fn annotated(&mut self, level: Level) -> Read<Phrase> {
        let mut phrase = self.object(level)?;
        while self.eat(Colon) {
            self.object(Level::Type)?;
            phrase.closure = None;
        }
        Ok(phrase)
    }

    fn parenthesized(&mut self, level: Level) -> Read<Option<Id>> {
        let open = self.bump();
        self.setting.ending = None;
        let inner = self.annotated(level)?;
        let close = self.expect(RightParen)?;
        // They were there to end the substitution.
        if let Some(form) = inner.closure.filter(|_| !self.source.starts_line(close)) {
            self.keep_apart(form, open);
            self.replace(form, open, "");
            self.close_up(form, open + 1);
            self.remove(form, close..close + 1);
        }
        Ok(inner.family)
    }

    fn tuple(&mut self) -> Read {
        self.setting.is_one_term = false;
        self.bump();
        loop {
            self.annotated(Level::Term)?;
            if self.is(Comma) {
                self.respell(Form::CommaTuple, self.at, ";");
            } else if !self.is(Semicolon) {
                return self.expect(RightAngle).map(drop);
            }
            self.bump();
        }
    }

    fn lambda(&mut self) -> Read {
        self.bump();
        if self.eat(LeftParen) {
            self.lf_binding(true)?;
            self.expect(RightParen)?;
        } else {
            let name = self.binder()?;
            self.bind_lf(name, false);
        }
        self.expect(Dot)?;
        self.spine(Level::Term).map(drop)
    }
}
