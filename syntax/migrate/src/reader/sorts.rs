//! Computation-level kinds and types.

use beluga_syntax::SyntaxKind::*;

use super::boxes::Classifies;
use super::{Mode, Read, Reader, UNKNOWN, is_capital, may_be_name, was_name};
use crate::form::Form;
use crate::names::{Class, Id};

/// The outermost arrows and binders of a type.
#[derive(Default)]
pub(super) struct Shape {
    /// For each explicit argument, whether it is a substitution.
    pub parameters: Vec<bool>,
    /// The brace of each `{g : ctx}` at its start.
    pub contexts: Vec<usize>,
    /// Each arrow, with the families that the operand before it mentions.
    pub arrows: Vec<(usize, Vec<Id>)>,
    /// The families that an argument's own arguments mention.
    pub negative: Vec<Id>,
}

impl Reader<'_, '_> {
    /// The type of a declaration, which binds its free variables.
    pub(super) fn declared_sort(&mut self) -> Read<Shape> {
        let shape = self.phrase(|this| {
            this.setting.mode = Mode::Type;
            this.sort()
        });
        self.progress.free.clear();
        shape
    }

    pub(super) fn sort(&mut self) -> Read<Shape> {
        self.scoped(|this| {
            let mut shape = Shape::default();
            loop {
                let (open, is_explicit) = (this.at, this.is(LeftBrace));
                if this.is_binder(open) {
                    let close = this.closer()?;
                    this.bump();
                    let (name, class, is_substitution) = this.meta_binding()?;
                    this.bind(name, class);
                    this.expect(this.source.kind(close))?;
                    this.eat(ForwardArrow);
                    if is_explicit && class == Class::Context && shape.parameters.len() == shape.contexts.len() {
                        shape.contexts.push(open);
                    }
                    shape.parameters.extend(is_explicit.then_some(is_substitution));
                    continue;
                }
                let earlier = this.names.occurrences.len();
                let is_substitution = this.factor(&mut shape)?;
                while this.eat(Star) {
                    this.factor(&mut shape)?;
                }
                if !matches!(this.kind(), ForwardArrow | BackwardArrow) {
                    return Ok(shape);
                }
                let mentioned = this.names.occurrences[earlier..].iter().map(|&(_, id)| id);
                let families = mentioned.filter(|&id| this.names.bindings[id].class == Class::Type).collect();
                shape.arrows.push((this.bump(), families));
                shape.parameters.push(is_substitution);
            }
        })
    }

    /// Whether `{X : U}` or `(X : U)` starts at a token.
    fn is_binder(&self, open: usize) -> bool {
        let kind = |ahead| self.source.kind(open + ahead);
        kind(0) == LeftBrace || kind(0) == LeftParen && kind(2) == Colon && !self.holds_turnstile(open)
    }

    /// Says whether it is a type of substitutions.
    fn factor(&mut self, shape: &mut Shape) -> Read<bool> {
        let is_lf = self.is(LeftParen) || self.finds(self.at, &[Class::Family]) && !self.finds(self.at, &[Class::Type]);
        if matches!(self.word(), "exists" | "∃") && self.nth(3) == Colon && self.is_binder(self.at + 1) {
            self.bump();
            return self.sort().map(|_| false);
        } else if self.at_boxed_type() {
            return Ok(self.boxed_type("", true)? == Classifies::Substitution);
        } else if let Some(brackets) = self.suffix_context().filter(|_| is_lf) {
            return Ok(self.suffix_type("", brackets)? == Classifies::Substitution);
        } else if self.eat(LeftParen) {
            let inner = self.sort()?;
            shape.negative.extend(inner.arrows.into_iter().flat_map(|(_, families)| families).chain(inner.negative));
            self.expect(RightParen)?;
        } else if !self.eat(CtypeKeyword) && !self.eat(TypeKeyword) {
            if matches!(self.word(), "Bool" | "bool") && !self.finds(self.at, &[Class::Type]) {
                self.respell(Form::Boolean, self.at, "Bool");
            }
            self.reference(&[Class::Type])?;
        }
        let family = self.names.occurrences.last().filter(|(place, _)| place.token + 1 == self.at);
        let parameters = family.map(|&(_, id)| self.names.bindings[id].parameters.clone()).unwrap_or_default();
        let mut count = 0;
        while self.index(parameters.get(count) == Some(&true))? {
            count += 1;
        }
        Ok(false)
    }

