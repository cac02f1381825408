//! Expressions and patterns.

use beluga_syntax::SyntaxKind::*;

use super::{Mode, Read, Reader, UNKNOWN, is_capital, was_name};
use crate::form::Form;
use crate::names::{Class, Id};
use crate::patch::{Action, Side};

const VALUES: &[Class] = &[Class::Value, Class::Constructor, Class::Observation];

impl Reader<'_, '_> {
    pub(super) fn expression(&mut self) -> Read {
        self.scoped(|this| {
            this.setting.mode = Mode::Expression;
            match (this.kind(), this.word()) {
                _ if this.finds(this.at, VALUES) && !this.is(LetKeyword) => this.annotated_application(),
                (FnKeyword | MlamKeyword, _) => this.abstraction(),
                (_, "FN") => {
                    this.respell(Form::ContextAbstraction, this.at, "mlam");
                    this.abstraction()
                }
                (FunKeyword, _) => this.cofunction(),
                (_, "cofun" | "observe") => {
                    this.respell(Form::Codata, this.at, "fun");
                    this.cofunction()
                }
                (CaseKeyword, _) => this.case(),
                (LetKeyword, _) => this.let_in(),
                (ImpossibleKeyword, _) => this.impossible(),
                (IfKeyword, _) => this.conditional(),
                _ => this.annotated_application(),
            }
        })
    }

    fn abstraction(&mut self) -> Read {
        let is_meta = !self.is(FnKeyword);
        self.bump();
        while !self.eat(ThickArrow) {
            let name = self.binder()?;
            let class = match self.source.kind(name) {
                _ if !is_meta => Class::Value,
                HashIdentifier | DollarIdentifier => Class::Meta,
                _ if is_capital(self.source.word(name)) => Class::Meta,
                _ => Class::Context,
            };
            if self.is_hashed_substitution(name) {
                self.swap_sigil(Form::HashVariable, name);
            }
            self.bind(name, class);
            self.eat(Comma);
        }
        self.expression()
    }

    fn let_in(&mut self) -> Read {
        self.bump();
        let variables = self.patterns(Self::pattern)?;
        self.expect(Equals)?;
        self.phrase(|this| {
            this.setting.awaits_in = true;
            this.expression()
        })?;
        self.expect(InKeyword)?;
        self.body(variables)
    }

    fn body(&mut self, variables: Vec<Id>) -> Read {
        let depth = self.names.depth();
        variables.into_iter().for_each(|id| self.names.reveal(id));
        self.expression()?;
        self.names.leave(depth);
        Ok(())
    }

    fn case(&mut self) -> Read {
        let keyword = self.bump();
        self.expression()?;
        let of = self.expect(OfKeyword)?;
        if self.word() == "%not" {
            self.respell(Form::CommentPragma, self.at, "--not");
        }
        self.eat(PragmaKeyword);
        let mut has_branch = false;
        loop {
            let start = self.at;
            self.eat(Pipe);
            if let Some(end) = self.empty_pattern() {
                self.mark(Form::EmptyCase, self.at);
                self.remove(Form::EmptyCase, start..end);
                self.at = end;
            } else {
                let variables = self.patterns(Self::pattern)?;
                self.expect(ThickArrow)?;
                self.body(variables)?;
                has_branch = true;
            }
            if !self.is(Pipe) {
                break;
            }
        }
        if !has_branch {
            self.replace(Form::EmptyCase, keyword, "impossible");
            self.remove(Form::EmptyCase, of..of + 1);
        }
        Ok(())
    }

    /// The end of `{}`, `[g] {}` or `[g |- {}]`, if one is here.
    fn empty_pattern(&self) -> Option<usize> {
        let is_empty = |token| self.source.kind(token) == LeftBrace && self.source.kind(token + 1) == RightBrace;
        let mut level = self.source.level(self.at);
        let open = level.find(|&token| self.source.kind(token) != LeftBrace || is_empty(token))?;
        let close = self.source.closer(open)?;
        match self.source.kind(open) {
            LeftBracket if is_empty(close + 1) => Some(close + 3),
            LeftBracket if close > open + 2 && is_empty(close - 2) => Some(close + 1),
            _ => is_empty(open).then_some(close + 1),
        }
    }

    fn cofunction(&mut self) -> Read {
        self.bump();
        self.eat(Pipe);
        loop {
            let variables = self.patterns(|this| {
                while !this.is(ThickArrow) {
                    if this.finds(this.at, &[Class::Observation]) {
                        this.mark(Form::Codata, this.at);
                        this.before(Form::Codata, this.at, ".");
                        this.reference(VALUES)?;
                    } else if !this.eat(Comma) {
                        this.quantifiers()?;
                        this.term(false)?;
                    }
                }
                Ok(())
            })?;
            self.bump();
            self.body(variables)?;
            if !self.eat(Pipe) {
                return Ok(());
            }
        }
    }

    fn impossible(&mut self) -> Read {
        self.bump();
        self.expression()?;
        let open = self.source.level(self.at + 1).find(|&token| self.source.kind(token) != LeftBrace);
        let close = open.filter(|&open| self.source.kind(open) == LeftBracket).and_then(|it| self.source.closer(it));
        if let Some(close) = close.filter(|_| self.is(InKeyword))
            && (!self.setting.awaits_in || matches!(self.source.kind(close + 1), InKeyword))
        {
            self.mark(Form::ImpossibleIn, self.at);
            self.remove(Form::ImpossibleIn, self.at..close + 1);
            self.at = close + 1;
        }
        Ok(())
    }

    fn conditional(&mut self) -> Read {
        let keyword = self.bump();
        self.expression()?;
        let then = self.expect(ThenKeyword)?;
        self.expression()?;
        let otherwise = self.expect(ElseKeyword)?;
        if (then..otherwise).any(|token| matches!(self.source.kind(token), CaseKeyword | FunKeyword)) {
            self.before(Form::Boolean, then + 1, "(");
            self.after(Form::Boolean, otherwise - 1, ")");
        }
        self.expression()?;
        self.respell(Form::Boolean, keyword, "(case");
        self.replace(Form::Boolean, then, "of ttrue =>");
        self.replace(Form::Boolean, otherwise, "| ffalse =>");
        self.after(Form::Boolean, self.at - 1, ")");
        Ok(())
    }

    /// Returns the variables that they bind.
    fn patterns(&mut self, read: impl FnOnce(&mut Self) -> Read) -> Read<Vec<Id>> {
        let outer = std::mem::take(&mut self.progress.free);
        let result = self.phrase(|this| {
            this.setting.mode = Mode::Pattern;
            read(this)
        });
        let variables = std::mem::replace(&mut self.progress.free, outer);
        result.map(|()| variables)
    }

    fn quantifiers(&mut self) -> Read {
        while self.eat(LeftBrace) {
            let (name, class, _) = self.meta_binding()?;
            self.free(name, class);
            self.expect(RightBrace)?;
        }
        Ok(())
    }

    fn pattern(&mut self) -> Read {
        self.quantifiers()?;
        self.annotated_application()
    }

    fn annotated_application(&mut self) -> Read {
        if self.at_prefix_box() {
            self.prefix_box()?
        } else {
            self.application()?
        }
        while self.eat(Colon) {
            self.sort()?;
        }
        Ok(())
    }

    fn application(&mut self) -> Read {
        let first = self.at;
        let has_dot = self.is(Dot);
        let head = self.term(false)?;
        let is_observation = has_dot || head.is_some_and(|id| self.names.bindings[id].class == Class::Observation);
        if is_observation && self.setting.mode == Mode::Expression {
            let observed = self.at;
            self.term(false)?;
            self.mark(Form::Codata, first);
            self.close_up(Form::Codata, observed);
            self.after(Form::Codata, self.at - 1, if has_dot { " " } else { " ." });
            self.patch(Form::Codata, self.at - 1, Action::Move(Side::After, first..observed));
        }
        let parameters = head.map(|id| self.names.bindings[id].parameters.clone()).unwrap_or_default();
        let mut count = 0;
        while self.at_term() {
            self.term(parameters.get(count) == Some(&true))?;
            count += 1;
        }
        Ok(())
    }

    fn at_term(&self) -> bool {
        match self.kind() {
            Underscore | Question | LeftParen | LeftBracket | DollarBracket | DollarParen | LeftAngle | Dot => true,
            kind if was_name(kind) => self.setting.mode == Mode::Pattern || self.finds(self.at, VALUES),
            kind => kind.is_name(),
        }
    }

    /// An atom of an expression or a pattern. Returns what it names.
    fn term(&mut self, wants_substitution: bool) -> Read<Option<Id>> {
        let is_bound = self.finds(self.at, VALUES);
        match (self.kind(), self.word()) {
            _ if !self.at_term() => return Err(UNKNOWN),
            (Underscore | Question, _) => _ = self.bump(),
            (Dot, _) => {
                self.bump();
                self.reference(&[Class::Observation])?;
            }
            (LeftParen, _) => self.phrase(|this| {
                this.bump();
                this.setting.awaits_in = false;
                loop {
                    match this.setting.mode {
                        _ if wants_substitution && this.is(LeftBracket) => _ = this.term(true)?,
                        Mode::Pattern => this.pattern()?,
                        _ => this.expression()?,
                    }
                    if !this.eat(Comma) {
                        return this.expect(RightParen).map(drop);
                    }
                }
            })?,
            (LeftBracket | DollarBracket | DollarParen | LeftAngle, _) => self.boxed_object(wants_substitution)?,
            (_, "box") if !is_bound && self.nth(1) == LeftParen => self.boxed_object(false)?,
            (_, "==") if !is_bound => return Err("`==` is gone; write a function that compares the two"),
            (_, "ttrue" | "ffalse") if !is_bound => {
                self.mark(Form::Boolean, self.at);
                self.bump();
            }
            _ if self.setting.mode != Mode::Pattern => return self.reference(VALUES),
            _ if self.finds(self.at, &[Class::Constructor, Class::Module]) => {
                return self.reference(&[Class::Constructor]);
            }
            _ => {
                let name = self.bump();
                self.free(name, Class::Value);
            }
        }
        Ok(None)
    }
}