    fn at_boxed_type(&self) -> bool {
        matches!(self.kind(), LeftBracket | HashBracket | DollarBracket | HashParen | DollarParen)
            || self.is(LeftParen) && self.holds_turnstile(self.at)
    }

    /// Reads an argument of a family, if there is one.
    fn index(&mut self, wants_substitution: bool) -> Read<bool> {
        match self.kind() {
            _ if self.at_boxed_type() || self.is(LeftAngle) => self.boxed_object(wants_substitution)?,
            LeftParen => {
                self.bump();
                while self.phrase(|this| this.index(wants_substitution))? {}
                self.expect(RightParen)?;
            }
            kind if kind.is_name() || kind == Underscore => {
                _ = self.reference(&[Class::Type, Class::Context, Class::Meta])?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `X : U`. Returns the name, its class, and whether it is of a substitution.
    pub(super) fn meta_binding(&mut self) -> Read<(usize, Class, bool)> {
        let name = self.binder()?;
        let word = self.source.word(name);
        if self.is(DoubleColon) {
            self.respell(Form::DoubleColon, self.at, ":");
            self.bump();
        } else {
            self.expect(Colon)?;
        }
        let is_starred = self.is(LeftParen) && self.nth(2) == RightParen && self.nth(3) == Star;
        let unboxed = self
            .source
            .level(self.at)
            .take_while(|_| self.source.kind(name - 1) == LeftBrace && self.source.closer(name - 1).is_some());
        let is_unboxed = unboxed
            .take_while(|&token| self.source.kind(token) != Pipe)
            .any(|token| matches!(self.source.kind(token), Turnstile | TurnstileHash));
        let classifies = if self.at_boxed_type() {
            self.boxed_type(word, true)?
        } else if is_unboxed {
            self.boxed_type(word, false)?
        } else if let Some(brackets) = self.suffix_context() {
            self.suffix_type(word, brackets)?
        } else {
            self.schema_name(is_starred)?;
            return Ok((name, Class::Context, false));
        };
        let is_substitution = classifies == Classifies::Substitution;
        self.progress.hashed.insert(word, is_substitution);
        if is_substitution && word.starts_with('#') {
            self.swap_sigil(Form::HashSubstitution, name);
        }
        Ok((name, Class::Meta, is_substitution))
    }

    fn schema_name(&mut self, is_starred: bool) -> Read {
        if is_starred {
            self.respell(Form::StarredSchema, self.at, "");
            self.remove(Form::StarredSchema, self.at + 2..self.at + 4);
            self.bump();
        }
        if !may_be_name(self.kind()) || was_name(self.kind()) && !self.finds(self.at, &[Class::Schema]) {
            return Err(UNKNOWN);
        }
        self.reference(&[Class::Schema])?;
        self.at += if is_starred { 2 } else { 0 };
        Ok(())
    }

    /// For a while `{g : ctx}` was implicit and `{g : (ctx)*}` explicit. The cursor is at the function's body.
    pub(super) fn hide_contexts(&mut self, shape: &Shape) {
        let is_starred = |&open: &usize| self.source.kind(open + 3) == LeftParen;
        let takes_no_context = self.is(FnKeyword)
            || self.is(MlamKeyword)
                && is_capital(self.source.word(self.at + 1))
                && self.source.word(self.at + 1).is_ascii();
        if !takes_no_context && !shape.contexts.iter().any(is_starred) {
            return;
        }
        let hidden: Vec<_> = shape.contexts.iter().copied().filter(|open| !is_starred(open)).collect();
        for open in hidden {
            self.replace(Form::ImplicitContext, open, "(");
            self.replace(Form::ImplicitContext, self.source.closer(open).unwrap_or(open), ")");
        }
    }
}
